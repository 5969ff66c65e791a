//! Replacing an index without a gap: a temporary one is filled, and moved over the live one.

use indexmap::IndexSet;
use serde_json::json;
use ureq::http::Method;

use super::client::{Call, Client};
use crate::diagnostic::Result;
use crate::model::{Map, Value, value};
use crate::search::record::Record;
use crate::search::settings::USUAL_FACETS;

const BATCH_RECORDS: usize = 1000;
const BATCH_BYTES: usize = 9_000_000;
/// A field with a longer value is prose, by which nobody filters.
const MAX_FILTER_BYTES: usize = 100;
const FACETING: &str = "attributesForFaceting";

pub(super) struct Push<'a> {
    pub client: Client,
    pub name: &'a str,
    /// The records as JSON.
    pub objects: Vec<String>,
    pub settings: Map,
    /// Algolia filters only by attributes that an index declares.
    pub filterable: IndexSet<&'a str>,
}

/// Names the attributes to filter by: the labels, and each field that holds no prose.
pub(super) fn filterable<'a>(records: &[Record], fields: &'a [String]) -> IndexSet<&'a str> {
    let mut names: IndexSet<&str> = USUAL_FACETS.into_iter().chain(["page"]).collect();
    for field in fields {
        let mut values = records.iter().flat_map(|record| record.facet(field));
        if !field.ends_with("content") && values.all(|value| value.len() <= MAX_FILTER_BYTES) {
            names.insert(field);
        }
    }
    names
}

impl Push<'_> {
    pub(super) fn run(mut self) -> Result<()> {
        let live = self.client.send_if_exists(&Call::bare(Method::GET, self.name, "/settings"))?;
        self.declare_filters(live.as_ref());
        // Replicas follow the live index, and cannot hang on the temporary one.
        let replicas = self.settings.shift_remove("replicas");

        let suffix = getrandom::u32().unwrap_or(std::process::id());
        let temporary = format!("{}_tmp_{suffix}", self.name);
        if let Err(fault) = self.fill_and_move(&temporary, live.as_ref()) {
            // The first fault is the one to tell.
            let _ = self.client.send(&Call::bare(Method::DELETE, &temporary, ""));
            return Err(fault);
        }

        match replicas {
            Some(replicas) => self.set(self.name, &json!({ "replicas": replicas })),
            None => Ok(()),
        }
    }

    /// Adds the filterable attributes to those that the settings, or else the live index, declare.
    fn declare_filters(&mut self, live: Option<&Value>) {
        let known = self.settings.get(FACETING).or_else(|| live?.get(FACETING));
        let mut declared = known.map(value::texts).unwrap_or_default();
        for name in &self.filterable {
            // A declaration may be wrapped, as `searchable(tags)` is.
            if !declared.iter().any(|known| known.split(['(', ')']).any(|part| part == *name)) {
                declared.push(format!("filterOnly({name})"));
            }
        }
        self.settings.insert(FACETING.into(), declared.into());
    }

    fn fill_and_move(&self, temporary: &str, live: Option<&Value>) -> Result<()> {
        // The copy of an index that does not exist is never reported as done.
        if live.is_some() {
            let scope = ["settings", "synonyms", "rules"];
            let copy = json!({ "operation": "copy", "destination": temporary, "scope": scope });
            let task =
                self.client.send(&Call::new(Method::POST, self.name, "/operation", &copy))?;
            self.client.wait(temporary, &task)?;
        }
        self.set(temporary, &json!(self.settings))?;
        self.send_objects(temporary)?;

        let order = json!({ "operation": "move", "destination": self.name });
        let task = self.client.send(&Call::new(Method::POST, temporary, "/operation", &order))?;
        self.client.wait(temporary, &task)
    }

    fn set(&self, index: &str, settings: &Value) -> Result<()> {
        let task = self.client.send(&Call::new(Method::PUT, index, "/settings", settings))?;
        self.client.wait(index, &task)
    }

    fn send_objects(&self, index: &str) -> Result<()> {
        let largest = self.objects.iter().map(String::len).max().unwrap_or(1);
        let mut tasks = Vec::new();
        for batch in self.objects.chunks((BATCH_BYTES / largest).clamp(1, BATCH_RECORDS)) {
            let requests: Vec<_> = batch
                .iter()
                .map(|object| format!(r#"{{"action":"updateObject","body":{object}}}"#))
                .collect();
            let body = Some(format!(r#"{{"requests":[{}]}}"#, requests.join(",")));
            let call = Call { method: Method::POST, index, action: "/batch", body };
            tasks.push(self.client.send(&call)?);
        }
        for task in &tasks {
            self.client.wait(index, task)?;
        }
        Ok(())
    }
}
