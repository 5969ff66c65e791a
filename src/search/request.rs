//! What a search asks, and the parts of its answer that every driver gives alike.

use indexmap::IndexMap;
use serde_json::json;

use crate::diagnostic::counted;
use crate::model::{Map, Value, value};

#[derive(Debug, Default)]
pub(crate) struct Request {
    pub query: String,
    pub limit: Option<usize>,
    pub offset: usize,
    /// Each field must have one of its values.
    pub filters: IndexMap<String, Vec<String>>,
    pub group_by_page: bool,
}

/// Gives the answer to a query of fewer than `least` characters.
pub(super) fn too_short(least: usize) -> Map {
    let needed = counted(least, "character");
    value::map([
        ("total_results", 0.into()),
        ("results", json!([])),
        ("message", format!("The query is too short: it needs at least {needed}.").into()),
    ])
}

/// Says in an answer that only `shown` of the results can be had.
pub(super) fn add_too_many(answer: &mut Map, shown: usize, found: usize) {
    let message = format!("Too many results: {shown} of {found} are shown.");
    answer.insert("too_many_results".into(), true.into());
    answer.insert("message".into(), message.into());
}

/// Groups results by their pages, in the order of the best of each.
pub(super) fn by_page(results: &[Value]) -> Value {
    grouped(results, "page", ["page", "id"])
}

/// Groups results by their collections, in the order of the best of each.
pub(super) fn by_category(results: &[Value]) -> Value {
    grouped(results, "category", ["collection", "kind"])
}

/// Groups results by the first of `keys` that each has. A group gives that value under `name`.
fn grouped(results: &[Value], name: &str, keys: [&str; 2]) -> Value {
    let mut groups: IndexMap<&str, Vec<&Value>> = IndexMap::new();
    for result in results {
        let key = keys.iter().find_map(|key| result[key].as_str()).unwrap_or_default();
        groups.entry(key).or_default().push(result);
    }
    groups.into_iter().map(|(key, results)| json!({ name: key, "results": results })).collect()
}
