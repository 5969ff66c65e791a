//! The JSON of an index's files, in the same bytes as serde_json gives.
//!
//! That looks at every byte of a text by itself. These files are nearly all text, and little of it
//! needs escaping.

use serde::Serialize;

use crate::model::Value;

/// Something that a file of the index holds.
pub(super) trait Json {
    fn push_to(&self, json: &mut Vec<u8>);
}

/// A value that is too small or too rare for its speed to matter.
pub(super) struct ViaSerde<T>(pub T);

impl<T: Serialize> Json for ViaSerde<T> {
    fn push_to(&self, json: &mut Vec<u8>) {
        // Writing to memory cannot fail, and every key is text.
        let _ = serde_json::to_writer(json, &self.0);
    }
}

impl Json for &str {
    fn push_to(&self, json: &mut Vec<u8>) {
        // Without an early exit, the compiler tests many bytes at once.
        let is_special = |byte: u8| (byte < b' ') | (byte == b'"') | (byte == b'\\');
        if self.bytes().fold(false, |any, byte| any | is_special(byte)) {
            return ViaSerde(self).push_to(json);
        }
        json.push(b'"');
        json.extend_from_slice(self.as_bytes());
        json.push(b'"');
    }
}

impl Json for &Value {
    fn push_to(&self, json: &mut Vec<u8>) {
        match self.as_str() {
            Some(text) => text.push_to(json),
            None => ViaSerde(self).push_to(json),
        }
    }
}

impl<T: Json> Json for Option<T> {
    fn push_to(&self, json: &mut Vec<u8>) {
        match self {
            Some(value) => value.push_to(json),
            None => json.extend_from_slice(b"null"),
        }
    }
}

impl<T: Json> Json for [T] {
    fn push_to(&self, json: &mut Vec<u8>) {
        json.push(b'[');
        for (at, item) in self.iter().enumerate() {
            if at > 0 {
                json.push(b',');
            }
            item.push_to(json);
        }
        json.push(b']');
    }
}
