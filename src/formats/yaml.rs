//! YAML, read so that text which merely looks like a number or a boolean stays text.

use std::borrow::Cow;
use std::fmt::Write;

use foldhash::HashMap;
use saphyr_parser::{Event, Parser, ScalarStyle, ScanError};

use crate::diagnostic::{Diagnostic, Result};
use crate::model::{Map, Value, value};

const MAX_DEPTH: usize = 64;
/// The most that aliases may add to one file, in bytes of text and about as much for each value.
const MAX_EXPANSION: usize = 4_000_000;

/// Which unquoted scalars are given a type.
#[derive(Clone, Copy)]
pub(crate) struct Typing {
    /// Keys whose values are text whatever they look like.
    pub is_text: fn(&str) -> bool,
    /// Whether `4.50` stays text because the number would print as `4.5`.
    pub keeps_spelling: bool,
}

impl Typing {
    pub(crate) const DATA: Self = Self { is_text: |_| false, keeps_spelling: false };

    fn scalar(self, text: &str, key: Option<&str>) -> Value {
        let as_number = || {
            let number: serde_json::Number = text.parse().ok()?;
            let is_decimal =
                !self.keeps_spelling && text.contains('.') && !text.contains(['e', 'E']);
            (is_decimal || number.to_string() == text).then_some(Value::Number(number))
        };
        match text {
            "" | "~" => Value::Null,
            _ if key.is_some_and(self.is_text) => text.into(),
            "null" | "Null" | "NULL" => Value::Null,
            "true" | "True" | "TRUE" => true.into(),
            "false" | "False" | "FALSE" => false.into(),
            _ if text.starts_with(|c: char| c.is_ascii_digit() || c == '-') => {
                as_number().unwrap_or_else(|| text.into())
            }
            _ => text.into(),
        }
    }
}

/// Reads a file in which every line is `key: scalar`, as most comments and headers are, several times faster
/// than the full parser. Anything else is `None`.
pub(crate) fn parse_simple(text: &str, typing: Typing) -> Option<Vec<(String, Value)>> {
    let mut entries: Vec<(String, Value)> = Vec::with_capacity(8);
    for line in text.lines() {
        let (key, rest) =
            line.split_at(line.bytes().position(|b| !b.is_ascii_alphanumeric() && b != b'_')?);
        let scalar = rest.strip_prefix(": ")?;
        if key.is_empty() || entries.len() > 40 || entries.iter().any(|(known, _)| known == key) {
            return None;
        }
        let value = match scalar.as_bytes() {
            [b'"', .., b'"'] => Value::String(serde_json::from_str(scalar).ok()?),
            _ if scalar.contains(char::is_control) => return None,
            [b'\'', inner @ .., b'\''] if !inner.contains(&b'\'') => {
                scalar[1..scalar.len() - 1].into()
            }
            [first, ..] if first.is_ascii_alphanumeric() && is_one_plain_scalar(scalar) => {
                typing.scalar(scalar, Some(key))
            }
            _ => return None,
        };
        entries.push((key.to_owned(), value));
    }
    Some(entries)
}

fn is_one_plain_scalar(text: &str) -> bool {
    !text.ends_with([' ', ':'])
        && !text.as_bytes().windows(2).any(|pair| pair == b": " || pair == b" #")
}

pub(super) fn parse(text: &str, typing: Typing) -> Result<Value> {
    load(text, typing).or_else(|fault| load(&repaired(text), typing).map_err(|_| fault))
}

/// Mends what older YAML libraries write and accept: quoted text continued without indentation,
/// and characters escaped as surrogate pairs.
fn repaired(text: &str) -> String {
    let mut mended = String::with_capacity(text.len());
    let mut open_quote = None;
    for line in text.split_inclusive('\n') {
        let quoted = match open_quote {
            Some(quote) => {
                mended.push_str("  ");
                Some((quote, line))
            }
            None => line.split_once(": ").and_then(|(_, rest)| match rest.as_bytes().first() {
                Some(&quote @ (b'"' | b'\'')) => Some((quote, &rest[1..])),
                _ => None,
            }),
        };
        open_quote = quoted.filter(|(quote, rest)| !closes(*quote, rest)).map(|(quote, _)| quote);
        mended.push_str(&if matches!(quoted, Some((b'"', _))) {
            join_surrogates(line)
        } else {
            line.into()
        });
    }
    mended
}

fn closes(quote: u8, text: &str) -> bool {
    match quote {
        b'"' => text.replace("\\\\", "").replace("\\\"", "").contains('"'),
        _ => text.replace("''", "").contains('\''),
    }
}

fn join_surrogates(line: &str) -> Cow<'_, str> {
    static PAIR: std::sync::LazyLock<regex::Regex> = std::sync::LazyLock::new(|| {
        regex::Regex::new(r"(?:\\u[dD][89a-fA-F][0-9a-fA-F]{2}){2}")
            .expect("the pattern is a constant")
    });
    PAIR.replace_all(line, |pair: &regex::Captures| {
        serde_json::from_str::<String>(&format!("\"{}\"", &pair[0]))
            .unwrap_or_else(|_| pair[0].to_owned())
    })
}

