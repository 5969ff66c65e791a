//! Knowing a source's comment again, as one that the site has or that was deleted from it.
//!
//! A comment is known by its exact key first. Failing that it is known by the parts of its key that
//! both sides have, since a later import may read a name or a date that an earlier one did not, and
//! a source may have edited a text. Each stored comment stands for one of the source at most.

mod hashed;
mod key;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use key::Digest;
pub(crate) use key::ImportKey;

use crate::model::date::{Unit, Zone};
use crate::model::keys::{IMPORT_KEY, MOVED_FROM, github_keys};
use crate::model::{Comment, System, Value, value};

/// What became of a comment that is known.
#[derive(Clone)]
pub(crate) enum Verdict {
    Stored(Arc<Comment>),
    Removed,
}

#[derive(Default)]
pub(crate) struct Known {
    entries: Vec<Entry>,
    by_handle: HashMap<Handle, Vec<usize>>,
    /// Whether any key of version 1 is among those of the deleted.
    has_removed_hashes: bool,
    has_hashes: bool,
    removed: HashSet<String>,
}

struct Entry {
    verdict: Verdict,
    /// `None` for a deleted comment of which only a hash is left.
    key: Option<ImportKey>,
    precision: Precision,
    is_claimed: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Precision {
    /// The key was stored.
    Exact,
    /// The key is made of a comment that an import stored with a hash. Its date is in the zone of
    /// that import, and its id may be made up.
    Hashed,
    /// The key is made of a comment without one, which any source may have a copy of.
    Keyless,
}

/// What entries are looked up by.
#[derive(PartialEq, Eq, Hash)]
enum Handle {
    Key(String),
    Hash(u64),
    Id(String, Option<Digest>),
    TextInThread(Digest, Option<Digest>),
    TextAtDate(Digest, i64),
}

/// A comment's ids at services whose comments arrive by two ways: Disqus's also as copies in
/// WordPress, and GitHub's also as events.
pub(crate) fn service_ids(comment: &Comment) -> Vec<String> {
    let is_from_disqus = match stored_key(comment) {
        Some(key) => key.starts_with(System::Disqus.name()),
        None => comment.origin.system == System::Disqus,
    };
    let at_disqus = if is_from_disqus {
        Some(comment.id.trim_start_matches("disqus-"))
    } else {
        comment.property("dsq_post_id").and_then(Value::as_str)
    };
    at_disqus.map(|id| format!("disqus-{id}")).into_iter().chain(github_keys(comment)).collect()
}

fn stored_key(comment: &Comment) -> Option<&str> {
    comment.property(IMPORT_KEY)?.as_str()
}

impl Known {
    /// Learns the site's comments, and the keys of those that were `removed`.
    pub(crate) fn new(stored: &[Arc<Comment>], removed: &[String]) -> Self {
        let mut known = Self { removed: removed.iter().cloned().collect(), ..Self::default() };
        for comment in stored {
            known.add_stored(comment);
        }
        for text in removed {
            known.add_removed(text);
        }
        known
    }

    fn add_stored(&mut self, comment: &Arc<Comment>) {
        let text = stored_key(comment);
        let (key, precision) = if let Some(key) = text.and_then(ImportKey::parse) {
            (key, Precision::Exact)
        } else if let Some((system, _)) = text.and_then(hashed::parse) {
            (made_of(comment, Some(system)), Precision::Hashed)
        } else {
            (made_of(comment, None), Precision::Keyless)
        };

        let verdict = Verdict::Stored(Arc::clone(comment));
        self.add(text, Entry { verdict, key: Some(key), precision, is_claimed: false });
    }

    fn add_removed(&mut self, text: &str) {
        self.has_removed_hashes |= hashed::parse(text).is_some();
        let entry = Entry {
            verdict: Verdict::Removed,
            key: ImportKey::parse(text),
            precision: Precision::Exact,
            is_claimed: false,
        };
        self.add(Some(text), entry);
    }

    fn add(&mut self, text: Option<&str>, entry: Entry) {
        let mut handles = entry.key.as_ref().map(handles_of).unwrap_or_default();
        handles.extend(text.map(|text| Handle::Key(text.to_owned())));
        if let Some((_, hash)) = text.and_then(hashed::parse) {
            handles.push(Handle::Hash(hash));
            self.has_hashes = true;
        }
        for handle in handles {
            self.by_handle.entry(handle).or_default().push(self.entries.len());
        }
        self.entries.push(entry);
    }

    /// Says of each comment of a source what became of it, if it is known.
    pub(crate) fn claim(&mut self, comments: &[Arc<Comment>]) -> Vec<Option<Verdict>> {
        let mut verdicts = vec![None; comments.len()];
        if self.entries.is_empty() {
            return verdicts;
        }

        // A loose match must not take the entry that is another comment's exactly.
        for find in [Self::by_exact_key, Self::by_hash, Self::by_parts] {
            for (comment, verdict) in comments.iter().zip(&mut verdicts) {
                if verdict.is_none()
                    && let Some(position) = find(self, comment)
                {
                    self.entries[position].is_claimed = true;
                    *verdict = Some(self.entries[position].verdict.clone());
                }
            }
        }

        for (comment, verdict) in comments.iter().zip(&mut verdicts) {
            if verdict.is_none() && service_ids(comment).iter().any(|id| self.removed.contains(id))
            {
                *verdict = Some(Verdict::Removed);
            }
        }
        verdicts
    }

