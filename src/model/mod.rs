//! Pages, comments, threads and dates, with no knowledge of files or templates.

pub(crate) mod case;
mod comment;
pub(crate) mod date;
mod field;
mod fields;
mod index;
mod page;
mod pages;
mod private;
mod state;
mod threads;
pub(crate) mod url;
pub(crate) mod value;

pub use comment::{Comment, Format};
pub(crate) use comment::{compare_ids, hash_email};
pub(crate) use field::Field;
pub(crate) use fields::{Entries, FieldNames, is_text_key};
pub(crate) use index::{CommentIndex, CommentRange, DiscussionIndex, PageIndex};
pub(crate) use page::{BlockSlot, Page, title_of};
pub(crate) use pages::{PageMatch, Pages, match_key};
pub(crate) use private::remove_private;
pub(crate) use state::State;
pub(crate) use threads::{THREAD_ALIASES, Threads, thread_aliases};
pub use value::{Map, Value};
