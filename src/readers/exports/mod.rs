//! Other systems' exports and databases, each read by its own rules.
//!
//! [`read_if_known`] tells the system from a file's first bytes, and [`read_json_if_known`] from
//! the keys of its rows. Only the fields that a reader names are taken from a service's rows, since
//! tokens and password hashes lie beside them.

mod artalk;
mod autop;
mod blogger;
mod cells;
mod commento;
mod csv;
mod cusdis;
mod disqus;
mod github;
mod isso;
mod remark42;
mod rows;
mod sqlite;
mod twikoo;
mod waline;
mod webmention;
mod wordpress;
mod xml;

pub(super) use autop::paragraphs;
pub(crate) use csv::CSV_PROPERTIES;
pub(super) use github::keep_latest_events;
pub(super) use rows::warn_if_partial;

use super::archive::{self, Kind};
use super::files::{self, File, Layout};
use super::harvest::Harvest;
use super::{Input, Shape, Skipped, Trust};
use crate::diagnostic::{Diagnostic, Result, listed};
use crate::formats::{decode, json_fault};
use crate::model::{System, Value, url};

/// The line with which each file of LeanCloud's backup starts.
const LEANCLOUD_MARK: &str = "#filetype:JSON-streaming";

/// What a file's first bytes say it is.
enum Detected {
    Archive(Kind),
    Database,
    Xml(System),
    Json,
    Spreadsheet,
    /// Nothing that its name does not say already.
    Other,
}

/// Reads a file that is an export, an archive of one or a database. False if it is none of them.
pub(super) fn read_if_known(
    file: File<'_>,
    input: Input<'_>,
    layout: Option<Layout>,
    harvest: &mut Harvest<'_, '_>,
) -> Result<bool> {
    if harvest.reader.system == Some(System::Meerkat) && file.is_given() {
        return Err(Diagnostic::new("this is no folder, and Meerkat keeps its comments in one"));
    }
    let head = input.head()?;
    if head.is_empty() && !file.is_given() {
        return Ok(false);
    }

    match detect(&head, file, layout, harvest.reader.system) {
        Detected::Archive(kind) => read_archive(file, input, kind, harvest)?,
        Detected::Database => sqlite::read(file, input, harvest)?,
        Detected::Xml(system) => {
            harvest.found.shape = Shape::Export(system);
            match system {
                System::Disqus => disqus::read(input, harvest)?,
                System::Blogger => blogger::read(input, harvest)?,
                _ => wordpress::read(input, harvest)?,
            }
        }
        Detected::Json => {
            let text = input.text(&mut harvest.found.warnings)?;
            files::read_json(file, &text, harvest)?;
        }
        Detected::Spreadsheet => csv::read(file, input, harvest)?,
        Detected::Other if layout.is_some() || files::Document::find(&decode(head).0).is_ok() => {
            return Ok(false);
        }
        Detected::Other if file.place.trust == Trust::Likely => {
            harvest.found.shape = Shape::NoComments(Skipped::OtherData);
        }
        Detected::Other if file.is_given() => {
            let hint = "name it with --format; `postil import --help` lists the formats";
            return Err(Diagnostic::new("cannot tell the format of this file").with_hint(hint));
        }
        Detected::Other => {
            let hint = "move it out of the comments, or give it the ending of its format";
            return Err(Diagnostic::new("cannot tell the format of this file").with_hint(hint));
        }
    }
    Ok(true)
}

fn detect(head: &[u8], file: File<'_>, layout: Option<Layout>, named: Option<System>) -> Detected {
    if let Some(kind) = Kind::of(head) {
        return Detected::Archive(kind);
    }
    if head.starts_with(b"SQLite format 3") {
        return Detected::Database;
    }
    let text = decode(head.to_vec()).0;
    let start = text.trim_start();
    let extension = url::split_extension(file.path.trim_end_matches(".gz")).1.to_ascii_lowercase();
    match named {
        Some(system @ (System::Wordpress | System::Disqus | System::Blogger)) => {
            return Detected::Xml(system);
        }
        Some(System::Isso) => return Detected::Database,
        Some(System::Csv) => return Detected::Spreadsheet,
        _ => {}
    }

    if start.starts_with('<') {
        return system_of_xml(&text).map_or(Detected::Other, Detected::Xml);
    }
    let is_json = start.starts_with(['[', '{']) || start.starts_with(LEANCLOUD_MARK);
    let may_be_table = text.contains([',', ';', '\t', '|']) && !text.contains('\0');
    let is_plain =
        layout.is_none() || (extension == "txt" && files::Document::find(&text).is_err());
    match extension.as_str() {
        "csv" | "tsv" => Detected::Spreadsheet,
        _ if is_json
            && is_plain
            && (file.place.trust != Trust::Likely || extension == "artrans") =>
        {
            Detected::Json
        }
        _ if may_be_table && is_plain && file.is_given() => Detected::Spreadsheet,
        _ => Detected::Other,
    }
}

fn system_of_xml(head: &str) -> Option<System> {
    let first = |mark: &str| head.find(mark).unwrap_or(usize::MAX);
    let roots = [
        (first("<rss"), System::Wordpress),
        (first("<disqus"), System::Disqus),
        (first("<feed"), System::Blogger),
    ];
    let (at, system) = roots.into_iter().min()?;
    let is_other_feed = system == System::Blogger && !head.contains("blogger");
    (at < usize::MAX && !is_other_feed).then_some(system)
}

