//! A site's files as they were last read. The preview reads again only those that changed.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use foldhash::HashMap;
use indexmap::IndexMap;
use rayon::prelude::*;

use super::{Site, data, fill_in_user, is_page_file, page};
use crate::config::{Config, Form, Inject};
use crate::diagnostic::{Diagnostic, Result};
use crate::files::{Folder, Listing};
use crate::formats::SettingError;
use crate::hooks::{Event, EventKind, Hooks, load_script};
use crate::model::date::Clock;
use crate::model::url::BaseUrl;
use crate::model::{Comment, Map, Page, Pages, Threads, url};
use crate::store::{CommentFile, position_warnings, read_comments, read_submission, size_warning};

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
    pub hooks: Hooks,
}

pub(crate) struct Sources {
    pub options: RunOptions,
    pub config: Arc<Config>,
    pub hooks: Arc<Hooks>,
    pub pages: Arc<Pages>,
    attachments: Arc<Vec<String>>,
    data: Arc<Map>,
    comments: BTreeMap<String, CommentFile>,
    forms: IndexMap<String, Vec<Arc<Comment>>>,
    /// By the part that they came from, so that reading a part again replaces them.
    warnings: BTreeMap<Part, Vec<Diagnostic>>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Settings,
    Pages,
    Data,
    Comments,
}

impl Sources {
    /// Reads the settings and the scripts, and nothing else yet.
    pub(crate) fn open(options: RunOptions) -> Result<Self> {
        let mut warnings = Vec::new();
        let mut config = Config::load(&Folder::root(&options.root)?, &mut warnings)?;
        config.base = options.base_url.clone().unwrap_or(config.base);
        config.comments.form = options.form.clone().or(config.comments.form);
        config.inject = options.inject.clone().over(config.inject);
        let mut hooks = options.hooks.clone();
        let scripts = config.root.join("hooks");
        for file in scripts
            .list("", Listing::Visible, &mut warnings)
            .iter()
            .filter(|file| file.ends_with(".rhai"))
        {
            load_script(
                &mut hooks,
                scripts.name(file),
                scripts.read_text(file, &mut warnings)?,
                config.comments.field_names.clone(),
            )?;
        }
        for (event, command) in &config.commands {
            let located =
                |fault| config.locate(SettingError::from(fault).under(event).under("commands"));
            hooks.on(event, command.clone()).map_err(located)?;
        }
        Ok(Self {
            options,
            config: Arc::new(config),
            hooks: Arc::new(hooks),
            pages: Arc::default(),
            attachments: Arc::default(),
            data: Arc::default(),
            comments: BTreeMap::new(),
            forms: IndexMap::new(),
            warnings: BTreeMap::from([(Part::Settings, warnings)]),
        })
    }

