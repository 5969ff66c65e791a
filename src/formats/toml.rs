//! TOML: its values, and where each stands.

use std::ops::Range;

use toml::de::{DeTable, DeValue};

use super::spans::{Child, Node, Step, Style};
use crate::diagnostic::{Diagnostic, Result};
use crate::model::Value;
use crate::sorting::SharedSort;

pub(super) fn parse(text: &str) -> Result<Value> {
    toml::from_str(text).map(from_toml).map_err(|error| {
        let fault = Diagnostic::new(format!("invalid TOML: {}", error.message()));
        fault.at(text, error.span().unwrap_or(0..0))
    })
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

/// Spells a value on one line.
pub(super) fn spelt(value: &Value) -> String {
    match value {
        Value::Object(table) => {
            let entries = table
                .iter()
                .map(|(key, inner)| format!("{} = {}", Value::from(key.as_str()), spelt(inner)));
            format!("{{ {} }}", entries.collect::<Vec<_>>().join(", "))
        }
        Value::Array(items) => {
            format!("[{}]", items.iter().map(spelt).collect::<Vec<_>>().join(", "))
        }
        // TOML's strings are JSON's, but for the one control character that JSON lets stand.
        scalar => scalar.to_string().replace('\u{7f}', "\\u007f"),
    }
}

pub(super) fn spans(text: &str) -> Option<Node> {
    let root = DeTable::parse(text).ok()?;
    Some(collection(0..0, Style::Block, entries(text, root.get_ref())))
}

fn entries(text: &str, table: &DeTable<'_>) -> Vec<Child> {
    let mut children = Vec::new();
    for (key, value) in table {
        let step = Step::Key(key.get_ref().to_string());
        children.push(Child { step, key: key.span(), value: node(text, value) });
    }
    children.order_by_key(|child| child.key.start);
    children
}

fn node(text: &str, value: &toml::Spanned<DeValue<'_>>) -> Node {
    let span = value.span();
    let follows_equals = text[..span.start].trim_end().ends_with('=');
    match value.get_ref() {
        DeValue::Table(table) => {
            let is_inline = text[span.start..].starts_with('{');
            let style = if is_inline { Style::Flow } else { Style::Block };
            collection(span, style, entries(text, table))
        }
        DeValue::Array(items) => {
            let mut children = Vec::new();
            for (position, item) in items.iter().enumerate() {
                let key = item.span().start..item.span().start;
                children.push(Child { step: Step::Item(position), key, value: node(text, item) });
            }
            collection(span, if follows_equals { Style::Flow } else { Style::Block }, children)
        }
        _ => Node::scalar(span),
    }
}

/// The parser gives a table the span of its header alone, so this adds what stands below it.
fn collection(span: Range<usize>, style: Style, children: Vec<Child>) -> Node {
    let end = children.iter().map(|child| child.span().end).fold(span.end, usize::max);
    Node { span: span.start..end, style, children }
}
