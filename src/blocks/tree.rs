//! Matching comments as a sorted tree, in which no reply is lost. Nothing here recurses on its depth.

use foldhash::{HashMap, HashMapExt};

use super::Block;
use crate::model::{CommentIndex, CommentRange, Threads};

pub(crate) struct Tree {
    /// The matches in the order of their entries, then the placeholders.
    nodes: Vec<Node>,
    match_count: usize,
    pub roots: Vec<u32>,
}

pub(crate) struct Node {
    pub entry: CommentIndex,
    /// The entry by which it is grouped and sorted: a placeholder must not give away the date or name of its own.
    pub stand_in: CommentIndex,
    pub is_placeholder: bool,
    pub depth: usize,
    pub replies: Vec<u32>,
}

impl Node {
    fn new(entry: CommentIndex, stand_in: CommentIndex) -> Self {
        Self { entry, stand_in, is_placeholder: entry != stand_in, depth: 0, replies: Vec::new() }
    }
}

impl Tree {
    /// `matches` are in ascending order.
    pub(super) fn new(
        threads: &Threads,
        block: &Block,
        matches: Vec<CommentIndex>,
        max_depth: usize,
    ) -> Self {
        let nodes = matches.iter().map(|&entry| Node::new(entry, entry)).collect();
        let mut tree = Self { nodes, match_count: matches.len(), roots: Vec::new() };
        if block.is_flat || matches.iter().all(|&entry| threads.entry(entry).parent.is_none()) {
            tree.roots = block.order.arrange(threads, &matches);
            return tree;
        }
        let mut node_of: HashMap<CommentIndex, Option<u32>> = HashMap::with_capacity(matches.len());
        node_of.extend(matches.iter().zip(0..).map(|(&entry, node)| (entry, Some(node))));
        for &reply in &matches {
            let mut above = threads.entry(reply).parent;
            while let Some(hidden) = above.filter(|&at| {
                !node_of.contains_key(&at) && block.query.admitted.hides(threads.comment(at))
            }) {
                node_of.insert(hidden, Some(tree.nodes.len() as u32));
                tree.nodes.push(Node::new(hidden, reply));
                above = threads.entry(hidden).parent;
            }
        }
        let parents = tree.hang(threads, node_of, max_depth);

        // By date a placeholder keeps its place, so that hiding a comment moves no thread to another page.
        let uses_stand_ins = block.grouping.is_some() || block.order.reads_properties();
        let sorted_by = |node: &Node| if uses_stand_ins { node.stand_in } else { node.entry };
        for node in
            block.order.arrange(threads, &tree.nodes.iter().map(sorted_by).collect::<Vec<_>>())
        {
            match parents[node as usize] {
                // At the deepest level its replies stand beside it, so it would hold nothing.
                _ if tree.node(node).is_placeholder && tree.node(node).depth == max_depth => {}
                Some(parent) => tree.nodes[parent as usize].replies.push(node),
                None => tree.roots.push(node),
            }
        }
        tree
    }

    /// Sets each node's depth and returns the node that it is listed under: its nearest shown ancestor,
    /// or past `max_depth` the one that this is listed under.
    fn hang(
        &mut self,
        threads: &Threads,
        mut node_of: HashMap<CommentIndex, Option<u32>>,
        max_depth: usize,
    ) -> Vec<Option<u32>> {
        let mut parents: Vec<Option<u32>> = vec![None; self.nodes.len()];
        let mut from_the_top: Vec<usize> = (0..self.nodes.len()).collect();
        from_the_top.sort_by_cached_key(|&node| threads.entry(self.nodes[node].entry).depth);
        let mut passed = Vec::new();
        for node in from_the_top {
            let mut above = threads.entry(self.nodes[node].entry).parent;
            while let Some(unshown) = above.filter(|at| !node_of.contains_key(at)) {
                passed.push(unshown);
                above = threads.entry(unshown).parent;
            }
            let ancestor = above.and_then(|at| node_of[&at]);
            // Remembered, so that a long chain of comments that fail the filter is walked once.
            node_of.extend(passed.drain(..).map(|unshown| (unshown, ancestor)));
            if let Some(ancestor) = ancestor {
                let depth = self.node(ancestor).depth;
                parents[node] =
                    if depth < max_depth { Some(ancestor) } else { parents[ancestor as usize] };
                self.nodes[node].depth = max_depth.min(depth + 1);
            }
        }
        parents
    }

    pub(crate) fn node(&self, index: u32) -> &Node {
        &self.nodes[index as usize]
    }

    pub(super) fn match_count(&self) -> usize {
        self.match_count
    }

    pub(crate) fn matches_in(&self, entries: &CommentRange) -> usize {
        let before = |end: CommentIndex| {
            self.nodes[..self.match_count].partition_point(|node| node.entry < end)
        };
        before(entries.end()) - before(entries.start())
    }
}
