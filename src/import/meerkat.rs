//! Meerkat's folders: `<entry>/<seconds>/comment.md`, with replies under `replies/`.

use std::path::Path;

use foldhash::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64;

use super::Source;
use super::folders::comments_in;
use super::identity::key_text;
use super::intake::Intake;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::{Folder, Listing};
use crate::formats::{FrontMatter, Syntax, Typing};
use crate::model::{Comment, Entries, THREAD_ALIASES, Value, date, url, value};
use crate::store::{IMPORT_KEY, typing};

pub(super) const FILE: &str = "comment.md";

pub(super) fn read(path: &Path, intake: &mut Intake<'_>) -> Result<()> {
    if !path.is_dir() {
        return Err(Diagnostic::new(format!(
            "{} is no folder, and Meerkat keeps its comments in one",
            path.display()
        )));
    }
    let root = comments_in(path);
    let folder = Folder::root(&root)?.named(&root.display().to_string());
    let own_name = folder.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let slugs = entry_slugs(&folder.path.with_file_name("collections"));
    let mut files = folder.list("", Listing::Visible, &mut intake.report.warnings);
    files.retain(|file| url::split_name(file).1 == FILE && file != FILE);
    // Parents first, so that a reply can look up the id that its parent was given.
    files.sort_by_key(|file| file.matches('/').count());
    intake.progress.begin("Importing", files.len() as u64);

    let (mut ids, mut taken, mut comments) =
        (HashMap::<&str, String>::default(), HashSet::default(), Vec::new());
    for file in &files {
        intake.progress.advance(1);
        let own = url::split_name(file).0;
        let (above, seconds) = url::split_name(own);
        let parent = above.strip_suffix("/replies").map(|parent| {
            ids.get(parent).map_or(url::split_name(parent).1, String::as_str).to_owned()
        });
        let thread_path = url::split_name(own.split("/replies/").next().unwrap_or(own)).0;
        let thread =
            if thread_path.is_empty() { &own_name } else { url::split_name(thread_path).1 };
        // Two comments sent in one second share an id.
        let is_first = taken.insert((thread_path, seconds));
        let id = if is_first {
            seconds.to_owned()
        } else {
            format!("{seconds}-{}", parent.as_deref().unwrap_or_default())
        };
        ids.insert(own, id.clone());
        match folder.read_text(file, &mut intake.report.warnings).and_then(|text| entries(&text)) {
            Ok(entries) => {
                let mut comment = convert(entries, &folder.name(file), intake);
                comment.deleted |= thread.starts_with('_') || is_trashed(&folder, thread_path);
                (comment.id, comment.parent, comment.thread) =
                    (id, parent, thread.trim_start_matches('_').to_owned());
                comment.date = date::from_digits(seconds).or(comment.date);
                slugs
                    .get(&comment.thread)
                    .into_iter()
                    .for_each(|slug| comment.set_property(THREAD_ALIASES, vec![slug.as_str()]));
                // Which of two namesakes has the plain id can change with the next import, and their parents cannot.
                let place = format!(
                    "{}/{}",
                    comment.thread,
                    own[thread_path.len()..].trim_start_matches('/')
                );
                comment
                    .set_property(IMPORT_KEY, key_text(Source::Meerkat, xxh3_64(place.as_bytes())));
                comments.push(comment);
            }
            Err(fault) => intake.unreadable(fault.in_file(folder.name(file))),
        }
    }
    intake.take(comments)
}

/// The oldest files lack one `---` line, or both. A body counts before a `comment:` header.
fn entries(text: &str) -> Result<Entries> {
    let text = text.replace("\r\n", "\n");
    let text = format!("---\n{}", text.trim_start().strip_prefix("---\n").unwrap_or(&text));
    let text = if FrontMatter::find(&text).is_ok() { text } else { text + "\n---\n" };
    let (mut entries, body_start) = FrontMatter::read(&text, typing())?;
    if !text[body_start..].trim().is_empty() {
        entries.retain(|(key, _)| key != "content" && key != "comment");
        entries.push(("content".to_owned(), text[body_start..].into()));
    }
    Ok(entries)
}

fn convert(mut entries: Entries, file: &str, intake: &mut Intake<'_>) -> Comment {
    let flag = |wanted: &str| {
        entries.iter().find(|(key, _)| key == wanted).and_then(|(_, value)| value::flag(value))
    };
    let (is_published, is_trashed) =
        (flag("published") == Some(true), flag("trashed") == Some(true));
    entries.retain(|(key, value)| {
        !key.starts_with("internal_") && key != "trashed" && !value.is_null()
    });
    let mut comment = intake.spelt(file, None, entries);
    (comment.published, comment.deleted) = (is_published, comment.deleted || is_trashed);
    comment
}

fn is_trashed(folder: &Folder, thread: &str) -> bool {
    let text = folder.read_text(format!("{thread}/.meta").trim_start_matches('/'), &mut Vec::new());
    text.and_then(|text| Syntax::Yaml.parse(&text, Typing::DATA))
        .is_ok_and(|meta| value::flag(&meta["trashed"]) == Some(true))
}

/// Each Statamic entry's slug by its id, for pages that did not keep the id.
fn entry_slugs(collections: &Path) -> HashMap<String, String> {
    let Ok(folder) = Folder::root(collections) else { return HashMap::default() };
    let slug_of = |file: &String| {
        let (entries, _) =
            FrontMatter::read(&folder.read_text(file, &mut Vec::new()).ok()?, Typing::DATA).ok()?;
        let id: &Value = &entries.iter().find(|(key, _)| key == "id")?.1;
        Some((
            value::filled(id)?,
            url::split_name(file.strip_suffix(".md")?).1.rsplit('.').next()?.to_owned(),
        ))
    };
    folder.list("", Listing::Visible, &mut Vec::new()).iter().filter_map(slug_of).collect()
}
