//! Listing the files at and below a folder.

use std::fmt::Display;
use std::fs::{self, DirEntry, FileType};
use std::io::{self, ErrorKind};
use std::path::Path;

use ignore::gitignore::Gitignore;
use rayon::prelude::*;

use super::Folder;
use crate::diagnostic::{Diagnostic, Result};
use crate::sorting::SharedSort;

const MAX_DEPTH: usize = 200;

/// Which files a listing holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Listing {
    /// No name that starts with a dot, and no editor's backup.
    Visible,
    /// Nor what the site's `.gitignore` files name.
    NotIgnored,
    /// The visible files, and the hidden ones that Nikola names after comments.
    Comments,
    /// All but `.git` and postil's own bookkeeping.
    Everything,
}

impl Listing {
    pub(crate) fn holds(self, name: &str) -> bool {
        let is_backup = name.starts_with('#') || name.ends_with('~');
        match self {
            Self::Everything => name != ".git" && !name.starts_with(".postil-"),
            Self::Comments if name.contains("-comment") => {
                !is_backup && !name.starts_with("._") && !name.ends_with(".swp")
            }
            Self::Visible | Self::NotIgnored | Self::Comments => {
                !is_backup && !name.starts_with('.')
            }
        }
    }
}

#[derive(Default)]
struct Found {
    files: Vec<String>,
    faults: Vec<Diagnostic>,
}

/// One folder on the way down.
struct Walk<'a> {
    top: &'a Folder,
    /// Below the top.
    folder: &'a str,
    listing: Listing,
    /// Those of the `.gitignore` files above it, the nearest last.
    rules: &'a [&'a Gitignore],
    depth: usize,
}

impl Folder {
    /// Lists the files at and below `start`, sorted. What cannot be listed becomes a warning.
    pub(crate) fn list(
        &self,
        start: &str,
        listing: Listing,
        warnings: &mut Vec<Diagnostic>,
    ) -> Vec<String> {
        match self.check_inside(start) {
            Ok(path) if path.is_file() => return vec![start.to_owned()],
            Ok(_) => {}
            Err(fault) => {
                warnings.push(fault.into_warning());
                return Vec::new();
            }
        }
        let above =
            self.path.ancestors().skip(1).take_while(|folder| folder.starts_with(&self.root));
        let rules: Vec<Gitignore> =
            above.filter_map(|folder| ignore_rules(folder, listing)).collect();
        let rules: Vec<&Gitignore> = rules.iter().rev().collect();

        let mut found = Walk { top: self, folder: start, listing, rules: &rules, depth: 0 }.run();
        found.files.par_sort_unstable();
        found.faults.order_by(|a, b| a.file().cmp(&b.file()));
        warnings.extend(found.faults.into_iter().map(Diagnostic::into_warning));
        found.files
    }
}

impl Walk<'_> {
    fn run(self) -> Found {
        let path = self.top.path.join(self.folder);
        let failed =
            |cause: &dyn Display| Found { files: Vec::new(), faults: vec![self.fault(cause)] };
        let entries = match fs::read_dir(&path) {
            Ok(_) if self.depth > MAX_DEPTH => return failed(&"folders nest too deeply"),
            Ok(entries) => entries,
            Err(error) if error.kind() == ErrorKind::NotFound => return Found::default(),
            Err(error) => return failed(&error),
        };
        let own_rules = ignore_rules(&path, self.listing);
        let rules: Vec<&Gitignore> = self.rules.iter().copied().chain(&own_rules).collect();
        let here = Walk { rules: &rules, ..self };

        let mut found = Found::default();
        let mut folders = Vec::new();
        for entry in entries {
            match here.admit(entry) {
                Ok(Some((folder, kind))) if kind.is_dir() => folders.push(folder),
                Ok(Some((file, kind))) if kind.is_file() => found.files.push(file),
                Ok(_) => {}
                Err(fault) => found.faults.push(fault),
            }
        }

        let walks =
            folders.par_iter().map(|folder| Walk { folder, depth: here.depth + 1, ..here }.run());
        for below in walks.collect::<Vec<_>>() {
            found.files.extend(below.files);
            found.faults.extend(below.faults);
        }
        found
    }

    /// Gives the path and kind of an entry that the listing holds.
    fn admit(&self, entry: io::Result<DirEntry>) -> Result<Option<(String, FileType)>> {
        let entry = entry.map_err(|error| self.fault(&error))?;
        let name = entry.file_name();
        let name = name
            .to_str()
            .ok_or_else(|| self.fault(&format!("the name \"{}\" is not UTF-8", name.display())))?;
        if !self.listing.holds(name) {
            return Ok(None);
        }

        let file = if self.folder.is_empty() {
            name.to_owned()
        } else {
            [self.folder, "/", name].concat()
        };
        let mut kind = entry.file_type().map_err(|error| self.fault(&error))?;
        if kind.is_symlink() {
            kind = self.follow(&file)?;
        }
        let mut verdicts =
            self.rules.iter().rev().map(|rules| rules.matched(entry.path(), kind.is_dir()));
        if verdicts.find(|verdict| !verdict.is_none()).is_some_and(|verdict| verdict.is_ignore()) {
            return Ok(None);
        }
        Ok(Some((file, kind)))
    }

    /// Gives the kind of what a link leads to.
    fn follow(&self, link: &str) -> Result<FileType> {
        let path = self.top.check_inside(link)?;
        let cannot_read = |error| Diagnostic::io("read", &path, error);
        let target = path.canonicalize().map_err(cannot_read)?;

        let mut above = path.ancestors().skip(1).filter_map(|above| above.canonicalize().ok());
        if above.any(|above| above.starts_with(&target)) {
            return Err(Diagnostic::new("a symbolic link leads in a circle and is not followed")
                .in_file(self.top.name(link)));
        }
        Ok(target.metadata().map_err(cannot_read)?.file_type())
    }

    fn fault(&self, cause: &dyn Display) -> Diagnostic {
        Diagnostic::new(format!("cannot list: {cause}")).in_file(self.top.name(self.folder))
    }
}

fn ignore_rules(folder: &Path, listing: Listing) -> Option<Gitignore> {
    if listing != Listing::NotIgnored {
        return None;
    }
    let file = folder.join(".gitignore");
    file.symlink_metadata().is_ok_and(|found| found.is_file()).then(|| Gitignore::new(file).0)
}
