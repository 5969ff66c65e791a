//! Finding the page of a thread from all that its comments say.
//!
//! The strongest evidence decides, and weaker evidence only chooses among pages that are still
//! equal. The order of files plays no part. A later comment cannot overrule the thread's own name,
//! so adding one never moves a thread.

use std::sync::Arc;

use foldhash::{HashMap, HashMapExt};
use indexmap::IndexMap;
use rayon::prelude::*;

use crate::diagnostic::Diagnostic;
use crate::model::keys::{GITHUB_ID, IMPORT_KEY, MOVED_FROM, THREAD_ALIASES, THREAD_TITLE};
use crate::model::{
    Comment, Evidence, PageIndex, PageMatch, Pages, Value, is_referrer_key, page_key_rank,
    sort_by_age, url, value,
};
use crate::sorting::SharedSort;

/// The comments of one thread of one source, and their page.
pub(crate) struct Placed {
    /// The first is the oldest.
    pub comments: Vec<Arc<Comment>>,
    pub placement: Placement,
}

/// What an earlier run found out about the same comments.
pub(super) struct Known {
    /// The position of the oldest.
    pub oldest: usize,
    pub placement: Placement,
}

#[derive(Clone, Debug)]
pub(crate) struct Placement {
    pub fit: PageMatch,
    /// What decided, unless nothing fits.
    pub evidence: Option<Evidence>,
    pub conflicts: Vec<Conflict>,
}

/// A name that means another page than the one which its thread is on.
#[derive(Clone, Debug)]
pub(crate) struct Conflict {
    name: String,
    page: PageIndex,
    file: String,
    /// Whether it is one of the old names that an import kept. The import reported it then.
    pub is_old_name: bool,
}

/// A name that may mean the page.
struct Clue<'a> {
    name: String,
    kind: Kind,
    file: &'a str,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// The thread's own name.
    Own,
    /// What its first comment says of its page, or the link of a GitHub discussion.
    First,
    Later,
    /// Another name that the thread had in its source.
    Alias,
    Title,
    /// Where a visitor came from, or what a commenter could have made up.
    Hearsay,
}

/// A clue that fits some pages.
struct Lead<'a> {
    clue: &'a Clue<'a>,
    evidence: Evidence,
    pages: Vec<PageIndex>,
}

impl Lead<'_> {
    /// Whether a page has the name as its `thread`. An `id` may be another system's number.
    fn is_claimed_as_thread(&self, pages: &Pages) -> bool {
        self.evidence == Evidence::Claim
            && self.pages.iter().all(|&page| pages[page].thread.is_some())
    }
}

/// Groups comments by their thread's name, and finds each thread's page.
pub(crate) fn place_all(pages: &Pages, comments: Vec<Arc<Comment>>) -> Vec<Placed> {
    place_unless_known(pages, comments, &|_| None)
}

/// Does the same, but takes the placement that is `known` for a thread's comments, if one is.
pub(super) fn place_unless_known(
    pages: &Pages,
    comments: Vec<Arc<Comment>>,
    known: &(dyn Fn(&[Arc<Comment>]) -> Option<Known> + Sync),
) -> Vec<Placed> {
    let threads = by_thread(comments).into_par_iter();
    let placed = threads.flat_map_iter(|mut comments| match known(&comments) {
        Some(Known { oldest, placement }) => {
            comments[..=oldest].rotate_right(1);
            vec![Placed { comments, placement }]
        }
        None => place(pages, comments),
    });
    placed.collect()
}

/// Groups comments by their thread's name, in the order in which the names first occur.
fn by_thread(comments: Vec<Arc<Comment>>) -> Vec<Vec<Arc<Comment>>> {
    // A thread's comments mostly follow each other, and then its name is looked up once.
    let runs: Vec<_> = comments.par_chunk_by(|a, b| a.thread == b.thread).collect();
    let mut positions: HashMap<&str, usize> = HashMap::with_capacity(runs.len());
    let mut moves = Vec::with_capacity(runs.len());
    for run in runs {
        let next = positions.len();
        moves.push((*positions.entry(&run[0].thread).or_insert(next), run.len()));
    }

    let mut threads = vec![Vec::new(); positions.len()];
    let mut comments = comments.into_iter();
    for (position, length) in moves {
        threads[position].extend(comments.by_ref().take(length));
    }
    threads
}

