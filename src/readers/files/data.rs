//! Files of JSON, YAML or TOML, with one comment or many.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};

use super::comment::{self, Candidate};
use super::records::{self, PageNames, Record};
use super::{Document, File, Layout, document, page_table, text_beside, typing};
use crate::diagnostic::{Diagnostic, Result, listed};
use crate::formats::{Step, Syntax, json_fault, parse_simple_yaml};
use crate::model::{Entries, Field, FieldNames, Value};
use crate::readers::harvest::Harvest;
use crate::readers::places::says_comments;
use crate::readers::{Shape, Skipped, Trust, exports};

/// A JSON object read straight into entries, without hashing its keys.
struct JsonEntries(Entries);

impl<'de> Deserialize<'de> for JsonEntries {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::with_capacity(8)))
    }
}

impl<'de> Visitor<'de> for JsonEntries {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a comment's keys and values")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// Reads JSON: an export that is known by its keys, or a site's own file.
pub(in crate::readers) fn read_json(
    file: File<'_>,
    text: &str,
    harvest: &mut Harvest<'_, '_>,
) -> Result<()> {
    if let Some(list) = flat_list(text, harvest) {
        harvest.found.shape = Shape::List;
        let candidates =
            (0..).zip(list).map(|(item, entries)| Candidate::listed(item, Ok(entries.0)));
        comment::add_all(file, candidates.collect(), "", harvest);
        return Ok(());
    }
    if exports::read_json_if_known(file, text, harvest)? {
        return Ok(());
    }
    let (mut documents, fault) = exports::json_documents(text);
    if let Some(fault) = fault {
        return Err(fault);
    }
    let whole = if documents.len() == 1 { documents.remove(0) } else { documents.into() };
    read_value(file, &whole, text, harvest)
}

/// The commonest file of many, which needs no search: a list of comments with nothing inside them.
fn flat_list(text: &str, harvest: &Harvest<'_, '_>) -> Option<Vec<JsonEntries>> {
    let list: Vec<JsonEntries> = serde_json::from_str(text).ok()?;
    let first = &list.first()?.0;
    let (text_key, _) =
        first.iter().find(|(key, _)| harvest.reader.names.field_of(key) == Some(Field::Content))?;
    let is_flat = |JsonEntries(entries): &JsonEntries| {
        entries.iter().any(|(key, _)| key == text_key)
            && entries.iter().all(|(_, held)| !held.is_array() && !held.is_object())
    };
    let is_export =
        exports::system_of_row(&|name| first.iter().any(|(key, _)| key == name), harvest).is_some();
    (!is_export && list.iter().all(is_flat)).then_some(list)
}

/// Reads YAML or TOML.
pub(super) fn read_other(
    file: File<'_>,
    text: &str,
    syntax: Syntax,
    harvest: &mut Harvest<'_, '_>,
) -> Result<()> {
    if syntax == Syntax::Yaml {
        if let Some(entries) = parse_simple_yaml(text, typing()) {
            return read_one(file, entries, text, harvest);
        }
        if Document::in_yaml_file(text).is_some() {
            return document::read(file, text, harvest);
        }
    }
    read_value(file, &syntax.parse(text, typing())?, text, harvest)
}

/// Reads a comment from each line. A line that is broken costs no other.
pub(super) fn read_lines(file: File<'_>, text: &str, harvest: &mut Harvest<'_, '_>) -> Result<()> {
    if exports::read_json_if_known(file, text, harvest)? {
        return Ok(());
    }
    harvest.found.shape = Shape::List;
    let mut candidates = Vec::new();
    for (item, line) in numbered_lines(text) {
        let whole = match serde_json::from_str(line) {
            Ok(whole) => whole,
            Err(error) => {
                candidates.push(Candidate::listed(
                    item,
                    Err(json_fault(line, &error).moved_down(item as usize)),
                ));
                continue;
            }
        };

        // Replies inside a line share its number, and so cannot be changed one by one.
        let offset = candidates.len();
        for record in records::find(&whole, harvest.reader.names).all {
            let mut candidate = candidate(item, &record);
            candidate.is_whole_file = false;
            candidate.is_read_only = !record.path.is_empty();
            candidate.parent = record.parent.map(|parent| offset + parent);
            candidate.number = record.number.replacen('1', &(item + 1).to_string(), 1);
            candidates.push(candidate);
        }
    }
    comment::add_all(file, candidates, "", harvest);
    Ok(())
}

/// The lines that are not blank, each with its number from 0.
fn numbered_lines(text: &str) -> impl Iterator<Item = (u32, &str)> {
    (0..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty())
}

/// Reads a file that is one comment, or the keys of the text beside it.
fn read_one(
    file: File<'_>,
    entries: Entries,
    text: &str,
    harvest: &mut Harvest<'_, '_>,
) -> Result<()> {
    let names = harvest.reader.names;
    let has_text = entries.iter().any(|(key, _)| names.field_of(key) == Some(Field::Content));
    if !has_text && let Some(beside) = text_beside(&file.place.folder, file.path) {
        return document::read_sidecar(file, entries, &beside, harvest);
    }
    harvest.found.shape = Shape::OneRecord;
    comment::add_all(file, vec![Candidate::alone(entries)], text, harvest);
    Ok(())
}

pub(in crate::readers) fn read_value(
    file: File<'_>,
    whole: &Value,
    text: &str,
    harvest: &mut Harvest<'_, '_>,
) -> Result<()> {
    if is_own_output(whole) {
        harvest.found.shape = Shape::NoComments(Skipped::OwnOutput);
        return Ok(());
    }
    let mut found = records::find(whole, harvest.reader.names);
    match &found.all[..] {
        [] if lists_tables(whole) => {
            let remedy = harvest.reader.remedy(Field::Content.name(), "KEY");
            return Err(Diagnostic::new("no key of its lists seems to hold a comment's text")
                .with_hint(format!("name it: {remedy}")));
        }
        [] if file.place.trust == Trust::Likely && !is_hollow(whole) => {
            harvest.found.shape = Shape::NoComments(Skipped::OtherData);
        }
        [] => harvest.found.shape = Shape::NoComments(Skipped::Empty),
        [only] if only.path.is_empty() => return read_one(file, entries_of(only)?, text, harvest),
        all => {
            harvest.found.shape = found.shape;
            let mut candidates: Vec<_> =
                (0..).zip(all).map(|(item, record)| candidate(item, record)).collect();
            let lists = std::mem::take(&mut found.other_lists);
            found.other_lists = lists
                .into_iter()
                .filter(|key| !page_table::join(&whole[key], &mut candidates))
                .collect();
            comment::add_all(file, candidates, "", harvest);
            exports::warn_if_partial(std::slice::from_ref(whole), all.len(), harvest);
        }
    }
    if !found.other_lists.is_empty() {
        harvest.note(format!(
            "these lists hold no comments, and were not read: {}",
            listed(&found.other_lists)
        ));
    }
    Ok(())
}

/// Reads the comments that a post has in its own front matter.
pub(in crate::readers) fn read_in_post(
    file: File<'_>,
    listed: &Value,
    thread: &str,
    harvest: &mut Harvest<'_, '_>,
) {
    let mut candidates = Vec::new();
    for (item, record) in (0..).zip(&records::find(listed, harvest.reader.names).all) {
        let page =
            PageNames { thread: Some(thread.to_owned()), is_stated: true, aliases: Vec::new() };
        candidates.push(Candidate { page, is_read_only: true, ..candidate(item, record) });
    }
    harvest.found.shape = Shape::InPost;
    comment::add_all(file, candidates, "", harvest);
}

/// Whether a key of a post's front matter holds a list of comments, and not a switch.
pub(in crate::readers) fn is_comment_list(key: &str, held: &Value) -> bool {
    held[0].is_object() && says_comments(key)
}

/// Whether a table stands in a list anywhere in a value.
fn lists_tables(held: &Value) -> bool {
    match held {
        Value::Array(items) => items.iter().any(|item| {
            item.as_object()
                .is_some_and(|table| !table.values().any(|inner| *inner == serde_json::json!([])))
        }),
        Value::Object(table) => table.values().any(lists_tables),
        _ => false,
    }
}

/// Whether a value holds nothing but empty lists and tables.
fn is_hollow(held: &Value) -> bool {
    match held {
        Value::Array(items) => items.iter().all(is_hollow),
        Value::Object(table) => table.values().all(is_hollow),
        other => other.is_null(),
    }
}

/// Whether this is what `export --blocks` or `query --json` writes.
fn is_own_output(whole: &Value) -> bool {
    let is_result =
        |held: &Value| held.get("total_results").is_some() && held.get("has_results").is_some();
    is_result(whole) || whole.as_object().is_some_and(|blocks| blocks.values().any(is_result))
}

fn candidate(item: u32, record: &Record<'_>) -> Candidate {
    Candidate {
        entries: entries_of(record),
        item: Some(item),
        number: record.number.clone(),
        key: record.key.map(String::from),
        parent: record.parent,
        page: record.page.clone(),
        is_whole_file: record.path.is_empty(),
        is_read_only: false,
        has_text_beside: false,
    }
}

fn entries_of(record: &Record<'_>) -> Result<Entries> {
    let table =
        record.table.ok_or_else(|| Diagnostic::new("expected a comment's keys and values"))?;
    let own = table.iter().filter(|(key, _)| !record.reply_keys.contains(&key.as_str()));
    let outer = record.envelope.into_iter().flatten();
    let outer = outer
        .filter(|(key, held)| !table.contains_key(*key) && !held.is_object() && !held.is_array());
    Ok(own.chain(outer).map(|(key, held)| (key.clone(), held.clone())).collect())
}

/// Where a comment stands in its file.
pub(crate) struct RecordPlace {
    pub path: Vec<Step>,
    /// What goes when it is removed: the same, or the table that wraps it alone.
    pub extent: Vec<Step>,
}

/// The places of a file's comments, in the order of their `item`.
pub(crate) fn record_places(whole: &Value, names: &FieldNames) -> Vec<RecordPlace> {
    let place = |record: Record<'_>| {
        let mut extent = record.path.clone();
        if record.envelope.is_some() {
            extent.pop();
        }
        RecordPlace { path: record.path, extent }
    };
    records::find(whole, names).all.into_iter().map(place).collect()
}

