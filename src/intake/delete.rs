//! Deleting a comment with its replies, in an order in which a kill at any point orphans none.

use super::LockedStore;
use crate::diagnostic::Result;
use crate::hooks::{Event, Removal};
use crate::import::github_keys;
use crate::model::{Comment, CommentIndex, CommentRange, value};
use crate::store::{Edit, IMPORT_KEY};

impl LockedStore<'_> {
    /// Returns how many comments left the store: none if the target is kept, and only marked as deleted.
    pub(crate) fn delete(&mut self, target: CommentIndex, keep: bool) -> Result<usize> {
        let threads = &self.site.threads;
        let neighbours = threads.comments_of(threads.entry(target).discussion);
        let mut from_the_top: Vec<CommentIndex> = neighbours.clone().collect();
        from_the_top.sort_by_key(|&entry| threads.entry(entry).depth);
        let mut family = foldhash::HashSet::from_iter([target]);
        from_the_top.retain(|&entry| {
            entry == target
                || threads.entry(entry).parent.is_some_and(|parent| family.contains(&parent))
                    && family.insert(entry)
        });
        let doomed: Vec<&Comment> =
            from_the_top.iter().rev().map(|&entry| threads.comment(entry)).collect();

        let mut is_kept = keep;
        for (index, comment) in doomed.iter().enumerate() {
            let mut removal = Removal {
                comment: (*comment).clone(),
                is_target: index + 1 == doomed.len(),
                is_kept: false,
            };
            self.site.fill_in_known_user(&mut removal.comment);
            crate::hooks::place(&mut removal.comment, threads);
            self.site.hooks.fire(Event::BeforeDelete(&mut removal))?;
            // A reply cannot stay without its parent, so only the target's answer counts.
            is_kept |= removal.is_kept && removal.is_target;
        }
        if is_kept {
            return self.set(target, value::map([("deleted", true.into())])).map(|_| 0);
        }

        self.store.apply(self.pins(&doomed, neighbours))?;
        let imported =
            doomed.iter().filter_map(|comment| value::filled(comment.property(IMPORT_KEY)?));
        self.store.remember_removed(
            imported.chain(doomed.iter().copied().flat_map(github_keys)).collect(),
        )?;
        // Files that hold several of the doomed may be needed again, one level further up.
        let mut gone: foldhash::HashMap<&str, Vec<u32>> = foldhash::HashMap::default();
        for run in doomed.chunk_by(|a, b| a.file() == b.file()) {
            let earlier = gone.entry(run[0].file()).or_default();
            let now_at = |comment: &Comment| {
                comment
                    .origin
                    .item
                    .map(|item| item - earlier.iter().filter(|&&other| other < item).count() as u32)
            };
            let shifts = |comment: &&Comment| Edit {
                item: now_at(comment),
                remove: true,
                ..Edit::default()
            };
            self.store
                .apply(run.iter().map(|comment| (comment.file(), shifts(comment))).collect())?;
            earlier.extend(run.iter().filter_map(|comment| comment.origin.item));
            for comment in run {
                self.announce(comment, |comment| Event::Removed(comment));
            }
        }
        Ok(doomed.len())
    }

    /// Writes down the ids and parents that only a position gives, before a removal shifts the positions.
    fn pins(&self, doomed: &[&Comment], neighbours: CommentRange) -> Vec<(&str, Edit)> {
        let threads = &self.site.threads;
        let shrinking: foldhash::HashSet<&str> = doomed
            .iter()
            .filter(|comment| comment.origin.item.is_some())
            .map(|comment| comment.file())
            .collect();
        let pin = |entry: CommentIndex| {
            let comment = threads.comment(entry);
            let mut set = crate::model::Map::new();
            if comment.origin.replies_to_position.is_some()
                && neighbours.contains(entry)
                && threads.entry(entry).parent.is_some()
            {
                set.insert("parent".to_owned(), comment.parent.as_deref().into());
            }
            if comment.origin.has_id_by_position && shrinking.contains(comment.file()) {
                set.insert("id".to_owned(), comment.id.as_str().into());
            }
            (!set.is_empty())
                .then(|| (comment.file(), Edit { item: comment.origin.item, set, remove: false }))
        };
        threads.all_comments().filter_map(pin).collect()
    }
}
