//! The source pages from which the generator built its pages.
//!
//! A thread is often named after a source file or an id in its front matter, of which the built
//! page's URL may say nothing. So each source is matched to its built page, and lends it its names.

use std::cmp::Reverse;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::purpose::has_list_address;
use super::slots::Occasion;
use super::survey::Survey;
use crate::config::Config;
use crate::model::{Page, date, url};
use crate::site::source_pages;
use crate::sorting::SharedSort;

/// A slug or title that more pages share says nothing about which is meant.
const MAX_NAMESAKES: usize = 200;

/// What speaks for a built page being made from a source, the weightiest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Likeness {
    /// How many of address, slug, title and date agree.
    agreements: u8,
    has_address: bool,
    /// A tag's page can have the slug and the title of a post, but takes no comments.
    takes_comments: bool,
    /// How many folders of the source's path are in the URL.
    shared_folders: usize,
}

/// What a built page's source says about the kind of page that it is.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub text_bytes: usize,
    /// It is an `_index.md`, which Hugo and Zola make a list of.
    pub is_section: bool,
    /// It has loops, so its text is not what was written.
    pub is_template: bool,
}

/// A source page, with its names evened out.
pub(super) struct Source {
    page: Page,
    origin: Origin,
    slugs: [String; 2],
    title: String,
    /// As `2020-01-02`.
    day: Option<String>,
}

/// Gives each built page the names and front matter of its source, where it has one.
pub(super) fn lend_names(
    pages: &mut [Page],
    surveys: &[Survey],
    sources: &[Source],
) -> Vec<Option<Origin>> {
    let mut origins = vec![None; pages.len()];
    let mut pairs = likely_pairs(sources, pages, surveys);
    pairs.order_by_key(|pair| Reverse(pair.likeness));

    let mut settled_sources = HashSet::default();
    let mut settled_pages = HashSet::default();
    for equals in pairs.chunk_by(|a, b| a.likeness == b.likeness) {
        let mut open = equals.to_vec();
        open.retain(|p| !settled_sources.contains(&p.source) && !settled_pages.contains(&p.page));
        let of_source = tally(open.iter().map(|pair| pair.source));
        let of_page = tally(open.iter().map(|pair| pair.page));
        for Pair { source, page, .. } in open {
            // Between equals nothing is guessed: a thread that then fits no page is warned of.
            if of_source[&source] == 1 && of_page[&page] == 1 {
                lend(&sources[source].page, &mut pages[page]);
                origins[page] = Some(sources[source].origin);
            }
            settled_sources.insert(source);
            settled_pages.insert(page);
        }
    }
    origins
}

fn tally(places: impl Iterator<Item = usize>) -> HashMap<usize, usize> {
    let mut counts = HashMap::default();
    for place in places {
        *counts.entry(place).or_default() += 1;
    }
    counts
}

fn lend(source: &Page, built: &mut Page) {
    built.path.clone_from(&source.path);
    built.is_index = source.is_index;
    built.aliases.push(source.id.clone());
    if source.slug != built.slug {
        built.aliases.push(source.slug.clone());
    }
    built.aliases.extend_from_slice(&source.aliases);
    built.aliases.retain(|alias| !alias.is_empty());
    built.thread.clone_from(&source.thread);
    built.date = source.date;
    built.shows_comments = source.shows_comments;
    built.front_matter.clone_from(&source.front_matter);
}

/// Reads the generator's sources, as those that are published and the drafts.
pub(super) fn read_sources(config: &Config) -> (Vec<Source>, Vec<Source>) {
    let pages = source_pages(config).into_par_iter();
    pages
        .map(|page| Source::of(Arc::unwrap_or_clone(page), config))
        .partition(|source| !source.page.is_draft)
}

/// Makes pages of the drafts that nothing was built from, so that their threads wait for them.
pub(super) fn unbuilt(drafts: &[Source], pages: &[Page], surveys: &[Survey]) -> Vec<Page> {
    if drafts.is_empty() {
        return Vec::new();
    }
    let built: HashSet<usize> =
        likely_pairs(drafts, pages, surveys).iter().map(|pair| pair.source).collect();
    let unbuilt = drafts.iter().enumerate().filter(|(place, _)| !built.contains(place));
    unbuilt.map(|(_, draft)| Page { is_unbuilt: true, ..draft.page.clone() }).collect()
}

impl Source {
    fn of(page: Page, config: &Config) -> Self {
        let heading = page.body().lines().find_map(|line| line.strip_prefix("# "));
        let title = page.setting("title").or(heading.map(String::from)).unwrap_or_default();
        Self {
            origin: Origin {
                text_bytes: page.body().trim().len(),
                is_section: url::split_name(&page.path).1.starts_with("_index."),
                is_template: page.is_unbuilt || page.body().contains("endfor"),
            },
            slugs: [url::slug(&page.slug), url::slug(page.stem())],
            title: url::slug(&title),
            day: page.date.map(|date| date::format(date, &config.zone, "Y-m-d")),
            page: Page { source: String::new(), body_start: 0, ..page },
        }
    }
}

#[derive(Clone, Copy)]
struct Pair {
    source: usize,
    page: usize,
    likeness: Likeness,
}

/// Pairs each source with the built pages that have its address, its slug or its title.
fn likely_pairs(sources: &[Source], pages: &[Page], surveys: &[Survey]) -> Vec<Pair> {
    let mut by_name: HashMap<String, Vec<usize>> = HashMap::default();
    for (at, page) in pages.iter().enumerate() {
        for name in [address_key(&page.url), url::slug(&page.slug), url::slug(&page.title)] {
            by_name.entry(name).or_default().push(at);
        }
    }
    by_name.retain(|name, namesakes| !name.is_empty() && namesakes.len() <= MAX_NAMESAKES);

    let mut pairs = Vec::new();
    for (place, source) in sources.iter().enumerate() {
        let address = address_key(&source.page.url);
        let names = source.slugs.iter().chain([&address, &source.title]);
        let candidates: HashSet<usize> =
            names.filter_map(|name| by_name.get(name)).flatten().copied().collect();
        for at in candidates {
            let likeness = likeness(source, &pages[at], &surveys[at]);
            pairs.push(Pair { source: place, page: at, likeness });
        }
    }
    pairs
}

/// Gives an address as it is with or without `.html` and a closing slash.
fn address_key(address: &str) -> String {
    format!("{}/", address.trim_end_matches(".html").trim_end_matches('/').to_lowercase())
}

fn likeness(source: &Source, built: &Page, survey: &Survey) -> Likeness {
    let slug = url::slug(&built.slug);
    let has_address = address_key(&source.page.url) == address_key(&built.url);
    // Many generators make the slug of the title.
    let has_slug = !slug.is_empty() && (source.slugs.contains(&slug) || source.title == slug);
    let has_title = !source.title.is_empty() && source.title == url::slug(&built.title);
    let has_date = source.day.as_ref().is_some_and(|day| {
        let month = day.get(..7).unwrap_or(day);
        survey.head.day.as_ref() == Some(day) || built.url.replace('/', "-").contains(month)
    });

    let folders = url::split_name(&source.page.path).0.split('/');
    let shared =
        folders.filter(|name| !name.is_empty() && built.url.split('/').any(|f| f == *name));
    Likeness {
        agreements: [has_address, has_slug, has_title, has_date].map(u8::from).iter().sum(),
        has_address,
        takes_comments: survey.first_block().is_some_and(|slot| {
            slot.occasion == Occasion::Always || !has_list_address(&survey.file)
        }),
        shared_folders: shared.count(),
    }
}
