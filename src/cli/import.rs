//! `postil import`.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;

use super::terminal::print_json;
use super::{Terminal, a_pair};
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::formats::SettingError;
use crate::import::{self, Moves, Report};
use crate::intake::pull::screen_netlify_row;
use crate::model::date::DayOrder;
use crate::model::{FieldNames, Pages, Role, State, System};
use crate::pipeline::read_pages_to_compare;
use crate::readers::{explain_threads, notes_on_threads};
use crate::site::{RunOptions, Sources};

/// So many threads that fit no page are listed unasked.
const MAX_LISTED: usize = 20;
/// Finding the nearest pages costs a look at every page, so a longer list goes without.
const MAX_EXPLAINED: usize = 500;

#[derive(Args)]
pub(super) struct Import {
    /// The export file or folder
    path: PathBuf,
    /// Its format [default: detected]
    #[arg(long, value_name = "NAME")]
    format: Option<System>,
    /// Report and explain without writing
    #[arg(long)]
    dry_run: bool,

    /// Say which column or key holds a field, as in content=Remarks or name=author.nick
    #[arg(long, value_name = "FIELD=COLUMN", value_parser = a_pair, value_delimiter = ',')]
    map: Vec<(String, String)>,
    /// A file of old thread names and the pages that they now mean
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,
    /// How to read dates such as 01/02/2024
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DayOrder>,
    /// Look for the threads' pages in this folder of another generator's HTML
    #[arg(long, value_name = "DIR")]
    over: Option<PathBuf>,
    /// Print the report as JSON too
    #[arg(long)]
    json: bool,
}

impl Import {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        let moves = match &self.mapping {
            Some(path) => terminal.reporting(|warnings| Moves::read(path, warnings))?,
            None => Moves::default(),
        };
        let mut sources = Sources::open(options)?;
        terminal.reporting(|warnings| {
            read_pages_to_compare(&mut sources, self.over.as_deref(), warnings)
        })?;

        let config = Arc::clone(&sources.config);
        let hooks = Arc::clone(&sources.hooks);
        let request = import::Import {
            path: &self.path,
            system: self.format,
            names: self.field_names(&sources.config.comments.field_names)?,
            moves,
            is_dry_run: self.dry_run,
            explains: self.dry_run || terminal.explains,
            progress: terminal,
            screen: &|comment| screen_netlify_row(comment, &config.comments, &hooks),
        };
        let mut report = Report::default();
        let outcome = import::import(request, &mut sources, &mut report);
        self.print(&report, &sources.pages, terminal)?;

        match outcome {
            Err(fault) if report.read > 0 => {
                let before = counted(report.read, "comment");
                Err(fault.reworded(|cause| format!("{cause}; the {before} before it were read")))
            }
            Ok(()) if report.read == 0 => {
                let format = report
                    .system
                    .map(|system| format!(" as {}", system.name()))
                    .unwrap_or_default();
                Err(Diagnostic::new(format!(
                    "no comment could be read from {}{format}",
                    self.path.display()
                )))
            }
            outcome => outcome,
        }
    }

    /// The site's names for the fields, with those of the command line on top.
    fn field_names(&self, of_site: &FieldNames) -> Result<FieldNames> {
        let mut names = of_site.clone();
        for (field, column) in &self.map {
            if !names.add(field, column.trim()) {
                return Err(SettingError::unknown("field", field, Role::names()).unlocated());
            }
        }
        names.day_order = self.date_order.unwrap_or(names.day_order);
        Ok(names)
    }

    fn print(&self, report: &Report, pages: &Pages, terminal: &Terminal) -> Result<()> {
        if self.dry_run || terminal.explains {
            let threads = report
                .threads
                .iter()
                .map(|((name, _), thread)| (name.as_str(), thread.size, &thread.placement));
            for line in report.explanation.iter().chain(&explain_threads(pages, threads)) {
                terminal.say(line);
            }
        }
        terminal.report(&report.warnings);
        self.print_strays(report, pages, terminal);
        for note in report.notes.iter().chain(&self.notes(report)) {
            terminal.say(&format!("note: {note}"));
        }
        if report.read + report.unreadable == 0 {
            return Ok(());
        }

        terminal.conclude(&self.conclusion(report));
        if self.json { print_json(&as_json(report)) } else { Ok(()) }
    }

    fn print_strays(&self, report: &Report, pages: &Pages, terminal: &Terminal) {
        let count = report.strays().count();
        if count == 0 {
            return;
        }
        let comments = counted(report.strays().map(|(_, thread)| thread.size).sum(), "comment");
        let message = format!(
            "no one page fits {}; kept, but not shown yet: {comments}",
            counted(count, "thread")
        );
        let hint = if pages.is_empty() {
            "no pages were found; if another generator builds the site, give --over its output"
        } else {
            "give a page the name as its `thread` or an alias, or import again with --mapping FILE"
        };
        terminal.report(&[Diagnostic::warning(message).with_hint(hint)]);

        let most = if terminal.explains { count } else { MAX_LISTED };
        for (position, (name, thread)) in report.strays().take(most).enumerate() {
            let mut line = format!("  {name} ({})", counted(thread.size, "comment"));
            if position < MAX_EXPLAINED && !pages.is_empty() {
                line = format!("{line}; {}", pages.candidates(name, &thread.placement.fit));
            }
            terminal.say(&line);
        }
        if count > most {
            terminal.say(&format!("  and {} more, which --explain lists", count - most));
        }
    }

    fn notes(&self, report: &Report) -> Vec<String> {
        let placements =
            report.threads.iter().map(|((name, _), thread)| (name.as_str(), &thread.placement));
        let mut notes = notes_on_threads(placements);
        if self.mapping.is_some() && report.mapped + report.moved == 0 {
            let note = "the mapping file names none of these threads; old names go first";
            notes.push(note.to_owned());
        }
        if report.renamed > 0 {
            notes.push(format!(
                "{} got another id, since the page has that one already",
                counted(report.renamed, "comment")
            ));
        }
        if report.deleted_since > 0 {
            notes.push(format!(
                "of those already present, {} had been deleted here; to bring them back, remove \
                 `.removed` from the comments folder",
                report.deleted_since
            ));
        }
        if report.states.keys().any(|state| *state != State::Published) {
            let states: Vec<String> =
                report.states.iter().map(|(state, count)| format!("{count} {state}")).collect();
            notes.push(format!("of those written: {}", states.join(", ")));
        }
        notes
    }

    fn conclusion(&self, report: &Report) -> String {
        let Report { read, written, present, unreadable, .. } = report;
        let mut line = format!(
            "{} read from {}: {written} written, {present} already present, \
             {unreadable} unreadable",
            counted(*read, "comment"),
            report.system.or(self.format).unwrap_or_default().name(),
        );
        for (count, word) in [(report.moved, "moved"), (report.mended, "mended")] {
            if count > 0 {
                line = format!("{line}, {count} {word}");
            }
        }
        if self.dry_run { line + " (a dry run: nothing was changed)" } else { line }
    }
}

fn as_json(report: &Report) -> serde_json::Value {
    serde_json::json!({
        "format": report.system.unwrap_or_default().name(),
        "read": report.read,
        "written": report.written,
        "present": report.present,
        "unreadable": report.unreadable,
        "moved": report.moved,
        "mended": report.mended,
        "renamed": report.renamed,
        "unmatched": report.strays().map(|(name, _)| name).collect::<Vec<_>>(),
    })
}