/// The records of a file as they are, with no search for replies: one, or those of a list.
pub(in crate::readers) fn plain_records(
    text: &str,
    layout: Layout,
) -> Result<Vec<(Option<u32>, Result<Entries>)>> {
    let entries = |held: Value| match held {
        Value::Object(table) => Ok(table.into_iter().collect()),
        _ => Err(Diagnostic::new("expected keys and values")),
    };
    let mut whole = match layout {
        Layout::Document => {
            return Ok(vec![(None, Document::find(text).and_then(|found| found.entries(text)))]);
        }
        Layout::JsonLines => {
            let parse = |(item, line): (u32, &str)| {
                let parsed = Syntax::Json
                    .parse(line, typing())
                    .map_err(|fault| fault.moved_down(item as usize));
                (Some(item), parsed.and_then(entries))
            };
            return Ok(numbered_lines(text).map(parse).collect());
        }
        Layout::Data(syntax) => syntax.parse(text, typing())?,
    };
    // TOML cannot have a list at the top.
    if let Some(list) = whole.get_mut("comments").filter(|list| list[0].is_object()) {
        whole = list.take();
    }
    Ok(match whole {
        Value::Array(items) => {
            (0..).zip(items).map(|(item, held)| (Some(item), entries(held))).collect()
        }
        one => vec![(None, entries(one))],
    })
}
