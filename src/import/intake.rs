//! Writing imported comments: each once, under an id that is free on its page. Of a comment that is in the
//! store only a few hashes are kept in memory.

use std::path::Path;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use rayon::prelude::*;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::Source;
use super::identity::{identity, import_key, key_number, key_text, service_ids, wording};
use super::moves::Moves;
use crate::config::Comments;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::Listing;
use crate::model::{
    Comment, Entries, FieldNames, PageIndex, PageMatch, Pages, THREAD_ALIASES, Value, match_key,
    thread_aliases, value,
};
use crate::progress::Progress;
use crate::store::{Edit, IMPORT_KEY, Store, read_comments, size_warning};

/// How many comments a streaming reader gathers before it hands them over.
pub(super) const BATCH: usize = 2000;

#[derive(Debug, Default)]
pub(crate) struct Report {
    pub read: usize,
    pub written: usize,
    pub present: usize,
    /// Those counted as present that were imported earlier and then deleted.
    pub deleted_since: usize,
    pub unreadable: usize,
    /// What is worth saying but is no fault.
    pub notes: Vec<String>,
    /// Those read whose thread the mapping file renames.
    pub mapped: usize,
    /// Comments of an earlier import that the mapping file moved.
    pub moved: usize,
    /// The threads that fit no one page, with their counts of comments.
    pub strays: IndexMap<String, (PageMatch, usize)>,
    pub warnings: Vec<Diagnostic>,
}

pub(crate) struct Intake<'a> {
    pub report: Report,
    pub field_names: FieldNames,
    pub(super) progress: &'a dyn Progress,
    /// False for postil's own exports, which must come back as they went.
    pub(super) adds_keys: bool,
    source: Source,
    file: String,
    settings: &'a Comments,
    pages: &'a Pages,
    moves: Moves,
    /// `None` in a dry run.
    store: Option<Store<'a>>,
    /// For each thread the page that it fits, and a number for the discussion that it is part of.
    fits: HashMap<String, (PageMatch, u64)>,
    /// Hashes of discussion and id.
    taken: HashSet<u64>,
    /// Of imported comments, their keys and their [`wording`].
    known: HashSet<u64>,
    /// Of the site's other comments, their [`identity`].
    native: HashSet<u64>,
    /// For each key in this run, the wording that had it first: a source may use one id twice on one day.
    wordings: HashMap<u64, u64>,
    /// Of deleted comments, the import keys and the hashes of their other keys.
    removed: HashSet<u64>,
    /// The ids that differ from the source's: by import key, and in this run by discussion and source id.
    renamed: HashMap<u64, String>,
    /// The ids of stored comments, by discussion and their [`service_ids`].
    twins: HashMap<u64, String>,
    /// For each page, the last WordPress post of this run that fits it.
    posts: HashMap<PageIndex, String>,
    /// How often this run has seen each comment that has no id.
    nameless: HashMap<u64, usize>,
}

impl<'a> Intake<'a> {
    pub(crate) fn new(
        source: Source,
        path: &Path,
        settings: &'a Comments,
        pages: &'a Pages,
        moves: Moves,
        progress: &'a dyn Progress,
    ) -> Self {
        Self {
            report: Report::default(),
            field_names: settings.field_names.clone(),
            progress,
            adds_keys: source != Source::Json,
            source,
            file: path.display().to_string(),
            settings,
            pages,
            moves,
            store: None,
            fits: HashMap::default(),
            taken: HashSet::default(),
            known: HashSet::default(),
            native: HashSet::default(),
            wordings: HashMap::default(),
            removed: HashSet::default(),
            renamed: HashMap::default(),
            twins: HashMap::default(),
            posts: HashMap::default(),
            nameless: HashMap::default(),
        }
    }

    /// Learns what the site has, and moves what an earlier import left under a name that is now mapped.
    pub(crate) fn survey(&mut self, is_dry_run: bool) -> Result<()> {
        let settings = self.settings;
        self.store = (!is_dry_run).then(|| Store::open(settings)).transpose()?;
        self.removed.extend(
            Store::removed_keys(settings)
                .iter()
                .map(|key| key_number(key).unwrap_or_else(|| xxh3_64(key.as_bytes()))),
        );
        let mut mapped: IndexMap<String, Vec<Arc<Comment>>> = IndexMap::new();
        for files in settings.folder.list("", Listing::Visible, &mut Vec::new()).chunks(BATCH) {
            let found: Vec<_> = files
                .par_iter()
                .flat_map_iter(|file| {
                    read_comments(&settings.folder, file, &settings.field_names).comments
                })
                .collect();
            for comment in found {
                match self.moves.new_thread(&comment) {
                    Some(_) => mapped.entry(comment.thread.clone()).or_default().push(comment),
                    None => self.remember(&comment),
                }
            }
        }
        // What was added to an imported thread goes with it. A thread of the site's own is not the mapping's concern.
        let is_imported =
            |thread: &Vec<Arc<Comment>>| thread.iter().any(|comment| import_key(comment).is_some());
        let (moving, staying): (Vec<_>, Vec<_>) = mapped.into_values().partition(is_imported);
        staying.iter().flatten().for_each(|comment| self.remember(comment));
        moving.iter().try_for_each(|thread| self.move_thread(thread))
    }

