//! Reading comments as they lie, and tying them to pages and parents.

use serde_json::json;

use crate::support::*;

fn shown(site: &Site) -> String {
    tree(&site.query(json!({}))["comments"])
}

#[test]
fn files_that_sort_against_their_dates_come_in_date_order_and_an_orphan_is_shown() {
    let site = Site::with(&[
        ("content/post.md", ""),
        ("comments/post/a.yml", "date: 2020-03-01\nmessage: third\nparent: nobody"),
        ("comments/post/b.yml", "date: 2020-02-01\nmessage: second"),
        ("comments/post/c.yml", "date: 2020-01-01\nmessage: first"),
    ]);
    assert_holds(
        &site.ok("build").stderr,
        &["3 comments shown", "1 warning,", "comments/post/a.yml", "`nobody`"],
    );
    assert_eq!(texts(&site.page("/post/"), ".postil-text"), ["first", "second", "third"]);
}

#[test]
fn staticmans_underscore_parent_is_the_page_and_not_a_comment() {
    let comment = "_parent: /post/\nmessage: Hello";
    let site = Site::with(&[
        ("content/post.md", ""),
        ("comments/post/1.yml", comment),
        ("comments/post/2.yml", comment),
    ]);
    site.ok("check");
    assert_eq!(shown(&site), "1 2");
}

#[test]
fn a_deleted_parent_without_text_is_a_placeholder_over_its_reply() {
    let site = Site::post(
        "",
        json!([{ "id": 1, "deleted": true }, { "id": 2, "parent": 1, "content": "Still here" }]),
    );
    site.ok("build --strict");
    assert_eq!(
        texts(&site.page("/post/"), "#placeholder-1 #comment-2 .postil-text"),
        ["Still here"]
    );
    assert_eq!(site.query(json!({}))["total_results"], 1);
}

