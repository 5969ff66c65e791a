//! The Algolia driver: replacing an index without a gap, and querying it.

use std::time::{Duration, Instant};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::json;

use super::files::FORMAT_VERSION;
use super::{Record, Request};
use crate::diagnostic::{Diagnostic, Result, shortened};
use crate::markup::html::escape;
use crate::model::{Map, Value, value};

const BATCH_RECORDS: usize = 1000;
const BATCH_BYTES: usize = 9_000_000;
const MAX_HITS: usize = 1000;
/// How often every host is tried before giving up.
const ROUNDS: u32 = 3;
const TASK_PATIENCE: Duration = Duration::from_secs(600);
/// Algolia does not escape snippets, so matches are marked with characters that survive escaping.
const MARKS: [&str; 2] = ["\u{e000}", "\u{e001}"];

#[derive(Clone, Debug)]
pub(crate) struct Options {
    /// Passed on as they are.
    pub settings: Map,
    /// In place of Algolia's own hosts.
    pub hosts: Vec<String>,
    pub max_record_bytes: usize,
}

fn environment(names: &[&str]) -> Option<String> {
    names.iter().find_map(|name| std::env::var(name).ok().filter(|value| !value.trim().is_empty()))
}

fn application_id() -> Option<String> {
    environment(&["ALGOLIA_APP_ID", "ALGOLIA_APPLICATION_ID"])
}

fn write_key() -> Option<String> {
    environment(&["ALGOLIA_SECRET", "ALGOLIA_API_KEY", "ALGOLIA_ADMIN_KEY"])
}

fn search_key() -> Option<String> {
    environment(&["ALGOLIA_SEARCH_KEY"])
}

impl Options {
    fn hosts(&self, application: &str, is_read: bool) -> Vec<String> {
        if !self.hosts.is_empty() {
            return self.hosts.iter().map(|host| host.trim_end_matches('/').to_owned()).collect();
        }
        let first =
            format!("https://{application}{}.algolia.net", if is_read { "-dsn" } else { "" });
        [first]
            .into_iter()
            .chain((1..=3).map(|n| format!("https://{application}-{n}.algolianet.com")))
            .collect()
    }

    /// What the browser needs to query the index; `None` without a search-only key.
    pub(crate) fn manifest(&self, name: &str, fields: &[String]) -> Result<Option<Value>> {
        let (Some(application), Some(key)) = (application_id(), search_key()) else {
            return Ok(None);
        };
        if Some(&key) == write_key().as_ref() {
            return Err(Diagnostic::new(
                "ALGOLIA_SEARCH_KEY is the key that writes, and would be published",
            )
            .with_hint("set it to the application's search-only key"));
        }
        let hosts = self.hosts(&application, true);
        Ok(Some(json!({
            "version": FORMAT_VERSION, "driver": "algolia", "index": name, "application": application, "key": key,
            "hosts": hosts, "snippet_fields": fields, "facets": {},
        })))
    }

