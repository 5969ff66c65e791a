//! A site's files as they were last read. The preview reads again only those that changed.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::content::{Content, source_pages};
use super::forms::Forms;
use super::{Account, Site, data, forms, shown};
use crate::config::{Config, Form, Inject};
use crate::diagnostic::{Diagnostic, Result};
use crate::files::{Folder, Listing};
use crate::formats::SettingError;
use crate::hooks::{Hooks, load_script};
use crate::model::date::Clock;
use crate::model::url::{self, BaseUrl};
use crate::model::{Map, Page, Pages, Threads};
use crate::readers::{Gathered, Pieced, explain_threads, notes_on_threads};
use crate::store::StoredComments;

/// What the command line, or a program, says about a run.
#[derive(Clone, Default)]
pub(crate) struct RunOptions {
    pub root: PathBuf,
    /// As typed; the system's clock if `None`.
    pub now: Option<String>,
    pub base_url: Option<BaseUrl>,
    /// Replaces the comment form of the settings.
    pub form: Option<Form>,
    /// Replaces keys of `[inject]`.
    pub inject: Inject,
    pub with_drafts: bool,
    /// Whether to keep account of how each comment file is read.
    pub explains: bool,
    pub hooks: Hooks,
}

pub(crate) struct Sources {
    pub options: RunOptions,
    pub config: Arc<Config>,
    pub hooks: Arc<Hooks>,
    pub pages: Arc<Pages>,
    content: Content,
    attachments: Arc<Vec<String>>,
    data: Arc<Map>,
    comments: StoredComments,
    forms: Forms,
    /// By the part that they came from, so that reading a part again replaces them.
    warnings: BTreeMap<Part, Vec<Diagnostic>>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Settings,
    Pages,
    Data,
}

impl Sources {
    /// Reads the settings and the scripts, and nothing else yet.
    pub(crate) fn open(options: RunOptions) -> Result<Self> {
        let mut warnings = Vec::new();
        let mut config = Config::load(&Folder::root(&options.root)?, &mut warnings)?;
        config.base = options.base_url.clone().unwrap_or(config.base);
        config.comments.form = options.form.clone().or(config.comments.form);
        config.inject = options.inject.clone().over(config.inject);
        let hooks = with_hooks_of_site(options.hooks.clone(), &config, &mut warnings)?;

        Ok(Self {
            comments: StoredComments::new(&config.root, &config.comments, options.explains),
            options,
            config: Arc::new(config),
            hooks: Arc::new(hooks),
            pages: Arc::default(),
            content: Content::default(),
            attachments: Arc::default(),
            data: Arc::default(),
            forms: Forms::new(),
            warnings: BTreeMap::from([(Part::Settings, warnings)]),
        })
    }

