//! Pages, settings, the theme, and what is said about faults in them.

use crate::support::*;

#[test]
fn a_new_site_builds_without_a_warning_from_any_of_its_folders() {
    let site = Site::with(&[]);
    site.ok("init fresh");
    let built =
        outcome(site.command("build --strict").current_dir(site.path("fresh/content/blog")));
    assert_holds(&built.stderr, &["Built 2 pages: 2 comments shown, 0 hidden", "0 warnings"]);
    assert!(site.path("fresh/public/blog/hello/index.html").exists());
    assert_holds(&site.fails("init fresh"), &["already"]);
}

#[test]
fn usage_faults_exit_with_two_and_completions_name_the_commands() {
    let site = Site::with(&[]);
    assert_eq!(
        ["biuld", "build --now never", "query --page 0"].map(|line| site.run(line).code),
        [Some(2); 3]
    );
    assert_holds(&site.ok("completions bash").stdout, &["inject", "--base-url"]);
}

#[test]
fn a_pages_path_gives_its_address() {
    let site = Site::with(&[
        ("content/blog/2020-01-02-hello.md", ""),
        ("content/blog/_index.md", "About the blog."),
        ("content/blog/trip/index.md", "![Map](map.png) [Hello](../2020-01-02-hello.md#top)"),
        ("content/blog/trip/map.png", "image"),
        ("content/dance.md", "+++\nslug = 'waltz'\n+++\n"),
        ("content/flat.md", "---\nurl: /old/flat.html\n---\n"),
        ("content/draft.md", "---\nstatus: private\n---\n"),
        ("content/ignored.md", ""),
        (".gitignore", "ignored.md"),
    ]);
    site.ok("build --strict");
    let pages: Vec<_> =
        site.files("public").into_keys().filter(|name| name.ends_with("html")).collect();
    let expected = "404.html blog/hello/index.html blog/index.html blog/trip/index.html index.html old/flat.html \
        search/index.html waltz/index.html";
    assert_eq!(pages.join(" "), expected);
    assert_eq!(
        attributes(&site.page("/blog/hello/"), "time", "datetime"),
        ["2020-01-02T00:00:00Z"]
    );
    assert_eq!(attributes(&site.page("/blog/trip/"), "img", "src"), ["/blog/trip/map.png"]);
    assert_eq!(attributes(&site.page("/blog/trip/"), "article a", "href"), ["/blog/hello/#top"]);
    site.write("postil.toml", "permalink = '/:year/:month/:slug/'");
    site.ok("build --drafts");
    assert!(
        site.path("public/2020/01/hello/index.html").exists()
            && site.path("public/draft/index.html").exists()
    );
}

#[test]
fn markdown_has_tables_footnotes_anchors_and_highlighting_and_is_no_template() {
    let text = "## Same\n\n## Same\n\nA note[^1] {{ 1 + 1 }}\n\n[^1]: Below.\n\n| a |\n|--:|\n| b |\n\n```rust\nfn main() {}\n```\n";
    let site = Site::with(&[("content/post.md", text)]);
    site.ok("build --strict");
    let page = site.page("/post/");
    assert_eq!(attributes(&page, "h2", "id"), ["same", "same-1"]);
    assert_eq!(
        texts(&page, "td[align=right], .footnote-definition p, .hl-keyword"),
        ["Below.", "b", "fn"]
    );
    assert_holds(&texts(&page, "article")[0], &["{{ 1 + 1 }}"]);
}

