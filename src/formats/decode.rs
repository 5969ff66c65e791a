//! Bytes to text and back: the one place that knows about byte-order marks and code pages.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::{Diagnostic, Result};

/// The encoding of a file that starts with `bytes`, and whether that is only a guess.
pub(crate) fn detect_encoding(bytes: &[u8]) -> (&'static Encoding, bool) {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return (encoding, false);
    }
    match bytes {
        [1..=127, 0, 1..=127, 0, ..] => return (UTF_16LE, false),
        [0, 1..=127, 0, 1..=127, ..] => return (UTF_16BE, false),
        _ => {}
    }

    // A few broken bytes, or a character cut off at the end, do not make a UTF-8 file a legacy one.
    let mut sound = 0;
    let mut broken = 0;
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        broken += chunk.invalid().len();
    }
    if sound >= broken * 2 {
        return (UTF_8, false);
    }

    // Accented letters alone among ASCII ones are too little to tell Western code pages apart.
    let has_runs = bytes.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii()));
    if !has_runs && broken < 20 {
        return (WINDOWS_1252, true);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, false);
    (detector.guess(None, Utf8Detection::Deny), true)
}

/// The text of a file, and a warning where its encoding had to be guessed or some bytes fit none.
pub(crate) fn decode(bytes: Vec<u8>) -> (String, Option<Diagnostic>) {
    let (text, warning) = characters(bytes);
    if ends_lines_with_returns(&text) {
        (text.replace('\r', "\n"), warning)
    } else {
        (text, warning)
    }
}

/// The classic Mac OS, and Excel after it, end lines with a carriage return alone.
fn ends_lines_with_returns(text: &str) -> bool {
    let has = |byte| memchr::memchr(byte, text.as_bytes()).is_some();
    !has(b'\n') && has(b'\r')
}

fn characters(bytes: Vec<u8>) -> (String, Option<Diagnostic>) {
    let is_plain =
        |text: &str| !text.starts_with('\u{feff}') && !text.bytes().take(2).any(|byte| byte == 0);
    let bytes = match String::from_utf8(bytes) {
        Ok(text) if is_plain(&text) => return (text, None),
        Ok(text) => text.into_bytes(),
        Err(error) => error.into_bytes(),
    };

    let (encoding, is_guess) = detect_encoding(&bytes);
    let (text, _, has_errors) = encoding.decode(&bytes);
    let name = encoding.name();
    let (message, first) = if is_guess {
        (
            format!("this file is not UTF-8; it was read as {name}"),
            text.find(|c: char| !c.is_ascii()),
        )
    } else if has_errors {
        (
            format!("some bytes are not valid {name}; they were read as \u{fffd}"),
            text.find('\u{fffd}'),
        )
    } else {
        return (text.into_owned(), None);
    };
    let first = first.unwrap_or(0);
    let warning = Diagnostic::warning(message)
        .at(&text, first..first + 1)
        .with_hint("check the text and save the file as UTF-8");
    (text.into_owned(), Some(warning))
}

/// A file's text, and how it was saved, so that a changed text can be saved in the same way.
pub(crate) struct Saved {
    pub text: String,
    encoding: &'static Encoding,
    is_guess: bool,
    byte_order_mark: Vec<u8>,
    has_returns: bool,
}

impl Saved {
    /// Fails for a file that would not come out the same even with no change.
    pub(crate) fn open(bytes: &[u8]) -> Result<Self> {
        let (encoding, is_guess) = detect_encoding(bytes);
        let mark_length = Encoding::for_bom(bytes).map_or(0, |(_, length)| length);
        let (text, _) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
        let has_returns = ends_lines_with_returns(&text);
        let saved = Self {
            text: if has_returns { text.replace('\r', "\n") } else { text.into_owned() },
            encoding,
            is_guess,
            byte_order_mark: bytes[..mark_length].to_vec(),
            has_returns,
        };
        if saved.bytes_of(&saved.text).ok().as_deref() != Some(bytes) {
            return Err(refusal());
        }
        Ok(saved)
    }

    /// The bytes of a changed text.
    pub(crate) fn bytes_of(&self, text: &str) -> Result<Vec<u8>> {
        // In a code page that is only guessed, a new letter might be saved as another.
        let is_new_letter = |c: char| !c.is_ascii() && !self.text.contains(c);
        if self.is_guess && text.chars().any(is_new_letter) {
            return Err(refusal());
        }
        let text = if self.has_returns { text.replace('\n', "\r") } else { text.to_owned() };
        let mut bytes = self.byte_order_mark.clone();
        if self.encoding == UTF_16LE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
        } else if self.encoding == UTF_16BE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
        } else {
            bytes.extend_from_slice(&self.encoding.encode(&text).0);
        }
        Ok(bytes)
    }
}

fn refusal() -> Diagnostic {
    Diagnostic::new("this file is not valid UTF-8, and changing it could garble its text")
        .with_hint("check the text, save the file as UTF-8, and try again")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_changed_text_is_saved_as_the_old_one_was() {
        let cases: [(&[u8], &[u8]); 4] = [
            (b"\xef\xbb\xbfa\n", b"\xef\xbb\xbfb\n"),
            (b"\xff\xfea\0\n\0", b"\xff\xfeb\0\n\0"),
            (b"a \xea\x9c\r\n", b"b \xea\x9c\r\n"),
            (b"a\rc\r", b"b\rc\r"),
        ];
        for (old, new) in cases {
            let saved = Saved::open(old).unwrap();
            assert_eq!(saved.bytes_of(&saved.text.replace('a', "b")).unwrap(), new);
        }
    }

    #[test]
    fn what_could_be_garbled_is_refused() {
        assert!(Saved::open(b"\xc3\xa9\xc3\xa9 \xff").is_err());
        assert!(Saved::open(b"a \xea").unwrap().bytes_of("é").is_err());
    }
}
