//! What happens in the life of a comment.

use super::{SpamDetector, view};
use crate::diagnostic::{Diagnostic, Result, suggest};
use crate::model::{Comment, Map, value};

/// An event without its payload, which is what a handler registers for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum EventKind {
    Creating,
    Collecting,
    BeforeDelete,
    Removed,
    Approved,
    Unapproved,
    MarkedAsSpam,
    MarkedAsNotSpam,
    AttachFailed,
    AttachReply,
    AttachSuccess,
    GuardStarting,
}

impl EventKind {
    const ALL: [Self; 12] = [
        Self::Creating,
        Self::Collecting,
        Self::BeforeDelete,
        Self::Removed,
        Self::Approved,
        Self::Unapproved,
        Self::MarkedAsSpam,
        Self::MarkedAsNotSpam,
        Self::AttachFailed,
        Self::AttachReply,
        Self::AttachSuccess,
        Self::GuardStarting,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Creating => "comment.creating",
            Self::Collecting => "comments.collecting",
            Self::BeforeDelete => "comment.beforeDelete",
            Self::Removed => "comment.removed",
            Self::Approved => "comment.approved",
            Self::Unapproved => "comment.unapproved",
            Self::MarkedAsSpam => "comment.markedAsSpam",
            Self::MarkedAsNotSpam => "comment.markedAsNotSpam",
            Self::AttachFailed => "comment.attach.failed",
            Self::AttachReply => "comment.attach.reply",
            Self::AttachSuccess => "comment.attach.success",
            Self::GuardStarting => "guard.starting",
        }
    }

    /// The event of that name, with or without Meerkat's prefix.
    pub(super) fn named(name: &str) -> Result<Self> {
        let plain = name.trim_start_matches("Meerkat.");
        Self::ALL.into_iter().find(|kind| kind.name() == plain).ok_or_else(|| {
            Diagnostic::new(format!("unknown event `{name}`"))
                .with_hint(suggest(name, Self::ALL.map(Self::name)))
        })
    }
}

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
        self.kind().name()
    }

    pub(super) fn kind(&self) -> EventKind {
        match self {
            Self::Creating(_) => EventKind::Creating,
            Self::Collecting(_) => EventKind::Collecting,
            Self::BeforeDelete(_) => EventKind::BeforeDelete,
            Self::Removed(_) => EventKind::Removed,
            Self::Approved(_) => EventKind::Approved,
            Self::Unapproved(_) => EventKind::Unapproved,
            Self::MarkedAsSpam(_) => EventKind::MarkedAsSpam,
            Self::MarkedAsNotSpam(_) => EventKind::MarkedAsNotSpam,
            Self::AttachFailed(_) => EventKind::AttachFailed,
            Self::AttachReply(_) => EventKind::AttachReply,
            Self::AttachSuccess(_) => EventKind::AttachSuccess,
            Self::GuardStarting(_) => EventKind::GuardStarting,
        }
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
                ("comment", view::table_of(comment).into()),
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
            match detector.detect(comment)? {
                Some(reason) if reason.is_empty() => return Ok(Some(name.clone())),
                Some(reason) => return Ok(Some(format!("{name}: {reason}"))),
                None => {}
            }
        }
        Ok(None)
    }
}
