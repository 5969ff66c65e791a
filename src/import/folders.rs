//! What postil also reads where it lies: Staticman's files, Statamic's submissions and its own export.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::Source;
use super::intake::Intake;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::{Folder, Listing};
use crate::model::{Comment, Format, Threads, date, url, value};
use crate::store::{Layout, position_warnings, read_comments};

/// The fields in which a form says which page it was on.
pub(super) const PAGE_FIELDS: [&str; 13] = [
    "slug",
    "page",
    "post",
    "path",
    "post_slug",
    "page_url",
    "post_url",
    "permalink",
    "entry",
    "post_id",
    "comment_post_id",
    "referrer",
    "referer",
];

/// The folder of comments, when `path` is a whole site.
pub(crate) fn comments_in(path: &Path) -> PathBuf {
    let usual = [
        "content/comments",
        "_data/comments",
        "data/comments",
        "src/_data/comments",
        "comments",
        "storage/forms",
        "forms",
    ];
    usual
        .iter()
        .map(|name| path.join(name))
        .find(|folder| folder.is_dir())
        .unwrap_or_else(|| path.to_owned())
}

/// Statamic names a submission after its time.
pub(super) fn is_submission(file: &str) -> bool {
    file.strip_suffix(".yaml")
        .is_some_and(|path| date::from_digits(url::split_name(path).1).is_some())
}

pub(super) fn read(path: &Path, source: Source, intake: &mut Intake<'_>) -> Result<()> {
    let (root, start) = match (path.parent(), path.file_name().and_then(|name| name.to_str())) {
        (Some(parent), Some(name)) if !path.is_dir() => (
            if parent.as_os_str().is_empty() { ".".as_ref() } else { parent }.to_owned(),
            Some(name),
        ),
        _ => (comments_in(path), None),
    };
    let folder = Folder::root(&root)?.named(&root.display().to_string());
    if start.is_some_and(|name| Layout::of(name).is_none()) {
        return Err(Diagnostic::new(format!(
            "{} must be named .json, .jsonl, .yml, .toml or .md",
            path.display()
        )));
    }
    let files = start.map_or_else(
        || folder.list("", Listing::Visible, &mut intake.report.warnings),
        |name| vec![name.to_owned()],
    );
    intake.progress.begin("Importing", files.len() as u64);
    let own_name = folder.path.file_name().unwrap_or_default().to_string_lossy();
    let read = |file: &String| {
        intake.progress.advance(1);
        read_comments(&folder, file, &intake.field_names)
    };
    let found: Vec<_> = files.iter().map(read).collect();
    intake.report.warnings.extend(position_warnings(&folder, files.iter().zip(&found)));
    let mut all: Vec<Arc<Comment>> = Vec::new();
    for (file, found) in files.iter().zip(found) {
        intake.report.unreadable += found.unreadable;
        intake.report.warnings.extend(found.warnings);
        for mut comment in found.comments.into_iter().map(Arc::unwrap_or_clone) {
            // The folder that was given is itself the thread.
            if comment.origin.item.is_none()
                && !file.contains('/')
                && comment.thread == url::split_extension(file).0
            {
                comment.thread = own_name.to_string();
            }
            if source == Source::Statamic {
                comment.thread = PAGE_FIELDS
                    .iter()
                    .find_map(|key| value::filled(comment.property(key)?))
                    .unwrap_or(comment.thread);
                comment.format = Format::Text;
            }
            comment.spam = comment
                .spam
                .or((source != Source::Json && !comment.origin.is_native).then_some(false));
            all.push(Arc::new(comment));
        }
    }
    // This turns the positions that replies name into ids.
    let threads = Threads::new(Arc::default(), all.iter(), &IndexMap::new(), &mut Vec::new());
    intake.take(
        threads.entries.into_iter().map(|entry| Arc::unwrap_or_clone(entry.comment)).collect(),
    )
}
