//! Finding the keys of parents and ids by their values, which name each other.

use std::borrow::Cow;
use std::sync::Arc;

use foldhash::{HashMap, HashMapExt, HashSet};

use super::parents::{NO_PARENT, Thread, named_id};
use super::values::counts_something;
use super::{Column, Guess, Settling, columns, is_open, lacks};
use crate::model::{Comment, Field, IdSource, Value, value, words_of};
use crate::sorting::SharedSort;

/// Words in the keys of what points at another comment.
const POINTER_WORDS: &str =
    "parent reply replying replies answer answers response re ref to id pid rid";

/// A parent may have been deleted, but not many.
const HITS_FOR_A_MISS: usize = 9;

impl Settling<'_> {
    /// Looks for a key whose values are the ids of other comments.
    pub(super) fn guess_parent_key(&mut self, threads: &[Thread]) {
        let positions = self
            .positions(&|comment| lacks(comment, Field::Parent) && !comment.properties.is_empty());
        let comments = &self.gathered.comments;
        let mut candidates = columns(comments, &positions, self.reader.names);
        candidates.retain(|column| !counts_something(column.key) && column.filled().all(is_word));
        if candidates.is_empty() {
            return;
        }

        let mut id_tables = vec![Ids::own(comments, threads)];
        id_tables.extend(
            self.id_keys(threads).into_iter().map(|key| Ids::under(key, comments, threads)),
        );
        let mut sure = Vec::new();
        let mut possible = Vec::new();
        for column in &candidates {
            match id_tables.iter().map(|ids| ids.judge(column, comments)).max() {
                Some(Likelihood::Sure) => sure.push(column),
                Some(Likelihood::Possible) => possible.push(column.key.to_owned()),
                Some(Likelihood::No) | None => {}
            }
        }
        let sure = without_branch_tops(sure);

        if sure.is_empty() {
            self.ask(&possible, &positions, Field::Parent);
        }
        self.use_the_only(&sure, &positions, Field::Parent, "its values are other comments' ids");
    }

    /// The keys that may hold ids for comments which have none: each has one, and no two the same.
    fn id_keys(&self, threads: &[Thread]) -> Vec<String> {
        let comments = &self.gathered.comments;
        let idless: Vec<usize> = threads
            .iter()
            .flatten()
            .copied()
            .filter(|&at| comments[at].origin.id_source != IdSource::Key)
            .collect();
        self.keys_that(&idless, |column| {
            let mut seen = HashSet::default();
            column.cells.len() == idless.len()
                && !counts_something(column.key)
                && column.cells.iter().all(|&(at, held)| {
                    is_word(held)
                        && named_id(held).is_some_and(|id| seen.insert((&comments[at].thread, id)))
                })
        })
    }

    /// Looks for the key that replies name their parents by, where the comments have no known id.
    pub(super) fn guess_id_key(&mut self, threads: &[Thread]) {
        let comments = &self.gathered.comments;
        let replies: Vec<usize> = self.positions(&|comment| {
            is_open(comment)
                && comment.origin.id_source != IdSource::Key
                && comment.origin.replies_to_position.is_none()
                && comment.parent.as_deref().is_some_and(|parent| !NO_PARENT.contains(&parent))
        });
        if replies.is_empty() {
            return;
        }
        let resolved = |ids: &Ids<'_>| {
            let is_found = |reply: &Comment| {
                reply.parent.as_ref().is_some_and(|id| ids.find(reply, id).is_some())
            };
            replies.iter().filter(|&&at| is_found(&comments[at])).count()
        };
        let keys = self.id_keys(threads);
        if keys.is_empty() {
            return;
        }

        // Positions are numbers too, and would pass for ids that they are not.
        let by_position = comments[replies[0]].origin.id_source == IdSource::Position;
        let needed = (resolved(&Ids::own(comments, threads)) + usize::from(!by_position))
            .max(replies.len().div_ceil(2));
        let mut scored: Vec<_> = keys
            .into_iter()
            .map(|key| (resolved(&Ids::under(key.clone(), comments, threads)), key))
            .collect();
        scored.retain(|(count, _)| *count >= needed);
        scored.order_by_key(|(count, _)| std::cmp::Reverse(*count));
        let Some((_, key)) = scored.into_iter().next() else { return };

        let idless = self
            .positions(&|comment| is_open(comment) && comment.origin.id_source != IdSource::Key);
        let guess = Guess { key, field: Field::Id, reason: "replies name their parents by it" };
        self.use_key(guess, &idless, self.reader.names);
        for position in idless {
            Arc::make_mut(&mut self.gathered.comments[position]).origin.id_source = IdSource::Key;
        }
    }
}

