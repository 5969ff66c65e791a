//! Text to words: splitting, folding and stemming. `browser/words.js` does the same, but for stemming.

use std::ops::Range;

use pagefind_stem::{Algorithm, Stemmer};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

pub(super) use crate::model::case::{fold, lower};

/// Chinese and Japanese have no spaces, so their words are single characters and pairs of neighbours.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    /// Gives both, to be found by either.
    Document,
    /// Gives single characters only where they stand alone.
    Query,
}

pub(super) fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{3005}' | '\u{3041}'..='\u{3096}' | '\u{309d}'..='\u{309f}' | '\u{30a1}'..='\u{30fa}')
        || matches!(c, '\u{30fc}'..='\u{30ff}' | '\u{3400}'..='\u{4dbf}' | '\u{4e00}'..='\u{9fff}')
        || matches!(c, '\u{f900}'..='\u{fad9}' | '\u{ff66}'..='\u{ff9d}' | '\u{20000}'..='\u{323af}')
}

pub(super) fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || !c.is_ascii() && is_combining_mark(c)
}

/// Calls `visit` with the bytes and the position of each word, and returns the count of positions.
pub(super) fn split(text: &str, side: Side, mut visit: impl FnMut(Range<usize>, u32)) -> u32 {
    let bytes = text.as_bytes();
    let char_at = |at: usize| text[at..].chars().next();
    let (mut at, mut position) = (0, 0);
    let mut unspaced_before: Option<Range<usize>> = None;
    while at < bytes.len() {
        if bytes[at].is_ascii() && !bytes[at].is_ascii_alphanumeric() {
            at += 1;
            continue;
        }
        let start = at;
        if let Some(first) = char_at(at).filter(|&c| is_unspaced(c)) {
            at += first.len_utf8();
            while let Some(mark) = char_at(at)
                .filter(|&c| is_combining_mark(c) || matches!(c, '\u{ff9e}' | '\u{ff9f}'))
            {
                at += mark.len_utf8();
            }
            let neighbour = unspaced_before.replace(start..at).filter(|before| before.end == start);
            if let Some(before) = &neighbour {
                visit(before.start..at, position - 1);
            }
            if side == Side::Document
                || neighbour.is_none() && !char_at(at).is_some_and(is_unspaced)
            {
                visit(start..at, position);
            }
            position += 1;
            continue;
        }
        loop {
            at += bytes[at..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
            match bytes.get(at).filter(|byte| !byte.is_ascii()).and_then(|_| char_at(at)) {
                Some(c) if is_word_character(c) && !is_unspaced(c) => at += c.len_utf8(),
                _ => break,
            }
        }
        if at == start {
            at = text.ceil_char_boundary(at + 1);
        } else {
            visit(start..at, position);
            position += 1;
        }
    }
    position
}

/// The stemmer for a language tag such as `pt-BR`, where there is one.
pub(super) fn stemmer(language: &str) -> Option<Stemmer> {
    use Algorithm as A;
    let algorithms = [
        ("ar", A::Arabic),
        ("ca", A::Catalan),
        ("da", A::Danish),
        ("de", A::German),
        ("el", A::Greek),
        ("en", A::English),
        ("es", A::Spanish),
        ("et", A::Estonian),
        ("eu", A::Basque),
        ("fi", A::Finnish),
        ("fr", A::French),
        ("ga", A::Irish),
        ("hi", A::Hindi),
        ("hu", A::Hungarian),
        ("hy", A::Armenian),
        ("id", A::Indonesian),
        ("it", A::Italian),
        ("lt", A::Lithuanian),
        ("nb", A::Norwegian),
        ("ne", A::Nepali),
        ("nl", A::Dutch),
        ("nn", A::Norwegian),
        ("no", A::Norwegian),
        ("pl", A::Polish),
        ("pt", A::Portuguese),
        ("ro", A::Romanian),
        ("ru", A::Russian),
        ("sr", A::Serbian),
        ("sv", A::Swedish),
        ("ta", A::Tamil),
        ("tr", A::Turkish),
        ("yi", A::Yiddish),
    ];
    let code = language.split(['-', '_']).next()?;
    algorithms
        .into_iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(code))
        .map(|(_, found)| Stemmer::create(found))
}

/// The folded stem of a word as written. Stemmers read accents, so folding comes last.
pub(super) fn stem(word: &str, stemmer: Option<&Stemmer>) -> String {
    match stemmer.filter(|_| word.len() <= 64 && !word.starts_with(is_unspaced)) {
        Some(stemmer) if word.is_ascii() => stemmer.stem(&word.to_ascii_lowercase()).into_owned(),
        Some(stemmer) => fold(&stemmer.stem(&word.nfc().collect::<String>().to_lowercase())),
        None => fold(word),
    }
}

/// What an English word may be without its ending, likeliest first. The browser has no stemmer, so this is how
/// a form that the site never uses finds the forms that it does.
pub(super) fn english_roots(word: &str) -> Vec<String> {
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
    let mut roots = Vec::new();
    for (ending, replacement) in ENDINGS {
        let Some(base) =
            word.strip_suffix(ending).filter(|base| word.is_ascii() && base.len() >= 3)
        else {
            continue;
        };
        roots.push([base, replacement].concat());
        if matches!((ending, replacement), ("ing" | "ed", ""))
            && base[..base.len() - 1].ends_with(&base[base.len() - 1..])
        {
            roots.push(base[..base.len() - 1].to_owned());
        }
    }
    roots
}

/// Other spellings of a lower-case word or phrase.
pub(super) fn alternates(text: &str) -> Vec<String> {
    // Each with the fewest letters that must precede it: `four` is not `for`.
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
    let swap_word = |from: &str, to: &str| {
        text.split(' ').map(|w| if w == from { to } else { w }).collect::<Vec<_>>().join(" ")
    };
    let mut found = vec![swap_word("and", "&"), swap_word("&", "and")];
    found.extend(["'", "’", "‘", ""].map(|apostrophe| text.replace(['\'', '’', '‘'], apostrophe)));
    for (british, american, least) in SPELLINGS.into_iter().filter(|_| text.is_ascii()) {
        for (from, to) in [(british, american), (american, british)] {
            found.extend(
                text.rfind(from)
                    .filter(|&at| at >= least)
                    .map(|at| [&text[..at], to, &text[at + from.len()..]].concat()),
            );
        }
    }
    found.retain(|other| other != text && !other.is_empty());
    found
}
