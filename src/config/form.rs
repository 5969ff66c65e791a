//! `[comments.form]`: where a reader's comment is sent.

use super::ServiceUrl;
use crate::formats::{SettingError, Table};
use crate::model::Value;

/// The name of a Netlify form unless the settings give another.
pub(crate) const NETLIFY_FORM: &str = "comments";

/// Where the theme's form posts.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    Inbox(ServiceUrl),
    /// `owner/name`.
    GitHub(String),
    /// The form's name.
    Netlify(String),
    Url(String),
    /// To `postil serve`, with its token.
    Preview(String),
}

/// Reads the table. A site has one form at most.
pub(super) fn read(table: &mut Table<'_>) -> Result<Option<Form>, SettingError> {
    let named = [
        service_url(table, "inbox")?.map(Form::Inbox),
        repository(table, "github")?.map(Form::GitHub),
        table.read("netlify", "true or the name of a form", netlify_form)?.flatten(),
        table.read("url", "a URL", endpoint)?,
    ];

    let mut forms = named.into_iter().flatten();
    let form = forms.next();
    if forms.next().is_some() {
        return Err(SettingError::new(
            "the form takes one of `inbox`, `github`, `netlify` and `url`",
        ));
    }
    Ok(form)
}

/// Reads the address of a service.
pub(super) fn service_url(
    table: &mut Table<'_>,
    key: &'static str,
) -> Result<Option<ServiceUrl>, SettingError> {
    table.read(key, ServiceUrl::EXPECTED, |value| ServiceUrl::parse(value.as_str()?))
}

/// Reads the name of a repository on GitHub.
pub(super) fn repository(
    table: &mut Table<'_>,
    key: &'static str,
) -> Result<Option<String>, SettingError> {
    table.read(key, "a repository, \"owner/name\"", |value| {
        let (owner, name) = value.as_str()?.split_once('/')?;
        if is_name(owner) && is_name(name) { Some(format!("{owner}/{name}")) } else { None }
    })
}

/// Reads `netlify`, whose `false` is valid and names no form.
fn netlify_form(value: &Value) -> Option<Option<Form>> {
    match value {
        Value::Bool(false) => Some(None),
        Value::Bool(true) => Some(Some(Form::Netlify(NETLIFY_FORM.to_owned()))),
        Value::String(name) if is_name(name) => Some(Some(Form::Netlify(name.clone()))),
        _ => None,
    }
}

fn endpoint(value: &Value) -> Option<Form> {
    let url = value.as_str()?;
    let is_valid = ["https://", "http://", "/"].iter().any(|start| url.starts_with(start));
    if is_valid { Some(Form::Url(url.to_owned())) } else { None }
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
}
