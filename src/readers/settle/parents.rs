//! Giving each reply its parent's id, however its source names the parent: by a position, a file's
//! name or another id. `ids` finds the keys that have no known name, and `depth` nests by order.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::{Settling, is_open, page_in_keys, thread_of};
use crate::diagnostic::Diagnostic;
use crate::model::{Comment, Field, FieldNames, IdSource, ThreadSource, Value, url, value};

/// What systems write for "no parent".
pub(super) const NO_PARENT: [&str; 6] = ["0", "-1", "root", "none", "null", "undefined"];

/// The positions of the comments of one thread, in the order of their files.
pub(super) type Thread = Vec<usize>;

/// The id that a value names, unless it says that there is none.
pub(super) fn named_id(held: &Value) -> Option<String> {
    value::filled(held).filter(|id| !NO_PARENT.contains(&id.as_str()) && held != false)
}

/// Replaces a field whose key meant something else by the next key that has a name for it.
pub(super) fn take_next_best(comment: &mut Comment, field: Field, names: &FieldNames) {
    let used = comment.get(field);
    let mut others =
        comment.properties.iter().filter(|(key, _)| names.field_of(key) == Some(field));
    let next = others.find_map(|(_, held)| named_id(held).filter(|text| used != *text));
    match field {
        Field::Url => comment.url = next,
        _ => comment.parent = next,
    }
}

impl Settling<'_> {
    pub(super) fn find_parents(&mut self) {
        let threads = self.grouped(&self.positions(&is_open), thread_of);

        self.guess_parent_key(&threads);
        self.guess_id_key(&threads);
        let comments = &self.gathered.comments;
        let unresolved: Vec<_> = threads.par_iter().map(|one| unresolved(one, comments)).collect();
        for (thread, unresolved) in threads.iter().zip(unresolved) {
            self.resolve_other_names(thread, unresolved);
        }
        self.resolve_depths(&threads);
    }

    /// Turns the positions that Staticman's replies name into ids.
    pub(super) fn resolve_positions(&mut self) {
        if self.positions(&|comment| comment.origin.replies_to_position.is_some()).is_empty() {
            return;
        }
        for thread in self.grouped(&self.positions(&is_open), counted_within) {
            self.resolve_positions_in(&thread);
        }
    }

    fn resolve_positions_in(&mut self, thread: &Thread) {
        let comments = &mut self.gathered.comments;
        let top_level: Vec<usize> =
            thread.iter().copied().filter(|&at| comments[at].parent.is_none()).collect();
        let mut folders = BTreeSet::new();
        for &reply in thread {
            let Some(number) = comments[reply].origin.replies_to_position else { continue };
            if let Some(&parent) = (number as usize).checked_sub(1).and_then(|at| top_level.get(at))
            {
                Arc::make_mut(&mut comments[reply]).parent = Some(comments[parent].id.clone());
            }
            if !self.damaged.is_empty() {
                folders.insert(url::split_name(comments[reply].file()).0.to_owned());
            }
        }

        for folder in folders {
            if self.damaged.iter().any(|file| url::split_name(file).0 == folder) {
                let message =
                    "replies here name their parent by position, and may stand under the wrong one";
                let hint = "mend the comment of this folder that was left out";
                self.gathered
                    .warnings
                    .push(Diagnostic::warning(message).in_file(folder).with_hint(hint));
            }
        }
    }

    /// Resolves the parents that are no comment's id: the page itself, or a file's name.
    fn resolve_other_names(&mut self, thread: &Thread, unresolved: Vec<usize>) {
        if unresolved.is_empty() {
            return;
        }
        let comments = &self.gathered.comments;
        let other_names = other_names(thread.iter().map(|&at| &*comments[at]));
        let shared = shared_by_all_at_the_top(thread, &unresolved, comments);
        for position in unresolved {
            let comment = &self.gathered.comments[position];
            let parent = comment.parent.clone().unwrap_or_default();
            let other = other_names.get(&parent).filter(|id| **id != comment.id);
            let outer = comment.origin.rare.as_ref().and_then(|rare| rare.outer.as_ref());
            if let Some(id) = other.or(outer).cloned() {
                Arc::make_mut(&mut self.gathered.comments[position]).parent = Some(id);
            } else if shared.as_ref() == Some(&parent) || self.means_top_level(comment, &parent) {
                take_next_best(
                    Arc::make_mut(&mut self.gathered.comments[position]),
                    Field::Parent,
                    self.reader.names,
                );
            }
        }
    }

    /// Whether a parent is a word for none, the comment itself, or its page.
    fn means_top_level(&self, comment: &Comment, parent: &str) -> bool {
        let is_own_page = || {
            let own =
                self.pages.identify(&comment.thread).map(|(_, pages)| pages).unwrap_or_default();
            own.iter().any(|&page| self.pages.may_mean(parent, page))
        };
        NO_PARENT.contains(&parent)
            || (parent == comment.id
                && comment.origin.id_source == IdSource::Key
                && parent.len() > 8)
            || parent == url::split_name(&comment.thread).1
            || parent == comment.thread
            || is_own_page()
    }
}