#[test]
fn lists_are_paginated_and_feeds_are_well_formed() {
    let site = Site::with(&[("postil.toml", "base_url = 'https://x.example'\npaginate = 2")]);
    for day in 1..=3 {
        site.write(
            &format!("content/blog/2020-01-0{day}-p{day}.md"),
            "---\ntitle: A & <B>\ntags: [C++]\n---\nText",
        );
    }
    site.write(
        "comments/p1/1.yml",
        "name: \"<\\x01>\"\ndate: 2020-02-01\nmessage: \"]]> & \\x02\"",
    );
    site.ok("build --strict");
    for list in ["/blog/page/2/", "/tags/c-plus-plus/page/2/"] {
        assert_eq!(attributes(&site.page(list), ".pages h2 a", "href"), ["/blog/p1/"]);
    }
    for feed in ["atom.xml", "comments.xml", "sitemap.xml"] {
        let text = site.read(&format!("public/{feed}"));
        let mut reader = quick_xml::Reader::from_str(&text);
        while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
        assert!(
            text.contains("https://x.example/blog/p1/") && !text.contains(['\u{1}', '\u{2}']),
            "{text}"
        );
    }
}

#[test]
fn any_single_template_can_be_overridden() {
    let settings = "base_url = 'https://example.com/'\ncomments.form.netlify = true\n\
        [search.indexes.default]\nsearchables = ['docs:*']\nfields = ['search_content']";
    let post =
        "---\ntags: [a]\naliases: [/old/]\nmastodon: https://social.example/@a/1\n---\nText.";
    let site = Site::with(&[
        ("postil.toml", settings),
        ("content/blog/post.md", post),
        ("comments/post/1.md", "---\nname: Example\n---\nHello"),
        ("built/index.html", "<p>Text.</p><div data-postil='search'></div>"),
    ]);
    for name in files_in(&in_checkout("themes/default/templates")).keys() {
        let template = format!("templates/{name}");
        let block = if name == "base.html" { "{% block content %}{% endblock %}" } else { "" };
        site.write(&template, format!("overridden{block}"));
        site.ok(if name == "inject.html" { "inject built --out public" } else { "build" });

        let is_used = |bytes: &Vec<u8>| String::from_utf8_lossy(bytes).contains("overridden");
        assert!(site.files("public").values().any(is_used), "{name}");
        std::fs::remove_file(site.path(&template)).unwrap();
        std::fs::remove_dir_all(site.path("public")).unwrap();
    }
}

#[test]
fn the_built_in_pages_extend_a_sites_own_base() {
    let site = Site::copy_of(&in_checkout("site"));
    site.write("templates/base.html", "<h1>Mine</h1>{% block content %}{% endblock %}");
    site.ok("build --strict");
    assert_eq!(texts(&site.page("/about/"), "h1"), ["Mine", "About"]);
}

#[test]
fn a_site_with_its_own_base_and_blocks_still_has_the_pages_that_postil_adds() {
    let site = Site::with(&[
        ("content/blog/post.md", "Text."),
        ("templates/base.html", "<title>Mine</title>{% block main %}{% endblock %}"),
        (
            "templates/page.html",
            "{% extends \"base.html\" %}{% block main %}{{ page.content }}{% endblock %}",
        ),
    ]);
    site.ok("build --strict");
    assert_eq!(site.read("public/blog/post/index.html"), "<title>Mine</title><p>Text.</p>\n");
    assert_eq!(attributes(&site.page("/blog/"), ".pages a", "href"), ["/blog/post/"]);
}

#[test]
fn a_sites_files_override_its_themes() {
    let site = Site::with(&[
        ("postil.toml", "theme = 'plain'"),
        ("content/post.md", "---\nmood: calm\n---\n"),
        ("data/menu/main.yml", "first: Home"),
        (
            "themes/plain/templates/page.html",
            "{{ page.mood }} {{ data.menu.main.first }} {% include \"part.html\" %}",
        ),
        ("themes/plain/templates/part.html", "theirs"),
        ("templates/part.html", "mine"),
        ("themes/plain/static/a.css", "theirs"),
        ("static/a.css", "mine"),
    ]);
    site.ok("build --strict");
    assert_eq!(
        [site.read("public/post/index.html"), site.read("public/a.css")],
        ["calm Home mine", "mine"]
    );
}

