//! The files that are for programs: feeds, sitemaps and redirects.

use std::borrow::Cow;
use std::cmp::Reverse;

use tera::{Context, Value};

use super::Renderer;
use super::values::{list, view};
use crate::diagnostic::Result;
use crate::model::{CommentIndex, Page, date};
use crate::plan::{Kind, Plan, View};
use crate::sorting::SharedSort;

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

view! {
    /// An entry of the feed of comments.
    struct FeedComment<'a> {
        anchor: Cow<'a, str>,
        date: String,
        name: Option<&'a str>,
        content: Value,
        permalink: Option<String>,
        page: PageLink<'a>,
    }
}

view! {
    struct PageLink<'a> {
        title: &'a str,
        url: String,
    }
}

view! {
    struct SitemapEntry {
        url: String,
        date: Option<String>,
    }
}

impl Renderer {
    /// Renders a feed. It is dated by its `newest` entry, since the time of the build would change
    /// the file each time.
    fn feed(&self, template: &str, entries: Value, newest: Option<i64>) -> Result<Vec<u8>> {
        let mut context = Context::new();
        context.insert_value("entries", entries);
        context.insert_value("updated", date::iso(newest.unwrap_or(0)).into());
        self.render(template, &context, None)
    }

    pub(crate) fn page_feed(&self) -> Result<Vec<u8>> {
        let latest = &self.plan().latest;
        let pages = &self.site().threads.pages;
        let dated = latest.iter().take(FEED_SIZE).filter(|&&index| pages[index].date.is_some());
        let entries = list(dated.map(|&index| self.variables.page_with_content(index)));
        self.feed("atom.xml", entries, latest.first().and_then(|&index| pages[index].date))
    }

    pub(crate) fn comment_feed(&self) -> Result<Vec<u8>> {
        let newest = newest_comments(self.plan());
        let entries = list(newest.iter().filter_map(|&(_, index)| self.feed_comment(index)));
        self.feed("comments.xml", entries, newest.first().map(|&(date, _)| date))
    }

    fn feed_comment(&self, index: CommentIndex) -> Option<FeedComment<'_>> {
        let plan = self.plan();
        let comment = plan.threads().comment(index);
        Some(FeedComment {
            page: self.page_link(plan.page_of(index)?),
            anchor: plan.anchor(index),
            date: date::iso(comment.date?),
            name: comment.name.as_deref(),
            content: Value::safe_string(self.variables.safe_html_in_feed(index).as_str()),
            permalink: plan.permalink(index),
        })
    }

    fn page_link<'a>(&self, page: &'a Page) -> PageLink<'a> {
        PageLink { title: &page.title, url: self.variables.link(&page.url) }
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

    fn sitemap_entry(&self, address: &str, date: Option<i64>) -> SitemapEntry {
        SitemapEntry { url: self.config().base.absolute(address), date: date.map(date::iso) }
    }

    /// Makes the page that sends a visitor from an alias to `view`.
    pub(crate) fn redirect(&self, view: &View) -> Result<Vec<u8>> {
        let mut context = Context::new();
        context.insert_value("page", self.page_link(&view.page).into());
        context.insert("language", self.config().language_of(&view.page));
        self.render("redirect.html", &context, Some(view))
    }
}

/// The public comments that the feed has room for, each after its date, newest first.
fn newest_comments(plan: &Plan) -> Vec<(i64, CommentIndex)> {
    let threads = plan.threads();
    let mut dated: Vec<(i64, CommentIndex)> = threads
        .all_comments()
        .filter(|&index| plan.is_public(index))
        .filter_map(|index| Some((threads.comment(index).date?, index)))
        .collect();
    if dated.len() > COMMENT_FEED_SIZE {
        dated.select_nth_unstable_by_key(COMMENT_FEED_SIZE, |&one| Reverse(one));
        dated.truncate(COMMENT_FEED_SIZE);
    }
    dated.order_by_key(|&one| Reverse(one));
    dated
}
