//! `postil.toml`, checked once.

mod comments;
mod form;
mod guard;
mod inject;
mod posts;
mod pull;
mod search;
mod service;

use std::time::Duration;

pub(crate) use comments::Comments;
pub(crate) use form::Form;
use globset::{Glob, GlobSet};
pub(crate) use guard::GuardRules;
use indexmap::IndexMap;
pub(crate) use inject::Inject;
pub(crate) use posts::{BlueskyPost, MastodonPost, Network, SOURCE, SOURCE_POST, SOURCE_URL};
pub(crate) use pull::{
    BlueskySource, GitHubSource, InboxSource, MastodonAccount, MastodonSource, NetlifySource, Pull,
};
pub(crate) use search::{Driver, IndexConfig, Search};
pub(crate) use service::ServiceUrl;

use crate::diagnostic::{Diagnostic, Result};
use crate::files::Folder;
use crate::formats::{SettingError, SettingsFile, Syntax, Table, Typing, Within};
use crate::hooks::Command;
use crate::model::date::Zone;
use crate::model::url::{self, BaseUrl};
use crate::model::{Map, Page, Value, value};
use crate::query::Definitions;

pub(crate) const FILE: &str = "postil.toml";
const PERMALINK_PARTS: [&str; 9] =
    ["collection", "path", "slug", "title", "id", "year", "month", "day", "categories"];

pub(crate) struct Config {
    text: String,
    pub root: Folder,
    pub title: String,
    pub description: Option<String>,
    pub author: Option<String>,
    pub language: String,
    pub base: BaseUrl,
    pub zone: Zone,
    pub theme: Option<Folder>,
    pub permalink: Option<String>,
    pub content: Folder,
    pub forms: Folder,
    /// Pages to a list page.
    pub list_size: usize,
    pub max_page_combinations: usize,
    pub sites: IndexMap<String, Language>,
    pub collections: IndexMap<String, Collection>,
    pub comments: Comments,
    pub pull: Pull,
    pub blocks: IndexMap<String, BlockConfig>,
    pub definitions: Definitions,
    pub search: Search,
    pub inject: Inject,
    /// Each with its event.
    pub commands: Vec<(String, Command)>,
    pub extra: Value,
}

/// An entry of `[sites]`.
pub(crate) struct Language {
    /// `/` or `/fr/`.
    pub url: String,
    pub tag: String,
    pub title: Option<String>,
}

#[derive(Default)]
pub(crate) struct Collection {
    pub title: Option<String>,
    pub permalink: Option<String>,
    pub search_index: Option<String>,
    pub list_size: Option<usize>,
}

pub(crate) struct BlockConfig {
    pub keys: Map,
    collections: Option<GlobSet>,
    pages: Option<GlobSet>,
}

impl BlockConfig {
    pub(crate) fn applies_to(&self, page: &Page) -> bool {
        let by_collection = self
            .collections
            .as_ref()
            .map(|globs| page.collection.as_ref().is_some_and(|name| globs.is_match(name)));
        let names = [
            &page.id,
            &page.url,
            page.url.trim_end_matches('/'),
            &page.path,
            &page.file,
            &page.slug,
        ];
        let by_name =
            self.pages.as_ref().map(|globs| names.iter().any(|name: &&str| globs.is_match(name)));
        matches!((by_collection, by_name), (None, None) | (Some(true), _) | (_, Some(true)))
    }
}

impl Config {
    pub(crate) fn load(root: &Folder, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let text = if root.check_inside(FILE)?.exists() {
            root.read_text(FILE, warnings)?
        } else {
            String::new()
        };
        let settings =
            Syntax::Toml.parse(&text, Typing::DATA).map_err(|fault| fault.in_file(FILE))?;
        let config = Table::whole(Some(&settings), |table| Self::read(root, table));
        Ok(Self {
            text: text.clone(),
            ..config.map_err(|fault| SettingsFile { file: FILE, text: &text }.locate(fault))?
        })
    }

    pub(crate) fn locate(&self, fault: SettingError) -> Diagnostic {
        SettingsFile { file: FILE, text: &self.text }.locate(fault)
    }

    /// The entry of `[sites]` that a page without one belongs to.
    pub(crate) fn default_site(&self) -> Option<&String> {
        self.sites
            .iter()
            .find(|(_, site)| site.url == "/")
            .or(self.sites.first())
            .map(|(name, _)| name)
    }

