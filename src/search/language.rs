//! What search knows about languages: stems, function words and other spellings.
//!
//! `browser/language.js` has the same roots and spellings, but no stemmer.

use pagefind_stem::{Algorithm, Stemmer};
use unicode_normalization::UnicodeNormalization;

use super::words::is_unspaced;
use crate::model::case::fold;

/// A longer word is no word of any language.
const MAX_STEMMED_BYTES: usize = 64;

const FUNCTION_WORDS: &str = "a about also am an and any are as at be been being but by can could \
    did do does for from had has have how i if in into is it its may might must my of on or our \
    shall should so some such than that the their them then there these they this those to was we \
    were what when where which who whom why will with would you your";

/// English endings, each with what may have stood in its place.
const ENDINGS: [(&str, &str); 19] = [
    ("ies", "y"),
    ("ied", "y"),
    ("ies", "i"),
    ("ied", "i"),
    ("y", "i"),
    ("s", ""),
    ("es", ""),
    ("ing", ""),
    ("ing", "e"),
    ("ings", ""),
    ("ed", ""),
    ("ed", "e"),
    ("ly", ""),
    ("e", ""),
    ("ness", ""),
    ("ment", ""),
    ("ation", ""),
    ("ion", ""),
    ("ity", ""),
];

/// British and American spellings, and the fewest letters that must precede them: `four` is not
/// `for`.
const SPELLINGS: [(&str, &str, usize); 9] = [
    ("our", "or", 3),
    ("ise", "ize", 3),
    ("isa", "iza", 3),
    ("isi", "izi", 3),
    ("yse", "yze", 3),
    ("tre", "ter", 2),
    ("ogue", "og", 3),
    ("ence", "ense", 3),
    ("grey", "gray", 0),
];
const APOSTROPHES: [char; 3] = ['\'', '’', '‘'];

pub(super) fn is_english(language: &str) -> bool {
    language.starts_with("en")
}

/// Gives the words that say nothing about a subject. Only those of English are known.
pub(super) fn function_words(language: &str) -> Vec<String> {
    if !is_english(language) {
        return Vec::new();
    }
    FUNCTION_WORDS.split_whitespace().map(String::from).collect()
}

/// Gives the stemmer for a language tag such as `pt-BR`, where there is one.
pub(super) fn stemmer(language: &str) -> Option<Stemmer> {
    let code = language.split(['-', '_']).next()?.to_ascii_lowercase();
    let algorithm = match code.as_str() {
        "ar" => Algorithm::Arabic,
        "ca" => Algorithm::Catalan,
        "da" => Algorithm::Danish,
        "de" => Algorithm::German,
        "el" => Algorithm::Greek,
        "en" => Algorithm::English,
        "es" => Algorithm::Spanish,
        "et" => Algorithm::Estonian,
        "eu" => Algorithm::Basque,
        "fi" => Algorithm::Finnish,
        "fr" => Algorithm::French,
        "ga" => Algorithm::Irish,
        "hi" => Algorithm::Hindi,
        "hu" => Algorithm::Hungarian,
        "hy" => Algorithm::Armenian,
        "id" => Algorithm::Indonesian,
        "it" => Algorithm::Italian,
        "lt" => Algorithm::Lithuanian,
        "ne" => Algorithm::Nepali,
        "nl" => Algorithm::Dutch,
        "nb" | "nn" | "no" => Algorithm::Norwegian,
        "pl" => Algorithm::Polish,
        "pt" => Algorithm::Portuguese,
        "ro" => Algorithm::Romanian,
        "ru" => Algorithm::Russian,
        "sr" => Algorithm::Serbian,
        "sv" => Algorithm::Swedish,
        "ta" => Algorithm::Tamil,
        "tr" => Algorithm::Turkish,
        "yi" => Algorithm::Yiddish,
        _ => return None,
    };
    Some(Stemmer::create(algorithm))
}

/// Gives the folded stem of a word as written. Stemmers read accents, so folding comes last.
pub(super) fn stem(word: &str, stemmer: Option<&Stemmer>) -> String {
    let Some(stemmer) = stemmer else { return fold(word) };
    if word.len() > MAX_STEMMED_BYTES || word.starts_with(is_unspaced) {
        fold(word)
    } else if word.is_ascii() {
        stemmer.stem(&word.to_ascii_lowercase()).into_owned()
    } else {
        fold(&stemmer.stem(&word.nfc().collect::<String>().to_lowercase()))
    }
}

/// Guesses what an English word is without its ending, likeliest first.
///
/// The browser has no stemmer, so this is how a form that the site never uses finds those that it
/// does.
pub(super) fn english_roots(word: &str) -> Vec<String> {
    let mut roots = Vec::new();
    if !word.is_ascii() {
        return roots;
    }
    for (ending, replacement) in ENDINGS {
        let Some(base) = word.strip_suffix(ending).filter(|base| base.len() >= 3) else { continue };
        roots.push([base, replacement].concat());

        // As in `running`.
        let (shorter, last) = base.split_at(base.len() - 1);
        if matches!(ending, "ing" | "ed") && replacement.is_empty() && shorter.ends_with(last) {
            roots.push(shorter.to_owned());
        }
    }
    roots
}

/// Gives other spellings of a lower-case word or phrase.
pub(super) fn alternates(text: &str) -> Vec<String> {
    let mut found = vec![swap_word(text, "and", "&"), swap_word(text, "&", "and")];
    for apostrophe in ["'", "’", "‘", ""] {
        found.push(text.replace(APOSTROPHES, apostrophe));
    }
    if text.is_ascii() {
        for (british, american, least) in SPELLINGS {
            found.extend(swap_last(text, british, american, least));
            found.extend(swap_last(text, american, british, least));
        }
    }
    found.retain(|other| other != text && !other.is_empty());
    found
}

fn swap_word(text: &str, from: &str, to: &str) -> String {
    let words: Vec<_> = text.split(' ').map(|word| if word == from { to } else { word }).collect();
    words.join(" ")
}

/// Replaces the last `from` in a text, if at least `least` letters precede it.
fn swap_last(text: &str, from: &str, to: &str, least: usize) -> Option<String> {
    let at = text.rfind(from).filter(|&at| at >= least)?;
    Some([&text[..at], to, &text[at + from.len()..]].concat())
}
