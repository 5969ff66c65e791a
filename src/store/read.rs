//! One file to the comments in it. A fault costs no more than the comment that has it.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};

use crate::diagnostic::{Diagnostic, Result};
use crate::files::Folder;
use crate::formats::{
    FrontMatter, SettingError, SettingsFile, Syntax, Typing, json_fault, parse_simple_yaml,
};
use crate::model::{
    Comment, Entries, FieldNames, Format, THREAD_ALIASES, Value, date, is_text_key, url, value,
};

const MAX_CONTENT_BYTES: usize = 1 << 20;

pub(crate) fn typing() -> Typing {
    Typing { is_text: is_text_key, keeps_spelling: true }
}

/// How a file holds comments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Layout {
    Markdown,
    Data(Syntax),
    JsonLines,
}

impl Layout {
    /// `None` for what is not a comment file.
    pub(crate) fn of(file: &str) -> Option<Self> {
        let (stem, extension) = url::split_extension(url::split_name(file).1);
        let is =
            |text: &str, names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(text));
        match () {
            () if is(extension, &["md", "markdown"]) => {
                (!is(stem, &["readme", "license"])).then_some(Self::Markdown)
            }
            () if is(extension, &["jsonl", "ndjson"]) => Some(Self::JsonLines),
            () => Syntax::of_extension(extension).map(Self::Data),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct CommentFile {
    pub comments: Vec<Arc<Comment>>,
    pub warnings: Vec<Diagnostic>,
    /// How many comments were left out, counting a file that cannot be parsed as one.
    pub unreadable: usize,
}

/// A comment's place in a file that holds many, and its keys.
type Record = (Option<u32>, Result<Entries>);

/// A JSON object read straight into entries, without hashing its keys.
struct JsonEntries(Entries);

impl<'de> Deserialize<'de> for JsonEntries {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::with_capacity(8)))
    }
}

impl<'de> Visitor<'de> for JsonEntries {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a comment's keys and values")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// The key under which a table holds many comments, as TOML must.
pub(super) fn list_key(table: &Value) -> Option<&'static str> {
    let is_list = |key: &&str| {
        table
            .get(key)
            .and_then(Value::as_array)
            .is_some_and(|items| items.iter().all(Value::is_object))
    };
    let has_own_text = || table.get("content").or(table.get("message")).is_some();
    ["comments", "comment"].into_iter().find(is_list).filter(|_| !has_own_text())
}

fn records(text: &str, layout: Layout) -> Result<Vec<Record>> {
    let syntax = match layout {
        Layout::Markdown => return Ok(vec![(None, markdown_entries(text))]),
        Layout::JsonLines => {
            let lines = (0..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
            let parse = |line: &str| {
                serde_json::from_str(line)
                    .map(|JsonEntries(entries)| entries)
                    .map_err(|error| json_fault(line, &error))
            };
            return Ok(lines
                .map(|(at, line)| {
                    (Some(at), parse(line).map_err(|fault| fault.moved_down(at as usize)))
                })
                .collect());
        }
        Layout::Data(syntax) => syntax,
    };
    let quickly = match syntax {
        Syntax::Yaml => parse_simple_yaml(text, typing()).map(|entries| vec![(None, Ok(entries))]),
        Syntax::Json => serde_json::from_str::<Vec<JsonEntries>>(text)
            .ok()
            .map(|all| (0..).zip(all).map(|(at, one)| (Some(at), Ok(one.0))).collect()),
        Syntax::Toml => None,
    };
    if let Some(records) = quickly {
        return Ok(records);
    }
    let entries = |value: Value| match value {
        Value::Object(table) => Ok(table.into_iter().collect()),
        _ => Err(Diagnostic::new("expected a comment's keys and values")),
    };
    let many = |items: Vec<Value>, shared: Entries| {
        let with_shared = |own: Entries| own.into_iter().chain(shared.iter().cloned()).collect();
        (0..).zip(items).map(|(at, item)| (Some(at), entries(item).map(with_shared))).collect()
    };
    let mut value = syntax.parse(text, typing())?;
    let shared = value
        .get("thread")
        .map(|thread| ("thread".to_owned(), thread.clone()))
        .into_iter()
        .collect();
    Ok(match list_key(&value).map(|key| value[key].take()).unwrap_or(value) {
        Value::Array(items) => many(items, shared),
        one => vec![(None, entries(one))],
    })
}

/// The text is the content, less the line break that ends the file.
fn markdown_entries(text: &str) -> Result<Entries> {
    let (mut entries, body_start) = FrontMatter::read(text, typing())?;
    if body_start == 0 {
        return Err(Diagnostic::new("it has no front matter"));
    }
    let body = &text[body_start..];
    // Line ends that an editor changed are undone; those of a comment in a file of plain ones are its own.
    let body = if text[..body_start].ends_with("\r\n") {
        body.replace("\r\n", "\n")
    } else {
        body.to_owned()
    };
    if !body.trim().is_empty() {
        entries.insert(0, ("content".to_owned(), body.strip_suffix('\n').unwrap_or(&body).into()));
    }
    Ok(entries)
}

/// The time in a name such as `comment-1471630435206` or `1638174892.0304`.
fn date_in_name(stem: &str) -> Option<i64> {
    date::from_digits(stem.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == '-'))
        .filter(|&date| date > 0)
}

