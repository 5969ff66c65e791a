//! Comments tied to their pages and to their parents.

use std::borrow::Cow;
use std::collections::BTreeSet;

use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashMapExt};
use indexmap::IndexMap;
use rayon::prelude::*;

use super::{
    Comment, CommentIndex, CommentRange, DiscussionIndex, Page, PageIndex, PageMatch, Pages,
    compare_ids, value,
};
use crate::diagnostic::{Diagnostic, counted};

/// The property in which an imported comment keeps the other names of its thread.
pub(crate) const THREAD_ALIASES: &str = "thread_aliases";
const THREAD_HINTS: [&str; 8] =
    ["_parent", "_paper", "path", "post", "postName", "slug", THREAD_ALIASES, "page_url"];

/// Every comment and form submission of a site. Queries pass indexes into `entries` around.
#[derive(Debug, Default)]
pub(crate) struct Threads {
    pub pages: Arc<Pages>,
    pub entries: Vec<Entry>,
    /// One for each page, at the page's index; then the threads that fit no page; then the forms.
    discussions: Vec<Discussion>,
    /// The discussions of threads that fit no one page, and how they fit.
    strays: Vec<(DiscussionIndex, PageMatch)>,
    by_name: HashMap<String, DiscussionIndex>,
    forms: IndexMap<String, DiscussionIndex>,
    property_names: OnceLock<BTreeSet<String>>,
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub comment: Arc<Comment>,
    /// The index of its parent, which lies in the same discussion. Parents form no cycle.
    pub parent: Option<CommentIndex>,
    pub discussion: DiscussionIndex,
    /// How many ancestors it has.
    pub depth: u32,
    pub has_visible_replies: bool,
    /// How many earlier comments of the discussion have the same id.
    namesakes: u32,
}

/// The threads of one page, shown as one, or a thread that fits no page, or a form's submissions.
#[derive(Debug)]
struct Discussion {
    /// Its entries, by date and then by id.
    range: CommentRange,
    is_form: bool,
}

impl Entry {
    /// What follows `comment-` in its element's id.
    pub(crate) fn anchor(&self) -> Cow<'_, str> {
        let id = &self.comment.id;
        match (self.namesakes, id.contains(char::is_whitespace)) {
            (0, false) => Cow::Borrowed(id),
            (0, true) => Cow::Owned(id.replace(char::is_whitespace, "~")),
            (earlier, _) => {
                Cow::Owned(format!("{}~{}", id.replace(char::is_whitespace, "~"), earlier + 1))
            }
        }
    }
}

impl Threads {
    /// `comments` come in the order of their files' names.
    pub(crate) fn new<'a>(
        pages: Arc<Pages>,
        comments: impl Iterator<Item = &'a Arc<Comment>>,
        forms: &IndexMap<String, Vec<Arc<Comment>>>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut named: IndexMap<&str, Vec<&Arc<Comment>>, foldhash::fast::RandomState> =
            IndexMap::default();
        comments.for_each(|comment| named.entry(&comment.thread).or_default().push(comment));
        let named: Vec<_> = named.into_iter().collect();
        let fitted: Vec<_> = (named.into_par_iter())
            .map(|(name, comments)| {
                (name, pages.fit_thread(name, &thread_aliases(comments[0])), by_position(&comments))
            })
            .collect();

        let mut groups: Vec<Vec<Arc<Comment>>> = vec![Vec::new(); pages.len()];
        let mut by_name = HashMap::with_capacity(fitted.len());
        let mut strays = Vec::new();
        for (name, fit, comments) in fitted {
            let discussion = match fit {
                PageMatch::Page(page) => page.discussion(),
                fit => {
                    let own = DiscussionIndex::at(groups.len());
                    strays.push((own, fit));
                    groups.push(Vec::new());
                    own
                }
            };
            by_name.insert(name.to_owned(), discussion);
            groups[discussion.position()].extend(comments);
        }

        let first_form = groups.len();
        groups.extend(forms.values().cloned());