/// Places the comments that have one thread's name. That is one thread, unless a source had
/// several of that name, as giscus does for two posts with one title.
fn place(pages: &Pages, comments: Vec<Arc<Comment>>) -> Vec<Placed> {
    let name = &comments[0].thread.clone();
    if comments.iter().all(|comment| comment.property(THREAD_ALIASES).is_none()) {
        return vec![placed(pages, name, comments)];
    }

    let mut by_aliases: IndexMap<Value, Vec<Arc<Comment>>> = IndexMap::new();
    let mut added = Vec::new();
    for comment in oldest_first(comments) {
        match comment.property(THREAD_ALIASES) {
            Some(aliases) => by_aliases.entry(aliases.clone()).or_default().push(comment),
            None => added.push(comment),
        }
    }
    let mut threads: Vec<Placed> = Vec::new();
    for comments in by_aliases.into_values() {
        join(&mut threads, placed(pages, name, comments));
    }
    add_to_their_threads(pages, name, added, &mut threads);
    threads
}

/// Adds a thread to the one that has the same page, if there is one.
fn join(threads: &mut Vec<Placed>, thread: Placed) -> usize {
    match threads.iter().position(|known| known.placement.fit == thread.placement.fit) {
        Some(position) => {
            threads[position].comments.extend(thread.comments);
            threads[position].placement.conflicts.extend(thread.placement.conflicts);
            position
        }
        None => {
            threads.push(thread);
            threads.len() - 1
        }
    }
}

/// Puts a reply with its parent, and any other comment on the page whose form sent it.
fn add_to_their_threads(
    pages: &Pages,
    name: &str,
    added: Vec<Arc<Comment>>,
    threads: &mut Vec<Placed>,
) {
    if added.is_empty() {
        return;
    }
    let mut thread_of: HashMap<String, usize> = HashMap::default();
    for (position, thread) in threads.iter().enumerate() {
        thread_of.extend(thread.comments.iter().map(|comment| (comment.id.clone(), position)));
    }

    for comment in added {
        let id = comment.id.clone();
        let with_parent = comment.parent.as_ref().and_then(|parent| thread_of.get(parent)).copied();
        let position = if with_parent.is_none() && pages.posting_as(name).is_some() {
            join(threads, placed(pages, name, vec![comment]))
        } else {
            let position = with_parent.unwrap_or(0);
            threads[position].comments.push(comment);
            position
        };
        thread_of.insert(id, position);
    }
}

fn oldest_first(mut comments: Vec<Arc<Comment>>) -> Vec<Arc<Comment>> {
    sort_by_age(&mut comments);
    comments
}

fn placed(pages: &Pages, name: &str, comments: Vec<Arc<Comment>>) -> Placed {
    let comments = oldest_first(comments);
    let placement = decide(pages, name, &clues(name, &comments));
    Placed { comments, placement }
}

/// The names that a thread has, each once: its own, and then those that its comments give.
fn clues<'a>(name: &str, comments: &'a [Arc<Comment>]) -> Vec<Clue<'a>> {
    let file = comments.first().map_or("", |first| first.file());
    let mut clues = vec![Clue { name: name.to_owned(), kind: Kind::Own, file }];
    // A mapping file is the owner's last word.
    if comments.iter().any(|comment| comment.property(MOVED_FROM).is_some()) {
        return clues;
    }

    let mut seen = foldhash::HashSet::default();
    for (position, comment) in comments.iter().enumerate() {
        for (key, names) in &comment.properties {
            let Some(kind) = kind_of(key, names, comment, position == 0) else { continue };
            for name in value::items(names).iter().filter_map(value::text) {
                if !name.trim().is_empty() && seen.insert(name.clone()) {
                    clues.push(Clue { name: name.trim().to_owned(), kind, file: comment.file() });
                }
            }
        }
    }
    clues
}

