//! Names for comment files that are valid and distinct on Linux, macOS and Windows.

use xxhash_rust::xxh3::xxh3_64;

use crate::model::case::fold;
use crate::model::{Comment, url};

/// Where a comment goes below the comments folder, without the ending.
pub(super) fn stem_for(comment: &Comment) -> String {
    let thread = &comment.thread;
    let is_plain_path =
        thread.len() < 150 && thread.split('/').all(|name| is_plain(name) && !name.contains('.'));
    let folder = if is_plain_path { thread.clone() } else { hashed(thread) };
    let name = if is_plain(&comment.id) { comment.id.clone() } else { hashed(&comment.id) };
    format!("{folder}/{name}")
}

/// Whether a name can be a file's as it is. No plain name has a `~`.
fn is_plain(name: &str) -> bool {
    let start = name.split('.').next().unwrap_or_default();
    let is_device = matches!(start, "con" | "prn" | "aux" | "nul")
        || matches!(
            start.as_bytes(),
            [b'c', b'o', b'm', b'0'..=b'9'] | [b'l', b'p', b't', b'0'..=b'9']
        );
    // The reader would pass these over.
    let is_companion = matches!(start, "" | "readme" | "license");
    name.len() <= 80
        && name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_' | b'.'))
        && !name.starts_with('-')
        && !is_device
        && !is_companion
}

/// What can be read of a name, and its hash.
fn hashed(name: &str) -> String {
    let ascii = fold(&url::decode(url::without_host(name))).replace(|c: char| !c.is_ascii(), " ");
    let readable = url::slug(&ascii);
    let readable = if readable.is_empty() { "x" } else { &readable[..readable.len().min(60)] };
    format!("{readable}~{:012x}", xxh3_64(name.as_bytes()) >> 16)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_that_is_not_plain_gets_its_hash() {
        let stem = |thread: &str, id: &str| {
            stem_for(&Comment { thread: thread.into(), id: id.into(), ..Comment::default() })
        };
        assert_eq!(stem("blog/jam", "1.5"), "blog/jam/1.5");
        assert_eq!(stem("https://old.example/Jam/", "1"), "jam~759af81efcad/1");
        assert!(stem("../up", "con").split('/').all(|name| name.contains('~')));
    }
}
