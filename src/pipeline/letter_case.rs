//! Paths that differ only in letter case, which are one file on macOS and Windows.

use foldhash::HashMap;

const SYSTEM_IGNORES_CASE: bool = cfg!(any(target_os = "macos", windows));

/// A set of paths, by their lower case. It stays empty on a system that tells cases apart.
#[derive(Default)]
pub(super) struct Twins(HashMap<String, Vec<String>>);

impl Twins {
    pub(super) fn among<'a>(paths: impl IntoIterator<Item = &'a String>) -> Self {
        let mut twins = Self::default();
        if SYSTEM_IGNORES_CASE {
            for path in paths {
                twins.0.entry(path.to_lowercase()).or_default().push(path.clone());
            }
        }
        twins
    }

    /// Finds a path of the set that names the same file as `path`, but is spelled otherwise.
    pub(super) fn of(&self, path: &str) -> Option<&String> {
        if self.0.is_empty() {
            return None;
        }
        self.0.get(&path.to_lowercase())?.iter().find(|other| *other != path)
    }
}
