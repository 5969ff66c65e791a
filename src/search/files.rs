//! The index as files. Every file but `index.json` is named after its content, so it can be cached for ever,
//! and where a shard ends depends on its own keys alone, so a small change to a site changes few files.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::Serialize;
use serde_json::json;
use xxhash_rust::xxh3::xxh3_64;

use super::Record;
use crate::diagnostic::Result;
use crate::model::Value;

pub(super) const FORMAT_VERSION: u32 = 1;
/// How many files of records one directory file names.
const DIRECTORY_SIZE: usize = 64;
const FRAGMENT_BYTES: usize = 6000;
const LISTED_FACET_VALUES: usize = 40;

/// Takes a file's path below the index's folder, and its bytes.
pub(super) type Emit<'a> = &'a (dyn Fn(&str, &[u8]) -> Result<()> + Sync);

/// Whole numbers are written in base 45, lowest digit first; the upper half of the alphabet says that more follows.
pub(super) const RADIX: u32 = 45;
const ALPHABET: &[u8; 90] =
    b"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[]^_`abcdefghijklmnopqrstuvwxyz{|}";

#[inline]
pub(super) fn push_number(text: &mut Vec<u8>, mut number: u32) {
    while number >= RADIX {
        text.push(ALPHABET[(RADIX + number % RADIX) as usize]);
        number /= RADIX;
    }
    text.push(ALPHABET[number as usize]);
}

pub(super) fn numbers(text: &[u8]) -> impl Iterator<Item = u32> {
    let mut digits = text.iter().map(|&byte| u32::from(byte - b'#' - u8::from(byte > b'\\')));
    std::iter::from_fn(move || {
        let (mut number, mut scale) = (0, 1);
        loop {
            let digit = digits.next()?;
            number += digit % RADIX * scale;
            if digit < RADIX {
                return Some(number);
            }
            scale *= RADIX;
        }
    })
}

/// A list of records in ascending order: each is the step from the one before, then whatever is said about it.
#[derive(Clone, Debug, Default)]
pub(super) struct Postings {
    pub text: Vec<u8>,
    last: u32,
}

impl Postings {
    #[inline]
    pub(super) fn push(&mut self, record: u32, about: &[u32]) {
        push_number(&mut self.text, record - self.last);
        about.iter().for_each(|&number| push_number(&mut self.text, number));
        self.last = record;
    }

    /// Appends a list of later records.
    pub(super) fn append(&mut self, later: &Self) {
        let Some(first) = numbers(&later.text).next() else { return };
        let width =
            later.text.iter().take_while(|&&byte| byte >= ALPHABET[RADIX as usize]).count() + 1;
        push_number(&mut self.text, first - self.last);
        self.text.extend_from_slice(&later.text[width..]);
        self.last = later.last;
    }
}

/// Encoded numbers as they go into JSON.
pub(super) fn as_text(encoded: &[u8]) -> &str {
    str::from_utf8(encoded).unwrap_or_default()
}

/// Writes one content-named file and returns its name.
fn write(emit: Emit<'_>, folder: &str, content: &impl Serialize) -> Result<String> {
    let mut bytes = Vec::with_capacity(16_384);
    let _ = serde_json::to_writer(&mut bytes, content);
    let hash = xxh3_64(&bytes);
    let name: String = (0..10)
        .map(|at| char::from_digit((hash >> (5 * at)) as u32 & 31, 32).unwrap_or('0'))
        .collect();
    emit(&format!("{folder}/{name}.json"), &bytes).map(|()| name)
}

/// Writes entries, sorted by key and each with its size, as shards of about `bytes`. Returns the name of their
/// directory, which lists for each shard its lowest key, its name and the logarithm of its size.
pub(super) fn write_table<V: Serialize + Sync>(
    emit: Emit<'_>,
    folder: &str,
    entries: &[(&str, V, usize)],
    bytes: usize,
) -> Result<String> {
    let weight = |(key, _, size): &(&str, V, usize)| (key.len() + size + 8).next_power_of_two();
    let shards: Vec<_> = entries
        .chunk_by(|a, b| {
            xxh3_64(b.0.as_bytes()) % (3 * bytes as u64) >= (weight(a) + weight(b)) as u64
        })
        .collect();
    let describe = |(index, shard): (usize, &&[(&str, V, usize)])| {
        let before =
            index.checked_sub(1).and_then(|index| shards[index].last()).map(|entry| entry.0);
        let first = shard[0].0;
        let mut starts = first.char_indices().map(|(at, _)| &first[..at]);
        let lowest = starts.find(|start| Some(*start) > before).unwrap_or(first);
        let name = write(
            emit,
            folder,
            &shard.iter().map(|(key, value, _)| (key, value)).collect::<Vec<_>>(),
        )?;
        Ok((lowest.to_owned(), name, shard.iter().map(weight).sum::<usize>().ilog2()))
    };
    write(emit, folder, &shards.par_iter().enumerate().map(describe).collect::<Result<Vec<_>>>()?)
}

/// Writes the stored records a few to a file, and returns what `index.json` says about them.
pub(super) fn write_records(emit: Emit<'_>, slots: &[Option<&Record>]) -> Result<Value> {
    let size = |record: &&Record| {
        100 + record.fields.iter().map(|(key, _)| record.text(key).len()).sum::<usize>()
    };
    let bytes: usize = slots.par_iter().flatten().map(size).sum();
    let per_file = (FRAGMENT_BYTES * slots.len() / bytes.max(1)).clamp(1, 64).next_power_of_two();
    let write_directory = |slots: &[Option<&Record>]| {
        let write_file = |slots: &[Option<&Record>]| match slots.iter().any(Option::is_some) {
            true => write(emit, "records", &slots),
            false => Ok(String::new()),
        };
        write(emit, "records", &slots.chunks(per_file).map(write_file).collect::<Result<Vec<_>>>()?)
    };
    let directories: Vec<_> =
        slots.par_chunks(per_file * DIRECTORY_SIZE).map(write_directory).collect::<Result<_>>()?;
    Ok(json!({ "per_file": per_file, "per_directory": DIRECTORY_SIZE, "directories": directories }))
}

/// Writes which records have each value of the `fields`. Returns the table, and each field's commonest values.
pub(super) fn write_facets(
    emit: Emit<'_>,
    slots: &[Option<&Record>],
    fields: &[String],
) -> Result<(String, Value)> {
    let mut lists: BTreeMap<String, Postings> = BTreeMap::new();
    let mut listed = serde_json::Map::new();
    for field in fields {
        let mut by_value: BTreeMap<Cow<'_, str>, Postings> = BTreeMap::new();
        for (number, record) in
            (0..).zip(slots).filter_map(|(number, slot)| Some((number, (*slot)?)))
        {
            record
                .facet(field)
                .for_each(|value| by_value.entry(value).or_default().push(number, &[]));
        }
        let mut values: Vec<_> = by_value.keys().collect();
        values.sort_by_key(|value| std::cmp::Reverse(by_value[*value].text.len()));
        values.truncate(LISTED_FACET_VALUES);
        values.sort();
        listed.insert(field.clone(), json!(values));
        lists.extend(
            by_value.into_iter().map(|(value, postings)| (format!("{field}={value}"), postings)),
        );
    }
    let entries: Vec<_> = lists
        .iter()
        .map(|(key, list)| (key.as_str(), as_text(&list.text), list.text.len()))
        .collect();
    Ok((write_table(emit, "facets", &entries, 8000)?, listed.into()))
}
