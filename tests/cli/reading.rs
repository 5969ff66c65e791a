//! All that lies where comments lie ends as shown, as hidden for a reason, or in a warning.

use serde_json::{Value, json};

use crate::import::shown;
use crate::support::*;

const PELICAN: &str =
    "date: 2020-01-02 10:00\nauthor: Example Reader\nemail: reader@example.com\n\nQuince\n";

fn said(text: &str) -> Value {
    json!({ "name": "Example Reader", "date": "2020-01-02T10:00:00Z", "message": text })
}

fn output(site: &Site) -> String {
    site.files("public").values().map(|bytes| String::from_utf8_lossy(bytes)).collect()
}

#[test]
fn comments_are_found_in_their_usual_places_and_never_become_pages() {
    let keyed = json!({ "post": [said("Quince")], "other": [] }).to_string();
    let places = [
        ("_data/comments.json", keyed.as_str()),
        ("src/_data/comments.json", &keyed),
        ("_comments/post/1.md", PELICAN),
        ("content/comments/post/1.md", PELICAN),
        (
            "content/.post-comment-1.meta",
            ".. author: Example Reader\n.. email: reader@example.com\n",
        ),
    ];
    for (name, text) in places {
        let site = Site::with(&[("content/post.md", ""), (name, text)]);
        if name.ends_with(".meta") {
            site.write("content/.post-comment-1.html", "<p>Quince</p>");
        }
        assert_eq!(shown(&site), ["Quince"], "{name}");
        assert_holds(&site.ok("build").stderr, &["Built 1 page: 1 comment shown, 0 hidden"]);
        assert!(!output(&site).contains("reader@example.com"), "{name}");
    }
}

#[test]
fn a_post_in_a_folder_called_comments_stays_a_page() {
    let site = Site::with(&[(
        "content/comments/policy.md",
        "---\ntitle: Our policy\ndate: 2020-01-02\n---\nBe kind.",
    )]);
    assert_holds(&site.ok("build --strict").stderr, &["Built 1 page: 0 comments shown, 0 hidden"]);
}

#[test]
fn a_place_that_a_setting_overrules_is_named_and_stays_out() {
    let site = Site::with(&[
        ("postil.toml", "[comments]\ndir = \"talk\""),
        ("content/post.md", ""),
        ("content/comments/post/1.md", PELICAN),
    ]);
    assert_holds(&site.ok("build").stderr, &["content/comments/ is not read"]);
    assert!(!output(&site).contains("Quince"));
}

#[test]
fn importing_a_whole_site_takes_its_comments_and_not_its_posts() {
    let site = Site::with(&[
        ("content/post.md", ""),
        ("old/_config.yml", ""),
        ("old/_posts/2020-01-01-post.md", "---\ntitle: A post\nauthor: Owner\n---\nText."),
        ("old/extras/blog-comments.json", &json!({ "/post/": [said("Quince")] }).to_string()),
    ]);
    site.ok("import old");
    assert_eq!(shown(&site), ["Quince"]);
    assert_eq!(list(&site.json("export")).len(), 1);
}

#[test]
fn comments_that_were_imported_from_a_usual_place_are_shown_once() {
    let site = Site::with(&[("content/post.md", ""), ("_comments/post/1.md", PELICAN)]);
    site.ok("import _comments");
    assert_eq!(shown(&site), ["Quince"]);
    site.ok("comment delete post/1");
    assert_eq!(shown(&site), [""; 0]);
}

#[test]
fn the_summary_names_why_each_comment_is_not_shown() {
    let comments = json!([
        { "id": 1, "message": "a" },
        { "id": 2, "message": "b", "status": "waiting" },
        { "id": 3, "message": "c", "status": "in_review" },
        { "id": 4, "message": "d", "spam": true },
    ]);
    let site = Site::post("", comments);
    site.write("content/draft.md", "---\ndraft: true\n---\n");
    site.write("comments/draft/1.yml", "message: e");
    site.write("comments/gone/1.yml", "message: f");
    site.write("comments/post/broken.yml", "message: [");
    site.write("comments/post/notes.docx", "\0");
    assert_holds(
        &site.ok("build").stderr,
        &[
            "the state `in_review` is not known",
            "comments/post/notes.docx",
            "not shown: 2 pending, 1 spam, 1 on no page, 1 on a draft or another page that is not built, 2 unreadable",
            "1 comment shown, 5 hidden",
        ],
    );
}