pub(crate) fn read_comments(folder: &Folder, file: &str, field_names: &FieldNames) -> CommentFile {
    let mut found = CommentFile::default();
    let Some(layout) = Layout::of(file) else { return found };
    let name: Arc<str> = folder.name(file).into();
    let (text, records) = match folder.read_text(file, &mut found.warnings) {
        Ok(text) => {
            let records = records(&text, layout).unwrap_or_else(|fault| vec![(None, Err(fault))]);
            (text, records)
        }
        Err(fault) => (String::new(), vec![(None, Err(fault))]),
    };
    let (path, _) = url::split_extension(file);
    let (thread, stem) = url::split_name(path);
    for (item, entries) in records {
        let which =
            || item.map(|item| format!("comment {} of the file: ", item + 1)).unwrap_or_default();
        let mut faults = Vec::new();
        let comment = entries.and_then(|entries| {
            let has_content = entries
                .iter()
                .any(|(key, _)| key == "content" || field_names.field_of(key) == Some("content"));
            let is_staticmans = !has_content && entries.iter().any(|(key, _)| key == "_id");
            checked(
                field_names.read(entries, &mut faults),
                has_content || layout == Layout::Markdown,
                is_staticmans,
            )
        });
        for fault in faults {
            let source =
                SettingsFile { file: &name, text: if item.is_none() { &text } else { "" } };
            found.warnings.push(
                source
                    .locate(SettingError::new(which() + fault.message.as_str()).under(&fault.key))
                    .into_warning(),
            );
        }
        match comment {
            Ok(mut comment) => {
                if comment.thread.is_empty() {
                    comment.thread =
                        if item.is_some() || thread.is_empty() { path } else { thread }.to_owned();
                    // `a/b.json` may be the thread `b`, or one file of the thread `a`. As a property, that is exported.
                    if item.is_some()
                        && !thread.is_empty()
                        && comment.property(THREAD_ALIASES).is_none()
                    {
                        comment.set_property(THREAD_ALIASES, [stem, thread]);
                    }
                }
                if comment.id.is_empty() {
                    comment.origin.has_id_by_position = item.is_some();
                    comment.id =
                        item.map_or_else(|| stem.to_owned(), |item| (item + 1).to_string());
                }
                comment.date = comment.date.or_else(|| {
                    date_in_name(stem).filter(|_| item.is_none() && !comment.origin.is_native)
                });
                (comment.origin.file, comment.origin.item) = (Some(Arc::clone(&name)), item);
                found
                    .warnings
                    .extend(size_warning(&comment).map(|warning| warning.in_file(&*name)));
                found.comments.push(Arc::new(comment));
            }
            Err(fault) => {
                found.unreadable += 1;
                found.warnings.push(
                    fault
                        .reworded(|cause| format!("{}{cause}; it is left out", which()))
                        .in_file(&*name)
                        .into_warning(),
                );
            }
        }
    }
    found
}

