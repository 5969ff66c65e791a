//! The part of a built page that a reader takes for its content.

use std::ops::Range;

use foldhash::HashSet;

use super::placement::Matches;
use super::slots::{Slot, is_slot};
use crate::markup::{Node, is_unseen};

/// What a word of a class or id starts with, if it names a way to other pages.
const NAVIGATION_WORDS: [&str; 7] =
    ["breadcrumb", "menu", "nav", "pager", "paginat", "sidebar", "toc"];
/// Navigation has labels, but no text as long as this outside its links.
const PROSE_BYTES: usize = 100;
/// A page's title is among its first few headings.
const LEADING_HEADINGS: usize = 3;

pub(super) struct Content<'a> {
    /// Whether the page or the settings say where it is.
    pub is_marked: bool,
    /// Its first few headings, and the first of level 1.
    pub headings: Vec<Node<'a>>,
    /// The bytes of the page that it is made of, in order.
    pieces: Vec<Range<usize>>,
    /// Nothing says where it is, so the whole page is read.
    is_whole_page: bool,
    /// Where the elements start that the settings ignore.
    ignored: HashSet<usize>,
    /// The bytes of an old widget, which are about to go.
    replaced: Vec<Range<usize>>,
}

impl<'a> Content<'a> {
    /// Finds what is marked as the body, or else the main part, or else takes the whole page.
    pub(super) fn of(root: Node<'a>, matches: &Matches<'a>, slots: &[Slot]) -> Self {
        let mut parts = outermost(root, |element| element.attribute("data-postil-body").is_some());
        if parts.is_empty() {
            let selected = starts_of(&matches.body);
            parts = outermost(root, |element| selected.contains(&element.outer().start));
        }
        let is_marked = !parts.is_empty();
        if parts.is_empty() {
            parts = outermost(root, |element| {
                element.name() == "main" || element.attribute("role") == Some("main")
            });
        }
        let is_whole_page = parts.is_empty();
        if is_whole_page {
            parts.push(root);
        }

        let placed = slots.iter().filter(|slot| slot.wrapper.is_some());
        let replaced = placed.flat_map(|slot| slot.removed.iter().chain(&slot.inside)).cloned();
        let mut content = Self {
            is_marked,
            headings: Vec::new(),
            pieces: Vec::new(),
            is_whole_page,
            ignored: starts_of(&matches.ignore),
            replaced: replaced.collect(),
        };
        for part in parts {
            let mut around = part.ancestors();
            if !around.any(|element| content.ignores(element)) && !content.ignores(part) {
                content.pieces.push(part.inner());
                content.leave_out_of(part);
            }
        }
        content
    }

    /// Joins its pieces of the page's `bytes`.
    pub(super) fn html(&self, bytes: &[u8]) -> Vec<u8> {
        let pieces: Vec<&[u8]> = self.pieces.iter().map(|piece| &bytes[piece.clone()]).collect();
        pieces.concat()
    }

    /// Cuts out of the last piece what is no content in `parent`. The tags stay, to part words.
    fn leave_out_of(&mut self, parent: Node<'a>) {
        for element in parent.children().filter(|node| node.text().is_none()) {
            if self.leaves_out(element) {
                if let Some(piece) = self.pieces.pop() {
                    self.pieces.push(piece.start..element.inner().start);
                    self.pieces.push(element.inner().end..piece.end);
                }
                continue;
            }
            let is_first_title =
                element.name() == "h1" && self.headings.iter().all(|known| known.name() != "h1");
            let is_leading = self.headings.len() < LEADING_HEADINGS;
            if is_first_title || (is_leading && element.heading_level().is_some()) {
                self.headings.push(element);
            }
            self.leave_out_of(element);
        }
    }

    fn ignores(&self, element: Node<'_>) -> bool {
        let start = element.outer().start;
        let is_chosen = self.ignored.contains(&start)
            || self.replaced.iter().any(|widget| widget.contains(&start));
        // The document starts where its first element does.
        element.attribute("data-postil-ignore").is_some()
            || (is_chosen && !element.name().is_empty())
    }

    fn leaves_out(&self, element: Node<'_>) -> bool {
        is_slot(element)
            || self.ignores(element)
            || is_unseen(element)
            || is_navigation(element)
            || (self.is_whole_page && is_frame(element))
    }
}

/// Finds the elements that pass a test, but none inside another or inside a slot.
fn outermost<'a>(root: Node<'a>, test: impl Fn(Node<'a>) -> bool) -> Vec<Node<'a>> {
    let mut found = Vec::new();
    let mut passed_until = 0;
    for element in root.descendants() {
        if element.outer().start < passed_until || element.text().is_some() {
            continue;
        }
        if is_slot(element) {
            passed_until = element.outer().end;
        } else if test(element) {
            passed_until = element.outer().end;
            found.push(element);
        }
    }
    found
}

fn starts_of(elements: &[Node<'_>]) -> HashSet<usize> {
    elements.iter().map(|element| element.outer().start).collect()
}

/// Says whether an element says that it is navigation, or is named like it and holds only links.
fn is_navigation(element: Node<'_>) -> bool {
    if matches!(element.attribute("role"), Some("navigation" | "search")) {
        return true;
    }
    if !matches!(element.name(), "div" | "ul" | "ol" | "aside" | "details" | "table") {
        return false;
    }
    let names = element.classes().chain(element.attribute("id"));
    let mut words = names.flat_map(|name| name.split(['-', '_']));
    words.any(|word| NAVIGATION_WORDS.iter().any(|start| word.starts_with(start)))
        && is_list_of_links(element)
}

fn is_list_of_links(element: Node<'_>) -> bool {
    let mut linked = 0;
    let mut unlinked = 0;
    let mut link_end = 0;
    for node in element.descendants() {
        match (node.name(), node.text()) {
            ("h1", _) => return false,
            ("a", _) if node.attribute("href").is_some() => link_end = node.outer().end,
            (_, Some(text)) if node.outer().start < link_end => linked += text.trim().len(),
            (_, Some(text)) if text.trim().len() > PROSE_BYTES => return false,
            (_, Some(text)) => unlinked += text.trim().len(),
            _ => {}
        }
    }
    linked > 0 && unlinked <= linked.max(2 * PROSE_BYTES)
}

/// Says whether an element is of the frame around a page that has no main part.
fn is_frame(element: Node<'_>) -> bool {
    match element.name() {
        "footer" => true,
        // Some generators put a whole page into a form.
        "form" => element.descendants().all(|inner| inner.name() != "h1"),
        _ => matches!(element.attribute("role"), Some("contentinfo" | "complementary")),
    }
}
