//! The output folder.
//!
//! Changed files are first written to a staging folder, and moved into place only when all is
//! well, so a fault or a kill leaves no half-written file. Files that stay the same are not
//! touched, and neither is any file that postil did not write.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::letter_case::Twins;
use super::{leftovers, manifest, overlap};
use crate::config::Config;
use crate::diagnostic::{Diagnostic, Result, counted, listed};
use crate::files::Durability;
use crate::files::{self, Folder};
use crate::locked;
use crate::model::url;

const STAGING: &str = ".postil-staging";
/// Within the staging folder, the tree of files that the output does not have yet.
const NEW_FILES: &str = "new";

pub(crate) struct Output {
    pub(super) folder: Folder,
    staging: PathBuf,
    found: Found,
    /// The files that postil wrote before.
    earlier: BTreeSet<String>,
    earlier_twins: Twins,
    /// The files of this run.
    paths: Mutex<Vec<String>>,
    changed: AtomicUsize,
    /// Staged files that take the place of one that is there.
    replacements: Mutex<Vec<Move>>,
    /// The paths of this run at which somebody else's file lies.
    in_the_way: Mutex<BTreeSet<String>>,
    /// Held until the output is dropped.
    lock: Option<File>,
}

/// What the folder was like when it was opened.
#[derive(Clone, Copy, PartialEq)]
enum Found {
    Missing,
    Empty,
    /// It has files, and it is known which of them are postil's.
    Known,
    /// It has a site of postil's, but no manifest.
    Unlisted,
}

struct Move {
    from: PathBuf,
    to: PathBuf,
}

/// How many files a run made, and what it did to the folder.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Written {
    pub files: usize,
    pub changed: usize,
    pub removed: usize,
}

impl Output {
    /// Opens the folder of a site. It waits for any other build into the same folder.
    pub(crate) fn open(path: &Path, config: &Config) -> Result<Self> {
        overlap::refuse_sources(path, config)?;
        Self::lock(path, leftovers::data_files)
    }

    /// Opens the folder of `export --blocks`, which is meant to lie among a site's data.
    pub(crate) fn open_for_blocks(path: &Path) -> Result<Self> {
        let mut output = Self::lock(path, leftovers::exported_blocks)?;
        output.adopt([]);
        Ok(output)
    }

    /// `recognise` finds postil's files in a folder that has no manifest.
    fn lock(path: &Path, recognise: fn(&Folder) -> BTreeSet<String>) -> Result<Self> {
        let was_missing = !path.exists();
        fs::create_dir_all(path).map_err(|error| Diagnostic::io("create", path, error))?;
        let folder = Folder::root(path)?;
        let lock = folder.lock()?;

        // A run that was killed has left its staging folder.
        let staging = folder.path.join(STAGING);
        let _ = fs::remove_dir_all(&staging).or_else(|_| fs::remove_file(&staging));

        let is_empty = holds_only_the_lock(&folder.path);
        let listed = manifest::read(&folder)?;
        let found = match listed {
            None if is_empty && was_missing => Found::Missing,
            None if is_empty => Found::Empty,
            None if leftovers::holds_a_site(&folder) => Found::Unlisted,
            _ => Found::Known,
        };
        let earlier = listed.unwrap_or_else(|| recognise(&folder));

        fs::create_dir_all(staging.join(NEW_FILES))
            .map_err(|error| Diagnostic::io("create", &staging, error))?;
        Ok(Self {
            folder,
            staging,
            found,
            earlier_twins: Twins::among(&earlier),
            earlier,
            paths: Mutex::default(),
            changed: AtomicUsize::new(0),
            replacements: Mutex::default(),
            in_the_way: Mutex::default(),
            lock: Some(lock),
        })
    }

    /// Lists what postil wrote into another generator's folder.
    pub(super) fn written_earlier(folder: &Folder) -> Result<BTreeSet<String>> {
        Ok(manifest::read(folder)?.unwrap_or_else(|| leftovers::data_files(folder)))
    }

    /// Whether the folder has a site of postil's whose manifest is lost.
    pub(super) fn has_lost_manifest(&self) -> bool {
        self.found == Found::Unlisted
    }

