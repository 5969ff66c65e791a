//! Writing imported comments: each once, under an id that is free on its page. Of a comment that is in the
//! store only a few hashes are kept in memory.

use std::path::Path;

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use rayon::prelude::*;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::Source;
use super::input::Input;
use crate::config::Comments;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::Listing;
use crate::formats::{Syntax, Typing};
use crate::model::{Comment, Entries, Fit, Pages, Spellings, Value, evened, thread_aliases, value};
use crate::progress::Progress;
use crate::store::{Edit, IMPORT_KEY, Store, read_comments};

/// How many comments a streaming reader gathers before it hands them over.
pub(super) const BATCH: usize = 2000;

#[derive(Debug, Default)]
pub(crate) struct Report {
    pub read: usize,
    pub written: usize,
    pub present: usize,
    pub unreadable: usize,
    /// Comments of an earlier import that the mapping file moved.
    pub moved: usize,
    /// The threads that fit no one page, with their counts of comments.
    pub strays: IndexMap<String, (Fit, usize)>,
    pub warnings: Vec<Diagnostic>,
}

/// Old names of threads, and the pages that they now mean.
#[derive(Default)]
pub(crate) struct Moves(HashMap<String, String>);

impl Moves {
    /// A table in TOML, YAML or JSON, or a line for each pair.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let input = Input::new(path);
        let text = input.text(&mut Vec::new())?;
        let pair = |(at, line): (usize, &str)| {
            let cells = line
                .split(if line.contains([',', ';']) { &[',', ';'][..] } else { &[' ', '\t'] })
                .map(|cell| cell.trim().trim_matches('"'));
            match cells.filter(|cell| !matches!(*cell, "" | "=" | "->")).collect::<Vec<_>>()[..] {
                [old, new] => Ok((old.to_owned(), Value::from(new))),
                _ => Err(Diagnostic::new("expected an old name and a new one").on_line(at + 1)),
            }
        };
        let pairs = match path.extension().and_then(|extension| Syntax::of_extension(extension.to_str()?)) {
            Some(syntax) => syntax.parse_table(&text, Typing::DATA),
            None => text
                .lines()
                .enumerate()
                .filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'))
                .map(pair)
                .collect(),
        };
        let pairs = pairs.map_err(|fault| fault.in_file(input.name()))?;
        Ok(Self(pairs.iter().filter_map(|(old, new)| Some((evened(old), value::filled(new)?))).collect()))
    }

    fn new_thread(&self, comment: &Comment) -> Option<&String> {
        let names = || [comment.thread.clone()].into_iter().chain(thread_aliases(comment));
        (!self.0.is_empty())
            .then(|| names().find_map(|name| self.0.get(&evened(&name))))
            .flatten()
            .filter(|new| **new != comment.thread)
    }
}

pub(crate) struct Intake<'a> {
    pub report: Report,
    pub spellings: Spellings,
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
    fits: HashMap<String, (Fit, u64)>,
    /// Hashes of discussion and id.
    taken: HashSet<u64>,
    /// Hashes of thread, id and date, and the import keys.
    known: HashSet<u64>,
    /// The ids that differ from the source's: by import key, and in this run by discussion and source id.
    renamed: HashMap<u64, String>,
    /// How often this run has seen each comment that has no id.
    nameless: HashMap<u64, usize>,
}

fn identity(thread: &str, comment: &Comment) -> u64 {
    xxh3_64(format!("{thread}\0{}\0{:?}", comment.id, comment.date).as_bytes())
}

