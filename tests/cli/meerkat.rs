//! Meerkat's filter expressions.

use serde_json::json;

use crate::support::*;

const SETTINGS: &str = r#"
[variables]
names = ["Ann's, Bo's", "Cy"]
staff = ["ed"]
[filters]
edited = "where(revision_count, >, 0)"
busy = "edited|where(revision_count, >=, 10)"
"#;

fn site() -> Site {
    let site = Site::post(
        SETTINGS,
        json!([
            { "id": 1, "date": "2024-01-01", "name": "Ann's, Bo's", "content": "Jumping (a|b) 100%", "user": "ed", "spam": false },
            { "id": 2, "date": "2024-03-01", "name": "Cy", "content": "Thanks a lot", "revision_count": 6, "code": "6" },
            { "id": 3, "date": "2024-06-13", "name": "Di", "content": "No thanks", "revision_count": 7, "user": "lu", "code": 6 },
            { "id": 4, "date": "2024-06-14", "content": "Elsewhere", "revision_count": 10, "thread": "other", "car": { "doors": 3 } },
            { "id": 5, "date": "2024-06-15", "content": "x", "spam": true },
            { "id": 6, "date": "2024-06-15", "content": "x", "published": false },
            { "id": 7, "date": "2024-06-15", "content": "x", "deleted": true },
        ]),
    );
    site.write("content/notes/other.md", "");
    site
}

#[track_caller]
fn assert_selects(cases: &[(&str, &str)]) {
    let site = site();
    for (filter, ids) in cases {
        assert_eq!(site.selects(json!({ "filter": filter })), *ids, "{filter}");
    }
}

#[test]
fn each_state_filter_replaces_the_default_for_its_own_flag() {
    assert_selects(&[
        ("is:spam(true)", "5"),
        ("is:spam(false)", "1 2 3 4"),
        ("is:spam(*)", "1 2 3 4 5"),
        ("is:published(false)", "6"),
        ("is:published(*)", "1 2 3 4 6"),
        ("is:deleted(true)", "7"),
        ("is:deleted(*)|is:spam(*)", "1 2 3 4 5 7"),
        ("is:published(true)|is:spam(false)", "1 2 3 4"),
    ]);
}

#[test]
fn date_filters_include_their_bounds_and_take_any_spelling() {
    assert_selects(&[
        ("is:before(2024-03-01)", "1 2"),
        ("is:after(1709251200)", "2 3 4"),
        ("is:after(March 1st, 2024)", "2 3 4"),
        ("is:after(3 days ago)", "3 4"),
        ("is:after(yesterday)", "4"),
        ("is:between(2024-01-01, 'March 1st, 2024')", "1 2"),
        ("is:between(1709251200, last friday)", "2 3 4"),
    ]);
}

#[test]
fn text_filters_take_patterns_and_search_terms() {
    assert_selects(&[
        ("like(content, %THANKS%)", "2 3"),
        ("like(content, thanks%)", "2"),
        ("like(name, _i)", "3"),
        (r"like(content, '%(a|b) 100\%')", "1"),
        ("not:like(content, %thanks%)", "1 4"),
        ("search:terms(jumps)", "1"),
        ("search:terms('thanks -lot')", "3"),
    ]);
}

#[test]
fn thread_and_user_filters_take_lists() {
    assert_selects(&[
        ("thread:in(other)", "4"),
        ("thread:in(post, /notes/other/)", "1 2 3 4"),
        ("not:thread:in(other)", "1 2 3"),
        ("user:from_auth(true)", "1 3"),
        ("user:from_auth(false)", "2 4"),
        ("user:from_auth(*)", "1 2 3 4"),
        ("user:in( ed ,  lu )", "1 3"),
        ("not:user:in($staff)", "2 3 4"),
    ]);
}

