//! The comments of all of a site's places.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Known, Store};
use crate::config::Comments;
use crate::diagnostic::{counted, listed};
use crate::files::Folder;
use crate::model::{Comment, Pages};
use crate::readers::{Collection, Gathered, Pieced, Place, Reader, Trust, doubtful_files};

/// The site's comment files as they were last read.
pub(crate) struct StoredComments {
    /// The comments folder first.
    collections: Vec<Collection>,
    root: Folder,
    /// Whether to keep account of each key, for an explanation.
    explains: bool,
}

impl StoredComments {
    /// Nothing is read yet.
    pub(crate) fn new(root: &Folder, settings: &Comments, explains: bool) -> Self {
        let own = Place::whole(settings.folder.clone(), Trust::Own);
        let places = [own].into_iter().chain(settings.other_places.iter().cloned());
        Self { collections: places.map(Collection::new).collect(), root: root.clone(), explains }
    }

    fn reader<'a>(&self, settings: &'a Comments) -> Reader<'a> {
        Reader { explains: self.explains, ..Reader::of_site(&settings.field_names) }
    }

    /// Reads the files at and below `start` in the comments folder, or with `""` every place.
    pub(crate) fn read(&mut self, start: &str, settings: &Comments) {
        let reader = self.reader(settings);
        let count = if start.is_empty() { self.collections.len() } else { 1 };
        self.collections[..count].par_iter_mut().for_each(|one| one.read(start, reader));
    }

    /// Those of the comments folder, if they were last settled part by part.
    pub(crate) fn pieced(&self) -> Option<Pieced> {
        self.collections[0].pieced()
    }

    /// Gathers the comments of every place, each of them once.
    pub(crate) fn gather(&self, pages: &Pages, settings: &Comments) -> Gathered {
        let reader = self.reader(settings);
        let mut all = self.collections[0].gather(pages, reader);
        // What lies in an export or in another place may have been imported, and then counts there.
        let mut importable = Vec::new();
        if self.collections[0].has_read_only() {
            importable.extend(all.comments.extract_if(.., |comment| comment.origin.is_read_only));
        }
        let in_pages = Collection::in_pages(&self.root, pages, reader);
        for collection in self.collections[1..].iter().chain(&in_pages) {
            let mut other = collection.gather(pages, reader);
            importable.append(&mut other.comments);
            all.append(other);
        }
        if !importable.is_empty() {
            add_unless_imported(&mut all, importable, settings);
        }

        for fault in std::mem::take(&mut all.faults) {
            all.unreadable += 1;
            all.warnings.push(fault.into_warning());
        }
        let doubtful = doubtful_files(&self.root);
        if !doubtful.is_empty() {
            all.notes.push(format!(
                "not read, but `postil import` would look for comments in {}",
                listed(doubtful)
            ));
        }
        let holds_own = |place: &Place| settings.folder.path.starts_with(place.path());
        for place in
            settings.unread_places.iter().filter(|place| !holds_own(place) && !place.is_empty())
        {
            all.notes.push(format!(
                "{} is not read, since [comments] dir names another folder",
                place.name()
            ));
        }
        all
    }
}

fn add_unless_imported(all: &mut Gathered, importable: Vec<Arc<Comment>>, settings: &Comments) {
    let mut known = Known::new(&all.comments, &Store::removed_keys(settings));
    let verdicts = known.claim(&importable);
    let mut imported = 0;
    for (comment, verdict) in importable.into_iter().zip(verdicts) {
        match verdict {
            Some(_) => imported += 1,
            None => all.comments.push(comment),
        }
    }
    if imported > 0 {
        let folder = settings.folder.name("");
        all.notes.push(format!(
            "passed over, since they were imported into {folder}: {}",
            counted(imported, "comment")
        ));
    }
}
