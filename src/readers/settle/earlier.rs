//! What settling gave the last time, so that the preview settles only the part that changed.
//!
//! That is nearly always what settling all comments gives. [`Pieced`] makes sure of it later.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Unsettled, is_open, settle};
use crate::diagnostic::Diagnostic;
use crate::files::Folder;
use crate::model::{Comment, Pages, ThreadSource, url};
use crate::readers::{Gathered, Reader};

pub(in crate::readers) struct Earlier {
    /// That of the pages.
    edition: u64,
    /// The comments are in the order of their files.
    pub settled: Gathered,
    /// Whether some of those were settled apart from the others.
    is_pieced: bool,
    changed: BTreeSet<Part>,
}

/// What is settled by itself. It has its path below the place's folder.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Folder(String),
    /// One that lies in no folder.
    File(String),
}

/// Comments that were settled part by part, with all that is needed to do it at once.
pub(crate) struct Pieced {
    settled: Gathered,
    all: Unsettled,
}

impl Part {
    fn of(file: &str) -> Self {
        match url::split_name(file) {
            ("", _) => Self::File(file.to_owned()),
            (folder, _) => Self::Folder(folder.to_owned()),
        }
    }

    fn path(&self) -> &str {
        let (Self::Folder(path) | Self::File(path)) = self;
        path
    }

    /// What the paths of all its files start with.
    fn prefix(&self) -> String {
        match self {
            Self::Folder(path) => format!("{path}/"),
            Self::File(path) => path.clone(),
        }
    }
}

impl Earlier {
    pub(in crate::readers) fn new(edition: u64, settled: Gathered) -> Self {
        Self { edition, settled, is_pieced: false, changed: BTreeSet::new() }
    }

    pub(in crate::readers) fn note_change(&mut self, file: &str) {
        self.changed.insert(Part::of(file));
    }

    /// Takes in the changes, unless only settling all comments again can do that.
    ///
    /// `settle_below` settles the comments of one file or folder of the `place` by themselves.
    pub(in crate::readers) fn caught_up(
        mut self,
        place: &Folder,
        edition: u64,
        settle_below: impl FnOnce(&str) -> Gathered,
    ) -> Option<Self> {
        if edition != self.edition || self.changed.len() > 1 {
            return None;
        }
        let Some(part) = self.changed.pop_first() else { return Some(self) };
        self.with_part(place, &part, settle_below(part.path()))
    }

    /// Replaces the comments of a part, if by themselves they are read as the whole site was.
    fn with_part(mut self, place: &Folder, part: &Part, alone: Gathered) -> Option<Self> {
        let Gathered { comments, warnings, notes, guesses, .. } = &mut self.settled;
        let is_in_part = |file: &str| url::is_below(place.file(file), part.path());
        let prefix = place.name(&part.prefix());
        let start = comments.partition_point(|comment| *comment.file() < *prefix);
        let length = comments[start..].partition_point(|comment| is_in_part(comment.file()));
        let old = start..start + length;

        let stands_alone = comments[old.clone()].iter().chain(&alone.comments).all(needs_no_other);
        let is_read_alike =
            alone.guesses == *guesses && alone.notes.iter().all(|note| notes.contains(note));
        let is_sound = alone.warnings.is_empty()
            && !warnings.iter().filter_map(Diagnostic::file).any(is_in_part);
        if !(stands_alone && is_read_alike && is_sound) {
            return None;
        }
        comments.splice(old, alone.comments);
        Some(Self { is_pieced: true, ..self })
    }

    /// Gives what was last settled, if that is up to date and was done part by part.
    pub(in crate::readers) fn pieced(&self, all: impl FnOnce() -> Unsettled) -> Option<Pieced> {
        let is_in_use = self.is_pieced && self.changed.is_empty();
        is_in_use.then(|| Pieced { settled: self.settled.clone(), all: all() })
    }
}

