//! What happens in the life of a comment.

use super::SpamDetector;
use crate::diagnostic::Result;
use crate::model::{Comment, Map, value};

pub(super) const NAMES: [&str; 12] = [
    "comment.creating",
    "comments.collecting",
    "comment.beforeDelete",
    "comment.removed",
    "comment.approved",
    "comment.unapproved",
    "comment.markedAsSpam",
    "comment.markedAsNotSpam",
    "comment.attach.failed",
    "comment.attach.reply",
    "comment.attach.success",
    "guard.starting",
];

/// An event and its payload.
#[non_exhaustive]
pub enum Event<'a> {
    /// `comment.creating`: a new comment, before it is checked for spam and stored.
    Creating(&'a mut Comment),
    /// `comments.collecting`: a stored comment on its way to being shown. Changes are not stored.
    Collecting(&'a mut Comment),
    /// `comment.beforeDelete`: once for each reply, and last for the comment that is being deleted.
    BeforeDelete(&'a mut Removal),
    /// `comment.removed`: it has left the store.
    Removed(&'a Comment),
    /// `comment.approved`
    Approved(&'a Comment),
    /// `comment.unapproved`
    Unapproved(&'a Comment),
    /// `comment.markedAsSpam`
    MarkedAsSpam(&'a Comment),
    /// `comment.markedAsNotSpam`
    MarkedAsNotSpam(&'a Comment),
    /// `comment.attach.failed`: why a new comment was refused.
    AttachFailed(&'a str),
    /// `comment.attach.reply`: a new reply was stored.
    AttachReply(&'a Comment),
    /// `comment.attach.success`: a new comment or reply was stored.
    AttachSuccess(&'a Comment),
    /// `guard.starting`: the moment to register spam detectors.
    GuardStarting(&'a mut Guard),
}

impl Event<'_> {
    /// The name under which handlers register.
    pub fn name(&self) -> &'static str {
        NAMES[match self {
            Self::Creating(_) => 0,
            Self::Collecting(_) => 1,
            Self::BeforeDelete(_) => 2,
            Self::Removed(_) => 3,
            Self::Approved(_) => 4,
            Self::Unapproved(_) => 5,
            Self::MarkedAsSpam(_) => 6,
            Self::MarkedAsNotSpam(_) => 7,
            Self::AttachFailed(_) => 8,
            Self::AttachReply(_) => 9,
            Self::AttachSuccess(_) => 10,
            Self::GuardStarting(_) => 11,
        }]
    }

    /// The comment that it is about.
    pub fn comment(&self) -> Option<&Comment> {
        match self {
            Self::Creating(comment) | Self::Collecting(comment) => Some(comment),
            Self::BeforeDelete(removal) => Some(&removal.comment),
            Self::Removed(comment)
            | Self::Approved(comment)
            | Self::Unapproved(comment)
            | Self::MarkedAsSpam(comment)
            | Self::MarkedAsNotSpam(comment)
            | Self::AttachReply(comment)
            | Self::AttachSuccess(comment) => Some(comment),
            Self::AttachFailed(_) | Self::GuardStarting(_) => None,
        }
    }

    /// The event as a command reads it.
    pub(super) fn to_map(&self) -> Map {
        let mut map = value::map([("event", self.name().into())]);
        if let Some(comment) = self.comment() {
            map.extend(value::map([
                ("id", comment.id.as_str().into()),
                ("comment", comment.to_map().into()),
            ]));
        }
        match self {
            Self::BeforeDelete(removal) => map.insert("is_target".into(), removal.is_target.into()),
            Self::AttachReply(comment) => {
                map.insert("parent".into(), comment.parent.as_deref().into())
            }
            Self::AttachFailed(reason) => map.insert("error".into(), (*reason).into()),
            _ => None,
        };
        map
    }
}

/// A comment that is about to be deleted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Removal {
    /// The comment.
    pub comment: Comment,
    pub(crate) is_target: bool,
    pub(crate) is_kept: bool,
}

impl Removal {
    /// Whether this is the comment that was asked to be deleted, and not a reply to it.
    pub fn is_target(&self) -> bool {
        self.is_target
    }

    /// On the target: marks it as deleted, and leaves it and its replies in the store.
    pub fn keep(&mut self) {
        self.is_kept = true;
    }
}

/// The spam detectors that a new comment must pass.
#[derive(Default)]
#[non_exhaustive]
pub struct Guard {
    detectors: Vec<(String, Box<dyn SpamDetector>)>,
}

impl Guard {
    /// Adds a detector. Its name is stored with the comments that it catches.
    pub fn register_detector(&mut self, name: &str, detector: impl SpamDetector) {
        self.detectors.push((name.to_owned(), Box::new(detector)));
    }

    /// The verdict of the first detector that objects.
    pub(crate) fn objection(&self, comment: &Comment) -> Result<Option<String>> {
        for (name, detector) in &self.detectors {
            if let Some(reason) = detector.detect(comment)? {
                return Ok(Some(if reason.is_empty() {
                    name.clone()
                } else {
                    format!("{name}: {reason}")
                }));
            }
        }
        Ok(None)
    }
}
