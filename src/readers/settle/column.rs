//! The custom properties of many comments, key by key.

use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;

use crate::model::{Comment, FieldNames, Value, keys, value};

/// How many comments one thread of the processor looks at.
const COMMENTS_A_TASK: usize = 2000;

/// The values of one key, each with the position of its comment.
pub(super) struct Column<'a> {
    pub key: &'a str,
    pub cells: Vec<(usize, &'a Value)>,
}

type CellsByKey<'a> = IndexMap<&'a str, Vec<(usize, &'a Value)>, foldhash::fast::RandomState>;

impl Column<'_> {
    /// The values that are not blank.
    pub(super) fn filled(&self) -> impl Iterator<Item = &Value> + Clone {
        self.cells.iter().map(|(_, held)| *held).filter(|held| !value::is_blank(held))
    }

    /// Whether it has values, and all of them pass a test.
    pub(super) fn holds_only(&self, passes: impl Fn(&Value) -> bool) -> bool {
        self.filled().next().is_some() && self.filled().all(passes)
    }

    /// Whether it has values, and at least half of them pass a test.
    pub(super) fn holds_mostly(&self, passes: impl Fn(&Value) -> bool) -> bool {
        let filled: Vec<&Value> = self.filled().collect();
        // Many keys have one value throughout, which is then tested once.
        let runs = filled.chunk_by(|a, b| a == b);
        let passing: usize = runs.filter(|run| passes(run[0])).map(<[_]>::len).sum();
        passing > 0 && passing * 2 >= filled.len()
    }
}

/// The scalar properties of some comments, but for those whose meaning is known.
pub(super) fn columns<'a>(
    comments: &'a [Arc<Comment>],
    positions: &[usize],
    names: &FieldNames,
) -> Vec<Column<'a>> {
    let tasks = positions.par_chunks(COMMENTS_A_TASK);
    let parts: Vec<_> = tasks.map(|positions| cells_by_key(comments, positions)).collect();
    let mut by_key = CellsByKey::default();
    for (key, cells) in parts.into_iter().flatten() {
        by_key.entry(key).or_default().extend(cells);
    }

    let unknown = by_key.into_iter().filter(|(key, _)| is_unknown(key, names));
    unknown.map(|(key, cells)| Column { key, cells }).collect()
}

fn cells_by_key<'a>(comments: &'a [Arc<Comment>], positions: &[usize]) -> CellsByKey<'a> {
    let mut by_key = CellsByKey::default();
    for &position in positions {
        let comment = &comments[position];
        for (key, held) in &comment.properties {
            let is_guessed = comment.origin.guess_for(key).is_some();
            if !held.is_array() && !is_guessed {
                by_key.entry(key).or_default().push((position, held));
            }
        }
    }
    by_key
}

fn is_unknown(key: &str, names: &FieldNames) -> bool {
    names.own_role(key).is_none()
        && names.field_of(key).is_none()
        && !key.starts_with("meta_")
        && key != keys::IMPORT_KEY
}
