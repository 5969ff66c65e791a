//! The names that programmers write: `temp_buffers`, `os.path.join`, `--force`, `C++`, `sendRaw`.
//!
//! Signs part words, so a name is found by its parts anyway. These functions let it be found as it
//! is typed too, and give the parts of one in camel case. `browser/words.js` does the same.

use std::ops::Range;

use super::words::is_word_character;

/// Finds the names of one text, as it is shown the text's words in their order.
#[derive(Default)]
pub(super) struct NameFinder {
    /// Where the latest name ends.
    end: usize,
}

impl NameFinder {
    /// Gives the name that begins with a word, if one does.
    #[inline]
    pub(super) fn name_at<'a>(&mut self, text: &'a str, word: &Range<usize>) -> Option<&'a str> {
        if word.start < self.end {
            return None;
        }
        // Nearly every word of prose is ruled out here.
        let bytes = text.as_bytes();
        let may_go_on = match bytes[word.end..] {
            [b'-' | b'.' | b':', b' ', ..] => false,
            [b'_' | b'-' | b'.' | b':' | b'+' | b'#', ..] => true,
            _ => false,
        };
        if !may_go_on && !matches!(bytes[..word.start].last(), Some(b'_' | b'-')) {
            return None;
        }
        if !bytes[word.clone()].is_ascii() {
            return None;
        }

        let name = start_of_name(text, word.start)..end_of_name(bytes, word.end);
        if name == *word {
            return None;
        }
        self.end = name.end;
        Some(&text[name])
    }
}

fn is_name_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

/// Goes back over the underscores before a word, and the one or two dashes of an option.
fn start_of_name(text: &str, word_start: usize) -> usize {
    let with_dashes = text[..word_start].trim_end_matches('_');
    let before = with_dashes.trim_end_matches('-');
    let is_option = with_dashes.len() - before.len() <= 2 && !before.ends_with(is_word_character);
    if is_option { before.len() } else { with_dashes.len() }
}

/// Goes on over what is joined to a word, and a closing `++` or `#`.
fn end_of_name(bytes: &[u8], word_end: usize) -> usize {
    let mut end = word_end;
    loop {
        end += bytes[end..].iter().take_while(|byte| is_name_byte(byte)).count();
        match &bytes[end..] {
            [b'-' | b'.', next, ..] if is_name_byte(next) => end += 1,
            [b':', b':', next, ..] if is_name_byte(next) => end += 2,
            [b'+', b'+', rest @ ..] | [b'#', rest @ ..]
                if !rest.first().is_some_and(is_name_byte) =>
            {
                return bytes.len() - rest.len();
            }
            _ => return end,
        }
    }
}

/// Gives a name and, if it is a path such as `pg_catalog.pg_class`, its steps that are names too.
pub(super) fn with_steps(name: &str) -> impl Iterator<Item = &str> {
    let steps = name.split(['.', ':']).filter(|step| step.len() < name.len() && has_sign(step));
    std::iter::once(name).chain(steps)
}

pub(super) fn has_sign(word: &str) -> bool {
    word.contains(['_', '-', '.', ':', '+', '#'])
}

/// Gives the parts of a word in camel case, and none of any other word.
pub(super) fn camel_parts(word: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    let bytes = word.as_bytes();
    let mut start = 0;
    for at in 1..bytes.len() {
        let starts_part = match bytes[at - 1..] {
            [b'a'..=b'z', b'A'..=b'Z', ..] => true,
            // As in `XMLParser` and `Utf8Error`, but not `URLs`.
            [b'A'..=b'Z' | b'0'..=b'9', b'A'..=b'Z', b'a'..=b'z', b'a'..=b'z', ..] => true,
            _ => false,
        };
        if starts_part {
            parts.push(&word[start..at]);
            start = at;
        }
    }
    if start > 0 {
        parts.push(&word[start..]);
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::words::{self, Side};

    #[test]
    fn names_are_found_with_their_signs() {
        let cases = [
            ("Set temp_buffers. Then stop.", "temp_buffers"),
            ("os.path.join(a) and std::fs::read_dir", "os.path.join std::fs::read_dir read_dir"),
            ("gcc -Werror --keep-warm=yes", "-Werror --keep-warm"),
            ("C, C++ or C#; page#top; a++b", "C++ C#"),
            ("x.__init__()", "x.__init__ __init__"),
            ("version 2.5", "2.5"),
            ("wait---no, wait--no, peut-être, note: so", ""),
        ];
        for (text, expected) in cases {
            let mut finder = NameFinder::default();
            let mut found = Vec::new();
            words::split(text, Side::Document, |word, _| {
                found.extend(finder.name_at(text, &word).into_iter().flat_map(with_steps));
            });
            assert_eq!(found.join(" "), expected);
        }
    }

    #[test]
    fn camel_case_is_taken_apart() {
        let cases = [
            ("sendRawParcel", "send Raw Parcel"),
            ("XMLParser", "XML Parser"),
            ("Utf8Error", "Utf8 Error"),
            ("getURL", "get URL"),
            ("URLs", ""),
            ("Plain", ""),
        ];
        for (word, parts) in cases {
            assert_eq!(camel_parts(word).join(" "), parts);
        }
    }
}
