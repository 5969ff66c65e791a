//! The submissions of a site's forms.

use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;

use crate::config::Config;
use crate::diagnostic::Diagnostic;
use crate::files::Listing;
use crate::model::{Comment, url};
use crate::readers::read_submissions;

/// Each form's submissions, by its name.
pub(super) type Forms = IndexMap<String, Vec<Arc<Comment>>>;

/// Reads every form: a folder of submissions, even an empty one, or a file of them.
pub(super) fn load(config: &Config, warnings: &mut Vec<Diagnostic>) -> Forms {
    let mut forms = Forms::new();
    for entry in config.forms.path.read_dir().into_iter().flatten().flatten() {
        if let Ok(name) = entry.file_name().into_string()
            && entry.path().is_dir()
        {
            forms.insert(name, Vec::new());
        }
    }
    forms.sort_keys();

    let files = config.forms.list("", Listing::Visible, warnings);
    let read = files.par_iter().map(|file| {
        let mut warnings = Vec::new();
        (
            read_submissions(&config.forms, file, &config.comments.field_names, &mut warnings),
            warnings,
        )
    });
    for (file, (submissions, more)) in files.iter().zip(read.collect::<Vec<_>>()) {
        let form = file.split_once('/').map_or(url::split_extension(file).0, |(form, _)| form);
        forms.entry(form.to_owned()).or_default().extend(submissions);
        warnings.extend(more);
    }
    forms
}
