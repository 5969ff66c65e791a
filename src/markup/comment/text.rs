//! The words of a comment's HTML, for an index.

use crate::markup::html::{self, find_sign};
use crate::markup::text::collapsed;

/// The character references that postil and the sanitiser write.
const REFERENCES: [(&str, char); 6] = [
    ("&amp;", '&'),
    ("&lt;", '<'),
    ("&gt;", '>'),
    ("&nbsp;", '\u{a0}'),
    ("&quot;", '"'),
    ("&#39;", '\''),
];

/// Gives the words of a [`SafeHtml`](super::SafeHtml), between single spaces.
///
/// That needs no tokeniser: each `<` starts a tag, the next `>` ends it, and no element is hidden.
pub(crate) fn comment_words(safe_html: &str) -> String {
    let mut text = String::with_capacity(safe_html.len());
    let mut rest = safe_html;
    while let Some(at) = find_sign(rest, 0, b"<&") {
        text.push_str(&rest[..at]);
        rest = if rest[at..].starts_with('<') {
            pass_tag(&rest[at..], &mut text)
        } else {
            pass_reference(&rest[at..], &mut text)
        };
    }
    text.push_str(rest);
    collapsed(&text)
}

/// Adds a space for a tag that parts words, and returns what follows the tag.
fn pass_tag<'a>(from_tag: &'a str, text: &mut String) -> &'a str {
    let (tag, after) = from_tag.split_once('>').unwrap_or((from_tag, ""));
    let name = tag.trim_start_matches(['<', '/']).split(' ').next().unwrap_or_default();
    if !html::is_inline(name) {
        text.push(' ');
    }
    after
}

/// Adds the character of a reference, and returns what follows that.
fn pass_reference<'a>(from_reference: &'a str, text: &mut String) -> &'a str {
    let known = REFERENCES.into_iter().find(|(written, _)| from_reference.starts_with(written));
    let (written, character) = known.unwrap_or(("&", '&'));
    text.push(character);
    &from_reference[written.len()..]
}
