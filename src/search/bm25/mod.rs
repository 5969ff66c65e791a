//! BM25 over weighted fields, with what short queries need besides.
//!
//! [`Inverted::new`] makes the index: it reads each record's words (`gather`), stems them
//! (`vocabulary`), lists where each term occurs (`tally`), and joins the lists (`invert`).
//!
//! [`rank`] answers a query in these steps:
//!
//! 1. Take it apart (`parse`), and find the terms that each word stands for (`lookup`).
//! 2. Give each record that holds a word the sum of its words' BM25 scores (`evidence`).
//! 3. Add to that where words stand together, a name is as typed, or the query is a heading.
//!    A short query's words all matter, so a record that lacks some loses in proportion.
//! 4. Keep the records that meet the query's signs and quotes.
//!
//! `weights` says what each part counts for.
//!
//! Scores are sums of whole numbers, so Rust and JavaScript give the same to the last digit.

mod evidence;
mod gather;
mod headings;
mod invert;
mod lookup;
pub(super) mod parse;
mod tally;
mod term;
mod vocabulary;
mod weights;

use evidence::{Evidence, Placed, Scores};
use indexmap::IndexSet;
pub(super) use invert::Inverted;
use lookup::{AS_TYPED, Meaning, Reach};
use parse::{Part, Piece, Sign, Word};
use term::{HEADING, MAX_IMPACT, NAME};
use weights::{
    HEADING_WEIGHT, LONE_NAME_WEIGHT, MIN_PAIR_WEIGHT, NAME_WEIGHT, NAME_WEIGHT_IN_SENTENCE,
    PAIRS_WEIGHT,
};

use super::corpus::{Correction, Hit, Ranked};
use super::names::{camel_parts, has_sign};
use super::settings::Settings;
use crate::model::case::fold;

/// A query of up to so many words is likely a name, in which even a stop word has its place.
const SHORT_QUERY: usize = 3;
/// A visitor downloads the positions of each word of a pair, so they are limited in both ways.
const MAX_PAIRS: usize = 8;
const MAX_PAIRED_COMMONNESS: u32 = 15;
/// Brings scores near BM25's usual scale, whose constant factor the index leaves out.
const SCALE: f64 = 2_000_000.0;

/// A word of the query, with all that the index says about it.
struct Sought<'a> {
    part: &'a Part,
    word: &'a Word,
    /// The word folded, or one part of it.
    text: String,
    meaning: Meaning<'a>,
    evidence: Evidence,
}

impl Sought<'_> {
    fn at(&self, offsets: Vec<u32>) -> Placed<'_> {
        Placed { meaning: &self.meaning, evidence: &self.evidence, offsets }
    }

    fn may_be_paired(&self) -> bool {
        !self.meaning.terms.is_empty() && self.meaning.commonness <= MAX_PAIRED_COMMONNESS
    }
}

struct Search<'a> {
    index: &'a Inverted,
    settings: &'a Settings,
    is_short: bool,
}

pub(super) fn rank(index: &Inverted, settings: &Settings, query: &str) -> Ranked {
    let mut pieces = parse::pieces(query, settings.query_mode);
    restore_options(index, &mut pieces);
    let parts = parse::parts(&pieces, settings.min_word_characters, &settings.stop_words);
    let wanted_parts = parts.iter().filter(|part| part.sign != Sign::Excluded);
    let is_short = wanted_parts.map(|part| part.words.len()).sum::<usize>() <= SHORT_QUERY;
    let search = Search { index, settings, is_short };

    let by_part: Vec<Vec<Sought<'_>>> = parts.iter().map(|part| search.seek(part)).collect();
    let wanted: Vec<_> =
        by_part.iter().flatten().filter(|sought| sought.part.sign != Sign::Excluded).collect();
    let mut seen = IndexSet::new();
    let mut scored = wanted.clone();
    scored.retain(|sought| !sought.part.is_noise && seen.insert(&sought.text));

    let mut totals = Scores::default();
    for Sought { evidence, .. } in &scored {
        totals.extend(evidence.holders.iter().map(|&record| (record, 0)));
    }
    for Sought { evidence, .. } in &scored {
        add(&mut totals, &evidence.scores, AS_TYPED);
    }

    let mut name_weight = if is_short { NAME_WEIGHT } else { NAME_WEIGHT_IN_SENTENCE };
    // A name says more than its pairs do, and needs no download of positions.
    if is_known_name(index, query) {
        name_weight = LONE_NAME_WEIGHT * wanted.len() as u64;
    } else {
        search.add_pairs(&mut totals, &wanted);
    }
    let reach = Reach {
        completes: parts.last().is_some_and(|part| part.is_open),
        corrects: scored.iter().any(|sought| !sought.meaning.is_as_typed()),
    };
    search.add_names(&mut totals, &wanted, query, reach, name_weight);
    search.add_heading(&mut totals, &pieces, &scored, reach);
    if is_short {
        favour_complete(&mut totals, &scored);
    }

    for words in &by_part {
        search.apply_sign(&mut totals, words);
    }
    ranked(totals, &scored)
}

fn is_known_name(index: &Inverted, text: &str) -> bool {
    has_sign(text) && index.word(&format!("{NAME}{}", fold(text))).is_some()
}

/// Takes `-Werror` for an option where the site has that name, or nothing is left to exclude from.
fn restore_options(index: &Inverted, pieces: &mut [Piece]) {
    let is_all_excluded = pieces.iter().all(|piece| piece.sign == Sign::Excluded);
    for piece in pieces {
        if piece.sign != Sign::Excluded || piece.is_quoted {
            continue;
        }
        let option = format!("-{}", piece.text);
        if is_all_excluded || is_known_name(index, &option) {
            piece.sign = Sign::Optional;
            piece.text = option;
        }
    }
}

