//! A site's stored comments: reading them where they lie, and changing them safely.
//!
//! [`StoredComments`] reads every place. [`Store`] adds, changes and removes comments under a lock,
//! each in its own file and format (`edit`). [`Known`] says whether a comment of some source is one
//! that the site has, or had.

mod edit;
mod file_names;
mod known;
mod stored;
mod write;

pub(crate) use known::{ImportKey, Known, Verdict, service_ids};
pub(crate) use stored::StoredComments;
pub(crate) use write::Store;
