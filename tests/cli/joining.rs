//! `init` in another generator's site, and the places that `inject` then finds by itself.

use crate::support::*;

const AUTO: &str = "[inject]\ncomments_after = 'auto'\nsearch_in = 'auto'\n";
const TEXT: &str = "<h1>Title</h1><p>Kettles whistle when the water in them boils.</p>";
const TEASERS: &str =
    "<h2><a href=/a/>One</a></h2><p>Kettles</p><h2><a href=/b/>Two</a></h2><p>whistle.</p>";
const REMOTE: &str = "[remote \"origin\"]\n\turl = git@github.com:Example/blog.git\n";
const COMMENT: &str = "---\nname: Ann\ndate: 2024-01-03\n---\nFirst";

fn page(main: &str) -> String {
    format!(
        "<!doctype html><html lang=en><title>Title</title><body><header><nav><a href=/>Home</a>\
         <a href=/about/>About</a></nav></header><main>{main}</main></body></html>"
    )
}

fn without_settings(files: &[(&str, &str)]) -> Site {
    let site = Site::with(files);
    std::fs::remove_file(site.path("postil.toml")).unwrap();
    site
}

/// The built files that hold a text.
fn files_with(site: &Site, text: &str) -> Vec<String> {
    let mut files = site.files("public");
    files.retain(|name, bytes| {
        name.ends_with(".html") && String::from_utf8_lossy(bytes).contains(text)
    });
    files.into_keys().collect()
}

#[test]
fn each_generator_gives_its_own_settings_and_keeps_its_files() {
    let cases = [
        (
            "config/_default/hugo.yaml",
            "baseURL: https://a.example/b\nlanguageCode: de-DE\npublishDir: out\ncontentDir: in",
        ),
        (
            "_config.yml",
            "url: https://a.example\nbaseurl: /b\nlang: de_DE\nsource: in\ndestination: out",
        ),
        (
            "config.toml",
            "base_url = 'https://a.example/b'\ndefault_language = 'de-DE'\noutput_dir = 'out'",
        ),
        (
            "astro.config.mjs",
            "export default { site: 'https://a.example', base: '/b', outDir: './out',\n\
             i18n: { defaultLocale: 'de-DE' } }",
        ),
        (
            "pelicanconf.py",
            "SITEURL = 'https://a.example/b'\nDEFAULT_LANG = 'de-DE'\nOUTPUT_PATH = 'out/'",
        ),
        (
            "mkdocs.yml",
            "site_url: https://a.example/b/\nsite_dir: out\ntheme:\n  language: de-DE\n\
             x: !!python/name:a.b",
        ),
        (
            "book.toml",
            "book.language = 'de-DE'\nbuild.build-dir = 'out'\n\
             output.html.site-url = 'https://a.example/b/'",
        ),
        (".eleventy.js", "module.exports = () => ({ dir: { input: 'in', output: 'out' } })"),
    ];
    let metadata = r#"{ "url": "https://a.example/b/", "language": "de-DE" }"#;
    for (file, settings) in cases {
        let site = without_settings(&[(file, settings), ("in/_data/metadata.json", metadata)]);
        let before = site.files("");
        assert_holds(&site.ok("init").stderr, &["postil inject out"]);
        let written = site.read("postil.toml");
        assert_holds(&written, &["\"https://a.example/b/\"", "language = \"de-DE\""]);

        let mut after = site.files("");
        after.remove("postil.toml");
        assert_eq!(after, before, "{file}");
        site.write("out/index.html", "<p>No post, and no header");
        site.ok("inject out --strict");
    }
}