fn key_number(key: &str) -> Option<u64> {
    u64::from_str_radix(key.rsplit(':').next()?, 16).ok()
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
            spellings: settings.spellings.clone(),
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
            renamed: HashMap::default(),
            nameless: HashMap::default(),
        }
    }

    /// Learns what the site has, and moves what an earlier import left under a name that is now mapped.
    pub(crate) fn survey(&mut self, is_dry_run: bool) -> Result<()> {
        let settings = self.settings;
        self.store = (!is_dry_run).then(|| Store::open(settings)).transpose()?;
        self.known.extend(Store::removed_keys(settings).iter().filter_map(|key| key_number(key)));
        for files in settings.folder.list("", Listing::Visible, &mut Vec::new()).chunks(BATCH) {
            let found: Vec<_> = files
                .par_iter()
                .flat_map_iter(|file| read_comments(&settings.folder, file, &settings.spellings).comments)
                .collect();
            let mut edits = Vec::new();
            for comment in &found {
                let key = comment.property(IMPORT_KEY).and_then(Value::as_str).and_then(key_number);
                let moved = self.moves.new_thread(comment).filter(|_| key.is_some()).cloned();
                let discussion = self.fit(moved.as_ref().unwrap_or(&comment.thread), comment).1;
                self.taken.insert(xxh3_64_with_seed(comment.id.as_bytes(), discussion));
                self.known.insert(key.unwrap_or_else(|| identity(&comment.thread, comment)));
                self.renamed.extend(
                    key.filter(|_| comment.id.starts_with(&self.source.name())).map(|key| (key, comment.id.clone())),
                );
                edits.extend(moved.map(|new| {
                    (
                        comment.file(),
                        Edit { item: comment.origin.item, set: value::map([("thread", new.into())]), remove: false },
                    )
                }));
            }
            self.report.moved += edits.len();
            self.store.as_ref().map_or(Ok(()), |store| store.apply(edits))?;
        }
        Ok(())
    }

    fn fit(&mut self, thread: &str, comment: &Comment) -> &(Fit, u64) {
        self.fits.entry(thread.to_owned()).or_insert_with(|| {
            match self.pages.fit_thread(thread, &thread_aliases(comment)) {
                Fit::Page(page) => (Fit::Page(page), page as u64),
                other => (other, xxh3_64(evened(thread).as_bytes())),
            }
        })
    }

    pub(super) fn unreadable(&mut self, fault: Diagnostic) {
        self.report.unreadable += 1;
        self.report.warnings.push(fault.into_warning());
    }

    /// A comment from the values of its fields.
    pub(super) fn comment<const N: usize>(&mut self, line: Option<usize>, fields: [(&str, Value); N]) -> Comment {
        self.spelt(&self.file.clone(), line, fields.into_iter().map(|(key, value)| (key.to_owned(), value)).collect())
    }

    /// A comment from keys of any spelling.
    pub(super) fn spelt(&mut self, file: &str, line: Option<usize>, entries: Entries) -> Comment {
        let mut faults = Vec::new();
        let comment = self.spellings.read(entries, &mut faults);
        let is_garbled =
            comment.content.contains('\u{fffd}') || comment.name.as_ref().is_some_and(|name| name.contains('\u{fffd}'));
        let garbled = is_garbled.then(|| "some of its bytes are not valid in the file's encoding".to_owned());
        for cause in faults.into_iter().map(|fault| fault.message).chain(garbled) {
            let warning = Diagnostic::warning(if comment.id.is_empty() {
                cause
            } else {
                format!("comment `{}`: {cause}", comment.id)
            })
            .in_file(file);
            self.report.warnings.push(if let Some(line) = line { warning.on_line(line) } else { warning });
        }
        comment
    }

    pub(super) fn take(&mut self, comments: Vec<Comment>) -> Result<()> {
        // All ids are settled first, since a reply may come before its parent.
        let new: Vec<(Comment, u64)> = comments.into_iter().filter_map(|comment| self.admit(comment)).collect();
        for (mut comment, discussion) in new {
            let renamed = comment
                .parent
                .as_ref()
                .and_then(|parent| self.renamed.get(&xxh3_64_with_seed(parent.as_bytes(), discussion)));
            comment.parent = renamed.cloned().or(comment.parent);
            if !self.settings.keep_private {
                comment.drop_private();
            }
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
        let own_key = comment.property(IMPORT_KEY).and_then(Value::as_str).and_then(key_number);
        let scope = if self.source.has_global_ids() { self.source.name() } else { comment.thread.clone() };
        let key = own_key.unwrap_or_else(|| identity(&scope, &comment));
        if self.adds_keys && own_key.is_none() {
            comment.set_property(IMPORT_KEY, format!("{}:{key:016x}", self.source.name()));
        }
        comment.thread = self.moves.new_thread(&comment).cloned().unwrap_or(comment.thread);
        let (fit, discussion) = self.fit(&comment.thread, &comment).clone();
        if !matches!(fit, Fit::Page(_)) {
            self.report.strays.entry(comment.thread.clone()).or_insert((fit, 0)).1 += 1;
        }

        let slot = |id: &str| xxh3_64_with_seed(id.as_bytes(), discussion);
        if self.known.contains(&as_stored) || !self.known.insert(key) {
            self.report.present += 1;
            self.renamed.get(&key).cloned().map(|id| self.renamed.insert(slot(&comment.id), id));
            return None;
        }
        // Threads that are shown as one may repeat an id, and an export of postil's own then keeps it.
        let is_free = self.taken.insert(slot(&comment.id))
            || !self.adds_keys && !self.settings.folder.path.join(Store::file_for(&comment)).exists();
        if !is_free {
            let prefixed = format!("{}-{}", self.source.name(), comment.id);
            let mut ids = std::iter::once(prefixed.clone()).chain((2..).map(|number| format!("{prefixed}-{number}")));
            let id = ids.find(|id| self.taken.insert(slot(id))).unwrap_or_default();
            self.renamed.insert(slot(&comment.id), id.clone());
            comment.id = id;
        }
        Some((comment, discussion))
    }

    /// From what the comment says, so that the next import arrives at the same.
    fn invent_id(&mut self, comment: &Comment) -> String {
        let words: Vec<&str> = comment.content.split_whitespace().collect();
        let hash = xxh3_64(
            format!("{}\0{:?}\0{:?}\0{}", comment.thread, comment.date, comment.name, words.join(" ")).as_bytes(),
        );
        let seen = self.nameless.entry(hash).or_default();
        *seen += 1;
        if *seen == 1 { format!("c{:012x}", hash >> 16) } else { format!("c{:012x}-{seen}", hash >> 16) }
    }
}
