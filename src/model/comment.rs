//! One comment, however it was stored.

use std::cmp::Ordering;
use std::sync::Arc;

use md5::{Digest, Md5};

use super::date;
use super::value::{self, Map, Value};

/// How a comment's content is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Markdown, which may hold allow-listed HTML.
    #[default]
    Markdown,
    /// Allow-listed HTML.
    Html,
    /// Plain text.
    Text,
}

impl Format {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Markdown => "markdown",
            Self::Html => "html",
            Self::Text => "text",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        match name.trim().to_ascii_lowercase().as_str() {
            "markdown" | "md" => Some(Self::Markdown),
            "html" => Some(Self::Html),
            "text" | "plain" | "txt" => Some(Self::Text),
            _ => None,
        }
    }
}

/// A comment. Start from [`Comment::default`] to make one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comment {
    /// Unique within the thread.
    pub id: String,
    /// The name that ties the comment to a page.
    pub thread: String,
    /// The id of the comment that this one answers.
    pub parent: Option<String>,
    /// Seconds since the Unix epoch.
    pub date: Option<i64>,
    /// The text as written.
    pub content: String,
    /// How `content` is written.
    pub format: Format,
    /// The author's name.
    pub name: Option<String>,
    /// The author's address.
    pub email: Option<String>,
    /// The MD5 of the address, in lower case.
    pub email_hash: Option<String>,
    /// The author's site, unchecked.
    pub url: Option<String>,
    /// The id of a known user.
    pub user: Option<String>,
    /// The address that the comment came from.
    pub ip: Option<String>,
    /// False while the comment waits for approval.
    pub published: bool,
    /// `None` when it was never checked.
    pub spam: Option<bool>,
    /// Deleted, but kept in the store.
    pub deleted: bool,
    /// The `type` property; `None` is a plain comment.
    pub kind: Option<String>,
    /// Votes for, less votes against.
    pub karma: i64,
    /// How often it was edited.
    pub revision_count: i64,
    /// A custom status.
    pub status: Option<String>,
    pub(crate) properties: Vec<(String, Value)>,
    pub(crate) origin: Origin,
}

/// Where a comment is stored.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub file: Option<Arc<str>>,
    /// Its place in a file that holds many.
    pub item: Option<u32>,
    /// A Staticman reply names the Nth top-level comment of its folder.
    pub replies_to_position: Option<u32>,
    /// Its file gives it no id, so it has its place in the file as one.
    pub has_id_by_position: bool,
    /// Written by postil: such a file takes no part in positions, so adding one shifts no reply.
    pub is_native: bool,
}

impl Default for Comment {
    fn default() -> Self {
        Self {
            id: String::new(),
            thread: String::new(),
            parent: None,
            date: None,
            content: String::new(),
            format: Format::Markdown,
            name: None,
            email: None,
            email_hash: None,
            url: None,
            user: None,
            ip: None,
            published: true,
            spam: None,
            deleted: false,
            kind: None,
            karma: 0,
            revision_count: 0,
            status: None,
            properties: Vec::new(),
            origin: Origin::default(),
        }
    }
}

impl Comment {
    pub(crate) const FIELDS: [&str; 19] = [
        "id",
        "thread",
        "parent",
        "date",
        "content",
        "format",
        "name",
        "email",
        "email_hash",
        "url",
        "user",
        "ip",
        "published",
        "spam",
        "deleted",
        "type",
        "karma",
        "revision_count",
        "status",
    ];

    /// A custom property.
    pub fn property(&self, key: &str) -> Option<&Value> {
        self.properties.iter().find(|(name, _)| name == key).map(|(_, value)| value)
    }

    /// Sets a custom property. One that is named like a built-in field gets the prefix `meta_`.
    pub fn set_property(&mut self, key: &str, value: impl Into<Value>) {
        let key = custom_key(key.to_owned());
        match self.properties.iter_mut().find(|(name, _)| *name == key) {
            Some((_, old)) => *old = value.into(),
            None => self.properties.push((key, value.into())),
        }
    }

    /// For a key that is known to be new.
    pub(super) fn add_property(&mut self, key: String, value: Value) {
        self.properties.push((custom_key(key), value));
    }

    /// The usual words for a state set its flag; any other is a custom status.
    pub(crate) fn set_status(&mut self, status: &str) {
        match status.to_ascii_lowercase().as_str() {
            "approve" | "approved" | "publish" | "published" | "1" => {}
            "hold" | "pending" | "unapproved" | "0" => self.published = false,
            "spam" => self.spam = Some(true),
            "trash" | "post-trashed" | "deleted" => self.deleted = true,
            "rejected" | "draft" | "hidden" | "unpublished" | "private" => {
                (self.published, self.status) = (false, Some(status.to_owned()));
            }
            _ => self.status = Some(status.to_owned()),
        }
    }

