//! Reading text files as people save them: encodings, YAML, TOML, JSON and front matter.

mod decode;
mod front_matter;
mod settings;
mod yaml;

pub(crate) use decode::{decode, detect_encoding};
pub(crate) use front_matter::FrontMatter;
pub(crate) use settings::{SettingError, SettingsFile, Table, Within};
pub(crate) use yaml::{Typing, parse_simple as parse_simple_yaml, write_yaml_entry};

use crate::diagnostic::{Diagnostic, Result};
use crate::model::Value;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Syntax {
    Yaml,
    Toml,
    Json,
}

impl Syntax {
    pub(crate) fn of_extension(extension: &str) -> Option<Self> {
        match extension.to_ascii_lowercase().as_str() {
            "yml" | "yaml" => Some(Self::Yaml),
            "toml" => Some(Self::Toml),
            "json" => Some(Self::Json),
            _ => None,
        }
    }

    pub(crate) fn parse(self, text: &str, typing: Typing) -> Result<Value> {
        match self {
            Self::Yaml => yaml::parse(text, typing),
            Self::Json => serde_json::from_str(text).map_err(|error| json_fault(text, &error)),
            Self::Toml => toml::from_str(text).map(from_toml).map_err(|error| {
                Diagnostic::new(format!("invalid TOML: {}", error.message()))
                    .at(text, error.span().unwrap_or(0..0))
            }),
        }
    }

    /// The entries of a text that must be one table. An empty text has none.
    pub(crate) fn parse_table(self, text: &str, typing: Typing) -> Result<Vec<(String, Value)>> {
        let value = match self {
            Self::Yaml => match yaml::parse_simple(text, typing) {
                Some(entries) => return Ok(entries),
                None => yaml::parse(text, typing)?,
            },
            _ => self.parse(text, typing)?,
        };
        match value {
            Value::Object(table) => Ok(table.into_iter().collect()),
            Value::Null => Ok(Vec::new()),
            _ => {
                Err(Diagnostic::new("expected keys with values, such as `title: Hello`")
                    .at(text, 0..0))
            }
        }
    }
}

pub(crate) fn json_fault(text: &str, error: &serde_json::Error) -> Diagnostic {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
    Diagnostic::new(format!("invalid JSON: {cause}")).at_position(
        text,
        error.line(),
        error.column().saturating_sub(1),
    )
}

fn from_toml(value: toml::Value) -> Value {
    match value {
        toml::Value::String(text) => text.into(),
        toml::Value::Integer(number) => number.into(),
        toml::Value::Float(number) => number.into(),
        toml::Value::Boolean(flag) => flag.into(),
        toml::Value::Datetime(date) => date.to_string().into(),
        toml::Value::Array(items) => items.into_iter().map(from_toml).collect(),
        toml::Value::Table(table) => {
            table.into_iter().map(|(key, value)| (key, from_toml(value))).collect()
        }
    }
}
