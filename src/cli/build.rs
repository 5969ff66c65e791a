//! `postil build`, `check` and `inject`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;

use super::Terminal;
use crate::diagnostic::{Result, counted};
use crate::model::url::BaseUrl;
use crate::pipeline::{Run, Summary, Target};
use crate::site::RunOptions;

/// What decides which pages a site has, and their links.
#[derive(Args)]
pub(super) struct Variant {
    /// Where the site is served, in place of the setting
    #[arg(long, value_name = "URL")]
    base_url: Option<BaseUrl>,
    /// Include drafts
    #[arg(long)]
    drafts: bool,
}

impl Variant {
    pub(super) fn of(self, options: RunOptions) -> RunOptions {
        RunOptions { base_url: self.base_url, with_drafts: self.drafts, ..options }
    }
}

#[derive(Args)]
pub(super) struct Build {
    /// The output folder [default: public in the site's folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Fail on warnings, and write nothing
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    variant: Variant,
}

#[derive(Args)]
pub(super) struct Check {
    /// Check what `inject` would do with this folder
    #[arg(long, value_name = "DIR")]
    over: Option<PathBuf>,
    #[command(flatten)]
    variant: Variant,
}

#[derive(Args)]
pub(super) struct Inject {
    /// The folder of built HTML
    dir: PathBuf,
    /// Write a copy here and leave DIR as it is
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Fail on warnings, and write nothing
    #[arg(long)]
    strict: bool,
    /// Where the site is served, in place of the setting
    #[arg(long, value_name = "URL")]
    base_url: Option<BaseUrl>,
}

impl Build {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        execute(
            "Built",
            self.variant.of(options),
            None,
            Target::Folder(self.out),
            self.strict,
            terminal,
        )
    }
}

impl Check {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        execute(
            "Checked",
            self.variant.of(options),
            self.over.as_deref(),
            Target::Nowhere,
            true,
            terminal,
        )
    }
}

impl Inject {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        execute(
            "Injected into",
            RunOptions { base_url: self.base_url, ..options },
            Some(&self.dir),
            Target::Folder(self.out),
            self.strict,
            terminal,
        )
    }
}

fn execute(
    verb: &str,
    options: RunOptions,
    over: Option<&Path>,
    target: Target,
    is_strict: bool,
    terminal: &Terminal,
) -> Result<()> {
    let (start, writes) = (Instant::now(), !matches!(target, Target::Nowhere));
    let mut summary = Summary::default();
    let result = Run { options, over, target, is_strict, progress: terminal }.execute(&mut summary);
    terminal.report(&summary.warnings);
    // The process ends next, and the system frees its memory much faster.
    std::mem::forget(result?);
    summary.notes.iter().for_each(|note| terminal.say(&format!("note: {note}")));
    let files = format!(
        "{} ({} changed, {} removed), ",
        counted(summary.files, "file"),
        summary.files_changed,
        summary.files_removed
    );
    terminal.conclude(&format!(
        "{verb} {}: {} shown, {} hidden, {}{}, in {:.2} s",
        counted(summary.pages, "page"),
        counted(summary.comments_shown, "comment"),
        summary.comments_hidden,
        if writes { files.as_str() } else { "" },
        counted(summary.warnings.len(), "warning"),
        start.elapsed().as_secs_f64(),
    ));
    Ok(())
}
