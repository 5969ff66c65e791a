//! Bringing comments in from other systems.

use std::io::Write;

use serde_json::json;

use crate::support::*;

/// A WordPress export of `/post/`, from each comment's id, parent, date and text.
pub(crate) fn wxr(comments: &[(u32, u32, &str, &str)]) -> String {
    let comment = |(id, parent, date, text): &(u32, u32, &str, &str)| {
        format!(
            "<wp:comment><wp:comment_id>{id}</wp:comment_id><wp:comment_parent>{parent}</wp:comment_parent>\n\
             <wp:comment_author><![CDATA[Zoë &amp; Co]]></wp:comment_author><wp:comment_author_IP>192.0.2.7</wp:comment_author_IP>\n\
             <wp:comment_author_email>zoe@example.com</wp:comment_author_email><wp:comment_approved>1</wp:comment_approved>\n\
             <wp:comment_date_gmt>{date}</wp:comment_date_gmt><wp:comment_content><![CDATA[{text}]]></wp:comment_content>\n\
             <wp:commentmeta><wp:meta_key>rating</wp:meta_key><wp:meta_value>4</wp:meta_value></wp:commentmeta></wp:comment>\n"
        )
    };
    format!(
        "<?xml version=\"1.0\"?>\n<rss xmlns:wp=\"http://wordpress.org/export/1.2/\"><channel>\n\
         <item><link>https://old.example/2009/post/</link><wp:post_name>post</wp:post_name>\n{}</item></channel></rss>\n",
        comments.iter().map(comment).collect::<String>()
    )
}

fn disqus(thread: &str) -> String {
    format!(
        "<disqus xmlns=\"http://disqus.com\" xmlns:dsq=\"http://disqus.com/disqus-internals\"><thread dsq:id=\"9\">{thread}</thread>\
         <post dsq:id=\"1\"><message><![CDATA[<p>Marmalade</p>]]></message><createdAt>2014-02-01T10:00:00Z</createdAt>\
         <author><name>Guest</name></author><thread dsq:id=\"9\"/></post></disqus>"
    )
}

const DATE: &str = "2009-03-01 23:30:00";

pub(crate) fn site(name: &str, export: &str) -> Site {
    Site::with(&[("content/post.md", ""), (name, export)])
}

pub(crate) fn shown(site: &Site) -> Vec<String> {
    site.ok("build --strict");
    texts(&site.page("/post/"), ".postil-text")
}

#[test]
fn a_disqus_guest_is_imported_by_the_threads_link() {
    let site = site("d.xml", &disqus("<id/><link>http://old.example/post/</link>"));
    assert_holds(
        &site.ok("import d.xml").stderr,
        &["1 comment read from disqus: 1 written, 0 already present, 0 unreadable"],
    );
    assert_eq!(shown(&site), ["Marmalade"]);
}

#[test]
fn importing_nothing_is_never_silent() {
    assert_holds(&site("w.xml", &wxr(&[])).fails("import w.xml"), &["no comment could be read"]);
    assert_holds(
        &site("w.bin", "nothing").fails("import w.bin"),
        &["cannot tell the format", "--format"],
    );
}

#[test]
fn a_disqus_identifier_beats_a_stale_link() {
    let site = site("d.xml", &disqus("<id>mt_1949</id><link>http://old.example/stale/</link>"));
    site.write("content/post.md", "---\nthread: mt_1949\n---\n");
    site.write("content/stale.md", "");
    site.ok("import d.xml");
    assert_eq!(shown(&site), ["Marmalade"]);
}

#[test]
fn a_live_comment_in_a_deleted_thread_is_stored_as_deleted() {
    let site =
        site("d.xml", &disqus("<link>http://old.example/post/</link><isDeleted>true</isDeleted>"));
    site.ok("import d.xml");
    assert_eq!(site.json("export")[0]["deleted"], true);
    assert!(shown(&site).is_empty());
    assert_eq!(site.json("search marmalade --json")["total_results"], 0);
}

#[test]
fn a_gzipped_export_is_read() {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(disqus("<link>/post/</link>").as_bytes()).unwrap();
    let site = site("unused", "");
    site.write("d.xml.gz", packed.finish().unwrap());
    site.ok("import d.xml.gz");
    assert_eq!(shown(&site), ["Marmalade"]);
}

