//! A mapping file: old names of threads, and the pages that they now mean.

use std::path::Path;

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use super::input::Input;
use crate::diagnostic::{Diagnostic, Result};
use crate::formats::{Syntax, Typing};
use crate::model::{Comment, THREAD_ALIASES, Value, thread_aliases, url, value};

#[derive(Default)]
pub(crate) struct Moves {
    as_written: HashMap<String, String>,
    by_path: HashMap<String, String>,
}

/// Punctuation counts here: the mapping is how a user tells `/c++/` from `/c/`.
fn path_of(name: &str) -> String {
    let path: String = url::decode(url::without_host(name)).nfc().collect();
    path.to_lowercase().trim_end_matches("index.html").trim_matches('/').to_owned()
}

/// Two cells a row. Titles may stand above the first pair, and rules between them.
fn pairs_in(text: &str) -> Result<Vec<(String, Value)>> {
    let read = |delimiter: u8| {
        let cells = |row: &csv::StringRecord| -> Vec<String> {
            row.iter()
                .map(str::trim)
                .filter(|cell| !cell.chars().all(|c| "-=>_".contains(c)))
                .map(String::from)
                .collect()
        };
        let rows = super::csv::rows(text, delimiter)
            .map(|row| (row.position().map_or(0, |at| at.line()), cells(&row)));
        rows.filter(|(_, cells)| cells.first().is_some_and(|first| !first.starts_with('#')))
            .collect::<Vec<_>>()
    };
    let is_pair = |(_, cells): &&(u64, Vec<String>)| cells.len() == 2;
    let rows = b" \t;,"
        .map(read)
        .into_iter()
        .max_by_key(|rows| rows.iter().filter(is_pair).count())
        .unwrap_or_default();
    let pair = |(line, cells): &(u64, Vec<String>)| match &cells[..] {
        [old, new] => Ok((old.clone(), new.as_str().into())),
        _ => Err(Diagnostic::new("expected an old name and a new one").on_line(*line as usize)),
    };
    rows[rows.iter().position(|row| is_pair(&row)).unwrap_or(0)..].iter().map(pair).collect()
}

impl Moves {
    /// A table in TOML, YAML or JSON, or a line for each pair.
    pub(crate) fn read(path: &Path, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let input = Input::new(path);
        let text = input.text(warnings)?;
        let pairs = match path
            .extension()
            .and_then(|extension| Syntax::of_extension(extension.to_str()?))
        {
            Some(syntax) => syntax.parse_table(&text, Typing::DATA),
            None => pairs_in(&text),
        };
        let pairs = pairs.map_err(|fault| fault.in_file(input.name()))?;
        let filled =
            || pairs.iter().filter_map(|(old, new)| Some((old.clone(), value::filled(new)?)));
        Ok(Self {
            as_written: filled().collect(),
            by_path: filled().map(|(old, new)| (path_of(&old), new)).collect(),
        })
    }

    pub(super) fn new_thread(&self, comment: &Comment) -> Option<&String> {
        let names = || [comment.thread.clone()].into_iter().chain(thread_aliases(comment));
        let find =
            |name: String| self.as_written.get(&name).or_else(|| self.by_path.get(&path_of(&name)));
        (!self.as_written.is_empty())
            .then(|| names().find_map(find))
            .flatten()
            .filter(|new| **new != comment.thread)
    }

    /// The old name stays as an alias, by which a corrected mapping finds the comment again. False if none is listed.
    pub(super) fn apply(&self, comment: &mut Comment) -> bool {
        let Some(new) = self.new_thread(comment).cloned() else { return false };
        let mut aliases = comment.property(THREAD_ALIASES).map(value::texts).unwrap_or_default();
        aliases.push(std::mem::replace(&mut comment.thread, new));
        comment.set_property(THREAD_ALIASES, aliases);
        true
    }
}
