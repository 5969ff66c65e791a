//! The language of the file that is being rendered: the `t` filter, and the scripts' strings.

use std::cell::Cell;
use std::collections::BTreeSet;

use serde_json::json;
use tera::{Error, Kwargs, State, TeraResult, Value};

use super::Renderer;
use crate::config::Config;
use crate::diagnostic::suggest;
use crate::language::{LanguageIndex, Piece, Strings, direction, pieces};

/// The module from which the theme's scripts take their words.
pub(crate) const STRINGS_SCRIPT: &str = "postil/strings.js";
const SCRIPT_SOURCE: &str = include_str!("../../themes/default/static/postil/strings.js");
/// How the keys of the strings that scripts show begin.
const SCRIPT_KEYS: [&str; 2] = ["form_", "search"];

thread_local! {
    /// It is no variable, since a component cannot see those.
    static CURRENT: Cell<LanguageIndex> = Cell::default();
}

/// Runs `render` with the language that filters write in.
pub(super) fn in_language<T>(language: LanguageIndex, render: impl FnOnce() -> T) -> T {
    let outer = CURRENT.replace(language);
    let result = render();
    CURRENT.set(outer);
    result
}

pub(super) fn current_strings(config: &Config) -> &Strings {
    config.languages.strings(CURRENT.get())
}

/// The `t` filter: gives the string of a key, with the `values` for its placeholders.
///
/// Where a value is HTML, so is the result, and all else in it is escaped.
pub(super) fn translate(
    strings: &Strings,
    key: &str,
    values: &Kwargs,
    state: &State<'_>,
) -> TeraResult<Value> {
    let count = values.get::<u64>("count")?.unwrap_or_default();
    let Some(text) = strings.for_count(key, count) else {
        let hint = suggest(key, strings.keys());
        return Err(Error::message(format!("unknown string `{key}`; {hint}")));
    };
    if !text.contains('{') {
        return Ok(text.into());
    }

    let is_html = values.iter().any(|(_, value)| value.is_safe() && value.as_str().is_some());
    let mut filled = String::new();
    for piece in pieces(text) {
        match piece {
            Piece::Text(text) if is_html => filled += &state.escape(text)?,
            Piece::Text(text) => filled += text,
            Piece::Placeholder(name) => match values.get::<&Value>(name)? {
                Some(value) if is_html => filled += &state.escape_if_needed(value)?,
                Some(value) => filled += &value.to_string(),
                None => return Err(Error::message(format!("the string `{key}` needs `{name}`"))),
            },
        }
    }
    Ok(if is_html { Value::safe_string(&filled) } else { filled.into() })
}

impl Renderer {
    /// The site's language, and then the others that its pages have.
    fn language_tags(&self) -> Vec<&str> {
        let config = self.config();
        let views = self.plan().views.iter();
        let mut others: BTreeSet<&str> = views.map(|view| config.language_of(&view.page)).collect();
        others.remove(config.language.as_str());
        [config.language.as_str()].into_iter().chain(others).collect()
    }

    /// Says which of the site's languages show English words.
    pub(crate) fn notes_on_languages(&self) -> impl Iterator<Item = String> {
        self.language_tags().into_iter().filter_map(|tag| self.config().languages.note_on(tag))
    }

    /// Makes the [`STRINGS_SCRIPT`].
    pub(crate) fn strings_script(&self) -> Vec<u8> {
        let mut languages = Vec::new();
        for tag in self.language_tags() {
            let strings = self.config().languages.of(tag).for_script(&SCRIPT_KEYS);
            let tag = tag.to_lowercase();
            languages.push(json!({ "tag": tag, "direction": direction(&tag), "strings": strings }));
        }
        let filled = format!("LANGUAGES = {};", json!(languages));
        SCRIPT_SOURCE.replacen("LANGUAGES = [];", &filled, 1).into_bytes()
    }
}
