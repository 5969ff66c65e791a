//! Finding a comment's place: its thread, its page and its parent.

use super::{LockedStore, Sender};
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{Comment, DiscussionIndex};

impl LockedStore<'_> {
    /// Checks that a new comment's thread takes comments and has its parent.
    pub(super) fn attach(&self, comment: &mut Comment, sender: Sender) -> Result<()> {
        let pages = &self.site.threads.pages;
        let name = &comment.thread;
        let discussion = self.site.threads.find(name);

        // A site that another generator builds may have no pages here to check against.
        if name.trim().is_empty() || (discussion.is_none() && !pages.is_empty()) {
            return Err(Diagnostic::new(format!("the thread `{name}` fits no one page"))
                .with_hint(pages.candidates(name, &pages.fit(name))));
        }
        if let Some(discussion) = discussion {
            self.check_open(discussion, name, sender)?;
        }
        self.attach_to_parent(comment)
    }

    /// Refuses a page that is closed, and a draft unless the owner writes.
    pub(super) fn check_open(
        &self,
        discussion: DiscussionIndex,
        thread: &str,
        sender: Sender,
    ) -> Result<()> {
        let Some(page) = self.site.threads.page_at(discussion) else { return Ok(()) };

        if sender != Sender::Owner && !self.site.is_built(page) {
            return Err(Diagnostic::new(format!("the thread `{thread}` fits no published page")));
        }
        if page.is_closed() {
            let message = format!("comments are closed on {}", page.url);
            return Err(Diagnostic::new(message).in_file(&page.file));
        }
        Ok(())
    }

    /// Gives a reply its parent's id and thread. A page may have several threads, and ids are
    /// unique only within one.
    fn attach_to_parent(&self, comment: &mut Comment) -> Result<()> {
        let Some(id) = &comment.parent else { return Ok(()) };

        let namesakes =
            self.neighbours(&comment.thread).into_iter().filter(|other| other.id == *id);
        let Some(parent) = namesakes.min_by_key(|other| other.thread != comment.thread) else {
            let thread = &comment.thread;
            return Err(Diagnostic::new(format!(
                "the parent `{id}` is not in the thread `{thread}`"
            )));
        };
        comment.thread.clone_from(&parent.thread);
        Ok(())
    }

    /// Turns a parent that is named as a form names it, by its anchor, into a thread and an id.
    pub(crate) fn resolve_anchor(&self, comment: &mut Comment) {
        let threads = &self.site.threads;
        let Some(anchor) = &comment.parent else { return };
        let Some(discussion) = threads.find(&comment.thread) else { return };

        let mut neighbours = threads.comments_of(discussion);
        if let Some(index) = neighbours.find(|&index| threads.entry(index).anchor() == *anchor) {
            let parent = threads.comment(index);
            comment.thread.clone_from(&parent.thread);
            comment.parent = Some(parent.id.clone());
        }
    }
}
