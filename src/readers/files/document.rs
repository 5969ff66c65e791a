//! Files that are one comment: a header and a text, or a text with its keys in a file beside it.

use std::ops::Range;

use super::comment::{self, Candidate, is_post};
use super::{File, Layout, is_comment_list, read_in_post, typing};
use crate::diagnostic::{Diagnostic, Result};
use crate::files::Folder;
use crate::formats::{FrontMatter, KeyLines, Syntax};
use crate::markup::html::{self, Token};
use crate::model::{Entries, Field, FieldNames, is_email, is_native, url};
use crate::readers::beside::{is_named_as_comment, post_in_name};
use crate::readers::harvest::Harvest;
use crate::readers::places::Extent;
use crate::readers::settle::is_date;
use crate::readers::{Shape, Skipped, Trust};

const TEXT_ENDINGS: [&str; 6] = ["html", "md", "txt", "markdown", "rst", "htm"];
const SIDECAR_ENDINGS: [&str; 5] = ["meta", "yml", "yaml", "json", "toml"];

/// A header, and where the text after it lies.
pub(crate) struct Document {
    pub header: Header,
    pub body: Range<usize>,
}

pub(crate) enum Header {
    Fenced(Syntax, Range<usize>),
    KeyLines(KeyLines),
    /// The `<meta>` elements of a whole HTML document.
    Meta(Entries),
}

impl Document {
    /// Finds the header of a text, in any of the styles that comments have.
    pub(crate) fn find(text: &str) -> Result<Self> {
        if let Some(found) = FrontMatter::find(text)? {
            return Ok(Self::fenced(found, text));
        }
        if let Some(lines) =
            KeyLines::find(text).filter(|lines| names_a_field(&lines.entries(text)))
        {
            return Ok(Self {
                body: lines.body_start..text.len(),
                header: Header::KeyLines(lines),
            });
        }
        Self::in_html(text).ok_or_else(|| {
            Diagnostic::new("it has no front matter").with_hint(
                "start it with `---`, lines such as `name: Example Reader`, and `---` again",
            )
        })
    }

    /// Finds front matter and a text in a file that is named as YAML.
    pub(crate) fn in_yaml_file(text: &str) -> Option<Self> {
        let document = Self::fenced(FrontMatter::find(text).ok()??, text);
        let body = &text[document.body.clone()];
        let is_more_yaml = Syntax::Yaml.parse(body, typing()).is_ok_and(|more| !more.is_string());
        (!is_more_yaml).then_some(document)
    }

    fn fenced(found: FrontMatter, text: &str) -> Self {
        Self {
            body: found.body_start..text.len(),
            header: Header::Fenced(found.syntax, found.header),
        }
    }

    /// Takes the keys of a whole HTML document from its `<meta>` elements, as Pelican does.
    fn in_html(text: &str) -> Option<Self> {
        let mut entries = Entries::new();
        let mut body = 0..text.len();
        html::scan(text.as_bytes(), |token, span| match token {
            Token::Open(tag) if tag.name == "meta" => {
                if let (Some(key), Some(content)) =
                    (tag.attribute("name"), tag.attribute("content"))
                {
                    entries.push((key.to_owned(), content.into()));
                }
            }
            Token::Open(tag) if tag.name == "body" => body.start = span.end,
            Token::Close("body") => body.end = span.start,
            _ => {}
        });
        let is_comment =
            entries.iter().any(|(key, _)| key == "date") && text.get(body.clone()).is_some();
        is_comment.then_some(Self { header: Header::Meta(entries), body })
    }

    /// The keys of its header.
    pub(crate) fn keys(&self, text: &str) -> Result<Entries> {
        match &self.header {
            Header::Fenced(syntax, header) => {
                let lines_above = text[..header.start].matches('\n').count();
                let entries = syntax.parse_table(&text[header.clone()], typing());
                entries.map_err(|fault| fault.moved_down(lines_above))
            }
            Header::KeyLines(lines) => Ok(lines.entries(text)),
            Header::Meta(entries) => Ok(entries.clone()),
        }
    }

