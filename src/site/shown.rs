//! How the comments that are shown differ from those that are stored.

use std::sync::Arc;

use rayon::prelude::*;

use crate::diagnostic::{Result, counted};
use crate::hooks::{Event, EventKind, Hooks};
use crate::model::{Comment, Value, value, without_mail_host};
use crate::readers::{Gathered, is_too_long};

/// Gives comments their users' names, fires `comments.collecting`, and takes out the comments that
/// are too long. Returns how many those are.
pub(super) fn prepare(
    gathered: &mut Gathered,
    users: Option<&Value>,
    hooks: &Hooks,
) -> Result<usize> {
    let comments = &mut gathered.comments;
    // Most sites have no such comment, and all threads together find that out sooner.
    let is_unusual = |comment: &Arc<Comment>| {
        is_too_long(comment) || user_of(comment, users).is_some() || short_name(comment).is_some()
    };
    let mut too_long = 0;
    if comments.par_iter().any(is_unusual) {
        too_long = comments.extract_if(.., |comment| is_too_long(comment)).count();
        gathered.notes.extend(name_authors(comments, users));
    }

    if hooks.listens_to(EventKind::Collecting) {
        for comment in comments {
            hooks.fire(Event::Collecting(Arc::<Comment>::make_mut(comment)))?;
        }
    }
    Ok(too_long)
}

/// Fills in known users, and shortens the names that are email addresses. Returns a note on those.
fn name_authors(comments: &mut [Arc<Comment>], users: Option<&Value>) -> Option<String> {
    let mut shortened = 0;
    for comment in comments {
        if let Some(user) = user_of(comment, users) {
            fill_in_user(Arc::make_mut(comment), user);
        }
        if let Some(name) = short_name(comment) {
            Arc::make_mut(comment).name = Some(name);
            shortened += 1;
        }
    }
    if shortened == 0 {
        return None;
    }
    let comments = counted(shortened, "comment");
    Some(format!(
        "{comments} with an email address as the name: only what is before the @ is shown"
    ))
}

/// A comment's entry in `data/users`, if it has one.
pub(super) fn user_of<'a>(comment: &Comment, users: Option<&'a Value>) -> Option<&'a Value> {
    users?.get(comment.user.as_ref()?)
}

fn short_name(comment: &Comment) -> Option<String> {
    without_mail_host(comment.name.as_deref()?)
}

/// Takes the name, site and email that a comment lacks from its entry in `data/users`.
pub(super) fn fill_in_user(comment: &mut Comment, user: &Value) {
    if comment.name.is_none() {
        comment.name = value::filled(&user["name"]);
    }
    if comment.url.is_none() {
        comment.url = value::filled(&user["url"]);
    }
    if comment.email_hash.is_none()
        && let Some(email) = value::filled(&user["email"])
    {
        comment.set_email(email);
    }
}
