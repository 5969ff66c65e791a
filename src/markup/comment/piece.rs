//! What a comment is read into, whatever its format.

use std::borrow::Cow;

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

/// What a tag may stand for. One that has no role, such as `<script>` or `<T>`, is text.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// An element that comments may hold.
    Kept,
    /// Only the words inside it matter.
    Wrapper,
    /// Likewise, and they stand on lines of their own.
    BlockWrapper,
    Image,
    Media,
    Spoiler,
}

/// The elements that a reader may write, the commonest first.
pub(super) const KEPT: [&str; 47] = [
    "p",
    "br",
    "a",
    "code",
    "pre",
    "b",
    "i",
    "em",
    "strong",
    "blockquote",
    "li",
    "ul",
    "ol",
    "abbr",
    "acronym",
    "caption",
    "cite",
    "dd",
    "del",
    "details",
    "dl",
    "dt",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
    "hr",
    "ins",
    "kbd",
    "mark",
    "q",
    "s",
    "samp",
    "small",
    "strike",
    "sub",
    "summary",
    "sup",
    "table",
    "tbody",
    "td",
    "tfoot",
    "th",
    "thead",
    "tr",
];

const WRAPPERS: [&str; 19] = [
    "span", "font", "u", "tt", "big", "bdi", "bdo", "blink", "col", "colgroup", "dfn", "nobr",
    "picture", "rp", "rt", "ruby", "time", "var", "wbr",
];

const BLOCK_WRAPPERS: [&str; 8] =
    ["div", "address", "article", "aside", "center", "figcaption", "figure", "section"];

const MEDIA: [&str; 5] = ["audio", "embed", "iframe", "source", "video"];

impl Role {
    /// Finds the role of a tag, and its name in lower case.
    pub(super) fn of(name: &str) -> Option<(&'static str, Self)> {
        let roles: [(&[&'static str], Self); 6] = [
            (&KEPT, Self::Kept),
            (&WRAPPERS, Self::Wrapper),
            (&BLOCK_WRAPPERS, Self::BlockWrapper),
            (&["img"], Self::Image),
            (&MEDIA, Self::Media),
            (&["spoiler"], Self::Spoiler),
        ];
        roles.into_iter().find_map(|(names, role)| {
            Some((*names.iter().find(|known| known.eq_ignore_ascii_case(name))?, role))
        })
    }
}

/// Tells whether a kept element lies inside a line of text.
pub(super) fn is_inline(name: &str) -> bool {
    html::is_inline(name) || name == "sup"
}
