//! What the selectors of `[inject]` say about a page.
//!
//! A slot that they place is written with its attributes, so that a second run finds it as one of
//! the page's own and places no other.

use std::ops::Range;

use super::encoding::Html;
use super::slots::{Slot, USUAL_BLOCK, Want, is_slot};
use crate::config::{Config, Inject};
use crate::diagnostic::Diagnostic;
use crate::markup::{Node, Selectable, Selector, Tree};

/// What the script of an old widget mentions. Left behind, it would still call its host.
const WIDGET_HOSTS: [&str; 8] =
    ["disqus", "giscus", "utteranc", "commento", "isso", "remark", "hyvor", "cusdis"];

/// The elements of one page that match each selector, but for those inside a slot.
#[derive(Default)]
pub(super) struct Matches<'a> {
    comments_after: Vec<Node<'a>>,
    comments_replace: Vec<Node<'a>>,
    search_in: Vec<Node<'a>>,
    pub body: Vec<Node<'a>>,
    pub ignore: Vec<Node<'a>>,
}

impl<'a> Matches<'a> {
    pub(super) fn of(tree: &'a Tree, html: &Html, settings: &Inject) -> Self {
        // Most sites have no selectors, and need not be parsed as a browser does it.
        let mut page = None;
        let mut select = |selector: &Option<Selector>| {
            let Some(selector) = selector else { return Vec::new() };
            let page = page
                .get_or_insert_with(|| Selectable::of(tree, &html.bytes, |part| html.decode(part)));
            let mut found = page.select(selector);
            found.retain(|element| !is_slot(*element) && !element.ancestors().any(is_slot));
            found
        };
        Self {
            comments_after: select(&settings.comments_after),
            comments_replace: select(&settings.comments_replace),
            search_in: select(&settings.search_in),
            body: select(&settings.body),
            ignore: select(&settings.ignore),
        }
    }

    /// Makes the slot for comments: in place of an old widget, or else after the first match.
    pub(super) fn comments_slot(&self, bytes: &[u8]) -> Option<Slot> {
        let want = Want::Block(USUAL_BLOCK.to_owned());
        let mut replaced: Vec<Range<usize>> = Vec::new();
        for widget in &self.comments_replace {
            if replaced.last().is_none_or(|last| last.end <= widget.outer().start) {
                replaced.push(with_its_scripts(*widget, bytes));
            }
        }

        // A widget's script may lie in the head, where nothing can be shown.
        let shown = self.comments_replace.iter().find(|widget| !is_in_head(**widget));
        let place = match shown.map(|widget| widget.outer().start) {
            Some(start) => replaced.remove(replaced.iter().position(|own| own.contains(&start))?),
            None => {
                let end = self.comments_after.first()?.outer().end;
                end..end
            }
        };
        Some(Slot { removed: replaced, ..Slot::placed(want, "div", place) })
    }

    /// Makes the slot for search, at the end of the first match that can hold it.
    pub(super) fn search_slot(&self) -> Option<Slot> {
        let holder = self.search_in.iter().find(|element| !element.is_void())?;
        let tag = if matches!(holder.name(), "ul" | "ol") { "li" } else { "div" };
        let end = holder.inner().end;
        Some(Slot::placed(Want::SearchDialog, tag, end..end))
    }
}

fn is_in_head(element: Node<'_>) -> bool {
    element.ancestors().any(|around| around.name() == "head")
}

/// Gives the bytes of an old widget, with the script that loads it and the lines of its maker.
fn with_its_scripts(widget: Node<'_>, bytes: &[u8]) -> Range<usize> {
    let mut range = widget.outer();
    for next in widget.later_siblings().filter(|next| next.text().is_none() || next.has_text()) {
        let source = String::from_utf8_lossy(&bytes[next.outer()]).to_lowercase();
        let is_companion = matches!(next.name(), "script" | "noscript" | "a")
            && WIDGET_HOSTS.iter().any(|host| source.contains(host));
        if !is_companion {
            break;
        }
        range.end = next.outer().end;
    }
    range
}

/// What the pages of a site have between them.
pub(super) struct Outcome {
    pub has_comments: bool,
    pub has_search: bool,
    pub has_marked_body: bool,
}

/// Warns of each thing that the settings ask for, and that no page got.
pub(super) fn warn_of_misses(config: &Config, outcome: &Outcome, warnings: &mut Vec<Diagnostic>) {
    let settings = &config.inject;
    let mut misses = Vec::new();
    if !outcome.has_comments {
        let pages = if settings.pages.is_empty() { "page" } else { "page among `pages`" };
        misses.push(("comments_after", &settings.comments_after, pages));
        misses.push(("comments_replace", &settings.comments_replace, pages));
    }
    if !outcome.has_search && !config.search.indexes.is_empty() {
        misses.push(("search_in", &settings.search_in, "page"));
    }
    if !outcome.has_marked_body {
        misses.push(("body", &settings.body, "page"));
    }

    for (key, selector, pages) in misses {
        let Some(Selector { text, .. }) = selector else { continue };
        let warning = Diagnostic::warning(format!("`{key}` is `{text}`, which no {pages} has"));
        warnings.push(warning.with_hint(
            "look at a built page's source for the element; what a script adds later cannot match",
        ));
    }
}
