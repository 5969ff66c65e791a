//! What a ranking works on, and what it gives back.

use std::sync::Arc;

use indexmap::IndexSet;
use xxhash_rust::xxh3::xxh3_64;

use super::record::Record;
use super::settings::{Ranking, Settings};
use super::snippet::Needles;

/// What the files of an index call a record.
pub(super) type RecordNumber = u32;

/// The numbered records of an index, with the fields that are searched.
pub(super) struct Corpus {
    pub records: Vec<Record>,
    /// For each number, where its record lies in `records`. Some numbers have none.
    slots: Vec<Option<u32>>,
    pub fields: Vec<Field>,
    pub settings: Settings,
}

pub(super) struct Field {
    pub name: Arc<str>,
    pub weight: f64,
}

/// What a ranking makes of a query.
#[derive(Default)]
pub(super) struct Ranked {
    /// In any order.
    pub hits: Vec<Hit>,
    pub needles: Needles,
    pub corrections: Vec<Correction>,
}

#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub record: RecordNumber,
    pub score: f64,
}

/// A word that found nothing, and the word that was used in its place.
#[derive(serde::Serialize)]
pub(super) struct Correction {
    pub from: String,
    pub to: String,
}

impl Corpus {
    pub(super) fn new(records: Vec<Record>, settings: Settings) -> Self {
        let mut names: IndexSet<&Arc<str>, foldhash::fast::RandomState> = IndexSet::default();
        for record in &records {
            names.extend(record.fields.iter().map(|(name, _)| name));
        }
        let mut fields = Vec::new();
        for name in names {
            if let Some(weight) = settings.weight_of(name) {
                fields.push(Field { name: Arc::clone(name), weight });
            }
        }

        // Comb's ties, and results that are not sorted, keep the order of the records.
        let slots = if settings.ranking == Ranking::Bm25 && settings.sort_by_score {
            scatter(&records)
        } else {
            (0..records.len() as u32).map(Some).collect()
        };
        Self { records, slots, fields, settings }
    }

    /// Gives the record of each number, in order.
    pub(super) fn slots(&self) -> Vec<Option<&Record>> {
        self.slots.iter().map(|slot| slot.map(|at| &self.records[at as usize])).collect()
    }

    /// Gives the records with their numbers, in the order in which they lie in memory.
    pub(super) fn numbered(&self) -> Vec<(RecordNumber, &Record)> {
        let mut numbers = vec![0; self.records.len()];
        for (number, slot) in (0..).zip(&self.slots) {
            if let Some(at) = slot {
                numbers[*at as usize] = number;
            }
        }
        numbers.into_iter().zip(&self.records).collect()
    }

    pub(super) fn record(&self, number: RecordNumber) -> Option<&Record> {
        self.slots[number as usize].map(|at| &self.records[at as usize])
    }
}

/// Numbers records by a hash of their ids, so that one more or less renumbers next to no other.
fn scatter(records: &[Record]) -> Vec<Option<u32>> {
    let mut slots = vec![None; (records.len() * 3 / 2 + 1).next_power_of_two()];
    for (position, record) in (0..).zip(records) {
        let mut at = (xxh3_64(record.id.as_bytes()) % slots.len() as u64) as usize;
        while slots[at].is_some() {
            at = (at + 1) % slots.len();
        }
        slots[at] = Some(position);
    }
    slots
}
