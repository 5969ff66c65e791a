//! Bytes to text: the one place that knows about byte-order marks and code pages.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::Diagnostic;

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
    let (mut sound, mut broken) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        broken += chunk.invalid().len();
    }
    if sound >= broken * 2 {
        return (UTF_8, false);
    }
    // Accented letters that stand alone among ASCII ones are too little to tell Western code pages apart.
    let in_runs = bytes.windows(3).filter(|run| run.iter().all(|byte| !byte.is_ascii())).count();
    if in_runs == 0 && broken < 20 {
        return (WINDOWS_1252, true);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, false);
    (detector.guess(None, Utf8Detection::Deny), true)
}

/// The text of a file, and a warning where its encoding had to be guessed or some bytes fit none.
pub(crate) fn decode(bytes: Vec<u8>) -> (String, Option<Diagnostic>) {
    let (text, warning) = characters(bytes);
    // The classic Mac OS, and Excel after it, end lines with a carriage return alone.
    (
        if text.contains('\n') || !text.contains('\r') { text } else { text.replace('\r', "\n") },
        warning,
    )
}

fn characters(bytes: Vec<u8>) -> (String, Option<Diagnostic>) {
    let bytes = match String::from_utf8(bytes) {
        Ok(text)
            if !text.starts_with('\u{feff}') && !text.bytes().take(2).any(|byte| byte == 0) =>
        {
            return (text, None);
        }
        Ok(text) => text.into_bytes(),
        Err(error) => error.into_bytes(),
    };
    let (encoding, is_guess) = detect_encoding(&bytes);
    let (text, _, has_errors) = encoding.decode(&bytes);
    let warning = (is_guess || has_errors).then(|| {
        let first = text
            .find(|c: char| if is_guess { !c.is_ascii() } else { c == '\u{fffd}' })
            .unwrap_or(0);
        let message = match is_guess {
            true => format!("this file is not UTF-8; it was read as {}", encoding.name()),
            false => {
                format!("some bytes are not valid {}; they were read as \u{fffd}", encoding.name())
            }
        };
        Diagnostic::warning(message)
            .at(&text, first..first + 1)
            .with_hint("check the text and save the file as UTF-8")
    });
    (text.into_owned(), warning)
}
