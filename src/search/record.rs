//! One thing that can be found.

use std::borrow::Cow;
use std::sync::Arc;

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::model::{Value, value};

#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    pub id: String,
    pub url: Option<String>,
    /// Stored and searched.
    pub fields: Vec<(Arc<str>, Value)>,
    /// Stored for showing and filtering results, and not searched. The records of a page share them.
    pub labels: Arc<[(&'static str, Value)]>,
    /// A language tag, which picks the stemmer.
    pub language: Arc<str>,
    /// Comments weigh less than the pages that they are about.
    pub is_minor: bool,
}

impl Record {
    fn field(&self, name: &str) -> Option<&Value> {
        self.fields.iter().find(|(key, _)| **key == *name).map(|(_, value)| value)
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Value> {
        self.field(name)
            .or_else(|| self.labels.iter().find(|(key, _)| *key == name).map(|(_, value)| value))
    }

    /// What is searched of a field: its texts and whole numbers, joined by spaces.
    pub(crate) fn text(&self, name: &str) -> Cow<'_, str> {
        fn text_of(value: &Value) -> Cow<'_, str> {
            let join = |parts: Vec<Cow<str>>| {
                parts.into_iter().filter(|p| !p.is_empty()).collect::<Vec<_>>().join(" ")
            };
            match value {
                Value::String(text) => text.into(),
                Value::Number(number) => number.as_f64().unwrap_or_default().to_string().into(),
                Value::Array(items) => join(items.iter().map(text_of).collect()).into(),
                Value::Object(table) => join(table.values().map(text_of).collect()).into(),
                _ => "".into(),
            }
        }
        self.get(name).map(text_of).unwrap_or_default()
    }

    /// The values by which a filter on `name` finds it.
    pub(crate) fn facet(&self, name: &str) -> impl Iterator<Item = Cow<'_, str>> {
        fn trimmed(value: &Value) -> Option<Cow<'_, str>> {
            value.as_str().map(|text| text.trim().into()).or_else(|| value::text(value))
        }
        self.get(name)
            .map(value::items)
            .unwrap_or_default()
            .iter()
            .filter_map(trimmed)
            .filter(|text| !text.is_empty())
    }
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("id", &self.id)?;
        map.serialize_entry("url", &self.url)?;
        for (key, value) in self.fields.iter().filter(|(key, _)| !matches!(&**key, "id" | "url")) {
            map.serialize_entry(&**key, value)?;
        }
        for (key, value) in self.labels.iter().filter(|(key, _)| self.field(key).is_none()) {
            map.serialize_entry(key, value)?;
        }
        map.end()
    }
}
