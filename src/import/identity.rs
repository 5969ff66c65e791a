//! The hashes by which a comment is known again in a later import.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::model::Comment;
use crate::store::IMPORT_KEY;

/// Without a date, only its text tells a comment from another source's of the same id.
pub(super) fn identity(thread: &str, comment: &Comment) -> u64 {
    let text = if comment.date.is_none() { comment.content.trim() } else { "" };
    xxh3_64(format!("{thread}\0{}\0{:?}{text}", comment.id, comment.date).as_bytes())
}

/// Knows a comment again whose date now reads differently, as after a change of `timezone`.
pub(super) fn wording(discussion: u64, comment: &Comment) -> u64 {
    xxh3_64_with_seed(format!("{}\0{:?}\0{}", comment.id, comment.name, comment.content).as_bytes(), discussion)
}

pub(super) fn import_key(comment: &Comment) -> Option<u64> {
    key_number(comment.property(IMPORT_KEY)?.as_str()?)
}

/// Disqus's plug-in keeps a copy of each comment in WordPress, so both exports hold it.
pub(super) fn disqus_slot(comment: &Comment, discussion: u64) -> Option<u64> {
    let is_original = comment.property(IMPORT_KEY)?.as_str()?.starts_with("disqus:");
    let id = if is_original {
        comment.id.trim_start_matches("disqus-")
    } else {
        comment.property("dsq_post_id")?.as_str()?
    };
    Some(xxh3_64_with_seed(id.as_bytes(), discussion))
}

pub(super) fn key_number(key: &str) -> Option<u64> {
    u64::from_str_radix(key.rsplit(':').next()?, 16).ok()
}
