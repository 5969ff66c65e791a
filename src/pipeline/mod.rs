//! The one pipeline: `Sources → Site → Plan → Renderer → Build`.
//!
//! [`Build::read`] is the entry point. It takes these steps:
//!
//! 1. Read the theme, the pages, the data and the comments into the [`Sources`].
//! 2. Tie them together as a [`Site`], and evaluate each page's blocks into a [`Plan`].
//! 3. Compile the templates into a [`Renderer`].
//! 4. List every file of the output (`jobs`).
//!
//! [`Build::make_all`] then makes the files, and finds whatever else there is to warn of. `build`,
//! `inject`, `check` and `serve` differ only in where the files go: into the output folder (`write`
//! and `output`), nowhere, or to a browser.

mod hidden;
mod indexes;
mod jobs;
mod leftovers;
mod letter_case;
mod manifest;
mod output;
mod overlap;
mod write;

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use jobs::{Job, Jobs};
pub(crate) use output::Output;
use rayon::prelude::*;
pub use write::Summary;
pub(crate) use write::Target;

use crate::config::Config;
use crate::diagnostic::{Diagnostic, Result};
use crate::inject::Documents;
use crate::model::PageIndex;
use crate::plan::{PageOrigin, Plan};
use crate::progress::Progress;
use crate::render::{Renderer, Theme};
use crate::search;
use crate::site::{RunOptions, Site, Sources};

/// Batches stay small enough for every thread to get many.
const BATCHES_A_THREAD: usize = 16;
const MAX_BATCH_FILES: usize = 32;
/// A larger file does not wait in memory for the rest of its batch.
const MAX_BATCHED_BYTES: usize = 100_000;

/// Takes each file: its path in the output and its bytes. It is called from many threads.
pub(crate) type Sink<'a> = &'a (dyn Fn(&str, &[u8]) -> Result<()> + Sync);

/// A site that is ready to give any of its files.
pub(crate) struct Build {
    pub renderer: Renderer,
    /// Another generator's output, which stands in for the content folder.
    documents: Option<Arc<Documents>>,
    jobs: Jobs,
}

/// Reads a site as far as its plan, for the commands that need no templates.
pub(crate) fn load_plan(options: RunOptions, warnings: &mut Vec<Diagnostic>) -> Result<Plan> {
    let mut sources = Sources::open(options)?;
    read_sources(&mut sources, None)?;
    Plan::new(sources.shown(None, warnings)?, PageOrigin::Postil, None, warnings)
}

/// Reads the pages that threads are compared with. With `over`, they are that folder's HTML files.
pub(crate) fn read_pages_to_compare(
    sources: &mut Sources,
    over: Option<&Path>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    match over {
        Some(folder) => Documents::read(folder, Output::written_earlier, sources).map(drop),
        None => sources.read_readable_pages(warnings),
    }
}

/// Reads pages, data and comments. With `over`, the pages are the HTML files in that folder.
fn read_sources(sources: &mut Sources, over: Option<&Path>) -> Result<Option<Arc<Documents>>> {
    let documents = match over {
        Some(folder) => {
            let documents = Documents::read(folder, Output::written_earlier, sources)?;
            sources.read_comments("");
            Some(Arc::new(documents))
        }
        None => {
            sources.read_pages_and_comments()?;
            None
        }
    };
    sources.read_data()?;
    Ok(documents)
}

impl Build {
    /// Reads the site that `options` name. `over` is a folder that another generator built.
    pub(crate) fn load(
        options: RunOptions,
        over: Option<&Path>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        Self::read(&mut Sources::open(options)?, over, warnings)
    }

    /// Reads all of a site into `sources`, of which only the settings are known so far.
    pub(crate) fn read(
        sources: &mut Sources,
        over: Option<&Path>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let theme = Arc::new(Theme::load(&sources.config)?);
        let documents = read_sources(sources, over)?;
        Self::new(sources, theme, documents, None, warnings)
    }

    /// Builds again after some of the `sources`, or the `theme`, were read anew.
    ///
    /// What a page shows of its own comments is worked out again only if either has changed.
    pub(crate) fn renewed(
        &self,
        sources: &Sources,
        theme: Arc<Theme>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        Self::new(sources, theme, self.documents.clone(), Some(self.plan()), warnings)
    }

    fn new(
        sources: &Sources,
        theme: Arc<Theme>,
        documents: Option<Arc<Documents>>,
        earlier: Option<&Plan>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        warnings.extend_from_slice(&theme.warnings);
        let origin = match documents {
            Some(_) => PageOrigin::OtherGenerator,
            None => PageOrigin::Postil,
        };

        let site = sources.shown(earlier.map(|plan| &plan.site), warnings)?;
        let plan = Plan::new(site, origin, earlier, warnings)?;
        let renderer = Renderer::new(plan, theme)?;
        let jobs = jobs::list(&renderer, documents.as_deref(), warnings)?;

        let build = Self { renderer, documents, jobs };
        if build.renderer.calls_search() {
            build.prepare_indexes(warnings)?;
        }
        Ok(build)
    }