    /// The same, and its text as the content, less the line break that ends the file.
    pub(super) fn entries(&self, text: &str) -> Result<Entries> {
        let mut entries = self.keys(text)?;
        let mut body = text[self.body.clone()].to_owned();
        // Line ends that an editor changed are undone. In a file of plain ones, a comment's are its
        // own.
        if text[..self.body.start].ends_with("\r\n") {
            body = body.replace("\r\n", "\n");
        }
        if !body.trim().is_empty() {
            body.truncate(body.strip_suffix('\n').unwrap_or(&body).len());
            entries.insert(0, (Field::Content.name().to_owned(), body.into()));
        }
        Ok(entries)
    }
}

/// Whether lines are a header, and not a text that starts with a word and a colon.
fn names_a_field(entries: &Entries) -> bool {
    let names = FieldNames::default();
    let says_who_or_when = |key: &str| {
        matches!(
            names.field_of(key),
            Some(Field::Id | Field::Name | Field::Email | Field::Date | Field::Parent)
        )
    };
    entries.iter().any(|(key, held)| says_who_or_when(key) || (entries.len() > 1 && is_date(held)))
}

pub(super) fn read(file: File<'_>, text: &str, harvest: &mut Harvest<'_, '_>) -> Result<()> {
    let folder = &file.place.folder;
    let extension = url::split_extension(file.path).1.to_ascii_lowercase();
    if extension == "meta" {
        let beside = text_beside(folder, file.path)
            .ok_or_else(|| Diagnostic::new("no text lies beside it"))?;
        return read_sidecar(file, sidecar_keys(text)?, &beside, harvest);
    }
    if !has_fences(text) && has_sidecar(folder, file.path) {
        harvest.found.shape = Shape::PartOfAnother;
        return Ok(());
    }

    let document = match Document::find(text) {
        Ok(document) => document,
        Err(_)
            if !has_fences(text)
                && !is_named(file.path)
                && (extension == "txt" || file.place.trust == Trust::Likely) =>
        {
            harvest.found.shape = Shape::NoComments(Skipped::Companion);
            return Ok(());
        }
        Err(fault) => return Err(fault),
    };
    harvest.found.shape = match document.header {
        Header::KeyLines(_) => Shape::KeyLines,
        Header::Fenced(..) | Header::Meta(_) => Shape::FrontMatter,
    };
    let mut entries = document.entries(text)?;
    if let Some((_, listed)) = entries.iter().find(|(key, held)| is_comment_list(key, held))
        && (file.place.extent == Extent::InPosts
            || file.place.trust == Trust::Likely
            || is_post(&entries, harvest.reader.names))
    {
        let path = url::split_extension(file.path).0;
        let thread = url::split_name(path.trim_end_matches("/index")).1;
        read_in_post(file, listed, thread, harvest);
        return Ok(());
    }
    refuse_second_header(&entries, text, &document)?;
    complete(&mut entries, &extension, harvest.reader.names);
    comment::add_all(file, vec![Candidate::alone(entries)], text, harvest);
    Ok(())
}

fn is_named(file: &str) -> bool {
    let name = url::split_name(file).1;
    is_named_as_comment(name) || post_in_name(name).is_some()
}

/// Fails where a text goes on with dashes and a line such as `email: …`, which it would publish.
fn refuse_second_header(entries: &Entries, text: &str, document: &Document) -> Result<()> {
    let Some(dashes) = text[document.body.clone()].find("---") else { return Ok(()) };
    if is_native(|name| entries.iter().any(|(key, _)| key == name)) {
        return Ok(());
    }
    let names = FieldNames::default();
    let mut start = document.body.start + dashes;
    for line in text[start..document.body.end].split_inclusive('\n') {
        let is_private = line.split_once(':').is_some_and(|(key, held)| {
            names.field_of(key) == Some(Field::Email)
                && is_email(held.trim().trim_matches(['"', '\'']))
        });
        if is_private && !line.starts_with(' ') && text[start..].contains("\n---") {
            return Err(Diagnostic::new(
                "its text seems to hold another header, with an email address",
            )
            .on_line(text[..start].matches('\n').count() + 1)
            .with_hint(
                "give each comment a file with one header, or indent this line if it is text",
            ));
        }
        start += line.len();
    }
    Ok(())
}

/// Reads a comment whose keys are in this file and whose text is in the file `beside` it.
pub(super) fn read_sidecar(
    file: File<'_>,
    mut entries: Entries,
    beside: &str,
    harvest: &mut Harvest<'_, '_>,
) -> Result<()> {
    let text =
        file.place.folder.read_text(beside, &mut harvest.found.warnings)?.replace("\r\n", "\n");
    entries.insert(0, (Field::Content.name().to_owned(), text.trim_end().into()));
    complete(&mut entries, url::split_extension(beside).1, harvest.reader.names);
    harvest.found.shape = Shape::Sidecar;
    comment::add_all(
        file,
        vec![Candidate { has_text_beside: true, ..Candidate::alone(entries) }],
        "",
        harvest,
    );
    Ok(())
}

