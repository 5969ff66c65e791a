//! Deleting a comment with its replies, in an order in which a kill at any point orphans none.

use foldhash::HashSet;

use super::LockedStore;
use super::locked_store::keys_of;
use crate::diagnostic::Result;
use crate::hooks::{Event, Removal};
use crate::model::{Comment, CommentIndex, IdSource, Threads, value};
use crate::sorting::SharedSort;

impl LockedStore<'_> {
    /// Deletes a comment and its replies, and returns how many left the store. None do if the
    /// target is kept, and only marked as deleted.
    pub(crate) fn delete(&mut self, target: CommentIndex, keep: bool) -> Result<usize> {
        let threads = &self.site.threads;
        let family = from_the_bottom(threads, target);
        let is_kept_by_hook = self.ask_hooks(&family, target)?;
        if keep || is_kept_by_hook {
            self.set(target, value::map([("deleted", true.into())]))?;
            return Ok(0);
        }

        let doomed: Vec<&Comment> = family.iter().map(|&index| threads.comment(index)).collect();
        let keys = doomed.iter().copied().flat_map(keys_of).collect();
        let by_place = known_by_place(threads, &family);
        self.store.remove(
            &doomed,
            |comment| by_place.iter().any(|other| other.shifts_without(comment)),
            keys,
        )?;

        for comment in &doomed {
            self.announce(comment, |comment| Event::Removed(comment));
        }
        Ok(doomed.len())
    }

    /// Tells the hooks of each comment, and returns whether they keep the target. A reply cannot
    /// stay without its parent, so only that answer counts.
    fn ask_hooks(&self, family: &[CommentIndex], target: CommentIndex) -> Result<bool> {
        let threads = &self.site.threads;
        let mut is_kept = false;
        for &index in family {
            let mut removal = Removal {
                comment: threads.comment(index).clone(),
                is_target: index == target,
                is_kept: false,
            };
            self.site.fill_in_known_user(&mut removal.comment);
            crate::hooks::place(&mut removal.comment, threads);
            self.site.hooks.fire(Event::BeforeDelete(&mut removal))?;
            is_kept |= removal.is_kept && index == target;
        }
        Ok(is_kept)
    }
}

/// Lists a comment and all below it, each reply before its parent.
fn from_the_bottom(threads: &Threads, target: CommentIndex) -> Vec<CommentIndex> {
    let mut neighbours: Vec<CommentIndex> = threads.comments_of(target.discussion()).collect();
    neighbours.order_by_key(|&index| threads.entry(index).depth);

    let mut family = vec![target];
    let mut members = HashSet::from_iter([target]);
    for index in neighbours {
        if threads.entry(index).parent.is_some_and(|parent| members.contains(&parent)) {
            members.insert(index);
            family.push(index);
        }
    }
    family.reverse();
    family
}

/// A comment that stays, and is known by its place among others.
enum KnownByPlace<'a> {
    /// Its id is its number in its file.
    InFile(&'a Comment),
    /// A reply names it as the Nth at the top of its thread.
    InThread(&'a Comment),
}

fn known_by_place<'a>(threads: &'a Threads, doomed: &[CommentIndex]) -> Vec<KnownByPlace<'a>> {
    let doomed: HashSet<CommentIndex> = doomed.iter().copied().collect();
    let mut known = Vec::new();
    for index in threads.all_comments().filter(|index| !doomed.contains(index)) {
        let comment = threads.comment(index);
        if comment.origin.id_source == IdSource::Position {
            known.push(KnownByPlace::InFile(comment));
        }
        if comment.origin.replies_to_position.is_some()
            && let Some(parent) = threads.entry(index).parent
        {
            known.push(KnownByPlace::InThread(threads.comment(parent)));
        }
    }
    known
}

impl KnownByPlace<'_> {
    /// Whether it would get another number if a comment left no gap.
    fn shifts_without(&self, gone: &Comment) -> bool {
        match self {
            Self::InFile(comment) => {
                comment.file() == gone.file() && comment.origin.item > gone.origin.item
            }
            Self::InThread(comment) => {
                let is_counted = gone.parent.is_none()
                    && !gone.origin.is_native
                    && gone.thread == comment.thread;
                is_counted
                    && (comment.file(), comment.origin.item) > (gone.file(), gone.origin.item)
            }
        }
    }
}
