//! `$name`: an entry of `[variables]`, a key of the page, or a script's variable.

use super::{Compiler, Context};
use crate::formats::{SettingError, Within};
use crate::model::{Map, Value, value};

impl Compiler<'_> {
    /// The value of `$name`.
    pub(super) fn variable(&mut self, name: &str) -> Result<Value, SettingError> {
        let Context { definitions, hooks, page, .. } = self.context;
        if let Some(key) = name.strip_prefix("page.") {
            self.uses_page = true;
            return Ok(page.map(|page| page.get(key)).unwrap_or_default());
        }
        if let Some(value) = value::lookup(|key| definitions.variables.get(key), name) {
            return Ok(value.clone());
        }
        if let Some(variable) = hooks.variables.get(name) {
            return Ok(variable.value()?);
        }
        if let Some((first, path)) = name.split_once('.')
            && let Some(variable) = hooks.variables.get(first)
        {
            return Ok(value::descend(&variable.value()?, path).cloned().unwrap_or_default());
        }
        let known = definitions.variables.keys().chain(hooks.variables.keys());
        Err(SettingError::unknown("variable", name, known))
    }

    /// Replaces each `$name` in a setting. In a list, a variable's own items take its place.
    pub(crate) fn expand(&mut self, setting: &Value) -> Result<Value, SettingError> {
        match setting {
            Value::String(text) => match variable_name(text) {
                Some(name) => self.variable(name),
                None => Ok(setting.clone()),
            },
            Value::Array(items) => {
                let mut expanded = Vec::new();
                for item in items {
                    match self.expand(item)? {
                        list if item.is_string() => expanded.extend_from_slice(value::items(&list)),
                        other => expanded.push(other),
                    }
                }
                Ok(expanded.into())
            }
            Value::Object(keys) => Ok(self.expand_keys(keys)?.into()),
            _ => Ok(setting.clone()),
        }
    }

    /// Replaces each `$name` in a table. A key whose variable is null counts as left out.
    pub(crate) fn expand_keys(&mut self, keys: &Map) -> Result<Map, SettingError> {
        let mut expanded = Map::with_capacity(keys.len());
        for (key, setting) in keys {
            let value = match key.as_str() {
                _ if is_expanded_later(key) => setting.clone(),
                // A heading may well start with a dollar sign.
                "title" => self.expand(setting).unwrap_or_else(|_| setting.clone()),
                _ => self.expand(setting).within(key)?,
            };
            expanded.insert(key.clone(), value);
        }
        Ok(expanded)
    }
}

/// Whether a key's own reader expands it, because there a null does not mean that the key is left
/// out: a page without a `$page.related` has no related comments, and not all.
fn is_expanded_later(key: &str) -> bool {
    key.contains(':')
        || matches!(key, "conditions" | "thread" | "after" | "before" | "value" | "meta_value")
}

/// The name in `$name`. Other text that starts with `$`, such as a price, is no variable.
pub(super) fn variable_name(text: &str) -> Option<&str> {
    text.strip_prefix('$').filter(|name| {
        name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || "_.-".contains(c))
    })
}

#[cfg(test)]
#[test]
fn only_a_name_after_the_dollar_is_a_variable() {
    let cases =
        [("$staff", Some("staff")), ("$page.a-b", Some("page.a-b")), ("$5", None), ("$a b", None)];
    for (text, name) in cases {
        assert_eq!(variable_name(text), name, "{text}");
    }
}