/// A list or table that is still being read.
struct Open {
    value: Value,
    key: Option<String>,
    anchor: usize,
}

fn load(text: &str, typing: Typing) -> Result<Value> {
    let syntax_fault = |error: ScanError| {
        let at = error.marker();
        Diagnostic::new(format!("invalid YAML: {}", error.info())).at_position(
            text,
            at.line(),
            at.col(),
        )
    };
    let mut open: Vec<Open> = Vec::new();
    let mut anchors: HashMap<usize, Value> = HashMap::default();
    let mut documents = Vec::new();
    let mut expansion = 0;
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(syntax_fault)?;
        let fault = |message: String| {
            Diagnostic::new(message).at_position(text, span.start.line(), span.start.col())
        };
        let expects_key =
            open.last().is_some_and(|open| open.value.is_object() && open.key.is_none());
        let is_copy = matches!(event, Event::Alias(_));
        let (value, anchor) = match event {
            Event::Scalar(scalar, ScalarStyle::Plain, anchor, tag)
                if !expects_key && !tag.as_ref().is_some_and(|tag| tag.suffix.ends_with("str")) =>
            {
                (
                    typing.scalar(&scalar, open.iter().rev().find_map(|open| open.key.as_deref())),
                    anchor,
                )
            }
            Event::Scalar(scalar, _, anchor, tag)
                if tag.as_ref().is_some_and(|tag| tag.suffix == "binary") =>
            {
                (from_base64(&scalar).unwrap_or_else(|| scalar.into_owned()).into(), anchor)
            }
            Event::Scalar(scalar, _, anchor, _) => (scalar.into(), anchor),
            Event::Alias(anchor) => (anchors.get(&anchor).cloned().unwrap_or_default(), 0),
            Event::SequenceStart(..) | Event::MappingStart(..) if open.len() >= MAX_DEPTH => {
                return Err(fault(format!("YAML is nested more than {MAX_DEPTH} levels deep")));
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                let is_list = matches!(event, Event::SequenceStart(..));
                open.push(Open {
                    value: if is_list { Value::Array(Vec::new()) } else { Map::new().into() },
                    key: None,
                    anchor,
                });
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                open.pop().map(|done| (done.value, done.anchor)).unwrap_or_default()
            }
            _ => continue,
        };
        if is_copy || anchor != 0 {
            let (size, depth) = measure(&value);
            expansion += size;
            if expansion > MAX_EXPANSION || open.len() + depth > MAX_DEPTH {
                return Err(fault("YAML aliases expand to more than postil reads".to_owned()));
            }
            anchors.extend((anchor != 0).then(|| (anchor, value.clone())));
        }
        match open.last_mut() {
            Some(parent) => parent.add(value),
            None => documents.extend((!value.is_null()).then_some(value)),
        }
    }
    Ok(if documents.len() > 1 { documents.into() } else { documents.pop().unwrap_or_default() })
}

impl Open {
    /// Of a key that is given twice the later value counts, as in Jekyll.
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
            (Value::Object(table), Some(key)) => drop(table.insert(key, value)),
            _ => self.key = Some(value::text(&value).unwrap_or_default().into_owned()),
        }
    }
}

/// Roughly the bytes that a value takes, and its depth.
fn measure(value: &Value) -> (usize, usize) {
    let add = |(size, depth): (usize, usize), (more, inner): (usize, usize)| {
        (size + more, depth.max(inner + 1))
    };
    match value {
        Value::Array(items) => items.iter().map(measure).fold((32, 1), add),
        Value::Object(table) => {
            table.iter().map(|(key, item)| add((key.len(), 0), measure(item))).fold((32, 1), add)
        }
        other => (32 + other.as_str().map_or(0, str::len), 0),
    }
}

/// Ruby writes text that is not ASCII as `!binary`.
fn from_base64(text: &str) -> Option<String> {
    use base64::Engine;
    let bytes = base64::engine::general_purpose::STANDARD
        .decode(text.split_whitespace().collect::<String>())
        .ok()?;
    String::from_utf8(bytes).ok()
}

/// Appends `key: value` on one line, quoted so that every YAML reader finds the same value.
pub(crate) fn write_yaml_entry(out: &mut String, key: &str, value: &Value) {
    let is_word = |text: &str| {
        let reserved = ["true", "false", "null", "yes", "no", "on", "off", "y", "n"];
        text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && text
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'/'))
            && !reserved.iter().any(|word| word.eq_ignore_ascii_case(text))
    };
    for (part, after) in [(&Value::from(key), ": "), (value, "\n")] {
        match part.as_str().filter(|text| is_word(text)) {
            Some(word) => out.push_str(word),
            // JSON is YAML, once the characters that YAML forbids or takes for line breaks are escaped too.
            None => part.to_string().chars().for_each(|c| match c {
                '\u{7f}'..='\u{9f}'
                | '\u{2028}'
                | '\u{2029}'
                | '\u{feff}'
                | '\u{fffe}'
                | '\u{ffff}' => {
                    let _ = write!(out, "\\u{:04x}", u32::from(c));
                }
                c => out.push(c),
            }),
        }
        out.push_str(after);
    }
}