    pub(crate) fn language_of<'a>(&'a self, page: &'a Page) -> &'a str {
        let own = ["lang", "language"].iter().find_map(|key| page.front_matter.get(*key)?.as_str());
        let of_site = || {
            page.site
                .as_ref()
                .map(|name| self.sites.get(name).map_or(name.as_str(), |site| &site.tag))
        };
        own.or_else(of_site).unwrap_or(&self.language)
    }

    fn read(root: &Folder, table: &mut Table<'_>) -> Result<Self, SettingError> {
        let zone_named = |name: String| {
            Zone::named(&name)
                .ok_or_else(|| SettingError::unknown("time zone", &name, Zone::names()))
        };
        let zone = table
            .text("timezone")?
            .map(zone_named)
            .transpose()
            .within("timezone")?
            .unwrap_or_default();
        let sites = table.named("sites", language)?;
        let first_language =
            sites.values().find(|site| site.url == "/").map(|site| site.tag.clone());
        let language =
            table.text("language")?.or(first_language).unwrap_or_else(|| "en".to_owned());
        let search = table.table("search", |search| Search::read(search, &sites, &language))?;
        let comments = table.table("comments", |comments| Comments::read(comments, root, zone))?;
        let mut named = table.named("filters", |_, group| Ok(("filters", group.clone())))?;
        named.extend(table.named("scopes", |_, scope| Ok(("scopes", scope.clone())))?);
        let base =
            table.read("base_url", "a URL such as \"https://example.com/blog/\"", |url| {
                url.as_str()?.parse().ok()
            })?;
        let combinations =
            table.count_in("max_page_combinations", 1, 100_000)?.or(comments.max_page_combinations);
        Ok(Self {
            text: String::new(),
            root: root.clone(),
            title: table.text("title")?.unwrap_or_else(|| "Home".to_owned()),
            description: table.text("description")?,
            author: table.text("author")?,
            base: base.unwrap_or_default(),
            zone,
            theme: table
                .text("theme")?
                .map(|name| theme(root, &name))
                .transpose()
                .within("theme")?
                .flatten(),
            permalink: permalink(table)?,
            content: folder(table, "content_dir", root, &["content"])?,
            forms: folder(table, "forms_dir", root, &["forms", "storage/forms"])?,
            list_size: table.count_in("paginate", 1, 100_000)?.unwrap_or(20),
            max_page_combinations: combinations.unwrap_or(256),
            collections: table.named("collections", |_, value| {
                Table::whole(Some(value), |table| collection(table, &search))
            })?,
            blocks: blocks(table)?,
            definitions: Definitions {
                variables: table.named("variables", |_, value| Ok(value.clone()))?,
                named,
            },
            commands: table.table("hooks", |hooks| commands(hooks, root))?,
            inject: table.table("inject", Inject::read)?,
            extra: table.get("extra").cloned().unwrap_or_else(|| Map::new().into()),
            pull: table.table("pull", |pull| Pull::read(pull, comments.form.as_ref()))?,
            language,
            sites,
            comments,
            search,
        })
    }
}

/// The folder that a setting names, or else the first of the usual ones that exists.
fn folder(
    table: &mut Table<'_>,
    key: &'static str,
    root: &Folder,
    usual: &[&str],
) -> Result<Folder, SettingError> {
    let existing = || usual.iter().map(|name| root.join(name)).find(|folder| folder.path.exists());
    Ok(table
        .text(key)?
        .map(|name| root.join(&name))
        .or_else(existing)
        .unwrap_or_else(|| root.join(usual[0])))
}

fn theme(root: &Folder, name: &str) -> Result<Option<Folder>, SettingError> {
    let themes = root.join("themes");
    if url::is_contained(name) && themes.path.join(name).is_dir() {
        return Ok(Some(themes.join(name)));
    }
    let installed = themes
        .path
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.file_name().to_string_lossy().into_owned());
    if name == "default" {
        Ok(None)
    } else {
        Err(SettingError::unknown("theme", name, installed.chain(["default".to_owned()])))
    }
}

fn permalink(table: &mut Table<'_>) -> Result<Option<String>, SettingError> {
    let pattern = table.text("permalink")?;
    let parts = pattern.iter().flat_map(|pattern| pattern.split(':').skip(1));
    let mut names = parts.filter_map(|part| part.split(|c: char| !c.is_ascii_alphabetic()).next());
    match names.find(|name| !PERMALINK_PARTS.contains(name)) {
        Some(name) => {
            Err(SettingError::unknown("permalink part", name, PERMALINK_PARTS).under("permalink"))
        }
        None => Ok(pattern.clone()),
    }
}

