//! Finding the comments in a value of any shape: in a list, a wrapped list, a table keyed by page
//! or by id, or inside their parents.

use foldhash::HashMap;

use super::looks::{
    first_table, has_comment, has_text, is_container, is_textless_like, is_wrapper, replies_of,
};
use crate::formats::Step;
use crate::model::{Field, FieldNames, Map, Value, page_key_rank, value};
use crate::readers::Shape;
use crate::sorting::SharedSort;

/// One comment where it stands.
pub(super) struct Record<'v> {
    /// `None` for an item of a list that is no table.
    pub table: Option<&'v Map>,
    /// A table around it alone, whose scalars are its own too.
    pub envelope: Option<&'v Map>,
    pub path: Vec<Step>,
    /// The position among all records of the one that it lies inside.
    pub parent: Option<usize>,
    /// The key that it stands under in a table of comments.
    pub key: Option<&'v str>,
    /// Its number in its thread, or `2-1` for the first reply inside the second.
    pub number: String,
    pub page: PageNames,
    /// Its keys that hold replies.
    pub reply_keys: Vec<&'v str>,
}

/// What the tables around a comment say of its page.
#[derive(Clone, Default)]
pub(super) struct PageNames {
    /// The name that replaces the file's own.
    pub thread: Option<String>,
    /// Whether that stands under the key `thread`.
    pub is_stated: bool,
    pub aliases: Vec<String>,
}

pub(super) struct Records<'v> {
    pub all: Vec<Record<'v>>,
    pub shape: Shape,
    /// The keys of lists that hold something else.
    pub other_lists: Vec<&'v str>,
}

/// Finds every comment, each before its replies. The parsers bound the depth of the recursion.
pub(super) fn find<'v>(whole: &'v Value, names: &FieldNames) -> Records<'v> {
    let shape = if whole.is_array() { Shape::List } else { Shape::OneRecord };
    let mut search = Search {
        names,
        found: Records { all: Vec::new(), shape, other_lists: Vec::new() },
        path: Vec::new(),
        counts: HashMap::default(),
    };
    search.value(whole, &Around::default());
    search.found
}

struct Search<'v, 'n> {
    names: &'n FieldNames,
    found: Records<'v>,
    path: Vec<Step>,
    /// How many records each thread, or each parent, has so far.
    counts: HashMap<(Option<String>, Option<usize>), usize>,
}

/// What is known of the place that is being searched.
#[derive(Clone, Default)]
struct Around<'v> {
    page: PageNames,
    parent: Option<usize>,
    key: Option<&'v str>,
    envelope: Option<&'v Map>,
}

