//! What each entry of `searchables` provides.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use crate::config::IndexConfig;
use crate::diagnostic::Result;
use crate::formats::Fault;
use crate::markup::{Section, Splitting, plain_text, split_sections};
use crate::model::{Map, Page, Value, date, url, value};
use crate::plan::{Kind, tag_url};
use crate::render::{Asset, Renderer, Scene};
use crate::search::Record;

const PROVIDERS: [&str; 9] =
    ["all", "collection", "docs", "sections", "comments", "taxonomy", "users", "assets", "form"];

/// Something that may become a record.
pub(super) struct Item<'a> {
    pub id: String,
    url: Option<String>,
    kind: &'static str,
    pub page: Option<&'a Page>,
    source: Source,
}

enum Source {
    Page(usize),
    /// With whether its `title` is its own and not the page's.
    Section(Box<Section>, bool),
    Entry(u32),
    Table(Map),
}

pub(super) struct Provider<'a> {
    pub renderer: &'a Renderer,
    pub config: &'a IndexConfig,
    pub with_drafts: bool,
}

impl<'a> Provider<'a> {
    pub(super) fn items(&self, searchable: &str, warnings: &mut Vec<Fault>) -> Result<Vec<Item<'a>>, Fault> {
        let (scene, site) = (&*self.renderer.scene, &self.renderer.scene.plan.site);
        let (provider, name) = searchable.split_once(':').unwrap_or((searchable, "*"));
        if let Some(custom) = site.hooks.searchables.get(searchable).or(site.hooks.searchables.get(provider)) {
            let item = |table: Map| {
                let (id, address) = (table.get("id").and_then(value::filled), table.get("url").and_then(value::filled));
                let link = address.map(|address| {
                    if address.starts_with('/') { [site.config.base.path.as_str(), &address].concat() } else { address }
                });
                Item::table(id.unwrap_or_default(), link, "item", table)
            };
            return Ok(custom.items()?.into_iter().map(item).collect());
        }
        let collections = || site.threads.pages.iter().filter_map(|page| page.collection.as_deref());
        if matches!(provider, "collection" | "docs" | "sections" | "comments")
            && name != "*"
            && !collections().any(|known| known == name)
        {
            warnings.push(Fault::unknown("collection", name, collections().collect::<std::collections::BTreeSet<_>>()));
        }
        let page_item = |(index, page): (usize, &'a Page)| {
            Item::on(page, page.id.clone(), Some(site.config.base.link(&page.url)), "page", Source::Page(index))
        };
        Ok(match provider {
            "all" | "content" => {
                let parts =
                    ["collection", "taxonomy", "assets", "users", "comments"].map(|part| self.items(part, warnings));
                parts.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect()
            }
            "collection" | "collections" => self.pages(name).map(page_item).collect(),
            "docs" | "sections" => {
                let pages: Vec<_> = self.pages(name).collect();
                let sections: Vec<_> = pages
                    .into_par_iter()
                    .map(|(index, page)| self.sections(index, page, provider == "sections"))
                    .collect();
                sections.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect()
            }
            "comments" => {
                let of_page = |(index, page): (usize, &'a Page)| {
                    site.threads.discussions[index].range.clone().map(move |entry| (entry, page))
                };
                let mut entries: Vec<_> =
                    self.pages(name).flat_map(of_page).filter(|(entry, _)| scene.plan.is_public(*entry)).collect();
                // A new comment then comes last, and renumbers no other.
                entries.sort_by_cached_key(|(entry, _)| site.threads.comment(*entry).date);
                let id =
                    |entry: u32, page: &Page| format!("{}#comment-{}", page.id, site.threads.entry(entry).anchor());
                entries
                    .into_par_iter()
                    .map(|(entry, page)| {
                        Item::on(page, id(entry, page), scene.plan.permalink(entry), "comment", Source::Entry(entry))
                    })
                    .collect()
            }
            "form" | "forms" => {
                let forms = site.threads.forms();
                warnings.extend(
                    (name != "*" && !forms.contains_key(name)).then(|| Fault::unknown("form", name, forms.keys())),
                );
                let entries = forms
                    .iter()
                    .filter(|(form, _)| name == "*" || *form == name)
                    .flat_map(|(_, &at)| site.threads.discussions[at].range.clone());
                let id = |entry: u32| format!("form:{}", site.threads.comment(entry).address());
                entries
                    .map(|entry| Item {
                        id: id(entry),
                        url: None,
                        kind: "submission",
                        page: None,
                        source: Source::Entry(entry),
                    })
                    .collect()
            }
            "taxonomy" => self.terms(if name == "*" { "tags" } else { name }),
            "users" => site
                .users()
                .into_iter()
                .flatten()
                .filter_map(|(id, user)| Some(user_item(id, user.as_object()?)))
                .collect(),
            "assets" => self.assets(name),
            _ => {
                return Err(Fault::unknown(
                    "searchable",
                    searchable,
                    PROVIDERS.into_iter().chain(site.hooks.searchables.keys().map(String::as_str)),
                ));
            }
        })
    }

    fn pages(&self, collection: &str) -> impl Iterator<Item = (usize, &'a Page)> {
        let plan = &self.renderer.scene.plan;
        plan.site.threads.pages.iter().map(|page| &**page).enumerate().filter(move |&(index, page)| {
            let is_content = plan
                .view_of(index)
                .map_or(self.with_drafts, |view| !matches!(view.kind, Kind::Search | Kind::NotFound));
            is_content
                && (collection == "*" || page.collection.as_deref() == Some(collection))
                && (self.config.site.is_none() || page.site.is_none() || page.site == self.config.site)
                && page.front_matter.get("search").and_then(value::flag) != Some(false)
        })
    }

    /// `is_plain` is for the `sections:` provider, whose records stand alone: with their own title, and code as text.
    fn sections(&self, index: usize, page: &'a Page, is_plain: bool) -> Result<Vec<Item<'a>>> {
        let (templated, content) = (self.renderer.for_docs(index)?, self.renderer.scene.content(index));
        let splitting = Splitting { code_is_text: is_plain, ..self.config.splitting.clone() };
        let mut sections = split_sections(templated.as_deref().or(content.as_str()).unwrap_or_default(), &splitting);
        // A heading that repeats the page's title starts no section of its own.
        if sections.get(1).is_some_and(|first| first.level == 1 && first.title.as_ref() == Some(&page.title)) {
            let first = Section { title: None, ..sections.remove(1) };
            sections[0].absorb(first);
            sections[0].text = sections[0].text.trim().to_owned();
        }
        let link = self.renderer.scene.plan.site.config.base.link(&page.url);
        let mut anchors = foldhash::HashSet::default();
        let item = |(number, section): (usize, Section)| {
            let (id, link) = match section.anchor.clone().filter(|anchor| anchors.insert(anchor.clone())) {
                Some(anchor) => {
                    (format!("{}#{anchor}", page.id), format!("{link}#{}", url::encode(&url::decode(&anchor))))
                }
                None if number == 0 => (page.id.clone(), link.clone()),
                None => (format!("{}#{number}", page.id), link.clone()),
            };
            Item::on(page, id, Some(link), "page", Source::Section(Box::new(section), is_plain))
        };
        Ok(sections.into_iter().enumerate().map(item).collect())
    }

    fn terms(&self, taxonomy: &str) -> Vec<Item<'a>> {
        let site = &self.renderer.scene.plan.site;
        let mut terms = BTreeMap::new();
        for term in self
            .pages("*")
            .filter(|(_, page)| site.is_built(page))
            .flat_map(|(_, page)| value::texts(&page.get(taxonomy)))
        {
            terms.entry(tag_url(&term)).or_insert(term);
        }
        let item = |(address, title): (String, String)| {
            let slug = url::split_name(address.trim_end_matches('/')).1;
            let table = value::map([("title", title.into()), ("slug", slug.into()), ("taxonomy", taxonomy.into())]);
            Item::table(
                format!("{taxonomy}:{slug}"),
                (taxonomy == "tags").then(|| site.config.base.link(&address)),
                "term",
                table,
            )
        };
        terms.into_iter().map(item).collect()
    }

    fn assets(&self, folder: &str) -> Vec<Item<'a>> {
        let scene = &self.renderer.scene;
        let own = self
            .renderer
            .theme
            .assets
            .iter()
            .filter(|(_, asset)| matches!(asset, Asset::File(..)))
            .map(|(path, _)| format!("/{path}"));
        let addresses = own.chain(scene.plan.site.attachments.iter().filter_map(|file| scene.attachment_url(file)));
        let item = |address: String| {
            let name = url::split_name(&address).1;
            let table = value::map([
                ("title", name.into()),
                ("path", address[1..].into()),
                ("extension", url::split_extension(name).1.into()),
            ]);
            Item::table(
                format!("asset:{}", &address[1..]),
                Some(scene.plan.site.config.base.link(&address)),
                "asset",
                table,
            )
        };
        addresses
            .filter(|address| !address.contains("/.") && (folder == "*" || address.starts_with(&format!("/{folder}/"))))
            .map(item)
            .collect()
    }
}

