//! Three dialects, one engine.
//!
//! A [`Compiler`] reads Meerkat's expressions (`expression`, `filters`), Statamic's `conditions`
//! and WordPress's arguments (`wordpress`). All become the steps of one [`Query`], each a tree of
//! `predicate`s or a script's filter. [`Query::select`] runs the steps, and an [`Order`] sorts
//! what they keep. `never` finds the queries that can keep nothing.

mod cast;
mod compiler;
mod conditions;
mod datum;
mod expression;
mod filters;
mod keyed;
mod never;
mod operands;
mod order;
mod predicate;
mod property;
mod variables;
mod wordpress;

use std::sync::Arc;

pub(crate) use compiler::{Compiler, Context, Definitions};
use keyed::Keyed;
pub(crate) use order::Order;
use predicate::Predicate;
pub(crate) use predicate::ThreadTest;
pub(crate) use property::{Item, Property, Subject};
pub(crate) use wordpress::{Answer, Arrangement};

use crate::diagnostic::Result;
use crate::hooks::{self, CommentFilter};
use crate::model::{Comment, CommentIndex, Map, Threads, Value};

/// Steps that narrow a list of comments, each working on what the one before kept.
///
/// Two queries that are equal select the same comments.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Query {
    /// The hidden comments that reach the first step.
    lifted: HiddenStates,
    /// Those that it lets in whatever their flag. One that a step leaves out for its state is still
    /// hidden.
    pub admitted: HiddenStates,
    steps: Vec<Step>,
}

/// Which of the comments that are hidden by default a query may return.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct HiddenStates {
    pub spam: bool,
    pub unapproved: bool,
    pub deleted: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Step {
    Test(Predicate),
    /// A filter of a script or a program, by its name.
    Custom {
        filter: Keyed<String, Arc<dyn CommentFilter>>,
        arguments: Vec<Value>,
    },
}

/// One line of `query --explain`.
pub(crate) struct Explanation {
    /// The step, in words.
    pub step: String,
    /// How many comments were left after it.
    pub kept: usize,
}

impl HiddenStates {
    const ALL: Self = Self { spam: true, unapproved: true, deleted: true };

    pub(crate) fn hides(self, comment: &Comment) -> bool {
        (!self.spam && comment.spam == Some(true))
            || (!self.unapproved && !comment.published)
            || (!self.deleted && comment.deleted)
    }

    /// Says what a comment must be to get past these states.
    fn rules(self) -> Vec<&'static str> {
        [(self.spam, "not spam"), (self.unapproved, "published"), (self.deleted, "not deleted")]
            .into_iter()
            .filter(|(is_lifted, _)| !is_lifted)
            .map(|(_, rule)| rule)
            .collect()
    }
}

impl Step {
    fn narrow(&self, threads: &Threads, comments: &mut Vec<CommentIndex>) -> Result<()> {
        match self {
            Self::Test(predicate) => {
                comments.retain(|&index| predicate.holds(&Item { threads, index }));
            }
            Self::Custom { .. } if comments.is_empty() => {}
            Self::Custom { filter, arguments } => {
                let placed: Vec<Comment> =
                    comments.iter().map(|&index| hooks::placed(threads, index)).collect();
                let given: Vec<&Comment> = placed.iter().collect();
                let mut kept = filter.value.keep(&given, arguments)?;
                kept.sort_unstable();
                kept.dedup();
                *comments = kept.iter().filter_map(|&at| comments.get(at).copied()).collect();
            }
        }
        Ok(())
    }

    fn predicate(&self) -> Option<&Predicate> {
        match self {
            Self::Test(predicate) => Some(predicate),
            Self::Custom { .. } => None,
        }
    }

    fn in_words(&self) -> String {
        match self {
            Self::Test(predicate) => predicate.to_string(),
            Self::Custom { filter, arguments } => {
                format!("{} {}", filter.key, Value::from(arguments.clone()))
            }
        }
    }
}

impl Query {
    /// Returns the `candidates` that pass every step, in the order in which they came.
    pub(crate) fn select(
        &self,
        threads: &Threads,
        candidates: impl Iterator<Item = CommentIndex>,
    ) -> Result<Vec<CommentIndex>> {
        let mut comments: Vec<_> =
            candidates.filter(|&index| !self.lifted.hides(threads.comment(index))).collect();
        for step in &self.steps {
            step.narrow(threads, &mut comments)?;
        }
        Ok(comments)
    }

    /// Runs the steps, and says how many comments each kept.
    pub(crate) fn explain(
        &self,
        threads: &Threads,
        mut comments: Vec<CommentIndex>,
    ) -> Result<Vec<Explanation>> {
        let step = "all comments of the threads".to_owned();
        let mut lines = vec![Explanation { step, kept: comments.len() }];

        comments.retain(|&index| !self.lifted.hides(threads.comment(index)));
        let rules = self.lifted.rules();
        if !rules.is_empty() {
            lines.push(Explanation { step: rules.join(" and "), kept: comments.len() });
        }

        for step in &self.steps {
            step.narrow(threads, &mut comments)?;
            lines.push(Explanation { step: step.in_words(), kept: comments.len() });
        }
        Ok(lines)
    }

    /// Takes out the steps that only ask for a comment's thread.
    ///
    /// They stay in a query with a script's filter, whose answer may depend on all that it gets.
    pub(crate) fn take_thread_tests(&mut self) -> Vec<ThreadTest> {
        if !self.is_declarative() {
            return Vec::new();
        }
        let tests = self.thread_tests().collect();
        self.steps.retain(|step| step.predicate().and_then(Predicate::as_thread_test).is_none());
        tests
    }

    /// The steps that only ask for a comment's thread.
    pub(crate) fn thread_tests(&self) -> impl Iterator<Item = ThreadTest> {
        self.predicates().filter_map(Predicate::as_thread_test)
    }

    fn predicates(&self) -> impl Iterator<Item = &Predicate> {
        self.steps.iter().filter_map(Step::predicate)
    }

    /// Whether it runs no script, and so can judge each item alone.
    pub(crate) fn is_declarative(&self) -> bool {
        self.steps.iter().all(|step| step.predicate().is_some())
    }

    /// Judges a page or other item of a search index.
    pub(crate) fn accepts(&self, item: &Map) -> bool {
        self.is_declarative() && self.predicates().all(|predicate| predicate.holds(item))
    }
}
