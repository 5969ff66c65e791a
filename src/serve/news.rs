//! What the preview tells the terminal.

use std::sync::Mutex;
use std::time::Duration;

use foldhash::HashSet;

use crate::diagnostic::Diagnostic;
use crate::locked;

pub(crate) enum News<'a> {
    /// The addresses of the site and of the moderation page.
    Listening {
        site: &'a str,
        moderation: &'a str,
    },
    Built {
        time: Duration,
        is_first: bool,
    },
    /// Errors or warnings.
    Faults(&'a [Diagnostic]),
    Note(&'a str),
}

pub(super) struct Reporter(Box<dyn Fn(News<'_>) + Send + Sync>);

impl Reporter {
    pub(super) fn new(report: impl Fn(News<'_>) + Send + Sync + 'static) -> Self {
        Self(Box::new(report))
    }

    pub(super) fn tell(&self, news: News<'_>) {
        (self.0)(news);
    }

    pub(super) fn tell_fault(&self, fault: &Diagnostic) {
        self.tell(News::Faults(std::slice::from_ref(fault)));
    }
}

/// What one step said about the last version of the site, so that it is not said after every edit.
#[derive(Default)]
pub(super) struct Said(Mutex<HashSet<String>>);

impl Said {
    /// Remembers `items` in place of the last ones, and returns those that are new.
    pub(super) fn keep_new<T: ToString>(&self, mut items: Vec<T>) -> Vec<T> {
        let mut said = locked(&self.0);
        let before = std::mem::replace(&mut *said, items.iter().map(T::to_string).collect());
        items.retain(|item| !before.contains(&item.to_string()));
        items
    }
}
