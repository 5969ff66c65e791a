//! `[search]`: defaults cascade to drivers, and both to indexes.

use indexmap::IndexMap;

use super::Language;
use crate::formats::{SettingError, Table, Within};
use crate::markup::Splitting;
use crate::model::{Map, Value, value};
use crate::search::{Ranking, Settings, algolia};

const USUAL_INDEX: &str = "default";

pub(crate) struct Search {
    /// Empty when search is off.
    pub indexes: Vec<IndexConfig>,
    pub query_parameter: String,
    /// What is worth saying about the settings, but is no fault.
    pub notes: Vec<String>,
}

#[derive(Clone)]
pub(crate) struct IndexConfig {
    /// With the suffix of its site, if it is localised.
    pub name: String,
    /// As `postil.toml` names it.
    pub family: String,
    pub site: Option<String>,
    pub driver: Driver,
    pub searchables: Vec<String>,
    pub fields: Vec<String>,
    pub filter: Option<Value>,
    pub transformers: IndexMap<String, Vec<String>>,
    pub document_transformers: Vec<String>,
    pub splitting: Splitting,
}

#[derive(Clone)]
pub(crate) enum Driver {
    Local(Settings),
    Algolia(algolia::Options),
}

#[derive(Clone, Copy)]
enum DriverName {
    Local,
    Algolia,
}

const DRIVERS: [(&str, DriverName); 2] =
    [("local", DriverName::Local), ("algolia", DriverName::Algolia)];

/// What an index has where the settings do not say.
struct Defaults {
    searchables: &'static [&'static str],
    fields: &'static [&'static str],
    ranking: Ranking,
}

/// Those of an index that a site configures are Statamic's.
const CONFIGURED: Defaults =
    Defaults { searchables: &["all"], fields: &["title"], ranking: Ranking::Comb };
/// Those of the index that a site gets without asking.
const UNASKED: Defaults = Defaults {
    searchables: &["sections:*", "comments:*"],
    fields: &["title", "tags", "name", "content"],
    ranking: Ranking::Bm25,
};

impl IndexConfig {
    /// Says that a fault lies among this index's keys.
    pub(crate) fn place(&self, fault: SettingError) -> SettingError {
        fault.under(&self.family).under("search")
    }
}

impl Search {
    /// Whether any index has the texts of what it holds.
    pub(crate) fn reads_texts(&self) -> bool {
        let mut fields = self.indexes.iter().flat_map(|index| &index.fields);
        fields.any(|field| matches!(field.as_str(), "content" | "search_content"))
    }

    /// Finds the index of a name, which for a localised one may leave out the site.
    pub(crate) fn find(&self, name: &str, site: Option<&String>) -> Option<usize> {
        let indexes = || self.indexes.iter();
        indexes()
            .position(|index| index.name == name)
            .or_else(|| indexes().position(|own| own.family == name && own.site.as_ref() == site))
            .or_else(|| indexes().position(|index| index.family == name))
    }

    /// Names the index to search where none is asked for: `default`, or else the first.
    pub(crate) fn usual(&self) -> Option<&str> {
        let named = self.indexes.iter().find(|index| index.family == USUAL_INDEX);
        Some(&named.or(self.indexes.first())?.family)
    }

    pub(super) fn read(
        table: &mut Table<'_>,
        sites: &IndexMap<String, Language>,
        language: &str,
    ) -> Result<Self, SettingError> {
        let is_enabled = table.flag("enabled")?.unwrap_or(true);
        let cascade = Cascade {
            defaults: keys_of(table.get("defaults")).within("defaults")?,
            drivers: table.named("drivers", driver_keys)?,
        };
        let mut wanted = table.named("indexes", |_, keys| keys_of(Some(keys)))?;
        let is_configured = !wanted.is_empty();
        if !is_configured {
            wanted.insert(USUAL_INDEX.to_owned(), Map::new());
        }

        let defaults = if is_configured { &CONFIGURED } else { &UNASKED };
        let mut indexes = Vec::new();
        let mut notes = Vec::new();
        for (family, own) in &wanted {
            let keys = cascade.merged(own);
            if is_configured && !keys.contains_key("fields") {
                notes.push(titles_alone(family));
            }
            let reader = IndexReader { family, defaults, sites, language };
            let read = Table::whole(Some(&keys.into()), |table| reader.localised(table));
            indexes.extend(read.map_err(|fault| cascade.place(fault, family, own))?);
        }

        if !is_enabled {
            indexes.clear();
            notes.clear();
        }
        let query_parameter = table.text("query_parameter")?.unwrap_or_else(|| "q".to_owned());
        Ok(Self { indexes, query_parameter, notes })
    }
}

fn titles_alone(index: &str) -> String {
    format!(
        "the index `{index}` names no `fields`, so it searches titles alone; to search the text \
         too, add fields = [\"title\", \"content\"]"
    )
}

fn keys_of(value: Option<&Value>) -> Result<Map, SettingError> {
    Ok(Table::of(value)?.entries().map(|(key, value)| (key.clone(), value.clone())).collect())
}

fn driver_keys(name: &str, keys: &Value) -> Result<Map, SettingError> {
    let known = DRIVERS.map(|(name, _)| name);
    if !known.contains(&name) {
        return Err(SettingError::unknown("driver", name, known));
    }
    keys_of(Some(keys))
}

/// The keys that indexes inherit.
struct Cascade {
    defaults: Map,
    drivers: IndexMap<String, Map>,
}

