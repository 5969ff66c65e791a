//! All strings of one language.

use serde_json::json;

use super::phrase::{Phrase, Phrases};
use super::plurals::{self, OTHER};
use super::{Replacements, tables, tag};
use crate::model::date::Names;
use crate::model::{Map, Value};

/// A language's table, with the site's replacements.
pub(crate) struct Strings {
    /// The tag that the settings have for the language, or else the name of its table.
    pub tag: String,
    pub date_names: Names,
    phrases: Phrases,
    /// The tag without its script and region.
    language: String,
    /// The keys that are left in English for want of a table, and so count as English does.
    untranslated: Vec<String>,
}

impl Strings {
    /// Later `replacements` win.
    pub(super) fn new(tag: &str, replacements: [&Replacements; 2]) -> Self {
        let family = tag::family(tag);
        let table = tables::parse(&family);
        let has_table = table.is_some();
        let mut phrases = table.unwrap_or_else(|| tables::english().clone());

        let mut untranslated = Vec::new();
        if !has_table {
            untranslated.extend(phrases.keys().cloned());
        }
        for replaced in replacements {
            untranslated.retain(|key| !replaced.has(key));
            phrases.extend(replaced.0.clone());
        }

        Self {
            tag: tag.to_owned(),
            date_names: date_names(&phrases, &family),
            phrases,
            language: tag::language(tag),
            untranslated,
        }
    }

    /// The keys that have a text.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &String> {
        self.phrases.keys().filter(|key| self.for_count(key, 0).is_some())
    }

    /// The text of a key that postil itself names.
    pub(crate) fn text(&self, key: &str) -> &str {
        self.for_count(key, 0).unwrap_or_default()
    }

    /// The text of a key, in the form that a count asks for. Its placeholders are not filled in.
    pub(crate) fn for_count(&self, key: &str, count: u64) -> Option<&str> {
        let text = match self.phrases.get(key)? {
            Phrase::Text(text) => text,
            Phrase::Plural(forms) => {
                forms.get(plurals::form(self.counted_in(key), count)).or(forms.get(OTHER))?
            }
            Phrase::Names(_) => return None,
        };
        Some(text)
    }

    /// The language whose rules choose among the plural forms of a key.
    fn counted_in(&self, key: &str) -> &str {
        let is_untranslated = self.untranslated.iter().any(|known| known == key);
        if is_untranslated { tables::ENGLISH } else { &self.language }
    }

    /// The strings whose keys start with one of the `prefixes`, for a script.
    ///
    /// Plural forms come with the `language` whose rules choose among them.
    pub(crate) fn for_script(&self, prefixes: &[&str]) -> Map {
        let mut strings = Map::new();
        for (key, phrase) in &self.phrases {
            if !prefixes.iter().any(|prefix| key.starts_with(prefix)) {
                continue;
            }
            let mut value = json!(phrase);
            if let Value::Object(forms) = &mut value {
                forms.insert("language".into(), self.counted_in(key).into());
            }
            strings.insert(key.clone(), value);
        }
        strings
    }
}

fn date_names(phrases: &Phrases, family: &str) -> Names {
    let names = |key: &str| match phrases.get(key) {
        Some(Phrase::Names(names)) => names.clone(),
        _ => Vec::new(),
    };
    Names {
        months: names("months"),
        months_with_day: names("months_with_day"),
        short_months: names("short_months"),
        weekdays: names("weekdays"),
        short_weekdays: names("short_weekdays"),
        has_english_ordinals: family == tables::ENGLISH,
    }
}
