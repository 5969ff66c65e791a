//! What earlier releases stored still opens. `tests/e2e` does the same for the search index.

use serde_json::json;

use crate::support::*;

fn frozen_site() -> Site {
    Site::copy_of(&in_checkout("tests/frozen/v1/site"))
}

#[test]
fn settings_keep_their_meaning() {
    let site = frozen_site();
    site.ok("build --strict");
    let first = site.page("/n/jam/");
    assert_eq!(
        attributes(&first, "#responses-comments li[id]", "id"),
        ["comment-1", "comment-1725436800000"]
    );
    assert_eq!(attributes(&first, "link[rel=next]", "href"), ["/blog/n/jam/c/2/"]);
    assert_eq!(attributes(&first, ".masthead input", "name"), ["s", "index"]);
}

#[test]
fn comment_files_open_whole() {
    let (found, expected) =
        (frozen_site().json("export"), read_json(&in_checkout("tests/frozen/v1/export.json")));
    assert_eq!(list(&found).len(), list(&expected).len());
    for (found, expected) in list(&found).iter().zip(list(&expected)) {
        assert_fields(found, expected.clone());
    }
}

#[test]
fn an_earlier_import_is_known_again_with_what_was_removed_from_it() {
    let export = in_checkout("tests/frozen/v1/wordpress.xml");
    let report = frozen_site().json(["import", "--json", export.to_str().unwrap()]);
    assert_fields(&report, json!({ "written": 0, "present": 2 }));
}

#[test]
fn the_files_of_an_earlier_manifest_are_removed() {
    let site = Site::with(&[
        ("content/a.md", ""),
        ("public/n/jam/index.html", ""),
        ("public/mine.html", ""),
    ]);
    site.write(
        "public/.postil-manifest.json",
        std::fs::read(in_checkout("tests/frozen/v1/manifest.json")).unwrap(),
    );
    site.ok("build");
    assert!(!site.path("public/n").exists() && site.path("public/mine.html").exists());
}

#[test]
fn a_sites_own_templates_may_be_called_thanks_or_include_the_form_in_a_component() {
    let component = "{% component f(comment_form) %}{% include \"form.html\" %}{% endcomponent %}{{<f comment_form={comment_form} />}}";
    let site = Site::with(&[
        ("postil.toml", "[comments.form]\nnetlify = true"),
        ("content/post.md", ""),
        ("templates/thanks.html", "{{ page.title }}"),
        ("templates/page.html", component),
    ]);
    site.ok("build");
    assert_eq!(select(&site.page("/post/"), "form textarea").len(), 1);
}
