//! A block, evaluated: select, thread, group, paginate.

mod block;
mod paging;
mod tree;

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

pub(crate) use block::{Block, Grouping, Paging, Source};
use foldhash::HashMap;
use indexmap::IndexMap;
pub(crate) use paging::{Instances, segments};
pub(crate) use tree::{Node, Tree};

use crate::diagnostic::Result;
use crate::locked;
use crate::model::{CommentIndex, DiscussionIndex, Threads, date};
use crate::query::{Item, Query, Subject};

/// The result of a block, as indexes of nodes of its tree.
pub(crate) struct Responses {
    pub block: Arc<Block>,
    pub tree: Arc<Tree>,
    /// The top-level items of all its pages.
    pub items: Vec<u32>,
    /// Each group's name and its run of `items`.
    pub groups: Vec<(String, Range<usize>)>,
    pub total_results: usize,
}

type SharedTree = Arc<OnceLock<Result<Arc<Tree>>>>;

/// Evaluates blocks. A selection that reaches beyond one page is made once, however many pages ask for it.
pub(crate) struct Evaluator {
    /// The discussions of `thread = "*"`, sorted.
    public: Vec<DiscussionIndex>,
    max_depth: usize,
    zone: date::Zone,
    shared: Mutex<HashMap<String, SharedTree>>,
}

impl Evaluator {
    pub(crate) fn new(public: Vec<DiscussionIndex>, max_depth: usize, zone: date::Zone) -> Self {
        Self { public, max_depth, zone, shared: Mutex::default() }
    }

    /// The discussions that a block reads on a page whose own are `own`.
    pub(crate) fn discussions<'a>(
        &'a self,
        threads: &Threads,
        source: &Source,
        own: &'a [DiscussionIndex],
    ) -> std::borrow::Cow<'a, [DiscussionIndex]> {
        let may_be_read = |at: &DiscussionIndex| {
            threads.page_at(*at).is_none() || self.public.binary_search(at).is_ok()
        };
        match source {
            Source::Own => own.into(),
            Source::All => self.public.as_slice().into(),
            Source::Listed(listed) => listed.iter().copied().filter(may_be_read).collect(),
        }
    }

    pub(crate) fn evaluate(
        &self,
        threads: &Threads,
        block: Arc<Block>,
        own: &[DiscussionIndex],
    ) -> Result<Responses> {
        let discussions = self.discussions(threads, &block.source, own);
        let grow = |query: &Query, discussions: &[DiscussionIndex]| {
            let candidates = discussions.iter().flat_map(|&at| threads.comments_of(at));
            Ok(Arc::new(Tree::new(
                threads,
                &block,
                query.select(threads, candidates)?,
                self.max_depth,
            )))
        };
        let mut left_out = Vec::new();
        let tree = if block.source == Source::Own {
            grow(&block.query, &discussions)?
        } else {
            // "All threads but this page's" then shares one tree among all pages.
            let mut query = block.query.clone();
            let mut narrowed: Option<Vec<DiscussionIndex>> = None;
            for (mut listed, is_wanted) in query.take_thread_steps() {
                if is_wanted {
                    listed.retain(|at| {
                        narrowed.as_deref().unwrap_or(&discussions).binary_search(at).is_ok()
                    });
                    listed.dedup();
                    narrowed = Some(listed);
                } else {
                    left_out.extend(listed);
                }
            }
            let shape =
                (&block.source, &narrowed, &block.order, block.is_flat, block.grouping.is_some());
            let key = format!("{shape:?}{}", query.description());
            let slot = Arc::clone(locked(&self.shared).entry(key).or_default());
            slot.get_or_init(|| grow(&query, narrowed.as_deref().unwrap_or(&discussions)))
                .clone()?
        };
        left_out.sort_unstable();
        left_out.dedup();

        let is_kept = |&node: &u32| {
            left_out.binary_search(&(threads.entry(tree.node(node).entry).discussion)).is_err()
        };
        let items = tree
            .roots
            .iter()
            .copied()
            .filter(is_kept)
            .skip(block.offset)
            .take(block.limit.unwrap_or(usize::MAX));
        let (items, groups) = match &block.grouping {
            Some(grouping) => self.grouped(threads, &tree, grouping, items),
            None => (items.collect(), Vec::new()),
        };
        let omitted: usize =
            left_out.iter().map(|&at| tree.matches_in(&threads.comments_of(at))).sum();
        Ok(Responses { total_results: tree.match_count() - omitted, block, tree, items, groups })
    }

    /// Groups come in the order of their first items.
    fn grouped(
        &self,
        threads: &Threads,
        tree: &Tree,
        grouping: &Grouping,
        items: impl Iterator<Item = u32>,
    ) -> (Vec<u32>, Vec<(String, Range<usize>)>) {
        let mut by_name: IndexMap<String, Vec<u32>> = IndexMap::new();
        for node in items {
            let item = Item { threads, index: tree.node(node).stand_in };
            let datum = item.get(&grouping.property);
            let name = match &grouping.date_format {
                Some(format) => datum
                    .instant(&self.zone)
                    .map(|instant| date::format(instant, &self.zone, format)),
                None => Some(datum.text().into_owned()),
            };
            by_name.entry(name.unwrap_or_default()).or_default().push(node);
        }
        let mut items = Vec::new();
        let run = |(name, members): (String, Vec<u32>)| {
            let start = items.len();
            items.extend(members);
            (name, start..items.len())
        };
        let groups = by_name.into_iter().map(run).collect();
        (items, groups)
    }
}

impl Responses {
    pub(crate) fn total_pages(&self) -> usize {
        self.block.paging.as_ref().map_or(1, |paging| paging.pages_for(self.items.len()))
    }

    /// The run of `items` on a page, counted from 1.
    pub(crate) fn on_page(&self, number: usize) -> Range<usize> {
        self.block
            .paging
            .as_ref()
            .map_or(0..self.items.len(), |paging| paging.run(number, self.items.len()))
    }

    /// A run of `items` and all below them, in reading order.
    pub(crate) fn nodes(&self, run: Range<usize>) -> impl Iterator<Item = &Node> {
        let mut pending: Vec<u32> = self.items[run].iter().rev().copied().collect();
        std::iter::from_fn(move || {
            let node = self.tree.node(pending.pop()?);
            pending.extend(node.replies.iter().rev());
            Some(node)
        })
    }

    /// The same without placeholders.
    pub(crate) fn entries(&self, run: Range<usize>) -> impl Iterator<Item = CommentIndex> {
        self.nodes(run).filter(|node| !node.is_placeholder).map(|node| node.entry)
    }
}
