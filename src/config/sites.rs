//! `[sites]`: the parts of a site that are in other languages.

use indexmap::IndexMap;

use crate::formats::{SettingError, Table};
use crate::language::{Languages, Replacements};
use crate::model::{Value, url};

/// An entry of `[sites]`.
pub(crate) struct Language {
    /// `/` or `/fr/`.
    pub url: String,
    pub tag: String,
    pub title: Option<String>,
    strings: Replacements,
}

pub(super) fn read(name: &str, value: &Value) -> Result<Language, SettingError> {
    Table::whole(Some(value), |table| {
        let tag = table.text("language")?.or(table.text("lang")?).or(table.text("locale")?);
        let url =
            table.read("url", "a path such as \"/fr/\"", |path| url::normalise(path.as_str()?))?;
        Ok(Language {
            url: url.unwrap_or("/".into()),
            tag: tag.as_deref().unwrap_or(name).replace('_', "-"),
            title: table.text("title")?.or(table.text("name")?),
            strings: Replacements::read(table)?,
        })
    })
}

/// Reads `[strings]`, and puts it together with those of the entries.
pub(super) fn languages(
    table: &mut Table<'_>,
    sites: &IndexMap<String, Language>,
    language: &str,
) -> Result<Languages, SettingError> {
    let of_sites = sites.values().map(|site| (site.tag.as_str(), &site.strings));
    Ok(Languages::new(language, of_sites, Replacements::read(table)?))
}

/// Reads the site's title. Without one, each language has its word for a home page.
pub(super) fn title(
    table: &mut Table<'_>,
    sites: &mut IndexMap<String, Language>,
    languages: &Languages,
    language: &str,
) -> Result<String, SettingError> {
    if let Some(title) = table.text("title")? {
        return Ok(title);
    }
    for site in sites.values_mut() {
        site.title.get_or_insert_with(|| languages.of(&site.tag).text("home").to_owned());
    }
    Ok(languages.of(language).text("home").to_owned())
}

/// The language of a site whose settings name none.
pub(super) fn language_at_the_root(sites: &IndexMap<String, Language>) -> String {
    sites.values().find(|site| site.url == "/").map_or("en", |site| &site.tag).to_owned()
}

/// The entry for pages that lie in no entry's folder: the one at the root, or else the one in the
/// site's `language`. Where the entries are only its translations, there is none.
pub(super) fn default_of(
    sites: &IndexMap<String, Language>,
    language: Option<&str>,
) -> Option<String> {
    let primary = |tag: &str| tag.split(['-', '_']).next().unwrap_or_default().to_lowercase();
    let at_the_root = sites.iter().find(|(_, site)| site.url == "/");
    let otherwise = match language {
        None if sites.len() > 1 => sites.first(),
        _ => sites.iter().find(|(_, site)| primary(&site.tag) == primary(language.unwrap_or("en"))),
    };
    at_the_root.or(otherwise).map(|(name, _)| name.clone())
}
