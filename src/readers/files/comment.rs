//! One record to one comment, with what its place in the file and the file's path imply.

use super::File;
use super::records::PageNames;
use crate::diagnostic::{Diagnostic, Result};
use crate::formats::{SettingError, SettingsFile};
use crate::markup::html::unescape;
use crate::model::date::DayOrder;
use crate::model::keys::THREAD_ALIASES;
use crate::model::{
    Comment, Entries, Field, FieldFault, FieldNames, Format, IdSource, System, ThreadSource, date,
    url,
};
use crate::readers::beside::{post_in_name, post_of};
use crate::readers::exports::paragraphs;
use crate::readers::harvest::Harvest;
use crate::readers::places::Extent;
use crate::readers::settle::{day_order_of, is_date, is_prose, page_in_keys};
use crate::readers::{Purpose, Shape, Skipped, Trust};

/// The elements with which a text that is HTML through and through starts.
const BLOCKS: [&str; 7] = ["p", "div", "blockquote", "pre", "ul", "ol", "table"];

/// A record that is to become a comment.
pub(super) struct Candidate {
    pub entries: Result<Entries>,
    /// Its place in a file of many.
    pub item: Option<u32>,
    /// Its id, if it has no other. Where this is empty, that is its `item` from 1.
    pub number: String,
    /// The key that it stands under.
    pub key: Option<String>,
    /// The position among the candidates of the one that it lies inside.
    pub parent: Option<usize>,
    pub page: PageNames,
    /// Whether the file is this comment, with any replies inside it.
    pub is_whole_file: bool,
    pub is_read_only: bool,
    pub has_text_beside: bool,
}

impl Candidate {
    pub(super) fn alone(entries: Entries) -> Self {
        Self { item: None, is_whole_file: true, ..Self::listed(0, Ok(entries)) }
    }

    pub(super) fn listed(item: u32, entries: Result<Entries>) -> Self {
        Self {
            entries,
            item: Some(item),
            number: String::new(),
            key: None,
            parent: None,
            page: PageNames::default(),
            is_whole_file: false,
            is_read_only: false,
            has_text_beside: false,
        }
    }
}

/// Makes the comments of a file. `text` is the file's where it is one comment, to point at faults.
pub(super) fn add_all(
    file: File<'_>,
    candidates: Vec<Candidate>,
    text: &str,
    harvest: &mut Harvest<'_, '_>,
) {
    if let Some(reason) = reason_to_skip(file, &candidates, harvest.reader.names) {
        harvest.found.shape = Shape::NoComments(reason);
        return;
    }

    let reordered = with_day_order_of(&candidates, harvest.reader.names);
    let names = reordered.as_ref().unwrap_or(harvest.reader.names);

    // For each candidate, the position of its comment.
    let mut positions = Vec::with_capacity(candidates.len());
    harvest.found.comments.reserve_exact(candidates.len());
    for mut candidate in candidates {
        let entries = match std::mem::replace(&mut candidate.entries, Ok(Vec::new())) {
            Ok(entries) => entries,
            Err(fault) => {
                harvest.leave_out(fault.reworded(|cause| which(candidate.item) + cause));
                positions.push(None);
                continue;
            }
        };
        let mut faults = Vec::new();
        let mut comment = harvest.by_names(names, entries, &mut faults);
        for fault in faults {
            let warning =
                located(fault, candidate.item, SettingsFile { file: &harvest.file, text });
            harvest.warn(warning);
        }

        let outer = candidate.parent.and_then(|parent| positions[parent]);
        let outer = outer.map(|position: usize| &*harvest.found.comments[position]);
        give_id(&mut comment, &candidate, outer, file);
        give_thread(&mut comment, candidate.page, outer, candidate.is_whole_file, file);
        if harvest.reader.system == Some(System::Statamic) {
            as_submission(&mut comment);
        }
        tidy(&mut comment, harvest.reader.names);
        if harvest.reader.purpose == Purpose::Import && !comment.origin.is_native {
            comment.spam.get_or_insert(false);
        }
        comment.origin.item = candidate.item;
        comment.origin.has_text_beside = candidate.has_text_beside;
        comment.origin.is_read_only = candidate.is_read_only;
        positions.push(Some(harvest.found.comments.len()));
        harvest.push(comment);
    }
}

/// The site's names with the order of day and month that a file's own dates show, if they show one.
fn with_day_order_of(candidates: &[Candidate], names: &FieldNames) -> Option<FieldNames> {
    let [first, _, ..] = candidates else { return None };
    let (date_key, _) = first
        .entries
        .as_ref()
        .ok()?
        .iter()
        .find(|(key, _)| names.field_of(key) == Some(Field::Date))?;
    let entries = candidates.iter().flat_map(|candidate| candidate.entries.iter().flatten());
    let dates = entries.filter(|(key, _)| key == date_key).filter_map(|(_, date)| date.as_str());
    let order = day_order_of(dates.filter(|date| date.find(['/', '-']).is_some_and(|at| at < 3)));
    if names.day_order != DayOrder::Unknown || order == DayOrder::Unknown {
        return None;
    }
    let mut names = names.clone();
    names.day_order = order;
    Some(names)
}

