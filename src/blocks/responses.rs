//! The result of a block.

use std::ops::Range;
use std::sync::Arc;

use super::tree::NodeIndex;
use super::{Block, Node, Tree};
use crate::model::CommentIndex;

/// The result of a block, as indexes of nodes of its tree.
pub(crate) struct Responses {
    pub block: Arc<Block>,
    pub tree: Arc<Tree>,
    /// The top-level items of all its pages.
    pub items: Vec<NodeIndex>,
    pub groups: Vec<Group>,
    /// The matches at every depth, before the limit.
    pub total_results: usize,
}

pub(crate) struct Group {
    pub name: String,
    /// Its first item's, if groups are named by a date.
    pub date: Option<i64>,
    /// Its run of the result's items.
    pub items: Range<usize>,
}

impl Responses {
    pub(crate) fn total_pages(&self) -> usize {
        self.block.paging.as_ref().map_or(1, |paging| paging.pages_for(self.items.len()))
    }

    /// The run of `items` on a page, counted from 1.
    pub(crate) fn on_page(&self, number: usize) -> Range<usize> {
        match &self.block.paging {
            Some(paging) => paging.run(number, self.items.len()),
            None => 0..self.items.len(),
        }
    }

    /// The groups that have items in a run of `items`.
    pub(crate) fn groups_in(&self, run: &Range<usize>) -> &[Group] {
        let start = self.groups.partition_point(|group| group.items.end <= run.start);
        let rest = &self.groups[start..];
        &rest[..rest.partition_point(|group| group.items.start < run.end)]
    }

    /// A run of `items` and all below them, in reading order.
    pub(crate) fn nodes(&self, run: Range<usize>) -> impl Iterator<Item = &Node> {
        let mut pending: Vec<NodeIndex> = self.items[run].iter().rev().copied().collect();
        std::iter::from_fn(move || {
            let node = self.tree.node(pending.pop()?);
            pending.extend(node.replies.iter().rev());
            Some(node)
        })
    }

    /// The same without placeholders.
    pub(crate) fn comments(&self, run: Range<usize>) -> impl Iterator<Item = CommentIndex> {
        self.nodes(run).filter(|node| !node.is_placeholder()).map(|node| node.comment)
    }
}

impl Group {
    /// Those of its items that lie in `run`.
    pub(crate) fn within(&self, run: &Range<usize>) -> Range<usize> {
        self.items.start.max(run.start)..self.items.end.min(run.end)
    }
}
