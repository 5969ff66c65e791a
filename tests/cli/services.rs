//! The exports of comment services are told with no flags, and leave their secrets behind.

use std::io::Write;

use serde_json::{Value, json};

use crate::support::*;

const PRIVATE: [&str; 4] = ["reader@example.com", "192.0.2.7", "s3cret", "voter-1"];

/// Imports an export in which `Second` answers `First` and `Third` is hidden, and then reads it
/// where it lies.
#[track_caller]
fn check(format: &str, name: &str, export: impl AsRef<[u8]>) -> Value {
    let site = Site::with(&[("content/post.md", "---\ntitle: A post\ndate: 2019-12-05\n---\n")]);
    site.write(name, &export);
    let report = site.json(["import", "--json", name]);
    assert_fields(
        &report,
        json!({ "format": format, "written": 3, "unreadable": 0, "unmatched": [] }),
    );
    assert_shown(&site);
    for (file, bytes) in site.files("comments") {
        let text = String::from_utf8(bytes).unwrap();
        assert!(PRIVATE.iter().all(|private| !text.contains(private)), "{file}:\n{text}");
    }
    assert_fields(&site.json(["import", "--json", name]), json!({ "written": 0, "present": 3 }));

    let in_place = Site::with(&[("content/post.md", &site.read("content/post.md"))]);
    in_place.write(&format!("comments/{name}"), export);
    assert_shown(&in_place);
    site.json("export")
}

#[track_caller]
fn assert_shown(site: &Site) {
    assert_holds(&site.ok("build --strict").stderr, &["2 comments shown, 1 hidden"]);
    let page = site.page("/post/");
    assert_eq!(texts(&page, ".postil-text"), ["First", "Second"]);
    assert_eq!(texts(&page, "li li .postil-text"), ["Second"]);
}

fn gzipped(text: &str) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(text.as_bytes()).unwrap();
    packed.finish().unwrap()
}

/// Three rows: what all share, and what each has of its own.
fn rows(shared: Value, own: [Value; 3]) -> Vec<Value> {
    let merged = |own: Value| {
        let mut row = shared.clone();
        row.as_object_mut().unwrap().extend(own.as_object().unwrap().clone());
        row
    };
    own.map(merged).into()
}

fn lines(rows: &[Value]) -> String {
    rows.iter().map(|row| format!("{row}\n")).collect()
}

fn valine_rows() -> Vec<Value> {
    rows(
        json!({ "nick": "Example Reader", "mail": PRIVATE[0], "ip": PRIVATE[1], "url": "/post/", "ACL": { "*": { "read": true } } }),
        [
            json!({ "objectId": "a1", "comment": "<p>First</p>\n", "insertedAt": { "__type": "Date", "iso": "2020-01-01T10:00:00.000Z" } }),
            json!({ "objectId": "a2", "comment": "<p>Second</p>\n", "pid": "a1", "rid": "a1", "createdAt": "2020-01-02T10:00:00.000Z" }),
            json!({ "objectId": "a3", "comment": "<p>Third</p>\n", "isSpam": true, "createdAt": "2020-01-03T10:00:00.000Z" }),
        ],
    )
}

#[test]
fn valine_is_read_from_a_class_export_and_from_leanclouds_backup() {
    let comments = check("valine", "Comment.json", json!({ "results": valine_rows() }).to_string());
    assert_fields(
        &comments[0],
        json!({ "id": "a1", "date": "2020-01-01T10:00:00Z", "format": "html" }),
    );

    let heading = |class: &str| {
        format!("#filetype:JSON-streaming {{\"type\":\"Class\",\"class\":\"{class}\"}}\n")
    };
    let user = json!({ "username": "owner", "password": PRIVATE[2], "sessionToken": PRIVATE[2] });
    let mut archive = tar::Builder::new(Vec::new());
    for (class, rows) in [("_User", vec![user]), ("Comment", valine_rows())] {
        let text = heading(class) + lines(&rows).as_str();
        let mut header = tar::Header::new_gnu();
        header.set_size(text.len() as u64);
        archive
            .append_data(&mut header, format!("backup/{class}.0.jsonl"), text.as_bytes())
            .unwrap();
    }
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&archive.into_inner().unwrap()).unwrap();
    check("valine", "backup.tar.gz", packed.finish().unwrap());
}

#[test]
fn waline_takes_a_name_from_an_account_and_nothing_else() {
    let comments = rows(
        json!({ "mail": PRIVATE[0], "ip": PRIVATE[1], "url": "/post/", "status": "approved" }),
        [
            json!({ "objectId": 1, "comment": "First", "user_id": 7, "like": 3, "insertedAt": "2020-01-01T10:00:00Z" }),
            json!({ "objectId": 2, "comment": "Second", "pid": 1, "rid": 1, "insertedAt": "2020-01-02T10:00:00Z" }),
            json!({ "objectId": 3, "comment": "Third", "status": "waiting", "insertedAt": "2020-01-03T10:00:00Z" }),
        ],
    );
    let users = json!([{ "objectId": 7, "display_name": "Owner", "password": PRIVATE[2], "2fa": PRIVATE[2] }]);
    let export = json!({ "type": "waline", "version": 1, "data": { "Comment": comments, "Counter": [], "Users": users } });
    assert_fields(
        &check("waline", "waline.json", export.to_string())[0],
        json!({ "name": "Owner", "karma": 3 }),
    );
}

