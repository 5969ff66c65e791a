//! The names that a block's keys give: of its list, its scope and its instance.

use crate::model::{Field, Value};

/// The variables of a result and of a comment, apart from a comment's fields.
const VARIABLES: [&str; 28] = [
    "total_results",
    "items_count",
    "has_results",
    "no_results",
    "title",
    "as",
    "scope",
    "paginate",
    "is_off",
    "is_own",
    "anchor",
    "is_placeholder",
    "author",
    "permalink",
    "page",
    "in_reply_to",
    "network_link",
    "first",
    "last",
    "index",
    "zero_index",
    "depth",
    "has_replies",
    "is_reply",
    "content_raw",
    "fields",
    "date_groups",
    "total_count",
];

/// Those that only a grouped result has.
const OF_GROUPS: [&str; 5] = ["groups", "date_group", "count", "group_date", "group_date_format"];

/// Those that a list may replace, with a warning, since a block can be shown without them.
pub(super) const DISPENSABLE: [&str; 2] = ["thread", "page"];

pub(super) const EXPECTED: &str = "a name of letters, digits, `-` and `_`";

pub(super) fn read(value: &Value) -> Option<String> {
    let name = value.as_str()?;
    let is_name = (1..=64).contains(&name.len())
        && name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
    is_name.then(|| name.to_owned())
}

/// Whether a list of comments under this name would take the place of another variable.
pub(super) fn is_taken(name: &str, is_grouped: bool) -> bool {
    if DISPENSABLE.contains(&name) {
        return false;
    }
    Field::named(name).is_some()
        || VARIABLES.contains(&name)
        || (is_grouped && OF_GROUPS.contains(&name))
}