/// Adds what a document's kind implies: that it has a text, if an empty one, and that HTML is HTML.
fn complete(entries: &mut Entries, extension: &str, names: &FieldNames) {
    let has = |field| entries.iter().any(|(key, _)| names.field_of(key) == Some(field));
    if !has(Field::Content) {
        entries.push((Field::Content.name().to_owned(), "".into()));
    } else if matches!(extension, "html" | "htm")
        && !has(Field::Format)
        && entries[0].0 == Field::Content.name()
    {
        let text = entries[0].1.take();
        entries[0].1 = serde_json::json!({ "html": text });
    }
}

fn sidecar_keys(text: &str) -> Result<Entries> {
    match Document::find(text) {
        Ok(document) => document.keys(text),
        Err(_) => Syntax::Yaml.parse_table(text, typing()),
    }
}

fn has_fences(text: &str) -> bool {
    !matches!(FrontMatter::find(text), Ok(None))
}

fn has_sidecar(folder: &Folder, text_file: &str) -> bool {
    let stems = [url::split_extension(text_file).0, text_file];
    let mut names =
        stems.iter().flat_map(|stem| SIDECAR_ENDINGS.map(|ending| format!("{stem}.{ending}")));
    names.any(|name| {
        let Ok(text) = folder.read_text(&name, &mut Vec::new()) else { return false };
        let keys = match Layout::of(&name) {
            Some(Layout::Data(syntax)) => syntax.parse_table(&text, typing()),
            _ => sidecar_keys(&text),
        };
        keys.is_ok_and(|keys| {
            keys.iter().all(|(key, _)| FieldNames::default().field_of(key) != Some(Field::Content))
        })
    })
}

/// The file without a header that lies beside a file of keys, and has its name.
pub(crate) fn text_beside(folder: &Folder, keys_file: &str) -> Option<String> {
    let stem = url::split_extension(keys_file).0;
    let names = TEXT_ENDINGS.map(|ending| format!("{stem}.{ending}"));
    let mut names = names.into_iter().chain([stem.to_owned()]);
    names.find(|name| {
        let is_text = TEXT_ENDINGS.contains(&url::split_extension(name).1)
            && folder.check_inside(name).is_ok();
        is_text && folder.read_text(name, &mut Vec::new()).is_ok_and(|text| !has_fences(&text))
    })
}

/// Whether a file is a post with a list of comments in its front matter.
pub(in crate::readers) fn is_post_with_comments(folder: &Folder, file: &str) -> bool {
    if Layout::of(file) != Some(Layout::Document) {
        return false;
    }
    let text = folder.read_text(file, &mut Vec::new()).unwrap_or_default();
    let keys = FrontMatter::read(&text, typing()).map(|(keys, _)| keys).unwrap_or_default();
    keys.iter().any(|(key, held)| is_comment_list(key, held))
}

/// Whether a file in a folder of comments that lies among the pages is a comment, and so no page.
/// In doubt it is one, since a page would publish its header.
pub(crate) fn is_comment_among_pages(folder: &Folder, file: &str, names: &FieldNames) -> bool {
    match Layout::of(file) {
        Some(Layout::Document) => {}
        Some(Layout::Data(_) | Layout::JsonLines) => return true,
        None => return is_named(file) || file.ends_with(".csv"),
    }
    let Ok(text) = folder.read_text(file, &mut Vec::new()) else { return false };
    if super::meerkat::is_comment(file) || (!has_fences(&text) && has_sidecar(folder, file)) {
        return true;
    }
    let Ok(document) = Document::find(&text) else { return is_named(file) };
    let Ok(entries) = document.keys(&text) else { return !text.contains("\ntitle") };
    let is_comments = |key: &str| {
        matches!(
            names.field_of(key),
            Some(Field::Name | Field::Email | Field::Parent | Field::Date | Field::Ip)
        )
    };
    let has_signs =
        is_named(file) || entries.iter().any(|(key, held)| is_comments(key) || is_date(held));
    has_signs && !is_post(&entries, names)
}
