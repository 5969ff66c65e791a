//! One page of a site.

use super::value::{self, Map, Value};
use super::{date, url};

#[derive(Clone, Debug, Default)]
pub(crate) struct Page {
    pub id: String,
    pub title: String,
    pub date: Option<i64>,
    pub slug: String,
    /// From the site's root, without the sub-path of `base_url` and not percent-encoded.
    pub url: String,
    pub aliases: Vec<String>,
    pub collection: Option<String>,
    pub thread: Option<String>,
    /// The name of its entry in `[sites]`.
    pub site: Option<String>,
    pub tags: Vec<String>,
    pub is_draft: bool,
    /// It never gets a file: it says `permalink: false`, or is in another markup.
    pub is_unbuilt: bool,
    /// False with `comments = false`.
    pub shows_comments: bool,
    /// It stands for its folder.
    pub is_index: bool,
    pub front_matter: Map,
    /// The file, as messages name it.
    pub file: String,
    /// The file, below the content folder.
    pub path: String,
    /// The whole file; the text starts at `body_start`.
    pub source: String,
    pub body_start: usize,
    /// The blocks that it asks for, if another generator built it.
    pub slots: Vec<BlockSlot>,
}

/// A place for a block in a page that another generator built.
#[derive(Clone, Debug)]
pub(crate) struct BlockSlot {
    /// The block of the settings that it shows.
    pub block: String,
    /// What templates call it on this page, which may show one block for several threads.
    pub name: String,
    /// The thread to show in place of the block's own.
    pub thread: Option<String>,
}

impl Page {
    pub(crate) const FIELDS: [&str; 9] =
        ["id", "title", "date", "slug", "url", "collection", "status", "site", "tags"];

    pub(crate) fn body(&self) -> &str {
        &self.source[self.body_start..]
    }

    /// The name of its file without the extension, or of the folder that it stands for.
    pub(crate) fn stem(&self) -> &str {
        let (folder, name) = url::split_name(&self.path);
        if self.is_index && !folder.is_empty() {
            url::split_name(folder).1
        } else {
            url::split_extension(name).0
        }
    }

    pub(crate) fn setting(&self, key: &str) -> Option<String> {
        self.front_matter.get(key).and_then(value::filled)
    }

    pub(crate) fn flag(&self, key: &str) -> Option<bool> {
        self.front_matter.get(key).and_then(value::flag)
    }

    /// The thread under which its new comments are stored.
    pub(crate) fn thread_name(&self) -> &str {
        self.thread.as_deref().unwrap_or(&self.id)
    }

    /// Whether it refuses new comments.
    pub(crate) fn is_closed(&self) -> bool {
        let is_set = |key: &str| self.flag(key) == Some(true);
        let says_closed =
            |key: &str| self.front_matter.get(key).is_some_and(|word| word == "closed");
        !self.shows_comments
            || is_set("comments_locked")
            || is_set("comments_closed")
            || says_closed("comments")
            || says_closed("comment_status")
    }

    /// A built-in field, or a dotted path into the front matter.
    pub(crate) fn get(&self, key: &str) -> Value {
        match key {
            "id" => self.id.as_str().into(),
            "title" => self.title.as_str().into(),
            "date" => self.date.map(date::iso).into(),
            "slug" => self.slug.as_str().into(),
            "url" => self.url.as_str().into(),
            "collection" => self.collection.as_deref().into(),
            "site" => self.site.as_deref().into(),
            "tags" => self.tags.clone().into(),
            "status" if !self.is_draft => "publish".into(),
            "status" => self
                .setting(key)
                .filter(|status| !status.starts_with("publish"))
                .unwrap_or("draft".into())
                .into(),
            _ => value::lookup(|key| self.front_matter.get(key), key).cloned().unwrap_or_default(),
        }
    }
}

/// A title made from the name of a file or folder.
pub(crate) fn title_of(name: &str) -> String {
    let mut letters = name.chars().map(|c| if matches!(c, '-' | '_') { ' ' } else { c });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
