//! The file system: listing, reading, replacing and locking, with the path in every error.

use std::fs::{self, File};
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use ignore::gitignore::Gitignore;
use rayon::prelude::*;

use crate::diagnostic::{Diagnostic, Result};
use crate::formats::decode;

const MAX_FOLDER_DEPTH: usize = 200;

/// A folder of a site. Nothing outside `root` is reached through a symbolic link.
#[derive(Clone, Debug)]
pub(crate) struct Folder {
    /// Canonical.
    root: PathBuf,
    pub path: PathBuf,
    /// As messages name it, with a trailing slash unless it is the root.
    prefix: String,
}

/// Which files a listing holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Listing {
    /// No name that starts with a dot, and no editor's backup.
    Visible,
    /// Nor what the site's `.gitignore` files name.
    NotIgnored,
    /// All but `.git` and postil's own bookkeeping.
    Everything,
}

#[derive(Default)]
struct Found {
    files: Vec<String>,
    faults: Vec<Diagnostic>,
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

    /// Only a setting can name a folder outside the site; a link inside that folder may then not leave it.
    pub(crate) fn join(&self, name: &str) -> Self {
        let name = name.trim_start_matches("./").trim_end_matches('/');
        if matches!(name, "" | ".") {
            return self.clone();
        }
        let (path, prefix) = (self.path.join(name), format!("{}{name}/", self.prefix));
        match path.canonicalize() {
            Ok(outside) if name.starts_with("..") || Path::new(name).is_absolute() => {
                Self { root: outside.clone(), path: outside, prefix }
            }
            _ => Self { root: self.root.clone(), path, prefix },
        }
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
        match path.ancestors().find(|part| part.symlink_metadata().is_ok()).map(Path::canonicalize)
        {
            Some(Ok(real)) if real.starts_with(&self.root) => Ok(path),
            _ => Err(Diagnostic::new(
                "a symbolic link leads outside the site, or nowhere, and is not followed",
            )
            .in_file(self.name(file).trim_end_matches('/'))),
        }
    }

    /// The files at and below `start`, sorted. What cannot be listed becomes a warning.
    pub(crate) fn list(
        &self,
        start: &str,
        listing: Listing,
        warnings: &mut Vec<Diagnostic>,
    ) -> Vec<String> {
        let mut found = match self.check_inside(start) {
            Ok(path) if path.is_file() => {
                Found { files: vec![start.to_owned()], faults: Vec::new() }
            }
            Ok(_) => {
                let above = self
                    .path
                    .ancestors()
                    .skip(1)
                    .take_while(|folder| folder.starts_with(&self.root));
                let mut rules: Vec<_> = above
                    .filter(|_| listing == Listing::NotIgnored)
                    .filter_map(ignore_rules)
                    .collect();
                rules.reverse();
                self.walk(start, listing, &rules.iter().collect::<Vec<_>>(), 0)
            }
            Err(fault) => Found { files: Vec::new(), faults: vec![fault] },
        };
        found.files.par_sort_unstable();
        found.faults.sort_by(|a, b| a.file().cmp(&b.file()));
        warnings.extend(found.faults.into_iter().map(Diagnostic::into_warning));
        found.files
    }

    fn walk(&self, folder: &str, listing: Listing, rules: &[&Gitignore], depth: usize) -> Found {
        let path = self.path.join(folder);
        let mut found = Found::default();
        let fault = |cause: &dyn std::fmt::Display| {
            Diagnostic::new(format!("cannot list: {cause}")).in_file(self.name(folder))
        };
        let entries = match fs::read_dir(&path) {
            Ok(_) if depth > MAX_FOLDER_DEPTH => {
                return Found { faults: vec![fault(&"folders nest too deeply")], ..found };
            }
            Ok(entries) => entries,
            Err(error) if error.kind() == ErrorKind::NotFound => return found,
            Err(error) => return Found { faults: vec![fault(&error)], ..found },
        };
        let own_rules = (listing == Listing::NotIgnored).then(|| ignore_rules(&path)).flatten();
        let rules: Vec<&Gitignore> = rules.iter().copied().chain(&own_rules).collect();
        let mut folders = Vec::new();
        for entry in entries {
            let described = entry.and_then(|entry| Ok((entry.file_name(), entry.file_type()?)));
            let Ok((name, kind)) = described.inspect_err(|error| found.faults.push(fault(error)))
            else {
                continue;
            };
            let Some(name) = name.to_str() else {
                found.faults.push(fault(&format!("the name {name:?} is not UTF-8")));
                continue;
            };
            if !listing.holds(name) {
                continue;
            }
            let file =
                if folder.is_empty() { name.to_owned() } else { [folder, "/", name].concat() };
            let followed = if kind.is_symlink() { self.follow(&file, &path) } else { Ok(kind) };
            let Ok(kind) = followed.map_err(|fault| found.faults.push(fault)) else { continue };
            let mut verdicts =
                rules.iter().rev().map(|rules| rules.matched(path.join(name), kind.is_dir()));
            match verdicts.find(|verdict| !verdict.is_none()) {
                Some(verdict) if verdict.is_ignore() => {}
                _ if kind.is_dir() => folders.push(file),
                _ => found.files.extend(kind.is_file().then_some(file)),
            }
        }
        for below in folders
            .par_iter()
            .map(|folder| self.walk(folder, listing, &rules, depth + 1))
            .collect::<Vec<_>>()
        {
            found.files.extend(below.files);
            found.faults.extend(below.faults);
        }
        found
    }

