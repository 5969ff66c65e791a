//! Reading settings key by key, and pointing at the one that is at fault.

use std::ops::Range;

use indexmap::IndexSet;

use crate::diagnostic::{Diagnostic, suggest};
use crate::model::{Map, Value, value};

/// A fault in settings, known by its keys. [`SettingsFile::locate`] finds its place in a file.
#[derive(Clone, Debug)]
pub(crate) struct SettingError(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    diagnostic: Diagnostic,
    keys: Vec<String>,
    /// A text value, and the part of it that is at fault.
    part: Option<(String, Range<usize>)>,
    /// The keys lead from the top of `postil.toml`, wherever the value was used.
    is_global: bool,
}

impl SettingError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Diagnostic::new(message).into()
    }

    pub(crate) fn unknown<S: AsRef<str>>(
        kind: &str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        Self::new(format!("unknown {kind} `{name}`")).with_hint(suggest(name, known))
    }

    pub(crate) fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.diagnostic = self.0.diagnostic.with_hint(hint);
        self
    }

    pub(crate) fn into_warning(mut self) -> Self {
        self.0.diagnostic = self.0.diagnostic.into_warning();
        self
    }

    pub(crate) fn under(mut self, key: &str) -> Self {
        if !self.0.is_global {
            self.0.keys.insert(0, key.to_owned());
        }
        self
    }

    pub(crate) fn global(mut self) -> Self {
        self.0.is_global = true;
        self
    }

    pub(crate) fn pointing(mut self, text: &str, span: Range<usize>) -> Self {
        self.0.part.get_or_insert_with(|| (text.to_owned(), span));
        self
    }

    /// The outermost key, unless the fault lies elsewhere in `postil.toml`.
    pub(crate) fn key(&self) -> Option<&str> {
        self.0.keys.first().filter(|_| !self.0.is_global).map(String::as_str)
    }

    pub(crate) fn is_global(&self) -> bool {
        self.0.is_global
    }

    /// For settings that stand in no file.
    pub(crate) fn unlocated(self) -> Diagnostic {
        match self.0.part {
            Some((text, span)) => self.0.diagnostic.at(&text, span),
            None => self.0.diagnostic,
        }
    }
}

impl From<Diagnostic> for SettingError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(Box::new(Details { diagnostic, keys: Vec::new(), part: None, is_global: false }))
    }
}

pub(crate) trait Within<T> {
    /// Says under which key a fault lies.
    fn within(self, key: &str) -> Result<T, SettingError>;
}

impl<T> Within<T> for Result<T, SettingError> {
    fn within(self, key: &str) -> Result<T, SettingError> {
        self.map_err(|fault| fault.under(key))
    }
}

/// A file of TOML, YAML or JSON.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SettingsFile<'a> {
    pub file: &'a str,
    pub text: &'a str,
}

impl SettingsFile<'_> {
    pub(crate) fn locate(self, fault: SettingError) -> Diagnostic {
        let Details { diagnostic, keys, part, .. } = *fault.0;
        if diagnostic.file().is_some() {
            return diagnostic;
        }
        let diagnostic = diagnostic.in_file(self.file);
        let key = keys.iter().fold(0..0, |last, key| self.find_key(key, last.end).unwrap_or(last));
        let Some((text, span)) = part else {
            return if key.is_empty() { diagnostic } else { diagnostic.at(self.text, key) };
        };
        match self.text[key.end..].find(&text) {
            Some(at) => {
                diagnostic.at(self.text, key.end + at + span.start..key.end + at + span.end)
            }
            // The file spells the value with escapes: show the value, on the key's line.
            None => {
                diagnostic.at(&text, span).on_line(self.text[..key.start].matches('\n').count() + 1)
            }
        }
    }

    /// Keys look alike in all three syntaxes, so one search serves them all.
    fn find_key(self, key: &str, from: usize) -> Option<Range<usize>> {
        let spans =
            self.text[from..].match_indices(key).map(|(at, _)| from + at..from + at + key.len());
        spans.into_iter().find(|span| {
            let line = self.text[..span.start].rsplit('\n').next().unwrap_or_default();
            let before = line.trim_end_matches(['"', '\'']).trim_end();
            let after = self.text[span.end..].trim_start_matches(['"', '\'', ' ', '\t']);
            let is_in_text =
                before.matches('"').count() % 2 == 1 || line.trim_start().starts_with('#');
            let starts_key = before.is_empty() || before.ends_with(['.', '[', '{', ',', '-']);
            starts_key && !is_in_text && after.starts_with(['=', ':', '.', ']'])
        })
    }
}

/// A table whose keys are asked for one by one; [`Table::finish`] refuses those that nobody asked for.
pub(crate) struct Table<'a> {
    entries: Option<&'a Map>,
    known: Vec<&'static str>,
}

impl<'a> Table<'a> {
    pub(crate) fn new(entries: &'a Map) -> Self {
        Self { entries: Some(entries), known: Vec::new() }
    }

    /// A missing table is an empty one.
    pub(crate) fn of(value: Option<&'a Value>) -> Result<Self, SettingError> {
        match value {
            None | Some(Value::Null) => Ok(Self { entries: None, known: Vec::new() }),
            // PHP, from which settings are copied, has one spelling for an empty list and an empty table.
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

    /// The value under `key`, which must be of the kind that `read` accepts and `expected` describes.
    pub(crate) fn read<T>(
        &mut self,
        key: &'static str,
        expected: &str,
        read: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<Option<T>, SettingError> {
        let fault = |value: &Value| {
            SettingError::new(format!("`{key}` must be {expected}, not {value}")).under(key)
        };
        self.get(key).map(|value| read(value).ok_or_else(|| fault(value))).transpose()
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
        let choose = |name: String| match choices
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(&name))
        {
            Some(&(_, choice)) => Ok(choice),
            None => Err(SettingError::unknown(key, &name, choices.iter().map(|(known, _)| known))
                .under(key)),
        };
        self.text(key)?.map(choose).transpose()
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
    ) -> Result<indexmap::IndexMap<String, T>, SettingError> {
        let entries = Self::of(self.get(key)).within(key)?.entries();
        entries
            .map(|(name, value)| Ok((name.clone(), read(name, value).within(name).within(key)?)))
            .collect()
    }

    pub(crate) fn whole<T>(
        value: Option<&'a Value>,
        read: impl FnOnce(&mut Table<'a>) -> Result<T, SettingError>,
    ) -> Result<T, SettingError> {
        let mut table = Self::of(value)?;
        let result = read(&mut table)?;
        table.finish(|_| false).map(|()| result)
    }

    pub(crate) fn finish(&self, is_allowed: impl Fn(&str) -> bool) -> Result<(), SettingError> {
        match self
            .entries()
            .find(|(key, _)| !self.known.contains(&key.as_str()) && !is_allowed(key))
        {
            Some((key, _)) => {
                Err(SettingError::unknown("key", key, IndexSet::<_>::from_iter(&self.known))
                    .under(key))
            }
            None => Ok(()),
        }
    }
}
