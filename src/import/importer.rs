//! Writing a source's comments: each once, under an id that is free on its page, below its parent.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::ids::{Ids, InSource, Spot};
use super::report::ImportedThread;
use super::{Moves, Report, Screen, mend};
use crate::config::Comments;
use crate::diagnostic::{Result, listed};
use crate::files::Durability;
use crate::model::keys::{IMPORT_KEY, MOVED_FROM};
use crate::model::{
    Comment, FieldNames, IdSource, Map, PageIndex, Pages, Placed, System, orphan_warning, place_all,
};
use crate::store::{ImportKey, Known, Store, Verdict, service_ids};

pub(super) struct Importer<'a> {
    pub report: &'a mut Report,
    pub(super) settings: &'a Comments,
    pub(super) pages: &'a Pages,
    /// `None` in a dry run.
    pub(super) store: Option<Store<'a>>,
    screen: Screen<'a>,
    known: Known,
    pub(super) ids: HashMap<Spot, Ids>,
    /// The replies whose parents have not come yet.
    waiting: Vec<Admitted>,
    /// For each page, the last WordPress post that fits it.
    posts: HashMap<PageIndex, String>,
    secrets: BTreeSet<String>,
    /// Where the threads are that a mapping file has moved, by their names in the source.
    moved: HashMap<String, String>,
}

/// A comment of the source whose id here is settled, and whose parent's is not.
struct Admitted {
    /// With the parent that the source names.
    comment: Comment,
    source_thread: String,
    spot: Spot,
    /// The site's copy, if it has one, and what that lacks.
    stored: Option<(Arc<Comment>, Map)>,
}

/// What is known of a comment before its thread has a page.
struct Arrival {
    source: InSource,
    key: ImportKey,
    verdict: Option<Verdict>,
}

impl<'a> Importer<'a> {
    pub(super) fn new(
        settings: &'a Comments,
        pages: &'a Pages,
        store: Option<Store<'a>>,
        screen: Screen<'a>,
        report: &'a mut Report,
    ) -> Self {
        Self {
            report,
            settings,
            pages,
            store,
            screen,
            known: Known::default(),
            ids: HashMap::default(),
            waiting: Vec::new(),
            posts: HashMap::default(),
            secrets: BTreeSet::new(),
            moved: HashMap::default(),
        }
    }

    /// Learns what the site has, and moves what an earlier import left under a name that is mapped.
    pub(super) fn learn(&mut self, stored: Vec<Arc<Comment>>, moves: &Moves) -> Result<()> {
        let mut all = Vec::with_capacity(stored.len());
        let mut moving = Vec::new();
        for thread in place_all(self.pages, stored) {
            match moves.new_name_of_stored(&thread.comments) {
                Some(name) => moving.push((name, thread.comments)),
                None => {
                    self.remember(&thread);
                    all.extend(thread.comments);
                }
            }
        }
        for (name, comments) in moving {
            all.extend(self.move_thread(name, &comments)?);
        }
        for comment in &all {
            if let Some(old) = comment.property(MOVED_FROM).and_then(|names| names[0].as_str()) {
                self.moved.insert(old.to_owned(), comment.thread.clone());
            }
        }
        self.known = Known::new(&all, &Store::removed_keys(self.settings));
        Ok(())
    }

    fn remember(&mut self, thread: &Placed) {
        let ids = self
            .ids
            .entry(Spot::of(&thread.comments[0].thread, &thread.placement.fit))
            .or_default();
        for comment in &thread.comments {
            ids.take(comment);
            ids.by_service_id
                .extend(service_ids(comment).into_iter().map(|id| (id, comment.id.clone())));
        }
    }

