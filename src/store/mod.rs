//! Comment files: reading them as they lie, and writing them safely.

mod edit;
mod read;
mod write;

pub(crate) use edit::Edit;
pub(crate) use read::{
    CommentFile, Layout, position_warnings, read_comments, read_submission, size_warning, typing,
};
pub(crate) use write::{IMPORT_KEY, Store};
