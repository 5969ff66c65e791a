//! What goes into an index: searchables, fields, filters, transformers, languages and sections.

use serde_json::json;

use crate::support::*;

fn site(settings: &str) -> Site {
    Site::with(&[
        ("postil.toml", settings),
        (
            "content/blog/a.md",
            "---\ntitle: plum cake\ntags: [plum jam]\nplace: {city: Oslo, zip: '0150'}\n---\nBake it.",
        ),
        ("content/blog/draft.md", "---\ntitle: plum draft\ndraft: true\n---\n"),
        ("content/news/b.md", "---\ntitle: plum news\nhidden: true\n---\n"),
        ("comments/a/1.yml", "name: Reader\nmessage: plum comment"),
        ("forms/poll/1700000000.yaml", "title: plum vote"),
        ("data/users.toml", "[ed]\nname = 'Plum Editor'"),
        ("static/img/plum.png", ""),
    ])
}

fn found(site: &Site, arguments: &str) -> String {
    let mut ids: Vec<_> = each(&site.json(&format!("search --json {arguments}"))["results"], "id")
        .split(' ')
        .map(String::from)
        .collect();
    ids.sort();
    ids.join(" ")
}

#[test]
fn each_searchable_provides_its_items() {
    let cases = [
        ("'collection:blog'", "blog/a"),
        ("['collection:*']", "blog/a news/b"),
        ("['taxonomy:tags', 'users']", "tags:plum-jam user:ed"),
        ("'assets:img'", "asset:img/plum.png"),
        ("['comments:*', 'form:poll']", "blog/a#comment-1 form:poll/1700000000"),
        ("'all'", "asset:img/plum.png blog/a blog/a#comment-1 news/b tags:plum-jam user:ed"),
    ];
    for (searchables, ids) in cases {
        let site = site(&format!(
            "[search.indexes.x]\nsearchables = {searchables}\nfields = ['title', 'content']"
        ));
        assert_eq!(found(&site, "plum"), ids, "{searchables}");
    }
    assert_holds(
        &site("[search.indexes.x]\nsearchables = 'colection:blog'").fails("build"),
        &["postil.toml:2", "`collection`"],
    );
}

#[test]
fn settings_cascade_from_defaults_through_the_driver_to_the_index() {
    let site = site(
        "[search.defaults]\nsearchables = 'collection:blog'\nfields = ['content']\nsettings = { min_characters = 9 }\n\
         [search.drivers.local]\nsettings = { min_characters = 2, property_weights = { content = 2 } }\n\
         [search.indexes.one]\n[search.indexes.two]\nsettings = { min_characters = 5 }",
    );
    assert_eq!(site.json("search bake --json --index one")["results"][0]["search_score"], 40);
    assert_eq!(found(&site, "bake --index two"), "");
}

#[test]
fn a_filter_replaces_the_rule_that_keeps_drafts_out() {
    let index = "[search.indexes.x]\nsearchables = 'collection:*'\nfilter = ";
    let careful = site(&format!("{index}{{ 'status:is' = 'publish', 'hidden:isnt' = true }}"));
    careful.ok("check");
    assert_eq!(found(&careful, "plum"), "blog/a");
    let open = site(&format!("{index}true"));
    assert_holds(
        &open.ok("build").stderr,
        &["lets 1 draft into the index", "content/blog/draft.md"],
    );
    assert_eq!(found(&open, "plum"), "blog/a blog/draft news/b");
}

#[test]
fn transformers_change_a_field_or_make_several() {
    let site = site(
        "[search.indexes.x]\nfields = ['title', 'place']\ntransformers = { title = 'ucfirst', place = 'flatten' }",
    );
    assert_fields(
        &site.json("search oslo --json")["results"][0],
        json!({ "title": "Plum cake", "city": "Oslo", "zip": "0150" }),
    );
}