    /// Takes `files` as postil's own, and all that the manifest may lack.
    pub(super) fn adopt(&mut self, files: impl IntoIterator<Item = String>) {
        self.earlier.extend(files);
        self.earlier_twins = Twins::among(&self.earlier);
        if self.has_lost_manifest() {
            self.found = Found::Known;
        }
    }

    /// Stages one of postil's own files.
    pub(crate) fn put(&self, path: &str, bytes: &[u8]) -> Result<()> {
        self.stage(path, bytes, |target| self.wrote(path) || target.symlink_metadata().is_err())
    }

    /// Stages another generator's page with its slots filled.
    pub(super) fn put_over(&self, path: &str, bytes: &[u8]) -> Result<()> {
        self.stage(path, bytes, |_| true)
    }

    fn wrote(&self, path: &str) -> bool {
        self.earlier.contains(path) || self.earlier_twins.of(path).is_some()
    }

    fn stage(&self, path: &str, bytes: &[u8], is_free: impl Fn(&Path) -> bool) -> Result<()> {
        if !manifest::may_list(path) {
            return Err(Diagnostic::new(format!("`{path}` cannot be a file of the output")));
        }
        locked(&self.paths).push(path.to_owned());
        let target = self.folder.path.join(path);
        let is_fresh = matches!(self.found, Found::Missing | Found::Empty);
        // An earlier file under another spelling is about to be removed.
        let may_stay = !is_fresh && self.earlier_twins.of(path).is_none();
        if may_stay && files::holds(&target, bytes) {
            return Ok(());
        }
        // What is wrong with a folder in a file's place is said when the files are moved.
        if !is_fresh && !is_free(&target) && !target.is_dir() {
            locked(&self.in_the_way).insert(path.to_owned());
            return Ok(());
        }

        let number = self.changed.fetch_add(1, Ordering::Relaxed);
        let staged = if may_stay && is_plain_file(&target) {
            // It needs no folders made and removed. Threads would wait for one that they shared.
            let thread = rayon::current_thread_index().unwrap_or(0);
            let staged = self.staging.join(format!("{thread}/{number}"));
            locked(&self.replacements).push(Move { from: staged.clone(), to: target.clone() });
            staged
        } else {
            self.staging.join(NEW_FILES).join(path)
        };
        write_new(&staged, bytes).map_err(|error| Diagnostic::io("write", &target, error))
    }

    /// Moves the staged files into place, and removes the earlier ones that were not made again.
    ///
    /// Only earlier files that are `in_scope` go. One that `is_foreign` is never listed.
    pub(crate) fn commit(
        self,
        in_scope: impl Fn(&str) -> bool,
        is_foreign: impl Fn(&str) -> bool,
    ) -> Result<Written> {
        self.refuse_what_is_in_the_way()?;
        let paths: BTreeSet<String> = locked(&self.paths).drain(..).collect();
        let twins = Twins::among(&paths);
        refuse_twins(&paths, &twins)?;
        let (stale, kept): (BTreeSet<&String>, BTreeSet<&String>) = self
            .earlier
            .difference(&paths)
            .filter(|path| !is_foreign(path))
            .partition(|path| in_scope(path));
        let current: BTreeSet<&String> =
            paths.iter().filter(|path| !is_foreign(path)).chain(kept).collect();

        // These go first, since later their names would lead to the new files.
        let (respelled, stale): (BTreeSet<&String>, BTreeSet<&String>) =
            stale.into_iter().partition(|path| twins.of(path).is_some());
        self.remove(&respelled)?;

        let moves = self.moves().or_else(|_| {
            // What is in the way may be postil's own: a page that was a file and is now a folder.
            self.remove(&stale)?;
            self.moves()
        })?;
        // Until the end the manifest lists old and new files, so that the next build can clean up
        // after a kill.
        self.list(&(&current | &stale))?;
        for Move { from, to } in moves.iter().chain(locked(&self.replacements).iter()) {
            files::rename(from, to).map_err(|error| Diagnostic::io("write", to, error))?;
        }
        if !stale.is_empty() {
            self.remove(&stale)?;
            self.list(&current)?;
        }

        let changed = self.changed.load(Ordering::Relaxed);
        Ok(Written { files: paths.len(), changed, removed: stale.len() + respelled.len() })
    }

