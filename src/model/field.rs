//! The one list of a comment's fields.

/// A built-in field of a comment. Whatever reads, writes or shows fields matches on this, so a
/// new one does not compile until all of them know it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Field {
    Id,
    Thread,
    Parent,
    Date,
    Content,
    Format,
    Name,
    Email,
    EmailHash,
    Url,
    User,
    Ip,
    Published,
    Spam,
    Deleted,
    Type,
    Karma,
    RevisionCount,
    Status,
}

impl Field {
    /// Every field, in the order in which files and exports have them.
    pub(crate) const ALL: [Self; 19] = [
        Self::Id,
        Self::Thread,
        Self::Parent,
        Self::Date,
        Self::Content,
        Self::Format,
        Self::Name,
        Self::Email,
        Self::EmailHash,
        Self::Url,
        Self::User,
        Self::Ip,
        Self::Published,
        Self::Spam,
        Self::Deleted,
        Self::Type,
        Self::Karma,
        Self::RevisionCount,
        Self::Status,
    ];

    /// Their names, in the same order.
    pub(crate) const NAMES: [&str; Self::ALL.len()] = {
        let mut names = [""; Self::ALL.len()];
        let mut position = 0;
        while position < names.len() {
            names[position] = Self::ALL[position].name();
            position += 1;
        }
        names
    };

    /// Its name in the manual, and in the files that postil writes.
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::Thread => "thread",
            Self::Parent => "parent",
            Self::Date => "date",
            Self::Content => "content",
            Self::Format => "format",
            Self::Name => "name",
            Self::Email => "email",
            Self::EmailHash => "email_hash",
            Self::Url => "url",
            Self::User => "user",
            Self::Ip => "ip",
            Self::Published => "published",
            Self::Spam => "spam",
            Self::Deleted => "deleted",
            Self::Type => "type",
            Self::Karma => "karma",
            Self::RevisionCount => "revision_count",
            Self::Status => "status",
        }
    }

    /// The field whose own name is exactly `name`.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|field| field.name() == name)
    }

    /// Whether it reaches the output only where a site's own template or index names it.
    pub(crate) fn is_private(self) -> bool {
        matches!(self, Self::Email | Self::EmailHash | Self::Ip)
    }
}
