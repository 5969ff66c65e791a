//! Real sites and exports, read from `POSTIL_SAMPLES` or else `../shared/samples`. Without them every test fails.

#[allow(dead_code, reason = "the helpers are shared with the other test binary")]
mod support;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde_json::{Value, json};
use support::*;

fn sample(name: &str) -> PathBuf {
    let folder = std::env::var_os("POSTIL_SAMPLES")
        .map_or_else(|| in_checkout("../shared/samples"), PathBuf::from);
    folder
        .join(name)
        .canonicalize()
        .unwrap_or_else(|error| panic!("the sample {name} is missing: {error}"))
}

#[test]
fn the_blog_shows_every_comment_once_under_its_parent() {
    let (site, expected) = (Site::with(&[]), read_json(&sample("blog/expected.json")));
    let built = site.ok(["build", "--root", sample("blog").to_str().unwrap(), "--out", "public"]);
    // Its posts hold Liquid tags.
    assert_holds(&built.stderr, &["written for another generator", "0 hidden", " 1 warning,"]);
    let mut parents = BTreeMap::new();
    for (thread, counts) in expected["by_thread"].as_object().unwrap() {
        let (url, mut shown) = (counts["url"].as_str().unwrap(), BTreeMap::new());
        let later = (2..)
            .map(|number| format!("{url}page/{number}/"))
            .take_while(|url| site.path(&format!("public{url}")).exists());
        for page in [url.to_owned()].into_iter().chain(later).map(|url| site.page(&url)) {
            for comment in select(&page, "li[id^=comment-]") {
                let parent = comment
                    .ancestors()
                    .find_map(|node| node.value().as_element()?.id()?.strip_prefix("comment-"));
                let id = comment.attr("id").unwrap()["comment-".len()..].to_owned();
                assert!(shown.insert((thread.clone(), id), json!(parent)).is_none(), "{thread}");
            }
        }
        let replies = shown.values().filter(|parent| !parent.is_null()).count();
        assert_fields(counts, json!({ "comments": shown.len(), "replies": replies }));
        parents.extend(shown);
    }
    let replies = parents.values().filter(|parent| !parent.is_null()).count();
    assert_fields(&expected, json!({ "comments": parents.len(), "replies": replies }));
    for spot in list(&expected["spot"]) {
        assert_eq!(
            parents[&["thread", "id"].map(|key| spot[key].as_str().unwrap().to_owned()).into()],
            spot["parent"]
        );
    }
}

fn counts(comments: &[&Value]) -> Value {
    let count =
        |holds: fn(&Value) -> bool| comments.iter().filter(|comment| holds(comment)).count();
    json!({
        "comments": comments.len(),
        "replies": count(|comment| !comment["parent"].is_null()),
        "visible": count(|comment| comment["published"] == true && comment["spam"] != true && comment["deleted"] == false),
    })
}

/// The samples describe a thread that their file lacks; postil has to name it.
fn thread_name(expected: &str) -> String {
    expected
        .strip_prefix("(missing thread ")
        .map_or(expected.to_owned(), |id| format!("disqus-thread-{}", id.trim_end_matches(')')))
}

fn has_spot_value(comment: &Value, key: &str, value: &Value) -> bool {
    let (content, text) =
        (comment["content"].as_str().unwrap(), value.as_str().unwrap_or_default());
    match key {
        // A spreadsheet's rows have no ids, and of two comments with one id the second gets a suffix.
        "id" => {
            text.starts_with("row ")
                || comment["id"]
                    .as_str()
                    .unwrap()
                    .split(&format!("-{}", comment["parent"].as_str().unwrap_or("?")))
                    .next()
                    == Some(text)
        }
        "thread" => comment["thread"] == thread_name(text),
        "spam" | "password_protected_post" => (comment[key] == true) == *value,
        "content" => content.replace('\r', "") == text.replace('\r', ""),
        "content_starts" => content.starts_with(text),
        "content_chars" => content.chars().count() == *value,
        "thumbs_up_minus_down" => comment["karma"] == *value,
        // These describe the source and not the comment.
        "file" | "raw_date" | "replying_to" | "depth" => true,
        _ => comment[key] == *value,
    }
}