#[test]
fn a_localised_index_is_one_for_each_site() {
    let site = site(
        "[sites.en]\nurl = '/'\n[sites.fr]\nurl = '/fr/'\n[search.indexes.default]\nsearchables = ['collection:blog', 'users']\nsites = 'all'",
    );
    site.write("content/fr/blog/c.md", "---\ntitle: plum tarte\n---\n");
    assert_eq!(found(&site, "plum --index default_en"), "blog/a user:ed");
    assert_eq!(found(&site, "plum --site fr"), "fr/blog/c user:ed");
    site.ok("build --strict");
    assert_eq!(
        attributes(&site.page("/fr/search/"), ".postil-search", "data-index"),
        ["default_fr"]
    );
    assert!(site.path("public/search/default_fr/index.json").exists());
    assert_holds(&site.fails("search plum --site frr"), &["unknown site `frr`", "`fr`"]);
    assert_holds(
        &site.fails("search plum --index default_en --site fr"),
        &["does not hold the site `fr`"],
    );
}

#[test]
fn a_collection_searches_its_own_index_and_one_index_is_updated_alone() {
    let site = site(
        "[collections.news]\nsearch_index = 'news'\n[search.indexes.default]\n[search.indexes.news]\nsearchables = 'collection:news'",
    );
    assert_eq!(found(&site, "plum --collection news"), "news/b");
    assert_eq!(found(&site, "plum --collection blog"), "blog/a");
    site.ok("build --strict");
    assert_eq!(attributes(&site.page("/news/b/"), "form input[name=index]", "value"), ["news"]);
    let others = || (site.files("public/search/default"), site.files("public/news"));
    let before = others();
    site.write("content/news/c.md", "");
    assert_holds(&site.ok("index news").stderr, &["`news` has 2 records"]);
    assert!(others() == before);
    site.ok("build");
    site.ok("build --out fresh");
    assert!(site.files("public") == site.files("fresh"));
}

#[test]
fn search_can_be_switched_off() {
    let site = site("[search]\nenabled = false");
    site.ok("build --strict");
    assert!(!site.path("public/search").exists() && select(&site.page("/"), "form").is_empty());
}

const DOCS: &str = "[search.indexes.docs]\nsearchables = 'docs:manual'\nfields = ['title', 'search_title', 'search_url', \
    'search_content', 'origin_title', 'origin_url', 'is_root', 'additional_context', 'code_samples']\n";

fn manual(settings: &str) -> Site {
    let text = "---\ntitle: Pumps\nblueprint: guide\nextra: flange\n---\nLead words.\n\n## Priming\n\nPour water.\n\n\
        ```sh\nopen valve\nwait\n```\n\n<h3 data-indexer=\"ignore\">Aside</h3>\n\n## Wrapping Up\n\nFarewell.";
    Site::with(&[("postil.toml", &format!("{DOCS}{settings}")), ("content/manual/pumps.md", text)])
}

#[test]
fn a_section_has_the_eight_extra_fields() {
    let site = manual("");
    assert_fields(
        &site.json("search water --json")["results"][0],
        json!({
            "title": "Pumps", "search_title": "Priming", "search_url": "/manual/pumps/#priming",
            "search_content": "Pour water. Aside", "origin_title": "Pumps", "origin_url": "/manual/pumps/", "is_root": false,
            "additional_context": "", "code_samples": [{ "lang": "sh", "sample": "open valve\nwait" }],
        }),
    );
    let root = json!({ "search_title": "Pumps", "search_url": "/manual/pumps/", "is_root": true });
    assert_fields(&site.json("search lead --json")["results"][0], root);
    let pages = &site.json("search 'water farewell' --json --group-by-page")["pages"];
    assert_eq!((list(pages).len(), list(&pages[0]["results"]).len()), (1, 2));
}

#[test]
fn skipped_headings_are_dropped_and_do_not_count_towards_the_threshold() {
    let site = manual("header_threshold = 2\nskip_headers = ['wrapping up']");
    assert_eq!([found(&site, "priming"), found(&site, "farewell")], ["manual/pumps", ""]);
}

