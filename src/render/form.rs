//! The `comment_form` variable.

use tera::Value;

use super::values::object;
use crate::config::Form;
use crate::plan::{Kind, Plan, View};

/// What the form under a page needs to know. `None` where the page takes no comments.
pub(super) fn comment_form(plan: &Plan, view: &View) -> Option<Value> {
    let config = plan.config();
    let page = &view.page;
    if view.index.is_none()
        || page.is_closed()
        || matches!(view.kind, Kind::Search | Kind::NotFound)
    {
        return None;
    }

    let (kind, action, key) = match config.comments.form.as_ref()? {
        Form::Inbox(address) => ("inbox", format!("{address}/"), ""),
        Form::GitHub(repository) => {
            ("github", format!("https://github.com/{repository}/issues/new"), "")
        }
        Form::Netlify(name) => ("netlify", config.base.link(&page.url), name.as_str()),
        Form::Url(url) => ("url", url.clone(), ""),
        Form::Preview(token) => ("preview", "/__postil/comment".to_owned(), token.as_str()),
    };
    Some(object([
        ("kind", kind.into()),
        ("action", action.into()),
        ("key", key.into()),
        ("thread", page.thread_name().into()),
        ("honeypot", config.comments.guard.honeypots.first().map(String::as_str).into()),
        ("max_length", config.comments.max_length.into()),
        ("is_moderated", config.comments.moderate.into()),
    ]))
}
