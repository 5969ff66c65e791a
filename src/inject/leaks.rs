//! postil's own files in a generator's output, which takes whatever lies in the site's folder.

use std::collections::BTreeSet;
use std::path::PathBuf;

use foldhash::{HashMap, HashSet};

use crate::config::{self, Config};
use crate::diagnostic::{Diagnostic, counted};
use crate::files::{self, Folder};
use crate::model::url;
use crate::readers::{Place, Trust};

/// Says whether a file of the output is a copy of the site's settings.
pub(super) fn is_copy_of_settings(output: &Folder, file: &str, config: &Config) -> bool {
    file == config::FILE
        && output.path != config.root.path
        && output.read(file).is_ok_and(|copy| config.root.read(file).is_ok_and(|own| own == copy))
}

/// Finds the `files` of the output that are copies of comment files, or pages made of them.
pub(super) fn published_comments(
    output: &Folder,
    files: &[String],
    config: &Config,
) -> BTreeSet<String> {
    let comments = &config.comments;
    let own_name = comments.folder.name("");
    let is_suspect = |file: &&String| {
        (file.contains("comment") || file.starts_with(&own_name)) && !file.starts_with("postil/")
    };
    let suspects: Vec<&String> = files.iter().filter(is_suspect).collect();
    if suspects.is_empty() || output.path == config.root.path {
        return BTreeSet::new();
    }

    // A copy may move with its page, and so is known by its name and bytes.
    let mut by_name: HashMap<String, Vec<PathBuf>> = HashMap::default();
    let mut pages = HashSet::default();
    let own = Place::whole(comments.folder.clone(), Trust::Own);
    for place in comments.other_places.iter().chain([&own]) {
        for file in place.comment_files(&comments.field_names) {
            let path = place.folder.path.join(&file);
            for below in
                [&config.root, &config.content].iter().filter_map(|top| top.relative(&path))
            {
                let stem = url::split_extension(&below).0;
                pages.extend([format!("{stem}.html"), format!("{stem}/index.html")]);
            }
            by_name.entry(url::split_name(&file).1.to_owned()).or_default().push(path);
        }
    }

    let is_copy = |file: &str| {
        let originals = by_name.get(url::split_name(file).1).map_or(&[][..], Vec::as_slice);
        !originals.is_empty()
            && output
                .read(file)
                .is_ok_and(|bytes| originals.iter().any(|path| files::holds(path, &bytes)))
    };
    suspects.into_iter().filter(|file| pages.contains(*file) || is_copy(file)).cloned().collect()
}

/// Warns of the comment files that a generator has `published`.
pub(super) fn warning(output: &Folder, published: &BTreeSet<String>) -> Option<Diagnostic> {
    let message = format!(
        "the generator publishes {} of comments, hidden ones too",
        counted(published.len(), "file")
    );
    let hint = "move the comments to _data/comments/, or exclude them in the generator's settings; \
        then delete its output and build again";
    Some(Diagnostic::warning(message).in_file(output.name(published.first()?)).with_hint(hint))
}
