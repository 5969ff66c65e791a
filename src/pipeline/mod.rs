//! The one pipeline: sources, plan, files. `build`, `inject`, `serve` and `check` differ only in where files go.

mod jobs;
mod output;
mod run;

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use jobs::{Job, Jobs};
pub(crate) use output::Output;
use rayon::prelude::*;
pub use run::Summary;
pub(crate) use run::{Run, Target};

use crate::config::{Driver, Form, IndexConfig};
use crate::diagnostic::{Diagnostic, Result};
use crate::indexing;
use crate::inject::Documents;
use crate::model::PageIndex;
use crate::plan::{PageOrigin, Plan};
use crate::render::{Detail, Renderer, Scene, Theme};
use crate::search::{self, Index};
use crate::site::{RunOptions, Sources};

/// Takes each file: its path in the output and its bytes. It is called from many threads.
pub(crate) type Sink<'a> = &'a (dyn Fn(&str, &[u8]) -> Result<()> + Sync);

/// Everything that is read from disk.
pub(crate) struct Inputs {
    pub sources: Sources,
    pub theme: Arc<Theme>,
    /// Another generator's output, which stands in for the content folder.
    pub documents: Option<Arc<Documents>>,
    theme_warnings: Vec<Diagnostic>,
}

impl Inputs {
    /// `over` is the folder that another generator built.
    pub(crate) fn load(options: RunOptions, over: Option<&Path>) -> Result<Self> {
        let mut sources = Sources::open(options)?;
        let mut theme_warnings = Vec::new();
        let theme = Arc::new(Theme::load(&sources.config, &mut theme_warnings)?);
        let documents = over
            .map(|folder| Documents::read(folder, Output::written_earlier, &mut sources))
            .transpose()?
            .map(Arc::new);
        if documents.is_none() {
            sources.read_pages(|_| true)?;
        }
        sources.read_data()?;
        sources.read_comments("");
        Ok(Self { sources, theme, documents, theme_warnings })
    }

    pub(crate) fn reload_theme(&mut self) -> Result<()> {
        self.theme_warnings.clear();
        self.theme = Arc::new(Theme::load(&self.sources.config, &mut self.theme_warnings)?);
        Ok(())
    }

    /// The site with every variable of every comment.
    pub(crate) fn scene(&self, warnings: &mut Vec<Diagnostic>) -> Result<Scene> {
        self.scene_with(None, Detail::Whole, warnings)
    }

    /// `form` replaces the one of the settings.
    fn scene_with(
        &self,
        form: Option<Form>,
        detail: Detail,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Scene> {
        warnings.extend(self.theme_warnings.iter().cloned());
        let origin =
            if self.documents.is_some() { PageOrigin::OtherGenerator } else { PageOrigin::Postil };
        let plan = Plan::new(self.sources.shown(warnings)?, origin, warnings)?;
        Ok(Scene::new(
            plan,
            origin,
            form.or_else(|| self.sources.config.comments.form.clone()),
            detail,
        ))
    }
}

/// A site that is ready to give any of its files.
pub(crate) struct Build {
    pub renderer: Renderer,
    documents: Option<Arc<Documents>>,
    jobs: Jobs,
    /// What is worth saying but is no fault.
    pub notes: Vec<String>,
}

impl Build {
    pub(crate) fn new(
        inputs: &Inputs,
        form: Option<Form>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let renderer = Renderer::new(
            Arc::new(inputs.scene_with(form, inputs.theme.detail(), warnings)?),
            Arc::clone(&inputs.theme),
        )?;
        let jobs = jobs::plan(&renderer, inputs.documents.as_deref(), warnings)?;
        let plan = &renderer.scene.plan;
        let capped = plan.views.iter().filter(|view| view.instances.is_capped).map(|view| {
            let most = plan.site.config.max_page_combinations;
            format!("{} has more than {most} combinations of pages (max_page_combinations), so only each instance's own pages are written", view.page.url)
        });
        let build =
            Self { notes: capped.collect(), renderer, documents: inputs.documents.clone(), jobs };
        if inputs.theme.searches() {
            build.prepare_indexes(warnings)?;
        }
        Ok(build)
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.renderer.scene.plan
    }

    fn prepare_indexes(&self, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        let mut indexes = IndexMap::new();
        for config in &self.plan().site.config.search.indexes {
            if let Some(index) = self.local_index(config, warnings)? {
                index.prepare();
                indexes.insert(config.name.clone(), index);
            }
        }
        self.renderer.indexes.get_or_init(|| indexes);
        Ok(())
    }