fn points_at_something(key: &str) -> bool {
    words_of(key).iter().any(|word| POINTER_WORDS.split_whitespace().any(|known| known == word))
}

/// The keys of those columns that name the most parents. Beside the parent, many systems name the
/// top of its branch. Of columns with the same values one is enough.
fn without_branch_tops(columns: Vec<&Column<'_>>) -> Vec<String> {
    let variety = |column: &Column<'_>| column.filled().collect::<HashSet<_>>().len();
    let most = columns.iter().map(|column| variety(column)).max();
    let mut best: Vec<_> =
        columns.into_iter().filter(|column| Some(variety(column)) == most).collect();
    best.dedup_by(|a, b| a.filled().eq(b.filled()));
    best.iter().map(|column| column.key.to_owned()).collect()
}

/// Whether a value could be an id.
fn is_word(held: &Value) -> bool {
    held == false
        || value::text(held)
            .is_some_and(|text| text.len() < 200 && !text.contains(' ') && !held.is_boolean())
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Likelihood {
    No,
    /// The values are so few and so small that they may be ids by chance.
    Possible,
    Sure,
}

/// The positions of comments, by their thread and what may be their id.
struct Ids<'a> {
    /// The key that holds the ids, unless they are the comments' own.
    key: Option<String>,
    positions: HashMap<(&'a str, Cow<'a, str>), usize>,
}

impl<'a> Ids<'a> {
    fn own(comments: &'a [Arc<Comment>], threads: &[Thread]) -> Self {
        let mut positions = HashMap::with_capacity(comments.len());
        for &at in threads.iter().flatten() {
            let Comment { thread, id, .. } = &*comments[at];
            positions.insert((thread.as_str(), id.into()), at);
        }
        Self { key: None, positions }
    }

    fn under(key: String, comments: &'a [Arc<Comment>], threads: &[Thread]) -> Self {
        let entry = |&at: &usize| {
            let id = value::filled(comments[at].property(&key)?)?;
            Some(((comments[at].thread.as_str(), id.into()), at))
        };
        Self { positions: threads.iter().flatten().filter_map(entry).collect(), key: Some(key) }
    }

    fn find(&self, neighbour: &'a Comment, id: &str) -> Option<usize> {
        self.positions.get(&(neighbour.thread.as_str(), id.into())).copied()
    }

    /// How likely it is that a column names each comment's parent by these ids.
    fn judge(&self, column: &Column<'_>, comments: &'a [Arc<Comment>]) -> Likelihood {
        let mut hits = Vec::new();
        let mut misses = 0;
        for &(position, held) in &column.cells {
            let Some(id) = named_id(held) else { continue };
            let reply = &comments[position];
            let is_older = |other: &Comment| reply.date.is_none() || other.date <= reply.date;
            match self.find(reply, &id) {
                Some(parent) if parent != position && is_older(&comments[parent]) => hits.push(id),
                _ => misses += 1,
            }
            // No hits to come could make up for these.
            if misses * HITS_FOR_A_MISS > column.cells.len() {
                break;
            }
        }

        if hits.is_empty()
            || misses * HITS_FOR_A_MISS > hits.len()
            || self.key.as_deref() == Some(column.key)
        {
            return Likelihood::No;
        }
        let is_chance = hits.len() < 5
            && hits.iter().all(|id| id.parse::<u32>().is_ok_and(|number| number <= 10));
        let says_none = column.cells.iter().any(|(_, held)| value::is_blank(held));
        if is_chance && !says_none && !points_at_something(column.key) {
            Likelihood::Possible
        } else {
            Likelihood::Sure
        }
    }
}
