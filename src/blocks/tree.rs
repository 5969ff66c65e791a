//! Matching comments as a sorted tree, in which no reply is lost.
//!
//! Nothing here recurses on the depth of a thread.

use foldhash::HashMap;

use super::Block;
use crate::model::{CommentIndex, DiscussionIndex, Threads};

pub(crate) struct Tree {
    /// The matches in ascending order, then the placeholders.
    nodes: Vec<Node>,
    match_count: usize,
    pub(super) roots: Vec<NodeIndex>,
}

/// A node's place in its tree.
#[derive(Clone, Copy)]
pub(crate) struct NodeIndex(usize);

pub(crate) struct Node {
    pub comment: CommentIndex,
    /// The comment by which it is grouped and sorted. For a placeholder that is a reply, since it
    /// must not give away a date or name of its own.
    pub(super) stand_in: CommentIndex,
    pub depth: usize,
    pub replies: Vec<NodeIndex>,
}

/// For each comment that was looked at, its own node or that of its nearest shown ancestor.
type NearestNodes = HashMap<CommentIndex, Option<NodeIndex>>;

impl Node {
    fn new(comment: CommentIndex, stand_in: CommentIndex) -> Self {
        Self { comment, stand_in, depth: 0, replies: Vec::new() }
    }

    /// Whether it stands for a hidden comment that has a matching reply.
    pub(crate) fn is_placeholder(&self) -> bool {
        self.comment != self.stand_in
    }
}

impl Tree {
    /// Threads and sorts `matches`, which are in ascending order.
    pub(super) fn new(
        threads: &Threads,
        block: &Block,
        matches: &[CommentIndex],
        max_depth: usize,
    ) -> Self {
        let nodes = matches.iter().map(|&comment| Node::new(comment, comment)).collect();
        let mut tree = Self { nodes, match_count: matches.len(), roots: Vec::new() };
        if block.is_flat || matches.iter().all(|&comment| threads.entry(comment).parent.is_none()) {
            tree.roots = tree.sorted(threads, block).collect();
            return tree;
        }

        let nearest = tree.add_placeholders(threads, block);
        let parents = tree.hang(threads, nearest, max_depth);
        for index in tree.sorted(threads, block) {
            let node = tree.node(index);
            // At the deepest level its replies stand beside it, so it would hold nothing.
            if node.is_placeholder() && node.depth == max_depth {
                continue;
            }
            match parents[index.0] {
                Some(parent) => tree.nodes[parent.0].replies.push(index),
                None => tree.roots.push(index),
            }
        }
        tree
    }

    /// All nodes in the block's order.
    fn sorted(&self, threads: &Threads, block: &Block) -> impl Iterator<Item = NodeIndex> + use<> {
        // By date a placeholder keeps its place, so that hiding a comment moves no thread to
        // another page.
        let uses_stand_ins = block.grouping.is_some() || block.order.reads_properties();
        let sorted_by: Vec<CommentIndex> = self
            .nodes
            .iter()
            .map(|node| if uses_stand_ins { node.stand_in } else { node.comment })
            .collect();
        block.order.arrange(threads, &sorted_by).into_iter().map(NodeIndex)
    }

    /// Adds a node for each hidden comment above a match, and returns the node of each comment.
    fn add_placeholders(&mut self, threads: &Threads, block: &Block) -> NearestNodes {
        let mut nearest: NearestNodes = (0..self.match_count)
            .map(|position| (self.nodes[position].comment, Some(NodeIndex(position))))
            .collect();
        for position in 0..self.match_count {
            let reply = self.nodes[position].comment;
            let mut above = threads.entry(reply).parent;
            while let Some(parent) = above
                && !nearest.contains_key(&parent)
                && block.query.admitted.hides(threads.comment(parent))
            {
                nearest.insert(parent, Some(NodeIndex(self.nodes.len())));
                self.nodes.push(Node::new(parent, reply));
                above = threads.entry(parent).parent;
            }
        }
        nearest
    }

    /// Sets each node's depth, and returns the node that each is listed under.
    ///
    /// That is its nearest shown ancestor, or past `max_depth` the one that this is listed under.
    fn hang(
        &mut self,
        threads: &Threads,
        mut nearest: NearestNodes,
        max_depth: usize,
    ) -> Vec<Option<NodeIndex>> {
        let mut from_the_top: Vec<usize> = (0..self.nodes.len()).collect();
        from_the_top.sort_unstable_by_key(|&node| threads.entry(self.nodes[node].comment).depth);

        let mut parents = vec![None; self.nodes.len()];
        for node in from_the_top {
            let Some(ancestor) = shown_ancestor(threads, self.nodes[node].comment, &mut nearest)
            else {
                continue;
            };
            let depth = self.node(ancestor).depth;
            parents[node] = if depth < max_depth { Some(ancestor) } else { parents[ancestor.0] };
            self.nodes[node].depth = max_depth.min(depth + 1);
        }
        parents
    }

    pub(crate) fn node(&self, index: NodeIndex) -> &Node {
        &self.nodes[index.0]
    }

    pub(super) fn match_count(&self) -> usize {
        self.match_count
    }

    fn matches(&self) -> &[Node] {
        &self.nodes[..self.match_count]
    }

    pub(crate) fn has_match(&self, comment: CommentIndex) -> bool {
        self.matches().binary_search_by_key(&comment, |node| node.comment).is_ok()
    }

    /// How many of a discussion's comments match.
    pub(super) fn matches_in(&self, discussion: DiscussionIndex) -> usize {
        let start = self.matches().partition_point(|node| node.comment.discussion() < discussion);
        let end = self.matches().partition_point(|node| node.comment.discussion() <= discussion);
        end - start
    }
}

/// Finds the node of a comment's nearest shown ancestor.
fn shown_ancestor(
    threads: &Threads,
    comment: CommentIndex,
    nearest: &mut NearestNodes,
) -> Option<NodeIndex> {
    let mut passed = Vec::new();
    let mut above = threads.entry(comment).parent;
    while let Some(unshown) = above
        && !nearest.contains_key(&unshown)
    {
        passed.push(unshown);
        above = threads.entry(unshown).parent;
    }
    let ancestor = above.and_then(|known| nearest[&known]);
    // Remembered, so that a long chain of comments that fail the filter is walked once.
    nearest.extend(passed.into_iter().map(|unshown| (unshown, ancestor)));
    ancestor
}
