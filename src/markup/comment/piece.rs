//! What a comment is read into, whatever its format.

use std::borrow::Cow;

use super::elements::Role;
use crate::markup::html;

pub(super) enum Piece<'a> {
    /// Text in which addresses, formulas, spoilers and emoji codes are looked for.
    Prose(Cow<'a, str>),
    /// Text that is shown as it is.
    Verbatim(Cow<'a, str>),
    Open(Element),
    Close(&'static str),
    /// Opens a link, which `Close("a")` ends.
    Link(Link),
    /// An image, with its description.
    Image(Link, String),
    /// A video, a sound or an embedded page, which can only be linked to.
    Media(Link),
    CodeBlock {
        language: String,
        code: String,
    },
    /// What follows starts a line of its own.
    LineEnd,
    /// A tag that the reader wrote, until it is known what it stands for.
    Tag(Tag<'a>),
}

impl Piece<'_> {
    pub(super) const NOTHING: Self = Self::Verbatim(Cow::Borrowed(""));
    pub(super) const NEW_LINE: Self = Self::Verbatim(Cow::Borrowed("\n"));

    pub(super) fn open(name: &'static str) -> Self {
        Self::Open(Element::new(name))
    }
}

pub(super) struct Element {
    pub name: &'static str,
    /// As HTML, each after a space.
    attributes: String,
}

impl Element {
    pub(super) fn new(name: &'static str) -> Self {
        Self { name, attributes: String::new() }
    }

    pub(super) fn spoiler() -> Self {
        // The stylesheet uncovers what has the focus, so that a tap or a key does it too.
        Self::new("span").with("class", "spoiler").with("tabindex", "0")
    }

    /// Adds an attribute, unless its value is empty.
    pub(super) fn with(mut self, name: &'static str, value: &str) -> Self {
        if !value.is_empty() {
            self.attributes.extend([" ", name, "=\""]);
            html::push_attribute(&mut self.attributes, value);
            self.attributes.push('"');
        }
        self
    }

    pub(super) fn push_start_tag(&self, html: &mut String) {
        html.extend(["<", self.name, &self.attributes, ">"]);
    }
}

pub(super) struct Link {
    /// One that is safe to follow.
    pub address: String,
    pub title: String,
}

impl Link {
    pub(super) fn to(address: String) -> Self {
        Self { address, title: String::new() }
    }
}

pub(super) struct Tag<'a> {
    pub name: &'static str,
    pub role: Role,
    pub is_closing: bool,
    /// Names and values as written. A name that stands alone has no value.
    pub attributes: Vec<(&'a str, Option<&'a str>)>,
    pub source: &'a str,
}
