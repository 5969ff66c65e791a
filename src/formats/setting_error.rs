//! A fault in settings, and finding the key that it is about in its file.

use std::ops::Range;

use super::spans::{Child, Node, Step};
use super::{FrontMatter, Syntax};
use crate::diagnostic::{Diagnostic, suggest};
use crate::model::url;

/// A fault in settings, known by its keys. [`SettingsFile::locate`] finds its place in a file.
#[derive(Clone, Debug)]
pub(crate) struct SettingError(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    diagnostic: Diagnostic,
    keys: Vec<String>,
    /// A text value, and the part of it that is at fault.
    part: Option<(String, Range<usize>)>,
    /// The keys lead from the top of `postil.toml`, wherever the value was used.
    is_global: bool,
}

impl SettingError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Diagnostic::new(message).into()
    }

    pub(crate) fn unknown<S: AsRef<str>>(
        kind: &str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        Self::new(format!("unknown {kind} `{name}`")).with_hint(suggest(name, known))
    }

    pub(crate) fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.diagnostic = self.0.diagnostic.with_hint(hint);
        self
    }

    pub(crate) fn into_warning(mut self) -> Self {
        self.0.diagnostic = self.0.diagnostic.into_warning();
        self
    }

    /// Says under which key it lies. The outermost key is named last.
    pub(crate) fn under(mut self, key: &str) -> Self {
        if !self.0.is_global {
            self.0.keys.insert(0, key.to_owned());
        }
        self
    }

    /// Says that its keys are whole, and lead from the top of `postil.toml`.
    pub(crate) fn global(mut self) -> Self {
        self.0.is_global = true;
        self
    }

    /// Says which part of a text value is at fault.
    pub(crate) fn pointing(mut self, text: &str, span: Range<usize>) -> Self {
        self.0.part.get_or_insert_with(|| (text.to_owned(), span));
        self
    }

    /// The outermost key, unless the fault lies elsewhere in `postil.toml`.
    pub(crate) fn key(&self) -> Option<&str> {
        if self.0.is_global { None } else { self.0.keys.first().map(String::as_str) }
    }

    pub(crate) fn is_global(&self) -> bool {
        self.0.is_global
    }

    /// The fault as it is, for settings that stand in no file.
    pub(crate) fn unlocated(self) -> Diagnostic {
        match self.0.part {
            Some((text, span)) => self.0.diagnostic.at(&text, span),
            None => self.0.diagnostic,
        }
    }
}

impl From<Diagnostic> for SettingError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(Box::new(Details { diagnostic, keys: Vec::new(), part: None, is_global: false }))
    }
}

pub(crate) trait Within<T> {
    /// Says under which key a fault lies.
    fn within(self, key: &str) -> Result<T, SettingError>;
}

impl<T> Within<T> for Result<T, SettingError> {
    fn within(self, key: &str) -> Result<T, SettingError> {
        self.map_err(|fault| fault.under(key))
    }
}

/// A file of TOML, YAML or JSON, or one with front matter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SettingsFile<'a> {
    pub file: &'a str,
    pub text: &'a str,
}

impl SettingsFile<'_> {
    /// Points a fault at its key, or at the part of its value that it names.
    pub(crate) fn locate(self, fault: SettingError) -> Diagnostic {
        let Details { diagnostic, keys, part, .. } = *fault.0;
        if diagnostic.file().is_some() {
            return diagnostic;
        }
        let diagnostic = diagnostic.in_file(self.file);
        let key = self.find_key(&keys).unwrap_or(0..0);
        let Some((value, span)) = part else {
            return if key.is_empty() { diagnostic } else { diagnostic.at(self.text, key) };
        };

        match self.text[key.end..].find(&value) {
            Some(offset) => {
                let start = key.end + offset;
                diagnostic.at(self.text, start + span.start..start + span.end)
            }
            // The file spells the value with escapes: show the value, on the key's line.
            None => {
                let line = self.text[..key.start].matches('\n').count() + 1;
                diagnostic.at(&value, span).on_line(line)
            }
        }
    }

    /// The bytes of the innermost of `keys` that the file has.
    fn find_key(self, keys: &[String]) -> Option<Range<usize>> {
        let (syntax, part) = self.settings_part();
        let root = Node::of(&self.text[part.clone()], syntax)?;
        let mut found: Option<&Child> = None;
        for key in keys {
            let holder = found.map_or(&root, |outer| &outer.value);
            found = nearest_below(holder, key).or(found);
        }

        let key = found?.key.start + part.start..found?.key.end + part.start;
        let is_quoted = self.text[key.clone()].starts_with(['"', '\'']);
        Some(if is_quoted { key.start + 1..key.end - 1 } else { key })
    }

    /// The part of the file that holds settings, and its syntax.
    fn settings_part(self) -> (Syntax, Range<usize>) {
        if let Some(syntax) = Syntax::of_extension(url::split_extension(self.file).1) {
            return (syntax, 0..self.text.len());
        }
        match FrontMatter::find(self.text) {
            Ok(Some(front_matter)) => (front_matter.syntax, front_matter.header),
            _ => (Syntax::Json, 0..self.text.rfind('}').map_or(0, |end| end + 1)),
        }
    }
}

/// Finds a key at the least depth below `holder`, since a fault does not name the items of lists.
fn nearest_below<'a>(holder: &'a Node, key: &str) -> Option<&'a Child> {
    let step = Step::Key(key.to_owned());
    let mut level = vec![holder];
    while !level.is_empty() {
        if let Some(found) = level.iter().find_map(|node| node.child(&step)) {
            return Some(found);
        }
        level = level.iter().flat_map(|node| &node.children).map(|child| &child.value).collect();
    }
    // An event's name without quotes is a dotted key.
    let (first, rest) = key.split_once('.')?;
    nearest_below(&holder.child(&Step::Key(first.to_owned()))?.value, rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_found_in_its_own_table() {
        let cases = [
            ("a.toml", "[c.x]\nsize = 1\n[b.x]\n# size = 3\nsize = 2", 5),
            ("a.toml", "c.x.size = 1\nb = { x = [{ 'size' = 2 }] }", 2),
            ("a.yml", "c: {x: {size: 1}}\nb:\n  x:\n    size: 2", 4),
            ("a.md", "+++\nsize = 1\n[b.x]\nsize = 2\n+++\nsize = 3", 4),
            ("a.md", "{\"size\": 1,\n\"b\": {\"x\": {\"size\": 2}}}", 2),
        ];
        for (file, text, line) in cases {
            let fault = SettingError::new("wrong").under("size").under("x").under("b");
            assert_eq!(SettingsFile { file, text }.locate(fault).line(), Some(line), "{text}");
        }
    }
}
