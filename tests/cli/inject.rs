//! Comments and search in HTML that another generator built.

use serde_json::json;

use crate::support::*;

const BEFORE: &str = "<!DOCTYPE html><HTML lang=en><title>Post | Site</title><link href=../a.css rel=stylesheet>\r\n<nav>Menuword</nav>\
    <main><h1>Post</h1><p>Lead <img src='pic.png' srcset='a.png 1x, /b.png 2x'><h2 id=deep>Deep</h2><p>Sectionword\
    <p data-postil-ignore>Ignoredword</p><script>'<div data-postil>'</script><div class=x data-postil=comments>";
const AFTER: &str = "</div></main><!-- end -->";

fn site() -> Site {
    let comments = json!([{ "id": 1, "content": "Première" }, { "id": 2, "content": "Second" }]);
    Site::with(&[
        ("postil.toml", "[responses.comments]\npaginate = 1"),
        ("comments/post.json", &comments.to_string()),
        ("public/blog/post/index.html", &format!("{BEFORE}Loading{AFTER}")),
        (
            "public/index.html",
            "<main><span data-postil-count='/blog/post/' data-noun=comment></span><div data-postil-search></div></main>",
        ),
        ("public/plain.html", "<p>Untouched"),
    ])
}

#[test]
fn only_the_inside_of_a_slot_changes() {
    let site = site();
    site.ok("inject public --strict");
    let filled = site.read("public/blog/post/index.html");
    assert!(
        filled.starts_with(BEFORE) && filled.ends_with(AFTER) && !filled.contains("Loading"),
        "{filled}"
    );
    assert_eq!(texts(&site.page("/blog/post/"), ".postil-text"), ["Première"]);
    assert_eq!(texts(&site.page("/"), "span"), ["2 comments"]);
    assert_eq!(select(&site.page("/"), "[data-postil-search] input[name=q]").len(), 1);
    assert_eq!(site.read("public/plain.html"), "<p>Untouched");
    assert!(
        site.path("public/postil/comments.css").exists()
            && !site.path("public/postil/site.css").exists()
    );
}

#[test]
fn relative_links_stay_right_on_numbered_pages() {
    let site = site();
    site.ok("inject public");
    let second = site.page("/blog/post/page/2/");
    assert_eq!(texts(&second, ".postil-text"), ["Second"]);
    assert_eq!(attributes(&second, "link", "href"), ["../../../a.css", "/postil/comments.css"]);
    assert_eq!(attributes(&second, "img", "src"), ["../../pic.png"]);
    assert_eq!(attributes(&second, "img", "srcset"), ["../../a.png 1x, /b.png 2x"]);
}

#[test]
fn a_second_run_changes_nothing_and_a_changed_comment_updates_the_page() {
    let site = site();
    site.ok("inject public --out copy");
    assert_holds(&site.read("public/blog/post/index.html"), &["Loading"]);
    site.ok("inject public");
    let first = site.files("public");
    assert!(
        first
            .iter()
            .all(|(name, bytes)| name.starts_with('.')
                || site.files("copy").get(name) == Some(bytes))
    );
    assert_holds(&site.ok("inject public").stderr, &["(0 changed, 0 removed)"]);
    assert!(site.files("public") == first);
    site.ok("comment spam 1");
    site.ok("inject public");
    assert_eq!(texts(&site.page("/blog/post/"), ".postil-text"), ["Second"]);
    assert!(!site.path("public/blog/post/page").exists());
}

#[test]
fn the_index_holds_the_main_part_by_sections() {
    let site = site();
    let urls = |word: &str| {
        each(&site.json(["search", "--json", "--over", "public", word])["results"], "url")
    };
    let words = ["sectionword", "second", "menuword", "ignoredword", "untouched"];
    assert_eq!(
        words.map(urls),
        ["/blog/post/#deep", "/blog/post/page/2/#comment-2", "", "", "/plain.html"]
    );
    site.write("public/marked.html", "<p>Outside<div data-postil-body>Inside</div>");
    assert_eq!(["inside", "outside", "untouched"].map(urls), ["/marked.html", "", ""]);
}

