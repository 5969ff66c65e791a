//! JSON: its values, its faults, and where each value stands.

use serde::de::{DeserializeOwned, IgnoredAny};

use super::spans::{Child, Node, Step, Style};
use crate::diagnostic::{Diagnostic, Result};
use crate::model::Value;

pub(super) fn parse(text: &str) -> Result<Value> {
    serde_json::from_str(text).map_err(|error| json_fault(text, &error))
}

/// Points at the place where JSON is broken.
pub(crate) fn json_fault(text: &str, error: &serde_json::Error) -> Diagnostic {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
    let fault = Diagnostic::new(format!("invalid JSON: {cause}"));
    fault.at_position(text, error.line(), error.column().saturating_sub(1))
}

pub(super) fn spans(text: &str) -> Option<Node> {
    // A text that parses is valid, and shallow enough for the recursion below.
    parse(text).ok()?;
    Walk { text, at: 0 }.node()
}

/// A walk through valid JSON, which leaves the reading of keys and scalars to `serde_json`.
struct Walk<'a> {
    text: &'a str,
    at: usize,
}

impl Walk<'_> {
    /// Moves to the next sign that is no white space or separator, and returns it.
    fn next_sign(&mut self) -> Option<char> {
        let rest = self.text[self.at..].trim_start_matches([' ', '\t', '\r', '\n', ',', ':']);
        self.at = self.text.len() - rest.len();
        rest.chars().next()
    }

    fn read<T: DeserializeOwned>(&mut self) -> Option<T> {
        let mut values = serde_json::Deserializer::from_str(&self.text[self.at..]).into_iter();
        let value = values.next()?.ok()?;
        self.at += values.byte_offset();
        Some(value)
    }

    fn node(&mut self) -> Option<Node> {
        let opening = self.next_sign()?;
        let start = self.at;
        if !matches!(opening, '[' | '{') {
            self.read::<IgnoredAny>()?;
            return Some(Node::scalar(start..self.at));
        }

        self.at += 1;
        let mut children = Vec::new();
        while !matches!(self.next_sign()?, ']' | '}') {
            let key_start = self.at;
            let step =
                if opening == '{' { Step::Key(self.read()?) } else { Step::Item(children.len()) };
            let key = key_start..self.at;
            children.push(Child { step, key, value: self.node()? });
        }
        self.at += 1;
        Some(Node { span: start..self.at, style: Style::Flow, children })
    }
}
