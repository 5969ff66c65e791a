//! One thing that can be found.

use std::borrow::Cow;
use std::sync::Arc;

use serde::ser::{Serialize, SerializeMap, Serializer};
use smol_str::SmolStr;

use super::json::Json;
use crate::model::{Value, value};

/// What is stored for showing and filtering results, and not searched.
pub(crate) type Labels = Arc<[(&'static str, Value)]>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    pub id: String,
    pub url: Option<String>,
    /// Stored and searched.
    pub fields: Vec<(Arc<str>, Value)>,
    /// The records of a page share them.
    pub labels: Labels,
    /// A language tag, which picks the stemmer.
    pub language: SmolStr,
    pub role: Role,
}

/// What a record is to its page, which BM25 takes into account.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Role {
    /// A page, its leading text, or anything else that stands alone.
    #[default]
    Whole,
    /// It lies under a heading, and its page's title says what it is about.
    Section,
    /// It weighs less than the page that it is about.
    Comment,
}

impl Record {
    fn field(&self, name: &str) -> Option<&Value> {
        self.fields.iter().find(|(key, _)| **key == *name).map(|(_, value)| value)
    }

    fn label(&self, name: &str) -> Option<&Value> {
        self.labels.iter().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    /// Gives what is stored after its id and URL: its fields, and the labels that those leave.
    fn stored(&self) -> impl Iterator<Item = (&str, &Value)> {
        let fields = self.fields.iter().map(|(key, value)| (&**key, value));
        let labels = self.labels.iter().map(|(key, value)| (*key, value));
        fields
            .filter(|(key, _)| !matches!(*key, "id" | "url"))
            .chain(labels.filter(|(key, _)| self.field(key).is_none()))
    }

    /// Gives the field of a name, or else the label.
    pub(crate) fn get(&self, name: &str) -> Option<&Value> {
        self.field(name).or_else(|| self.label(name))
    }

    /// Gives what is searched of a field: its texts and numbers, joined by spaces.
    pub(crate) fn text(&self, name: &str) -> Cow<'_, str> {
        self.get(name).map(text_of).unwrap_or_default()
    }

    /// Gives the values by which a filter on `name` finds the record.
    pub(crate) fn facet(&self, name: &str) -> impl Iterator<Item = Cow<'_, str>> {
        let items = self.get(name).map(value::items).unwrap_or_default();
        items.iter().filter_map(trimmed).filter(|text| !text.is_empty())
    }
}

fn text_of(value: &Value) -> Cow<'_, str> {
    match value {
        Value::String(text) => text.into(),
        // Through a float, as JavaScript spells it.
        Value::Number(number) => number.as_f64().unwrap_or_default().to_string().into(),
        Value::Array(items) => joined(items.iter()).into(),
        Value::Object(table) => joined(table.values()).into(),
        _ => "".into(),
    }
}

fn joined<'a>(values: impl Iterator<Item = &'a Value>) -> String {
    let texts: Vec<_> = values.map(text_of).filter(|text| !text.is_empty()).collect();
    texts.join(" ")
}

fn trimmed(value: &Value) -> Option<Cow<'_, str>> {
    match value {
        Value::String(text) => Some(text.trim().into()),
        other => value::text(other),
    }
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("id", &self.id)?;
        map.serialize_entry("url", &self.url)?;
        for (key, value) in self.stored() {
            map.serialize_entry(key, value)?;
        }
        map.end()
    }
}

impl Json for &Record {
    fn push_to(&self, json: &mut Vec<u8>) {
        json.extend_from_slice(b"{\"id\":");
        self.id.as_str().push_to(json);
        json.extend_from_slice(b",\"url\":");
        self.url.as_deref().push_to(json);
        for (key, value) in self.stored() {
            json.push(b',');
            key.push_to(json);
            json.push(b':');
            value.push_to(json);
        }
        json.push(b'}');
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_record_is_written_as_serde_writes_it() {
        let values =
            [json!("plain é"), json!("a \"b\""), json!("\\"), json!("\n"), json!([1, "a"])];
        for value in values {
            let record = Record {
                fields: vec![("a\"".into(), value.clone()), ("url".into(), "hidden".into())],
                labels: [("kind", value)].into(),
                ..Record::default()
            };
            let slots = [Some(&record), None];
            let mut written = Vec::new();
            slots[..].push_to(&mut written);
            assert_eq!(written, serde_json::to_vec(&slots).unwrap());
        }
    }
}
