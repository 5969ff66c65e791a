//! The pages that postil adds: home, collections, tags, search and 404.
//!
//! A site's own page at one of their addresses takes the role over.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::{Kind, Listing, View, ViewIndex};
use crate::blocks::Paging;
use crate::config::Config;
use crate::language::Strings;
use crate::model::{Page, PageIndex, title_of, url, value};
use crate::site::Site;

/// Up to so many pages outside any collection are in the theme's menu; more are listed on the home
/// page.
pub(crate) const MENU_PAGES: usize = 5;

/// The pages that lists show, newest first.
///
/// Those without a date follow the others, by `weight` and then by path.
pub(super) fn latest(site: &Site) -> Vec<PageIndex> {
    let mut latest: Vec<PageIndex> =
        site.built_pages().filter(|(_, page)| is_listed(page)).map(|(index, _)| index).collect();
    latest.sort_by_cached_key(|&index| {
        let page = &site.threads.pages[index];
        let weight = page.front_matter.get("weight").and_then(value::integer);
        (Reverse(page.date), weight.unwrap_or(i64::MAX))
    });
    latest
}

fn is_listed(page: &Page) -> bool {
    let is_collection_page =
        page.is_index && page.collection.as_deref() == Some(page.stem()) && page.date.is_none();
    !is_collection_page && !matches!(page.url.as_str(), "/" | "/search/" | "/404.html")
}

/// The address of a tag's list. `C`, `C#` and `C++` are three tags.
pub(crate) fn tag_url(tag: &str) -> String {
    let slug = url::slug(&tag.replace('+', " plus").replace('#', " sharp"));
    if slug.is_empty() || slug.len() > 200 {
        return format!("/tags/{:08x}/", xxh3_64(tag.as_bytes()) as u32);
    }
    format!("/tags/{slug}/")
}

/// Adds the views of all these pages.
pub(super) fn add(site: &Site, latest: &[PageIndex], views: &mut Vec<View>) {
    let config = &site.config;
    let lists = Lists::of(site, latest);
    let mut added = lists.homes(site);
    added.extend(lists.collections(config));
    added.extend(lists.tags());
    if !config.search.indexes.is_empty() {
        for home in config.sites.values().map(|language| language.url.as_str()).chain(["/"]) {
            added.push(Added::untitled(format!("{home}search/"), Kind::Search));
        }
    }
    added.push(Added::untitled("/404.html".to_owned(), Kind::NotFound));

    let mut taken: HashMap<&str, Option<ViewIndex>> =
        added.iter().map(|one| (one.address.as_str(), None)).collect();
    for view in views.iter() {
        if let Some(slot) = taken.get_mut(view.page.url.as_str()) {
            *slot = Some(view.id);
        }
    }
    for one in &added {
        let slot = taken.entry(&one.address).or_default();
        let index = *slot.get_or_insert_with(|| View::add(views, Arc::new(one.page(config)), None));
        let view = &mut views[index.position()];
        view.kind = one.kind;
        view.listing = one.listing(config);
    }
}

/// A page that postil adds.
struct Added<'a> {
    address: String,
    title: String,
    kind: Kind,
    collection: Option<&'a str>,
    pages: Option<Vec<PageIndex>>,
}

impl Added<'_> {
    fn new(address: String, title: &str, kind: Kind) -> Self {
        Self { address, title: title.to_owned(), kind, collection: None, pages: None }
    }

    /// A page whose title is its language's word for its kind.
    fn untitled(address: String, kind: Kind) -> Self {
        Self::new(address, "", kind)
    }

    fn title_in(&self, strings: &Strings) -> String {
        let title = match self.kind {
            Kind::Search => strings.text("search"),
            Kind::NotFound => strings.text("not_found"),
            Kind::Tags => strings.text("tags"),
            Kind::Page | Kind::Home | Kind::List => &self.title,
        };
        title.to_owned()
    }

    fn page(&self, config: &Config) -> Page {
        let address = &self.address;
        let language = config
            .sites
            .iter()
            .filter(|(_, language)| address.starts_with(&language.url))
            .max_by_key(|(_, language)| language.url.len());
        let tag = language.map_or(&config.language, |(_, language)| &language.tag);
        Page {
            id: if address == "/" { "index" } else { address.trim_matches('/') }.to_owned(),
            title: self.title_in(config.languages.of(tag)),
            url: address.clone(),
            collection: self.collection.map(String::from),
            site: language.map(|(name, _)| name.clone()),
            file: format!("the page that postil adds at {address}"),
            ..Page::default()
        }
    }

    fn listing(&self, config: &Config) -> Option<Listing> {
        let own_size = self.collection.and_then(|name| config.collections.get(name)?.list_size);
        let paging = Paging::of_size(own_size.unwrap_or(config.list_size));
        Some(Listing { pages: self.pages.clone()?, paging })
    }
}

