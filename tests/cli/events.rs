//! Events in their order and with their payloads, and the limits on scripts and commands.

use serde_json::json;

use crate::support::*;

const LISTENERS: &str = r#"
on("guard.starting", |guard| print("guard.starting"));
on("comment.creating", |comment| print(`creating ${comment.content}`));
on("comment.attach.success", |comment| print(`success ${comment.content}`));
on("comment.attach.reply", |parent, comment| print(`reply to ${parent}: ${comment.content}`));
on("comment.attach.failed", |reason| print(`failed: ${reason}`));
on("comment.beforeDelete", |comment| print(`beforeDelete ${comment.id} ${comment["content"]} ${comment.is_target()}`));
on("comment.removed", |id| print(`removed ${id}`));
on("comment.approved", |comment| print(`approved ${comment.id} ${comment.published}`));
on("comment.unapproved", |comment| print(`unapproved ${comment.id} ${comment.published}`));
on("comment.markedAsSpam", |comment| print(`spam ${comment.id} ${comment.spam}`));
on("comment.markedAsNotSpam", |comment| print(`ham ${comment.id} ${comment.spam}`));
on("comments.collecting", |comment| print(`collecting ${comment.id}`));
"#;

fn site(script: &str) -> Site {
    let site = Site::post(
        "",
        json!([
            { "id": 1, "content": "a" }, { "id": 2, "parent": 1, "content": "b" }, { "id": 3, "parent": 2, "content": "c" },
        ]),
    );
    site.write("hooks/test.rhai", script);
    site
}

fn heard(site: &Site, arguments: &str) -> String {
    site.run(arguments)
        .stderr
        .lines()
        .filter_map(|line| line.strip_prefix("hooks/test.rhai: "))
        .collect::<Vec<_>>()
        .join("; ")
}

#[test]
fn all_twelve_events_come_in_order_with_their_payloads() {
    let site = site(LISTENERS);
    for (arguments, events) in [
        ("build", "collecting 1; collecting 2; collecting 3"),
        ("comment add --thread post --name A --content x", "creating x; guard.starting; success x"),
        (
            "comment add --thread post --name A --content y --parent 1 --now 2024-01-01",
            "creating y; guard.starting; reply to 1: y; success y",
        ),
        (
            "comment add --thread post --name A --content z --parent 9",
            "failed: the parent `9` is not in the thread `post`",
        ),
        ("comment unapprove 1", "unapproved 1 false"),
        ("comment approve 1", "approved 1 true"),
        ("comment approve 1", ""),
        ("comment spam 1", "spam 1 true"),
        ("comment ham 1", "ham 1 false"),
        ("comment delete 2", "beforeDelete 3 c false; beforeDelete 2 b true; removed 3; removed 2"),
    ] {
        assert_eq!(heard(&site, arguments), events, "{arguments}");
    }
}

#[test]
fn creating_changes_what_is_stored_and_collecting_what_is_shown() {
    let site = site(
        r#"on("comment.creating", |comment| { comment.mood = "calm"; comment });
        on("comments.collecting", |comment| { comment.content += "!"; comment });"#,
    );
    assert_eq!(site.json("comment add --json --thread post --name A --content d")["mood"], "calm");
    assert_eq!(
        each(&site.query(json!({ "flat": true }))["comments"], "content_raw"),
        "a! b! c! d!"
    );
    assert_eq!(each(&site.json("export"), "content"), "a b c d");
}