#[test]
fn wordpress_dates_are_utc_in_any_zone_and_a_bad_one_is_reported() {
    let site = site("w.xml", &wxr(&[(1, 0, DATE, "a"), (2, 1, "the other day", "b")]));
    site.write("postil.toml", "timezone = 'America/Denver'");
    let imported = outcome(site.command("import w.xml").env("TZ", "Asia/Tokyo"));
    assert_holds(&imported.stderr, &["w.xml:9", "`the other day`", "2 written"]);
    let first = json!({ "date": "2009-03-01T23:30:00Z", "name": "Zoë & Co", "rating": "4", "email": null, "ip": null });
    assert_fields(&site.json("comment show 1 --json"), first);
    assert_fields(&site.json("comment show 2 --json"), json!({ "date": null, "parent": "1" }));
}

#[test]
fn wordpress_text_reads_as_it_did_and_private_fields_are_kept_on_request() {
    let site = site(
        "w.xml",
        &wxr(&[(
            1,
            0,
            DATE,
            "One *star*\nnext https://a.example/\n\n<blockquote>Said</blockquote>\n<b>open",
        )]),
    );
    site.write("postil.toml", "[comments]\nkeep_private = true");
    site.ok("import w.xml");
    assert_fields(
        &site.json("export")[0],
        json!({ "email": "zoe@example.com", "ip": "192.0.2.7" }),
    );
    site.ok("build --strict");
    let page = site.page("/post/");
    assert_eq!(
        texts(&page, ".postil-text p"),
        ["One *star*\nnext https://a.example/", "Said", "open"]
    );
    assert_eq!(
        [".postil-text br", ".postil-text a", "footer b"]
            .map(|selector| select(&page, selector).len()),
        [1, 1, 0]
    );
}

#[test]
fn two_discussions_of_one_page_are_one_thread() {
    let discussion = |title: &str, id: &str, date: &str| json!({ "title": title, "comments": { "nodes": [{ "id": id, "body": id, "createdAt": date, "author": { "login": "reader" } }] } });
    let nodes = [
        discussion("post/", "B", "2022-02-01T00:00:00Z"),
        discussion("post", "A", "2022-01-01T00:00:00Z"),
    ];
    let site = site(
        "g.json",
        &json!({ "data": { "repository": { "discussions": { "nodes": nodes } } } }).to_string(),
    );
    site.ok("import g.json");
    assert_eq!(shown(&site), ["A", "B"]);
}

#[test]
fn a_newer_export_adds_only_what_is_new_and_undoes_no_moderation() {
    let old = [(1, 0, DATE, "a"), (2, 0, DATE, "b"), (3, 0, DATE, "c")];
    let site = site("w.xml", &wxr(&old));
    assert_holds(&site.ok("import w.xml --dry-run").stderr, &["3 written", "dry run"]);
    assert!(!site.path("comments").exists());
    site.ok("import w.xml");
    let before = site.files("");
    assert_holds(&site.ok("import w.xml").stderr, &["0 written, 3 already present"]);
    assert!(site.files("") == before);
    site.ok("comment spam 1");
    site.ok("comment delete 2");
    site.write("w.xml", wxr(&[&old[..], &[(4, 3, DATE, "d")]].concat()));
    assert_holds(&site.ok("import w.xml").stderr, &["1 written, 3 already present"]);
    assert_eq!(tree(&site.query(json!({}))["comments"]), "3(4)");
}

#[test]
fn ids_from_two_sources_do_not_collide_and_replies_follow() {
    let site = site("d.xml", &disqus("<link>/post/</link>"));
    site.ok("import d.xml");
    site.write("w.xml", wxr(&[(2, 1, DATE, "reply"), (1, 0, DATE, "first")]));
    site.ok("import w.xml");
    site.ok("check");
    assert_eq!(tree(&site.query(json!({}))["comments"]), "wordpress-1(2) 1");
    assert_holds(&site.ok("import w.xml").stderr, &["0 written"]);
}

#[test]
fn a_thread_that_fits_no_page_is_kept_and_a_mapping_moves_it() {
    let site = site("d.xml", &disqus("<link>http://old.example/my-post/</link>"));
    assert_holds(
        &site.ok("import d.xml").stderr,
        &["http://old.example/my-post/ (1 comment)", "nearest pages: /post/", "1 written"],
    );
    site.write("moved.csv", "/my-post/,/post/\n");
    assert_holds(&site.ok("import d.xml --mapping moved.csv").stderr, &["0 written", "1 moved"]);
    assert_eq!(shown(&site), ["Marmalade"]);
}

