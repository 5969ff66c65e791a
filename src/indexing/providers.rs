//! What each entry of `searchables` provides.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use rayon::prelude::*;

use super::item::{Item, Kind, Source};
use super::sections;
use crate::config::IndexConfig;
use crate::diagnostic::Result;
use crate::formats::SettingError;
use crate::markup::{Rules, Splitting, safe_author_url};
use crate::model::{Map, Page, PageIndex, Value, url, value};
use crate::plan::{self, tag_url};
use crate::render::{Asset, Renderer};

/// In place of a name: every collection, form or folder.
const ANY: &str = "*";

#[derive(Clone, Copy, PartialEq)]
enum Searchable {
    All,
    Collection,
    Docs,
    Sections,
    Comments,
    Taxonomy,
    Users,
    Assets,
    Form,
}

/// By the word before the colon. The last three are older spellings from Statamic.
const SEARCHABLES: [(&str, Searchable); 12] = [
    ("all", Searchable::All),
    ("collection", Searchable::Collection),
    ("docs", Searchable::Docs),
    ("sections", Searchable::Sections),
    ("comments", Searchable::Comments),
    ("taxonomy", Searchable::Taxonomy),
    ("users", Searchable::Users),
    ("assets", Searchable::Assets),
    ("form", Searchable::Form),
    ("content", Searchable::All),
    ("collections", Searchable::Collection),
    ("forms", Searchable::Form),
];

/// Splits `collection:blog` into what it provides and the name.
fn parse(entry: &str) -> Option<(Searchable, &str)> {
    let (word, name) = entry.split_once(':').unwrap_or((entry, ANY));
    let (_, searchable) = SEARCHABLES.into_iter().find(|(known, _)| *known == word)?;
    Some((searchable, name))
}

/// Says whether an index is meant to hold pages.
pub(crate) fn holds_pages(index: &IndexConfig) -> bool {
    use Searchable::{All, Collection, Docs, Sections};
    let mut searchables = index.searchables.iter().filter_map(|entry| parse(entry));
    searchables.any(|(searchable, _)| matches!(searchable, All | Collection | Docs | Sections))
}

pub(super) struct Provider<'a> {
    pub renderer: &'a Renderer,
    pub config: &'a IndexConfig,
    pub with_drafts: bool,
}

impl<'a> Provider<'a> {
    /// Gives the items of one entry of `searchables`. A script's wins over a built-in one.
    pub(super) fn items(&self, entry: &str) -> Result<Vec<Item<'a>>, SettingError> {
        let custom = &self.renderer.site().hooks.searchables;
        if let Some(name) = self.custom_name(entry) {
            let tables = custom[name].items()?;
            return Ok(tables.into_iter().map(|table| self.custom_item(table)).collect());
        }
        let Some((searchable, name)) = parse(entry) else {
            let built_in = SEARCHABLES.into_iter().map(|(word, _)| word);
            let known = built_in.chain(custom.keys().map(String::as_str));
            return Err(SettingError::unknown("searchable", entry, known));
        };

