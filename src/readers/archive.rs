//! ZIP and tar archives, as Blogger's Takeout and LeanCloud's backup are.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::Input;
use crate::diagnostic::{Diagnostic, Result};
use crate::model::url;

/// A damaged or made-up archive must not fill the disk.
const MAX_UNPACKED_BYTES: u64 = 4 << 30;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Zip,
    Tar,
}

impl Kind {
    /// The kind of archive that starts with these bytes, once any gzip is undone.
    pub(super) fn of(head: &[u8]) -> Option<Self> {
        if head.starts_with(b"PK\x03\x04") {
            return Some(Self::Zip);
        }
        (head.get(257..262) == Some(b"ustar")).then_some(Self::Tar)
    }
}

/// The members of an archive that may hold comments, in a folder that goes when this does.
pub(super) struct Unpacked {
    folder: tempfile::TempDir,
    /// Each one's name in the archive, and its copy.
    pub members: Vec<(String, PathBuf)>,
    /// The names of the others.
    pub passed_over: Vec<String>,
    room: u64,
}

/// Unpacks what may hold comments. No name in the archive becomes a path.
pub(super) fn unpack(input: Input<'_>, kind: Kind) -> Result<Unpacked> {
    let folder = tempfile::tempdir().map_err(|error| input.cannot_read(&error))?;
    let mut unpacked =
        Unpacked { folder, members: Vec::new(), passed_over: Vec::new(), room: MAX_UNPACKED_BYTES };
    let outcome = match kind {
        Kind::Zip => unpacked.add_zip(input.path),
        Kind::Tar => unpacked.add_tar(input.bytes()?),
    };
    outcome.map_err(|error| input.cannot_read(&error))?;

    if unpacked.passed_over.iter().any(|name| name.starts_with("xl/") || name == "content.xml") {
        return Err(Diagnostic::new("this is a workbook")
            .with_hint("save its sheet as CSV, and import that"));
    }
    Ok(unpacked)
}

impl Unpacked {
    fn add_zip(&mut self, path: &Path) -> std::io::Result<()> {
        let mut archive = zip::ZipArchive::new(File::open(path)?)?;
        for position in 0..archive.len() {
            let mut member = archive.by_index(position)?;
            if member.is_file() {
                let name = String::from_utf8_lossy(member.name_raw()).into_owned();
                self.add(name, &mut member)?;
            }
        }
        Ok(())
    }

    fn add_tar(&mut self, bytes: impl Read) -> std::io::Result<()> {
        for member in tar::Archive::new(bytes).entries()? {
            let mut member = member?;
            if member.header().entry_type().is_file() {
                let name = String::from_utf8_lossy(&member.path_bytes()).into_owned();
                self.add(name, &mut member)?;
            }
        }
        Ok(())
    }

    fn add(&mut self, name: String, bytes: &mut dyn Read) -> std::io::Result<()> {
        if !may_hold_comments(&name) {
            self.passed_over.push(name);
            return Ok(());
        }
        let copy = self.folder.path().join(self.members.len().to_string());
        self.room -= std::io::copy(&mut bytes.take(self.room), &mut File::create(&copy)?)?;
        if self.room == 0 {
            return Err(std::io::Error::other("it unpacks to more than 4 GiB; unpack it yourself"));
        }
        self.members.push((name, copy));
        Ok(())
    }
}

/// Accounts, settings and pictures lie beside the comments, and are never unpacked.
fn may_hold_comments(path: &str) -> bool {
    let name = url::split_name(path).1.to_lowercase();
    let is_workbook_part =
        path.starts_with("xl/") || path.starts_with("docProps/") || path == "content.xml";
    let is_known = match url::split_extension(&name).1 {
        // Takeout's `Comments` holds what the owner wrote on other blogs.
        "atom" => !path.contains("Comments/"),
        "xml" => !name.starts_with(['[', '.']) && !name.starts_with("theme"),
        "artrans" => true,
        "json" | "jsonl" | "csv" | "db" | "sqlite" => {
            name.contains("comment") || name.starts_with("waline")
        }
        _ => false,
    };
    is_known && !is_workbook_part && !path.starts_with("__MACOSX/")
}
