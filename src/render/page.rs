//! A page as templates see it.

use tera::Value;

use super::values::{Extended, entries_of, from_json, list, view};
use super::variables::Variables;
use crate::diagnostic::Diagnostic;
use crate::markup;
use crate::model::{Page, PageIndex, date};
use crate::plan::{PageOrigin, View, tag_url};

view! {
    /// The keys of its front matter follow these.
    struct PageView<'a> {
        id: &'a str,
        title: &'a str,
        date: Option<String>,
        slug: &'a str,
        url: String,
        collection: Option<&'a str>,
        status: Value,
        site: Option<&'a str>,
        language: &'a str,
        tags: Value,
        tag_links: Value,
        summary: String,
        comment_count: usize,
        content: Value,
    }
}

view! {
    struct TagLink<'a> {
        name: &'a str,
        url: String,
    }
}

impl Variables {
    /// The `page` variable of a view.
    pub(super) fn page_of_view(&self, view: &View) -> Value {
        match view.index {
            Some(index) => self.page_with_content(index),
            None => self.describe(&view.page, 0),
        }
    }

    pub(super) fn page_with_content(&self, index: PageIndex) -> Value {
        let mut page = entries_of(self.summary(index));
        page.insert("content".into(), self.content(index));
        page.into()
    }

    /// A page as lists show it: everything but its content.
    pub(super) fn summary(&self, index: PageIndex) -> Value {
        let summary = self.summaries[index.position()].get_or_init(|| {
            let comment_count = self.plan.comment_count(index.discussion());
            self.describe(&self.threads().pages[index], comment_count)
        });
        summary.clone()
    }

    /// A page's text as HTML. It is kept only where it will be needed again.
    pub(super) fn content(&self, index: PageIndex) -> Value {
        let page = &self.threads().pages[index];
        if self.plan.origin == PageOrigin::OtherGenerator {
            return Value::safe_string(page.body());
        }
        let has_more_files =
            self.plan.view_of(index).is_some_and(|view| !view.instances.list.is_empty());
        if has_more_files || !self.config().search.indexes.is_empty() {
            return self.contents[index.position()].get_or_init(|| self.html_of(page)).clone();
        }
        self.html_of(page)
    }

    fn html_of(&self, page: &Page) -> Value {
        let made = markup::page_html(page.body(), &|link| self.plan.resolve_link(page, link));
        for tag in &made.hiding_tags {
            self.warn(never_closed(tag, page));
        }
        Value::safe_string(&made.html)
    }

    fn describe(&self, page: &Page, comment_count: usize) -> Value {
        let tag_links =
            page.tags.iter().map(|name| TagLink { name, url: self.link(&tag_url(name)) });
        let mut table = Extended::new(PageView {
            id: &page.id,
            title: &page.title,
            date: page.date.map(date::iso),
            slug: &page.slug,
            url: self.link(&page.url),
            collection: page.collection.as_deref(),
            status: from_json(&page.get("status")),
            site: page.site.as_deref(),
            language: self.config().language_of(page),
            tags: list(page.tags.iter().map(String::as_str)),
            tag_links: list(tag_links),
            summary: self.excerpt(page),
            comment_count,
            content: Value::safe_string(""),
        });
        table.offer(&page.front_matter);
        table.into()
    }

    /// The summary that a page's front matter gives, or else the start of its text.
    fn excerpt(&self, page: &Page) -> String {
        let written =
            ["summary", "description", "excerpt"].iter().find_map(|key| page.setting(key));
        match (written, self.plan.origin) {
            (Some(written), PageOrigin::Postil) => markup::without_markdown(&written),
            (Some(written), PageOrigin::OtherGenerator) => written,
            (None, PageOrigin::Postil) => markup::summary(page.body()),
            (None, PageOrigin::OtherGenerator) => String::new(),
        }
    }
}

fn never_closed(tag: &str, page: &Page) -> Diagnostic {
    let message = format!("`{tag}` is never closed, and would have hidden all that follows it");
    Diagnostic::warning(message)
        .in_file(&page.file)
        .with_hint("close it, or put it between backticks if the page only speaks of it")
}
