//! Writing comments: under a lock, and each file whole or not at all.

use std::fs::File;

use indexmap::IndexMap;

use super::edit::{self, Edit};
use super::file_names::stem_for;
use crate::config::Comments;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::{Durability, Folder};
use crate::formats::{Saved, write_yaml_entry};
use crate::model::{Comment, Field, Map, Value};
use crate::readers::text_beside;

/// Lists the keys of deleted comments, so that no newer export or event brings them back.
const REMOVED_FILE: &str = ".removed";

pub(crate) struct Store<'a> {
    settings: &'a Comments,
    _lock: File,
}

/// What is to become of one file.
struct Rewrite<'a> {
    folder: &'a Folder,
    file: &'a str,
    /// `None` where no comment is left in it.
    bytes: Option<Vec<u8>>,
}

impl Rewrite<'_> {
    fn write(&self) -> Result<()> {
        match &self.bytes {
            Some(bytes) => self.folder.replace(self.file, bytes, Durability::Synced),
            None => self.folder.remove(self.file, Durability::Synced),
        }
    }
}

impl<'a> Store<'a> {
    /// Waits for other writers. Read the comments after this, or they may be stale.
    pub(crate) fn open(settings: &'a Comments) -> Result<Self> {
        Ok(Self { settings, _lock: settings.folder.lock()? })
    }

    /// Writes a new comment as `<thread>/<id>.md`, and returns that path. No file is overwritten.
    pub(crate) fn add(&self, comment: &Comment, durability: Durability) -> Result<String> {
        let folder = &self.settings.folder;
        let stem = stem_for(comment);
        let mut file = format!("{stem}.md");
        let mut number = 1;
        while folder.path.join(&file).symlink_metadata().is_ok() {
            number += 1;
            file = format!("{stem}~{number}.md");
        }
        folder.replace(&file, native_text(comment).as_bytes(), durability)?;
        Ok(file)
    }

    /// Sets fields and custom properties of stored comments; null clears one. Every new text is
    /// made before the first is written, so that a file which cannot be changed changes nothing.
    pub(crate) fn change(&self, changes: &[(&Comment, Map)]) -> Result<()> {
        let mut by_file: IndexMap<&str, Vec<(&Comment, Edit<'_>)>> = IndexMap::new();
        for (comment, fields) in changes {
            by_file.entry(comment.file()).or_default().push((comment, Edit::Set(fields)));
        }
        let rewrites: Result<Vec<_>> = by_file.values().map(|edits| self.rewrite(edits)).collect();
        for rewrite in rewrites? {
            rewrite.write()?;
        }
        Ok(())
    }

    /// Removes comments in the order given, so that a kill at any point leaves no reply without its
    /// parent. One that `leaves_gap` keeps its place, by which others are known. `keys` are
    /// remembered first.
    pub(crate) fn remove(
        &self,
        doomed: &[&Comment],
        leaves_gap: impl Fn(&Comment) -> bool,
        keys: Vec<String>,
    ) -> Result<()> {
        // A file that holds several of them may be written again, one level further up.
        let mut so_far: IndexMap<&str, Vec<(&Comment, Edit<'_>)>> = IndexMap::new();
        let mut rewrites = Vec::new();
        for run in doomed.chunk_by(|a, b| a.file() == b.file()) {
            let edits = so_far.entry(run[0].file()).or_default();
            for &comment in run {
                edits.push((
                    comment,
                    if leaves_gap(comment) { Edit::LeaveGap } else { Edit::Remove },
                ));
            }
            let rewrite = self.rewrite(edits)?;
            let beside = if run[0].origin.has_text_beside {
                text_beside(rewrite.folder, rewrite.file)
            } else {
                None
            };
            rewrites.push((rewrite, beside));
        }

        self.remember_removed(keys)?;
        for (rewrite, beside) in rewrites {
            rewrite.write()?;
            if let Some(text_file) = beside {
                rewrite.folder.remove(&text_file, Durability::Synced)?;
            }
        }
        Ok(())
    }

    /// Works out the new bytes of the one file that some comments lie in.
    fn rewrite<'c>(&'c self, edits: &[(&'c Comment, Edit<'_>)]) -> Result<Rewrite<'c>> {
        let name = edits[0].0.file();
        if edits.iter().any(|(comment, _)| comment.origin.is_read_only) {
            return Err(Diagnostic::new("this comment lies where postil reads but does not write")
                .in_file(name)
                .with_hint(format!(
                    "run `postil import {name}`, and then moderate the copy that this makes"
                )));
        }

        let folder = self.settings.folder_of(name);
        let file = folder.file(name);
        let edited = || {
            let saved = Saved::open(&folder.read(file)?)?;
            match edit::apply(&saved.text, file, edits, &self.settings.field_names)? {
                Some(text) => saved.bytes_of(&text).map(Some),
                None => Ok(None),
            }
        };
        Ok(Rewrite { folder, file, bytes: edited().map_err(|fault| fault.in_file(name))? })
    }

    /// The keys of the comments that were deleted.
    pub(crate) fn removed_keys(settings: &Comments) -> Vec<String> {
        let folder = &settings.folder;
        let text = folder
            .check_inside(REMOVED_FILE)
            .and_then(|_| folder.read_text(REMOVED_FILE, &mut Vec::new()));
        text.unwrap_or_default().split_whitespace().map(String::from).collect()
    }

    /// Makes sure that no comment with one of these keys comes in again.
    pub(crate) fn remember_removed(&self, new: Vec<String>) -> Result<()> {
        if new.is_empty() {
            return Ok(());
        }
        let lines = [Self::removed_keys(self.settings), new].concat().join("\n") + "\n";
        self.settings.folder.replace(REMOVED_FILE, lines.as_bytes(), Durability::Synced)
    }
}

/// Front matter without what is the default, then the content.
fn native_text(comment: &Comment) -> String {
    let mut text = String::from("---\n");
    let blank = Comment::default();
    for field in Field::ALL {
        let held = comment.get(field);
        let is_written = match field {
            Field::Content => false,
            // By these three the reader knows that postil wrote the file.
            Field::Id | Field::Thread | Field::Format => true,
            _ => held != Value::Null && held != blank.get(field),
        };
        if is_written {
            write_yaml_entry(&mut text, field.name(), &held);
        }
    }
    for (key, held) in &comment.properties {
        write_yaml_entry(&mut text, key, held);
    }
    text + "---\n" + comment.content.as_str() + "\n"
}
