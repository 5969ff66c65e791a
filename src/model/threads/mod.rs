//! Comments tied to their pages and to their parents.
//!
//! [`Threads::new`] finds each thread's page (`placement`), joins the threads of one page into a
//! `discussion`, and finds each reply's parent in that (`parents`).

mod discussion;
mod parents;
mod placement;

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use discussion::Discussion;
pub(crate) use discussion::Entry;
use foldhash::HashMap;
use indexmap::IndexMap;
pub(crate) use parents::orphan_warning;
use placement::{Known, place_unless_known};
pub(crate) use placement::{Placed, Placement, place_all};
use rayon::prelude::*;

use super::{Comment, CommentIndex, DiscussionIndex, Page, PageIndex, PageMatch, Pages};
use crate::diagnostic::{Diagnostic, counted};

/// Finding the nearest pages costs a look at every page, so only so many threads get them.
const MAX_EXPLAINED: usize = 100;

/// Every comment and form submission of a site. Queries pass their indexes around.
#[derive(Debug, Default)]
pub(crate) struct Threads {
    pub pages: Arc<Pages>,
    /// One for each page, in their order; then the threads that fit no page; then the forms.
    discussions: Vec<Arc<Discussion>>,
    pub placed: Vec<Thread>,
    forms: IndexMap<String, DiscussionIndex>,
    // Most builds never need these.
    by_name: OnceLock<HashMap<String, DiscussionIndex>>,
    property_names: OnceLock<BTreeSet<String>>,
}

/// One thread, and how it found its page.
#[derive(Debug)]
pub(crate) struct Thread {
    /// Its oldest comment.
    pub first: Arc<Comment>,
    pub size: usize,
    pub placement: Placement,
    discussion: DiscussionIndex,
}

/// Finds each thread's page, without asking again for one that has not changed since `earlier`.
fn place_again(
    pages: &Pages,
    comments: Vec<Arc<Comment>>,
    earlier: Option<&Threads>,
) -> Vec<Placed> {
    let Some(earlier) = earlier.filter(|earlier| earlier.pages.edition() == pages.edition()) else {
        return place_all(pages, comments);
    };
    let by_first: HashMap<usize, &Thread> =
        earlier.placed.iter().map(|thread| (Arc::as_ptr(&thread.first).addr(), thread)).collect();
    place_unless_known(pages, comments, &|comments| {
        let mut addresses = comments.iter().map(|comment| Arc::as_ptr(comment).addr()).enumerate();
        let (oldest, thread) = addresses.find_map(|(at, one)| Some((at, by_first.get(&one)?)))?;
        let discussion = &earlier.discussions[thread.discussion.position()];
        let is_same = thread.size == comments.len() && discussion.has_exactly(comments);
        is_same.then(|| Known { oldest, placement: thread.placement.clone() })
    })
}

impl Threads {
    /// Each discussion whose comments have not changed is shared with the `earlier` threads.
    pub(crate) fn new(
        pages: Arc<Pages>,
        comments: Vec<Arc<Comment>>,
        forms: &IndexMap<String, Vec<Arc<Comment>>>,
        earlier: Option<&Self>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut groups: Vec<Vec<Arc<Comment>>> = vec![Vec::new(); pages.len()];
        let placed = place_again(&pages, comments, earlier);
        let mut threads =
            Self { pages, placed: Vec::with_capacity(placed.len()), ..Self::default() };
        for thread in placed {
            threads.add_thread(thread, &mut groups, warnings);
        }
        for (name, submissions) in forms {
            threads.forms.insert(name.clone(), DiscussionIndex::at(groups.len()));
            groups.push(submissions.clone());
        }

        let earlier = earlier.map(|earlier| &earlier.discussions[..]).unwrap_or_default();
        let linked = groups.into_par_iter().enumerate().map(|(position, comments)| {
            Discussion::of(DiscussionIndex::at(position), comments, earlier.get(position))
        });
        threads.discussions = linked.collect();
        for discussion in &threads.discussions {
            warnings.extend_from_slice(&discussion.warnings);
        }
        threads
    }

    fn add_thread(
        &mut self,
        thread: Placed,
        groups: &mut Vec<Vec<Arc<Comment>>>,
        warnings: &mut Vec<Diagnostic>,
    ) {
        let Placed { comments, placement } = thread;
        let Some(first) = comments.first().cloned() else { return };
        let discussion = match placement.fit {
            PageMatch::Page(page) => {
                if let Some(conflict) =
                    placement.conflicts.iter().find(|conflict| !conflict.is_old_name)
                {
                    warnings.push(conflict.warning(&self.pages, &first.thread, page));
                }
                page.discussion()
            }
            _ => {
                groups.push(Vec::new());
                DiscussionIndex::at(groups.len() - 1)
            }
        };

        self.placed.push(Thread { first, size: comments.len(), placement, discussion });
        match &mut groups[discussion.position()] {
            group if group.is_empty() => *group = comments,
            group => group.extend(comments),
        }
    }

