//! Form submissions. Their fields are the site's own, so all are kept as they are, and none decides
//! whether one is shown.

use std::sync::Arc;

use super::files::{self, Layout};
use crate::diagnostic::{Diagnostic, Result};
use crate::files::Folder;
use crate::model::{Comment, Entries, Field, FieldNames, Format, url, value};

/// Reads the submissions of one file. What cannot be read becomes a warning.
pub(crate) fn read_submissions(
    folder: &Folder,
    file: &str,
    names: &FieldNames,
    warnings: &mut Vec<Diagnostic>,
) -> Vec<Arc<Comment>> {
    if files::is_companion(file) {
        return Vec::new();
    }
    let Some(layout) = Layout::of(file) else { return Vec::new() };
    let text = folder.read_text(file, warnings);
    let records = text.and_then(|text| files::plain_records(&text, layout));
    let records: Vec<(Option<u32>, Result<Entries>)> =
        records.unwrap_or_else(|fault| vec![(None, Err(fault))]);

    let mut submissions = Vec::new();
    for (item, entries) in records {
        match entries {
            Ok(entries) => submissions.push(Arc::new(submission(file, item, entries, names))),
            Err(fault) => warnings.push(fault.in_file(folder.name(file)).into_warning()),
        }
    }
    submissions
}

fn submission(file: &str, item: Option<u32>, mut entries: Entries, names: &FieldNames) -> Comment {
    let (form, stem) = url::split_name(url::split_extension(file).0);
    let read = names.read(entries.clone(), &mut Vec::new());
    let id = match item {
        // Statamic's name for it, beside which `id` is a field of the form.
        None if files::date_in_name(stem).is_some() => stem.to_owned(),
        _ if !read.id.is_empty() => read.id,
        Some(item) => format!("{stem}-{}", item + 1),
        None => stem.to_owned(),
    };

    entries.retain(|(key, value)| {
        let is_field = matches!(Field::named(key), Some(Field::Content | Field::Name));
        !is_field && !value::is_blank(value)
    });
    Comment {
        id,
        thread: form.to_owned(),
        date: files::date_in_name(stem).or(read.date),
        content: read.content,
        format: Format::Text,
        name: read.name,
        email: read.email,
        email_hash: read.email_hash,
        properties: entries,
        ..Comment::default()
    }
}
