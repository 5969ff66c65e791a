//! A whole build, from the sources to the output folder.

use std::path::{Path, PathBuf};

use super::output::Written;
use super::{Build, Inputs, Output};
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::progress::Progress;
use crate::site::RunOptions;

/// What a build did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// The site's own pages that were built.
    pub pages: usize,
    /// Comments that their pages show.
    pub comments_shown: usize,
    /// All other comments.
    pub comments_hidden: usize,
    /// The files of the output.
    pub files: usize,
    /// Those of them that are new or different.
    pub files_changed: usize,
    /// Files of an earlier build that were removed.
    pub files_removed: usize,
    /// What is wrong but did not stop the build.
    pub warnings: Vec<Diagnostic>,
    pub(crate) notes: Vec<String>,
}

pub(crate) enum Target {
    /// `None` is the site's `public`, or the other generator's own folder.
    Folder(Option<PathBuf>),
    Nowhere,
}

pub(crate) struct Run<'a> {
    pub options: RunOptions,
    pub over: Option<&'a Path>,
    pub target: Target,
    pub is_strict: bool,
    pub progress: &'a dyn Progress,
}

impl Run<'_> {
    /// Fills `summary` as it goes, so that a build which fails still has its warnings. Returns what it worked
    /// with, which a program about to end need not take the time to free.
    pub(crate) fn execute(self, summary: &mut Summary) -> Result<(Inputs, Build)> {
        let Self { options, over, target, is_strict, progress } = self;
        progress.begin("Loading", 0);
        let inputs = Inputs::load(options, over)?;
        let config = &inputs.sources.config;
        if inputs.sources.pages.is_empty() && !config.root.path.join(crate::config::FILE).exists() {
            let message = format!(
                "{} has no pages in content/ and no postil.toml",
                config.root.path.display()
            );
            return Err(Diagnostic::new(message)
                .with_hint("give --root the site's folder, or start one with `postil init`"));
        }
        let build = Build::new(&inputs, None, &mut summary.warnings)?;
        let folder = match target {
            Target::Folder(given) => Some(
                given
                    .or(over.map(Path::to_owned))
                    .unwrap_or_else(|| config.root.path.join("public")),
            ),
            Target::Nowhere => None,
        };
        let is_in_place = match folder.as_deref().zip(over) {
            Some((folder, over)) => super::output::is_same_folder(folder, over)?,
            None => false,
        };
        let mut output = folder.map(|folder| Output::open(&folder, config)).transpose()?;
        if let Some((output, documents)) =
            output.as_mut().zip(inputs.documents.as_ref()).filter(|_| is_in_place)
        {
            output.earlier.extend(documents.numbered.iter().cloned());
        }

        progress.begin("Building", build.len() as u64);
        let put = |path: &str, bytes: &[u8]| {
            output.as_ref().map_or(Ok(()), |output| output.put(path, bytes))
        };
        let is_wanted = |path: &str, page| !is_in_place || build.changes(path, page);
        // Pages fill the gaps that the serial steps of indexing leave.
        let (indexes, pages) = rayon::join(
            || build.write_indexes(&put, &mut summary.warnings),
            || {
                build.write_files(is_wanted, &|path, bytes| {
                    put(path, bytes).inspect(|()| progress.advance(1))
                })
            },
        );
        pages.and(indexes)?;
        summary.warnings.extend(build.renderer.scene.take_warnings());
        if is_strict && !summary.warnings.is_empty() {
            let outcome = if output.is_some() { "; with --strict nothing is written" } else { "" };
            return Err(Diagnostic::new(format!(
                "the site has {}{outcome}",
                counted(summary.warnings.len(), "warning")
            )));
        }

        let written = output
            .map(|output| output.commit(|_| true, |path| is_in_place && build.is_foreign(path)));
        let Written { files, changed, removed } = written.transpose()?.unwrap_or_default();
        (summary.files, summary.files_changed, summary.files_removed) = (files, changed, removed);
        let plan = build.plan();
        summary.pages = plan.site.built_pages().count();
        summary.comments_shown =
            plan.site.threads.all_comments().filter(|&entry| plan.is_shown(entry)).count();
        summary.comments_hidden = plan.site.threads.all_comments().len() - summary.comments_shown;
        summary.notes.clone_from(&build.notes);
        Ok((inputs, build))
    }
}
