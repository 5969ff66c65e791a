//! Tera's errors as diagnostics that point into a template's file.

use tera::ErrorKind;

use super::Theme;
use crate::diagnostic::{Diagnostic, suggest};

/// A place in a template.
struct Spot<'a> {
    template: &'a str,
    /// From 1.
    line: usize,
    /// From 0.
    column: usize,
}

pub(super) fn explain(theme: &Theme, error: &tera::Error) -> Diagnostic {
    match error.kind() {
        ErrorKind::SyntaxError(report) | ErrorKind::RenderingError(report) => {
            let span = report.span();
            let spot =
                Spot { template: report.filename(), line: span.start_line, column: span.start_col };
            spot.fault(theme, report.message())
        }
        ErrorKind::MissingParent { current, parent } => {
            let position = theme.text_of(current).lines().position(|line| line.contains("extends"));
            let spot = Spot { template: current, line: position.unwrap_or(0) + 1, column: 0 };
            spot.fault(theme, &format!("unknown template `{parent}`"))
                .with_hint(suggest(parent, theme.templates.keys()))
        }
        _ => from_report(theme, &error.to_string()),
    }
}

/// Reads a fault that Tera finds once all templates are read. It comes as text, laid out as ours.
fn from_report(theme: &Theme, report: &str) -> Diagnostic {
    let message = report.lines().next().unwrap_or_default().trim_start_matches("error: ");
    match report.lines().find_map(Spot::parse) {
        Some(spot) => spot.fault(theme, message),
        None => Diagnostic::new(report.trim()),
    }
}

impl<'a> Spot<'a> {
    /// Reads ` --> page.html:3:7`.
    fn parse(line: &'a str) -> Option<Self> {
        let (rest, column) = line.trim_start().strip_prefix("--> ")?.rsplit_once(':')?;
        let (template, line) = rest.rsplit_once(':')?;
        let column = column.parse::<usize>().ok()?.saturating_sub(1);
        Some(Self { template, line: line.parse().ok()?, column })
    }

    fn fault(&self, theme: &Theme, message: &str) -> Diagnostic {
        let text = theme.text_of(self.template);
        let fault = Diagnostic::new(message)
            .at_position(text, self.line, self.column)
            .in_file(theme.file_of(self.template));

        let line = text.lines().nth(self.line.saturating_sub(1)).unwrap_or_default();
        if line.contains("% macro ") || line.contains("%- macro ") {
            let hint = "Tera 2 has components in place of macros: {% component name(argument) %}";
            return fault.with_hint(hint);
        }
        fault
    }
}