#[test]
fn any_thread_and_id_become_safe_and_distinct_file_names() {
    let names = [
        "a",
        "A",
        "con",
        "NUL.txt",
        "../up",
        "a/b",
        "a:b",
        "a?b",
        "é",
        "e\u{301}",
        ".git",
        "x.",
        "-rf",
        &"long".repeat(100),
    ];
    let comments = names.iter().flat_map(|name| [(*name, "1"), ("post", *name)]);
    let comments: Vec<_> = comments
        .map(|(thread, id)| json!({ "thread": thread, "id": id, "content": "x" }))
        .collect();
    let site = site("all.json", &json!(comments).to_string());
    site.ok("import all.json");
    let files = site.files("comments");
    assert_eq!((files.len(), list(&site.json("export")).len()), (comments.len(), comments.len()));
    let portable = regex::Regex::new(r"^[a-z0-9][a-z0-9_~.-]{0,99}$").unwrap();
    for name in files.keys().flat_map(|file| file.split('/')) {
        assert!(
            portable.is_match(name) && !["con", "nul"].contains(&name.split('.').next().unwrap()),
            "{name}"
        );
    }
}

#[test]
fn a_cut_off_export_says_where_it_ends_and_keeps_what_came_before() {
    let whole = wxr(&[(1, 0, DATE, "a"), (2, 0, DATE, "b")]);
    let site = site("w.xml", &whole[..whole.len() - 150]);
    assert_holds(&site.fails("import w.xml"), &["cut off", "w.xml:1", "1 written"]);
    site.write("c.csv", "page,name,comment\npost,A,whole\npost,B,\"half");
    assert_holds(&site.fails("import c.csv"), &["cut off", "c.csv:3", "1 written"]);
}

#[test]
fn xml_entities_are_neither_fetched_nor_expanded() {
    let site = site("secret.txt", "SECRET");
    let declared = format!(
        "<!DOCTYPE rss [<!ENTITY file SYSTEM \"file://{}\">]>\n<rss",
        site.path("secret.txt").display()
    );
    site.write("w.xml", wxr(&[(1, 0, DATE, "]]>&file;<![CDATA[")]).replace("<rss", &declared));
    site.ok("import w.xml");
    assert_eq!(shown(&site), ["&file;"]);
}

#[test]
fn meerkat_folders_keep_their_tree_and_states() {
    let site = Site::with(&[
        ("content/post.md", "---\nid: entry-1\n---\n"),
        (
            "old/entry-1/1700000100/comment.md",
            "---\nname: A\npublished: true\nmood: calm\n---\nTop",
        ),
        (
            "old/entry-1/1700000100/replies/1700000200/comment.md",
            "name: B\npublished: true\ncomment: Old style",
        ),
        ("old/entry-1/1700000300/comment.md", "---\nname: C\n---\nNever approved"),
    ]);
    let before = site.files("old");
    site.ok("import old");
    assert_eq!(
        tree(&site.query(json!({ "thread": "post" }))["comments"]),
        "1700000100(1700000200)"
    );
    assert_fields(
        &site.json("export")[0],
        json!({ "mood": "calm", "date": "2023-11-14T22:15:00Z" }),
    );
    assert!(site.files("old") == before);
}

#[test]
fn issos_database_keeps_its_modes_and_votes() {
    let site = site("unused", "");
    let schema = "CREATE TABLE threads (id, uri); INSERT INTO threads VALUES (1, '/post/');
        CREATE TABLE comments (tid, id, parent, created, mode, text, author, likes, dislikes);
        INSERT INTO comments VALUES (1, 1, NULL, 1577872800.5, 4, '', NULL, 0, 0),
            (1, 2, 1, 1577872900.5, 1, 'Hi', 'A &amp; B', 3, 1), (1, 3, NULL, 1577873000, 2, 'Held', 'C', 0, 0);";
    rusqlite::Connection::open(site.path("isso.db")).unwrap().execute_batch(schema).unwrap();
    site.ok("import isso.db");
    assert_eq!(tree(&site.query(json!({}))["comments"]), "[1](2)");
    assert_fields(
        &site.json("comment show 2 --json"),
        json!({ "name": "A & B", "karma": 2, "date": "2020-01-01T10:01:40Z" }),
    );
}

