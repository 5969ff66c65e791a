//! The files that are for programs: feeds, sitemaps and redirects.

use std::cmp::Reverse;

use tera::{Context, Value};

use super::Renderer;
use super::values::{list, object};
use crate::diagnostic::Result;
use crate::model::{CommentIndex, date};
use crate::plan::{Kind, View};

const FEED_SIZE: usize = 20;
const COMMENT_FEED_SIZE: usize = 50;
/// The most addresses that one sitemap may hold.
pub(crate) const SITEMAP_SIZE: usize = 50_000;

impl Renderer {
    /// `updated` is that of the newest entry and never the time of the build, which would change the file each time.
    fn feed(&self, template: &str, entries: Value, newest: Option<i64>) -> Result<Vec<u8>> {
        let mut context = Context::new();
        context.insert_value("entries", entries);
        context.insert_value("updated", date::iso(newest.unwrap_or(0)).into());
        self.render(template, &context, None)
    }

    pub(crate) fn page_feed(&self) -> Result<Vec<u8>> {
        let (plan, pages) = (&self.scene.plan, &self.scene.plan.site.threads.pages);
        let dated =
            plan.latest.iter().take(FEED_SIZE).filter(|&&index| pages[index].date.is_some());
        let newest = plan.latest.first().and_then(|&index| pages[index].date);
        self.feed("atom.xml", list(dated.map(|&index| self.scene.page_with_content(index))), newest)
    }

    pub(crate) fn comment_feed(&self) -> Result<Vec<u8>> {
        let (plan, threads) = (&self.scene.plan, &self.scene.plan.site.threads);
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
                ("content", Value::safe_string(self.scene.safe_html(comment).as_str())),
                ("permalink", plan.permalink(entry).into()),
                (
                    "page",
                    object([
                        ("title", page.title.as_str().into()),
                        ("url", self.scene.link(&page.url)),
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

    pub(crate) fn in_sitemap(&self) -> impl Iterator<Item = &View> {
        self.scene
            .plan
            .views
            .iter()
            .filter(|view| !matches!(view.kind, Kind::Search | Kind::NotFound))
    }

    /// One part of the sitemap, counted from 0, or with `None` the index of `parts`.
    pub(crate) fn sitemap(&self, part: Option<usize>, parts: usize) -> Result<Vec<u8>> {
        let base = &self.scene.plan.site.config.base;
        let entry = |address: &str, date: Option<i64>| {
            object([("url", base.absolute(address).into()), ("date", date.map(date::iso).into())])
        };
        let entries = match part {
            Some(part) => list(
                self.in_sitemap()
                    .skip(part * SITEMAP_SIZE)
                    .take(SITEMAP_SIZE)
                    .map(|view| entry(&view.page.url, view.page.date)),
            ),
            None => list((1..=parts).map(|number| entry(&format!("/sitemap-{number}.xml"), None))),
        };
        let mut context = Context::new();
        context.insert_value("entries", entries);
        context.insert_value("is_index", part.is_none().into());
        self.render("sitemap.xml", &context, None)
    }

    pub(crate) fn redirect(&self, view: &View) -> Result<Vec<u8>> {
        let mut context = Context::new();
        context.insert_value(
            "page",
            object([
                ("title", view.page.title.as_str().into()),
                ("url", self.scene.link(&view.page.url)),
            ]),
        );
        self.render("redirect.html", &context, None)
    }
}
