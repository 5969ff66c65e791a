//! The quick way through a file in which every line is `key: scalar`.

use super::Typing;
use crate::model::{Entries, Value};

/// Looking for a repeated key takes the square of their count.
const MAX_KEYS: usize = 40;

/// Reads a flat file several times faster than the full parser. Any other is `None`.
pub(crate) fn parse_simple(text: &str, typing: Typing) -> Option<Entries> {
    let mut entries = Entries::with_capacity(8);
    for line in text.strip_prefix("---\n").unwrap_or(text).lines() {
        if line.is_empty() {
            continue;
        }
        let key_length =
            line.bytes().position(|byte| !byte.is_ascii_alphanumeric() && byte != b'_')?;
        let (key, rest) = line.split_at(key_length);
        let is_repeated = entries.iter().any(|(known, _)| known == key);
        if key.is_empty() || is_repeated || entries.len() > MAX_KEYS {
            return None;
        }
        let value = match rest {
            ":" | ": " => Value::Null,
            _ => scalar(rest.strip_prefix(": ")?, key, typing)?,
        };
        entries.push((key.to_owned(), value));
    }
    Some(entries)
}

fn scalar(text: &str, key: &str, typing: Typing) -> Option<Value> {
    if text.starts_with('"') {
        return serde_json::from_str(text).ok().map(Value::String);
    }
    if text.contains(char::is_control) {
        return None;
    }
    if let Some(quoted) = text.strip_prefix('\'') {
        let inner = quoted.strip_suffix('\'')?;
        let is_one_scalar = inner.split("''").all(|piece| !piece.contains('\''));
        return is_one_scalar.then(|| inner.replace("''", "'").into());
    }
    let starts_plainly = text.starts_with(|c: char| c.is_alphanumeric() || c == '/');
    let ends_early = text.ends_with([' ', ':']) || text.contains(": ") || text.contains(" #");
    (starts_plainly && !ends_early).then(|| typing.scalar(text, Some(key)))
}
