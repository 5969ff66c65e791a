//! The variables of a page's template.

use std::sync::Arc;

use serde_json::json;
use tera::value::Key;
use tera::{Context, Map, Value};

use super::form::comment_form;
use super::values::{from_json, list, object, wrap};
use super::{Place, Variables};
use crate::blocks::{Instances, Source};
use crate::model::Page;
use crate::plan::{ANCHORS_FILE, Kind, MENU_PAGES, View};

impl Variables {
    pub(super) fn global_context(&self) -> Context {
        let site = &self.plan.site;
        let config = &site.config;
        let mut context = Context::new();
        context.insert("data", &*site.data);
        context.insert_value(
            "site",
            object([
                ("title", config.title.as_str().into()),
                ("description", config.description.as_deref().into()),
                ("author", config.author.as_deref().into()),
                ("language", config.language.as_str().into()),
                ("base_url", config.base.absolute("/").into()),
                ("origin", config.base.origin.as_str().into()),
                ("url", self.link("/")),
                ("timezone", config.zone.name.into()),
                ("extra", from_json(&config.extra)),
            ]),
        );
        context
    }

    pub(crate) fn page_context(&self, view: &View, numbers: &[usize]) -> Context {
        let (config, page) = (&self.plan.site.config, &*view.page);
        let address = |numbers: &[usize]| view.instances.url(&page.url, numbers);
        let neighbour = |step: isize| {
            let number = numbers
                .first()?
                .checked_add_signed(step)
                .filter(|number| (1..=view.instances.list[0].1).contains(number))?;
            Some(self.link(&address(&view.instances.turned(numbers, 0, number))))
        };
        let mut context = Context::new();
        context.insert_value(
            "page",
            view.index.map_or_else(
                || wrap(self.describe(page, 0)),
                |index| self.page_with_content(index),
            ),
        );
        context.insert_value("responses", self.responses(view, numbers));
        context.insert_value("canonical", config.base.absolute(&address(numbers)).into());
        context.insert_value("prev_url", neighbour(-1).into());
        context.insert_value("next_url", neighbour(1).into());
        context.insert_value("page_number", numbers.iter().copied().max().unwrap_or(1).into());
        context.insert_value(
            "paging",
            (!numbers.is_empty()).then(|| self.paging(view, numbers)).into(),
        );
        context.insert_value("comment_form", comment_form(&self.plan, view).into());
        context.insert_value("navigation", self.navigation(page));
        if let Some(listing) = &view.listing {
            let place = Place::on(view, numbers, false);
            let run =
                listing.paging.run(place.number_of(&listing.paging.instance), listing.pages.len());
            context.insert_value(
                "pages",
                list(listing.pages[run].iter().map(|&index| self.summary(index).clone())),
            );
            context
                .insert_value("paginate", self.pager(&listing.paging, listing.pages.len(), place));
        }
        if view.kind == Kind::Tags {
            let tags = self.plan.views.iter().filter(|view| view.page.url.starts_with("/tags/"));
            let tag = |view: &View| {
                let count = view.listing.as_ref()?.pages.len();
                Some(object([
                    ("name", view.page.title.as_str().into()),
                    ("url", self.link(&view.page.url)),
                    ("count", count.into()),
                ]))
            };
            context.insert_value("tags", list(tags.filter_map(tag)));
        }
        context
    }

    fn responses(&self, view: &View, numbers: &[usize]) -> Value {
        let mut all = Map::with_capacity(view.blocks.len());
        for (name, responses) in &view.blocks {
            let is_own = view.owns(&responses.block.source);
            let is_reused = Arc::strong_count(responses) > 1
                || view.instances.list.len() > usize::from(view.instance_of(responses).is_some());
            let mut result =
                self.result(responses, Some(Place::on(view, numbers, is_own)), is_reused);
            // The block is there on a page without comments too, so that no template fails for want of it.
            result.insert(
                "is_off".into(),
                (responses.block.source == Source::Own && view.own().is_empty()).into(),
            );
            result.insert("is_own".into(), is_own.into());
            all.insert(Key::String(Arc::clone(name)), wrap(result));
        }
        wrap(all)
    }

    /// What the theme's script needs to know about a page's numbered files, as JSON.
    fn paging(&self, view: &View, numbers: &[usize]) -> Value {
        let base = &self.plan.site.config.base;
        let instances = view.instances.list.iter().zip(numbers).map(
            |((name, pages), number)| json!({ "name": name, "pages": pages, "current": number }),
        );
        let paging = json!({
            "url": base.link(&view.page.url),
            "folder": base.link(&Instances::folder(&view.page.url)),
            "anchors": view.anchors_file().map(|_| ANCHORS_FILE),
            "is_capped": view.instances.is_capped,
            "instances": instances.collect::<Vec<_>>(),
        });
        paging.to_string().into()
    }

    /// Each shown comment's element id and the link to it.
    pub(crate) fn anchors(&self, view: &View) -> Vec<u8> {
        let threads = &self.plan.site.threads;
        let entries = view
            .own()
            .iter()
            .flat_map(|&own| threads.comments_of(own))
            .filter(|&entry| self.plan.is_shown(entry));
        let anchors: crate::model::Map = entries
            .map(|entry| {
                (
                    format!("comment-{}", threads.entry(entry).anchor()),
                    self.plan.permalink(entry).into(),
                )
            })
            .collect();
        json!(anchors).to_string().into_bytes()
    }

    /// The home page, menu and search box of a page's language and collection.
    fn navigation(&self, page: &Page) -> Value {
        let config = &self.plan.site.config;
        let own_index = page
            .collection
            .as_ref()
            .and_then(|name| config.collections.get(name)?.search_index.as_deref());
        self.once(format!("navigation {:?} {own_index:?}", page.site), || {
            let language = page.site.as_ref().and_then(|name| config.sites.get(name));
            let home = language.map_or("/", |language| &language.url);
            let views = self
                .plan
                .views
                .iter()
                .filter(|view| config.sites.is_empty() || view.page.site == page.site);
            let lists = views.clone().filter(|view| {
                view.kind == Kind::List && view.page.collection.is_some() || view.kind == Kind::Tags
            });
            let alone: Vec<_> = views
                .filter(|view| {
                    view.kind == Kind::Page
                        && view.page.collection.is_none()
                        && view.page.date.is_none()
                })
                .collect();
            let menu = lists.chain(alone.iter().copied().filter(|_| alone.len() <= MENU_PAGES));
            let link = |title: &str, address: &str| {
                object([("title", title.into()), ("url", self.link(address))])
            };
            let other_languages = config.sites.iter().filter(|(_, site)| site.url != home);
            let index = own_index
                .or(config.search.usual())
                .and_then(|name| config.search.find(name, page.site.as_ref()));
            let search = index.map(|index| {
                object([
                    ("url", self.link(&format!("{home}search/"))),
                    ("index", config.search.indexes[index].name.as_str().into()),
                    ("is_usual", own_index.is_none().into()),
                    ("parameter", config.search.query_parameter.as_str().into()),
                ])
            });
            object([
                (
                    "home",
                    link(
                        language
                            .and_then(|language| language.title.as_ref())
                            .unwrap_or(&config.title),
                        home,
                    ),
                ),
                (
                    "menu",
                    list(
                        menu.map(|view| link(&view.page.title, &view.page.url))
                            .chain(other_languages.map(|(name, site)| link(name, &site.url))),
                    ),
                ),
                ("search", search.into()),
            ])
        })
    }
}
