//! Text to words. `browser/words.js` does the same.

use std::ops::Range;
use std::sync::LazyLock;

use unicode_normalization::char::is_combining_mark;

/// Whose words are wanted.
///
/// Chinese and Japanese have no spaces, so their words are single characters and pairs of them.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    /// Gives both, to be found by either.
    Document,
    /// Gives single characters only where they stand alone.
    Query,
}

/// Says whether a character is of a script that has no spaces between its words.
pub(super) fn is_unspaced(c: char) -> bool {
    let is_kana = matches!(c,
        '\u{3041}'..='\u{3096}'
        | '\u{309d}'..='\u{309f}'
        | '\u{30a1}'..='\u{30fa}'
        | '\u{30fc}'..='\u{30ff}'
        | '\u{ff66}'..='\u{ff9d}');
    let is_han = matches!(c,
        '\u{3005}'
        | '\u{3400}'..='\u{4dbf}'
        | '\u{4e00}'..='\u{9fff}'
        | '\u{f900}'..='\u{fad9}'
        | '\u{20000}'..='\u{323af}');
    is_kana || is_han
}

pub(super) fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || (!c.is_ascii() && is_combining_mark(c))
}

/// Calls `visit` with the bytes and the position of each word, and returns the count of positions.
pub(super) fn split(text: &str, side: Side, mut visit: impl FnMut(Range<usize>, u32)) -> u32 {
    let bytes = text.as_bytes();
    if text.is_ascii() {
        return split_ascii(bytes, visit);
    }

    let mut at = 0;
    let mut position = 0;
    let mut last_unspaced: Option<Range<usize>> = None;
    while at < bytes.len() {
        let start = at;
        if bytes[at].is_ascii() && !bytes[at].is_ascii_alphanumeric() {
            at += 1;
        } else if !bytes[at].is_ascii() && text[at..].starts_with(is_unspaced) {
            at = end_of_character(text, start);
            let neighbour = last_unspaced.replace(start..at).filter(|last| last.end == start);
            if let Some(neighbour) = &neighbour {
                visit(neighbour.start..at, position - 1);
            }
            let is_alone = neighbour.is_none() && !text[at..].starts_with(is_unspaced);
            if side == Side::Document || is_alone {
                visit(start..at, position);
            }
            position += 1;
        } else {
            at = end_of_word(text, start);
            if at > start {
                visit(start..at, position);
                position += 1;
            } else {
                at = text.ceil_char_boundary(at + 1);
            }
        }
    }
    position
}

/// Does the same with a bit for each byte, so that the processor need not guess where words end.
fn split_ascii(bytes: &[u8], mut visit: impl FnMut(Range<usize>, u32)) -> u32 {
    let mut position = 0;
    let mut word_start = None;
    for (offset, chunk) in (0..).step_by(64).zip(bytes.chunks(64)) {
        let in_words = bits_of_words(chunk);
        let mut edges = in_words ^ (in_words << 1 | u64::from(word_start.is_some()));
        while edges != 0 {
            let edge = offset + edges.trailing_zeros() as usize;
            edges &= edges - 1;
            if let Some(start) = word_start.take() {
                visit(start..edge, position);
                position += 1;
            } else {
                word_start = Some(edge);
            }
        }
    }

    // A last chunk that is full has no bit left for the end of its last word.
    if let Some(start) = word_start {
        visit(start..bytes.len(), position);
        position += 1;
    }
    position
}

/// Gives a bit for each of up to 64 bytes, the lowest first, which is set for a letter or digit.
fn bits_of_words(bytes: &[u8]) -> u64 {
    static IS_IN_WORD: LazyLock<[bool; 256]> =
        LazyLock::new(|| std::array::from_fn(|byte| (byte as u8).is_ascii_alphanumeric()));
    let is_in_word = &*IS_IN_WORD;
    bytes.iter().rev().fold(0, |bits, &byte| bits << 1 | u64::from(is_in_word[usize::from(byte)]))
}

/// Finds the end of the unspaced character at `start`, with the marks that belong to it.
fn end_of_character(text: &str, start: usize) -> usize {
    let after = &text[text.ceil_char_boundary(start + 1)..];
    let rest =
        after.trim_start_matches(|c| is_combining_mark(c) || matches!(c, '\u{ff9e}' | '\u{ff9f}'));
    text.len() - rest.len()
}

#[inline]
fn end_of_word(text: &str, start: usize) -> usize {
    let bytes = text.as_bytes();
    let mut at = start;
    loop {
        // Most words are ASCII, which needs no decoding.
        at += bytes[at..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        if bytes.get(at).is_none_or(u8::is_ascii) {
            return at;
        }
        match text[at..].chars().next() {
            Some(c) if is_word_character(c) && !is_unspaced(c) => at += c.len_utf8(),
            _ => return at,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ascii_is_split_as_any_text_is() {
        let words_of = |text: &str| {
            let mut found = Vec::new();
            let count = split(text, Side::Document, |span, position| found.push((span, position)));
            (found, count)
        };
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..1000 {
            let text: String = (0..length % 200).map(|_| random.char(' '..='~')).collect();
            assert_eq!(words_of(&text), words_of(&format!("{text}—")), "{text}");
        }
    }

    #[test]
    fn words_have_their_positions() {
        let cases = [
            ("It’s père-Noël!", Side::Document, "It:0 s:1 père:2 Noël:3"),
            ("a 東京都 b", Side::Document, "a:0 東:1 東京:1 京:2 京都:2 都:3 b:4"),
            ("東京都 猫", Side::Query, "東京:0 京都:1 猫:3"),
            ("🙂 —", Side::Query, ""),
        ];
        for (text, side, expected) in cases {
            let mut found = Vec::new();
            split(text, side, |span, position| found.push(format!("{}:{position}", &text[span])));
            assert_eq!(found.join(" "), expected);
        }
    }
}
