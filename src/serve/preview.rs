//! The last good site, and bringing it up to date with what changed on disk.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use foldhash::HashMap;
use tokio::sync::watch;

use crate::config::{self, Form};
use crate::diagnostic::{Diagnostic, Result};
use crate::files::{Folder, Listing};
use crate::intake::{Access, LockedStore, with_locked_store};
use crate::locked;
use crate::model::{Comment, PageIndex};
use crate::pipeline::Build;
use crate::render::Theme;
use crate::site::{RunOptions, Sources};

/// What the preview has to tell the terminal.
pub(crate) enum News<'a> {
    /// The site's address, and that of the moderation page.
    Listening(&'a str, &'a str),
    Built {
        time: Duration,
        is_first: bool,
    },
    SettingError(&'a Diagnostic),
}

pub(super) struct Snapshot {
    pub build: Build,
    /// The files of the search indexes, made at the first search.
    index_files: OnceLock<Result<HashMap<String, Vec<u8>>>>,
}

#[derive(Clone, Default)]
pub(super) struct State {
    pub version: u64,
    pub snapshot: Option<Arc<Snapshot>>,
    /// Why the sources on disk do not build.
    pub fault: Option<Diagnostic>,
}

pub(super) struct Preview {
    /// Proves that a request comes from a page of this run.
    pub token: String,
    pub state: watch::Sender<State>,
    pub root: Folder,
    run_options: RunOptions,
    over: Option<PathBuf>,
    report: Box<dyn Fn(News<'_>) + Send + Sync>,
    /// `None` after a fault, so that all is read again.
    sources: Mutex<Option<Sources>>,
    reported: Mutex<Vec<Diagnostic>>,
}

/// What a set of changed paths touches.
#[derive(Default)]
struct Touched {
    everything: bool,
    theme: bool,
    data: bool,
    /// Paths below the content and the comments folder.
    content: BTreeSet<String>,
    comments: BTreeSet<String>,
}

impl Snapshot {
    pub(super) fn file(&self, path: &str) -> Option<Result<Vec<u8>>> {
        let make_indexes = || {
            let files = Mutex::new(HashMap::default());
            self.build.write_indexes(
                &|path, bytes| {
                    locked(&files).insert(path.to_owned(), bytes.to_vec());
                    Ok(())
                },
                &mut Vec::new(),
            )?;
            Ok(std::mem::take(&mut *locked(&files)))
        };
        match self.build.file(path) {
            Some(file) => Some(file.map(Into::into)),
            None if path.starts_with("search/") && path.ends_with(".json") => self
                .index_files
                .get_or_init(make_indexes)
                .as_ref()
                .map(|files| files.get(path).cloned())
                .map_err(Clone::clone)
                .transpose(),
            None => None,
        }
    }
}

impl Preview {
    pub(super) fn new(
        run_options: RunOptions,
        over: Option<PathBuf>,
        report: Box<dyn Fn(News<'_>) + Send + Sync>,
    ) -> Result<Self> {
        let mut secret = [0; 16];
        getrandom::fill(&mut secret)
            .map_err(|error| Diagnostic::new(format!("cannot make a token: {error}")))?;
        Ok(Self {
            token: format!("{:032x}", u128::from_le_bytes(secret)),
            state: watch::Sender::default(),
            root: Folder::root(&run_options.root)?,
            over: over.map(|over| Folder::root(&over).map(|folder| folder.path)).transpose()?,
            run_options,
            report,
            sources: Mutex::default(),
            reported: Mutex::default(),
        })
    }

    pub(super) fn announce(&self, port: u16) {
        let base = self
            .state
            .borrow()
            .snapshot
            .as_ref()
            .map(|snapshot| snapshot.build.plan().site.config.base.link("/"));
        let origin = format!("http://127.0.0.1:{port}");
        (self.report)(News::Listening(
            &format!("{origin}{}", base.as_deref().unwrap_or("/")),
            &format!("{origin}{}", super::moderate::PATH),
        ));
    }

    pub(super) fn tell(&self, fault: &Diagnostic) {
        (self.report)(News::SettingError(fault));
    }

    /// The folders whose files matter, whether or not they exist.
    pub(super) fn folders(&self) -> Vec<PathBuf> {
        let usual = ["templates", "static", "themes", "data", "hooks"]
            .map(|name| self.root.path.join(name));
        let configured = match config::Config::load(&self.root, &mut Vec::new()) {
            Ok(config) => [config.content.path, config.comments.folder.path, config.forms.path],
            Err(_) => ["content", "comments", "forms"].map(|name| self.root.path.join(name)),
        };
        usual.into_iter().chain(configured).chain(self.over.clone()).collect()
    }

    fn touched(&self, sources: &Sources, paths: &BTreeSet<PathBuf>) -> Touched {
        let config = &sources.config;
        let mut touched = Touched::default();
        for path in paths {
            // A folder's own parent may have been renamed.
            let under = |folder: &Folder| {
                folder.relative(path).or_else(|| folder.path.starts_with(path).then(String::new))
            };
            let is_under = |name: &str| under(&self.root.join(name)).is_some();
            let is_listed =
                |below: &String| below.split('/').all(|name| Listing::Visible.holds(name));
            // Which of the usual folders exists decides where comments and forms are read.
            let is_new_folder = [
                "comments",
                "_data",
                "data",
                "data/comments",
                "_data/comments",
                "storage",
                "storage/forms",
            ]
            .iter()
            .any(|name| *path == self.root.path.join(name));
            let is_over = self
                .over
                .as_ref()
                .is_some_and(|over| path.starts_with(over) || over.starts_with(path));
            let is_setting = *path == self.root.path.join(config::FILE)
                || path.ends_with(".gitignore")
                || is_under("hooks");
            if is_setting || is_over || is_new_folder && *path != config.comments.folder.path {
                touched.everything = true;
            } else if let Some(below) = under(&config.comments.folder) {
                touched.comments.extend(Some(below).filter(is_listed));
            } else if is_under("data") || under(&config.forms).is_some() {
                touched.data = true;
            } else if ["templates", "static", "themes"].into_iter().any(is_under) {
                touched.theme = true;
            } else if self.over.is_none() {
                touched.content.extend(under(&config.content).filter(is_listed));
            }
        }
        touched
    }

    /// Brings the site up to date with the `changed` paths, or with `None` with everything.
    pub(super) fn update(&self, changed: Option<&BTreeSet<PathBuf>>) {
        let start = Instant::now();
        let mut slot = locked(&self.sources);
        let touched = match slot.as_ref().zip(changed) {
            Some((sources, paths)) => self.touched(sources, paths),
            None => Touched { everything: true, ..Touched::default() },
        };
        if !(touched.everything || touched.theme || touched.data)
            && touched.content.is_empty()
            && touched.comments.is_empty()
        {
            return;
        }
        let mut warnings = Vec::new();
        let built = self.rebuild(slot.take(), &touched, &mut warnings).map(|(sources, build)| {
            *slot = Some(sources);
            Arc::new(Snapshot { build, index_files: OnceLock::new() })
        });
        let mut state = self.state.borrow().clone();
        state.version += 1;
        state.fault = built.map(|snapshot| state.snapshot = Some(snapshot)).err();
        let outdated = self.state.send_replace(state.clone());

        let mut reported = locked(&self.reported);
        let seen: foldhash::HashSet<String> = reported.iter().map(ToString::to_string).collect();
        warnings
            .iter()
            .filter(|warning| !seen.contains(&warning.to_string()))
            .for_each(|warning| self.tell(warning));
        *reported = warnings;
        (self.report)(state.fault.as_ref().map_or(
            News::Built { time: start.elapsed(), is_first: outdated.version == 0 },
            News::SettingError,
        ));
    }

    fn rebuild(
        &self,
        sources: Option<Sources>,
        touched: &Touched,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(Sources, Build)> {
        let is_changed =
            |path: &str| touched.content.iter().any(|changed| Path::new(path).starts_with(changed));
        let last = self.state.borrow().snapshot.clone();
        let (sources, build) = match (sources, last) {
            (Some(mut sources), Some(last)) if !touched.everything => {
                let theme = if touched.theme {
                    Arc::new(Theme::load(&sources.config)?)
                } else {
                    Arc::clone(last.build.renderer.theme())
                };
                if touched.data {
                    sources.read_data()?;
                }
                if !touched.content.is_empty() {
                    sources.read_pages(is_changed)?;
                }
                for below in &touched.comments {
                    sources.read_comments(below);
                }
                let build = last.build.renewed(&sources, theme, warnings)?;
                (sources, build)
            }
            _ => {
                let form = Some(Form::Preview(self.token.clone()));
                let mut sources = Sources::open(RunOptions { form, ..self.run_options.clone() })?;
                let build = Build::read(&mut sources, self.over.as_deref(), warnings)?;
                (sources, build)
            }
        };
        // Pages that the change may have broken are made once now, so that a fault shows at once and spares the last good site.
        let affects_all = touched.everything || touched.theme || touched.data;
        if affects_all || !touched.content.is_empty() {
            let is_affected = |page: Option<PageIndex>| {
                affects_all || page.is_some_and(|page| is_changed(&sources.pages[page].path))
            };
            build.write_files(
                |path, page| path.ends_with(".html") && is_affected(page),
                &|_, _| Ok(()),
            )?;
        }
        Ok((sources, build))
    }

    /// Changes the store, and has the change in the site before it returns. `work` gives the comment that it added,
    /// if that is all it did.
    pub(super) fn write(
        &self,
        access: Access,
        work: impl FnOnce(&mut LockedStore<'_>) -> Result<Option<Comment>>,
    ) -> Result<Option<Comment>> {
        let mut warnings = Vec::new();
        let (result, folder) = {
            let mut slot = locked(&self.sources);
            let sources = slot
                .as_mut()
                .ok_or_else(|| Diagnostic::new("the site has an error; mend it first"))?;
            (
                with_locked_store(sources, access, &mut warnings, work),
                sources.config.comments.folder.clone(),
            )
        };
        warnings.iter().for_each(|warning| self.tell(warning));
        let changed = |added: &Option<Comment>| {
            added.iter().fold(folder.path.clone(), |path, new| path.join(folder.file(new.file())))
        };
        result.inspect(|added| self.update(Some(&[changed(added)].into())))
    }
}
