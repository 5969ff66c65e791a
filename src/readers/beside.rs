//! Comments that lie among the pages, each beside its post.

use crate::model::url;

/// Whether a file's path says that it holds comments on the post that it lies beside.
pub(crate) fn is_beside_post(file: &str) -> bool {
    memchr::memmem::find(file.as_bytes(), b"comment").is_some() && post_of(file).is_some()
}

/// The path, without an extension, of the post that a comment's file is named after or lies with.
pub(super) fn post_of(file: &str) -> Option<String> {
    let (folder, name) = url::split_name(file);
    if let Some(post) = post_in_name(name) {
        return Some(url::join(folder, post)[1..].to_owned());
    }
    if let Some((above, below)) = split_at_comments(file) {
        // In `comments/jam/1.yml` a folder is a thread, and in `comments/1/comment.txt` a comment.
        let inner = url::split_name(below).0;
        let is_thread = !inner.is_empty() && url::split_extension(name).0 != "comment";
        return Some(if is_thread { inner } else { above }.to_owned());
    }
    (!folder.is_empty() && is_named_as_comment(name)).then(|| folder.to_owned())
}

/// Reads Nikola's names: `.jam-comment-4.meta` and `jam.4.wpcomment`.
pub(super) fn post_in_name(name: &str) -> Option<&str> {
    let (stem, extension) = url::split_extension(name);
    match name.strip_prefix('.') {
        Some(hidden) => Some(hidden.rsplit_once("-comment")?.0),
        None if extension.ends_with("comment") && !stem.starts_with("comment") => {
            Some(url::split_extension(stem).0)
        }
        None => None,
    }
}

/// Splits a path at a folder of comments that is not at its top.
fn split_at_comments(file: &str) -> Option<(&str, &str)> {
    file.split_once("/comments/").or_else(|| file.split_once("/_comments/"))
}

/// Whether a name is like `comments.yml`, `comment.txt` or `comment-4.md`.
pub(super) fn is_named_as_comment(name: &str) -> bool {
    let (stem, extension) = url::split_extension(name);
    let Some(rest) = stem.strip_prefix("comment") else { return false };
    let is_numbered =
        rest.trim_start_matches(['-', '_', '.']).starts_with(|c: char| c.is_ascii_digit());
    match extension {
        "yml" | "yaml" | "json" | "jsonl" | "toml" | "txt" => {
            is_numbered || matches!(rest, "" | "s")
        }
        "md" | "markdown" | "html" => is_numbered,
        _ => extension.ends_with("comment"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_says_whose_comment_a_file_is() {
        let cases = [
            ("posts/.jam-comment-4.meta", Some("posts/jam")),
            ("jam.4.wpcomment", Some("jam")),
            ("posts/jam/comments.yml", Some("posts/jam")),
            ("posts/jam/comment_1_ab._comment", Some("posts/jam")),
            ("posts/jam/comments/1.md", Some("posts/jam")),
            ("posts/jam/comments/first/comment.txt", Some("posts/jam")),
            ("blog/comments/jam/1.yml", Some("jam")),
            ("comments/jam/1.yml", None),
            ("posts/comments.md", None),
            ("posts/jam/comments.png", None),
        ];
        for (file, expected) in cases {
            assert_eq!(post_of(file).as_deref(), expected, "{file}");
        }
    }
}