    pub(crate) fn clock(&self) -> Result<Clock> {
        let system = std::time::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_secs() as i64);
        let clock = Clock { now: system, zone: self.config.zone };
        let now = self.options.now.as_ref().map(|text| {
            clock.parse(text).map_err(|cause| Diagnostic::new(format!("--now: {cause}")))
        });
        Ok(Clock { now: now.transpose()?.unwrap_or(system), ..clock })
    }

    /// Lists the content folder, and reads the pages that are new or that `has_changed`.
    pub(crate) fn read_pages(&mut self, has_changed: impl Fn(&str) -> bool + Sync) -> Result<()> {
        self.read_pages_or(has_changed, Diagnostic::all)
    }

    /// Reads the pages for a command that can do without a broken one, which becomes a warning.
    pub(crate) fn read_readable_pages(&mut self, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        self.read_pages_or(
            |_| true,
            |faults| {
                warnings.extend(faults.into_iter().map(Diagnostic::into_warning));
                Ok(())
            },
        )
    }

    /// Reads the pages, unless `judge` makes an error of the faults of the broken ones.
    fn read_pages_or(
        &mut self,
        has_changed: impl Fn(&str) -> bool + Sync,
        judge: impl FnOnce(Vec<Diagnostic>) -> Result<()>,
    ) -> Result<()> {
        let (config, mut warnings) = (&*self.config, Vec::new());
        let mut files = config.content.list("", Listing::NotIgnored, &mut warnings);
        // With `content_dir = "."`, or comments kept among the content, other parts of the site lie in it.
        let others = [
            "public",
            "themes",
            "templates",
            "static",
            "data",
            "hooks",
            "node_modules",
            "postil.toml",
        ]
        .map(|name| config.root.join(name));
        let others = others
            .iter()
            .chain([&config.comments.folder, &config.forms])
            .filter_map(|other| config.content.relative(&other.path));
        for other in others.filter(|other| !other.is_empty()) {
            files.retain(|file| {
                !file
                    .strip_prefix(&other)
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
            });
        }
        let (paths, attachments): (Vec<String>, Vec<String>) =
            files.into_iter().partition(|file| is_page_file(file));
        let (foreign, attachments): (Vec<String>, Vec<String>) =
            attachments.into_iter().partition(|file| page::is_foreign_page(&config.content, file));
        warnings.extend(foreign.iter().map(|file| {
            Diagnostic::warning(
                "this file has front matter but is no Markdown page, so it is left out",
            )
            .in_file(config.content.name(file))
            .with_hint("name it .md to build it, or move it to static/ to copy it")
        }));

        let known: HashMap<&str, &Arc<Page>> =
            self.pages.iter().map(|page| (page.path.as_str(), page)).collect();
        let read = |path: &String| {
            let mut warnings = Vec::new();
            let page = match known.get(path.as_str()).filter(|_| !has_changed(path)) {
                Some(page) => Ok(Arc::clone(page)),
                None => config
                    .content
                    .read_text(path, &mut warnings)
                    .and_then(|text| page::read(config, path, text))
                    .map(Arc::new),
            };
            (page, warnings)
        };
        let (mut pages, mut errors) = (Vec::with_capacity(paths.len()), Vec::new());
        for (page, more) in paths.par_iter().map(read).collect::<Vec<_>>() {
            pages.extend(page.map_err(|error| errors.push(error)).ok());
            warnings.extend(more);
        }
        judge(errors)?;
        self.attachments = Arc::new(attachments);
        self.set_pages(pages, warnings);
        Ok(())
    }

    /// For pages that do not come from the content folder.
    pub(crate) fn set_pages(&mut self, pages: Vec<Arc<Page>>, warnings: Vec<Diagnostic>) {
        self.pages = Arc::new(Pages::new(pages, self.config.base.clone()));
        self.warnings.insert(Part::Pages, warnings);
    }

    /// Reads `data/` and the form submissions.
    pub(crate) fn read_data(&mut self) -> Result<()> {
        let (config, mut warnings) = (&*self.config, Vec::new());
        self.data = Arc::new(data::load(config, &mut warnings)?);
        let folders = config
            .forms
            .path
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| entry.path().is_dir());
        self.forms = folders
            .filter_map(|entry| Some((entry.file_name().into_string().ok()?, Vec::new())))
            .collect();
        self.forms.sort_keys();
        let files = config.forms.list("", Listing::Visible, &mut warnings);
        let read: Vec<_> = files
            .par_iter()
            .map(|file| read_submission(&config.forms, file, &config.comments.field_names))
            .collect();
        for (file, found) in files.iter().zip(read) {
            let form = file.split_once('/').map_or(url::split_extension(file).0, |(form, _)| form);
            self.forms.entry(form.to_owned()).or_default().extend(found.comments);
            warnings.extend(found.warnings);
        }
        self.warnings.insert(Part::Data, warnings);
        Ok(())
    }

    /// Reads the comment files at and below `start`, forgetting those that are gone.
    pub(crate) fn read_comments(&mut self, start: &str) {
        let settings = &self.config.comments;
        let is_below = |file: &str| {
            start.is_empty()
                || file
                    .strip_prefix(start)
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let old = self
            .comments
            .range(start.to_owned()..)
            .map(|(file, _)| file)
            .take_while(|file| file.starts_with(start));
        for file in old.filter(|file| is_below(file)).cloned().collect::<Vec<_>>() {
            self.comments.remove(&file);
        }
        let warnings = self.warnings.entry(Part::Comments).or_default();
        warnings.retain(|warning| {
            !warning.file().is_some_and(|name| is_below(settings.folder.file(name)))
        });
        let read = |file: String| {
            let found = read_comments(&settings.folder, &file, &settings.field_names);
            (file, found)
        };
        let read: Vec<_> = settings
            .folder
            .list(start, Listing::Visible, warnings)
            .into_par_iter()
            .map(read)
            .collect();
        if self.comments.is_empty() {
            self.comments = read.into_iter().collect()
        } else {
            self.comments.extend(read)
        }
    }

    /// What was wrong with the files.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        self.warnings
            .values()
            .flatten()
            .chain(self.comments.values().flat_map(|file| &file.warnings))
    }

    /// The site with its comments as they are stored, for moderation and export.
    pub(crate) fn stored(&self, warnings: &mut Vec<Diagnostic>) -> Result<Site> {
        self.site(self.comments.values().flat_map(|file| &file.comments), warnings)
    }

    /// The site with its comments as they are shown: with their users' names, and after `comments.collecting`.
    pub(crate) fn shown(&self, warnings: &mut Vec<Diagnostic>) -> Result<Site> {
        let users = self.data.get("users");
        let is_collected = self.hooks.listens_to(EventKind::Collecting);
        let comments = self
            .comments
            .values()
            .flat_map(|file| &file.comments)
            .filter(|comment| size_warning(comment).is_none());
        if users.is_none() && !is_collected {
            return self.site(comments, warnings);
        }
        let show = |comment: &Arc<Comment>| {
            let mut comment = Arc::clone(comment);
            if let Some(user) = comment.user.as_ref().and_then(|id| users?.get(id)) {
                fill_in_user(Arc::make_mut(&mut comment), user);
            }
            if is_collected {
                self.hooks.fire(Event::Collecting(Arc::make_mut(&mut comment)))?;
            }
            Ok(comment)
        };
        let comments: Vec<_> = comments.map(show).collect::<Result<_>>()?;
        self.site(comments.iter(), warnings)
    }

    fn site<'a>(
        &self,
        comments: impl Iterator<Item = &'a Arc<Comment>>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Site> {
        warnings.extend(self.warnings().cloned());
        warnings.extend(position_warnings(&self.config.comments.folder, self.comments.iter()));
        Ok(Site {
            config: Arc::clone(&self.config),
            hooks: Arc::clone(&self.hooks),
            threads: Threads::new(Arc::clone(&self.pages), comments, &self.forms, warnings),
            data: Arc::clone(&self.data),
            attachments: Arc::clone(&self.attachments),
            clock: self.clock()?,
            with_drafts: self.options.with_drafts,
        })
    }
}
