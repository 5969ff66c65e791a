//! `[search]`: defaults cascade to drivers, and both to indexes.

use indexmap::IndexMap;

use super::Language;
use crate::formats::{SettingError, Table, Within};
use crate::markup::Splitting;
use crate::model::{Map, Value, value};
use crate::search::{Settings, algolia};

pub(crate) struct Search {
    /// Empty when search is off.
    pub indexes: Vec<IndexConfig>,
    pub query_parameter: String,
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

impl IndexConfig {
    /// Says that a fault lies under one of this index's keys.
    pub(crate) fn place(&self, key: &str, fault: SettingError) -> SettingError {
        fault.under(key).under(&self.family).under("search")
    }
}

impl Search {
    /// The index of a name, which for a localised one may leave out the site.
    pub(crate) fn find(&self, name: &str, site: Option<&String>) -> Option<usize> {
        let position =
            |is_wanted: &dyn Fn(&IndexConfig) -> bool| self.indexes.iter().position(is_wanted);
        position(&|index| index.name == name)
            .or_else(|| position(&|index| index.family == name && index.site.as_ref() == site))
            .or_else(|| position(&|index| index.family == name))
    }

    /// `default`, or else the first.
    pub(crate) fn usual(&self) -> Option<&str> {
        self.indexes
            .iter()
            .find(|index| index.family == "default")
            .or(self.indexes.first())
            .map(|index| index.family.as_str())
    }

