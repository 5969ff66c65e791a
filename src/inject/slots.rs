//! The elements of a page that postil fills.

use std::ops::Range;

use crate::markup::Node;

pub(super) const USUAL_BLOCK: &str = "comments";
/// The keys of a page's front matter that a slot may give as `data-KEY`.
const FRONT_MATTER_KEYS: [&str; 2] = ["mastodon", "bluesky"];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Want {
    Block(String),
    Count,
    /// A search box with its results under it.
    Search,
    /// A search box alone, which opens the dialog.
    SearchDialog,
}

/// When a slot is filled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Occasion {
    Always,
    /// Its page does not look like a post, and stays as it is unless it has comments.
    WithComments,
}

#[derive(Debug)]
pub(super) struct Slot {
    pub want: Want,
    pub thread: Option<String>,
    /// What a count counts, if it is to be named.
    pub noun: Option<String>,
    pub front_matter: Vec<(&'static str, String)>,
    /// Its start tag, for messages.
    pub tag: Range<usize>,
    /// The bytes to replace, unless it is not clear where the element ends.
    pub inside: Option<Range<usize>>,
    /// The name of the element to write around it, if a selector placed it.
    pub wrapper: Option<&'static str>,
    /// Other parts of the widget that it replaces.
    pub removed: Vec<Range<usize>>,
    pub occasion: Occasion,
    /// The theme has a search of its own, which keeps the keys that open it.
    pub is_second_search: bool,
}

/// Finds the slots of a page. What lies inside one is postil's own, from an earlier run.
pub(super) fn find(root: Node<'_>, is_block: &impl Fn(&str) -> bool) -> Vec<Slot> {
    let mut slots = Vec::new();
    let mut filled_until = 0;
    for element in root.descendants().filter(|node| node.has_attributes()) {
        if element.outer().start >= filled_until
            && !element.is_void()
            && let Some(want) = want_of(element, is_block)
        {
            filled_until = element.outer().end;
            slots.push(Slot::of(element, want));
        }
    }
    slots
}

pub(super) fn is_slot(element: Node<'_>) -> bool {
    element.has_attributes() && want_of(element, &|_| true).is_some()
}

/// Reads what an element asks for. `count` and `search` are no blocks unless `is_block` says so.
fn want_of(element: Node<'_>, is_block: &impl Fn(&str) -> bool) -> Option<Want> {
    if element.attribute("data-postil").is_some() {
        return Some(match element.filled("data-postil").unwrap_or(USUAL_BLOCK) {
            "count" if !is_block("count") => Want::Count,
            "search" if !is_block("search") => Want::Search,
            name => Want::Block(name.to_owned()),
        });
    }
    if element.attribute("data-postil-count").is_some() {
        return Some(Want::Count);
    }
    match element.attribute("data-postil-search")? {
        "dialog" => Some(Want::SearchDialog),
        _ => Some(Want::Search),
    }
}

impl Slot {
    fn of(element: Node<'_>, want: Want) -> Self {
        // Minifiers leave out some end tags. With nothing but text in it, a count's end is clear.
        let is_end_clear = want == Want::Count
            && matches!(element.name(), "p" | "li" | "td" | "th" | "dd" | "dt")
            && element.descendants().all(|inner| inner.text().is_some());

        let mut front_matter = Vec::new();
        for key in FRONT_MATTER_KEYS {
            if let Some(value) = element.filled(&format!("data-{key}")) {
                front_matter.push((key, value.to_owned()));
            }
        }
        let thread = element.filled("data-thread").or(element.filled("data-postil-count"));
        Self {
            want,
            thread: thread.map(String::from),
            noun: element.filled("data-noun").map(String::from),
            front_matter,
            tag: element.start_tag(),
            inside: (element.has_end_tag() || is_end_clear).then(|| element.inner()),
            wrapper: None,
            removed: Vec::new(),
            occasion: Occasion::Always,
            is_second_search: false,
        }
    }

    /// Makes a slot that the page does not have, in place of some of its bytes.
    pub(super) fn placed(want: Want, wrapper: &'static str, place: Range<usize>) -> Self {
        Self {
            want,
            thread: None,
            noun: None,
            front_matter: Vec::new(),
            tag: place.clone(),
            inside: Some(place),
            wrapper: Some(wrapper),
            removed: Vec::new(),
            occasion: Occasion::Always,
            is_second_search: false,
        }
    }

    /// Puts a placed slot's content into the element by which a later run knows it.
    pub(super) fn wrapped(&self, content: Vec<u8>) -> Vec<u8> {
        let Some(name) = self.wrapper else { return content };
        let attribute = match &self.want {
            Want::Block(block) => format!("data-postil=\"{block}\""),
            _ if self.is_second_search => {
                "data-postil-search=\"dialog\" data-postil-second".to_owned()
            }
            _ => "data-postil-search=\"dialog\"".to_owned(),
        };
        let start = format!("<{name} {attribute}>");
        [start.as_bytes(), &content, format!("</{name}>").as_bytes()].concat()
    }

    pub(super) fn is_block(&self) -> bool {
        matches!(self.want, Want::Block(_))
    }

    pub(super) fn is_search(&self) -> bool {
        matches!(self.want, Want::Search | Want::SearchDialog)
    }
}