impl<'v> Search<'v, '_> {
    fn value(&mut self, held: &'v Value, around: &Around<'v>) {
        match held {
            Value::Array(items) => {
                let around = Around { key: None, envelope: None, ..around.clone() };
                for (position, item) in items.iter().enumerate() {
                    self.below(Step::Item(position), item, &around);
                }
            }
            Value::Object(table) if is_container(table, self.names) => {
                self.container(table, around);
            }
            // Firebase leaves a gap in a list where a key is missing.
            Value::Null if self.path.len() != 1 => {}
            other => self.record(other.as_object(), around),
        }
    }

    fn below(&mut self, step: Step, held: &'v Value, around: &Around<'v>) {
        self.path.push(step);
        self.value(held, around);
        self.path.pop();
    }

    fn record(&mut self, table: Option<&'v Map>, around: &Around<'v>) {
        let count = self.counts.entry((around.page.thread.clone(), around.parent)).or_default();
        *count += 1;
        let number = match around.parent {
            Some(parent) => format!("{}-{count}", self.found.all[parent].number),
            None => count.to_string(),
        };
        let replies = table.map(|table| replies_of(table, self.names)).unwrap_or_default();

        let inside = Around {
            page: around.page.clone(),
            parent: Some(self.found.all.len()),
            ..Around::default()
        };
        self.found.all.push(Record {
            table,
            envelope: around.envelope,
            path: self.path.clone(),
            parent: around.parent,
            key: around.key,
            number,
            page: around.page.clone(),
            reply_keys: replies.iter().map(|(key, _)| *key).collect(),
        });
        for (key, held) in replies {
            self.below(Step::Key(key.to_owned()), held, &inside);
        }
    }

    fn container(&mut self, table: &'v Map, around: &Around<'v>) {
        let holders = self.holders(table);
        let are_wrappers = holders.iter().all(|(key, _)| is_wrapper(key));
        let mut inner = Around {
            page: self.page_of(table, &around.page),
            parent: around.parent,
            ..Around::default()
        };
        if around.parent.is_none() && self.found.shape != Shape::KeyedByPage {
            self.found.shape = Shape::WrappedList;
        }

        for &(key, held) in &holders {
            let is_record = held.as_object().is_some_and(|table| !is_container(table, self.names));
            let page = inner.page.clone();
            if is_record && are_wrappers {
                inner.key = around.key;
                inner.envelope = Some(table);
                inner.page = around.page.clone();
            } else if is_record {
                inner.key = Some(key);
            } else if !are_wrappers && around.parent.is_none() {
                self.key_by_page(&mut inner.page, key, holders.len());
            }
            self.below(Step::Key(key.to_owned()), held, &inner);
            inner.page = page;
        }
    }

    /// The entries of a container that hold comments. Beside those, a list of accounts holds none.
    fn holders(&mut self, table: &'v Map) -> Vec<(&'v str, &'v Value)> {
        let model =
            table.values().find_map(|held| first_table(held, &|table| has_text(table, self.names)));
        let mut holders = Vec::new();
        for (key, held) in table {
            let Some(first) = first_table(held, &|_| true) else { continue };
            let lists_posts = table.contains_key("comments")
                && key != "comments"
                && is_wrapper(key)
                && first.contains_key("title");
            let holds_comments = !lists_posts && self.holds_comments(held, first, model);

            if holds_comments {
                holders.push((key.as_str(), held));
            } else if held.is_array() && !self.found.other_lists.contains(&key.as_str()) {
                self.found.other_lists.push(key);
            }
        }
        holders
    }

    /// Whether a value, whose `first` table is given, holds comments like the container's `model`.
    fn holds_comments(&self, held: &Value, first: &Map, model: Option<&Map>) -> bool {
        let Some(model) = model else {
            return held.is_array()
                || has_comment(held, self.names)
                || first.values().any(Value::is_array);
        };
        let is_comment =
            |table: &Map| has_text(table, self.names) || is_textless_like(table, model);
        first_table(held, &is_comment).is_some()
    }

    /// Takes the key of a list for the name of its page.
    fn key_by_page(&mut self, page: &mut PageNames, key: &str, siblings: usize) {
        if key.trim().is_empty() || page.is_stated {
            return;
        }
        // The one key of a file may be its word for "comments" as well as a page.
        if siblings == 1 && page.thread.is_none() && !key.contains('/') {
            page.aliases.push(key.to_owned());
            return;
        }
        self.found.shape = Shape::KeyedByPage;
        match page.thread.take() {
            Some(outer) => {
                page.thread = Some(format!("{outer}/{key}"));
                page.aliases = vec![key.to_owned()];
            }
            None => page.thread = Some(key.to_owned()),
        }
    }

    /// Adds what a container's own scalars say of the page.
    fn page_of(&self, table: &Map, outer: &PageNames) -> PageNames {
        let mut page = outer.clone();
        let mut ranked = Vec::new();
        for (key, held) in table {
            let Some(name) = value::filled(held) else { continue };
            match (self.names.field_of(key), page_key_rank(key), key.as_str()) {
                (Some(Field::Thread), ..) => {
                    return PageNames { thread: Some(name), is_stated: true, aliases: Vec::new() };
                }
                // Beside a list, `page` is its number.
                (_, _, "page") if held.is_number() => {}
                (_, Some(rank), _) => ranked.push((rank, name)),
                (Some(Field::Url), ..) => ranked.push((0, name)),
                (Some(Field::Id), ..) | (_, _, "identifier") => ranked.push((usize::MAX - 1, name)),
                (_, _, "title") => ranked.push((usize::MAX, name)),
                _ => {}
            }
        }
        ranked.order_by_key(|(rank, _)| *rank);

        let mut names = ranked.into_iter().map(|(_, name)| name);
        // Each item of a list is a page of its own. The file's one table is the file's thread.
        if matches!(self.path.last(), Some(Step::Item(_))) {
            page.thread = names.next().or(page.thread);
        }
        page.aliases.extend(names);
        page
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// Each record as `thread:number`.
    fn found(whole: &Value) -> String {
        let records = find(whole, &FieldNames::default()).all;
        let describe = |record: &Record| {
            format!("{}:{}", record.page.thread.as_deref().unwrap_or(""), record.number)
        };
        records.iter().map(describe).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn comments_are_found_in_every_shape() {
        let one = json!({ "name": "A", "text": "x" });
        let foreign = json!({ "wann": "2020-01-02 10:00", "was": "Das ist ein Satz." });
        let cases = [
            (json!([one, one]), ":1 :2"),
            (json!({ "code": 0, "data": { "Comment": [one], "Users": [{ "email": "a" }] } }), ":1"),
            (json!({ "a": [one, one], "data": [one], "b": [] }), "a:1 a:2 data:1"),
            (json!({ "a": { "k1": one, "k2": one }, "b": { "k3": one } }), "a:1 a:2 b:1"),
            (json!([{ "slug": "a", "comments": [one] }, { "slug": "b", "comments": [] }]), "a:1"),
            (json!([{ "title": "T", "body": "Post", "url": "/a/", "comments": [one] }]), "/a/:1"),
            (json!([{ "text": "x", "replies": { "nodes": [one, one] } }, one]), ":1 :1-1 :1-2 :2"),
            (json!([{ "deleted": true, "children": [one] }]), ":1 :1-1"),
            (json!([{ "name": "A", "text": "x", "revisions": [one], "reply_to": one }]), ":1"),
            (json!([{ "pk": 4, "fields": one }]), ":1"),
            (json!({ "a": [foreign], "b": [foreign] }), "a:1 b:1"),
            (json!([{ "wann": "2020-01-02", "was": "Ja", "darunter": [foreign] }]), ":1 :1-1"),
            (json!({ "title": "Guest book", "comments": [] }), ""),
        ];
        for (whole, expected) in cases {
            assert_eq!(found(&whole), expected, "{whole}");
        }
    }
}
