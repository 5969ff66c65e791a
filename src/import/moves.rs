//! A mapping file: old names of threads, and the pages that they now mean.

use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use super::ids::Spot;
use super::importer::Importer;
use crate::diagnostic::{Diagnostic, Result};
use crate::formats::spreadsheet::{line_of, rows};
use crate::formats::{Syntax, Typing};
use crate::model::keys::{IMPORT_KEY, MOVED_FROM, THREAD_ALIASES};
use crate::model::{Comment, Entries, Field, Map, PageMatch, System, page_key_rank, url, value};
use crate::readers::Input;

#[derive(Default)]
pub(crate) struct Moves {
    as_written: HashMap<String, String>,
    /// For each path, the pairs whose old name has it.
    by_path: HashMap<String, Vec<Pair>>,
}

struct Pair {
    /// `None` where the old name has none, and so means every host.
    host: Option<String>,
    new: String,
}

impl Moves {
    /// Reads a table in TOML, YAML or JSON, or a line for each pair.
    pub(crate) fn read(path: &Path, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let name = path.display().to_string();
        let text = Input::new(path, &name).text(warnings)?;
        let pairs = match Syntax::of_extension(url::split_extension(&name).1) {
            Some(syntax) => syntax.parse_table(&text, Typing::DATA),
            None => pairs_in(&text),
        };

        let mut moves = Self::default();
        for (old, new) in pairs.map_err(|fault| fault.in_file(&name))? {
            let Some(new) = value::filled(&new) else { continue };
            moves
                .by_path
                .entry(path_of(&old))
                .or_default()
                .push(Pair { host: host_of(&old), new: new.clone() });
            moves.as_written.insert(old, new);
        }
        Ok(moves)
    }

    /// The name that a comment's thread is to have, if the mapping gives it another.
    pub(super) fn new_name(&self, comment: &Comment) -> Option<&str> {
        if self.as_written.is_empty() {
            return None;
        }
        let says_page = |key: &str| key == THREAD_ALIASES || page_key_rank(key).is_some();
        let mut names = comment.property(MOVED_FROM).map(value::texts).unwrap_or_default();
        names.push(comment.thread.clone());
        names.extend(
            comment
                .properties
                .iter()
                .filter(|(key, _)| says_page(key))
                .flat_map(|(_, held)| value::texts(held)),
        );

        // A slug or an identifier has no host of its own, but its thread has.
        let host = names.iter().find_map(|name| host_of(name));
        let new = names.iter().find_map(|name| self.find(name, host_of(name).or(host.clone())));
        new.filter(|new| *new != comment.thread)
    }

    /// The same for a stored thread. What was added to an imported one goes with it, but a thread
    /// of the site's own is not the mapping's concern.
    pub(super) fn new_name_of_stored(&self, thread: &[Arc<Comment>]) -> Option<&str> {
        let mut imported = thread.iter().filter(|comment| comment.property(IMPORT_KEY).is_some());
        imported.find_map(|comment| self.new_name(comment))
    }

    fn find(&self, name: &str, host: Option<String>) -> Option<&str> {
        if let Some(new) = self.as_written.get(name) {
            return Some(new);
        }
        let pairs = self.by_path.get(&path_of(name))?;
        let of_host = pairs.iter().find(|pair| pair.host == host);
        let of_any = || pairs.iter().find(|pair| pair.host.is_none() || host.is_none());
        of_host.or_else(of_any).map(|pair| pair.new.as_str())
    }

    /// Renames a comment's thread. The old name stays with it, for a corrected mapping to find.
    pub(super) fn apply(comment: &mut Comment, new: &str) {
        let mut earlier = comment.property(MOVED_FROM).map(value::texts).unwrap_or_default();
        earlier.push(std::mem::replace(&mut comment.thread, new.to_owned()));
        comment.set_property(MOVED_FROM, earlier);
    }
}