#[test]
fn twikoo_counts_votes_and_keeps_no_voter() {
    let comments = rows(
        json!({ "uid": PRIVATE[2], "nick": "Example Reader", "mail": PRIVATE[0], "ip": PRIVATE[1], "url": "/post/" }),
        [
            json!({ "_id": "a1", "comment": "<p>First</p>", "like": [PRIVATE[3]], "created": 1_577_872_800_000_u64 }),
            json!({ "_id": "a2", "comment": "<p>Second</p>", "pid": "a1", "rid": "a1", "created": 1_577_959_200_000_u64 }),
            json!({ "_id": "a3", "comment": "<p>Third</p>", "isSpam": true, "created": 1_578_045_600_000_u64 }),
        ],
    );
    assert_eq!(check("twikoo", "twikoo.json", lines(&comments))[0]["karma"], 1);
}

#[test]
fn artalks_texts_become_flags_and_dates() {
    let comments = rows(
        json!({ "nick": "Example Reader", "email": PRIVATE[0], "ip": PRIVATE[1], "password": PRIVATE[2],
                "page_key": "/post/", "rid": "0", "is_pending": "false" }),
        [
            json!({ "id": "1", "content": "First", "created_at": "2020-01-01 18:00:00 +0800" }),
            json!({ "id": "2", "content": "Second", "rid": "1", "created_at": "2020-01-02 18:00:00 +0800 +0800" }),
            json!({ "id": "3", "content": "Third", "is_pending": "true", "created_at": "2020-01-03 18:00:00 +0800 CST" }),
        ],
    );
    assert_eq!(
        check("artalk", "backup.artrans", json!(comments).to_string())[1]["date"],
        "2020-01-02T10:00:00Z"
    );
}

#[test]
fn remark42s_backup_is_unpacked() {
    let comments = rows(
        json!({ "user": { "name": "Example Reader", "id": "u1", "ip": PRIVATE[1] }, "votes": { PRIVATE[3]: true },
                "locator": { "site": "example", "url": "https://old.example/post/" } }),
        [
            json!({ "id": "a1", "pid": "", "text": "<p>First</p>", "orig": "First", "time": "2020-01-01T10:00:00Z" }),
            json!({ "id": "a2", "pid": "a1", "text": "<p>Second</p>", "time": "2020-01-02T10:00:00Z" }),
            json!({ "id": "a3", "pid": "", "text": "", "delete": true, "time": "2020-01-03T10:00:00Z" }),
        ],
    );
    let heading = json!({ "version": 1, "users": [], "posts": [] });
    check("remark42", "backup.gz", gzipped(&(lines(&[heading]) + lines(&comments).as_str())));
}

#[test]
fn commento_and_comentario_look_up_their_authors_and_pages() {
    let comments = rows(
        json!({ "domain": "old.example", "url": "/post/", "commenterHex": "c1", "parentHex": "root", "state": "approved" }),
        [
            json!({ "commentHex": "a1", "markdown": "First", "creationDate": "2020-01-01T10:00:00Z" }),
            json!({ "commentHex": "a2", "markdown": "Second", "parentHex": "a1", "creationDate": "2020-01-02T10:00:00Z" }),
            json!({ "commentHex": "a3", "markdown": "Third", "state": "unapproved", "creationDate": "2020-01-03T10:00:00Z" }),
        ],
    );
    let authors = json!([{ "commenterHex": "c1", "id": "c1", "name": "Example Reader", "email": PRIVATE[0], "link": "undefined" }]);
    let export = json!({ "version": 1, "comments": comments, "commenters": authors });
    let imported = check("commento", "commento.json.gz", gzipped(&export.to_string()));
    assert_fields(&imported[0], json!({ "name": "Example Reader", "url": null }));

    let comments = rows(
        json!({ "pageId": "p1", "userCreated": "c1", "isApproved": true, "authorIP": PRIVATE[1] }),
        [
            json!({ "id": "a1", "markdown": "First", "createdTime": "2020-01-01T10:00:00Z" }),
            json!({ "id": "a2", "markdown": "Second", "parentId": "a1", "createdTime": "2020-01-02T10:00:00Z" }),
            json!({ "id": "a3", "markdown": "Third", "isApproved": false, "createdTime": "2020-01-03T10:00:00Z" }),
        ],
    );
    let export = json!({ "version": 3, "pages": [{ "id": "p1", "path": "/post/" }], "comments": comments, "commenters": authors });
    check("commento", "comentario.json", export.to_string());
}

