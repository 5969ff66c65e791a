//! The index as files.
//!
//! Every file but `index.json` is named after its content, so it can be cached for ever. Where a
//! shard ends depends on the keys around it alone, so a small change to a site changes few files.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use serde_json::json;
use xxhash_rust::xxh3::xxh3_64;

use super::corpus::{Corpus, RecordNumber};
use super::json::{Json, ViaSerde};
use super::numbers::{self, Postings};
use super::record::Record;
use crate::diagnostic::Result;
use crate::model::{Map, Value};
use crate::sorting::SharedSort;

/// Version 2 added to BM25's tables the names, the headings and the words of a page's title.
pub(super) const FORMAT_VERSION: u32 = 2;
/// How many files of records one directory file names.
const DIRECTORY_SIZE: usize = 64;
/// About how large a file of records is, unless that would make too many.
const RECORD_FILE_BYTES: usize = 3000;
/// The percentage of an index's files that may hold records. The tables have the rest.
const RECORDS_SHARE: usize = 60;
const LISTED_FACET_VALUES: usize = 40;

/// Takes a file's path below the index's folder, and its bytes.
pub(super) type Emit<'a> = &'a (dyn Fn(&str, &[u8]) -> Result<()> + Sync);

/// A sorted list of keys and values, of which a browser fetches only the shards that it needs.
#[derive(Clone, Copy)]
pub(super) struct Table {
    folder: &'static str,
    /// How large a shard of several entries may be, unless that would make too many.
    shard_bytes: usize,
    /// The percentage of an index's files that it may have.
    share: usize,
}

impl Table {
    pub(super) const WORDS: Self = Self { folder: "words", shard_bytes: 12_000, share: 8 };
    pub(super) const TERMS: Self = Self { folder: "terms", shard_bytes: 12_000, share: 15 };
    pub(super) const POSITIONS: Self = Self { folder: "positions", shard_bytes: 16_000, share: 12 };
    /// Comb has this in place of the three above.
    pub(super) const GRAMS: Self = Self { folder: "grams", shard_bytes: 48_000, share: 35 };
    const FACETS: Self = Self { folder: "facets", shard_bytes: 16_000, share: 2 };
}

/// One row of a [`Table`].
pub(super) struct Entry<'a, V> {
    pub key: &'a str,
    pub value: V,
    /// About how large the value is.
    pub bytes: usize,
}

impl<'a> Entry<'a, &'a str> {
    pub(super) fn of_numbers(key: &'a str, encoded: &'a [u8]) -> Self {
        Self { key, value: numbers::as_text(encoded), bytes: encoded.len() }
    }
}

impl<V: Json> Json for Entry<'_, V> {
    fn push_to(&self, json: &mut Vec<u8>) {
        json.push(b'[');
        self.key.push_to(json);
        json.push(b',');
        self.value.push_to(json);
        json.push(b']');
    }
}

impl<V> Entry<'_, V> {
    /// Gives its size, rounded so coarsely that a small change seldom moves the end of a shard.
    fn weight(&self) -> usize {
        (self.key.len() + self.bytes + 8).next_power_of_two()
    }
}

/// What `index.json` says about the fields that are made for filtering.
pub(super) struct Facets {
    /// The name of the table's directory.
    pub table: String,
    /// The commonest values of each field.
    pub commonest: Map,
}

pub(super) struct Writer<'a> {
    pub emit: Emit<'a>,
    pub max_files: usize,
}

