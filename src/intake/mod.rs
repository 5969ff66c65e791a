//! The life of a comment: add, edit, judge and delete, each with its events.

mod delete;
mod github;
mod guard;
mod submit;

pub(crate) use github::take_event;

use crate::diagnostic::{Diagnostic, Result, suggest};
use crate::hooks::Event;
use crate::model::{Comment, CommentIndex, Map, Threads, Value, value};
use crate::site::{Site, Sources};
use crate::store::{Edit, Store};

/// Changes the store while holding its lock.
pub(crate) struct LockedStore<'a> {
    pub site: &'a Site,
    store: Store<'a>,
    happened: Vec<Happened>,
}

/// An event whose handlers run once the lock is free, since a command may well call postil again.
enum Happened {
    To(Box<Comment>, EventOf),
    Refusal(String),
}

type EventOf = for<'c> fn(&'c Comment) -> Event<'c>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    Approve,
    Unapprove,
    Spam,
    Ham,
    Restore,
}

/// What the desk knows of the stored comments.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Knowledge {
    /// All are read once the lock is held.
    Fresh,
    /// What a watcher keeps current to within moments, which is enough for adding one.
    Watched,
}

/// Takes the lock and does `work`.
pub(crate) fn with_locked_store<T>(
    sources: &mut Sources,
    knowledge: Knowledge,
    warnings: &mut Vec<Diagnostic>,
    work: impl FnOnce(&mut LockedStore<'_>) -> Result<T>,
) -> Result<T> {
    let config = std::sync::Arc::clone(&sources.config);
    let store = Store::open(&config.comments)?;
    if knowledge == Knowledge::Fresh {
        sources.read_comments("");
    }
    let site = sources.stored(&mut Vec::new())?;
    let mut desk = LockedStore { site: &site, store, happened: Vec::new() };
    let result = work(&mut desk);
    let LockedStore { store, happened, .. } = desk;
    drop(store);
    for event in &happened {
        let event = match event {
            Happened::To(comment, event) => event(comment),
            Happened::Refusal(reason) => Event::AttachFailed(reason),
        };
        site.hooks.notify(event, warnings);
    }
    result
}

/// The comment that `ID` or `THREAD/ID` means.
pub(crate) fn find(threads: &Threads, address: &str) -> Result<CommentIndex> {
    type Reading<'a> = &'a dyn Fn(CommentIndex, &Comment) -> bool;
    let matching = |is_meant: Reading<'_>| -> Vec<CommentIndex> {
        threads.all_comments().filter(|&entry| is_meant(entry, threads.comment(entry))).collect()
    };
    let (thread, id) = address.rsplit_once('/').unwrap_or_default();
    let discussion = threads.find(thread).filter(|_| !thread.is_empty());
    let tries: [Reading<'_>; 4] = [
        &|_, comment| {
            address.strip_suffix(&comment.id).and_then(|rest| rest.strip_suffix('/'))
                == Some(&comment.thread)
        },
        &|_, comment| comment.id == address,
        &|entry, comment| comment.id == id && Some(threads.entry(entry).discussion) == discussion,
        &|_, comment| comment.file() == address,
    ];
    match &tries.into_iter().map(matching).find(|found| !found.is_empty()).unwrap_or_default()[..] {
        [one] => Ok(*one),
        [] => {
            let ids = threads.all_comments().map(|entry| &threads.comment(entry).id);
            let near = Some(suggest(if id.is_empty() { address } else { id }, ids))
                .filter(|hint| hint.starts_with("did"));
            Err(Diagnostic::new(format!("no comment has the id `{address}`"))
                .with_hint(near.unwrap_or("see `postil comment list`".into())))
        }
        several => {
            let describe = |&entry: &CommentIndex| {
                format!("{} ({})", threads.comment(entry).address(), threads.comment(entry).file())
            };
            let names: Vec<_> = several.iter().take(10).map(describe).collect();
            Err(Diagnostic::new(format!("the id `{address}` is ambiguous"))
                .with_hint(format!("write THREAD/ID, or the file: {}", names.join(", "))))
        }
    }
}

impl LockedStore<'_> {
    /// Sets fields of a stored comment, and returns it as it then is.
    fn set(&self, entry: CommentIndex, set: Map) -> Result<Comment> {
        let comment = self.site.threads.comment(entry);
        let changed = comment.to_map().into_iter().chain(set.clone()).collect::<Map>();
        self.store.apply(vec![(
            comment.file(),
            Edit { item: comment.origin.item, set, remove: false },
        )])?;
        Ok(self
            .site
            .config
            .comments
            .field_names
            .read(changed.into_iter().collect(), &mut Vec::new()))
    }

    /// A verdict that changes nothing writes nothing and raises no event.
    pub(crate) fn judge(&mut self, entry: CommentIndex, verdict: Verdict) -> Result<Comment> {
        let (field, flag, event): (_, _, Option<EventOf>) = match verdict {
            Verdict::Approve => ("published", true, Some(|comment| Event::Approved(comment))),
            Verdict::Unapprove => ("published", false, Some(|comment| Event::Unapproved(comment))),
            Verdict::Spam => ("spam", true, Some(|comment| Event::MarkedAsSpam(comment))),
            Verdict::Ham => ("spam", false, Some(|comment| Event::MarkedAsNotSpam(comment))),
            Verdict::Restore => ("deleted", false, None),
        };
        let stored = self.site.threads.comment(entry);
        if stored.to_map()[field] == flag {
            return Ok(stored.clone());
        }
        let mut set = value::map([(field, flag.into())]);
        if verdict == Verdict::Ham && stored.property(guard::REASON).is_some() {
            set.insert(guard::REASON.to_owned(), Value::Null);
        }
        let comment = self.set(entry, set)?;
        self.happened.extend(event.map(|event| Happened::To(comment.clone().into(), event)));
        Ok(comment)
    }

    /// Changes what `set` names, and counts a revision if that is a change.
    pub(crate) fn edit(&mut self, entry: CommentIndex, mut set: Map) -> Result<Comment> {
        let (stored, settings) = (self.site.threads.comment(entry), &self.site.config.comments);
        for (field, value) in &set {
            submit::check_text(field, value.as_str().unwrap_or_default(), settings)?;
        }
        if let Some(email) = set.get("email").and_then(value::filled) {
            set.insert("email_hash".to_owned(), crate::model::hash_email(&email).into());
            set.insert("email".to_owned(), settings.keep_private.then_some(email).into());
        }
        let before = stored.to_map();
        if set.iter().all(|(field, value)| before.get(field) == Some(value)) {
            return Ok(stored.clone());
        }
        set.insert("revision_count".to_owned(), stored.revision_count.saturating_add(1).into());
        self.set(entry, set)
    }
}