fn user_item<'a>(id: &str, user: &Map) -> Item<'a> {
    let mut table = user.clone();
    table.entry("title").or_insert_with(|| user.get("name").cloned().unwrap_or_else(|| id.into()));
    Item::table(
        format!("user:{id}"),
        user.get("url").and_then(Value::as_str).and_then(crate::markup::safe_author_url),
        "user",
        table,
    )
}

impl<'a> Item<'a> {
    fn on(page: &'a Page, id: String, url: Option<String>, kind: &'static str, source: Source) -> Self {
        Self { id, url, kind, page: Some(page), source }
    }

    fn table(id: String, url: Option<String>, kind: &'static str, table: Map) -> Self {
        Self { id, url, kind, page: None, source: Source::Table(table) }
    }

    pub(super) fn is_page(&self) -> bool {
        self.kind == "page"
    }

    fn get(&self, scene: &Scene, field: &str) -> Value {
        let site = &scene.plan.site;
        let of_page = || self.page.map(|page| page.get(field)).unwrap_or_default();
        match (&self.source, field) {
            (_, "id") => self.id.as_str().into(),
            (_, "url") | (Source::Section(..), "search_url") => self.url.as_deref().into(),
            (_, "kind") => self.kind.into(),
            (Source::Page(index), "content") => plain_text(scene.content(*index).as_str().unwrap_or_default()).into(),
            (Source::Page(_), _) => of_page(),
            (Source::Section(section, is_plain), _) => match field {
                "title" | "search_title" if section.title.is_some() && (*is_plain || field != "title") => {
                    section.title.as_deref().into()
                }
                "search_title" | "origin_title" => self.page.map(|page| page.title.as_str()).into(),
                "content" | "search_content" => section.text.as_str().into(),
                "origin_url" => self.page.map(|page| site.config.base.link(&page.url)).into(),
                "is_root" => section.title.is_none().into(),
                "additional_context" => "".into(),
                "code_samples" => section
                    .code_samples
                    .iter()
                    .map(|(lang, sample)| serde_json::json!({ "lang": lang, "sample": sample }))
                    .collect(),
                _ if *is_plain && section.title.is_some() => Value::Null,
                _ => of_page(),
            },
            (Source::Entry(entry), _) => {
                let comment = site.threads.comment(*entry);
                match field {
                    "content" | "search_content" => scene.safe_html(comment).to_text().into(),
                    "name" | "author.name" => comment.name.as_deref().into(),
                    "search_url" => self.url.as_deref().into(),
                    _ => match value::lookup(|key| comment.property(key), field) {
                        Some(custom) => custom.clone(),
                        None if crate::model::Comment::FIELDS.contains(&field) => {
                            comment.to_map().shift_remove(field).unwrap_or_default()
                        }
                        None => field
                            .strip_prefix("page.")
                            .zip(self.page)
                            .map(|(key, page)| page.get(key))
                            .unwrap_or_default(),
                    },
                }
            }
            (Source::Table(table), _) => value::lookup(|key| table.get(key), field).cloned().unwrap_or_default(),
        }
    }

