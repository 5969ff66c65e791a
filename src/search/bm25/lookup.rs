//! From a word as typed to the stems that stand for it, by the site's own dictionary alone.

use super::Stems;
use super::invert::{Inverted, Word};
use crate::search::{Settings, words};

const MAX_COMPLETIONS: usize = 24;
/// Completions end once they occur about so often together, as a visitor downloads each occurrence. A word that the
/// site has is likelier to be whole, and gets a quarter of this.
const COMPLETION_BUDGET: u64 = 16_384;
/// Up to this size a typo is looked for in the whole dictionary; above it, among words that start alike.
const SMALL_DICTIONARY: usize = 10_000;

#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub completes: bool,
    pub corrects: bool,
}

#[derive(Default)]
pub(super) struct Meaning<'a> {
    pub stems: Stems<'a>,
    /// What to mark in a snippet.
    pub words: Vec<String>,
    pub correction: Option<String>,
}

impl<'a> Meaning<'a> {
    fn add(&mut self, word: &'a Word, weight: u64) {
        self.words.push(word.text.clone());
        for stem in &word.stems {
            if self.stems.iter().all(|(known, _)| known != stem) {
                self.stems.push((stem, weight));
                self.words.push(stem.clone());
            }
        }
    }
}

impl Inverted {
    fn starting_with(&self, start: &str) -> &[Word] {
        let rest = &self.words[self.words.partition_point(|word| word.text.as_str() < start)..];
        &rest[..rest.partition_point(|word| word.text.starts_with(start))]
    }

    fn word(&self, text: &str) -> Option<&Word> {
        self.starting_with(text).first().filter(|word| word.text == text)
    }

    pub(super) fn look_up(&self, typed: &str, reach: Reach, settings: &Settings) -> Meaning<'_> {
        let mut meaning = Meaning::default();
        let roots = if settings.use_stemming { self.roots(typed) } else { Vec::new() };
        let alternates =
            if settings.use_alternates { words::alternates(typed) } else { Vec::new() };
        let itself = self.word(typed).or_else(|| roots.iter().find_map(|root| self.word(root)));
        for word in itself.into_iter().chain(alternates.iter().filter_map(|other| self.word(other)))
        {
            meaning.add(word, 100);
        }
        let length = typed.chars().count();
        let is_spaced = !typed.starts_with(words::is_unspaced);
        if reach.completes && length > 1 && is_spaced {
            let mut longer: Vec<&Word> =
                self.starting_with(typed).iter().filter(|word| word.commonness > 0).collect();
            longer.sort_by_key(|word| std::cmp::Reverse(word.commonness));
            let (weight, mut budget) = if meaning.stems.is_empty() {
                (80, COMPLETION_BUDGET)
            } else {
                (50, COMPLETION_BUDGET / 4)
            };
            for word in longer.into_iter().filter(|word| word.text != typed).take(MAX_COMPLETIONS) {
                if budget > 0 {
                    meaning.add(word, weight);
                }
                budget = budget.saturating_sub(1 << word.commonness);
            }
        }
        let may_be_typo = reach.corrects
            && is_spaced
            && (4..=30).contains(&length)
            && !typed.contains(|c: char| c.is_ascii_digit());
        if let Some(word) =
            (may_be_typo && meaning.stems.is_empty()).then(|| self.nearest(typed, length)).flatten()
        {
            meaning.add(word, 70);
            meaning.correction = Some(word.text.clone());
        }
        meaning
    }

    fn roots(&self, typed: &str) -> Vec<String> {
        let mut roots = if self.has_english { words::english_roots(typed) } else { Vec::new() };
        if self.has_other_stemmer {
            let ends = typed.char_indices().skip(4).map(|(at, _)| at).collect::<Vec<_>>();
            roots.extend(ends.into_iter().rev().take(5).map(|end| typed[..end].to_owned()));
        }
        roots
    }

    /// The commonest of the words that the fewest slips turn into `typed`.
    fn nearest(&self, typed: &str, length: usize) -> Option<&Word> {
        let letters: Vec<char> = typed.chars().collect();
        let starts = match self.words.len() <= SMALL_DICTIONARY {
            true => vec![String::new()],
            false => [&letters[..1], &[letters[1], letters[0]], &letters[1..3]]
                .map(String::from_iter)
                .into(),
        };
        let most = if length < 8 { 1 } else { 2 };
        let candidates = starts.iter().flat_map(|start| self.starting_with(start));
        (candidates.filter(|word| {
            word.commonness > 0 && word.text.chars().count().abs_diff(length) <= most
        }))
        .map(|word| (strsim::osa_distance(typed, &word.text), word))
        .filter(|(slips, _)| *slips <= most)
        .min_by_key(|(slips, word)| (*slips, std::cmp::Reverse(word.commonness), &word.text))
        .map(|(_, word)| word)
    }
}