impl Writer<'_> {
    /// Writes one file, and returns the name that its content gives it.
    fn file(&self, folder: &str, content: &(impl Json + ?Sized)) -> Result<String> {
        let mut bytes = Vec::with_capacity(16_384);
        content.push_to(&mut bytes);

        let hash = xxh3_64(&bytes);
        let digits = (0..10).map(|at| (hash >> (5 * at)) as u32 & 31);
        let name: String = digits.filter_map(|digit| char::from_digit(digit, 32)).collect();
        (self.emit)(&format!("{folder}/{name}.json"), &bytes)?;
        Ok(name)
    }

    /// Writes entries, which are sorted by key, and returns the name of their directory.
    ///
    /// That lists for each shard its lowest key, its name and the logarithm of its size.
    pub(super) fn table<V: Json + Sync>(
        &self,
        table: Table,
        entries: &[Entry<'_, V>],
    ) -> Result<String> {
        let shards = cut(entries, table.shard_bytes, self.max_files * table.share / 100);
        let rows = shards.par_iter().enumerate().map(|(at, shard)| {
            let before = shards[..at].last().and_then(|before| before.last());
            let lowest = shortest_after(before.map(|entry| entry.key), shard[0].key);
            let size = shard.iter().map(Entry::weight).sum::<usize>().ilog2();
            Ok((lowest, self.file(table.folder, *shard)?, size))
        });
        self.file(table.folder, &ViaSerde(rows.collect::<Result<Vec<_>>>()?))
    }

    /// Writes the stored records a few to a file, and returns what `index.json` says about them.
    pub(super) fn records(&self, corpus: &Corpus) -> Result<Value> {
        let slots = corpus.slots();
        let bytes: usize = corpus.records.iter().map(size_of).sum();
        let by_size = (RECORD_FILE_BYTES * slots.len() / bytes.max(1)).clamp(1, 64);
        let by_count = slots.len().div_ceil(self.max_files * RECORDS_SHARE / 100);
        let per_file = by_size.next_power_of_two().max(by_count);

        let directories = slots.par_chunks(per_file * DIRECTORY_SIZE).map(|slots| {
            let names = slots.chunks(per_file).map(|slots| self.record_file(slots));
            self.file("records", &ViaSerde(names.collect::<Result<Vec<_>>>()?))
        });
        Ok(json!({
            "per_file": per_file,
            "per_directory": DIRECTORY_SIZE,
            "directories": directories.collect::<Result<Vec<_>>>()?,
        }))
    }

    fn record_file(&self, slots: &[Option<&Record>]) -> Result<String> {
        if slots.iter().all(Option::is_none) {
            return Ok(String::new());
        }
        self.file("records", slots)
    }

    /// Writes which records have each value of the fields that are made for filtering.
    pub(super) fn facets(&self, corpus: &Corpus) -> Result<Facets> {
        let records = corpus.numbered();
        let mut lists = BTreeMap::new();
        let mut commonest = Map::new();
        for field in &corpus.settings.facets {
            let holders = holders_by_value(&records, field);

            let mut values: Vec<_> = holders.keys().collect();
            values.order_by_key(|value| Reverse(holders[*value].text.len()));
            values.truncate(LISTED_FACET_VALUES);
            values.order_by(Ord::cmp);
            commonest.insert(field.clone(), json!(values));

            for (value, postings) in holders {
                lists.insert(format!("{field}={value}"), postings);
            }
        }

        let entries: Vec<_> =
            lists.iter().map(|(key, list)| Entry::of_numbers(key, &list.text)).collect();
        Ok(Facets { table: self.table(Table::FACETS, &entries)?, commonest })
    }
}

/// Cuts entries into fewer than `most` shards: of up to `bytes` each, or as much more as it takes.
fn cut<'a, 'k, V>(
    entries: &'a [Entry<'k, V>],
    mut bytes: usize,
    most: usize,
) -> Vec<&'a [Entry<'k, V>]> {
    let seams = Seams::of(entries);
    loop {
        let shards = seams.shards_within(bytes);
        if shards.len() < most.max(2) {
            return shards.into_iter().map(|places| &entries[places]).collect();
        }
        bytes += bytes / 2;
    }
}

/// The places at which a table may be cut: one before each entry.
struct Seams {
    /// The weight of all entries before each, and last that of the table.
    offsets: Vec<usize>,
    /// The weakest is cut first. A hash decides, and a seam beside a heavy entry is weaker.
    strengths: Vec<u64>,
}

impl Seams {
    fn of<V>(entries: &[Entry<'_, V>]) -> Self {
        let mut seams = Self { offsets: vec![0], strengths: Vec::with_capacity(entries.len()) };
        let mut offset = 0;
        let mut weight_before = 0;
        for entry in entries {
            let weight = entry.weight();
            seams.strengths.push(xxh3_64(entry.key.as_bytes()) / (weight_before + weight) as u64);
            offset += weight;
            seams.offsets.push(offset);
            weight_before = weight;
        }
        seams
    }

    /// Cuts each run of entries that weighs more than `bytes` at its weakest seam, again and again.
    fn shards_within(&self, bytes: usize) -> Vec<Range<usize>> {
        let mut shards = Vec::new();
        let mut runs = Vec::new();
        runs.push(0..self.strengths.len());
        while let Some(run) = runs.pop() {
            let weight = self.offsets[run.end] - self.offsets[run.start];
            if weight > bytes
                && let Some(seam) = (run.start + 1..run.end).min_by_key(|&at| self.strengths[at])
            {
                runs.push(seam..run.end);
                runs.push(run.start..seam);
            } else if !run.is_empty() {
                shards.push(run);
            }
        }
        shards
    }
}

/// Gives the shortest start of `key` that sorts after `before`.
fn shortest_after<'a>(before: Option<&str>, key: &'a str) -> &'a str {
    let mut starts = key.char_indices().map(|(at, _)| &key[..at]);
    starts.find(|start| Some(*start) > before).unwrap_or(key)
}

/// Estimates the bytes of a stored record.
fn size_of(record: &Record) -> usize {
    100 + record.fields.iter().map(|(key, _)| record.text(key).len()).sum::<usize>()
}

fn holders_by_value<'a>(
    records: &[(RecordNumber, &'a Record)],
    field: &str,
) -> BTreeMap<Cow<'a, str>, Postings> {
    let mut holders: BTreeMap<_, Vec<RecordNumber>> = BTreeMap::new();
    for (number, record) in records {
        for value in record.facet(field) {
            holders.entry(value).or_default().push(*number);
        }
    }

    let mut encoded = BTreeMap::new();
    for (value, mut numbers) in holders {
        numbers.sort_unstable();
        let postings: &mut Postings = encoded.entry(value).or_default();
        for number in numbers {
            postings.push(number, &[]);
        }
    }
    encoded
}
