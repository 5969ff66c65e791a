//! `[comments.form]`: where a reader's comment is sent.

use crate::formats::{SettingError, Table};

/// Where the theme's form posts.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// `owner/name`.
    GitHub(String),
    /// The form's name.
    Netlify(String),
    Url(String),
    /// To `postil serve`, with its token.
    Preview(String),
}

pub(super) fn read(table: &mut Table<'_>) -> Result<Option<Form>, SettingError> {
    let is_name = |name: &str| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
    };
    let github = table.read("github", "a repository, \"owner/name\"", |value| {
        value.as_str().filter(|text| {
            text.split_once('/').is_some_and(|(owner, name)| is_name(owner) && is_name(name))
        })
    })?;
    let netlify =
        table.read("netlify", "true or the name of a form", |value| match value.as_bool() {
            Some(is_on) => Some(is_on.then_some("comments")),
            None => value.as_str().filter(|name| is_name(name)).map(Some),
        })?;
    let url = table.read("url", "a URL", |value| {
        value
            .as_str()
            .filter(|url| ["https://", "http://", "/"].iter().any(|start| url.starts_with(start)))
    })?;
    match (github, netlify.flatten(), url) {
        (None, None, None) => Ok(None),
        (Some(repository), None, None) => Ok(Some(Form::GitHub(repository.to_owned()))),
        (None, Some(name), None) => Ok(Some(Form::Netlify(name.to_owned()))),
        (None, None, Some(url)) => Ok(Some(Form::Url(url.to_owned()))),
        _ => Err(SettingError::new("the form takes one of `github`, `netlify` and `url`")),
    }
}
