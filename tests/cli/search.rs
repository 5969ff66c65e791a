//! The two rankings of the local driver.

use serde_json::{Value, json};

use crate::support::*;

/// A page for each text, named `p1`, `p2` and so on.
fn pages(settings: &str, texts: &[&str]) -> Site {
    let site = Site::with(&[("postil.toml", settings)]);
    for (number, text) in (1..).zip(texts) {
        site.write(&format!("content/p{number}.md"), text);
    }
    site
}

fn comb(settings: &str, texts: &[&str]) -> Site {
    pages(
        &format!("[search.indexes.default]\nfields = ['content']\nsettings = {{ {settings} }}"),
        texts,
    )
}

fn answer(site: &Site, query: &str) -> Value {
    site.json(["search", "--json", "--", query])
}

fn found(site: &Site, query: &str) -> String {
    each(&answer(site, query)["results"], "id")
}

#[test]
fn comb_scores_are_those_of_statamic() {
    let vectors = read_json(&in_checkout("tests/vectors/comb.json"));
    let site = Site::with(&[]);
    for record in list(&vectors["records"]) {
        site.write(
            &format!("content/{}.md", record["id"].as_str().unwrap()),
            format!("---\n{record}\n---\n"),
        );
    }
    assert!(!list(&vectors["cases"]).is_empty());
    for case in list(&vectors["cases"]) {
        let mut settings = case["settings"].as_object().unwrap().clone();
        settings.retain(|_, value| !value.is_null());
        let index = json!({ "searchables": ["collection:*"], "fields": vectors["fields"], "settings": settings });
        site.write(
            "postil.toml",
            toml::to_string(&json!({ "search": { "indexes": { "default": index } } })).unwrap(),
        );
        let answer = answer(&site, case["query"].as_str().unwrap());
        let score = |result: &Value| {
            (result["id"].as_str().unwrap().to_owned(), result["search_score"].clone())
        };
        assert_eq!(
            list(&answer["results"]).iter().map(score).collect::<Value>(),
            case["scores"],
            "{}",
            case["name"]
        );
    }
}

#[test]
fn comb_stems_and_alternates_on_request() {
    let texts = ["they jump", "colour", "salt & oil", "it’s"];
    let (plain, wide) =
        (comb("", &texts), comb("use_stemming = true, use_alternates = true", &texts));
    for (query, id) in [("jumping", "p1"), ("color", "p2"), ("and", "p3"), ("it's", "p4")] {
        assert_eq!([found(&plain, query), found(&wide, query)], ["", id], "{query}");
    }
}

#[test]
fn settings_shape_the_answer() {
    let texts = ["some jam", "jam", "jam jar"];
    assert_eq!(found(&comb("sort_by_score = false", &texts), "jam"), "p1 p2 p3");
    let limited = answer(&comb("limit = 2, enable_too_many_results = true", &texts), "jam");
    assert_fields(&limited, json!({ "total_results": 2, "too_many_results": true }));
    let grouped = answer(&comb("group_by_category = true", &texts), "jam");
    assert_eq!(each(&grouped["categories"][0]["results"], "id"), "p2 p3 p1");
    let short = answer(&comb("min_characters = 4", &texts), "jam");
    assert_eq!(short["total_results"], 0);
    assert_holds(short["message"].as_str().unwrap(), &["at least 4 characters"]);
}

#[test]
fn bm25_has_stems_prefixes_typos_phrases_and_signs() {
    let site = pages(
        "",
        &["The fox jumped over a dog.", "A dog jumps over the fox.", "Telescopes need mirrors."],
    );
    let sorted = |query| {
        let mut ids: Vec<_> = found(&site, query).split_whitespace().map(String::from).collect();
        ids.sort();
        ids.join(" ")
    };
    let cases = [
        ("jumping", "p1 p2"),
        ("teles", "p3"),
        ("teles fox", "p1 p2"),
        ("mirorrs", "p3"),
        ("\"fox jumped\"", "p1"),
        ("+mirror fox", "p3"),
        ("dog telescope -fox", "p3"),
    ];
    for (query, ids) in cases {
        assert_eq!(sorted(query), ids, "{query}");
    }
    assert_eq!(
        answer(&site, "mirorrs")["corrections"],
        json!([{ "from": "mirorrs", "to": "mirrors" }])
    );
}

#[test]
fn a_title_outweighs_the_text_unless_weights_say_otherwise() {
    let texts = ["---\ntitle: Other\n---\nKettle", "---\ntitle: Kettle\n---\nOther"];
    assert_eq!(found(&pages("", &texts), "kettle"), "p2 p1");
    assert_eq!(
        found(&pages("search.defaults.settings.property_weights.content = 9", &texts), "kettle"),
        "p1 p2"
    );
}

#[test]
fn chinese_and_japanese_are_found_without_spaces() {
    for site in
        [pages, comb].map(|make| make("", &["这是一段简单的测试文本", "東京のカフェに行きました"]))
    {
        assert_eq!(
            ["段简", "是一段", "カフェ", "京"].map(|query| found(&site, query)),
            ["p1", "p1", "p2", "p2"]
        );
    }
}

#[test]
fn accents_and_case_are_folded_and_do_not_split_words() {
    let site = pages("", &["père", "pomme", "Öffentlicher"]);
    assert_eq!(
        ["père", "PERE", "öffentlicher"].map(|query| found(&site, query)),
        ["p1", "p1", "p3"]
    );
}

