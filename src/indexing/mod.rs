//! From a site to the records of a search index: provide, filter, pick fields, transform.

mod item;
mod providers;
mod transform;

use std::sync::Arc;

use foldhash::{HashMap, HashSet, HashSetExt};
use item::Item;
use providers::Provider;
use rayon::prelude::*;
use transform::Transformers;

use crate::config::{Driver, IndexConfig};
use crate::diagnostic::{Diagnostic, Result, counted, slip_for};
use crate::formats::{SettingError, Table};
use crate::hooks::SearchFilter;
use crate::model::{Map, Value};
use crate::query::{Compiler, Query};
use crate::render::Renderer;
use crate::search::{Record, Settings};
use crate::site::Site;

/// An index's `filter`, which replaces the rule that drafts stay out.
enum Filter {
    Query(Query),
    Script(Arc<dyn SearchFilter>),
}

impl Filter {
    fn compile(site: &Site, setting: &Value) -> Result<Self, SettingError> {
        let mut compiler = Compiler::new(site.query_context(None));
        match setting {
            Value::Bool(true) => {}
            Value::String(name) if site.hooks.search_filters.contains_key(name) => {
                return Ok(Self::Script(Arc::clone(&site.hooks.search_filters[name])));
            }
            Value::String(expression) => compiler.expression(expression)?,
            _ => {
                let mut conditions = Table::of(Some(setting))?;
                compiler.read_filters(&mut conditions)?;
                conditions.finish(|key| key.contains(':'))?;
            }
        }
        match compiler.query.is_declarative() {
            true => Ok(Self::Query(compiler.query)),
            false => Err(SettingError::new("a script's comment filter cannot filter an index")
                .with_hint("register it with search_filter()")),
        }
    }

    fn includes(&self, item: &Map) -> Result<bool> {
        match self {
            Self::Query(query) => Ok(query.accepts(item)),
            Self::Script(filter) => filter.includes(item),
        }
    }
}

pub(crate) fn records<'a>(
    renderer: &'a Renderer,
    config: &'a IndexConfig,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Record>> {
    let site = renderer.site();
    let locate = |key: &str, fault: SettingError| site.config.locate(config.place(key, fault));
    let filter = config
        .filter
        .as_ref()
        .map(|setting| Filter::compile(site, setting))
        .transpose()
        .map_err(|fault| locate("filter", fault))?;
    let transformers =
        Transformers::compile(site, config).map_err(|(key, fault)| locate(key, fault))?;

    let provider = Provider { renderer, config, with_drafts: filter.is_some() };
    let mut items = Vec::new();
    for searchable in &config.searchables {
        let mut faults = Vec::new();
        items.extend(
            provider
                .items(searchable, &mut faults)
                .map_err(|fault| locate("searchables", fault))?,
        );
        warnings
            .extend(faults.into_iter().map(|fault| locate("searchables", fault.into_warning())));
    }
    // An item that two searchables provide gets labels, and so a record, only once.
    let (mut seen, mut shared) = (HashSet::with_capacity(items.len()), HashMap::default());
    let mut labels_of = |item: &Item<'_>| {
        Arc::clone(
            shared
                .entry((item.page.map(std::ptr::from_ref), item.kind))
                .or_insert_with(|| item.labels()),
        )
    };
    let labels: Vec<_> =
        items.iter().map(|item| seen.insert(item.id.as_str()).then(|| labels_of(item))).collect();

    let fields: Vec<Arc<str>> = config.fields.iter().map(|field| field.as_str().into()).collect();
    let record = |(item, labels): (Item<'a>, Option<_>)| {
        let Some(labels) = labels else { return Ok(None) };
        let whole = if filter.is_some() || !transformers.is_empty() {
            item.to_map(renderer)
        } else {
            Map::new()
        };
        if !filter.as_ref().map_or(Ok(true), |filter| filter.includes(&whole))? {
            return Ok(None);
        }
        let (draft, is_page) = (item.page.filter(|page| !site.is_built(page)), item.is_page());
        let record = transformers.apply(item.into_record(renderer, &fields, labels), &whole)?;
        Ok((is_page || !record.fields.is_empty())
            .then_some((record, draft.map(|page| page.file.as_str()))))
    };
    let found = items
        .into_par_iter()
        .zip(labels)
        .map(record)
        .collect::<Vec<Result<_>>>()
        .into_iter()
        .filter_map(Result::transpose);
    let (records, drafts): (Vec<Record>, Vec<Option<&str>>) = found.collect::<Result<_>>()?;
    warnings.extend(misspelt_fields(config, &records).map(|fault| locate("fields", fault)));
    let drafts: std::collections::BTreeSet<&str> = drafts.into_iter().flatten().collect();
    if let Some(first) = drafts.first() {
        let message = format!(
            "the filter lets {} into the index `{}`, which anybody can read: {first}",
            counted(drafts.len(), "draft"),
            config.name
        );
        warnings.push(locate(
            "filter",
            SettingError::new(message)
                .with_hint("to keep drafts out, add where(status, =, publish)")
                .into_warning(),
        ));
    }
    Ok(records)
}

/// No record need have a field yet, so only a name that is one slip from a usual one is a fault.
fn misspelt_fields(config: &IndexConfig, records: &[Record]) -> impl Iterator<Item = SettingError> {
    const USUAL: [&str; 8] = [
        "title",
        "content",
        "tags",
        "name",
        "description",
        "search_title",
        "search_content",
        "search_url",
    ];
    let settings = if let Driver::Local(settings) = &config.driver { Some(settings) } else { None };
    config.fields.iter().chain(settings.into_iter().flat_map(Settings::named_fields)).filter_map(
        |field| {
            let meant = slip_for(field, &USUAL)
                .filter(|_| records.iter().all(|record| record.get(field).is_none()))?;
            Some(SettingError::unknown("field", field, [meant]).into_warning())
        },
    )
}
