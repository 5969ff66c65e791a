//! The key by which an imported comment is known again. No setting changes it.

use std::fmt;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use xxhash_rust::xxh3::xxh3_64;

use crate::model::{Comment, IdSource, System, url};

const NOT_IN_AN_ID: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

/// What a source says of a comment, as in `csv/id=7/on=…/at=1711324800/by=…/text=…`. A part that
/// the source lacks, or that was not read, is missing.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ImportKey {
    pub(super) system: System,
    pub(super) id: Option<String>,
    /// Missing where the id alone names one comment of the source.
    pub(super) thread: Option<Digest>,
    /// As written, whatever `timezone` is.
    pub(super) date: Option<i64>,
    pub(super) name: Option<Digest>,
    pub(super) text: Digest,
}

/// Stands for a text that is too long for a key, or that must not outlive its comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Digest(u64);

impl Digest {
    pub(super) fn of(text: &str) -> Self {
        Self(xxh3_64(text.as_bytes()) >> 16)
    }

    /// The same for any line ends, and for a text that has since been given its paragraphs.
    fn of_content(text: &str) -> Self {
        let mut signs: String = text.split_whitespace().collect();
        for tag in ["<p>", "</p>", "<br>"] {
            if signs.contains(tag) {
                signs = signs.replace(tag, "");
            }
        }
        Self::of(&signs)
    }

    fn parse(digits: &str) -> Option<Self> {
        u64::from_str_radix(digits, 16).ok().map(Self)
    }
}

impl ImportKey {
    /// The key of a comment as its source has it, before any mapping or renaming.
    pub(crate) fn of(comment: &Comment) -> Self {
        let origin = &comment.origin;
        let source_id = origin.rare.as_ref().and_then(|rare| rare.source_id.as_ref());
        let id = match origin.id_source {
            IdSource::Position => None,
            IdSource::Key | IdSource::FileName => Some(source_id.unwrap_or(&comment.id).clone()),
        };
        let is_global = origin.system.has_global_ids() && id.is_some();
        Self {
            system: origin.system,
            thread: if is_global { None } else { Some(Digest::of(&comment.thread)) },
            id,
            date: origin.written_date,
            name: comment.name.as_deref().map(Digest::of),
            text: Digest::of_content(&comment.content),
        }
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let (system, parts) = text.split_once('/')?;
        let part = |name: &str| {
            parts.split('/').find_map(|part| part.strip_prefix(name)?.strip_prefix('='))
        };
        Some(Self {
            system: System::named(system)?,
            id: part("id").map(|id| url::decode(id).into_owned()),
            thread: part("on").and_then(Digest::parse),
            date: part("at").and_then(|date| date.parse().ok()),
            name: part("by").and_then(Digest::parse),
            text: Digest::parse(part("text")?)?,
        })
    }

    /// An id for a comment that has none, the same at every import.
    pub(crate) fn invented_id(&self) -> String {
        format!("c{}", Digest::of(&self.to_string()))
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:012x}", self.0)
    }
}

impl fmt::Display for ImportKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.system.name())?;
        if let Some(id) = &self.id {
            write!(f, "/id={}", utf8_percent_encode(id, NOT_IN_AN_ID))?;
        }
        if let Some(thread) = self.thread {
            write!(f, "/on={thread}")?;
        }
        if let Some(date) = self.date {
            write!(f, "/at={date}")?;
        }
        if let Some(name) = self.name {
            write!(f, "/by={name}")?;
        }
        write!(f, "/text={}", self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sites store these, so they must never change.
    #[test]
    fn a_key_keeps_its_spelling_and_is_read_back() {
        let mut comment = Comment {
            id: "a b/7".into(),
            thread: "jam".into(),
            content: "Plum".into(),
            ..Comment::default()
        };
        comment.name = Some("Example Reader".into());
        comment.origin.written_date = Some(1_711_324_800);
        let key = ImportKey::of(&comment);
        let spelling =
            "json/id=a%20b%2F7/on=2f897f54b8e7/at=1711324800/by=e3078138d814/text=491798869f8c";
        assert_eq!(key.to_string(), spelling);
        assert_eq!(ImportKey::parse(&key.to_string()), Some(key));
    }
}
