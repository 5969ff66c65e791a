//! Three dialects, one engine: Meerkat's expressions, Statamic's conditions and WordPress's arguments all
//! compile to [`Predicate`] trees.

mod compiler;
mod conditions;
mod datum;
mod expression;
mod filters;
mod order;
mod predicate;
mod property;
mod wordpress;

use std::sync::Arc;

pub(crate) use compiler::{Compiler, Context, Definitions};
pub(crate) use order::Order;
use predicate::Predicate;
pub(crate) use property::{Item, Property, Subject};
pub(crate) use wordpress::{Answer, Arrangement};

use crate::diagnostic::Result;
use crate::hooks::CommentFilter;
use crate::model::{Comment, CommentIndex, DiscussionIndex, Map, Threads, Value};

/// Which of the comments that are hidden by default a query may return.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HiddenStates {
    pub spam: bool,
    pub unapproved: bool,
    pub deleted: bool,
}

impl HiddenStates {
    pub(crate) fn hides(self, comment: &Comment) -> bool {
        !self.spam && comment.spam == Some(true)
            || !self.unapproved && !comment.published
            || !self.deleted && comment.deleted
    }
}

/// Steps that narrow a list of comments, each working on what the one before kept.
#[derive(Clone, Default)]
pub(crate) struct Query {
    lifted: HiddenStates,
    /// Those that it lets in whatever their flag. One that a step leaves out for its state is still hidden.
    pub admitted: HiddenStates,
    steps: Vec<Step>,
}

#[derive(Clone)]
enum Step {
    Test(Predicate),
    Custom { name: String, filter: Arc<dyn CommentFilter>, arguments: Vec<Value> },
}

impl Step {
    fn narrow(&self, threads: &Threads, indexes: &mut Vec<CommentIndex>) -> Result<()> {
        match self {
            Self::Test(predicate) => {
                indexes.retain(|&index| predicate.holds(&Item { threads, index }))
            }
            Self::Custom { .. } if indexes.is_empty() => {}
            Self::Custom { filter, arguments, .. } => {
                let comments: Vec<&Comment> =
                    indexes.iter().map(|&index| threads.comment(index)).collect();
                let mut kept: Vec<CommentIndex> = filter
                    .keep(&comments, arguments)?
                    .iter()
                    .filter_map(|&at| indexes.get(at).copied())
                    .collect();
                kept.sort_unstable();
                kept.dedup();
                *indexes = kept;
            }
        }
        Ok(())
    }
}

impl Query {
    fn unhidden(
        &self,
        threads: &Threads,
        candidates: impl Iterator<Item = CommentIndex>,
    ) -> Vec<CommentIndex> {
        candidates.filter(|&index| !self.lifted.hides(threads.comment(index))).collect()
    }

    pub(crate) fn select(
        &self,
        threads: &Threads,
        candidates: impl Iterator<Item = CommentIndex>,
    ) -> Result<Vec<CommentIndex>> {
        let mut indexes = self.unhidden(threads, candidates);
        self.steps.iter().try_for_each(|step| step.narrow(threads, &mut indexes)).map(|()| indexes)
    }

    /// Each step in words, with how many comments it kept.
    pub(crate) fn explain(
        &self,
        threads: &Threads,
        candidates: Vec<CommentIndex>,
    ) -> Result<Vec<(String, usize)>> {
        let HiddenStates { spam, unapproved, deleted } = self.lifted;
        let rules = [(spam, "not spam"), (unapproved, "published"), (deleted, "not deleted")];
        let rules: Vec<&str> =
            rules.iter().filter(|(is_lifted, _)| !is_lifted).map(|(_, rule)| *rule).collect();
        let mut report = vec![("all comments of the threads".to_owned(), candidates.len())];
        let mut indexes = self.unhidden(threads, candidates.into_iter());
        report.extend((!rules.is_empty()).then(|| (rules.join(" and "), indexes.len())));
        for step in &self.steps {
            step.narrow(threads, &mut indexes)?;
            report.push(match step {
                Step::Test(predicate) => (predicate.to_string(), indexes.len()),
                Step::Custom { name, arguments, .. } => {
                    (format!("{name} {}", Value::from(arguments.clone())), indexes.len())
                }
            });
        }
        Ok(report)
    }

    /// Takes out the steps that only ask for a comment's thread. Returns each one's discussions, and whether
    /// they are kept or left out.
    pub(crate) fn take_thread_steps(&mut self) -> Vec<(Vec<DiscussionIndex>, bool)> {
        let mut taken = Vec::new();
        if self.is_declarative() {
            self.steps.retain(|step| {
                let found = if let Step::Test(predicate) = step {
                    predicate.as_thread_test()
                } else {
                    None
                };
                found.map(|found| taken.push(found)).is_none()
            });
        }
        taken
    }

    /// Whether it runs no script, and so can judge each item alone.
    pub(crate) fn is_declarative(&self) -> bool {
        self.steps.iter().all(|step| matches!(step, Step::Test(_)))
    }

    /// Two queries with the same description select the same comments.
    pub(crate) fn description(&self) -> String {
        let describe = |step: &Step| match step {
            Step::Test(predicate) => format!("{predicate:?}"),
            Step::Custom { name, arguments, .. } => format!("{name}{arguments:?}"),
        };
        self.steps
            .iter()
            .map(describe)
            .chain([format!("{:?}", [self.lifted, self.admitted])])
            .collect()
    }

    /// Judges a page or other item of a search index.
    pub(crate) fn accepts(&self, item: &Map) -> bool {
        self.steps.iter().all(|step| matches!(step, Step::Test(predicate) if predicate.holds(item)))
    }
}