/// A warning for each folder in which a file that cannot be read may have shifted the replies by position.
pub(crate) fn position_warnings<'a>(
    folder: &Folder,
    files: impl Iterator<Item = (&'a String, &'a CommentFile)> + Clone,
) -> Vec<Diagnostic> {
    let damaged: BTreeSet<&str> = files
        .clone()
        .filter(|(_, found)| found.unreadable > 0)
        .map(|(file, _)| url::split_name(file).0)
        .collect();
    if damaged.is_empty() {
        return Vec::new();
    }
    let counts = |found: &CommentFile| {
        found.comments.iter().any(|one| one.origin.replies_to_position.is_some())
    };
    let doubtful: BTreeSet<&str> = (files.map(|(file, found)| (url::split_name(file).0, found)))
        .filter_map(|(thread, found)| (damaged.contains(thread) && counts(found)).then_some(thread))
        .collect();
    let warning = |thread: &str| {
        Diagnostic::warning(
            "replies here name their parent by position, and may stand under the wrong one",
        )
        .in_file(folder.name(thread))
        .with_hint("mend the comment of this folder that was left out")
    };
    doubtful.into_iter().map(warning).collect()
}

/// A comment past the limit is stored and exported, but never shown.
pub(crate) fn size_warning(comment: &Comment) -> Option<Diagnostic> {
    let message = || {
        format!(
            "comment `{}` is longer than the limit of 1 MiB; it is left out of the site",
            comment.id
        )
    };
    (comment.content.len() > MAX_CONTENT_BYTES).then(|| Diagnostic::warning(message()))
}

/// A comment may be a rating alone, but not where another key seems to hold its text.
fn checked(comment: Comment, has_content: bool, needs_text: bool) -> Result<Comment> {
    let texts = || {
        comment
            .properties
            .iter()
            .filter(|(key, _)| !key.starts_with('_'))
            .filter_map(|(_, v)| v.as_str())
    };
    let is_rated = || comment.properties.iter().any(|(_, value)| value::integer(value).is_some());
    let is_word =
        |text: &str| text.contains(|c: char| c.is_alphabetic() && (needs_text || !c.is_ascii()));
    let has_unknown_text =
        || texts().any(|text| text.contains(' ')) || !is_rated() && texts().any(is_word);
    let is_nothing = comment.name.is_none() && comment.date.is_none() && comment.id.is_empty();
    if !has_content && !comment.deleted && (is_nothing || has_unknown_text()) {
        let hint = "if the text is under another key, name it: [comments.fields] content = \"KEY\"";
        return Err(Diagnostic::new("the comment has no `content`").with_hint(hint));
    }
    Ok(comment)
}

/// A form's fields are the site's own, so all are kept as they are, and none decides whether it is shown.
pub(crate) fn read_submission(
    folder: &Folder,
    file: &str,
    field_names: &FieldNames,
) -> CommentFile {
    let mut found = CommentFile::default();
    let Some(layout) = Layout::of(file) else { return found };
    let records =
        folder.read_text(file, &mut found.warnings).and_then(|text| records(&text, layout));
    let (form, stem) = url::split_name(url::split_extension(file).0);
    for (item, entries) in records.unwrap_or_else(|fault| vec![(None, Err(fault))]) {
        let warn = |fault: Diagnostic| {
            found.warnings.push(fault.in_file(folder.name(file)).into_warning())
        };
        let Ok(entries) = entries.map_err(warn) else { continue };
        let read = field_names.read(entries.clone(), &mut Vec::new());
        let is_kept = |(key, value): &(String, Value)| {
            !matches!(key.as_str(), "id" | "date" | "content" | "name") && !value::is_blank(value)
        };
        found.comments.push(Arc::new(Comment {
            id: Some(read.id)
                .filter(|id| !id.is_empty())
                .unwrap_or_else(|| item.map_or(stem.to_owned(), |at| format!("{stem}-{}", at + 1))),
            thread: form.to_owned(),
            date: date_in_name(stem).or(read.date),
            content: read.content,
            format: Format::Text,
            name: read.name,
            email: read.email,
            email_hash: read.email_hash,
            properties: entries.into_iter().filter(is_kept).collect(),
            ..Comment::default()
        }));
    }
    found
}
