//! A stranger's text stays text, and what is hidden stays hidden.

use quick_xml::events::Event;
use scraper::{ElementRef, Html};
use serde_json::{Value, json};

use crate::support::*;

fn shown(comments: Value) -> Html {
    let site = Site::post("", comments);
    site.ok("build --strict");
    site.page("/post/")
}

#[test]
fn an_authors_name_and_site_add_no_markup() {
    let by = |url: &str| json!({ "name": "<b>A</b>", "url": url, "content": "x" });
    let page = shown(json!([
        by("https://x.example/' onmouseover='x"),
        by("javascript:x"),
        by("x.example/a?b&c")
    ]));
    assert_eq!(texts(&page, "header > b"), ["<b>A</b>"; 3]);
    assert_eq!(
        attributes(&page, "header b a[rel='nofollow ugc']", "href"),
        ["http://x.example/a?b&c"]
    );
    assert!(select(&page, "[onmouseover]").is_empty());
}

#[test]
fn code_is_escaped_exactly_once() {
    let code = "echo \"<b>\" && x";
    let page = shown(json!([
        { "content": format!("```\n{code}\n```") },
        { "content": format!("<i>Raw</i> `{code}`") },
        { "content": "<pre><code>echo \"&lt;b&gt;\" &amp;&amp; x</code></pre>", "format": "html" },
    ]));
    assert_eq!(texts(&page, ".postil-text code"), [code; 3]);
}

#[test]
fn links_are_marked_and_images_ask_no_host() {
    let content = "[a](https://a.example) <m@b.example> [c](data:x) [d](/d) \
        ![e](https://e.example/e.png)";
    let page = shown(json!([{ "content": content }]));

    let links = ["https://a.example", "mailto:m@b.example", "/d", "https://e.example/e.png"];
    assert_eq!(attributes(&page, ".postil-text a[rel='nofollow ugc']", "href"), links);
    assert_eq!(texts(&page, ".postil-text"), ["a m@b.example [c](data:x) d e"]);
}

const PIECES: [&str; 66] = [
    "$a<b onclick=x>$",
    ">!<a href=/ id=main>!<",
    "<code class='language-a\" id=main'>\n",
    "</code>",
    "<q cite=javascript:x>",
    "[a](http://disq.us/url?url=javascript%3Ax)",
    "<script>",
    "</script>",
    "<style>",
    "<svg onload=x>",
    "<math>",
    "<img src=x onerror=x>",
    "<img src=https://x.example/>",
    "<iframe src=https://x.example>",
    "<a href=\"javascript:x\">",
    "<a href=\"https://x.example\" id=main onclick=x>",
    "</a>",
    "<a href=' jAva&#9;script:x'>",
    "[a](javascript:x)",
    "[a](https://x.example \"\\\" onclick=\\\"x\")",
    "![a](",
    "<div id=main>",
    "</div>",
    "</article>",
    "</li>",
    "</ol>",
    "</section>",
    "</main>",
    "<li>",
    "<dd>",
    "<table>",
    "<td style=x>",
    "</table>",
    "<form action=x>",
    "<input name=x>",
    "<textarea>",
    "<plaintext>",
    "<noscript>",
    "<template>",
    "<base href=x>",
    "<!--",
    "-->",
    "<![CDATA[",
    "]]>",
    "<?",
    "<b>",
    "<p class=x>",
    "<h1>",
    "# a {#main}",
    "[^1]",
    "[^1]: a",
    "```x\" id=\"main",
    "`",
    "|a|\n|-:|\n",
    "\"",
    "'",
    "<",
    ">",
    "&",
    "&#",
    "\n",
    "\n\n",
    "\u{1b}[31m",
    "\u{202e}",
    "{{ 7 * 7 }}",
    "https://x.example/\"onclick=\"x word ",
];

const ALLOWED: &str = "a abbr acronym b blockquote br caption cite code dd del details dl dt em \
    h1 h2 h3 h4 h5 h6 hr i ins kbd li mark ol p pre q s samp small span strike strong sub summary \
    sup table tbody td tfoot th thead tr ul";

