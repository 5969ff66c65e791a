//! One look at a built page: its slots, what its head says, its title, and the part to index.

use super::content::Content;
use super::encoding::Html;
use super::layout::Layout;
use super::placement::{self, Matches};
use super::slots::{self, Slot, USUAL_BLOCK};
use crate::config::Config;
use crate::diagnostic::Diagnostic;
use crate::markup::{Node, Tree, seen_text};
use crate::sorting::SharedSort;

pub(super) struct Survey {
    /// Below the generator's folder.
    pub file: String,
    /// Without its bytes if it has no slots, as it is then never changed.
    pub html: Html,
    pub slots: Vec<Slot>,
    pub head: Head,
    pub title: Option<String>,
    pub has_marked_body: bool,
    /// Only known where postil finds the places itself.
    pub looks_like_list: bool,
    /// The HTML to index.
    pub body: String,
    pub warning: Option<Diagnostic>,
}

/// What a page says about itself.
#[derive(Default)]
pub(super) struct Head {
    pub language: Option<String>,
    /// Where a page that only redirects leads.
    pub redirect: Option<String>,
    pub refuses_indexing: bool,
    /// It tells social networks that it is one.
    pub is_article: bool,
    /// The first date that it gives, as `2020-01-02`.
    pub day: Option<String>,
}

impl Survey {
    pub(super) fn of(file: &str, mut html: Html, config: &Config) -> Self {
        let tree = Tree::of(&html.bytes);
        let root = tree.root();
        html.heed_declaration(root);

        let mut slots = slots::find(root, &|name| config.blocks.contains_key(name));
        let mut head = Head::of(root);
        if !slots.is_empty() {
            head.redirect = None;
        }

        let settings = &config.inject;
        let matches = Matches::of(&tree, &html, settings);
        let is_automatic = settings.finds_place_for_comments() || settings.finds_place_for_search();
        let layout =
            if is_automatic && head.redirect.is_none() { Some(Layout::of(root)) } else { None };

        // A page's own slots win over the settings.
        let takes_comments = settings.takes_comments(file)
            && config.blocks.contains_key(USUAL_BLOCK)
            && !is_error_page(file);
        if takes_comments && !slots.iter().any(Slot::is_block) {
            let layout = if settings.finds_place_for_comments() { layout.as_ref() } else { None };
            slots.extend(matches.comments_slot(&html.bytes, layout));
        }
        if !config.search.indexes.is_empty() && !slots.iter().any(Slot::is_search) {
            let comments = slots.iter().find(|slot| slot.is_block());
            let search = match &layout {
                Some(layout) if settings.finds_place_for_search() => {
                    placement::search_slot_by(layout, comments)
                }
                _ => matches.search_slot(),
            };
            slots.splice(..0, search);
        }
        slots.order_by_key(|slot| slot.tag.start);

        let content = Content::of(root, &matches, &slots);
        let title = title_of(root, &content, &html);
        let body = html.decode(&content.html(&html.bytes));
        if slots.is_empty() {
            html.bytes = Vec::new();
        }
        Self {
            file: file.to_owned(),
            warning: html.warning(),
            html,
            slots,
            head,
            title,
            looks_like_list: layout.is_some_and(|layout| layout.is_list()),
            has_marked_body: content.is_marked,
            body,
        }
    }

    /// Gives the first slot for a block, whose thread may be the page's own.
    pub(super) fn first_block(&self) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.is_block())
    }
}

pub(super) fn is_error_page(file: &str) -> bool {
    matches!(file, "404.html" | "404.htm" | "404/index.html") || file.ends_with("/404.html")
}

impl Head {
    fn of(root: Node<'_>) -> Self {
        let mut head = Self::default();
        for element in root.descendants() {
            match element.name() {
                "html" => head.language = element.filled("lang").map(String::from),
                "body" => {
                    head.refuses_indexing |= element.attribute("data-postil-ignore").is_some();
                }
                "time" => head.note_date(element.attribute("datetime")),
                "meta" => head.read_meta(element),
                _ => {}
            }
        }
        head
    }

    fn note_date(&mut self, date: Option<&str>) {
        if self.day.is_none() {
            self.day = date.and_then(|date| date.get(..10)).map(String::from);
        }
    }

    fn read_meta(&mut self, meta: Node<'_>) {
        let key = ["name", "http-equiv", "property"].iter().find_map(|name| meta.attribute(name));
        let content = meta.attribute("content").unwrap_or_default();
        match key.unwrap_or_default().to_ascii_lowercase().as_str() {
            "date" | "article:published_time" => self.note_date(Some(content)),
            "og:type" => self.is_article = content == "article",
            "robots" => self.refuses_indexing |= content.contains("noindex"),
            "refresh" if content.starts_with('0') => {
                let target = content.split_once('=').map(|(_, target)| target.trim());
                self.redirect = target.map(|target| target.trim_matches('\'').to_owned());
            }
            _ => {}
        }
    }
}

/// Picks a page's title: the leading heading that its `<title>` begins with, or else its first
/// `<h1>`, or else the `<title>`, which often names the site too.
fn title_of(root: Node<'_>, content: &Content<'_>, html: &Html) -> Option<String> {
    let element = root.descendants().find(|element| element.name() == "title");
    let declared = element.map(|element| text_of(element, html)).unwrap_or_default();

    let mut first_of_level_1 = None;
    for heading in &content.headings {
        let text = text_of(*heading, html);
        if text.is_empty() {
            continue;
        }
        if begins_with(&declared, &text) {
            return Some(text);
        }
        if heading.name() == "h1" {
            first_of_level_1.get_or_insert(text);
        }
    }
    first_of_level_1.or(Some(declared)).filter(|title| !title.is_empty())
}

/// Says whether a `<title>` is a heading, alone or before a separator.
fn begins_with(title: &str, heading: &str) -> bool {
    let Some(rest) = title.strip_prefix(heading) else { return false };
    rest.is_empty() || rest.trim_start().starts_with(['-', '–', '—', '|', '·', '•', '»', '/'])
}

/// Gives an element's text, read again in the page's encoding.
fn text_of(element: Node<'_>, html: &Html) -> String {
    let markup = html.decode(&html.bytes[element.inner()]);
    let markup = if element.name() == "title" { markup.replace('<', "&lt;") } else { markup };
    let text = seen_text(Tree::of(markup.as_bytes()).root());
    text.trim_start_matches('#').trim_end_matches('¶').trim().to_owned()
}