#[test]
fn many_warnings_of_one_cause_are_one_unless_they_are_to_be_explained() {
    let site = Site::with(&[("content/post.md", "")]);
    for number in 0..30 {
        site.write(&format!("comments/gone-{number}/1.yml"), "message: a");
    }
    let messages = site.ok("build").stderr;
    assert_holds(&messages, &["30 in all", "30 hidden", " 1 warning,"]);
    assert_eq!(messages.matches("warning: ").count(), 1);
    assert_eq!(site.ok("build --explain").stderr.matches("warning: ").count(), 30);
}

#[test]
fn an_explanation_says_how_each_source_was_read() {
    let comments = json!({ "items": [
        { "nr": 71, "wer": { "nick": "A" }, "wann": "2020-01-02 10:00", "body": "a", "stars": 4 },
        { "nr": 72, "wer": { "nick": "B" }, "wann": "2020-01-03 10:00", "body": "b", "bezug": 71 },
    ] });
    let site = Site::post("[comments.fields]\nname = \"wer.nick\"", comments);
    let messages = site.ok("check --explain").stderr;
    let explanation: Vec<_> = messages
        .lines()
        .skip_while(|line| !line.starts_with("comments/"))
        .take_while(|line| !line.starts_with("note"))
        .collect();
    insta::assert_snapshot!(explanation.join("\n"), @r"
    comments/: 2 comments in 1 file
      1 file: a list of comments under a key
      content <- body
      name <- wer.nick
      custom properties: stars
      parent <- bezug, since its values are other comments' ids
      id <- nr, since replies name their parents by it
      date <- wann, since its values are dates
    1 thread placed by the page's slug or file name:
      post (2 comments) -> /post/
    ");
    assert_eq!(tree(&site.query(json!({ "thread": "post" }))["comments"]), "71(72)");
}

#[test]
fn keys_whose_values_fit_two_readings_are_asked_about() {
    let comments = json!([
        { "id": 1, "message": "a", "wann": "2020-01-02 10:00", "geprueft": "2020-02-02 10:00" },
        { "id": 2, "message": "b", "wann": "2020-01-03 10:00", "geprueft": "2020-02-03 10:00" },
    ]);
    let site = Site::post("", comments);
    assert_holds(
        &site.fails("check"),
        &["`wann`", "`geprueft`", "[comments.fields] date = \"wann\""],
    );
    site.write("postil.toml", "[comments.fields]\ndate = \"wann\"");
    site.ok("check");
}

#[test]
fn html_with_no_mark_is_html_unless_the_settings_say_otherwise() {
    let comments = json!([{ "name": "Zo&euml; &amp; Co", "content": { "html": "<p>2 * 3 * 4</p>" } }, said("<p>5 * 6 * 7</p>")]);
    let site = Site::post("", comments);
    assert_eq!(shown(&site), ["2 * 3 * 4", "5 * 6 * 7"]);
    assert_eq!(site.json("export")[0]["name"], "Zoë & Co");
    site.write("postil.toml", "[comments]\nformat = \"text\"");
    assert_eq!(shown(&site), ["2 * 3 * 4", "<p>5 * 6 * 7</p>"]);
}

#[test]
fn a_parent_key_that_holds_the_post_makes_no_orphans() {
    let site = Site::post(
        "",
        json!([{ "id": 1, "parent": "post", "message": "a" }, { "id": 2, "parent": 1, "message": "b" }]),
    );
    site.ok("check");
    assert_eq!(tree(&site.query(json!({ "thread": "post" }))["comments"]), "1(2)");
}

#[test]
fn a_thread_finds_its_page_by_any_id_in_the_front_matter() {
    let site = Site::with(&[
        ("content/post.md", "---\nwordpress_id: 4711\n---\n"),
        ("comments/4711/1.yml", "message: Quince"),
    ]);
    assert_eq!(shown(&site), ["Quince"]);
}

#[test]
fn evidence_that_conflicts_is_a_warning_that_a_claim_settles() {
    let site = Site::with(&[
        ("content/post.md", ""),
        ("content/other.md", ""),
        ("comments/post/1.yml", "message: a\ndate: 2020-01-01"),
        (
            "comments/post/2.yml",
            "message: b\ndate: 2020-01-02\npost_url: https://old.example/other/",
        ),
    ]);
    assert_holds(&site.fails("check"), &["thread `post` is shown on /post/", "names /other/"]);
    site.write("content/post.md", "---\nthread: post\n---\n");
    assert_eq!(shown(&site), ["a", "b"]);
}

#[test]
fn discussions_with_one_title_go_where_their_links_lead() {
    let discussion = |page: &str| {
        let comment = json!({ "id": page, "body": page, "createdAt": "2020-01-01T10:00:00Z", "author": { "login": "example" } });
        json!({ "title": "notes", "body": format!("https://old.example/{page}/"), "comments": { "nodes": [comment] } })
    };
    let export = json!({ "discussions": { "nodes": [discussion("post"), discussion("other")] } });
    let site = Site::with(&[
        ("content/post.md", ""),
        ("content/other.md", ""),
        ("content/notes.md", ""),
        ("giscus.json", &export.to_string()),
    ]);
    site.ok("import giscus.json");
    site.ok("comment add --thread post --name A --content Later --now 2021-01-01");
    site.ok("build");
    assert_eq!(texts(&site.page("/post/"), ".postil-text"), ["post", "Later"]);
    assert_eq!(texts(&site.page("/other/"), ".postil-text"), ["other"]);
}

#[test]
fn a_row_of_totals_is_no_comment() {
    let sheet = "page,name,date,message,likes\n/post/,A,2020-01-02,Quince,2\n/post/,B,2020-01-03,Plum,3\nTotal,,,,5\n";
    let site = Site::with(&[("content/post.md", ""), ("sheet.csv", sheet)]);
    assert_holds(&site.ok("import sheet.csv").stderr, &["2 written", "total"]);
    assert_eq!(list(&site.json("export")).len(), 2);
}

#[test]
fn comments_in_a_posts_front_matter_are_shown_and_can_be_imported() {
    let post = "---\ntitle: A post\nlayout: post\ncomments:\n- id: 18\n  author: Example Reader\n  author_email: reader@example.com\n  date_gmt: 2009-03-12 20:21:28\n  content: Quince\n---\nText.";
    let site = Site::with(&[("content/post.md", post)]);
    assert_eq!(shown(&site), ["Quince"]);
    assert!(!output(&site).contains("reader@example.com"));

    assert_holds(&site.fails("comment spam 18"), &["postil import content/post.md"]);
    site.ok("import content/post.md");
    assert_eq!(shown(&site), ["Quince"]);
    site.ok("comment spam 18");
    assert_eq!(shown(&site), [""; 0]);

    let new = Site::with(&[
        ("content/post.md", ""),
        ("old/_posts/post.html", post),
        ("old/_posts/b.md", "Text."),
    ]);
    new.ok("import old");
    assert_eq!(shown(&new), ["Quince"]);
}

#[test]
fn a_dump_with_a_table_of_pages_is_joined_to_it() {
    let row = |id: u32, parents: Value| json!({ "post_id": id, "thread_id": 900, "created_at": "2020-01-02", "message": "a", "parents": parents });
    let dump = json!({
        "threads": [{ "thread_id": 900, "created_at": "2020-01-01", "title": "A post", "url": "https://old.example/post/" }],
        "posts": [row(41, Value::Null), row(42, json!([41])), row(43, json!([41, 42]))],
    });
    let site = Site::with(&[("content/post.md", ""), ("comments/dump.json", &dump.to_string())]);
    site.ok("check");
    assert_eq!(tree(&site.query(json!({ "thread": "post" }))["comments"]), "41(42(43))");
}

#[test]
fn a_reply_stays_inside_its_parent_unless_it_names_another_comment() {
    let replies = json!([{ "id": 2, "text": "b", "reply_to": "Reader" }, { "id": 3, "text": "c", "reply_to": 2 }]);
    let site = Site::post("", json!([{ "id": 1, "text": "a", "replies": replies }]));
    site.ok("check");
    assert_eq!(tree(&site.query(json!({ "thread": "post" }))["comments"]), "1(2(3))");
}

#[test]
fn one_date_of_a_file_can_show_how_all_are_written() {
    let site = Site::post(
        "",
        json!([{ "date": "07/08/2016", "text": "a" }, { "date": "24/10/2019", "text": "b" }]),
    );
    assert_eq!(each(&site.json("export"), "date"), "2016-08-07T00:00:00Z 2019-10-24T00:00:00Z");
}

#[test]
fn what_may_be_a_comment_and_is_not_shown_is_named() {
    let site = Site::post("", json!([{ "text": "a", "reply": "Thank you for that." }]));
    site.write("_data/old-comments.yml", "- text: b");
    assert_holds(&site.ok("check").stderr, &["`reply` may be a reply", "_data/old-comments.yml"]);
}

#[test]
fn importing_again_corrects_a_parent_that_names_nothing() {
    let comments = json!({ "/post/": [{ "id": 1, "text": "a" }, { "id": 2, "text": "b", "reply_to": "Reader", "up": 1 }] });
    let site = Site::with(&[("content/post.md", ""), ("old.json", &comments.to_string())]);
    assert_holds(&site.ok("import old.json").stderr, &["replies to `Reader`", "`custom`"]);
    site.ok("import old.json --map parent=up");
    assert_eq!(tree(&site.query(json!({ "thread": "post" }))["comments"]), "1(2)");
}

#[test]
fn comments_beside_their_post_are_its_own_and_are_never_copied() {
    let yaml = "name: Example Reader\nemail: reader@example.com\nmessage: Quince\n";
    let listed = json!([{ "email": "reader@example.com", "message": "Quince" }]).to_string();
    for (name, text) in [
        ("comments.json", &*listed),
        ("comment-1.yml", yaml),
        ("comments/a.yml", yaml),
        ("comments/1.md", PELICAN),
    ] {
        let site = Site::with(&[("content/post/index.md", ""), ("content/other/index.md", "")]);
        site.write(&format!("content/post/{name}"), text);
        site.write(&format!("content/other/{name}"), text.replace("Quince", "Plum"));
        assert_eq!(shown(&site), ["Quince"], "{name}");
        assert!(!output(&site).contains("reader@example.com"), "{name}");

        let new = Site::with(&[("content/post.md", ""), ("content/other.md", "")]);
        new.ok(["import", site.path("").to_str().unwrap()]);
        assert_eq!(shown(&new), ["Quince"], "{name}");
    }
}

#[test]
fn a_comment_in_a_form_that_is_not_known_is_withheld_and_named() {
    let cases = [
        (
            "content/post/comment_1._comment",
            "[[!comment\n ip=\"192.0.2.7\"\n content=\"reader@example.com\"]]",
        ),
        (
            "comments/post/1.md",
            "---\nname: A\n---\nOne\n\n---\nname: B\nemail: reader@example.com\n---\nTwo",
        ),
    ];
    for (name, text) in cases {
        let site = Site::with(&[("content/post.md", ""), (name, text)]);
        assert_holds(&site.ok("build").stderr, &[name, "1 unreadable"]);
        assert!(!output(&site).contains("reader@example.com"), "{name}");
    }
}

#[test]
fn any_key_that_hides_a_comment_holds_it_until_it_is_approved() {
    for hiding in [
        "isHidden: true",
        "isPublic: false",
        "private: yes",
        "state: awaiting",
        "meta: {status: spam}",
    ] {
        let site = Site::with(&[
            ("content/post.md", ""),
            ("comments/post/1.yml", &format!("message: Quince\n{hiding}\n")),
        ]);
        assert_holds(&site.ok("build").stderr, &["0 comments shown, 1 hidden"]);
        site.ok("comment approve 1");
        assert_eq!(shown(&site), ["Quince"], "{hiding}");
    }
}

#[test]
fn the_one_key_of_a_file_called_comments_is_its_page() {
    let keyed = json!({ "post": [said("Quince")] }).to_string();
    let site = Site::with(&[
        ("content/post.md", ""),
        ("content/comments.md", ""),
        ("_data/comments.json", &keyed),
    ]);
    assert_eq!(shown(&site), ["Quince"]);
}

#[test]
fn no_way_into_an_account_is_stored_under_any_name() {
    let comment = json!({ "message": "a", "editKey": "s3cret", "likedBy": ["s3cret"], "url": "mailto:s3cret@example.com",
                          "links": { "leave": "https://old.example/?token=s3cret" } });
    let site = Site::with(&[("content/post.md", ""), ("post.json", &json!([comment]).to_string())]);
    assert_holds(&site.ok("import post.json").stderr, &["editKey", "likedBy"]);
    assert!(!site.ok("export").stdout.contains("s3cret"));
}

#[test]
fn a_key_that_may_be_a_honeypot_hides_only_once_the_settings_say_so() {
    let site = Site::post(
        "",
        json!([{ "message": "a", "hidden": true }, { "message": "b", "hidden": false }]),
    );
    assert_holds(
        &site.ok("check").stderr,
        &["[comments.fields] published = \"hidden\"", "2 comments shown"],
    );
    site.write("postil.toml", "[comments.fields]\npublished = \"hidden\"");
    assert_eq!(shown(&site), ["b"]);
}

#[test]
fn an_email_address_given_as_the_name_is_not_published() {
    let site = Site::post("", json!([{ "name": "reader@example.com", "message": "a" }]));
    assert_holds(&site.ok("build --strict").stderr, &["an email address as the name"]);
    assert_eq!(texts(&site.page("/post/"), "#comment-1 b"), ["reader"]);
    assert!(!output(&site).contains("reader@example.com"));
}
