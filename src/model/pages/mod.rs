//! All pages of a site, and which of them a name means.
//!
//! [`Pages::fit`] answers by a page's own names. [`Pages::identify`] also tries front matter and
//! titles, and says how strong the `evidence` is.

mod evidence;
mod match_key;
mod names;
mod nearest;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

pub(crate) use evidence::Evidence;
use foldhash::HashSet;
pub(crate) use match_key::match_key;
use names::{Named, Names, Rank};

use super::url::{self, BaseUrl};
use super::{Page, PageIndex};
use crate::locked;

#[derive(Debug, Default)]
pub(crate) struct Pages {
    list: Vec<Arc<Page>>,
    base: BaseUrl,
    tables: Arc<Tables>,
    by_title: OnceLock<Names>,
}

/// The pages by each kind of name but their titles, which change more often.
#[derive(Debug, Default)]
struct Tables {
    edition: u64,
    as_written: Names,
    // Most sites never need these.
    evened: OnceLock<Names>,
    in_front_matter: OnceLock<Names>,
    /// The slugs of the titles that were looked for.
    asked_titles: Mutex<HashSet<String>>,
}

/// The pages that a name fits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PageMatch {
    Page(PageIndex),
    Several(Vec<PageIndex>),
    Nothing,
}

impl PageMatch {
    pub(crate) fn of(pages: Vec<PageIndex>) -> Self {
        match pages[..] {
            [] => Self::Nothing,
            [page] => Self::Page(page),
            _ => Self::Several(pages),
        }
    }

    pub(crate) fn page(&self) -> Option<PageIndex> {
        match self {
            Self::Page(page) => Some(*page),
            _ => None,
        }
    }
}

impl Pages {
    pub(crate) fn new(list: Vec<Arc<Page>>, base: BaseUrl) -> Self {
        static NEXT_EDITION: AtomicU64 = AtomicU64::new(1);
        let edition = NEXT_EDITION.fetch_add(1, Ordering::Relaxed);

        let mut pages = Self { list, base, ..Self::default() };
        let as_written = Names::as_written(pages.borrowed());
        pages.tables = Arc::new(Tables { edition, as_written, ..Tables::default() });
        pages
    }

    /// The pages of `list`, for the same site.
    ///
    /// They share these pages' tables if no name has changed that may have been looked for.
    pub(crate) fn renewed(&self, list: Vec<Arc<Page>>, base: BaseUrl) -> Self {
        let is_alike = |(old, new)| Arc::ptr_eq(old, new) || self.answers_alike(old, new);
        if self.list.len() == list.len() && self.list.iter().zip(&list).all(is_alike) {
            return Self {
                list,
                base,
                tables: Arc::clone(&self.tables),
                by_title: OnceLock::new(),
            };
        }
        Self::new(list, base)
    }

    /// Whether each name that may have been looked for means a page before and after an edit.
    fn answers_alike(&self, old: &Page, new: &Page) -> bool {
        let was_asked = |title: &str| locked(&self.tables.asked_titles).contains(&url::slug(title));
        let title_matters =
            old.title != new.title && (was_asked(&old.title) || was_asked(&new.title));
        !title_matters && names::are_alike(old, new)
    }

    /// Two lists of pages share this only if each name that was looked for means the same in both.
    pub(crate) fn edition(&self) -> u64 {
        self.tables.edition
    }

    /// Each page with its index.
    pub(crate) fn indexed(&self) -> impl Iterator<Item = (PageIndex, &Arc<Page>)> {
        self.list.iter().enumerate().map(|(position, page)| (PageIndex::at(position), page))
    }

    fn borrowed(&self) -> impl Iterator<Item = (PageIndex, &Page)> {
        self.indexed().map(|(index, page)| (index, &**page))
    }

    /// The page that has a name as its own: first as written, then evened out.
    pub(crate) fn fit(&self, name: &str) -> PageMatch {
        PageMatch::of(self.by_own_name(name).map(Named::best).unwrap_or_default())
    }

