//! Following a comment that its author can still edit in the place that it came from.
//!
//! The stored text cannot tell whether there was an edit, since scripts and moderators change it
//! too. So such a comment keeps a hash of what arrived.

use sha2::{Digest, Sha256};

use super::{Access, Changes, LockedStore, Outcome, Sender, Submission};
use crate::diagnostic::Result;
use crate::model::{Comment, CommentIndex, value};

/// The property that holds the hash of what last arrived.
pub(super) const SOURCE_VERSION: &str = "source_version";

/// Hashes texts to 16 digits. Strangers choose them, so the hash is one that cannot be steered.
pub(super) fn fingerprint(texts: &[&str]) -> String {
    let mut hasher = Sha256::new();
    for text in texts {
        hasher.update(text);
        hasher.update([0]);
    }
    hasher.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

impl LockedStore<'_> {
    /// Submits what has changed at the source since the stored comment came from there.
    pub(super) fn follow_edit(
        &mut self,
        target: CommentIndex,
        arrived: &Comment,
        mut changes: Changes,
    ) -> Result<Outcome> {
        let stored = self.site.threads.comment(target);
        let version = arrived.property(SOURCE_VERSION).and_then(value::filled);

        let is_current = match stored.property(SOURCE_VERSION).and_then(value::filled) {
            Some(known) => Some(known) == version,
            None => {
                stored.content == arrived.content
                    && (changes.name.is_none() || changes.name == stored.name)
            }
        };
        if is_current || stored.deleted {
            return Ok(Outcome::Unchanged(stored.clone()));
        }

        changes.content = Some(arrived.content.clone());
        changes.format = arrived.format;
        changes.properties.insert(SOURCE_VERSION.to_owned(), version.into());
        self.submit(Submission::edit(target, changes), Sender::Reader)
    }

    /// Hides a comment that was deleted at its source, and leaves its replies.
    pub(super) fn follow_deletion(&mut self, target: CommentIndex) -> Result<Outcome> {
        let stored = self.site.threads.comment(target);
        if stored.deleted {
            return Ok(Outcome::Unchanged(stored.clone()));
        }
        if self.access != Access::DryRun {
            self.delete(target, true)?;
        }
        Ok(Outcome::Changed(Comment { deleted: true, ..stored.clone() }))
    }
}