fn read_archive(
    file: File<'_>,
    input: Input<'_>,
    kind: Kind,
    harvest: &mut Harvest<'_, '_>,
) -> Result<()> {
    let unpacked = archive::unpack(input, kind)?;
    if unpacked.members.is_empty() {
        let hint = "unpack it, and import the file or folder that holds the comments";
        return Err(
            Diagnostic::new("nothing in this archive is named as an export is").with_hint(hint)
        );
    }

    for (name, copy) in &unpacked.members {
        let member = Input::new(copy, input.name);
        if Kind::of(&member.head()?).is_none() {
            read_if_known(File { path: name, ..file }, member, None, harvest)?;
        }
    }
    if !unpacked.passed_over.is_empty() {
        harvest.note(format!(
            "these parts of the archive were not read: {}",
            listed(&unpacked.passed_over)
        ));
    }
    Ok(())
}

/// The values of a text that has one or several back to back, and the fault at which they end.
pub(super) fn json_documents(text: &str) -> (Vec<Value>, Option<Diagnostic>) {
    let mut documents = Vec::new();
    for document in serde_json::Deserializer::from_str(text).into_iter() {
        match document {
            Ok(document) => documents.push(document),
            Err(error) => return (documents, Some(json_fault(text, &error))),
        }
    }
    (documents, None)
}

/// Reads JSON that is a service's export. False if it is none.
pub(super) fn read_json_if_known(
    file: File<'_>,
    text: &str,
    harvest: &mut Harvest<'_, '_>,
) -> Result<bool> {
    let mut json = text;
    if let Some(rest) = text.trim_start().strip_prefix(LEANCLOUD_MARK) {
        let (class, rows) = rest.split_once('\n').unwrap_or((rest, ""));
        if class.contains("\"class\"") && !class.to_lowercase().contains("comment") {
            harvest.found.shape = Shape::NoComments(Skipped::OtherData);
            return Ok(true);
        }
        json = rows;
    }
    let head = &json[..json.floor_char_boundary(1 << 20)];
    let Some(system) = system_of_row(&|key| has_key(head, key), harvest) else { return Ok(false) };

    let (documents, fault) = json_documents(json);
    // The keys were only seen somewhere in the text, so one row must have them all.
    let is_row = |row: &Value| system_of_row(&|key| row.get(key).is_some(), harvest).is_some();
    let rows = rows::lists_of(&documents, &is_row);
    if system != System::Github && fault.is_none() && rows.is_empty() {
        return Ok(false);
    }
    harvest.found.shape = Shape::Export(system);
    read_rows(system, file, &documents, &rows, harvest);
    match fault {
        Some(fault) => {
            Err(fault.reworded(|cause| format!("the export is cut off or damaged here ({cause})")))
        }
        None => Ok(true),
    }
}

fn has_key(json: &str, key: &str) -> bool {
    let quoted = format!("\"{key}\"");
    json.match_indices(&quoted)
        .any(|(at, _)| json[at + quoted.len()..].trim_start().starts_with(':'))
}

/// The service whose rows have such keys. postil's own files keep some of them as properties.
pub(super) fn system_of_row(
    has: &dyn Fn(&str) -> bool,
    harvest: &Harvest<'_, '_>,
) -> Option<System> {
    const SIGNS: [(System, &[&str]); 15] = [
        (System::Github, &["issue_url"]),
        (System::Github, &["author_association"]),
        (System::Github, &["authorAssociation"]),
        (System::Github, &["discussions"]),
        (System::Github, &["discussion", "body"]),
        (System::Twikoo, &["_id", "nick", "comment", "url", "created"]),
        (System::Waline, &["objectId", "comment", "url", "status"]),
        (System::Waline, &["id", "nick", "comment", "url", "insertedAt"]),
        (System::Valine, &["objectId", "comment", "url"]),
        (System::Artalk, &["page_key", "content", "rid"]),
        (System::Remark42, &["locator", "user"]),
        (System::Commento, &["commentHex"]),
        (System::Commento, &["pageId", "createdTime"]),
        (System::Cusdis, &["by_nickname"]),
        (System::Webmention, &["wm-target"]),
    ];

    let is_sites_own = harvest.reader.system == Some(System::Json);
    if is_sites_own || has("revision_count") {
        return None;
    }

    let detected =
        SIGNS.iter().find(|(_, keys)| keys.iter().all(|key| has(key))).map(|(system, _)| *system);
    match harvest.reader.system.filter(|named| SIGNS.iter().any(|(system, _)| system == named)) {
        Some(named) if detected.is_some() || named == System::Github || has("comment") => {
            Some(named)
        }
        _ => detected,
    }
}

/// Reads the `rows` of a service. `documents` are the whole export, with the tables that they name.
fn read_rows(
    system: System,
    file: File<'_>,
    documents: &[Value],
    rows: &[&Value],
    harvest: &mut Harvest<'_, '_>,
) {
    match system {
        System::Github => github::read(file, documents, harvest),
        System::Twikoo => twikoo::read(rows, harvest),
        System::Artalk => artalk::read(rows, harvest),
        System::Remark42 => remark42::read(documents, rows, harvest),
        System::Commento => commento::read(documents, rows, harvest),
        System::Cusdis => cusdis::read(documents, rows, harvest),
        System::Isso => isso::read(documents, rows, harvest),
        System::Webmention => webmention::read(rows, harvest),
        _ => waline::read(documents, rows, harvest),
    }
    if system != System::Github {
        warn_if_partial(documents, rows.len(), harvest);
    }
}
