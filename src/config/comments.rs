//! `[comments]`: where comments lie, and how new ones are taken in.

use crate::files::Folder;
use crate::formats::{SettingError, Table};
use crate::model::date::{DayOrder, Zone};
use crate::model::{Comment, FieldNames, value};

pub(crate) struct Comments {
    pub folder: Folder,
    pub max_depth: usize,
    pub field_names: FieldNames,
    pub keep_private: bool,
    pub moderate: bool,
    /// Of a new comment, in characters.
    pub max_length: usize,
    pub guard: GuardRules,
    pub form: Option<Form>,
    pub(super) max_page_combinations: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct GuardRules {
    pub honeypots: Vec<String>,
    pub words: Vec<String>,
    pub max_links: usize,
    pub blocked_ips: Vec<String>,
    pub blocked_emails: Vec<String>,
    pub refuses_duplicates: bool,
}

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

impl Comments {
    pub(super) fn read(
        table: &mut Table<'_>,
        root: &Folder,
        zone: Zone,
    ) -> Result<Self, SettingError> {
        let orders = [("day-first", DayOrder::DayFirst), ("month-first", DayOrder::MonthFirst)];
        let mut field_names = FieldNames {
            own: Vec::new(),
            zone,
            day_order: table.choice("date_order", &orders)?.unwrap_or_default(),
        };
        table.named("fields", |field, names| {
            match value::texts(names).iter().all(|name| field_names.add(field, name)) {
                true => Ok(()),
                false => Err(SettingError::unknown("field", field, Comment::FIELDS)),
            }
        })?;
        Ok(Self {
            folder: super::folder(
                table,
                "dir",
                root,
                &["comments", "_data/comments", "data/comments"],
            )?,
            max_depth: table.count_in("max_depth", 0, 100)?.unwrap_or(10),
            field_names,
            keep_private: table.flag("keep_private")?.unwrap_or(false),
            moderate: table.flag("moderate")?.unwrap_or(false),
            max_length: table.count_in("max_length", 1, 250_000)?.unwrap_or(20_000),
            guard: table.table("guard", guard)?,
            form: table.table("form", form)?,
            max_page_combinations: table.count_in("max_page_combinations", 1, 100_000)?,
        })
    }
}

fn guard(table: &mut Table<'_>) -> Result<GuardRules, SettingError> {
    Ok(GuardRules {
        honeypots: table.texts("honeypot")?.unwrap_or_else(|| vec!["honeypot".to_owned()]),
        words: table.texts("words")?.unwrap_or_default(),
        max_links: table.count("max_links")?.unwrap_or(5),
        blocked_ips: table.texts("blocked_ips")?.unwrap_or_default(),
        blocked_emails: table.texts("blocked_emails")?.unwrap_or_default(),
        refuses_duplicates: table.flag("duplicates")?.unwrap_or(true),
    })
}

fn form(table: &mut Table<'_>) -> Result<Option<Form>, SettingError> {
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