/// The page among whose comments a Staticman reply counts the position of its parent.
fn counted_within(comment: &Comment) -> Cow<'_, str> {
    let page = match comment.origin.thread_source {
        ThreadSource::LooseFile => page_in_keys(comment),
        _ => None,
    };
    page.map_or(thread_of(comment), Cow::Owned)
}

/// The replies of a thread whose parent is the id of no other comment there.
fn unresolved(thread: &Thread, comments: &[Arc<Comment>]) -> Vec<usize> {
    if thread.iter().all(|&at| comments[at].parent.is_none()) {
        return Vec::new();
    }
    let ids: HashSet<&str> = thread.iter().map(|&at| comments[at].id.as_str()).collect();
    let is_unresolved = |reply: &Comment| {
        reply.parent.as_deref().is_some_and(|parent| parent == reply.id || !ids.contains(parent))
    };
    thread.iter().copied().filter(|&at| is_unresolved(&comments[at])).collect()
}

/// Comments' ids by those of their other names that only one has.
fn other_names<'a>(comments: impl Iterator<Item = &'a Comment>) -> HashMap<String, String> {
    let mut ids = HashMap::default();
    let mut repeated = HashSet::default();
    for comment in comments {
        for name in other_names_of(comment) {
            if ids.insert(name.clone(), comment.id.clone()).is_some() {
                repeated.insert(name);
            }
        }
    }
    ids.retain(|name, _| !repeated.contains(name));
    ids
}

/// Staticman's `_id`, Pelican's `slug`, the name of a comment's file, and the anchor of its link.
fn other_names_of(comment: &Comment) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for key in ["_id", "slug"] {
        names.extend(comment.property(key).and_then(value::filled));
    }
    if comment.origin.item.is_none() {
        let file = url::split_name(comment.file()).1;
        let stem = url::split_extension(file).0;
        names.extend([file.to_owned(), file.replace('.', ""), stem.to_owned()]);
    }
    for prefix in ["#", "comment-", "#comment-"] {
        names.insert(format!("{prefix}{}", comment.id));
    }
    names
}

/// The one missing parent that several comments name in a thread with none at the top. That is the
/// id of the post.
fn shared_by_all_at_the_top(
    thread: &Thread,
    unresolved: &[usize],
    comments: &[Arc<Comment>],
) -> Option<String> {
    let parent = comments[*unresolved.first()?].parent.clone();
    let is_shared =
        unresolved.len() > 1 && unresolved.iter().all(|&at| comments[at].parent == parent);
    let has_no_top = thread.iter().all(|&at| comments[at].parent.is_some());
    if is_shared && has_no_top { parent } else { None }
}
