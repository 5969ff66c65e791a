//! `[responses]`: the blocks of the settings, and the pages that each is on.

use globset::{Glob, GlobSet};
use indexmap::IndexMap;

use crate::formats::{SettingError, Table, Within};
use crate::model::{Map, Page, Value, value};

pub(crate) struct BlockConfig {
    pub keys: Map,
    collections: Option<GlobSet>,
    pages: Option<GlobSet>,
}

impl BlockConfig {
    fn new(keys: Map) -> Result<Self, SettingError> {
        Ok(Self { collections: globs(&keys, "collections")?, pages: globs(&keys, "pages")?, keys })
    }

    /// Whether a page has the block. One that names neither collections nor pages is on all.
    pub(crate) fn applies_to(&self, page: &Page) -> bool {
        if let (Some(globs), Some(name)) = (&self.collections, &page.collection)
            && globs.is_match(name)
        {
            return true;
        }
        let Some(globs) = &self.pages else { return self.collections.is_none() };
        let names = [
            &page.id,
            &page.url,
            page.url.trim_end_matches('/'),
            &page.path,
            &page.file,
            &page.slug,
        ];
        names.iter().any(|name: &&str| globs.is_match(name))
    }
}

/// The keys of a block, which is a table, or `false` to switch it off.
pub(crate) fn block_keys(value: &Value) -> Result<Option<&Map>, SettingError> {
    match value {
        Value::Object(keys) => Ok(Some(keys)),
        Value::Bool(false) => Ok(None),
        other => {
            Err(SettingError::new(format!("a block must be a table of keys or false, not {other}")))
        }
    }
}

/// Reads the blocks, on top of the one that every site has.
pub(super) fn read(table: &mut Table<'_>) -> Result<IndexMap<String, BlockConfig>, SettingError> {
    let mut all = IndexMap::from([("comments".to_owned(), value::map([("paginate", 50.into())]))]);
    for (name, keys) in table.named("responses", |_, value| block_keys(value))? {
        match keys {
            Some(keys) => all.entry(name).or_default().extend(keys.clone()),
            None => drop(all.shift_remove(&name)),
        }
    }

    let mut blocks = IndexMap::new();
    for (name, keys) in all {
        let block = BlockConfig::new(keys).within(&name).within("responses")?;
        blocks.insert(name, block);
    }
    Ok(blocks)
}

fn globs(keys: &Map, key: &'static str) -> Result<Option<GlobSet>, SettingError> {
    let Some(patterns) = Table::new(keys).texts(key)? else { return Ok(None) };
    let globs: Result<Vec<Glob>, _> = patterns.iter().map(|pattern| Glob::new(pattern)).collect();
    match globs.and_then(GlobSet::new) {
        Ok(set) => Ok(Some(set)),
        Err(error) => Err(SettingError::new(error.to_string()).under(key)),
    }
}