const TWO_THREADS: &str = "id,thread,name,date,content,parent
1,x,A,2024-03-01,x one,
1,y,C,2024-04-01,y one,
2,y,D,2024-04-02,y reply,1
";

#[test]
fn threads_that_a_later_mapping_merges_keep_their_replies_and_a_mapping_can_be_corrected() {
    let site =
        Site::with(&[("content/post.md", ""), ("a.csv", TWO_THREADS), ("m.csv", "x,psot\ny,post")]);
    site.ok("import a.csv");
    site.ok("comment add --thread x --parent 1 --name B --content later --now 2024-05-01");
    site.ok("import a.csv --mapping m.csv");
    site.write("m.csv", "x,post\ny,post");
    assert_fields(
        &site.json("import a.csv --mapping m.csv --json"),
        json!({ "written": 0, "moved": 2 }),
    );
    site.ok("check");
    assert_eq!(tree(&site.query(json!({}))["comments"]), "csv-1(1714521600000) 1(2)");
    assert_fields(
        &site.json("import a.csv --mapping m.csv --json"),
        json!({ "written": 0, "moved": 0 }),
    );
}

#[test]
fn a_change_of_time_zone_brings_no_comment_twice_and_a_deleted_one_is_named() {
    let site = Site::with(&[("content/x.md", ""), ("content/y.md", ""), ("a.csv", TWO_THREADS)]);
    site.ok("import a.csv");
    site.ok("comment delete y/2");
    assert_holds(&site.ok("import a.csv").stderr, &["1 had been deleted here", ".removed"]);
    site.write("postil.toml", "timezone = 'Europe/Berlin'");
    site.write("a.csv", TWO_THREADS.split_once("2,y,D").unwrap().0);
    assert_fields(&site.json("import a.csv --json"), json!({ "written": 0, "present": 2 }));
}

