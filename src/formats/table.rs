//! Reading settings key by key, and refusing the keys that nobody asked for.

use indexmap::{IndexMap, IndexSet};

use super::{SettingError, Within};
use crate::model::{Map, Value, value};

/// A table whose keys are asked for one by one. [`Table::finish`] refuses the others.
pub(crate) struct Table<'a> {
    entries: Option<&'a Map>,
    known: Vec<&'static str>,
}

impl<'a> Table<'a> {
    pub(crate) fn new(entries: &'a Map) -> Self {
        Self { entries: Some(entries), known: Vec::new() }
    }

    /// The table that a value is. A missing one is empty.
    pub(crate) fn of(value: Option<&'a Value>) -> Result<Self, SettingError> {
        match value {
            None | Some(Value::Null) => Ok(Self { entries: None, known: Vec::new() }),
            // PHP, from which settings are copied, spells an empty list and table alike.
            Some(Value::Array(items)) if items.is_empty() => Self::of(None),
            Some(Value::Object(entries)) => Ok(Self::new(entries)),
            Some(other) => {
                Err(SettingError::new(format!("expected a table of settings, not {other}")))
            }
        }
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (&'a String, &'a Value)> + use<'a> {
        self.entries.into_iter().flatten()
    }

    pub(crate) fn get(&mut self, key: &'static str) -> Option<&'a Value> {
        self.known.push(key);
        self.entries?.get(key).filter(|value| !value.is_null())
    }

    /// The value under `key`, which must be of the kind that `read` takes and `expected` names.
    pub(crate) fn read<T>(
        &mut self,
        key: &'static str,
        expected: &str,
        read: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<Option<T>, SettingError> {
        let Some(value) = self.get(key) else { return Ok(None) };
        match read(value) {
            Some(setting) => Ok(Some(setting)),
            None => {
                Err(SettingError::new(format!("`{key}` must be {expected}, not {value}"))
                    .under(key))
            }
        }
    }

    pub(crate) fn text(&mut self, key: &'static str) -> Result<Option<String>, SettingError> {
        self.read(key, "text", |value| value::text(value).map(Into::into))
    }

    pub(crate) fn flag(&mut self, key: &'static str) -> Result<Option<bool>, SettingError> {
        self.read(key, "true or false", value::flag)
    }

    pub(crate) fn count(&mut self, key: &'static str) -> Result<Option<usize>, SettingError> {
        self.read(key, "a whole number, 0 or more", |value| value::integer(value)?.try_into().ok())
    }

    pub(crate) fn count_in(
        &mut self,
        key: &'static str,
        least: usize,
        most: usize,
    ) -> Result<Option<usize>, SettingError> {
        self.read(key, &format!("a whole number from {least} to {most}"), |value| {
            usize::try_from(value::integer(value)?)
                .ok()
                .filter(|count| (least..=most).contains(count))
        })
    }

    pub(crate) fn texts(&mut self, key: &'static str) -> Result<Option<Vec<String>>, SettingError> {
        self.read(key, "text or a list of texts", |list| {
            value::items(list).iter().map(|item| value::text(item).map(Into::into)).collect()
        })
    }

    pub(crate) fn choice<T: Copy>(
        &mut self,
        key: &'static str,
        choices: &[(&str, T)],
    ) -> Result<Option<T>, SettingError> {
        let Some(name) = self.text(key)? else { return Ok(None) };
        for &(known, choice) in choices {
            if known.eq_ignore_ascii_case(&name) {
                return Ok(Some(choice));
            }
        }
        let names = choices.iter().map(|(known, _)| known);
        Err(SettingError::unknown(key, &name, names).under(key))
    }

    /// Reads the table under `key` with `read`, and refuses the keys that it leaves.
    pub(crate) fn table<T>(
        &mut self,
        key: &'static str,
        read: impl FnOnce(&mut Table<'a>) -> Result<T, SettingError>,
    ) -> Result<T, SettingError> {
        Self::whole(self.get(key), read).within(key)
    }

    /// Reads each entry of a table whose keys the site chooses.
    pub(crate) fn named<T>(
        &mut self,
        key: &'static str,
        mut read: impl FnMut(&str, &'a Value) -> Result<T, SettingError>,
    ) -> Result<IndexMap<String, T>, SettingError> {
        let mut all = IndexMap::new();
        for (name, value) in Self::of(self.get(key)).within(key)?.entries() {
            all.insert(name.clone(), read(name, value).within(name).within(key)?);
        }
        Ok(all)
    }

    /// Reads a table with `read`, and refuses the keys that it leaves.
    pub(crate) fn whole<T>(
        value: Option<&'a Value>,
        read: impl FnOnce(&mut Table<'a>) -> Result<T, SettingError>,
    ) -> Result<T, SettingError> {
        let mut table = Self::of(value)?;
        let result = read(&mut table)?;
        table.finish(|_| false)?;
        Ok(result)
    }

    /// Refuses the first key that nobody asked for, unless it `is_allowed`.
    pub(crate) fn finish(&self, is_allowed: impl Fn(&str) -> bool) -> Result<(), SettingError> {
        for (key, _) in self.entries() {
            if !self.known.contains(&key.as_str()) && !is_allowed(key) {
                let known: IndexSet<_> = self.known.iter().collect();
                return Err(SettingError::unknown("key", key, known).under(key));
            }
        }
        Ok(())
    }
}
