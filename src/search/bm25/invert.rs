//! Records to a dictionary of words and, for each term, the records and positions that hold it.

use foldhash::HashSet;
use rayon::prelude::*;
use serde_json::json;
use smol_str::SmolStr;

use super::gather::{Survey, Task};
use super::term::{HEADING, NAME, Term};
use super::vocabulary::Usage;
use crate::diagnostic::Result;
use crate::model::{Map, value};
use crate::search::corpus::{Corpus, RecordNumber};
use crate::search::files::{Entry, Table, Writer};
use crate::search::json::ViaSerde;
use crate::search::language;
use crate::search::record::Record;

/// A term of some ten thousand records says little about any, and is most of a visitor's download.
const LONG_POSTINGS_BYTES: usize = 24_000;
const MIN_SLOTS_A_TASK: usize = 1024;
const TITLE_FIELDS: [&str; 2] = ["search_title", "title"];

pub(in crate::search) struct Inverted {
    /// How many records there are.
    pub(super) count: usize,
    /// Sorted. Stems, names and headings are listed too.
    pub(super) words: Vec<Word>,
    /// How many of `words` are neither names nor headings.
    pub(super) word_count: usize,
    /// Sorted by key.
    terms: Vec<Term>,
    pub(super) has_english: bool,
    pub(super) has_other_stemmer: bool,
}

pub(super) struct Word {
    pub text: SmolStr,
    /// The logarithm of its count, which seldom changes. A stem that is no word has 0.
    pub commonness: u32,
    /// The terms that it stands for: several where it is a word of several languages.
    pub keys: Vec<SmolStr>,
}

impl Inverted {
    pub(in crate::search) fn new(corpus: &Corpus) -> Self {
        let averages = corpus.fields.iter().map(|field| average_size(corpus, &field.name));
        let survey =
            Survey { corpus, averages: averages.collect(), title_fields: title_fields(corpus) };

        // Each task meets most words anew, so there are no more tasks than threads.
        let slots = corpus.slots();
        let size = slots.len().div_ceil(rayon::current_num_threads()).max(MIN_SLOTS_A_TASK);
        let tasks = slots.par_chunks(size).enumerate();
        let (terms, usages): (Vec<_>, Vec<_>) =
            tasks.map(|(at, slots)| gather(&survey, slots, at * size)).unzip();

        let terms = merge_terms(terms.into_iter().flatten().collect());
        let words = dictionary(usages.into_iter().flatten().collect(), &terms);
        let languages: HashSet<&str> =
            corpus.records.iter().map(|record| &*record.language).collect();
        let (english, others): (Vec<&str>, Vec<&str>) =
            languages.into_iter().partition(|tag| language::is_english(tag));
        Self {
            count: corpus.records.len(),
            word_count: words.iter().filter(|word| !word.text.starts_with([NAME, HEADING])).count(),
            words,
            terms,
            has_english: !english.is_empty(),
            has_other_stemmer: others.iter().any(|tag| language::stemmer(tag).is_some()),
        }
    }

    pub(super) fn term(&self, key: &str) -> Option<&Term> {
        let at = self.terms.binary_search_by(|term| term.key.as_str().cmp(key)).ok()?;
        Some(&self.terms[at])
    }

    /// Writes the three tables, and returns what `index.json` says about them.
    pub(in crate::search) fn write(&self, writer: &Writer<'_>) -> Result<Map> {
        let mut words = Vec::with_capacity(self.words.len());
        for Word { text, commonness, keys } in &self.words {
            // Most words are their own stem, which then goes unsaid.
            let keys: &[SmolStr] = if *keys == [text.as_str()] { &[] } else { keys };
            words.push(Entry { key: text, value: ViaSerde((commonness, keys)), bytes: 8 });
        }

        let mut postings = Vec::with_capacity(self.terms.len());
        let mut positions = Vec::with_capacity(self.terms.len());
        for term in &self.terms {
            postings.push(Entry::of_numbers(&term.key, term.encoded_postings()));
            if !term.key.starts_with([NAME, HEADING]) {
                positions.push(Entry::of_numbers(&term.key, &term.positions));
            }
        }

        let tables = json!({
            "words": writer.table(Table::WORDS, &words)?,
            "terms": writer.table(Table::TERMS, &postings)?,
            "positions": writer.table(Table::POSITIONS, &positions)?,
        });
        Ok(value::map([
            ("word_count", self.word_count.into()),
            ("has_english", self.has_english.into()),
            ("has_other_stemmer", self.has_other_stemmer.into()),
            ("tables", tables),
        ]))
    }
}

