//! Where terms occur, gathered into each term's postings and positions.
//!
//! The lists of all terms together are far larger than a processor's cache. So occurrences are
//! first noted as they come, and then sorted and posted a batch at a time.

use foldhash::HashMap;
use smol_str::SmolStr;

use super::term::{MAX_IMPACT, Posting, Term};
use super::weights::K1;
use crate::search::corpus::RecordNumber;
use crate::search::numbers;

/// How many occurrences wait before they are posted.
const BATCH: usize = 200_000;

/// A term's place in a [`Tally`].
#[derive(Clone, Copy)]
pub(super) struct TermIndex(u32);

#[derive(Clone, Copy, Default)]
pub(super) struct Occurrence {
    pub record: RecordNumber,
    /// Counted through all the record's fields.
    pub position: u32,
    pub weight: f32,
    pub whose: Whose,
}

/// Whose text a word stands in.
// As wide as the other fields, since an occurrence with a gap in it is slow to copy.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(u32)]
pub(super) enum Whose {
    #[default]
    Record,
    PageTitle,
}

#[derive(Default)]
pub(super) struct Tally {
    terms: Vec<Term>,
    by_key: HashMap<SmolStr, TermIndex>,
    waiting: Vec<(TermIndex, Occurrence)>,
    /// Room to sort those in.
    sorted: Vec<Occurrence>,
}

impl Tally {
    /// Finds the term of a key, and adds it if it is new.
    pub(super) fn index_of(&mut self, key: &str) -> TermIndex {
        if let Some(&known) = self.by_key.get(key) {
            return known;
        }
        let index = TermIndex(self.terms.len() as u32);
        let key = SmolStr::new(key);
        self.terms.push(Term::new(key.clone()));
        self.by_key.insert(key, index);
        index
    }

    pub(super) fn key_of(&self, index: TermIndex) -> SmolStr {
        self.terms[index.0 as usize].key.clone()
    }

    /// Notes an occurrence. The numbers of their records must ascend.
    #[inline]
    pub(super) fn add(&mut self, term: TermIndex, occurrence: Occurrence) {
        self.waiting.push((term, occurrence));
    }

    /// Says that a record has no more occurrences.
    pub(super) fn end_record(&mut self) {
        if self.waiting.len() >= BATCH.max(self.terms.len()) {
            self.post_waiting();
        }
    }

    pub(super) fn finish(mut self) -> Vec<Term> {
        self.post_waiting();
        self.terms
    }

    fn post_waiting(&mut self) {
        let ends = self.sort_waiting();
        let mut start = 0;
        for (term, end) in self.terms.iter_mut().zip(ends) {
            let own = &self.sorted[start..end as usize];
            for in_record in own.chunk_by(|a, b| a.record == b.record) {
                post(term, in_record);
            }
            start = end as usize;
        }
    }

    /// Moves the waiting occurrences into `sorted`, by term. Returns where those of each end.
    fn sort_waiting(&mut self) -> Vec<u32> {
        let mut next_places = vec![0; self.terms.len()];
        for (term, _) in &self.waiting {
            next_places[term.0 as usize] += 1;
        }
        let mut start = 0;
        for place in &mut next_places {
            start += std::mem::replace(place, start);
        }

        self.sorted.resize(self.waiting.len(), Occurrence::default());
        for (term, occurrence) in self.waiting.drain(..) {
            let place = &mut next_places[term.0 as usize];
            self.sorted[*place as usize] = occurrence;
            *place += 1;
        }
        next_places
    }
}

/// Adds to a term all its occurrences in one record.
#[inline]
fn post(term: &mut Term, occurrences: &[Occurrence]) {
    let mut frequency = 0.0;
    let mut position = 0;
    for (number, occurrence) in (1..).zip(occurrences) {
        let step = occurrence.position.saturating_sub(position);
        let has_next = number < occurrences.len();
        numbers::push(&mut term.positions, step * 2 + u32::from(has_next));
        position += step;
        frequency += occurrence.weight.max(f32::MIN_POSITIVE);
    }

    let impact = (frequency / (frequency + K1) * MAX_IMPACT as f32 + 0.5) as u32;
    // The page's title is read last, so the first is borrowed only if all are.
    let Occurrence { record, whose, .. } = occurrences[0];
    let is_borrowed = whose == Whose::PageTitle;
    term.push(Posting { record, impact: impact.max(1), is_borrowed });
}
