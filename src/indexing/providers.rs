//! What each entry of `searchables` provides.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::item::{Item, Source};
use crate::config::IndexConfig;
use crate::diagnostic::Result;
use crate::formats::SettingError;
use crate::markup::{Section, Splitting, split_sections};
use crate::model::{CommentIndex, Map, Page, PageIndex, Value, url, value};
use crate::plan::{Kind, tag_url};
use crate::render::{Asset, Renderer};

const PROVIDERS: [&str; 9] =
    ["all", "collection", "docs", "sections", "comments", "taxonomy", "users", "assets", "form"];

pub(super) struct Provider<'a> {
    pub renderer: &'a Renderer,
    pub config: &'a IndexConfig,
    pub with_drafts: bool,
}

impl<'a> Provider<'a> {
    pub(super) fn items(
        &self,
        searchable: &str,
        warnings: &mut Vec<SettingError>,
    ) -> Result<Vec<Item<'a>>, SettingError> {
        let (plan, site) = (self.renderer.plan(), self.renderer.site());
        let (provider, name) = searchable.split_once(':').unwrap_or((searchable, "*"));
        if let Some(custom) =
            site.hooks.searchables.get(searchable).or(site.hooks.searchables.get(provider))
        {
            let item = |table: Map| {
                let (id, address) = (
                    table.get("id").and_then(value::filled),
                    table.get("url").and_then(value::filled),
                );
                let link = address.map(|address| {
                    if address.starts_with('/') {
                        [site.config.base.path.as_str(), &address].concat()
                    } else {
                        address
                    }
                });
                Item::table(id.unwrap_or_default(), link, "item", table)
            };
            return Ok(custom.items()?.into_iter().map(item).collect());
        }
        let collections =
            || site.threads.pages.iter().filter_map(|page| page.collection.as_deref());
        if matches!(provider, "collection" | "docs" | "sections" | "comments")
            && name != "*"
            && !collections().any(|known| known == name)
        {
            warnings.push(SettingError::unknown(
                "collection",
                name,
                collections().collect::<std::collections::BTreeSet<_>>(),
            ));
        }
        let page_item = |(index, page): (PageIndex, &'a Page)| {
            Item::on(
                page,
                page.id.clone(),
                Some(site.config.base.link(&page.url)),
                "page",
                Source::Page(index),
            )
        };
        Ok(match provider {
            "all" | "content" => {
                let parts = ["collection", "taxonomy", "assets", "users", "comments"]
                    .map(|part| self.items(part, warnings));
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
                let of_page = |(index, page): (PageIndex, &'a Page)| {
                    site.threads.comments_of(index.discussion()).map(move |entry| (entry, page))
                };
                let mut entries: Vec<_> = self
                    .pages(name)
                    .flat_map(of_page)
                    .filter(|(entry, _)| plan.is_public(*entry))
                    .collect();
                // A new comment then comes last, and renumbers no other.
                entries.sort_by_cached_key(|(entry, _)| site.threads.comment(*entry).date);
                let id = |entry: CommentIndex, page: &Page| {
                    format!("{}#comment-{}", page.id, site.threads.entry(entry).anchor())
                };
                entries
                    .into_par_iter()
                    .map(|(entry, page)| {
                        Item::on(
                            page,
                            id(entry, page),
                            plan.permalink(entry),
                            "comment",
                            Source::Entry(entry),
                        )
                    })
                    .collect()
            }
            "form" | "forms" => {
                let forms = site.threads.forms();
                warnings.extend(
                    (name != "*" && !forms.contains_key(name))
                        .then(|| SettingError::unknown("form", name, forms.keys())),
                );
                let entries = forms
                    .iter()
                    .filter(|(form, _)| name == "*" || *form == name)
                    .flat_map(|(_, &at)| site.threads.comments_of(at));
                let id =
                    |entry: CommentIndex| format!("form:{}", site.threads.comment(entry).address());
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
                return Err(SettingError::unknown(
                    "searchable",
                    searchable,
                    PROVIDERS.into_iter().chain(site.hooks.searchables.keys().map(String::as_str)),
                ));
            }
        })
    }

    fn pages(&self, collection: &str) -> impl Iterator<Item = (PageIndex, &'a Page)> {
        let plan = self.renderer.plan();
        plan.site.threads.pages.indexed().map(|(index, page)| (index, &**page)).filter(
            move |&(index, page)| {
                let is_content = plan.view_of(index).map_or(self.with_drafts, |view| {
                    !matches!(view.kind, Kind::Search | Kind::NotFound)
                });
                is_content
                    && (collection == "*" || page.collection.as_deref() == Some(collection))
                    && (self.config.site.is_none()
                        || page.site.is_none()
                        || page.site == self.config.site)
                    && page.front_matter.get("search").and_then(value::flag) != Some(false)
            },
        )
    }

    /// `is_plain` is for the `sections:` provider, whose records stand alone: with their own title, and code as text.
    fn sections(&self, index: PageIndex, page: &'a Page, is_plain: bool) -> Result<Vec<Item<'a>>> {
        let (templated, content) = (self.renderer.for_docs(index)?, self.renderer.content(index));
        let splitting = Splitting { is_plain, ..self.config.splitting.clone() };
        let mut sections = split_sections(
            templated.as_deref().or(content.as_str()).unwrap_or_default(),
            &splitting,
        );
        // A heading that repeats the page's title starts no section of its own.
        if sections
            .get(1)
            .is_some_and(|first| first.level == 1 && first.title.as_ref() == Some(&page.title))
        {
            let first = Section { title: None, ..sections.remove(1) };
            sections[0].absorb(first);
            sections[0].text = sections[0].text.trim().to_owned();
        }
        let link = self.renderer.config().base.link(&page.url);
        let mut anchors = foldhash::HashSet::default();
        let item = |(number, section): (usize, Section)| {
            let (id, link) =
                match section.anchor.clone().filter(|anchor| anchors.insert(anchor.clone())) {
                    Some(anchor) => (
                        format!("{}#{anchor}", page.id),
                        format!("{link}#{}", url::encode(&url::decode(&anchor))),
                    ),
                    None if number == 0 => (page.id.clone(), link.clone()),
                    None => (format!("{}#{number}", page.id), link.clone()),
                };
            Item::on(page, id, Some(link), "page", Source::Section(Box::new(section), is_plain))
        };
        Ok(sections.into_iter().enumerate().map(item).collect())
    }

    fn terms(&self, taxonomy: &str) -> Vec<Item<'a>> {
        let site = self.renderer.site();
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
            let table = value::map([
                ("title", title.into()),
                ("slug", slug.into()),
                ("taxonomy", taxonomy.into()),
            ]);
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
        let plan = self.renderer.plan();
        let own = self
            .renderer
            .theme()
            .assets
            .iter()
            .filter(|(_, asset)| matches!(asset, Asset::File(..)))
            .map(|(path, _)| format!("/{path}"));
        let addresses =
            own.chain(plan.site.attachments.iter().filter_map(|file| plan.attachment_url(file)));
        let item = |address: String| {
            let name = url::split_name(&address).1;
            let table = value::map([
                ("title", name.into()),
                ("path", address[1..].into()),
                ("extension", url::split_extension(name).1.into()),
            ]);
            Item::table(
                format!("asset:{}", &address[1..]),
                Some(plan.site.config.base.link(&address)),
                "asset",
                table,
            )
        };
        addresses
            .filter(|address| {
                !address.contains("/.")
                    && (folder == "*" || address.starts_with(&format!("/{folder}/")))
            })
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
