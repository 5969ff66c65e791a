//! Whether one text matches a query, by the rules of the BM25 index but without one.

use super::bm25::parse::{self, Part, Sign};
use super::language::{function_words, stem, stemmer};
use super::settings::QueryMode;
use super::words::{self, Side};
use crate::model::case::fold;

#[derive(Clone, Debug)]
pub(crate) struct Terms {
    language: String,
    phrases: Vec<Phrase>,
}

/// A part of the query, of one word or several.
#[derive(Clone, Debug)]
struct Phrase {
    part: Part,
    /// The stem of each word.
    stems: Vec<String>,
}

/// A word of the text.
struct Found {
    position: u32,
    folded: String,
    stem: String,
}

impl Terms {
    pub(crate) fn new(query: &str, language: &str) -> Self {
        let stemmer = stemmer(language);
        let pieces = parse::pieces(query, QueryMode::Boolean);
        let mut phrases = Vec::new();
        for part in parse::parts(&pieces, 1, &function_words(language)) {
            if !part.is_noise {
                let stems = part.words.iter().map(|word| stem(&word.spelling, stemmer.as_ref()));
                phrases.push(Phrase { stems: stems.collect(), part });
            }
        }
        Self { language: language.to_owned(), phrases }
    }

    pub(crate) fn matches(&self, text: &str) -> bool {
        let stemmer = stemmer(&self.language);
        let mut found = Vec::new();
        words::split(text, Side::Document, |span, position| {
            let word = &text[span];
            found.push(Found { position, folded: fold(word), stem: stem(word, stemmer.as_ref()) });
        });

        let mut has_a_word = false;
        for phrase in &self.phrases {
            match (phrase.part.sign, phrase.occurs_in(&found)) {
                (Sign::Excluded, true) | (Sign::Required, false) => return false,
                (_, occurs) => has_a_word |= occurs,
            }
        }
        has_a_word
    }
}

impl Phrase {
    fn occurs_in(&self, text: &[Found]) -> bool {
        text.iter().any(|first| self.starts_at(first.position, text))
    }

    fn starts_at(&self, start: u32, text: &[Found]) -> bool {
        let words = &self.part.words;
        words.iter().zip(&self.stems).all(|(word, stem)| {
            let position = start + word.position - words[0].position;
            let later = &text[text.partition_point(|found| found.position < position)..];
            let may_be_half_typed = self.part.is_open && word.folded.chars().count() > 1;
            later.iter().take_while(|found| found.position == position).any(|found| {
                found.folded == word.folded
                    || found.stem == *stem
                    || (may_be_half_typed && found.folded.starts_with(&word.folded))
            })
        })
    }
}
