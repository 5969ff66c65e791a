//! Keeping the output folder apart from the folders that are read.

use std::path::{Component, Path, PathBuf};

use crate::config::Config;
use crate::diagnostic::{Diagnostic, Result};

/// Fails if writing to `output` could touch the site's sources.
pub(super) fn refuse_sources(output: &Path, config: &Config) -> Result<()> {
    let Some(source) = overlapped_source(&real_path(output), config) else { return Ok(()) };
    let message = format!(
        "the output folder {} would overwrite the sources in {}",
        output.display(),
        source.display()
    );
    Err(Diagnostic::new(message).with_hint("give --out a folder of its own"))
}

fn overlapped_source(output: &Path, config: &Config) -> Option<PathBuf> {
    let root = &config.root.path;
    if root.starts_with(output) {
        return Some(root.clone());
    }
    let mut sources = config.source_paths();
    sources.push(root.join(".git"));
    sources.iter().map(|source| real_path(source)).find(|source| {
        // With `content_dir = "."` the site's own `public` lies among the sources, and is passed
        // over there. So does another generator's output, whatever it is called.
        let is_output = output == root.join("public") || config.inject.comments_after.is_some();
        let is_passed_over = source == root && is_output;
        source.starts_with(output) || (output.starts_with(source) && !is_passed_over)
    })
}

/// Says whether two paths lead to one folder.
///
/// It fails if one lies inside the other, where each run would read what the last one wrote.
pub(super) fn is_same_folder(output: &Path, input: &Path) -> Result<bool> {
    let written = real_path(output);
    let read = real_path(input);
    if written != read && (written.starts_with(&read) || read.starts_with(&written)) {
        let message = format!("{} and {} lie inside each other", output.display(), input.display());
        return Err(Diagnostic::new(message));
    }
    Ok(written == read)
}

/// Where a path leads, as far as it exists.
fn real_path(path: &Path) -> PathBuf {
    let mut real = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        if part == Component::ParentDir {
            real.pop();
        } else {
            real.push(part);
        }
        real = real.canonicalize().unwrap_or(real);
    }
    real
}
