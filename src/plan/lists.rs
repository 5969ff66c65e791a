//! The pages that postil adds: home, collections, tags, search and 404. A site's own page at one of their
//! addresses takes the role over.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::{Kind, View};
use crate::blocks::Paging;
use crate::model::{Page, PageIndex, title_of, url, value};
use crate::site::Site;

/// The pages that a page lists.
pub(crate) struct Listing {
    pub pages: Vec<PageIndex>,
    pub paging: Paging,
}

/// Pages without a date follow the others, by `weight` and then by path.
pub(super) fn latest(site: &Site) -> Vec<PageIndex> {
    let is_listed = |page: &Page| {
        !matches!(page.url.as_str(), "/" | "/search/" | "/404.html") && !is_collection_page(page)
    };
    let mut latest: Vec<PageIndex> =
        site.built_pages().filter(|(_, page)| is_listed(page)).map(|(index, _)| index).collect();
    latest.sort_by_cached_key(|&index| {
        let page = &site.threads.pages[index];
        (
            Reverse(page.date),
            page.front_matter.get("weight").and_then(value::integer).unwrap_or(i64::MAX),
        )
    });
    latest
}

fn is_collection_page(page: &Page) -> bool {
    page.is_index && page.collection.as_deref() == Some(page.stem()) && page.date.is_none()
}

/// `C`, `C#` and `C++` are three tags.
pub(crate) fn tag_url(tag: &str) -> String {
    match url::slug(&tag.replace('+', " plus").replace('#', " sharp")) {
        slug if slug.is_empty() || slug.len() > 200 => {
            format!("/tags/{:08x}/", xxh3_64(tag.as_bytes()) as u32)
        }
        slug => format!("/tags/{slug}/"),
    }
}

struct Adder<'a> {
    site: &'a Site,
    views: &'a mut Vec<View>,
    by_url: HashMap<String, usize>,
}

impl Adder<'_> {
    fn add(
        &mut self,
        address: String,
        title: &str,
        kind: Kind,
        collection: Option<&str>,
        pages: Option<Vec<PageIndex>>,
    ) {
        let config = &self.site.config;
        let at = *self.by_url.entry(address).or_insert_with_key(|address| {
            let site = config
                .sites
                .iter()
                .filter(|(_, site)| address.starts_with(&site.url))
                .max_by_key(|(_, site)| site.url.len());
            let page = Page {
                id: if address == "/" { "index" } else { address.trim_matches('/') }.to_owned(),
                title: title.to_owned(),
                url: address.clone(),
                collection: collection.map(String::from),
                site: site.map(|(name, _)| name.clone()),
                file: format!("the page that postil adds at {address}"),
                ..Page::default()
            };
            self.views.push(View::new(Arc::new(page), None, kind));
            self.views.len() - 1
        });
        let size = collection
            .and_then(|name| config.collections.get(name)?.list_size)
            .unwrap_or(config.list_size);
        self.views[at].kind = kind;
        self.views[at].listing =
            pages.map(|pages| Listing { pages, paging: Paging::of_size(size) });
    }
}

pub(super) fn add(site: &Site, latest: &[PageIndex], views: &mut Vec<View>) {
    let (config, pages) = (&site.config, &site.threads.pages);
    let by_url = views.iter().enumerate().map(|(at, view)| (view.page.url.clone(), at)).collect();
    let mut adder = Adder { site, views, by_url };
    let home_of = |page: &Page| {
        page.site.as_ref().and_then(|name| config.sites.get(name)).map_or("/", |site| &site.url)
    };

    let mut homes: BTreeMap<&str, Vec<PageIndex>> = BTreeMap::from([("/", Vec::new())]);
    let mut collections: BTreeMap<(&str, &str), Vec<PageIndex>> = BTreeMap::new();
    let mut tags: BTreeMap<String, (&str, Vec<PageIndex>)> = BTreeMap::new();
    for (index, page) in latest.iter().map(|&index| (index, &pages[index])) {
        homes.entry(home_of(page)).or_default().push(index);
        page.collection
            .iter()
            .for_each(|name| collections.entry((home_of(page), name)).or_default().push(index));
        for tag in &page.tags {
            let (_, tagged) = tags.entry(tag_url(tag)).or_insert((tag, Vec::new()));
            tagged.extend((tagged.last() != Some(&index)).then_some(index));
        }
    }
    for (address, mut listed) in homes {
        // Where every page is on a collection's list, the home page needs only the newest.
        if listed
            .iter()
            .all(|&index| pages[index].collection.is_some() || pages[index].date.is_none())
            && !collections.is_empty()
        {
            let (mut in_collections, alone): (Vec<_>, Vec<_>) =
                listed.iter().partition(|&&index| pages[index].collection.is_some());
            in_collections.truncate(config.list_size);
            listed = if alone.len() > MENU_PAGES {
                [in_collections, alone].concat()
            } else {
                in_collections
            };
        }
        let title = config
            .sites
            .values()
            .find(|site| site.url == address)
            .and_then(|site| site.title.as_ref());
        adder.add(
            address.to_owned(),
            title.unwrap_or(&config.title),
            Kind::Home,
            None,
            Some(listed),
        );
    }
    for ((home, name), listed) in collections {
        let title = config
            .collections
            .get(name)
            .and_then(|known| known.title.clone())
            .unwrap_or_else(|| title_of(name));
        if let Some(address) = url::normalise(&format!("{home}{}/", name.replace('%', "%25")))
            .filter(|address| address != home)
        {
            adder.add(address, &title, Kind::List, Some(name), Some(listed));
        }
    }
    if !tags.is_empty() {
        adder.add("/tags/".to_owned(), "Tags", Kind::Tags, None, None);
    }
    for (address, (tag, listed)) in tags {
        adder.add(address, tag, Kind::List, None, Some(listed));
    }
    if !config.search.indexes.is_empty() {
        let others = config.sites.values().map(|site| site.url.as_str());
        others.chain(["/"]).for_each(|home| {
            adder.add(format!("{home}search/"), "Search", Kind::Search, None, None)
        });
    }
    adder.add("/404.html".to_owned(), "Page not found", Kind::NotFound, None, None);
}

/// Up to so many pages outside any collection are in the theme's menu; more are listed on the home page.
pub(crate) const MENU_PAGES: usize = 5;
