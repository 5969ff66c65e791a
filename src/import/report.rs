//! What an import did.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use crate::diagnostic::Diagnostic;
use crate::model::{PageMatch, Placement, State, System};
use crate::readers::Gathered;

#[derive(Default)]
pub(crate) struct Report {
    pub system: Option<System>,
    /// Those written and those present together.
    pub read: usize,
    pub written: usize,
    pub present: usize,
    /// Those counted as present that were imported earlier and then deleted.
    pub deleted_since: usize,
    pub unreadable: usize,
    /// How many of those written are in each state.
    pub states: BTreeMap<State, usize>,
    /// Those written under another id than their source's.
    pub renamed: usize,
    /// Those read whose thread the mapping file renames.
    pub mapped: usize,
    /// Comments of an earlier import that the mapping file moved.
    pub moved: usize,
    /// Comments of an earlier import that got another parent, or a field that they lacked.
    pub mended: usize,
    /// The source's threads, by their name and their page.
    pub threads: IndexMap<(String, PageMatch), ImportedThread>,
    pub explanation: Vec<String>,
    /// What is worth saying but is no fault.
    pub notes: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}

pub(crate) struct ImportedThread {
    pub size: usize,
    pub placement: Placement,
}

impl Report {
    /// Takes over what the reading of a place had to say.
    pub(super) fn add(&mut self, gathered: &mut Gathered) {
        self.unreadable += gathered.unreadable;
        self.warnings.append(&mut gathered.warnings);
        self.notes.append(&mut gathered.notes);
    }

    /// The threads that fit no one page, each with its name.
    pub(crate) fn strays(&self) -> impl Iterator<Item = (&String, &ImportedThread)> {
        let strays = self.threads.iter().filter(|((_, fit), _)| fit.page().is_none());
        strays.map(|((name, _), thread)| (name, thread))
    }
}
