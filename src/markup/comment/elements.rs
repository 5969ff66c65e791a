//! Which HTML elements a comment may hold, and what becomes of the others.

use crate::markup::html;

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
