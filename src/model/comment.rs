//! One comment, however it was stored.

use std::cmp::Ordering;
use std::sync::Arc;

use md5::{Digest, Md5};

use super::value::{Map, Value};
use super::{Field, Origin, State, date};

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

    /// Adds a custom property whose key is known to be new.
    pub(crate) fn add_property(&mut self, key: String, value: Value) {
        self.properties.push((custom_key(key), value));
    }

    /// Removes a custom property, and returns its value.
    pub(crate) fn take_property(&mut self, key: &str) -> Option<Value> {
        let position = self.properties.iter().position(|(name, _)| name == key)?;
        Some(self.properties.remove(position).1)
    }

    /// Takes a word for a state. The usual ones set its flag; any other is a custom status.
    pub(crate) fn set_status(&mut self, word: &str) {
        if State::of_word(word).is_none() {
            self.status = Some(word.to_owned());
        }
        match State::of_any_word(word) {
            Some(State::Pending) => self.published = false,
            Some(State::Spam) => self.spam = Some(true),
            Some(State::Deleted) => self.deleted = true,
            Some(State::Published) | None => {}
        }
    }

    /// Whether the public sees it: published, not spam and not deleted.
    pub fn is_visible(&self) -> bool {
        self.published && self.spam != Some(true) && !self.deleted
    }

    pub(crate) fn type_name(&self) -> &str {
        self.kind.as_deref().unwrap_or("comment")
    }

    pub(crate) fn state(&self) -> State {
        if self.deleted {
            State::Deleted
        } else if self.spam == Some(true) {
            State::Spam
        } else if self.published {
            State::Published
        } else {
            State::Pending
        }
    }

    /// The file that holds it, as messages name it.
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

    /// The value of a field, as `export` prints it.
    pub(crate) fn get(&self, field: Field) -> Value {
        match field {
            Field::Id => self.id.as_str().into(),
            Field::Thread => self.thread.as_str().into(),
            Field::Parent => self.parent.as_deref().into(),
            Field::Date => self.date.map(date::iso).into(),
            Field::Content => self.content.as_str().into(),
            Field::Format => self.format.name().into(),
            Field::Name => self.name.as_deref().into(),
            Field::Email => self.email.as_deref().into(),
            Field::EmailHash => self.email_hash.as_deref().into(),
            Field::Url => self.url.as_deref().into(),
            Field::User => self.user.as_deref().into(),
            Field::Ip => self.ip.as_deref().into(),
            Field::Published => self.published.into(),
            Field::Spam => self.spam.into(),
            Field::Deleted => self.deleted.into(),
            Field::Type => self.type_name().into(),
            Field::Karma => self.karma.into(),
            Field::RevisionCount => self.revision_count.into(),
            Field::Status => self.status.as_deref().into(),
        }
    }

    /// Every field and custom property, as `export` prints them.
    pub(crate) fn to_map(&self) -> Map {
        let mut map = Map::new();
        for field in Field::ALL {
            if field != Field::Status || self.status.is_some() {
                map.insert(field.name().to_owned(), self.get(field));
            }
        }
        map.extend(self.properties.iter().cloned());
        map
    }
}

fn custom_key(key: String) -> String {
    if Field::named(&key).is_some() { format!("meta_{key}") } else { key }
}

pub(crate) fn hash_email(email: &str) -> String {
    md5_hex(&email.trim().to_lowercase())
}

pub(super) fn md5_hex(text: &str) -> String {
    let digits = Md5::digest(text).into_iter().flat_map(|byte| [byte >> 4, byte & 15]);
    let mut hex = String::with_capacity(32);
    hex.extend(digits.map(|digit| char::from(b"0123456789abcdef"[usize::from(digit)])));
    hex
}

/// Orders comments by date and then by id. Those without a date come first.
pub(crate) fn sort_by_age(comments: &mut [Arc<Comment>]) {
    comments.sort_by(|a, b| a.date.cmp(&b.date).then_with(|| compare_ids(&a.id, &b.id)));
}

/// Orders ids: whole numbers first, by their value, and then the others as text.
pub(crate) fn compare_ids(a: &str, b: &str) -> Ordering {
    let by_value = match (digits_of(a), digits_of(b)) {
        (Some(a), Some(b)) => a.len().cmp(&b.len()).then(a.cmp(b)),
        (Some(_), None) => Ordering::Less,
        (None, Some(_)) => Ordering::Greater,
        (None, None) => Ordering::Equal,
    };
    by_value.then(a.cmp(b))
}

/// A whole number without its leading zeros. It may be too long for any integer.
fn digits_of(id: &str) -> Option<&str> {
    id.bytes().all(|byte| byte.is_ascii_digit()).then(|| id.trim_start_matches('0'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_sort_by_value_before_other_ids() {
        let mut ids = ["b", "10", "9", "a1", "009", "123456789012345678901234567890"];
        ids.sort_by(|a, b| compare_ids(a, b));
        assert_eq!(ids, ["009", "9", "10", "123456789012345678901234567890", "a1", "b"]);
    }
}
