//! The files that are for programs: feeds, sitemaps and redirects.

use std::cmp::Reverse;

use tera::{Context, Value};

use super::Renderer;
use super::values::{list, object};
use crate::diagnostic::Result;
use crate::model::{CommentIndex, date};
use crate::plan::{Kind, Plan, View};

const FEED_SIZE: usize = 20;
const COMMENT_FEED_SIZE: usize = 50;
/// The most addresses that one sitemap may hold.
const SITEMAP_SIZE: usize = 50_000;

/// One file of the sitemap.
#[derive(Clone, Copy)]
pub(crate) enum Sitemap {
    /// All addresses, where they fit one file.
    Whole,
    /// The list of so many parts.
    Index { parts: usize },
    /// One part, counted from 1.
    Part(usize),
}

impl Sitemap {
    /// The files that a site's sitemap takes.
    pub(crate) fn all(plan: &Plan) -> Vec<Self> {
        let parts = in_sitemap(plan).count().div_ceil(SITEMAP_SIZE);
        if parts < 2 {
            return vec![Self::Whole];
        }
        let mut files = vec![Self::Index { parts }];
        files.extend((1..=parts).map(Self::Part));
        files
    }

    pub(crate) fn path(self) -> String {
        match self {
            Self::Whole | Self::Index { .. } => "sitemap.xml".to_owned(),
            Self::Part(number) => format!("sitemap-{number}.xml"),
        }
    }
}

fn in_sitemap(plan: &Plan) -> impl Iterator<Item = &View> {
    plan.views.iter().filter(|view| !matches!(view.kind, Kind::Search | Kind::NotFound))
}

impl Renderer {
    /// `updated` is that of the newest entry and never the time of the build, which would change the file each time.
    fn feed(&self, template: &str, entries: Value, newest: Option<i64>) -> Result<Vec<u8>> {
        let mut context = Context::new();
        context.insert_value("entries", entries);
        context.insert_value("updated", date::iso(newest.unwrap_or(0)).into());
        self.render(template, &context, None)
    }

    pub(crate) fn page_feed(&self) -> Result<Vec<u8>> {
        let (plan, pages) = (&self.variables.plan, &self.variables.plan.site.threads.pages);
        let dated =
            plan.latest.iter().take(FEED_SIZE).filter(|&&index| pages[index].date.is_some());
        let newest = plan.latest.first().and_then(|&index| pages[index].date);
        self.feed(
            "atom.xml",
            list(dated.map(|&index| self.variables.page_with_content(index))),
            newest,
        )
    }

    pub(crate) fn comment_feed(&self) -> Result<Vec<u8>> {
        let (plan, threads) = (&self.variables.plan, &self.variables.plan.site.threads);
        let public = threads.all_comments().filter(|&entry| plan.is_public(entry));
        let mut newest: Vec<_> = public
            .filter_map(|entry| Some(Reverse((threads.comment(entry).date?, entry))))
            .collect();
        if newest.len() > COMMENT_FEED_SIZE {
            newest.select_nth_unstable(COMMENT_FEED_SIZE);
            newest.truncate(COMMENT_FEED_SIZE);
        }
        newest.sort_unstable();
        let describe = |&Reverse((instant, entry)): &Reverse<(i64, CommentIndex)>| {
            let (comment, page) = (threads.comment(entry), threads.page_of(entry)?);
            Some(object([
                ("anchor", threads.entry(entry).anchor().into()),
                ("date", date::iso(instant).into()),
                ("name", comment.name.as_deref().into()),
                ("content", Value::safe_string(self.variables.safe_html(comment).as_str())),
                ("permalink", plan.permalink(entry).into()),
                (
                    "page",
                    object([
                        ("title", page.title.as_str().into()),
                        ("url", self.variables.link(&page.url)),
                    ]),
                ),
            ]))
        };
        self.feed(
            "comments.xml",
            list(newest.iter().filter_map(describe)),
            newest.first().map(|first| first.0.0),
        )
    }

    pub(crate) fn sitemap(&self, sitemap: Sitemap) -> Result<Vec<u8>> {
        let entries = match sitemap {
            Sitemap::Whole => self.sitemap_part(1),
            Sitemap::Part(number) => self.sitemap_part(number),
            Sitemap::Index { parts } => list(
                (1..=parts).map(|number| self.sitemap_entry(&Sitemap::Part(number).path(), None)),
            ),
        };
        let mut context = Context::new();
        context.insert_value("entries", entries);
        context.insert_value("is_index", matches!(sitemap, Sitemap::Index { .. }).into());
        self.render("sitemap.xml", &context, None)
    }

    fn sitemap_part(&self, number: usize) -> Value {
        let views = in_sitemap(self.plan()).skip((number - 1) * SITEMAP_SIZE).take(SITEMAP_SIZE);
        list(views.map(|view| self.sitemap_entry(&view.page.url, view.page.date)))
    }

    fn sitemap_entry(&self, address: &str, date: Option<i64>) -> Value {
        object([
            ("url", self.config().base.absolute(address).into()),
            ("date", date.map(date::iso).into()),
        ])
    }

    pub(crate) fn redirect(&self, view: &View) -> Result<Vec<u8>> {
        let mut context = Context::new();
        context.insert_value(
            "page",
            object([
                ("title", view.page.title.as_str().into()),
                ("url", self.variables.link(&view.page.url)),
            ]),
        );
        self.render("redirect.html", &context, None)
    }
}
