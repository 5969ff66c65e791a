//! Data goes to standard output; messages and progress go to standard error, and under GitHub
//! Actions also become annotations and the job's summary.

use std::io::{BufWriter, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use crate::diagnostic::{Diagnostic, Result, grouped, printable, shortened};
use crate::progress::Progress;
use crate::site::RunOptions;

const MAX_CELL: usize = 70;

pub(super) struct Terminal {
    /// Whether `--explain` is given.
    pub explains: bool,
    /// Hidden where standard error is not a terminal.
    bar: ProgressBar,
    /// Under GitHub Actions, the site's folder within the repository.
    in_repository: Option<PathBuf>,
}

impl Terminal {
    pub(super) fn new(options: &RunOptions) -> Self {
        let is_in_workflow = std::env::var_os("GITHUB_ACTIONS") == Some("true".into());
        Self {
            explains: options.explains,
            bar: if std::io::stderr().is_terminal() {
                ProgressBar::no_length()
            } else {
                ProgressBar::hidden()
            },
            in_repository: is_in_workflow
                .then(|| below_workspace(&options.root).unwrap_or_default()),
        }
    }

    fn write(&self, text: &str) {
        self.bar.finish_and_clear();
        let _ = writeln!(std::io::stderr().lock(), "{text}");
    }

    pub(super) fn say(&self, line: &str) {
        self.write(&inert(line));
    }

    /// The last word of a command.
    pub(super) fn conclude(&self, line: &str) {
        self.say(line);
        self.append("GITHUB_STEP_SUMMARY", &format!("**postil:** {}", printable(line)));
    }

    /// Adds a line to one of the files that GitHub Actions names in the environment.
    pub(super) fn append(&self, variable: &str, line: &str) {
        if self.in_repository.is_some()
            && let Some(path) = std::env::var_os(variable)
            && let Ok(mut file) = std::fs::File::options().append(true).create(true).open(path)
        {
            let _ = writeln!(file, "{line}");
        }
    }

    /// Prints diagnostics, and returns how many. Many of one cause are one, except with
    /// `--explain`.
    pub(super) fn report(&self, diagnostics: &[Diagnostic]) -> usize {
        let shown =
            if self.explains { diagnostics.to_vec() } else { grouped(diagnostics.iter().cloned()) };
        for diagnostic in &shown {
            self.write(&diagnostic.to_string());
            if let Some(folder) = &self.in_repository {
                self.write(&annotation(diagnostic, folder));
            }
        }
        shown.len()
    }

    /// Reports the warnings that `work` gathers, whether or not it succeeds.
    pub(super) fn reporting<T>(
        &self,
        work: impl FnOnce(&mut Vec<Diagnostic>) -> Result<T>,
    ) -> Result<T> {
        let mut warnings = Vec::new();
        let result = work(&mut warnings);
        self.report(&warnings);
        result
    }
}

impl Progress for Terminal {
    fn begin(&self, task: &str, steps: u64) {
        if self.bar.is_hidden() {
            return self.say(task);
        }
        let template =
            if steps == 0 { "{spinner} {msg}" } else { "{spinner} {msg} {wide_bar} {percent}%" };
        self.bar.reset();
        self.bar.set_style(
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
        self.bar.set_length(steps);
        self.bar.set_message(task.to_owned());
        self.bar.enable_steady_tick(Duration::from_millis(100));
    }

    fn advance(&self, steps: u64) {
        self.bar.inc(steps);
    }
}

/// The site's folder within the repository of a workflow.
fn below_workspace(root: &Path) -> Option<PathBuf> {
    let workspace = PathBuf::from(std::env::var_os("GITHUB_WORKSPACE")?).canonicalize().ok()?;
    Some(root.canonicalize().ok()?.strip_prefix(workspace).ok()?.to_owned())
}

/// Spells a diagnostic as the workflow command that shows it beside its line.
fn annotation(diagnostic: &Diagnostic, folder: &Path) -> String {
    let escaped = |text: &str| printable(text).replace('%', "%25");
    let mut command = String::from(if diagnostic.is_warning() { "::warning" } else { "::error" });
    if let Some(file) = diagnostic.file() {
        // GitHub names a repository's files with `/`, on Windows too.
        let path = folder.join(file).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        let file = escaped(&path);
        command += &format!(" file={}", file.replace(':', "%3A").replace(',', "%2C"));
        if let Some(line) = diagnostic.line() {
            command += &format!(",line={line}");
        }
    }
    command += &format!("::{}", escaped(diagnostic.message()));
    if let Some(hint) = diagnostic.hint() {
        command += &format!("%0A{}", escaped(hint));
    }
    command
}

/// A line that is only text, to a terminal and to a workflow's log.
pub(super) fn inert(line: &str) -> String {
    let line = printable(line);
    if line.trim_start().starts_with("::") { format!("'{line}") } else { line.into_owned() }
}

/// A reader that has seen enough and closed the pipe is no fault.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(std::io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Diagnostic::new(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

/// JSON in which what could steer a terminal or a workflow's log is escaped too.
pub(super) fn json(value: &impl Serialize) -> String {
    let text = serde_json::to_string_pretty(value).unwrap_or_default().replace("##[", "#\\u0023[");
    let steering = ['\u{7f}'..='\u{9f}', '\u{2028}'..='\u{202e}', '\u{2066}'..='\u{2069}'];
    let steers = |c: char| steering.iter().any(|range| range.contains(&c));
    if !text.contains(steers) {
        return text;
    }
    text.chars()
        .map(|c| if steers(c) { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() })
        .collect()
}

pub(super) fn print_json(value: &impl Serialize) -> Result<()> {
    print(|out| writeln!(out, "{}", json(value)))
}

/// Prints columns. Only the last is cut short, so that ids can be copied.
pub(super) fn print_table<const N: usize>(header: [&str; N], rows: Vec<[String; N]>) -> Result<()> {
    let rows: Vec<[String; N]> = [header.map(String::from)].into_iter().chain(rows).collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].width()).max().unwrap_or(0).min(MAX_CELL)
    });
    print(|out| {
        for row in &rows {
            let mut line = String::new();
            for (cell, width) in row[..N - 1].iter().zip(widths) {
                line.push_str(cell);
                line.push_str(&" ".repeat(width.saturating_sub(cell.width()) + 2));
            }
            let last = row[N - 1].split_whitespace().collect::<Vec<_>>().join(" ");
            line.push_str(&shortened(&last, MAX_CELL));
            writeln!(out, "{}", inert(line.trim_end()))?;
        }
        Ok(())
    })
}