#[test]
fn data_thread_names_the_thread_and_a_legacy_page_keeps_its_encoding() {
    let site = site();
    std::fs::remove_dir_all(site.path("public/blog")).unwrap();
    site.write(
        "public/old.html",
        b"<meta charset=latin1>caf\xe9<div data-postil=\"comments\" data-thread=\"post\"></div>",
    );
    site.ok("inject public --strict");
    let bytes = &site.files("public")["old.html"];
    assert!(
        bytes.starts_with(b"<meta charset=latin1>caf\xe9")
            && String::from_utf8_lossy(bytes).contains("Premi&#232;re")
    );
    assert!(site.path("public/old/page/2/index.html").exists());
}

#[test]
fn a_slot_that_cannot_be_filled_is_an_error_with_its_line() {
    let site = site();
    site.write("public/bad.html", "\n<div data-postil=coments></div>");
    assert_holds(&site.fails("inject public"), &["public/bad.html:2", "did you mean `comments`?"]);
    site.write("public/bad.html", "<div data-postil=comments>");
    assert_holds(&site.fails("inject public"), &["public/bad.html:1", "never closed"]);
    assert_holds(&site.read("public/blog/post/index.html"), &["Loading"]);
}

#[test]
fn a_thread_shows_on_every_page_that_asks_for_it() {
    let slot = |thread: &str| format!("<div data-postil=comments data-thread={thread}></div>");
    let (own, list) = (
        "<div data-postil=comments></div><i data-postil-count data-noun='reply|replies'></i>",
        slot("a"),
    );
    let (shared, two) = (slot("shared"), slot("shared") + slot("extra").as_str());
    let site = Site::with(&[
        ("s/a.html", own),
        ("s/index.html", &list),
        ("s/b.html", &two),
        ("s/c.html", &shared),
    ]);
    for thread in ["a", "shared", "extra"] {
        site.write(
            &format!("comments/{thread}.json"),
            format!(r#"[{{"content": "On {thread}"}}]"#),
        );
    }
    assert_holds(&site.ok("inject s --strict").stderr, &["3 comments shown, 0 hidden"]);
    assert_holds(&site.read("s/a.html"), &["On a", "1 reply<"]);
    assert_holds(&site.read("s/index.html"), &["On a"]);
    assert_holds(&site.read("s/b.html"), &["On shared", "On extra"]);
    assert_eq!(
        each(&site.json("search --over s --json shared")["results"], "url"),
        "/c.html#comment-1"
    );
}

#[test]
fn injecting_in_place_removes_none_of_the_files_that_an_earlier_copy_listed() {
    let site = Site::with(&[
        ("in/index.html", "<div data-postil=comments></div>"),
        ("in/a.css", ""),
        ("in/search/index.json", ""),
    ]);
    site.ok("inject in --out out");
    assert_holds(&site.ok("inject out --strict").stderr, &["0 removed"]);
    assert!(site.path("out/a.css").exists() && site.path("out/search/index.json").exists());
    site.write("in/search/search.js", "");
    assert_holds(&site.ok("inject in").stderr, &["has its own search/search.js"]);
}

/// The start of the second numbered page of `/blog/post/`, which begins with `markup`.
fn moved(markup: &str) -> String {
    let site = site();
    site.write("public/blog/post/index.html", format!("{markup}<div data-postil></div>"));
    site.ok("inject public");
    site.read("public/blog/post/page/2/index.html")
        .split("<div data-postil>")
        .next()
        .unwrap()
        .to_owned()
}

#[test]
fn links_are_moved_wherever_they_stand_and_only_if_they_are_relative() {
    // `^` marks where a link must climb.
    for marked in [
        "<a href='&#x2F;about&#x2F;'></a><a href='&#109;ailto:a@example.com'></a><a href='^a?b&amp;c'></a>",
        "<img srcset='https://c.example/w_1,h_2/p.png 1x,^b.png 2x, ^c.png, data:image/gif;base64,AAAA 1w, ^d.png'>",
        "<p style='background:url(&#39;/q.png&#39;),url(&quot;^r.png&quot;)'><style>@import '^i.css';a{b:URL(^y.png)}</style>",
        "<noscript><img src=^lazy.png></noscript><button formaction=^go></button>",
        "<base href='^../'><img src=p.png>",
        "<base href='/'><img src=p.png>",
    ] {
        assert_eq!(moved(&marked.replace('^', "")), marked.replace('^', "../../"));
    }
}

#[test]
fn slots_work_twice_in_a_paragraph_and_a_count_needs_no_end_tag() {
    let site = site();
    let counts = "<ul><li data-postil-count></ul><p data-postil-count>?<p>Kept";
    site.write(
        "public/blog/post/index.html",
        format!("{counts}<p data-postil></p><p data-postil-search></p>"),
    );
    site.ok("inject public");
    assert_holds(&site.ok("inject public").stderr, &["(0 changed, 0 removed)"]);
    assert!(
        site.read("public/blog/post/index.html")
            .starts_with("<ul><li data-postil-count>2</ul><p data-postil-count>2<p>Kept")
    );
    site.write("public/plain.html", "<table><tr><td data-postil-count><th>Not the slot's</table>");
    assert_holds(&site.fails("inject public"), &["never closed"]);
}

#[test]
fn a_numbered_page_goes_with_its_comment_even_without_the_manifest() {
    let site = site();
    site.ok("inject public");
    std::fs::remove_file(site.path("public/.postil-manifest.json")).unwrap();
    site.ok("comment spam 2");
    site.ok("inject public");
    assert!(!site.path("public/blog/post/page/2").exists());
}

#[test]
fn sphinxs_sections_have_anchors_and_an_ignored_body_hides_its_page() {
    let site = site();
    let sections =
        "<section id=install><h2>Install</h2>pipword</section><h2><a href=#use>Use</a></h2>useword";
    site.write(
        "public/a.html",
        format!("<div>sideword</div><div role=main><h1>A</h1>{sections}</div>"),
    );
    site.write(
        "public/b.html",
        "<title>Secretword</title><body data-postil-ignore><main>Text</main>",
    );
    let found = |word: &str| {
        each(&site.json(["search", "--over", "public", "--json", word])["results"], "url")
    };
    assert_eq!(
        ["pipword", "useword", "sideword", "secretword"].map(found),
        ["/a.html#install", "/a.html#use", "", ""]
    );
}

fn urls_for(site: &Site, query: &str) -> String {
    each(&site.json(["search", "--over", "public", "--json", "--", query])["results"], "url")
}

const THEMED: &str = "<!doctype html><title>Post | Site</title><header><a href=/>Site</a></header>\
    <div class=content><article><h1>Post</h1><p>Bodyword</article><p class=ad>Adword</div>Outword";
const WIDGET: &str = "<div id=disqus_thread>Oldword</div>\n<script>load('a.disqus.com')</script>\
    <noscript>Comments by Disqus</noscript><script>keep()</script>";

fn themed_site(settings: &str) -> Site {
    let site = Site::with(&[
        ("postil.toml", &format!("[inject]\n{settings}")),
        ("public/posts/a/index.html", THEMED),
        ("public/posts/b.html", &format!("{THEMED}{WIDGET}")),
        ("public/posts/own.html", &format!("{THEMED}<div data-postil></div>")),
        ("public/about.html", THEMED),
        ("public/404.html", THEMED),
    ]);
    for thread in ["a", "b", "own"] {
        site.write(
            &format!("comments/{thread}.json"),
            format!(r#"[{{"content": "On {thread}"}}]"#),
        );
    }
    site
}

#[test]
fn selectors_place_comments_and_search_once() {
    let site = themed_site(
        "pages = ['posts/**']\ncomments_after = 'article'\nsearch_in = 'header'\n\
         comments_replace = '#disqus_thread, .giscus'\nbody = '.content'\nignore = '.ad'",
    );
    site.ok("inject public --strict");
    let first = site.files("public");
    assert_holds(&site.ok("inject public --strict").stderr, &["(0 changed, 0 removed)"]);
    assert!(site.files("public") == first);

    let after = site.page("/posts/a/");
    assert_eq!(texts(&after, "article + [data-postil] .postil-text"), ["On a"]);
    assert_eq!(select(&after, "header > a + [data-postil-search] input").len(), 1);

    let replaced = site.read("public/posts/b.html");
    assert_holds(&replaced, &["Outword<div data-postil=\"comments\">", "On b", "<script>keep()"]);
    assert!(!replaced.to_lowercase().contains("disqus"), "{replaced}");

    assert_eq!(site.read("public/posts/own.html").matches("On own").count(), 1);
    assert!(!site.read("public/about.html").contains("data-postil=\"comments\""));
    assert_eq!(urls_for(&site, "bodyword").split(' ').count(), 4);
    assert_eq!(["adword", "outword", "oldword"].map(|word| urls_for(&site, word)), ["", "", ""]);
}

#[test]
fn a_flag_replaces_its_key_and_a_selector_that_fails_is_named() {
    let site = themed_site("comments_after = '.nowhere'\nsearch_in = 'nav'");
    std::fs::remove_file(site.path("public/posts/own.html")).unwrap();
    std::fs::remove_file(site.path("comments/own.json")).unwrap();
    assert_holds(
        &site.fails("inject public --strict"),
        &["`comments_after` is `.nowhere`, which no page has", "`search_in` is `nav`"],
    );
    site.ok("inject public --strict --comments-after .content --search-in header");
    assert_holds(&site.read("public/posts/a/index.html"), &["On a"]);
    assert!(!site.read("public/404.html").contains("data-postil=\"comments\""));

    site.write("postil.toml", "[inject]\n\nbody = 'main >'");
    assert_holds(
        &site.fails("inject public"),
        &["postil.toml:3", "`main >` is not a CSS selector"],
    );
}

#[test]
fn a_thread_named_after_a_source_page_finds_the_page_that_was_built_of_it() {
    let site = Site::with(&[
        ("postil.toml", "inject.comments_after = 'article'"),
        ("content/posts/2020-01-02-jam.md", "---\ntitle: Plum jam\n---\n"),
        ("content/posts/again.md", "---\ntitle: Plum jam\ndate: 2021-05-06\n---\n"),
        ("content/posts/x.md", "---\ntitle: Other\nslug: tart\nid: post-7\n---\n"),
        ("content/pelican.md", "Title: Rye\nDate: 2019-03-04 10:20\n\nText"),
        ("content/quiet.md", "---\ncomments: false\n---\n"),
        ("content/broken.md", "---\ntitle: [\n---\n"),
        ("public/2020/01/plum-jam/index.html", "<article><h1>Plum jam</h1></article>"),
        (
            "public/p/41.html",
            "<article><h1>Plum jam</h1><time datetime=2021-05-06></time></article>",
        ),
        ("public/recipes/tart/index.html", "<article></article>"),
        ("public/tags/tart/index.html", "<h1>Tart</h1>"),
        ("public/rye.html", "<article><h1>Rye</h1></article>"),
        ("public/quiet/index.html", "<article></article>"),
    ]);
    let threads = [
        ("2020-01-02-jam", "2020/01/plum-jam/index.html"),
        ("again", "p/41.html"),
        ("post-7", "recipes/tart/index.html"),
        ("pelican", "rye.html"),
    ];
    for (thread, _) in threads {
        site.write(
            &format!("comments/{thread}.json"),
            format!(r#"[{{"content": "On {thread}"}}]"#),
        );
    }
    site.ok("inject public --strict");
    for (thread, file) in threads {
        assert_holds(&site.read(&format!("public/{file}")), &[&format!("On {thread}")]);
    }
    assert_eq!(site.read("public/quiet/index.html"), "<article></article>");
}

#[test]
fn a_slot_names_its_pages_post_on_a_network() {
    let site = site();
    let post = "https://social.example/@author/123";
    site.write(
        "public/blog/post/index.html",
        format!("<p data-postil data-mastodon='{post}'></p>"),
    );
    site.write("templates/inject.html", "{{ page.mastodon | default(value='') | safe }}");
    site.ok("inject public");
    assert_holds(&site.read("public/blog/post/index.html"), &[&format!(">{post}</p>")]);
}

#[test]
fn a_page_is_read_and_written_in_the_encoding_that_it_has() {
    let site = site();
    let page = "\u{feff}<h1>Świetny</h1><div data-postil data-thread=post></div>";
    let wide: Vec<u8> = page.encode_utf16().flat_map(u16::to_le_bytes).collect();
    site.write("public/blog/post/index.html", &wide);
    site.write("public/polish.html", b"<meta charset=windows-1250><p>g\xb9ska");
    site.ok("inject public --strict");
    assert_holds(&site.ok("inject public --strict").stderr, &["(0 changed, 0 removed)"]);

    let bytes = &site.files("public")["blog/post/index.html"];
    let units: Vec<u16> = bytes.chunks(2).map(|two| u16::from_le_bytes([two[0], two[1]])).collect();
    assert_holds(&String::from_utf16(&units).unwrap(), &["\u{feff}<h1>Świetny</h1>", "Première"]);
    assert_eq!(urls_for(&site, "+świetny"), "/blog/post/");
    assert_eq!(urls_for(&site, "+gąska"), "/polish.html");

    site.write("public/polish.html", b"<p>g\xb9ska");
    assert_holds(
        &site.ok("inject public").stderr,
        &["public/polish.html", "names no other encoding"],
    );
}

#[test]
fn navigation_is_not_indexed_wherever_it_lies() {
    let site = site();
    site.write(
        "public/a.html",
        "<title>Kettle - Book</title><main><nav>Navword</nav>\
         <div class=toc><a href=#x>Tocword</a></div><h2>Kettle</h2>\
         <div class=sidebar><p>Boxword</div></main>",
    );
    assert_eq!(
        ["navword", "tocword", "boxword"].map(|word| urls_for(&site, word)),
        ["", "", "/a.html"]
    );
    assert_eq!(site.json("search --over public --json boxword")["results"][0]["title"], "Kettle");
}

#[test]
fn every_thread_that_a_page_shows_is_searched() {
    let site = site();
    let slots = ["x", "y"].map(|thread| format!("<div data-postil data-thread={thread}></div>"));
    site.write("public/two.html", slots.concat());
    site.write("comments/x.json", r#"[{"id": 7, "content": "alpaca"}]"#);
    site.write("comments/y.json", r#"[{"id": 8, "content": "bison"}]"#);
    assert_eq!(urls_for(&site, "bison"), "/two.html#comment-8");
}

#[test]
fn the_comments_of_a_draft_wait_for_it_without_a_warning() {
    let site = site();
    site.write("content/blog/later.md", "---\ndraft: true\n---\n");
    site.write("comments/later/1.yml", "message: Quince");
    assert_holds(&site.ok("inject public --strict").stderr, &["1 on a draft"]);
    assert!(
        site.files("public")
            .values()
            .all(|bytes| !String::from_utf8_lossy(bytes).contains("Quince"))
    );
}

#[test]
fn comment_files_that_the_generator_published_are_named_and_not_indexed() {
    let spam = "message: Hiddenword\nspam: true\n";
    let cases = [
        ("content/post/comment-1.yml", "public/2020/post/comment-1.yml", spam.to_owned()),
        (
            "content/comments/post/9.md",
            "public/comments/post/9/index.html",
            "---\nname: A\nspam: true\n---\n<main>Hiddenword</main>".to_owned(),
        ),
    ];
    for (source, published, text) in cases {
        let site = site();
        site.write(source, &text);
        site.write(published, &text);
        assert_holds(
            &site.ok("inject public").stderr,
            &["the generator publishes 1 file", published],
        );
        assert!(!site.ok("search Hiddenword --over public --json").stdout.contains("/comments/"));
    }
}