impl Cascade {
    /// Gives the name and the keys of an index's driver, if the settings have any for it.
    fn driver_of(&self, own: &Map) -> Option<(&String, &Map)> {
        let named = own.get("driver").or(self.defaults.get("driver"));
        self.drivers.get_key_value(named.and_then(Value::as_str).unwrap_or("local"))
    }

    fn merged(&self, own: &Map) -> Map {
        let mut keys = self.defaults.clone();
        if let Some((_, of_driver)) = self.driver_of(own) {
            merge(&mut keys, of_driver);
        }
        merge(&mut keys, own);
        keys
    }

    /// Points a fault in an index's merged keys at the table that the key came from.
    fn place(&self, fault: SettingError, index: &str, own: &Map) -> SettingError {
        if let Some(key) = fault.key().filter(|key| !own.contains_key(*key)) {
            if let Some((driver, keys)) = self.driver_of(own)
                && keys.contains_key(key)
            {
                return fault.under(driver).under("drivers");
            }
            if self.defaults.contains_key(key) {
                return fault.under("defaults");
            }
        }
        fault.under(index).under("indexes")
    }
}

/// Lays one table over another, key by key at every depth. A filter is replaced whole.
fn merge(below: &mut Map, above: &Map) {
    for (key, value) in above {
        match (below.get_mut(key), value) {
            (Some(Value::Object(old)), Value::Object(new)) if key != "filter" => merge(old, new),
            _ => {
                below.insert(key.clone(), value.clone());
            }
        }
    }
}

struct IndexReader<'a> {
    family: &'a str,
    defaults: &'a Defaults,
    sites: &'a IndexMap<String, Language>,
    language: &'a str,
}

impl IndexReader<'_> {
    /// Reads one index, or one for each of its `sites`.
    fn localised(&self, table: &mut Table<'_>) -> Result<Vec<IndexConfig>, SettingError> {
        let mut wanted = table.texts("sites")?.unwrap_or_default();
        if wanted == ["all"] {
            wanted = self.sites.keys().cloned().collect();
        }
        if let Some(unknown) = wanted.iter().find(|site| !self.sites.contains_key(*site)) {
            return Err(SettingError::unknown("site", unknown, self.sites.keys()).under("sites"));
        }

        if wanted.is_empty() {
            return Ok(vec![self.index(table, None)?]);
        }
        wanted.into_iter().map(|site| self.index(table, Some(site))).collect()
    }

    fn index(
        &self,
        table: &mut Table<'_>,
        site: Option<String>,
    ) -> Result<IndexConfig, SettingError> {
        let (name, language) = match &site {
            Some(site) => (format!("{}_{site}", self.family), self.sites[site].tag.as_str()),
            None => (self.family.to_owned(), self.language),
        };
        // It names a folder, and an index at Algolia.
        if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)) {
            return Err(SettingError::new(format!(
                "the name of an index takes letters, digits, `-` and `_`, unlike `{name}`"
            )));
        }

        let skip_headers = list(table, "skip_headers", &[])?;
        Ok(IndexConfig {
            name,
            family: self.family.to_owned(),
            site,
            searchables: list(table, "searchables", self.defaults.searchables)?,
            fields: list(table, "fields", self.defaults.fields)?,
            driver: self.driver(table, language)?,
            filter: table.get("filter").filter(|filter| **filter != false).cloned(),
            transformers: table.named("transformers", |_, names| Ok(value::texts(names)))?,
            document_transformers: list(table, "document_transformers", &[])?,
            splitting: Splitting {
                header_threshold: table.count("header_threshold")?.unwrap_or(1),
                skip_headers: skip_headers.iter().map(|text| text.trim().to_lowercase()).collect(),
                ..Splitting::default()
            },
        })
    }

    /// Reads the driver. Each accepts the other's keys, which may come from the defaults.
    fn driver(&self, table: &mut Table<'_>, language: &str) -> Result<Driver, SettingError> {
        let soundex = asks_for_soundex(table)?;
        let hosts = list(table, "hosts", &[])?;
        let max_record_bytes =
            table.count_in("max_record_bytes", 500, 1_000_000)?.unwrap_or(10_000);

        match table.choice("driver", &DRIVERS)?.unwrap_or(DriverName::Local) {
            DriverName::Algolia => {
                let settings = keys_of(table.get("settings")).within("settings")?;
                Ok(Driver::Algolia(algolia::Options { settings, hosts, max_record_bytes }))
            }
            DriverName::Local => {
                let ranking = self.defaults.ranking;
                let mut settings =
                    table.table("settings", |table| Settings::read(table, ranking, language))?;
                settings.soundex = soundex;
                Ok(Driver::Local(settings))
            }
        }
    }
}

fn list(
    table: &mut Table<'_>,
    key: &'static str,
    usual: &[&str],
) -> Result<Vec<String>, SettingError> {
    Ok(table.texts(key)?.unwrap_or_else(|| usual.iter().map(|&text| text.to_owned()).collect()))
}

/// Reads `query_transformers`, of which there is one.
fn asks_for_soundex(table: &mut Table<'_>) -> Result<bool, SettingError> {
    let names = list(table, "query_transformers", &[])?;
    if let Some(unknown) = names.iter().find(|name| *name != "soundex") {
        return Err(SettingError::unknown("query transformer", unknown, ["soundex"])
            .under("query_transformers")
            .with_hint(
                "`soundex` is built in; pass your own as a function to open() in search.js",
            ));
    }
    Ok(!names.is_empty())
}