    pub(super) fn read(
        table: &mut Table<'_>,
        sites: &IndexMap<String, Language>,
        language: &str,
    ) -> Result<Self, SettingError> {
        let as_table = |value| {
            Table::of(Some(value))
                .map(|table| table.entries().map(|(k, v)| (k.clone(), v.clone())).collect::<Map>())
        };
        let is_enabled = table.flag("enabled")?.unwrap_or(true);
        let defaults =
            table.get("defaults").map(as_table).transpose().within("defaults")?.unwrap_or_default();
        let drivers = table.named("drivers", |name, value| match name {
            "local" | "algolia" => as_table(value),
            _ => Err(SettingError::unknown("driver", name, ["local", "algolia"])),
        })?;
        let mut wanted = table.named("indexes", |_, value| as_table(value))?;
        let is_configured = !wanted.is_empty();
        if !is_configured {
            wanted.insert("default".to_owned(), Map::new());
        }
        let mut indexes = Vec::new();
        for (name, own) in &wanted {
            let driver = own
                .get("driver")
                .or(defaults.get("driver"))
                .and_then(Value::as_str)
                .unwrap_or("local");
            let layers = [
                ("defaults", "", Some(&defaults)),
                ("drivers", driver, drivers.get(driver)),
                ("indexes", name, Some(own)),
            ];
            let merged =
                layers.iter().filter_map(|(.., keys)| *keys).fold(Map::new(), merge).into();
            let read = Table::whole(Some(&merged), |table| {
                localised(table, name, is_configured, sites, language)
            });
            indexes.extend(read.map_err(|fault| {
                let holds = |keys: &Option<&Map>| {
                    keys.is_some_and(|keys| fault.key().is_some_and(|key| keys.contains_key(key)))
                };
                let (layer, name, _) =
                    layers.iter().rev().find(|(.., keys)| holds(keys)).unwrap_or(&layers[2]);
                if name.is_empty() { fault } else { fault.under(name) }.under(layer)
            })?);
        }
        indexes.retain(|_| is_enabled);
        Ok(Self {
            indexes,
            query_parameter: table.text("query_parameter")?.unwrap_or_else(|| "q".to_owned()),
        })
    }
}

fn merge(mut below: Map, above: &Map) -> Map {
    for (key, value) in above {
        let merged = match (below.get(key), value) {
            (Some(Value::Object(old)), Value::Object(new)) if key != "filter" => {
                merge(old.clone(), new).into()
            }
            _ => value.clone(),
        };
        below.insert(key.clone(), merged);
    }
    below
}

/// One index, or one for each of its `sites`.
fn localised(
    table: &mut Table<'_>,
    name: &str,
    is_configured: bool,
    sites: &IndexMap<String, Language>,
    language: &str,
) -> Result<Vec<IndexConfig>, SettingError> {
    let mut wanted = table.texts("sites")?.unwrap_or_default();
    if wanted == ["all"] {
        wanted = sites.keys().cloned().collect();
    }
    if let Some(unknown) = wanted.iter().find(|site| !sites.contains_key(*site)) {
        return Err(SettingError::unknown("site", unknown, sites.keys()).under("sites"));
    }
    let wanted: Vec<Option<String>> =
        if wanted.is_empty() { vec![None] } else { wanted.into_iter().map(Some).collect() };
    let for_site = |site: Option<String>| {
        let own_name = site.as_ref().map_or(name.to_owned(), |site| format!("{name}_{site}"));
        if own_name.is_empty()
            || !own_name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
        {
            return Err(SettingError::new(format!(
                "the name of an index takes letters, digits, `-` and `_`, unlike `{own_name}`"
            )));
        }
        let language = site.as_ref().map_or(language, |site| &sites[site].tag);
        Ok(IndexConfig { name: own_name, site, ..index(table, name, is_configured, language)? })
    };
    wanted.into_iter().map(for_site).collect()
}

fn index(
    table: &mut Table<'_>,
    name: &str,
    is_configured: bool,
    language: &str,
) -> Result<IndexConfig, SettingError> {
    let (searchables, fields): (&[&str], &[&str]) = match is_configured {
        true => (&["all"], &["title"]),
        false => (&["sections:*", "comments:*"], &["title", "tags", "name", "content"]),
    };
    let mut list = |key, usual: &[&str]| {
        Ok::<_, SettingError>(
            table
                .texts(key)?
                .unwrap_or_else(|| usual.iter().map(|text| (*text).to_owned()).collect()),
        )
    };
    let (searchables, fields) = (list("searchables", searchables)?, list("fields", fields)?);
    let (document_transformers, skip_headers) =
        (list("document_transformers", &[])?, list("skip_headers", &[])?);
    let query_transformers = list("query_transformers", &[])?;
    if let Some(unknown) = query_transformers.iter().find(|name| *name != "soundex") {
        let fault = SettingError::unknown("query transformer", unknown, ["soundex"])
            .under("query_transformers");
        return Err(fault.with_hint(
            "`soundex` is built in; pass your own as a function to open() in search.js",
        ));
    }
    let (hosts, max_record_bytes) =
        (list("hosts", &[])?, table.count_in("max_record_bytes", 500, 1_000_000)?);
    let driver = if table.choice("driver", &[("local", false), ("algolia", true)])? == Some(true) {
        let settings = table.named("settings", |_, value| Ok(value.clone()))?.into_iter().collect();
        Driver::Algolia(algolia::Options {
            settings,
            hosts,
            max_record_bytes: max_record_bytes.unwrap_or(10_000),
        })
    } else {
        let mut settings = table
            .table("settings", |settings| Settings::read(settings, is_configured, language))?;
        settings.soundex = !query_transformers.is_empty();
        Driver::Local(settings)
    };
    Ok(IndexConfig {
        name: name.to_owned(),
        family: name.to_owned(),
        site: None,
        driver,
        searchables,
        fields,
        filter: table.get("filter").filter(|filter| **filter != false).cloned(),
        transformers: table.named("transformers", |_, names| Ok(value::texts(names)))?,
        document_transformers,
        splitting: Splitting {
            header_threshold: table.count("header_threshold")?.unwrap_or(1),
            skip_headers: skip_headers.iter().map(|title| title.trim().to_lowercase()).collect(),
            ..Splitting::default()
        },
    })
}
