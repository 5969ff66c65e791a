//! Reading HTML as a stream of tags and text, each with the bytes that it came from.

use std::borrow::Cow;
use std::convert::Infallible;
use std::ops::Range;

use html5gum::emitters::callback::{CallbackEmitter, CallbackEvent};
use html5gum::{Emitter, ForwardingEmitter, Span, Tokenizer};

pub(crate) enum Token<'a> {
    Open(&'a Tag),
    Close(&'a str),
    /// With character references resolved.
    Text(&'a str),
    Comment,
}

#[derive(Default)]
pub(crate) struct Tag {
    /// In lower case.
    pub name: String,
    pub is_self_closing: bool,
    /// Names and values one after the other, so that a tag costs no allocation.
    text: String,
    attributes: Vec<Attribute>,
}

struct Attribute {
    name: Range<usize>,
    value: Range<usize>,
    /// Where the name starts in the document.
    start: usize,
}

impl Tag {
    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|found| self.text[found.name.clone()] == *name)?;
        Some(&self.text[found.value.clone()])
    }

    /// Gives each attribute's name, and where that ends in the document.
    pub(super) fn attribute_names(&self) -> impl Iterator<Item = (&str, usize)> {
        let attributes = self.attributes.iter();
        attributes.map(|found| (&self.text[found.name.clone()], found.start + found.name.len()))
    }

    /// The name and the value of each attribute.
    pub(super) fn attributes(&self) -> impl Iterator<Item = (&str, &str)> {
        let attributes = self.attributes.iter();
        attributes.map(|found| (&self.text[found.name.clone()], &self.text[found.value.clone()]))
    }

    /// Tells whether no end tag will follow.
    pub(crate) fn is_void(&self) -> bool {
        let name = self.name.as_str();
        matches!(
            name,
            "area" | "base" | "br" | "col" | "embed" | "hr" | "img" | "input" | "link" | "meta"
        ) || matches!(name, "param" | "source" | "track" | "wbr" | "image")
            || (self.is_self_closing && matches!(name, "svg" | "math"))
    }

    fn append(&mut self, bytes: &[u8]) -> Range<usize> {
        let start = self.text.len();
        self.text.push_str(&lossy(bytes));
        start..self.text.len()
    }
}

/// Reads bytes as text. Checking first that it is valid is much faster than the lossy conversion.
fn lossy(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
}

/// An emitter that looks for no parse errors, which would double the time that a scan takes.
struct Lenient<E>(E);

impl<E: Emitter> ForwardingEmitter for Lenient<E> {
    type Token = E::Token;

    fn inner(&mut self) -> &mut impl Emitter<Token = E::Token> {
        &mut self.0
    }

    fn should_emit_errors(&mut self) -> bool {
        false
    }
}

/// Calls `visit` with each token of `html` and its bytes.
pub(crate) fn scan(html: &[u8], mut visit: impl FnMut(Token<'_>, Range<usize>)) {
    scan_with(html, &mut visit);
}

/// Does the work of [`scan`]. Were it generic, each caller would compile a tokeniser of its own.
fn scan_with(html: &[u8], visit: &mut dyn FnMut(Token<'_>, Range<usize>)) {
    let mut tag = Tag::default();
    let mut tag_start = 0;
    let mut emitter =
        CallbackEmitter::new(|event: CallbackEvent<'_>, span: Span<usize>| -> Option<Infallible> {
            match event {
                CallbackEvent::OpenStartTag { name } => {
                    tag.name.clear();
                    tag.name.push_str(&lossy(name));
                    tag.text.clear();
                    tag.attributes.clear();
                    tag_start = span.start;
                }
                CallbackEvent::AttributeName { name } => {
                    let name = tag.append(name);
                    tag.attributes.push(Attribute { name, value: 0..0, start: span.start });
                }
                CallbackEvent::AttributeValue { value } => {
                    let value = tag.append(value);
                    tag.attributes.last_mut()?.value = value;
                }
                CallbackEvent::CloseStartTag { self_closing } => {
                    tag.is_self_closing = self_closing;
                    visit(Token::Open(&tag), tag_start..span.end);
                }
                CallbackEvent::EndTag { name } => {
                    visit(Token::Close(&lossy(name)), span.start..span.end);
                }
                CallbackEvent::String { value } => {
                    visit(Token::Text(&lossy(value)), span.start..span.end);
                }
                CallbackEvent::Comment { .. } => visit(Token::Comment, span.start..span.end),
                _ => {}
            }
            None
        });

    emitter.naively_switch_states(true);
    let Ok(()) = Tokenizer::new_with_emitter(html, Lenient(emitter)).finish();
}

/// Tells whether an element lies inside a line of text, so that its edges do not part words.
pub(crate) fn is_inline(name: &str) -> bool {
    matches!(name, "a" | "abbr" | "acronym" | "b" | "bdi" | "bdo" | "big" | "cite" | "code")
        || matches!(name, "del" | "dfn" | "em" | "font" | "i" | "ins" | "kbd" | "mark" | "q" | "s")
        || matches!(name, "samp" | "small" | "span" | "strike" | "strong" | "sub" | "time" | "tt")
        || matches!(name, "u" | "var" | "wbr")
}

/// Makes text safe between tags and in an attribute with either kind of quotes.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    push_escaped(&mut escaped, text, b"&<>\"'");
    escaped
}

