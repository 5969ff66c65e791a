//! Watching a site's folders, and gathering a burst of changes into one update.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use notify::{
    Config, Event, EventKindMask, PollWatcher, RecommendedWatcher, RecursiveMode, Watcher,
};

use super::preview::Preview;
use crate::diagnostic::{Diagnostic, Result};

/// A save by rename is several events within this time.
const QUIET: Duration = Duration::from_millis(10);
const LONGEST_BURST: Duration = Duration::from_millis(500);
const POLL_INTERVAL: Duration = Duration::from_millis(250);

struct Watch {
    watcher: Box<dyn Watcher + Send>,
    events: Receiver<notify::Result<Event>>,
    preview: Arc<Preview>,
    folders: Vec<PathBuf>,
    watched: BTreeSet<PathBuf>,
}

/// Watches, builds for the first time, and then keeps the preview up to date from a thread of its own.
pub(super) fn start(preview: &Arc<Preview>, polls: bool) -> Result<()> {
    let (sender, events) = mpsc::channel();
    // postil's own reading must not count as a change.
    let config = Config::default()
        .with_poll_interval(POLL_INTERVAL)
        .with_follow_symlinks(false)
        .with_event_kinds(EventKindMask::CORE);
    let watcher: notify::Result<Box<dyn Watcher + Send>> = match polls {
        true => PollWatcher::new(sender, config).map(|watcher| Box::new(watcher) as _),
        false => RecommendedWatcher::new(sender, config).map(|watcher| Box::new(watcher) as _),
    };
    let mut watch = Watch {
        watcher: watcher.map_err(cannot_watch)?,
        events,
        preview: Arc::clone(preview),
        folders: Vec::new(),
        watched: BTreeSet::new(),
    };
    watch.rearm(|_| true)?;
    preview.update(None);
    std::thread::spawn(move || while watch.next_burst().is_some() {});
    Ok(())
}

fn cannot_watch(error: notify::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot watch for changes: {error}")).with_hint("try --poll")
}

impl Watch {
    /// Watches each source folder, and the folders above it for its coming and going. A folder that `is_replaced`
    /// has lost its watch.
    fn rearm(&mut self, is_replaced: impl Fn(&Path) -> bool) -> Result<()> {
        self.folders = self.preview.folders();
        let root = &self.preview.root.path;
        let above = self.folders.iter().flat_map(|folder| {
            folder
                .ancestors()
                .skip(1)
                .enumerate()
                .filter(|(at, above)| *at == 0 || above.starts_with(root))
        });
        let above = above
            .map(|(_, above)| above)
            .filter(|above| !self.folders.iter().any(|folder| above.starts_with(folder)));
        let wanted: BTreeSet<&Path> = above
            .chain(self.folders.iter().map(PathBuf::as_path))
            .filter(|path| path.is_dir())
            .collect();
        for gone in self
            .watched
            .extract_if(.., |path| !wanted.contains(path.as_path()) || is_replaced(path))
        {
            let _ = self.watcher.unwatch(&gone);
        }
        for path in
            wanted.into_iter().filter(|path| !self.watched.contains(*path)).collect::<Vec<_>>()
        {
            let mode = if self.folders.iter().any(|folder| folder == path) {
                RecursiveMode::Recursive
            } else {
                RecursiveMode::NonRecursive
            };
            match self.watcher.watch(path, mode) {
                Ok(()) => drop(self.watched.insert(path.to_owned())),
                Err(error) if path.is_dir() => return Err(cannot_watch(error)),
                Err(_) => {}
            }
        }
        Ok(())
    }

    fn next_burst(&mut self) -> Option<()> {
        let first = self.events.recv().ok()?;
        let start = Instant::now();
        let rest = std::iter::from_fn(|| self.events.recv_timeout(QUIET).ok());
        let (mut paths, mut has_lost_events) = (BTreeSet::new(), false);
        for event in std::iter::once(first).chain(rest) {
            match event {
                Ok(event) if event.need_rescan() => has_lost_events = true,
                // A folder is modified whenever a file in it is, which has an event of its own.
                Ok(event) if event.kind.is_access() || is_folder_touched(&event) => {}
                Ok(event) => paths.extend(event.paths),
                Err(error) => paths.extend(error.paths),
            }
            if start.elapsed() > LONGEST_BURST {
                break;
            }
        }
        let is_structural = |path: &PathBuf| {
            path.ends_with(crate::config::FILE)
                || self.folders.iter().any(|folder| folder.starts_with(path))
        };
        // After a fault any change rebuilds, which must not be that of a log beside the sources.
        paths.retain(|path| {
            let is_source = self.folders.iter().any(|folder| path.starts_with(folder))
                || path.ends_with(".gitignore");
            is_source || is_structural(path) || path.is_dir()
        });
        if has_lost_events || paths.iter().any(is_structural) {
            let rearmed = self.rearm(|folder| has_lost_events || paths.contains(folder));
            rearmed.unwrap_or_else(|fault| self.preview.tell(&fault));
        }
        if has_lost_events || !paths.is_empty() {
            self.preview.update(Some(&paths).filter(|_| !has_lost_events));
        }
        Some(())
    }
}

fn is_folder_touched(event: &Event) -> bool {
    matches!(event.kind, notify::EventKind::Modify(notify::event::ModifyKind::Metadata(_)))
        && event.paths.iter().all(|path| path.is_dir())
}