fn which(item: Option<u32>) -> String {
    item.map(|item| format!("comment {} of the file: ", item + 1)).unwrap_or_default()
}

fn located(fault: FieldFault, item: Option<u32>, file: SettingsFile<'_>) -> Diagnostic {
    let key = fault.key.clone();
    let warning = fault.into_warning().reworded(|cause| which(item) + cause);
    file.locate(SettingError::from(warning).under(&key))
}

/// Why a file holds no comments, if it plainly holds something else.
fn reason_to_skip(file: File<'_>, candidates: &[Candidate], names: &FieldNames) -> Option<Skipped> {
    let mut records = candidates.iter().filter_map(|candidate| candidate.entries.as_ref().ok());
    let has = |entries: &Entries, field| {
        entries.iter().any(|(key, _)| names.field_of(key) == Some(field))
    };
    if file.place.trust == Trust::Own {
        return None;
    }

    let first = records.clone().next()?;
    let has_login =
        first.iter().any(|(key, _)| matches!(key.as_str(), "password" | "sessionToken"));
    if has_login && !has(first, Field::Content) {
        return Some(Skipped::Accounts);
    }
    if records.clone().all(|entries| is_post(entries, names)) {
        return Some(Skipped::Post);
    }
    let looks_like_comment = |entries: &Entries| {
        let is_signed =
            has(entries, Field::Name) || has(entries, Field::Email) || has(entries, Field::Parent);
        let is_dated = has(entries, Field::Date) || entries.iter().any(|(_, held)| is_date(held));
        let has_prose = entries.iter().any(|(_, held)| held.as_str().is_some_and(is_prose));
        let is_listed = candidates[0].item.is_some();
        (has(entries, Field::Content) && (is_signed || is_dated || is_listed))
            || (has_prose && is_dated)
    };
    (file.place.trust == Trust::Likely && !records.any(looks_like_comment))
        .then_some(Skipped::OtherData)
}

/// Whether keys are a post's. A comment may have a title, but then also what only comments have.
pub(super) fn is_post(entries: &Entries, names: &FieldNames) -> bool {
    let value_of = |name: &str| {
        entries.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, held)| held)
    };
    let has = |field| entries.iter().any(|(key, _)| names.field_of(key) == Some(field));
    let is_comments_own =
        [Field::Email, Field::EmailHash, Field::Ip, Field::Parent, Field::Thread, Field::Spam];
    let names_its_post = entries.iter().any(|(key, _)| {
        let key = key.to_lowercase();
        key.starts_with("post") || key.starts_with("comment_") || key == "_id"
    });
    if value_of("title").is_none() || names_its_post || is_comments_own.into_iter().any(has) {
        return false;
    }
    let has_post_keys =
        ["layout", "tags", "categories", "category", "draft", "permalink", "description"];
    has_post_keys.iter().any(|key| value_of(key).is_some()) || value_of("name").is_none()
}

fn give_id(comment: &mut Comment, candidate: &Candidate, outer: Option<&Comment>, file: File<'_>) {
    let stem = url::split_name(url::split_extension(file.path).0).1;
    if comment.id.is_empty() {
        (comment.id, comment.origin.id_source) = match (&candidate.key, candidate.item) {
            (Some(key), _) => (key.clone(), IdSource::Key),
            _ if candidate.is_whole_file => {
                (stem.trim_start_matches('.').to_owned(), IdSource::FileName)
            }
            (_, Some(item)) if candidate.number.is_empty() => {
                ((item + 1).to_string(), IdSource::Position)
            }
            _ => (numbered(outer, &candidate.number), IdSource::Position),
        };
    }
    if let Some(outer) = outer {
        if *comment.parent.get_or_insert_with(|| outer.id.clone()) != outer.id {
            comment.origin.rare_mut().outer = Some(outer.id.clone());
        }
        comment.origin.keyed.insert(Field::Parent);
    }
    if comment.date.is_none() && candidate.is_whole_file && !comment.origin.is_native {
        comment.date = date_in_name(stem);
        comment.origin.written_date = comment.date;
    }
}

/// A reply is numbered within its parent, since numbers alone would recur in a folder's next file.
fn numbered(outer: Option<&Comment>, number: &str) -> String {
    match (outer, number.rsplit_once('-')) {
        (Some(outer), Some((_, own))) => format!("{}-{own}", outer.id),
        _ => number.to_owned(),
    }
}