/// The pages of each list, newest first.
#[derive(Default)]
struct Lists<'a> {
    /// By the address of the home page.
    by_home: BTreeMap<&'a str, Vec<PageIndex>>,
    /// By that and the name of the collection.
    by_collection: BTreeMap<(&'a str, &'a str), Vec<PageIndex>>,
    /// By the tag's address, with the first of its spellings.
    by_tag: BTreeMap<String, (&'a str, Vec<PageIndex>)>,
}

impl<'a> Lists<'a> {
    fn of(site: &'a Site, latest: &[PageIndex]) -> Self {
        let mut lists = Self::default();
        lists.by_home.insert("/", Vec::new());
        let mut tag_urls: HashMap<&str, String> = HashMap::default();
        for &index in latest {
            let page = &site.threads.pages[index];
            let language = page.site.as_ref().and_then(|name| site.config.sites.get(name));
            let home = language.map_or("/", |language| &language.url);
            lists.by_home.entry(home).or_default().push(index);
            if let Some(collection) = &page.collection {
                lists.by_collection.entry((home, collection)).or_default().push(index);
            }
            for tag in &page.tags {
                let address = tag_urls.entry(tag).or_insert_with(|| tag_url(tag));
                let (_, tagged) = lists.by_tag.entry(address.clone()).or_insert((tag, Vec::new()));
                if tagged.last() != Some(&index) {
                    tagged.push(index);
                }
            }
        }
        lists
    }

    fn homes(&self, site: &Site) -> Vec<Added<'a>> {
        let config = &site.config;
        let mut homes = Vec::new();
        for (&address, pages) in &self.by_home {
            let language = config.sites.values().find(|language| language.url == address);
            let title = language.and_then(|language| language.title.as_ref());
            let home = Added::new(address.to_owned(), title.unwrap_or(&config.title), Kind::Home);
            homes.push(Added { pages: Some(self.on_home_page(site, pages)), ..home });
        }
        homes
    }

    /// Where every dated page is on a collection's list, the home page needs only the newest.
    fn on_home_page(&self, site: &Site, listed: &[PageIndex]) -> Vec<PageIndex> {
        let pages = &site.threads.pages;
        let (mut in_collections, alone): (Vec<PageIndex>, Vec<PageIndex>) =
            listed.iter().partition(|&&index| pages[index].collection.is_some());
        if self.by_collection.is_empty() || alone.iter().any(|&index| pages[index].date.is_some()) {
            return listed.to_vec();
        }
        in_collections.truncate(site.config.list_size);
        if alone.len() > MENU_PAGES {
            in_collections.extend(alone);
        }
        in_collections
    }

    fn collections(&self, config: &Config) -> Vec<Added<'a>> {
        let mut lists = Vec::new();
        for (&(home, name), pages) in &self.by_collection {
            let address = url::normalise(&format!("{home}{}/", name.replace('%', "%25")));
            let Some(address) = address.filter(|address| address != home) else { continue };
            let title = config.collections.get(name).and_then(|known| known.title.clone());
            lists.push(Added {
                address,
                title: title.unwrap_or_else(|| title_of(name)),
                kind: Kind::List,
                collection: Some(name),
                pages: Some(pages.clone()),
            });
        }
        lists
    }

    fn tags(&self) -> Vec<Added<'a>> {
        if self.by_tag.is_empty() {
            return Vec::new();
        }
        let mut lists = vec![Added::untitled("/tags/".to_owned(), Kind::Tags)];
        for (address, (tag, pages)) in &self.by_tag {
            let list = Added::new(address.clone(), tag, Kind::List);
            lists.push(Added { pages: Some(pages.clone()), ..list });
        }
        lists
    }
}
