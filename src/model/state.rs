//! Whether a comment may be shown, in one word.

use std::fmt;

/// A comment's state, as moderators see it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub(crate) enum State {
    Published,
    Pending,
    Spam,
    Deleted,
}

impl State {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Published => "published",
            Self::Pending => "pending",
            Self::Spam => "spam",
            Self::Deleted => "deleted",
        }
    }

    /// The state that another system's word for one means.
    pub(crate) fn of_word(word: &str) -> Option<Self> {
        match word.trim().to_ascii_lowercase().as_str() {
            "approve" | "approved" | "publish" | "published" | "1" => Some(Self::Published),
            "hold" | "pending" | "unapproved" | "waiting" | "0" => Some(Self::Pending),
            "spam" => Some(Self::Spam),
            "trash" | "post-trashed" | "deleted" => Some(Self::Deleted),
            _ => None,
        }
    }

    /// The state that goes with a word which says more than that, and so stays as a custom status.
    pub(crate) fn of_custom_word(word: &str) -> Option<Self> {
        match word.trim().to_ascii_lowercase().as_str() {
            "accepted" | "active" | "live" | "ok" | "public" | "visible" | "ham" | "true" => {
                Some(Self::Published)
            }
            "rejected" | "draft" | "hidden" | "unpublished" | "private" | "false" => {
                Some(Self::Pending)
            }
            _ => None,
        }
    }

    /// The state of any word that postil knows.
    pub(crate) fn of_any_word(word: &str) -> Option<Self> {
        Self::of_word(word).or_else(|| Self::of_custom_word(word))
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