/// Adds text between tags, escaped just as a browser would write it.
pub(super) fn push_text(html: &mut String, text: &str) {
    push_escaped(html, text, &[b'&', b'<', b'>', NO_BREAK_SPACE_START]);
}

/// Adds the value of an attribute in double quotes, escaped just as a browser would write it.
pub(super) fn push_attribute(html: &mut String, value: &str) {
    push_escaped(html, value, &[b'&', b'<', b'>', b'"', NO_BREAK_SPACE_START]);
}

/// The first byte of U+00A0, and of some other characters.
const NO_BREAK_SPACE_START: u8 = 0xc2;

/// Finds the first byte from `from` on that is one of `signs`.
///
/// Most text has few of them, and without branches the processor tests a whole chunk at once.
/// Inlining makes constants of the signs.
#[inline(always)]
pub(super) fn find_sign<const N: usize>(text: &str, from: usize, signs: &[u8; N]) -> Option<usize> {
    const CHUNK: usize = 16;
    let bytes = text.as_bytes().get(from..)?;
    let (chunks, _) = bytes.as_chunks::<CHUNK>();
    let is_sign = |byte: &u8| signs.iter().fold(false, |any, sign| any | (sign == byte));
    let has_any = |chunk: &[u8; CHUNK]| chunk.iter().fold(false, |any, byte| any | is_sign(byte));

    let passed = CHUNK * chunks.iter().position(has_any).unwrap_or(chunks.len());
    // What is left after the last whole chunk lies within the last bytes.
    if bytes.len() - passed < CHUNK && bytes.last_chunk().is_some_and(|last| !has_any(last)) {
        return None;
    }
    Some(from + passed + bytes[passed..].iter().position(is_sign)?)
}

fn push_escaped<const N: usize>(html: &mut String, text: &str, signs: &[u8; N]) {
    let mut rest = text;
    while let Some(at) = find_sign(rest, 0, signs) {
        let (before, from_sign) = rest.split_at(at);
        let (sign, after) = from_sign.split_at(from_sign.ceil_char_boundary(1));
        html.push_str(before);
        html.push_str(match sign {
            "&" => "&amp;",
            "<" => "&lt;",
            ">" => "&gt;",
            "\"" => "&quot;",
            "'" => "&#39;",
            "\u{a0}" => "&nbsp;",
            other => other,
        });
        rest = after;
    }
    html.push_str(rest);
}

/// Resolves character references such as `&laquo;`, and leaves all else as it is.
pub(crate) fn unescape(text: &str) -> String {
    let mut plain = String::new();
    scan(text.replace('<', "&lt;").as_bytes(), |token, _| {
        if let Token::Text(text) = token {
            plain.push_str(text);
        }
    });
    plain
}

/// Replaces the ranges of `edits`, which come in order, in `source`.
pub(crate) fn splice<T: AsRef<[u8]>>(
    source: &[u8],
    edits: impl IntoIterator<Item = (Range<usize>, T)>,
) -> Vec<u8> {
    let mut result = Vec::with_capacity(source.len());
    let mut copied = 0;
    for (range, replacement) in edits {
        if range.start >= copied && range.start <= range.end && range.end <= source.len() {
            result.extend_from_slice(&source[copied..range.start]);
            result.extend_from_slice(replacement.as_ref());
            copied = range.end;
        }
    }
    result.extend_from_slice(&source[copied..]);
    result
}
