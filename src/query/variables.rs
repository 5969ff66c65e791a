//! `$name`: an entry of `[variables]`, a key of the page, or a script's variable.

use super::{Compiler, Context};
use crate::formats::SettingError;
use crate::model::{Value, value};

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
        let known = definitions.variables.keys().chain(hooks.variables.keys());
        Err(SettingError::unknown("variable", name, known))
    }

    /// Replaces each `$name` in a setting. In a list, a variable's own items take its place.
    pub(crate) fn expand(&mut self, setting: &Value) -> Result<Value, SettingError> {
        if let Some(name) = setting.as_str().and_then(variable_name) {
            return self.variable(name);
        }
        let Value::Array(items) = setting else { return Ok(setting.clone()) };
        let mut expanded = Vec::new();
        for item in items {
            expanded.extend_from_slice(value::items(&self.expand(item)?));
        }
        Ok(expanded.into())
    }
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