    pub(crate) fn plan(&self) -> &Plan {
        self.renderer.plan()
    }

    pub(crate) fn site(&self) -> &Site {
        self.renderer.site()
    }

    pub(crate) fn config(&self) -> &Config {
        self.renderer.config()
    }

    /// Whether the output has this file, apart from those of the search indexes.
    pub(crate) fn has(&self, path: &str) -> bool {
        self.jobs.contains_key(path)
    }

    /// Makes one file, apart from those of the search indexes.
    pub(crate) fn file(&self, path: &str) -> Option<Result<Cow<'_, [u8]>>> {
        self.jobs.get(path).map(|job| self.make(job))
    }

    /// Makes the search indexes and the files that are wanted, and gathers the last warnings.
    pub(crate) fn make_all(
        &self,
        is_wanted: impl Fn(&str, Option<PageIndex>) -> bool + Sync,
        sink: Sink<'_>,
        progress: &dyn Progress,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        progress.begin("Building", self.jobs.len() as u64);
        let counting_sink = |path: &str, bytes: &[u8]| {
            sink(path, bytes)?;
            progress.advance(1);
            Ok(())
        };

        // Pages fill the gaps that the serial steps of indexing leave.
        let (indexes, files) = rayon::join(
            || self.write_indexes(sink, warnings),
            || self.write_files(&is_wanted, &counting_sink),
        );
        files?;
        indexes?;

        warnings.extend(self.renderer.warnings());
        Ok(())
    }

    /// Does the same with the indexes last, since a `sink` cannot stop those at once.
    pub(crate) fn make_files_then_indexes(
        &self,
        is_wanted: impl Fn(&str, Option<PageIndex>) -> bool + Sync,
        sink: Sink<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        self.write_files(is_wanted, sink)?;
        self.write_indexes(sink, warnings)?;
        warnings.extend(self.renderer.warnings());
        Ok(())
    }

    /// Makes the files that are wanted, by path and page, apart from the search indexes.
    ///
    /// Of several faults the same one is reported on every run.
    pub(crate) fn write_files(
        &self,
        is_wanted: impl Fn(&str, Option<PageIndex>) -> bool + Sync,
        sink: Sink<'_>,
    ) -> Result<()> {
        let wanted: Vec<_> =
            self.jobs.iter().filter(|(path, job)| is_wanted(path, self.page_of(job))).collect();
        let share = wanted.len() / (rayon::current_num_threads() * BATCHES_A_THREAD);
        let batches = wanted.par_chunks(share.clamp(1, MAX_BATCH_FILES)).with_max_len(1);
        let fault = batches.find_map_first(|batch| self.write_batch(batch, sink).err());
        fault.map_or(Ok(()), Err)
    }

    /// Makes some files, and only then hands them over.
    ///
    /// Done by turns, making and writing would push each other's code out of the processor's cache.
    fn write_batch(&self, batch: &[(&String, &Job)], sink: Sink<'_>) -> Result<()> {
        let mut waiting = Vec::with_capacity(batch.len());
        for (number, (path, job)) in (1..).zip(batch) {
            let made = self.make(job);
            let can_wait = made.as_ref().is_ok_and(|bytes| bytes.len() <= MAX_BATCHED_BYTES);
            waiting.push((path, made));

            if !can_wait || number == batch.len() {
                for (path, made) in waiting.drain(..) {
                    sink(path, &made?)?;
                }
            }
        }
        Ok(())
    }

    /// The site's own page that a job renders, if it renders one.
    fn page_of(&self, job: &Job) -> Option<PageIndex> {
        match job {
            Job::Page { view, .. } => self.plan().view(*view).index,
            _ => None,
        }
    }

    fn make(&self, job: &Job) -> Result<Cow<'_, [u8]>> {
        let renderer = &self.renderer;
        let plan = self.plan();
        let bytes = match job {
            Job::Page { view, numbers } => match &self.documents {
                Some(documents) => return documents.fill(renderer, plan.view(*view), numbers),
                None => renderer.page(plan.view(*view), numbers)?,
            },
            Job::Copy(asset) => return asset.bytes(),
            Job::Anchors(view) => renderer.anchors(plan.view(*view)),
            Job::Redirect(view) => renderer.redirect(plan.view(*view))?,
            Job::PageFeed => renderer.page_feed()?,
            Job::CommentFeed => renderer.comment_feed()?,
            Job::Sitemap(sitemap) => renderer.sitemap(*sitemap)?,
            Job::Thanks => Documents::mark_as_added(renderer.thanks()?),
            Job::Strings => renderer.strings_script(),
            Job::SearchScript => search::script().into_bytes(),
        };
        Ok(Cow::Owned(bytes))
    }
}
