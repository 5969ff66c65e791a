//! A plan with the values that its files share, each made at most once.

use std::convert::Infallible;
use std::sync::{Mutex, OnceLock};

use foldhash::HashMap;
use tera::Value;

use crate::config::Config;
use crate::diagnostic::Diagnostic;
use crate::locked;
use crate::model::{Map, Threads};
use crate::plan::Plan;

/// Makes what templates see. The files beside this one each add the methods for one variable.
pub(super) struct Variables {
    pub plan: Plan,
    /// For each page, the page as lists show it.
    pub summaries: Vec<OnceLock<Value>>,
    /// For each page, its text as HTML.
    pub contents: Vec<OnceLock<Value>>,
    /// For each discussion, the HTML of each comment between its first use and its second.
    pub comment_texts: Vec<OnceLock<Vec<Mutex<Option<Value>>>>>,
    shared: Mutex<HashMap<Shared, Value>>,
    /// What only rendering finds out.
    warnings: Mutex<Vec<Diagnostic>>,
}

/// Names a value that several files show.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Shared {
    Navigation {
        site: Option<String>,
        search_index: Option<String>,
    },
    /// The links to all pages of an instance.
    PageLinks {
        instance: String,
        total: usize,
        first: String,
    },
    /// One page of a result of the plan, which is known by where it lies in memory.
    Result {
        address: usize,
        number: Option<usize>,
        home: Option<String>,
    },
    /// The answers of the functions, by their arguments.
    Responses(Map),
    Pages(Map),
    Search {
        arguments: Map,
        site: Option<String>,
    },
}

impl Variables {
    pub(super) fn new(plan: Plan) -> Self {
        let pages = plan.threads().pages.len();
        let discussions = plan.threads().discussions().count() + plan.threads().forms().len();
        Self {
            plan,
            comment_texts: (0..discussions).map(|_| OnceLock::new()).collect(),
            summaries: vec![OnceLock::new(); pages],
            contents: vec![OnceLock::new(); pages],
            shared: Mutex::default(),
            warnings: Mutex::default(),
        }
    }

    pub(super) fn config(&self) -> &Config {
        self.plan.config()
    }

    pub(super) fn threads(&self) -> &Threads {
        self.plan.threads()
    }

    /// The link to a path of the site.
    pub(super) fn link(&self, path: &str) -> String {
        self.config().base.link(path)
    }

    pub(super) fn warn(&self, warning: Diagnostic) {
        let mut warnings = locked(&self.warnings);
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    /// The warnings so far, in the same order on every run.
    pub(super) fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = locked(&self.warnings).clone();
        warnings.sort_by_cached_key(ToString::to_string);
        warnings
    }

    /// Returns a shared value, and makes it if it is new. Two threads that both do make the same.
    pub(super) fn try_once<E>(
        &self,
        key: Shared,
        make: impl FnOnce() -> Result<Value, E>,
    ) -> Result<Value, E> {
        if let Some(known) = locked(&self.shared).get(&key) {
            return Ok(known.clone());
        }
        let value = make()?;
        locked(&self.shared).insert(key, value.clone());
        Ok(value)
    }

    pub(super) fn once(&self, key: Shared, make: impl FnOnce() -> Value) -> Value {
        let Ok(value) = self.try_once(key, || Ok::<_, Infallible>(make()));
        value
    }
}
