//! Finding the tags in HTML that a reader wrote.
//!
//! A browser's tokeniser loses text here: all after `a<b`, `<!--` or `<script>`. This one takes
//! only what is a whole tag, and leaves the rest as text. Safety does not rest on it, since no tag
//! is copied to the output.

use std::borrow::Cow;

use super::elements::Role;
use super::piece::{Piece, Tag};
use super::{shield, without_noise};
use crate::markup::html;

const MAX_ATTRIBUTES: usize = 32;

/// How the remarks start that editors leave in HTML. No reader wrote those.
const EDITORS_MARKS: [&str; 6] =
    ["<!-- wp:", "<!-- /wp:", "<!--StartFragment", "<!--EndFragment", "<!--[if ", "<!--[endif]"];
const MAX_MARK_BYTES: usize = 200;

pub(super) fn read(source: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::with_capacity(16);
    let mut text_start = 0;
    for at in memchr::memchr_iter(b'<', source.as_bytes()) {
        if at < text_start {
            continue;
        }
        let Some((piece, length)) = markup(&source[at..]) else { continue };
        if at > text_start {
            pieces.push(Piece::Prose(decode(&source[text_start..at])));
        }
        pieces.push(piece);
        text_start = at + length;
    }

    if text_start < source.len() {
        pieces.push(Piece::Prose(decode(&source[text_start..])));
    }
    pieces
}

/// Reads the tag or the editor's mark that `text` starts with, and gives its length.
fn markup(text: &str) -> Option<(Piece<'_>, usize)> {
    if text.starts_with("<!--") && EDITORS_MARKS.iter().any(|mark| text.starts_with(mark)) {
        let end = text[..text.floor_char_boundary(MAX_MARK_BYTES)].find("-->")?;
        return Some((Piece::NOTHING, end + "-->".len()));
    }

    let TagText { name, attributes, source } = TagText::at_start_of(text)?;
    let piece = match Role::of(name) {
        Some((name, role)) => {
            Piece::Tag(Tag { name, role, is_closing: text.starts_with("</"), attributes, source })
        }
        None => Piece::Verbatim(decode(source)),
    };
    Some((piece, source.len()))
}

/// The parts of any tag, as they are written.
pub(super) struct TagText<'a> {
    pub name: &'a str,
    attributes: Vec<(&'a str, Option<&'a str>)>,
    pub source: &'a str,
}

impl<'a> TagText<'a> {
    pub(super) fn at_start_of(text: &'a str) -> Option<Self> {
        let is_closing = text.starts_with("</");
        let after_bracket = if is_closing { &text[2..] } else { text.strip_prefix('<')? };
        let (name, mut rest) = split_name(after_bracket)?;

        let mut attributes = Vec::new();
        loop {
            let next = rest.trim_ascii_start();
            if let Some(after) = next.strip_prefix('>').or_else(|| next.strip_prefix("/>")) {
                return Some(Self { name, attributes, source: &text[..text.len() - after.len()] });
            }
            if is_closing || attributes.len() == MAX_ATTRIBUTES {
                return None;
            }

            let (key, after_key) = split_name(next)?;
            if let Some(after_sign) = after_key.trim_ascii_start().strip_prefix('=') {
                let (value, after_value) = split_value(after_sign.trim_ascii_start())?;
                attributes.push((key, Some(value)));
                rest = after_value;
            } else {
                attributes.push((key, None));
                rest = after_key;
            }
        }
    }
}

fn split_name(text: &str) -> Option<(&str, &str)> {
    if !text.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return None;
    }
    let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_');
    Some(text.split_at(text.bytes().take_while(is_in_name).count()))
}

fn split_value(text: &str) -> Option<(&str, &str)> {
    for quote in ['"', '\''] {
        if let Some(inside) = text.strip_prefix(quote) {
            return inside.split_once(quote);
        }
    }
    let end = text.find(|c: char| c.is_ascii_whitespace() || matches!(c, '<' | '>'))?;
    Some(text.split_at(end))
}

impl<'a> Tag<'a> {
    /// Gives an attribute's value, which is empty if there is none.
    pub(super) fn attribute(&self, name: &str) -> Cow<'a, str> {
        let found = self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
        decode(found.and_then(|(_, value)| *value).unwrap_or_default())
    }

    pub(super) fn as_text(&self) -> Piece<'a> {
        Piece::Verbatim(decode(self.source))
    }
}

/// Resolves the character references that end with `;`, so that `?a=1&copy=2` stays as it is.
fn decode(source: &str) -> Cow<'_, str> {
    let text = shield::unshield(source.into());
    if !text.contains('&') {
        return text;
    }

    let mut decoded = String::with_capacity(text.len());
    let mut rest = &*text;
    while let Some((before, after)) = rest.split_once('&') {
        decoded.push_str(before);
        let length = after.bytes().take_while(|b| b.is_ascii_alphanumeric() || *b == b'#').count();
        let (name, after_name) = after.split_at(length);
        if let Some(after_reference) = after_name.strip_prefix(';') {
            decoded.push_str(&reference(name));
            rest = after_reference;
        } else {
            decoded.push('&');
            rest = after;
        }
    }
    (decoded + rest).into()
}

fn reference(name: &str) -> Cow<'static, str> {
    match name {
        "amp" => "&".into(),
        "lt" => "<".into(),
        "gt" => ">".into(),
        "quot" => "\"".into(),
        "nbsp" => "\u{a0}".into(),
        "#39" | "#039" => "'".into(),
        _ => without_noise(&html::unescape(&format!("&{name};"))).into_owned().into(),
    }
}