impl Importer<'_> {
    /// Moves a stored thread. A comment whose id the new page has gets another, and its replies
    /// follow.
    pub(super) fn move_thread(
        &mut self,
        name: &str,
        comments: &[Arc<Comment>],
    ) -> Result<Vec<Arc<Comment>>> {
        let fit =
            self.pages.identify(name).map_or(PageMatch::Nothing, |(_, pages)| PageMatch::of(pages));
        let ids = self.ids.entry(Spot::of(name, &fit)).or_default();
        let key = comments.iter().find_map(|comment| comment.property(IMPORT_KEY)?.as_str());
        let system =
            key.and_then(|key| System::named(key.split([':', '/']).next()?)).unwrap_or_default();

        let mut moved: Vec<Comment> = Vec::new();
        let mut renamed: HashMap<&str, String> = HashMap::default();
        for old in comments {
            let mut new = Comment::clone(old);
            Moves::apply(&mut new, name);
            if ids.is_taken(&new.id) {
                new.id = ids.free_instead_of(&new.id, system);
                renamed.insert(&old.id, new.id.clone());
            }
            ids.take(&new);
            moved.push(new);
        }

        let mut changes = Vec::new();
        for (old, new) in comments.iter().zip(&mut moved) {
            if let Some(parent) = old.parent.as_deref().and_then(|parent| renamed.get(parent)) {
                new.parent = Some(parent.clone());
            }
            changes.push((&**old, differences(old, new)));
        }
        self.report.moved += changes.len();
        if let Some(store) = &self.store {
            store.change(&changes)?;
        }
        Ok(moved.into_iter().map(Arc::new).collect())
    }
}

/// What a move changes in a comment's file.
fn differences(old: &Comment, new: &Comment) -> Map {
    let mut fields = Map::new();
    for field in [Field::Thread, Field::Id, Field::Parent] {
        if old.get(field) != new.get(field) {
            fields.insert(field.name().to_owned(), new.get(field));
        }
    }
    fields.insert(MOVED_FROM.to_owned(), new.property(MOVED_FROM).cloned().into());
    fields
}

/// A name's path. Punctuation counts here: the mapping is how a user tells `/c++/` from `/c/`.
fn path_of(name: &str) -> String {
    let path: String = url::decode(url::without_host(name)).nfc().collect();
    path.to_lowercase().trim_end_matches("index.html").trim_matches('/').to_owned()
}

fn host_of(name: &str) -> Option<String> {
    let origin = &name[..name.len() - url::without_host(name).len()];
    let host = origin.split_once("//")?.1.to_lowercase();
    Some(host.trim_start_matches("www.").to_owned())
}

/// A row of a mapping file that is no rule and no remark.
struct Row {
    line: usize,
    cells: Vec<String>,
}

/// Reads two cells a row. Titles may stand above the first pair, and rules between them.
fn pairs_in(text: &str) -> Result<Entries> {
    let pair_count = |rows: &Vec<Row>| rows.iter().filter(|row| row.cells.len() == 2).count();
    let rows = b" \t;,"
        .map(|delimiter| rows_in(text, delimiter))
        .into_iter()
        .max_by_key(pair_count)
        .unwrap_or_default();
    let first = rows.iter().position(|row| row.cells.len() == 2).unwrap_or(0);

    let mut pairs = Entries::new();
    for Row { line, cells } in &rows[first..] {
        let [old, new] = &cells[..] else {
            return Err(Diagnostic::new("expected an old name and a new one").on_line(*line));
        };
        pairs.push((old.clone(), new.as_str().into()));
    }
    Ok(pairs)
}

fn rows_in(text: &str, delimiter: u8) -> Vec<Row> {
    let is_word = |cell: &&str| !cell.chars().all(|c| "-=>_".contains(c));
    let mut found = Vec::new();
    for row in rows(text, delimiter) {
        let cells: Vec<String> =
            row.iter().map(str::trim).filter(is_word).map(String::from).collect();
        if cells.first().is_some_and(|first| !first.starts_with('#')) {
            found.push(Row { line: line_of(&row), cells });
        }
    }
    found
}
