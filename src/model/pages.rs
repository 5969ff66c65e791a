//! All pages of a site, and which of them a thread's name means.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use super::comment::md5_hex;
use super::url::{self, BaseUrl};
use super::{Page, PageIndex};

#[derive(Debug, Default)]
pub(crate) struct Pages {
    list: Vec<Arc<Page>>,
    base: BaseUrl,
    as_written: Names,
    /// Most sites never need these.
    evened: OnceLock<Names>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PageMatch {
    Page(PageIndex),
    Several(Vec<PageIndex>),
    Nothing,
}

/// Each name with the best rank at which any page has it, and those pages.
#[derive(Debug, Default)]
struct Names(HashMap<String, (u8, PageMatch)>);

const SCRIPTS: [&str; 6] = ["php", "asp", "aspx", "cgi", "cfm", "jsp"];
/// Keys of a query that track a visitor, or give another view of one page.
const NOISE: [&str; 15] = [
    "fbclid",
    "gclid",
    "_ga",
    "mc_cid",
    "mc_eid",
    "ref",
    "source",
    "from",
    "PHPSESSID",
    "lang",
    "m",
    "amp",
    "replytocom",
    "cpage",
    "showComment",
];

const THREAD_RANK: u8 = 0;
const DERIVED_RANK: u8 = 6;

impl Names {
    fn add(&mut self, name: String, rank: u8, page: PageIndex) {
        let (best, fit) = self.0.entry(name).or_insert((rank, PageMatch::Page(page)));
        match fit {
            _ if rank > *best => {}
            _ if rank < *best => (*best, *fit) = (rank, PageMatch::Page(page)),
            PageMatch::Page(other) if *other != page => {
                *fit = PageMatch::Several(vec![*other, page])
            }
            PageMatch::Several(others) if others.last() != Some(&page) => others.push(page),
            _ => {}
        }
    }

    fn fit(&self, name: &str) -> Option<PageMatch> {
        self.0.get(name).map(|(_, fit)| fit.clone())
    }
}

/// The names of a page, each with its rank: lower is tried first.
fn names(page: &Page) -> impl Iterator<Item = (u8, &str)> {
    let thread = page.thread.as_deref().map(|thread| (THREAD_RANK, thread));
    let aliases = page.aliases.iter().map(|alias| (3, alias.as_str()));
    let always = [(1, page.id.as_str()), (2, &page.url), (4, page.stem()), (5, &page.slug)];
    thread.into_iter().chain(always).chain(aliases)
}

/// A name without what differs between spellings of one address.
pub(crate) fn match_key(name: &str) -> String {
    let (path, suffix) = url::split_suffix(url::without_host(name.trim()));
    let path = url::decode(path).to_lowercase();
    let is_script = matches!(&*path, "" | "/") || SCRIPTS.contains(&url::split_extension(&path).1);
    let path = match url::split_extension(&path) {
        (stem, "html" | "htm" | "php" | "md") if url::split_name(stem).1 == "index" => {
            url::split_name(stem).0
        }
        (stem, "html" | "htm" | "md" | "markdown") => stem,
        _ => &path,
    };
    match url::slug(&[path, &page_in_suffix(suffix, is_script)].join(" ")) {
        slug if slug.is_empty() => path.trim_matches('/').to_owned(),
        slug => slug,
    }
}

/// A query is noise, but for WordPress's plain links and where one script serves many pages.
fn page_in_suffix(suffix: &str, is_script: bool) -> String {
    let (query, fragment) = suffix.split_once('#').unwrap_or((suffix, ""));
    let pairs = || query.split(['?', '&']).filter_map(|pair| Some((pair.split('=').next()?, pair)));
    if let Some((_, pair)) =
        pairs().find(|(key, _)| matches!(*key, "p" | "page_id" | "attachment_id"))
    {
        return pair.to_owned();
    }
    let telling = pairs()
        .filter(|(key, _)| !key.starts_with("utm_") && !NOISE.contains(key))
        .map(|(_, pair)| pair);
    let route = Some(fragment).filter(|fragment| fragment.starts_with(['!', '/']));
    let mut parts: Vec<&str> = telling.chain(route).filter(|_| is_script).collect();
    parts.sort_unstable();
    parts.join(" ")
}

impl Pages {
    pub(crate) fn new(list: Vec<Arc<Page>>, base: BaseUrl) -> Self {
        let mut as_written = Names::default();
        as_written.0.reserve(list.len() * 3);
        for (position, page) in list.iter().enumerate() {
            let index = PageIndex::at(position);
            names(page).for_each(|(rank, name)| as_written.add(name.to_owned(), rank, index));
        }
        Self { list, base, as_written, evened: OnceLock::new() }
    }

    /// Each page with its index.
    pub(crate) fn indexed(&self) -> impl Iterator<Item = (PageIndex, &Arc<Page>)> {
        self.list.iter().enumerate().map(|(position, page)| (PageIndex::at(position), page))
    }

