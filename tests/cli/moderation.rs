//! Adding, guarding, editing and deleting comments.

use serde_json::{Value, json};

use crate::support::*;

fn site(settings: &str) -> Site {
    Site::post(
        settings,
        json!([
            { "id": 1, "name": "A", "content": "Top", "mood": "calm" },
            { "id": 2, "parent": 1, "content": "Reply" },
            { "id": 3, "parent": 2, "content": "Deep" },
            { "id": 4, "content": "Other" },
        ]),
    )
}

fn add(site: &Site, arguments: &str) -> Value {
    site.json(&format!("comment add --json --thread post --name B {arguments}"))
}

fn shown(site: &Site) -> String {
    tree(&site.query(json!({}))["comments"])
}

#[test]
fn a_new_reply_is_a_native_file_without_the_address_or_ip() {
    let site = site("");
    let added = add(
        &site,
        "--parent 4 --email A@example.com --ip 192.0.2.1 --content 'Hi *there*' --now 2024-01-01",
    );
    assert_fields(
        &added,
        json!({ "id": "1704067200000", "parent": "4", "email": null, "published": true, "spam": false }),
    );
    let expected = "---\nid: \"1704067200000\"\nthread: post\nparent: \"4\"\ndate: \"2024-01-01T00:00:00Z\"\nformat: markdown\n\
        name: B\nemail_hash: b418773a2c51fb9777a1648346fa7394\nspam: false\n---\nHi *there*\n";
    assert_eq!(site.read("comments/post/1704067200000.md"), expected);
    assert_eq!(site.selects(json!({ "email:is": "a@example.com" })), "1704067200000");
}

#[test]
fn a_comment_that_cannot_be_attached_is_refused() {
    let site = site("[comments]\nmax_length = 10");
    site.write("content/closed.md", "---\ncomments: false\n---\n");
    let before = site.files("");
    for (arguments, cause) in [
        ("--thread psot --content x", "nearest pages: /post/"),
        ("--thread ../../x --content x", "fits no one page"),
        ("--thread closed --content x", "closed"),
        ("--thread post --content x --parent 9", "the parent `9`"),
        ("--thread post --content ' '", "is empty"),
        ("--thread post --content 12345678901", "the limit is 10"),
        ("--thread post --content x --email nobody", "not an address"),
    ] {
        assert_holds(&site.fails(&format!("comment add --name B {arguments}")), &[cause]);
    }
    assert!(site.files("") == before);
}

#[test]
fn moderation_holds_a_new_comment_until_it_is_approved() {
    let site = site("[comments]\nmoderate = true");
    let id = add(&site, "--content New")["id"].as_str().unwrap().to_owned();
    assert_eq!(each(&site.json("comment list --status pending --json"), "id"), id);
    assert_eq!(shown(&site), "1(2(3)) 4");
    site.ok(["comment", "approve", &id]);
    assert_eq!(shown(&site), format!("1(2(3)) 4 {id}"));
}

#[test]
fn each_detector_keeps_the_spam_with_its_reason() {
    let site = site(
        "[comments.guard]\nwords = ['cialis']\nmax_links = 1\nblocked_ips = ['192.0.2.0/24']\nblocked_emails = ['@spam.example']",
    );
    assert_eq!(add(&site, "--content 'A specialist' --ip 198.51.100.1")["spam"], false);
    for (arguments, reason) in [
        ("--content a --field honeypot=x", "honeypot"),
        ("--content 'Cheap CIALIS!'", "words"),
        ("--content 'http://a.example https://b.example'", "links"),
        ("--content '[a](a.example/x) [b](//b.example)'", "links"),
        ("--content b --ip 192.0.2.77", "blocked"),
        ("--content c --email x@spam.example", "blocked"),
        ("--content 'A specialist'", "duplicate"),
    ] {
        let added = add(&site, arguments);
        assert!(
            added["spam"] == true && added["spam_reason"].as_str().unwrap().starts_with(reason),
            "{added}"
        );
    }
    assert_eq!(list(&site.json("comment list --status spam --json")).len(), 7);
}

