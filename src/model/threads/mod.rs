//! Comments tied to their pages and to their parents.
//!
//! [`Threads::new`] finds each thread's page (`placement`), joins the threads of one page into a
//! discussion, and finds each reply's parent in that (`parents`).

mod parents;
mod placement;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use indexmap::IndexMap;
pub(crate) use parents::orphan_warning;
use placement::place;
pub(crate) use placement::{Placed, Placement};
use rayon::prelude::*;

use super::{
    Comment, CommentIndex, CommentRange, DiscussionIndex, Page, PageIndex, PageMatch, Pages,
};
use crate::diagnostic::{Diagnostic, counted};

/// Finding the nearest pages costs a look at every page, so only so many threads get them.
const MAX_EXPLAINED: usize = 100;

/// Every comment and form submission of a site. Queries pass their indexes around.
#[derive(Debug, Default)]
pub(crate) struct Threads {
    pub pages: Arc<Pages>,
    pub entries: Vec<Entry>,
    /// One for each page, in their order; then the threads that fit no page; then the forms.
    discussions: Vec<CommentRange>,
    pub placed: Vec<Thread>,
    by_name: HashMap<String, DiscussionIndex>,
    forms: IndexMap<String, DiscussionIndex>,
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

/// A comment with its place among the others.
#[derive(Debug)]
pub(crate) struct Entry {
    pub comment: Arc<Comment>,
    /// It lies in the same discussion. Parents form no cycle.
    pub parent: Option<CommentIndex>,
    pub discussion: DiscussionIndex,
    /// How many ancestors it has.
    pub depth: u32,
    pub has_visible_replies: bool,
    /// How many earlier comments of the discussion have the same id.
    namesakes: u32,
}

impl Entry {
    /// What follows `comment-` in its element's id.
    pub(crate) fn anchor(&self) -> Cow<'_, str> {
        let mut anchor = Cow::from(&self.comment.id);
        if anchor.contains(char::is_whitespace) {
            anchor = anchor.replace(char::is_whitespace, "~").into();
        }
        if self.namesakes > 0 {
            anchor = format!("{anchor}~{}", self.namesakes + 1).into();
        }
        anchor
    }
}

/// Groups comments by their thread's name, and finds each thread's page.
pub(crate) fn place_all<'a>(
    pages: &Pages,
    comments: impl Iterator<Item = &'a Arc<Comment>>,
) -> Vec<Placed> {
    let mut by_name: IndexMap<&str, Vec<Arc<Comment>>, foldhash::fast::RandomState> =
        IndexMap::default();
    for comment in comments {
        by_name.entry(&comment.thread).or_default().push(Arc::clone(comment));
    }
    let by_name: Vec<_> = by_name.into_iter().collect();
    by_name.into_par_iter().flat_map_iter(|(name, comments)| place(pages, name, comments)).collect()
}

impl Threads {
    pub(crate) fn new<'a>(
        pages: Arc<Pages>,
        comments: impl Iterator<Item = &'a Arc<Comment>>,
        forms: &IndexMap<String, Vec<Arc<Comment>>>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut groups: Vec<Vec<Arc<Comment>>> = vec![Vec::new(); pages.len()];
        let placed = place_all(&pages, comments);
        let mut threads = Self { pages, ..Self::default() };
        for thread in placed {
            threads.add_thread(thread, &mut groups, warnings);
        }
        for (name, submissions) in forms {
            threads.forms.insert(name.clone(), DiscussionIndex::at(groups.len()));
            groups.push(submissions.clone());
        }
        threads.link(groups, warnings);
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
        self.by_name.entry(first.thread.clone()).or_insert(discussion);
        self.placed.push(Thread { first, size: comments.len(), placement, discussion });
        groups[discussion.position()].extend(comments);
    }

    fn link(&mut self, groups: Vec<Vec<Arc<Comment>>>, warnings: &mut Vec<Diagnostic>) {
        self.entries.reserve(groups.iter().map(Vec::len).sum());
        let linked = groups.into_par_iter().map(|comments| {
            let mut warnings = Vec::new();
            (parents::link(comments, &mut warnings), warnings)
        });
        for (comments, more) in linked.collect::<Vec<_>>() {
            let discussion = DiscussionIndex::at(self.discussions.len());
            let start = self.entries.len();
            self.entries.extend(comments.into_iter().map(|linked| Entry {
                comment: linked.comment,
                parent: linked.parent.map(|position| CommentIndex::at(start + position)),
                discussion,
                depth: linked.depth,
                has_visible_replies: linked.has_visible_replies,
                namesakes: linked.namesakes,
            }));
            self.discussions.push(CommentRange::at(start..self.entries.len()));
            warnings.extend(more);
        }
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
            let properties = self.entries.iter().flat_map(|entry| &entry.comment.properties);
            let names: foldhash::HashSet<&String> = properties.map(|(name, _)| name).collect();
            names.into_iter().cloned().collect()
        })
    }

    /// The discussion of a stored thread, or of the page that the name means.
    pub(crate) fn find(&self, name: &str) -> Option<DiscussionIndex> {
        if let Some(page) = self.pages.posting_as(name) {
            return Some(page.discussion());
        }
        let stored = self.by_name.get(name).copied();
        stored.or_else(|| self.pages.fit(name).page().map(PageIndex::discussion))
    }

    pub(crate) fn forms(&self) -> &IndexMap<String, DiscussionIndex> {
        &self.forms
    }

    pub(crate) fn entry(&self, index: CommentIndex) -> &Entry {
        &self.entries[index.position()]
    }

    pub(crate) fn comment(&self, index: CommentIndex) -> &Comment {
        &self.entry(index).comment
    }

    pub(crate) fn page_of(&self, index: CommentIndex) -> Option<&Page> {
        self.page_at(self.entry(index).discussion)
    }

    /// The page whose own discussion this is, if it is a page's.
    pub(crate) fn page_at(&self, discussion: DiscussionIndex) -> Option<&Page> {
        self.page_index(discussion).map(|index| &*self.pages[index])
    }

    pub(crate) fn page_index(&self, discussion: DiscussionIndex) -> Option<PageIndex> {
        (discussion.position() < self.pages.len()).then(|| PageIndex::at(discussion.position()))
    }

    /// Every discussion that is no form's.
    pub(crate) fn discussions(&self) -> impl Iterator<Item = DiscussionIndex> {
        (0..self.discussions.len() - self.forms.len()).map(DiscussionIndex::at)
    }

    /// A discussion's comments, by date and then by id.
    pub(crate) fn comments_of(&self, discussion: DiscussionIndex) -> CommentRange {
        self.discussions[discussion.position()].clone()
    }

    pub(crate) fn is_submission(&self, index: CommentIndex) -> bool {
        self.forms.first().is_some_and(|(_, &first)| self.entry(index).discussion >= first)
    }

    /// The indexes of all comments, without form submissions.
    pub(crate) fn all_comments(&self) -> CommentRange {
        let end = match self.forms.first() {
            Some((_, &form)) => self.comments_of(form).start().position(),
            None => self.entries.len(),
        };
        CommentRange::at(0..end)
    }
}
