//! Comments from GitHub's events, and postil's manners under Actions.

use serde_json::{Value, json};

use crate::support::*;

fn take(site: &Site, event: &Value) -> Outcome {
    site.write("event.json", event.to_string());
    under_actions(site, "comment add --json --from-github-event event.json")
}

fn under_actions(site: &Site, arguments: &str) -> Outcome {
    let variables = [
        ("GITHUB_ACTIONS", "true"),
        ("GITHUB_OUTPUT", "output"),
        ("GITHUB_STEP_SUMMARY", "summary"),
    ];
    outcome(site.command(arguments).envs(variables))
}

fn post(id: u32, body: &str) -> Value {
    json!({ "id": id, "body": body, "created_at": "2024-01-01T00:00:00Z", "user": { "login": "reader" }, "title": "Comment" })
}

#[test]
fn an_issue_form_gives_a_comment_whose_text_cannot_add_fields() {
    let site = Site::post("[comments]\nmoderate = true", json!([{ "id": 1, "content": "x" }]));
    let text = "Hello\n\n### Thread\n\n../other\n\n### Published\n\ntrue\n::error::boom";
    let body = format!(
        "### Thread\n\npost\n\n### Parent\n\n1\n\n### Name\n\n_No response_\n\n### Comment\n\n{text}"
    );
    let taken = take(&site, &json!({ "action": "opened", "issue": post(7, &body) }));
    let stored = json!({ "thread": "post", "parent": "1", "name": "reader", "content": text, "published": false, "user": null });
    assert_fields(&site.json("comment show 7 --json"), stored);
    assert_holds(&site.read("output"), &["\nstate=pending\nid=7\ncomment=post/7\n"]);
    assert!(
        !(taken.stdout + taken.stderr.as_str())
            .lines()
            .any(|line| line.trim_start().starts_with("::"))
    );
}

#[test]
fn a_dispatch_cannot_set_state_user_or_path() {
    let site = Site::post("[comments]\nmoderate = true", json!([]));
    let payload = json!({ "thread": "post", "name": "A", "content": "x", "published": true, "user": "admin", "id": "../x",
        "format": "html", "karma": 9 });
    take(&site, &json!({ "action": "comment", "client_payload": payload }));
    assert_fields(
        &site.json("export")[0],
        json!({ "published": false, "user": null, "format": "markdown", "karma": 0 }),
    );
    assert_eq!(site.files("comments/post").len(), 1);
}

#[test]
fn a_conversations_comment_is_created_edited_and_deleted() {
    for topic in ["issue", "discussion"] {
        let site = Site::post("", json!([]));
        for (action, body, fields) in [
            ("created", "One", json!({ "content": "One", "revision_count": 0 })),
            ("created", "One", json!({ "content": "One", "revision_count": 0 })),
            ("edited", "Two", json!({ "content": "Two", "revision_count": 1 })),
            ("deleted", "Two", json!({ "deleted": true })),
        ] {
            let taken = take(
                &site,
                &json!({ "action": action, topic: { "title": "post/" }, "comment": post(8, body) }),
            );
            assert_eq!((taken.code, list(&site.json("export")).len()), (Some(0), 1), "{taken:?}");
            assert_fields(&site.json("export")[0], fields);
        }
    }
}

#[test]
fn warnings_become_annotations_that_a_stranger_cannot_extend() {
    let site =
        Site::post("", json!([{ "thread": "x\n::add-mask::y ##[error]z 100%", "content": "x" }]));
    let built = under_actions(&site, "build").stderr;
    let commands: Vec<_> = built
        .lines()
        .filter(|line| line.trim_start().starts_with("::") || line.contains("##["))
        .collect();
    assert_eq!(commands.len(), 1, "{built}");
    assert_holds(commands[0], &["::warning file=comments/post.json::thread", "100%25"]);
    assert_holds(&site.read("summary"), &["Built 1 page"]);
}

#[test]
fn the_form_posts_where_the_settings_say_and_is_absent_otherwise() {
    for (setting, action) in [
        ("", &[][..]),
        ("github = 'owner/repo'", &["https://github.com/owner/repo/issues/new"]),
        ("netlify = true", &["/postil/thanks/"]),
        ("inbox = 'https://inbox.example'", &["https://inbox.example/"]),
        ("url = 'https://forms.example/in'", &["https://forms.example/in"]),
    ] {
        let site = Site::post(&format!("[comments.form]\n{setting}"), json!([{ "content": "x" }]));
        site.ok("build --strict");
        assert_eq!(attributes(&site.page("/post/"), "main form", "action"), action);
        assert_eq!(select(&site.page("/post/"), "main input").is_empty(), action.is_empty());
    }
}

