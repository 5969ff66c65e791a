//! The `outline` filter: blocks of any shape as plain rows, which a template can show without recursion.

use std::sync::LazyLock;

use foldhash::HashSet;
use tera::Value;

use super::values::{Shape, field, list, object, wrap};
use crate::model::url;

static ROW: LazyLock<Shape> = LazyLock::new(|| Shape::of(&["comment", "id", "opens", "closes"]));

/// From `responses` to a list of `{name, result, groups: [{label, rows}]}`, the page's own blocks first.
/// A row has its `comment`, an element `id` that is unique on the page, whether it `opens` a list of replies,
/// and how many such lists it `closes`.
pub(super) fn outline(responses: &Value) -> Value {
    let is = |result: &Value, key: &str| field(result, key).is_some_and(Value::is_truthy);
    let mut blocks: Vec<_> = responses
        .as_map()
        .into_iter()
        .flatten()
        .filter(|(_, result)| !is(result, "is_off"))
        .collect();
    blocks.sort_by_key(|(_, result)| !is(result, "is_own"));
    let mut taken = HashSet::default();
    list(blocks.into_iter().filter_map(|(name, result)| {
        let (list_name, scope) =
            (field(result, "as")?.as_str()?, field(result, "scope").and_then(Value::as_str));
        let mut rows = Rows { block: name.as_str()?, list_name, scope, taken: &mut taken };
        let mut group = |label: Option<&Value>, items: Option<&Value>| {
            object([("label", label.cloned().into()), ("rows", rows.of(items))])
        };
        let groups = match (
            field(result, "date_groups").and_then(Value::as_array),
            field(result, "groups").and_then(Value::as_array),
        ) {
            (Some(groups), _) => list(
                groups.iter().map(|one| group(field(one, "date_group"), field(one, list_name))),
            ),
            (_, Some(groups)) if list_name != "groups" => {
                list(groups.iter().map(|one| group(field(one, "group"), field(one, "items"))))
            }
            _ => list([group(None, field(result, list_name))]),
        };
        Some(object([("name", name.as_value()), ("result", result.clone()), ("groups", groups)]))
    }))
}

struct Rows<'a> {
    block: &'a str,
    list_name: &'a str,
    scope: Option<&'a str>,
    taken: &'a mut HashSet<String>,
}

impl Rows<'_> {
    fn of(&mut self, items: Option<&Value>) -> Value {
        let mut rows = Vec::new();
        let mut levels = vec![items.and_then(Value::as_array).unwrap_or_default().iter()];
        while let Some(item) = levels.last_mut().and_then(Iterator::next) {
            let comment = self.scope.and_then(|scope| field(item, scope)).unwrap_or(item);
            let replies =
                field(comment, self.list_name).and_then(Value::as_array).unwrap_or_default();
            levels.extend((!replies.is_empty()).then(|| replies.iter()));
            let mut closes = 0_usize;
            while levels.len() > 1 && levels.pop_if(|level| level.len() == 0).is_some() {
                closes += 1;
            }
            rows.push(wrap(ROW.fill([
                comment.clone(),
                self.id(comment),
                (!replies.is_empty()).into(),
                closes.into(),
            ])));
        }
        rows.into()
    }

    /// A comment that an earlier block shows too, or whose id a comment of another thread has, gets another.
    fn id(&mut self, comment: &Value) -> Value {
        let kind = if field(comment, "is_placeholder").is_some_and(Value::is_truthy) {
            "placeholder-"
        } else {
            "comment-"
        };
        let wanted =
            [kind, field(comment, "anchor").and_then(Value::as_str).unwrap_or_default()].concat();
        let id = if self.taken.contains(&wanted) {
            format!("in-{}-{}", url::slug(self.block), self.taken.len())
        } else {
            wanted
        };
        let value = id.as_str().into();
        self.taken.insert(id);
        value
    }
}