fn language(name: &str, value: &Value) -> Result<Language, SettingError> {
    Table::whole(Some(value), |table| {
        let tag = table.text("language")?.or(table.text("lang")?).or(table.text("locale")?);
        Ok(Language {
            url: table
                .read("url", "a path such as \"/fr/\"", |path| url::normalise(path.as_str()?))?
                .unwrap_or("/".into()),
            tag: tag.as_deref().unwrap_or(name).replace('_', "-"),
            title: table.text("title")?.or(table.text("name")?),
        })
    })
}

fn collection(table: &mut Table<'_>, search: &Search) -> Result<Collection, SettingError> {
    let search_index = table.text("search_index")?;
    if let Some(name) = search_index
        .as_ref()
        .filter(|name| !search.indexes.is_empty() && search.find(name, None).is_none())
    {
        return Err(SettingError::unknown(
            "index",
            name,
            search.indexes.iter().map(|index| &index.name),
        )
        .under("search_index"));
    }
    Ok(Collection {
        title: table.text("title")?,
        permalink: permalink(table)?,
        search_index,
        list_size: table.count_in("paginate", 1, 100_000)?,
    })
}

/// A block is a table, or `false` to switch it off.
pub(crate) fn block_keys(value: &Value) -> Result<Option<&Map>, SettingError> {
    match value {
        Value::Object(keys) => Ok(Some(keys)),
        Value::Bool(false) => Ok(None),
        other => {
            Err(SettingError::new(format!("a block must be a table of keys or false, not {other}")))
        }
    }
}

fn blocks(table: &mut Table<'_>) -> Result<IndexMap<String, BlockConfig>, SettingError> {
    let mut all =
        IndexMap::from([("comments".to_owned(), Some(value::map([("paginate", 50.into())])))]);
    for (name, keys) in table.named("responses", |_, value| block_keys(value))? {
        let defaults = all.get(&name).cloned().flatten().unwrap_or_default();
        all.insert(name, keys.map(|keys| defaults.into_iter().chain(keys.clone()).collect()));
    }
    let block = |(name, keys): (String, Map)| {
        let globs = |key: &'static str| {
            let glob = |glob: &String| {
                Glob::new(glob).map_err(|error| SettingError::new(error.to_string()).under(key))
            };
            let set = |globs: Vec<String>| {
                GlobSet::new(globs.iter().map(glob).collect::<Result<Vec<_>, _>>()?)
                    .map_err(|error| SettingError::new(error.to_string()))
            };
            Table::new(&keys)
                .texts(key)
                .and_then(|globs| globs.map(set).transpose())
                .within(&name)
                .within("responses")
        };
        Ok((
            name.clone(),
            BlockConfig { collections: globs("collections")?, pages: globs("pages")?, keys },
        ))
    };
    all.into_iter().filter_map(|(name, keys)| Some((name, keys?))).map(block).collect()
}

fn commands(table: &mut Table<'_>, root: &Folder) -> Result<Vec<(String, Command)>, SettingError> {
    let time_limit = Duration::from_secs(table.count_in("timeout", 1, 3600)?.unwrap_or(10) as u64);
    let mut pending: Vec<(String, &Value)> =
        table.named("commands", |_, value| Ok(value))?.into_iter().collect();
    let mut commands = Vec::new();
    while let Some((event, value)) = pending.pop() {
        let words: Option<Vec<String>> = value
            .as_array()
            .and_then(|words| words.iter().map(|word| value::text(word).map(Into::into)).collect());
        match (value, words.as_deref()) {
            // An event's name without quotes is a dotted key.
            (Value::Object(inner), _) => {
                pending.extend(inner.iter().map(|(key, value)| (format!("{event}.{key}"), value)))
            }
            (_, Some([program, arguments @ ..])) => {
                commands.push((
                    event,
                    Command {
                        program: program.clone(),
                        arguments: arguments.to_vec(),
                        folder: root.path.clone(),
                        time_limit,
                    },
                ));
            }
            _ => {
                let fault =
                    SettingError::new("a command must be a list of the program and its arguments");
                return Err(fault
                    .with_hint("no shell is used: write [\"./notify.sh\", \"--new\"]")
                    .under(&event)
                    .under("commands"));
            }
        }
    }
    Ok(commands)
}
