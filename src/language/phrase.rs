//! One string of a table, and the placeholders in it.

use std::collections::BTreeMap;

use crate::sorting::SharedSort;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

/// By key.
pub(super) type Phrases = IndexMap<String, Phrase, foldhash::fast::RandomState>;

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged)]
pub(super) enum Phrase {
    Text(String),
    /// Of months or weekdays.
    Names(Vec<String>),
    /// A text for each plural form.
    Plural(BTreeMap<String, String>),
}

impl Phrase {
    /// The names of the placeholders in any of its forms.
    pub(super) fn placeholders(&self) -> Vec<&str> {
        let mut names: Vec<&str> = match self {
            Self::Text(text) => placeholders(text).collect(),
            Self::Plural(forms) => forms.values().flat_map(|text| placeholders(text)).collect(),
            Self::Names(_) => Vec::new(),
        };
        names.order_by(Ord::cmp);
        names.dedup();
        names
    }
}

#[derive(Debug, PartialEq)]
pub(crate) enum Piece<'a> {
    Text(&'a str),
    /// The name between braces.
    Placeholder(&'a str),
}

/// Cuts a text into its placeholders and what lies between. A brace around no name is text.
pub(crate) fn pieces(mut text: &str) -> impl Iterator<Item = Piece<'_>> {
    std::iter::from_fn(move || {
        if let Some((name, rest)) = leading_placeholder(text) {
            text = rest;
            return Some(Piece::Placeholder(name));
        }
        let first = text.chars().next()?.len_utf8();
        let end = text[first..].find('{').map_or(text.len(), |brace| first + brace);
        let (plain, rest) = text.split_at(end);
        text = rest;
        Some(Piece::Text(plain))
    })
}

fn leading_placeholder(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = text.strip_prefix('{')?.split_once('}')?;
    let is_name = !name.is_empty() && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_');
    is_name.then_some((name, rest))
}

fn placeholders(text: &str) -> impl Iterator<Item = &str> {
    pieces(text).filter_map(|piece| match piece {
        Piece::Placeholder(name) => Some(name),
        Piece::Text(_) => None,
    })
}

#[test]
fn only_a_name_between_braces_is_a_placeholder() {
    use Piece::{Placeholder, Text};

    let cases: [(&str, &[Piece<'_>]); 4] = [
        ("", &[]),
        ("{a}へ{b}", &[Placeholder("a"), Text("へ"), Placeholder("b")]),
        ("{{a}}", &[Text("{"), Placeholder("a"), Text("}")]),
        ("{} { a", &[Text("{} "), Text("{ a")]),
    ];
    for (text, expected) in cases {
        assert_eq!(pieces(text).collect::<Vec<_>>(), expected, "{text}");
    }
}
