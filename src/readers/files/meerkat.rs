//! Meerkat's folders: `<entry>/<seconds>/comment.md`, with replies under `replies/`.

use std::path::Path;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::{File, typing};
use crate::diagnostic::Result;
use crate::files::{Folder, Listing};
use crate::formats::{FrontMatter, Syntax, Typing};
use crate::model::keys::THREAD_ALIASES;
use crate::model::{Comment, Entries, Field, IdSource, System, date, url, value};
use crate::readers::Shape;
use crate::readers::harvest::Harvest;
use crate::sorting::SharedSort;

const FILE: &str = "/comment.md";
const REPLIES: &str = "/replies/";

pub(super) fn is_comment(path: &str) -> bool {
    let folder = path.strip_suffix(FILE);
    folder.is_some_and(|folder| date::from_digits(url::split_name(folder).1).is_some())
}

pub(super) fn read(file: File<'_>, text: &str, harvest: &mut Harvest<'_, '_>) -> Result<()> {
    harvest.found.shape = Shape::Export(System::Meerkat);
    let mut entries = entries(text)?;
    entries.retain(|(key, held)| !key.starts_with("internal_") && !held.is_null());
    let mut faults = Vec::new();
    let mut comment = harvest.by_names(harvest.reader.names, entries, &mut faults);
    harvest.warn_of_values(&comment, None, faults);
    comment.published &= comment.origin.keyed.contains(Field::Published);
    comment.deleted |=
        comment.take_property("trashed").is_some_and(|flag| value::flag(&flag) == Some(true));

    // The folder's name is the id and the date, whatever the header says.
    let own = url::split_name(file.path).0;
    let (above, seconds) = url::split_name(own);
    comment.id = seconds.to_owned();
    comment.origin.id_source = IdSource::FileName;
    comment.date = date::from_digits(seconds);
    comment.origin.written_date = comment.date;
    comment.parent =
        above.strip_suffix("/replies").map(|parent| url::split_name(parent).1.to_owned());

    let folder = &file.place.folder;
    let thread_path = url::split_name(own.split(REPLIES).next().unwrap_or(own)).0;
    let own_name = folder.path.file_name().unwrap_or_default().to_string_lossy();
    let thread = if thread_path.is_empty() { &own_name } else { url::split_name(thread_path).1 };
    comment.deleted |= thread.starts_with('_') || is_trashed(folder, thread_path);
    comment.thread = thread.trim_start_matches('_').to_owned();
    // Which of two namesakes has the plain id can change, and their paths cannot.
    comment.origin.rare_mut().source_id =
        Some(own[thread_path.len()..].trim_start_matches('/').to_owned());
    harvest.push(comment);
    Ok(())
}

/// The oldest files lack one `---` line, or both. A body counts before a `comment:` header.
fn entries(text: &str) -> Result<Entries> {
    let text = text.replace("\r\n", "\n");
    let mut text = format!("---\n{}", text.trim_start().strip_prefix("---\n").unwrap_or(&text));
    if FrontMatter::find(&text).is_err() {
        text.push_str("\n---\n");
    }
    let (mut entries, body_start) = FrontMatter::read(&text, typing())?;
    if !text[body_start..].trim().is_empty() {
        entries.retain(|(key, _)| key != "content" && key != "comment");
        entries.push(("content".to_owned(), text[body_start..].into()));
    }
    Ok(entries)
}

fn is_trashed(folder: &Folder, thread: &str) -> bool {
    let text = folder.read_text(format!("{thread}/.meta").trim_start_matches('/'), &mut Vec::new());
    let meta = text.and_then(|text| Syntax::Yaml.parse(&text, Typing::DATA));
    meta.is_ok_and(|meta| value::flag(&meta["trashed"]) == Some(true))
}

/// Gives each of two comments that were sent in one second an id of its own, and each thread its
/// entry's slug, for a page that did not keep the id.
pub(in crate::readers) fn tell_namesakes_apart(comments: &mut [Arc<Comment>], folder: &Folder) {
    let mut own: Vec<&mut Arc<Comment>> =
        comments.iter_mut().filter(|comment| comment.origin.system == System::Meerkat).collect();
    if own.is_empty() {
        return;
    }
    // Parents first, so that a reply can look up the id that its parent was given.
    own.order_by_key(|comment| comment.file().matches('/').count());
    let slugs = entry_slugs(&folder.path.with_file_name("collections"));

    let mut ids_by_folder: HashMap<String, String> = HashMap::default();
    let mut taken = HashSet::default();
    for comment in own.into_iter().map(Arc::make_mut) {
        let own_folder = url::split_name(comment.file()).0.to_owned();
        if let Some((parent_folder, _)) = own_folder.rsplit_once(REPLIES) {
            comment.parent = ids_by_folder.get(parent_folder).cloned().or(comment.parent.take());
        }
        if !taken.insert((comment.thread.clone(), comment.id.clone())) {
            comment.id =
                format!("{}-{}", comment.id, comment.parent.as_deref().unwrap_or_default());
        }
        ids_by_folder.insert(own_folder, comment.id.clone());
        if let Some(slug) = slugs.get(&comment.thread) {
            comment.set_property(THREAD_ALIASES, [slug.as_str()]);
        }
    }
}

/// Each Statamic entry's slug by its id.
fn entry_slugs(collections: &Path) -> HashMap<String, String> {
    let Ok(folder) = Folder::root(collections) else { return HashMap::default() };
    let files = folder.list("", Listing::Visible, &mut Vec::new());
    files.iter().filter_map(|file| id_and_slug(&folder, file)).collect()
}

fn id_and_slug(folder: &Folder, file: &str) -> Option<(String, String)> {
    let slug = url::split_name(file.strip_suffix(".md")?).1.rsplit('.').next()?;
    let text = folder.read_text(file, &mut Vec::new()).ok()?;
    let (entries, _) = FrontMatter::read(&text, Typing::DATA).ok()?;
    let (_, id) = entries.iter().find(|(key, _)| key == "id")?;
    Some((value::filled(id)?, slug.to_owned()))
}
