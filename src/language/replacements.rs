//! `[strings]` and `[sites.NAME.strings]`, checked against the English table.

use std::collections::BTreeMap;

use super::phrase::{Phrase, Phrases};
use super::plurals::{FORMS, OTHER};
use super::tables;
use crate::formats::{SettingError, Table, Within};
use crate::model::Value;

const KEY: &str = "strings";

/// The strings that a site has in place of a table's.
#[derive(Clone, Default)]
pub(crate) struct Replacements(pub(super) Phrases);

impl Replacements {
    /// Reads the `strings` of a table of settings.
    pub(crate) fn read(settings: &mut Table<'_>) -> Result<Self, SettingError> {
        Ok(Self(settings.named(KEY, replacement)?.into_iter().collect()))
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.0.contains_key(key)
    }
}

fn replacement(key: &str, value: &Value) -> Result<Phrase, SettingError> {
    let english = tables::english();
    let Some(original) = english.get(key) else {
        return Err(SettingError::unknown("string", key, english.keys()));
    };
    let phrase = match (original, value) {
        (Phrase::Names(_), _) => Phrase::Names(names(key, value)?),
        (Phrase::Plural(_), Value::Object(_)) => Phrase::Plural(plural_forms(value)?),
        _ => Phrase::Text(text(key, value)?),
    };

    let known = original.placeholders();
    let Some(unknown) = phrase.placeholders().into_iter().find(|name| !known.contains(name)) else {
        return Ok(phrase);
    };
    if known.is_empty() {
        return Err(SettingError::new(format!("nothing is filled in for `{{{unknown}}}`"))
            .with_hint(format!("`{key}` has no placeholders")));
    }
    Err(SettingError::unknown("placeholder", unknown, known))
}

fn text(key: &str, value: &Value) -> Result<String, SettingError> {
    match value.as_str() {
        Some(text) => Ok(text.to_owned()),
        None => Err(SettingError::new(format!("`{key}` must be text, not {value}"))),
    }
}

fn names(key: &str, value: &Value) -> Result<Vec<String>, SettingError> {
    let (count, first) = if key.ends_with("weekdays") { (7, "Monday") } else { (12, "January") };
    match serde_json::from_value::<Vec<String>>(value.clone()) {
        Ok(names) if names.len() == count => Ok(names),
        Ok(names) if names.is_empty() && key == "months_with_day" => Ok(names),
        _ => Err(SettingError::new(format!(
            "`{key}` must be a list of {count} names, starting with {first}"
        ))),
    }
}

fn plural_forms(value: &Value) -> Result<BTreeMap<String, String>, SettingError> {
    let mut forms = BTreeMap::new();
    for (form, written) in Table::of(Some(value))?.entries() {
        if !FORMS.contains(&form.as_str()) {
            return Err(SettingError::unknown("plural form", form, FORMS).under(form));
        }
        forms.insert(form.clone(), text(form, written).within(form)?);
    }
    if !forms.contains_key(OTHER) {
        return Err(SettingError::new("the plural form `other` is missing")
            .with_hint("add it: it is for every count that has no form of its own"));
    }
    Ok(forms)
}
