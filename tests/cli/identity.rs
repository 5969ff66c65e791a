//! An import knows its comments again, whichever release stored them and whatever the settings.

use serde_json::{Value, json};

use crate::support::*;

/// Each with the number of its comments. The frozen sites lack some, which were deleted.
const SOURCES: [(&str, usize); 7] = [
    ("isso.db", 16),
    ("sheet.csv", 3),
    ("staticman", 4),
    ("meerkat", 2),
    ("forms", 2),
    ("disqus.xml", 2),
    ("github.json", 2),
];

fn import_all(site: &Site) {
    for (name, count) in SOURCES {
        let source = in_checkout("tests/frozen/v1-imports/sources").join(name);
        let report = site.json(["import", "--json", source.to_str().unwrap()]);
        assert_fields(&report, json!({ "written": 0, "present": count }));
    }
}

/// The texts of the replies that do not stand under the comment which they name.
fn misplaced(site: &Site) -> Vec<String> {
    let text = |comment: &Value| comment["content"].as_str().unwrap().trim().to_owned();
    let all = site.json("export");
    let mut misplaced = Vec::new();
    for reply in list(&all) {
        let is_parent =
            |other: &&Value| other["thread"] == reply["thread"] && other["id"] == reply["parent"];
        let named = text(reply).split_once(" answers ").map(|(_, parent)| parent.to_owned());
        if list(&all).iter().find(is_parent).map(text) != named {
            misplaced.push(text(reply));
        }
    }
    misplaced
}

#[test]
fn what_was_imported_or_deleted_is_known_again_in_any_zone() {
    for version in ["v1-imports", "v2-imports"] {
        for zone in ["Europe/Paris", "UTC", "Asia/Kathmandu"] {
            let site = Site::copy_of(&in_checkout(&format!("tests/frozen/{version}/site")));
            site.write("postil.toml", format!("timezone = \"{zone}\""));
            import_all(&site);
            assert_eq!(list(&site.json("export")).len(), 23, "{version} in {zone}");
        }
    }
}

#[test]
fn importing_again_mends_the_parents_that_version_1_wrote_wrongly() {
    let site = Site::copy_of(&in_checkout("tests/frozen/v1-imports/site"));
    assert_eq!(misplaced(&site).len(), 3);
    import_all(&site);
    assert_eq!(misplaced(&site), [""; 0]);

    let mended = site.files("comments");
    import_all(&site);
    assert!(site.files("comments") == mended);
}

#[test]
fn a_column_that_is_mapped_later_fills_in_what_was_missing_and_adds_nothing() {
    let sheet = "page,Absender,message\n/post/,Reader A,One\n/post/,Reader B,Two\n";
    let site = Site::with(&[("content/post.md", ""), ("sheet.csv", sheet)]);
    site.ok("import sheet.csv --map custom=Absender");
    let report = site.json("import sheet.csv --map name=Absender --json");
    assert_fields(&report, json!({ "written": 0, "present": 2, "mended": 2 }));

    let mut names: Vec<_> =
        list(&site.json("export")).iter().map(|comment| comment["name"].to_string()).collect();
    names.sort();
    assert_eq!(names, ["\"Reader A\"", "\"Reader B\""]);
}

#[test]
fn a_gap_keeps_the_numbers_of_the_comments_after_it() {
    let site = Site::copy_of(&in_checkout("tests/frozen/v2-imports/gaps"));
    assert_eq!(tree(&site.query(json!({ "thread": "jam" }))["comments"]), "1 3");
    assert_eq!(tree(&site.query(json!({ "thread": "tea" }))["comments"]), "b(c)");
    site.ok("check");
}

#[test]
fn a_thread_that_was_mapped_once_takes_its_later_comments_along() {
    let sheet = "page,date,message\n/old/,2020-01-02,One\n";
    let site =
        Site::with(&[("content/post.md", ""), ("sheet.csv", sheet), ("moved.csv", "/old/,/post/")]);
    site.ok("import sheet.csv --mapping moved.csv");
    site.write("sheet.csv", format!("{sheet}/old/,2020-01-03,Two\n"));
    assert_fields(&site.json("import sheet.csv --json"), json!({ "written": 1, "unmatched": [] }));
    assert_eq!(crate::import::shown(&site), ["One", "Two"]);
}
