//! A moderator's verdicts.

use super::locked_store::EventAbout;
use super::{LockedStore, SPAM_REASON};
use crate::diagnostic::Result;
use crate::hooks::Event;
use crate::model::{Comment, CommentIndex, Field, Value, value};

/// What a moderator decides about a comment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    Approve,
    Unapprove,
    Spam,
    Ham,
    Restore,
}

impl Verdict {
    /// The field that the verdict sets.
    fn field(self) -> Field {
        match self {
            Self::Approve | Self::Unapprove => Field::Published,
            Self::Spam | Self::Ham => Field::Spam,
            Self::Restore => Field::Deleted,
        }
    }

    /// The value that it gives that field.
    fn value(self) -> bool {
        matches!(self, Self::Approve | Self::Spam)
    }

    fn event(self) -> Option<EventAbout> {
        match self {
            Self::Approve => Some(|comment| Event::Approved(comment)),
            Self::Unapprove => Some(|comment| Event::Unapproved(comment)),
            Self::Spam => Some(|comment| Event::MarkedAsSpam(comment)),
            Self::Ham => Some(|comment| Event::MarkedAsNotSpam(comment)),
            Self::Restore => None,
        }
    }
}

impl LockedStore<'_> {
    /// Stores a verdict, and returns the comment as it then is. One that changes nothing writes
    /// nothing and raises no event.
    pub(crate) fn judge(&mut self, target: CommentIndex, verdict: Verdict) -> Result<Comment> {
        let stored = self.site.threads.comment(target);
        if stored.get(verdict.field()) == verdict.value() {
            return Ok(stored.clone());
        }

        let mut fields = value::map([(verdict.field().name(), verdict.value().into())]);
        if verdict == Verdict::Ham && stored.property(SPAM_REASON).is_some() {
            fields.insert(SPAM_REASON.to_owned(), Value::Null);
        }
        let judged = self.set(target, fields)?;

        if let Some(event) = verdict.event() {
            self.announce(&judged, event);
        }
        Ok(judged)
    }
}
