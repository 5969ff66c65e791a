//! A page's header, in each of the styles that generators have.

use crate::diagnostic::Result;
use crate::formats::{FrontMatter, KeyLines, Typing};
use crate::model::{Entries, Map, url};

const TYPING: Typing = Typing {
    is_text: |key| matches!(key, "id" | "title" | "slug" | "thread" | "tags" | "aliases"),
    keeps_spelling: false,
};

/// Hugo reads these keys in any case, and a `Draft` must not be published for its capital.
const ANY_CASE: [&str; 8] = ["draft", "status", "title", "date", "slug", "url", "tags", "aliases"];

pub(super) struct Header {
    pub style: Style,
    pub keys: Map,
    pub body_start: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Style {
    None,
    /// YAML or TOML between fences, or a JSON object.
    Fenced,
    /// Pelican's `Key: value` lines.
    Lines,
    /// Nikola's `.. key: value` lines, or its `.meta` file.
    Nikola,
}

/// Finds the one of `sidecars`, which are sorted, that holds a page's header.
pub(super) fn sidecar_of<'a>(path: &str, sidecars: &'a [String]) -> Option<&'a str> {
    if sidecars.is_empty() {
        return None;
    }
    let position =
        sidecars.binary_search(&format!("{}.meta", url::split_extension(path).0)).ok()?;
    Some(&sidecars[position])
}

impl Header {
    /// Reads the header of a page's file, or that in the `sidecar` beside it.
    pub(super) fn read(path: &str, text: &str, sidecar: Option<&str>) -> Result<Self> {
        if let Some(sidecar) = sidecar {
            let keys = Self::read(path, sidecar, None)?.keys;
            return Ok(Self { style: Style::Nikola, keys, body_start: 0 });
        }
        if let Some(header) = Self::in_json(text) {
            return Ok(header);
        }
        let (entries, body_start) = FrontMatter::read(text, TYPING)?;
        if body_start > 0 {
            return Ok(Self::new(Style::Fenced, entries, body_start));
        }

        let mut header = Self::in_lines(text);
        if header.is_none() && !super::is_page_file(path) {
            header = Self::below_title(text);
        }
        Ok(header.unwrap_or(Self::new(Style::None, Entries::new(), 0)))
    }

    fn new(style: Style, entries: Entries, body_start: usize) -> Self {
        let mut keys = Map::with_capacity(entries.len());
        for (mut key, value) in entries {
            if style != Style::Fenced
                || ANY_CASE.iter().any(|known| known.eq_ignore_ascii_case(&key))
            {
                key.make_ascii_lowercase();
            }
            keys.insert(key, value);
        }
        Self { style, keys, body_start }
    }

    /// Reads Hugo's third kind of front matter: a JSON object at the very start.
    fn in_json(text: &str) -> Option<Self> {
        if !text.starts_with('{') {
            return None;
        }
        let mut objects = serde_json::Deserializer::from_str(text).into_iter::<Map>();
        let keys = objects.next()?.ok()?;
        Some(Self::new(Style::Fenced, keys.into_iter().collect(), objects.byte_offset()))
    }

    /// Reads `key: value` lines, unless they are a text that starts with a word and a colon.
    fn in_lines(text: &str) -> Option<Self> {
        let lines = KeyLines::find(text)?;
        let has_dots = text[..lines.body_start].lines().any(|line| line.starts_with(".. "));
        let style = if has_dots { Style::Nikola } else { Style::Lines };
        let header = Self::new(style, lines.entries(text), lines.body_start);

        let has = |key: &str| header.keys.contains_key(key);
        let is_header =
            has("title") || (has("date") && (has("slug") || has("status") || has("tags")));
        is_header.then_some(header)
    }

    /// Reads the `:key: value` lines that reStructuredText and AsciiDoc have below their title.
    fn below_title(text: &str) -> Option<Self> {
        let start = text.find("\n:")? + 1;
        let above: Vec<&str> = text[..start]
            .lines()
            .filter(|line| line.contains(char::is_alphanumeric))
            .take(3)
            .collect();
        let ([title] | [title, _]) = above[..] else { return None };

        let lines = KeyLines::find(&text[start..])?;
        let mut entries = lines.entries(&text[start..]);
        entries.push(("title".to_owned(), title.trim_start_matches('=').trim().into()));
        Some(Self::new(Style::Lines, entries, start + lines.body_start))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_is_told_from_a_text_with_a_colon() {
        let cases = [
            ("a.md", "---\nTitle: A\n---\n", Style::Fenced),
            ("a.md", "{\"title\": \"A\"}\nText", Style::Fenced),
            ("a.md", "Title: A\nStatus: draft\n\nText", Style::Lines),
            ("a.md", "<!--\n.. title: A\n-->\nText", Style::Nikola),
            ("a.rst", "A\n###\n\n:date: 2020-01-02\n\nText", Style::Lines),
            ("a.adoc", "= A\n:status: draft\n\nText", Style::Lines),
            ("a.org", "#+TITLE: A\n\nText", Style::Lines),
            ("a.md", "Note: this is no header.\n\nText", Style::None),
            ("a.md", "Date: soon\n\nText", Style::None),
        ];
        for (path, text, style) in cases {
            let header = Header::read(path, text, None).unwrap();
            assert_eq!(header.style, style, "{text}");
            assert_eq!(header.keys.contains_key("title"), style != Style::None, "{text}");
        }
    }
}
