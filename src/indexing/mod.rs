//! What goes into a search index.
//!
//! [`records`] is the entry point. It takes these steps:
//!
//! 1. Each entry of the index's `searchables` provides items (`providers`, `sections`).
//! 2. The index's `filter` keeps some of them (`filter`).
//! 3. Each gives the `fields` that the index names (`item`), changed by its transformers
//!    (`transform`).

mod filter;
mod item;
mod providers;
mod sections;
mod transform;

use std::collections::BTreeSet;
use std::sync::Arc;

use filter::Filter;
use foldhash::{HashMap, HashSet, HashSetExt};
use item::Item;
use providers::Provider;
pub(crate) use providers::holds_pages;
use rayon::prelude::*;
use transform::Transformers;

use crate::config::{Driver, IndexConfig};
use crate::diagnostic::{Diagnostic, Result, counted, slip_for};
use crate::formats::SettingError;
use crate::model::{Map, Page};
use crate::render::Renderer;
use crate::search::{Labels, Record};

const USUAL_FIELDS: [&str; 8] = [
    "title",
    "content",
    "tags",
    "name",
    "description",
    "search_title",
    "search_content",
    "search_url",
];

/// Gives the records of one index.
pub(crate) fn records(
    renderer: &Renderer,
    config: &IndexConfig,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Record>> {
    let indexer = Indexer::new(renderer, config)?;
    let items = indexer.items(warnings)?;
    let labels = labels_of_distinct(&items);

    // Collected in full, so that of several faults the same one is reported on every run.
    let outcomes: Vec<_> = items
        .into_par_iter()
        .zip(labels)
        .filter_map(|(item, labels)| indexer.record(item, labels?).transpose())
        .collect();
    let mut records = Vec::with_capacity(outcomes.len());
    let mut drafts = BTreeSet::new();
    for outcome in outcomes {
        let Indexed { record, page } = outcome?;
        records.push(record);
        if let Some(draft) = page.filter(|page| !renderer.site().is_built(page)) {
            drafts.insert(draft.file.as_str());
        }
    }

    indexer.warn_of_misspelt_fields(&records, warnings);
    indexer.warn_of_drafts(&drafts, warnings);
    Ok(records)
}

/// Gives each item its labels, but none to one that an earlier searchable provided too.
fn labels_of_distinct(items: &[Item<'_>]) -> Vec<Option<Labels>> {
    let mut seen = HashSet::with_capacity(items.len());
    let mut shared = HashMap::default();
    let mut labels = Vec::with_capacity(items.len());
    for item in items {
        if seen.insert(item.id.as_str()) {
            let key = (item.page.map(std::ptr::from_ref), item.kind);
            labels.push(Some(Arc::clone(shared.entry(key).or_insert_with(|| item.labels()))));
        } else {
            labels.push(None);
        }
    }
    labels
}

/// An index's settings, compiled.
struct Indexer<'a> {
    renderer: &'a Renderer,
    config: &'a IndexConfig,
    fields: Vec<Arc<str>>,
    filter: Option<Filter>,
    transformers: Transformers,
}

struct Indexed<'a> {
    record: Record,
    page: Option<&'a Page>,
}

impl<'a> Indexer<'a> {
    fn new(renderer: &'a Renderer, config: &'a IndexConfig) -> Result<Self> {
        let site = renderer.site();
        let locate = |fault| site.config.locate(config.place(fault));
        Ok(Self {
            renderer,
            config,
            fields: config.fields.iter().map(|field| field.as_str().into()).collect(),
            filter: Filter::compile(site, config).map_err(locate)?,
            transformers: Transformers::compile(site, config).map_err(locate)?,
        })
    }

    /// Points a fault at one of the index's keys.
    fn locate(&self, key: &str, fault: SettingError) -> Diagnostic {
        self.renderer.config().locate(self.config.place(fault.under(key)))
    }

    fn items(&self, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Item<'a>>> {
        let with_drafts = self.filter.is_some();
        let provider = Provider { renderer: self.renderer, config: self.config, with_drafts };
        let mut items = Vec::new();
        for searchable in &self.config.searchables {
            let provided = provider.items(searchable);
            items.extend(provided.map_err(|fault| self.locate("searchables", fault))?);
            if let Some(fault) = provider.misspelling_in(searchable) {
                warnings.push(self.locate("searchables", fault.into_warning()));
            }
        }
        Ok(items)
    }

    /// Makes an item's record, unless the filter refuses it or it has nothing to be found by.
    fn record(&self, item: Item<'a>, labels: Labels) -> Result<Option<Indexed<'a>>> {
        let is_examined = self.filter.is_some() || !self.transformers.is_empty();
        let whole = if is_examined { item.to_map(self.renderer) } else { Map::new() };
        if let Some(filter) = &self.filter
            && !filter.includes(&whole)?
        {
            return Ok(None);
        }

        let mut fields = Vec::with_capacity(self.fields.len());
        for name in &self.fields {
            self.transformers.push_field(
                name,
                item.get(self.renderer, name),
                &whole,
                &mut fields,
            )?;
        }
        self.transformers.add_context(&whole, &mut fields)?;
        fields.shrink_to_fit();
        if fields.is_empty() && !item.is_page() {
            return Ok(None);
        }

        let page = item.page;
        Ok(Some(Indexed { record: item.into_record(self.renderer.config(), fields, labels), page }))
    }

    /// Warns of a name that is one slip from a usual one. Any other may be a field yet to come.
    fn warn_of_misspelt_fields(&self, records: &[Record], warnings: &mut Vec<Diagnostic>) {
        let mut named: Vec<&String> = self.config.fields.iter().collect();
        if let Driver::Local(settings) = &self.config.driver {
            named.extend(settings.named_fields());
        }
        for field in named {
            if let Some(meant) = slip_for(field, &USUAL_FIELDS)
                && records.iter().all(|record| record.get(field).is_none())
            {
                let fault = SettingError::unknown("field", field, [meant]).into_warning();
                warnings.push(self.locate("fields", fault));
            }
        }
    }

    fn warn_of_drafts(&self, drafts: &BTreeSet<&str>, warnings: &mut Vec<Diagnostic>) {
        let Some(first) = drafts.first() else { return };
        let fault = SettingError::new(format!(
            "the filter lets {} into the index `{}`, which anybody can read: {first}",
            counted(drafts.len(), "draft"),
            self.config.name
        ));
        let fault = fault.with_hint("to keep drafts out, add where(status, =, publish)");
        warnings.push(self.locate("filter", fault.into_warning()));
    }
}
