//! The fields of a page, section, comment or anything else that can be indexed.

use std::sync::Arc;

use crate::markup::{Section, plain_text};
use crate::model::{CommentIndex, Map, Page, PageIndex, Value, value};
use crate::render::Renderer;
use crate::search::Record;

/// Something that may become a record.
pub(super) struct Item<'a> {
    pub id: String,
    pub url: Option<String>,
    pub kind: &'static str,
    pub page: Option<&'a Page>,
    pub source: Source,
}

pub(super) enum Source {
    Page(PageIndex),
    /// With whether its `title` is its own and not the page's.
    Section(Box<Section>, bool),
    Entry(CommentIndex),
    Table(Map),
}

impl<'a> Item<'a> {
    pub(super) fn on(
        page: &'a Page,
        id: String,
        url: Option<String>,
        kind: &'static str,
        source: Source,
    ) -> Self {
        Self { id, url, kind, page: Some(page), source }
    }

    pub(super) fn table(id: String, url: Option<String>, kind: &'static str, table: Map) -> Self {
        Self { id, url, kind, page: None, source: Source::Table(table) }
    }

    pub(super) fn is_page(&self) -> bool {
        self.kind == "page"
    }

    fn get(&self, renderer: &Renderer, field: &str) -> Value {
        let site = renderer.site();
        let of_page = || self.page.map(|page| page.get(field)).unwrap_or_default();
        match (&self.source, field) {
            (_, "id") => self.id.as_str().into(),
            (_, "url") | (Source::Section(..), "search_url") => self.url.as_deref().into(),
            (_, "kind") => self.kind.into(),
            (Source::Page(index), "content") => {
                plain_text(renderer.content(*index).as_str().unwrap_or_default()).into()
            }
            (Source::Page(_), _) => of_page(),
            (Source::Section(section, is_plain), _) => match field {
                "title" | "search_title"
                    if section.title.is_some() && (*is_plain || field != "title") =>
                {
                    section.title.as_deref().into()
                }
                "search_title" | "origin_title" => self.page.map(|page| page.title.as_str()).into(),
                // Where `title` is the page's, the heading would otherwise be in neither of the usual two fields.
                "content" if !is_plain && let Some(title) = &section.title => {
                    format!("{title} {}", section.text).into()
                }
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
                    "content" | "search_content" => renderer.safe_html(*entry).to_text().into(),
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
            (Source::Table(table), _) => {
                value::lookup(|key| table.get(key), field).cloned().unwrap_or_default()
            }
        }
    }

    /// Everything about it, for filters and transformers.
    pub(super) fn to_map(&self, renderer: &Renderer) -> Map {
        let of_page = |page: &Page| {
            page.front_matter
                .clone()
                .into_iter()
                .chain(Page::FIELDS.map(|key| (key.to_owned(), page.get(key))))
                .collect()
        };
        let mut map: Map = match &self.source {
            Source::Page(_) | Source::Section(..) => self.page.map(of_page).unwrap_or_default(),
            Source::Entry(entry) => renderer.site().threads.comment(*entry).to_map(),
            Source::Table(table) => table.clone(),
        };
        let own = ["id", "url", "kind", "content", "search_title", "search_content", "is_root"]
            .map(|key| (key.to_owned(), self.get(renderer, key)));
        map.extend(own.into_iter().filter(|(_, value)| !value.is_null()));
        if let Source::Entry(_) = self.source {
            map.extend(self.page.map(|page| ("page".to_owned(), Value::Object(of_page(page)))));
        }
        // Whatever else gets here is published, so that one filter can serve every kind.
        map.entry("status").or_insert_with(|| "publish".into());
        map
    }

    /// What is stored beside the fields, which is the same for all items of one page and kind.
    pub(super) fn labels(&self) -> Arc<[(&'static str, Value)]> {
        let of_page = |page: &Page| {
            [
                ("page", page.id.as_str().into()),
                ("page_title", page.title.as_str().into()),
                ("collection", page.collection.as_deref().into()),
            ]
        };
        let all = [("kind", Value::from(self.kind))]
            .into_iter()
            .chain(self.page.into_iter().flat_map(of_page));
        all.filter(|(_, value)| !value.is_null()).collect()
    }

    pub(super) fn into_record(
        self,
        renderer: &Renderer,
        fields: &[Arc<str>],
        labels: Arc<[(&'static str, Value)]>,
    ) -> Record {
        let config = renderer.config();
        let is_empty =
            |value: &Value| value.is_null() || value.as_array().is_some_and(Vec::is_empty);
        let fields = fields.iter().map(|field| (Arc::clone(field), self.get(renderer, field)));
        let mut fields: Vec<_> = fields
            .filter(|(field, value)| {
                !is_empty(value) || &**field == "code_samples" && value.is_array()
            })
            .collect();
        fields.shrink_to_fit();
        let language =
            self.page.map_or(config.language.as_str(), |page| config.language_of(page)).into();
        Record {
            is_minor: self.kind == "comment",
            id: self.id,
            url: self.url,
            fields,
            labels,
            language,
        }
    }
}
