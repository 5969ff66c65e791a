//! From what was typed to the terms that stand for it, by the site's own dictionary alone.

use std::cmp::Reverse;

use indexmap::IndexMap;

use super::invert::{Inverted, Word};
use super::term::{HEADING, NAME};
use crate::search::language::{alternates, english_roots};
use crate::search::settings::Settings;
use crate::search::words::is_unspaced;
use crate::sorting::SharedSort;

// What a term weighs, in hundredths, by how it was found. What the site has as it was typed is
// likelier to be whole, so its completions weigh less. Names and headings are the marked terms.
pub(super) const AS_TYPED: u64 = 100;
const COMPLETION: u64 = 80;
const COMPLETION_OF_KNOWN: u64 = 50;
const CORRECTION: u64 = 70;
const OTHER_CORRECTION: u64 = 50;
const MARKED_COMPLETION: u64 = 80;
const MARKED_COMPLETION_OF_KNOWN: u64 = 40;
const MARKED_CORRECTION: u64 = 70;
/// A heading in the plural for a query in the singular, or the reverse.
const OTHER_NUMBER: u64 = 70;

const MAX_CORRECTIONS: usize = 3;
const MAX_MARKED_COMPLETIONS: usize = 12;
const MAX_COMPLETIONS: usize = 24;
/// Completions end once they occur about so often together, as a visitor downloads each occurrence.
const COMPLETION_BUDGET: u64 = 16_384;
/// Up to this size a typo is looked for among all words; above it, among those that start alike.
const SMALL_DICTIONARY: usize = 10_000;

/// How far from what was typed a lookup may go.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub completes: bool,
    pub corrects: bool,
}

#[derive(Default)]
pub(super) struct Meaning<'a> {
    /// Each term's key, with its weight.
    pub terms: IndexMap<&'a str, u64>,
    /// What to mark in a snippet.
    pub words: Vec<String>,
    pub correction: Option<String>,
    /// That of its commonest word.
    pub commonness: u32,
}

impl<'a> Meaning<'a> {
    pub(super) fn is_as_typed(&self) -> bool {
        self.terms.values().any(|&weight| weight == AS_TYPED)
    }

    fn add(&mut self, word: &'a Word, weight: u64) {
        self.words.push(word.text.to_string());
        self.commonness = self.commonness.max(word.commonness);
        for key in &word.keys {
            if !self.terms.contains_key(key.as_str()) {
                self.terms.insert(key, weight);
                self.words.push(key.to_string());
            }
        }
    }
}

impl Inverted {
    pub(super) fn starting_with(&self, start: &str) -> &[Word] {
        let rest = &self.words[self.words.partition_point(|word| word.text.as_str() < start)..];
        &rest[..rest.partition_point(|word| word.text.starts_with(start))]
    }

    pub(super) fn word(&self, text: &str) -> Option<&Word> {
        self.starting_with(text).first().filter(|word| word.text == text)
    }

    fn longer_than(&self, key: &str) -> Vec<&Word> {
        let words = self.starting_with(key).iter();
        words.filter(|word| word.commonness > 0 && word.text != key).collect()
    }

    pub(super) fn look_up_word(
        &self,
        typed: &str,
        reach: Reach,
        settings: &Settings,
    ) -> Meaning<'_> {
        let mut meaning = Meaning::default();
        if let Some(word) = self.forms_of(typed, settings).iter().find_map(|form| self.word(form)) {
            meaning.add(word, AS_TYPED);
        }
        if settings.use_alternates {
            for word in alternates(typed).iter().filter_map(|other| self.word(other)) {
                meaning.add(word, AS_TYPED);
            }
        }
        if typed.starts_with(is_unspaced) {
            return meaning;
        }

