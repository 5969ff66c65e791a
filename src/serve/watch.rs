//! Watching a site's folders, and gathering a burst of changes into one update.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use notify::event::ModifyKind;
use notify::{
    Config, Event, EventKind, EventKindMask, PollWatcher, RecommendedWatcher, RecursiveMode,
    Watcher,
};

use super::preview::Preview;
use crate::config;
use crate::diagnostic::{Diagnostic, Result};

/// A save by rename is several events within this time.
const QUIET: Duration = Duration::from_millis(5);
const LONGEST_BURST: Duration = Duration::from_millis(500);
const POLL_INTERVAL: Duration = Duration::from_millis(250);

/// How changes are noticed.
#[derive(Clone, Copy)]
pub(crate) enum Watching {
    /// The system reports them.
    Events,
    Polling,
}

struct Watch {
    watcher: Box<dyn Watcher + Send>,
    events: Receiver<notify::Result<Event>>,
    preview: Arc<Preview>,
    /// The folders of the sources.
    folders: Vec<PathBuf>,
    watched: BTreeSet<PathBuf>,
}

/// Changes that came close together.
#[derive(Default)]
struct Burst {
    paths: BTreeSet<PathBuf>,
    has_lost_events: bool,
}

/// Watches, builds for the first time, and then keeps the preview up to date from its own thread.
pub(super) fn start(preview: &Arc<Preview>, watching: Watching) -> Result<()> {
    let (sender, events) = mpsc::channel();
    let mut watch = Watch {
        watcher: watcher(watching, sender).map_err(cannot_watch)?,
        events,
        preview: Arc::clone(preview),
        folders: Vec::new(),
        watched: BTreeSet::new(),
    };
    watch.rearm(|_| true)?;
    preview.update(None);
    std::thread::spawn(move || {
        while let Some(burst) = watch.next_burst() {
            watch.handle(burst);
        }
    });
    Ok(())
}

fn watcher(
    watching: Watching,
    sender: Sender<notify::Result<Event>>,
) -> notify::Result<Box<dyn Watcher + Send>> {
    // postil's own reading must not count as a change.
    let config = Config::default()
        .with_poll_interval(POLL_INTERVAL)
        .with_follow_symlinks(false)
        .with_event_kinds(EventKindMask::CORE);
    Ok(match watching {
        Watching::Events => Box::new(RecommendedWatcher::new(sender, config)?),
        Watching::Polling => Box::new(PollWatcher::new(sender, config)?),
    })
}

fn cannot_watch(error: notify::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot watch for changes: {error}")).with_hint("try --poll")
}

impl Watch {
    /// Waits for a change, and for those that follow it closely. `None` if the watcher is gone.
    fn next_burst(&self) -> Option<Burst> {
        let mut burst = Burst::default();
        burst.add(self.events.recv().ok()?);
        let start = Instant::now();
        while start.elapsed() < LONGEST_BURST
            && let Ok(event) = self.events.recv_timeout(QUIET)
        {
            burst.add(event);
        }
        Some(burst)
    }

    fn handle(&mut self, Burst { mut paths, has_lost_events }: Burst) {
        // After a fault any change rebuilds, which must not be that of a log beside the sources.
        paths.retain(|path| self.is_source(path) || self.is_structural(path) || path.is_dir());

        if (has_lost_events || paths.iter().any(|path| self.is_structural(path)))
            && let Err(fault) = self.rearm(|folder| has_lost_events || paths.contains(folder))
        {
            self.preview.reporter.tell_fault(&fault);
        }
        if has_lost_events {
            self.preview.update(None);
        } else if !paths.is_empty() {
            self.preview.update(Some(&paths));
        }
    }

    fn is_source(&self, path: &Path) -> bool {
        path.ends_with(".gitignore") || self.folders.iter().any(|folder| path.starts_with(folder))
    }

    /// Whether a change here can alter which folders have to be watched.
    fn is_structural(&self, path: &Path) -> bool {
        path.ends_with(config::FILE) || self.folders.iter().any(|folder| folder.starts_with(path))
    }

    /// Watches the folders that matter now. One that `is_replaced` has lost its watch.
    fn rearm(&mut self, is_replaced: impl Fn(&Path) -> bool) -> Result<()> {
        self.folders = self.preview.folders();
        let wanted = self.wanted_folders();
        for gone in self.watched.extract_if(.., |path| !wanted.contains(path) || is_replaced(path))
        {
            let _ = self.watcher.unwatch(&gone);
        }

        for path in &wanted - &self.watched {
            let is_source = self.folders.contains(&path);
            let mode =
                if is_source { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive };
            match self.watcher.watch(&path, mode) {
                Ok(()) => drop(self.watched.insert(path)),
                Err(error) if path.is_dir() => return Err(cannot_watch(error)),
                // It has just been removed, which is an event of the folder above.
                Err(_) => {}
            }
        }
        Ok(())
    }

    /// Each source folder, and the folders above it within the site, for its coming and going.
    fn wanted_folders(&self) -> BTreeSet<PathBuf> {
        let root = &self.preview.root.path;
        let mut wanted: BTreeSet<PathBuf> = self.folders.iter().cloned().collect();
        for parent in self.folders.iter().filter_map(|folder| folder.parent()) {
            let above =
                parent.ancestors().filter(|&above| above == parent || above.starts_with(root));
            wanted.extend(above.filter(|above| !self.is_source(above)).map(Path::to_owned));
        }
        wanted.retain(|path| path.is_dir());
        wanted
    }
}

impl Burst {
    fn add(&mut self, event: notify::Result<Event>) {
        match event {
            Ok(event) if event.need_rescan() => self.has_lost_events = true,
            Ok(event) if event.kind.is_access() || is_folder_touched(&event) => {}
            Ok(event) => self.paths.extend(event.paths),
            Err(error) => self.paths.extend(error.paths),
        }
    }
}

/// Whether a folder was only modified because a file in it was, which has an event of its own.
fn is_folder_touched(event: &Event) -> bool {
    matches!(event.kind, EventKind::Modify(ModifyKind::Metadata(_)))
        && event.paths.iter().all(|path| path.is_dir())
}
