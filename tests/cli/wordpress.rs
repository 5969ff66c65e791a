//! The arguments of `WP_Comment_Query`.

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn answers_are_those_of_wordpress() {
    let vectors = read_json(&in_checkout("tests/vectors/wp-query.json"));
    let site = Site::with(&[("comments/all.json", &vectors["comments"].to_string())]);
    for page in list(&vectors["pages"]) {
        site.write(
            &format!("content/{}.md", page["slug"].as_str().unwrap()),
            format!("---\n{page}\n---\n"),
        );
    }
    assert!(!list(&vectors["cases"]).is_empty());
    for case in list(&vectors["cases"]) {
        let result = site.json([
            "query",
            "--json",
            "--drafts",
            "--block",
            &json!({ "query": case["query"] }).to_string(),
        ]);
        match case.get("count") {
            Some(count) => assert_eq!(result, json!({ "count": count }), "{}", case["name"]),
            None => {
                let listed = || {
                    list(&result["comments"]).iter().map(|comment| comment["id"].clone()).collect()
                };
                assert_eq!(
                    result.get("ids").cloned().unwrap_or_else(listed),
                    case["ids"],
                    "{}",
                    case["name"]
                );
            }
        }
    }
}

fn shop() -> Site {
    let review = |id: u8, thread: &str, date: &str, content: &str, design: u8, rating: u8| {
        json!({ "id": id, "thread": thread, "type": "review", "date": date, "content": content, "design": design,
            "features": 4, "rating": rating })
    };
    let comments = json!([
        review(1, "12", "2014-02-01", "A fine kazoo", 5, 1),
        review(2, "12", "2014-08-01", "Loud", 3, 4),
        review(3, "3", "2014-06-30", "Shiny", 4, 3),
        review(4, "38", "2013-12-31", "Dull", 10, 2),
        { "id": 5, "thread": "38", "date": "2015-01-01", "content": "Kazoo?", "email_hash": "b418773a2c51fb9777a1648346fa7394" },
        { "id": 6, "thread": "38", "date": "2015-01-02", "content": "Held", "published": false, "user": "7" },
    ]);
    Site::with(&[
        ("content/12.md", ""),
        ("content/3.md", "---\nparent: 223\n---\n"),
        ("content/38.md", "---\nparent: 223\n---\n"),
        ("comments/all.json", &comments.to_string()),
    ])
}

#[test]
fn the_usual_recipes_work() {
    let at_least_four =
        |key: &str| json!({ "key": key, "value": "4", "type": "numeric", "compare": ">=" });
    let half_year =
        json!([{ "after": "January 1st, 2014", "before": { "year": 2014, "month": 7, "day": 1 } }]);
    let cases: [(Value, &str); 10] = [
        (json!({}), "5 2 3 1 4"),
        (json!({ "post__in": [12, 833, 38] }), "5 2 1 4"),
        (json!({ "post__not_in": [3, 6], "post_parent": 223 }), "5 4"),
        (json!({ "author_email": ["User@example.com "] }), ""),
        (json!({ "author_email": ["a@example.com"] }), "5"),
        (json!({ "type": "review", "search": "kazoo" }), "1"),
        (json!({ "type": "review", "date_query": half_year }), "3 1"),
        (
            json!({ "meta_query": { "relation": "AND", "0": at_least_four("design"), "1": at_least_four("features") } }),
            "3 1 4",
        ),
        (
            json!({ "type": "review", "meta_key": "rating", "orderby": "meta_value", "offset": 3 }),
            "1",
        ),
        (json!({ "include_unapproved": [7], "number": 2 }), "6 5"),
    ];
    let site = shop();
    for (query, ids) in cases {
        assert_eq!(site.selects(json!({ "query": query })), ids, "{query}");
    }
}

#[test]
fn a_group_is_written_naturally_in_toml_and_yaml() {
    let site = shop();
    let toml = "[responses.a.query.meta_query]\nrelation = 'OR'\n\
        clauses = [{ key = 'design', value = 10 }, { key = 'rating', value = [3, 4], compare = 'IN' }]\n";
    site.write("postil.toml", toml);
    assert_eq!(each(&site.json("query --json --block a")["comments"], "id"), "2 3 4");
    let yaml = "responses:\n  b:\n    thread: '*'\n    query:\n      date_query:\n        - relation: OR\n        \
        - year: 2013\n        - after: 2014-07-01\n";
    site.write("content/12.md", format!("---\n{yaml}---\n"));
    assert_eq!(each(&site.json("query --json --block b --thread 12")["comments"], "id"), "5 2 4");
}

#[test]
fn an_unknown_argument_is_an_error() {
    let site = shop();
    assert_holds(
        &site.fails(["query", "--block", r#"{"query": {"post_in": [1]}}"#]),
        &["did you mean `post__in`?"],
    );
    let block = r#"{"query": {"meta_query": [{"key": "design", "value": 1, "compare": "LIK"}]}}"#;
    assert_holds(&site.fails(["query", "--block", block]), &["did you mean `LIKE`?"]);
}
