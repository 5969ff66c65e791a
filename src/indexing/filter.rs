//! An index's `filter`, which replaces the rule that drafts stay out.

use std::sync::Arc;

use crate::config::IndexConfig;
use crate::diagnostic::Result;
use crate::formats::{SettingError, Table, Within};
use crate::hooks::SearchFilter;
use crate::model::{Map, Value};
use crate::query::{Compiler, Query};
use crate::site::Site;

pub(super) enum Filter {
    Query(Query),
    Script(Arc<dyn SearchFilter>),
}

impl Filter {
    pub(super) fn compile(site: &Site, config: &IndexConfig) -> Result<Option<Self>, SettingError> {
        let Some(setting) = &config.filter else { return Ok(None) };
        if let Some(script) = setting.as_str().and_then(|name| site.hooks.search_filters.get(name))
        {
            return Ok(Some(Self::Script(Arc::clone(script))));
        }
        Ok(Some(Self::Query(compile_query(site, setting).within("filter")?)))
    }

    pub(super) fn includes(&self, item: &Map) -> Result<bool> {
        match self {
            Self::Query(query) => Ok(query.accepts(item)),
            Self::Script(script) => ask(&**script, item),
        }
    }
}

fn compile_query(site: &Site, setting: &Value) -> Result<Query, SettingError> {
    let mut compiler = Compiler::new(site.query_context(None));
    match setting {
        Value::Bool(true) => {}
        Value::String(expression) => compiler.expression(expression)?,
        _ => {
            let setting = compiler.expand(setting)?;
            let mut conditions = Table::of(Some(&setting))?;
            if let Some(arrangement) = compiler.read_filters(&mut conditions)? {
                compiler.scoped = arrangement.or(std::mem::take(&mut compiler.scoped));
            }
            conditions.finish(|key| key.contains(':'))?;
        }
    }

    if compiler.scoped.arranges() {
        return Err(SettingError::new("an index's filter cannot order or cut its records")
            .with_hint("leave `number`, `offset`, `orderby` and `order` out of its `query`"));
    }
    if !compiler.query.is_declarative() {
        return Err(SettingError::new("a script's comment filter cannot filter an index")
            .with_hint("register it with search_filter()"));
    }
    Ok(compiler.query)
}

/// Asks a script about an item, under both spellings of its status: postil's, and Statamic's.
fn ask(script: &dyn SearchFilter, item: &Map) -> Result<bool> {
    if script.includes(item)? {
        return Ok(true);
    }
    if item.get("status").is_none_or(|status| status != "publish") {
        return Ok(false);
    }
    let mut item = item.clone();
    item.insert("status".into(), "published".into());
    script.includes(&item)
}
