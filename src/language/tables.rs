//! The tables inside the binary, one for each language.

use std::sync::LazyLock;

use super::phrase::Phrases;

pub(super) const ENGLISH: &str = "en";

macro_rules! tables {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../themes/default/languages/", $name, ".toml")))),*]
    };
}

const TABLES: &[(&str, &str)] = tables![
    "en", "ar", "cs", "da", "de", "el", "es", "fa", "fi", "fr", "he", "hi", "id", "it", "ja", "ko",
    "nb", "nl", "pl", "pt", "ru", "sv", "tr", "uk", "vi", "zh-Hans", "zh-Hant",
];

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    TABLES.iter().map(|&(name, _)| name)
}

pub(super) fn text_of(name: &str) -> Option<&'static str> {
    TABLES.iter().find(|(known, _)| *known == name).map(|&(_, text)| text)
}

/// Parses a table. A test has read each one, so only an unknown name gives `None`.
pub(super) fn parse(name: &str) -> Option<Phrases> {
    toml::from_str(text_of(name)?).ok()
}

/// The table that says which keys there are, and what each holds.
pub(super) fn english() -> &'static Phrases {
    static PHRASES: LazyLock<Phrases> = LazyLock::new(|| parse(ENGLISH).unwrap_or_default());
    &PHRASES
}
