//! Refusing text that is missing, too long or malformed.

use crate::config::Comments;
use crate::diagnostic::{Diagnostic, Result};
use crate::markup::SafeHtml;
use crate::model::Comment;

/// The most characters of a name or an email.
const MAX_NAME: usize = 200;
/// The most characters of any other field but the content.
const MAX_FIELD: usize = 2000;

/// Checks every text of a new comment.
pub(super) fn new_comment(comment: &Comment, settings: &Comments) -> Result<()> {
    content(comment, settings)?;
    name(comment)?;
    length("thread", &comment.thread, MAX_FIELD)?;
    email(comment)?;
    url(comment)?;
    length("parent", comment.parent.as_deref().unwrap_or_default(), MAX_FIELD)?;

    for (key, value) in &comment.properties {
        length(key, value.as_str().unwrap_or_default(), MAX_FIELD)?;
    }
    Ok(())
}

/// Checks the texts that an edit changes. The others may be older than today's limits.
pub(super) fn edit(old: &Comment, new: &Comment, settings: &Comments) -> Result<()> {
    if new.content != old.content {
        content(new, settings)?;
    }
    if new.name != old.name {
        name(new)?;
    }
    if new.email != old.email {
        email(new)?;
    }
    if new.url != old.url {
        url(new)?;
    }
    Ok(())
}

fn content(comment: &Comment, settings: &Comments) -> Result<()> {
    length("content", &comment.content, settings.max_length)?;
    if comment.content.trim().is_empty() {
        return Err(fault("content", "is empty"));
    }
    if SafeHtml::new(&comment.content, comment.format).was_too_deep {
        return Err(fault("content", &SafeHtml::past_limits()));
    }
    Ok(())
}

fn name(comment: &Comment) -> Result<()> {
    let name = comment.name.as_deref().unwrap_or_default();
    if name.trim().is_empty() {
        return Err(fault("name", "is empty"));
    }
    length("name", name, MAX_NAME)
}

fn email(comment: &Comment) -> Result<()> {
    let Some(email) = &comment.email else { return Ok(()) };
    length("email", email, MAX_NAME)?;
    if !email.contains('@') || email.trim().contains(char::is_whitespace) {
        return Err(fault("email", "is not an address"));
    }
    Ok(())
}

fn url(comment: &Comment) -> Result<()> {
    length("url", comment.url.as_deref().unwrap_or_default(), MAX_FIELD)
}

fn length(field: &str, text: &str, most: usize) -> Result<()> {
    let length = text.chars().count();
    if length > most {
        return Err(fault(field, &format!("is {length} characters long; the limit is {most}")));
    }
    Ok(())
}

fn fault(field: &str, cause: &str) -> Diagnostic {
    Diagnostic::new(format!("the comment's {field} {cause}"))
}
