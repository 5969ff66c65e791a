//! A record as the JSON that Algolia stores, within its limit on size.

use serde_json::json;

use crate::diagnostic::{Diagnostic, Result};
use crate::model::Value;
use crate::search::record::Record;

/// A result is of no use without these.
const KEPT_WHOLE: [&str; 5] = ["id", "url", "objectID", "search_url", "page"];

/// Gives a record's JSON. Its largest fields lose their ends until it fits, with a warning.
pub(super) fn of(
    record: &Record,
    max_bytes: usize,
    warnings: &mut Vec<Diagnostic>,
) -> Result<String> {
    let mut object = json!(record);
    object["objectID"] = record.id.as_str().into();
    let whole = size_of(&object);
    if whole <= max_bytes {
        return Ok(object.to_string());
    }

    let fault = format!("record `{}` has {whole} bytes, and Algolia takes {max_bytes}", record.id);
    let hint = "index the page by sections with `docs:`, or raise `max_record_bytes` if your plan \
                allows";
    while let Some(excess @ 1..) = size_of(&object).checked_sub(max_bytes) {
        let fields = object.as_object_mut().into_iter().flatten();
        let values = fields.filter(|(key, _)| !KEPT_WHOLE.contains(&key.as_str()));
        let Some(largest) = largest(values.map(|(_, value)| value)) else {
            return Err(Diagnostic::new(fault).with_hint(hint));
        };
        shorten(largest, excess);
    }
    warnings.push(Diagnostic::warning(format!("{fault}; its text was cut")).with_hint(hint));
    Ok(object.to_string())
}

fn size_of(value: &Value) -> usize {
    value.to_string().len()
}

/// Picks the largest of those values that can lose something.
fn largest<'a>(values: impl Iterator<Item = &'a mut Value>) -> Option<&'a mut Value> {
    values.filter(|value| can_shorten(value)).max_by_key(|value| size_of(value))
}

fn can_shorten(value: &Value) -> bool {
    match value {
        Value::String(text) => !text.is_empty(),
        Value::Array(items) => !items.is_empty(),
        Value::Object(table) => table.values().any(can_shorten),
        _ => false,
    }
}

/// Takes something off a value's end, and not much more than `excess` bytes.
fn shorten(value: &mut Value, mut excess: usize) {
    match value {
        Value::String(text) => {
            // Quotes and line breaks take more room in JSON than in the text.
            let cut = (excess * text.len()).div_ceil(json!(text).to_string().len());
            text.truncate(text.floor_char_boundary(text.len().saturating_sub(cut)));
        }
        Value::Array(items) => {
            while excess > 0
                && let Some(last) = items.last_mut()
            {
                let size = size_of(last);
                if size > excess && can_shorten(last) {
                    return shorten(last, excess);
                }
                excess = excess.saturating_sub(size + 1);
                items.pop();
            }
        }
        Value::Object(table) => {
            if let Some(largest) = largest(table.values_mut()) {
                shorten(largest, excess);
            }
        }
        _ => {}
    }
}

#[cfg(test)]
#[test]
fn texts_lists_and_tables_are_cut_to_just_under_the_limit() {
    let long = "é \"plum\"\n".repeat(500);
    let values = [
        json!(long),
        json!(vec!["plum"; 900]),
        json!((0..900).collect::<Vec<_>>()),
        json!([{ "lang": "sh", "sample": long }]),
    ];
    for value in values {
        let record = Record { fields: vec![("field".into(), value)], ..Record::default() };
        let mut warnings = Vec::new();
        let object = of(&record, 1000, &mut warnings).unwrap();
        assert!((950..=1000).contains(&object.len()), "{object}");
        assert_eq!(warnings.len(), 1);
    }
}
