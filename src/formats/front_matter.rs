//! Splitting a Markdown file into its header and its text.

use std::ops::Range;

use super::{Syntax, Typing};
use crate::diagnostic::{Diagnostic, Result};
use crate::model::Entries;

#[derive(Debug)]
pub(crate) struct FrontMatter {
    pub syntax: Syntax,
    /// The lines between the fences.
    pub header: Range<usize>,
    pub body_start: usize,
}

impl FrontMatter {
    /// Finds the header between fences that starts a text, if there is one.
    pub(crate) fn find(text: &str) -> Result<Option<Self>> {
        let start = text.len() - text.trim_start().len();
        let mut lines = text[start..].split_inclusive('\n');
        let opening = lines.next().unwrap_or_default();
        let (syntax, fence) = match opening.trim_end() {
            "---" => (Syntax::Yaml, "---"),
            "+++" => (Syntax::Toml, "+++"),
            _ => return Ok(None),
        };
        let mut header = start + opening.len()..start + opening.len();
        for line in lines {
            if line.trim_end() == fence || (syntax == Syntax::Yaml && line.trim_end() == "...") {
                return Ok(Some(Self { syntax, body_start: header.end + line.len(), header }));
            }
            header.end += line.len();
        }
        Err(Diagnostic::new("the front matter is never closed")
            .at(text, start..start + 3)
            .with_hint(format!("end it with a line that holds only `{fence}`")))
    }

    /// The entries of a file's header, if it has one, and where its text starts.
    pub(crate) fn read(text: &str, typing: Typing) -> Result<(Entries, usize)> {
        let Some(Self { syntax, header, body_start }) = Self::find(text)? else {
            return Ok((Vec::new(), 0));
        };
        let lines_above = text[..header.start].matches('\n').count();
        let entries = syntax
            .parse_table(&text[header], typing)
            .map_err(|fault| fault.moved_down(lines_above))?;
        Ok((entries, body_start))
    }
}
