//! A page's text, split at its headings.
//!
//! [`split_sections`] walks the page's tree (`splitter`), asks where each heading or definition
//! reaches and what links to it (`outline`), and then drops and merges as the settings say.

mod outline;
mod splitter;

use splitter::Splitter;
pub(crate) use splitter::{Rules, Section};

use super::text::collapsed;
use super::tree::Tree;

#[derive(Clone, Debug, Default)]
pub(crate) struct Splitting {
    /// With fewer headings than this a page is one section.
    pub header_threshold: usize,
    /// In lower case.
    pub skip_headers: Vec<String>,
    pub rules: Rules,
    /// A first heading that only repeats this starts no section.
    pub page_title: String,
}

/// Splits a page. The leading section comes first, even when it has no words.
pub(crate) fn split_sections(markup: &str, splitting: &Splitting) -> Vec<Section> {
    let tree = Tree::of(markup.as_bytes());
    let mut sections = Splitter::split(tree.root(), splitting.rules);

    // A definition goes with the heading above it.
    let mut is_skipped = false;
    sections.retain(|section| {
        if let Some(title) = &section.title
            && !section.is_definition()
        {
            is_skipped = splitting.skip_headers.contains(&title.to_lowercase());
        }
        !is_skipped
    });

    merge_title(&mut sections, splitting);
    let headings = sections.iter().filter(|section| section.level > 1).count();
    if headings < splitting.header_threshold {
        for section in sections.split_off(1) {
            sections[0].absorb(section);
        }
    }
    for section in &mut sections {
        section.text = collapsed(&section.text);
    }
    sections
}

fn merge_title(sections: &mut Vec<Section>, splitting: &Splitting) {
    let Some(first) = sections.get(1) else { return };
    // DocBook and mdBook give a page's title a lower heading.
    let may_be_title = first.level == 1 || splitting.rules == Rules::Reader;
    let is_title = first.title.as_ref().is_some_and(|title| *title == splitting.page_title);
    if may_be_title && is_title && !splitting.page_title.is_empty() {
        let first = Section { title: None, ..sections.remove(1) };
        sections[0].absorb(first);
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::model::value;

    fn as_in_vectors(section: &Section) -> Value {
        let text = section.text.to_lowercase();
        let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        json!({
            "title": section.title,
            "anchor": section.anchor,
            "words": words.collect::<Vec<_>>(),
            "code_samples": section.code_samples,
        })
    }

    #[test]
    fn sections_are_those_of_documentation_search() {
        let vectors = include_str!("../../../tests/vectors/sections.json");
        for case in crate::vectors::cases(vectors, "/cases") {
            let skipped = value::texts(&case["skip_headers"]);
            let splitting = Splitting {
                header_threshold: case["header_threshold"].as_u64().unwrap() as usize,
                skip_headers: skipped.iter().map(|title| title.to_lowercase()).collect(),
                ..Splitting::default()
            };
            let sections = split_sections(case["html"].as_str().unwrap(), &splitting);
            let found: Value = sections.iter().map(as_in_vectors).collect();
            assert_eq!(found, case["sections"], "{}", case["name"]);
        }
    }

    #[test]
    fn sections_are_those_that_a_reader_sees() {
        let cases = [
            ("<div id=a><div><h2>A</h2></div>one</div>two", "#: two | A#a: one"),
            ("<h2><a name=a></a>A</h2>one", "#: | A#a: one"),
            ("<p>zero</p><a id=a></a>\n<h2>A</h2>one", "#: zero | A#a: one"),
            ("<div><h2>A</h2><a href='#a'>§</a></div>one", "#: | A#a: one"),
            ("<h2 id=a>A</h2><h3>B</h3>one<h2>C</h2>two", "#: | A#a: | B#a: one | C#: two"),
            ("<h2 id=a>A</h2><div class=tip id=b><h3>Tip</h3>one</div>", "#: | A#a: Tip one"),
            ("<h2 id=a>A</h2><div><h4>Mind</h4><p>one</div>two", "#: | A#a: Mind one two"),
            (
                "<dl><dt id=a>a()<dt id=b>b()<dd>one<dl><dt id=c>c<dd>two</dl>three</dl>four",
                "#: four | a() · b()#a: one three | c#c: two",
            ),
            ("<tr><td><a id=f></a><code>f()</code><td>one</tr>two", "#: two | f()#f: one"),
            ("<h2 id=a>A</h2><h3></h3><nav>menu</nav>one", "#: | A#a: one"),
            ("<dl><dt>core.editor<dd>one</dl>", "#: | core.editor#: one"),
            ("<tr><td><code>f()</code><td>one</tr>", "#: f() one"),
            ("<dl><dt>Returns<dd>one<dt id=f>1<dd>two</dl>", "#: Returns one 1 two"),
            ("<h2 id=a>A</h2><dl><dt>--all<dd>one</dl>", "#: | A#a: | --all#a: one"),
            ("<pre><i>1</i>tea\n<i>2</i>pour<div>x</div><div>y</div></pre>", "#: 1 tea 2 pour x y"),
        ];
        for (html, expected) in cases {
            let splitting = Splitting { rules: Rules::Reader, ..Splitting::default() };
            let mut found = Vec::new();
            for Section { title, anchor, text, .. } in split_sections(html, &splitting) {
                let place = format!("{}#{}", title.unwrap_or_default(), anchor.unwrap_or_default());
                found.push(format!("{place}: {text}").trim().to_owned());
            }
            assert_eq!(found.join(" | "), expected, "{html}");
        }
    }
}