    /// Whether a page and its discussion are the very ones of the `earlier` threads.
    pub(crate) fn is_unchanged_since(&self, earlier: &Self, page: PageIndex) -> bool {
        let at = page.position();
        earlier.pages.get(at).is_some_and(|old| Arc::ptr_eq(old, &self.pages[page]))
            && Arc::ptr_eq(&earlier.discussions[at], &self.discussions[at])
    }

    /// A warning for each thread that fits no one page, unless a block shows it by name.
    pub(crate) fn stray_warnings(
        &self,
        is_shown: impl Fn(DiscussionIndex) -> bool,
    ) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for Thread { first, size, placement, discussion } in &self.placed {
            let (fits, remedy) = match placement.fit {
                PageMatch::Page(_) => continue,
                _ if is_shown(*discussion) => continue,
                PageMatch::Nothing => {
                    ("no page", "give the right one this name as its `thread` or an alias")
                }
                PageMatch::Several(_) => (
                    "several pages equally",
                    "let only the right one have this name as its `thread`",
                ),
            };

            let name = &first.thread;
            let hint = if warnings.len() < MAX_EXPLAINED {
                format!("{}; {remedy}", self.pages.candidates(name, &placement.fit))
            } else {
                "give the right page this name as its `thread`".to_owned()
            };
            let message =
                format!("thread `{name}` fits {fits}: {} not shown", counted(*size, "comment"));
            warnings.push(Diagnostic::warning(message).in_file(first.file()).with_hint(hint));
        }
        warnings
    }

    /// The custom properties that any comment or submission has.
    pub(crate) fn property_names(&self) -> &BTreeSet<String> {
        self.property_names.get_or_init(|| {
            let entries = self.discussions.iter().flat_map(|discussion| &discussion.entries);
            let properties = entries.flat_map(|entry| &entry.comment.properties);
            let names: foldhash::HashSet<&String> = properties.map(|(name, _)| name).collect();
            names.into_iter().cloned().collect()
        })
    }

    /// The discussion of a stored thread, or of the page that the name means.
    pub(crate) fn find(&self, name: &str) -> Option<DiscussionIndex> {
        if let Some(page) = self.pages.posting_as(name) {
            return Some(page.discussion());
        }
        let stored = self.by_name().get(name).copied();
        stored.or_else(|| self.pages.fit(name).page().map(PageIndex::discussion))
    }

    /// For each name, the discussion of the first thread that has it.
    fn by_name(&self) -> &HashMap<String, DiscussionIndex> {
        self.by_name.get_or_init(|| {
            let last_first = self.placed.iter().rev();
            last_first.map(|thread| (thread.first.thread.clone(), thread.discussion)).collect()
        })
    }

    pub(crate) fn forms(&self) -> &IndexMap<String, DiscussionIndex> {
        &self.forms
    }

    pub(crate) fn entry(&self, index: CommentIndex) -> &Entry {
        &self.discussions[index.discussion().position()].entries[index.position()]
    }

    pub(crate) fn comment(&self, index: CommentIndex) -> &Comment {
        &self.entry(index).comment
    }

    pub(crate) fn page_of(&self, index: CommentIndex) -> Option<&Page> {
        self.page_at(index.discussion())
    }

    /// The page whose own discussion this is, if it is a page's.
    pub(crate) fn page_at(&self, discussion: DiscussionIndex) -> Option<&Page> {
        self.page_index(discussion).map(|index| &*self.pages[index])
    }

    pub(crate) fn page_index(&self, discussion: DiscussionIndex) -> Option<PageIndex> {
        (discussion.position() < self.pages.len()).then(|| PageIndex::at(discussion.position()))
    }

    /// Every discussion that is no form's.
    pub(crate) fn discussions(&self) -> impl Iterator<Item = DiscussionIndex> + Clone {
        (0..self.discussions.len() - self.forms.len()).map(DiscussionIndex::at)
    }

    /// A discussion's comments, by date and then by id.
    pub(crate) fn comments_of(
        &self,
        discussion: DiscussionIndex,
    ) -> impl ExactSizeIterator<Item = CommentIndex> + Clone + use<> {
        let count = self.discussions[discussion.position()].entries.len();
        (0..count).map(move |position| CommentIndex::at(discussion, position))
    }

    pub(crate) fn is_submission(&self, index: CommentIndex) -> bool {
        self.forms.first().is_some_and(|(_, &first)| index.discussion() >= first)
    }

    /// The indexes of all comments, without form submissions.
    pub(crate) fn all_comments(&self) -> impl Iterator<Item = CommentIndex> + Clone {
        self.discussions().flat_map(|discussion| self.comments_of(discussion))
    }

    /// Whether there is neither a comment nor a submission.
    pub(crate) fn is_empty(&self) -> bool {
        self.discussions.iter().all(|discussion| discussion.entries.is_empty())
    }
}