    /// Takes a batch of the source's comments.
    pub(super) fn take(
        &mut self,
        mut comments: Vec<Arc<Comment>>,
        moves: &Moves,
        names: &FieldNames,
    ) -> Result<()> {
        self.report.read += comments.len();
        let verdicts = self.known.claim(&comments);
        let mut arrivals = Vec::with_capacity(comments.len());
        for (comment, verdict) in comments.iter_mut().zip(verdicts) {
            let key = ImportKey::of(comment);
            let wording = xxh3_64(key.to_string().as_bytes());
            let source =
                InSource { thread: comment.thread.clone(), id: comment.id.clone(), wording };
            arrivals.push(Arrival { source, key, verdict });
            if comment.thread.is_empty() {
                Arc::make_mut(comment).thread = "unknown".to_owned();
            }
            if let Some(name) = moves.new_name(comment) {
                Moves::apply(Arc::make_mut(comment), name);
                self.report.mapped += 1;
            } else if !comment.origin.is_native
                && let Some(name) = self.moved.get(&comment.thread)
            {
                Moves::apply(Arc::make_mut(comment), name);
            }
        }

        // All ids are settled first, since a reply may come before its parent.
        let spots = self.find_spots(&comments);
        let mut admitted = Vec::new();
        for ((comment, arrival), spot) in comments.into_iter().zip(arrivals).zip(spots) {
            admitted.extend(self.admit(Arc::unwrap_or_clone(comment), arrival, spot, names));
        }
        for one in admitted {
            match self.parent_here(&one) {
                None if one.comment.parent.is_some() => self.waiting.push(one),
                parent => self.write(one, parent)?,
            }
        }
        Ok(())
    }

    /// Places the threads of a batch, and returns where each comment is shown.
    fn find_spots(&mut self, comments: &[Arc<Comment>]) -> Vec<Spot> {
        let mut spots: HashMap<*const Comment, Spot> = HashMap::default();
        for thread in place_all(self.pages, comments.to_vec()) {
            let spot = Spot::of(&thread.comments[0].thread, &thread.placement.fit);
            spots
                .extend(thread.comments.iter().map(|comment| (Arc::as_ptr(comment), spot.clone())));
            self.report_thread(thread);
        }
        comments.iter().filter_map(|comment| spots.remove(&Arc::as_ptr(comment))).collect()
    }

    fn report_thread(&mut self, Placed { comments, placement }: Placed) {
        let first = &comments[0];
        let key = (first.thread.clone(), placement.fit.clone());
        if let Some(known) = self.report.threads.get_mut(&key) {
            known.size += comments.len();
            return;
        }
        if let Some(page) = placement.fit.page() {
            if let Some(conflict) = placement.conflicts.first() {
                self.report.warnings.push(conflict.warning(self.pages, &first.thread, page));
            }
            self.note_sharing(first, page);
        }
        self.report.threads.insert(key, ImportedThread { size: comments.len(), placement });
    }

    /// Two of WordPress's posts may have one slug, and then both fit the page that is left of them.
    fn note_sharing(&mut self, first: &Comment, page: PageIndex) {
        if first.origin.system != System::Wordpress || first.property(MOVED_FROM).is_some() {
            return;
        }
        if let Some(other) = self.posts.insert(page, first.thread.clone()) {
            let thread = &first.thread;
            let page = &self.pages[page].url;
            self.report.notes.push(format!(
                "{other} and {thread} both fit {page}; if one does not belong there, use --mapping"
            ));
        }
    }

