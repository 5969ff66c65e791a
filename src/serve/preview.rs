//! The last good site, and bringing it up to date with what changed on disk.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use tokio::sync::watch;

use super::changes::{Changes, source_folders};
use super::news::{News, Reporter, Said};
use super::snapshot::Snapshot;
use crate::config::Form;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::Folder;
use crate::intake::{Access, LockedStore, with_locked_store};
use crate::locked;
use crate::model::{Comment, PageIndex};
use crate::pipeline::Build;
use crate::readers::Pieced;
use crate::render::Theme;
use crate::site::{RunOptions, Sources};

pub(super) struct Preview {
    /// Proves that a request comes from a page of this run.
    pub token: String,
    pub state: watch::Sender<State>,
    pub root: Folder,
    pub reporter: Reporter,
    run_options: RunOptions,
    over: Option<PathBuf>,
    /// `None` after a fault, so that all is read again.
    sources: Mutex<Option<Sources>>,
    /// A next version is being made.
    is_updating: AtomicBool,
    warnings: Said,
}

/// What the browser is shown.
#[derive(Clone, Default)]
pub(super) struct State {
    /// Counts the changes, so that a page knows when to reload.
    pub version: u64,
    /// The last site that could be built.
    pub snapshot: Option<Arc<Snapshot>>,
    /// Why the sources on disk do not build.
    pub fault: Option<Diagnostic>,
}

impl Preview {
    pub(super) fn new(
        run_options: RunOptions,
        over: Option<PathBuf>,
        reporter: Reporter,
    ) -> Result<Self> {
        let mut secret = [0; 16];
        getrandom::fill(&mut secret)
            .map_err(|error| Diagnostic::new(format!("cannot make a token: {error}")))?;
        let token = format!("{:032x}", u128::from_le_bytes(secret));
        Ok(Self {
            state: watch::Sender::default(),
            root: Folder::root(&run_options.root)?,
            reporter,
            run_options: RunOptions { form: Some(Form::Preview(token.clone())), ..run_options },
            over: match over {
                Some(folder) => Some(Folder::root(&folder)?.path),
                None => None,
            },
            sources: Mutex::default(),
            is_updating: AtomicBool::new(false),
            warnings: Said::default(),
            token,
        })
    }

    pub(super) fn snapshot(&self) -> Option<Arc<Snapshot>> {
        self.state.borrow().snapshot.clone()
    }

    /// Whether a `version` of the site has given way to another, or is about to.
    pub(super) fn is_outdated(&self, version: u64) -> bool {
        self.is_updating.load(Ordering::SeqCst) || self.state.borrow().version != version
    }

    /// The folders whose files matter, whether or not they exist.
    pub(super) fn folders(&self) -> Vec<PathBuf> {
        let mut folders = source_folders(&self.root);
        folders.extend(self.over.clone());
        folders
    }

    /// Brings the site up to date with the `changed` paths, or with `None` with everything.
    pub(super) fn update(&self, changed: Option<&BTreeSet<PathBuf>>) {
        let start = Instant::now();
        let mut sources = locked(&self.sources);
        let changes = match (&*sources, changed) {
            (Some(known), Some(paths)) => Changes::of(paths, &known.config, self.over.as_deref()),
            _ => Changes::all(),
        };
        if changes == Changes::default() {
            return;
        }

        self.is_updating.store(true, Ordering::SeqCst);
        let mut warnings = Vec::new();
        let rebuilt = self.rebuild(sources.take(), &changes, &mut warnings);
        let mut state = self.state.borrow().clone();
        let is_first = state.version == 0;
        state.version += 1;
        state.fault = None;
        match rebuilt {
            Ok((read, build)) => {
                *sources = Some(read);
                state.snapshot = Some(Arc::new(Snapshot::new(build)));
            }
            Err(fault) => state.fault = Some(fault),
        }

        let outdated = self.state.send_replace(state.clone());
        self.is_updating.store(false, Ordering::SeqCst);
        self.reporter.tell(News::Faults(&self.warnings.keep_new(warnings)));
        match &state.fault {
            Some(fault) => self.reporter.tell_fault(fault),
            None => self.reporter.tell(News::Built { time: start.elapsed(), is_first }),
        }
        // Freeing a large site takes a while, for which no form should wait.
        rayon::spawn(move || drop(outdated));
    }

    /// The comments, if they were last settled part by part.
    pub(super) fn pieced_comments(&self) -> Option<Pieced> {
        locked(&self.sources).as_ref()?.pieced_comments()
    }

    /// Shows a fault that was found later in one `version` of the site, unless that is outdated.
    pub(super) fn show_fault(&self, version: u64, fault: Diagnostic) {
        let _no_update_meanwhile = locked(&self.sources);
        if self.state.borrow().version == version {
            self.reporter.tell_fault(&fault);
            self.state.send_modify(|state| {
                state.version += 1;
                state.fault = Some(fault);
            });
        }
    }

    fn rebuild(
        &self,
        sources: Option<Sources>,
        changes: &Changes,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(Sources, Build)> {
        let (sources, build) = match (sources, self.snapshot()) {
            (Some(mut sources), Some(last)) if !changes.everything => {
                let build = read_changes(&mut sources, &last.build, changes, warnings)?;
                (sources, build)
            }
            _ => {
                let mut sources = Sources::open(self.run_options.clone())?;
                let build = Build::read(&mut sources, self.over.as_deref(), warnings)?;
                (sources, build)
            }
        };
        try_pages(&build, changes)?;
        Ok((sources, build))
    }

    /// Changes the store, and has the change in the site before it returns.
    ///
    /// `work` gives the comment that it added, if that is all it did.
    pub(super) fn write(
        &self,
        access: Access,
        work: impl FnOnce(&mut LockedStore<'_>) -> Result<Option<Comment>>,
    ) -> Result<Option<Comment>> {
        let mut slot = locked(&self.sources);
        let Some(sources) = slot.as_mut() else {
            return Err(Diagnostic::new("the site has an error; mend it first"));
        };
        let folder = sources.config.comments.folder.clone();
        let mut warnings = Vec::new();
        let result = with_locked_store(sources, access, &mut warnings, work);
        drop(slot);

        self.reporter.tell(News::Faults(&warnings));
        let added = result?;
        let changed = match &added {
            Some(comment) => folder.path.join(folder.file(comment.file())),
            None => folder.path,
        };
        self.update(Some(&[changed].into()));
        Ok(added)
    }
}

/// Reads again only what has changed since the `last` build, and builds from that.
fn read_changes(
    sources: &mut Sources,
    last: &Build,
    changes: &Changes,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Build> {
    let theme = if changes.theme {
        Arc::new(Theme::load(&sources.config)?)
    } else {
        Arc::clone(last.renderer.theme())
    };
    if changes.data {
        sources.read_data()?;
    }
    if !changes.content.is_empty() {
        sources.read_changed_pages(&changes.content)?;
    }
    for start in &changes.comments {
        sources.read_comments(start);
    }
    last.renewed(sources, theme, warnings)
}

/// Makes the pages that a change may have broken, so that a fault spares the last good site.
fn try_pages(build: &Build, changes: &Changes) -> Result<()> {
    if !changes.reach_all_pages() && changes.content.is_empty() {
        return Ok(());
    }
    let pages = &build.site().threads.pages;
    let is_reached = |page: Option<PageIndex>| {
        changes.reach_all_pages() || page.is_some_and(|page| changes.has_page(&pages[page].path))
    };
    build.write_files(|path, page| path.ends_with(".html") && is_reached(page), &|_, _| Ok(()))
}
