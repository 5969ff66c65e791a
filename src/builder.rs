//! Building a site from a Rust program.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Result};
use crate::hooks::Hooks;
use crate::model::url::BaseUrl;
use crate::pipeline::{Run, Summary, Target};
use crate::site::RunOptions;

/// The options of one build.
#[derive(Clone)]
#[non_exhaustive]
#[must_use]
pub struct Builder {
    options: RunOptions,
    base_url: Option<String>,
}

impl Builder {
    /// For the site in the folder `root`.
    pub fn new(root: impl Into<PathBuf>) -> Self {
        Self { options: RunOptions { root: root.into(), ..RunOptions::default() }, base_url: None }
    }

    /// Replaces the `base_url` of `postil.toml`.
    pub fn base_url(self, url: &str) -> Self {
        Self { base_url: Some(url.to_owned()), ..self }
    }

    /// Whether drafts are built too.
    pub fn drafts(mut self, with_drafts: bool) -> Self {
        self.options.with_drafts = with_drafts;
        self
    }

    /// The present for relative dates, in seconds since the Unix epoch.
    pub fn now(mut self, now: i64) -> Self {
        self.options.now = Some(format!("@{now}"));
        self
    }

    /// Extensions, which run before those of the site's scripts.
    pub fn hooks(mut self, hooks: Hooks) -> Self {
        self.options.hooks = hooks;
        self
    }

    /// Does what `postil build --out` does.
    pub fn build(self, out: impl AsRef<Path>) -> Result<Summary, Diagnostic> {
        self.run(None, Some(out.as_ref()))
    }

    /// Does what `postil inject` does, in place.
    pub fn inject(self, folder: impl AsRef<Path>) -> Result<Summary, Diagnostic> {
        self.run(Some(folder.as_ref()), None)
    }

    fn run(mut self, over: Option<&Path>, out: Option<&Path>) -> Result<Summary> {
        self.options.base_url =
            self.base_url.map(|url| url.parse::<BaseUrl>().map_err(Diagnostic::new)).transpose()?;
        let mut summary = Summary::default();
        let run = Run {
            options: self.options,
            over,
            target: Target::Folder(out.map(Path::to_owned)),
            is_strict: false,
            progress: &(),
        };
        run.execute(&mut summary).map(|_| summary)
    }
}
