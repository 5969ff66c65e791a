//! A Markdown file to a page: its front matter, and what its path implies.

use std::sync::LazyLock;

use regex::Regex;

use crate::config::Config;
use crate::diagnostic::Result;
use crate::files::Folder;
use crate::formats::{FrontMatter, SettingError, SettingsFile, Typing};
use crate::model::date::{self, DayOrder};
use crate::model::{Entries, Map, Page, Value, title_of, url, value};

const TYPING: Typing = Typing {
    is_text: |key| matches!(key, "id" | "title" | "slug" | "thread" | "tags" | "aliases"),
    keeps_spelling: false,
};

const ANY_CASE: [&str; 8] = ["draft", "status", "title", "date", "slug", "url", "tags", "aliases"];

pub(crate) fn is_page_file(file: &str) -> bool {
    ["md", "markdown"].iter().any(|known| known.eq_ignore_ascii_case(url::split_extension(file).1))
}

/// Another generator's page in a markup that postil does not read. Copying it could publish a draft.
pub(super) fn is_foreign_page(content: &Folder, file: &str) -> bool {
    const EXTENSIONS: [&str; 11] =
        ["html", "htm", "mdx", "rmd", "qmd", "mkd", "textile", "adoc", "org", "bak", "orig"];
    let has_front_matter =
        |text: String| FrontMatter::find(&text).is_ok_and(|found| found.is_some());
    EXTENSIONS.iter().any(|known| known.eq_ignore_ascii_case(url::split_extension(file).1))
        && content.read_text(file, &mut Vec::new()).is_ok_and(has_front_matter)
}

/// `path` lies below the content folder.
pub(crate) fn read(config: &Config, path: &str, source: String) -> Result<Page> {
    let file = config.content.name(path);
    let source = if memchr::memchr(b'\r', source.as_bytes()).is_some() {
        source.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        source
    };
    let (entries, body_start) = json_header(&source)
        .map_or_else(|| FrontMatter::read(&source, TYPING), Ok)
        .map_err(|fault| fault.in_file(&file))?;
    // Hugo reads these keys in any case, and a `Draft` must not be published for its capital.
    let lowered = |(key, value): (String, Value)| match ANY_CASE
        .iter()
        .find(|known| known.eq_ignore_ascii_case(&key))
    {
        Some(known) if key != *known => ((*known).to_owned(), value),
        _ => (key, value),
    };
    let mut page = Page {
        front_matter: entries.into_iter().map(lowered).collect(),
        file,
        path: path.to_owned(),
        source,
        body_start,
        ..Page::default()
    };
    match complete(config, &mut page) {
        Ok(()) => Ok(page),
        Err(fault) => Err(SettingsFile { file: &page.file, text: &page.source }.locate(fault)),
    }
}

/// Hugo's third kind of front matter: a JSON object at the very start.
fn json_header(source: &str) -> Option<(Entries, usize)> {
    let mut objects = serde_json::Deserializer::from_str(source).into_iter::<Map>();
    let header = source.starts_with('{').then(|| objects.next())??.ok()?;
    Some((header.into_iter().collect(), objects.byte_offset()))
}

/// The date that starts a name such as `2020-01-02-hello`, and the rest.
fn split_date(name: &str) -> Option<(&str, &str)> {
    // Jekyll also takes `2020-1-2`.
    static DATE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new("^[0-9]{4}-(0?[1-9]|1[0-2])-(0?[1-9]|[12][0-9]|3[01])[-._ ]")
            .expect("the pattern is a constant")
    });
    let end = DATE.find(name)?.end();
    Some((&name[..end - 1], &name[end..])).filter(|(_, rest)| !rest.is_empty())
}

