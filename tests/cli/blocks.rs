//! What a block gives a template.

use serde_json::{Value, json};

use crate::support::*;

fn thread() -> Value {
    json!([
        { "id": 1, "date": "2020-01-05", "name": "Ann Example", "email": "ann@example.com", "content": "**One**", "karma": 1 },
        { "id": 2, "date": "2020-01-06", "name": "Bo", "content": "Two", "parent": 1 },
        { "id": 3, "date": "2020-01-31T23:30:00Z", "name": "Cy", "content": "Three", "karma": 5 },
        { "id": 4, "date": "2020-02-02", "name": "Bo", "content": "Four", "karma": 5 },
        { "id": 5, "date": "2020-02-03", "name": "Di", "content": "Five", "parent": 2 },
        { "id": 6, "date": "2020-03-01", "content": "Spam", "spam": true },
        { "id": 7, "date": "2020-03-02", "content": "Held", "published": false },
        { "id": 8, "date": "2020-03-03", "content": "Gone", "deleted": true },
    ])
}

fn rendered(settings: &str, template: &str) -> Site {
    let site = Site::post(settings, thread());
    site.write("templates/page.html", template);
    site.ok("build --strict");
    site
}

#[test]
fn each_switch_lifts_one_restriction() {
    let site = Site::post("", thread());
    assert_eq!(site.selects(json!({})), "1 2 3 4 5");
    assert_eq!(site.selects(json!({ "with_trashed": false, "include_spam": true })), "1 2 3 4 5 6");
    assert_eq!(site.selects(json!({ "include_unapproved": true })), "1 2 3 4 5 7");
    assert_eq!(site.selects(json!({ "with_trashed": true })), "1 2 3 4 5 8");
}

#[test]
fn a_result_has_its_loop_and_result_variables() {
    let result = Site::post("", thread()).query(json!({}));
    assert_eq!(tree(&result["comments"]), "1(2(5)) 3 4");
    assert_fields(
        &result,
        json!({ "total_results": 5, "items_count": 3, "has_results": true, "no_results": false }),
    );
    let first = &result["comments"][0];
    assert_fields(
        first,
        json!({
            "content": "<p><strong>One</strong></p>\n", "content_raw": "**One**", "date": "2020-01-05T00:00:00Z",
            "first": true, "last": false, "index": 1, "zero_index": 0, "depth": 0, "has_replies": true, "is_reply": false,
            "permalink": "/post/#comment-1",
        }),
    );
    assert_fields(
        &first["author"],
        json!({ "name": "Ann Example", "email": "ann@example.com", "initials": "AE" }),
    );
    assert_fields(&first["page"], json!({ "title": "Post", "url": "/post/" }));
    assert_fields(
        &first["comments"][0],
        json!({ "is_reply": true, "depth": 1, "first": true, "last": true }),
    );
    assert_fields(
        &result["comments"][2],
        json!({ "last": true, "index": 3, "has_replies": false }),
    );
}

#[test]
fn no_results_is_true_when_nothing_matched() {
    let template = "{% if responses.comments.no_results %}Be the first{% else %}Some{% endif %}";
    let site = rendered("[responses.comments]\n'name:is' = 'Nobody'", template);
    assert_eq!(site.read("public/post/index.html"), "Be the first");
}

#[test]
fn a_template_shows_replies_by_recursion_under_any_name() {
    let template = "{% component thread(items) %}{% for item in items %}{{ item.id }}\
        {% if item.items %}({{ <thread items={item.items} /> }}){% endif %}{% endfor %}{% endcomponent %}\
        {{ <thread items={responses.comments.items} /> }}";
    assert_eq!(
        rendered("[responses.comments]\nas = 'items'", template).read("public/post/index.html"),
        "1(2(5))34"
    );
}

#[test]
fn scope_nests_each_item_under_a_prefix() {
    let result = Site::post("", thread()).query(json!({ "scope": "c" }));
    assert_eq!(result["comments"][0]["c"]["comments"][0]["c"]["id"], "2");
}

