//! Finding each comment's parent within one discussion. Nothing here recurses on a thread's depth.

use std::sync::Arc;

use foldhash::{HashMap, HashMapExt};

use super::Entry;
use crate::diagnostic::Diagnostic;
use crate::model::{Comment, CommentIndex, DiscussionIndex};

/// Ties each reply among a discussion's sorted `comments` to its parent.
pub(super) fn link(
    discussion: DiscussionIndex,
    mut comments: Vec<Arc<Comment>>,
    warnings: &mut Vec<Diagnostic>,
) -> Vec<Entry> {
    clear_zero_parents(&mut comments);

    let ids = Ids::of(&comments, warnings);
    let mut parents = Vec::with_capacity(comments.len());
    for comment in &comments {
        let parent = ids.parent_of(comment);
        if let (Some(id), None) = (&comment.parent, parent) {
            warnings.push(orphan_warning(comment, id));
        }
        parents.push(parent);
    }
    for position in break_cycles(&mut parents) {
        let fault = "is its own ancestor; the cycle is broken and it is shown at the top level";
        warnings.push(warning(&comments[position], fault));
    }

    let mut is_answered = vec![false; comments.len()];
    for (comment, parent) in comments.iter().zip(&parents) {
        if let Some(parent) = *parent {
            is_answered[parent] |= comment.is_visible();
        }
    }
    let depths = depths(&parents);
    let namesakes = ids.namesakes;
    let linked = comments.into_iter().enumerate().map(|(position, comment)| Entry {
        comment,
        parent: parents[position].map(|parent| CommentIndex::at(discussion, parent)),
        depth: depths[position],
        has_visible_replies: is_answered[position],
        namesakes: namesakes[position],
    });
    linked.collect()
}

pub(crate) fn orphan_warning(comment: &Comment, parent: &str) -> Diagnostic {
    let fault =
        format!("replies to `{parent}`, which is not in its thread; it is shown at the top level");
    let mut hint = "correct its parent, or remove that key to leave it there".to_owned();
    if !comment.origin.is_native && comment.origin.system.has_free_keys() {
        hint += "; if the key means something else, name it as `custom` in [comments.fields]";
    }
    warning(comment, &fault).with_hint(hint)
}

fn warning(comment: &Comment, fault: &str) -> Diagnostic {
    Diagnostic::warning(format!("comment `{}` {fault}", comment.id)).in_file(comment.file())
}

/// Many systems write 0 for "no parent".
fn clear_zero_parents(comments: &mut [Arc<Comment>]) {
    if comments.iter().any(|comment| comment.id == "0") {
        return;
    }
    for comment in comments {
        if comment.parent.as_deref() == Some("0") {
            Arc::make_mut(comment).parent = None;
        }
    }
}

/// The comments of a discussion by their ids, which two of its threads may share.
struct Ids<'a> {
    first: HashMap<&'a str, usize>,
    /// By thread and id, those whose id an earlier comment of another thread has.
    later: HashMap<(&'a str, &'a str), usize>,
    /// For each comment, how many earlier ones have its id.
    namesakes: Vec<u32>,
}

impl<'a> Ids<'a> {
    fn of(comments: &'a [Arc<Comment>], warnings: &mut Vec<Diagnostic>) -> Self {
        let mut ids = Self {
            first: HashMap::with_capacity(comments.len()),
            later: HashMap::new(),
            namesakes: vec![0; comments.len()],
        };
        let mut repeats: HashMap<&str, u32> = HashMap::new();
        for (position, comment) in comments.iter().enumerate() {
            let first = *ids.first.entry(&comment.id).or_insert(position);
            if first == position {
                continue;
            }
            let count = repeats.entry(&comment.id).or_default();
            *count += 1;
            ids.namesakes[position] = *count;

            let twin = if comments[first].thread == comment.thread {
                first
            } else {
                *ids.later.entry((&comment.thread, &comment.id)).or_insert(position)
            };
            if twin != position {
                let fault =
                    format!("has the same id as one in {}; both are shown", comments[twin].file());
                warnings.push(
                    warning(comment, &fault).with_hint("give one another `id`, or remove it"),
                );
            }
        }

        // A file may have both `id` and Staticman's `_id`, and replies name either.
        for (position, comment) in comments.iter().enumerate() {
            if let Some(id) = comment.property("_id").and_then(|id| id.as_str()) {
                ids.first.entry(id).or_insert(position);
            }
        }
        ids
    }

    fn parent_of(&self, reply: &Comment) -> Option<usize> {
        let id = reply.parent.as_deref()?;
        self.later.get(&(reply.thread.as_str(), id)).or_else(|| self.first.get(id)).copied()
    }
}

/// How many ancestors each node of a forest has.
fn depths(parents: &[Option<usize>]) -> Vec<u32> {
    let mut depths: Vec<Option<u32>> = vec![None; parents.len()];
    let mut path = Vec::new();
    for start in 0..parents.len() {
        let mut next = Some(start);
        while let Some(node) = next.filter(|&node| depths[node].is_none()) {
            path.push(node);
            next = parents[node];
        }
        let top = next.and_then(|known| depths[known]).map_or(0, |depth| depth + 1);
        for (depth, node) in (top..).zip(path.drain(..).rev()) {
            depths[node] = Some(depth);
        }
    }
    depths.into_iter().flatten().collect()
}

/// Cuts each cycle at its oldest comment, and returns those.
fn break_cycles(parents: &mut [Option<usize>]) -> Vec<usize> {
    let mut reached_from = vec![None; parents.len()];
    let mut cuts = Vec::new();
    for start in 0..parents.len() {
        let mut next = Some(start);
        while let Some(node) = next.filter(|&node| reached_from[node].is_none()) {
            reached_from[node] = Some(start);
            next = parents[node];
        }

        // A walk that meets its own trail has gone round a cycle.
        let Some(first) = next.filter(|&node| reached_from[node] == Some(start)) else { continue };
        let cycle =
            std::iter::successors(Some(first), |&node| parents[node].filter(|&next| next != first));
        let oldest = cycle.min().unwrap_or(first);
        parents[oldest] = None;
        cuts.push(oldest);
    }
    cuts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_cycle_is_cut_at_its_oldest_comment() {
        let mut parents = [Some(2), Some(3), Some(1), Some(2), Some(4), None];
        assert_eq!(break_cycles(&mut parents), [1, 4]);
        assert_eq!(depths(&parents), [2, 0, 1, 2, 0, 0]);
    }
}
