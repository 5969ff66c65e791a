//! Mending what older YAML libraries write and accept: quoted text continued without indentation,
//! raw carriage returns in it, and characters escaped as surrogate pairs.

use std::ops::Range;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::load::MAX_DEPTH;

static SURROGATE_PAIR: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?:\\u[dD][89a-fA-F][0-9a-fA-F]{2}){2}").expect("the pattern is a constant")
});

/// The text as the standard would have it.
pub(super) fn repaired(text: &str) -> String {
    let indented_break = format!("\n{}", " ".repeat(MAX_DEPTH));
    with_quoted_values(text, |quoted| {
        let lines = quoted.replace("\r\n", "\n").replace("\r\\n", "\\n").replace('\r', "\n");
        let indented = lines.replace('\n', &indented_break);
        if !quoted.starts_with('"') {
            return indented;
        }
        let character = |pair: &Captures| {
            serde_json::from_str(&format!("\"{}\"", &pair[0]))
                .unwrap_or_else(|_| pair[0].to_owned())
        };
        SURROGATE_PAIR.replace_all(&indented, character).into_owned()
    })
}

/// The text with each quoted value blanked out, so that it parses and all else keeps its place.
pub(super) fn blanked(text: &str) -> String {
    with_quoted_values(text, |quoted| format!("'{}'", " ".repeat(quoted.len() - 2)))
}

fn with_quoted_values(text: &str, replacement: impl Fn(&str) -> String) -> String {
    let mut changed = String::with_capacity(text.len());
    let mut copied = 0;
    while let Some(quoted) = next_quoted_value(text, copied) {
        changed.push_str(&text[copied..quoted.start]);
        changed.push_str(&replacement(&text[quoted.clone()]));
        copied = quoted.end;
    }
    changed + &text[copied..]
}

/// Finds the next line whose first value is quoted, and returns that with its quotes.
fn next_quoted_value(text: &str, from: usize) -> Option<Range<usize>> {
    let mut line_start = from;
    for line in text[from..].split_inclusive('\n') {
        if let Some((key, value)) = line.split_once(": ")
            && value.starts_with(['"', '\''])
        {
            let start = line_start + key.len() + 2;
            return Some(start..start + quoted_length(&text[start..])?);
        }
        line_start += line.len();
    }
    None
}

/// The length of the quoted scalar that starts a text, quotes included.
pub(super) fn quoted_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let quote = *bytes.first()?;
    let mut at = 1;
    loop {
        match (*bytes.get(at)?, bytes.get(at + 1)) {
            (b'\\', _) if quote == b'"' => at += 2,
            (b'\'', Some(b'\'')) if quote == b'\'' => at += 2,
            (byte, _) if byte == quote => return Some(at + 1),
            _ => at += 1,
        }
    }
}
