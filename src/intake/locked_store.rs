//! The stored comments while nobody else can change them. All writes of this folder end here.

use std::cell::OnceCell;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::diagnostic::{Diagnostic, Result};
use crate::files::Durability;
use crate::hooks::{self, Event};
use crate::model::keys::{IMPORT_KEY, github_keys};
use crate::model::{Comment, CommentIndex, DiscussionIndex, Map, value};
use crate::site::{Site, Sources};
use crate::store::{Known, Store};

/// Changes the store while holding its lock.
pub(crate) struct LockedStore<'a> {
    /// The site as it was when the lock was taken.
    pub site: &'a Site,
    pub(super) store: Store<'a>,
    /// The comments that were added since, which `site` does not have, by their discussion.
    added: HashMap<Option<DiscussionIndex>, Vec<Comment>>,
    pub(super) access: Access,
    pending_events: Vec<PendingEvent>,
    by_key: OnceCell<HashMap<String, Vec<CommentIndex>>>,
    removed_keys: OnceCell<HashSet<String>>,
}

/// How the store is opened.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Access {
    /// All comments are read again once the lock is held.
    Reread,
    /// A watcher keeps the comments current to within moments, which is enough for adding one.
    Watched,
    /// As `Reread`, but no comment is added or changed, and no handler is told of one.
    DryRun,
}

/// An event whose handlers run once the lock is free, since a command may well call postil again.
enum PendingEvent {
    About(Box<Comment>, EventAbout),
    Refusal(String),
}

/// Makes the event that tells of a comment.
pub(super) type EventAbout = for<'c> fn(&'c Comment) -> Event<'c>;

/// Takes the lock, does `work`, and then runs the handlers of what happened.
pub(crate) fn with_locked_store<T>(
    sources: &mut Sources,
    access: Access,
    warnings: &mut Vec<Diagnostic>,
    work: impl FnOnce(&mut LockedStore<'_>) -> Result<T>,
) -> Result<T> {
    let config = Arc::clone(&sources.config);
    let store = Store::open(&config.comments)?;
    if access != Access::Watched {
        sources.read_comments("");
    }
    let site = sources.stored(&mut Vec::new())?;

    let mut locked = LockedStore {
        site: &site,
        store,
        added: HashMap::default(),
        access,
        pending_events: Vec::new(),
        by_key: OnceCell::new(),
        removed_keys: OnceCell::new(),
    };
    let result = work(&mut locked);

    for pending in locked.unlock() {
        match pending {
            PendingEvent::About(mut comment, event) => {
                site.fill_in_known_user(&mut comment);
                hooks::place(&mut comment, &site.threads);
                site.hooks.notify(event(&comment), warnings);
            }
            PendingEvent::Refusal(reason) => {
                site.hooks.notify(Event::AttachFailed(&reason), warnings);
            }
        }
    }
    result
}

/// Lists the keys by which the place that a comment came from knows it.
pub(super) fn keys_of(comment: &Comment) -> Vec<String> {
    let mut keys: Vec<String> = github_keys(comment).collect();
    keys.extend(comment.property(IMPORT_KEY).and_then(value::filled));
    keys
}

impl LockedStore<'_> {
    /// Raises an event about a comment once the lock is free.
    pub(super) fn announce(&mut self, comment: &Comment, event: EventAbout) {
        self.pending_events.push(PendingEvent::About(Box::new(comment.clone()), event));
    }

    /// Raises `comment.attach.failed` once the lock is free.
    pub(super) fn announce_refusal(&mut self, refusal: &Diagnostic) {
        self.pending_events.push(PendingEvent::Refusal(refusal.message().to_owned()));
    }

    fn unlock(self) -> Vec<PendingEvent> {
        if self.access == Access::DryRun { Vec::new() } else { self.pending_events }
    }

    /// Writes a new comment, and returns it with its file.
    pub(super) fn add(&mut self, mut comment: Comment) -> Result<Comment> {
        if self.access != Access::DryRun {
            let file = self.store.add(&comment, Durability::Synced)?;
            comment.origin.file = Some(self.site.config.comments.folder.name(&file).into());
        }
        let discussion = self.site.threads.find(&comment.thread);
        self.added.entry(discussion).or_default().push(comment.clone());
        Ok(comment)
    }

    /// Lists the comments that were added under this lock.
    pub(super) fn added(&self) -> impl Iterator<Item = &Comment> {
        self.added.values().flatten()
    }

    /// Lists the comments that are shown together with those of a thread, new ones included.
    pub(super) fn neighbours(&self, thread: &str) -> Vec<&Comment> {
        let threads = &self.site.threads;
        let discussion = threads.find(thread);
        let added = self.added.get(&discussion).into_iter().flatten();

        let Some(discussion) = discussion else {
            return added.filter(|new| new.thread == thread).collect();
        };
        threads.comments_of(discussion).map(|index| threads.comment(index)).chain(added).collect()
    }

    /// Sets fields of a stored comment, and returns it as it then is.
    pub(super) fn set(&self, target: CommentIndex, set: Map) -> Result<Comment> {
        let stored = self.site.threads.comment(target);
        let mut fields = stored.to_map();
        fields.extend(set.clone());

        if self.access != Access::DryRun {
            self.store.change(&[(stored, set)])?;
        }

        let field_names = &self.site.config.comments.field_names;
        let mut changed = field_names.read(fields.into_iter().collect(), &mut Vec::new());
        changed.origin = stored.origin.clone();
        Ok(changed)
    }

    /// Lists the stored comments that have a key.
    pub(super) fn holders_of(&self, key: &str) -> &[CommentIndex] {
        let threads = &self.site.threads;
        let by_key = self.by_key.get_or_init(|| {
            let mut by_key: HashMap<String, Vec<CommentIndex>> = HashMap::default();
            for index in threads.all_comments() {
                for key in keys_of(threads.comment(index)) {
                    by_key.entry(key).or_default().push(index);
                }
            }
            by_key
        });
        by_key.get(key).map_or(&[], Vec::as_slice)
    }

    /// Learns which comments of an import the site has, or had.
    pub(super) fn known_to_imports(&self) -> Known {
        let threads = &self.site.threads;
        let stored = threads.all_comments().map(|index| Arc::clone(&threads.entry(index).comment));
        Known::new(&stored.collect::<Vec<_>>(), &Store::removed_keys(&self.site.config.comments))
    }

    /// Says whether the comment that had a key was deleted, and so must not come in again.
    pub(super) fn was_removed(&self, key: &str) -> bool {
        let settings = &self.site.config.comments;
        let keys =
            self.removed_keys.get_or_init(|| HashSet::from_iter(Store::removed_keys(settings)));
        keys.contains(key)
    }

    /// Makes sure that no comment with one of these keys comes in.
    pub(super) fn remember_removed(&self, keys: Vec<String>) -> Result<()> {
        self.store.remember_removed(keys)
    }
}
