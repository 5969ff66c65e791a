//! The places that `"auto"` stands for, found by the structure of a page in any theme.

use super::slots::is_slot;
use crate::markup::{Node, is_unseen};

/// The share of an element's prose that a child must hold, in percent, to be taken for the text.
const MAIN_SHARE: usize = 60;
/// With this many headings that are links to other pages, a page is a list of those.
const TEASERS: usize = 2;

/// The parts of a page that comments and search are placed by.
pub(super) struct Layout<'a> {
    root: Node<'a>,
    /// The main part of the page, or else its body.
    main: Node<'a>,
    /// The innermost element that holds the page's text. What is put there is as wide as the text.
    column: Node<'a>,
}

impl<'a> Layout<'a> {
    pub(super) fn of(root: Node<'a>) -> Self {
        let body = root.descendants().find(|element| element.name() == "body").unwrap_or(root);
        let main = body.descendants().filter(|element| is_main(*element)).max_by_key(|e| prose(*e));
        let main = main.unwrap_or(body);

        let titled = main.descendants().find(|element| {
            element.name() == "article" && element.descendants().any(|inner| inner.name() == "h1")
        });
        let mut column =
            titled.filter(|article| prose(*article) * 4 >= prose(main)).unwrap_or(main);
        while let Some(inner) = child_with_the_text(column) {
            column = inner;
        }
        Self { root, main, column }
    }

    /// Gives the byte at which the page's text ends.
    pub(super) fn end_of_text(&self) -> usize {
        let footer = self.column.children().find(|child| child.name() == "footer");
        match footer {
            Some(footer) if self.column.name() == "body" => footer.outer().start,
            _ => self.column.inner().end,
        }
    }

    /// Says whether the page's main part is teasers or links, with little text of its own.
    pub(super) fn is_list(&self) -> bool {
        let mut teasers = 0;
        let mut linked = 0;
        for element in readable(self.main) {
            if leads_elsewhere(element) {
                linked += element.all_text().trim().len();
                let mut near = element.ancestors().take(2).chain(element.descendants());
                teasers += usize::from(near.any(|heading| heading.heading_level().is_some()));
            }
        }
        teasers >= TEASERS || linked >= prose(self.main)
    }

    /// Says whether the theme has a search box, or a button or link for one.
    pub(super) fn has_own_search(&self) -> bool {
        // A link in a text may be about anything.
        let is_content =
            |up: Node<'_>| is_slot(up) || is_running_text(up) || up.name() == "article";
        let mut controls = self.root.descendants().filter(|element| is_search_control(*element));
        controls.any(|control| !control.ancestors().any(is_content))
    }

    /// Finds the element of the page's header that holds its menu, or else that header.
    pub(super) fn menu(&self) -> Option<Node<'a>> {
        let start = self.column.outer().start.max(self.first_paragraph());
        let before_text = self.root.descendants().take_while(|e| e.outer().start < start);
        let banners: Vec<Node<'a>> =
            before_text.filter(|element| self.is_banner(*element)).collect();

        for banner in &banners {
            let mut best = *banner;
            let mut most = 1;
            for element in std::iter::once(*banner).chain(banner.descendants()) {
                let links = element.children().filter(|child| is_menu_item(*child)).count();
                if links > most && !is_dropdown(element) {
                    best = element;
                    most = links;
                }
            }
            if most > 1 {
                return Some(best);
            }
        }
        // With one link or none, it goes beside the last that there is.
        let banner = *banners.first()?;
        let link = banner.descendants().filter(|element| is_menu_item(*element)).last();
        let around = link.into_iter().flat_map(Node::ancestors);
        let mut holders = around.filter(|up| matches!(up.name(), "div" | "nav" | "ul" | "header"));
        Some(holders.next().unwrap_or(banner))
    }

    /// Gives the byte at which the page's text starts.
    pub(super) fn start_of_text(&self) -> usize {
        self.column.inner().start
    }

    fn first_paragraph(&self) -> usize {
        let is_own = |element: &Node<'_>| !element.ancestors().any(|up| self.is_banner(up));
        let mut paragraphs = self.column.descendants().filter(|element| element.name() == "p");
        paragraphs.find(is_own).map_or(self.column.outer().end, |first| first.outer().start)
    }

    /// Says whether an element is the header or the menu of the site, and not that of a post.
    fn is_banner(&self, element: Node<'_>) -> bool {
        let is_named = matches!(element.name(), "header" | "nav")
            || matches!(element.attribute("role"), Some("banner" | "navigation"))
            || (matches!(element.name(), "div" | "ul")
                && names(element).any(|name| {
                    let name = name.trim_start_matches("site-");
                    matches!(name, "header" | "masthead" | "navbar" | "nav" | "menu" | "sidebar")
                }));
        is_named
            && element.has_text()
            && element.outer().end <= self.column.inner().end
            && !element.ancestors().any(|up| up.name() == "article")
            && element.descendants().any(|inner| inner.name() == "a")
    }
}

fn is_running_text(element: Node<'_>) -> bool {
    matches!(element.name(), "p" | "pre") || element.heading_level().is_some()
}

fn is_main(element: Node<'_>) -> bool {
    element.name() == "main" || element.attribute("role") == Some("main")
}

fn names(element: Node<'_>) -> impl Iterator<Item = &str> {
    element.classes().chain(element.attribute("id"))
}