#[test]
fn a_thread_of_a_moved_page_is_a_warning_until_it_has_an_alias() {
    let site = Site::with(&[
        ("content/new.md", ""),
        ("comments/x.json", r#"[{"thread": "/old/", "content": "Hi"}]"#),
    ]);
    assert_holds(
        &site.ok("build").stderr,
        &["thread `/old/` fits no page", "nearest pages: /new/"],
    );
    site.write("content/new.md", "---\naliases: [/old/]\n---\n");
    site.ok("build --strict");
    assert_eq!(texts(&site.page("/new/"), ".postil-text"), ["Hi"]);
    assert_holds(&site.read("public/old/index.html"), &["url=/new/"]);
}

#[test]
fn every_spelling_of_a_page_is_one_thread_and_a_part_of_a_name_is_not() {
    let names = [
        "blog/2020-01-02-café",
        "/blog/café/",
        "café",
        "2020-01-02-café",
        "http://old.example/blog/caf%c3%a9/index.html#top",
        "/Blog/Café?utm_source=feed",
        "caf",
    ];
    let comments: Vec<_> = names
        .iter()
        .enumerate()
        .map(|(id, name)| json!({ "id": id, "thread": name, "content": id }))
        .collect();
    let site = Site::with(&[
        ("content/blog/2020-01-02-café.md", ""),
        ("comments/all.json", &json!(comments).to_string()),
    ]);
    assert_holds(
        &site.ok("build").stderr,
        &["6 comments shown, 1 hidden", "thread `caf` fits no page"],
    );
}

#[test]
fn a_thread_that_fits_two_pages_equally_names_both() {
    let site = Site::with(&[
        ("content/a/same.md", ""),
        ("content/b/same.md", ""),
        ("comments/same/1.yml", "message: x"),
    ]);
    assert_holds(
        &site.fails("check"),
        &["several pages", "content/a/same.md", "content/b/same.md"],
    );
}

#[test]
fn every_native_form_is_read() {
    let site = Site::with(&[
        ("content/post.md", ""),
        ("comments/post/1.md", "---\nname: A\n---\nOne"),
        ("comments/post/2.md", "+++\nname = 'A'\nparent = 1\n+++\nTwo"),
        ("comments/post/3.yaml", "content: Three"),
        ("comments/post/4.toml", "content = 'Four'"),
        ("comments/post/5.json", r#"{"content": "Five"}"#),
        (
            "comments/post.jsonl",
            "{\"id\": 10, \"content\": \"Ten\"}\n\n{\"id\": 6, \"content\": \"Six\"}\n",
        ),
        ("comments/post.yml", "- id: 7\n  content: Seven\n"),
        ("comments/post.toml", "[[comments]]\nid = 8\ncontent = 'Eight'\n"),
        ("comments/post/README.md", "Not a comment."),
        ("comments/post/notes.txt", "Nor this."),
    ]);
    site.ok("check");
    assert_eq!(shown(&site), "1(2) 3 4 5 6 7 8 10");
}

#[test]
fn yaml_scalars_stay_the_text_that_was_written() {
    for (id, name) in [
        ("2720e784", "no"),
        ("03752642", "null"),
        ("1e3", "404"),
        ("0x1f", "0xff"),
        ("1.50", "true"),
    ] {
        for extra in ["", "\ntags: [a]"] {
            let site = Site::with(&[(
                "comments/post/x.yml",
                &format!("id: {id}\nname: {name}\nmessage: 1.0{extra}"),
            )]);
            assert_fields(
                &site.json("export")[0],
                json!({ "id": id, "name": name, "content": "1.0" }),
            );
        }
    }
}

#[test]
fn staticman_replies_name_a_position_or_an_id() {
    let site = Site::with(&[
        ("content/post.md", ""),
        (
            "_data/comments/post/comment-1500000001000.yml",
            "_id: a\nmessage: !!python/unicode 'x'\nreplying_to: ''",
        ),
        ("_data/comments/post/comment-1500000002000.yml", "_id: b\nmessage: x\nreplying_to: '1'"),
        (
            "_data/comments/post/comment-1500000003000.yml",
            "_id: c\nmessage: ' '\nbody: real\ndraft: true",
        ),
        ("_data/comments/post/comment-1500000004000.yml", "_id: d\nmessage: x\nreplying_to: 2"),
        ("_data/comments/post/comment-1500000005000.yml", "_id: e\ncomment: x\nreplying_to_uid: d"),
    ]);
    site.ok("check");
    assert_eq!(shown(&site), "a(b) c(d(e))");
    assert_fields(
        &site.json("comment show c --json"),
        json!({ "content": "real", "date": "2017-07-14T02:40:03Z" }),
    );
}

#[test]
fn a_sites_own_field_names_and_zone_are_used() {
    let settings = "timezone = 'Asia/Tokyo'\n[comments]\ndir = 'said'\nfields = { content = 'worte', name = 'wer' }";
    let site = Site::with(&[
        ("postil.toml", settings),
        ("said/post/1.yml", "worte: Hallo\nwer: A\ndate: 2020-01-01 09:00"),
    ]);
    assert_fields(
        &site.json("export")[0],
        json!({ "content": "Hallo", "name": "A", "date": "2020-01-01T00:00:00Z" }),
    );
}

#[test]
fn one_unreadable_comment_is_a_warning_and_costs_no_other() {
    let site = Site::with(&[
        ("content/post.md", ""),
        ("comments/post/bad.yml", "name: A\nmessage: [unclosed"),
        ("comments/post.jsonl", "{\"content\": \"fine\"}\n{\"content\": \n"),
    ]);
    assert_holds(
        &site.ok("build").stderr,
        &["comments/post/bad.yml:", "comments/post.jsonl:2", "1 comment shown"],
    );
    assert_holds(&site.fails("build --strict"), &["2 warnings"]);
}

#[test]
fn a_reply_moves_up_past_a_parent_that_only_fails_the_filter() {
    let site = Site::post(
        "",
        json!([
            { "id": 1, "content": "keep" },
            { "id": 2, "parent": 1, "content": "drop" },
            { "id": 3, "parent": 2, "content": "keep" },
            { "id": 4, "parent": 1, "content": "keep", "spam": true },
            { "id": 5, "parent": 4, "content": "keep" },
        ]),
    );
    assert_eq!(tree(&site.query(json!({ "content:is": "keep" }))["comments"]), "1(3 [4](5))");
}

#[test]
fn replies_past_max_depth_are_listed_there_and_name_their_parent() {
    let chain: Vec<_> = (1..=5)
        .map(|id| json!({ "id": id, "parent": id - 1, "name": format!("N{id}"), "content": "x" }))
        .collect();
    let site = Site::post("[comments]\nmax_depth = 2", json!(chain));
    assert_eq!(shown(&site), "1(2(3 4 5))");
    site.ok("build --strict");
    assert_eq!(texts(&site.page("/post/"), "#comment-5 a[href$=comment-4]"), ["replying to N4"]);
}

#[test]
fn a_cycle_of_parents_is_broken_with_a_warning() {
    let site = Site::post(
        "",
        json!([{ "id": 1, "parent": 2, "content": "x" }, { "id": 2, "parent": 1, "content": "x" }]),
    );
    assert_holds(&site.ok("build").stderr, &["cycle", "2 comments shown"]);
    assert_eq!(shown(&site), "1(2)");
}

#[test]
fn a_known_user_lends_a_comment_its_name() {
    let site = Site::post("", json!([{ "user": "ed", "content": "x" }]));
    site.write("data/users.toml", "[ed]\nname = 'Example Editor'\nurl = 'https://editor.example/'");
    let author = json!({ "id": "ed", "name": "Example Editor", "initials": "EE", "url": "https://editor.example/" });
    assert_fields(&site.query(json!({}))["comments"][0]["author"], author);
}

#[test]
fn a_file_of_many_in_a_folder_finds_its_page_also_after_an_export_but_never_a_sections() {
    let pages = [("content/post.md", ""), ("content/other.md", ""), ("content/blog/_index.md", "")];
    let site = Site::with(&pages);
    for file in ["archive/post", "other/2020", "blog/gone"] {
        site.write(
            &format!("comments/{file}.json"),
            json!([{ "id": 1, "content": file }]).to_string(),
        );
    }
    let copy = Site::with(&pages);
    copy.write("e.json", site.ok("export").stdout);
    copy.ok("import e.json");
    for site in [site, copy] {
        assert_holds(
            &site.ok("build").stderr,
            &["2 comments shown", "thread `blog/gone` fits no page"],
        );
        assert_eq!(texts(&site.page("/post/"), ".postil-text"), ["archive/post"]);
        assert_eq!(texts(&site.page("/other/"), ".postil-text"), ["other/2020"]);
    }
}

#[test]
fn a_query_that_names_a_page_does_not_mean_the_home_page() {
    let home = ["http://o.example/?utm_source=x&m=1", "/index.php#top"];
    let others = [
        "http://o.example/?id=4",
        "/index.php?title=Foo",
        "/#!/posts/foo",
        "http://o.example/view.php?id=5",
    ];
    let comment = |thread: &&str| json!({ "thread": thread, "content": thread });
    let comments: Vec<_> = home.iter().chain(&others).map(comment).collect();
    let site = Site::with(&[
        ("content/index.md", ""),
        ("content/post.md", "---\naliases: ['/view.php?id=5']\n---\n"),
        ("content/other.md", "---\naliases: ['/view.php?id=6']\n---\n"),
        ("comments/all.json", &json!(comments).to_string()),
    ]);
    assert_holds(&site.ok("build").stderr, &["3 comments shown", "3 warnings"]);
    assert_eq!(texts(&site.page("/"), ".postil-text"), home);
    assert_eq!(texts(&site.page("/post/"), ".postil-text"), [others[3]]);
}

#[test]
fn one_word_under_an_unknown_key_is_not_taken_for_an_empty_comment() {
    for comment in ["_id: a\nname: B\ncommentaire: bonjour", "name: B\nwords: 你好"] {
        let site = Site::with(&[("content/post.md", ""), ("comments/post/c.yml", comment)]);
        assert_holds(&site.fails("check"), &["has no `content`"]);
        site.write(
            "comments/post/c.yml",
            "_id: a\n_parent: /post/\nname: B\ncity: Zürich\nrating: 5",
        );
        site.ok("check");
    }
}

#[test]
fn an_unreadable_file_among_replies_by_position_is_a_warning() {
    let site = Site::with(&[
        ("content/post.md", ""),
        ("old/post/1.yml", "message: 'open"),
        ("old/post/2.yml", "message: b"),
        ("old/post/3.yml", "message: c\nreplying_to: '1'"),
    ]);
    assert_holds(
        &site.ok("import old --dry-run").stderr,
        &["may stand under the wrong one", "old/post\n"],
    );
    site.write("postil.toml", "[comments]\ndir = 'old'");
    assert_holds(&site.fails("check"), &["may stand under the wrong one"]);
}

#[test]
fn states_and_parents_in_camel_case_count() {
    let comments = json!([
        { "id": 1, "message": "a" }, { "id": 2, "message": "b", "parentId": 1 }, { "id": 3, "message": "c", "isSpam": true },
        { "id": 4, "message": "d", "isDeleted": true }, { "id": 5, "message": "e", "isApproved": false },
    ]);
    assert_eq!(shown(&Site::post("", comments)), "1(2)");
}
