//! What counts for how much in a score.
//!
//! The weights of fields are a setting, and `lookup` has those of completions and corrections.

use super::headings::Fit;
use crate::search::record::Role;

// These go into the index.

/// How slowly repeats of a word stop counting.
pub(super) const K1: f32 = 2.0;
/// How much a long field is held against a word.
const B: f32 = 0.75;
/// What a word of a comment counts, against one of a page.
pub(super) const COMMENT_WEIGHT: f32 = 0.5;
/// What a part of a word in camel case counts, against a word of its own.
pub(super) const CAMEL_WEIGHT: f32 = 0.5;
/// What the `C` of `C++` counts, which is another thing altogether.
pub(super) const SIGNED_WEIGHT: f32 = 0.25;
/// What a word of a page's title counts in each of the page's sections.
pub(super) const PAGE_TITLE_WEIGHT: f32 = 1.0;

// These apply to a query, and `browser/bm25.js` has the same.

/// What the pairs of neighbouring words weigh together, and the least for one, in hundredths.
pub(super) const PAIRS_WEIGHT: u64 = 100;
pub(super) const MIN_PAIR_WEIGHT: u64 = 10;
/// What a name weighs in a short query, in hundredths. In a sentence it is likelier a compound.
pub(super) const NAME_WEIGHT: u64 = 100;
pub(super) const NAME_WEIGHT_IN_SENTENCE: u64 = 20;
/// What a name that is the whole query weighs for each of its words, which must not outvote it.
pub(super) const LONE_NAME_WEIGHT: u64 = 200;
/// What a heading that is the query weighs against all its words, in hundredths.
pub(super) const HEADING_WEIGHT: u64 = 200;

/// Says how much less a word counts in a field that has `ratio` times the average length.
///
/// A long section is mostly a list of many things, and no less about each for that. So beyond the
/// average it is held against a word more gently than plain BM25 does.
pub(super) fn length_factor(ratio: f32) -> f32 {
    let ratio = if ratio > 1.0 { ratio.sqrt() } else { ratio };
    1.0 - B + B * ratio
}

/// Says how many occurrences it is worth that a query is a heading. A page's own title comes first.
pub(super) fn heading_frequency(role: Role, fit: Fit) -> f32 {
    match (role, fit) {
        (Role::Whole, Fit::Whole) => 60.0,
        (Role::Whole, Fit::Name) => 20.0,
        (_, Fit::Whole) => 6.0,
        (_, Fit::Name) => 5.0,
        (Role::Whole, Fit::Part) => 3.0,
        (_, Fit::Part) => 2.0,
    }
}
