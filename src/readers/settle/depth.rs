//! Nesting a list in which each reply follows its parent, with a depth one greater.

use std::sync::Arc;

use foldhash::HashSet;

use super::parents::Thread;
use super::values::counts_something;
use super::{Column, Guess, Settling};
use crate::diagnostic::Diagnostic;
use crate::model::{Comment, Field, Role, plain_key, value};

const DEPTH_KEYS: [&str; 3] = ["level", "nesting", "indent"];

impl Settling<'_> {
    /// Nests the threads that have no parents yet, if their comments have a depth.
    pub(super) fn resolve_depths(&mut self, threads: &[Thread]) {
        let comments = &self.gathered.comments;
        let is_flat = |thread: &&Thread| thread.iter().all(|&at| comments[at].parent.is_none());
        let threads: Vec<&Thread> = threads.iter().filter(is_flat).collect();
        let Some(key) = self.depth_key(&threads) else { return };

        let mut found = Vec::new();
        for thread in threads {
            match parents_by_depth(thread.iter().map(|&at| depth_of(&comments[at], &key))) {
                Some(parents) => {
                    for (&reply, parent) in thread.iter().zip(parents) {
                        found.extend(parent.map(|parent| (reply, thread[parent])));
                    }
                }
                None => {
                    let message = format!(
                        "`{key}` does not nest this thread, where a reply must follow its parent"
                    );
                    let hint = format!(
                        "put them in that order, or say {}",
                        self.reader.remedy("custom", &key)
                    );
                    let warning = Diagnostic::warning(message).in_file(comments[thread[0]].file());
                    self.gathered.warnings.push(warning.with_hint(hint));
                }
            }
        }
        if found.is_empty() {
            return;
        }
        for (reply, parent) in found {
            let id = self.gathered.comments[parent].id.clone();
            Arc::make_mut(&mut self.gathered.comments[reply]).parent = Some(id);
        }
        self.announce(Guess {
            key,
            field: Field::Parent,
            reason: "it is the depth of a reply below the one before",
        });
    }

    /// The key of the depth: the one that the site names, or else one that its values show to be
    /// it.
    fn depth_key(&self, threads: &[&Thread]) -> Option<String> {
        let comments = &self.gathered.comments;
        let positions: Vec<usize> = threads.iter().copied().flatten().copied().collect();
        let mut keys =
            positions.iter().flat_map(|&at| &comments[at].properties).map(|(key, _)| key);
        if let Some(own) = keys.find(|key| self.reader.names.own_role(key) == Some(Role::Depth)) {
            return Some(own.clone());
        }
        let nests = |key: &str| {
            threads.iter().all(|thread| {
                parents_by_depth(thread.iter().map(|&at| depth_of(&comments[at], key))).is_some()
            })
        };
        let keys = self.keys_that(&positions, |column| {
            let key = plain_key(column.key);
            let is_likely =
                DEPTH_KEYS.contains(&key.as_str()) || is_no_accident(column, positions.len());
            column.holds_only(|held| value::integer(held).is_some())
                && (key == "depth"
                    || (key.ends_with("depth") && column.cells.len() * 2 > positions.len())
                    || (is_likely && nests(column.key)))
        });
        keys.into_iter().next()
    }
}

/// Whether numbers go up and down too often for it to be chance if they nest.
fn is_no_accident(column: &Column<'_>, comment_count: usize) -> bool {
    let depths: Vec<i64> = column.filled().map_while(value::integer).collect();
    let steps_down = depths.windows(2).filter(|pair| pair[1] < pair[0]).count();
    let levels = depths.iter().collect::<HashSet<_>>().len();
    !counts_something(column.key) && depths.len() == comment_count && levels > 2 && steps_down > 2
}

fn depth_of(comment: &Comment, key: &str) -> Option<i64> {
    comment.property(key).and_then(value::integer)
}

/// Each item's parent, by its position. `None` if a depth is more than one above the last.
fn parents_by_depth(depths: impl Iterator<Item = Option<i64>>) -> Option<Vec<Option<usize>>> {
    let mut depths = depths.peekable();
    let top = depths.peek()?.unwrap_or(0);
    if !(0..=1).contains(&top) {
        return None;
    }
    let mut ancestors: Vec<usize> = Vec::new();
    let mut parents = Vec::new();
    for (position, depth) in depths.enumerate() {
        let level = usize::try_from(depth.unwrap_or(top).checked_sub(top)?).ok()?;
        if level > ancestors.len() {
            return None;
        }
        ancestors.truncate(level);
        parents.push(ancestors.last().copied());
        ancestors.push(position);
    }
    Some(parents)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reply_follows_its_parent_one_level_down() {
        let parents = |depths: &[i64]| parents_by_depth(depths.iter().copied().map(Some));
        assert_eq!(parents(&[1, 2, 3, 2, 1]), Some(vec![None, Some(0), Some(1), Some(0), None]));
        assert_eq!([parents(&[0, 2]), parents(&[1, 0]), parents(&[4, 5])], [None, None, None]);
    }
}
