//! The line at fault, with carets under the fault.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::printable;

/// How many bytes are kept of the fault, and on each side of it.
const CONTEXT: usize = 100;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Excerpt {
    /// Where the fault starts in its line, in characters from 1.
    pub column: usize,
    text: String,
    fault: Range<usize>,
}

impl Excerpt {
    /// Keeps what surrounds `span` on its first line. `span` starts at a character.
    pub(super) fn new(text: &str, span: Range<usize>) -> Self {
        let start = span.start;
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find(['\r', '\n']).map_or(text.len(), |at| start + at);
        let end = text.ceil_char_boundary(span.end.min(start + CONTEXT)).clamp(start, line_end);

        let shown_start = text.ceil_char_boundary(start.saturating_sub(CONTEXT)).max(line_start);
        let shown_end = text.floor_char_boundary(end + CONTEXT).min(line_end);
        let before = printable(&text[shown_start..start]);
        let fault = printable(&text[start..end]);
        let after = printable(&text[end..shown_end]);
        Self {
            column: text[line_start..start].chars().count() + 1,
            fault: before.len()..before.len() + fault.len(),
            text: format!("{before}{fault}{after}"),
        }
    }

    /// Draws the text after its line's number, and the carets below it.
    pub(super) fn drawn(&self, line: usize) -> String {
        let snippet = Snippet::source(self.text.as_str())
            .line_start(line)
            .annotation(AnnotationKind::Primary.span(self.fault.clone()));
        let report = [Group::with_level(Level::ERROR).element(snippet)];
        let drawn = Renderer::plain().term_width(4 * CONTEXT).render(&report);

        // The bars then stand under the arrow of the place above.
        let indent = if line < 10 { " " } else { "" };
        let rows = drawn.lines().filter(|row| row.trim() != "|");
        rows.map(|row| format!("{indent}{row}")).collect::<Vec<_>>().join("\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn carets_stand_under_the_fault_after_wide_letters_too() {
        let cases = [
            ("a = b", 4..5, " 7 | a = b\n   |     ^"),
            ("題 = bad", 6..9, " 7 | 題 = bad\n   |      ^^^"),
            ("one\ntwo\r\nthree", 4..20, " 7 | two\n   | ^^^"),
            ("end", 3..3, " 7 | end\n   |    ^"),
        ];
        for (text, span, expected) in cases {
            assert_eq!(Excerpt::new(text, span).drawn(7), expected);
        }
    }
}
