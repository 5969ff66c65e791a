//! The output folder. Changed files are first written beside it and moved into place only when all is well,
//! so a fault or a kill leaves no half-written file. Files that stay the same are not touched.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::{Deserialize, Serialize};

use crate::config::Config;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::{self, Folder};
use crate::locked;
use crate::model::url;

const MANIFEST: &str = ".postil-manifest.json";
const MANIFEST_VERSION: u32 = 1;
const STAGING: &str = ".postil-staging";
/// Within the staging folder, the tree of files that the output does not have yet.
const NEW_FILES: &str = "new";

/// The files that postil wrote, and so may remove.
#[derive(Deserialize, Serialize)]
struct Manifest<T> {
    version: u32,
    files: T,
}

pub(crate) struct Output {
    folder: Folder,
    staging: PathBuf,
    /// The files that postil wrote before.
    pub(super) earlier: BTreeSet<String>,
    /// Nothing is there to compare with.
    is_empty: bool,
    was_missing: bool,
    paths: Mutex<Vec<String>>,
    changed: AtomicUsize,
    /// Staged files that take the place of one that is there, and that place.
    replacements: Mutex<Vec<(PathBuf, PathBuf)>>,
    _lock: File,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Written {
    pub files: usize,
    pub changed: usize,
    pub removed: usize,
}

impl Output {
    /// Waits for any other build into the same folder.
    pub(crate) fn open(path: &Path, config: &Config) -> Result<Self> {
        refuse_sources(path, config)?;
        Self::open_unchecked(path)
    }

    /// For files that are meant to lie among a site's data.
    pub(crate) fn open_unchecked(path: &Path) -> Result<Self> {
        let was_missing = !path.exists();
        fs::create_dir_all(path).map_err(|error| Diagnostic::io("create", path, error))?;
        let folder = Folder::root(path)?;
        let lock = folder.lock()?;
        let staging = folder.path.join(STAGING);
        let _ = fs::remove_dir_all(&staging).or_else(|_| fs::remove_file(&staging));
        let is_empty = folder.path.read_dir().is_ok_and(|mut entries| entries.next().is_none());
        let earlier = Self::written_earlier(&folder)?;
        fs::create_dir_all(staging.join(NEW_FILES))
            .map_err(|error| Diagnostic::io("create", &staging, error))?;
        Ok(Self {
            folder,
            staging,
            earlier,
            is_empty,
            was_missing,
            paths: Mutex::default(),
            changed: AtomicUsize::new(0),
            replacements: Mutex::default(),
            _lock: lock,
        })
    }

    /// What the manifest of a folder lists. One that is missing or damaged lists nothing.
    pub(super) fn written_earlier(folder: &Folder) -> Result<BTreeSet<String>> {
        let bytes =
            folder.check_inside(MANIFEST).and_then(|_| folder.read(MANIFEST)).unwrap_or_default();
        let Ok(Manifest { version, files }) =
            serde_json::from_slice::<Manifest<serde_json::Value>>(&bytes)
        else {
            return Ok(BTreeSet::new());
        };
        if version > MANIFEST_VERSION {
            return Err(Diagnostic::new(format!(
                "{} was written by a newer postil",
                folder.path.display()
            ))
            .with_hint("upgrade, or empty the folder"));
        }
        Ok(crate::model::value::texts(&files)
            .into_iter()
            .filter(|path| url::is_contained(path) && !path.starts_with(".git/"))
            .collect())
    }

