//! What the index lists records under: the stem of a word, a name, or a heading.

use smol_str::SmolStr;

use crate::search::corpus::RecordNumber;
use crate::search::numbers::{self, Postings, RADIX};

/// Starts the key of a name. No word starts with a sign, so each kind of key sorts apart.
pub(super) const NAME: char = '=';
/// Starts the key of a heading.
pub(super) const HEADING: char = '^';
/// Impacts take one digit.
pub(super) const MAX_IMPACT: u32 = RADIX - 1;

#[derive(Default)]
pub(super) struct Term {
    pub key: SmolStr,
    postings: Postings,
    /// For each posting the steps between its positions: doubled, plus one where another follows.
    pub positions: Vec<u8>,
}

/// That a record holds a term.
#[derive(Clone, Copy)]
pub(super) struct Posting {
    pub record: RecordNumber,
    /// BM25's weight for the term in the record, but for its rarity.
    pub impact: u32,
    /// Only the title of the record's page has the term.
    pub is_borrowed: bool,
}

impl Term {
    pub(super) fn new(key: SmolStr) -> Self {
        Self { key, ..Self::default() }
    }

    #[inline]
    pub(super) fn push(&mut self, posting: Posting) {
        let about = posting.impact + if posting.is_borrowed { RADIX } else { 0 };
        self.postings.push(posting.record, &[about]);
    }

    pub(super) fn encoded_postings(&self) -> &[u8] {
        &self.postings.text
    }

    pub(super) fn postings(&self) -> impl Iterator<Item = Posting> {
        let mut numbers = numbers::read(&self.postings.text);
        let mut record = 0;
        std::iter::from_fn(move || {
            record += numbers.next()?;
            let about = numbers.next()?;
            Some(Posting { record, impact: about % RADIX, is_borrowed: about >= RADIX })
        })
    }

    /// Calls `visit` with each record that holds the term, once for each of its positions there.
    pub(super) fn each_position(&self, mut visit: impl FnMut(RecordNumber, u32)) {
        let mut steps = numbers::read(&self.positions);
        for posting in self.postings() {
            let mut position = 0;
            for step in steps.by_ref() {
                position += step / 2;
                visit(posting.record, position);
                if step % 2 == 0 {
                    break;
                }
            }
        }
    }

    /// Appends what later records say about the same term.
    pub(super) fn append(&mut self, later: &Self) {
        self.postings.append(&later.postings);
        self.positions.extend_from_slice(&later.positions);
    }

    /// Leaves a quarter as many distinct impacts, which compress better.
    pub(super) fn coarsen(&mut self) {
        let mut coarse = Self::default();
        for posting in self.postings() {
            coarse.push(Posting { impact: ((posting.impact + 2) / 4 * 4).max(1), ..posting });
        }
        self.postings = coarse.postings;
    }
}
