//! Files of any shape to comments. `build` and `import` share all of this, so both read alike.
//!
//! [`Collection`] is the entry point. It takes these steps:
//!
//! 1. List a [`Place`], where comments lie.
//! 2. Read each file: a site's own by its structure (`files`), another system's by its rules
//!    (`exports`). Keys are known by their names.
//! 3. Settle what only all files together can tell (`settle`): the keys that are known by their
//!    values, each comment's thread, and its parent.
//!
//! Every file and record ends as a comment, in a note that says why it is none, or in a warning.

mod archive;
mod beside;
mod collection;
mod explain;
mod exports;
mod files;
mod harvest;
mod input;
mod places;
mod settle;
mod submissions;

pub(crate) use beside::is_beside_post;
pub(crate) use collection::{Collection, Gathered};
pub(crate) use explain::{explain_threads, notes_on_threads};
pub(crate) use exports::CSV_PROPERTIES;
pub(crate) use files::{
    Document, Header, Layout, is_comment_among_pages, record_places, text_beside, typing,
};
pub(crate) use input::Input;
pub(crate) use places::{Place, Trust, doubtful_files, places_to_import, usual_places};
pub(crate) use settle::{Pieced, is_date};
pub(crate) use submissions::read_submissions;

use crate::diagnostic::Diagnostic;
use crate::model::{Comment, Field, FieldNames, System};
use crate::progress::Progress;

const MAX_CONTENT_BYTES: usize = 1 << 20;

/// How files are to be read.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a> {
    pub names: &'a FieldNames,
    pub purpose: Purpose,
    /// The format that `--format` names, in place of the one that is detected.
    pub system: Option<System>,
    /// Whether to keep account of each key, for an explanation.
    pub explains: bool,
    pub progress: &'a dyn Progress,
}

/// The command that reads, which decides what remedy a message offers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Site,
    Import,
}

impl<'a> Reader<'a> {
    /// Reads a site's comments where they lie.
    pub(crate) fn of_site(names: &'a FieldNames) -> Self {
        Self { names, purpose: Purpose::Site, system: None, explains: false, progress: &() }
    }

    /// What to write to give a key its role.
    fn remedy(&self, role: &str, key: &str) -> String {
        match self.purpose {
            Purpose::Site => format!("[comments.fields] {role} = \"{key}\""),
            Purpose::Import => format!("--map {role}={key}"),
        }
    }
}

/// How a file holds its comments, or why it holds none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Shape {
    FrontMatter,
    KeyLines,
    Sidecar,
    OneRecord,
    List,
    WrappedList,
    KeyedByPage,
    InPost,
    Export(System),
    /// Its sidecar, or the comment that it is the text of, accounts for it.
    PartOfAnother,
    NoComments(Skipped),
    #[default]
    Unreadable,
}

/// Why a file that lies among comments is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Skipped {
    /// A README, a picture, or a text without a header.
    Companion,
    Empty,
    Post,
    OwnOutput,
    Accounts,
    OtherData,
}

/// What became of a key of a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum KeyUse {
    Field(Field),
    Custom,
    LeftOut,
}

/// Whether a comment is too long to be shown. It is still stored and exported.
pub(crate) fn is_too_long(comment: &Comment) -> bool {
    comment.content.len() > MAX_CONTENT_BYTES
}

fn size_warning(comment: &Comment) -> Option<Diagnostic> {
    if !is_too_long(comment) {
        return None;
    }
    let id = &comment.id;
    let message =
        format!("comment `{id}` is longer than the limit of 1 MiB; it is left out of the site");
    Some(Diagnostic::warning(message).in_file(comment.file()).with_hint("shorten it, or delete it"))
}
