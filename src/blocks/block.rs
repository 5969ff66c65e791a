//! A block, once its keys are checked.

use super::Paging;
use crate::model::DiscussionIndex;
use crate::query::{Answer, Order, Property, Query};

#[derive(Clone)]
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

#[derive(Clone)]
pub(crate) struct Grouping {
    pub property: Property,
    pub date_format: Option<String>,
    /// It was asked for by `group_by_date`, whose result has other names.
    pub is_by_date: bool,
}

impl Block {
    /// Whether its result is the same on every page.
    pub(crate) fn is_shared(&self) -> bool {
        self.source != Source::Own && !self.uses_page
    }

    /// Whether it gives the comments themselves, and not only their count or their ids.
    pub(crate) fn shows_comments(&self) -> bool {
        self.answer == Answer::Comments
    }
}
