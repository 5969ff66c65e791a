//! Building a site from a Rust program.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Result};
use crate::hooks::Hooks;
use crate::model::url::BaseUrl;
use crate::pipeline::{Build, Summary, Target};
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
    /// Starts the options for the site in the folder `root`.
    pub fn new(root: impl Into<PathBuf>) -> Self {
        Self { options: RunOptions { root: root.into(), ..RunOptions::default() }, base_url: None }
    }

    /// Replaces the `base_url` of `postil.toml`.
    pub fn base_url(self, url: &str) -> Self {
        Self { base_url: Some(url.to_owned()), ..self }
    }

    /// Sets whether drafts are built too.
    pub fn drafts(mut self, with_drafts: bool) -> Self {
        self.options.with_drafts = with_drafts;
        self
    }

    /// Sets the present for relative dates, in seconds since the Unix epoch.
    pub fn now(mut self, now: i64) -> Self {
        self.options.now = Some(format!("@{now}"));
        self
    }

    /// Sets the extensions, which run before those of the site's scripts.
    pub fn hooks(mut self, hooks: Hooks) -> Self {
        self.options.hooks = hooks;
        self
    }

    /// Does what `postil build --out` does.
    pub fn build(self, out: impl AsRef<Path>) -> Result<Summary, Diagnostic> {
        self.run(&Target { out: Some(out.as_ref().to_owned()), ..Target::default() })
    }

    /// Does what `postil inject` does, in place.
    pub fn inject(self, folder: impl AsRef<Path>) -> Result<Summary, Diagnostic> {
        self.run(&Target { over: Some(folder.as_ref().to_owned()), ..Target::default() })
    }

    fn run(mut self, target: &Target) -> Result<Summary> {
        if let Some(url) = &self.base_url {
            self.options.base_url = Some(url.parse::<BaseUrl>().map_err(Diagnostic::new)?);
        }
        let mut summary = Summary::default();
        let build = Build::load(self.options, target.over.as_deref(), &mut summary.warnings)?;
        build.write(target, &(), &mut summary)?;
        Ok(summary)
    }
}
