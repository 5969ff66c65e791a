//! Converting between Rhai's values and postil's.

use rhai::{Array, Dynamic};

use crate::model::{Map, Value};

/// How deep a value that a script returns may nest.
pub(super) const MAX_DEPTH: usize = 64;

pub(super) fn to_script(value: &Value) -> Dynamic {
    match value {
        Value::Null => Dynamic::UNIT,
        Value::Bool(flag) => (*flag).into(),
        Value::Number(number) => match number.as_i64() {
            Some(whole) => whole.into(),
            None => number.as_f64().unwrap_or_default().into(),
        },
        Value::String(text) => text.into(),
        Value::Array(items) => list_to_script(items),
        Value::Object(table) => table_to_script(table),
    }
}

pub(super) fn list_to_script(items: &[Value]) -> Dynamic {
    Dynamic::from_array(items.iter().map(to_script).collect())
}

pub(super) fn table_to_script(table: &Map) -> Dynamic {
    Dynamic::from_map(table.iter().map(|(key, value)| (key.into(), to_script(value))).collect())
}

/// Converts a script's value, unless it nests more than `levels` deep.
pub(super) fn from_script(value: Dynamic, levels: usize) -> Option<Value> {
    let value = value.flatten();
    let inner = |item: Dynamic| from_script(item, levels.checked_sub(1)?);
    if value.is_array() {
        value.try_cast::<Array>()?.into_iter().map(inner).collect()
    } else if value.is_map() {
        let entries = value.try_cast::<rhai::Map>()?.into_iter();
        entries.map(|(key, item)| Some((key.to_string(), inner(item)?))).collect()
    } else {
        serde_json::to_value(value).ok()
    }
}
