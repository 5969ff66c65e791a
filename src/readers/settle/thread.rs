//! Giving each comment the page that a key of its own names, where its file or folder names none.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::parents::take_next_best;
use super::values::counts_something;
use super::{Guess, Settling, columns, is_open, thread_of};
use crate::model::keys::THREAD_ALIASES;
use crate::model::{Comment, Field, PageIndex, PageMatch, ThreadSource, page_key_rank, url, value};
use crate::sorting::SharedSort;

/// Where the comments of one group say which page they are on.
#[derive(Clone, PartialEq)]
enum PageKey {
    /// A key that is named for that, such as `slug`.
    Named(String),
    Unknown(String),
    /// The key that usually has the author's site.
    Url,
    /// The key that usually has the parent.
    Parent,
}

impl PageKey {
    fn value_in(&self, comment: &Comment) -> Option<String> {
        match self {
            Self::Named(key) | Self::Unknown(key) => value::filled(comment.property(key)?),
            Self::Url => comment.url.clone(),
            Self::Parent => comment.parent.clone(),
        }
    }

    fn name(&self) -> &str {
        match self {
            Self::Named(key) | Self::Unknown(key) => key,
            Self::Url => Field::Url.name(),
            Self::Parent => Field::Parent.name(),
        }
    }
}

/// How well a key's values name pages.
struct Score {
    key: PageKey,
    /// How many comments have a value that names one page.
    hits: usize,
    pages: HashSet<PageIndex>,
    /// Whether all its values are paths, which shows their kind even where no page is known.
    holds_paths: bool,
}

/// The value of the best key that is named for a comment's page.
pub(in crate::readers) fn page_in_keys(comment: &Comment) -> Option<String> {
    let keys = comment
        .properties
        .iter()
        .filter_map(|(key, held)| Some((page_key_rank(key)?, value::filled(held)?)));
    keys.min().map(|(_, page)| page)
}

