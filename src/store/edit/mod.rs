//! Changing comments in the text of their file, and leaving every other byte as it is.
//!
//! [`apply`] finds each comment in the text, works out which of its keys are to change (`keys`),
//! and has them spliced one by one. What cannot be done that way is refused.

mod keys;

use std::cmp::Reverse;

use keys::Change;

use crate::diagnostic::{Diagnostic, Result};
use crate::formats::{Step, Syntax, change};
use crate::model::keys::GAP;
use crate::model::{Comment, Field, FieldNames, Map, Value, url};
use crate::readers::{Document, Header, Layout, record_places, typing};
use crate::sorting::SharedSort;

/// What is to happen to one comment.
#[derive(Clone, Copy)]
pub(super) enum Edit<'a> {
    /// Sets fields and custom properties; null clears one.
    Set(&'a Map),
    Remove,
    /// Removes it but for a mark, so that the comments after it keep their numbers.
    LeaveGap,
}

/// The file's new text, or `None` when nothing is left in it.
pub(super) fn apply(
    text: &str,
    file: &str,
    edits: &[(&Comment, Edit<'_>)],
    names: &FieldNames,
) -> Result<Option<String>> {
    let layout = match Layout::of(file) {
        Some(Layout::Data(Syntax::Yaml)) if Document::in_yaml_file(text).is_some() => {
            Layout::Document
        }
        Some(Layout::Document)
            if url::split_extension(file).1 == "meta" && Document::find(text).is_err() =>
        {
            Layout::Data(Syntax::Yaml)
        }
        Some(layout) => layout,
        None if text.trim_start().starts_with(['[', '{']) => Layout::Data(Syntax::Json),
        None => Layout::Document,
    };

    // From the end, so that each change leaves the places of those before it alone.
    let mut edits = edits.to_vec();
    edits.order_by_key(|(comment, _)| Reverse(comment.origin.item));
    let mut text = text.to_owned();
    for &(comment, edit) in &edits {
        let target = Target { comment, edit, names };
        let edited = match layout {
            Layout::Document => target.in_document(&text)?,
            Layout::JsonLines => Some(target.in_lines(&text)?),
            Layout::Data(syntax) => {
                target.in_data(&text, syntax, comment.origin.item.unwrap_or(0))?
            }
        };
        let Some(edited) = edited else { return Ok(None) };
        text = edited;
    }
    Ok(Some(text).filter(|text| !is_empty(text)))
}

/// Whether a file has no comment left, and nothing of its owner's.
fn is_empty(text: &str) -> bool {
    let signs: String =
        text.chars().filter(|c| !c.is_whitespace() && !"[]{}\":=-".contains(*c)).collect();
    matches!(signs.as_str(), "" | "comments")
}

fn refusal() -> Diagnostic {
    Diagnostic::new("this comment cannot be changed without changing more of its file")
        .with_hint("change it by hand")
}

/// One comment, and what is to happen to it.
#[derive(Clone, Copy)]
struct Target<'a> {
    comment: &'a Comment,
    edit: Edit<'a>,
    names: &'a FieldNames,
}

impl Target<'_> {
    fn changes(self, old: &Map) -> Result<Vec<Change>> {
        let fields = match self.edit {
            Edit::Set(fields) => fields,
            Edit::Remove | Edit::LeaveGap => return Ok(keys::to_a_gap(old, self.names)),
        };
        if self.comment.origin.has_text_beside && fields.contains_key(Field::Content.name()) {
            return Err(Diagnostic::new("this comment's text lies in the file beside this one")
                .with_hint("change it there"));
        }
        keys::to_set(fields, old, self.comment, self.names).ok_or_else(refusal)
    }

    fn in_data(self, text: &str, syntax: Syntax, item: u32) -> Result<Option<String>> {
        let whole = syntax.parse(text, typing())?;
        let changed_meanwhile = || Diagnostic::new("the file changed while it was edited");
        let place = record_places(&whole, self.names)
            .into_iter()
            .nth(item as usize)
            .ok_or_else(changed_meanwhile)?;
        if matches!(self.edit, Edit::Remove) {
            if place.path.is_empty() {
                return Ok(None);
            }
            // The one comment under a key of the file leaves the file's other keys.
            let extent = if place.extent.is_empty() { &place.path } else { &place.extent };
            return change(text, syntax, typing(), extent, None).map(Some).ok_or_else(refusal);
        }

        let old = Step::follow(&whole, &place.path)
            .and_then(Value::as_object)
            .ok_or_else(changed_meanwhile)?;
        spliced(text, syntax, &place.path, self.changes(old)?).map(Some)
    }

    fn in_lines(self, text: &str) -> Result<String> {
        let mut lines: Vec<String> = text.split_inclusive('\n').map(String::from).collect();
        let line = self
            .comment
            .origin
            .item
            .and_then(|item| lines.get_mut(item as usize))
            .ok_or_else(refusal)?;
        *line = self.in_data(line, Syntax::Json, 0)?.unwrap_or_default();
        Ok(lines.concat())
    }

    fn in_document(self, text: &str) -> Result<Option<String>> {
        match self.edit {
            Edit::Set(_) => {}
            Edit::Remove => return Ok(None),
            Edit::LeaveGap => return Ok(Some(format!("---\n{GAP}: true\n---\n"))),
        }
        let document = Document::find(text)?;
        let old: Map = document.keys(text)?.into_iter().collect();
        let mut changes = self.changes(&old)?;
        let mut text = text.to_owned();

        // The text goes below the header, and no old one may stay in it.
        let is_content = |change: &Change| change.field == Some(Field::Content);
        if let Some(content) =
            changes.iter().find(|change| is_content(change)).and_then(|change| change.new.clone())
        {
            let has_body = !text[document.body.clone()].trim().is_empty();
            changes.retain(|change| !(has_body && is_content(change)));
            for change in changes.iter_mut().filter(|change| is_content(change)) {
                change.new = None;
            }
            replace_body(&mut text, &document, content.as_str().unwrap_or_default());
        }
        in_header(text, &document.header, changes).map(Some)
    }
}

