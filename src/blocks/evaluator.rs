//! Evaluating a block: select, thread, cut, group.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, OnceLock};

use foldhash::HashMap;
use indexmap::IndexMap;

use super::tree::NodeIndex;
use super::{Block, Group, Grouping, Responses, Source, Tree};
use crate::diagnostic::Result;
use crate::locked;
use crate::model::date::{self, Zone};
use crate::model::{DiscussionIndex, Threads};
use crate::query::{Item, Order, Query, Subject};

/// Evaluates blocks. A selection beyond one page is made once, however many pages ask for it.
pub(crate) struct Evaluator {
    /// The discussions of `thread = "*"`, sorted.
    public: Vec<DiscussionIndex>,
    max_depth: usize,
    zone: Zone,
    shared: Mutex<HashMap<Selection, SharedTree>>,
}

type SharedTree = Arc<OnceLock<Result<Arc<Tree>>>>;

/// All that a tree depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Selection {
    source: Source,
    query: Query,
    order: Order,
    is_flat: bool,
    is_grouped: bool,
}

impl Evaluator {
    pub(crate) fn new(public: Vec<DiscussionIndex>, max_depth: usize, zone: Zone) -> Self {
        Self { public, max_depth, zone, shared: Mutex::default() }
    }

    /// Evaluates a block for a page whose own discussions are `own`.
    pub(crate) fn evaluate(
        &self,
        threads: &Threads,
        block: Arc<Block>,
        own: &[DiscussionIndex],
    ) -> Result<Responses> {
        let (tree, left_out) = match block.source {
            Source::Own => (self.grow(threads, &block, &block.query, own)?, Vec::new()),
            Source::All | Source::Listed(_) => self.shared_tree(threads, &block)?,
        };

        let roots = tree.roots.iter().copied().filter(|&root| {
            let discussion = tree.node(root).comment.discussion();
            left_out.binary_search(&discussion).is_err()
        });
        let mut items: Vec<NodeIndex> =
            roots.skip(block.offset).take(block.limit.unwrap_or(usize::MAX)).collect();
        let groups = match &block.grouping {
            Some(grouping) => self.group(threads, &tree, grouping, &mut items),
            None => Vec::new(),
        };

        let omitted: usize = left_out.iter().map(|&other| tree.matches_in(other)).sum();
        let total_results = tree.match_count() - omitted;
        Ok(Responses { block, tree, items, groups, total_results })
    }

    /// The discussions that a block reads on a page whose own are `own`.
    pub(crate) fn discussions<'a>(
        &'a self,
        threads: &Threads,
        source: &Source,
        own: &'a [DiscussionIndex],
    ) -> Cow<'a, [DiscussionIndex]> {
        match source {
            Source::Own => own.into(),
            Source::All => self.public.as_slice().into(),
            Source::Listed(listed) => {
                listed.iter().copied().filter(|&one| self.may_read(threads, one)).collect()
            }
        }
    }

    /// Whether a discussion is open to other pages, which that of a draft is not.
    fn may_read(&self, threads: &Threads, discussion: DiscussionIndex) -> bool {
        threads.page_at(discussion).is_none() || self.public.binary_search(&discussion).is_ok()
    }

    fn grow(
        &self,
        threads: &Threads,
        block: &Block,
        query: &Query,
        discussions: &[DiscussionIndex],
    ) -> Result<Arc<Tree>> {
        let candidates = discussions.iter().flat_map(|&one| threads.comments_of(one));
        let matches = query.select(threads, candidates)?;
        Ok(Arc::new(Tree::new(threads, block, &matches, self.max_depth)))
    }

    /// Returns a tree that other pages can use too, and the sorted discussions to leave out of it.
    ///
    /// "All threads but this page's" thus makes one tree for the whole site.
    fn shared_tree(
        &self,
        threads: &Threads,
        block: &Block,
    ) -> Result<(Arc<Tree>, Vec<DiscussionIndex>)> {
        let mut query = block.query.clone();
        let mut source = block.source.clone();
        let mut left_out = Vec::new();
        for mut test in query.take_thread_tests() {
            if test.is_wanted {
                let read = self.discussions(threads, &source, &[]);
                test.discussions.retain(|wanted| read.binary_search(wanted).is_ok());
                source = Source::Listed(test.discussions);
            } else {
                left_out.extend(test.discussions);
            }
        }
        left_out.sort_unstable();
        left_out.dedup();

        let selection = Selection {
            source,
            query,
            order: block.order.clone(),
            is_flat: block.is_flat,
            is_grouped: block.grouping.is_some(),
        };
        let slot = Arc::clone(locked(&self.shared).entry(selection.clone()).or_default());
        let tree = slot.get_or_init(|| {
            let discussions = self.discussions(threads, &selection.source, &[]);
            self.grow(threads, block, &selection.query, &discussions)
        });
        Ok((tree.clone()?, left_out))
    }

    /// Brings the `items` of each group together. Groups come in the order of their first items.
    fn group(
        &self,
        threads: &Threads,
        tree: &Tree,
        grouping: &Grouping,
        items: &mut Vec<NodeIndex>,
    ) -> Vec<Group> {
        let mut by_name: IndexMap<String, Vec<NodeIndex>> = IndexMap::new();
        for node in items.drain(..) {
            let item = Item { threads, index: tree.node(node).stand_in };
            by_name.entry(self.group_name(item, grouping)).or_default().push(node);
        }

        let mut groups = Vec::with_capacity(by_name.len());
        for (name, members) in by_name {
            let start = items.len();
            let first = Item { threads, index: tree.node(members[0]).stand_in };
            let date = self.group_date(first, grouping);
            items.extend(members);
            groups.push(Group { name, date, items: start..items.len() });
        }
        groups
    }

    fn group_date(&self, item: Item<'_>, grouping: &Grouping) -> Option<i64> {
        grouping.date_format.as_ref()?;
        item.get(&grouping.property).instant(&self.zone)
    }

    fn group_name(&self, item: Item<'_>, grouping: &Grouping) -> String {
        let datum = item.get(&grouping.property);
        let Some(format) = &grouping.date_format else { return datum.text().into_owned() };
        match datum.instant(&self.zone) {
            Some(instant) => date::format(instant, &self.zone, format),
            None => String::new(),
        }
    }
}