const HOSTILE_COMMENTS: usize = 50;

fn hostile_text(random: &mut fastrand::Rng, most_pieces: usize) -> String {
    let count = random.usize(1..most_pieces);
    (0..count).map(|_| random.choice(PIECES).unwrap()).collect::<String>() + " word"
}

fn hostile_site(seed: u64) -> Site {
    let random = &mut fastrand::Rng::with_seed(seed);
    let mut comments = Vec::new();
    for at in 0..HOSTILE_COMMENTS {
        let format = ["markdown", "html", "markdown", "text"][at % 4];
        comments.push(json!({
            "id": format!("{at}{}", hostile_text(random, 3)),
            "name": hostile_text(random, 4),
            "url": hostile_text(random, 3),
            "content": hostile_text(random, 14),
            "type": hostile_text(random, 2),
            "date": 1_600_000_000 + at,
            "format": format,
            "permalink": "javascript:x",
        }));
    }
    Site::post("", comments.into())
}

#[track_caller]
fn assert_harmless(text: ElementRef<'_>) {
    for element in text.descendent_elements().skip(1) {
        assert!(ALLOWED.split(' ').any(|name| name == element.value().name()), "{}", text.html());
        for (name, value) in element.value().attrs() {
            let is_allowed = match name {
                "href" | "cite" => ["http://", "https://", "mailto:", "/"]
                    .iter()
                    .any(|scheme| value.trim().starts_with(scheme)),
                "class" => ["language-", "hl-", "math ", "spoiler"]
                    .iter()
                    .any(|start| value.starts_with(start)),
                _ => ["rel", "title", "align", "start", "value", "dir", "tabindex"].contains(&name),
            };
            assert!(is_allowed, "{}", text.html());
        }
    }
}

#[test]
fn random_markup_stays_inside_its_comment_in_pages_feeds_snippets_and_terminals() {
    for seed in 0..40 {
        println!("seed {seed}");
        let site = hostile_site(seed);
        site.ok("build");

        assert_page_keeps_its_shape(&site.page("/post/"));
        assert_eq!(count_elements(&site.read("public/comments.xml")), 4 + 7 * HOSTILE_COMMENTS);
        for result in list(&site.json("search word --json")["results"]) {
            let snippet = result["search_snippet"].as_str().unwrap();
            assert!(!snippet.replace("<mark>", "").replace("</mark>", "").contains('<'));
        }
        for arguments in ["query", "comment list", "search word", "export"] {
            assert!(!site.ok(arguments).stdout.contains(['\u{1b}', '\u{202e}']), "{arguments}");
        }
    }
}

fn assert_page_keeps_its_shape(page: &Html) {
    let comments = "main > .postil > section > ol > li[id^=comment-] > article > .postil-text";
    for text in select(page, comments) {
        assert_harmless(text);
    }

    for (selector, count) in [
        (comments, HOSTILE_COMMENTS),
        ("[id]", HOSTILE_COMMENTS + 3),
        ("section > ol > *", HOSTILE_COMMENTS),
        ("section > ol > li > *", HOSTILE_COMMENTS),
        ("li > article > *", 2 * HOSTILE_COMMENTS),
        ("body > *", 4),
    ] {
        assert_eq!(select(page, selector).len(), count, "{selector}");
    }

    for link in select(page, "li > article > header a") {
        let address = link.attr("href").unwrap();
        assert!(address.starts_with("/post/#") || address.starts_with("http"), "{address}");
        assert!(link.value().attrs().count() <= 2, "{}", link.html());
    }
}

/// Counts the elements of an XML document that have content.
fn count_elements(xml: &str) -> usize {
    let mut reader = quick_xml::Reader::from_str(xml);
    let mut count = 0;
    loop {
        match reader.read_event().unwrap() {
            Event::Start(_) => count += 1,
            Event::Eof => return count,
            _ => {}
        }
    }
}

