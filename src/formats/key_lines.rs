//! Headers without fences: lines of `key: value` above a blank one, as Pelican and Nikola have
//! them.

use std::ops::Range;

use crate::model::{Entries, Value};

/// What may stand before each key: Nikola's dots, or the colon of reStructuredText or Org's sign.
const PREFIXES: [&str; 4] = [".. ", ":", "#+", ""];

#[derive(Debug)]
pub(crate) struct KeyLines {
    lines: Vec<KeyLine>,
    prefix: &'static str,
    pub body_start: usize,
}

#[derive(Debug)]
struct KeyLine {
    key: String,
    value: Range<usize>,
    /// With its line break.
    whole: Range<usize>,
}

impl KeyLines {
    /// Finds the header that starts a text, also inside an HTML comment. Any text that starts with
    /// a word and a colon has one, so the caller judges by the keys.
    pub(crate) fn find(text: &str) -> Option<Self> {
        let rest = text.trim_start();
        let rest = rest.strip_prefix("<!--").map_or(rest, str::trim_start);
        let prefix = PREFIXES.into_iter().find(|prefix| rest.starts_with(prefix))?;
        let mut header = Self { lines: Vec::new(), prefix, body_start: text.len() - rest.len() };

        for line in rest.split_inclusive('\n') {
            let whole = header.body_start..header.body_start + line.len();
            if matches!(line.trim(), "" | "---" | "..." | "-->") {
                header.body_start = whole.end;
                break;
            }
            if let Some(entry) = KeyLine::of(line, prefix, whole.clone()) {
                header.lines.push(entry);
            } else if line.starts_with([' ', '\t'])
                && let Some(last) = header.lines.last_mut()
            {
                last.value.end = whole.start + line.trim_end().len();
                last.whole.end = whole.end;
            } else {
                break;
            }
            header.body_start = whole.end;
        }
        (!header.lines.is_empty()).then_some(header)
    }

    /// Its keys and values. Every value is text.
    pub(crate) fn entries(&self, text: &str) -> Entries {
        let mut entries = Entries::new();
        for line in &self.lines {
            let value =
                text[line.value.clone()].lines().map(str::trim).collect::<Vec<_>>().join(" ");
            entries.retain(|(key, _)| *key != line.key);
            entries.push((line.key.clone(), value.trim().into()));
        }
        entries
    }

    /// Sets a key, or with `None` removes it. `None` if the value does not fit on a line.
    pub(crate) fn change(&self, text: &str, key: &str, new: Option<&Value>) -> Option<String> {
        let line = self.lines.iter().rfind(|line| line.key == key);
        let mut changed = text.to_owned();
        let Some(new) = new else {
            changed.replace_range(line.map_or(0..0, |line| line.whole.clone()), "");
            return Some(changed);
        };

        let value = crate::model::value::text(new).filter(|value| !value.contains(['\r', '\n']))?;
        match line {
            Some(line) if line.value.is_empty() => {
                changed.insert_str(line.value.end, &format!(" {value}"));
            }
            Some(line) => changed.replace_range(line.value.clone(), &value),
            None => {
                let line_break = if text.contains("\r\n") { "\r\n" } else { "\n" };
                let entry = format!("{line_break}{}{key}: {value}", self.prefix);
                let last = self.lines.last()?;
                let end = text[..last.whole.end].trim_end_matches(['\r', '\n']).len();
                changed.insert_str(end, &entry);
            }
        }
        Some(changed)
    }
}

impl KeyLine {
    fn of(line: &str, prefix: &str, whole: Range<usize>) -> Option<Self> {
        let (key, rest) = line.strip_prefix(prefix)?.split_once(':')?;
        let is_word = key.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && key.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
        // `https://example.com` is no key and value.
        if !is_word || rest.starts_with("//") {
            return None;
        }
        let end = whole.start + line.trim_end().len();
        Some(Self { key: key.to_owned(), value: end - rest.trim().len()..end, whole })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn every_style_gives_the_same_header_and_text() {
        let texts = [
            "author: A: B\ndate: 2020\n\nText",
            "author: A:\r\n    B\r\ndate:2020\r\n\r\nText",
            ".. author: A: B\n.. date: 2020\n\nText",
            "<!--\n.. author: A: B\n.. date: 2020\n-->\nText",
            ":author: A: B\n:date: 2020\nText",
            "author: A: B\ndate: 2020\n---\nText",
        ];
        for text in texts {
            let header = KeyLines::find(text).unwrap();
            let entries: Value = header.entries(text).into_iter().collect();
            assert_eq!(entries, json!({ "author": "A: B", "date": "2020" }), "{text}");
            assert_eq!(&text[header.body_start..], "Text");
        }
        assert!(KeyLines::find("https://example.com is good").is_none());
    }

    #[test]
    fn a_change_keeps_the_style() {
        let text = ".. a: 1\r\n.. b: 2\r\n\r\nText";
        let header = KeyLines::find(text).unwrap();
        let changed = |key, new: Option<Value>| header.change(text, key, new.as_ref());
        assert_eq!(changed("a", Some(json!("x"))).unwrap(), ".. a: x\r\n.. b: 2\r\n\r\nText");
        assert_eq!(
            changed("c", Some(json!(true))).unwrap(),
            ".. a: 1\r\n.. b: 2\r\n.. c: true\r\n\r\nText"
        );
        assert_eq!(changed("a", None).unwrap(), ".. b: 2\r\n\r\nText");
        assert_eq!(changed("a", Some(json!("x\ny"))), None);
    }
}
