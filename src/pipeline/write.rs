//! The last step of `build`, `inject` and `check`: every file made, and the summary of it.

use std::path::PathBuf;

use super::overlap::is_same_folder;
use super::{Build, Output, hidden};
use crate::config;
use crate::diagnostic::{Diagnostic, Result, counted, grouped};
use crate::model::{PageIndex, url};
use crate::progress::Progress;
use crate::site::Generator;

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
    /// How each place was read and each thread placed, if that was asked for.
    pub(crate) explanation: Vec<String>,
}

/// Where the files of a build go.
#[derive(Default)]
pub(crate) struct Target {
    /// The folder that another generator built, if the pages are its files.
    pub over: Option<PathBuf>,
    /// The output folder, in place of `over` or the site's `public`.
    pub out: Option<PathBuf>,
    /// Whether a warning is a fault.
    pub is_strict: bool,
    /// Whether the files are only made, and then thrown away.
    pub is_check: bool,
}

impl Build {
    /// Makes every file and puts it where `target` says.
    ///
    /// It fills `summary` as it goes, so that a build which fails still has its warnings.
    pub(crate) fn write(
        &self,
        target: &Target,
        progress: &dyn Progress,
        summary: &mut Summary,
    ) -> Result<()> {
        self.refuse_empty_folder()?;
        summary.explanation.clone_from(&self.site().account.explanation);
        if target.is_check {
            self.make_all(|_, _| true, &|_, _| Ok(()), progress, &mut summary.warnings)?;
            refuse_warnings(target, &summary.warnings)?;
        } else {
            self.write_folder(target, progress, summary)?;
        }
        self.summarise(summary);
        Ok(())
    }

    /// Fails where there is no site at all, as when a command is run in the wrong folder.
    pub(crate) fn refuse_empty_folder(&self) -> Result<()> {
        let root = &self.config().root.path;
        if !self.site().threads.pages.is_empty() || root.join(config::FILE).exists() {
            return Ok(());
        }
        let message = format!("{} has no pages in content/ and no postil.toml", root.display());
        let hint = match Generator::of(root) {
            Some(generator) => {
                format!("run `postil inject {}` on what {} built", generator.output, generator.name)
            }
            None => "give --root the site's folder, or start one with `postil init`".to_owned(),
        };
        Err(Diagnostic::new(message).with_hint(hint))
    }

    fn write_folder(
        &self,
        target: &Target,
        progress: &dyn Progress,
        summary: &mut Summary,
    ) -> Result<()> {
        let public = self.config().root.path.join("public");
        let folder = target.out.as_ref().or(target.over.as_ref()).unwrap_or(&public);
        let is_in_place = match &target.over {
            Some(over) => is_same_folder(folder, over)?,
            None => false,
        };

        let mut output = Output::open(folder, self.config())?;
        if is_in_place && let Some(documents) = &self.documents {
            output.adopt(documents.leftovers.iter().cloned());
        } else if output.has_lost_manifest() {
            output.adopt(self.earlier_files(&output.folder, &mut summary.warnings));
        }

        let put = |path: &str, bytes: &[u8]| {
            let is_page = matches!(url::split_extension(path).1, "html" | "htm");
            if is_in_place && is_page && self.is_foreign(path) {
                output.put_over(path, bytes)
            } else {
                output.put(path, bytes)
            }
        };
        self.make_all(
            |path, page| !is_in_place || self.may_change(path, page),
            &put,
            progress,
            &mut summary.warnings,
        )?;
        refuse_warnings(target, &summary.warnings)?;

        let written = output.commit(|_| true, |path| is_in_place && self.is_foreign(path))?;
        summary.files = written.files;
        summary.files_changed = written.changed;
        summary.files_removed = written.removed;
        Ok(())
    }

    /// Whether a file is the other generator's own, which postil may change but never removes.
    fn is_foreign(&self, path: &str) -> bool {
        self.documents.as_ref().is_some_and(|documents| documents.has(path))
    }

    /// Whether writing a file into the other generator's own folder could change it.
    fn may_change(&self, path: &str, page: Option<PageIndex>) -> bool {
        match (&self.documents, page) {
            (Some(documents), Some(page)) => documents.has_slots(page),
            _ => !self.is_foreign(path),
        }
    }

    fn summarise(&self, summary: &mut Summary) {
        let plan = self.plan();
        let comments = plan.threads().all_comments();
        summary.pages = plan.site.built_pages().count();
        summary.comments_shown = comments.clone().filter(|&comment| plan.is_shown(comment)).count();
        summary.comments_hidden =
            comments.count() - summary.comments_shown + plan.site.account.too_long;
        summary.notes = self.notes();
    }

    /// What is worth saying about the site but is no fault.
    pub(crate) fn notes(&self) -> Vec<String> {
        let most = self.config().max_page_combinations;
        let mut notes = self.config().search.notes.clone();
        notes.extend_from_slice(&self.site().account.notes);
        if self.documents.is_none() && !self.has("sitemap.xml") {
            let note = "there is no sitemap.xml, since that needs a `base_url` with a host";
            notes.push(note.to_owned());
        }
        for view in self.plan().views.iter().filter(|view| view.instances.is_capped) {
            notes.push(format!(
                "{} has more than {most} combinations of pages (max_page_combinations), \
                 so only each instance's own pages are written",
                view.page.url
            ));
        }
        notes.extend(self.renderer.notes_on_languages());
        notes.extend(hidden::note(self.plan()));
        notes
    }
}

/// Fails a strict build that has warnings.
fn refuse_warnings(target: &Target, warnings: &[Diagnostic]) -> Result<()> {
    if !target.is_strict || warnings.is_empty() {
        return Ok(());
    }
    let outcome = if target.is_check { "" } else { "; with --strict nothing is written" };
    let count = counted(grouped(warnings.iter().cloned()).len(), "warning");
    Err(Diagnostic::new(format!("the site has {count}{outcome}")))
}
