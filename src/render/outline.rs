//! The `outline` filter: blocks of any shape as plain rows, which a template can show without
//! recursion.
//!
//! A filter is given values, and a template may have put those together itself. So this is the one
//! place that reads results by their keys.

use foldhash::HashSet;
use tera::Value;
use tera::value::Key;

use super::result::{DATE_GROUPS, FIELD_GROUPS};
use super::values::{list, view};
use crate::model::url;
use crate::sorting::SharedSort;

view! {
    struct BlockOutline<'a> {
        name: &'a str,
        result: Value,
        /// One without a label, unless the block is grouped.
        groups: Vec<GroupOutline>,
    }
}

view! {
    struct GroupOutline {
        label: Option<Value>,
        /// What the label was written from, if that is a date.
        date: Option<Value>,
        date_format: Option<Value>,
        rows: Vec<Value>,
    }
}

view! {
    struct Row<'a> {
        comment: Value,
        /// For its element; unique on the page.
        id: &'a str,
        /// Whether a list of replies starts after it.
        opens: bool,
        /// How many such lists end after it.
        closes: usize,
    }
}

/// Lists the outline of each block in `responses`, the page's own blocks first.
pub(crate) fn outline(responses: &Value) -> Value {
    let mut blocks: Vec<_> = responses.as_map().into_iter().flatten().collect();
    blocks.retain(|(_, result)| !is(result, "is_off"));
    blocks.order_by_key(|(_, result)| !is(result, "is_own"));

    let mut taken_ids = HashSet::default();
    list(blocks.into_iter().filter_map(|(name, result)| {
        let name = name.as_str()?;
        let mut rows = Rows {
            block: name,
            list_name: field(result, "as")?.as_str()?,
            scope: field(result, "scope").and_then(Value::as_str),
            taken_ids: &mut taken_ids,
        };
        Some(BlockOutline { name, result: result.clone(), groups: rows.groups(result) })
    }))
}

fn field<'a>(table: &'a Value, key: &'a str) -> Option<&'a Value> {
    table.as_map()?.get(&Key::Str(key))
}

fn is(table: &Value, key: &str) -> bool {
    field(table, key).is_some_and(Value::is_truthy)
}

fn items<'a>(table: &'a Value, key: &'a str) -> &'a [Value] {
    field(table, key).and_then(Value::as_array).unwrap_or_default()
}

/// Makes the rows of one block.
struct Rows<'a> {
    block: &'a str,
    list_name: &'a str,
    scope: Option<&'a str>,
    taken_ids: &'a mut HashSet<String>,
}

impl Rows<'_> {
    fn groups(&mut self, result: &Value) -> Vec<GroupOutline> {
        let grouped_by = [DATE_GROUPS, FIELD_GROUPS]
            .into_iter()
            .find(|keys| keys.groups != self.list_name && field(result, keys.groups).is_some());
        let Some(keys) = grouped_by else {
            let rows = self.rows(result, self.list_name);
            return vec![GroupOutline { label: None, date: None, date_format: None, rows }];
        };

        let items_key = keys.items.unwrap_or(self.list_name);
        let mut groups = Vec::new();
        for group in items(result, keys.groups) {
            groups.push(GroupOutline {
                label: field(group, keys.name).cloned(),
                date: field(group, "group_date").cloned(),
                date_format: field(group, "group_date_format").cloned(),
                rows: self.rows(group, items_key),
            });
        }
        groups
    }

    /// Walks the comments under `key` of a table, and all their replies, in reading order.
    fn rows(&mut self, table: &Value, key: &str) -> Vec<Value> {
        let mut rows = Vec::new();
        let mut levels = vec![items(table, key).iter()];
        while let Some(item) = levels.last_mut().and_then(Iterator::next) {
            let comment = self.scope.and_then(|scope| field(item, scope)).unwrap_or(item);
            let replies = items(comment, self.list_name);
            let opens = !replies.is_empty();
            if opens {
                levels.push(replies.iter());
            }

            let mut closes = 0;
            while levels.len() > 1 && levels.pop_if(|level| level.len() == 0).is_some() {
                closes += 1;
            }

            let id = self.free_id(comment);
            rows.push(Row { comment: comment.clone(), id: &id, opens, closes }.into());
            self.taken_ids.insert(id);
        }
        rows
    }

    /// The id of a comment's element. It gets another if an earlier one has the usual id.
    fn free_id(&self, comment: &Value) -> String {
        let kind = if is(comment, "is_placeholder") { "placeholder-" } else { "comment-" };
        let anchor = field(comment, "anchor").and_then(Value::as_str).unwrap_or_default();
        let usual = [kind, anchor].concat();
        if self.taken_ids.contains(&usual) {
            return format!("in-{}-{}", url::slug(self.block), self.taken_ids.len());
        }
        usual
    }
}