        Ok(match searchable {
            Searchable::All => {
                let mut items = Vec::new();
                for part in ["collection", "taxonomy", "assets", "users", "comments"] {
                    items.extend(self.items(part)?);
                }
                items
            }
            Searchable::Collection => self.whole_pages(name),
            Searchable::Docs => self.sections(name, Rules::DocumentationSearch)?,
            Searchable::Sections => self.sections(name, Rules::Reader)?,
            Searchable::Comments => self.comments(name),
            Searchable::Taxonomy => self.terms(if name == ANY { "tags" } else { name }),
            Searchable::Users => self.users(),
            Searchable::Assets => self.assets(name),
            Searchable::Form => self.submissions(name),
        })
    }

    /// Gives the name under which a script provides an entry, if one does.
    fn custom_name<'e>(&self, entry: &'e str) -> Option<&'e str> {
        let word = entry.split(':').next()?;
        let custom = &self.renderer.site().hooks.searchables;
        [entry, word].into_iter().find(|name| custom.contains_key(*name))
    }

    /// Finds fault with an entry that names a collection or a form which the site does not have.
    pub(super) fn misspelling_in(&self, entry: &str) -> Option<SettingError> {
        let (searchable, name) = parse(entry)?;
        if name == ANY || self.custom_name(entry).is_some() {
            return None;
        }
        let threads = &self.renderer.site().threads;
        let (noun, known): (_, BTreeSet<&str>) = match searchable {
            Searchable::Form => ("form", threads.forms().keys().map(String::as_str).collect()),
            Searchable::Collection
            | Searchable::Docs
            | Searchable::Sections
            | Searchable::Comments => {
                let collections =
                    threads.pages.iter().filter_map(|page| page.collection.as_deref());
                ("collection", collections.collect())
            }
            _ => return None,
        };
        if known.contains(name) { None } else { Some(SettingError::unknown(noun, name, known)) }
    }

    fn link(&self, address: &str) -> String {
        self.renderer.config().base.link(address)
    }

    /// Gives the pages of a collection that belong into this index.
    fn pages(&self, collection: &str) -> Vec<(PageIndex, &'a Page)> {
        let pages = self.renderer.site().threads.pages.indexed();
        let pages = pages.map(|(index, page)| (index, &**page));
        pages.filter(|&(index, page)| self.takes(index, page, collection)).collect()
    }

    fn takes(&self, index: PageIndex, page: &Page, collection: &str) -> bool {
        let is_content = match self.renderer.plan().view_of(index) {
            Some(view) => !matches!(view.kind, plan::Kind::Search | plan::Kind::NotFound),
            None => self.with_drafts && !page.is_unbuilt,
        };
        let is_in_language =
            self.config.site.is_none() || page.site.is_none() || page.site == self.config.site;
        is_content
            && is_in_language
            && (collection == ANY || page.collection.as_deref() == Some(collection))
            && page.front_matter.get("search").and_then(value::flag) != Some(false)
    }

    fn whole_pages(&self, collection: &str) -> Vec<Item<'a>> {
        let items = self.pages(collection).into_iter().map(|(index, page)| Item {
            id: page.id.clone(),
            url: Some(self.link(&page.url)),
            kind: Kind::Page,
            page: Some(page),
            source: Source::Page(index),
        });
        items.collect()
    }

    fn sections(&self, collection: &str, rules: Rules) -> Result<Vec<Item<'a>>> {
        let splitting = Splitting { rules, ..self.config.splitting.clone() };
        let pages = self.pages(collection).into_par_iter();
        let by_page: Vec<_> =
            pages.map(|(index, _)| sections::items(self.renderer, index, &splitting)).collect();

        let mut items = Vec::new();
        for of_page in by_page {
            items.extend(of_page?);
        }
        Ok(items)
    }

    /// Gives the comments that the pages of a collection show to everybody.
    fn comments(&self, collection: &str) -> Vec<Item<'a>> {
        let plan = self.renderer.plan();
        let threads = &plan.site.threads;
        let pages: HashMap<PageIndex, &Page> = self.pages(collection).into_iter().collect();
        let mut shown = Vec::new();
        for comment in threads.all_comments().filter(|&comment| plan.is_public(comment)) {
            if let Some(&page) = plan.showing_page(comment).and_then(|index| pages.get(&index)) {
                shown.push((comment, page));
            }
        }
        // A new comment then comes last, and renumbers no other.
        shown.sort_by_cached_key(|(comment, _)| threads.comment(*comment).date);

        let items = shown.into_par_iter().map(|(comment, page)| Item {
            id: format!("{}#comment-{}", page.id, plan.anchor(comment)),
            url: plan.permalink(comment),
            kind: Kind::Comment,
            page: Some(page),
            source: Source::Comment(comment),
        });
        items.collect()
    }

    fn submissions(&self, form: &str) -> Vec<Item<'a>> {
        let threads = &self.renderer.site().threads;
        let mut items = Vec::new();
        for (name, &discussion) in threads.forms() {
            if form != ANY && name != form {
                continue;
            }
            items.extend(threads.comments_of(discussion).map(|submission| Item {
                id: format!("form:{}", threads.comment(submission).address()),
                url: None,
                kind: Kind::Submission,
                page: None,
                source: Source::Comment(submission),
            }));
        }
        items
    }

    fn terms(&self, taxonomy: &str) -> Vec<Item<'a>> {
        let mut titles = BTreeMap::new();
        for (_, page) in self.pages(ANY) {
            if self.renderer.site().is_built(page) {
                for title in value::texts(&page.get(taxonomy)) {
                    titles.entry(tag_url(&title)).or_insert(title);
                }
            }
        }

        let mut items = Vec::new();
        for (address, title) in titles {
            let slug = url::split_name(address.trim_end_matches('/')).1;
            let table = value::map([
                ("title", title.into()),
                ("slug", slug.into()),
                ("taxonomy", taxonomy.into()),
            ]);
            // Only tags have pages.
            let url = (taxonomy == "tags").then(|| self.link(&address));
            items.push(Item::of_table(format!("{taxonomy}:{slug}"), url, Kind::Term, table));
        }
        items
    }

    fn users(&self) -> Vec<Item<'a>> {
        let mut items = Vec::new();
        for (id, user) in self.renderer.site().users().into_iter().flatten() {
            let Some(mut table) = user.as_object().cloned() else { continue };
            let name = table.get("name").cloned().unwrap_or_else(|| id.as_str().into());
            table.entry("title").or_insert(name);
            let url = table.get("url").and_then(Value::as_str).and_then(safe_author_url);
            items.push(Item::of_table(format!("user:{id}"), url, Kind::User, table));
        }
        items
    }

    /// Gives the site's own static files and its pages' attachments.
    fn assets(&self, folder: &str) -> Vec<Item<'a>> {
        let plan = self.renderer.plan();
        let mut addresses = Vec::new();
        for (path, asset) in &self.renderer.theme().assets {
            if let Asset::File(..) = asset {
                addresses.push(format!("/{path}"));
            }
        }
        addresses.extend(plan.site.attachments.iter().filter_map(|file| plan.attachment_url(file)));

        let start = if folder == ANY { String::new() } else { format!("/{folder}/") };
        addresses.retain(|address| address.starts_with(&start) && !address.contains("/."));
        addresses.iter().map(|address| self.asset_item(address)).collect()
    }

    fn asset_item(&self, address: &str) -> Item<'a> {
        let path = &address[1..];
        let name = url::split_name(address).1;
        let table = value::map([
            ("title", name.into()),
            ("path", path.into()),
            ("extension", url::split_extension(name).1.into()),
        ]);
        Item::of_table(format!("asset:{path}"), Some(self.link(address)), Kind::Asset, table)
    }

    fn custom_item(&self, table: Map) -> Item<'a> {
        let id = table.get("id").and_then(value::filled).unwrap_or_default();
        let mut url = table.get("url").and_then(value::filled);
        if let Some(path) = url.as_mut().filter(|url| url.starts_with('/')) {
            path.insert_str(0, &self.renderer.config().base.path);
        }
        Item::of_table(id, url, Kind::Custom, table)
    }
}
