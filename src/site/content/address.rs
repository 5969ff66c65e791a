//! A page's URL: the one that it gives, or the one that a pattern or its path makes.

use crate::config::Config;
use crate::formats::SettingError;
use crate::model::{Page, date, url, value};

/// Works out the URL of a page that lies in `folders`.
pub(super) fn of(page: &Page, folders: &[&str], config: &Config) -> Result<String, SettingError> {
    for key in ["url", "permalink"] {
        if let Some(given) = page.setting(key)
            && !page.front_matter[key].is_boolean()
        {
            return checked(&given, key);
        }
    }

    let site = page.site.as_ref().and_then(|site| config.sites.get(site));
    let prefix = site.map_or("", |site| &site.url);
    let by_pattern =
        pattern_for(page, folders, config).and_then(|pattern| fill(pattern, page, folders, config));
    let path = by_pattern.unwrap_or_else(|| format!("{}/{}/", folders.join("/"), page.slug));

    // Only a URL that was written as one is percent-encoded.
    let path = format!("{prefix}/{path}").replace('%', "%25");
    checked(&format!("/{}", path.trim_start_matches('/')), "slug")
}

fn checked(path: &str, key: &str) -> Result<String, SettingError> {
    url::normalise(path).ok_or_else(|| {
        SettingError::new(format!("`{path}` cannot be a page's address"))
            .with_hint("it must not hold `..`, `.` or a backslash")
            .under(key)
    })
}

/// The `permalink` of its collection or of the site. A folder's own page follows none.
fn pattern_for<'a>(page: &Page, folders: &[&str], config: &'a Config) -> Option<&'a str> {
    if page.is_index && (folders.is_empty() || page.path.contains("_index.")) {
        return None;
    }
    let collection = page.collection.as_ref().and_then(|name| config.collections.get(name));
    collection
        .and_then(|collection| collection.permalink.as_deref())
        .or(config.permalink.as_deref())
}

/// Fills in a pattern. `None` when it needs a date that the page does not have.
fn fill(pattern: &str, page: &Page, folders: &[&str], config: &Config) -> Option<String> {
    let mut parts = pattern.split(':');
    let mut path = parts.next()?.to_owned();
    for part in parts {
        let name_length = part.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(part.len());
        let (name, rest) = part.split_at(name_length);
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
