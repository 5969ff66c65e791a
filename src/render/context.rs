//! The variables of a page's template.

use serde_json::json;
use tera::{Context, Value};

use super::form::{comment_form, reply_links};
use super::pager::Place;
use super::values::{from_json, list, view};
use super::variables::Variables;
use crate::blocks::Instances;
use crate::model::Map;
use crate::plan::{ANCHORS_FILE, Kind, Listing, View};

view! {
    struct SiteView<'a> {
        title: &'a str,
        description: Option<&'a str>,
        author: Option<&'a str>,
        language: &'a str,
        base_url: String,
        origin: &'a str,
        url: String,
        timezone: &'a str,
        extra: Value,
    }
}

view! {
    struct TagView<'a> {
        name: &'a str,
        url: String,
        count: usize,
    }
}

impl Variables {
    /// The variables that every template has.
    pub(super) fn global_context(&self) -> Context {
        let config = self.config();
        let site = SiteView {
            title: &config.title,
            description: config.description.as_deref(),
            author: config.author.as_deref(),
            language: &config.language,
            base_url: config.base.absolute("/"),
            origin: &config.base.origin,
            url: self.link("/"),
            timezone: config.zone.name,
            extra: from_json(&config.extra),
        };
        let mut context = Context::new();
        context.insert("data", &*self.plan.site.data);
        context.insert_value("site", site.into());
        context
    }

    /// The variables of one numbered file of a page.
    pub(super) fn page_context(&self, view: &View, numbers: &[usize]) -> Context {
        let mut context = Context::new();
        context.insert_value("page", self.page_of_view(view));
        context.insert_value("responses", self.responses(view, numbers));
        context.insert_value("comment_form", comment_form(&self.plan, view).into());
        context.insert_value("reply_links", reply_links(&self.plan, view));
        context.insert_value("navigation", self.navigation(&view.page));
        self.add_numbers(&mut context, view, numbers);

        if let Some(listing) = &view.listing {
            self.add_listing(&mut context, listing, Place::on(view, numbers));
        }
        if view.kind == Kind::Tags {
            context.insert_value("tags", self.tags());
        }
        context
    }

    /// Adds the variables that say which of a page's numbered files this is.
    fn add_numbers(&self, context: &mut Context, view: &View, numbers: &[usize]) {
        let address = view.instances.url(&view.page.url, numbers);
        context.insert_value("canonical", self.config().base.absolute(&address).into());
        context.insert_value("prev_url", self.neighbour(view, numbers, -1).into());
        context.insert_value("next_url", self.neighbour(view, numbers, 1).into());
        context.insert_value("page_number", numbers.iter().copied().max().unwrap_or(1).into());
        context.insert_value("paging", self.paging(view, numbers).into());
    }

    /// The link to the file at which the first instance is `step` pages further.
    fn neighbour(&self, view: &View, numbers: &[usize], step: isize) -> Option<String> {
        let instances = &view.instances;
        let number = numbers.first()?.checked_add_signed(step)?;
        if !(1..=instances.list.first()?.pages).contains(&number) {
            return None;
        }
        Some(self.link(&instances.url(&view.page.url, &instances.turned(numbers, 0, number))))
    }

    /// What the theme's script needs to know about a page's numbered files, as JSON.
    fn paging(&self, view: &View, numbers: &[usize]) -> Option<String> {
        if numbers.is_empty() {
            return None;
        }
        let instances = view.instances.list.iter().zip(numbers).map(|(instance, number)| {
            json!({ "name": instance.name, "pages": instance.pages, "current": number })
        });
        let paging = json!({
            "url": self.link(&view.page.url),
            "folder": self.link(&Instances::folder(&view.page.url)),
            "anchors": view.anchors_file().map(|_| ANCHORS_FILE),
            "is_capped": view.instances.is_capped,
            "instances": instances.collect::<Vec<_>>(),
        });
        Some(paging.to_string())
    }

    fn add_listing(&self, context: &mut Context, listing: &Listing, place: Place<'_>) {
        let Listing { pages, paging } = listing;
        let run = paging.run(place.number_of(&paging.instance), pages.len());
        context.insert_value("pages", list(pages[run].iter().map(|&page| self.summary(page))));
        context.insert_value("paginate", self.pager(paging, pages.len(), place));
    }

    fn tags(&self) -> Value {
        let tags = self.plan.views.iter().filter(|view| view.page.url.starts_with("/tags/"));
        list(tags.filter_map(|view| {
            let count = view.listing.as_ref()?.pages.len();
            Some(TagView { name: &view.page.title, url: self.link(&view.page.url), count })
        }))
    }

    /// Each shown comment's element id and the link to it, as JSON.
    pub(super) fn anchors(&self, view: &View) -> Vec<u8> {
        let plan = &self.plan;
        let mut anchors = Map::new();
        for comment in view.own().iter().flat_map(|&own| self.threads().comments_of(own)) {
            if plan.is_shown(comment) {
                let id = format!("comment-{}", plan.anchor(comment));
                anchors.insert(id, plan.permalink(comment).into());
            }
        }
        json!(anchors).to_string().into_bytes()
    }
}
