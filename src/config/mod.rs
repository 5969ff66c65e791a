//! `postil.toml`, checked once.
//!
//! [`Config::load`] is the entry point. It reads the keys at the top, and hands each table to the
//! module of its name.

mod blocks;
mod commands;
mod comments;
mod form;
mod guard;
mod inject;
mod posts;
mod pull;
mod search;
mod service;
mod sites;

use std::path::PathBuf;

pub(crate) use blocks::{BlockConfig, block_keys};
pub(crate) use comments::{COMMENT_FOLDERS, Comments};
pub(crate) use form::Form;
pub(crate) use guard::GuardRules;
use indexmap::IndexMap;
pub(crate) use inject::Inject;
pub(crate) use posts::{BlueskyPost, MastodonPost, Network, SOURCE, SOURCE_POST, SOURCE_URL};
pub(crate) use pull::{
    BlueskySource, GitHubSource, InboxSource, MastodonAccount, MastodonSource, NetlifySource, Pull,
};
pub(crate) use search::{Driver, IndexConfig, Search};
pub(crate) use service::ServiceUrl;
pub(crate) use sites::Language;

use crate::diagnostic::{Diagnostic, Result};
use crate::files::Folder;
use crate::formats::{SettingError, SettingsFile, Syntax, Table, Typing};
use crate::hooks::Command;
use crate::language::{Languages, Strings};
use crate::model::date::Zone;
use crate::model::url::{self, BaseUrl};
use crate::model::{Map, Page, Value};
use crate::query::Definitions;

pub(crate) const FILE: &str = "postil.toml";
/// The folders of a site that no setting moves.
pub(crate) const FIXED_FOLDERS: [&str; 5] = ["templates", "static", "themes", "data", "hooks"];
/// Without a setting, submissions lie in the first of these that exists.
pub(crate) const FORM_FOLDERS: [&str; 2] = ["forms", "storage/forms"];
const PERMALINK_PARTS: [&str; 9] =
    ["collection", "path", "slug", "title", "id", "year", "month", "day", "categories"];

pub(crate) struct Config {
    text: String,
    pub root: Folder,
    /// Where the fixed folders lie: the root, unless another generator has their names there.
    pub own: Folder,
    pub title: String,
    pub description: Option<String>,
    pub author: Option<String>,
    pub language: String,
    /// The words that readers see.
    pub languages: Languages,
    pub base: BaseUrl,
    pub zone: Zone,
    pub theme: Option<Folder>,
    pub permalink: Option<String>,
    /// What looks like another generator's tags in a page is meant as text.
    pub has_literal_tags: bool,
    pub content: Folder,
    pub forms: Folder,
    /// Pages to a list page.
    pub list_size: usize,
    pub max_page_combinations: usize,
    pub sites: IndexMap<String, Language>,
    default_site: Option<String>,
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

#[derive(Default)]
pub(crate) struct Collection {
    pub title: Option<String>,
    pub permalink: Option<String>,
    pub search_index: Option<String>,
    pub list_size: Option<usize>,
}

impl Config {
    pub(crate) fn load(root: &Folder, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let mut text = String::new();
        if root.check_inside(FILE)?.exists() {
            text = root.read_text(FILE, warnings)?;
        }
        let settings =
            Syntax::Toml.parse(&text, Typing::DATA).map_err(|fault| fault.in_file(FILE))?;
        match Table::whole(Some(&settings), |table| Self::read(root, table)) {
            Ok(config) => Ok(Self { text, ..config }),
            Err(fault) => Err(SettingsFile { file: FILE, text: &text }.locate(fault)),
        }
    }

    /// Points at the line of the settings that is at fault.
    pub(crate) fn locate(&self, fault: SettingError) -> Diagnostic {
        SettingsFile { file: FILE, text: &self.text }.locate(fault)
    }

    /// The site's folders that no setting moves, whether or not they exist.
    pub(crate) fn fixed_folders(&self) -> impl Iterator<Item = Folder> {
        FIXED_FOLDERS.into_iter().map(|name| self.own.join(name))
    }

    /// The folders and files that a build reads, whether or not they exist.
    pub(crate) fn source_paths(&self) -> Vec<PathBuf> {
        let mut paths: Vec<PathBuf> = self.fixed_folders().map(|folder| folder.path).collect();
        paths.extend(
            [&self.content, &self.comments.folder, &self.forms].map(|folder| folder.path.clone()),
        );
        // Comments that lie beside posts add no place of their own.
        paths.extend(
            self.comments
                .other_places
                .iter()
                .map(|place| place.path())
                .filter(|path| *path != self.content.path),
        );
        paths
    }

    /// The entry of `[sites]` that a page without one belongs to.
    pub(crate) fn default_site(&self) -> Option<&String> {
        self.default_site.as_ref()
    }

    pub(crate) fn language_of<'a>(&'a self, page: &'a Page) -> &'a str {
        if let Some(own) =
            ["lang", "language"].iter().find_map(|key| page.front_matter.get(*key)?.as_str())
        {
            return own;
        }
        match &page.site {
            Some(name) => self.sites.get(name).map_or(name, |site| &site.tag),
            None => &self.language,
        }
    }

    /// The words that the readers of a page see.
    pub(crate) fn strings_of(&self, page: &Page) -> &Strings {
        self.languages.of(self.language_of(page))
    }

