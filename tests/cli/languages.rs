//! The words and dates that readers see, in each language.

use std::collections::BTreeSet;

use scraper::Html;
use serde_json::json;

use crate::support::*;

const SETTINGS: &str = r#"
[comments]
moderate = true
max_depth = 1
form.netlify = true

[responses.comments]
paginate = 4

[responses.all]
title = "8"
thread = "*"
group_by_date = "l F Y"
"#;

/// A site that shows as much of the theme as one can, and has no word of its own.
fn wordless(language: &str) -> Site {
    let date = "2020-02-01T10:00:00Z";
    let comments = json!([
        { "id": "1", "content": "1", "date": date, "user": "7", "name": "7" },
        { "id": "2", "content": "2", "parent": "1" },
        { "id": "3", "content": "3", "parent": "2", "date": date },
        { "id": "4", "content": "4", "published": false },
        { "id": "5", "content": "5", "parent": "4", "date": date },
        { "id": "6", "content": "6", "source": "mastodon", "source_url": "https://x.example/@1/2" },
        { "id": "7", "content": "7" },
        { "id": "8", "content": "8" },
    ]);
    let post = "---\ntitle: '1'\ndate: 2020-01-01\ntags: ['2']\naliases: [/3/]\n\
                mastodon: https://x.example/@1/1\n---\n4";
    Site::with(&[
        ("postil.toml", &format!("language = \"{language}\"\n{SETTINGS}")),
        ("content/1.md", post),
        ("content/5.md", "---\ntitle: '5'\ndate: 2020-01-02\n---\n6"),
        ("comments/1.json", &comments.to_string()),
        ("data/users.toml", "[7]\nname = '7'"),
    ])
}

/// Every text of the built pages and feeds that a reader sees or hears.
fn shown(site: &Site) -> BTreeSet<String> {
    site.ok("build");
    let mut found = BTreeSet::new();
    for (name, bytes) in site.files("public") {
        let page = Html::parse_document(&String::from_utf8_lossy(&bytes));
        if name.ends_with(".xml") {
            found.extend(texts(&page, "title, name"));
        } else if name.ends_with(".html") {
            for element in select(&page, ":not(script)") {
                let labels = ["aria-label", "placeholder", "title"].map(|key| element.attr(key));
                let own = element.children().filter_map(|child| child.value().as_text());
                let all = own.map(|text| &**text).chain(labels.into_iter().flatten());
                // What `noscript` holds is read as text, with its tags.
                found.extend(all.map(|text| text.trim().replace("<p>", "").replace("</p>", "")));
            }
        }
    }
    found
}

fn latin_words(texts: &BTreeSet<String>) -> BTreeSet<&str> {
    let words = texts.iter().flat_map(|text| text.split(|c: char| !c.is_ascii_alphabetic()));
    words.filter(|word| !word.is_empty()).collect()
}

#[test]
fn a_page_in_another_script_has_no_latin_word_but_names() {
    for language in ["ar", "el", "fa", "he", "hi", "ja", "ko", "ru", "uk", "zh-CN", "zh-TW"] {
        let shown = shown(&wordless(language));
        let names = BTreeSet::from(["JavaScript", "Markdown", "Mastodon"]);
        assert_eq!(latin_words(&shown), names, "{language}");
    }
}

#[test]
fn a_page_in_the_latin_script_has_no_english_phrase() {
    let english = shown(&wordless("en"));
    let is_phrase = |text: &&String| latin_words(&BTreeSet::from([(*text).clone()])).len() > 1;
    assert!(english.iter().filter(is_phrase).count() > 20, "{english:?}");

    let languages = "cs da de es fi fr id it nl no pl pt-BR sv tr vi";
    for language in languages.split(' ') {
        let shown = shown(&wordless(language));
        let left: Vec<_> = shown.intersection(&english).filter(is_phrase).collect();
        assert!(left.is_empty(), "{language}: {left:?}");
    }
}

#[test]
fn a_second_language_leaves_the_first_where_it_was() {
    let site = Site::with(&[
        ("postil.toml", "language = 'en'\n[sites.ar]\nurl = '/ar/'"),
        ("content/hello.md", "---\ndate: 2020-01-01\n---\nText."),
        ("content/ar/salam.md", "---\ndate: 2020-01-01\n---\nنص"),
    ]);
    site.ok("build --strict");

    let english = site.page("/hello/");
    assert_eq!(attributes(&english, "html:not([dir])", "lang"), ["en"]);
    assert_eq!(texts(&english, "time, .brand"), ["Home", "January 1, 2020"]);
    let arabic = site.page("/ar/salam/");
    assert_eq!(attributes(&arabic, "html[dir=rtl]", "lang"), ["ar"]);
    assert_eq!(texts(&arabic, "time, .brand"), ["الرئيسية", "1 يناير 2020"]);
    assert_eq!(texts(&site.page("/ar/search/"), "h1"), ["بحث"]);
}

