//! What only all comments of a place together can tell.
//!
//! [`settle`] finds each comment's text (`text`), its thread (`thread`), its parent (`parents`) and
//! its other fields (`others`). Where a key's name says nothing, its values may: they are prose,
//! they name pages, they are other comments' ids, they are dates. Such a reading is used only if it
//! is the one that fits, and is then noted. Comments that postil wrote take no part.
//!
//! The preview settles only what has changed (`earlier`).

mod column;
mod depth;
mod earlier;
mod hidden;
mod ids;
mod others;
mod parents;
mod text;
mod thread;
mod values;

use std::borrow::Cow;
use std::sync::Arc;

use column::{Column, columns};
pub(super) use earlier::Earlier;
pub(crate) use earlier::Pieced;
use foldhash::HashSet;
use indexmap::IndexMap;
use rayon::prelude::*;
pub(super) use thread::page_in_keys;
pub(crate) use values::is_date;
pub(super) use values::{day_order_of, is_prose};

use super::{Gathered, Reader, exports, files};
use crate::diagnostic::{Diagnostic, listed};
use crate::files::Folder;
use crate::model::{Comment, Field, FieldNames, Pages, ThreadSource, keys, value};

/// A key whose meaning was told from its values.
#[derive(Clone, PartialEq)]
pub(super) struct Guess {
    pub key: String,
    pub field: Field,
    /// What its values are, such as "they are dates".
    pub reason: &'static str,
}

/// Comments of one place, as their files give them.
pub(super) struct Unsettled {
    pub comments: Vec<Arc<Comment>>,
    pub folder: Folder,
    /// The files of which something was left out.
    pub damaged: Vec<String>,
}

pub(super) fn settle(unsettled: Unsettled, pages: &Pages, reader: Reader<'_>) -> Gathered {
    let Unsettled { mut comments, folder, damaged } = unsettled;
    files::tell_namesakes_apart(&mut comments, &folder);
    exports::keep_latest_events(&mut comments);

    let gathered = Gathered { comments, ..Gathered::default() };
    let mut settling = Settling { gathered, pages, reader, damaged };
    settling.resolve_positions();
    settling.drop_gaps();
    settling.find_texts();
    settling.find_threads();
    settling.find_parents();
    settling.find_other_fields();
    settling.hold_hidden();
    settling.note_other_texts();
    settling.gathered
}

/// Whether the comments of one file say all that there is to say: postil wrote them, or they have
/// a text, no unknown key, and their parents among them. A site of such files is spared the rest.
pub(super) fn are_plain(comments: &[Arc<Comment>]) -> bool {
    let mut ids: Option<HashSet<&str>> = None;
    for comment in comments {
        let origin = &comment.origin;
        if !origin.system.has_free_keys() || is_gap(comment) {
            return false;
        }
        if origin.is_native {
            continue;
        }
        if lacks(comment, Field::Content)
            || !comment.properties.is_empty()
            || origin.replies_to_position.is_some()
        {
            return false;
        }

        if let Some(parent) = &comment.parent {
            let ids =
                ids.get_or_insert_with(|| comments.iter().map(|other| other.id.as_str()).collect());
            let is_one_thread =
                origin.thread_source == ThreadSource::List && comment.thread == comments[0].thread;
            if !is_one_thread || *parent == comment.id || !ids.contains(parent.as_str()) {
                return false;
            }
        }
    }
    true
}

/// Whether plain comments lie in a file that names no page, so that their `url` may.
pub(super) fn may_name_another_page(comments: &[Arc<Comment>], pages: &Pages) -> bool {
    let Some(first) = comments.first().filter(|first| is_open(first)) else { return false };
    first.origin.thread_source == ThreadSource::LooseFile
        || pages.fit(&first.thread).page().is_none()
}

struct Settling<'a> {
    gathered: Gathered,
    pages: &'a Pages,
    reader: Reader<'a>,
    damaged: Vec<String>,
}

/// Whether a comment's keys are its site's own choice.
fn is_open(comment: &Comment) -> bool {
    !comment.origin.is_native && comment.origin.system.has_free_keys()
}

/// Whether it only holds the place of a removed comment, for replies that count positions.
fn is_gap(comment: &Comment) -> bool {
    comment.property(keys::GAP).is_some()
}

fn thread_of(comment: &Comment) -> Cow<'_, str> {
    comment.thread.as_str().into()
}

/// Whether its source has no key for a field.
fn lacks(comment: &Comment, field: Field) -> bool {
    is_open(comment) && !comment.origin.keyed.contains(field)
}

