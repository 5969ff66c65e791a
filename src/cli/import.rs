//! `postil import`.

use std::path::PathBuf;

use clap::Args;

use super::{Terminal, a_pair};
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::formats::SettingError;
use crate::import::{Intake, Moves, Report, Source};
use crate::model::date::DayOrder;
use crate::model::{Comment, Pages};
use crate::site::{RunOptions, Sources};

/// Finding the nearest pages costs a look at every page, so a long list goes without.
const MAX_EXPLAINED: usize = 500;

#[derive(Args)]
pub(super) struct Import {
    /// The export file or folder
    path: PathBuf,
    /// Its format [default: detected]
    #[arg(long, value_name = "NAME")]
    format: Option<Source>,
    /// Report without writing
    #[arg(long)]
    dry_run: bool,
    /// Say which column or key holds a field, as in content=Remarks
    #[arg(long, value_name = "FIELD=COLUMN", value_parser = a_pair, value_delimiter = ',')]
    map: Vec<(String, String)>,
    /// A file of old thread names and the pages that they now mean
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,
    /// How to read dates such as 01/02/2024
    #[arg(long, value_name = "ORDER", value_parser = ["day-first", "month-first"])]
    date_order: Option<String>,
    /// Print the report as JSON too
    #[arg(long)]
    json: bool,
}

impl Import {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        let source = self.format.map_or_else(|| Source::detect(&self.path), Ok)?;
        let moves = terminal
            .reporting(|warnings| {
                self.mapping.as_deref().map(|path| Moves::read(path, warnings)).transpose()
            })?
            .unwrap_or_default();
        let mut sources = Sources::open(options)?;
        sources.read_pages(|_| true)?;
        let settings = &sources.config.comments;
        if self.path.canonicalize().is_ok_and(|path| {
            path.starts_with(&settings.folder.path)
                || path.is_dir() && crate::import::comments_in(&path) == settings.folder.path
        }) {
            let fault = Diagnostic::new(format!(
                "{} is where this site keeps its comments",
                self.path.display()
            ));
            return Err(
                fault.with_hint("postil reads them as they lie; to convert them, set another `[comments] dir` first")
            );
        }
        let mut intake = Intake::new(source, &self.path, settings, &sources.pages, moves, terminal);
        if let Some((field, _)) =
            self.map.iter().find(|(field, column)| !intake.field_names.add(field, column.trim()))
        {
            return Err(SettingError::unknown("field", field, Comment::FIELDS).unlocated());
        }
        if let Some(order) = &self.date_order {
            intake.field_names.day_order =
                if order == "day-first" { DayOrder::DayFirst } else { DayOrder::MonthFirst };
        }
        let result =
            intake.survey(self.dry_run).and_then(|()| source.read(&self.path, &mut intake));
        let report = &intake.report;
        terminal.report(&report.warnings);
        if report.read + report.unreadable > 0 {
            self.print(source, report, &sources.pages, terminal)?;
        }
        let before = |cause: &str| {
            if report.read > 0 {
                format!("{cause}; the {} before it were read", counted(report.read, "comment"))
            } else {
                cause.to_owned()
            }
        };
        result.map_err(|fault| fault.reworded(before))?;
        match report.read {
            0 => Err(Diagnostic::new(format!(
                "no comment could be read from {} as {}",
                self.path.display(),
                source.name()
            ))),
            _ => Ok(()),
        }
    }

    fn print(
        &self,
        source: Source,
        report: &Report,
        pages: &Pages,
        terminal: &Terminal,
    ) -> Result<()> {
        if !report.strays.is_empty() {
            terminal.say(&format!(
                "No one page fits {}. Their comments are kept, and show once a page has the name as",
                counted(report.strays.len(), "thread")
            ));
            terminal.say("its `thread` or an alias, or after another import with --mapping:");
        }
        for (index, (thread, (fit, count))) in report.strays.iter().enumerate() {
            let nearest = if index < MAX_EXPLAINED && !pages.is_empty() {
                format!("; {}", pages.candidates(thread, fit))
            } else {
                String::new()
            };
            terminal.say(&format!("  {thread} ({}){nearest}", counted(*count, "comment")));
        }
        report.notes.iter().for_each(|note| terminal.say(&format!("note: {note}")));
        if self.mapping.is_some() && report.mapped + report.moved == 0 {
            terminal.say("note: the mapping file names none of these threads; old names go first, and new ones second");
        }
        if report.deleted_since > 0 {
            terminal.say(&format!(
                "note: of those already present, {} had been deleted here; to bring them back, remove `.removed` from the comments folder",
                report.deleted_since
            ));
        }
        let Report { read, written, present, unreadable, moved, .. } = *report;
        let moves = if moved > 0 { format!(", {moved} moved") } else { String::new() };
        let dry_run = if self.dry_run { " (a dry run: nothing was changed)" } else { "" };
        terminal.conclude(&format!(
            "{} read from {}: {written} written, {present} already present, {unreadable} unreadable{moves}{dry_run}",
            counted(read, "comment"),
            source.name()
        ));
        let counts = serde_json::json!({
            "format": source.name(), "read": read, "written": written, "present": present, "unreadable": unreadable,
            "moved": moved, "unmatched": report.strays.keys().collect::<Vec<_>>(),
        });
        if self.json { super::terminal::print_json(&counts) } else { Ok(()) }
    }
}
