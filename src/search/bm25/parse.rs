//! A query's words, "phrases", +required and -excluded parts. `browser/parse.js` does the same.

use crate::model::case::fold;
use crate::search::names::{self, NameFinder};
use crate::search::settings::QueryMode;
use crate::search::words::{self, Side};

const MAX_WORDS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::search) enum Sign {
    Optional,
    Required,
    Excluded,
}

/// What stands between spaces or inside quotes.
pub(in crate::search) struct Piece {
    pub sign: Sign,
    pub text: String,
    pub is_quoted: bool,
}

/// One word, or a phrase, which is never optional.
#[derive(Clone, Debug)]
pub(in crate::search) struct Part {
    pub sign: Sign,
    pub words: Vec<Word>,
    /// It ends the query and may be half typed.
    pub is_open: bool,
    /// It is a stop word or too short, in a query that has better words.
    pub is_noise: bool,
}

#[derive(Clone, Debug)]
pub(in crate::search) struct Word {
    pub spelling: String,
    pub folded: String,
    /// Its place in its piece.
    pub position: u32,
    /// The names that begin with it.
    pub names: Vec<String>,
}

pub(in crate::search) fn pieces(query: &str, mode: QueryMode) -> Vec<Piece> {
    let text = query.replace(['“', '”', '„'], "\"");
    match mode {
        QueryMode::Boolean => signed_pieces(&text),
        QueryMode::Words => vec![Piece { sign: Sign::Optional, text, is_quoted: false }],
        QueryMode::Whole => vec![Piece { sign: Sign::Required, text, is_quoted: true }],
    }
}

fn signed_pieces(query: &str) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut rest = query.trim_start();
    while !rest.is_empty() {
        let (mut sign, unsigned) = match rest.split_at_checked(1) {
            Some(("+", unsigned)) => (Sign::Required, unsigned),
            // `--force` is an option that somebody is looking for.
            Some(("-", unsigned)) if !unsigned.starts_with('-') => (Sign::Excluded, unsigned),
            _ => (Sign::Optional, rest),
        };

        let quoted = unsigned.strip_prefix('"').and_then(|inner| inner.split_once('"'));
        if quoted.is_some() && sign == Sign::Optional {
            sign = Sign::Required;
        }
        let end = unsigned.find(char::is_whitespace).unwrap_or(unsigned.len());
        let (text, after) = quoted.unwrap_or(unsigned.split_at(end));

        pieces.push(Piece { sign, text: text.to_owned(), is_quoted: quoted.is_some() });
        rest = after.trim_start();
    }
    pieces
}

pub(in crate::search) fn parts(
    pieces: &[Piece],
    least_characters: usize,
    stop_words: &[String],
) -> Vec<Part> {
    let mut parts = Vec::new();
    let mut room = MAX_WORDS;
    for Piece { sign, text, .. } in pieces {
        let mut words = words_of(text);
        words.truncate(room);
        room -= words.len();

        if *sign == Sign::Optional {
            for word in words {
                let is_short = word.folded.chars().count() < least_characters
                    && !word.folded.starts_with(words::is_unspaced);
                let is_noise = is_short || stop_words.contains(&word.folded);
                parts.push(Part { sign: *sign, words: vec![word], is_open: false, is_noise });
            }
        } else if !words.is_empty() {
            parts.push(Part { sign: *sign, words, is_open: false, is_noise: false });
        }
    }

    if let Some(last) = parts.last_mut() {
        last.is_open = last.sign == Sign::Optional;
    }
    if parts.iter().all(|part| part.is_noise || part.sign == Sign::Excluded) {
        for part in &mut parts {
            part.is_noise = false;
        }
    }
    parts
}

fn words_of(text: &str) -> Vec<Word> {
    let mut found = Vec::new();
    let mut finder = NameFinder::default();
    words::split(text, Side::Query, |span, position| {
        let names = finder.name_at(text, &span).into_iter().flat_map(names::with_steps);
        let names = names.map(str::to_ascii_lowercase).collect();
        let spelling = &text[span];
        found.push(Word { spelling: spelling.to_owned(), folded: fold(spelling), position, names });
    });
    found
}
