//! CSS selectors, which mean what they mean in a browser.

use std::str::FromStr;

use super::html;
use super::tree::{Node, Tree};

/// Ties an element of the browser's tree to one of a [`Tree`].
const PLACE: &str = "data-postil-place";

#[derive(Clone, Debug)]
pub(crate) struct Selector {
    pub text: String,
    parsed: scraper::Selector,
}

impl FromStr for Selector {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match scraper::Selector::parse(text) {
            Ok(parsed) => Ok(Self { text: text.to_owned(), parsed }),
            Err(_) => Err(format!("`{text}` is not a CSS selector that a file's markup can match")),
        }
    }
}

/// A page as a browser builds it, whose elements lead back to those of its [`Tree`].
pub(crate) struct Selectable<'a> {
    elements: Vec<Node<'a>>,
    document: scraper::Html,
}

impl<'a> Selectable<'a> {
    /// `decode` gives the text of the `bytes` that the tree was made of.
    pub(crate) fn of(tree: &'a Tree, bytes: &[u8], decode: impl Fn(&[u8]) -> String) -> Self {
        let nodes = tree.root().descendants();
        let elements: Vec<_> =
            nodes.filter(|node| node.text().is_none() && node.name().is_ascii()).collect();
        let marks = elements.iter().enumerate().map(|(place, element)| {
            let after_name = element.outer().start + "<".len() + element.name().len();
            (after_name..after_name, format!(" {PLACE}=\"{place}\""))
        });
        let document = scraper::Html::parse_document(&decode(&html::splice(bytes, marks)));
        Self { elements, document }
    }

    /// Gives the elements that match, in their order.
    pub(crate) fn select(&self, selector: &Selector) -> Vec<Node<'a>> {
        let matching = self.document.select(&selector.parsed);
        let mut places: Vec<usize> =
            matching.filter_map(|element| element.attr(PLACE)?.parse().ok()).collect();
        places.sort_unstable();
        places.dedup();
        places.into_iter().filter_map(|place| self.elements.get(place).copied()).collect()
    }
}

#[cfg(test)]
#[test]
fn a_match_is_an_element_of_the_page_as_written() {
    let page = "<TABLE><tr><td>a<td class=b>b</table><script src='//giscus.example/c.js'></script>";
    let tree = Tree::of(page.as_bytes());
    let selectable = Selectable::of(&tree, page.as_bytes(), |b| String::from_utf8_lossy(b).into());
    let cases = [
        ("tbody td:not(.b)", vec!["<td>a"]),
        ("table + [src*=giscus]", vec!["<script src='//giscus.example/c.js'></script>"]),
        ("tr:has(.b) > td", vec!["<td>a", "<td class=b>b"]),
        ("tbody", vec![]),
    ];
    for (selector, expected) in cases {
        let found = selectable.select(&selector.parse().unwrap());
        assert_eq!(Vec::from_iter(found.iter().map(|node| &page[node.outer()])), expected);
    }
}