        let linked: Vec<_> = groups.into_par_iter().map(link).collect();
        let mut entries = Vec::with_capacity(linked.iter().map(|(entries, _)| entries.len()).sum());
        let mut discussions = Vec::with_capacity(linked.len());
        for (own, faults) in linked {
            let discussion = DiscussionIndex::at(discussions.len());
            let start = entries.len();
            entries.extend(own.into_iter().map(|e| Entry {
                parent: e.parent.map(|at| CommentIndex::at(start + at.position())),
                discussion,
                ..e
            }));
            discussions.push(Discussion {
                range: CommentRange::at(start..entries.len()),
                is_form: discussions.len() >= first_form,
            });
            warnings.extend(faults);
        }
        let forms = forms.keys().cloned().zip((first_form..).map(DiscussionIndex::at)).collect();
        Self {
            pages,
            entries,
            discussions,
            strays,
            by_name,
            forms,
            property_names: OnceLock::new(),
        }
    }

    /// A warning for each thread that fits no one page, unless a block `names` its discussion.
    pub(crate) fn stray_warnings(
        &self,
        names: impl Fn(DiscussionIndex) -> bool + Sync,
    ) -> Vec<Diagnostic> {
        let warning = |(at, fit): &(DiscussionIndex, PageMatch)| {
            let entries = self.comments_of(*at);
            let first = self.comment(entries.start());
            let (fits, remedy) = match fit {
                PageMatch::Nothing => {
                    ("no page", "give the right one this name as its `thread` or an alias")
                }
                _ => (
                    "several pages equally",
                    "let only the right one have this name as its `thread`",
                ),
            };
            let name = &first.thread;
            Diagnostic::warning(format!(
                "thread `{name}` fits {fits}: {} not shown",
                counted(entries.len(), "comment")
            ))
            .in_file(first.file())
            .with_hint(format!("{}; {remedy}", self.pages.candidates(name, fit)))
        };
        self.strays.par_iter().filter(|(at, _)| !names(*at)).map(warning).collect()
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
        self.by_name.get(name).copied().or_else(|| match self.pages.fit(name) {
            PageMatch::Page(page) => Some(page.discussion()),
            _ => None,
        })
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
        self.discussions[discussion.position()].range.clone()
    }

    pub(crate) fn is_submission(&self, index: CommentIndex) -> bool {
        self.discussions[self.entry(index).discussion.position()].is_form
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

/// Other names to try for a thread whose own fits no page.
pub(crate) fn thread_aliases(first: &Comment) -> Vec<String> {
    THREAD_HINTS.iter().filter_map(|key| first.property(key)).flat_map(value::texts).collect()
}

/// Turns the positions that Staticman replies name into ids.
fn by_position(comments: &[&Arc<Comment>]) -> Vec<Arc<Comment>> {
    let mut resolved: Vec<Arc<Comment>> =
        comments.iter().map(|comment| Arc::clone(comment)).collect();
    if comments.iter().all(|comment| comment.origin.replies_to_position.is_none()) {
        return resolved;
    }
    let top_level: Vec<_> =
        comments.iter().filter(|c| c.parent.is_none() && !c.origin.is_native).collect();
    for comment in &mut resolved {
        let position =
            comment.origin.replies_to_position.and_then(|position| position.checked_sub(1));
        if let Some(parent) = position.and_then(|position| top_level.get(position as usize)) {
            Arc::make_mut(comment).parent = Some(parent.id.clone());
        }
    }
    resolved
}

/// Sorts one discussion and finds each comment's parent in it.
fn link(mut comments: Vec<Arc<Comment>>) -> (Vec<Entry>, Vec<Diagnostic>) {
    comments.sort_by(|a, b| a.date.cmp(&b.date).then_with(|| compare_ids(&a.id, &b.id)));
    // Many systems write 0 for "no parent".
    if comments.iter().all(|comment| comment.id != "0") {
        let top_level =
            comments.iter_mut().filter(|comment| comment.parent.as_deref() == Some("0"));
        top_level.for_each(|comment| Arc::make_mut(comment).parent = None);
    }
    let mut warnings = Vec::new();
    let mut warn = |comment: &Comment, fault: &str| {
        warnings.push(
            Diagnostic::warning(format!("comment `{}` {fault}", comment.id))
                .in_file(comment.file()),
        );
    };

    let mut by_id: HashMap<&str, (u32, u32)> = HashMap::with_capacity(comments.len());
    let mut later_namesakes: HashMap<(&str, &str), u32> = HashMap::new();
    let mut namesakes = Vec::with_capacity(comments.len());
    for (index, comment) in (0..).zip(&comments) {
        let (first, count) = by_id.entry(&comment.id).or_insert((index, 0));
        namesakes.push(*count);
        *count += 1;
        if *first != index {
            let twin = if comments[*first as usize].thread == comment.thread {
                *first
            } else {
                *later_namesakes.entry((&comment.thread, &comment.id)).or_insert(index)
            };
            if twin != index {
                warn(
                    comment,
                    &format!(
                        "has the same id as one in {}; both are shown",
                        comments[twin as usize].file()
                    ),
                );
            }
        }
    }
    // A file may have both `id` and Staticman's `_id`, and replies name either.
    for (index, comment) in (0..).zip(&comments) {
        if let Some(id) = comment.property("_id").and_then(|id| id.as_str()) {
            by_id.entry(id).or_insert((index, 1));
        }
    }

    let find_parent = |comment: &Arc<Comment>| {
        let id = comment.parent.as_deref()?;
        let parent = later_namesakes
            .get(&(comment.thread.as_str(), id))
            .or_else(|| Some(&by_id.get(id)?.0))
            .copied();
        if parent.is_none() {
            warn(
                comment,
                &format!(
                    "replies to `{id}`, which is not in its thread; it is shown at the top level"
                ),
            );
        }
        parent
    };
    let mut parents: Vec<Option<u32>> = comments.iter().map(find_parent).collect();
    for index in break_cycles(&mut parents) {
        warn(
            &comments[index],
            "is its own ancestor; the cycle is broken and it is shown at the top level",
        );
    }
    let mut is_answered = vec![false; comments.len()];
    for (comment, parent) in comments.iter().zip(&parents) {
        parent.iter().for_each(|&parent| is_answered[parent as usize] |= comment.is_visible());
    }
    let depths = depths(&parents);
    let entry = |(at, comment): (usize, _)| {
        let (parent, depth, has_visible_replies) = (parents[at], depths[at], is_answered[at]);
        let parent = parent.map(|position| CommentIndex::at(position as usize));
        Entry {
            comment,
            parent,
            discussion: DiscussionIndex::at(0),
            depth,
            has_visible_replies,
            namesakes: namesakes[at],
        }
    };
    (comments.into_iter().enumerate().map(entry).collect(), warnings)
}

/// How many ancestors each node of a forest has.
fn depths(parents: &[Option<u32>]) -> Vec<u32> {
    const UNKNOWN: u32 = u32::MAX;
    let mut depths = vec![UNKNOWN; parents.len()];
    let mut path = Vec::new();
    for start in 0..parents.len() {
        let mut next = Some(start);
        while let Some(node) = next.filter(|&node| depths[node] == UNKNOWN) {
            path.push(node);
            next = parents[node].map(|parent| parent as usize);
        }
        for (depth, node) in (next.map_or(0, |known| depths[known] + 1)..).zip(path.drain(..).rev())
        {
            depths[node] = depth;
        }
    }
    depths
}

/// Cuts each cycle at its oldest comment, and returns those.
fn break_cycles(parents: &mut [Option<u32>]) -> Vec<usize> {
    let parent_of =
        |parents: &[Option<u32>], index: usize| parents[index].map(|parent| parent as usize);
    let mut reached_from = vec![usize::MAX; parents.len()];
    let mut cuts = Vec::new();
    for start in 0..parents.len() {
        let mut next = Some(start);
        while let Some(index) = next.filter(|&index| reached_from[index] == usize::MAX) {
            reached_from[index] = start;
            next = parent_of(parents, index);
        }
        if let Some(first) = next.filter(|&index| reached_from[index] == start) {
            let cycle = std::iter::successors(Some(first), |&at| {
                parent_of(parents, at).filter(|&next| next != first)
            });
            let oldest = cycle.min().unwrap_or(first);
            parents[oldest] = None;
            cuts.push(oldest);
        }
    }
    cuts
}
