//! Soundex as PHP computes it: H and W part equal codes as vowels do.

use indexmap::IndexSet;

/// The code of each letter from A to Z; `0` is none.
const CODES: &[u8; 26] = b"01230120022455012623010202";

fn soundex(word: &str) -> String {
    let mut code = String::new();
    let mut last = 0;
    for letter in
        word.bytes().filter(u8::is_ascii_alphabetic).map(|letter| letter.to_ascii_uppercase())
    {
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

/// The distinct codes of the words of a text, but for very short ones and those with a `+` or `-`.
pub(crate) fn codes_in(text: &str) -> String {
    let is_coded = |word: &&str| {
        !word.starts_with(['+', '-']) && word.bytes().filter(u8::is_ascii_alphabetic).count() > 2
    };
    let codes: IndexSet<String> = text.split_whitespace().filter(is_coded).map(soundex).collect();
    Vec::from_iter(codes).join(" ")
}

#[cfg(test)]
#[test]
fn codes_are_those_of_php() {
    for case in crate::vectors::cases(include_str!("../../tests/vectors/soundex.json"), "") {
        assert_eq!(soundex(case["word"].as_str().unwrap()), case["code"], "{case}");
    }
}
