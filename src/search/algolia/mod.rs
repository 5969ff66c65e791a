//! The Algolia driver.
//!
//! [`Options::replace`] pushes an index without a gap (`push`), with each record cut to size
//! (`object`). [`Options::search`] asks it (`query`), and [`Options::manifest`] tells a browser how
//! to. All requests go through `client`.

mod client;
mod object;
mod push;
mod query;

use client::{Access, Client, Credentials};
use serde_json::json;

use super::files::FORMAT_VERSION;
use super::record::Record;
use super::request::Request;
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{Map, Value, value};

#[derive(Clone, Debug)]
pub(crate) struct Options {
    /// Passed on as they are.
    pub settings: Map,
    /// In place of Algolia's own hosts.
    pub hosts: Vec<String>,
    pub max_record_bytes: usize,
}

impl Options {
    /// Gives what a browser needs to query the index, or `None` without a search-only key.
    pub(crate) fn manifest(&self, name: &str, fields: &[String]) -> Result<Option<Value>> {
        let Credentials { application: Some(application), search_key: Some(key), write_key } =
            Credentials::from_environment()
        else {
            return Ok(None);
        };
        if write_key.as_ref() == Some(&key) {
            let message = "ALGOLIA_SEARCH_KEY is the key that writes, and would be published";
            let hint = "set it to the application's search-only key";
            return Err(Diagnostic::new(message).with_hint(hint));
        }
        Ok(Some(json!({
            "version": FORMAT_VERSION,
            "driver": "algolia",
            "index": name,
            "application": application,
            "key": key,
            "hosts": client::hosts(&self.hosts, &application, Access::Read),
            "max_hits": self.max_hits(),
            "snippet_fields": fields,
            "facets": {},
        })))
    }

    /// Replaces the records of an index, with a warning for each that had to be cut.
    pub(crate) fn replace(
        &self,
        name: &str,
        records: &[Record],
        fields: &[String],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        let client = Client::new(&self.hosts, Access::Write)?;
        let mut objects = Vec::new();
        for record in records {
            objects.push(object::of(record, self.max_record_bytes, warnings)?);
        }

        let mut settings = value::map([("searchableAttributes", json!(fields))]);
        settings.extend(self.settings.clone());
        let filterable = push::filterable(records, fields);
        push::Push { client, name, objects, settings, filterable }.run()
    }

    /// Answers in the shape of the local driver.
    pub(crate) fn search(&self, name: &str, fields: &[String], request: &Request) -> Result<Map> {
        let client = Client::new(&self.hosts, Access::Read)?;
        query::Query { name, fields, request, max_hits: self.max_hits() }.ask(&client)
    }

    /// Says how many results of a query can be paged through.
    fn max_hits(&self) -> usize {
        let limit = self.settings.get("paginationLimitedTo").and_then(Value::as_u64);
        limit.map_or(query::MAX_HITS, |limit| limit as usize)
    }
}
