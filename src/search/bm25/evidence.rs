//! What the index says about the terms of a meaning: who holds them, how much, and where.

use foldhash::{HashMap, HashSet};

use super::invert::Inverted;
use super::lookup::{AS_TYPED, Meaning};
use super::term::Posting;
use crate::search::corpus::RecordNumber;

pub(super) type Scores = HashMap<RecordNumber, u64>;

#[derive(Default)]
pub(super) struct Evidence {
    /// Each record's weight times rarity times impact, for the best of the terms.
    pub scores: Scores,
    /// The records that hold a term themselves, and not only in the title of their page.
    pub holders: HashSet<RecordNumber>,
    /// That of the likeliest term.
    pub rarity: u64,
}

/// A word that is looked for at some distance from the first of a phrase.
pub(super) struct Placed<'a> {
    pub meaning: &'a Meaning<'a>,
    pub evidence: &'a Evidence,
    /// The distances that will do.
    pub offsets: Vec<u32>,
}

impl Inverted {
    /// Gives BM25's inverse document frequency, in thousandths.
    pub(super) fn rarity(&self, holders: usize) -> u64 {
        let odds = (self.count as f64 - holders as f64 + 0.5) / (holders as f64 + 0.5);
        ((1.0 + odds).ln() * 1000.0).round().max(1.0) as u64
    }

    /// Scores the records of a meaning, by each term's own rarity unless one is `given`.
    pub(super) fn weigh(&self, meaning: &Meaning<'_>, given: Option<u64>) -> Evidence {
        let mut evidence = Evidence::default();
        // A rare completion must not outrank the word as it was typed.
        let mut most_rarity = u64::MAX;
        for (key, &weight) in &meaning.terms {
            let postings: Vec<Posting> = self.term(key).iter().flat_map(|t| t.postings()).collect();
            let own = postings.iter().filter(|posting| !posting.is_borrowed);
            evidence.holders.extend(own.clone().map(|posting| posting.record));

            let mut rarity = given.unwrap_or_else(|| self.rarity(own.count()));
            if weight == AS_TYPED {
                most_rarity = most_rarity.min(rarity);
            } else {
                rarity = rarity.min(most_rarity);
            }
            if evidence.rarity == 0 {
                evidence.rarity = rarity;
            }

            for Posting { record, impact, .. } in postings {
                let score = evidence.scores.entry(record).or_default();
                *score = (*score).max(weight * rarity * u64::from(impact));
            }
        }
        evidence
    }

    /// Counts in each record how often the `words` stand at their distances from the first.
    pub(super) fn count_phrase(&self, words: &[Placed<'_>]) -> Scores {
        let Some(first) = words.first() else { return Scores::default() };
        let mut records: HashSet<RecordNumber> = first.evidence.scores.keys().copied().collect();
        records.retain(|record| words.iter().all(|word| word.evidence.scores.contains_key(record)));

        let positions: Vec<_> = words.iter().map(|word| self.positions(word, &records)).collect();
        let mut counts = Scores::default();
        for &(record, start) in &positions[0] {
            let is_whole = words.iter().zip(&positions).all(|(word, found)| {
                word.offsets.iter().any(|offset| found.contains(&(record, start + offset)))
            });
            if is_whole {
                *counts.entry(record).or_default() += 1;
            }
        }
        counts
    }

    /// Gives each of `records` with each position at which it has a word.
    fn positions(
        &self,
        word: &Placed<'_>,
        records: &HashSet<RecordNumber>,
    ) -> HashSet<(RecordNumber, u32)> {
        let mut found = HashSet::default();
        for term in word.meaning.terms.keys().filter_map(|key| self.term(key)) {
            term.each_position(|record, position| {
                if records.contains(&record) {
                    found.insert((record, position));
                }
            });
        }
        found
    }
}
