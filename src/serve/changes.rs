//! Which parts of a site a set of changed paths touches.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::config::{self, Config};
use crate::files::{Folder, Listing};
use crate::model::url;

/// The folders of templates and static files.
const THEME_FOLDERS: [&str; 3] = ["templates", "static", "themes"];

/// What has to be read again.
#[derive(Default, PartialEq)]
pub(super) struct Changes {
    pub everything: bool,
    pub theme: bool,
    /// `data/` and the forms.
    pub data: bool,
    /// Paths below the content folder.
    pub content: BTreeSet<String>,
    /// Paths below the comments folder.
    pub comments: BTreeSet<String>,
}

/// The folders whose files matter to the site in `root`, whether or not they exist.
pub(super) fn source_folders(root: &Folder) -> Vec<PathBuf> {
    match Config::load(root, &mut Vec::new()) {
        Ok(config) => config.source_paths(),
        Err(_) => {
            let usual = config::FIXED_FOLDERS.into_iter().chain(["content", "comments", "forms"]);
            usual.map(|name| root.path.join(name)).collect()
        }
    }
}

impl Changes {
    pub(super) fn all() -> Self {
        Self { everything: true, ..Self::default() }
    }

    /// Sorts changed `paths`. `over` is another generator's folder, in place of the content.
    pub(super) fn of(paths: &BTreeSet<PathBuf>, config: &Config, over: Option<&Path>) -> Self {
        let mut changes = Self::default();
        for path in paths {
            let is_in = |name: &str| below(&config.own.join(name), path).is_some();
            let is_over = over.is_some_and(|over| path.starts_with(over) || over.starts_with(path));
            if is_over || is_in("hooks") || changes_settings(path, config) {
                changes.everything = true;
            } else if let Some(file) = below(&config.comments.folder, path) {
                insert_if_listed(&mut changes.comments, file);
            } else if is_in("data") || below(&config.forms, path).is_some() {
                changes.data = true;
            } else if THEME_FOLDERS.into_iter().any(is_in) {
                changes.theme = true;
            } else if let (Some(file), None) = (below(&config.content, path), over) {
                insert_if_listed(&mut changes.content, file);
            }
        }
        changes
    }

    /// Whether any page could come out differently, or fail.
    pub(super) fn reach_all_pages(&self) -> bool {
        self.everything || self.theme || self.data
    }

    /// Whether the file at `path` below the content folder, or a folder above it, has changed.
    pub(super) fn has_page(&self, path: &str) -> bool {
        self.content.iter().any(|changed| url::is_below(path, changed))
    }
}

fn changes_settings(path: &Path, config: &Config) -> bool {
    let root = &config.root.path;
    // Which of the usual places exist decides where comments and forms are read.
    let mut usual = config::COMMENT_FOLDERS.iter().chain(&config::FORM_FOLDERS);
    let is_deciding = usual.any(|name| root.join(name).starts_with(path))
        || path.ends_with("comments")
        || path.ends_with("_comments");
    path == root.join(config::FILE)
        || path.ends_with(".gitignore")
        || config.comments.other_places.iter().any(|place| place.covers(path))
        || (is_deciding && path != config.comments.folder.path)
}

/// The place of `path` below a folder. It is empty for one above it, which may have been renamed.
fn below(folder: &Folder, path: &Path) -> Option<String> {
    if folder.path.starts_with(path) { Some(String::new()) } else { folder.relative(path) }
}

/// Notes a file, unless it is one that is never read, such as an editor's backup.
fn insert_if_listed(files: &mut BTreeSet<String>, file: String) {
    if file.split('/').all(|name| Listing::Comments.holds(name)) {
        files.insert(file);
    }
}
