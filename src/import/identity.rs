//! The hashes by which a comment is known again in a later import.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::{Source, github_keys};
use crate::model::{Comment, Value};
use crate::store::IMPORT_KEY;

/// Without a date, only its text tells a comment from another source's of the same id.
pub(super) fn identity(thread: &str, comment: &Comment) -> u64 {
    let text = if comment.date.is_none() { comment.content.trim() } else { "" };
    xxh3_64(format!("{thread}\0{}\0{:?}{text}", comment.id, comment.date).as_bytes())
}

/// Knows a comment again whose date now reads differently, as after a change of `timezone`.
pub(super) fn wording(discussion: u64, comment: &Comment) -> u64 {
    xxh3_64_with_seed(
        format!("{}\0{:?}\0{}", comment.id, comment.name, comment.content).as_bytes(),
        discussion,
    )
}

pub(super) fn import_key(comment: &Comment) -> Option<u64> {
    key_number(comment.property(IMPORT_KEY)?.as_str()?)
}

/// Its ids at services whose comments arrive by two ways: Disqus's also as copies in WordPress, GitHub's also as events.
pub(super) fn service_ids(comment: &Comment) -> impl Iterator<Item = String> {
    let is_original = comment
        .property(IMPORT_KEY)
        .and_then(Value::as_str)
        .is_some_and(|key| key.starts_with("disqus:"));
    let original = is_original.then(|| comment.id.trim_start_matches("disqus-"));
    let at_disqus = original.or_else(|| comment.property("dsq_post_id")?.as_str());
    at_disqus.map(|id| format!("disqus-{id}")).into_iter().chain(github_keys(comment))
}

pub(super) fn key_text(source: Source, key: u64) -> String {
    format!("{}:{key:016x}", source.name())
}

pub(super) fn key_number(key: &str) -> Option<u64> {
    u64::from_str_radix(key.rsplit(':').next()?, 16).ok()
}
