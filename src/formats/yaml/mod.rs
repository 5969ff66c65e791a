//! YAML, read so that text which merely looks like a number or a boolean stays text.
//!
//! [`parse_simple`] takes the flat files that most comments are. [`parse`] takes any other, and
//! tries again after [`repair`] where an older library wrote what the standard forbids.

mod load;
mod repair;
mod simple;
mod spans;
mod write;

pub(crate) use simple::parse_simple;
pub(super) use spans::spans;
pub(super) use write::spelt;
pub(crate) use write::write_yaml_entry;

use crate::diagnostic::Result;
use crate::model::Value;

/// Which unquoted scalars are given a type.
#[derive(Clone, Copy)]
pub(crate) struct Typing {
    /// Keys whose values are text whatever they look like.
    pub is_text: fn(&str) -> bool,
    /// Whether `4.50` stays text because the number would print as `4.5`.
    pub keeps_spelling: bool,
}

impl Typing {
    pub(crate) const DATA: Self = Self { is_text: |_| false, keeps_spelling: false };

    /// The value of an unquoted scalar, which stands under `key`.
    pub(super) fn scalar(self, text: &str, key: Option<&str>) -> Value {
        let typed = match text {
            "" | "~" => return Value::Null,
            "null" | "Null" | "NULL" => Some(Value::Null),
            "true" | "True" | "TRUE" => Some(true.into()),
            "false" | "False" | "FALSE" => Some(false.into()),
            _ => self.number(text),
        };
        match typed {
            Some(value) if !key.is_some_and(self.is_text) => value,
            _ => text.into(),
        }
    }

    fn number(self, text: &str) -> Option<Value> {
        if !text.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
            return None;
        }
        let number: serde_json::Number = text.parse().ok()?;
        let is_decimal = !self.keeps_spelling && text.contains('.') && !text.contains(['e', 'E']);
        (is_decimal || number.to_string() == text).then_some(Value::Number(number))
    }
}

/// Parses any YAML. Several documents become a list.
pub(super) fn parse(text: &str, typing: Typing) -> Result<Value> {
    match load::load(text, typing) {
        Ok(value) => Ok(value),
        Err(fault) => load::load(&repair::repaired(text), typing).map_err(|_| fault),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn what_older_libraries_write_is_read() {
        let cases = [
            ("a: \"one\ntwo\"\nb: 1", json!({ "a": "one two", "b": 1 })),
            ("a: \"one\r\\ntwo\r\\n  three\"", json!({ "a": "one\ntwo\n  three" })),
            ("- a: 'one\ntwo'", json!([{ "a": "one two" }])),
            ("a: \"\\ud83d\\udc4d\"", json!({ "a": "👍" })),
            ("a: !binary w6k=", json!({ "a": "é" })),
            ("---\na: 007\n---\n", json!({ "a": "007" })),
            ("base: &b {x: 1}\nown:\n  <<: *b", json!({ "base": { "x": 1 }, "own": { "x": 1 } })),
        ];
        for (text, expected) in cases {
            assert_eq!(parse(text, Typing::DATA), Ok(expected), "{text}");
        }
    }

    #[test]
    fn the_quick_reader_agrees_with_the_full_one_or_declines() {
        let taken = [
            "a: 1\nb: two words\nc: \"x\\ny\"\nd: 'it''s'\n",
            "---\n_id: 0x1f\nreply:\nurl: /a/b\n\n",
            "a: true\r\nb: é\r\n",
        ];
        for text in taken {
            let quick = parse_simple(text, Typing::DATA).expect(text);
            assert_eq!(Ok(quick.into_iter().collect()), parse(text, Typing::DATA), "{text}");
        }
        for text in ["a: b # c", "a: 'x' 'y'", "a:\n  b: 1", "a: [1]", "a: 1\na: 2", "a: b\n  c"] {
            assert!(parse_simple(text, Typing::DATA).is_none(), "{text}");
        }
    }
}