fn replace_body(text: &mut String, document: &Document, content: &str) {
    let head = &text[..document.body.start];
    let line_break = if head.contains("\r\n") { "\r\n" } else { "\n" };
    let mut body = String::new();
    if !head.ends_with('\n') {
        body.push_str(line_break);
    }
    if matches!(document.header, Header::KeyLines(_)) && document.body.is_empty() {
        body.push_str(line_break);
    }
    let content = if line_break == "\r\n" {
        content.replace("\r\n", "\n").replace('\n', "\r\n")
    } else {
        content.to_owned()
    };
    body.extend([&content, line_break]);
    text.replace_range(document.body.clone(), &body);
}

fn in_header(mut text: String, header: &Header, changes: Vec<Change>) -> Result<String> {
    match header {
        Header::Fenced(syntax, lines) => {
            let changed = spliced(&text[lines.clone()], *syntax, &[], changes)?;
            text.replace_range(lines.clone(), &changed);
        }
        Header::KeyLines(_) => {
            for Change { keys, new, .. } in changes {
                let Header::KeyLines(lines) = Document::find(&text)?.header else {
                    return Err(refusal());
                };
                text = lines.change(&text, &keys.join("."), new.as_ref()).ok_or_else(refusal)?;
            }
        }
        Header::Meta(_) => return Err(refusal()),
    }
    Ok(text)
}

/// Makes changes to the table at `path`, one after the other.
fn spliced(text: &str, syntax: Syntax, path: &[Step], changes: Vec<Change>) -> Result<String> {
    let mut text = text.to_owned();
    for Change { keys, new, .. } in changes {
        let path: Vec<Step> = path.iter().cloned().chain(keys.into_iter().map(Step::Key)).collect();
        text = change(&text, syntax, typing(), &path, new.as_ref()).ok_or_else(refusal)?;
    }
    Ok(text)
}