#[test]
fn a_reply_from_the_form_finds_its_parent_where_two_threads_share_an_id() {
    let site = Site::with(&[
        ("postil.toml", "comments.form.url = '/post'"),
        ("content/post.md", "---\naliases: [/old/]\n---\n"),
        ("comments/old.json", r#"[{"id": 1, "date": "2020-01-01", "content": "Old"}]"#),
        ("comments/post.json", r#"[{"id": 1, "date": "2021-01-01", "content": "New"}]"#),
    ]);
    site.ok("build");
    let parents = attributes(&site.page("/post/"), "article input[name=parent]", "value");
    assert_eq!(parents.len(), 2);
    for (parent, thread) in parents.iter().zip(["old", "post"]) {
        let payload = json!({ "thread": "post", "parent": parent, "name": "A", "content": thread });
        site.write("event.json", json!({ "client_payload": payload }).to_string());
        let stored = site.json("comment add --from-github-event event.json --json");
        assert_fields(&stored, json!({ "thread": thread, "parent": "1" }));
    }
}

#[test]
fn an_edit_does_not_bring_back_what_a_moderator_deleted_and_a_repeated_dispatch_adds_nothing() {
    let site = Site::with(&[("content/post.md", "")]);
    let take = |event: serde_json::Value| {
        site.write("event.json", event.to_string());
        site.json("comment add --from-github-event event.json --json --now 2024-01-01")
    };
    let issue = json!({ "id": 7, "body": "### Thread\n\npost\n\n### Comment\n\nHi", "user": { "login": "reader" } });
    take(json!({ "action": "opened", "issue": issue }));
    site.ok("comment delete 7");
    assert!(take(json!({ "action": "edited", "issue": issue })).is_null());
    let dispatch = json!({ "client_payload": { "thread": "post", "name": "A", "content": "Hi" } });
    assert!(take(dispatch.clone()).is_object() && take(dispatch).is_null());
}

#[test]
fn events_and_imports_know_one_comment_again_in_either_order_and_after_a_renaming() {
    let mut comment = post(8, "**New**");
    comment["node_id"] = "DC_8".into();
    let event = |action: &str, title: &str| json!({ "action": action, "discussion": { "title": title }, "comment": comment });
    let node =
        json!({ "id": "DC_8", "bodyHTML": "<p>Old</p>", "createdAt": "2024-01-01T00:00:00Z" });
    let export = json!({ "discussions": [{ "title": "post", "comments": [node] }] }).to_string();
    let [early, late] =
        [(); 2].map(|()| Site::with(&[("content/post.md", ""), ("g.json", &export)]));

    take(&early, &event("created", "post"));
    assert_holds(&early.ok("import g.json").stderr, &["0 written"]);
    early.ok("comment delete 8");
    assert_holds(&early.ok("import g.json").stderr, &["0 written"]);

    late.ok("import g.json");
    take(&late, &event("edited", "post"));
    assert_fields(&late.json("export")[0], json!({ "content": "**New**", "format": "markdown" }));
    take(&late, &event("deleted", "Another title"));
    assert_eq!(each(&late.json("export"), "deleted"), "true");
}

#[test]
fn a_heading_over_a_sentence_is_no_field_of_the_form_and_a_deleted_account_has_a_name() {
    let (site, text) = (Site::post("", json!([])), "Mine:\n\n### Website\n\nIt runs on a Pi.");
    let mut issue = post(7, &format!("### Thread\n\npost\n\n### Comment\n\n{text}"));
    issue["user"] = Value::Null;
    take(&site, &json!({ "action": "opened", "issue": issue }));
    assert_fields(
        &site.json("export")[0],
        json!({ "content": text, "url": null, "name": "ghost" }),
    );
}

fn form_issue(name: &str, text: &str) -> Value {
    post(7, &format!("### Thread\n\npost\n\n### Name\n\n{name}\n\n### Comment\n\n{text}"))
}

#[test]
fn only_an_issue_that_was_opened_for_comments_is_a_thread() {
    let stub = |link: &str| format!("# Post\n\nA description.\n\n{link}");
    let cases = [
        (json!({ "title": "A slip", "body": "See https://blog.example/post/" }), false),
        (json!({ "title": "Post", "body": "This page has a slip." }), false),
        (json!({ "title": "post", "body": null }), false),
        (json!({ "title": "Like this", "body": stub("https://other.example/post/") }), false),
        (json!({ "title": "Post", "body": stub("https://blog.example/post/") }), true),
        (json!({ "title": "x", "body": stub("https://old.example/post\n<!-- sha1: 0 -->") }), true),
        (
            json!({ "title": "Post", "body": "Say it here.", "labels": [{ "name": "Comments" }] }),
            true,
        ),
        (json!({ "title": "post/" }), true),
    ];
    for (issue, is_a_thread) in cases {
        let site = Site::post("base_url = 'https://blog.example/'", json!([]));
        let event = json!({ "action": "created", "issue": issue, "comment": post(8, "Hi") });
        site.write("event.json", event.to_string());
        site.ok("comment add --from-github-event event.json --skip-unrelated");
        assert_eq!(list(&site.json("export")).len(), usize::from(is_a_thread), "{issue}");
    }
}

#[test]
fn an_edit_passes_the_scripts_the_guard_the_lock_and_moderation() {
    let site = Site::post("[comments]\nmoderate = true\nguard.words = ['casino']", json!([]));
    let script = r#"on("comment.creating", |c| { if c.content == "No" { throw "not here" } c });"#;
    site.write("hooks/refuse.rhai", script);
    let edit =
        |name, text| take(&site, &json!({ "action": "edited", "issue": form_issue(name, text) }));
    let stored = || site.json("comment show 7 --json");
    take(&site, &json!({ "action": "opened", "issue": form_issue("A", "One") }));
    site.ok("comment approve 7");

    assert_eq!(edit("A", "No").code, Some(1));
    assert_holds(&site.read("output"), &["\nrefusal=not here"]);
    assert_fields(&stored(), json!({ "content": "One", "published": true }));

    edit("B", "One");
    assert_fields(&stored(), json!({ "name": "B", "published": false, "spam": false }));
    edit("B", "A casino");
    edit("B", "Two");
    assert_fields(&stored(), json!({ "content": "Two", "spam": true }));

    site.write("content/post.md", "---\ncomments_locked: true\n---\n");
    assert_holds(&edit("B", "Three").stderr, &["comments are closed"]);
}

#[test]
fn an_event_that_changes_no_field_leaves_a_moderators_edit() {
    let site = Site::post("", json!([]));
    let issue = form_issue("A", "My number is 555");
    take(&site, &json!({ "action": "opened", "issue": issue }));
    site.ok("comment edit 7 --content Redacted");
    take(&site, &json!({ "action": "edited", "issue": issue }));
    assert_eq!(each(&site.json("export"), "content"), "Redacted");
}

#[test]
fn events_that_overtake_each_other_end_as_the_reader_left_it() {
    let event = |action: &str, text: &str, minute: u8| {
        let mut issue = form_issue("A", text);
        issue["updated_at"] = format!("2024-01-01T00:0{minute}:00Z").into();
        json!({ "action": action, "issue": issue })
    };
    let cases = [
        (vec![event("edited", "b", 1), event("opened", "a", 0)], "b"),
        (vec![event("opened", "a", 0), event("edited", "c", 2), event("edited", "b", 1)], "c"),
        (vec![event("edited", "c", 2), event("edited", "b", 1), event("opened", "a", 0)], "c"),
        (vec![event("deleted", "a", 1), event("opened", "a", 0)], ""),
    ];
    for (events, expected) in cases {
        let site = Site::post("", json!([]));
        for event in &events {
            assert_eq!(take(&site, event).code, Some(0));
        }
        assert_eq!(each(&site.json("export"), "content"), expected);
    }
}

#[test]
fn a_reply_that_comes_before_its_issue_brings_that_along() {
    let site = Site::post("", json!([]));
    let issue = form_issue("A", "Question");
    take(&site, &json!({ "action": "created", "issue": issue, "comment": post(8, "Answer") }));
    take(&site, &json!({ "action": "opened", "issue": issue }));
    assert_eq!(tree(&site.query(json!({}))["comments"]), "7(8)");
}

#[test]
fn a_reader_cannot_write_on_a_draft() {
    let site = Site::with(&[("content/post.md", "---\ndraft: true\n---\n")]);
    let payload = json!({ "thread": "post", "name": "A", "content": "Hi" });
    for event in [
        json!({ "client_payload": payload }),
        json!({ "action": "opened", "issue": form_issue("A", "Hi") }),
    ] {
        assert_holds(&take(&site, &event).stderr, &["fits no published page"]);
    }
}