#[test]
fn cusdis_is_read_from_its_database() {
    let scratch = Site::with(&[]);
    let sql = "
        CREATE TABLE projects (id, title, token); INSERT INTO projects VALUES ('s1', 'Example', 's3cret');
        CREATE TABLE pages (id, slug, url, title, projectId);
        INSERT INTO pages VALUES ('p1', 'some-id', 'https://old.example/post/', 'A post', 's1');
        CREATE TABLE comments (id, pageId, created_at, by_email, by_nickname, content, approved, parentId);
        INSERT INTO comments VALUES
            ('a1', 'p1', 1577872800000, 'reader@example.com', 'Example Reader', 'First', 1, NULL),
            ('a2', 'p1', 1577959200000, NULL, 'Example Reader', 'Second', 1, 'a1'),
            ('a3', 'p1', 1578045600000, NULL, 'Example Reader', 'Third', 0, NULL);";
    rusqlite::Connection::open(scratch.path("db")).unwrap().execute_batch(sql).unwrap();
    check("cusdis", "db.sqlite", std::fs::read(scratch.path("db")).unwrap());
}

#[test]
fn blogger_is_read_in_both_forms() {
    let feed = |entries: String| {
        format!(
            "<feed xmlns='http://www.w3.org/2005/Atom' xmlns:blogger='http://schemas.google.com/blogger/2018' \
             xmlns:thr='http://purl.org/syndication/thread/1.0' xmlns:gd='http://schemas.google.com/g/2005'>{entries}</feed>"
        )
    };
    let id = "tag:blogger.com,1999:blog-1.post";
    let entry = |number: u8, text: &str, more: &str| {
        format!(
            "<entry><id>{id}-{number}</id><published>2020-01-0{number}T10:00:00Z</published>\
             <content type='html'>{text}</content><author><name>Example Reader</name></author>{more}</entry>"
        )
    };

    let answer =
        format!("<thr:in-reply-to ref='{id}-9' href='https://old.example/2019/12/post.html'/>");
    let backup = [
        entry(1, "First", &answer),
        entry(
            2,
            "Second",
            &format!(
                "{answer}<link rel='related' href='https://old.example/feeds/comments/default/1'/>"
            ),
        ),
        entry(
            3,
            "Third",
            &format!("{answer}<gd:extendedProperty name='blogger.contentRemoved' value='true'/>"),
        ),
    ];
    let post = entry(
        9,
        "The post",
        "<title>post</title><blogger:filename>/2019/12/post.html</blogger:filename>",
    );
    check("blogger", "blog.xml", feed(backup.concat() + post.as_str()));

    let comment =
        format!("<blogger:type>COMMENT</blogger:type><blogger:parent>{id}-9</blogger:parent>");
    let takeout = [
        entry(1, "First", &format!("{comment}<blogger:status>LIVE</blogger:status>")),
        entry(2, "Second", &format!("{comment}<blogger:inReplyTo>{id}-1</blogger:inReplyTo>")),
        entry(3, "Third", &format!("{comment}<blogger:status>SPAM_COMMENT</blogger:status>")),
    ];
    check("blogger", "feed.atom", feed(takeout.concat() + post.as_str()));
}

#[test]
fn webmentions_keep_their_kind_and_a_private_one_is_held() {
    let mentions = rows(
        json!({ "type": "entry", "wm-target": "https://old.example/post/", "wm-received": "2020-01-01T10:00:00Z",
                "author": { "name": "Example Reader" }, "url": "https://reader.example/1" }),
        [
            json!({ "wm-id": 1, "wm-property": "in-reply-to", "content": { "text": "a *b*" } }),
            json!({ "wm-id": 2, "wm-property": "like-of" }),
            json!({ "wm-id": 3, "wm-property": "mention-of", "wm-private": true }),
        ],
    );
    let site = Site::with(&[
        ("content/post.md", ""),
        ("all.jf2", &json!({ "type": "feed", "children": mentions }).to_string()),
    ]);
    assert_eq!(site.json("import all.jf2 --json")["format"], "webmention");
    let comments = site.json("export");
    assert_eq!(each(&comments, "type"), "comment like mention");
    assert_eq!(each(&comments, "published"), "true true false");
    assert_eq!(comments[0]["format"], "text");
}

#[test]
fn an_export_that_says_it_is_partial_is_reported() {
    let comment = json!({ "id": "C1", "body": "First", "createdAt": "2020-01-01T10:00:00Z", "author": { "login": "example" } });
    let discussion = json!({ "title": "post", "body": "", "comments": { "totalCount": 140, "nodes": [comment] } });
    let giscus = json!({ "data": { "repository": { "discussions": { "nodes": [discussion] } } } });
    let valine = json!({ "count": 140, "results": valine_rows() });
    for export in [giscus, valine] {
        let site = Site::with(&[("content/post.md", ""), ("export.json", &export.to_string())]);
        assert_holds(
            &site.ok("import export.json").stderr,
            &["warning: this export says that", "hint: fetch"],
        );
    }
}