impl Pieced {
    /// Whether settling all comments at once gives the same.
    pub(crate) fn holds(self, pages: &Pages, reader: Reader<'_>) -> bool {
        let Self { settled, all } = self;
        let whole = settle(all, pages, reader);
        let is_same =
            |(a, b): (&Arc<Comment>, &Arc<Comment>)| Arc::ptr_eq(a, b) || a.to_map() == b.to_map();
        whole.guesses == settled.guesses
            && whole.warnings == settled.warnings
            && whole.comments.len() == settled.comments.len()
            && whole.comments.iter().zip(&settled.comments).all(is_same)
    }
}

/// Whether comments outside its file or folder seldom have a say about it.
fn needs_no_other(comment: &Arc<Comment>) -> bool {
    let origin = &comment.origin;
    let lies_with_its_thread =
        matches!(origin.thread_source, ThreadSource::Folder | ThreadSource::List);
    origin.is_native || (is_open(comment) && lies_with_its_thread)
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use super::*;
    use crate::model::{FieldNames, Map};
    use crate::readers::{Collection, Place, Trust};

    /// Writes or removes a comment file, and returns its path.
    fn edit_at_random(root: &Path, random: &mut fastrand::Rng) -> String {
        let folder = random.choice(["a/", "a-b/", "b/", "b/c/"]).unwrap();
        let file = format!("{folder}{}.yml", random.u8(..4));
        let more = [
            "avatar: https://example.com/a.png",
            "replying_to: 1",
            "replying_to: 2",
            "parent: 0.yml",
            "is_private: true",
            "review: spam",
            "broken: [",
        ];
        fs::create_dir_all(root.join(folder)).unwrap();
        if random.u8(..5) == 0 {
            let _ = fs::remove_file(root.join(&file));
        } else {
            // Most runs have only the first few, from which nothing is guessed.
            let known = if random.u8(..20) == 0 { more.len() } else { 4 };
            let more = more[random.usize(..known)];
            fs::write(root.join(&file), format!("message: w{}\n{more}", random.u16(..))).unwrap();
        }
        file
    }

    fn read(root: &Path, reader: Reader<'_>) -> Collection {
        let mut collection = Collection::new(Place::whole(Folder::root(root).unwrap(), Trust::Own));
        collection.read("", reader);
        collection
    }

    fn outcome(collection: &Collection, reader: Reader<'_>) -> (Vec<Map>, Vec<Diagnostic>) {
        let Gathered { comments, warnings, .. } = collection.gather(&Pages::default(), reader);
        (comments.iter().map(|comment| comment.to_map()).collect(), warnings)
    }

    #[test]
    fn settling_what_changed_gives_what_settling_all_gives() {
        let names = FieldNames::default();
        let reader = Reader::of_site(&names);
        for seed in 0..8 {
            let root = tempfile::tempdir().unwrap();
            let mut watched = read(root.path(), reader);
            let mut random = fastrand::Rng::with_seed(seed);
            for step in 0..60 {
                watched.read(&edit_at_random(root.path(), &mut random), reader);
                let fresh = outcome(&read(root.path(), reader), reader);
                assert_eq!(outcome(&watched, reader), fresh, "seed {seed}, step {step}");
            }
        }
    }

    #[test]
    fn one_folder_guesses_nothing_that_the_others_speak_against() {
        let names = FieldNames::default();
        let reader = Reader::of_site(&names);
        let root = tempfile::tempdir().unwrap();
        let mut watched = read(root.path(), reader);
        for (folder, reach) in [("a", "by phone"), ("b", "reader@example.com")] {
            fs::create_dir(root.path().join(folder)).unwrap();
            let file = format!("{folder}/1.yml");
            fs::write(root.path().join(&file), format!("message: Hi\nreach: {reach}")).unwrap();
            watched.read(&file, reader);
            let (comments, _) = outcome(&watched, reader);
            assert!(comments.iter().all(|comment| comment["email"].is_null()), "{comments:?}");
        }
    }
}