#[test]
fn where_has_eight_operators_and_dotted_properties() {
    assert_selects(&[
        ("where(revision_count, >, 6)", "3 4"),
        ("where(revision_count, >, 6)|where(revision_count, <, 10)", "3"),
        ("where(revision_count, >=, 6)|where(revision_count, <=, 7)", "2 3"),
        ("where(code, =, 6)", "2 3"),
        ("where(code, !=, '6')", "1 4"),
        ("where(code, ==, 6)", "3"),
        ("where(code, ==, '6')", "2"),
        ("where(code, !==, 6)", "1 2 4"),
        ("where(user, ==, null)", "2 4"),
        ("where(author.name, =, Cy)", "2"),
        ("where(page.collection, =, notes)", "4"),
        ("where(car.doors, >, 2)", "4"),
    ]);
}

#[test]
fn where_in_takes_quotes_variables_and_groups() {
    assert_selects(&[
        ("where:in(revision_count, 6, 10)", "2 4"),
        ("where:in(revision_count, `6`, `10`)", "2 4"),
        ("not:where:in(revision_count, 6, 10)", "1 3"),
        ("where:in(name, $names)", "1 2"),
        ("not:where:in(name, $names)", "3 4"),
        (r#"where:in(name, "Ann's, Bo's")"#, "1"),
        (r"where(name, =, 'Ann\'s, Bo''s')", "1"),
        ("edited|user:from_auth(true)", "3"),
        ("busy", "4"),
    ]);
}

#[test]
fn values_compare_as_in_php() {
    let cases = read_json(&in_checkout("tests/vectors/compare.json"));
    assert!(!list(&cases).is_empty());
    for case in list(&cases) {
        let site = Site::post("", json!([{ "id": 1, "content": "x", "left": case["left"] }]));
        let filter = format!("where(left, {}, {})", case["op"].as_str().unwrap(), case["right"]);
        assert_eq!(site.selects(json!({ "filter": filter })) == "1", case["result"], "{case}");
    }
}

#[test]
fn a_bad_expression_has_a_caret_under_the_fault() {
    let site = site();
    site.write(
        "postil.toml",
        "[responses.comments]\nfilter = \"is:spam(false)|wher(karma, >, 1)\"",
    );
    let expected = "error: unknown filter `wher`\n  --> postil.toml:2:26\n \
        2 | filter = \"is:spam(false)|wher(karma, >, 1)\"\n   |                          ^^^^\n  hint: did you mean `where`?\n";
    assert_eq!(site.fails("query"), expected);
    site.write("postil.toml", SETTINGS);
    let faults = [
        ("where(karma, =>, 1)", "unknown operator `=>`"),
        ("where(karma, >)", "too few arguments"),
        ("like(name, 'x)", "never closed"),
        ("user:in($staf)", "did you mean `staff`?"),
        ("is:after(someday)", "cannot read `someday` as a date"),
    ];
    for (filter, cause) in faults {
        site.write(
            "content/post.md",
            format!("---\nresponses:\n  comments:\n    filter: {filter}\n---\n"),
        );
        assert_holds(&site.fails("build"), &[cause, "content/post.md:4:", "^"]);
    }
}

#[test]
fn a_property_that_no_comment_has_is_a_warning() {
    let warned = site().ok(["query", "--block", r#"{"filter": "where(karmma, >, 1)"}"#]);
    assert_holds(
        &warned.stderr,
        &["warning: no comment has the property `karmma`", "did you mean `karma`?"],
    );
}

#[test]
fn explain_shows_what_each_step_kept_above_a_table() {
    let explained = site()
        .ok(["query", "--explain", "--block", r#"{"filter": "edited|like(name, c%)"}"#])
        .stdout;
    let lines: Vec<_> = explained
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    assert_eq!(
        lines[1..4],
        [
            "7 all comments of the threads",
            "4 not spam and published and not deleted",
            "3 revision_count > 0"
        ]
    );
    assert_eq!(
        lines[6..],
        ["ID THREAD DATE NAME CONTENT", "2 post 2024-03-01 00:00 Cy Thanks a lot"]
    );
}

#[test]
fn of_two_properties_with_one_name_a_template_sees_the_first() {
    let comments =
        r#"[{ "author": { "name": "Z" }, "name": "B", "author_name": "C", "text": "x" }]"#;
    let site = Site::with(&[("content/about.md", "About"), ("comments/about.json", comments)]);
    assert_eq!(site.query(json!({ "thread": "about" }))["comments"][0]["author_name"], "C");
}
