//! Comb, the ranking of Statamic's local driver: points for each way in which a piece of the query occurs.

mod grams;

pub(super) use grams::write;
use indexmap::IndexSet;
use rayon::prelude::*;

use super::index::{Index, Ranked};
use super::settings::QueryMode;
use super::snippet::Needles;
use super::words::{self, Side};
use super::{Record, Settings};

#[derive(Default)]
struct Query {
    chunks: IndexSet<String>,
    required: Vec<String>,
    disallowed: Vec<String>,
}

/// The query without the characters that Comb ignores.
pub(super) fn clean(query: &str) -> String {
    let is_kept =
        |&c: &char| words::is_word_character(c) || c.is_whitespace() || "_-.:+\\/@&'’‘".contains(c);
    query
        .chars()
        .filter(is_kept)
        .collect::<String>()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

/// A field as Comb compares it.
fn comparable(text: &str) -> String {
    words::lower(text).split_whitespace().collect::<Vec<_>>().join(" ")
}

fn parse(text: &str, settings: &Settings) -> Query {
    let full = words::lower(&clean(text));
    let mut query = Query::default();
    for word in full.split(' ').filter(|_| settings.query_mode != QueryMode::Whole) {
        let length = word.chars().count();
        match (word.split_at_checked(1), settings.query_mode) {
            (_, QueryMode::Words) => drop(query.chunks.insert(word.to_owned())),
            (Some(("-", rest)), _) if length > settings.min_word_characters => {
                query.disallowed.push(rest.to_owned())
            }
            (Some(("+", rest)), _) if length > settings.min_word_characters => {
                query.required.push(rest.to_owned())
            }
            _ if length >= settings.min_word_characters => {
                drop(query.chunks.insert(word.to_owned()))
            }
            _ => {}
        }
    }
    if query.chunks.is_empty() {
        query.chunks.extend(query.required.iter().cloned());
    }
    if settings.include_full_query || settings.query_mode == QueryMode::Whole {
        query.chunks.insert(full);
    }
    let is_wanted = |word: &String| !word.is_empty() && !settings.stop_words.contains(word);
    query.required.retain(is_wanted);
    query.disallowed.retain(is_wanted);
    query.chunks.retain(is_wanted);
    for chunk in query.chunks.clone() {
        if settings.use_alternates {
            query.chunks.extend(words::alternates(&chunk));
        }
        if settings.use_stemming && !chunk.contains(' ') {
            // A chunk matches inside words, so the shortest root finds every form.
            query.chunks.extend(words::english_roots(&chunk).into_iter().min_by_key(String::len));
        }
    }
    query
}

/// The counters of one chunk in one field, in the order of the match weights.
fn counters(text: &str, chunk: &str) -> [usize; 9] {
    let inside = text.matches(chunk).count();
    let mut all =
        [inside, text.starts_with(chunk).into(), (text == chunk).into(), 0, 0, 0, 0, 0, 0];
    if inside == 0 || chunk.contains(' ') {
        return all;
    }
    let (mut starting, mut whole, mut follows_whole) = (0, 0, false);
    for token in text.split(' ') {
        starting += usize::from(token.starts_with(chunk));
        follows_whole = token == chunk && !follows_whole;
        whole += usize::from(follows_whole);
    }
    let first = text.split(' ').next().unwrap_or_default();
    let if_first = |is_so: bool, count: usize| if is_so { count } else { 0 };
    let (first_inside, first_starting) =
        (if_first(first.contains(chunk), inside), if_first(first.starts_with(chunk), starting));
    all[3..].copy_from_slice(&[
        inside,
        starting,
        whole,
        first_inside,
        first_starting,
        if_first(first == chunk, whole),
    ]);
    all
}

fn score(index: &Index, record: &Record, query: &Query) -> Option<f64> {
    let texts: Vec<String> =
        index.fields.iter().map(|(field, _)| comparable(&record.text(field))).collect();
    let occurs = |word: &String| texts.iter().any(|text| text.contains(word.as_str()));
    if query.disallowed.iter().any(occurs) || !query.required.iter().all(occurs) {
        return None;
    }
    let mut score = 0.0;
    for chunk in &query.chunks {
        for (text, (_, weight)) in texts.iter().zip(&index.fields) {
            let points = counters(text, chunk).into_iter().zip(&index.settings.match_weights);
            score += points.map(|(count, points)| count as f64 * points).sum::<f64>() * weight;
        }
    }
    // The browser adds the same numbers in another order.
    Some((score * 1e9).round() / 1e9)
}

pub(super) fn rank(index: &Index, text: &str) -> Ranked {
    let query = parse(text, &index.settings);
    let scored = index.records.par_iter().enumerate();
    let hits = scored
        .filter_map(|(number, record)| Some((number as u32, score(index, record, &query)?)))
        .collect();
    let mut needles = Needles { words: Vec::new(), match_inside: true };
    let has_words = query.chunks.iter().any(|chunk| !chunk.contains(' '));
    for chunk in query
        .chunks
        .iter()
        .filter(|chunk| !has_words || !chunk.contains(' '))
        .chain(&query.required)
    {
        words::split(chunk, Side::Query, |span, _| needles.words.push(words::fold(&chunk[span])));
    }
    Ranked { hits, needles, corrections: Vec::new() }
}