/// Gives a field's average bytes, rounded so coarsely that a new comment changes no impact.
fn average_size(corpus: &Corpus, field: &str) -> f32 {
    let sizes = corpus.records.par_iter().map(|record| record.text(field).len());
    let (count, total) = sizes
        .filter(|&size| size > 0)
        .map(|size| (1, size))
        .reduce(|| (0, 0), |a, b| (a.0 + b.0, a.1 + b.1));

    let mut average = 1;
    while average * count < total {
        average += average / 4 + 1;
    }
    average as f32
}

/// Names the fields that hold titles, unless the settings weigh some other field as much.
fn title_fields(corpus: &Corpus) -> Vec<&'static str> {
    let others = corpus.fields.iter().filter(|field| !TITLE_FIELDS.contains(&&*field.name));
    let heaviest = others.map(|field| field.weight).fold(0.0, f64::max);

    let mut titles = Vec::from(TITLE_FIELDS);
    titles.retain(|title| {
        corpus.fields.iter().any(|field| *field.name == **title && field.weight > heaviest)
    });
    titles
}

/// Reads the records of `slots`, whose numbers start at `first`.
fn gather(survey: &Survey<'_>, slots: &[Option<&Record>], first: usize) -> (Vec<Term>, Vec<Usage>) {
    let mut task = Task::default();
    for (number, slot) in (first as RecordNumber..).zip(slots) {
        if let Some(record) = slot {
            task.add(survey, number, record);
        }
    }
    task.finish()
}

/// Joins what the tasks found of each term.
fn merge_terms(mut pieces: Vec<Term>) -> Vec<Term> {
    // The sort is stable, so the pieces of a term stay in the order of their records.
    pieces.par_sort_by(|a, b| a.key.cmp(&b.key));
    pieces.par_chunk_by_mut(|a, b| a.key == b.key).map(merge_term).collect()
}

fn merge_term(pieces: &mut [Term]) -> Term {
    let mut term = std::mem::take(&mut pieces[0]);
    for later in &mut pieces[1..] {
        // Taking a piece frees it at once.
        term.append(&std::mem::take(later));
    }
    if term.encoded_postings().len() > LONG_POSTINGS_BYTES {
        term.coarsen();
    }
    term
}

fn dictionary(mut usages: Vec<Usage>, terms: &[Term]) -> Vec<Word> {
    for Term { key, .. } in terms {
        if !key.starts_with([NAME, HEADING]) {
            usages.push(Usage { word: key.clone(), key: key.clone(), count: 0 });
        }
    }
    usages.par_sort_unstable();
    usages.par_chunk_by(|a, b| a.word == b.word).map(word_of).collect()
}

/// Sums up the usages of one word. Where it is also another word's stem, its own stem counts.
fn word_of(usages: &[Usage]) -> Word {
    let count: u32 = usages.iter().map(|usage| usage.count).sum();
    let counting = usages.iter().filter(|usage| usage.count > 0 || count == 0);
    let mut keys: Vec<SmolStr> = counting.map(|usage| usage.key.clone()).collect();
    keys.dedup();
    Word {
        text: usages[0].word.clone(),
        commonness: count.checked_ilog2().map_or(0, |log| log + 1),
        keys,
    }
}
