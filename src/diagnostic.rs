//! Errors and warnings, each with its place in a file.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::path::Path;

pub(crate) type Result<T, E = Diagnostic> = std::result::Result<T, E>;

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
    others: Vec<Diagnostic>,
}

/// Part of a line, cut into what precedes the fault, the fault, and what follows it.
#[derive(Clone, Debug, PartialEq)]
struct Excerpt {
    column: usize,
    parts: [String; 3],
}

impl Diagnostic {
    /// An error with no place yet.
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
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

    pub(crate) fn io(action: &str, path: &Path, error: impl fmt::Display) -> Self {
        Self::new(format!("cannot {action} {}: {error}", path.display()))
    }

    pub(crate) fn into_warning(mut self) -> Self {
        self.0.is_warning = true;
        self
    }

    pub(crate) fn in_file(mut self, file: impl Into<String>) -> Self {
        self.0.file.get_or_insert_with(|| file.into());
        self
    }

    pub(crate) fn on_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    /// For a fault found in a piece of a file that starts `lines` lines down.
    pub(crate) fn moved_down(mut self, lines: usize) -> Self {
        self.0.line = self.0.line.map(|line| line + lines);
        self
    }

    /// Points at the bytes `span` of `text`.
    pub(crate) fn at(mut self, text: &str, span: Range<usize>) -> Self {
        const CONTEXT: usize = 100;
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find(['\r', '\n']).map_or(text.len(), |at| start + at);
        let end = text.ceil_char_boundary(span.end.min(start + CONTEXT)).clamp(start, line_end);
        let before =
            &text[text.ceil_char_boundary(start.saturating_sub(CONTEXT)).max(line_start)..start];
        let after = &text[end..text.floor_char_boundary(end + CONTEXT).min(line_end)];
        self.0.line = Some(text[..start].matches('\n').count() + 1);
        self.0.excerpt = Some(Excerpt {
            column: text[line_start..start].chars().count() + 1,
            parts: [before, &text[start..end], after].map(|part| printable(part).into_owned()),
        });
        self
    }

    /// Points at a line (from 1) and a column (in characters, from 0) of `text`.
    pub(crate) fn at_position(self, text: &str, line: usize, column: usize) -> Self {
        let start: usize =
            text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
        let offset: usize =
            text[start..].chars().take_while(|&c| c != '\n').take(column).map(char::len_utf8).sum();
        self.at(text, start + offset..start + offset)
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

    /// One error that reports all of `errors`, so that they can be mended in one go.
    pub(crate) fn all(mut errors: Vec<Diagnostic>) -> Result<()> {
        if errors.is_empty() {
            return Ok(());
        }
        let mut first = errors.remove(0);
        first.0.others = errors;
        Err(first)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { is_warning, message, file, line, excerpt, hint, others } = &*self.0;
        write!(f, "{}: {}", if *is_warning { "warning" } else { "error" }, printable(message))?;
        if let Some(file) = file {
            write!(f, "\n  --> {}", printable(file))?;
            line.iter()
                .chain(excerpt.as_ref().map(|excerpt| &excerpt.column))
                .try_for_each(|n| write!(f, ":{n}"))?;
        }
        if let (Some(line), Some(Excerpt { parts: [before, fault, after], .. })) = (line, excerpt) {
            let gutter = " ".repeat(line.to_string().len().max(2));
            let indent = " ".repeat(before.chars().count());
            let carets = "^".repeat(fault.chars().count().max(1));
            write!(f, "\n{line:>2} | {before}{fault}{after}\n{gutter} | {indent}{carets}")?;
        }
        if let Some(hint) = hint {
            write!(f, "\n  hint: {}", printable(hint))?;
        }
        others.iter().try_for_each(|other| write!(f, "\n{other}"))
    }
}

impl std::error::Error for Diagnostic {}

/// One line that cannot steer a terminal or start a workflow command in a CI log.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) && !text.contains("##[") {
        return Cow::Borrowed(text);
    }
    let tame = |c: char| match c {
        _ if !steers(c) => c,
        _ if c.is_whitespace() => ' ',
        _ => '\u{fffd}',
    };
    Cow::Owned(text.chars().map(tame).collect::<String>().replace("##[", "## ["))
}

/// The start of a text that may be long, for quoting in a message.
pub(crate) fn shortened(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", text[..end].trim_end()),
        None => text.to_owned(),
    }
}

/// The known name that `unknown` is likeliest a slip for, if any is near.
fn nearest<'a>(unknown: &str, known: impl DoubleEndedIterator<Item = &'a str>) -> Option<&'a str> {
    let unknown = shortened(unknown, 60).to_lowercase();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        strsim::normalized_damerau_levenshtein(&unknown, &name)
            + strsim::jaro_winkler(&unknown, &name)
    };
    let (likeness, name) =
        known.rev().map(|name| (likeness(name), name)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    (likeness >= 1.15).then_some(name)
}

/// The known name that is one slip from `name`, unless `name` is known itself.
pub(crate) fn slip_for<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let is_near = |other: &&&str| name.len() > 3 && strsim::osa_distance(name, other) == 1;
    known.iter().find(is_near).copied().filter(|_| !known.contains(&name))
}

/// A hint that names the nearest of the `known` names, or lists them when none is near.
pub(crate) fn suggest<S: AsRef<str>>(unknown: &str, known: impl IntoIterator<Item = S>) -> String {
    let known: Vec<S> = known.into_iter().collect();
    let names = known.iter().map(AsRef::as_ref);
    match nearest(unknown, names.clone()) {
        Some(name) => format!("did you mean `{name}`?"),
        None if known.is_empty() => "none is defined".to_owned(),
        None => format!("known: {}", shortened(&names.collect::<Vec<_>>().join(", "), 400)),
    }
}

/// "1 page", "2 pages".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
