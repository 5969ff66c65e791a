//! Pages and folders that belong to another generator.

use crate::support::*;

fn output(site: &Site) -> String {
    site.files("public").values().map(|bytes| String::from_utf8_lossy(bytes)).collect()
}

#[test]
fn what_postil_cannot_render_is_one_warning_that_points_to_inject() {
    let site = Site::with(&[
        ("content/a.md", "See\n{% post_url b %}."),
        ("content/b.md", "{{< figure src=\"b.png\" >}}"),
        ("content/c.md", "Title: The lid\nDate: 2020-01-02 10:00\n\nText."),
        ("content/d.rst", "The spout\n#########\n\n:date: 2020-01-02\n\nText."),
        ("content/e.md", "Write `{% if a %}`."),
    ]);
    let messages = site.ok("build").stderr;
    assert_eq!(messages.matches("warning: ").count(), 1);
    assert_holds(
        &messages,
        &[
            "4 pages written for another generator",
            "as text in content/a.md, content/b.md;",
            "content/c.md",
            "content/d.rst",
            "--> content/a.md:2:1",
            "`postil inject`",
        ],
    );
    assert_eq!(texts(&site.page("/c/"), "h1"), ["The lid"]);
}

#[test]
fn tags_can_be_declared_text_for_a_page_or_the_site() {
    Site::with(&[("content/a.md", "---\nliteral_tags: true\n---\n{% a %}")]).ok("check");
    Site::with(&[("content/a.md", "{% a %}"), ("postil.toml", "literal_tags = true")]).ok("check");
}

#[test]
fn drafts_stay_out_under_any_header() {
    let site = Site::with(&[
        ("content/a.md", "Title: A\nStatus: draft\n\nUnfinished"),
        ("content/b.md", "<!--\n.. title: B\n.. tags: draft\n-->\nUnfinished"),
        ("content/c.md", "Unfinished"),
        ("content/c.meta", ".. title: C\n.. status: private\n"),
        ("content/d.rst", ".. title: D\n.. status: draft\n\nUnfinished"),
        ("content/e.html", "<!--\n.. title: E\n.. status: draft\n-->\nUnfinished"),
        ("content/f.md", "---\npermalink: false\n---\nUnfinished"),
        ("content/g.md", "---\npermalink: false\n---\nUnfinished"),
        ("content/notes.txt", "Title: A plain file\n\nCopied"),
    ]);
    site.ok("build --strict");
    assert!(!output(&site).contains("Unfinished") && output(&site).contains("Copied"));
    assert!(!site.path("public/c.meta").exists());
}

#[test]
fn the_first_message_in_another_generators_folder_says_what_to_do_there() {
    let cases = [
        ("hugo.toml", "", "`hugo` and then `postil inject public`"),
        ("_config.yml", "", "`bundle exec jekyll build` and then `postil inject _site`"),
        ("mkdocs.yml", "", "`mkdocs build` and then `postil inject site`"),
        ("config.toml", "base_url = \"/\"", "`zola build` and then `postil inject public`"),
    ];
    for (file, text, advice) in cases {
        let site = Site::with(&[(file, text)]);
        std::fs::remove_file(site.path("postil.toml")).unwrap();
        assert_holds(site.fails("build").lines().next().unwrap(), &[advice]);
    }
}

#[test]
fn an_import_in_such_a_folder_looks_for_its_pages_among_the_sources() {
    let site = Site::with(&[
        ("_posts/2020-01-02-jam.md", "---\ntitle: Jam\n---\n"),
        ("sheet.csv", "page,message\n/2020/01/02/jam.html,a\n"),
    ]);
    assert_eq!(site.json("import sheet.csv --json")["unmatched"], serde_json::json!([]));
}