#[test]
fn a_snippet_marks_the_words_that_matched() {
    for site in [pages, comb].map(|make| make("", &["red &lt;apple&gt;"])) {
        assert_eq!(
            answer(&site, "red pear")["results"][0]["search_snippet"],
            "<mark>red</mark> &lt;apple&gt;"
        );
    }
}

#[test]
fn each_page_is_stemmed_for_its_language_if_there_is_a_stemmer() {
    let site = pages(
        "language = 'sw'",
        &["Vitabu vizuri", "---\nlang: fr\n---\nIls chantaient. Nous chantons."],
    );
    site.ok("build --strict");
    assert_eq!(["vitabu", "chanter"].map(|query| found(&site, query)), ["p1", "p2"]);
}

#[test]
fn a_comment_hit_leads_to_its_numbered_page() {
    let settings = "base_url = 'https://x.example/blog/'\n[responses.comments]\npaginate = 1";
    let site = Site::post(
        settings,
        json!([{ "id": 1, "content": "first" }, { "id": 2, "content": "second" }]),
    );
    assert_eq!(answer(&site, "second")["results"][0]["url"], "/blog/post/page/2/#comment-2");
    assert_holds(&site.ok("search second").stdout, &["SCORE", "/blog/post/page/2/#comment-2"]);
}

#[test]
fn a_template_searches_at_build_time() {
    let site = pages("", &["Plums", "Pears"]);
    let template = "{% set found = search(query=\"pear\", limit=1) %}{{ found.total_results }} {{ found.results[0].search_snippet }}";
    site.write("templates/page.html", template);
    site.ok("build --strict");
    assert_eq!(site.read("public/p1/index.html"), "1 <mark>Pears</mark>");
}

#[test]
fn one_letter_of_a_comb_query_marks_no_word_that_merely_holds_it() {
    let site = Site::with(&[
        ("postil.toml", "search.indexes.default.fields = 'content'"),
        ("content/a.md", "The e-mail came"),
    ]);
    let snippet = &site.json("search e-mail --json")["results"][0]["search_snippet"];
    assert_eq!(snippet, "The <mark>e</mark>-<mark>mail</mark> came");
}

#[test]
fn arabic_is_found_without_its_vowel_marks() {
    assert_eq!(found(&pages("", &["مَكْتَبَة", "other"]), "مكتبة"), "p1");
}

#[test]
fn a_name_is_found_as_typed_and_by_its_parts() {
    let filler = "It is read once, when the program starts, and holds until it ends. ".repeat(3);
    let names = format!("Set `brew_time`, call `pot.lid.open()` or `sendRawParcel`. {filler}");
    let options = format!("Pass `--keep-warm` or `-Wsteam` to `brew`. {filler}");
    let apart =
        "Time to brew, brew in time. Open the pot, open the lid. Warm pots, warm cups keep.";
    let site = pages("", &[&names, &options, apart, "In C or C", "In C++", "In C#"]);
    let cases = [
        ("brew_time", "p1"),
        ("brew_ti", "p1"),
        ("brew_tmie", "p1"),
        ("pot.lid.open", "p1"),
        ("lid.open", "p1"),
        ("parcel", "p1"),
        ("RawParcel", "p1"),
        ("--keep-warm", "p2"),
        ("keep warm", "p2"),
        ("-Wsteam", "p2"),
        ("brew -Wsteam", "p2"),
        ("C", "p4"),
        ("C++", "p5"),
        ("C#", "p6"),
    ];
    for (query, best) in cases {
        assert_eq!(answer(&site, query)["results"][0]["id"], best, "{query}");
    }
    assert_eq!(found(&site, "pass -\"Wsteam\""), "");
}

#[test]
fn a_heading_that_is_the_query_wins_and_a_section_is_found_by_its_page() {
    let site = pages(
        "",
        &[
            "---\ntitle: tea-brew(1) Manual\n---\nSteeps leaves.\n\n## Cleaning\n\nRinse.",
            "---\ntitle: Kettle\n---\ntea brew, tea brew, tea brew\n\n## Cleaning\n\nRinse.",
            "## Statements\n\nA statement.\n\n## 8.5. The with statement\n\nIt opens and closes.",
        ],
    );
    let cases = [
        ("tea brew", "p1"),
        ("tea bre", "p1"),
        ("kettle rinse", "p2#cleaning"),
        ("manual rinse", "p1#cleaning"),
    ];
    for (query, best) in cases {
        assert_eq!(answer(&site, query)["results"][0]["id"], best, "{query}");
    }
    assert_eq!(answer(&site, "with statement")["results"][0]["title"], "8.5. The with statement");
    assert_eq!(found(&site, "kettle"), "p2", "the title alone lists no section");
}

#[test]
fn an_index_keeps_to_its_number_of_files() {
    let text = |id: usize| String::from_iter((0..150).map(|at| format!("w{}x ", id * 150 + at)));
    let comments: Value = (0..200).map(|id| json!({ "id": id, "content": text(id) })).collect();
    for ranking in ["bm25", "comb"] {
        let files = |most: usize| {
            let settings = format!("{{ ranking = '{ranking}', max_files = {most} }}");
            let site =
                Site::post(&format!("search.defaults.settings = {settings}"), comments.clone());
            site.ok("build");
            site.files("public/search/default").len()
        };
        assert!(files(100) <= 100 && files(5000) > 100, "{ranking}");
    }
}