#[test]
fn a_fault_names_file_line_text_and_remedy_and_leaves_the_output() {
    let faults: [(&str, &str, &[&str]); 9] = [
        (
            "postil.toml",
            "\ntitel = 'x'",
            &["postil.toml:2:1", "titel = 'x'", "did you mean `title`?"],
        ),
        ("postil.toml", "title = ", &["postil.toml:1", "invalid TOML"]),
        ("postil.toml", "timezone = 'Europe/Berlim'", &["postil.toml:1", "`Europe/Berlin`"]),
        ("postil.toml", "[responses.a]\npaginat = 3", &["postil.toml:2", "`paginate`"]),
        ("content/post.md", "---\ntitle: x\ndate: soon\n---\n", &["content/post.md:3", "`soon`"]),
        ("content/post.md", "---\ntitle: x\n", &["content/post.md:1", "never closed"]),
        (
            "content/other.md",
            "---\nurl: /post/\n---\n",
            &["content/other.md", "content/post.md", "same URL"],
        ),
        ("templates/page.html", "\n{{ page.titel }}", &["templates/page.html:2", "titel"]),
        ("data/x.json", "{\n\"a\": }", &["data/x.json:2"]),
    ];
    for (file, text, parts) in faults {
        let site = Site::with(&[("content/post.md", "Text.")]);
        site.ok("build");
        let before = site.files("public");
        site.write("content/new.md", "");
        site.write(file, text);
        assert_holds(&site.fails("build"), parts);
        assert_holds(&site.fails("check"), parts);
        assert!(site.files("public") == before, "{file}");
    }
}

#[test]
fn a_draft_stays_one_in_each_of_hugos_spellings() {
    let site = Site::with(&[
        ("content/capital.md", "---\nDraft: true\n---\n"),
        ("content/json.md", "{\n\"draft\": true\n}\nText."),
        ("content/shown.md", "{ \"title\": \"From JSON\" }\nText."),
    ]);
    assert_holds(&site.ok("build").stderr, &["Built 1 page"]);
    assert_eq!(texts(&site.page("/shown/"), "article h1, article > p"), ["From JSON", "Text."]);
}

#[test]
fn a_page_below_another_file_is_an_error_that_names_both() {
    let site =
        Site::with(&[("content/a.md", ""), ("content/b.md", "---\nurl: /a/index.html/x/\n---\n")]);
    assert_holds(
        &site.fails("check"),
        &["content/b.md needs the folder /a/index.html/, but content/a.md"],
    );
}

#[test]
fn a_date_in_a_name_needs_no_leading_zeros() {
    let site =
        Site::with(&[("content/blog/2017-3-6-hello.md", ""), ("content/2020-21-1-season.md", "")]);
    site.ok("build --strict");
    assert!(site.path("public/2020-21-1-season").exists());
    assert_eq!(
        attributes(&site.page("/blog/hello/"), "time", "datetime"),
        ["2017-03-06T00:00:00Z"]
    );
}

#[test]
fn a_page_in_another_markup_is_a_warning_and_is_not_copied() {
    let site = Site::with(&[
        ("content/draft.html", "---\npublished: false\n---\n"),
        ("content/demo.html", "<p>"),
    ]);
    assert_holds(&site.ok("build --drafts").stderr, &["other markup", "content/draft.html"]);
    assert_eq!(
        ["draft", "demo"].map(|name| site.path(&format!("public/{name}.html")).exists()),
        [false, true]
    );
}

/// After a change that is meant, `INSTA_UPDATE=always cargo test example_site` renews them.
#[test]
fn the_example_sites_pages_are_as_they_were() {
    let site = Site::copy_of(&in_checkout("site"));
    site.ok("build --strict");
    let files = [
        ("home", "index.html"),
        ("post_with_replies", "notes/sourdough/index.html"),
        ("post_with_two_blocks", "reviews/kettle/index.html"),
        ("list", "notes/index.html"),
        ("feed", "atom.xml"),
        ("sitemap", "sitemap.xml"),
    ];
    for (name, file) in files {
        insta::assert_snapshot!(name, site.read(&format!("public/{file}")), file);
    }
}
