//! Comparing texts whatever their case and accents.
//!
//! `search/browser/words.js` has the same two functions, and must give the same results.

use unicode_normalization::UnicodeNormalization;

/// Letters that Unicode does not take apart, and how they are typed without them.
const PLAIN_SPELLINGS: [(char, &str); 7] =
    [('ß', "ss"), ('æ', "ae"), ('œ', "oe"), ('ø', "o"), ('ł', "l"), ('đ', "d"), ('ı', "i")];

/// Gives a text in lower case, in which a Greek word is the same wherever it ends.
pub(crate) fn lower(text: &str) -> String {
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.to_lowercase().replace('ς', "σ")
    }
}

/// Gives a text in lower case and without accents.
pub(crate) fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }

    let bare: String = text.nfkd().filter(|&c| !is_accent(c)).nfc().collect();
    let mut folded = lower(&bare);
    for (letter, plain) in PLAIN_SPELLINGS {
        if folded.contains(letter) {
            folded = folded.replace(letter, plain);
        }
    }
    folded
}

/// Says whether a mark is one that people leave out when they type: a European accent or an
/// Arabic vowel. Other scripts' marks tell words apart.
fn is_accent(c: char) -> bool {
    matches!(c, '\u{300}'..='\u{36f}' | '\u{64b}'..='\u{652}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_evens_out_case_and_accents() {
        let cases = [
            ("Père", "pere"),
            ("STRAẞE", "strasse"),
            ("İstanbul", "istanbul"),
            ("ΟΔΟΣ", "οδοσ"),
            ("ﬁne", "fine"),
            ("مَكْتَبَة", "مكتبة"),
            ("ガイド", "ガイド"),
        ];
        for (text, folded) in cases {
            assert_eq!(fold(text), folded);
        }
    }
}
