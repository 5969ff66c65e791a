//! Text files as people save them: encodings, YAML, TOML, JSON and headers.
//!
//! [`decode`] makes text of bytes, and [`Syntax::parse`] or [`FrontMatter::read`] values of text.
//! [`Table`] reads settings from values, and [`change`] alters one value where it stands.

mod decode;
mod front_matter;
mod json;
mod key_lines;
mod setting_error;
mod spans;
mod splice;
pub(crate) mod spreadsheet;
mod table;
mod toml;
mod yaml;

pub(crate) use decode::{Saved, decode, detect_encoding};
pub(crate) use front_matter::FrontMatter;
pub(crate) use json::json_fault;
pub(crate) use key_lines::KeyLines;
pub(crate) use setting_error::{SettingError, SettingsFile, Within};
pub(crate) use spans::Step;
pub(crate) use splice::change;
pub(crate) use table::Table;
pub(crate) use yaml::{Typing, parse_simple as parse_simple_yaml, write_yaml_entry};

use crate::diagnostic::{Diagnostic, Result};
use crate::model::{Entries, Value};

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
        let parsed = match self {
            Self::Yaml => yaml::parse(text, typing),
            Self::Json => json::parse(text),
            Self::Toml => toml::parse(text),
        };
        parsed.map_err(|fault| with_invisible_cause(fault, text))
    }

    /// The entries of a text that must be one table. An empty text has none.
    pub(crate) fn parse_table(self, text: &str, typing: Typing) -> Result<Entries> {
        if self == Self::Yaml
            && let Some(entries) = yaml::parse_simple(text, typing)
        {
            return Ok(entries);
        }
        match self.parse(text, typing)? {
            Value::Object(table) => Ok(table.into_iter().collect()),
            Value::Null => Ok(Vec::new()),
            _ => {
                let fault = Diagnostic::new("expected keys with values, such as `title: Hello`");
                Err(with_invisible_cause(fault.at(text, 0..0), text))
            }
        }
    }

    /// Spells a value on one line.
    fn spelt(self, value: &Value) -> String {
        match self {
            Self::Yaml => yaml::spelt(value),
            Self::Json => value.to_string(),
            Self::Toml => toml::spelt(value),
        }
    }
}

/// Names a character on the faulty line that looks like another or like none, as those do that
/// come along when settings are copied from a web page.
fn with_invisible_cause(fault: Diagnostic, text: &str) -> Diagnostic {
    let line = fault.line().and_then(|line| text.lines().nth(line.saturating_sub(1)));
    for (column, c) in line.unwrap_or_default().chars().enumerate() {
        let (name, remedy) = match c {
            '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", "type a plain space there"),
            '\u{2000}'..='\u{200a}' | '\u{3000}' => {
                ("an unusual space", "type a plain space there")
            }
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => ("an invisible sign", "delete it"),
            '“' | '”' | '‘' | '’' => {
                ("a curly quote", "type a straight one if it starts or ends a text")
            }
            _ => continue,
        };
        let place = format!("(U+{:04X}) in column {}", u32::from(c), column + 1);
        return fault.with_hint(format!("this line has {name} {place}; {remedy}"));
    }
    fault
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_no_break_space_is_named() {
        let fault = Syntax::Toml.parse("a = 1\ntitle\u{a0}= 'x'", Typing::DATA).unwrap_err();
        let expected =
            "this line has a no-break space (U+00A0) in column 6; type a plain space there";
        assert_eq!((fault.line(), fault.hint()), (Some(2), Some(expected)));
    }
}
