//! The Algolia driver, against a loopback server that follows Algolia's published specification.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use axum::http::{HeaderMap, Method, StatusCode, Uri};
use serde_json::{Map, Value, json};

use crate::support::*;

#[derive(Clone, Default)]
struct Index {
    settings: Map<String, Value>,
    records: BTreeMap<String, Value>,
}

#[derive(Default)]
struct Algolia {
    indexes: BTreeMap<String, Index>,
    /// The statuses with which the next requests fail.
    faults: Vec<u16>,
    refuses_batches: bool,
    batches: usize,
    /// How many records the live index had after each request.
    live_sizes: Vec<usize>,
}

fn refusal(status: u16, message: &str) -> (u16, Value) {
    (status, json!({ "message": message }))
}

impl Algolia {
    fn answer(&mut self, method: &str, path: &str, key: &str, body: &Value) -> (u16, Value) {
        let parts: Vec<&str> = path.strip_prefix("/1/indexes/").unwrap().split('/').collect();
        let name = parts[0].to_owned();
        if let Some(status) = self.faults.pop() {
            return refusal(status, "Try again");
        }
        match (method, &parts[1..], self.indexes.get(&name)) {
            ("POST", ["query"], Some(index)) => return index.query(body),
            _ if key != "WRITE-KEY" => return refusal(403, "Invalid Application-ID or API key"),
            ("GET", ["task", _], _) => return (200, json!({ "status": "published" })),
            ("GET", ["settings"], Some(index)) => return (200, json!(index.settings)),
            // The service takes the copy of a missing index, and never finishes it.
            ("GET", ["settings"], None) | ("POST", ["query" | "operation"], None) => {
                return refusal(404, "Index does not exist");
            }
            ("DELETE", [], _) => drop(self.indexes.remove(&name)),
            ("PUT", ["settings"], _) => {
                let settings = &mut self.indexes.entry(name).or_default().settings;
                settings.extend(body.as_object().unwrap().clone());
            }
            ("POST", ["operation"], Some(index)) => {
                let mut index = index.clone();
                if body["operation"] == "move" {
                    self.indexes.remove(&name);
                } else {
                    index.records.clear();
                }
                self.indexes.insert(body["destination"].as_str().unwrap().to_owned(), index);
            }
            ("POST", ["batch"], _) => {
                self.batches += 1;
                for record in list(&body["requests"]).iter().map(|request| &request["body"]) {
                    if self.refuses_batches || record.to_string().len() > 10_000 {
                        return refusal(400, "Record is too big");
                    }
                    let records = &mut self.indexes.entry(name.clone()).or_default().records;
                    records.insert(record["objectID"].as_str().unwrap().to_owned(), record.clone());
                }
            }
            _ => return refusal(404, "No such path"),
        }
        (200, json!({ "taskID": 1 }))
    }
}

impl Index {
    fn query(&self, body: &Value) -> (u16, Value) {
        let query = body["query"].as_str().unwrap();
        let offset = body["offset"].as_u64().unwrap() as usize;
        let length = body["length"].as_u64().unwrap() as usize;
        if query.len() > 512 || !(1..=1000).contains(&length) {
            return refusal(400, "Invalid parameter");
        }

        let mut hits = Vec::new();
        for record in self.records.values() {
            let text = record["content"].as_str().unwrap_or_default();
            let is_advanced = body["advancedSyntax"] == true;
            let has_words = query.split_whitespace().all(|word| {
                text.contains(word.trim_start_matches('-'))
                    != (is_advanced && word.starts_with('-'))
            });
            if has_words && list(&body["facetFilters"]).iter().all(|any| self.passes(record, any)) {
                let [start, end] = ["highlightPreTag", "highlightPostTag"].map(|tag| &body[tag]);
                let marked = [start.as_str().unwrap(), query, end.as_str().unwrap()].concat();
                let mut hit = record.clone();
                hit["_snippetResult"]["content"]["value"] = text.replace(query, &marked).into();
                hits.push(hit);
            }
        }
        let reachable: Vec<_> = hits.iter().take(1000).skip(offset).take(length).collect();
        (200, json!({ "nbHits": hits.len(), "hits": reachable }))
    }

