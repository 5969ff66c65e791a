//! BM25 over weighted fields, with stems, prefixes, typos, phrases and signs.
//!
//! Scores are sums of whole numbers, so Rust and JavaScript give the same to the last digit.

mod invert;
mod lookup;
mod parse;

use foldhash::{HashMap, HashSet};
pub(crate) use invert::Inverted;
use lookup::Reach;
pub(super) use parse::{Part, Sign, parse};

use super::files::{RADIX, numbers};
use super::index::Ranked;
use super::{Settings, words};

/// A stem that stands for a word of the query, and its weight in hundredths.
type Stems<'a> = Vec<(&'a str, u64)>;

pub(super) fn rank(index: &Inverted, settings: &Settings, query: &str) -> Ranked {
    let parts = parse(
        query,
        settings.query_mode,
        settings.min_word_characters,
        &settings.stop_words,
        words::fold,
    );
    let mut ranked = Ranked::default();
    let mut scores: HashMap<u32, u64> = HashMap::default();
    let mut conditions = Vec::new();
    let mut scored = HashSet::default();
    for part in &parts {
        let reach = Reach { completes: part.is_open, corrects: part.sign == Sign::Optional };
        let mut found = Vec::new();
        for (word, position) in &part.words {
            let meaning = index.look_up(word, reach, settings);
            if part.sign != Sign::Excluded && scored.insert(word) {
                best_scores(index, &meaning.stems)
                    .into_iter()
                    .for_each(|(record, score)| *scores.entry(record).or_default() += score);
                ranked.needles.words.extend(meaning.words);
                ranked
                    .corrections
                    .extend(meaning.correction.map(|correction| (word.clone(), correction)));
            }
            found.push((meaning.stems, *position));
        }
        if part.sign != Sign::Optional {
            conditions.push((holders(index, &found), part.sign == Sign::Required));
        }
    }
    scores.retain(|record, _| {
        conditions.iter().all(|(holders, is_required)| holders.contains(record) == *is_required)
    });
    // The index leaves BM25's constant factor out; this one brings scores near its usual scale.
    let scale = 100.0 * 1000.0 * f64::from(RADIX - 5) / 2.0;
    ranked.hits =
        scores.into_iter().map(|(record, score)| (record, score as f64 / scale)).collect();
    ranked
}

/// Record numbers and impacts.
fn postings(index: &Inverted, stem: &str) -> Vec<(u32, u32)> {
    index.term(stem).map(|term| invert::impacts(&term.postings).collect()).unwrap_or_default()
}

/// Each record's score for the best of the stems of one word.
fn best_scores(index: &Inverted, stems: &Stems<'_>) -> HashMap<u32, u64> {
    let mut best: HashMap<u32, u64> = HashMap::default();
    // A rare completion must not outrank the word as it was typed.
    let mut most_rarity = u64::MAX;
    for &(stem, weight) in stems {
        let postings = postings(index, stem);
        let (holders, all) = (postings.len() as f64, index.count as f64);
        let mut rarity =
            ((1.0 + (all - holders + 0.5) / (holders + 0.5)).ln() * 1000.0).round().max(1.0) as u64;
        if weight == 100 {
            most_rarity = most_rarity.min(rarity);
        } else {
            rarity = rarity.min(most_rarity);
        }
        for (record, impact) in postings {
            let score = best.entry(record).or_default();
            *score = (*score).max(weight * rarity * u64::from(impact));
        }
    }
    best
}

/// The records in which the words stand at their distances from each other.
fn holders(index: &Inverted, words: &[(Stems<'_>, u32)]) -> HashSet<u32> {
    let starts_of = |(stems, offset): &(Stems<'_>, u32)| {
        let mut starts = HashSet::default();
        for (stem, term) in stems.iter().filter_map(|(stem, _)| Some((stem, index.term(stem)?))) {
            let mut steps = numbers(&term.positions);
            for (record, _) in postings(index, stem) {
                let mut position = -i64::from(*offset);
                for step in steps.by_ref() {
                    position += i64::from(step / 2);
                    starts.insert((record, position));
                    if step % 2 == 0 {
                        break;
                    }
                }
            }
        }
        starts
    };
    let starts = words.iter().map(starts_of).reduce(|a, b| a.intersection(&b).copied().collect());
    starts.into_iter().flatten().map(|(record, _)| record).collect()
}