fn kind_of(key: &str, names: &Value, comment: &Comment, is_first: bool) -> Option<Kind> {
    match key {
        // The name of a discussion is often a title, and its one alias is the link to its page.
        THREAD_ALIASES
            if comment.property(GITHUB_ID).is_some() && value::items(names).len() == 1 =>
        {
            Some(Kind::First)
        }
        THREAD_ALIASES => Some(Kind::Alias),
        THREAD_TITLE => Some(Kind::Title),
        _ if page_key_rank(key).is_none() => None,
        _ if is_referrer_key(key) => Some(Kind::Hearsay),
        _ if comment.origin.is_native && comment.property(IMPORT_KEY).is_none() => {
            Some(Kind::Hearsay)
        }
        _ if is_first => Some(Kind::First),
        _ => Some(Kind::Later),
    }
}

fn decide(pages: &Pages, name: &str, clues: &[Clue<'_>]) -> Placement {
    let mut leads: Vec<Lead<'_>> =
        clues.iter().filter_map(|clue| lead(pages, name, clue)).collect();
    let own =
        leads.first().filter(|lead| lead.clue.kind == Kind::Own && lead.evidence <= Evidence::Slug);
    let own_evidence = own.map_or(Evidence::Claim, |lead| lead.evidence);
    leads.order_by_key(|lead| match lead.clue.kind {
        Kind::Own | Kind::First | Kind::Title => (false, lead.evidence),
        Kind::Alias if lead.is_claimed_as_thread(pages) => (false, lead.evidence),
        Kind::Later | Kind::Alias => (false, lead.evidence.max(own_evidence)),
        Kind::Hearsay => (true, lead.evidence),
    });

    let mut candidates: Vec<PageIndex> = Vec::new();
    let mut evidence = None;
    for lead in &leads {
        let shared: Vec<_> =
            lead.pages.iter().copied().filter(|page| candidates.contains(page)).collect();
        if !shared.is_empty() {
            candidates = shared;
        } else if candidates.is_empty()
            || (lead.pages.len() == 1 && lead.evidence <= Evidence::Slug)
        {
            candidates.clone_from(&lead.pages);
        }
        evidence = Some(lead.evidence);
        if candidates.len() == 1 {
            break;
        }
    }

    let fit = PageMatch::of(candidates);
    let conflicts = match fit {
        // A claim is how an owner settles a conflict.
        PageMatch::Page(page) if evidence != Some(Evidence::Claim) => {
            conflicts(pages, page, &leads)
        }
        _ => Vec::new(),
    };
    Placement { fit, evidence, conflicts }
}

fn lead<'a>(pages: &Pages, thread: &str, clue: &'a Clue<'a>) -> Option<Lead<'a>> {
    let (evidence, found) = match clue.kind {
        Kind::Title => (Evidence::Title, pages.titled(&clue.name)?),
        _ => pages.identify(&clue.name)?,
    };
    // The thread `blog/gone` is that of a page that is gone, and not of the section's own page.
    let is_own_folder = clue.kind == Kind::Alias && url::split_name(thread).0 == clue.name;
    if is_own_folder && found.iter().any(|&page| pages.is_section(page)) {
        return None;
    }
    Some(Lead { clue, evidence, pages: found })
}

fn conflicts(pages: &Pages, chosen: PageIndex, leads: &[Lead<'_>]) -> Vec<Conflict> {
    let mut conflicts = Vec::new();
    for Lead { clue, evidence, pages: found } in leads {
        let is_weighty = *evidence <= Evidence::Slug && clue.kind != Kind::Hearsay;
        if is_weighty && !found.contains(&chosen) && !pages.may_mean(&clue.name, chosen) {
            conflicts.push(Conflict {
                name: clue.name.clone(),
                page: found[0],
                file: clue.file.to_owned(),
                is_old_name: clue.kind == Kind::Alias,
            });
        }
    }
    conflicts
}

impl Conflict {
    pub(crate) fn warning(&self, pages: &Pages, thread: &str, chosen: PageIndex) -> Diagnostic {
        let Self { name, page, file, .. } = self;
        let message = format!(
            "thread `{thread}` is shown on {}, although `{name}` names {}",
            pages[chosen].url, pages[*page].url
        );
        let hint =
            format!("settle it with `thread: \"{thread}\"` in the front matter of the right page");
        Diagnostic::warning(message).in_file(file).with_hint(hint)
    }
}
