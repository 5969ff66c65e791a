//! Making Tera's values.

use tera::value::Key;
use tera::{Map, Value};

/// Declares a struct that templates see as a table, with a key for each of its fields.
///
/// Tera hashes every key of every table that it is given. To spare hashing them a second time, the
/// table starts as a copy of one that has the keys already.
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

        impl $(<$lifetime>)? From<$name $(<$lifetime>)?> for tera::Map {
            fn from(view: $name $(<$lifetime>)?) -> Self {
                static KEYS: std::sync::LazyLock<tera::Map> = std::sync::LazyLock::new(|| {
                    $crate::render::values::blank_table(&[$(stringify!($field)),*])
                });
                let mut table = KEYS.clone();
                let values = [$(tera::Value::from(view.$field)),*];
                for (slot, value) in table.values_mut().zip(values) {
                    *slot = value;
                }
                table
            }
        }

        impl $(<$lifetime>)? From<$name $(<$lifetime>)?> for tera::Value {
            fn from(view: $name $(<$lifetime>)?) -> Self {
                tera::Map::from(view).into()
            }
        }
    };
}
pub(super) use view;

/// A table that has a key for each of a view's `fields`, and no values yet.
pub(super) fn blank_table(fields: &[&'static str]) -> Map {
    fields.iter().map(|field| (Key::Str(field.trim_start_matches("r#")), Value::none())).collect()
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
