//! Places in the lists of a site, each with a type of its own so that none is taken for another.

use std::ops::Range;

/// A page's place among the pages of a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PageIndex(u32);

/// A discussion's place among those of a site. The first ones are the pages', in the same order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct DiscussionIndex(u32);

/// A comment's place among all comments and form submissions of a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct CommentIndex(u32);

macro_rules! place_in_a_list {
    ($($index:ident),*) => {$(
        impl $index {
            /// The index of the item at `position`. Memory runs out long before 32 bits do.
            pub(crate) fn at(position: usize) -> Self {
                Self(u32::try_from(position).unwrap_or(u32::MAX))
            }

            /// Where its item lies in a list that has one for each.
            pub(crate) fn position(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

place_in_a_list!(PageIndex, DiscussionIndex, CommentIndex);

impl PageIndex {
    /// The discussion that holds the page's own comments.
    pub(crate) fn discussion(self) -> DiscussionIndex {
        DiscussionIndex(self.0)
    }
}

/// Comments that lie side by side, as those of one discussion do.
#[derive(Clone, Debug, Default)]
pub(crate) struct CommentRange(Range<u32>);

impl CommentRange {
    /// The comments at `positions`.
    pub(crate) fn at(positions: Range<usize>) -> Self {
        Self(CommentIndex::at(positions.start).0..CommentIndex::at(positions.end).0)
    }

    /// One comment alone.
    pub(crate) fn only(comment: CommentIndex) -> Self {
        Self(comment.0..comment.0 + 1)
    }

    pub(crate) fn start(&self) -> CommentIndex {
        CommentIndex(self.0.start)
    }

    /// The place after its last comment.
    pub(crate) fn end(&self) -> CommentIndex {
        CommentIndex(self.0.end)
    }
}

impl Iterator for CommentRange {
    type Item = CommentIndex;

    fn next(&mut self) -> Option<CommentIndex> {
        self.0.next().map(CommentIndex)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl ExactSizeIterator for CommentRange {}