#[test]
fn the_theme_shows_a_block_of_any_shape() {
    for keys in [
        "as = 'items'",
        "scope = 'c'",
        "group_by = 'name'",
        "group_by_date = 'Y'\nas = 'x'\nscope = 'y'",
        "flat = true",
    ] {
        let site = Site::post(&format!("[responses.comments]\n{keys}"), thread());
        site.ok("build --strict");
        assert_eq!(select(&site.page("/post/"), "[id^=comment-]").len(), 5, "{keys}");
    }
}

#[test]
fn sort_limit_and_offset_count_top_level_items() {
    let site = Site::post("", thread());
    let shown = |block| tree(&site.query(block)["comments"]);
    assert_eq!(shown(json!({ "sort": "karma:desc|date:desc" })), "4 3 1(2(5))");
    assert_eq!(shown(json!({ "sort": "karma:desc" })), "3 4 1(2(5))");
    assert_eq!(shown(json!({ "limit": 2 })), "1(2(5)) 3");
    assert_eq!(shown(json!({ "offset": 1, "limit": 1 })), "3");
    assert_eq!(shown(json!({ "flat": true, "offset": 1, "limit": 2 })), "2 3");
    let random = |seed| shown(json!({ "flat": true, "sort": "random", "seed": seed }));
    assert_eq!(random(1), random(1));
    assert!((2..6).any(|seed| random(seed) != random(1)));
}

#[test]
fn date_groups_follow_the_sites_zone() {
    let result = Site::post("timezone = 'Europe/Berlin'", thread())
        .query(json!({ "group_by_date": "Y m, F" }));
    let groups = &result["date_groups"];
    assert_fields(&result, json!({ "total_count": 2, "total_results": 5 }));
    assert_fields(
        &groups[0],
        json!({ "date_group": "2020 01, January", "count": 1, "index": 0, "first": true, "last": false }),
    );
    assert_fields(
        &groups[1],
        json!({ "date_group": "2020 02, February", "count": 2, "index": 1, "last": true }),
    );
    assert_eq!([0, 1].map(|at| tree(&groups[at]["comments"])), ["1(2(5))", "3 4"]);
}

#[test]
fn a_group_may_span_pages() {
    let site = Site::post("", thread());
    let block =
        json!({ "flat": true, "group_by_date": "F", "paginate": true, "limit": 2 }).to_string();
    let second = site.json(["query", "--json", "--page", "2", "--block", &block]);
    assert_eq!(each(&second["date_groups"], "date_group"), "January February");
    assert_eq!([0, 1].map(|at| tree(&second["date_groups"][at]["comments"])), ["3", "4"]);
}

#[test]
fn group_by_takes_any_field_or_a_date_format() {
    let site = Site::post("", thread());
    let by_name = site.query(json!({ "flat": true, "group_by": "name" }));
    assert_eq!(each(&by_name["groups"][1]["items"], "id"), "2 4");
    assert_eq!(
        each(&site.query(json!({ "group_by": "date|M-y" }))["groups"], "group"),
        "Jan-20 Feb-20"
    );
}

#[test]
fn a_template_can_ask_for_responses_itself() {
    let template = r#"{% set found = responses(filter="where(karma, >, 3)", sort="id:desc", flat=true) %}
        {%- for comment in found.comments %}{{ comment.id }} {% endfor %}
        {%- set counted = responses(thread="*", query={"count": true}) %}{{ counted.count }}"#;
    assert_eq!(rendered("", template).read("public/post/index.html"), "4 3 5");
}

#[test]
fn a_site_wide_block_links_to_the_numbered_page_of_each_comment() {
    let settings = "[responses.comments]\npaginate = 1\n\
        [responses.recent]\npages = ['/']\nthread = '*'\nflat = true\nsort = 'date:desc'\nlimit = 2";
    let site = Site::post(settings, thread());
    site.write("content/post.md", "---\ndate: 2020-01-01\n---\n");
    site.ok("build --strict");
    let home = site.page("/");
    assert_eq!(
        attributes(&home, "#responses-recent a:has(time)", "href"),
        ["/post/#comment-5", "/post/page/3/#comment-4"]
    );
    assert_eq!(texts(&home, ".pages .meta a"), ["5 comments"]);
    assert!(select(&site.page("/post/"), "#responses-recent").is_empty());
}

