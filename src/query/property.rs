//! The things that a query can ask about a comment.

use super::datum::Datum;
use crate::model::{CommentIndex, DiscussionIndex, Map, Threads, value};

#[derive(Clone, Debug)]
pub(crate) struct Property {
    pub name: String,
    /// `None` for a custom property or one of the page.
    read: Option<Read>,
}

type Read = for<'a> fn(&Item<'a>) -> Datum<'a>;

const BUILT_IN: [(&str, Read); 22] = [
    ("id", |item| Datum::Text(item.comment().id.as_str().into())),
    ("thread", |item| Datum::Text(item.comment().thread.as_str().into())),
    ("parent", |item| item.comment().parent.as_deref().into()),
    ("date", |item| item.comment().date.map_or(Datum::Null, Datum::Date)),
    ("content", |item| Datum::Text(item.comment().content.as_str().into())),
    ("format", |item| Datum::Text(item.comment().format.name().into())),
    ("name", |item| item.comment().name.as_deref().into()),
    ("email", |item| item.comment().email.as_deref().into()),
    ("email_hash", |item| item.comment().email_hash.as_deref().into()),
    ("url", |item| item.comment().url.as_deref().into()),
    ("user", |item| item.comment().user.as_deref().into()),
    ("ip", |item| item.comment().ip.as_deref().into()),
    ("published", |item| Datum::Bool(item.comment().published)),
    ("spam", |item| item.comment().spam.map_or(Datum::Null, Datum::Bool)),
    ("deleted", |item| Datum::Bool(item.comment().deleted)),
    ("type", |item| Datum::Text(item.comment().type_name().into())),
    ("karma", |item| Datum::Integer(item.comment().karma)),
    ("revision_count", |item| Datum::Integer(item.comment().revision_count)),
    ("status", |item| item.comment().status.as_deref().into()),
    ("is_reply", |item| Datum::Bool(item.comment().parent.is_some())),
    ("has_replies", |item| Datum::Bool(item.threads.entry(item.index).has_visible_replies)),
    ("depth", |item| Datum::Integer(item.threads.entry(item.index).depth.into())),
];

const SYNONYMS: [(&str, &str); 9] = [
    ("author.name", "name"),
    ("author.email", "email"),
    ("author.email_hash", "email_hash"),
    ("author.url", "url"),
    ("author.id", "user"),
    ("content_raw", "content"),
    ("authenticated_user", "user"),
    ("is_deleted", "deleted"),
    ("parent_id", "parent"),
];

impl Property {
    pub(crate) fn named(name: &str) -> Self {
        let name =
            SYNONYMS.iter().find(|(synonym, _)| *synonym == name).map_or(name, |(_, own)| own);
        Self {
            name: name.to_owned(),
            read: BUILT_IN.iter().find(|(known, _)| *known == name).map(|(_, read)| *read),
        }
    }

    pub(super) fn known_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|(name, _)| *name).chain(SYNONYMS.iter().map(|(name, _)| *name))
    }

    pub(super) fn is_custom(&self) -> bool {
        self.read.is_none() && !self.name.starts_with("page.")
    }

    pub(super) fn is_date(&self) -> bool {
        matches!(self.name.as_str(), "date" | "page.date")
    }
}

/// Something that a predicate can judge.
pub(crate) trait Subject {
    fn get(&self, property: &Property) -> Datum<'_>;

    fn discussion(&self) -> Option<DiscussionIndex>;
}

/// A comment or a form submission.
#[derive(Clone, Copy)]
pub(crate) struct Item<'a> {
    pub threads: &'a Threads,
    pub index: CommentIndex,
}

impl<'a> Item<'a> {
    fn comment(&self) -> &'a crate::model::Comment {
        self.threads.comment(self.index)
    }
}

impl Subject for Item<'_> {
    fn get(&self, property: &Property) -> Datum<'_> {
        let custom =
            || value::lookup(|key| self.comment().property(key), &property.name).map(Datum::from);
        match (property.read, property.name.strip_prefix("page.")) {
            // A form may have a field of any name.
            (Some(read), _) if self.threads.is_submission(self.index) => {
                custom().unwrap_or_else(|| read(self))
            }
            (Some(read), _) => read(self),
            (None, Some(key)) => self
                .threads
                .page_of(self.index)
                .map_or(Datum::Null, |page| Datum::from(&page.get(key)).into_owned()),
            (None, None) => custom().unwrap_or(Datum::Null),
        }
    }

    fn discussion(&self) -> Option<DiscussionIndex> {
        Some(self.threads.entry(self.index).discussion)
    }
}

impl Subject for Map {
    fn get(&self, property: &Property) -> Datum<'_> {
        let find = |name: &str| value::lookup(|key| Map::get(self, key), name);
        find(&property.name)
            .or_else(|| find(property.name.strip_prefix("page.")?))
            .map_or(Datum::Null, Datum::from)
    }

    fn discussion(&self) -> Option<DiscussionIndex> {
        None
    }
}
