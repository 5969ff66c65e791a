//! Making Tera's values.
//!
//! Tera hashes each key of a table that it is given, even if that is a hash table already. So a
//! [`TableView`] is handed over key by key, through serde.

use std::sync::{LazyLock, PoisonError, RwLock};

use foldhash::HashSet;
use serde::ser::{Serialize, SerializeStruct, Serializer};
use tera::value::Key;
use tera::{Map, Value};

/// A struct that templates see as a table. The macro [`view`] declares one.
pub(super) trait TableView {
    const KEYS: &'static [&'static str];

    fn write_entries<M: SerializeStruct>(&self, map: &mut M) -> Result<(), M::Error>;
}

/// Declares a [`TableView`], with a key for each of its fields.
macro_rules! view {
    (
        $(#[$attribute:meta])*
        struct $name:ident $(<$lifetime:lifetime>)? {
            $($(#[$field_attribute:meta])* $field:ident: $kind:ty,)*
        }
    ) => {
        $(#[$attribute])*
        struct $name $(<$lifetime>)? {
            $($(#[$field_attribute])* $field: $kind,)*
        }

        impl $(<$lifetime>)? $crate::render::values::TableView for $name $(<$lifetime>)? {
            const KEYS: &'static [&'static str] =
                &[$($crate::render::values::key_of(stringify!($field))),*];

            fn write_entries<M: serde::ser::SerializeStruct>(
                &self,
                map: &mut M,
            ) -> Result<(), M::Error> {
                $(
                    let key = const { $crate::render::values::key_of(stringify!($field)) };
                    map.serialize_field(key, &self.$field)?;
                )*
                Ok(())
            }
        }

        impl $(<$lifetime>)? serde::Serialize for $name $(<$lifetime>)? {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $crate::render::values::serialize_table(self, &[], serializer)
            }
        }

        impl $(<$lifetime>)? From<$name $(<$lifetime>)?> for tera::Value {
            fn from(view: $name $(<$lifetime>)?) -> Self {
                Self::from_serializable(&view)
            }
        }
    };
}
pub(super) use view;

/// The key of a field, which may be spelt like `r#type`.
pub(super) const fn key_of(field: &'static str) -> &'static str {
    match field.as_bytes() {
        [b'r', b'#', ..] => field.split_at(2).1,
        _ => field,
    }
}

/// Gives a site's own key as Tera takes it without a copy. Each is kept once, and for good.
pub(super) fn lasting(key: &str) -> &'static str {
    static KNOWN: LazyLock<RwLock<HashSet<&'static str>>> = LazyLock::new(RwLock::default);
    if let Some(known) = KNOWN.read().unwrap_or_else(PoisonError::into_inner).get(key) {
        return known;
    }
    let kept = String::leak(key.to_owned());
    KNOWN.write().unwrap_or_else(PoisonError::into_inner).insert(kept);
    kept
}

/// A view with more keys after its own.
pub(super) struct Extended<V> {
    view: V,
    more: Vec<(&'static str, Value)>,
}

impl<V: TableView> Extended<V> {
    pub(super) fn new(view: V) -> Self {
        Self { view, more: Vec::new() }
    }

    /// Adds a key, or gives one that is there another value.
    pub(super) fn insert(&mut self, key: &'static str, value: impl Into<Value>) {
        self.more.push((key, value.into()));
    }

    /// Adds a site's own `entries`, but for those whose keys are taken.
    pub(super) fn offer<'a>(
        &mut self,
        entries: impl IntoIterator<Item = (&'a String, &'a crate::model::Value)>,
    ) {
        let earlier = self.more.len();
        let mut offered = HashSet::default();
        for (name, value) in entries {
            let is_taken = V::KEYS.contains(&name.as_str())
                || self.more[..earlier].iter().any(|(key, _)| key == name);
            if !is_taken && offered.insert(name) {
                self.insert(lasting(name), from_json(value));
            }
        }
    }
}

impl<V: TableView> Serialize for Extended<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize_table(&self.view, &self.more, serializer)
    }
}

impl<V: TableView> From<Extended<V>> for Value {
    fn from(table: Extended<V>) -> Self {
        Self::from_serializable(&table)
    }
}

pub(super) fn serialize_table<V: TableView, S: Serializer>(
    view: &V,
    more: &[(&'static str, Value)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_struct("", V::KEYS.len() + more.len())?;
    view.write_entries(&mut map)?;
    for (key, value) in more {
        map.serialize_field(key, value)?;
    }
    map.end()
}

/// The keys and values of a table, to be changed.
pub(super) fn entries_of(table: impl Into<Value>) -> Map {
    table.into().into_map().unwrap_or_default()
}

/// A table that is made too seldom to need a view.
pub(super) fn object<const N: usize>(entries: [(&'static str, Value); N]) -> Value {
    entries.into_iter().map(|(key, value)| (Key::Str(key), value)).collect::<Map>().into()
}

pub(super) fn list(items: impl IntoIterator<Item = impl Into<Value>>) -> Value {
    items.into_iter().map(Into::into).collect::<Vec<Value>>().into()
}

pub(super) fn from_json(value: &crate::model::Value) -> Value {
    Value::from_serializable(value)
}
