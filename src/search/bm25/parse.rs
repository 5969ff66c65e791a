//! A query's words, "phrases", +required and -excluded parts.

use crate::search::settings::QueryMode;
use crate::search::words::{self, Side};

const MAX_WORDS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::search) enum Sign {
    Optional,
    Required,
    Excluded,
}

/// One word, or a phrase, which is never optional.
#[derive(Clone, Debug)]
pub(in crate::search) struct Part {
    pub sign: Sign,
    /// Each with its position in the phrase.
    pub words: Vec<(String, u32)>,
    /// It ends the query and may be half typed.
    pub is_open: bool,
}

pub(in crate::search) fn parse(
    query: &str,
    mode: QueryMode,
    least_characters: usize,
    stop_words: &[String],
    spell: impl Fn(&str) -> String,
) -> Vec<Part> {
    let query = query.replace(['“', '”', '„'], "\"");
    let pieces = match mode {
        QueryMode::Boolean => pieces(&query),
        QueryMode::Words => vec![(Sign::Optional, query.as_str())],
        QueryMode::Whole => vec![(Sign::Required, query.as_str())],
    };
    let mut parts = Vec::new();
    let mut room = MAX_WORDS;
    for (sign, text) in pieces {
        let mut found = Vec::new();
        words::split(text, Side::Query, |span, position| {
            found.push((spell(&text[span]), position))
        });
        found.truncate(room);
        room -= found.len();
        match sign {
            Sign::Optional => parts.extend(found.into_iter().map(|word| Part {
                sign,
                words: vec![word],
                is_open: false,
            })),
            _ if found.is_empty() => {}
            _ => parts.push(Part { sign, words: found, is_open: false }),
        }
    }
    if let Some(last) = parts.last_mut() {
        last.is_open = last.sign == Sign::Optional;
    }
    let is_noise = |part: &Part| {
        let word = &part.words[0].0;
        let is_short =
            word.chars().count() < least_characters && !word.starts_with(words::is_unspaced);
        part.sign == Sign::Optional && (is_short || stop_words.contains(word))
    };
    if parts.iter().any(|part| part.sign != Sign::Excluded && !is_noise(part)) {
        parts.retain(|part| !is_noise(part));
    }
    parts
}

fn pieces(query: &str) -> Vec<(Sign, &str)> {
    let mut pieces = Vec::new();
    let mut rest = query.trim_start();
    while !rest.is_empty() {
        let (sign, unsigned) = match rest.split_at_checked(1) {
            Some(("+", unsigned)) => (Sign::Required, unsigned),
            // `--force` is an option that somebody is looking for.
            Some(("-", unsigned)) if !unsigned.starts_with('-') => (Sign::Excluded, unsigned),
            _ => (Sign::Optional, rest),
        };
        let quoted = unsigned.strip_prefix('"').and_then(|inner| inner.split_once('"'));
        let (text, after) = quoted.unwrap_or_else(|| {
            unsigned.split_at(unsigned.find(char::is_whitespace).unwrap_or(unsigned.len()))
        });
        pieces.push((
            if quoted.is_some() && sign == Sign::Optional { Sign::Required } else { sign },
            text,
        ));
        rest = after.trim_start();
    }
    pieces
}
