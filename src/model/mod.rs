//! Pages, comments, threads and dates, with no knowledge of files or templates.

pub(crate) mod case;
mod comment;
pub(crate) mod date;
mod field;
mod field_names;
mod index;
pub(crate) mod keys;
mod origin;
mod page;
mod pages;
mod private;
mod state;
mod threads;
pub(crate) mod url;
pub(crate) mod value;

pub use comment::{Comment, Format};
pub(crate) use comment::{compare_ids, hash_email, sort_by_age};
pub(crate) use field::Field;
pub(crate) use field_names::{
    Entries, FieldFault, FieldNames, Role, is_native, is_negated, is_referrer_key, is_text_key,
    page_key_rank, plain_key,
};
pub(crate) use index::{CommentIndex, DiscussionIndex, PageIndex};
pub(crate) use origin::{FieldSet, IdSource, Origin, System, ThreadSource};
pub(crate) use page::{BlockSlot, Page, title_of};
pub(crate) use pages::{Evidence, PageMatch, Pages, match_key};
pub(crate) use private::{is_email, remove_private, without_mail_host, words_of};
pub(crate) use state::State;
pub(crate) use threads::{Placed, Placement, Threads, orphan_warning, place_all};
pub use value::{Map, Value};