#[test]
fn a_jekyll_site_with_staticman_publishes_nothing_of_postil() {
    let widget = "<section id=static-comments><p>Old list</p></section>\
                  <form><input name='options[slug]'></form>";
    let site = without_settings(&[
        (".git/config", REMOTE),
        ("_config.yml", "title: Bread\ncomments:\n  disqus:\n    shortname:\n"),
        ("staticman.yml", "comments:\n  path: _data/comments/{options.slug}"),
        ("_data/comments/hello/1.yml", "name: Ann\ndate: 2024-01-03\nmessage: First"),
        ("_posts/2024-01-02-hello.md", "---\ntitle: Title\n---\nText"),
        ("_site/2024/01/02/other-name.html", &page(&format!("{TEXT}{widget}"))),
    ]);
    insta::assert_snapshot!(site.ok("init").stderr.replace('\\', "/"), @r"
    Wrote ./postil.toml

    Jekyll builds this site. None of its files was changed.
      Language    en (guessed: nothing names one)
      Address     https://example.github.io/blog/ (guessed from git's remote)
      Output      _site/
      Pages       _posts/ and the other usual folders
      Comments    _data/comments/; new ones go to _data/comments/
      Old widget  Staticman (in staticman.yml), which postil replaces
    note: comments/ would be published, hidden comments too; _data/comments/ is left alone
    note: Jekyll copies postil.toml into its output, and `postil inject` removes that copy

    Next, build the site, add comments and search, and look:
      jekyll build
      postil inject _site
      postil serve --over _site
    ");
    site.ok("init --inbox");
    assert!(site.path("_inbox/worker.js").exists());

    site.write("_site/postil.toml", site.read("postil.toml"));
    site.ok("inject _site --strict");
    assert!(!site.path("_site/postil.toml").exists());
    let built = site.read("_site/2024/01/02/other-name.html");
    assert!(built.contains("First") && !built.contains("Old list") && !built.contains("options["));
}

#[test]
fn new_comments_go_where_the_generator_leaves_them_alone() {
    let cases = [
        ("_config.yml", "_posts/a.md", "_data/comments/a"),
        (".eleventy.js", "posts/a.md", "_data/comments/a"),
        ("hugo.toml", "data/comments/a/1.yml", "comments/a"),
    ];
    for (settings, other, expected) in cases {
        let site = without_settings(&[
            (settings, ""),
            (other, "name: Ann\nmessage: First"),
            ("built/a/index.html", &page(TEXT)),
        ]);
        site.ok("init");
        site.ok("comment add --over built --thread a --name Bo --content Second");
        assert_eq!(site.files(expected).len(), 1, "{settings}");
        site.ok("inject built");
        assert_holds(&site.read("built/a/index.html"), &["Second"]);
    }
}

#[test]
fn comments_that_the_generator_published_are_a_warning() {
    let site =
        without_settings(&[("comments/a/1.md", COMMENT), ("public/a/index.html", &page(TEXT))]);
    site.write("postil.toml", AUTO);
    site.write("public/comments/a/1/index.html", "<p>First");
    assert_holds(
        &site.fails("inject public --strict"),
        &["the generator publishes 1 file of comments"],
    );
}

#[test]
fn the_generators_templates_and_data_are_not_postils() {
    let site = without_settings(&[
        ("config.toml", "base_url = 'https://a.example'"),
        ("templates/block.html", "{% macro old() %}{% endmacro old %}"),
        ("data/broken.json", "{"),
        ("_postil/templates/comment.html", "A template of the site's"),
        ("comments/a/1.md", COMMENT),
        ("public/a/index.html", &page(TEXT)),
    ]);
    site.ok("init");
    site.ok("inject public --strict");
    assert_holds(&site.read("public/a/index.html"), &["A template of the site's"]);
}

#[test]
fn a_site_in_a_folder_gets_its_workflows_at_the_top() {
    let site = without_settings(&[(".git/config", REMOTE), ("web/mkdocs.yml", "site_name: A")]);
    assert_holds(&site.fails("init --github").replace('\\', "/"), &["postil init ./web"]);
    site.ok("init web --github");
    assert_holds(
        &site.read(".github/workflows/postil-deploy.yml"),
        &["working-directory: \"web\"", "postil inject site ", "path: \"web/site\""],
    );
    assert_holds(
        &site.read("web/postil.toml"),
        &["\"https://example.github.io/blog/\"", "\ngithub = \"Example/blog\""],
    );
}

#[test]
fn only_posts_and_pages_that_have_comments_get_them() {
    let site = Site::with(&[
        ("postil.toml", AUTO),
        ("content/posts/_index.md", "---\ntitle: Posts\ndate: 2024-01-01\n---\nAll posts."),
        ("content/posts/a.md", "---\ndate: 2024-01-02\n---\nText"),
        ("content/b.md", "---\ndate: 2024-01-02\n---\nText"),
        ("content/posts/c.md", "---\ndate: 2024-01-02\ncomments: false\n---\nText"),
        ("content/about.md", "Text"),
        ("content/guests.md", "Text"),
        ("comments/guests/1.md", COMMENT),
    ]);
    for folder in
        ["posts/a/", "b/", "posts/c/", "about/", "guests/", "tags/a/", "page/2/", "posts/"]
    {
        site.write(&format!("public/{folder}index.html"), page(TEXT));
    }
    for file in ["index.html", "2024/index.html"] {
        site.write(&format!("public/{file}"), page(TEASERS));
    }
    site.write("public/404.html", page(TEXT));

    let found = site.json("search kettles --over public --json");
    assert_eq!(found["total_results"], 5, "no list is indexed: {found}");
    site.ok("inject public --strict");
    let expected = ["b/index.html", "guests/index.html", "posts/a/index.html"];
    assert_eq!(files_with(&site, "data-postil=\"comments\""), expected);
    assert_eq!(files_with(&site, "About</a><div data-postil-search").len(), 11);

    let first = site.files("public");
    site.ok("inject public --strict");
    assert!(first == site.files("public"), "a second run changes nothing");
}

#[test]
fn the_heading_and_the_script_of_a_replaced_widget_go_with_it() {
    let main = format!(
        "{TEXT}<div class=comments><h4>Talk</h4><div id=disqus_thread></div></div><p>Between</p>\
         <script>load('https://a.disqus.com/embed.js')</script><script>other()</script>"
    );
    let site = without_settings(&[("hugo.toml", ""), ("public/a/index.html", &page(&main))]);
    assert_holds(&site.ok("init").stderr, &["Disqus (in public/a/index.html)"]);
    site.ok("inject public --strict");
    let built = site.read("public/a/index.html");
    assert!(
        !built.contains("disqus") && !built.contains("Talk") && built.contains("other()"),
        "{built}"
    );
}
