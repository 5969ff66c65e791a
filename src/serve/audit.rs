//! Finding what `check` would find, without keeping the browser waiting.
//!
//! Some faults only show when a template runs or an index is made. So once the site has stood still
//! for a moment, all of its files are made on one thread and thrown away. Before that, comments
//! that were settled part by part are settled all at once.

use std::sync::Arc;
use std::time::Duration;

use super::news::{News, Said};
use super::preview::Preview;
use super::snapshot::Snapshot;
use crate::diagnostic::{Diagnostic, Result};
use crate::model::url;
use crate::readers::Reader;
use crate::site::Site;

/// How long a version must have stood before it is audited.
const PAUSE: Duration = Duration::from_millis(200);

struct Audit {
    preview: Arc<Preview>,
    warnings: Said,
    notes: Said,
}

/// Audits each version of the site that lasts, on a thread of its own.
pub(super) fn start(preview: &Arc<Preview>) -> Result<()> {
    // In the shared pool, an update would have to wait its turn behind all these files.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .start_handler(|_| give_way())
        .build()
        .map_err(|error| Diagnostic::new(format!("cannot start a thread: {error}")))?;
    let audit =
        Audit { preview: Arc::clone(preview), warnings: Said::default(), notes: Said::default() };
    std::thread::spawn(move || pool.install(|| audit.keep_up()));
    Ok(())
}

/// Lets every other thread go first. Only Linux has a priority for each thread.
fn give_way() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(19);
}

impl Audit {
    fn keep_up(&self) {
        let mut seen = self.preview.state.borrow().version;
        let mut audited = 0;
        loop {
            let state = self.preview.state.borrow().clone();
            if state.version == seen
                && state.version != audited
                && let (Some(snapshot), None) = (&state.snapshot, &state.fault)
            {
                self.run(snapshot, state.version, audited == 0);
                audited = state.version;
            }
            seen = state.version;
            drop(state);
            std::thread::sleep(PAUSE);
        }
    }

    fn has_right_comments(&self, site: &Site) -> bool {
        let reader = Reader::of_site(&site.config.comments.field_names);
        let pieced = self.preview.pieced_comments();
        pieced.is_none_or(|pieced| pieced.holds(&site.threads.pages, reader))
    }

    fn run(&self, snapshot: &Snapshot, version: u64, is_first: bool) {
        if !self.has_right_comments(snapshot.build.site()) {
            // From a thread of its own, so that the shared pool does the work.
            let preview = Arc::clone(&self.preview);
            std::thread::spawn(move || preview.update(None));
            return;
        }

        let is_outdated = || self.preview.is_outdated(version);
        let stop_if_outdated = |_: &str, _: &[u8]| {
            if is_outdated() { Err(Diagnostic::new("the site has changed")) } else { Ok(()) }
        };
        // Pictures and the like are only copied, so it is enough to read them once.
        let is_wanted = |path: &str, _| {
            is_first || matches!(url::split_extension(path).1, "html" | "htm" | "xml" | "json")
        };

        let build = &snapshot.build;
        let mut warnings = Vec::new();
        let made = build.make_files_then_indexes(is_wanted, &stop_if_outdated, &mut warnings);
        if is_outdated() {
            return;
        }

        let reporter = &self.preview.reporter;
        reporter.tell(News::Faults(&self.warnings.keep_new(warnings)));
        for note in self.notes.keep_new(build.notes()) {
            reporter.tell(News::Note(&note));
        }
        if let Err(fault) = made.and_then(|()| build.refuse_empty_folder()) {
            self.preview.show_fault(version, fault);
        }
    }
}
