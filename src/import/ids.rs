//! Which ids each page has, and which id each comment of the source has here.

use foldhash::{HashMap, HashSet};

use crate::model::{Comment, PageIndex, PageMatch, System, match_key};

/// Where comments are shown together.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Spot {
    Page(PageIndex),
    /// A thread that fits no page, by its name evened out.
    Stray(String),
}

impl Spot {
    pub(super) fn of(thread: &str, fit: &PageMatch) -> Self {
        fit.page().map_or_else(|| Self::Stray(match_key(thread)), Self::Page)
    }
}

/// The ids of the comments at one spot.
#[derive(Default)]
pub(super) struct Ids {
    /// Those of the site, thread by thread.
    taken: HashMap<String, HashSet<Box<str>>>,
    /// Those of the source, by the thread that they have there.
    seen: HashMap<String, HashMap<Box<str>, Seen>>,
    /// The site's ids by the ids that their comments have at a service.
    pub by_service_id: HashMap<String, String>,
}

/// A comment of the source that has been dealt with.
struct Seen {
    /// Its id here, where that is another.
    renamed: Option<Box<str>>,
    /// Tells a second copy of it from another comment with its id.
    wording: u64,
}

/// A comment as its source has it.
#[derive(Clone)]
pub(super) struct InSource {
    pub thread: String,
    pub id: String,
    pub wording: u64,
}

impl Ids {
    pub(super) fn take(&mut self, comment: &Comment) {
        self.taken.entry(comment.thread.clone()).or_default().insert(comment.id.as_str().into());
    }

    pub(super) fn is_taken(&self, id: &str) -> bool {
        self.taken.values().any(|ids| ids.contains(id))
    }

    pub(super) fn is_taken_in_thread(&self, comment: &Comment) -> bool {
        self.taken.get(&comment.thread).is_some_and(|ids| ids.contains(comment.id.as_str()))
    }

    /// An id that stands in for one which is taken.
    pub(super) fn free_instead_of(&self, id: &str, system: System) -> String {
        self.free_like(&format!("{}-{id}", system.name()))
    }

    /// This id, with a number after it if need be.
    pub(super) fn free_like(&self, id: &str) -> String {
        let mut free = id.to_owned();
        let mut number = 1;
        while self.is_taken(&free) {
            number += 1;
            free = format!("{id}-{number}");
        }
        free
    }

    /// Notes the id that a comment of the source has here.
    pub(super) fn see(&mut self, source: &InSource, id: &str) {
        let renamed = (id != source.id).then(|| id.into());
        let seen = Seen { renamed, wording: source.wording };
        self.seen.entry(source.thread.clone()).or_default().insert(source.id.as_str().into(), seen);
    }

    /// Whether the source has had this very comment already, as exports do that overlap.
    pub(super) fn has_seen(&self, source: &InSource) -> bool {
        let seen = self.seen.get(&source.thread).and_then(|ids| ids.get(source.id.as_str()));
        seen.is_some_and(|seen| seen.wording == source.wording)
    }

    /// The id here of the source's comment `id`, which is looked for in its own `thread` first.
    pub(super) fn here(&self, thread: &str, id: &str) -> Option<String> {
        let mut threads = self.seen.get(thread).into_iter().chain(self.seen.values());
        let seen = threads.find_map(|ids| ids.get(id))?;
        Some(seen.renamed.as_deref().unwrap_or(id).to_owned())
    }
}
