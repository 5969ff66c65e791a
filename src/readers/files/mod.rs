//! A site's own comment files, read by their structure.
//!
//! [`read`] picks a [`Layout`] by the file's name. A `document` is one comment: a header and a
//! text. In `data`, `records` finds the comments by their `looks`, wherever they stand. `comment`
//! then makes a comment of each, with what the file's path implies.

mod comment;
mod data;
mod document;
mod looks;
mod meerkat;
mod page_table;
mod records;

pub(super) use comment::{date_in_name, is_submission, tidy};
pub(crate) use data::record_places;
pub(super) use data::{is_comment_list, plain_records, read_in_post, read_json, read_value};
pub(super) use document::is_post_with_comments;
pub(crate) use document::{Document, Header, is_comment_among_pages, text_beside};
pub(super) use meerkat::tell_namesakes_apart;

use super::beside::post_in_name;
use super::harvest::Harvest;
use super::places::Extent;
use super::{Input, Place, Purpose, Shape, Skipped, Trust, exports};
use crate::diagnostic::Result;
use crate::formats::{Syntax, Typing};
use crate::model::{is_text_key, url};

/// Names and endings of what people keep beside their comments.
const COMPANION_NAMES: [&str; 2] = ["readme", "license"];
const PICTURES: [&str; 8] = ["png", "jpg", "jpeg", "gif", "webp", "svg", "avif", "ico"];

/// How YAML's unquoted values are typed in a comment.
pub(crate) fn typing() -> Typing {
    Typing { is_text: is_text_key, keeps_spelling: true }
}

/// How a file is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Layout {
    /// A header and a text.
    Document,
    Data(Syntax),
    JsonLines,
}

impl Layout {
    /// The layout that a file's name implies. `None` for what may be an export, or anything.
    pub(crate) fn of(file: &str) -> Option<Self> {
        let extension = url::split_extension(file).1.to_ascii_lowercase();
        match extension.as_str() {
            "md" | "markdown" | "html" | "htm" | "txt" | "rst" | "textile" | "meta" => {
                Some(Self::Document)
            }
            "jsonl" | "ndjson" => Some(Self::JsonLines),
            _ if extension.ends_with("comment") => Some(Self::Document),
            _ => Syntax::of_extension(&extension).map(Self::Data),
        }
    }
}

/// One file of a place.
#[derive(Clone, Copy)]
pub(super) struct File<'a> {
    pub place: &'a Place,
    /// Below the place's folder.
    pub path: &'a str,
}

impl File<'_> {
    /// Whether `import` was given this file alone, so that its name may say nothing or mislead.
    pub(super) fn is_given(self) -> bool {
        self.place.trust == Trust::Given && matches!(self.place.extent, Extent::File(_))
    }
}

pub(super) fn is_companion(file: &str) -> bool {
    let (stem, extension) = url::split_extension(url::split_name(file).1);
    let is_among =
        |text: &str, names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(text));
    let is_data = matches!(Layout::of(file), Some(Layout::Data(_) | Layout::JsonLines));
    (is_among(stem, &COMPANION_NAMES) && !is_data) || is_among(extension, &PICTURES)
}

/// Reads one file. An error means that nothing, or nothing more, could be read from it.
pub(super) fn read(place: &Place, path: &str, harvest: &mut Harvest<'_, '_>) -> Result<()> {
    let file = File { place, path };
    let name = url::split_name(path).1;
    let is_hidden = name.starts_with('.') && post_in_name(name).is_none();
    if is_companion(path) || (is_hidden && !file.is_given()) {
        harvest.found.shape = Shape::NoComments(Skipped::Companion);
        return Ok(());
    }

    let layout = Layout::of(path);
    if layout.is_none() || (file.is_given() && harvest.reader.purpose == Purpose::Import) {
        let on_disk = place.folder.path.join(path);
        let name = place.folder.name(path);
        if exports::read_if_known(file, Input::new(&on_disk, &name), layout, harvest)? {
            return Ok(());
        }
    }

    let text = place.folder.read_text(path, &mut harvest.found.warnings)?;
    if text.trim().is_empty() {
        harvest.found.shape = Shape::NoComments(Skipped::Empty);
        return Ok(());
    }
    match layout {
        Some(Layout::Document) | None if meerkat::is_comment(path) => {
            meerkat::read(file, &text, harvest)
        }
        Some(Layout::Document) | None => document::read(file, &text, harvest),
        Some(Layout::JsonLines) => data::read_lines(file, &text, harvest),
        Some(Layout::Data(Syntax::Json)) => data::read_json(file, &text, harvest),
        Some(Layout::Data(syntax)) => data::read_other(file, &text, syntax, harvest),
    }
}