    fn refuse_what_is_in_the_way(&self) -> Result<()> {
        let in_the_way = locked(&self.in_the_way);
        let Some(first) = in_the_way.first() else { return Ok(()) };
        // A link that leads out of the folder is the better explanation.
        self.folder.check_inside(first)?;
        let message = format!(
            "this would overwrite {} in {} that postil did not write: {}",
            counted(in_the_way.len(), "file"),
            self.folder.path.display(),
            listed(in_the_way.iter())
        );
        let hint =
            "nothing was written; move or delete what is in the way, or choose another folder";
        Err(Diagnostic::new(message).with_hint(hint))
    }

    /// Writes the manifest. One that is lost stays so, until a whole build has adopted the files.
    fn list(&self, files: &BTreeSet<&String>) -> Result<()> {
        if self.has_lost_manifest() {
            return Ok(());
        }
        manifest::write(&self.folder, files)
    }

    fn moves(&self) -> Result<Vec<Move>> {
        let mut moves = Vec::new();
        plan_moves(&self.staging.join(NEW_FILES), &self.folder.path, &mut moves)?;
        Ok(moves)
    }

    fn remove(&self, files: &BTreeSet<&String>) -> Result<()> {
        for path in files {
            if self.folder.check_inside(url::split_name(path).0).is_ok() {
                self.folder.remove(path, Durability::Cached)?;
            }
        }
        Ok(())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.staging);
        // This only succeeds after a run that failed, and so left the folder empty.
        if self.found == Found::Missing {
            // On Windows the lock is a file within the folder.
            if cfg!(windows) {
                self.lock = None;
            }
            let _ = fs::remove_dir(&self.folder.path);
        }
    }
}

/// Fails if two files of a run would be one on this system.
fn refuse_twins(paths: &BTreeSet<String>, twins: &Twins) -> Result<()> {
    for path in paths {
        if let Some(twin) = twins.of(path) {
            let message = format!("`{path}` and `{twin}` would be one file on this system");
            let hint = "give one of them a URL or name that differs in more than letter case";
            return Err(Diagnostic::new(message).with_hint(hint));
        }
    }
    Ok(())
}

/// Whether a locked folder is empty otherwise.
fn holds_only_the_lock(folder: &Path) -> bool {
    let Ok(mut entries) = folder.read_dir() else { return false };
    entries.all(|entry| entry.is_ok_and(|entry| entry.file_name() == files::LOCK_FILE))
}

/// Whether a file is there, with no link on the way to it.
fn is_plain_file(path: &Path) -> bool {
    path.is_file() && path.canonicalize().is_ok_and(|real| real == path)
}

/// Writes a file, and makes its folders if it must.
fn write_new(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    // A page nearly always needs a folder of its own, and other files nearly never.
    if path.ends_with("index.html") {
        let _ = fs::create_dir(folder);
    }
    let mut file = match File::create(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            fs::create_dir_all(folder)?;
            File::create(path)?
        }
        other => other?,
    };
    file.write_all(bytes)
}

/// Lists the renames that bring `staged` into `target`.
///
/// A folder that the output does not have yet is moved whole, which makes a first build quick.
fn plan_moves(staged: &Path, target: &Path, moves: &mut Vec<Move>) -> Result<()> {
    let cannot_list = |error| Diagnostic::io("list", staged, error);
    for entry in fs::read_dir(staged).map_err(cannot_list)? {
        let entry = entry.map_err(cannot_list)?;
        let is_folder = entry.file_type().map_err(cannot_list)?.is_dir();
        let from = entry.path();
        let to = target.join(entry.file_name());
        match to.symlink_metadata() {
            Ok(old) if old.is_dir() && is_folder => plan_moves(&from, &to, moves)?,
            Ok(old) if old.is_dir() || is_folder => {
                let cause = format!("a {} that postil did not make is in the way", kind_of(&old));
                return Err(Diagnostic::io("write", &to, cause));
            }
            _ => moves.push(Move { from, to }),
        }
    }
    Ok(())
}

fn kind_of(metadata: &fs::Metadata) -> &'static str {
    if metadata.is_symlink() {
        "symbolic link"
    } else if metadata.is_dir() {
        "folder"
    } else {
        "file"
    }
}