    pub(crate) fn clock(&self) -> Result<Clock> {
        let now = std::time::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_secs() as i64);
        let mut clock = Clock { now, zone: self.config.zone };
        if let Some(text) = &self.options.now {
            clock.now =
                clock.parse(text).map_err(|cause| Diagnostic::new(format!("--now: {cause}")))?;
        }
        Ok(clock)
    }

    /// Lists the content folder, and reads the pages that are new or that `has_changed`.
    pub(crate) fn read_pages(&mut self, has_changed: impl Fn(&str) -> bool + Sync) -> Result<()> {
        self.content = self.content.read(&self.config, &self.config.content, has_changed);
        self.take_content()
    }

    /// Reads all pages and all comments, side by side, since one thread alone lists a folder.
    pub(crate) fn read_pages_and_comments(&mut self) -> Result<()> {
        let Self { config, content, comments, .. } = self;
        rayon::join(
            || *content = content.read(config, &config.content, |_| true),
            || comments.read("", &config.comments),
        );
        self.take_content()
    }

    /// Reads again the pages at and below `paths` of the content folder.
    pub(crate) fn read_changed_pages(&mut self, paths: &BTreeSet<String>) -> Result<()> {
        if self.content.read_edited(&self.config, paths) {
            return self.take_content();
        }
        self.read_pages(|page| paths.iter().any(|path| url::is_below(page, path)))
    }

    fn take_content(&mut self) -> Result<()> {
        Diagnostic::all(self.content.faults())?;
        self.set_pages(self.content.pages(), self.content.warnings(self.options.with_drafts));
        self.attachments = Arc::new(self.content.attachments.clone());
        Ok(())
    }

    /// Reads the pages for a command that only needs their names. A broken one becomes a warning,
    /// and another generator's will do.
    pub(crate) fn read_readable_pages(&mut self, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        let pages = if self.config.content.path.is_dir() {
            let content = self.content.read(&self.config, &self.config.content, |_| true);
            warnings.extend(content.faults().into_iter().map(Diagnostic::into_warning));
            content.pages()
        } else {
            source_pages(&self.config)
        };
        self.set_pages(pages, Vec::new());
        Ok(())
    }

    /// Takes pages that may come from elsewhere than the content folder.
    pub(crate) fn set_pages(&mut self, pages: Vec<Arc<Page>>, warnings: Vec<Diagnostic>) {
        self.pages = Arc::new(self.pages.renewed(pages, self.config.base.clone()));
        self.warnings.insert(Part::Pages, warnings);
    }

    /// Reads `data/` and the form submissions.
    pub(crate) fn read_data(&mut self) -> Result<()> {
        let mut warnings = Vec::new();
        self.data = Arc::new(data::load(&self.config, &mut warnings)?);
        self.forms = forms::load(&self.config, &mut warnings);
        self.warnings.insert(Part::Data, warnings);
        Ok(())
    }

    /// Reads the comment files at and below `start`, or with `""` all, and forgets those that are
    /// gone.
    pub(crate) fn read_comments(&mut self, start: &str) {
        self.comments.read(start, &self.config.comments);
    }

    /// The comments that were read, and the account of all else that lies with them.
    pub(crate) fn gather_comments(&self) -> Gathered {
        self.comments.gather(&self.pages, &self.config.comments)
    }

    /// The comments, if they were last settled part by part.
    pub(crate) fn pieced_comments(&self) -> Option<Pieced> {
        self.comments.pieced()
    }

    /// Makes the site with its comments as they are stored, for moderation and export.
    pub(crate) fn stored(&self, warnings: &mut Vec<Diagnostic>) -> Result<Site> {
        self.site(self.gather_comments(), None, warnings)
    }

    /// Makes the site with its comments as they are shown.
    ///
    /// It shares what it can with an `earlier` site.
    pub(crate) fn shown(
        &self,
        earlier: Option<&Site>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Site> {
        let mut gathered = self.gather_comments();
        let too_long = shown::prepare(&mut gathered, self.data.get("users"), &self.hooks)?;
        let mut site = self.site(gathered, earlier, warnings)?;
        site.account.too_long = too_long;
        Ok(site)
    }

    /// Makes the site that has the `gathered` comments.
    pub(crate) fn site(
        &self,
        gathered: Gathered,
        earlier: Option<&Site>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Site> {
        warnings.extend(self.warnings.values().flatten().cloned());
        warnings.extend(gathered.warnings);
        let pages = Arc::clone(&self.pages);
        let earlier = earlier.map(|site| &site.threads);
        let threads = Threads::new(pages, gathered.comments, &self.forms, earlier, warnings);

        let Gathered { unreadable, notes, explanation, .. } = gathered;
        let mut account = Account { unreadable, too_long: 0, notes, explanation };
        let placed = threads.placed.iter();
        account.notes.extend(notes_on_threads(
            placed.clone().map(|thread| (&*thread.first.thread, &thread.placement)),
        ));
        if self.options.explains {
            let sized =
                placed.map(|thread| (&*thread.first.thread, thread.size, &thread.placement));
            account.explanation.extend(explain_threads(&self.pages, sized));
        }

        Ok(Site {
            config: Arc::clone(&self.config),
            hooks: Arc::clone(&self.hooks),
            threads,
            account,
            data: Arc::clone(&self.data),
            attachments: Arc::clone(&self.attachments),
            clock: self.clock()?,
            with_drafts: self.options.with_drafts,
        })
    }
}

/// Adds the site's scripts and commands to a program's hooks.
fn with_hooks_of_site(
    mut hooks: Hooks,
    config: &Config,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Hooks> {
    let scripts = config.own.join("hooks");
    for file in scripts.list("", Listing::Visible, warnings) {
        if file.ends_with(".rhai") {
            let source = scripts.read_text(&file, warnings)?;
            load_script(
                &mut hooks,
                scripts.name(&file),
                source,
                config.comments.field_names.clone(),
            )?;
        }
    }
    for (event, command) in &config.commands {
        let located =
            |fault| config.locate(SettingError::from(fault).under(event).under("commands"));
        hooks.on(event, command.clone()).map_err(located)?;
    }
    Ok(hooks)
}