    /// Whether the public sees it: published, not spam and not deleted.
    pub fn is_visible(&self) -> bool {
        self.published && self.spam != Some(true) && !self.deleted
    }

    pub(crate) fn type_name(&self) -> &str {
        self.kind.as_deref().unwrap_or("comment")
    }

    /// One word for its state, as moderators see it.
    pub(crate) fn state(&self) -> &'static str {
        match (self.deleted, self.spam, self.published) {
            (true, ..) => "deleted",
            (_, Some(true), _) => "spam",
            (.., false) => "pending",
            _ => "published",
        }
    }

    pub(crate) fn file(&self) -> &str {
        self.origin.file.as_deref().unwrap_or_default()
    }

    /// `THREAD/ID`, which no other comment has.
    pub(crate) fn address(&self) -> String {
        format!("{}/{}", self.thread, self.id)
    }

    /// Takes an address or its hash: old sites hold both under one key.
    pub(crate) fn set_email(&mut self, email: String) {
        if matches!(email.len(), 32 | 64) && email.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            self.email_hash = Some(email.to_ascii_lowercase());
        } else {
            self.email_hash = Some(hash_email(&email));
            self.email = Some(email);
        }
    }

    /// Forgets the address and the IP, also where a custom property repeats them or is named like one.
    pub(crate) fn drop_private(&mut self) {
        fn scrub(value: &mut Value, secret: &str) {
            match value {
                Value::String(text) if text.contains(secret) => {
                    *text = text.replace(secret, "[removed]")
                }
                Value::Array(items) => items.iter_mut().for_each(|item| scrub(item, secret)),
                Value::Object(table) => table.values_mut().for_each(|item| scrub(item, secret)),
                _ => {}
            }
        }
        if let Some(email) = &self.email {
            self.email_hash = Some(hash_email(email));
        }
        for secret in [self.email.take(), self.ip.take()]
            .into_iter()
            .flatten()
            .filter(|secret| secret.len() > 5)
        {
            self.properties.iter_mut().for_each(|(_, value)| scrub(value, &secret));
        }
        for (key, value) in &mut self.properties {
            let (key, text) = (key.to_lowercase(), value.as_str().unwrap_or_default().trim());
            if key.contains("mail") && text.contains('@') && !text.contains(char::is_whitespace) {
                *value = hash_email(text).into();
            } else if key.contains("ip") && text.parse::<std::net::IpAddr>().is_ok() {
                *value = "[removed]".into();
            }
        }
    }

    /// Every field and custom property, as `export` prints them.
    pub(crate) fn to_map(&self) -> Map {
        let mut map = value::map([
            ("id", self.id.as_str().into()),
            ("thread", self.thread.as_str().into()),
            ("parent", self.parent.as_deref().into()),
            ("date", self.date.map(date::iso).into()),
            ("content", self.content.as_str().into()),
            ("format", self.format.name().into()),
            ("name", self.name.as_deref().into()),
            ("email", self.email.as_deref().into()),
            ("email_hash", self.email_hash.as_deref().into()),
            ("url", self.url.as_deref().into()),
            ("user", self.user.as_deref().into()),
            ("ip", self.ip.as_deref().into()),
            ("published", self.published.into()),
            ("spam", self.spam.into()),
            ("deleted", self.deleted.into()),
            ("type", self.type_name().into()),
            ("karma", self.karma.into()),
            ("revision_count", self.revision_count.into()),
        ]);
        map.extend(self.status.as_deref().map(|status| ("status".to_owned(), status.into())));
        map.extend(self.properties.iter().cloned());
        map
    }
}

fn custom_key(key: String) -> String {
    if Comment::FIELDS.contains(&key.as_str()) { format!("meta_{key}") } else { key }
}

pub(crate) fn hash_email(email: &str) -> String {
    md5_hex(&email.trim().to_lowercase())
}

pub(super) fn md5_hex(text: &str) -> String {
    format!("{:032x}", u128::from_be_bytes(Md5::digest(text).into()))
}

/// Whole numbers come first, in numeric order; other ids follow in text order.
pub(crate) fn compare_ids(a: &str, b: &str) -> Ordering {
    fn number(id: &str) -> Option<(usize, &str)> {
        let digits = id.trim_start_matches('0');
        id.bytes().all(|byte| byte.is_ascii_digit()).then_some((digits.len(), digits))
    }
    let (x, y) = (number(a), number(b));
    (x.is_none(), x, a).cmp(&(y.is_none(), y, b))
}
