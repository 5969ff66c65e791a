//! Telling by its keys and values whether a table is a comment, holds comments, or is neither.

use crate::model::{Field, FieldNames, Map, Value, is_native, plain_key, value};
use crate::readers::settle::{is_date, is_prose};

/// Keys that only wrap a list, and so name no page.
const WRAPPERS: &str = "comments comment data results result children items nodes edges node \
    entries response records rows list documents docs threads posts pages replies messages fields";
/// Parts of the keys under which a comment has its replies.
const REPLY_WORDS: [&str; 5] = ["repl", "child", "comment", "answer", "response"];
/// Parts of the keys under which it has older or other texts of its own.
const VERSION_WORDS: [&str; 6] =
    ["revision", "history", "edit", "version", "translation", "attach"];

/// Whether a table has a key for a comment's text.
pub(super) fn has_text(table: &Map, names: &FieldNames) -> bool {
    let is_text = |held: &Value| match held {
        Value::Array(lines) => !lines.is_empty() && lines.iter().all(Value::is_string),
        // `{html, text}` is a text, and a table with an author or a date is a comment.
        Value::Object(inner) => {
            inner.values().any(Value::is_string)
                && !inner
                    .keys()
                    .any(|key| matches!(names.field_of(key), Some(Field::Name | Field::Date)))
        }
        _ => true,
    };
    table.iter().any(|(key, held)| names.field_of(key) == Some(Field::Content) && is_text(held))
        || names
            .own_keys(Field::Content)
            .any(|path| value::lookup(|key| table.get(key), path).is_some_and(is_text))
}

/// The entries of a comment that hold its replies, or would.
pub(super) fn replies_of<'v>(table: &'v Map, names: &FieldNames) -> Vec<(&'v str, &'v Value)> {
    if is_native(|key| table.contains_key(key)) {
        return Vec::new();
    }
    let entries = table.iter().map(|(key, held)| (key.as_str(), held));
    entries.filter(|(key, held)| holds_replies(key, held, table, names)).collect()
}

fn holds_replies(key: &str, held: &Value, comment: &Map, names: &FieldNames) -> bool {
    if !held.is_array() && !held.is_object() {
        return false;
    }
    // `reply_to` and `parent_comment` point the other way.
    let is_field = names.field_of(key).is_some() && held.is_object();
    if is_field || names.own_role(key).is_some() || has_any_word(key, &VERSION_WORDS) {
        return false;
    }

    let may_hold_comments =
        || held.as_array().is_some_and(Vec::is_empty) || has_comment(held, names);
    lists_alike(held, comment) || (has_any_word(key, &REPLY_WORDS) && may_hold_comments())
}

fn has_any_word(key: &str, words: &[&str]) -> bool {
    let lower = key.to_lowercase();
    words.iter().any(|word| lower.contains(word))
}

/// Whether a table only holds comments, and is none itself.
pub(super) fn is_container(table: &Map, names: &FieldNames) -> bool {
    if table.values().any(|held| lists_alike(held, table)) {
        return false;
    }
    if has_text(table, names) {
        // A post has a text too.
        let has_comments = table.get("comments").is_some_and(Value::is_array);
        return has_comments
            && table.contains_key("title")
            && !is_native(|key| table.contains_key(key));
    }
    // A deleted comment may have no text left, but still its replies.
    if table.keys().any(|key| matches!(names.field_of(key), Some(Field::Deleted | Field::Parent))) {
        return false;
    }

    let has_scalars = table.values().any(|held| !held.is_array() && !held.is_object());
    let wraps_list = table.iter().any(|(key, held)| is_wrapper(key) && held.is_array());
    table.values().any(|held| has_comment(held, names))
        || (!has_scalars && !table.is_empty())
        || (wraps_list && !looks_written(table))
}

/// Whether there is a comment anywhere in a value.
pub(super) fn has_comment(held: &Value, names: &FieldNames) -> bool {
    first_table(held, &|table| has_text(table, names) || looks_written(table)).is_some()
}

pub(super) fn is_wrapper(key: &str) -> bool {
    let plain = plain_key(key);
    WRAPPERS.split_whitespace().any(|wrapper| wrapper == plain.trim_start_matches('_'))
}

/// The first table at or below a value that passes a test.
pub(super) fn first_table<'v>(held: &'v Value, passes: &dyn Fn(&Map) -> bool) -> Option<&'v Map> {
    match held {
        Value::Object(table) if passes(table) => Some(table),
        Value::Object(table) => table.values().find_map(|inner| first_table(inner, passes)),
        Value::Array(items) => items.iter().find_map(|item| first_table(item, passes)),
        _ => None,
    }
}

/// Whether a table's values are a comment's, whatever its keys are called: a date and some words.
fn looks_written(table: &Map) -> bool {
    table.values().any(is_date) && table.values().filter_map(Value::as_str).any(is_prose)
}

/// Whether a value is a list of tables with much the same keys as `table`.
fn lists_alike(held: &Value, table: &Map) -> bool {
    let first = held.as_array().and_then(|items| items.first()?.as_object());
    first.is_some_and(|first| first.len() > 1 && are_alike(first, table) && are_alike(table, first))
}

/// Whether a table is a comment like `model` that has lost its text, and not a page.
pub(super) fn is_textless_like(table: &Map, model: &Map) -> bool {
    are_alike(table, model) && (model.contains_key("title") || !table.contains_key("title"))
}

/// Whether `other` has at least three in five of a table's keys.
fn are_alike(table: &Map, other: &Map) -> bool {
    let shared = table.keys().filter(|key| other.contains_key(*key)).count();
    shared > 1 && shared * 5 >= table.len() * 3
}