    fn evened_names(&self) -> &Names {
        self.evened.get_or_init(|| {
            let mut all = Names::default();
            for (index, page) in self.indexed() {
                names(page).for_each(|(rank, name)| all.add(match_key(name), rank, index));
                // Folder names that Staticman set-ups derive from a page.
                all.add(match_key(&page.url.replace('/', "")), DERIVED_RANK, index);
                all.add(md5_hex(&page.path), DERIVED_RANK, index);
                if page.url == "/" {
                    all.add("index".to_owned(), DERIVED_RANK, index);
                }
            }
            all
        })
    }

    /// The page that a name means: first as written, then evened out.
    pub(crate) fn fit(&self, name: &str) -> PageMatch {
        let under_base = || {
            let rooted = format!("/{}", url::without_host(name).trim_start_matches('/'));
            self.base
                .strip(&rooted)
                .filter(|_| !self.base.path.is_empty() && name.contains('/'))
                .map(match_key)
        };
        let by_path = || {
            let path = url::normalise(url::without_host(name)).filter(|_| name.contains('/'))?;
            self.as_written.fit(&path)
        };
        (self.as_written.fit(name))
            .or_else(|| self.evened_names().fit(&under_base()?))
            .or_else(by_path)
            .or_else(|| self.evened_names().fit(&match_key(name)))
            .unwrap_or(PageMatch::Nothing)
    }

    /// The page of a thread that also went by `aliases`. A page that claims one of them by its `thread` key wins.
    pub(crate) fn fit_thread(&self, thread: &str, aliases: &[String]) -> PageMatch {
        let claimed = |name: &str| match self.as_written.0.get(name) {
            Some((THREAD_RANK, PageMatch::Page(page))) => Some(PageMatch::Page(*page)),
            _ => None,
        };
        if let Some(fit) =
            std::iter::once(thread).chain(aliases.iter().map(String::as_str)).find_map(claimed)
        {
            return fit;
        }
        // The thread `blog/gone` is that of a page that is gone, and not of the section's own page.
        let by_alias = |alias: &String| match self.fit(alias) {
            PageMatch::Page(page)
                if url::split_name(thread).0 == alias && self.is_section(page) =>
            {
                None
            }
            PageMatch::Page(page) => Some(PageMatch::Page(page)),
            _ => None,
        };
        match self.fit(thread) {
            fit @ PageMatch::Page(_) => fit,
            own => aliases.iter().find_map(by_alias).unwrap_or(own),
        }
    }

    fn is_section(&self, index: PageIndex) -> bool {
        let page = &self[index];
        let is_below = |other: &Arc<Page>| {
            other.url.len() > page.url.len() && other.url.starts_with(&page.url)
        };
        page.is_index && (page.path.contains("_index.") || self.list.iter().any(is_below))
    }

    /// Up to three pages whose address is most like `name`.
    pub(crate) fn nearest(&self, name: &str) -> Vec<&Page> {
        fn pairs(text: &str) -> impl Iterator<Item = usize> {
            text.as_bytes()
                .windows(2)
                .map(|pair| usize::from(pair[0] & 63) * 64 + usize::from(pair[1] & 63))
        }
        const SHORTLIST: usize = 8;
        let name = crate::diagnostic::shortened(&match_key(name), 200);
        let mut wanted = [false; 64 * 64];
        pairs(&name).for_each(|pair| wanted[pair] = true);
        let likeness = |text: &str| {
            1000 * pairs(text).filter(|&pair| wanted[pair]).count() / (text.len() + name.len() + 1)
        };
        let mut ranked: Vec<_> = (self.list.iter().enumerate())
            .map(|(index, page)| {
                (std::cmp::Reverse(likeness(&page.slug).max(likeness(&page.url))), index)
            })
            .collect();
        if ranked.len() > SHORTLIST {
            ranked.select_nth_unstable(SHORTLIST);
            ranked.truncate(SHORTLIST);
        }
        // Shared pairs of letters are quick to count, but miss a slip in a short name.
        for (likeness, index) in &mut ranked {
            likeness.0 += (200.0
                * strsim::normalized_damerau_levenshtein(&name, &self.list[*index].slug))
                as usize;
        }
        ranked.sort_unstable();
        ranked.into_iter().take(3).map(|(_, index)| &*self.list[index]).collect()
    }

    /// Says which pages come into question for a name that fits none, or several.
    pub(crate) fn candidates(&self, name: &str, fit: &PageMatch) -> String {
        let describe = |pages: Vec<&Page>| {
            pages
                .iter()
                .map(|page| format!("{} ({})", page.url, page.file))
                .collect::<Vec<_>>()
                .join(", ")
        };
        match fit {
            PageMatch::Several(pages) => {
                format!(
                    "it fits {}",
                    describe(pages.iter().take(5).map(|&at| &*self[at]).collect())
                )
            }
            _ if self.list.is_empty() => "the site has no pages".to_owned(),
            _ => format!("nearest pages: {}", describe(self.nearest(name))),
        }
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
