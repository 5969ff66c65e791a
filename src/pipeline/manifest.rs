//! The list of the files that postil wrote into a folder, and so may replace or remove.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::diagnostic::{Diagnostic, Result};
use crate::files::Durability;
use crate::files::{self, Folder};
use crate::model::{Value, url, value};

pub(super) const FILE: &str = ".postil-manifest.json";
const VERSION: u32 = 1;

#[derive(Deserialize, Serialize)]
struct Manifest<T> {
    version: u32,
    files: T,
}

/// Whether a path can be that of a file of the output.
pub(super) fn may_list(path: &str) -> bool {
    url::is_contained(path) && !path.starts_with(".postil-") && !path.starts_with(".git/")
}

/// Reads the files of a folder's manifest. `None` if that is missing or damaged.
pub(super) fn read(folder: &Folder) -> Result<Option<BTreeSet<String>>> {
    let bytes = folder.check_inside(FILE).and_then(|_| folder.read(FILE)).unwrap_or_default();
    let Ok(Manifest { version, files }) = serde_json::from_slice::<Manifest<Value>>(&bytes) else {
        return Ok(None);
    };
    if version > VERSION {
        let message = format!("{} was written by a newer postil", folder.path.display());
        return Err(Diagnostic::new(message).with_hint("upgrade, or empty the folder"));
    }
    Ok(Some(value::texts(&files).into_iter().filter(|path| may_list(path)).collect()))
}

/// Writes a folder's manifest, unless it lists just these `files` already.
pub(super) fn write(folder: &Folder, files: &BTreeSet<&String>) -> Result<()> {
    let bytes = serde_json::to_vec(&Manifest { version: VERSION, files }).unwrap_or_default();
    if files::holds(&folder.path.join(FILE), &bytes) {
        return Ok(());
    }
    folder.replace(FILE, &bytes, Durability::Cached)
}