fn assert_imports(path: &str, expected: &Value) {
    let (site, source) =
        (Site::with(&[("postil.toml", "comments.keep_private = true")]), sample(path));
    let import = || site.json(["import", "--json", source.to_str().unwrap()]);
    assert_fields(
        &import(),
        json!({ "read": expected["comments"], "written": expected["comments"], "unreadable": 0 }),
    );
    assert_fields(&import(), json!({ "written": 0, "present": expected["comments"] }));
    let exported = site.json("export");
    let all: Vec<&Value> = list(&exported).iter().collect();
    let with = |key: &str, value: &str| {
        all.iter().copied().filter(|comment| comment[key] == value).collect::<Vec<_>>()
    };
    assert_fields(expected, counts(&all));
    assert_eq!(
        all.iter().map(|comment| comment["thread"].as_str()).collect::<BTreeSet<_>>().len(),
        expected["threads"]
    );
    for (thread, own) in expected["by_thread"].as_object().unwrap() {
        assert_fields(own, counts(&with("thread", &thread_name(thread))));
    }
    for (kind, count) in expected["by_type"].as_object().into_iter().flatten() {
        assert_eq!(with("type", kind).len(), *count, "{path}: {kind}");
    }
    let parent_of = |reply: &&Value| {
        let parent = reply["parent"].as_str()?;
        Some(
            *with("id", parent)
                .iter()
                .find(|other| other["thread"] == reply["thread"])
                .expect("a reply has its parent"),
        )
    };
    let depths =
        all.iter().map(|comment| std::iter::successors(Some(*comment), parent_of).count() - 1);
    assert_eq!(depths.max().unwrap(), expected["max_depth"], "{path}");
    for spot in list(&expected["spot"]) {
        let fits = |comment: &&Value| {
            spot.as_object().unwrap().iter().all(|(key, value)| has_spot_value(comment, key, value))
        };
        assert!(
            all.iter().any(fits),
            "{path}: no comment is {spot}: {:?}",
            with("date", spot["date"].as_str().unwrap())
        );
    }
    for format in ["json", "csv"] {
        let (other, file) =
            (Site::with(&[("postil.toml", &site.read("postil.toml"))]), format!("all.{format}"));
        other.write(&file, site.ok(["export", "--format", format]).stdout);
        other.ok(["import", &file]);
        assert!(other.json("export") == exported, "{path} through {format}");
    }
}

#[test]
fn every_export_gives_its_counts_and_spot_values_and_survives_a_round_trip() {
    let folders =
        ["blog", "disqus", "github", "isso", "meerkat", "netlify", "statamic-forms", "wordpress"];
    for folder in folders {
        let expected = read_json(&sample(&format!("{folder}/expected.json")));
        let main = expected["file"].as_str().unwrap_or(if folder == "netlify" {
            "comments.csv"
        } else {
            ""
        });
        assert_imports(&format!("{folder}/{main}"), &expected);
        for (file, own) in expected["other_files"].as_object().into_iter().flatten() {
            assert_imports(&format!("{folder}/{file}"), own);
        }
    }
}

#[test]
fn statamics_own_submissions_are_read_where_they_lie() {
    let root = sample("statamic-forms");
    let result = Site::with(&[]).json([
        "query",
        "--json",
        "--root",
        root.to_str().unwrap(),
        "--block",
        r#"{"form": "comments"}"#,
    ]);
    let expected = read_json(&root.join("expected.json"));
    for key in ["id", "date", "name"] {
        assert_eq!(each(&result["comments"], key), each(&expected["spot"], key));
    }
}

#[test]
fn bm25_reaches_its_relevance_on_cranfield() {
    let lines = |name: &str| -> Vec<Value> {
        std::fs::read_to_string(sample(name))
            .unwrap()
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    };
    let queries = lines("cranfield/queries.jsonl");
    // One build answers every query, where `postil search` would index the pages anew for each.
    let template = "{% for case in data.queries %}{% set found = search(query=case.query, limit=10) %}{% for result in found.results %}\
        {{ result.id }} {% endfor %}|{% endfor %}";
    let site = Site::with(&[
        ("data/queries.json", &json!(queries).to_string()),
        ("templates/404.html", template),
    ]);
    for document in lines("cranfield/docs.jsonl") {
        let page = format!(
            "---\ntitle: {}\n---\n{}",
            document["title"],
            document["body"].as_str().unwrap()
        );
        site.write(&format!("content/{}.md", document["id"].as_str().unwrap()), page);
    }
    site.ok("build");
    let gain = |grades: Vec<f64>| {
        (2..12).zip(grades).map(|(rank, grade)| grade / f64::from(rank).log2()).sum::<f64>()
    };
    let score = |(case, ids): (&Value, &str)| {
        let mut ideal: Vec<f64> =
            case["relevant"].as_object().unwrap().values().filter_map(Value::as_f64).collect();
        ideal.sort_by(|a, b| b.total_cmp(a));
        gain(
            ids.split_whitespace().map(|id| case["relevant"][id].as_f64().unwrap_or(0.0)).collect(),
        ) / gain(ideal)
    };
    let mean = queries.iter().zip(site.read("public/404.html").split('|')).map(score).sum::<f64>()
        / queries.len() as f64;
    println!("nDCG@10 on Cranfield: {mean:.3}");
    assert!(mean >= 0.39, "{mean}");
}
