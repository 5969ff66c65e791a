//! What the browser needs for Comb.
//!
//! A chunk may lie anywhere inside a token, so each token is listed, with where it occurs, under
//! every run of three characters in it: its grams.

use std::collections::BTreeMap;

use foldhash::HashMap;
use rayon::prelude::*;
use serde_json::json;

use super::chunks::comparable;
use crate::diagnostic::Result;
use crate::model::{Map, value};
use crate::search::corpus::{Corpus, RecordNumber};
use crate::search::files::{Entry, Table, Writer};
use crate::search::json::ViaSerde;
use crate::search::numbers::{self, Postings};
use crate::search::record::Record;

/// A longer token, such as a sentence of Chinese, would be repeated too often. Its record is listed
/// under the empty token, and the browser fetches the record to score it.
const MAX_TOKEN_CHARACTERS: usize = 24;
const RECORDS_A_TASK: usize = 8192;

/// Writes the table of grams, and returns what `index.json` says about it.
pub(in crate::search) fn write(corpus: &Corpus, writer: &Writer<'_>) -> Result<Map> {
    let tasks = corpus.records.par_chunks(RECORDS_A_TASK).enumerate();
    let tokens = tasks
        .map(|(task, records)| Tokens::of(corpus, records, task * RECORDS_A_TASK))
        .reduce(Tokens::default, Tokens::append);

    let mut entries = Vec::new();
    for (gram, lists) in tokens.by_gram() {
        let bytes = lists.iter().map(|(token, list)| token.len() + list.len() + 8).sum();
        entries.push(Entry { key: gram, value: ViaSerde(Vec::from_iter(lists)), bytes });
    }
    Ok(value::map([("tables", json!({ "grams": writer.table(Table::GRAMS, &entries)? }))]))
}

#[derive(Default)]
struct Tokens {
    /// Where each token occurs.
    short: HashMap<String, Postings>,
    /// For each gram, the records that have it in a token too long to list.
    long: HashMap<String, Postings>,
}

/// How a token occurs in one field.
#[derive(Default)]
struct Tally {
    count: u32,
    /// How often it stands straight after an occurrence that counted as a whole word.
    repeats: u32,
    is_first: bool,
    is_alone: bool,
}

impl Tally {
    /// Packs all but the number of repeats, with the field's place, as `comb-counts.js` reads it.
    fn code(&self, field: usize, fields: usize) -> u32 {
        let counts = (self.count - 1) * 2 + u32::from(self.repeats > 0);
        let place = u32::from(self.is_first) + u32::from(self.is_alone);
        (counts * 3 + place) * fields as u32 + field as u32
    }
}

impl Tokens {
    /// Lists the tokens of `records`, whose numbers start at `first`.
    fn of(corpus: &Corpus, records: &[Record], first: usize) -> Self {
        let mut tokens = Self::default();
        for (number, record) in (first as RecordNumber..).zip(records) {
            for (at, field) in corpus.fields.iter().enumerate() {
                let text = comparable(&record.text(&field.name));
                for (token, tally) in tallies(&text) {
                    tokens.add(token, number, tally.code(at, corpus.fields.len()), tally.repeats);
                }
            }
        }
        tokens
    }

    fn add(&mut self, token: &str, record: RecordNumber, code: u32, repeats: u32) {
        if token.chars().count() > MAX_TOKEN_CHARACTERS {
            for gram in grams(token) {
                self.long.entry(gram.to_owned()).or_default().push(record, &[]);
            }
            return;
        }
        let list = self.short.entry(token.to_owned()).or_default();
        if repeats > 0 {
            list.push(record, &[code, repeats]);
        } else {
            list.push(record, &[code]);
        }
    }

    fn append(mut self, later: Self) -> Self {
        for (token, list) in later.short {
            self.short.entry(token).or_default().append(&list);
        }
        for (gram, list) in later.long {
            self.long.entry(gram).or_default().append(&list);
        }
        self
    }

    /// Gives for each gram its tokens, with their encoded lists.
    fn by_gram(&self) -> BTreeMap<&str, BTreeMap<&str, &str>> {
        let mut by_gram: BTreeMap<&str, BTreeMap<&str, &str>> = BTreeMap::new();
        for (token, list) in &self.short {
            for gram in grams(token) {
                by_gram.entry(gram).or_default().insert(token, numbers::as_text(&list.text));
            }
        }
        for (gram, list) in &self.long {
            by_gram.entry(gram).or_default().insert("", numbers::as_text(&list.text));
        }
        by_gram
    }
}

fn tallies(text: &str) -> HashMap<&str, Tally> {
    let mut tallies: HashMap<&str, Tally> = HashMap::default();
    let mut just_counted = None;
    for (at, token) in text.split(' ').filter(|token| !token.is_empty()).enumerate() {
        let tally = tallies.entry(token).or_default();
        tally.count += 1;
        tally.is_first |= at == 0;
        tally.is_alone = token == text;
        if just_counted == Some(token) {
            tally.repeats += 1;
            just_counted = None;
        } else {
            just_counted = Some(token);
        }
    }
    tallies
}

/// Gives the runs of three characters of a token, and the shorter ones at its end.
fn grams(token: &str) -> impl Iterator<Item = &str> {
    token.char_indices().map(|(at, _)| {
        let rest = &token[at..];
        &rest[..rest.chars().take(3).map(char::len_utf8).sum()]
    })
}
