//! The one value type of settings, front matter and custom properties, and lenient ways to read it.

use std::borrow::Cow;

pub use serde_json::Value;

/// A table of values, in the order in which its keys were added.
pub type Map = serde_json::Map<String, Value>;

/// A scalar as text. Null, lists and tables have none.
pub(crate) fn text(value: &Value) -> Option<Cow<'_, str>> {
    match value {
        Value::String(text) => Some(Cow::Borrowed(text)),
        Value::Number(_) | Value::Bool(_) => Some(Cow::Owned(value.to_string())),
        _ => None,
    }
}

/// A scalar as trimmed text, unless nothing is left.
pub(crate) fn filled(value: &Value) -> Option<String> {
    text(value).map(|text| text.trim().to_owned()).filter(|text| !text.is_empty())
}

pub(crate) fn is_blank(value: &Value) -> bool {
    value.is_null() || value.as_str().is_some_and(|text| text.trim().is_empty())
}

/// Yes or no, however it is spelt.
pub(crate) fn flag(value: &Value) -> Option<bool> {
    if let Value::Bool(flag) = value {
        return Some(*flag);
    }
    let text = text(value)?;
    let text = text.trim();
    let is_among = |words: [&str; 5]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_among(["true", "yes", "y", "on", "1"]) {
        Some(true)
    } else if is_among(["false", "no", "n", "off", "0"]) {
        Some(false)
    } else {
        None
    }
}

pub(crate) fn integer(value: &Value) -> Option<i64> {
    let whole =
        |number: f64| (number.fract() == 0.0 && number.abs() < 9e15).then_some(number as i64);
    value.as_i64().or_else(|| whole(text(value)?.trim().parse().ok()?))
}

/// The items of a list; any other value but null is a list of one.
pub(crate) fn items(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        other => std::slice::from_ref(other),
    }
}

pub(crate) fn texts(value: &Value) -> Vec<String> {
    items(value).iter().filter_map(filled).collect()
}

/// Follows a dotted path such as `image.width` or `tags.0`.
pub(crate) fn descend<'a>(value: &'a Value, path: &str) -> Option<&'a Value> {
    path.split('.').try_fold(value, |value, key| match value {
        Value::Array(items) => items.get(key.parse::<usize>().ok()?),
        _ => value.get(key),
    })
}

/// Looks up a dotted path whose first step is answered by `get`. A key may itself hold dots.
pub(crate) fn lookup<'a>(get: impl Fn(&str) -> Option<&'a Value>, path: &str) -> Option<&'a Value> {
    get(path).or_else(|| {
        let (key, rest) = path.split_once('.')?;
        descend(get(key)?, rest)
    })
}

/// Builds a table from pairs.
pub(crate) fn map<const N: usize>(pairs: [(&str, Value); N]) -> Map {
    pairs.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}