fn complete(config: &Config, page: &mut Page) -> Result<(), SettingError> {
    let path = page.path.clone();
    let (folder, name) = url::split_name(url::split_extension(&path).0);
    page.is_index = matches!(name, "index" | "_index");
    let (folder, name) = if page.is_index { url::split_name(folder) } else { (folder, name) };
    let (date_in_name, name) =
        split_date(name).map_or((None, name), |(date, rest)| (Some(date), rest));

    // Jekyll's `_posts` and Statamic's `collections` are no part of an address.
    let mut folders: Vec<&str> = folder
        .split('/')
        .map(|name| name.trim_start_matches('_'))
        .filter(|name| !name.is_empty())
        .collect();
    let is_site_home = page.is_index && folders.is_empty() && config.sites.contains_key(name);
    let site_folder = folders
        .first()
        .is_some_and(|first| config.sites.contains_key(*first))
        .then(|| folders.remove(0));
    page.site = page
        .setting("site")
        .or(site_folder.or(is_site_home.then_some(name)).map(String::from))
        .or(config.default_site().cloned());
    if let Some(site) = page
        .site
        .as_ref()
        .filter(|site| !config.sites.is_empty() && !config.sites.contains_key(*site))
    {
        return Err(SettingError::unknown("site", site, config.sites.keys()).under("site"));
    }
    let name = if is_site_home { "" } else { name };
    let own_folder = (page.is_index && !name.is_empty()).then_some(name);
    page.collection =
        page.setting("collection").or(folders.first().copied().or(own_folder).map(String::from));

    page.id = page.setting("id").unwrap_or_else(|| url::split_extension(&path).0.to_owned());
    page.slug = page.setting("slug").unwrap_or_else(|| name.replace(' ', "-"));
    page.thread = page.setting("thread").or_else(|| page.setting("disqus_identifier"));
    page.title = page
        .setting("title")
        .unwrap_or_else(|| if name.is_empty() { config.title.clone() } else { title_of(name) });
    page.date = match page.setting("date") {
        Some(text) => Some(
            date::parse_stored(&text, &config.zone, DayOrder::Unknown)
                .map_err(|cause| SettingError::new(cause).under("date"))?,
        ),
        None => date_in_name
            .and_then(|text| date::parse_stored(text, &config.zone, DayOrder::Unknown).ok()),
    };
    let list = |key: &str| page.front_matter.get(key).map(value::texts).unwrap_or_default();
    let (tags, aliases) = (list("tags"), [list("aliases"), list("redirect_from")].concat());
    let is_one_text = page.front_matter.get("tags").is_some_and(|tags| tags.is_string());
    page.tags = if is_one_text {
        tags.concat()
            .split(',')
            .map(str::trim)
            .filter(|tag| !tag.is_empty())
            .map(String::from)
            .collect()
    } else {
        tags
    };
    page.aliases = aliases;
    page.is_draft = is_draft(&page.front_matter)? || path.starts_with("_drafts/");
    // Locking says what is to become of the comments that are there, so it counts before `comments = false`.
    let flag = |key: &str| page.front_matter.get(key).and_then(value::flag);
    page.shows_comments = flag("comments") != Some(false) || flag("comments_locked") == Some(true);
    page.url = address(config, page, &folders)?;
    Ok(())
}

fn is_draft(front_matter: &Map) -> Result<bool, SettingError> {
    let status =
        front_matter.get("status").and_then(value::filled).map(|status| status.to_lowercase());
    Ok(crate::formats::Table::new(front_matter).flag("draft")? == Some(true)
        || front_matter.get("published").and_then(value::flag) == Some(false)
        || status.is_some_and(|status| !matches!(status.as_str(), "publish" | "published")))
}

fn address(config: &Config, page: &Page, folders: &[&str]) -> Result<String, SettingError> {
    let given = ["url", "permalink"].into_iter().find_map(|key| Some((key, page.setting(key)?)));
    let of_collection =
        page.collection.as_ref().and_then(|name| config.collections.get(name)?.permalink.as_ref());
    let is_folder_page = page.is_index && (folders.is_empty() || page.path.contains("_index."));
    let pattern = of_collection.or(config.permalink.as_ref()).filter(|_| !is_folder_page);
    let prefix =
        page.site.as_ref().and_then(|site| config.sites.get(site)).map_or("", |site| &site.url);
    let (key, path) = given.unwrap_or_else(|| {
        let path = pattern.and_then(|pattern| fill(pattern, config, page, folders));
        (
            "slug",
            format!(
                "{prefix}/{}",
                path.unwrap_or_else(|| format!("{}/{}/", folders.join("/"), page.slug))
            ),
        )
    });
    // Only a URL that was written as one is percent-encoded.
    let path = if key == "slug" {
        format!("/{}", path.trim_start_matches('/').replace('%', "%25"))
    } else {
        path
    };
    url::normalise(&path).ok_or_else(|| {
        SettingError::new(format!("`{path}` cannot be a page's address"))
            .with_hint("it must not hold `..`, `.` or a backslash")
            .under(key)
    })
}

/// `None` when the pattern needs a date that the page does not have.
fn fill(pattern: &str, config: &Config, page: &Page, folders: &[&str]) -> Option<String> {
    let mut parts = pattern.split(':');
    let mut path = parts.next()?.to_owned();
    for part in parts {
        let (name, rest) =
            part.split_at(part.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(part.len()));
        path.push_str(&match name {
            "collection" => page.collection.clone().unwrap_or_default(),
            "path" => folders.join("/"),
            "id" => page.id.clone(),
            "categories" => value::texts(&page.get("categories"))
                .iter()
                .map(|name| url::slug(name) + "/")
                .collect(),
            "year" => date::format(page.date?, &config.zone, "Y"),
            "month" => date::format(page.date?, &config.zone, "m"),
            "day" => date::format(page.date?, &config.zone, "d"),
            _ => page.slug.clone(),
        });
        path.push_str(rest);
    }
    Some(path)
}
