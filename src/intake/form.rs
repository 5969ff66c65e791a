//! A comment from the fields of a form.

use crate::config::GuardRules;
use crate::model::Comment;

/// Makes a comment of the fields that a reader may fill in; `value_of` looks one up by its name.
///
/// Nothing else is taken, so a stranger can set no state, user or id. The parent is an anchor yet:
/// see [`super::LockedStore::resolve_anchor`].
pub(crate) fn comment_from_form(
    rules: &GuardRules,
    value_of: impl Fn(&str) -> Option<String>,
) -> Comment {
    let field = |name: &str| value_of(name).and_then(|text| tidy(&text));
    let mut comment = Comment {
        thread: field("thread").unwrap_or_default(),
        parent: field("parent"),
        name: field("name").map(|name| name.trim().to_owned()),
        url: field("url").map(|url| url.trim().to_owned()),
        content: field("content").unwrap_or_default(),
        ..Comment::default()
    };

    if let Some(email) = field("email") {
        comment.set_email(email.trim().to_owned());
    }
    for honeypot in &rules.honeypots {
        if let Some(text) = field(honeypot) {
            comment.set_property(honeypot, text);
        }
    }
    comment
}

/// Undoes a browser's line ends and drops blank lines at both ends, unless nothing is left.
/// The first line keeps its indentation, which in Markdown makes it code.
fn tidy(text: &str) -> Option<String> {
    let text = text.replace("\r\n", "\n");
    let text = text.trim_end().trim_start_matches('\n');
    if text.is_empty() { None } else { Some(text.to_owned()) }
}