    /// `None` for an index that Algolia hosts.
    pub(crate) fn local_index(
        &self,
        config: &IndexConfig,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Option<Index>> {
        let Driver::Local(settings) = &config.driver else { return Ok(None) };
        Ok(Some(Index::new(indexing::records(&self.renderer, config, warnings)?, settings.clone())))
    }

    /// How many files there are, apart from the search indexes.
    pub(crate) fn len(&self) -> usize {
        self.jobs.len()
    }

    pub(crate) fn has(&self, path: &str) -> bool {
        self.jobs.contains_key(path)
    }

    /// One file, apart from those of the search indexes.
    pub(crate) fn file(&self, path: &str) -> Option<Result<Cow<'_, [u8]>>> {
        self.jobs.get(path).map(|job| self.make(job))
    }

    fn make(&self, job: &Job) -> Result<Cow<'_, [u8]>> {
        let (renderer, views) = (&self.renderer, &self.plan().views);
        Ok(Cow::Owned(match (job, &self.documents) {
            (Job::Page(view, numbers), Some(documents)) => {
                return documents.fill(renderer, &views[*view], numbers);
            }
            (Job::Page(view, numbers), None) => renderer.page(&views[*view], numbers)?,
            (Job::Copy(asset), _) => return asset.bytes(),
            (Job::Anchors(view), _) => renderer.scene.anchors(&views[*view]),
            (Job::Redirect(view), _) => renderer.redirect(&views[*view])?,
            (Job::PageFeed, _) => renderer.page_feed()?,
            (Job::CommentFeed, _) => renderer.comment_feed()?,
            (Job::Sitemap { part, parts }, _) => renderer.sitemap(*part, *parts)?,
            (Job::SearchScript, _) => search::script().into_bytes(),
        }))
    }

    /// Makes the files that `is_wanted`, by path and page, apart from the search indexes. Of several faults
    /// the same one is reported on every run.
    pub(crate) fn write_files(
        &self,
        is_wanted: impl Fn(&str, Option<PageIndex>) -> bool + Sync,
        sink: Sink<'_>,
    ) -> Result<()> {
        let page_of = |job: &Job| {
            if let Job::Page(view, _) = job { self.plan().views[*view].index } else { None }
        };
        let jobs: Vec<_> =
            self.jobs.iter().filter(|(path, job)| is_wanted(path, page_of(job))).collect();
        let fault = jobs.par_iter().with_max_len(64).find_map_first(|(path, job)| {
            self.make(job).and_then(|bytes| sink(path, &bytes)).err()
        });
        fault.map_or(Ok(()), Err)
    }

    /// Writes one index's folder, and returns how many records it has here.
    pub(crate) fn write_index(
        &self,
        config: &IndexConfig,
        sink: Sink<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<usize> {
        let emit =
            |path: &str, bytes: &[u8]| sink(&format!("search/{}/{path}", config.name), bytes);
        let prepared = self.renderer.indexes.get().and_then(|indexes| indexes.get(&config.name));
        let made = if prepared.is_none() { self.local_index(config, warnings)? } else { None };
        if let Driver::Algolia(options) = &config.driver {
            match options.manifest(&config.name, &config.fields)? {
                Some(manifest) => emit("index.json", manifest.to_string().as_bytes())?,
                None => warnings.push(
                    Diagnostic::warning(format!(
                        "visitors cannot search the Algolia index `{}`",
                        config.name
                    ))
                    .with_hint("set ALGOLIA_APP_ID and ALGOLIA_SEARCH_KEY when you build"),
                ),
            }
        }
        prepared.or(made.as_ref()).map_or(Ok(0), |index| index.write(&emit).map(|()| index.len()))
    }

    pub(crate) fn write_indexes(
        &self,
        sink: Sink<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        self.plan()
            .site
            .config
            .search
            .indexes
            .iter()
            .try_for_each(|config| self.write_index(config, sink, warnings).map(drop))
    }

    /// Whether a file is the other generator's own, which postil may change but never removes.
    pub(crate) fn is_foreign(&self, path: &str) -> bool {
        self.documents.as_ref().is_some_and(|documents| documents.has(path))
    }

    /// Whether writing a file into the other generator's own folder could change it.
    pub(crate) fn changes(&self, path: &str, page: Option<PageIndex>) -> bool {
        self.documents.as_ref().is_none_or(|documents| {
            page.map_or(!documents.has(path), |page| documents.has_slots(page))
        })
    }
}
