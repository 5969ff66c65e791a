//! The fields of a page, section, comment or anything else that can be indexed.

use std::sync::Arc;

use serde_json::json;

use crate::config::Config;
use crate::markup::{Rules, Section, comment_words, plain_text};
use crate::model::{CommentIndex, Field, Map, Page, PageIndex, Value, value};
use crate::render::Renderer;
use crate::search::{Labels, Record, Role};

/// What a filter or transformer sees of an item, beside what its source has.
const MADE_FIELDS: [&str; 7] =
    ["id", "url", "kind", "content", "search_title", "search_content", "is_root"];

/// Something that may become a record.
pub(super) struct Item<'a> {
    pub id: String,
    pub url: Option<String>,
    pub kind: Kind,
    /// The page that it is, or lies on.
    pub page: Option<&'a Page>,
    pub source: Source,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Page,
    Comment,
    Submission,
    Term,
    User,
    Asset,
    /// From a script's searchable.
    Custom,
}

impl Kind {
    /// Gives its name in a result.
    fn name(self) -> &'static str {
        match self {
            Self::Page => "page",
            Self::Comment => "comment",
            Self::Submission => "submission",
            Self::Term => "term",
            Self::User => "user",
            Self::Asset => "asset",
            Self::Custom => "item",
        }
    }
}

/// Where an item's fields come from.
pub(super) enum Source {
    Page(PageIndex),
    Section(Box<Section>, Rules),
    /// Or a form's submission.
    Comment(CommentIndex),
    Table(Map),
}

impl Item<'_> {
    /// Makes an item that lies on no page.
    pub(super) fn of_table(id: String, url: Option<String>, kind: Kind, table: Map) -> Self {
        Self { id, url, kind, page: None, source: Source::Table(table) }
    }

    pub(super) fn is_page(&self) -> bool {
        self.kind == Kind::Page
    }

    /// Gives a field, or null if the item lacks it.
    pub(super) fn get(&self, renderer: &Renderer, field: &str) -> Value {
        match (&self.source, field) {
            (_, "id") => self.id.as_str().into(),
            (_, "kind") => self.kind.name().into(),
            (_, "url") | (Source::Section(..) | Source::Comment(_), "search_url") => {
                self.url.as_deref().into()
            }
            (Source::Page(index), "content") => {
                plain_text(renderer.content(*index).as_str().unwrap_or_default()).into()
            }
            (Source::Page(_), _) => self.of_page(field),
            (Source::Section(section, rules), _) => {
                self.of_section(renderer.config(), section, *rules, field)
            }
            (Source::Comment(index), _) => self.of_comment(renderer, *index, field),
            (Source::Table(table), _) => {
                value::lookup(|key| table.get(key), field).cloned().unwrap_or_default()
            }
        }
    }

    fn of_page(&self, field: &str) -> Value {
        self.page.map(|page| page.get(field)).unwrap_or_default()
    }

    /// Gives a section's field. Under Documentation Search's rules it has all its page's too, even
    /// the `title`; under the reader's only the leading section does.
    fn of_section(&self, config: &Config, section: &Section, rules: Rules, field: &str) -> Value {
        match (field, section.title.as_deref(), rules) {
            ("search_title", Some(heading), _) | ("title", Some(heading), Rules::Reader) => {
                heading.into()
            }
            ("search_title" | "origin_title", ..) => self.of_page("title"),
            // The heading would otherwise be in neither of the usual two fields.
            ("content", Some(heading), Rules::DocumentationSearch) => {
                format!("{heading} {}", section.text).into()
            }
            ("content" | "search_content", ..) => section.text.as_str().into(),
            ("origin_url", ..) => self.page.map(|page| config.base.link(&page.url)).into(),
            ("is_root", heading, _) => heading.is_none().into(),
            ("additional_context", ..) => "".into(),
            ("code_samples", ..) => json!(section.code_samples),
            (_, Some(_), Rules::Reader) => Value::Null,
            _ => self.of_page(field),
        }
    }

    fn of_comment(&self, renderer: &Renderer, index: CommentIndex, field: &str) -> Value {
        let comment = renderer.site().threads.comment(index);
        match field {
            "content" | "search_content" => {
                return comment_words(renderer.comment_html(index).as_str().unwrap_or_default())
                    .into();
            }
            "name" | "author.name" => return comment.name.as_deref().into(),
            _ => {}
        }

        if let Some(custom) = value::lookup(|key| comment.property(key), field) {
            custom.clone()
        } else if let Some(field) = Field::named(field) {
            comment.get(field)
        } else if let Some(key) = field.strip_prefix("page.") {
            self.of_page(key)
        } else {
            Value::Null
        }
    }

    /// Gives everything about it, for filters and transformers.
    pub(super) fn to_map(&self, renderer: &Renderer) -> Map {
        let mut map = match &self.source {
            Source::Page(_) | Source::Section(..) => self.page.map(page_map).unwrap_or_default(),
            Source::Comment(index) => renderer.site().threads.comment(*index).to_map(),
            Source::Table(table) => table.clone(),
        };
        for field in MADE_FIELDS {
            let value = self.get(renderer, field);
            if !value.is_null() {
                map.insert(field.into(), value);
            }
        }
        if let (Source::Comment(_), Some(page)) = (&self.source, self.page) {
            map.insert("page".into(), page_map(page).into());
        }
        // Whatever else gets here is published, so that one filter can serve every kind.
        map.entry("status").or_insert_with(|| "publish".into());
        map
    }

    /// Gives what is stored beside the fields, which is the same for a page's items of one kind.
    pub(super) fn labels(&self) -> Labels {
        let mut labels = vec![("kind", Value::from(self.kind.name()))];
        if let Some(page) = self.page {
            labels.push(("page", page.id.as_str().into()));
            labels.push(("page_title", page.title.as_str().into()));
            if let Some(collection) = &page.collection {
                labels.push(("collection", collection.as_str().into()));
            }
        }
        labels.into()
    }

    pub(super) fn into_record(
        self,
        config: &Config,
        fields: Vec<(Arc<str>, Value)>,
        labels: Labels,
    ) -> Record {
        let role = match &self.source {
            Source::Section(section, _) if section.title.is_some() => Role::Section,
            Source::Comment(_) if self.kind == Kind::Comment => Role::Comment,
            _ => Role::Whole,
        };
        let language = self.page.map_or(config.language.as_str(), |page| config.language_of(page));
        Record { id: self.id, url: self.url, fields, labels, language: language.into(), role }
    }
}

fn page_map(page: &Page) -> Map {
    let mut map = page.front_matter.clone();
    for field in Page::FIELDS {
        map.insert(field.into(), page.get(field));
    }
    map
}
