//! The files of one place as they were last read, and the comments that they give together.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use rayon::prelude::*;

use super::explain::explain_sources;
use super::harvest::{FileReading, Harvest, Sink};
use super::places::Extent;
use super::settle::{self, Earlier, Guess, Pieced, Unsettled};
use super::{Place, Purpose, Reader, Shape, Skipped, Trust, files};
use crate::diagnostic::{Diagnostic, counted, listed};
use crate::files::Folder;
use crate::locked;
use crate::model::{Comment, Pages, System, url};

pub(crate) struct Collection {
    pub place: Place,
    /// By their paths below the place's folder.
    pub(super) files: BTreeMap<String, FileReading>,
    listing_warnings: Vec<Diagnostic>,
    earlier: Mutex<Option<Earlier>>,
}

/// The comments of some places, and the account of all else that lies there.
#[derive(Clone, Default)]
pub(crate) struct Gathered {
    pub comments: Vec<Arc<Comment>>,
    pub warnings: Vec<Diagnostic>,
    /// What is worth saying but is no fault.
    pub notes: Vec<String>,
    /// How many comments were left out, counting a file that cannot be parsed as one.
    pub unreadable: usize,
    /// Where an export broke off.
    pub faults: Vec<Diagnostic>,
    /// How each place was read, if the reader keeps account of that.
    pub explanation: Vec<String>,
    pub(super) guesses: Vec<Guess>,
}

impl Gathered {
    pub(crate) fn append(&mut self, other: Self) {
        self.comments.extend(other.comments);
        self.warnings.extend(other.warnings);
        self.notes.extend(other.notes);
        self.unreadable += other.unreadable;
        self.faults.extend(other.faults);
        self.explanation.extend(other.explanation);
        self.guesses.extend(other.guesses);
    }
}

impl Collection {
    /// A place of which nothing is read yet.
    pub(crate) fn new(place: Place) -> Self {
        Self {
            place,
            files: BTreeMap::new(),
            listing_warnings: Vec::new(),
            earlier: Mutex::default(),
        }
    }

    /// Reads the comments that the pages of the site in `root` have in their front matter.
    pub(crate) fn in_pages(root: &Folder, pages: &Pages, reader: Reader<'_>) -> Option<Self> {
        let mut collection =
            Self::new(Place { folder: root.clone(), extent: Extent::InPosts, trust: Trust::Own });
        for page in pages.iter() {
            if let Some((_, listed)) =
                page.front_matter.iter().find(|(key, held)| files::is_comment_list(key, held))
            {
                let mut harvest = Harvest::new(reader, &page.file, None);
                let file = files::File { place: &collection.place, path: &page.file };
                files::read_in_post(file, listed, page.thread_name(), &mut harvest);
                collection.files.insert(page.file.clone(), harvest.finish());
            }
        }
        (!collection.files.is_empty()).then_some(collection)
    }

    /// Reads the files at and below `start`, and forgets those there that are gone.
    pub(crate) fn read(&mut self, start: &str, reader: Reader<'_>) {
        self.forget(start);
        let files = self.place.list(start, &mut self.listing_warnings);
        reader.progress.begin("Importing", files.len() as u64);

        let is_form = |file: &String| files::is_submission(file);
        let mut quiet = Reader { progress: &(), ..reader };
        if reader.purpose == Purpose::Import && reader.system.is_none() {
            let are_forms =
                files.iter().filter(|file| files::Layout::of(file).is_some()).all(is_form);
            quiet.system = Some(if are_forms { System::Statamic } else { System::Staticman });
        }
        let read = files.into_par_iter().map(|file| {
            let found = read_file(&self.place, &file, quiet, None);
            reader.progress.advance(1);
            (file, found)
        });
        let read: Vec<_> = read.collect();
        self.note_changes(read.iter().map(|(file, _)| file));
        if self.files.is_empty() {
            self.files = read.into_iter().collect();
        } else {
            self.files.extend(read);
        }
    }

    /// Reads a place for an import. A large export's comments go to `sink` as they come.
    pub(crate) fn stream(&mut self, reader: Reader<'_>, sink: Sink<'_>) {
        match &self.place.extent {
            Extent::File(file) => {
                self.files.insert(file.clone(), read_file(&self.place, file, reader, Some(sink)));
            }
            Extent::All | Extent::BesidePosts | Extent::InPosts => self.read("", reader),
        }
    }

    fn forget(&mut self, start: &str) {
        let gone: Vec<String> = self.files_below(start).map(|(file, _)| file.clone()).collect();
        self.note_changes(&gone);
        for file in gone {
            self.files.remove(&file);
        }
        let folder = &self.place.folder;
        self.listing_warnings.retain(|warning| {
            !warning.file().is_some_and(|name| url::is_below(folder.file(name), start))
        });
    }

