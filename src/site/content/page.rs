//! A file to a page: what its header says, and what its path implies.

use std::sync::LazyLock;

use regex::Regex;

use super::address;
use super::header::{Header, Style};
use crate::config::Config;
use crate::diagnostic::Result;
use crate::formats::{SettingError, SettingsFile, Table};
use crate::model::date::{self, DayOrder};
use crate::model::{Page, title_of, url, value};

/// Makes a page of a file's text. `file` names it in messages, and `path` lies below its folder.
pub(super) fn read(
    config: &Config,
    file: String,
    path: &str,
    mut source: String,
    sidecar: Option<&str>,
) -> Result<(Page, Style)> {
    if memchr::memchr(b'\r', source.as_bytes()).is_some() {
        source = source.replace("\r\n", "\n").replace('\r', "\n");
    }
    let Header { style, keys, body_start } =
        Header::read(path, &source, sidecar).map_err(|fault| fault.in_file(&file))?;

    let mut page = Page {
        front_matter: keys,
        file,
        path: path.to_owned(),
        source,
        body_start,
        ..Page::default()
    };
    if let Err(fault) = complete(&mut page, PathParts::of(path, config), config) {
        return Err(SettingsFile { file: &page.file, text: &page.source }.locate(fault));
    }
    if style == Style::Nikola {
        page.is_draft |= page.tags.iter().any(|tag| tag == "draft" || tag == "private");
    }
    Ok((page, style))
}

/// What a page's path says.
struct PathParts<'a> {
    /// The entry of `[sites]` whose folder it lies in.
    site: Option<&'a str>,
    /// The folders that are part of its address.
    folders: Vec<&'a str>,
    date: Option<&'a str>,
    /// Of its file or of the folder that it stands for, without the date. A home page has none.
    name: &'a str,
    is_index: bool,
}

impl<'a> PathParts<'a> {
    fn of(path: &'a str, config: &Config) -> Self {
        let (folder, name) = url::split_name(url::split_extension(path).0);
        let is_index = matches!(name, "index" | "_index");
        let (folder, name) = if is_index { url::split_name(folder) } else { (folder, name) };
        let (date, name) = split_date(name);

        // The underscore of Jekyll's `_posts` is no part of an address.
        let folders = folder
            .split('/')
            .map(|name| name.trim_start_matches('_'))
            .filter(|name| !name.is_empty());
        let mut parts = Self { site: None, folders: folders.collect(), date, name, is_index };
        match parts.folders.first() {
            Some(&first) if config.sites.contains_key(first) => {
                parts.site = Some(parts.folders.remove(0));
            }
            None if is_index && config.sites.contains_key(name) => {
                parts.site = Some(std::mem::take(&mut parts.name));
            }
            _ => {}
        }
        parts
    }

    fn collection(&self) -> Option<&'a str> {
        match self.folders.first() {
            Some(first) => Some(first),
            None if self.is_index && !self.name.is_empty() => Some(self.name),
            None => None,
        }
    }
}

/// Splits off the date that starts a name such as `2020-01-02-hello`.
fn split_date(name: &str) -> (Option<&str>, &str) {
    // Jekyll also takes `2020-1-2`.
    static DATE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new("^[0-9]{4}-(0?[1-9]|1[0-2])-(0?[1-9]|[12][0-9]|3[01])[-._ ]")
            .expect("the pattern is a constant")
    });
    match DATE.find(name).map(|date| date.end()) {
        Some(end) if end < name.len() => (Some(&name[..end - 1]), &name[end..]),
        _ => (None, name),
    }
}

fn complete(page: &mut Page, parts: PathParts<'_>, config: &Config) -> Result<(), SettingError> {
    page.is_index = parts.is_index;
    page.site = site_of(page, &parts, config)?;
    page.collection = page.setting("collection").or(parts.collection().map(String::from));

    page.id = page.setting("id").unwrap_or_else(|| url::split_extension(&page.path).0.to_owned());
    page.slug = page.setting("slug").unwrap_or_else(|| parts.name.replace(' ', "-"));
    page.thread = page.setting("thread").or_else(|| page.setting("disqus_identifier"));
    page.aliases = [texts(page, "aliases"), texts(page, "redirect_from")].concat();

    page.title = match page.setting("title") {
        Some(title) => title,
        None if parts.name.is_empty() => config.title.clone(),
        None => title_of(parts.name),
    };
    page.date = date_of(page, &parts, config)?;
    page.tags = tags_of(page);

    page.is_draft = is_draft(page)?;
    page.is_unbuilt =
        page.front_matter.get("permalink").is_some_and(|permalink| permalink == false);
    // Locking is about the comments that are there, so it counts before `comments = false`.
    page.shows_comments =
        page.flag("comments") != Some(false) || page.flag("comments_locked") == Some(true);
    page.url = address::of(page, &parts.folders, config)?;
    Ok(())
}

fn site_of(
    page: &Page,
    parts: &PathParts<'_>,
    config: &Config,
) -> Result<Option<String>, SettingError> {
    match page.setting("site") {
        Some(site) if !config.sites.is_empty() && !config.sites.contains_key(&site) => {
            Err(SettingError::unknown("site", &site, config.sites.keys()).under("site"))
        }
        Some(site) => Ok(Some(site)),
        None => Ok(parts.site.map(String::from).or(config.default_site().cloned())),
    }
}

fn date_of(
    page: &Page,
    parts: &PathParts<'_>,
    config: &Config,
) -> Result<Option<i64>, SettingError> {
    let parse = |text: &str| date::parse_stored(text, &config.zone, DayOrder::Unknown);
    match page.setting("date") {
        Some(text) => {
            parse(&text).map(Some).map_err(|cause| SettingError::new(cause).under("date"))
        }
        None => Ok(parts.date.and_then(|text| parse(text).ok())),
    }
}

fn texts(page: &Page, key: &str) -> Vec<String> {
    page.front_matter.get(key).map(value::texts).unwrap_or_default()
}

/// Reads a list of tags, or one text with commas between them.
fn tags_of(page: &Page) -> Vec<String> {
    match page.front_matter.get("tags").and_then(|tags| tags.as_str()) {
        Some(tags) => {
            tags.split(',').map(str::trim).filter(|tag| !tag.is_empty()).map(String::from).collect()
        }
        None => texts(page, "tags"),
    }
}

fn is_draft(page: &Page) -> Result<bool, SettingError> {
    let status = page.setting("status").map(|status| status.to_lowercase());
    Ok(Table::new(&page.front_matter).flag("draft")? == Some(true)
        || page.flag("published") == Some(false)
        || status.is_some_and(|status| !matches!(status.as_str(), "publish" | "published"))
        || page.path.starts_with("_drafts/"))
}