    fn remember(&mut self, comment: &Comment) {
        let (key, discussion) = (import_key(comment), self.fit(&comment.thread, comment).1);
        self.taken.insert(xxh3_64_with_seed(comment.id.as_bytes(), discussion));
        self.twins.extend(
            service_ids(comment)
                .map(|id| (xxh3_64_with_seed(id.as_bytes(), discussion), comment.id.clone())),
        );
        match key {
            Some(key) => self.known.extend([key, wording(discussion, comment)]),
            None => drop(self.native.insert(identity(&comment.thread, comment))),
        }
        self.renamed.extend(
            key.filter(|_| comment.id.starts_with(&self.source.name()))
                .map(|key| (key, comment.id.clone())),
        );
    }

    /// A comment whose id the new page has already gets another, and its replies follow.
    fn move_thread(&mut self, comments: &[Arc<Comment>]) -> Result<()> {
        let mut moved: Vec<Comment> =
            comments.iter().map(|comment| Comment::clone(comment)).collect();
        let mut ids: HashMap<&str, String> = HashMap::default();
        for (old, new) in comments.iter().zip(&mut moved) {
            self.moves.apply(new);
            let discussion = self.fit(&new.thread, new).1;
            if !self.taken.insert(xxh3_64_with_seed(new.id.as_bytes(), discussion)) {
                new.id = self.free_id(&new.id, discussion);
                ids.insert(&old.id, new.id.clone());
            }
            self.remember(new);
        }
        let mut edits = Vec::new();
        for (old, new) in comments.iter().zip(&moved) {
            let aliases = new.property(THREAD_ALIASES).cloned().into();
            let mut set =
                value::map([("thread", new.thread.as_str().into()), (THREAD_ALIASES, aliases)]);
            let renamed = [("id", Some(&old.id)), ("parent", old.parent.as_ref())];
            set.extend(renamed.iter().filter_map(|(field, id)| {
                Some(((*field).into(), ids.get((*id)?.as_str())?.as_str().into()))
            }));
            edits.push((old.file(), Edit { item: old.origin.item, set, remove: false }));
        }
        self.report.moved += edits.len();
        self.store.as_ref().map_or(Ok(()), |store| store.apply(edits))
    }

    /// Takes an id that stands in for one which the discussion has already.
    fn free_id(&mut self, id: &str, discussion: u64) -> String {
        let prefixed = format!("{}-{id}", self.source.name());
        let mut ids = std::iter::once(prefixed.clone())
            .chain((2..).map(|number| format!("{prefixed}-{number}")));
        ids.find(|id| self.taken.insert(xxh3_64_with_seed(id.as_bytes(), discussion)))
            .unwrap_or_default()
    }

    fn fit(&mut self, thread: &str, comment: &Comment) -> &(PageMatch, u64) {
        self.fits.entry(thread.to_owned()).or_insert_with(|| {
            match self.pages.fit_thread(thread, &thread_aliases(comment)) {
                PageMatch::Page(page) => (PageMatch::Page(page), page.position() as u64),
                other => (other, xxh3_64(match_key(thread).as_bytes())),
            }
        })
    }

    pub(super) fn unreadable(&mut self, fault: Diagnostic) {
        self.report.unreadable += 1;
        self.report.warnings.push(fault.into_warning());
    }

    /// A comment from the values of its fields.
    pub(super) fn comment<const N: usize>(
        &mut self,
        line: Option<usize>,
        fields: [(&str, Value); N],
    ) -> Comment {
        self.spelt(
            &self.file.clone(),
            line,
            fields.into_iter().map(|(key, value)| (key.to_owned(), value)).collect(),
        )
    }

    /// A comment from keys of any spelling.
    pub(super) fn spelt(&mut self, file: &str, line: Option<usize>, entries: Entries) -> Comment {
        let mut faults = Vec::new();
        let comment = self.field_names.read(entries, &mut faults);
        let is_garbled = comment.content.contains('\u{fffd}')
            || comment.name.as_ref().is_some_and(|name| name.contains('\u{fffd}'));
        let garbled =
            is_garbled.then(|| "some of its bytes are not valid in the file's encoding".to_owned());
        for cause in faults.into_iter().map(|fault| fault.message).chain(garbled) {
            let warning = Diagnostic::warning(if comment.id.is_empty() {
                cause
            } else {
                format!("comment `{}`: {cause}", comment.id)
            })
            .in_file(file);
            self.report.warnings.push(if let Some(line) = line {
                warning.on_line(line)
            } else {
                warning
            });
        }
        comment
    }