#[test]
fn the_most_specific_index_template_is_used() {
    let site = manual("");
    for name in ["_default", "manual/_default", "manual/guide"] {
        site.write(
            &format!("templates/documentation-search/{name}.html"),
            format!("<p>{{{{ page.extra }}}} {name}</p>"),
        );
        assert_eq!(
            site.json("search flange --json")["results"][0]["search_content"],
            format!("flange {name}")
        );
    }
}

#[test]
fn soundex_finds_what_sounds_alike_without_showing_the_codes() {
    assert_eq!(found(&manual(""), "wauter"), "");
    let site = manual("document_transformers = ['soundex']\nquery_transformers = ['soundex']");
    assert_fields(
        &site.json("search wauter --json")["results"][0],
        json!({ "search_title": "Priming" }),
    );
    assert!(
        !site.json("search wauter --json")["results"][0]["search_snippet"]
            .as_str()
            .unwrap()
            .contains("W360")
    );
}

#[test]
fn a_slip_in_a_field_or_a_collection_is_named() {
    let settings = "search.indexes.default.fields = ['titel', 'subtitle']\nresponses.x.collections = ['blgo', 'news']";
    let site = Site::with(&[("postil.toml", settings), ("content/blog/a.md", "")]);
    assert_holds(
        &site.fails("check"),
        &["did you mean `title`?", "did you mean `blog`?", "2 warnings"],
    );
}

#[test]
fn a_heading_is_found_with_the_usual_two_fields() {
    let settings =
        "[search.indexes.default]\nsearchables = 'docs:manual'\nfields = ['title', 'content']";
    let site = Site::with(&[
        ("postil.toml", settings),
        ("content/manual/a.md", "Intro.\n\n## Zebras\n\nStripes."),
    ]);
    assert_eq!(each(&site.json("search zebras --json")["results"], "url"), "/manual/a/#zebras");
}

#[test]
fn statamics_spellings_of_a_status_and_of_no_setting_work() {
    for filter in ["'where(status, =, published)'", "{ 'status:is' = 'published' }", "false"] {
        let settings = format!(
            "searchables = ['collection:blog']\nfilter = {filter}\nsettings.property_weights = []"
        );
        assert_eq!(
            found(&site(&format!("[search.indexes.default]\n{settings}")), "plum"),
            "blog/a"
        );
    }
}

#[test]
fn a_collection_is_searched_alone_in_an_index_that_holds_others() {
    let site = site("collections.news.search_index = 'both'\n[search.indexes.both]");
    assert_eq!(found(&site, "plum --collection news"), "news/b");
}

#[test]
fn an_index_that_names_no_fields_says_once_that_it_searches_titles() {
    let languages = "[sites.en]\nurl = '/'\n[sites.fr]\nurl = '/fr/'\n";
    let site = site(&format!(
        "{languages}[search.indexes.bare]\nsites = 'all'\n[search.indexes.named]\nfields = 'title'"
    ));
    let said = site.ok("build --strict").stderr;
    assert_holds(&said, &["note: the index `bare` names no `fields`"]);
    assert_eq!(said.matches("titles alone").count(), 1);
}

#[test]
fn scripts_written_for_statamic_filter_and_make_fields() {
    let site = site(
        "[search.indexes.x]\nsearchables = 'collection:*'\nfilter = 'live'\n\
         fields = ['byline', 'place']\ntransformers = { byline = 'credit', place = 'city' }",
    );
    site.write(
        "hooks/search.rhai",
        r#"search_filter("live", |item| item.status == "published");
           transformer("credit", |value, item| "By the desk of " + item.collection);
           transformer("city", |place, item| place.city);"#,
    );
    assert_eq!(found(&site, "desk"), "blog/a news/b");
    assert_eq!(found(&site, "oslo"), "blog/a");
}