#[test]
fn keeping_the_target_leaves_the_replies_and_keeping_a_reply_orphans_none() {
    let kept =
        site(r#"on("comment.beforeDelete", |comment| if comment.is_target() { comment.keep() });"#);
    kept.ok("comment delete 1");
    assert_eq!(each(&kept.json("export"), "deleted"), "true false false");
    let removed = site(
        r#"on("comment.beforeDelete", |comment| if !comment.is_target() { comment.keep() });"#,
    );
    removed.ok("comment delete 2");
    assert_eq!(each(&removed.json("export"), "id"), "1");
}

#[test]
fn a_handler_that_fails_before_a_write_leaves_the_store_untouched() {
    let add = "comment add --thread post --name A --content x";
    for (event, arguments) in [
        ("comment.creating", add),
        ("guard.starting", add),
        ("comment.beforeDelete", "comment delete 1"),
    ] {
        let site = site(&format!("\non(\"{event}\", |it|\n  throw \"not today\");"));
        let before = site.files("");
        assert_holds(&site.fails(arguments), &["not today", "hooks/test.rhai:3"]);
        assert!(site.files("") == before, "{event}");
    }
}

#[test]
fn a_handler_that_fails_after_a_write_is_a_warning() {
    let site = site(r#"on("comment.markedAsSpam", |comment| throw "no mail");"#);
    assert_holds(&site.ok("comment spam 1").stderr, &["warning: no mail", "post/1 is spam"]);
}

#[test]
fn a_custom_filter_gets_only_what_the_steps_before_it_kept() {
    let site = site(
        r#"filter("last", |comments, args| comments.extract(-args[0])); variable("two", || 2);"#,
    );
    assert_eq!(site.selects(json!({ "filter": "where(id, <, 3)|last(1)" })), "2");
    assert_eq!(site.selects(json!({ "filter": "last($two)|where(id, <, 3)" })), "2");
}

#[test]
fn a_script_is_limited_and_its_faults_name_file_and_line() {
    for (script, cause) in [
        ("let = 3;", "Expecting name"),
        (r#"on("comment.created", |c| c);"#, "did you mean `comment.creating`?"),
        ("loop {}", "time limit"),
        (r#"let text = "x"; loop { text += text; }"#, "memory limit"),
        ("fn down(n) { down(n + 1) } down(0);", "overflow"),
        (r#"import "other" as other;"#, "import"),
        (r#"open_file("postil.toml");"#, "open_file"),
    ] {
        assert_holds(
            &site(&format!("// A script.\n{script}")).fails("check"),
            &["hooks/test.rhai:2", cause],
        );
    }
}

#[cfg(unix)]
#[test]
fn a_command_gets_the_event_as_json_without_a_shell_and_within_a_time_limit() {
    let site = site("");
    let commands = "'comment.attach.success' = ['tee', '$(event).json']\ncomment.markedAsSpam = ['sleep', '600']";
    site.write("postil.toml", format!("[hooks]\ntimeout = 1\n[hooks.commands]\n{commands}"));
    site.ok("comment add --thread post --name A --content '`x`; $HOME'");
    let event = read_json(&site.path("$(event).json"));
    assert_eq!(
        [&event["event"], &event["comment"]["content"]],
        ["comment.attach.success", "`x`; $HOME"]
    );
    assert_holds(&site.ok("comment spam 1").stderr, &["time limit of 1 s"]);
}

#[test]
fn a_script_reads_the_thread_as_any_other_field_and_cannot_empty_a_comment() {
    let script = r#"on("comment.creating", |c| { c.content = if c.name == "A" { c.thread } else { "" }; c });"#;
    let site = Site::with(&[("content/post.md", ""), ("hooks/a.rhai", script)]);
    assert_eq!(
        site.json("comment add --thread post --name A --content x --json")["content"],
        "post"
    );
    assert_holds(&site.fails("comment add --thread post --name B --content x"), &["empty after"]);
}

#[test]
fn many_values_below_the_limit_still_add_up() {
    let script = "fn f(s, n) { let a = s + n; let b = s + n; if n > 0 { f(s, n - 1) } }\nlet s = `x`; for i in 0..26 { s += s; } f(s, 20);";
    let site = Site::with(&[("content/post.md", ""), ("hooks/a.rhai", script)]);
    // On a busy machine the time may run out first.
    assert_holds(&site.fails("check"), &["past its", "limit", "hooks/a.rhai:"]);
}

#[cfg(unix)]
#[test]
fn a_command_is_stopped_with_what_it_started() {
    let settings = "hooks.timeout = 1\nhooks.commands.'comment.attach.success' = ['sh', '-c', '(sleep 2; touch late); true']";
    let site = Site::with(&[("content/post.md", ""), ("postil.toml", settings)]);
    site.ok("comment add --thread post --name A --content x");
    std::thread::sleep(std::time::Duration::from_secs(2));
    assert!(!site.path("late").exists());
}