    fn follow(&self, link: &str, folder: &Path) -> Result<fs::FileType> {
        let path = self.check_inside(link)?;
        let cannot_read = |error| Diagnostic::io("read", &path, error);
        let target = path.canonicalize().map_err(cannot_read)?;
        if folder
            .ancestors()
            .filter_map(|above| above.canonicalize().ok())
            .any(|above| above.starts_with(&target))
        {
            return Err(Diagnostic::new("a symbolic link leads in a circle and is not followed")
                .in_file(self.name(link)));
        }
        Ok(target.metadata().map_err(cannot_read)?.file_type())
    }

    pub(crate) fn read(&self, file: &str) -> Result<Vec<u8>> {
        read(&self.path.join(file)).map_err(|error| {
            Diagnostic::new(format!("cannot read: {error}")).in_file(self.name(file))
        })
    }

    /// The text of a file, in whatever encoding it was saved.
    pub(crate) fn read_text(&self, file: &str, warnings: &mut Vec<Diagnostic>) -> Result<String> {
        let (text, warning) = decode(self.read(file)?);
        warnings.extend(warning.map(|warning| warning.in_file(self.name(file))));
        Ok(text)
    }

    /// Puts a file in place whole or not at all. With `sync` it then survives a power cut.
    pub(crate) fn replace(&self, file: &str, bytes: &[u8], sync: bool) -> Result<()> {
        let path = self.check_inside(file)?;
        let path = path.canonicalize().unwrap_or(path);
        let folder = path.parent().unwrap_or(&self.path);
        // Callers hold the folder's lock, so one name will do, and a leftover is overwritten by the next write.
        let temporary = folder.join(".postil-new");
        let write = || {
            fs::create_dir_all(folder)?;
            let _ = fs::remove_file(&temporary);
            let mut new = File::create_new(&temporary)?;
            new.write_all(bytes)?;
            path.metadata().map_or(Ok(()), |old| new.set_permissions(old.permissions()))?;
            if sync {
                new.sync_all()?;
            }
            fs::rename(&temporary, &path)?;
            if sync { folder.ancestors().take(2).try_for_each(sync_folder) } else { Ok(()) }
        };
        write().map_err(|error| {
            let _ = fs::remove_file(&temporary);
            Diagnostic::io("write", &path, error)
        })
    }

    /// Removes a file, and the folders that this leaves empty.
    pub(crate) fn remove(&self, file: &str, sync: bool) -> Result<()> {
        self.check_inside(crate::model::url::split_name(file).0)?;
        let path = self.path.join(file);
        match fs::remove_file(&path) {
            Err(error) if path.is_file() => return Err(Diagnostic::io("remove", &path, error)),
            _ if sync => path
                .parent()
                .map_or(Ok(()), sync_folder)
                .map_err(|error| Diagnostic::io("sync", &path, error))?,
            _ => {}
        }
        let _ = path
            .ancestors()
            .skip(1)
            .take_while(|folder| *folder != self.path)
            .try_for_each(fs::remove_dir);
        Ok(())
    }

    /// Creates the folder and waits until no other postil holds it. The lock ends with the returned file.
    pub(crate) fn lock(&self) -> Result<File> {
        self.check_inside("")?;
        let lock = || {
            fs::create_dir_all(&self.path)?;
            // Windows cannot lock a folder.
            let file = if cfg!(unix) {
                File::open(&self.path)
            } else {
                File::create(self.path.join(".postil-lock"))
            }?;
            file.lock().map(|()| file)
        };
        lock().map_err(|error| Diagnostic::io("lock", &self.path, error))
    }
}

impl Listing {
    pub(crate) fn holds(self, name: &str) -> bool {
        match self {
            Self::Everything => name != ".git" && !name.starts_with(".postil-"),
            _ => !name.starts_with(['.', '#']) && !name.ends_with('~'),
        }
    }
}

/// Most files are small, and asking for the size first would cost each of them another system call.
fn read(path: &Path) -> std::io::Result<Vec<u8>> {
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
    file.read_to_end(&mut bytes).map(|_| bytes)
}

fn ignore_rules(folder: &Path) -> Option<Gitignore> {
    let file = folder.join(".gitignore");
    file.symlink_metadata().is_ok_and(|found| found.is_file()).then(|| Gitignore::new(file).0)
}

fn sync_folder(folder: &Path) -> std::io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

/// Whether a file has exactly these bytes.
pub(crate) fn holds(path: &Path, bytes: &[u8]) -> bool {
    let has_the_size =
        path.symlink_metadata().is_ok_and(|old| old.is_file() && old.len() == bytes.len() as u64);
    let mut old = vec![0; if has_the_size { bytes.len() } else { 0 }];
    has_the_size
        && File::open(path).and_then(|mut file| file.read_exact(&mut old)).is_ok()
        && old == bytes
}