#[test]
fn settings_replace_strings_for_all_languages_or_for_one() {
    let settings = r#"
        [strings]
        anonymous = "<Guest>"
        comments = "Talk"
        comment_count = { one = "One voice", other = "{count} voices" }
        search_close = "Shut"
        [sites.fr]
        url = "/fr/"
        strings.comments = "Discussion"
    "#;
    let site = Site::post(settings, json!([{ "content": "A" }]));
    site.write("content/fr/billet.md", "---\ndate: 2020-01-01\n---\nTexte.");
    site.write("comments/billet.json", r#"[{ "content": "B" }]"#);
    site.ok("build --strict");

    assert_eq!(texts(&site.page("/post/"), ".postil :is(h2, b)"), ["Talk 1", "<Guest>"]);
    assert_eq!(texts(&site.page("/fr/billet/"), ".postil :is(h2, b)"), ["Discussion 1", "<Guest>"]);
    assert_eq!(texts(&site.page("/"), ".meta a"), ["One voice"]);
    assert_holds(&site.read("public/postil/strings.js"), &["\"Shut\"", "\"Précédent\""]);
}

#[test]
fn a_faulty_string_is_refused_at_its_line() {
    let cases = [
        ("anonymus = 'A'", "unknown string `anonymus`", "`anonymous`"),
        ("replying_to = 'to {nme}'", "unknown placeholder `nme`", "`name`"),
        ("reply = 'to {name}'", "nothing is filled in for `{name}`", "no placeholders"),
        ("reply = { other = 'A' }", "`reply` must be text", ""),
        ("comment_count = { one = 'A' }", "`other` is missing", "add it"),
        ("comment_count = { other = 'A', mny = 'B' }", "unknown plural form `mny`", "`many`"),
        ("weekdays = ['A']", "a list of 7 names", "Monday"),
    ];
    for table in ["strings", "sites.fr.strings"] {
        for (line, cause, hint) in cases {
            let site = Site::with(&[("postil.toml", &format!("[{table}]\n{line}"))]);
            assert_holds(&site.fails("check"), &["postil.toml:2", cause, hint]);
        }
    }
}

#[test]
fn a_language_without_a_table_gets_english_a_note_and_its_own_plurals() {
    let settings = "language = 'cy'\nstrings.comment_count = { two = 'dau', other = '{count}' }";
    let site = Site::post(settings, json!([{ "content": "A" }, { "content": "B" }]));
    let built = site.ok("build --strict");

    assert_holds(&(built.stdout + built.stderr.as_str()), &["no words for the language `cy`"]);
    assert_eq!(texts(&site.page("/"), ".skip, .meta a"), ["Skip to content", "dau"]);
}

#[test]
fn a_date_with_a_format_is_english_unless_it_asks_for_a_language() {
    let template = r#"{% component reply() %}{{ "reply" | t }}{% endcomponent -%}
        {% set day = "2020-02-01" -%}
        {{ day | date }}|{{ day | date(format="D j F") }}|{{ day | date(format="%B") }}|
        {{- day | date(format="D j F", language=true) }}|{{ day | date(language="ja") }}|
        {{- "" }}{{<reply />}}"#;
    let site = Site::post("language = 'pl'", json!([]));
    site.write("templates/page.html", template);
    site.ok("build");
    assert_eq!(
        site.read("public/post/index.html"),
        "1 lutego 2020|Sat 1 February|February|sob. 1 lutego|2020年2月1日|Odpowiedz"
    );

    site.write("templates/page.html", r#"{{ "repli" | t }}"#);
    assert_holds(&site.fails("build"), &["templates/page.html:1", "`repli`", "`reply`"]);
    site.write("templates/page.html", r#"{{ "replying_to" | t }}"#);
    assert_holds(&site.fails("build"), &["`replying_to` needs `name`"]);
}

#[test]
fn a_value_stays_text_beside_html_in_a_string() {
    let settings = "responses.all.thread = '*'\nstrings.on_page = '{date} <i> {page}'";
    let site = Site::post(settings, json!([{ "content": "A", "date": "2020-02-01" }]));
    site.write("content/post.md", "---\ntitle: '<i>{date}'\n---\nText.");
    site.ok("build");
    let links = texts(&site.page("/post/"), "#responses-all header a:has(time)");
    assert_eq!(links, ["February 1, 2020 <i> <i>{date}"]);
}

#[test]
fn injected_blocks_speak_the_language_of_their_page() {
    let page = |attribute: &str| {
        format!(
            "<html {attribute}><body><span data-postil-count data-noun=\"comment\"></span>\
             <div data-postil=\"comments\"></div></body></html>"
        )
    };
    let site = Site::with(&[
        ("postil.toml", "language = 'de'"),
        ("public/a/index.html", &page("lang=\"he-IL\"")),
        ("public/b/index.html", &page("")),
        ("comments/a.json", r#"[{ "content": "A" }]"#),
    ]);
    site.ok("inject public");

    assert_eq!(texts(&site.page("/a/"), "body > span, [dir=rtl] h2"), ["תגובה אחת", "תגובות 1"]);
    assert_eq!(texts(&site.page("/b/"), "body > span, h2"), ["0 Kommentare", "Kommentare"]);
    assert_holds(&site.read("public/postil/strings.js"), &["\"he-il\"", "\"Schließen\""]);
}
