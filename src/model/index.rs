//! Places in the lists of a site, each with a type of its own so that none is taken for another.

/// A page's place among the pages of a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PageIndex(u32);

/// A discussion's place among those of a site. The first ones are the pages', in the same order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct DiscussionIndex(u32);

/// A comment's or form submission's discussion, and its place in that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct CommentIndex {
    discussion: DiscussionIndex,
    position: u32,
}

macro_rules! place_in_a_list {
    ($($index:ident),*) => {$(
        impl $index {
            /// The index of the item at `position`.
            pub(crate) fn at(position: usize) -> Self {
                Self(narrowed(position))
            }

            /// Where its item lies in a list that has one for each.
            pub(crate) fn position(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

place_in_a_list!(PageIndex, DiscussionIndex);

/// Memory runs out long before 32 bits do.
fn narrowed(position: usize) -> u32 {
    u32::try_from(position).unwrap_or(u32::MAX)
}

impl PageIndex {
    /// The discussion that holds the page's own comments.
    pub(crate) fn discussion(self) -> DiscussionIndex {
        DiscussionIndex(self.0)
    }
}

impl CommentIndex {
    pub(crate) fn at(discussion: DiscussionIndex, position: usize) -> Self {
        Self { discussion, position: narrowed(position) }
    }

    pub(crate) fn discussion(self) -> DiscussionIndex {
        self.discussion
    }

    /// Where it lies in a list that has an item for each comment of its discussion.
    pub(crate) fn position(self) -> usize {
        self.position as usize
    }
}
