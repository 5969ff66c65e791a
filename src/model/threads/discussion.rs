//! The comments of one page, or of one thread or form that has no page.

use std::borrow::Cow;
use std::sync::Arc;

use super::parents;
use crate::diagnostic::Diagnostic;
use crate::model::{Comment, CommentIndex, DiscussionIndex, sort_by_age};

#[derive(Debug)]
pub(super) struct Discussion {
    /// By date and then by id.
    pub entries: Vec<Entry>,
    pub warnings: Vec<Diagnostic>,
}

/// A comment with its place among the others.
#[derive(Debug)]
pub(crate) struct Entry {
    pub comment: Arc<Comment>,
    /// It lies in the same discussion. Parents form no cycle.
    pub parent: Option<CommentIndex>,
    /// How many ancestors it has.
    pub depth: u32,
    pub has_visible_replies: bool,
    /// How many earlier comments of the discussion have the same id.
    pub(super) namesakes: u32,
}

impl Discussion {
    /// Sorts and links `comments`, unless the `earlier` one at this `index` has just those.
    pub(super) fn of(
        index: DiscussionIndex,
        mut comments: Vec<Arc<Comment>>,
        earlier: Option<&Arc<Self>>,
    ) -> Arc<Self> {
        if let Some(same) = earlier.filter(|earlier| earlier.has_exactly(&comments)) {
            return Arc::clone(same);
        }
        sort_by_age(&mut comments);
        let mut warnings = Vec::new();
        let entries = parents::link(index, comments, &mut warnings);
        Arc::new(Self { entries, warnings })
    }

    /// Whether it has these very comments, in any order. One that was read again is another.
    pub(super) fn has_exactly(&self, comments: &[Arc<Comment>]) -> bool {
        let own = self.entries.iter().map(|entry| Arc::as_ptr(&entry.comment));
        let given = comments.iter().map(Arc::as_ptr);
        own.clone().eq(given.clone()) || sorted(own.collect()) == sorted(given.collect())
    }
}

fn sorted(mut addresses: Vec<*const Comment>) -> Vec<*const Comment> {
    addresses.sort_unstable();
    addresses
}

impl Entry {
    /// What follows `comment-` in its element's id.
    pub(crate) fn anchor(&self) -> Cow<'_, str> {
        let mut anchor = Cow::from(&self.comment.id);
        if anchor.contains(char::is_whitespace) {
            anchor = anchor.replace(char::is_whitespace, "~").into();
        }
        if self.namesakes > 0 {
            anchor = format!("{anchor}~{}", self.namesakes + 1).into();
        }
        anchor
    }
}
