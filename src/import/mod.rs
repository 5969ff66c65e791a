//! Bringing a source's comments into the site's comments folder, each of them once.
//!
//! [`import`] is the entry point. It takes these steps:
//!
//! 1. Learn what the site has, and move the threads that a mapping file now names (`moves`).
//! 2. Read the source with the `readers`, as a build would.
//! 3. For each batch, find its threads' pages, pass over the comments that are known, give the new
//!    ones ids that are free (`ids`), and write them (`importer`).
//! 4. Mend what an earlier import of a known comment got wrong or could not read (`mend`).
//!
//! A dry run takes the same steps, and only leaves out the writing.

mod ids;
mod importer;
mod mend;
mod moves;
mod report;

use std::path::Path;
use std::sync::Arc;

use importer::Importer;
pub(crate) use moves::Moves;
pub(crate) use report::Report;

use crate::diagnostic::{Diagnostic, Result};
use crate::model::{Comment, FieldNames, System, ThreadSource};
use crate::progress::Progress;
use crate::readers::{Collection, Place, Purpose, Reader, places_to_import};
use crate::site::Sources;
use crate::store::Store;

/// What to import, and how.
pub(crate) struct Import<'a> {
    pub path: &'a Path,
    /// The format, in place of the one that is detected.
    pub system: Option<System>,
    pub names: FieldNames,
    pub moves: Moves,
    pub is_dry_run: bool,
    /// Whether the report is to say how the source was read.
    pub explains: bool,
    pub progress: &'a dyn Progress,
    pub screen: Screen<'a>,
}

/// Looks at each new comment before it is written, and may hold it or mark it as spam.
pub(crate) type Screen<'a> = &'a (dyn Fn(&mut Comment) -> Result<()> + Sync);

/// Imports a file or folder into a site whose pages are read. It fills `report` as it goes, so that
/// an import which breaks off can still say what it did.
pub(crate) fn import(
    mut import: Import<'_>,
    sources: &mut Sources,
    report: &mut Report,
) -> Result<()> {
    let config = Arc::clone(&sources.config);
    let mut places = places_to_import(import.path)?;
    // Given this very site, it is the comments in its other places that are meant.
    if places.len() > 1 {
        places.retain(|place| place.path() != config.comments.folder.path);
    }
    let store = if import.is_dry_run { None } else { Some(Store::open(&config.comments)?) };
    let stored = stored_apart_from(&places, sources)?;

    let mut importer =
        Importer::new(&config.comments, &sources.pages, store, import.screen, report);
    importer.learn(stored, &import.moves)?;

    import.names.drops_used_keys = true;
    let Import { names, system, explains, progress, .. } = &import;
    let reader = Reader {
        names,
        purpose: Purpose::Import,
        system: *system,
        explains: *explains,
        progress: *progress,
    };
    let mut faults = Vec::new();
    for place in places {
        let mut collection = Collection::new(place);
        collection.stream(reader, &mut |batch| importer.take(batch, &import.moves, names));
        let mut gathered = collection.gather(&sources.pages, reader);
        importer.report.explanation.append(&mut gathered.explanation);

        importer.report.system = importer.report.system.or(collection.system());
        drop(collection);
        importer.report.add(&mut gathered);
        faults.extend(gathered.faults);
        refuse_sheet_without_pages(&gathered.comments, sources)?;
        importer.take(gathered.comments, &import.moves, names)?;
    }
    importer.finish()?;
    Diagnostic::all(faults)
}

/// The site's comments, but for those that it reads from the very places that are to be imported.
fn stored_apart_from(places: &[Place], sources: &mut Sources) -> Result<Vec<Arc<Comment>>> {
    sources.read_comments("");
    let mut stored = sources.gather_comments().comments;
    // What postil cannot change is what an import makes copies of.
    stored.retain(|comment| !comment.origin.is_read_only);

    let settings = &sources.config.comments;
    for place in places {
        let path = place.path();
        let mut is_own_folder = path.is_dir() && path.starts_with(&settings.folder.path);
        stored.retain(|comment| {
            let folder = settings.folder_of(comment.file());
            let is_source = folder.path.join(folder.file(comment.file())).starts_with(&path);
            is_own_folder |= is_source && folder.path == settings.folder.path;
            !is_source
        });

        // The copies would show beside what postil can change where it lies.
        if is_own_folder {
            let message = format!("{} is where this site keeps its comments", place.name());
            let hint = "postil reads them as they lie; to convert them, set another \
                `[comments] dir` first";
            return Err(Diagnostic::new(message).with_hint(hint));
        }
    }
    Ok(stored)
}

/// A sheet without a column for the page would put all its rows into one thread of no page.
fn refuse_sheet_without_pages(comments: &[Arc<Comment>], sources: &Sources) -> Result<()> {
    let has_no_page = |comment: &Arc<Comment>| {
        comment.origin.system == System::Csv
            && comment.origin.thread_source == ThreadSource::List
            && sources.pages.identify(&comment.thread).is_none()
    };
    match comments.first() {
        Some(first) if comments.iter().all(has_no_page) => {
            let columns = crate::diagnostic::listed(first.properties.iter().map(|(key, _)| key));
            Err(Diagnostic::new("no column holds the comments' thread")
                .in_file(first.file())
                .with_hint(format!(
                    "name it with --map thread=COLUMN; the columns left are {columns}"
                )))
        }
        _ => Ok(()),
    }
}
