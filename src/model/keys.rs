//! The custom properties that postil itself gives a comment.

use super::{Comment, value};

/// By which an imported comment is known again.
pub(crate) const IMPORT_KEY: &str = "import_key";
/// The other names that its thread had in its source.
pub(crate) const THREAD_ALIASES: &str = "thread_aliases";
/// The title that its page had there.
pub(crate) const THREAD_TITLE: &str = "thread_title";
/// The names of its thread that a mapping file replaced, the oldest first.
pub(crate) const MOVED_FROM: &str = "moved_from";
/// Its number at GitHub.
pub(crate) const GITHUB_ID: &str = "github_id";
/// Its id in GitHub's GraphQL.
pub(crate) const GITHUB_NODE_ID: &str = "github_node_id";
/// The author of the event that brought it, whose id it has.
pub(crate) const GITHUB_LOGIN: &str = "github_login";

/// The one key of what is left of a removed comment, where others are known by their places.
pub(crate) const GAP: &str = "postil_removed";

/// The keys by which events, imports and the list of deleted comments know one from GitHub.
pub(crate) fn github_keys(comment: &Comment) -> impl Iterator<Item = String> {
    let from_event = comment.property(GITHUB_LOGIN).map(|_| comment.id.clone());
    let stored =
        [GITHUB_ID, GITHUB_NODE_ID].map(|key| comment.property(key).and_then(value::filled));
    from_event.into_iter().chain(stored.into_iter().flatten()).map(|id| github_key(&id))
}

pub(crate) fn github_key(id: &str) -> String {
    format!("github-{id}")
}

/// The page's address, with which utterances and giscus end the first post.
pub(crate) fn page_link_in(body: &str) -> Option<&str> {
    let mut words = body.split(|c: char| c.is_whitespace() || "()[]<>".contains(c));
    words.rfind(|word| word.starts_with("http://") || word.starts_with("https://"))
}