#[test]
fn different_comments_under_one_id_are_both_kept() {
    let site =
        Site::with(&[("content/a.md", ""), ("a.json", r#"[{"name": "A", "content": "one"}]"#)]);
    site.ok("import a.json");
    site.write("a.json", r#"[{"name": "B", "content": "other"}]"#);
    assert_eq!(site.json("import a.json --json")["written"], 1);
    site.write(
        "a.csv",
        "id,slug,message,date,parent\r7,a,x,2024-03-25,\r7,a,y,2024-03-25,\r8,a,z,2024-03-26,7.0\r",
    );
    assert_eq!(site.json("import a.csv --json")["written"], 3);
    assert_eq!(site.json("import a.csv --json")["written"], 0);
    assert_holds(&tree(&site.query(json!({}))["comments"]), &["7 csv-7(8)"]);
}

#[test]
fn later_github_events_edit_and_delete_what_an_earlier_one_created() {
    let event = |action: &str, id: u32| {
        let comment = json!({ "id": id, "author_association": "NONE", "body": action, "created_at": "2024-01-01T00:00:00Z" });
        json!({ "action": action, "issue": { "title": "a" }, "comment": comment }).to_string()
    };
    let events =
        [event("created", 1), event("created", 2), event("edited", 1), event("deleted", 2)]
            .concat();
    let site = Site::with(&[("content/a.md", ""), ("events.json", &events)]);
    site.ok("import events.json");
    assert_eq!(each(&site.query(json!({}))["comments"], "content_raw"), "edited");
}

#[test]
fn a_mapping_may_come_from_a_spreadsheet_and_tells_names_apart_by_their_punctuation() {
    let site = Site::with(&[
        ("content/a.md", ""),
        ("a.csv", "thread,content\n/c++/,1\n/c/,2\n\"/x,y/\",3\n"),
        ("m.csv", "sep=,\rMoves\r/C++,a\r---,---\r\"/x,y/\",a\r"),
    ]);
    assert_eq!(site.json("import a.csv --mapping m.csv --json")["unmatched"], json!(["/c/"]));
}

#[test]
fn meerkat_files_that_lack_one_fence_are_read() {
    let site = Site::with(&[
        ("content/a.md", ""),
        ("old/a/1600000001/comment.md", "name: A\npublished: true\n---\nBelow"),
        ("old/a/1600000002/comment.md", "---\nname: B\npublished: true\ncomment: Within\n"),
    ]);
    site.ok("import old");
    assert_eq!(each(&site.query(json!({}))["comments"], "content_raw"), "Below Within");
}

#[test]
fn exports_are_read_after_a_servers_warning_and_when_joined() {
    let both = wxr(&[(1, 0, DATE, "a")]) + wxr(&[(2, 0, DATE, "b")]).as_str();
    let site = site(
        "w.xml",
        &format!("<br>\n<b>Warning</b>: out of date<br />\n{both}</div></body><!-- x"),
    );
    site.ok("import w.xml");
    assert_eq!(shown(&site), ["a", "b"]);
    site.write(
        "d.xml",
        disqus("<link>/post/</link>")
            + disqus("").replace("\"1\"", "\"2\"").replace("\"9\"", "\"8\"").as_str(),
    );
    assert_holds(&site.ok("import d.xml").stderr, &["2 comments read"]);
    site.write("c.csv", "a,b");
    assert_holds(&site.fails("import c.csv --format wordpress"), &["no <rss> element"]);
    assert_holds(&site.fails("import c.csv --format meerkat"), &["is no folder"]);
}

#[test]
fn the_private_notes_of_wordpress_stay_hidden() {
    let typed = "<wp:comment_type>order_note</wp:comment_type><wp:comment_id>2";
    let site = site(
        "w.xml",
        &wxr(&[(1, 0, DATE, "a"), (2, 0, DATE, "b")]).replace("<wp:comment_id>2", typed),
    );
    assert_holds(&site.ok("import w.xml").stderr, &["2 written"]);
    assert_eq!(shown(&site), ["a"]);
}

#[test]
fn a_comment_that_disqus_copied_into_wordpress_comes_once_in_either_order() {
    let copy = wxr(&[(41, 0, DATE, "Marmalade"), (42, 41, DATE, "Toast")]);
    let copy = copy.replacen(
        "rating</wp:meta_key><wp:meta_value>4",
        "dsq_post_id</wp:meta_key><wp:meta_value>1",
        1,
    );
    for (order, expected) in [(["w.xml", "d.xml"], "41(42)"), (["d.xml", "w.xml"], "1(42)")] {
        let site = site("w.xml", &copy);
        site.write("d.xml", disqus("<link>/post/</link>"));
        for file in order.iter().chain(&order) {
            site.ok(["import", file]);
        }
        assert_eq!(tree(&site.query(json!({}))["comments"]), expected);
    }
}

#[test]
fn two_posts_on_one_page_and_a_mapping_that_names_nothing_are_noted() {
    let site = site(
        "w.xml",
        &(wxr(&[(1, 0, DATE, "a")])
            + wxr(&[(2, 0, DATE, "b")]).replace("/2009/", "/2010/").as_str()),
    );
    site.write("m.csv", "post-2,/old/");
    assert_holds(
        &site.ok("import w.xml --mapping m.csv").stderr,
        &["/2010/post/ both fit /post/", "names none of these"],
    );
}

#[test]
fn a_later_meerkat_reply_from_the_same_second_is_new() {
    let site = site("unused", "");
    let add = |path: &str, text: &str| {
        site.write(
            &format!("old/post/{path}/comment.md"),
            format!("---\npublished: true\n---\n{text}"),
        );
    };
    add("1700000000", "a");
    add("1700000100", "b");
    add("1700000100/replies/1700000300", "to b");
    site.ok("import old");
    add("1700000000/replies/1700000300", "to a");
    site.ok("import old");
    assert_eq!(shown(&site), ["a", "to a", "b", "to b"]);
}

#[test]
fn an_imported_database_that_stays_among_the_comments_counts_once() {
    let site = Site::with(&[("content/about.md", "About"), ("comments/README.md", "")]);
    let sql = "CREATE TABLE comments (id, slug, name, message, date);
        INSERT INTO comments VALUES (1, 'about', 'A', 'Hello there.', '2020-01-02 10:00:00');";
    for file in ["old.db", "comments/old.db"] {
        rusqlite::Connection::open(site.path(file)).unwrap().execute_batch(sql).unwrap();
    }
    site.ok("import old.db");
    assert_eq!(site.query(json!({ "thread": "about" }))["total_results"], 1);
}
