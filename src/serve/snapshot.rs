//! One version of the site.

use std::sync::{Mutex, OnceLock};

use foldhash::HashMap;

use crate::diagnostic::Result;
use crate::locked;
use crate::pipeline::Build;

type Files = HashMap<String, Vec<u8>>;

pub(super) struct Snapshot {
    pub build: Build,
    /// The files of the search indexes, made at the first search.
    index_files: OnceLock<Result<Files>>,
}

impl Snapshot {
    pub(super) fn new(build: Build) -> Self {
        Self { build, index_files: OnceLock::new() }
    }

    /// Makes the file at a path of the output, if there is one.
    pub(super) fn file(&self, path: &str) -> Option<Result<Vec<u8>>> {
        if let Some(file) = self.build.file(path) {
            return Some(file.map(Into::into));
        }
        if !path.starts_with("search/") || !path.ends_with(".json") {
            return None;
        }
        match self.index_files.get_or_init(|| self.make_indexes()) {
            Ok(files) => files.get(path).cloned().map(Ok),
            Err(fault) => Some(Err(fault.clone())),
        }
    }

    fn make_indexes(&self) -> Result<Files> {
        let files = Mutex::new(Files::default());
        let keep = |path: &str, bytes: &[u8]| {
            locked(&files).insert(path.to_owned(), bytes.to_vec());
            Ok(())
        };
        // The audit reports the warnings.
        self.build.write_indexes(&keep, &mut Vec::new())?;
        Ok(std::mem::take(&mut *locked(&files)))
    }
}
