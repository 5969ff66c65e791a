//! What the selectors of `[inject]` say about a page.
//!
//! A slot that they place is written with its attributes, so that a second run finds it as one of
//! the page's own and places no other.

use std::ops::Range;

use super::encoding::Html;
use super::layout::Layout;
use super::slots::{Occasion, Slot, USUAL_BLOCK, Want, is_slot};
use crate::config::{Config, Inject};
use crate::diagnostic::Diagnostic;
use crate::markup::{Node, Selectable, Selector, Tree};

/// What the script of an old widget mentions. Left behind, it would still call its host.
const WIDGET_HOSTS: [&str; 8] =
    ["disqus", "giscus", "utteranc", "commento", "isso", "remark", "hyvor", "cusdis"];

/// Widgets by their name, and a part of the address of a script of theirs.
const WIDGET_SCRIPTS: [(&str, &str); 4] = [
    ("disqus", "disqus.com/embed.js"),
    ("disqus", "disqus.com/count.js"),
    ("giscus", "giscus.app/client.js"),
    ("utteranc", "utteranc.es/client.js"),
];
/// A longer script does more than load a widget.
const LOADER_BYTES: usize = 2000;

/// The elements of one page that match each selector, but for those inside a slot.
#[derive(Default)]
pub(super) struct Matches<'a> {
    comments_after: Vec<Node<'a>>,
    comments_replace: Vec<Node<'a>>,
    /// The scripts elsewhere in the page that would load the widget.
    loaders: Vec<Range<usize>>,
    search_in: Vec<Node<'a>>,
    pub body: Vec<Node<'a>>,
    pub ignore: Vec<Node<'a>>,
}

impl<'a> Matches<'a> {
    pub(super) fn of(tree: &'a Tree, html: &Html, settings: &Inject) -> Self {
        // Most sites have no selectors, and need not be parsed as a browser does it.
        let mut page = None;
        let mut select = |selector: &Option<Selector>| {
            let Some(selector) = selector.as_ref().filter(|selector| !Inject::is_auto(selector))
            else {
                return Vec::new();
            };
            let page = page
                .get_or_insert_with(|| Selectable::of(tree, &html.bytes, |part| html.decode(part)));
            let mut found = page.select(selector);
            found.retain(|element| !is_slot(*element) && !element.ancestors().any(is_slot));
            found
        };
        let comments_replace = select(&settings.comments_replace);
        Self {
            loaders: loaders(tree.root(), &html.bytes, &comments_replace),
            comments_after: select(&settings.comments_after),
            comments_replace,
            search_in: select(&settings.search_in),
            body: select(&settings.body),
            ignore: select(&settings.ignore),
        }
    }

    /// Makes the slot for comments: in place of an old widget, or else after the first match,
    /// or else where a `layout` has its text end.
    pub(super) fn comments_slot(&self, bytes: &[u8], layout: Option<&Layout<'_>>) -> Option<Slot> {
        let want = Want::Block(USUAL_BLOCK.to_owned());
        let mut replaced: Vec<Range<usize>> = Vec::new();
        for widget in &self.comments_replace {
            if replaced.last().is_none_or(|last| last.end <= widget.outer().start) {
                replaced.push(with_its_scripts(*widget, bytes));
            }
        }

        // A widget's script may lie in the head, where nothing can be shown.
        let shown = self.comments_replace.iter().find(|widget| !is_in_head(**widget));
        let mut occasion = Occasion::Always;
        let place = match shown.map(|widget| widget.outer().start) {
            Some(start) => replaced.remove(replaced.iter().position(|own| own.contains(&start))?),
            None => {
                let end = match self.comments_after.first() {
                    Some(element) => element.outer().end,
                    None => {
                        occasion = Occasion::WithComments;
                        layout?.end_of_text()
                    }
                };
                end..end
            }
        };

        replaced.extend(shown.and_then(|widget| heading_of(*widget)).map(Node::outer));
        for loader in &self.loaders {
            if !replaced.iter().chain([&place]).any(|gone| gone.contains(&loader.start)) {
                replaced.push(loader.clone());
            }
        }
        Some(Slot { removed: replaced, occasion, ..Slot::placed(want, "div", place) })
    }

    /// Makes the slot for search, at the end of the first match that can hold it.
    pub(super) fn search_slot(&self) -> Option<Slot> {
        let holder = self.search_in.iter().find(|element| !element.is_void())?;
        Some(search_at_the_end_of(*holder))
    }
}

/// Makes the slot for search in the site's menu. Where the theme has its own there, postil's goes
/// with the `comments`, which only it can find.
pub(super) fn search_slot_by(layout: &Layout<'_>, comments: Option<&Slot>) -> Option<Slot> {
    if layout.has_own_search() {
        let comments = comments?;
        let start = comments.tag.start;
        let slot = Slot::placed(Want::SearchDialog, "div", start..start);
        return Some(Slot { occasion: comments.occasion, is_second_search: true, ..slot });
    }
    if let Some(menu) = layout.menu() {
        return Some(search_at_the_end_of(menu));
    }
    // What has neither a menu nor comments may be a frame in another page.
    let occasion = comments.map_or(Occasion::Always, |comments| comments.occasion);
    let start = layout.start_of_text();
    Some(Slot { occasion, ..Slot::placed(Want::SearchDialog, "div", start..start) })
}

fn search_at_the_end_of(holder: Node<'_>) -> Slot {
    let tag = if matches!(holder.name(), "ul" | "ol") { "li" } else { "div" };
    let end = holder.inner().end;
    Slot::placed(Want::SearchDialog, tag, end..end)
}

/// Finds the short scripts that fetch one of the `widgets`, wherever the theme has put them.
fn loaders(root: Node<'_>, bytes: &[u8], widgets: &[Node<'_>]) -> Vec<Range<usize>> {
    let source_of = |element: Node<'_>| String::from_utf8_lossy(&bytes[element.outer()]);
    let mut addresses = WIDGET_SCRIPTS.to_vec();
    addresses.retain(|(name, _)| widgets.iter().any(|widget| source_of(*widget).contains(name)));
    if addresses.is_empty() {
        return Vec::new();
    }

    let mut found = Vec::new();
    for script in root.descendants().filter(|element| element.name() == "script") {
        let source = source_of(script);
        let is_loader = addresses.iter().any(|(_, address)| source.contains(address));
        if is_loader && source.len() <= LOADER_BYTES {
            found.push(script.outer());
        }
    }
    found
}

/// Finds the heading that shares a box with a widget alone. postil's comments bring their own.
fn heading_of(widget: Node<'_>) -> Option<Node<'_>> {
    let around = widget.parent()?;
    let heading = around.children().find(|child| child.text().is_none() || child.has_text())?;
    let next = heading.later_siblings().find(|next| next.text().is_none() || next.has_text())?;

    let mut names = around.classes().chain(around.attribute("id"));
    let is_for_comments = names.any(|name| name.to_lowercase().contains("comment"));
    let is_heading = heading.heading_level().is_some_and(|level| level > 1);
    if is_for_comments && is_heading && next.is(widget) { Some(heading) } else { None }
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
    if !outcome.has_comments && !settings.finds_place_for_comments() {
        let pages = if settings.pages.is_empty() { "page" } else { "page among `pages`" };
        misses.push(("comments_after", &settings.comments_after, pages));
        misses.push(("comments_replace", &settings.comments_replace, pages));
    }
    if !outcome.has_search
        && !settings.finds_place_for_search()
        && !config.search.indexes.is_empty()
    {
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