    fn read(root: &Folder, table: &mut Table<'_>) -> Result<Self, SettingError> {
        let zone = zone(table)?;
        let mut sites = table.named("sites", sites::read)?;
        let named_language = table.text("language")?;
        let default_site = sites::default_of(&sites, named_language.as_deref());
        let language = named_language.unwrap_or_else(|| sites::language_at_the_root(&sites));
        let languages = sites::languages(table, &sites, &language)?;
        let title = sites::title(table, &mut sites, &languages, &language)?;

        let own = folder(table, "own_dir", root, &["."])?;
        let content = folder(table, "content_dir", root, &["content"])?;
        let search = table.table("search", |search| Search::read(search, &sites, &language))?;
        let comments =
            table.table("comments", |comments| Comments::read(comments, root, &content, zone))?;
        let base =
            table.read("base_url", "a URL such as \"https://example.com/blog/\"", |url| {
                url.as_str()?.parse().ok()
            })?;
        let combinations = table.count_in("max_page_combinations", 1, 100_000)?;

        Ok(Self {
            text: String::new(),
            root: root.clone(),
            title,
            description: table.text("description")?,
            author: table.text("author")?,
            base: base.unwrap_or_default(),
            zone,
            theme: theme(table, &own)?,
            permalink: permalink(table)?,
            has_literal_tags: table.flag("literal_tags")?.unwrap_or(false),
            forms: folder(table, "forms_dir", &own, &FORM_FOLDERS)?,
            list_size: table.count_in("paginate", 1, 100_000)?.unwrap_or(20),
            max_page_combinations: combinations.or(comments.max_page_combinations).unwrap_or(256),
            collections: table.named("collections", |_, value| {
                Table::whole(Some(value), |table| collection(table, &search))
            })?,
            blocks: blocks::read(table)?,
            definitions: definitions(table)?,
            commands: table.table("hooks", |hooks| commands::read(hooks, root))?,
            inject: table.table("inject", Inject::read)?,
            extra: table.get("extra").cloned().unwrap_or_else(|| Map::new().into()),
            pull: table.table("pull", |pull| Pull::read(pull, comments.form.as_ref()))?,
            own,
            content,
            language,
            languages,
            sites,
            default_site,
            comments,
            search,
        })
    }
}

fn zone(table: &mut Table<'_>) -> Result<Zone, SettingError> {
    let Some(name) = table.text("timezone")? else { return Ok(Zone::default()) };
    Zone::named(&name)
        .ok_or_else(|| SettingError::unknown("time zone", &name, Zone::names()).under("timezone"))
}

/// The folder that a setting names, or else the first of the usual ones that exists.
fn folder(
    table: &mut Table<'_>,
    key: &'static str,
    root: &Folder,
    usual: &[&str],
) -> Result<Folder, SettingError> {
    if let Some(name) = table.text(key)? {
        return Ok(root.join(&name));
    }
    let existing = usual.iter().find(|name| root.path.join(name).exists());
    Ok(root.join(existing.unwrap_or(&usual[0])))
}

/// The folder of the theme, unless it is the one that is built in.
fn theme(table: &mut Table<'_>, root: &Folder) -> Result<Option<Folder>, SettingError> {
    let Some(name) = table.text("theme")? else { return Ok(None) };
    let themes = root.join("themes");
    if url::is_contained(&name) && themes.path.join(&name).is_dir() {
        return Ok(Some(themes.join(&name)));
    }
    if name == "default" {
        return Ok(None);
    }

    let mut known = Vec::new();
    for entry in themes.path.read_dir().into_iter().flatten().flatten() {
        known.push(entry.file_name().to_string_lossy().into_owned());
    }
    known.push("default".to_owned());
    Err(SettingError::unknown("theme", &name, known).under("theme"))
}

fn permalink(table: &mut Table<'_>) -> Result<Option<String>, SettingError> {
    let Some(pattern) = table.text("permalink")? else { return Ok(None) };
    for part in pattern.split(':').skip(1) {
        let name = part.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
        if !PERMALINK_PARTS.contains(&name) {
            return Err(
                SettingError::unknown("permalink part", name, PERMALINK_PARTS).under("permalink")
            );
        }
    }
    Ok(Some(pattern))
}

fn collection(table: &mut Table<'_>, search: &Search) -> Result<Collection, SettingError> {
    let search_index = table.text("search_index")?;
    if let Some(name) = &search_index
        && !search.indexes.is_empty()
        && search.find(name, None).is_none()
    {
        let known = search.indexes.iter().map(|index| &index.name);
        return Err(SettingError::unknown("index", name, known).under("search_index"));
    }
    Ok(Collection {
        title: table.text("title")?,
        permalink: permalink(table)?,
        search_index,
        list_size: table.count_in("paginate", 1, 100_000)?,
    })
}

fn definitions(table: &mut Table<'_>) -> Result<Definitions, SettingError> {
    let mut named = table.named("filters", |_, group| Ok(("filters", group.clone())))?;
    named.extend(table.named("scopes", |_, scope| Ok(("scopes", scope.clone())))?);
    Ok(Definitions { variables: table.named("variables", |_, value| Ok(value.clone()))?, named })
}
