//! A plan with the values that its pages share, each made at most once.

use std::sync::{Mutex, OnceLock};

use foldhash::HashMap;
use tera::value::Key;
use tera::{Map, Value};

use super::Detail;
use super::values::{from_json, list, object, table, wrap};
use crate::diagnostic::Diagnostic;
use crate::model::{Page, PageIndex, date};
use crate::plan::{PageOrigin, Plan, tag_url};
use crate::{locked, markup};

pub(super) struct Variables {
    pub plan: Plan,
    pub(super) detail: Detail,
    summaries: Vec<OnceLock<Value>>,
    contents: Vec<OnceLock<Value>>,
    /// Values that several files show, by a key that says what they are.
    shared: Mutex<HashMap<String, Value>>,
    /// What only rendering finds out.
    warnings: Mutex<Vec<Diagnostic>>,
}

impl Variables {
    pub(super) fn new(plan: Plan, detail: Detail) -> Self {
        let unset = || (0..plan.site.threads.pages.len()).map(|_| OnceLock::new()).collect();
        Self {
            summaries: unset(),
            contents: unset(),
            shared: Mutex::default(),
            warnings: Mutex::default(),
            plan,
            detail,
        }
    }

    pub(super) fn warn(&self, warning: Diagnostic) {
        let mut warnings = locked(&self.warnings);
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub(super) fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = locked(&self.warnings).clone();
        warnings.sort_by_key(ToString::to_string);
        warnings
    }

    /// Two threads may both make a value; they make the same.
    pub(super) fn try_once<E>(
        &self,
        key: String,
        make: impl FnOnce() -> Result<Value, E>,
    ) -> Result<Value, E> {
        if let Some(known) = locked(&self.shared).get(&key) {
            return Ok(known.clone());
        }
        make().inspect(|value| drop(locked(&self.shared).insert(key, value.clone())))
    }

    pub(super) fn once(&self, key: String, make: impl FnOnce() -> Value) -> Value {
        let Ok(value) = self.try_once(key, || Ok::<_, std::convert::Infallible>(make()));
        value
    }

    pub(super) fn link(&self, path: &str) -> Value {
        self.plan.site.config.base.link(path).into()
    }

    /// A page's text as HTML. It is kept only where it will be needed again.
    pub(super) fn content(&self, index: PageIndex) -> Value {
        let (site, page) = (&self.plan.site, &self.plan.site.threads.pages[index]);
        let make = || match self.plan.origin {
            PageOrigin::Postil => Value::safe_string(&markup::page_html(page.body(), &|link| {
                self.plan.resolve_link(page, link)
            })),
            PageOrigin::OtherGenerator => Value::safe_string(page.body()),
        };
        let has_more_files =
            self.plan.view_of(index).is_some_and(|view| !view.instances.list.is_empty());
        let is_reused = self.plan.origin == PageOrigin::Postil
            && (has_more_files || !site.config.search.indexes.is_empty());
        if is_reused { self.contents[index.position()].get_or_init(make).clone() } else { make() }
    }

    /// A page as lists show it: everything but its content.
    pub(super) fn summary(&self, index: PageIndex) -> &Value {
        self.summaries[index.position()].get_or_init(|| {
            wrap(self.describe(
                &self.plan.site.threads.pages[index],
                self.plan.comment_count(index.discussion()),
            ))
        })
    }

    pub(super) fn page_with_content(&self, index: PageIndex) -> Value {
        let mut page = self.summary(index).as_map().cloned().unwrap_or_default();
        page.insert("content".into(), self.content(index));
        wrap(page)
    }

    pub(super) fn describe(&self, page: &Page, comment_count: usize) -> Map {
        let config = &self.plan.site.config;
        let written =
            ["summary", "description", "excerpt"].iter().find_map(|key| page.setting(key));
        let summary = written.unwrap_or_else(|| {
            if self.plan.origin == PageOrigin::Postil {
                markup::summary(page.body())
            } else {
                String::new()
            }
        });
        let tag_link = |tag: &String| {
            object([("name", tag.as_str().into()), ("url", self.link(&tag_url(tag)))])
        };
        let mut described = table([
            ("id", page.id.as_str().into()),
            ("title", page.title.as_str().into()),
            ("date", page.date.map(date::iso).into()),
            ("slug", page.slug.as_str().into()),
            ("url", self.link(&page.url)),
            ("collection", page.collection.as_deref().into()),
            ("status", from_json(&page.get("status"))),
            ("site", page.site.as_deref().into()),
            ("language", config.language_of(page).into()),
            ("tags", list(page.tags.iter().map(|tag| tag.as_str().into()))),
            ("tag_links", list(page.tags.iter().map(tag_link))),
            ("summary", summary.into()),
            ("comment_count", comment_count.into()),
            ("content", Value::safe_string("")),
        ]);
        for (key, value) in &page.front_matter {
            described.entry(Key::from(key.clone())).or_insert_with(|| from_json(value));
        }
        described
    }
}
