//! postil's own files in a generator's output, which takes whatever lies in the site's folder.

use crate::config::{self, Config};
use crate::diagnostic::Diagnostic;
use crate::files::{Folder, Listing};
use crate::model::url;

/// Says whether a file of the output is a copy of the site's settings.
pub(super) fn is_copy_of_settings(output: &Folder, file: &str, config: &Config) -> bool {
    file == config::FILE
        && output.path != config.root.path
        && output.read(file).is_ok_and(|copy| config.root.read(file).is_ok_and(|own| own == copy))
}

/// Warns if the generator has copied the comment files, or made pages of them.
pub(super) fn published_comments(output: &Folder, config: &Config) -> Option<Diagnostic> {
    let comments = &config.comments.folder;
    let name = config.root.relative(&comments.path).filter(|name| !name.is_empty())?;
    let copy = output.join(&name);
    if !copy.path.is_dir() || copy.path == comments.path {
        return None;
    }

    let files = comments.list("", Listing::Comments, &mut Vec::new());
    let published = files.iter().find_map(|file| {
        let stem = url::split_extension(file).0;
        let forms = [file.clone(), format!("{stem}.html"), format!("{stem}/index.html")];
        forms.into_iter().find(|form| copy.path.join(form).is_file())
    })?;
    let message = format!("the generator publishes the files in {name}/, hidden comments too");
    Some(Diagnostic::warning(message).in_file(copy.name(&published)).with_hint(format!(
        "move {name}/ to _data/comments/, or exclude it in the generator's settings; \
         then delete {} and build again",
        copy.name("")
    )))
}