#[test]
fn front_matter_overrides_keys_adds_blocks_and_switches_them_off() {
    let site =
        Site::post("[responses.comments]\nflat = true\n[responses.other]\nlimit = 1", thread());
    let blocks =
        "responses:\n  comments: {limit: 2}\n  other: false\n  own: {'name:is': $page.star}";
    site.write("content/post.md", format!("---\nstar: Cy\n{blocks}\n---\n"));
    site.ok("build --strict");
    let page = site.page("/post/");
    assert_eq!(attributes(&page, "section", "id"), ["responses-comments", "responses-own"]);
    assert_eq!(texts(&page, ".postil-text"), ["One", "Two", "Three"]);
}

#[test]
fn comments_false_hides_a_thread_and_locking_keeps_it() {
    let site = Site::post("", thread());
    site.write("content/post.md", "---\ncomments: false\n---\n");
    assert_holds(&site.ok("build").stderr, &["0 comments shown, 8 hidden"]);
    site.write("content/post.md", "---\ncomments: false\ncomments_locked: true\n---\n");
    assert_holds(&site.ok("build").stderr, &["5 comments shown, 3 hidden"]);
}

#[test]
fn lean_values_give_the_same_pages_as_whole_ones() {
    let site = Site::copy_of(&in_checkout("site"));
    site.ok("build --out lean");
    site.write("templates/unused.html", "{{ responses }}");
    site.ok("build --out whole");
    assert!(site.files("lean") == site.files("whole"));
}

#[test]
fn a_parent_that_a_query_leaves_out_for_its_state_is_still_hidden() {
    let comments = json!([{ "id": 1, "name": "HELD", "content": "x", "published": false }, { "id": 2, "parent": 1, "content": "y" }]);
    let site = Site::post("responses.comments.query = { status = 'approve' }", comments);
    site.ok("build");
    assert!(!site.read("public/post/index.html").contains("HELD"));
    assert_eq!(
        tree(&site.query(json!({ "query": { "status": "approve" }, "flat": false }))["comments"]),
        "[1](2)"
    );
    let failing = json!({ "include_unapproved": true, "content:is": "y" });
    assert_eq!(tree(&site.query(failing.clone())["comments"]), "2");
    assert!(!site.query(failing).to_string().contains("HELD"));
}

#[test]
fn a_block_that_only_counts_has_no_pages_and_no_links_to_comments() {
    let comments =
        json!([{ "content": "x", "date": "2024-01-01" }, { "content": "y", "date": "2024-01-02" }]);
    let site =
        Site::post("responses.comments = { paginate = 1, query = { count = true } }", comments);
    site.ok("build");
    assert!(
        !site.path("public/post/page").exists()
            && !site.read("public/comments.xml").contains("<entry>")
    );
}

#[test]
fn a_slip_in_a_thread_or_a_status_is_named() {
    let site = Site::post(
        "responses.comments = { filter = 'thread:in(psot)', query = { status = 'aprove' } }",
        json!([]),
    );
    assert_holds(
        &site.fails("check"),
        &["no page or thread is called `psot`", "did you mean `approve`?"],
    );
}

#[test]
fn a_placeholder_has_its_page_and_is_not_sorted_by_what_it_hides() {
    let comments = json!([
        { "id": 1, "karma": 5, "content": "a" }, { "id": 2, "karma": 100, "spam": true, "content": "b" },
        { "id": 3, "parent": 2, "content": "c" },
    ]);
    let result = Site::post("", comments).query(json!({ "sort": "karma:desc" }));
    assert_eq!(each(&result["comments"], "id"), "1 2");
    assert_eq!(result["comments"][1]["page"]["url"], "/post/");
}

#[test]
fn a_list_cannot_take_another_variables_name_and_a_date_format_is_text() {
    assert_holds(
        &Site::post("[responses.a]\nas = 'paginate'", json!([])).fails("check"),
        &["no other variable"],
    );
    assert_holds(
        &Site::post("[responses.a]\ngroup_by_date = true", json!([])).fails("check"),
        &["a date format"],
    );
}
