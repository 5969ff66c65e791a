//! A stranger's text stays text, and what is hidden stays hidden.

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
    let page = shown(
        json!([{ "content": "[a](https://a.example) <m@b.example> [c](data:x) [d](/d) ![e](https://e.example/e.png)" }]),
    );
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

fn hostile(seed: u64) -> Site {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut text = |most: usize| {
        (0..random.usize(1..most)).map(|_| random.choice(PIECES).unwrap()).collect::<String>()
            + " word"
    };
    let comment = |at: usize| {
        json!({ "id": format!("{at}{}", text(3)), "name": text(4), "url": text(3), "content": text(14), "type": text(2),
            "date": 1_600_000_000 + at, "format": (["markdown", "html", "markdown", "text"][at % 4]), "permalink": "javascript:x" })
    };
    Site::post("", (0..50).map(comment).collect())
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
                _ => ["rel", "title", "align", "start", "dir", "tabindex"].contains(&name),
            };
            assert!(is_allowed, "{}", text.html());
        }
    }
}

#[test]
fn random_markup_stays_inside_its_comment_in_pages_feeds_snippets_and_terminals() {
    for seed in 0..40 {
        let site = hostile(seed);
        site.ok("build");
        let page = site.page("/post/");
        let texts = select(
            &page,
            "main > .postil > section > ol > li[id^=comment-] > article > .postil-text",
        );
        assert_eq!(texts.len(), 50, "seed {seed}");
        for text in texts {
            assert_harmless(text);
        }

        let expected = [
            ("[id]", 53),
            ("section > ol > *", 50),
            ("section > ol > li > *", 50),
            ("li > article > *", 100),
            ("body > *", 4),
        ];
        for (selector, count) in expected {
            assert_eq!(select(&page, selector).len(), count, "seed {seed}: {selector}");
        }
        for link in select(&page, "li > article > header a") {
            assert!(
                link.value().attrs().count() <= 2
                    && ["/post/#", "http"]
                        .iter()
                        .any(|start| link.attr("href").unwrap().starts_with(start))
            );
        }
        let feed = site.read("public/comments.xml");
        let mut reader = quick_xml::Reader::from_str(&feed);
        let events = std::iter::from_fn(|| {
            Some(reader.read_event().unwrap())
                .filter(|event| *event != quick_xml::events::Event::Eof)
        });
        assert_eq!(
            events.filter(|event| matches!(event, quick_xml::events::Event::Start(_))).count(),
            4 + 50 * 7,
            "seed {seed}"
        );
        for result in list(&site.json("search word --json")["results"]) {
            assert!(
                !result["search_snippet"]
                    .as_str()
                    .unwrap()
                    .replace("<mark>", "")
                    .replace("</mark>", "")
                    .contains('<')
            );
        }
        for arguments in ["query", "comment list", "search word", "export"] {
            assert!(
                !site.ok(arguments).stdout.contains(['\u{1b}', '\u{202e}']),
                "seed {seed}: {arguments}"
            );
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

#[test]
fn nothing_hidden_reaches_any_output_file() {
    let hidden = |id: &str, flag: &str, value: bool| json!({ "id": id, flag: value, "name": "zzmark", "content": "zzmark", "url": "https://zzmark.example", "date": "1987-01-01" });
    let comments = json!([
        hidden("a", "spam", true), hidden("b", "published", false), hidden("c", "deleted", true),
        { "id": "d", "parent": "a", "content": "visible", "date": "2020-01-01", "email": "a@example.com", "ip": "192.0.2.44" },
        { "id": "e", "parent": "b", "content": "visible", "date": "2020-01-01", "user": "ed" },
        { "id": "f", "parent": "c", "content": "visible", "date": "2020-01-01" },
        { "id": "g", "thread": "draft", "content": "zzmark", "date": "2020-01-01" },
        { "id": "h", "thread": "closed", "content": "zzmark", "date": "2020-01-01" },
        { "id": "i", "thread": "nowhere", "content": "zzmark", "date": "2020-01-01" },
    ]);
    let blocks = "comments.keep_private = true\n[responses.comments]\ngroup_by_date = 'Y'\npaginate = 2\n\
        [responses.all]\nthread = '*'\nflat = true\n[responses.named]\nthread = ['draft', 'closed']\n";
    for index in ["", "[search.indexes.default]\nfields = ['title', 'name', 'content']"] {
        let site = Site::post(&format!("{blocks}{index}"), comments.clone());
        site.write(
            "content/draft.md",
            "---\ndraft: true\ntitle: zzmark\ntags: [zzmark]\n---\nzzmark",
        );
        site.write("content/closed.md", "---\ncomments: false\n---\n");
        site.write("data/users.toml", "[ed]\nname = 'Ed'\nemail = 'zzmark@example.com'");
        site.write("forms/contact/1700000000.yaml", "name: zzmark\nmessage: zzmark");
        site.write(
            "built/post/index.html",
            "<div data-postil=comments></div><div data-postil=all></div>",
        );
        for arguments in
            ["build --out out/build", "inject built --out out/inject", "export --blocks out/blocks"]
        {
            site.ok(arguments);
        }
        let files = site.files("out");
        assert_holds(&site.read("out/build/post/index.html"), &["visible"]);
        for (name, bytes) in files {
            let text = format!("{name} {}", String::from_utf8_lossy(&bytes));
            for mark in [
                "zzmark",
                "1987",
                "a@example.com",
                "b418773a2c51fb9777a1648346fa7394",
                "192.0.2.44",
            ] {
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