impl Settling<'_> {
    /// The positions of the comments that pass a test.
    fn positions(&self, passes: &(dyn Fn(&Comment) -> bool + Sync)) -> Vec<usize> {
        let comments = &self.gathered.comments;
        (0..comments.len()).into_par_iter().filter(|&at| passes(&comments[at])).collect()
    }

    /// Groups some comments by a name, in the order in which the names first occur.
    fn grouped(
        &self,
        positions: &[usize],
        name_of: fn(&Comment) -> Cow<'_, str>,
    ) -> Vec<Vec<usize>> {
        let name_at = |position: usize| name_of(&self.gathered.comments[position]);
        // Those of one name mostly follow each other, and then it is looked up once.
        let runs: Vec<_> = positions.par_chunk_by(|&a, &b| name_at(a) == name_at(b)).collect();
        let mut groups: IndexMap<_, Vec<usize>, foldhash::fast::RandomState> = IndexMap::default();
        for run in runs {
            groups.entry(name_at(run[0])).or_default().extend_from_slice(run);
        }
        groups.into_values().collect()
    }

    fn drop_gaps(&mut self) {
        if !self.positions(&is_gap).is_empty() {
            self.gathered.comments.retain(|comment| !is_gap(comment));
        }
    }

    /// The unknown keys of some comments whose values pass a test.
    fn keys_that(&self, positions: &[usize], passes: impl Fn(&Column<'_>) -> bool) -> Vec<String> {
        let columns = columns(&self.gathered.comments, positions, self.reader.names);
        columns.iter().filter(|column| passes(column)).map(|column| column.key.to_owned()).collect()
    }

    /// Takes the one of `keys` for a field. If there are several, it asks which.
    fn use_the_only(
        &mut self,
        keys: &[String],
        positions: &[usize],
        field: Field,
        reason: &'static str,
    ) {
        match keys {
            [] => {}
            [key] => self.use_key(
                Guess { key: key.clone(), field, reason },
                positions,
                self.reader.names,
            ),
            several => self.ask(several, positions, field),
        }
    }

    /// Gives some comments a field from a key, and says so.
    fn use_key(&mut self, guess: Guess, positions: &[usize], names: &FieldNames) {
        for &position in positions {
            if self.gathered.comments[position].property(&guess.key).is_some() {
                let comment = Arc::make_mut(&mut self.gathered.comments[position]);
                let warning = take_field(comment, &guess.key, guess.field, names).err();
                self.gathered.warnings.extend(warning);
            }
        }
        self.announce(guess);
    }

    fn announce(&mut self, guess: Guess) {
        let Guess { key, field, reason } = &guess;
        if self.gathered.guesses.iter().any(|known| known.key == *key) {
            return;
        }
        let remedy = self.reader.remedy("custom", key);
        let note = format!(
            "`{key}` is read as `{}`, since {reason}; if it is not, say {remedy}",
            field.name()
        );
        self.gathered.notes.push(note);
        self.gathered.guesses.push(guess);
    }

    /// Warns that some keys may hold a field, and gives the setting that says whether one does.
    fn ask(&mut self, keys: &[String], positions: &[usize], field: Field) {
        let (Some(key), Some(&first)) = (keys.first(), positions.first()) else { return };
        let quoted = listed(keys.iter().map(|key| format!("`{key}`")));
        let hint = format!(
            "say which does, as in {}, or that one does not, as in {}",
            self.reader.remedy(field.name(), key),
            self.reader.remedy("custom", key)
        );
        let warning =
            Diagnostic::warning(format!("the comments' {} may be under {quoted}", field.name()));
        self.gathered
            .warnings
            .push(warning.in_file(self.gathered.comments[first].file()).with_hint(hint));
    }
}

/// Sets a field from a custom property.
fn take_field(
    comment: &mut Comment,
    key: &str,
    field: Field,
    names: &FieldNames,
) -> Result<(), Diagnostic> {
    let mut held = comment.property(key).cloned().unwrap_or_default();
    comment.origin.keyed.insert(field);
    comment.origin.rare_mut().guessed.push((key.to_owned(), field));

    let mut outcome =
        if value::is_blank(&held) { Ok(()) } else { names.set(comment, field, key, &mut held) };
    if outcome.is_ok() && !names.may_keep_key_of(field) {
        comment.take_property(key);
    }
    if field == Field::Status && !comment.origin.keyed.contains(Field::Published) {
        outcome = outcome.and_then(|()| names.hold_unknown_status(comment, key));
    }
    if matches!(field, Field::Content | Field::Name) {
        files::tidy(comment, names);
    }
    outcome.map_err(|fault| {
        let warning =
            fault.into_warning().reworded(|cause| format!("comment `{}`: {cause}", comment.id));
        warning.in_file(comment.file())
    })
}