    /// A filter on an attribute that is not declared finds nothing.
    fn passes(&self, record: &Value, alternatives: &Value) -> bool {
        let declared = self.settings["attributesForFaceting"].to_string();
        list(alternatives).iter().any(|filter| {
            let (attribute, wanted) = filter.as_str().unwrap().split_once(':').unwrap();
            declared.contains(&format!("({attribute})")) && record[attribute] == wanted
        })
    }
}

/// A site whose index is at a fresh server.
fn hosted() -> (Site, Arc<Mutex<Algolia>>) {
    let (listener, algolia) = (
        std::net::TcpListener::bind("127.0.0.1:0").unwrap(),
        Arc::new(Mutex::new(Algolia::default())),
    );
    let settings = format!(
        "[search.drivers.algolia]\nhosts = ['http://{}']\n\
         [search.indexes.live]\ndriver = 'algolia'\nfields = ['title', 'content']\n\
         settings = {{ customRanking = ['desc(date)'] }}",
        listener.local_addr().unwrap()
    );
    let shared = Arc::clone(&algolia);
    let handle = move |method: Method, uri: Uri, headers: HeaderMap, body: String| async move {
        assert_eq!(headers["x-algolia-application-id"], "APP");
        let (mut algolia, key) =
            (shared.lock().unwrap(), headers["x-algolia-api-key"].to_str().unwrap());
        let (status, answer) = algolia.answer(
            method.as_str(),
            uri.path(),
            key,
            &serde_json::from_str(&body).unwrap_or_default(),
        );
        let size = algolia.indexes.get("live").map_or(0, |index| index.records.len());
        algolia.live_sizes.push(size);
        (StatusCode::from_u16(status).unwrap(), answer.to_string())
    };
    listener.set_nonblocking(true).unwrap();
    std::thread::spawn(move || {
        let serve = async {
            axum::serve(
                tokio::net::TcpListener::from_std(listener)?,
                axum::Router::new().fallback(handle),
            )
            .await
        };
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(serve)
    });
    (Site::post(&settings, json!([{ "id": 1, "content": "a `<b>` plum" }])), algolia)
}

fn run(site: &Site, arguments: &str, write_key: &str) -> Outcome {
    let keys = [
        ("ALGOLIA_APP_ID", "APP"),
        ("ALGOLIA_SECRET", write_key),
        ("ALGOLIA_SEARCH_KEY", "SEARCH-KEY"),
    ];
    outcome(site.command(arguments).envs(keys))
}

#[test]
fn an_index_is_replaced_in_batches_without_a_gap() {
    let (site, algolia) = hosted();
    assert_holds(&run(&site, "index", "WRITE-KEY").stderr, &["`live` has 2 records"]);
    let comments: Value = (0..2000).map(|id| json!({ "id": id, "content": "x" })).collect();
    site.write("comments/post.json", comments.to_string());
    algolia.lock().unwrap().live_sizes.clear();
    assert_eq!(run(&site, "index live", "WRITE-KEY").code, Some(0));
    let mut algolia = algolia.lock().unwrap();
    algolia.live_sizes.dedup();
    assert_eq!(
        (&algolia.live_sizes[..], algolia.batches, algolia.indexes.len()),
        (&[2, 2001][..], 4, 1)
    );
    assert_eq!(algolia.indexes["live"].settings["customRanking"], json!(["desc(date)"]));
}

#[test]
fn search_answers_in_the_shape_of_the_local_driver() {
    let (site, _algolia) = hosted();
    run(&site, "index", "WRITE-KEY");
    let answer: Value = serde_json::from_str(&run(&site, "search plum --json", "").stdout).unwrap();
    assert_eq!(answer["total_results"], 1);
    assert_fields(
        &answer["results"][0],
        json!({ "url": "/post/#comment-1", "search_snippet": "a &lt;b&gt; <mark>plum</mark>" }),
    );
}

