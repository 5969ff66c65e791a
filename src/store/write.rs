//! Writing to the comments folder: under a lock, and each file whole or not at all.

use std::fs::File;

use indexmap::IndexMap;
use xxhash_rust::xxh3::xxh3_64;

use super::edit::{self, Edit};
use super::read::Layout;
use crate::config::Comments;
use crate::diagnostic::Result;
use crate::formats::write_yaml_entry;
use crate::model::{Comment, Value, url};

/// The property by which an imported comment is known again.
pub(crate) const IMPORT_KEY: &str = "import_key";
/// Lists the keys of deleted comments, so that no newer export or event brings them back.
const REMOVED_FILE: &str = ".removed";

pub(crate) struct Store<'a> {
    settings: &'a Comments,
    _lock: File,
}

impl<'a> Store<'a> {
    /// Waits for other writers. Read the comments after this, or they may be stale.
    pub(crate) fn open(settings: &'a Comments) -> Result<Self> {
        Ok(Self { settings, _lock: settings.folder.lock()? })
    }

    /// Where a comment goes, unless that name is taken.
    pub(crate) fn file_for(comment: &Comment) -> String {
        format!("{}/{}.md", thread_folder(&comment.thread), portable(&comment.id, true))
    }

    /// Writes a new comment as `<thread>/<id>.md`, and returns that path. No file is overwritten.
    pub(crate) fn add(&self, comment: &Comment, sync: bool) -> Result<String> {
        let folder = &self.settings.folder;
        let usual = Self::file_for(comment);
        let stem = url::split_extension(&usual).0;
        let mut names =
            std::iter::once(usual.clone()).chain((2..).map(|number| format!("{stem}~{number}.md")));
        let file = names
            .find(|file| folder.path.join(file).symlink_metadata().is_err())
            .unwrap_or_default();
        folder.replace(&file, native_text(comment).as_bytes(), sync).map(|()| file)
    }

    /// Applies the edits a file at a time, in the order in which the files first occur. Every new text is made
    /// before the first is written, so that a file which cannot be edited changes nothing.
    pub(crate) fn apply(&self, edits: Vec<(&str, Edit)>) -> Result<()> {
        let folder = &self.settings.folder;
        let mut by_file: IndexMap<&str, Vec<Edit>> = IndexMap::new();
        edits
            .into_iter()
            .for_each(|(name, edit)| by_file.entry(folder.file(name)).or_default().push(edit));
        let edited = |(file, edits): (&&str, &Vec<Edit>)| {
            let (text, layout) = (
                folder.read_text(file, &mut Vec::new())?,
                Layout::of(file).unwrap_or(Layout::Markdown),
            );
            edit::apply(&text, layout, edits, &self.settings.field_names)
                .map_err(|fault| fault.in_file(folder.name(file)))
        };
        let texts = by_file.iter().map(edited).collect::<Result<Vec<_>>>()?;
        by_file.keys().zip(texts).try_for_each(|(file, text)| match text {
            Some(text) => folder.replace(file, text.as_bytes(), true),
            None => folder.remove(file, true),
        })
    }

    pub(crate) fn removed_keys(settings: &Comments) -> Vec<String> {
        let text = settings
            .folder
            .check_inside(REMOVED_FILE)
            .and_then(|_| settings.folder.read_text(REMOVED_FILE, &mut Vec::new()));
        text.unwrap_or_default().split_whitespace().map(String::from).collect()
    }

    pub(crate) fn remember_removed(&self, new: Vec<String>) -> Result<()> {
        if new.is_empty() {
            return Ok(());
        }
        let known = Self::removed_keys(self.settings);
        let lines: String = known.iter().chain(&new).flat_map(|key| [key, "\n"]).collect();
        self.settings.folder.replace(REMOVED_FILE, lines.as_bytes(), true)
    }
}

/// Front matter without what is the default, then the content.
fn native_text(comment: &Comment) -> String {
    let mut text = String::from("---\n");
    for (key, value) in comment.to_map() {
        let is_default = match key.as_str() {
            "content" => true,
            "published" => value == true,
            "deleted" => value == false,
            "type" => value == "comment",
            "karma" | "revision_count" => value == 0,
            _ => value == Value::Null && Comment::FIELDS.contains(&key.as_str()),
        };
        if !is_default {
            write_yaml_entry(&mut text, &key, &value);
        }
    }
    text + "---\n" + comment.content.as_str() + "\n"
}

fn thread_folder(thread: &str) -> String {
    let is_plain =
        thread.len() < 150 && thread.split('/').all(|name| portable(name, false) == name);
    if is_plain { thread.to_owned() } else { portable(thread, false) }
}

/// A file name that is valid, and distinct from that of every other name, on Linux, macOS and Windows.
/// A name that is not already such gets a hash after a `~`, which no plain name holds.
fn portable(name: &str, may_have_dots: bool) -> String {
    let is_plain_byte = |byte: u8| {
        matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_') || byte == b'.' && may_have_dots
    };
    let start = name.split('.').next().unwrap_or_default();
    let is_reserved = matches!(start, "" | "con" | "prn" | "aux" | "nul" | "readme" | "license")
        || matches!(
            start.as_bytes(),
            [b'c', b'o', b'm', b'0'..=b'9'] | [b'l', b'p', b't', b'0'..=b'9']
        );
    if name.len() <= 80 && name.bytes().all(is_plain_byte) && !is_reserved && !name.starts_with('-')
    {
        return name.to_owned();
    }
    let ascii: String = crate::model::case::fold(&url::decode(url::without_host(name)))
        .replace(|c: char| !c.is_ascii(), " ");
    let readable = url::slug(&ascii);
    let readable = if readable.is_empty() { "x" } else { &readable[..readable.len().min(60)] };
    format!("{readable}~{:012x}", xxh3_64(name.as_bytes()) >> 16)
}