    pub(super) fn take(&mut self, comments: Vec<Comment>) -> Result<()> {
        // All ids are settled first, since a reply may come before its parent.
        let new: Vec<(Comment, u64)> =
            comments.into_iter().filter_map(|comment| self.admit(comment)).collect();
        for (mut comment, discussion) in new {
            let renamed = comment.parent.as_ref().and_then(|parent| {
                self.renamed.get(&xxh3_64_with_seed(parent.as_bytes(), discussion))
            });
            comment.parent = renamed.cloned().or(comment.parent);
            if !self.settings.keep_private {
                comment.drop_private();
            }
            self.report
                .warnings
                .extend(size_warning(&comment).map(|warning| warning.in_file(&self.file)));
            self.store.as_ref().map(|store| store.add(&comment, false)).transpose()?;
            self.report.written += 1;
        }
        Ok(())
    }

    /// The comment under its final thread and id, and its discussion; `None` if the site has it already.
    fn admit(&mut self, mut comment: Comment) -> Option<(Comment, u64)> {
        self.report.read += 1;
        if comment.thread.is_empty() {
            comment.thread = "unknown".to_owned();
        }
        if comment.id.is_empty() {
            comment.id = self.invent_id(&comment);
        }
        let as_stored = identity(&comment.thread, &comment);
        let own_key = import_key(&comment);
        let scope =
            if self.source.has_global_ids() { self.source.name() } else { comment.thread.clone() };
        let mut key = own_key.unwrap_or_else(|| identity(&scope, &comment));
        let words = wording(0, &comment);
        if self.adds_keys
            && own_key.is_none()
            && *self.wordings.entry(key).or_insert(words) != words
        {
            key ^= words;
        }
        if self.adds_keys && own_key.is_none() {
            comment.set_property(IMPORT_KEY, key_text(self.source, key));
        }
        let is_mapped = self.moves.apply(&mut comment);
        self.report.mapped += usize::from(is_mapped);
        let (fit, discussion) = self.fit(&comment.thread, &comment).clone();
        match fit {
            PageMatch::Page(page) if self.source == Source::Wordpress && !is_mapped => {
                self.note_sharing(page, &comment.thread)
            }
            PageMatch::Page(_) => {}
            _ => self.report.strays.entry(comment.thread.clone()).or_insert((fit, 0)).1 += 1,
        }

        let slot = |id: &str| xxh3_64_with_seed(id.as_bytes(), discussion);
        let is_known =
            [key, wording(discussion, &comment)].iter().any(|hash| self.known.contains(hash))
                || self.native.contains(&as_stored);
        let elsewhere: Vec<String> = service_ids(&comment).collect();
        let is_removed = elsewhere
            .iter()
            .map(|id| xxh3_64(id.as_bytes()))
            .chain([key])
            .any(|key| self.removed.contains(&key));
        if is_known || is_removed {
            self.report.present += 1;
            self.report.deleted_since += usize::from(!is_known);
            self.renamed.get(&key).cloned().map(|id| self.renamed.insert(slot(&comment.id), id));
            return None;
        }
        if let Some(twin) = elsewhere.iter().find_map(|id| self.twins.get(&slot(id))) {
            self.report.present += 1;
            self.renamed.insert(slot(&comment.id), twin.clone());
            return None;
        }
        self.known.insert(key);
        // Threads that are shown as one may repeat an id, and an export of postil's own then keeps it.
        let is_free = self.taken.insert(slot(&comment.id))
            || !self.adds_keys
                && !self.settings.folder.path.join(Store::file_for(&comment)).exists();
        if !is_free {
            let id = self.free_id(&comment.id, discussion);
            self.renamed.insert(slot(&comment.id), id.clone());
            comment.id = id;
        }
        Some((comment, discussion))
    }

    /// Two posts may have one slug, and then both fit the page that is left of them.
    fn note_sharing(&mut self, page: PageIndex, thread: &str) {
        if let Some(other) =
            self.posts.insert(page, thread.to_owned()).filter(|other| other != thread)
        {
            let page = &self.pages[page].url;
            self.report.notes.push(format!(
                "{other} and {thread} both fit {page}; if one does not belong there, use --mapping"
            ));
        }
    }

    /// From what the comment says, so that the next import arrives at the same.
    fn invent_id(&mut self, comment: &Comment) -> String {
        let words: Vec<&str> = comment.content.split_whitespace().collect();
        let hash = xxh3_64(
            format!(
                "{}\0{:?}\0{:?}\0{}",
                comment.thread,
                comment.date,
                comment.name,
                words.join(" ")
            )
            .as_bytes(),
        );
        let seen = self.nameless.entry(hash).or_default();
        *seen += 1;
        if *seen == 1 {
            format!("c{:012x}", hash >> 16)
        } else {
            format!("c{:012x}-{seen}", hash >> 16)
        }
    }
}