impl Settling<'_> {
    pub(super) fn find_threads(&mut self) {
        for group in self.doubtful_groups() {
            if let Some(key) = self.page_key_of(&group) {
                self.regroup(&group, &key);
            }
        }
    }

    /// The comments that only their file or folder holds together, and that may name other pages.
    fn doubtful_groups(&self) -> Vec<Group> {
        let unstated = self.positions(&|comment| {
            is_open(comment) && comment.origin.thread_source != ThreadSource::Key
        });

        // A loose file's name is its own id more often than a page, so all those are judged as one.
        let mut loose =
            Group { source: ThreadSource::LooseFile, fits: false, positions: Vec::new() };
        let mut groups = Vec::new();
        for positions in self.grouped(&unstated, thread_of) {
            let first = &self.gathered.comments[positions[0]];
            let fits = self.page_named(&first.thread).is_some();
            let group = Group { source: first.origin.thread_source, fits, positions };
            match group.source {
                ThreadSource::LooseFile => loose.positions.extend(group.positions),
                ThreadSource::Folder if group.fits => {}
                _ => groups.push(group),
            }
        }
        groups.push(loose);
        groups
    }

    fn page_named(&self, name: &str) -> Option<PageIndex> {
        PageMatch::of(self.pages.identify(name)?.1).page()
    }

    /// The key by which a group's comments belong to their pages, if its own name will not do.
    fn page_key_of(&mut self, group: &Group) -> Option<PageKey> {
        let mut scores: Vec<Score> =
            self.candidates(group).into_iter().map(|key| self.score(key, group)).collect();
        scores.retain(|score| group.is_convinced_by(score));
        let best = scores.iter().map(|score| score.hits).max()?;
        scores.retain(|score| score.hits == best);
        // Of keys that do equally well, a path says more than a title.
        scores.order_by_key(|score| !matches!(score.key, PageKey::Named(_)) && !score.holds_paths);

        let first = scores.first()?;
        let agrees =
            |score: &Score| score.pages == first.pages && (best > 0 || score.key == first.key);
        if !matches!(first.key, PageKey::Named(_)) && !scores.iter().all(agrees) {
            let keys: Vec<String> =
                scores.iter().map(|score| score.key.name().to_owned()).collect();
            self.ask(&keys, &group.positions, Field::Thread);
            return None;
        }
        Some(scores.swap_remove(0).key)
    }

    /// The keys that may name the page, those that are named for it first.
    fn candidates(&self, group: &Group) -> Vec<PageKey> {
        let columns = columns(&self.gathered.comments, &group.positions, self.reader.names);
        let mut keys: Vec<&str> = columns.iter().map(|column| column.key).collect();
        keys.order_by_key(|key| page_key_rank(key).unwrap_or(usize::MAX));

        let mut candidates = Vec::new();
        for key in keys {
            if page_key_rank(key).is_some() {
                candidates.push(PageKey::Named(key.to_owned()));
            } else if !group.fits && !counts_something(key) {
                candidates.push(PageKey::Unknown(key.to_owned()));
            }
        }
        for (key, field) in [(PageKey::Url, Field::Url), (PageKey::Parent, Field::Parent)] {
            if !group.fits && self.reader.names.own_keys(field).next().is_none() {
                candidates.push(key);
            }
        }
        candidates
    }

    fn score(&self, key: PageKey, group: &Group) -> Score {
        let mut score = Score { hits: 0, pages: HashSet::default(), holds_paths: true, key };
        let mut known: HashMap<String, Option<PageIndex>> = HashMap::default();
        for &position in &group.positions {
            let comment = &self.gathered.comments[position];
            let Some(name) = score.key.value_in(comment) else {
                score.holds_paths &= comment.parent.is_some();
                continue;
            };
            score.holds_paths &=
                name.starts_with('/') && !name.starts_with("//") && !is_picture(&name);

            // An author's bare site would fit the home page, and a parent's number some page's id.
            let is_site = name.contains("://") && url::without_host(&name).len() < 2;
            let is_number =
                score.key == PageKey::Parent && name.bytes().all(|byte| byte.is_ascii_digit());
            if (is_site || is_number) && !matches!(score.key, PageKey::Named(_)) {
                continue;
            }
            if let Some(page) = *known.entry(name).or_insert_with_key(|name| self.page_named(name))
            {
                score.hits += 1;
                score.pages.insert(page);
            }
        }
        score.holds_paths &= !known.is_empty();
        score
    }

    fn regroup(&mut self, group: &Group, key: &PageKey) {
        // A reply need not repeat its parent's page.
        let mut threads_by_id: HashMap<String, String> = HashMap::default();
        for &position in &group.positions {
            let comment = Arc::make_mut(&mut self.gathered.comments[position]);
            let of_parent =
                comment.parent.as_ref().and_then(|parent| threads_by_id.get(parent)).cloned();
            let own = key.value_in(comment);
            let thread = if *key == PageKey::Parent { of_parent.clone().or(own) } else { own };
            let Some(thread) = thread.or_else(|| page_in_keys(comment)).or(of_parent) else {
                continue;
            };
            threads_by_id.insert(comment.id.clone(), thread.clone());

            comment.origin.rare_mut().filed_under =
                Some(std::mem::replace(&mut comment.thread, thread));
            comment.origin.thread_source = ThreadSource::Key;
            comment.take_property(THREAD_ALIASES);
            if let PageKey::Unknown(key) = key {
                comment.origin.rare_mut().guessed.push((key.clone(), Field::Thread));
            } else if *key == PageKey::Url {
                take_next_best(comment, Field::Url, self.reader.names);
            }
        }
        if !matches!(key, PageKey::Named(_)) {
            let reason = "its values name pages";
            self.announce(Guess { key: key.name().to_owned(), field: Field::Thread, reason });
        } else if self.gathered.guesses.iter().all(|guess| guess.key != key.name()) {
            let reason = "the file or folder names no one page";
            self.gathered.guesses.push(Guess {
                key: key.name().to_owned(),
                field: Field::Thread,
                reason,
            });
        }
    }
}

fn is_picture(path: &str) -> bool {
    matches!(url::split_extension(path).1, "png" | "jpg" | "jpeg" | "gif" | "webp" | "svg")
}

/// Comments that have one thread only because they lie together.
struct Group {
    source: ThreadSource,
    /// Whether the name of that thread fits one page.
    fits: bool,
    positions: Vec<usize>,
}

impl Group {
    /// Whether a key is to overrule the group's own name.
    fn is_convinced_by(&self, score: &Score) -> bool {
        let is_folder = self.source == ThreadSource::Folder;
        match score.key {
            // Where the keys agree on one page, placement finds that without renaming the thread.
            PageKey::Named(_) if self.fits || is_folder => score.pages.len() > 1,
            PageKey::Named(_) => true,
            _ => {
                (score.hits > 0 && score.hits * 2 >= self.positions.len())
                    || (score.holds_paths && !is_folder)
            }
        }
    }
}