    fn note_changes<'a>(&self, files: impl IntoIterator<Item = &'a String>) {
        if let Some(earlier) = &mut *locked(&self.earlier) {
            for file in files {
                earlier.note_change(file);
            }
        }
    }

    fn files_below(&self, start: &str) -> impl Iterator<Item = (&String, &FileReading)> {
        let later = self.files.range(start.to_owned()..);
        let alike = later.take_while(move |(file, _)| file.starts_with(start));
        alike.filter(move |(file, _)| url::is_below(file, start))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// Whether any of its comments lies where postil never changes it.
    pub(crate) fn has_read_only(&self) -> bool {
        self.files.values().any(|found| found.has_read_only)
    }

    /// The system that most of its comments come from.
    pub(crate) fn system(&self) -> Option<System> {
        let mut counts: BTreeMap<System, usize> = BTreeMap::new();
        for found in self.files.values() {
            let system = match (found.shape, found.comments.first()) {
                (Shape::Export(system), _) => system,
                (_, Some(first)) => first.origin.system,
                (_, None) => continue,
            };
            *counts.entry(system).or_default() += found.comments.len() + found.handed_over;
        }
        counts.into_iter().max_by_key(|(_, count)| *count).map(|(system, _)| system)
    }

    /// Gathers the comments of all files, and settles what only they together can tell.
    pub(crate) fn gather(&self, pages: &Pages, reader: Reader<'_>) -> Gathered {
        let mut gathered = self.account();
        if self.needs_settling(pages) {
            gathered.append(self.settled(pages, reader));
        } else {
            gathered.comments = self.comments_below("");
        }
        gathered.notes.extend(self.notes_on_skipped());
        if reader.explains && !self.is_empty() {
            gathered.explanation = explain_sources(self, &gathered);
        }
        gathered
    }

    fn settled(&self, pages: &Pages, reader: Reader<'_>) -> Gathered {
        let settle_below = |start: &str| settle::settle(self.unsettled(start), pages, reader);
        let edition = pages.edition();
        let earlier = locked(&self.earlier).take();
        let latest = earlier
            .and_then(|earlier| earlier.caught_up(&self.place.folder, edition, settle_below))
            .unwrap_or_else(|| Earlier::new(edition, settle_below("")));
        locked(&self.earlier).insert(latest).settled.clone()
    }

    /// Its comments, if they were last settled part by part.
    pub(crate) fn pieced(&self) -> Option<Pieced> {
        locked(&self.earlier).as_ref()?.pieced(|| self.unsettled(""))
    }

    fn unsettled(&self, start: &str) -> Unsettled {
        let folder = self.place.folder.clone();
        let damaged = self.files_below(start).filter(|(_, found)| found.unreadable > 0);
        let damaged = damaged.map(|(file, _)| folder.name(file)).collect();
        Unsettled { comments: self.comments_below(start), folder, damaged }
    }

    fn comments_below(&self, start: &str) -> Vec<Arc<Comment>> {
        self.files_below(start).flat_map(|(_, found)| &found.comments).cloned().collect()
    }

    /// All that reading gave, apart from the comments.
    fn account(&self) -> Gathered {
        let mut gathered =
            Gathered { warnings: self.listing_warnings.clone(), ..Gathered::default() };
        for found in self.files.values() {
            gathered.warnings.extend_from_slice(&found.warnings);
            gathered.faults.extend(found.fault.clone());
            gathered.unreadable += found.unreadable;
            for note in &found.notes {
                if !gathered.notes.contains(note) {
                    gathered.notes.push(note.clone());
                }
            }
        }
        gathered
    }

    /// Whether any file needs the others. Each remembers a no for as long as the pages keep their
    /// names.
    fn needs_settling(&self, pages: &Pages) -> bool {
        let edition = Some(pages.edition());
        for found in self.files.values() {
            let mut checked = locked(&found.checked_for_edition);
            if found.needs_settling
                || (*checked != edition && settle::may_name_another_page(&found.comments, pages))
            {
                return true;
            }
            *checked = edition;
        }
        false
    }

    /// Names the files that are no comments, and says why.
    fn notes_on_skipped(&self) -> Vec<String> {
        let mut by_reason: BTreeMap<Skipped, Vec<String>> = BTreeMap::new();
        for (file, found) in &self.files {
            if let Shape::NoComments(reason) = found.shape {
                by_reason.entry(reason).or_default().push(self.place.folder.name(file));
            }
        }
        let note = |(reason, files): (Skipped, Vec<String>)| {
            format!(
                "no comments in {} ({}): {}",
                counted(files.len(), "file"),
                reason.description(),
                listed(&files)
            )
        };
        by_reason.into_iter().map(note).collect()
    }
}

impl Skipped {
    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Companion => "a README, a picture or a text without a header",
            Self::Empty => "empty",
            Self::Post => "a post or a page",
            Self::OwnOutput => "postil's own output",
            Self::Accounts => "accounts",
            Self::OtherData => "other data",
        }
    }
}

fn read_file(place: &Place, file: &str, reader: Reader<'_>, sink: Option<Sink<'_>>) -> FileReading {
    let mut harvest = Harvest::new(reader, &place.folder.name(file), sink);
    if let Err(fault) = files::read(place, file, &mut harvest) {
        let is_sole_input =
            reader.purpose == Purpose::Import && matches!(place.extent, Extent::File(_));
        if harvest.is_export() || is_sole_input {
            harvest.found.fault = Some(fault.in_file(&*harvest.file));
        } else {
            harvest.found.shape = Shape::Unreadable;
            harvest.leave_out(fault);
        }
    }
    harvest.finish()
}
