//! `postil build`, `check` and `inject`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::Terminal;
use crate::config;
use crate::diagnostic::{Result, counted};
use crate::model::url::BaseUrl;
use crate::pipeline::{self, Summary, Target};
use crate::progress::Progress;
use crate::site::{Generator, RunOptions, Sources};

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
    #[command(flatten)]
    placement: config::Inject,
}

impl Build {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        let target = Target { out: self.out, is_strict: self.strict, ..Target::default() };
        execute("Built", self.variant.of(options), &target, terminal)
    }
}

impl Check {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        let target = Target { over: self.over, out: None, is_strict: true, is_check: true };
        execute("Checked", self.variant.of(options), &target, terminal)
    }
}

impl Inject {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        let options = RunOptions { base_url: self.base_url, inject: self.placement, ..options };
        let target =
            Target { over: Some(self.dir), out: self.out, is_strict: self.strict, is_check: false };
        execute("Injected into", options, &target, terminal)
    }
}

/// Runs the pipeline, and reports its warnings, its notes and a last line that starts with `verb`.
fn execute(verb: &str, options: RunOptions, target: &Target, terminal: &Terminal) -> Result<()> {
    let start = Instant::now();
    if target.over.is_none() {
        advise_injecting(&options, terminal);
    }
    let mut summary = Summary::default();
    let result = read_and_write(options, target, terminal, &mut summary);
    for line in &summary.explanation {
        terminal.say(line);
    }
    let warnings = terminal.report(&summary.warnings);
    // The process ends next, and the system frees its memory much faster.
    std::mem::forget(result?);

    for note in &summary.notes {
        terminal.say(&format!("note: {note}"));
    }
    let seconds = start.elapsed().as_secs_f64();
    terminal.conclude(&format!("{verb} {}, in {seconds:.2} s", counts(&summary, warnings, target)));
    Ok(())
}

/// Says first of all what to do in another generator's folder.
pub(super) fn advise_injecting(options: &RunOptions, terminal: &Terminal) {
    if let Some(generator) = Generator::of(&options.root) {
        terminal.say(&format!("note: {}", generator.advice()));
    }
}

fn read_and_write(
    options: RunOptions,
    target: &Target,
    terminal: &Terminal,
    summary: &mut Summary,
) -> Result<(Sources, pipeline::Build)> {
    terminal.begin("Loading", 0);
    let mut sources = Sources::open(options)?;
    let build = pipeline::Build::read(&mut sources, target.over.as_deref(), &mut summary.warnings)?;
    build.write(target, terminal, summary)?;
    Ok((sources, build))
}

/// "3 pages: 12 comments shown, 1 hidden, 20 files (2 changed, 0 removed), 0 warnings".
fn counts(summary: &Summary, warnings: usize, target: &Target) -> String {
    let mut parts = vec![
        format!("{} shown", counted(summary.comments_shown, "comment")),
        format!("{} hidden", summary.comments_hidden),
    ];
    if !target.is_check {
        parts.push(format!(
            "{} ({} changed, {} removed)",
            counted(summary.files, "file"),
            summary.files_changed,
            summary.files_removed
        ));
    }
    parts.push(counted(warnings, "warning"));
    format!("{}: {}", counted(summary.pages, "page"), parts.join(", "))
}
