//! Which keys of a stored comment must change. A field is set under the name that its file has for
//! it, so that the site's old templates still read it.

use crate::model::keys::GAP;
use crate::model::{
    Comment, Field, FieldNames, Map, State, Value, is_native, is_negated, page_key_rank, value,
};

/// What is to happen to one key.
pub(super) struct Change {
    /// From the comment's table down.
    pub keys: Vec<String>,
    pub field: Option<Field>,
    /// `None` removes it.
    pub new: Option<Value>,
}

impl Change {
    fn at(key: &str, new: Option<Value>) -> Self {
        Self { keys: vec![key.to_owned()], field: Field::named(key), new }
    }
}

/// The changes that leave nothing of a comment but a mark, and the keys that give it its place.
pub(super) fn to_a_gap(old: &Map, names: &FieldNames) -> Vec<Change> {
    let gives_place = |key: &str| {
        page_key_rank(key).is_some()
            || matches!(names.field_of(key), Some(Field::Thread | Field::Parent))
    };
    let removals = old.keys().filter(|key| !gives_place(key)).map(|key| Change::at(key, None));
    [Change::at(GAP, Some(true.into()))].into_iter().chain(removals).collect()
}

/// The changes that set `fields`. `None` if they would change what the other keys mean.
pub(super) fn to_set(
    fields: &Map,
    old: &Map,
    comment: &Comment,
    names: &FieldNames,
) -> Option<Vec<Change>> {
    let stored =
        Stored { table: old, comment, names, is_native: is_native(|key| old.contains_key(key)) };
    let mut changes = Vec::new();
    for (name, new) in fields {
        let new = Some(new.clone()).filter(|new| !new.is_null());
        match Field::named(name) {
            Some(field) => stored.set(field, new, &mut changes),
            None => changes.push(Change::at(name, new)),
        }
    }
    stored.drop_word_for_state(fields, &mut changes);

    // In a file that looks like one of postil's own, no key has another name.
    let is_set =
        |key: &str| old.contains_key(key) || changes.iter().any(|change| change.keys == [key]);
    let has_other_names =
        old.keys().any(|key| Field::named(key).is_none() && names.field_of(key).is_some());
    let turns_native = !stored.is_native && is_native(is_set);
    (!(turns_native && has_other_names)).then_some(changes)
}

/// A comment as its file has it.
struct Stored<'a> {
    table: &'a Map,
    comment: &'a Comment,
    names: &'a FieldNames,
    is_native: bool,
}

/// A key that holds a field.
struct Holder<'a> {
    keys: Vec<String>,
    held: &'a Value,
}

impl<'a> Stored<'a> {
    /// The keys that hold a field and are not blank.
    fn holders(&self, field: Field) -> Vec<Holder<'a>> {
        let mut holders = Vec::new();
        for (key, held) in self.table {
            if self.is_native {
                if key == field.name() {
                    holders.push(Holder { keys: vec![key.clone()], held });
                }
            } else if self.names.is_author_table(key, held)
                && let Some(author) = held.as_object()
            {
                for (inner, held) in author {
                    if self.means(&format!("author_{inner}"), field) {
                        holders.push(Holder { keys: vec![key.clone(), inner.clone()], held });
                    }
                }
            } else if self.means(key, field) {
                holders.push(Holder { keys: vec![key.clone()], held });
            }
        }

        for path in self.names.own_keys(field) {
            let is_nested = path.contains('.') && !self.table.contains_key(path);
            if is_nested && let Some(held) = value::lookup(|key| self.table.get(key), path) {
                holders.push(Holder { keys: path.split('.').map(String::from).collect(), held });
            }
        }
        holders.retain(|holder| !value::is_blank(holder.held));
        holders
    }

    fn means(&self, key: &str, field: Field) -> bool {
        self.comment.origin.guess_for(key).or_else(|| self.names.field_of(key)) == Some(field)
    }

    fn set(&self, field: Field, new: Option<Value>, changes: &mut Vec<Change>) {
        let is_flag = matches!(field, Field::Published | Field::Spam | Field::Deleted);
        let mut is_set = false;
        let mut own_name = field.name();
        for Holder { keys, held } in self.holders(field) {
            let key = keys.last().map_or("", String::as_str);
            let new = match (field, &new) {
                // `replying_to` holds positions, so an id needs a key of its own.
                (Field::Parent, Some(_)) if key != own_name => continue,
                (Field::Url, _) if *held == self.comment.thread => {
                    own_name = "website";
                    continue;
                }
                (Field::Published, _) if crate::readers::is_date(held) => {
                    own_name = "approved";
                    continue;
                }
                (Field::Published, Some(Value::Bool(flag))) => {
                    Some((*flag != is_negated(key)).into())
                }
                // Such as the date under `deleted_at`.
                _ if is_flag && key != own_name && value::flag(held).is_none() => None,
                _ => new.clone(),
            };
            is_set |= new.is_some();
            changes.push(Change { keys, field: Some(field), new });
        }
        if !is_set && new.is_some() {
            changes.push(Change { keys: vec![own_name.to_owned()], field: Some(field), new });
        }
    }

    /// A state can also be stored as a word, which must not outlive a verdict that contradicts it.
    fn drop_word_for_state(&self, fields: &Map, changes: &mut Vec<Change>) {
        for Holder { keys, held } in self.holders(Field::Status) {
            let flag = match value::filled(held).as_deref().and_then(State::of_any_word) {
                Some(State::Pending) => Field::Published,
                Some(State::Spam) => Field::Spam,
                Some(State::Deleted) => Field::Deleted,
                Some(State::Published) | None => continue,
            };
            if fields.contains_key(flag.name()) {
                changes.push(Change { keys, field: Some(Field::Status), new: None });
            }
        }
    }
}
