//! The things that a query can ask about a comment.

use super::datum::Datum;
use crate::model::{Comment, CommentIndex, DiscussionIndex, Field, Map, Threads, value};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Property {
    Field(Field),
    IsReply,
    HasReplies,
    Depth,
    /// A custom property or `page.KEY`, by its whole name.
    Other(String),
}

/// Those that postil works out.
const DERIVED: [Property; 3] = [Property::IsReply, Property::HasReplies, Property::Depth];

const SYNONYMS: [(&str, Field); 9] = [
    ("author.name", Field::Name),
    ("author.email", Field::Email),
    ("author.email_hash", Field::EmailHash),
    ("author.url", Field::Url),
    ("author.id", Field::User),
    ("content_raw", Field::Content),
    ("authenticated_user", Field::User),
    ("is_deleted", Field::Deleted),
    ("parent_id", Field::Parent),
];

impl Property {
    pub(crate) fn named(name: &str) -> Self {
        let synonym = SYNONYMS.iter().find(|(synonym, _)| *synonym == name);
        if let Some(field) = Field::named(name).or(synonym.map(|&(_, field)| field)) {
            return Self::Field(field);
        }
        let derived = DERIVED.into_iter().find(|derived| derived.name() == name);
        derived.unwrap_or_else(|| Self::Other(name.to_owned()))
    }

    pub(super) fn name(&self) -> &str {
        match self {
            Self::Field(field) => field.name(),
            Self::IsReply => "is_reply",
            Self::HasReplies => "has_replies",
            Self::Depth => "depth",
            Self::Other(name) => name,
        }
    }

    /// The names of all that every comment has.
    pub(super) fn known_names<'a>() -> impl Iterator<Item = &'a str> {
        let derived: &'a [Self] = const { &DERIVED };
        let synonyms = SYNONYMS.map(|(name, _)| name);
        Field::NAMES.into_iter().chain(derived.iter().map(Self::name)).chain(synonyms)
    }

    /// The `KEY` of `page.KEY`.
    pub(super) fn page_key(&self) -> Option<&str> {
        self.name().strip_prefix("page.")
    }

    pub(super) fn is_custom(&self) -> bool {
        matches!(self, Self::Other(_)) && self.page_key().is_none()
    }

    pub(super) fn is_date(&self) -> bool {
        matches!(self.name(), "date" | "page.date")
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
    fn custom(self, name: &str) -> Option<Datum<'a>> {
        let comment = self.threads.comment(self.index);
        value::lookup(|key| comment.property(key), name).map(Datum::from)
    }

    /// Reads a submission's field, which may have any name. Its `id` and `date` are not the
    /// submission's, so those are only `fields.id` and `fields.date`.
    fn form_field(self, property: &Property) -> Option<Datum<'a>> {
        if matches!(property, Property::Field(Field::Id | Field::Date)) {
            return None;
        }
        let name = property.name();
        self.custom(name).or_else(|| self.custom(name.strip_prefix("fields.")?))
    }

    fn of_page(self, key: &str) -> Datum<'a> {
        match self.threads.page_of(self.index) {
            Some(page) => Datum::from(&page.get(key)).into_owned(),
            None => Datum::Null,
        }
    }
}

impl Subject for Item<'_> {
    fn get(&self, property: &Property) -> Datum<'_> {
        if let Some(key) = property.page_key() {
            return self.of_page(key);
        }
        if self.threads.is_submission(self.index)
            && let Some(own) = self.form_field(property)
        {
            return own;
        }

        let entry = self.threads.entry(self.index);
        match property {
            Property::Field(field) => field_of(&entry.comment, *field),
            Property::IsReply => Datum::Bool(entry.comment.parent.is_some()),
            Property::HasReplies => Datum::Bool(entry.has_visible_replies),
            Property::Depth => Datum::Integer(entry.depth.into()),
            Property::Other(name) => self.custom(name).unwrap_or(Datum::Null),
        }
    }

    fn discussion(&self) -> Option<DiscussionIndex> {
        Some(self.index.discussion())
    }
}

/// Reads a field without copying it.
fn field_of(comment: &Comment, field: Field) -> Datum<'_> {
    match field {
        Field::Id => Datum::Text(comment.id.as_str().into()),
        Field::Thread => Datum::Text(comment.thread.as_str().into()),
        Field::Parent => comment.parent.as_deref().into(),
        Field::Date => comment.date.map_or(Datum::Null, Datum::Date),
        Field::Content => Datum::Text(comment.content.as_str().into()),
        Field::Format => Datum::Text(comment.format.name().into()),
        Field::Name => comment.name.as_deref().into(),
        Field::Email => comment.email.as_deref().into(),
        Field::EmailHash => comment.email_hash.as_deref().into(),
        Field::Url => comment.url.as_deref().into(),
        Field::User => comment.user.as_deref().into(),
        Field::Ip => comment.ip.as_deref().into(),
        Field::Published => Datum::Bool(comment.published),
        Field::Spam => comment.spam.map_or(Datum::Null, Datum::Bool),
        Field::Deleted => Datum::Bool(comment.deleted),
        Field::Type => Datum::Text(comment.type_name().into()),
        Field::Karma => Datum::Integer(comment.karma),
        Field::RevisionCount => Datum::Integer(comment.revision_count),
        Field::Status => comment.status.as_deref().into(),
    }
}

/// An item of a search index. For a page, `page.KEY` is its own `KEY`.
impl Subject for Map {
    fn get(&self, property: &Property) -> Datum<'_> {
        let find = |name: &str| value::lookup(|key| Map::get(self, key), name);
        let found = find(property.name()).or_else(|| find(property.page_key()?));
        found.map_or(Datum::Null, Datum::from)
    }

    fn discussion(&self) -> Option<DiscussionIndex> {
        None
    }
}
