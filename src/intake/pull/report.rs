//! What a pull did.

use serde::Serialize;

use super::Service;
use crate::diagnostic::{Diagnostic, counted};
use crate::intake::Outcome;
use crate::model::State;

/// What came of one source. `--json` prints it.
#[derive(Default, Serialize)]
pub(crate) struct Report {
    pub source: &'static str,
    /// Comments that were stored, in whatever state.
    pub added: usize,
    pub edited: usize,
    pub deleted: usize,
    /// Comments that the site has already, or that a moderator deleted.
    pub known: usize,
    /// New or edited comments that wait for a moderator, here or in the inbox.
    pub waiting: usize,
    pub spam: usize,
    pub refused: usize,
    /// Replies that are not public, or whose page is closed.
    pub left_out: usize,
    /// Why the source failed.
    pub error: Option<String>,
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
    #[serde(skip)]
    pub fault: Option<Diagnostic>,
}

impl Report {
    pub(super) fn new(service: Service) -> Self {
        Self { source: service.name(), ..Self::default() }
    }

    /// Counts what became of a submission. `origin` tells the owner where to find it.
    pub(super) fn count(&mut self, outcome: &Outcome, origin: &str) {
        match outcome {
            Outcome::Added(comment) => {
                self.added += 1;
                self.count_state(comment.state());
            }
            Outcome::Changed(comment) if comment.deleted => self.deleted += 1,
            Outcome::Changed(comment) => {
                self.edited += 1;
                self.count_state(comment.state());
            }
            Outcome::Unchanged(_) => self.known += 1,
            Outcome::TurnedAway(_) => self.spam += 1,
            Outcome::Refused(refusal) => {
                self.refused += 1;
                self.warn(
                    refusal.clone().reworded(|cause| format!("{origin} is refused: {cause}")),
                );
            }
        }
    }

    fn count_state(&mut self, state: State) {
        match state {
            State::Pending => self.waiting += 1,
            State::Spam => self.spam += 1,
            _ => {}
        }
    }

    pub(super) fn warn(&mut self, warning: Diagnostic) {
        let warning = self.named(warning).into_warning();
        self.warnings.push(warning);
    }

    pub(super) fn fail(&mut self, fault: Diagnostic) {
        self.error = Some(fault.message().to_owned());
        self.fault = Some(self.named(fault));
    }

    fn named(&self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.reworded(|message| format!("{}: {message}", self.source))
    }

    /// Says in one line what was done.
    pub(crate) fn summary(&self) -> String {
        let mut line = format!("{}: {}", self.source, counted(self.added, "new comment"));
        let others = [
            (self.edited, "edited"),
            (self.deleted, "deleted"),
            (self.known, "known already"),
            (self.waiting, "waiting for approval"),
            (self.spam, "spam"),
            (self.refused, "refused"),
            (self.left_out, "left out as not public or on a closed page"),
        ];
        for (count, what) in others {
            if count > 0 {
                line += &format!(", {count} {what}");
            }
        }
        line
    }
}
