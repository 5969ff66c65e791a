//! A query as Comb reads it.

use indexmap::IndexSet;

use crate::model::case::{fold, lower};
use crate::search::language::{alternates, english_roots};
use crate::search::settings::{QueryMode, Settings};
use crate::search::snippet::Needles;
use crate::search::words::{self, Side};

const KEPT_SIGNS: &str = "_-.:+\\/@&'’‘";

#[derive(Default)]
pub(super) struct Chunks {
    /// The words and phrases that earn points.
    pub scored: IndexSet<String>,
    required: Vec<String>,
    disallowed: Vec<String>,
}

/// Gives a query without the characters that Comb ignores.
pub(in crate::search) fn clean(query: &str) -> String {
    let mut kept = query.to_owned();
    kept.retain(|c| words::is_word_character(c) || c.is_whitespace() || KEPT_SIGNS.contains(c));
    single_spaced(&kept)
}

/// Gives a field as Comb compares it.
pub(super) fn comparable(text: &str) -> String {
    single_spaced(&lower(text))
}

fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Chunks {
    pub(super) fn of(query: &str, settings: &Settings) -> Self {
        let full = lower(&clean(query));
        let mut chunks = Self::default();
        match settings.query_mode {
            QueryMode::Whole => {}
            QueryMode::Words => chunks.scored.extend(full.split(' ').map(String::from)),
            QueryMode::Boolean => chunks.add_signed_words(&full, settings.min_word_characters),
        }
        if settings.include_full_query || settings.query_mode == QueryMode::Whole {
            chunks.scored.insert(full);
        }

        let is_wanted = |word: &String| !word.is_empty() && !settings.stop_words.contains(word);
        chunks.scored.retain(is_wanted);
        chunks.required.retain(is_wanted);
        chunks.disallowed.retain(is_wanted);

        chunks.add_other_forms(settings);
        chunks
    }

    fn add_signed_words(&mut self, query: &str, least_characters: usize) {
        for word in query.split(' ') {
            let length = word.chars().count();
            match word.split_at_checked(1) {
                Some(("-", rest)) if length > least_characters => self.disallowed.push(rest.into()),
                Some(("+", rest)) if length > least_characters => self.required.push(rest.into()),
                _ if length >= least_characters => {
                    self.scored.insert(word.into());
                }
                _ => {}
            }
        }
        if self.scored.is_empty() {
            self.scored.extend(self.required.iter().cloned());
        }
    }

    fn add_other_forms(&mut self, settings: &Settings) {
        for chunk in self.scored.clone() {
            if settings.use_alternates {
                self.scored.extend(alternates(&chunk));
            }
            if settings.use_stemming && !chunk.contains(' ') {
                // A chunk matches inside words, so the shortest root finds every form.
                self.scored.extend(english_roots(&chunk).into_iter().min_by_key(String::len));
            }
        }
    }

    /// Says whether a record's fields hold every required word and no disallowed one.
    pub(super) fn allow(&self, fields: &[String]) -> bool {
        let occurs = |word: &String| fields.iter().any(|text| text.contains(word));
        self.required.iter().all(occurs) && !self.disallowed.iter().any(occurs)
    }

    /// Gives the words to mark: those of the phrases only where no word is a chunk of its own.
    pub(super) fn needles(&self) -> Needles {
        let has_words = self.scored.iter().any(|chunk| !chunk.contains(' '));
        let marked = self.scored.iter().filter(|chunk| !has_words || !chunk.contains(' '));

        let mut needles = Needles { words: Vec::new(), match_inside: true };
        for chunk in marked.chain(&self.required) {
            words::split(chunk, Side::Query, |span, _| needles.words.push(fold(&chunk[span])));
        }
        needles
    }
}