/// Adds scores, at a weight in hundredths, to the records that have a total.
fn add(totals: &mut Scores, scores: &Scores, weight: u64) {
    for (record, score) in scores {
        if let Some(total) = totals.get_mut(record) {
            *total += score * weight / 100;
        }
    }
}

/// Leaves each record the share of its total that it holds of the words.
fn favour_complete(totals: &mut Scores, scored: &[&Sought<'_>]) {
    for (record, total) in totals {
        let held = scored.iter().filter(|sought| sought.evidence.scores.contains_key(record));
        *total = *total * held.count() as u64 / scored.len() as u64;
    }
}

impl<'a> Search<'a> {
    fn seek(&self, part: &'a Part) -> Vec<Sought<'a>> {
        let is_loose = part.sign == Sign::Optional && !part.is_noise;
        let reach = Reach { completes: is_loose && part.is_open, corrects: is_loose };
        let mut found = Vec::new();
        for word in &part.words {
            for text in self.readings(part, word) {
                let mut meaning = Meaning::default();
                if !part.is_noise || self.is_short {
                    meaning = self.index.look_up_word(&text, reach, self.settings);
                }
                // A stop word serves only in pairs.
                if part.is_noise && meaning.commonness > MAX_PAIRED_COMMONNESS {
                    meaning = Meaning::default();
                }
                let evidence = self.index.weigh(&meaning, None);
                found.push(Sought { part, word, text, meaning, evidence });
            }
        }
        found
    }

    /// Gives a word itself or, if it is in camel case and the site has only its parts, those.
    fn readings(&self, part: &Part, word: &Word) -> Vec<String> {
        let pieces: Vec<String> = camel_parts(&word.spelling).into_iter().map(fold).collect();
        let is_split = part.sign == Sign::Optional
            && !pieces.is_empty()
            && self.index.starting_with(&word.folded).is_empty()
            && pieces.iter().all(|piece| self.index.word(piece).is_some());
        if is_split { pieces } else { vec![word.folded.clone()] }
    }

    /// Scores each two neighbours as one more term, where they stand together and in order.
    fn add_pairs(&self, totals: &mut Scores, wanted: &[&Sought<'_>]) {
        let pairs = wanted.iter().zip(wanted.iter().skip(1));
        let pairs =
            pairs.filter(|(a, b)| a.may_be_paired() && b.may_be_paired() && a.text != b.text);
        for (first, second) in pairs.take(MAX_PAIRS) {
            // The parts of a word in camel case share its position.
            let mut scores = self.index.count_phrase(&[first.at(vec![0]), second.at(vec![0, 1])]);
            let rarity = self.index.rarity(scores.len());
            for score in scores.values_mut() {
                let count = *score;
                *score = AS_TYPED * rarity * (u64::from(MAX_IMPACT) * count / (count + 1));
            }
            add(totals, &scores, (PAIRS_WEIGHT / (wanted.len() as u64 - 1)).max(MIN_PAIR_WEIGHT));
        }
    }

    /// Scores each name as one more term, where it is spelled as typed and where it is defined.
    fn add_names(
        &self,
        totals: &mut Scores,
        wanted: &[&Sought<'_>],
        query: &str,
        reach: Reach,
        weight: u64,
    ) {
        let names: IndexSet<&String> =
            wanted.iter().flat_map(|sought| &sought.word.names).collect();
        for name in names {
            let completes = reach.completes && fold(query).ends_with(name);
            let meaning = self.index.look_up_marked(NAME, name, Reach { completes, ..reach });
            add(totals, &self.index.weigh(&meaning, None).scores, weight);

            // In `git commit --amend` the name is a heading, though the query is none.
            let exact = Reach { completes: false, corrects: false };
            let meaning = self.index.look_up_marked(HEADING, &headings::key_of(name), exact);
            add(totals, &self.index.weigh(&meaning, None).scores, weight);
        }
    }

    /// Scores the headings that are the query as if they were as rare as all its words together.
    fn add_heading(
        &self,
        totals: &mut Scores,
        pieces: &[Piece],
        scored: &[&Sought<'_>],
        reach: Reach,
    ) {
        let wanted = pieces.iter().filter(|piece| piece.sign != Sign::Excluded);
        let texts: Vec<&str> = wanted.map(|piece| piece.text.as_str()).collect();
        let meaning =
            self.index.look_up_marked(HEADING, &headings::key_of(&texts.join(" ")), reach);
        let rarity = scored.iter().map(|sought| sought.evidence.rarity).sum();
        add(totals, &self.index.weigh(&meaning, Some(rarity)).scores, HEADING_WEIGHT);
    }

    /// Keeps the records that have a required part, or lack an excluded one.
    fn apply_sign(&self, totals: &mut Scores, words: &[Sought<'_>]) {
        let Some(first) = words.first().filter(|first| first.part.sign != Sign::Optional) else {
            return;
        };
        let placed =
            words.iter().map(|each| each.at(vec![each.word.position - first.word.position]));
        let counts = self.index.count_phrase(&placed.collect::<Vec<_>>());
        totals
            .retain(|record, _| counts.contains_key(record) == (first.part.sign == Sign::Required));
    }
}

fn ranked(totals: Scores, scored: &[&Sought<'_>]) -> Ranked {
    let mut ranked = Ranked::default();
    for (record, total) in totals {
        ranked.hits.push(Hit { record, score: total as f64 / SCALE });
    }
    for Sought { text, meaning, .. } in scored {
        ranked.needles.words.extend_from_slice(&meaning.words);
        if let Some(to) = meaning.correction.clone() {
            ranked.corrections.push(Correction { from: text.clone(), to });
        }
    }
    ranked
}
