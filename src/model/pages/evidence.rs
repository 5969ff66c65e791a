//! How strongly a name is tied to a page.

use super::Pages;
use super::names::{Named, Rank};

/// What ties a name to a page, strongest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Evidence {
    /// The page has it as its `thread` or `id`.
    Claim,
    Link,
    /// A front-matter key that is named like an id holds it.
    SameId,
    Slug,
    /// Some other front-matter key holds it.
    SameValue,
    Title,
}

impl Evidence {
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Claim => "the page's own `thread` or `id`",
            Self::Link => "a link",
            Self::SameId => "an id in the page's front matter",
            Self::Slug => "the page's slug or file name",
            Self::SameValue => "a value in the page's front matter",
            Self::Title => "the page's title",
        }
    }
}

impl Pages {
    /// Says what ties a name to the pages that it `named`.
    pub(super) fn evidence(&self, name: &str, named: &Named) -> Evidence {
        let has_own_id =
            || named.best().iter().all(|&page| self[page].front_matter.contains_key("id"));
        match named.rank {
            Rank::Thread => Evidence::Claim,
            Rank::Id if has_own_id() => Evidence::Claim,
            Rank::OtherId => Evidence::SameId,
            Rank::OtherKey => Evidence::SameValue,
            Rank::Title => Evidence::Title,
            _ if name.contains('/') => Evidence::Link,
            _ => Evidence::Slug,
        }
    }
}