    /// Fills a temporary index and moves it over the live one. Returns a warning for each record that was cut.
    pub(crate) fn replace(
        &self,
        name: &str,
        records: &[Record],
        fields: &[String],
    ) -> Result<Vec<Diagnostic>> {
        let client = Client::new(self, write_key(), "ALGOLIA_SECRET", false)?;
        let mut warnings = Vec::new();
        let objects: Vec<String> = records
            .iter()
            .map(|record| self.object(record, &mut warnings))
            .collect::<Result<_>>()?;
        let temporary = format!("{name}_tmp_{}", getrandom::u32().unwrap_or(std::process::id()));
        let mut settings = value::map([("searchableAttributes", json!(fields))]);
        settings.extend(self.settings.clone());
        // Replicas follow the live index and cannot hang on the temporary one.
        let replicas = settings.shift_remove("replicas");

        let fill = || {
            let copy = json!({ "operation": "copy", "destination": temporary, "scope": ["settings", "synonyms", "rules"] });
            client.change("POST", name, "/operation", &copy.to_string(), &temporary)?;
            client.change(
                "PUT",
                &temporary,
                "/settings",
                &json!(settings).to_string(),
                &temporary,
            )?;
            let per_batch = (BATCH_BYTES / self.max_record_bytes).clamp(1, BATCH_RECORDS);
            let send = |batch: &[String]| {
                let requests: Vec<_> = batch
                    .iter()
                    .map(|body| format!(r#"{{"action":"updateObject","body":{body}}}"#))
                    .collect();
                client.send(
                    "POST",
                    &temporary,
                    "/batch",
                    &format!(r#"{{"requests":[{}]}}"#, requests.join(",")),
                )
            };
            let tasks = objects.chunks(per_batch).map(send).collect::<Result<Vec<_>>>()?;
            tasks.iter().try_for_each(|task| client.wait(&temporary, task))?;
            client.change(
                "POST",
                &temporary,
                "/operation",
                &json!({ "operation": "move", "destination": name }).to_string(),
                &temporary,
            )
        };
        fill().inspect_err(|_| drop(client.send("DELETE", &temporary, "", "")))?;
        if let Some(replicas) = replicas {
            client.change(
                "PUT",
                name,
                "/settings",
                &json!({ "replicas": replicas }).to_string(),
                name,
            )?;
        }
        Ok(warnings)
    }

    /// A record as JSON within the size limit: its longest texts are cut until it fits.
    fn object(&self, record: &Record, warnings: &mut Vec<Diagnostic>) -> Result<String> {
        let mut object = json!(record);
        object["objectID"] = record.id.as_str().into();
        let whole = object.to_string().len();
        let fault = || {
            format!(
                "record `{}` has {whole} bytes, and Algolia takes {}",
                record.id, self.max_record_bytes
            )
        };
        let hint = "index the page by sections with `docs:`, or raise `max_record_bytes` if your plan allows";
        while let Some(excess @ 1..) = object.to_string().len().checked_sub(self.max_record_bytes) {
            let texts = object
                .as_object_mut()
                .into_iter()
                .flatten()
                .filter(|(key, _)| !matches!(key.as_str(), "id" | "url" | "objectID"));
            let texts =
                texts.filter_map(
                    |(_, value)| if let Value::String(text) = value { Some(text) } else { None },
                );
            let longest = texts.max_by_key(|text| text.len()).filter(|text| !text.is_empty());
            let longest = longest.ok_or_else(|| Diagnostic::new(fault()).with_hint(hint))?;
            longest.truncate(longest.floor_char_boundary(longest.len().saturating_sub(excess)));
        }
        if whole > self.max_record_bytes {
            warnings.push(
                Diagnostic::warning(format!("{}; its text was cut", fault())).with_hint(hint),
            );
        }
        Ok(object.to_string())
    }

    pub(crate) fn search(&self, name: &str, fields: &[String], request: &Request) -> Result<Map> {
        let client =
            Client::new(self, search_key().or_else(write_key), "ALGOLIA_SEARCH_KEY", true)?;
        let any_of = |(field, values): (&String, &Vec<String>)| {
            values.iter().map(|value| format!("{field}:{value}")).collect()
        };
        let query = json!({
            "query": request.query,
            "offset": request.offset,
            "length": request.limit.unwrap_or(MAX_HITS).clamp(1, MAX_HITS),
            "facetFilters": request.filters.iter().map(any_of).collect::<Vec<Vec<String>>>(),
            "attributesToSnippet": fields.iter().map(|field| format!("{field}:30")).collect::<Vec<_>>(),
            "highlightPreTag": MARKS[0],
            "highlightPostTag": MARKS[1],
        });
        let answer = client.send("POST", name, "/query", &query.to_string())?;
        let total = answer["nbHits"].as_u64().unwrap_or(0);
        let result = |(rank, hit): (u64, &Value)| {
            let mut result = hit.as_object().cloned().unwrap_or_default();
            result.retain(|key, _| {
                !matches!(key.as_str(), "objectID" | "_highlightResult" | "_snippetResult")
            });
            let snippets = fields
                .iter()
                .rev()
                .filter_map(|field| hit["_snippetResult"][field]["value"].as_str());
            let snippet = snippets
                .clone()
                .find(|text| text.contains(MARKS[0]))
                .or(snippets.into_iter().next());
            // Algolia ranks without scores.
            result.insert("search_score".into(), total.saturating_sub(rank).into());
            let marked = escape(snippet.unwrap_or_default())
                .replace(MARKS[0], "<mark>")
                .replace(MARKS[1], "</mark>");
            result.insert("search_snippet".into(), marked.into());
            Value::Object(result)
        };
        let results = (request.offset as u64..)
            .zip(value::items(&answer["hits"]))
            .take(request.limit.unwrap_or(MAX_HITS));
        Ok(value::map([
            ("total_results", total.into()),
            ("results", results.map(result).collect()),
        ]))
    }
}

struct Client {
    agent: ureq::Agent,
    hosts: Vec<String>,
    application: String,
    key: String,
}

impl Client {
    fn new(options: &Options, key: Option<String>, key_name: &str, is_read: bool) -> Result<Self> {
        let (Some(application), Some(key)) = (application_id(), key) else {
            return Err(Diagnostic::new("Algolia's credentials are missing")
                .with_hint(format!("set ALGOLIA_APP_ID and {key_name} in the environment")));
        };
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_connect(Some(Duration::from_secs(2)))
            .timeout_global(Some(Duration::from_secs(if is_read { 5 } else { 30 })));
        Ok(Self {
            agent: config.build().into(),
            hosts: options.hosts(&application, is_read),
            application,
            key,
        })
    }

    /// Moves on to the next host when one is unreachable, failing or asks to slow down; a refusal is final.
    fn send(&self, method: &str, index: &str, action: &str, body: &str) -> Result<Value> {
        const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'_').remove(b'-');
        let path = format!("/1/indexes/{}{action}", utf8_percent_encode(index, ESCAPED));
        let mut last_fault = String::new();
        for round in 0..ROUNDS {
            std::thread::sleep(Duration::from_millis(500) * round * round);
            for host in &self.hosts {
                match self.attempt(method, &format!("{host}{path}"), body) {
                    Ok((200..300, answer)) => return Ok(answer),
                    Ok((status, answer)) => {
                        let cause =
                            shortened(answer["message"].as_str().unwrap_or("no reason given"), 300);
                        last_fault = format!("{status}, {}", cause.replace(&self.key, "[key]"));
                        if (400..500).contains(&status) && status != 429 {
                            return Err(Diagnostic::new(format!(
                                "Algolia refused {method} {path}: {last_fault}"
                            )));
                        }
                    }
                    Err(error) => last_fault = error.to_string(),
                }
            }
        }
        Err(Diagnostic::new(format!("no Algolia host answered {method} {path}: {last_fault}")))
    }

    fn attempt(&self, method: &str, url: &str, body: &str) -> Result<(u16, Value), ureq::Error> {
        let request = ureq::http::Request::builder()
            .method(method)
            .uri(url)
            .header("x-algolia-application-id", &self.application)
            .header("x-algolia-api-key", &self.key);
        let mut response = match body {
            "" => self.agent.run(request.body(())?)?,
            _ => self.agent.run(request.header("content-type", "application/json").body(body)?)?,
        };
        let text = response.body_mut().with_config().limit(200_000_000).read_to_string()?;
        Ok((response.status().as_u16(), serde_json::from_str(&text).unwrap_or_default()))
    }

    /// Sends a change and waits until `affected` shows it.
    fn change(
        &self,
        method: &str,
        index: &str,
        action: &str,
        body: &str,
        affected: &str,
    ) -> Result<()> {
        self.wait(affected, &self.send(method, index, action, body)?)
    }

    fn wait(&self, index: &str, answer: &Value) -> Result<()> {
        let task = answer["taskID"]
            .as_u64()
            .ok_or_else(|| Diagnostic::new("Algolia's answer names no task"))?;
        let start = Instant::now();
        while self.send("GET", index, &format!("/task/{task}"), "")?["status"] != "published" {
            if start.elapsed() > TASK_PATIENCE {
                return Err(Diagnostic::new(format!(
                    "Algolia did not finish task {task} in ten minutes"
                )));
            }
            std::thread::sleep(
                start.elapsed().clamp(Duration::from_millis(100), Duration::from_secs(5)),
            );
        }
        Ok(())
    }
}