#[test]
fn every_verdict_works_on_every_kind_of_file_and_keeps_unknown_keys() {
    let files = [
        ("post/1.md", "---\n# A note\nname: A\nmood: calm\n---\nOld\n"),
        ("post/1.md", "+++\r\nname = 'A'\r\nmood = 'calm' # A note\r\n+++\r\nOld\r\n"),
        ("post/comment-1.yml", "# A note\n_id: 1\nmessage: >-\n  Old\nname: A\nmood: calm\n"),
        ("post/1.json", r#"{"body": "Old", "name": "A", "mood": "calm"}"#),
        ("post.yml", "# A note\n- name: A\n  content: Old\n  mood: calm\n- content: Next\n"),
        ("post.toml", "# A note\n[[comments]]\nname = 'A'\ncontent = 'Old'\nmood = 'calm'\n"),
        ("post.jsonl", "{\"name\": \"A\", \"content\": \"Old\", \"mood\": \"calm\"}\n"),
    ];
    for (name, text) in files {
        let name = format!("comments/{name}");
        let site = Site::with(&[("content/post.md", ""), (&name, text)]);
        for (command, fields) in [
            (
                "edit --content 'New: \"a\"\n\nb'",
                json!({ "content": "New: \"a\"\n\nb", "revision_count": 1 }),
            ),
            ("unapprove", json!({ "published": false })),
            ("approve", json!({ "published": true })),
            ("spam", json!({ "spam": true })),
            ("ham", json!({ "spam": false })),
            ("delete --keep", json!({ "deleted": true })),
            (
                "restore",
                json!({ "deleted": false, "name": "A", "mood": "calm", "revision_count": 1 }),
            ),
        ] {
            site.ok(&format!("comment {command} 1"));
            assert_fields(&site.json("comment show post/1 --json"), fields);
        }
        assert_eq!(
            (site.files("comments").len(), site.read(&name).contains("# A note")),
            (1, text.contains("# A note")),
            "{name}"
        );
        site.ok("check");
    }
}

#[test]
fn replies_go_with_their_parent_unless_it_is_kept() {
    let site = site("");
    site.ok("comment delete --keep 1");
    assert_eq!(shown(&site), "[1](2(3)) 4");
    assert_holds(&site.ok("comment delete 2").stderr, &["Removed 2 comments"]);
    assert_eq!(each(&site.json("export"), "id"), "1 4");
}

#[test]
fn replies_by_position_stay_with_their_parents() {
    let site = Site::with(&[
        ("content/post.md", ""),
        ("comments/post/comment-1500000001.yml", "_id: a\nmessage: x"),
        ("comments/post/comment-1500000002.yml", "_id: b\nmessage: x"),
        ("comments/post/comment-1500000003.yml", "_id: c\nmessage: x"),
        ("comments/post/comment-1500000004.yml", "_id: d\nmessage: x\nreplying_to: 2"),
        ("comments/post/comment-1500000005.yml", "_id: e\nmessage: x\nreplying_to: 1"),
    ]);
    add(&site, "--content New --now 2001-09-10");
    assert_eq!(shown(&site), "1000080000000 a(e) b(d) c");
    site.ok("comment delete a");
    assert_eq!(shown(&site), "1000080000000 b(d) c");
}

#[test]
fn ids_by_position_survive_a_removal_from_their_file() {
    let site = Site::post(
        "",
        json!([{ "content": "a" }, { "content": "b" }, { "content": "c", "parent": 2 }]),
    );
    site.ok("comment delete 1");
    assert_eq!(shown(&site), "2(3)");
}

#[test]
fn an_id_in_two_threads_needs_its_thread() {
    let site = site("");
    site.write("comments/other/1.yml", "message: Elsewhere");
    assert_holds(&site.fails("comment spam 1"), &["ambiguous", "other/1", "post/1"]);
    assert_holds(&site.ok("comment show other/1").stdout, &["| Elsewhere"]);
    assert_holds(&site.fails("comment spam 99"), &["no comment has the id `99`"]);
}

#[test]
fn numbers_in_json_keep_their_spelling() {
    let other = r#"{"id":2,"content":"1.1","order":12345678901234567890123,"price":1.10}"#;
    let site = Site::with(&[
        ("content/a.md", ""),
        ("comments/a.json", &format!(r#"[{{"id":1,"content":"x"}},{other}]"#)),
    ]);
    site.ok("comment spam 1");
    assert_holds(&site.read("comments/a.json"), &[other, "\"spam\":true"]);
}

#[test]
fn a_link_that_shows_its_address_counts_once_and_spaces_hide_no_listed_word() {
    let site = Site::post("comments.guard = { max_links = 1, words = ['buy now'] }", json!([]));
    let is_spam = |text: &str| {
        site.json([
            "comment",
            "add",
            "--thread",
            "post",
            "--name",
            "A",
            "--json",
            "--content",
            text,
        ])["spam"]
            == true
    };
    assert!(!is_spam("[https://a.example](https://a.example)"));
    assert!(
        is_spam("[https://a.example](https://a.example) http://b.example") && is_spam("buy \n now")
    );
}

#[test]
fn a_change_leaves_no_old_state_or_text_under_another_key() {
    let site = Site::with(&[
        ("content/post.md", ""),
        ("comments/post/1.yml", "message: a\ncomment_approved: '0'\n"),
        ("comments/post/2.yml", "message: b\nStatus: spam\n"),
        ("comments/post/3.md", "---\nname: A\nmessage: my phone is 555\n---\n"),
    ]);
    for step in ["approve 1", "ham 2", "edit 3 --content redacted"] {
        site.ok(&format!("comment {step}"));
    }
    assert_eq!(each(&site.query(json!({}))["comments"], "content_raw"), "a b redacted");
    assert!(!site.read("comments/post/3.md").contains("555"));
}

#[test]
fn an_edit_is_markdown_and_passes_the_scripts_and_the_guard() {
    let comments = json!([
        { "id": 1, "content": "<p>Old</p>", "format": "html" },
        { "id": 2, "content": "The casino at Monte Carlo" },
    ]);
    let site = Site::post("comments.guard.words = ['casino']", comments);
    site.write(
        "hooks/a.rhai",
        r#"on("comment.creating", |c| { c.mood = "calm"; c.id = "x"; c });"#,
    );

    let edited = site.json("comment edit 1 --content '**New**' --json");
    assert_fields(
        &edited,
        json!({ "id": "1", "format": "markdown", "mood": "calm", "spam": null }),
    );
    assert_eq!(site.json("comment edit 1 --content 'A casino' --json")["spam"], true);
    // The word was there before the owner came.
    assert!(site.json("comment edit 2 --content 'The casino in Monaco' --json")["spam"].is_null());
}

#[test]
fn a_broken_page_or_data_file_stops_no_moderation() {
    let site = site("");
    site.write("content/broken.md", "---\ntitle: [\n---\n");
    site.write("data/users.toml", "[");
    for command in ["list", "show post/1", "spam /post/1", "edit 4 --name C", "delete 2"] {
        let messages = site.ok(&format!("comment {command}")).stderr;
        assert_holds(&messages, &["warning", "content/broken.md", "data/users.toml"]);
    }
    assert!(site.read("comments/post.json").contains("\"spam\":true"));
}

#[test]
fn handlers_see_a_known_user_as_templates_do_and_nothing_of_that_is_stored() {
    let site = Site::post("", json!([{ "id": 1, "user": "ada", "content": "x" }]));
    site.write("data/users.toml", "[ada]\nname = 'Ada'\nemail = 'ada@example.com'");
    let handler =
        |event| format!("on(\"comment.{event}\", |c| print(`${{c.name}} ${{c.email}}`));");
    site.write("hooks/a.rhai", ["unapproved", "creating", "beforeDelete"].map(handler).concat());

    for command in ["unapprove 1", "edit 1 --content y", "delete --keep 1"] {
        assert_holds(&site.ok(&format!("comment {command}")).stderr, &["Ada ada@example.com"]);
    }
    assert!(!site.read("comments/post.json").contains("Ada"));
}

#[test]
fn a_new_comment_neither_hides_nor_moves_the_thread_that_it_joins() {
    let site = Site::with(&[
        ("content/post.md", ""),
        ("content/other.md", "---\nthread: claimed\n---\n"),
        ("comments/old-name/z.yml", "message: Old\ndate: 2020-01-01\npath: /post/"),
    ]);
    let add = "comment add --name B --content New --now 2024-01-01";
    site.ok(&format!("{add} --thread post --parent z"));
    assert_eq!(tree(&site.query(json!({ "thread": "post" }))["comments"]), "z(1704067200000)");
    site.ok("check");

    site.ok(&format!("{add} --thread post --field slug=claimed"));
    assert_eq!(list(&site.query(json!({ "thread": "post", "flat": true }))["comments"]).len(), 3);
    site.ok("check");
}

#[test]
fn a_mistyped_network_is_an_error_in_the_settings() {
    let site = site("[comments.guard]\nblocked_ips = ['192.0.2.*']");
    assert_holds(&site.fails("check"), &["postil.toml:2", "`192.0.2.*` is no IP address"]);
}
