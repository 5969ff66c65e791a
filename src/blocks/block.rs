//! A block, once its keys are checked.

use super::Paging;
use crate::formats::SettingError;
use crate::model::DiscussionIndex;
use crate::query::{Answer, Order, Property, Query};

#[derive(Clone, PartialEq)]
pub(crate) struct Block {
    /// The heading that the theme gives it.
    pub title: Option<String>,
    pub source: Source,
    pub query: Query,
    pub order: Order,
    pub limit: Option<usize>,
    pub offset: usize,
    pub is_flat: bool,
    /// The name of the list of comments, at every depth.
    pub list_name: String,
    /// The name under which each item is nested.
    pub scope: Option<String>,
    pub grouping: Option<Grouping>,
    pub paging: Option<Paging>,
    pub answer: Answer,
    /// It was compiled for one page's `$page`.
    pub uses_page: bool,
    /// The threads that its filters name. It selects nothing outside of them.
    pub(super) named: Option<NamedThreads>,
}

#[derive(Clone, PartialEq)]
pub(super) struct NamedThreads {
    /// The discussions that each filter names.
    pub lists: Vec<Vec<DiscussionIndex>>,
    /// The block's key that holds those filters.
    pub key: String,
}

/// The discussions that a block reads.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    /// That of the page which has the block.
    Own,
    All,
    /// Sorted discussions.
    Listed(Vec<DiscussionIndex>),
}

#[derive(Clone, PartialEq)]
pub(crate) struct Grouping {
    pub property: Property,
    pub date_format: Option<String>,
    /// It was asked for by `group_by_date`, whose result has other names.
    pub is_by_date: bool,
}

impl Block {
    /// Warns if its filters only ask for threads that it does not read, where it reads `own`.
    pub(crate) fn unread_threads(&self, own: &[DiscussionIndex]) -> Option<SettingError> {
        let named = self.named.as_ref()?;
        let (read, hint) = match &self.source {
            Source::All => return None,
            Source::Listed(listed) => (listed.as_slice(), "name that thread in `thread` too"),
            Source::Own => (
                own,
                "a block reads its page's own comments; add `thread = \"*\"` to read the others, \
                 or keep the block to that page with `pages`",
            ),
        };
        let is_read = |list: &Vec<_>| list.iter().any(|wanted| read.contains(wanted));
        if read.is_empty() || named.lists.iter().all(is_read) {
            return None;
        }
        let message = "this can never match: it asks for a thread that the block does not read";
        Some(SettingError::new(message).with_hint(hint).under(&named.key).into_warning())
    }

    /// Whether its result is the same on every page.
    pub(crate) fn is_shared(&self) -> bool {
        self.source != Source::Own && !self.uses_page
    }

    /// Whether it gives the comments themselves, and not only their count or their ids.
    pub(crate) fn shows_comments(&self) -> bool {
        self.answer == Answer::Comments
    }
}
