//! The one place where a stranger's text becomes HTML.
//!
//! The rule is that this may take away power, but never words or addresses: what cannot be live is
//! shown as text. [`SafeHtml::within`] goes through these steps:
//!
//! 1. `markdown` or `raw` reads the text into a flat list of pieces.
//! 2. `code` and `tags` decide what each tag that the reader wrote stands for (`elements`).
//! 3. `writer` makes HTML of the pieces. It copies no markup, and escapes all text.
//! 4. `sanitiser` has the last word, unless the HTML is so plain that it would change nothing.
//!
//! Markdown that is only paragraphs of words skips them all (`plain`), to the same result.

mod address;
mod code;
mod elements;
mod markdown;
mod nesting;
mod numbering;
mod piece;
mod plain;
mod prose;
mod raw;
mod sanitiser;
mod shield;
mod tags;
mod text;
mod writer;

use std::borrow::Cow;

pub(crate) use address::safe_author_url;
use nesting::Written;
use piece::Piece;
pub(crate) use text::comment_words;

use crate::model::Format;

/// Markup that nests deeper than this is shown as plain text.
const MAX_NESTING: usize = 100;

/// So is markup whose HTML is more than so many times its size, plus the allowance.
const MAX_GROWTH: usize = 10;
const ALLOWANCE_BYTES: usize = 4000;

/// Where a comment is shown, which its links and images depend on.
#[derive(Clone, Copy, Default)]
pub(crate) struct Surroundings<'a> {
    /// What stands before each link to the site: `https://example.com` in a feed, else nothing.
    pub origin: &'a str,
    /// The sub-path that the site is served under.
    pub base_path: &'a str,
    /// The URL of the comment's page below that path, not encoded.
    pub page_url: &'a str,
    pub shows_images: bool,
}

/// HTML that holds only allow-listed elements, attributes and links, with every element closed.
pub(crate) struct SafeHtml {
    html: String,
    /// The markup nested too deeply or grew out of proportion, and was shown as text.
    pub was_too_deep: bool,
}

impl SafeHtml {
    /// Makes the HTML of a text that stands on no page in particular.
    pub(crate) fn new(content: &str, format: Format) -> Self {
        Self::within(content, format, &Surroundings::default())
    }

    pub(crate) fn within(content: &str, format: Format, surroundings: &Surroundings<'_>) -> Self {
        let content = without_noise(content);
        if format == Format::Markdown
            && let Some(html) = plain::html_of(&content)
        {
            return Self { html, was_too_deep: false };
        }
        let Some(written) = write(&content, format, surroundings) else {
            let as_text =
                writer::write(paragraphs(&content), Format::Text, surroundings, usize::MAX);
            return Self { html: as_text.unwrap_or_default().html, was_too_deep: true };
        };

        let html = if written.needs_sanitiser {
            sanitiser::clean(&written.html, surroundings)
        } else {
            written.html
        };
        Self { html, was_too_deep: false }
    }

    /// Says of a text why its markup was not taken.
    pub(crate) fn past_limits() -> String {
        format!(
            "nests more than {MAX_NESTING} levels deep, leaves too many tags open, \
             or would grow to more than {MAX_GROWTH} times its size"
        )
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.html
    }

    /// Gives the words that a reader sees.
    pub(crate) fn to_text(&self) -> String {
        comment_words(&self.html)
    }
}

/// Writes a comment's HTML, unless it passes a limit.
fn write(content: &str, format: Format, surroundings: &Surroundings<'_>) -> Option<Written> {
    let max_bytes = MAX_GROWTH * content.len() + ALLOWANCE_BYTES;
    let shielded;
    let mut pieces = match format {
        Format::Markdown => {
            shielded = shield::shield(content);
            markdown::read(&shielded, surroundings)?
        }
        Format::Html => raw::read(content),
        Format::Text => paragraphs(content),
    };

    if pieces.iter().any(|piece| matches!(piece, Piece::Tag(_))) {
        code::resolve(&mut pieces, format);
        tags::resolve(&mut pieces, format, surroundings);
    }
    writer::write(pieces, format, surroundings, max_bytes)
}

fn paragraphs(text: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    for paragraph in text.split("\n\n").filter(|paragraph| !paragraph.trim().is_empty()) {
        pieces.push(Piece::open("p"));
        pieces.push(Piece::Prose(paragraph.trim_matches('\n').into()));
        pieces.extend([Piece::Close("p"), Piece::NEW_LINE]);
    }
    pieces
}

/// Ends all lines alike, and takes out the characters that show nothing and make a feed invalid.
fn without_noise(text: &str) -> Cow<'_, str> {
    // All of them are control characters, or start with this byte.
    let may_be_noise = |byte: u8| (byte < b' ' && byte != b'\n') || byte == 0xef;
    let has_any = |text: &str| text.bytes().fold(false, |found, byte| found | may_be_noise(byte));
    if !has_any(text) {
        return text.into();
    }

    let text = text.replace("\r\n", "\n");
    if !has_any(&text) {
        return text.into();
    }
    let is_noise = |c: char| {
        (c < ' ' && !matches!(c, '\t' | '\n'))
            || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
            || shield::STAND_INS.contains(&c)
    };
    text.replace('\r', "\n").replace(is_noise, "").into()
}

/// Checks that the parser and the sanitiser would change nothing in HTML that is spared them.
#[cfg(any(test, fuzzing))]
pub(crate) fn assert_sanitiser_agrees(content: &str) {
    let content = without_noise(content);
    if let Some(plain) = plain::html_of(&content) {
        let parsed = write(&content, Format::Markdown, &Surroundings::default());
        assert_eq!(Some(plain), parsed.map(|written| written.html), "of {content}");
    }
    for format in [Format::Markdown, Format::Html, Format::Text] {
        for shows_images in [false, true] {
            let surroundings = Surroundings { shows_images, ..Surroundings::default() };
            if let Some(written) = write(&content, format, &surroundings)
                && !written.needs_sanitiser
            {
                let cleaned = sanitiser::clean(&written.html, &surroundings);
                assert_eq!(written.html, cleaned, "in {}: {content}", format.name());
            }
        }
    }
}

#[cfg(test)]
mod tests;
