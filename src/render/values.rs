//! Making Tera's values.

use tera::value::Key;
use tera::{Map, Value};

/// The keys of a kind of table. Copying them with their hashes is several times faster than inserting them anew.
pub(super) struct Shape(Map);

impl Shape {
    pub(super) fn new(keys: impl IntoIterator<Item = Key<'static>>) -> Self {
        Self(keys.into_iter().map(|key| (key, Value::none())).collect())
    }

    pub(super) fn of(keys: &[&'static str]) -> Self {
        Self::new(keys.iter().map(|key| Key::Str(key)))
    }

    /// A table whose first keys have `values`, in order; the others are none.
    pub(super) fn fill<const N: usize>(&self, values: [Value; N]) -> Map {
        let mut table = self.0.clone();
        overwrite(&mut table, 0, values);
        table
    }
}

/// Sets the values of the keys from position `first` on.
pub(super) fn overwrite<const N: usize>(table: &mut Map, first: usize, values: [Value; N]) {
    table.values_mut().skip(first).zip(values).for_each(|(slot, value)| *slot = value);
}

pub(super) fn table<const N: usize>(entries: [(&'static str, Value); N]) -> Map {
    entries.into_iter().map(|(key, value)| (Key::Str(key), value)).collect()
}

pub(super) fn wrap(table: Map) -> Value {
    Value::from(table)
}

pub(super) fn object<const N: usize>(entries: [(&'static str, Value); N]) -> Value {
    wrap(table(entries))
}

pub(super) fn list(items: impl IntoIterator<Item = Value>) -> Value {
    Value::from(items.into_iter().collect::<Vec<_>>())
}

pub(super) fn from_json(value: &crate::model::Value) -> Value {
    Value::from_serializable(value)
}

pub(super) fn field<'a>(value: &'a Value, key: &'a str) -> Option<&'a Value> {
    value.get_from_path(key)
}