    /// The page whose form posts under this name, which is its `thread` or its id.
    pub(crate) fn posting_as(&self, name: &str) -> Option<PageIndex> {
        let named = self.tables.as_written.get(name).filter(|named| named.rank <= Rank::Id)?;
        PageMatch::of(named.best()).page()
    }

    /// The pages that a name means on any evidence, and how strong that is.
    pub(crate) fn identify(&self, name: &str) -> Option<(Evidence, Vec<PageIndex>)> {
        let own = self.by_own_name(name).map(|named| (self.evidence(name, named), named));
        if let Some((evidence, named)) = own.filter(|(evidence, _)| *evidence < Evidence::SameId) {
            return Some((evidence, named.best()));
        }
        let other = self.by_front_matter(name).map(|named| (self.evidence(name, named), named));
        match own.into_iter().chain(other).min_by_key(|(evidence, _)| *evidence) {
            Some((evidence, named)) => Some((evidence, named.best())),
            None => self.titled(name).map(|pages| (Evidence::Title, pages)),
        }
    }

    /// The pages that have this title.
    pub(crate) fn titled(&self, title: &str) -> Option<Vec<PageIndex>> {
        self.by_title(title).map(Named::best)
    }

    /// Whether a name is any of a page's, even one that another page has more right to.
    pub(crate) fn may_mean(&self, name: &str, page: PageIndex) -> bool {
        let includes = |named: Option<&Named>| named.is_some_and(|named| named.includes(page));
        includes(self.by_own_name(name))
            || includes(self.evened().get(&match_key(name)))
            || includes(self.by_front_matter(name))
            || includes(self.by_title(name))
    }

    /// Whether a page stands for a folder that has other pages in it.
    pub(crate) fn is_section(&self, index: PageIndex) -> bool {
        let page = &self[index];
        let is_below = |other: &Arc<Page>| {
            other.url.len() > page.url.len() && other.url.starts_with(&page.url)
        };
        page.is_index && (page.path.contains("_index.") || self.list.iter().any(is_below))
    }

    fn evened(&self) -> &Names {
        self.tables.evened.get_or_init(|| Names::evened(self.borrowed()))
    }

    fn by_own_name(&self, name: &str) -> Option<&Named> {
        if let Some(named) = self.tables.as_written.get(name) {
            return Some(named);
        }
        if name.contains('/')
            && let Some(named) = self.by_path(url::without_host(name))
        {
            return Some(named);
        }
        let by_date = || self.evened().get(&match_key::dated_key_of_link(name)?);
        self.evened().get(&match_key(name)).or_else(by_date)
    }

    /// Tries a path without the sub-path of `base_url`, and then as a page's URL.
    fn by_path(&self, path: &str) -> Option<&Named> {
        let rooted = format!("/{}", path.trim_start_matches('/'));
        if !self.base.path.is_empty()
            && let Some(below) = self.base.strip(&rooted)
            && let Some(named) = self.evened().get(&match_key(below))
        {
            return Some(named);
        }
        self.tables.as_written.get(&url::normalise(path)?)
    }

    fn by_front_matter(&self, name: &str) -> Option<&Named> {
        self.tables
            .in_front_matter
            .get_or_init(|| Names::in_front_matter(self.borrowed()))
            .get(name)
    }

    /// A title may have the site's name after it, as that of a browser's tab does.
    fn by_title(&self, title: &str) -> Option<&Named> {
        let titles = self.by_title.get_or_init(|| Names::by_title(self.borrowed()));
        let shorter = [" | ", " - ", " – ", " — ", " · "].map(|sign| title.rsplit_once(sign));
        let shorter = shorter.into_iter().flatten().map(|(title, _)| title);
        [title].into_iter().chain(shorter).find_map(|title| {
            let slug = url::slug(title);
            let named = titles.get(&slug);
            locked(&self.tables.asked_titles).insert(slug);
            named
        })
    }
}

impl std::ops::Index<PageIndex> for Pages {
    type Output = Arc<Page>;

    fn index(&self, index: PageIndex) -> &Arc<Page> {
        &self.list[index.position()]
    }
}

impl std::ops::Deref for Pages {
    type Target = [Arc<Page>];

    fn deref(&self) -> &Self::Target {
        &self.list
    }
}