    /// The entries under a handle that stand for no comment of the source yet.
    fn unclaimed(&self, handle: &Handle) -> impl Iterator<Item = usize> + use<'_> {
        let positions = self.by_handle.get(handle).into_iter().flatten().copied();
        positions.filter(|&position| !self.entries[position].is_claimed)
    }

    /// A comment of postil's own export brings its key along.
    fn by_exact_key(&self, comment: &Comment) -> Option<usize> {
        let text =
            stored_key(comment).map_or_else(|| ImportKey::of(comment).to_string(), String::from);
        self.unclaimed(&Handle::Key(text)).next()
    }

    fn by_hash(&self, comment: &Comment) -> Option<usize> {
        if !self.has_hashes || comment.origin.is_native {
            return None;
        }
        self.by_any_hash(hashed::candidates(comment))
    }

    fn by_any_hash(&self, hashes: Vec<u64>) -> Option<usize> {
        hashes.into_iter().find_map(|hash| self.unclaimed(&Handle::Hash(hash)).next())
    }

    fn by_parts(&self, comment: &Comment) -> Option<usize> {
        let key = ImportKey::of(comment);
        // Any source may hold a copy of a keyless comment, whose key has its thread.
        let in_thread = ImportKey { thread: Some(Digest::of(&comment.thread)), ..key.clone() };
        for key in [&key, &in_thread] {
            for handle in handles_of(key) {
                let mut positions = self.unclaimed(&handle);
                if let Some(position) =
                    positions.find(|&position| self.entries[position].is_same(key, comment))
                {
                    return Some(position);
                }
            }
        }
        if !self.has_removed_hashes || comment.origin.is_native {
            return None;
        }
        self.by_any_hash(hashed::candidates_in_other_zones(comment))
    }
}

fn handles_of(key: &ImportKey) -> Vec<Handle> {
    let mut handles = Vec::new();
    handles.extend(key.id.clone().map(|id| Handle::Id(id, key.thread)));
    if key.thread.is_some() {
        handles.push(Handle::TextInThread(key.text, key.thread));
        handles.extend(key.date.map(|date| Handle::TextAtDate(key.text, date)));
    }
    handles
}

/// The key that a stored comment would have had in its source, as far as it can be told.
fn made_of(stored: &Comment, system: Option<System>) -> ImportKey {
    let mut source = Comment {
        id: stored.id.clone(),
        name: stored.name.clone(),
        content: stored.content.clone(),
        ..Comment::default()
    };
    let first_name =
        stored.property(MOVED_FROM).and_then(|names| value::texts(names).into_iter().next());
    source.thread = first_name.unwrap_or_else(|| stored.thread.clone());
    source.origin.written_date = stored.date;
    if let Some(system) = system {
        source.origin.system = system;
        // An id that was taken got the system's name before it.
        source.id =
            stored.id.strip_prefix(&format!("{}-", system.name())).unwrap_or(&stored.id).to_owned();
    }
    ImportKey::of(&source)
}

impl Entry {
    /// Whether this is the comment that has `key` in a source.
    fn is_same(&self, key: &ImportKey, comment: &Comment) -> bool {
        let Some(own) = &self.key else { return false };
        if self.precision != Precision::Keyless && !are_related(own.system, key.system) {
            return false;
        }
        let same_date =
            own.date.zip(key.date).map(|(own, other)| self.is_same_date(own, other, comment));
        let same_name = own.name.zip(key.name).map(|(own, other)| own == other);
        let same_text = own.text == key.text;
        let same_thread = own.thread == key.thread;
        let may_be_same = same_text && same_date != Some(false) && same_name != Some(false);

        match (&own.id, &key.id) {
            (Some(own), Some(other)) if own == other && same_thread => {
                let is_edited =
                    same_date == Some(true) || (same_date.is_none() && same_name == Some(true));
                (same_text && same_name != Some(false))
                    || (is_edited
                        && (same_name != Some(false) || self.precision == Precision::Exact))
            }
            (Some(own), Some(other)) => {
                own == other && may_be_same && self.precision == Precision::Exact
            }
            _ => may_be_same && (same_thread || same_name == Some(true)),
        }
    }

    fn is_same_date(&self, own: i64, written: i64, comment: &Comment) -> bool {
        let is_other_zone = (own - written).abs() <= Zone::MAX_OFFSET && (own - written) % 900 == 0;
        own == written
            || are_day_and_month_swapped(own, written)
            || (self.precision != Precision::Exact
                && (comment.date == Some(own) || (is_other_zone && self.has_text_of(comment))))
    }

    fn has_text_of(&self, comment: &Comment) -> bool {
        let Verdict::Stored(stored) = &self.verdict else { return false };
        stored.content.trim() == comment.content.trim()
    }
}

/// Whether one comment may come from both: Waline took over Valine's tables, and a folder of files
/// may be imported file by file.
fn are_related(a: System, b: System) -> bool {
    let family = |system| match system {
        System::Waline => System::Valine,
        System::Staticman | System::Statamic => System::Json,
        other => other,
    };
    family(a) == family(b)
}

/// Whether two dates are one as `--date-order` reads it either way.
fn are_day_and_month_swapped(a: i64, b: i64) -> bool {
    let part = |instant, unit| Zone::default().unit(instant, unit);
    [Unit::Year, Unit::SecondOfDay].into_iter().all(|unit| part(a, unit) == part(b, unit))
        && part(a, Unit::Day) == part(b, Unit::Month)
        && part(a, Unit::Month) == part(b, Unit::Day)
}
