//! Comb, the ranking of Statamic's local driver: points for each way in which a query occurs.
//!
//! [`rank`] cuts the query into chunks (`chunks`) and counts each in each field. [`write`] lists
//! the fields' tokens, so that a browser can give the same scores without reading every record.

mod chunks;
mod grams;

pub(super) use chunks::clean;
use chunks::{Chunks, comparable};
pub(super) use grams::write;
use rayon::prelude::*;

use super::corpus::{Corpus, Hit, Ranked, RecordNumber};
use super::record::Record;

pub(super) fn rank(corpus: &Corpus, query: &str) -> Ranked {
    let chunks = Chunks::of(query, &corpus.settings);
    let hits = corpus.records.par_iter().enumerate().filter_map(|(number, record)| {
        Some(Hit { record: number as RecordNumber, score: score(corpus, record, &chunks)? })
    });
    Ranked { hits: hits.collect(), needles: chunks.needles(), corrections: Vec::new() }
}

/// Scores a record, unless it lacks a required word or has a disallowed one.
fn score(corpus: &Corpus, record: &Record, chunks: &Chunks) -> Option<f64> {
    let texts: Vec<String> =
        corpus.fields.iter().map(|field| comparable(&record.text(&field.name))).collect();
    if !chunks.allow(&texts) {
        return None;
    }

    let mut score = 0.0;
    for chunk in &chunks.scored {
        for (text, field) in texts.iter().zip(&corpus.fields) {
            let counts = Counters::of(text, chunk).in_order();
            let points = counts.into_iter().zip(&corpus.settings.match_weights);
            score += points.map(|(count, each)| count as f64 * each).sum::<f64>() * field.weight;
        }
    }
    // The browser adds the same numbers in another order.
    Some((score * 1e9).round() / 1e9)
}

/// How often a chunk occurs in a field in each way, under the names of the match weights.
#[derive(Default)]
struct Counters {
    partial_whole: usize,
    partial_whole_start: usize,
    whole: usize,
    partial_word: usize,
    partial_word_start: usize,
    whole_word: usize,
    partial_first_word: usize,
    partial_first_word_start: usize,
    whole_first_word: usize,
}

impl Counters {
    fn of(text: &str, chunk: &str) -> Self {
        let mut counters = Self {
            partial_whole: text.matches(chunk).count(),
            partial_whole_start: text.starts_with(chunk).into(),
            whole: (text == chunk).into(),
            ..Self::default()
        };
        if counters.partial_whole == 0 || chunk.contains(' ') {
            return counters;
        }

        counters.partial_word = counters.partial_whole;
        // Statamic does not count a word straight after one that it counted.
        let mut was_counted = false;
        for token in text.split(' ') {
            counters.partial_word_start += usize::from(token.starts_with(chunk));
            was_counted = token == chunk && !was_counted;
            counters.whole_word += usize::from(was_counted);
        }

        // A match in the first word counts the whole field's matches once more.
        let first = text.split(' ').next().unwrap_or_default();
        if first.contains(chunk) {
            counters.partial_first_word = counters.partial_word;
        }
        if first.starts_with(chunk) {
            counters.partial_first_word_start = counters.partial_word_start;
        }
        if first == chunk {
            counters.whole_first_word = counters.whole_word;
        }
        counters
    }

    /// Lists them in the order of the match weights.
    fn in_order(&self) -> [usize; 9] {
        [
            self.partial_whole,
            self.partial_whole_start,
            self.whole,
            self.partial_word,
            self.partial_word_start,
            self.whole_word,
            self.partial_first_word,
            self.partial_first_word_start,
            self.whole_first_word,
        ]
    }
}
