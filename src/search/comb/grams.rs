//! What the browser needs for Comb. A chunk may lie anywhere inside a token, so each token is listed, with
//! where it occurs, under every run of three characters in it.

use std::collections::BTreeMap;

use foldhash::HashMap;
use rayon::prelude::*;
use serde_json::json;

use super::comparable;
use crate::diagnostic::Result;
use crate::model::Value;
use crate::search::Record;
use crate::search::files::{self, Emit, Postings};
use crate::search::index::Index;

/// A longer token, such as a sentence of Chinese, would be repeated too often. Its record is listed under
/// the empty token, and the browser fetches the record to score it.
const MAX_TOKEN_CHARACTERS: usize = 24;
const RECORDS_A_TASK: usize = 8192;

#[derive(Default)]
struct Tokens {
    short: HashMap<String, Postings>,
    /// By gram.
    long: HashMap<String, Postings>,
}

/// The runs of three characters of a token, and the shorter ones at its end.
fn grams(token: &str) -> impl Iterator<Item = &str> {
    token
        .char_indices()
        .map(|(at, _)| &token[at..])
        .map(|rest| &rest[..rest.chars().take(3).map(char::len_utf8).sum()])
}

fn list<'a>(lists: &'a mut HashMap<String, Postings>, key: &str) -> &'a mut Postings {
    lists.entry(key.to_owned()).or_default()
}

impl Tokens {
    fn add(&mut self, index: &Index, number: u32, record: &Record) {
        for (field, (name, _)) in (0..).zip(&index.fields) {
            let text = comparable(&record.text(name));
            let tokens: Vec<&str> = text.split(' ').filter(|token| !token.is_empty()).collect();
            // How often each occurs, and how often straight after a counted one.
            let mut counts: HashMap<&str, (u32, u32)> = HashMap::default();
            let mut counted = None;
            for &token in &tokens {
                let (count, repeats) = counts.entry(token).or_default();
                *count += 1;
                *repeats += u32::from(counted == Some(token));
                counted = (counted != Some(token)).then_some(token);
            }
            for (token, (count, repeats)) in counts {
                if token.chars().count() > MAX_TOKEN_CHARACTERS {
                    grams(token).for_each(|gram| list(&mut self.long, gram).push(number, &[]));
                    continue;
                }
                let place = u32::from(tokens[0] == token) + u32::from(tokens.len() == 1);
                let code = (((count - 1) * 2 + u32::from(repeats > 0)) * 3 + place)
                    * index.fields.len() as u32
                    + field;
                list(&mut self.short, token)
                    .push(number, &[code, repeats][..1 + usize::from(repeats > 0)]);
            }
        }
    }

    fn append(mut self, later: Self) -> Self {
        later
            .short
            .into_iter()
            .for_each(|(token, list)| self.short.entry(token).or_default().append(&list));
        later
            .long
            .into_iter()
            .for_each(|(gram, list)| self.long.entry(gram).or_default().append(&list));
        self
    }
}

pub(in crate::search) fn write(index: &Index, emit: Emit<'_>) -> Result<Value> {
    let read = |(task, records): (usize, &[Record])| {
        let mut tokens = Tokens::default();
        ((task * RECORDS_A_TASK) as u32..)
            .zip(records)
            .for_each(|(number, record)| tokens.add(index, number, record));
        tokens
    };
    let tokens = index
        .records
        .par_chunks(RECORDS_A_TASK)
        .enumerate()
        .map(read)
        .reduce(Tokens::default, Tokens::append);

    let mut by_gram: BTreeMap<&str, BTreeMap<&str, &str>> = BTreeMap::new();
    let short = tokens
        .short
        .iter()
        .flat_map(|(token, list)| grams(token).map(move |gram| (gram, token.as_str(), list)));
    for (gram, token, list) in
        short.chain(tokens.long.iter().map(|(gram, list)| (gram.as_str(), "", list)))
    {
        by_gram.entry(gram).or_default().insert(token, files::as_text(&list.text));
    }
    let entry = |(gram, tokens): (_, BTreeMap<_, _>)| {
        let tokens: Vec<(&str, &str)> = tokens.into_iter().collect();
        let size = tokens.iter().map(|(token, list)| token.len() + list.len() + 8).sum();
        (gram, tokens, size)
    };
    let entries: Vec<_> = by_gram.into_iter().map(entry).collect();
    Ok(json!({ "tables": { "grams": files::write_table(emit, "grams", &entries, 24_000)? } }))
}
