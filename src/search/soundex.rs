//! Soundex as PHP computes it: H and W part equal codes as vowels do.

use indexmap::IndexSet;

/// The code of each letter from A to Z; `0` is none.
const CODES: &[u8; 26] = b"01230120022455012623010202";

/// Gives the distinct codes of the words of a text, but for very short ones and those with a sign.
pub(crate) fn codes_in(text: &str) -> String {
    let mut codes = IndexSet::new();
    for word in text.split_whitespace() {
        if !word.starts_with(['+', '-']) && letters_of(word).count() > 2 {
            codes.insert(soundex(word));
        }
    }
    Vec::from_iter(codes).join(" ")
}

fn letters_of(word: &str) -> impl Iterator<Item = u8> {
    word.bytes().filter(u8::is_ascii_alphabetic).map(|letter| letter.to_ascii_uppercase())
}

fn soundex(word: &str) -> String {
    let mut code = String::new();
    let mut last = 0;
    for letter in letters_of(word) {
        let digit = CODES[usize::from(letter - b'A')];
        if code.is_empty() {
            code.push(letter.into());
        } else if digit != last && digit != b'0' && code.len() < 4 {
            code.push(digit.into());
        }
        last = digit;
    }
    if code.is_empty() { code } else { format!("{code:0<4}") }
}

#[cfg(test)]
#[test]
fn codes_are_those_of_php() {
    for case in crate::vectors::cases(include_str!("../../tests/vectors/soundex.json"), "") {
        assert_eq!(soundex(case["word"].as_str().unwrap()), case["code"], "{case}");
    }
}
