//! Errors and warnings, each with its place in a file.
//!
//! Start from [`Diagnostic::new`] or [`Diagnostic::warning`], add the place and a hint, and print
//! it. [`grouped`] makes one warning of many that have one cause.

mod excerpt;
mod group;
mod paths;
mod wording;

use std::fmt;
use std::ops::Range;
use std::path::Path;

use excerpt::Excerpt;
pub(crate) use group::grouped;
pub(crate) use paths::plain_paths;
pub(crate) use wording::{counted, listed, printable, shortened, slip_for, suggest};

pub(crate) type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// How many warnings of a group are printed below the first.
const MAX_EXAMPLES: usize = 4;

/// An error or a warning. `Display` prints the cause, the place, the text at fault and a hint.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, Default, PartialEq)]
struct Details {
    is_warning: bool,
    message: String,
    file: Option<String>,
    line: Option<usize>,
    excerpt: Option<Excerpt>,
    hint: Option<String>,
    /// Further errors, which are printed in full.
    others: Vec<Diagnostic>,
    /// Further warnings of the same cause, which are counted.
    alike: Vec<Diagnostic>,
}

impl Diagnostic {
    /// An error with no place yet.
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: plain_paths(message.into()), ..Details::default() }))
    }

    /// The cause, without place or hint.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file at fault, relative to the site where it lies inside it.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line at fault, from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// Whether the work went on in spite of it.
    pub fn is_warning(&self) -> bool {
        self.0.is_warning
    }

    pub(crate) fn warning(message: impl Into<String>) -> Self {
        Self::new(message).into_warning()
    }

    /// Says that `action` failed on a file or folder.
    pub(crate) fn io(action: &str, path: &Path, error: impl fmt::Display) -> Self {
        Self::new(format!("cannot {action} {}: {error}", path.display()))
    }

    pub(crate) fn into_warning(mut self) -> Self {
        self.0.is_warning = true;
        self
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: impl Into<String>) -> Self {
        self.0.file.get_or_insert_with(|| file.into());
        self
    }

    pub(crate) fn on_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    /// Corrects the line of a fault found in a piece of a file that starts `lines` lines down.
    pub(crate) fn moved_down(mut self, lines: usize) -> Self {
        self.0.line = self.0.line.map(|line| line + lines);
        self
    }

    /// Points at the bytes `span` of `text`.
    pub(crate) fn at(mut self, text: &str, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        self.0.line = Some(text[..start].matches('\n').count() + 1);
        self.0.excerpt = Some(Excerpt::new(text, start..span.end));
        self
    }

    /// Points at a line (from 1) and a column (in characters, from 0) of `text`.
    pub(crate) fn at_position(self, text: &str, line: usize, column: usize) -> Self {
        let lines_above = text.split_inclusive('\n').take(line.saturating_sub(1));
        let line_start: usize = lines_above.map(str::len).sum();
        let before = text[line_start..].chars().take_while(|&c| c != '\n').take(column);
        let start = line_start + before.map(char::len_utf8).sum::<usize>();
        self.at(text, start..start)
    }

    pub(crate) fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    pub(crate) fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    pub(crate) fn reworded(mut self, reword: impl FnOnce(&str) -> String) -> Self {
        self.0.message = reword(&self.0.message);
        self
    }

    /// Makes one error of all `errors`, so that they can be mended in one go.
    pub(crate) fn all(mut errors: Vec<Diagnostic>) -> Result<()> {
        if errors.is_empty() {
            return Ok(());
        }
        let mut first = errors.remove(0);
        first.0.others = errors;
        Err(first)
    }

    /// The warnings that a group stands for, one by one.
    pub(crate) fn ungrouped(mut self) -> Vec<Diagnostic> {
        let mut all = std::mem::take(&mut self.0.alike);
        all.insert(0, self);
        all
    }

    /// `file:line:column`, as far as they are known.
    fn place(&self) -> Option<String> {
        let file = printable(self.file()?);
        Some(match (self.0.line, &self.0.excerpt) {
            (Some(line), Some(excerpt)) => format!("{file}:{line}:{}", excerpt.column),
            (Some(line), None) => format!("{file}:{line}"),
            (None, _) => file.into_owned(),
        })
    }

    fn write_alike(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let alike = &self.0.alike;
        if alike.is_empty() {
            return Ok(());
        }
        write!(
            f,
            "\n  {} in all are of this kind (--explain lists them), such as:",
            alike.len() + 1
        )?;
        for other in alike.iter().take(MAX_EXAMPLES) {
            let place = other.place().map(|place| place + ": ").unwrap_or_default();
            write!(f, "\n    - {place}{}", printable(&shortened(other.message(), 160)))?;
        }
        Ok(())
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = if self.is_warning() { "warning" } else { "error" };
        write!(f, "{level}: {}", printable(self.message()))?;
        if let Some(place) = self.place() {
            write!(f, "\n  --> {place}")?;
        }
        if let (Some(line), Some(excerpt)) = (self.0.line, &self.0.excerpt) {
            write!(f, "\n{}", excerpt.drawn(line))?;
        }
        if let Some(hint) = self.hint() {
            write!(f, "\n  hint: {}", printable(hint))?;
        }
        self.write_alike(f)?;
        for other in &self.0.others {
            write!(f, "\n{other}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Diagnostic {}