fn give_thread(
    comment: &mut Comment,
    page: PageNames,
    outer: Option<&Comment>,
    is_whole_file: bool,
    file: File<'_>,
) {
    if !comment.thread.is_empty() {
        return;
    }
    if let Some(outer) = outer {
        comment.thread.clone_from(&outer.thread);
        comment.origin.thread_source = outer.origin.thread_source;
        if let Some(aliases) = outer.property(THREAD_ALIASES) {
            comment.set_property(THREAD_ALIASES, aliases.clone());
        }
        return;
    }

    let path = url::split_extension(file.path).0;
    let (folder, stem) = url::split_name(path);
    let mut aliases = page.aliases;
    let (thread, source) = if let Some(thread) = page.thread {
        (thread, if page.is_stated { ThreadSource::Key } else { ThreadSource::List })
    } else if let Some(post) = post_beside(file, is_whole_file) {
        aliases.push(url::split_name(&post).1.to_owned());
        (post, ThreadSource::Folder)
    } else if path == "comments" && file.place.trust != Trust::Own && !aliases.is_empty() {
        // The file's name says nothing, so its one key is the page.
        (aliases.remove(0), ThreadSource::List)
    } else if !is_whole_file {
        // `a/b.json` may be the thread `b`, or one file of the thread `a`.
        if !folder.is_empty() {
            aliases.extend([stem, folder].map(String::from));
        }
        (path.to_owned(), ThreadSource::List)
    } else if !folder.is_empty() {
        (folder.to_owned(), ThreadSource::Folder)
    } else if file.place.trust == Trust::Own {
        (stem.to_owned(), ThreadSource::LooseFile)
    } else {
        // The folder that was given may itself be the thread.
        let own_name = file.place.folder.path.file_name().unwrap_or_default();
        (own_name.to_string_lossy().into_owned(), ThreadSource::LooseFile)
    };
    comment.thread = thread;
    comment.origin.thread_source = source;
    if !aliases.is_empty() && comment.property(THREAD_ALIASES).is_none() {
        comment.set_property(THREAD_ALIASES, aliases);
    }
}

/// The post that a file lies beside. A list that is named after something else is that thread's.
fn post_beside(file: File<'_>, is_one_comment: bool) -> Option<String> {
    let name = url::split_name(file.path).1;
    let is_among_posts =
        file.place.extent == Extent::BesidePosts && (is_one_comment || name.starts_with("comment"));
    if is_among_posts || post_in_name(name).is_some() { post_of(file.path) } else { None }
}

/// A form's text is what was typed, and one of its fields says which page it was on.
fn as_submission(comment: &mut Comment) {
    comment.format = Format::Text;
    comment.origin.keyed.insert(Field::Format);
    if let Some(page) = page_in_keys(comment) {
        comment.thread = page;
        comment.origin.thread_source = ThreadSource::Key;
    }
}

/// Shows a name and a text as their old site did: with entities resolved, and HTML as HTML.
pub(in crate::readers) fn tidy(comment: &mut Comment, names: &FieldNames) {
    if comment.origin.is_native {
        return;
    }
    if let Some(name) =
        comment.name.as_mut().filter(|name| name.contains('&') && name.contains(';'))
    {
        *name = unescape(name);
    }
    if comment.origin.keyed.contains(Field::Format) || comment.content.is_empty() {
        return;
    }
    let is_html = is_html(&comment.content);
    comment.format = names.format.unwrap_or(if is_html { Format::Html } else { Format::Markdown });
    // WordPress stores HTML in which blank lines stand for paragraphs.
    if comment.format == Format::Html && !is_html && !comment.content.contains("<br") {
        comment.content = paragraphs(&comment.content);
    }
}

/// Whether a text is HTML from start to end, and not Markdown with a tag in it.
fn is_html(text: &str) -> bool {
    let text = text.trim();
    let Some(rest) = text.strip_prefix('<') else { return false };
    let name = rest.split(['>', ' ', '\n']).next().unwrap_or_default();
    let is_block = |name: &str| BLOCKS.iter().any(|block| block.eq_ignore_ascii_case(name));
    let last = text.strip_suffix('>').and_then(|text| text.rsplit_once("</"));
    let has_bare_paragraph = || text.split("\n\n").any(|part| !part.trim_start().starts_with('<'));
    is_block(name)
        && last.is_some_and(|(_, name)| is_block(name))
        && (name.eq_ignore_ascii_case("p") || text.contains("<pre") || !has_bare_paragraph())
}

/// The time in a name such as `comment-1471630435206` or `1638174892.0304`.
pub(in crate::readers) fn date_in_name(stem: &str) -> Option<i64> {
    let digits = stem.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == '-');
    date::from_digits(digits).filter(|&date| date > 0)
}

/// Whether a file is named after its time alone, as Statamic names a submission.
pub(in crate::readers) fn is_submission(file: &str) -> bool {
    let path = file.strip_suffix(".yaml");
    path.is_some_and(|path| date::from_digits(url::split_name(path).1).is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn html_is_told_from_markdown_with_tags_in_it() {
        let cases = [
            ("<p>2 * 3 * 4</p>\n\n    <p>Indented</p>\n", true),
            ("<blockquote>Said</blockquote><p>Yes</p>", true),
            ("<blockquote>Said</blockquote>\n\n*Yes*\n\n<div>x</div>", false),
            ("<b>Bold</b> and *more*", false),
            ("<p> starts a paragraph", false),
            ("Use <p>x</p>", false),
        ];
        for (text, expected) in cases {
            assert_eq!(is_html(text), expected, "{text}");
        }
    }
}
