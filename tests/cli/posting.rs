//! What a site gets for taking comments. The services themselves are stood in for in `tests/e2e`.

use serde_json::json;

use crate::support::*;

#[test]
fn a_source_needs_a_safe_address_and_what_identifies_the_site() {
    for (settings, cause) in [
        ("comments.form.inbox = 'http://inbox.example'", "must be an https address"),
        ("comments.form = { inbox = 'https://a.example', netlify = true }", "takes one of"),
        ("pull.bluesky.api = 'http://api.example'", "must be an https address"),
        ("[pull.netlify]", "`site` is missing"),
        ("[pull.github]", "`repository` is missing"),
        ("pull.inbox.user = 'ada'", "the site has no inbox"),
        ("pull.mastodon.account = 'ada'", "@name@social.example"),
        ("[pull.mastadon]", "did you mean `mastodon`?"),
    ] {
        assert_holds(&Site::post(settings, json!([])).fails("check"), &["postil.toml:1", cause]);
    }
}

#[test]
fn a_pull_with_nothing_to_ask_says_so_and_changes_nothing() {
    let site =
        Site::with(&[("content/post.md", "---\nmastodon: https://social.example/@a\n---\n")]);
    assert_holds(&site.ok("pull").stderr, &["Nothing to pull"]);
    assert_holds(&site.ok("pull --confirm").stderr, &["Nothing to confirm"]);

    site.write("postil.toml", "[pull.mastodon]");
    assert_holds(&site.ok("pull").stderr, &["not the address of a post", "content/post.md"]);
    assert!(!site.path("comments").exists());
}

#[test]
fn the_inbox_is_written_with_what_is_known_of_the_site_and_then_kept() {
    let site = Site::with(&[
        ("postil.toml", "base_url = 'https://example.com/blog'\ncomments.moderate = true"),
        (".git/HEAD", "ref: refs/heads/trunk\n"),
        (".git/config", "[remote \"origin\"]\n\turl = git@github.com:example/blog.git\n"),
    ]);
    assert_holds(&site.ok("init --inbox").stderr, &["npx wrangler deploy", "POSTIL_INBOX_TOKEN"]);

    let wrangler: serde_json::Value = toml::from_str(&site.read("inbox/wrangler.toml")).unwrap();
    let expected = json!({
        "SITE_URL": "https://example.com/blog/",
        "MODERATE": "true",
        "GITHUB_REPOSITORY": "example/blog",
        "GITHUB_BRANCH": "trunk",
    });
    assert_fields(&wrangler["vars"], expected);

    site.write("inbox/worker.js", "// Changed");
    site.ok("init --inbox");
    assert_eq!(site.read("inbox/worker.js"), "// Changed");
}

#[test]
fn only_a_known_user_has_a_badge() {
    let comments = json!([
        { "id": 1, "user": "ada", "content": "x" },
        { "id": 2, "user": "lin", "content": "x" },
        { "id": 3, "name": "Ada", "content": "x", "badge": "Author" },
        { "id": 4, "name": "Ada", "user": "unknown", "content": "x" },
    ]);
    let site = Site::post("", comments);
    site.ok("build");
    assert!(select(&site.page("/post/"), ".postil-badge").is_empty());

    site.write("data/users.toml", "ada = { name = 'Ada', badge = 'Author' }\nlin.name = 'Lin'");
    site.ok("build");
    assert_eq!(texts(&site.page("/post/"), ".postil-badge"), ["Author", "Site member"]);
}

#[test]
fn an_open_page_links_to_its_posts() {
    let posts =
        "mastodon: https://social.example/@a/1\nbluesky: at://did:plc:a/app.bsky.feed.post/b";
    let site = Site::with(&[
        ("content/open.md", &format!("---\n{posts}\n---\n")),
        ("content/closed.md", &format!("---\n{posts}\ncomments_locked: true\n---\n")),
        ("content/other.md", "---\nmastodon: 'javascript:x//a/1'\nbluesky: true\n---\n"),
    ]);
    site.ok("build");
    let links = |url| attributes(&site.page(url), ".postil-elsewhere a", "href");
    assert_eq!(
        links("/open/"),
        ["https://social.example/@a/1", "https://bsky.app/profile/did:plc:a/post/b"]
    );
    assert!(links("/closed/").is_empty() && links("/other/").is_empty());
}

#[test]
fn netlifys_page_of_thanks_stays_postils_own_under_inject() {
    let site = Site::with(&[
        ("postil.toml", "comments.form.netlify = true"),
        ("built/post/index.html", "<div data-postil></div>"),
    ]);
    site.ok("inject built");
    assert_holds(&site.read("built/postil/thanks/index.html"), &["when the site is next built"]);

    site.write("postil.toml", "comments = { form.netlify = true, moderate = true }");
    site.ok("inject built");
    assert_holds(&site.read("built/postil/thanks/index.html"), &["once it is approved"]);
}

#[test]
fn the_rows_of_the_sites_own_netlify_form_are_held_and_guarded() {
    let rows = "thread,content,name,honeypot,ip,user_agent,referrer,created_at
post,A casino,A,,192.0.2.1,Example/1.0,https://example.com/post/,2025-05-01T09:00:00.000Z
post,Blocked,B,,198.51.100.1,Example/1.0,https://example.com/post/,2025-05-02T09:00:00.000Z
post,Good,C,,192.0.2.1,,https://example.com/post/,2025-05-03T09:00:00.000Z";
    let sheet = "thread,content,name\npost,A casino,A";
    let rules = "moderate = true\nguard = { words = ['casino'], blocked_ips = ['198.51.100.1'] }";

    for (form, file, published, spam) in [
        ("netlify = true", rows, "false false false", "true true false"),
        ("netlify = false", rows, "true true true", "false false false"),
        ("netlify = true", sheet, "true", "false"),
    ] {
        let site = Site::post(&format!("[comments]\n{rules}\nform.{form}"), json!([]));
        site.write("export.csv", file);
        site.ok("import export.csv");
        let stored = site.json("export");
        assert_eq!([each(&stored, "published"), each(&stored, "spam")], [published, spam]);
    }
}
