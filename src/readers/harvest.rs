//! What one file gives, gathered as it is read.

use std::sync::{Arc, Mutex};

use super::{KeyUse, Reader, Shape, settle, size_warning};
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{Comment, Entries, Field, FieldFault, FieldNames, System, Value, value};

/// How many comments a streaming reader gathers before it hands them over.
pub(super) const BATCH: usize = 2000;

/// Takes the comments of a large export while it is still being read.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(Vec<Arc<Comment>>) -> Result<()>;

/// All that reading one file gave.
#[derive(Debug, Default)]
pub(super) struct FileReading {
    pub comments: Vec<Arc<Comment>>,
    pub shape: Shape,
    /// Whether other files may have something to say about its comments.
    pub needs_settling: bool,
    /// The edition of the pages for which it was last found to need no settling.
    pub checked_for_edition: Mutex<Option<u64>>,
    /// Whether any of its comments is one that postil never changes.
    pub has_read_only: bool,
    pub warnings: Vec<Diagnostic>,
    pub notes: Vec<String>,
    /// How many comments were left out, counting a file that cannot be parsed as one.
    pub unreadable: usize,
    /// How many comments went to a [`Sink`].
    pub handed_over: usize,
    /// Where an export broke off. The comments before that are whole.
    pub fault: Option<Diagnostic>,
    /// What became of each key, if an explanation is wanted.
    pub keys: Vec<(String, KeyUse)>,
}

pub(super) struct Harvest<'a, 's> {
    pub reader: Reader<'a>,
    /// The file, as messages name it.
    pub file: Arc<str>,
    pub found: FileReading,
    sink: Option<Sink<'s>>,
}

/// The value that an export has for a field, and its key there.
pub(super) struct Cell<'k>(pub Field, pub &'k str, pub Value);

impl<'a, 's> Harvest<'a, 's> {
    pub(super) fn new(reader: Reader<'a>, file: &str, sink: Option<Sink<'s>>) -> Self {
        Self { reader, file: file.into(), found: FileReading::default(), sink }
    }

    /// The system whose rules the file is read by.
    pub(super) fn system(&self) -> System {
        match self.found.shape {
            Shape::Export(system) => system,
            _ => self.reader.system.unwrap_or_default(),
        }
    }

    /// Whether the file is another system's export or database, and not one comment's own.
    pub(super) fn is_export(&self) -> bool {
        matches!(self.found.shape, Shape::Export(system) if system != System::Meerkat)
    }

    /// Adds a finished comment.
    pub(super) fn push(&mut self, mut comment: Comment) {
        comment.origin.file = Some(Arc::clone(&self.file));
        comment.origin.system = self.system();
        comment.origin.is_read_only |= self.is_export();
        self.found.warnings.extend(size_warning(&comment));
        self.found.comments.push(Arc::new(comment));
    }

    pub(super) fn finish(mut self) -> FileReading {
        let comments = &self.found.comments;
        self.found.needs_settling = !settle::are_plain(comments);
        self.found.has_read_only = comments.iter().any(|comment| comment.origin.is_read_only);
        self.found
    }

    /// Hands the comments so far to the sink, if there is one and they are many.
    pub(super) fn flush(&mut self) -> Result<()> {
        match &mut self.sink {
            Some(sink) if self.found.comments.len() >= BATCH => {
                self.found.handed_over += self.found.comments.len();
                sink(std::mem::take(&mut self.found.comments))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn warn(&mut self, warning: Diagnostic) {
        self.found.warnings.push(warning.in_file(&*self.file).into_warning());
    }

    pub(super) fn note(&mut self, note: String) {
        if !self.found.notes.contains(&note) {
            self.found.notes.push(note);
        }
    }

    /// Counts a record that cannot be read, and says why.
    pub(super) fn leave_out(&mut self, fault: Diagnostic) {
        self.found.unreadable += 1;
        self.warn(fault.reworded(|cause| format!("{cause}; it is left out")));
    }

    /// Notes for the explanation what became of a key.
    pub(super) fn log(&mut self, key: &str, usage: KeyUse) {
        if self.reader.explains
            && !self.found.keys.iter().any(|known| known.0 == key && known.1 == usage)
        {
            self.found.keys.push((key.to_owned(), usage));
        }
    }

    /// Makes a comment of keys that a site has named as it likes.
    pub(super) fn by_names(
        &mut self,
        names: &FieldNames,
        entries: Entries,
        faults: &mut Vec<FieldFault>,
    ) -> Comment {
        if self.reader.explains {
            for (key, field) in names.explain(entries.clone()) {
                self.log(&key, field.map_or(KeyUse::Custom, KeyUse::Field));
            }
        }
        names.read(entries, faults)
    }

    /// Makes a comment of an export's values, whose fields are known.
    pub(super) fn by_cells<'k>(
        &mut self,
        line: Option<usize>,
        cells: impl IntoIterator<Item = Cell<'k>>,
    ) -> Comment {
        let mut comment = Comment { spam: Some(false), ..Comment::default() };
        let mut faults = Vec::new();
        for Cell(field, key, mut value) in cells {
            if !value::is_blank(&value) {
                self.log(key, KeyUse::Field(field));
                comment.origin.keyed.insert(field);
                faults.extend(self.reader.names.set(&mut comment, field, key, &mut value).err());
            }
        }
        self.warn_of_values(&comment, line, faults);
        comment
    }

    /// Keeps a value of an export as a custom property, unless it is blank.
    pub(super) fn keep(&mut self, comment: &mut Comment, key: &str, value: Value) {
        if !value::is_blank(&value) {
            self.log(key, KeyUse::Custom);
            comment.set_property(key, value);
        }
    }

    /// Warns of the values of an export's comment that could not be read.
    pub(super) fn warn_of_values(
        &mut self,
        comment: &Comment,
        line: Option<usize>,
        faults: Vec<FieldFault>,
    ) {
        let mut warnings: Vec<Diagnostic> =
            faults.into_iter().map(FieldFault::into_warning).collect();
        let name = comment.name.as_deref().unwrap_or_default();
        if comment.content.contains('\u{fffd}') || name.contains('\u{fffd}') {
            warnings.push(Diagnostic::warning(
                "some of its bytes are not valid in the file's encoding",
            ));
        }
        for mut warning in warnings {
            if !comment.id.is_empty() {
                warning = warning.reworded(|cause| format!("comment `{}`: {cause}", comment.id));
            }
            if let Some(line) = line {
                warning = warning.on_line(line);
            }
            self.warn(warning);
        }
    }
}