/// Goes through the nodes in an element, but for its frame, its slots and what is not seen.
fn readable(element: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let mut passed_until = 0;
    element.descendants().filter(move |node| {
        if node.outer().start < passed_until {
            return false;
        }
        let is_passed = node.text().is_none() && is_no_text(*node);
        if is_passed {
            passed_until = node.outer().end;
        }
        !is_passed
    })
}

fn is_no_text(element: Node<'_>) -> bool {
    matches!(element.name(), "nav" | "aside" | "footer" | "dialog" | "select" | "label")
        || matches!(element.attribute("role"), Some("navigation" | "dialog" | "complementary"))
        || is_slot(element)
        || is_unseen(element)
}

/// Counts the bytes of an element's text outside its links.
fn prose(element: Node<'_>) -> usize {
    let mut bytes = 0;
    let mut link_end = 0;
    for node in readable(element) {
        if leads_elsewhere(node) {
            link_end = node.outer().end;
        } else if node.outer().start >= link_end {
            bytes += node.text().map_or(0, |text| text.trim().len());
        }
    }
    bytes
}

fn leads_elsewhere(element: Node<'_>) -> bool {
    element.name() == "a" && element.filled("href").is_some_and(|link| !link.contains('#'))
}

/// Finds the child that holds an element's text, unless that text goes on beside it.
fn child_with_the_text(parent: Node<'_>) -> Option<Node<'_>> {
    let is_box = |child: &Node<'_>| {
        matches!(child.name(), "div" | "section" | "article" | "main" | "center")
            || child.name().contains('-')
    };
    let boxes = parent.children().filter(is_box).filter(|child| !is_no_text(*child));
    let child = boxes.max_by_key(|child| prose(*child))?;

    let has_paragraphs = child.descendants().any(|inner| inner.name() == "p");
    if !has_paragraphs || prose(child) * 100 < prose(parent) * MAIN_SHARE {
        return None;
    }
    let goes_on = child.later_siblings().any(|next| {
        let is_twin =
            next.name() == child.name() && next.attribute("class") == child.attribute("class");
        let is_more_text = parent.name() != "body" && is_running_text(next);
        (is_twin || is_more_text) && !is_slot(next) && prose(next) > 0
    });
    if goes_on { None } else { Some(child) }
}

fn is_search_control(element: Node<'_>) -> bool {
    if !element.has_attributes() || is_slot(element) {
        return false;
    }
    let is_named = names(element).any(|name| {
        let name = name.to_lowercase();
        name.contains("search") && !name.contains("research")
    });
    let leads_to_search = ["href", "data-target", "data-bs-target"].iter().any(|key| {
        let link = element.attribute(key).unwrap_or_default();
        let link = link.trim_end_matches(".html").trim_end_matches('/');
        link.rsplit(['/', '#']).next() == Some("search")
    });
    element.attribute("role") == Some("search")
        || (element.name() == "input" && element.attribute("type") == Some("search"))
        || (matches!(element.name(), "input" | "button" | "a" | "form") && is_named)
        || (element.name() == "a" && leads_to_search)
        || element.name().ends_with("-search")
}

/// Says whether an element is a link with words, or an item of a list that has one.
fn is_menu_item(element: Node<'_>) -> bool {
    match element.name() {
        "a" => element.has_text(),
        "li" | "span" => element.descendants().any(|inner| inner.name() == "a" && inner.has_text()),
        _ => false,
    }
}

fn is_dropdown(element: Node<'_>) -> bool {
    let is_folded = |around: Node<'_>| {
        matches!(around.name(), "li" | "details")
            || names(around).any(|name| name.contains("dropdown"))
    };
    is_folded(element) || element.ancestors().any(is_folded)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::markup::Tree;

    /// Gives a page without its `|`, and where that was.
    fn unmarked(page: &str) -> (Tree, usize) {
        let page = page.replace("TEXT", "<p>Some words that make up the text of a post.</p>");
        (Tree::of(page.replace('|', "").as_bytes()), page.find('|').unwrap())
    }

    #[test]
    fn comments_go_at_the_end_of_the_column_of_text() {
        let pages = [
            "<body><main><h1>A</h1>TEXT|</main><footer>TEXT TEXT</footer></body>",
            "<main><article><h1>A</h1><div class=a>TEXT|</div><aside>TEXT</aside></article></main>",
            "<body><div class=row><div class=side><a href=a>A</a></div><div>TEXT|</div></div>",
            "<main><section>TEXT TEXT TEXT</section><section>TEXT</section>|</main>",
            "<main><div class=note>TEXT TEXT TEXT</div><p>More.</p>|</main>",
            "<main><p>Code:</p><div><pre>a long listing of many words</pre></div>|</main>",
            "<body><h1>A</h1>TEXT|<footer>B</footer></body>",
        ];
        for page in pages {
            let (tree, expected) = unmarked(page);
            assert_eq!(Layout::of(tree.root()).end_of_text(), expected, "{page}");
        }
    }

    #[test]
    fn search_goes_at_the_end_of_the_menu() {
        let menus = [
            "<header><a href=/>A</a><nav><div><a href=b>B</a><a href=c>C</a>|</div></nav></header>",
            "<nav><ul><li><a>A</a></li><li><a>B</a><ul><li><a>1</a><li><a>2</a><li><a>3</a></ul>\
             </li>|</ul></nav>",
            "<div id=header><h1><a href=/>A</a></h1>|</div>",
        ];
        for menu in menus {
            let (tree, expected) = unmarked(&format!("<body>{menu}<main>TEXT</main></body>"));
            let found = Layout::of(tree.root()).menu().map(|menu| menu.inner().end);
            assert_eq!(found, Some(expected), "{menu}");
        }
    }
}