        if reach.completes && typed.chars().count() > 1 {
            self.add_completions(typed, &mut meaning);
        }
        let has_digit = typed.contains(|c: char| c.is_ascii_digit());
        if reach.corrects
            && meaning.terms.is_empty()
            && !has_digit
            && let [likeliest, others @ ..] = &self.nearest("", typed)[..]
        {
            meaning.add(likeliest, CORRECTION);
            for word in others {
                meaning.add(word, OTHER_CORRECTION);
            }
            meaning.correction = Some(likeliest.text.to_string());
        }
        meaning
    }

    /// Looks up a name or a heading, as `mark` says.
    pub(super) fn look_up_marked(&self, mark: char, typed: &str, reach: Reach) -> Meaning<'_> {
        let key = format!("{mark}{typed}");
        let mut meaning = Meaning::default();
        let known = self.word(&key);
        if let Some(word) = known {
            meaning.add(word, AS_TYPED);
        }

        if mark == HEADING && self.has_english {
            let other_number = key.strip_suffix('s').map_or(format!("{key}s"), String::from);
            if let Some(word) = self.word(&other_number) {
                meaning.add(word, OTHER_NUMBER);
            }
        }

        if reach.completes && typed.chars().count() > 1 {
            let mut longer = self.longer_than(&key);
            longer.order_by_key(|word| word.text.chars().count());
            let weight =
                if known.is_some() { MARKED_COMPLETION_OF_KNOWN } else { MARKED_COMPLETION };
            for word in longer.into_iter().take(MAX_MARKED_COMPLETIONS) {
                // The more of it is typed, the likelier it is meant.
                let share = key.chars().count() as f64 / word.text.chars().count() as f64;
                meaning.add(word, (weight as f64 * share * share) as u64);
            }
        }
        if reach.corrects && known.is_none() {
            for word in self.nearest(&mark.to_string(), typed) {
                meaning.add(word, MARKED_CORRECTION);
            }
        }
        meaning
    }

    /// Gives the forms under which the site may have a word, likeliest first.
    fn forms_of(&self, typed: &str, settings: &Settings) -> Vec<String> {
        let mut forms = vec![typed.to_owned()];
        if settings.use_stemming && self.has_english {
            forms.extend(english_roots(typed));
        }
        if settings.use_stemming && self.has_other_stemmer {
            // Any ending of up to five letters may be one, if four letters are left.
            let ends: Vec<usize> = typed.char_indices().skip(4).map(|(at, _)| at).collect();
            forms.extend(ends.into_iter().rev().take(5).map(|end| typed[..end].to_owned()));
        }
        forms
    }

    fn add_completions<'a>(&'a self, typed: &str, meaning: &mut Meaning<'a>) {
        let is_known = !meaning.terms.is_empty();
        let weight = if is_known { COMPLETION_OF_KNOWN } else { COMPLETION };
        let mut budget = if is_known { COMPLETION_BUDGET / 4 } else { COMPLETION_BUDGET };

        let mut longer = self.longer_than(typed);
        longer.order_by_key(|word| Reverse(word.commonness));
        for word in longer.into_iter().take(MAX_COMPLETIONS) {
            if budget > 0 {
                meaning.add(word, weight);
            }
            budget = budget.saturating_sub(1 << word.commonness);
        }
    }

    /// Finds the entries with `mark` that the fewest slips turn into `typed`, commonest first.
    fn nearest(&self, mark: &str, typed: &str) -> Vec<&Word> {
        let letters: Vec<char> = typed.chars().collect();
        if !(4..=40).contains(&letters.len()) {
            return Vec::new();
        }
        let starts = if mark.is_empty() && self.word_count <= SMALL_DICTIONARY {
            vec![String::new()]
        } else {
            // The first letter is right, swapped with the second, or one too many.
            [&letters[..1], &[letters[1], letters[0]], &letters[1..3]].map(String::from_iter).into()
        };

        let mut fewest = if letters.len() < 8 { 1 } else { 2 };
        let mut best = Vec::new();
        for word in starts.iter().flat_map(|start| self.starting_with(&[mark, start].concat())) {
            let text = &word.text[mark.len()..];
            let is_near = text.chars().count().abs_diff(letters.len()) <= fewest;
            if word.commonness == 0 || text.starts_with([NAME, HEADING]) || !is_near {
                continue;
            }
            let slips = strsim::osa_distance(typed, text);
            if slips < fewest {
                fewest = slips;
                best.clear();
            }
            if slips == fewest {
                best.push(word);
            }
        }
        best.order_by_key(|word| (Reverse(word.commonness), &word.text));
        best.dedup_by_key(|word| &word.text);
        best.truncate(MAX_CORRECTIONS);
        best
    }
}