    /// Settles a comment's id. `None` if nothing more is to be done about it.
    fn admit(
        &mut self,
        mut comment: Comment,
        arrival: Arrival,
        spot: Spot,
        names: &FieldNames,
    ) -> Option<Admitted> {
        let Arrival { source, key, verdict } = arrival;
        let ids = self.ids.entry(spot.clone()).or_default();
        let twin = service_ids(&comment).iter().find_map(|id| ids.by_service_id.get(id).cloned());

        let stored = match (verdict, twin) {
            (Some(Verdict::Stored(stored)), _) => {
                ids.see(&source, &stored.id);
                self.report.present += 1;
                let missing = mend::missing_fields(&stored, &comment, names, self.settings);
                Some((stored, missing))
            }
            (None, None) if !ids.has_seen(&source) => {
                let source_id = comment.id.clone();
                let is_made_up = give_free_id(&mut comment, &key, ids);
                self.report.renamed += usize::from(comment.id != source_id && !is_made_up);
                ids.see(&source, &comment.id);
                if !comment.origin.is_native {
                    comment.set_property(IMPORT_KEY, key.to_string());
                }
                None
            }
            (verdict, twin) => {
                if let Some(id) = twin {
                    ids.see(&source, &id);
                }
                self.report.present += 1;
                self.report.deleted_since += usize::from(verdict.is_some());
                return None;
            }
        };
        Some(Admitted { comment, source_thread: source.thread, spot, stored })
    }

    /// The id that a comment's parent has here, if the source has had that yet.
    fn parent_here(&self, admitted: &Admitted) -> Option<String> {
        self.ids
            .get(&admitted.spot)?
            .here(&admitted.source_thread, admitted.comment.parent.as_deref()?)
    }

    /// Writes a new comment, or mends the site's copy of a known one.
    fn write(&mut self, admitted: Admitted, parent: Option<String>) -> Result<()> {
        let Admitted { mut comment, stored, spot, .. } = admitted;
        comment.parent = parent;
        if let Some((stored, mut fields)) = stored {
            mend::add_parent(&stored, &comment, self.ids.entry(spot).or_default(), &mut fields);
            self.report.mended += usize::from(!fields.is_empty());
            return match &self.store {
                Some(store) if !fields.is_empty() => store.change(&[(&stored, fields)]),
                _ => Ok(()),
            };
        }

        (self.screen)(&mut comment)?;
        if !comment.origin.is_native {
            self.secrets.extend(comment.drop_secrets());
        }
        if !self.settings.keep_private {
            comment.drop_private();
        }
        if let Some(store) = &self.store {
            store.add(&comment, Durability::Cached)?;
        }
        self.report.written += 1;
        *self.report.states.entry(comment.state()).or_default() += 1;
        Ok(())
    }

    /// Writes the replies that came before their parents, or without them.
    pub(super) fn finish(mut self) -> Result<()> {
        for admitted in std::mem::take(&mut self.waiting) {
            let parent = self.parent_here(&admitted).or_else(|| self.parent_elsewhere(&admitted));
            self.write(admitted, parent)?;
        }

        if !self.secrets.is_empty() {
            let keys = listed(&self.secrets);
            self.report.notes.push(format!("these keys hold secrets, and are not stored: {keys}"));
        }
        Ok(())
    }

    /// The parent of a reply to a comment that its source lacks, and that the site may have.
    fn parent_elsewhere(&mut self, admitted: &Admitted) -> Option<String> {
        if let Some((stored, _)) = &admitted.stored {
            return stored.parent.clone();
        }
        let named = admitted.comment.parent.clone().unwrap_or_default();
        if !self.ids.get(&admitted.spot).is_some_and(|ids| ids.is_taken(&named)) {
            self.report.warnings.push(orphan_warning(&admitted.comment, &named));
        }
        Some(named)
    }
}

/// Leaves a new comment its id unless that is really taken. True if it had none and is given one.
fn give_free_id(comment: &mut Comment, key: &ImportKey, ids: &mut Ids) -> bool {
    let origin = &comment.origin;
    let has_none = comment.id.is_empty()
        || (origin.system == System::Csv && origin.id_source == IdSource::Position);
    // Threads that are shown as one may repeat an id, and an export of postil's own then keeps it.
    let is_taken =
        if origin.is_native { ids.is_taken_in_thread(comment) } else { ids.is_taken(&comment.id) };
    if has_none {
        comment.id = ids.free_like(&key.invented_id());
    } else if is_taken {
        comment.id = ids.free_instead_of(&comment.id, origin.system);
    }
    ids.take(comment);
    has_none
}
