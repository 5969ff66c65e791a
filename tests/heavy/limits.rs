//! Input far past real use gives a result or a clear refusal, under a cap on memory and processor time.

use serde_json::{Value, json};

use crate::support::*;

/// The messages of a build that must end with `code`.
#[track_caller]
fn capped_build(site: &Site, code: i32) -> String {
    let mut command = site.command("build");
    if cfg!(target_os = "linux") {
        command = std::process::Command::new("sh");
        let script = "ulimit -d 2000000 && ulimit -t 120 && exec \"$0\" build";
        command
            .args(["-c", script, env!("CARGO_BIN_EXE_postil")])
            .current_dir(site.path(""))
            .env("RAYON_NUM_THREADS", "2");
    }
    let built = outcome(&mut command);
    assert_eq!(built.code, Some(code), "{}", built.stderr);
    built.stderr
}

#[test]
fn a_comment_past_a_limit_costs_only_itself() {
    let deep = |text: &str| json!({ "content": text.repeat(50_000) + "x" });
    let site = Site::post(
        "",
        json!([{ "content": "x".repeat(2 << 20) }, deep("> "), deep("<b>"), deep("- "), deep("["), deep("*a ")]),
    );
    site.write("comments/post/deep.yml", format!("message: x\nkey: {}", "[".repeat(50_000)));
    site.write("comments/post/deep.json", "[".repeat(50_000));
    site.write("comments/post/deep.toml", format!("key = {}", "[".repeat(50_000)));
    let doubled = |level| format!("k{level}: &k{level} [*k{0}, *k{0}]\n", level - 1);
    site.write(
        "comments/post/laughs.yml",
        format!("message: x\nk0: &k0 ha\n{}", (1..50).map(doubled).collect::<String>()),
    );
    let causes = [
        "limit of 1 MiB",
        "nests more than 100 levels",
        "deep.yml",
        "deep.json",
        "deep.toml",
        "aliases expand",
        "5 comments shown",
    ];
    assert_holds(&capped_build(&site, 0), &causes);
}

#[test]
fn a_reply_chain_of_100_000_builds_open_or_closed_into_a_cycle() {
    const LENGTH: usize = 100_000;
    let chain: Value = (1..=LENGTH)
        .map(|id| json!({ "id": id, "parent": if id == 1 { LENGTH } else { id - 1 }, "content": "x" }))
        .collect();
    let site = Site::post("search.enabled = false", chain);
    assert_holds(&capped_build(&site, 0), &["cycle", "100000 comments shown"]);
}

#[test]
fn too_many_page_files_are_refused() {
    let comments: Value = (0..100_001).map(|id| json!({ "id": id, "content": "x" })).collect();
    assert_holds(
        &capped_build(&Site::post("responses.comments.paginate = 1", comments), 1),
        &["more than 100000 numbered pages"],
    );
}

#[test]
fn a_query_past_a_limit_is_refused() {
    let nested = (0..40).fold(json!({ "key": "a" }), |inner, _| json!([inner]));
    let doubling: String =
        (1..30).map(|level| format!("f{level} = 'f{0}|f{0}'\n", level - 1)).collect();
    for (settings, cause) in [
        (
            toml::to_string(
                &json!({ "responses": { "a": { "query": { "meta_query": nested } } } }),
            )
            .unwrap(),
            "nests more than 32",
        ),
        ("filters.again = 'again'".to_owned(), "must not use itself"),
        (format!("[filters]\nf0 = 'is:spam(false)'\n{doubling}"), "more than 1000 steps"),
        (format!("[filters]\nf0 = 'is:spam(*)'\n{doubling}"), "more than 1000 steps"),
        ("responses.a.'name:matches' = '(a{1000}){1000}'".to_owned(), "invalid regular expression"),
    ] {
        assert_holds(&capped_build(&Site::post(&settings, json!([])), 1), &[cause]);
    }
}

#[test]
fn patterns_do_not_backtrack() {
    let settings = format!(
        "[responses.a]\n'content:matches' = '^(a+)+b'\n[responses.b]\nfilter = 'like(content, {}b)'",
        "%a".repeat(40)
    );
    assert_holds(
        &capped_build(&Site::post(&settings, json!([{ "content": "a".repeat(100_000) }])), 0),
        &["1 comment shown"],
    );
}

#[test]
fn tags_left_open_cannot_multiply_a_comment_and_many_attributes_are_text() {
    let link =
        format!("<p><a href='http://a.example/{}'>{}</a>", "x".repeat(9000), "<p>x".repeat(2000));
    let misnested =
        format!("<p><b title='{}'><table></b></table>{}", "x".repeat(9000), "<p>x".repeat(2000));
    let attributes =
        format!("<b {}>x</b>", (0..90_000).map(|n| format!("a{n}=1 ")).collect::<String>());
    let site = Site::post(
        "",
        json!([{ "content": link }, { "content": misnested }, { "content": attributes }]),
    );
    assert_holds(&site.ok("build").stderr, &["leaves too many tags open", "1 warning"]);
    assert!(site.read("public/post/index.html").len() < attributes.len() + 100_000);
    site.fails(["comment", "add", "--thread", "post", "--name", "A", "--content", &link]);
}

#[test]
fn a_comment_past_the_size_limit_is_imported_once_and_exported() {
    let site = Site::with(&[
        ("content/a.md", ""),
        ("a.csv", &format!("slug,message\na,{}\n", "x ".repeat(600_000))),
    ]);
    assert_holds(&site.ok("import a.csv").stderr, &["limit of 1 MiB", "1 written"]);
    assert_holds(&site.ok("import a.csv").stderr, &["0 written"]);
    assert_eq!(list(&site.json("export")).len(), 1);
}

#[test]
fn marks_that_never_end_take_time_in_proportion() {
    let marks =
        ["http://.", "\\(", "$a ", ">!", "<a b='<a b=\"", "<code>", "</i>", "<!--", "[a]: b\n"];
    let mut comments = Vec::new();
    for mark in marks {
        for format in ["markdown", "html"] {
            comments
                .push(json!({ "content": mark.repeat(900_000 / mark.len()), "format": format }));
        }
    }
    let site = Site::post("search.enabled = false", comments.into());
    assert_holds(&capped_build(&site, 0), &["18 comments shown"]);
}
