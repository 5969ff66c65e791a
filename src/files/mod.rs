//! The file system: reading, replacing and locking, with the path in every error.
//!
//! [`Folder`] is the entry point. `listing` walks one, and `system` has what Windows does
//! otherwise.

mod listing;
mod system;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

pub(crate) use listing::Listing;
use system::sync_folder;
pub(crate) use system::{LOCK_FILE, rename};

use crate::diagnostic::{Diagnostic, Result};
use crate::formats::decode;

/// A folder of a site. Nothing outside `root` is reached through a symbolic link.
#[derive(Clone, Debug)]
pub(crate) struct Folder {
    /// Canonical.
    root: PathBuf,
    pub path: PathBuf,
    /// As messages name it, with a trailing slash unless it is the root.
    prefix: String,
}

/// Whether a change must survive a power cut.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Durability {
    Synced,
    /// For what can be made again.
    Cached,
}

impl Folder {
    pub(crate) fn root(path: &Path) -> Result<Self> {
        let root = path.canonicalize().map_err(|error| Diagnostic::io("open", path, error))?;
        Ok(Self { path: root.clone(), root, prefix: String::new() })
    }

    /// The same folder, which messages call `name`.
    pub(crate) fn named(self, name: &str) -> Self {
        Self { prefix: format!("{}/", name.trim_end_matches('/')), ..self }
    }

    /// A folder below this one. Only a setting can name one outside the site, and a link inside
    /// that may then not leave it.
    pub(crate) fn join(&self, name: &str) -> Self {
        let name = name.trim_start_matches("./").trim_end_matches('/');
        if matches!(name, "" | ".") {
            return self.clone();
        }
        let path = self.path.join(name);
        let prefix = format!("{}{name}/", self.prefix);

        let leads_outside = name.starts_with("..") || Path::new(name).is_absolute();
        if leads_outside && let Ok(outside) = path.canonicalize() {
            return Self { root: outside.clone(), path: outside, prefix };
        }
        Self { root: self.root.clone(), path, prefix }
    }

    /// A file of this folder as messages name it.
    pub(crate) fn name(&self, file: &str) -> String {
        [self.prefix.as_str(), file].concat()
    }

    /// The reverse of [`Self::name`].
    pub(crate) fn file<'a>(&self, name: &'a str) -> &'a str {
        name.strip_prefix(&self.prefix).unwrap_or(name)
    }

    /// The place of `path` below this folder, with `/` between names.
    pub(crate) fn relative(&self, path: &Path) -> Option<String> {
        let names = path.strip_prefix(&self.path).ok()?.iter().map(|name| name.to_str());
        Some(names.collect::<Option<Vec<_>>>()?.join("/"))
    }

    /// Fails if the way to `file`, as far as it exists, leads out of the site.
    pub(crate) fn check_inside(&self, file: &str) -> Result<PathBuf> {
        let path = self.path.join(file);
        let existing = path.ancestors().find(|part| part.symlink_metadata().is_ok());
        if existing
            .and_then(|part| part.canonicalize().ok())
            .is_some_and(|real| real.starts_with(&self.root))
        {
            return Ok(path);
        }
        Err(Diagnostic::new(
            "a symbolic link leads outside the site, or nowhere, and is not followed",
        )
        .in_file(self.name(file).trim_end_matches('/')))
    }

    pub(crate) fn read(&self, file: &str) -> Result<Vec<u8>> {
        read(&self.path.join(file)).map_err(|error| {
            Diagnostic::new(format!("cannot read: {error}")).in_file(self.name(file))
        })
    }

    /// Reads the text of a file, in whatever encoding it was saved.
    pub(crate) fn read_text(&self, file: &str, warnings: &mut Vec<Diagnostic>) -> Result<String> {
        let (text, warning) = decode(self.read(file)?);
        warnings.extend(warning.map(|warning| warning.in_file(self.name(file))));
        Ok(text)
    }

    /// Puts a file in place whole or not at all.
    pub(crate) fn replace(&self, file: &str, bytes: &[u8], durability: Durability) -> Result<()> {
        let path = self.check_inside(file)?;
        let path = if path.is_symlink() { path.canonicalize().unwrap_or(path) } else { path };
        // Callers hold the folder's lock, so one name will do, and the next write clears a
        // leftover.
        let temporary = path.with_file_name(".postil-new");
        write_by_way_of(&temporary, &path, bytes, durability).map_err(|error| {
            let _ = fs::remove_file(&temporary);
            Diagnostic::io("write", &path, error)
        })
    }

    /// Removes a file, and the folders that this leaves empty.
    pub(crate) fn remove(&self, file: &str, durability: Durability) -> Result<()> {
        let folder = self.check_inside(crate::model::url::split_name(file).0)?;
        let path = self.path.join(file);
        if let Err(error) = fs::remove_file(&path)
            && path.is_file()
        {
            return Err(Diagnostic::io("remove", &path, error));
        }
        if durability == Durability::Synced {
            sync_folder(&folder).map_err(|error| Diagnostic::io("sync", &path, error))?;
        }
        for above in path.ancestors().skip(1) {
            if above == self.path || fs::remove_dir(above).is_err() {
                break;
            }
        }
        Ok(())
    }

    /// Creates the folder and waits until no other postil holds it. The lock ends with the file.
    pub(crate) fn lock(&self) -> Result<File> {
        self.check_inside("")?;
        lock(&self.path).map_err(|error| Diagnostic::io("lock", &self.path, error))
    }
}

fn lock(folder: &Path) -> io::Result<File> {
    fs::create_dir_all(folder)?;
    system::lock(folder)
}

fn write_by_way_of(
    temporary: &Path,
    path: &Path,
    bytes: &[u8],
    durability: Durability,
) -> io::Result<()> {
    let mut new = File::create_new(temporary).or_else(|_| {
        // Its folder is missing, or a run that was killed has left it.
        fs::create_dir_all(temporary.parent().unwrap_or(temporary))?;
        let _ = fs::remove_file(temporary);
        File::create_new(temporary)
    })?;
    new.write_all(bytes)?;
    if let Ok(old) = path.metadata() {
        new.set_permissions(old.permissions())?;
    }
    if durability == Durability::Cached {
        return rename(temporary, path);
    }

    new.sync_all()?;
    rename(temporary, path)?;
    // Its own folder may be new too.
    for folder in path.ancestors().skip(1).take(2) {
        sync_folder(folder)?;
    }
    Ok(())
}

/// Reads a file without asking for its size, which would cost each small one another system call.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut file = File::open(path)?;
    let mut start = [0; 8192];
    let mut length = 0;
    while length < start.len() {
        match file.read(&mut start[length..])? {
            0 => return Ok(start[..length].to_vec()),
            more => length += more,
        }
    }
    let mut bytes = start.to_vec();
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Whether a file has exactly these bytes.
pub(crate) fn holds(path: &Path, bytes: &[u8]) -> bool {
    if !path.symlink_metadata().is_ok_and(|old| old.is_file() && old.len() == bytes.len() as u64) {
        return false;
    }
    let mut old = vec![0; bytes.len()];
    File::open(path).and_then(|mut file| file.read_exact(&mut old)).is_ok() && old == bytes
}