    pub(crate) fn put(&self, path: &str, bytes: &[u8]) -> Result<()> {
        if !url::is_contained(path) || path.starts_with(".postil-") || path.starts_with(".git/") {
            return Err(Diagnostic::new(format!("`{path}` cannot be a file of the output")));
        }
        locked(&self.paths).push(path.to_owned());
        let target = self.folder.path.join(path);
        if !self.is_empty && files::holds(&target, bytes) {
            return Ok(());
        }
        let number = self.changed.fetch_add(1, Ordering::Relaxed);
        // A file that is there, with no link on the way to it, needs no folders made and removed to replace it.
        let replaces = !self.is_empty
            && target.is_file()
            && target.canonicalize().is_ok_and(|real| real == target);
        let staged = match replaces {
            true => self
                .staging
                .join(format!("{}/{number}", rayon::current_thread_index().unwrap_or(0))),
            false => self.staging.join(NEW_FILES).join(path),
        };
        let folder = staged.parent().unwrap_or(&self.staging);
        if replaces {
            locked(&self.replacements).push((staged.clone(), target.clone()));
        } else if path.ends_with("/index.html") {
            // A page nearly always needs a folder of its own, and other files nearly never.
            let _ = fs::create_dir(folder);
        }
        let file = match File::create(&staged) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                fs::create_dir_all(folder).and_then(|()| File::create(&staged))
            }
            other => other,
        };
        file.and_then(|mut file| file.write_all(bytes))
            .map_err(|error| Diagnostic::io("write", &target, error))
    }

    /// Moves the new files into place, and removes those of earlier runs that are `in_scope` and were not made
    /// again. A file that `is_foreign` is never listed as postil's own.
    pub(crate) fn commit(
        self,
        in_scope: impl Fn(&str) -> bool,
        is_foreign: impl Fn(&str) -> bool,
    ) -> Result<Written> {
        let paths: BTreeSet<String> =
            std::mem::take(&mut *locked(&self.paths)).into_iter().collect();
        let own = |path: &&String| !is_foreign(path);
        let (stale, kept): (Vec<&String>, Vec<&String>) =
            self.earlier.difference(&paths).filter(own).partition(|path| in_scope(path));
        let current: BTreeSet<&String> = paths.iter().filter(own).chain(kept).collect();
        let remove_stale = || {
            stale
                .iter()
                .filter(|path| self.folder.check_inside(url::split_name(path).0).is_ok())
                .try_for_each(|path| self.folder.remove(path, false))
        };

        let (mut moves, new_files) = (Vec::new(), self.staging.join(NEW_FILES));
        if plan_moves(&new_files, &self.folder.path, &mut moves).is_err() {
            // What is in the way may be postil's own: a page that was a file and is now a folder.
            moves.clear();
            remove_stale()?;
            plan_moves(&new_files, &self.folder.path, &mut moves)?;
        }
        // Until the end the manifest lists old and new files, so that the next build can clean up after a kill.
        self.write_manifest(current.iter().chain(&stale).collect::<BTreeSet<_>>())?;
        moves.append(&mut locked(&self.replacements));
        moves.iter().try_for_each(|(from, to)| {
            fs::rename(from, to).map_err(|error| Diagnostic::io("write", to, error))
        })?;
        remove_stale()?;
        if !stale.is_empty() {
            self.write_manifest(&current)?;
        }
        Ok(Written {
            files: paths.len(),
            changed: self.changed.load(Ordering::Relaxed),
            removed: stale.len(),
        })
    }

    fn write_manifest(&self, files: impl Serialize) -> Result<()> {
        let bytes =
            serde_json::to_vec(&Manifest { version: MANIFEST_VERSION, files }).unwrap_or_default();
        if files::holds(&self.folder.path.join(MANIFEST), &bytes) {
            Ok(())
        } else {
            self.folder.replace(MANIFEST, &bytes, false)
        }
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.staging);
        if self.was_missing {
            let _ = fs::remove_dir(&self.folder.path);
        }
    }
}

/// A folder that the output does not have yet is moved whole, which makes a first build one rename for each.
fn plan_moves(staged: &Path, target: &Path, moves: &mut Vec<(PathBuf, PathBuf)>) -> Result<()> {
    let cannot_list = |error| Diagnostic::io("list", staged, error);
    for entry in fs::read_dir(staged).map_err(cannot_list)? {
        let entry = entry.map_err(cannot_list)?;
        let (from, to, is_folder) = (
            entry.path(),
            target.join(entry.file_name()),
            entry.file_type().map_err(cannot_list)?.is_dir(),
        );
        match to.symlink_metadata() {
            Ok(old) if old.is_dir() && is_folder => plan_moves(&from, &to, moves)?,
            Ok(old) if old.is_dir() || is_folder => {
                let kind = if old.is_symlink() {
                    "symbolic link"
                } else if old.is_dir() {
                    "folder"
                } else {
                    "file"
                };
                return Err(Diagnostic::io(
                    "write",
                    &to,
                    format!("a {kind} that postil did not make is in the way"),
                ));
            }
            _ => moves.push((from, to)),
        }
    }
    Ok(())
}

/// Where a path leads, as far as it exists.
fn real_path(path: &Path) -> PathBuf {
    let mut real = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        match part {
            std::path::Component::ParentDir => drop(real.pop()),
            part => real.push(part),
        }
        real = real.canonicalize().unwrap_or(real);
    }
    real
}

fn refuse_sources(path: &Path, config: &Config) -> Result<()> {
    let out = real_path(path);
    let usual = ["templates", "static", "themes", "data", "hooks", ".git"]
        .map(|name| config.root.join(name));
    let sources = usual
        .iter()
        .chain([&config.content, &config.comments.folder, &config.forms])
        .map(|folder| real_path(&folder.path));
    // With `content_dir = "."` the site's own `public` lies among the sources, and is passed over there.
    let overlaps = |source: &PathBuf| {
        source.starts_with(&out)
            || out.starts_with(source)
                && !(*source == config.root.path && out == source.join("public"))
    };
    match config
        .root
        .path
        .starts_with(&out)
        .then(|| config.root.path.clone())
        .or_else(|| sources.into_iter().find(overlaps))
    {
        Some(source) => Err(Diagnostic::new(format!(
            "the output folder {} would overwrite the sources in {}",
            path.display(),
            source.display()
        ))
        .with_hint("give --out a folder of its own")),
        None => Ok(()),
    }
}

/// Fails if one lies inside the other, where each run would read what the last one wrote.
pub(super) fn is_same_folder(output: &Path, input: &Path) -> Result<bool> {
    let (a, b) = (real_path(output), real_path(input));
    if a != b && (a.starts_with(&b) || b.starts_with(&a)) {
        return Err(Diagnostic::new(format!(
            "{} and {} lie inside each other",
            output.display(),
            input.display()
        )));
    }
    Ok(a == b)
}
