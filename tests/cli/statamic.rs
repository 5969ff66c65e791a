//! Statamic's conditions, scopes and form submissions.

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn every_condition_and_alias_selects_and_its_opposite_leaves_the_rest() {
    let site = Site::post(
        "",
        json!([
            { "id": 1, "content": "x", "v": "David", "n": 1, "tags": ["a", "b"], "due": "2024-01-01" },
            { "id": 2, "content": "x", "v": "r2d2", "n": 2, "tags": ["c"], "due": "2025-01-01" },
            { "id": 3, "content": "x", "v": "3.5", "n": "10" },
            { "id": 4, "content": "x", "v": "https://youtu.be/x" },
            { "id": 5, "content": "x", "v": "a@example.com" },
            { "id": 6, "content": "x" },
        ]),
    );
    let cases: [(&str, &str, &str, Value, &str); 24] = [
        ("v", "is equals", "not isnt", json!("david"), "1"),
        ("v", "exists isset", "doesnt_exist is_empty null", json!(true), "1 2 3 4 5"),
        ("v", "contains", "doesnt_contain", json!("AVI"), "1"),
        ("v", "in", "not_in", json!("David|r2d2"), "1 2"),
        ("n", "in", "not_in", json!([2, 10]), "2 3"),
        ("v", "starts_with", "doesnt_start_with", json!("R2"), "2"),
        ("v", "ends_with", "doesnt_end_with", json!(".com"), "5"),
        ("n", "gt", "", json!(2), "3"),
        ("n", "gte", "", json!(2), "2 3"),
        ("n", "lt", "", json!(2), "1"),
        ("n", "lte", "", json!("2"), "1 2"),
        ("v", "matches regex", "doesnt_match", json!(r"/^\w\d/i"), "2"),
        ("v", "is_alpha", "", json!(true), "1"),
        ("v", "is_alpha_numeric", "", json!(true), "1 2"),
        ("v", "is_numeric", "", json!(true), "3"),
        ("v", "is_url", "", json!(true), "4"),
        ("v", "is_email", "", json!(true), "5"),
        ("v", "is_embeddable", "", json!("false"), "1 2 3 5 6"),
        ("due", "is_after is_future", "", json!(true), "2"),
        ("due", "is_before is_past", "", json!(true), "1"),
        ("due", "is_after", "", json!("December 2023"), "1 2"),
        ("due", "is_before", "", json!("next year"), "1 2"),
        ("tags", "overlaps", "doesnt_overlap", json!("b|z"), "1"),
        ("tags", "contains", "doesnt_contain", json!("c"), "2"),
    ];
    for (field, names, opposites, value, ids) in cases {
        let rest = ["1", "2", "3", "4", "5", "6"]
            .into_iter()
            .filter(|id| !ids.contains(id))
            .collect::<Vec<_>>()
            .join(" ");
        for (names, expected) in [(names, ids), (opposites, &rest)] {
            for name in names.split_whitespace() {
                assert_eq!(
                    site.selects(json!({ format!("{field}:{name}"): value })),
                    expected,
                    "{field}:{name}"
                );
            }
        }
    }
    assert_holds(
        &site.fails(["query", "--block", r#"{"v:contians": 1}"#]),
        &["did you mean `contains`?"],
    );
}

fn feedback(settings: &str) -> Site {
    Site::with(&[
        ("postil.toml", settings),
        ("content/post.md", ""),
        (
            "forms/feedback/1700000000.1234.yaml",
            "name: David A\nemail: a@mail.example\nrating: '5'\ncomment: |\n  <b>Good</b>\n",
        ),
        (
            "forms/feedback/1700000500.yaml",
            "name: David B\nemail: b@other.example\nrating: '3'\ncomment: Fair\nstatus: spam",
        ),
        ("forms/feedback/1704100000.5.yaml", "name: Example C\nrating: '4'\ncomment: Late"),
    ])
}

#[test]
fn a_form_is_read_under_each_name_of_its_parameter() {
    let site = feedback("");
    for key in ["form", "in", "handle", "is", "formset"] {
        let result = site.query(json!({ key: "feedback" }));
        assert_fields(&result, json!({ "total_results": 3, "no_results": false }));
        let first = json!({ "id": "1700000000.1234", "date": "2023-11-14T22:13:20Z", "name": "David A", "rating": "5",
            "comment": "<b>Good</b>\n" });
        assert_fields(&result["comments"][0], first);
    }
}

#[test]
fn submissions_are_filtered_sorted_aliased_scoped_and_grouped() {
    let site = feedback("[scopes.happy]\n'rating:gte' = 4");
    let query = |mut block: Value| {
        block["in"] = "feedback".into();
        site.query(block)
    };
    let ratings = |block| each(&query(block)["comments"], "rating");
    assert_eq!(ratings(json!({ "name:contains": "David", "email:contains": "mail.example" })), "5");
    assert_eq!(ratings(json!({ "query_scope": "happy" })), "5 4");
    assert_eq!(ratings(json!({ "filter": "happy", "sort": "rating" })), "4 5");
    assert_eq!(ratings(json!({ "sort": "date:desc|name:asc", "offset": 1, "limit": 1 })), "3");
    assert_eq!(query(json!({ "as": "sent" }))["sent"][1]["name"], "David B");
    assert_eq!(query(json!({ "scope": "entry" }))["comments"][1]["entry"]["name"], "David B");
    let groups = &query(json!({ "group_by": "date|F Y" }))["groups"];
    assert_eq!(
        (each(groups, "group"), each(&groups[0]["items"], "rating")),
        ("November 2023 January 2024".into(), "5 3".into())
    );
}

#[test]
fn submissions_are_paginated_under_their_page_name() {
    let site = feedback(
        "[responses.said]\nin = 'feedback'\npages = ['post']\npaginate = 2\npage_name = 'said'",
    );
    site.ok("build --strict");
    assert_eq!(
        texts(&site.page("/post/"), "#responses-said .postil-text"),
        ["<b>Good</b>", "Fair"]
    );
    assert_eq!(texts(&site.page("/post/said/2/"), "#responses-said .postil-text"), ["Late"]);
    let paginate = "{% set p = responses.said.paginate %}{{ p.current_page }} of {{ p.total_pages }} ({{ p.total_items }}) \
        {{ p.prev_page }}{% for link in p.links.segments.first %} {{ link.page }}={{ link.url }}{% endfor %}";
    site.write("templates/page.html", paginate);
    site.ok("build --strict");
    assert_eq!(
        site.read("public/post/said/2/index.html"),
        "2 of 2 (3) /post/ 1=/post/ 2=/post/said/2/"
    );
}

#[test]
fn a_forms_fields_are_within_reach_whatever_their_names() {
    let site = feedback("[responses.said]\nform = 'survey'");
    site.write(
        "forms/survey/1700000002.yaml",
        "first: Example\nauthor: Reader\ncomments: Great stuff",
    );
    site.ok("build --strict");
    let fields = "{{ s.fields.first }} {{ s.fields.author }}: {{ s.comments }}";
    site.write(
        "templates/page.html",
        format!("{{% for s in responses.said.comments %}}{fields}{{% endfor %}}"),
    );
    site.ok("build --strict");
    assert_eq!(site.read("public/post/index.html"), "Example Reader: Great stuff");
}

/// The records of the vectors as one form's submissions.
fn site_of_vectors(vectors: &Value, blocks: &Value) -> Site {
    let site = Site::with(&[("templates/page.html", "{{ responses | json_encode | safe }}")]);
    site.write("content/post.md", format!("---\n{}\n---\n", json!({ "responses": blocks })));
    for record in list(&vectors["records"]) {
        let mut fields = record.as_object().unwrap().clone();
        let id = fields.shift_remove("id").unwrap();
        let file = format!("forms/all/{}.json", id.as_str().unwrap());
        site.write(&file, Value::from(fields).to_string());
    }
    site
}

#[test]
fn conditions_select_what_statamic_selects() {
    let vectors = read_json(&in_checkout("tests/vectors/conditions.json"));
    let cases: Vec<&Value> = list(&vectors["cases"])
        .iter()
        .filter(|case| case["must_agree"] == true || case["topic"] == "numbers-as-text")
        .collect();
    assert!(cases.len() > 100);
    let mut blocks = json!({});
    for (number, case) in cases.iter().enumerate() {
        blocks[format!("b{number}")] = json!({ "form": "all", "conditions": case["conditions"] });
    }

    let site = site_of_vectors(&vectors, &blocks);
    site.ok(["build", "--now", vectors["now"].as_str().unwrap()]);
    let results = read_json(&site.path("public/post/index.html"));
    for (number, case) in cases.iter().enumerate() {
        let found = list(&results[format!("b{number}")]["comments"]);
        let mut ids: Vec<&str> = found.iter().map(|item| item["id"].as_str().unwrap()).collect();
        ids.sort_unstable();
        assert_eq!(json!(ids), case["ids"], "{}", case["conditions"]);
    }
}

#[test]
fn only_a_yes_is_true() {
    let answers = json!([true, 1, "1", "true", "no", "false", false, 0, null]);
    let comments: Vec<Value> = (1..)
        .zip(list(&answers))
        .map(|(id, answer)| json!({ "id": id, "content": "x", "may_show": answer }))
        .collect();
    let site = Site::post("", comments.into());
    assert_eq!(site.selects(json!({ "may_show:is": true })), "1 2 3 4");
    assert_eq!(site.selects(json!({ "may_show:in": "true|maybe" })), "1 2 3 4");
    assert_eq!(site.selects(json!({ "may_show:is": "no" })), "5");
    assert_eq!(site.selects(json!({ "may_show:is": false })), "6 7 8 9");
}

#[test]
fn a_pattern_that_would_mean_something_else_is_refused() {
    let site = Site::post("", json!([{ "id": 1, "content": "blue kettle" }]));
    for (pattern, cause) in [("/^blue/g", "unknown flags `g`"), ("blue(?= k)", "look-around")] {
        let block = json!({ "content:matches": pattern }).to_string();
        assert_holds(&site.fails(["query", "--block", &block]), &[cause]);
    }
    assert_eq!(site.selects(json!({ "content:matches": "/^blue.*e/U" })), "1");
}

#[test]
fn a_forms_own_date_and_id_are_fields_and_not_the_submissions() {
    let site = Site::with(&[("forms/booking/1700000000.yaml", "date: '2030-05-05'\nid: table-7")]);
    let selects = |key: &str, value: &str| site.selects(json!({ "form": "booking", key: value }));
    assert_eq!(selects("fields.id:is", "table-7"), "1700000000");
    assert_eq!(selects("fields.date:is_after", "2030-01-01"), "1700000000");
    assert_eq!(selects("date:is_after", "2030-01-01"), "");
}