#[test]
fn an_address_and_its_hash_are_one_author() {
    let site = Site::post(
        "",
        json!([
            { "id": 1, "email": " A@Example.com", "content": "x" },
            { "id": 2, "email": "B418773A2C51FB9777A1648346FA7394", "content": "x" },
        ]),
    );
    assert_eq!(
        each(&site.json("export"), "email_hash"),
        ["b418773a2c51fb9777a1648346fa7394"; 2].join(" ")
    );
    assert_eq!(site.selects(json!({ "filter": "where(email, =, a@example.com)" })), "1 2");
}

/// Makes a site in which all that must not be published holds one of [`HIDDEN_MARKS`].
fn site_with_secrets(index_settings: &str) -> Site {
    let hidden = |id: &str, flag: &str, value: bool| {
        json!({
            "id": id, flag: value, "date": "1987-01-01",
            "name": "zzmark", "content": "zzmark", "url": "https://zzmark.example",
        })
    };
    let date = "2020-01-01";
    let comments = json!([
        hidden("a", "spam", true), hidden("b", "published", false), hidden("c", "deleted", true),
        {
            "id": "d", "parent": "a", "content": "visible", "date": date,
            "email": "a@example.com", "ip": "192.0.2.44",
        },
        { "id": "e", "parent": "b", "content": "visible", "date": date, "user": "ed" },
        { "id": "f", "parent": "c", "content": "visible", "date": date },
        { "id": "g", "thread": "draft", "content": "zzmark", "date": date },
        { "id": "h", "thread": "closed", "content": "zzmark", "date": date },
        { "id": "i", "thread": "nowhere", "content": "zzmark", "date": date },
    ]);
    let settings = "comments.keep_private = true\n\
        [responses.comments]\ngroup_by_date = 'Y'\npaginate = 2\n\
        [responses.all]\nthread = '*'\nflat = true\n\
        [responses.named]\nthread = ['draft', 'closed']\n";

    let site = Site::post(&format!("{settings}{index_settings}"), comments);
    site.write("content/draft.md", "---\ndraft: true\ntitle: zzmark\ntags: [zzmark]\n---\nzzmark");
    site.write("content/closed.md", "---\ncomments: false\n---\n");
    site.write("data/users.toml", "[ed]\nname = 'Ed'\nemail = 'zzmark@example.com'");
    site.write("forms/contact/1700000000.yaml", "name: zzmark\nmessage: zzmark");
    let slots = "<div data-postil=comments></div><div data-postil=all></div>";
    site.write("built/post/index.html", slots);
    site
}

const HIDDEN_MARKS: [&str; 5] =
    ["zzmark", "1987", "a@example.com", "b418773a2c51fb9777a1648346fa7394", "192.0.2.44"];

#[test]
fn nothing_hidden_reaches_any_output_file() {
    for index in ["", "[search.indexes.default]\nfields = ['title', 'name', 'content']"] {
        let site = site_with_secrets(index);
        site.ok("build --out out/build");
        site.ok("inject built --out out/inject");
        site.ok("export --blocks out/blocks");

        assert_holds(&site.read("out/build/post/index.html"), &["visible"]);
        for (name, bytes) in site.files("out") {
            let text = format!("{name} {}", String::from_utf8_lossy(&bytes));
            for mark in HIDDEN_MARKS {
                assert!(!text.contains(mark), "{mark} in {text}");
            }
        }
    }
}

#[test]
fn prose_that_mentions_a_tag_keeps_all_its_words() {
    for text in [
        "Use <script> tags. More",
        "the <title> tag",
        "a <textarea> or <style>",
        "Option<Input> and List<Object>",
        "if a<b and c>d",
        "the <b> tag, <a few> and <table>",
    ] {
        let site = Site::post("", json!([{ "content": format!("{text}\n\nSecond") }]));
        site.ok("build");
        assert_eq!(texts(&site.page("/post/"), ".postil-text p"), [text, "Second"]);
    }
}