    /// Everything about it, for filters and transformers.
    pub(super) fn to_map(&self, scene: &Scene) -> Map {
        let of_page = |page: &Page| {
            page.front_matter
                .clone()
                .into_iter()
                .chain(Page::FIELDS.map(|key| (key.to_owned(), page.get(key))))
                .collect()
        };
        let mut map: Map = match &self.source {
            Source::Page(_) | Source::Section(..) => self.page.map(of_page).unwrap_or_default(),
            Source::Entry(entry) => scene.plan.site.threads.comment(*entry).to_map(),
            Source::Table(table) => table.clone(),
        };
        let own = ["id", "url", "kind", "content", "search_title", "search_content", "is_root"]
            .map(|key| (key.to_owned(), self.get(scene, key)));
        map.extend(own.into_iter().filter(|(_, value)| !value.is_null()));
        if let Source::Entry(_) = self.source {
            map.extend(self.page.map(|page| ("page".to_owned(), Value::Object(of_page(page)))));
        }
        // Whatever else gets here is published, so that one filter can serve every kind.
        map.entry("status").or_insert_with(|| "publish".into());
        map
    }

    pub(super) fn into_record(self, scene: &Scene, fields: &[Arc<str>]) -> Record {
        let config = &scene.plan.site.config;
        let is_empty = |value: &Value| value.is_null() || value.as_array().is_some_and(Vec::is_empty);
        let fields = fields.iter().map(|field| (Arc::clone(field), self.get(scene, field)));
        let mut fields: Vec<_> = fields
            .filter(|(field, value)| !is_empty(value) || &**field == "code_samples" && value.is_array())
            .collect();
        fields.shrink_to_fit();
        let mut labels: Vec<(&str, Value)> = Vec::with_capacity(5);
        labels.push(("kind", self.kind.into()));
        if let Some(page) = self.page {
            let date = if let Source::Entry(entry) = self.source {
                scene.plan.site.threads.comment(entry).date
            } else {
                page.date
            };
            labels.extend([("page", page.id.as_str().into()), ("page_title", page.title.as_str().into())]);
            labels.extend(page.collection.as_deref().map(|name| ("collection", name.into())));
            labels.extend(date.map(|date| ("date", date::iso(date).into())));
        }
        let language = self.page.map_or(config.language.as_str(), |page| config.language_of(page)).into();
        Record { is_minor: self.kind == "comment", id: self.id, url: self.url, fields, labels, language }
    }
}
