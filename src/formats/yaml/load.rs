//! Building values from the parser's events, within bounds that a stranger's file cannot pass.

use base64::Engine;
use foldhash::HashMap;
use saphyr_parser::{Event, Marker, Parser, ScalarStyle, Tag};

use super::Typing;
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{Map, Value, value};

pub(super) const MAX_DEPTH: usize = 64;
/// The most that aliases may add to one file, in bytes of text and about as much for each value.
const MAX_EXPANSION: usize = 4_000_000;
/// What the parser gives a value that has no anchor.
const NO_ANCHOR: usize = 0;

pub(super) fn load(text: &str, typing: Typing) -> Result<Value> {
    let fault_at = |cause: String, place: &Marker| {
        Diagnostic::new(cause).at_position(text, place.line(), place.col())
    };
    let mut loader = Loader::default();
    for event in Parser::new_from_str(text) {
        let (event, span) = event
            .map_err(|error| fault_at(format!("invalid YAML: {}", error.info()), error.marker()))?;
        loader.take(event, typing).map_err(|cause| fault_at(cause, &span.start))?;
    }

    let mut documents = loader.documents;
    Ok(if documents.len() > 1 { documents.into() } else { documents.pop().unwrap_or_default() })
}

#[derive(Default)]
struct Loader {
    open: Vec<Open>,
    anchors: HashMap<usize, Value>,
    documents: Vec<Value>,
    expansion: usize,
}

/// A list or table that is still being read.
struct Open {
    value: Value,
    /// The key whose value comes next.
    key: Option<String>,
    anchor: usize,
}

impl Loader {
    fn take(&mut self, event: Event<'_>, typing: Typing) -> Result<(), String> {
        match event {
            Event::Scalar(text, style, anchor, tag) => {
                let value = self.scalar(&text, style, tag.as_deref(), typing);
                self.finish(value, anchor)
            }
            Event::Alias(anchor) => {
                let copy = self.anchors.get(&anchor).cloned().unwrap_or_default();
                self.count_copy(&copy)?;
                self.finish(copy, NO_ANCHOR)
            }
            Event::SequenceStart(anchor, _) => self.start(Value::Array(Vec::new()), anchor),
            Event::MappingStart(anchor, _) => self.start(Map::new().into(), anchor),
            Event::SequenceEnd | Event::MappingEnd => match self.open.pop() {
                Some(done) => self.finish(done.value, done.anchor),
                None => Ok(()),
            },
            _ => Ok(()),
        }
    }

    fn scalar(&self, text: &str, style: ScalarStyle, tag: Option<&Tag>, typing: Typing) -> Value {
        let tag = tag.map_or("", |tag| &tag.suffix);
        if tag == "binary" {
            return from_base64(text).unwrap_or_else(|| text.to_owned()).into();
        }
        let is_key =
            self.open.last().is_some_and(|open| open.value.is_object() && open.key.is_none());
        if style != ScalarStyle::Plain || is_key || tag.ends_with("str") {
            return text.into();
        }
        typing.scalar(text, self.open.iter().rev().find_map(|open| open.key.as_deref()))
    }

    fn start(&mut self, value: Value, anchor: usize) -> Result<(), String> {
        if self.open.len() >= MAX_DEPTH {
            return Err(format!("YAML is nested more than {MAX_DEPTH} levels deep"));
        }
        self.open.push(Open { value, key: None, anchor });
        Ok(())
    }

    fn finish(&mut self, value: Value, anchor: usize) -> Result<(), String> {
        if anchor != NO_ANCHOR {
            self.count_copy(&value)?;
            self.anchors.insert(anchor, value.clone());
        }
        match self.open.last_mut() {
            Some(parent) => parent.add(value),
            None if value.is_null() => {}
            None => self.documents.push(value),
        }
        Ok(())
    }

    fn count_copy(&mut self, value: &Value) -> Result<(), String> {
        let extent = Extent::of(value);
        self.expansion += extent.bytes;
        if self.expansion > MAX_EXPANSION || self.open.len() + extent.depth > MAX_DEPTH {
            return Err("YAML aliases expand to more than postil reads".to_owned());
        }
        Ok(())
    }
}

impl Open {
    /// Adds an item, a key or a key's value. Of a key that is given twice the later value counts,
    /// as in Jekyll.
    fn add(&mut self, value: Value) {
        match (&mut self.value, self.key.take()) {
            (Value::Array(items), _) => items.push(value),
            (Value::Object(table), Some(key)) if key == "<<" => {
                for (key, merged) in
                    value::items(&value).iter().filter_map(Value::as_object).flatten()
                {
                    table.entry(key).or_insert_with(|| merged.clone());
                }
            }
            (Value::Object(table), Some(key)) => {
                table.insert(key, value);
            }
            _ => self.key = Some(value::text(&value).unwrap_or_default().into_owned()),
        }
    }
}

/// Roughly the room that a value takes.
struct Extent {
    bytes: usize,
    depth: usize,
}

impl Extent {
    fn of(value: &Value) -> Self {
        let mut extent = Self { bytes: size_of::<Value>(), depth: 0 };
        match value {
            Value::Array(items) => {
                for item in items {
                    extent.add("", item);
                }
            }
            Value::Object(table) => {
                for (key, inner) in table {
                    extent.add(key, inner);
                }
            }
            scalar => extent.bytes += scalar.as_str().map_or(0, str::len),
        }
        extent
    }

    fn add(&mut self, key: &str, value: &Value) {
        let inner = Self::of(value);
        self.bytes += key.len() + inner.bytes;
        self.depth = self.depth.max(inner.depth + 1);
    }
}

/// Decodes what Ruby writes as `!binary`: any text that is not ASCII.
fn from_base64(text: &str) -> Option<String> {
    let digits: String = text.split_whitespace().collect();
    String::from_utf8(base64::engine::general_purpose::STANDARD.decode(digits).ok()?).ok()
}