#[test]
fn failures_are_retried_refusals_are_not_and_the_live_index_survives_both() {
    let (site, algolia) = hosted();
    algolia.lock().unwrap().faults = vec![503, 429];
    assert_eq!(run(&site, "index", "WRITE-KEY").code, Some(0));
    let refused = run(&site, "index", "WRONG-KEY");
    assert!(refused.stderr.contains("403") && !refused.stderr.contains("WRONG-KEY"), "{refused:?}");
    algolia.lock().unwrap().refuses_batches = true;
    assert_eq!(run(&site, "index", "WRITE-KEY").code, Some(1));
    let algolia = algolia.lock().unwrap();
    assert_eq!(
        (algolia.batches, algolia.indexes.len(), algolia.indexes["live"].records.len()),
        (2, 1, 2)
    );
}

#[test]
fn a_record_over_the_size_limit_is_cut_with_a_warning() {
    let (site, _algolia) = hosted();
    site.write("content/post.md", "é \"long\" ".repeat(5000));
    assert_holds(
        &run(&site, "index", "WRITE-KEY").stderr,
        &["its text was cut", "`live` has 2 records"],
    );
}

#[test]
fn a_build_needs_no_network_and_publishes_only_the_search_key() {
    let (site, algolia) = hosted();
    assert_eq!(run(&site, "build --strict", "WRITE-KEY").code, Some(0));
    assert!(algolia.lock().unwrap().live_sizes.is_empty());
    assert_holds(&site.read("public/search/live/index.json"), &["SEARCH-KEY"]);
    assert!(
        !site
            .files("public")
            .values()
            .any(|bytes| String::from_utf8_lossy(bytes).contains("WRITE-KEY"))
    );
    assert_holds(&run(&site, "build", "SEARCH-KEY").stderr, &["is the key that writes"]);
    assert_holds(&site.fails("index"), &["ALGOLIA_APP_ID"]);
}

fn answer(site: &Site, arguments: &str) -> Value {
    serde_json::from_str(&run(site, &format!("search --json {arguments}"), "").stdout).unwrap()
}

#[test]
fn filters_and_signs_mean_what_they_mean_locally() {
    let (site, algolia) = hosted();
    site.write("content/post.md", "A plum tart");
    let settings = json!({ "attributesForFaceting": ["searchable(kind)", "colour"] });
    let live = Index { settings: settings.as_object().unwrap().clone(), ..Index::default() };
    algolia.lock().unwrap().indexes.insert("live".into(), live);
    run(&site, "index", "WRITE-KEY");

    let cases = [
        ("plum --filter kind=page", "post"),
        ("plum --filter page=post", "post post#comment-1"),
        ("'+plum -tart'", "post#comment-1"),
        ("-- -tart", "post"),
        ("' '", ""),
        (&"é".repeat(400), ""),
    ];
    for (arguments, ids) in cases {
        assert_eq!(each(&answer(&site, arguments)["results"], "id"), ids, "{arguments}");
    }
    let declared =
        algolia.lock().unwrap().indexes["live"].settings["attributesForFaceting"].clone();
    assert_eq!(list(&declared)[..2], ["searchable(kind)", "colour"]);
}

#[test]
fn paging_ends_where_the_service_ends_it() {
    let (site, _algolia) = hosted();
    let comments: Value = (0..1200).map(|id| json!({ "id": id, "content": "plum" })).collect();
    site.write("comments/post.json", comments.to_string());
    run(&site, "index", "WRITE-KEY");
    for (offset, count) in [(995, 5), (1000, 0)] {
        let found = answer(&site, &format!("plum --limit 10 --offset {offset}"));
        assert_fields(&found, json!({ "total_results": 1000, "too_many_results": true }));
        assert_eq!(list(&found["results"]).len(), count);
    }
}

#[test]
fn a_site_without_pages_leaves_the_live_index_as_it_is() {
    let (site, algolia) = hosted();
    run(&site, "index", "WRITE-KEY");
    std::fs::remove_dir_all(site.path("content")).unwrap();
    site.write("static/logo.png", "");
    assert_holds(&run(&site, "index", "WRITE-KEY").stderr, &["--over", "`live` is as it was"]);
    assert_eq!(algolia.lock().unwrap().indexes["live"].records.len(), 2);
}
