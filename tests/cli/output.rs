//! The output folder: what is written, kept, removed and refused.

use std::collections::BTreeMap;
use std::process::{Child, Stdio};

use serde_json::json;

use crate::support::*;

fn blog(pages: usize, word: &str) -> Site {
    let site = Site::with(&[]);
    fill(&site, pages, word);
    site
}

fn fill(site: &Site, pages: usize, word: &str) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut prose = || (0..60).map(|_| format!("w{} ", random.u16(..3000))).collect::<String>();
    for page in 0..pages {
        site.write(&format!("content/blog/p{page}.md"), format!("{word} {}", prose()));
        site.write(
            &format!("comments/p{page}.json"),
            json!([{ "date": "2020-01-01", "content": prose() }]).to_string(),
        );
    }
}

#[test]
fn the_same_bytes_come_from_any_number_of_threads() {
    let site = blog(600, "word");
    for threads in ["1", "4"] {
        assert_eq!(
            outcome(site.command(["build", "--out", threads]).env("RAYON_NUM_THREADS", threads))
                .code,
            Some(0)
        );
    }
    assert!(site.files("1") == site.files("4"));
}

#[test]
fn an_unchanged_site_rewrites_nothing_and_a_new_comment_little() {
    let site = blog(600, "word");
    let times = || -> BTreeMap<_, _> {
        let modified = |name: String| {
            (name.clone(), site.path("public").join(name).metadata().unwrap().modified().unwrap())
        };
        site.files("public").into_keys().map(modified).collect()
    };
    site.ok("build");
    let before = times();
    assert_holds(&site.ok("build").stderr, &["(0 changed, 0 removed)"]);
    assert_eq!(times(), before);
    site.ok("comment add --thread p0 --name A --content 'w17 again'");
    site.ok("build");
    let changed = times()
        .into_iter()
        .filter(|(name, time)| before.get(name) != Some(time))
        .map(|(name, _)| name);
    let (index, others): (Vec<_>, Vec<_>) = changed.partition(|name| name.starts_with("search/"));
    assert_eq!(
        others,
        [
            ".postil-manifest.json",
            "blog/index.html",
            "blog/p0/index.html",
            "comments.xml",
            "index.html"
        ]
    );
    assert!(index.len() * 5 < site.files("public/search").len(), "{index:?}");
}

#[test]
fn only_files_that_postil_wrote_are_ever_removed() {
    let site = Site::with(&[
        ("content/a.md", ""),
        ("content/b.md", ""),
        ("public/CNAME", "x"),
        ("public/a/mine.txt", "x"),
    ]);
    site.ok("build");
    for name in ["a", "b"] {
        std::fs::remove_file(site.path(&format!("content/{name}.md"))).unwrap();
    }
    site.ok("build");
    let exists = ["CNAME", "a/mine.txt", "a/index.html", "b"]
        .map(|name| site.path("public").join(name).exists());
    assert_eq!(exists, [true, true, false, false]);
}

#[test]
fn a_manifest_cannot_name_a_file_outside_the_output() {
    let manifest = r#"{"version": 1, "files": ["../content/a.md", ".git/config"]}"#;
    let site = Site::with(&[
        ("content/a.md", ""),
        ("public/.git/config", ""),
        ("public/.postil-manifest.json", manifest),
    ]);
    site.ok("build");
    assert!(site.path("content/a.md").exists() && site.path("public/.git/config").exists());
}

#[test]
fn an_output_that_would_overwrite_sources_is_refused() {
    let site = blog(1, "word");
    let before = site.files("");
    for out in
        [".", "..", "content", "content/blog/out", "comments", "static", "public/../templates"]
    {
        assert_holds(&site.fails(["build", "--out", out]), &["would overwrite the sources"]);
    }
    assert!(site.files("") == before);
}

#[test]
fn no_name_leads_outside_the_output() {
    for key in [
        "slug: ../../out",
        "url: /../out/",
        "url: /%2e%2e/out/",
        "slug: 'a\\..\\b'",
        "responses: {a: {paginate: 1, pageby: ../x}}",
    ] {
        let site = Site::with(&[("inner/content/a.md", &format!("---\n{key}\n---\n"))]);
        assert_holds(&site.fails("build --root inner"), &["content/a.md:2"]);
        assert_eq!(site.files("").len(), 2, "{key}");
    }
    let site = Site::with(&[(
        "inner/content/a.md",
        "---\naliases: [../../out/]\ntags: [../..]\ncollection: ../..\n---\n",
    )]);
    assert_holds(&site.ok("build --root inner").stderr, &["the alias `../../out/`"]);
    assert_eq!(site.files("").keys().filter(|name| !name.starts_with("inner/public/")).count(), 2);
}

#[cfg(unix)]
#[test]
fn no_symbolic_link_leads_outside_the_site() {
    let outside = Site::with(&[
        ("secret.md", "---\nname: A\n---\nSECRET"),
        ("secret.toml", "key = 'SECRET'"),
    ]);
    let before = outside.files("");
    let site = Site::with(&[
        ("content/post.md", ""),
        ("static/keep", ""),
        ("comments/keep", ""),
        ("data/keep", ""),
    ]);
    let link = |target: &str, name: &str| {
        std::os::unix::fs::symlink(outside.path(target), site.path(name)).unwrap();
    };
    link("secret.md", "content/linked.md");
    link("", "static/linked");
    link("", "comments/post");
    link("secret.toml", "data/linked.toml");
    link("", "templates");
    assert_holds(&site.ok("build --explain").stderr, &["symbolic link", "5 warnings"]);
    assert!(
        !site
            .files("public")
            .values()
            .any(|bytes| String::from_utf8_lossy(bytes).contains("SECRET"))
    );
    assert_holds(&site.fails("comment add --thread post --name A --content x"), &["symbolic link"]);
    std::fs::remove_dir_all(site.path("public/post")).unwrap();
    link("", "public/post");
    assert_holds(&site.fails("build"), &["symbolic link"]);
    assert!(outside.files("") == before);
}

/// Starts a build, and returns it once it has staged files, or else has ended.
fn building(site: &Site, out: &std::path::Path) -> Child {
    let mut command = site.command(["build", "--out", out.to_str().unwrap()]);
    let mut build = command.stderr(Stdio::null()).spawn().unwrap();
    while !has_staged(out) && build.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    build
}

fn has_staged(out: &std::path::Path) -> bool {
    let staging = out.join(".postil-staging");
    let is_filled = |name| staging.join(name).read_dir().is_ok_and(|mut all| all.next().is_some());
    ["new", "0", "1"].into_iter().any(is_filled)
}

#[test]
fn a_build_that_is_killed_while_it_writes_leaves_whole_files_and_the_next_is_right() {
    let site = blog(150, "new");
    site.ok("build --out new");
    let new = site.files("new");
    fill(&site, 150, "old");
    site.ok("build");
    let old = site.files("public");
    fill(&site, 150, "new");

    let was_killed_while_writing = (0..20).any(|_| {
        let _ = std::fs::remove_dir_all(site.path("public/.postil-staging"));
        let mut build = building(&site, &site.path("public"));
        build.kill().and_then(|()| build.wait()).unwrap();
        for (name, bytes) in &site.files("public") {
            let is_whole = old.get(name) == Some(bytes) || new.get(name) == Some(bytes);
            assert!(is_whole || name.starts_with(".postil-"), "{name}");
        }
        // A build that ends removes its staging folder.
        has_staged(&site.path("public"))
    });
    assert!(was_killed_while_writing);
    site.ok("build");
    assert!(site.files("public") == new);
}

/// A limit on the size of files fails a write half-way, as a full disk does.
#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_earlier_output() {
    let site = blog(3, "old");
    site.ok("build");
    let before = site.files("public");
    fill(&site, 3, "new");
    site.write("content/long.md", "word ".repeat(100_000));
    let mut limited = std::process::Command::new("sh");
    limited.args([
        "-c",
        "trap '' XFSZ; ulimit -f 200; exec \"$0\" build",
        env!("CARGO_BIN_EXE_postil"),
    ]);
    let failed = outcome(limited.current_dir(site.path("")));
    assert_eq!(failed.code, Some(1));
    assert_holds(&failed.stderr, &["cannot write"]);
    assert!(site.files("public") == before);
    site.ok("build");
    site.ok("build --out fresh");
    assert!(site.files("public") == site.files("fresh"));
}

#[cfg(unix)]
#[test]
fn a_build_waits_for_one_that_is_writing_the_same_folder() {
    let signal = |name: &str, child: &Child| {
        let kill = format!("kill -{name} {}", child.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    };
    let first_site = blog(300, "one");
    let second_site = blog(2, "other");
    second_site.ok("build");
    let shared = Site::with(&[]);
    let out = shared.path("out");

    let mut first = building(&first_site, &out);
    signal("STOP", &first);
    let was_writing = has_staged(&out);
    let mut command = second_site.command(["build", "--out", out.to_str().unwrap()]);
    let mut second = command.stderr(Stdio::null()).spawn().unwrap();
    // The same work, several times over, is done while the second waits.
    for _ in 0..3 {
        second_site.ok("build");
    }
    let has_waited = second.try_wait().unwrap().is_none();
    signal("CONT", &first);

    assert!(first.wait().unwrap().success() && second.wait().unwrap().success());
    assert!(was_writing && has_waited);
    assert!(shared.files("out") == second_site.files("public"));
}

#[test]
fn a_file_that_postil_did_not_write_is_never_overwritten() {
    let page = "<html><body><div data-postil='comments'></div></body></html>";
    let cases = [
        ("build", "public/post/index.html"),
        ("build", "public/search/default/index.json"),
        ("index", "public/search/search.js"),
        ("export --blocks data", "data/post.json"),
        ("inject built --out copy", "copy/post/index.html"),
        ("inject built", "built/search/default/index.json"),
    ];
    for (command, file) in cases {
        let site = Site::with(&[("content/post.md", "Text."), ("built/post/index.html", page)]);
        site.write(file, r#"{"mine": {"count": 1}}"#);
        let before = site.files("");
        assert_holds(&site.fails(command), &[file.split_once('/').unwrap().1]);
        assert!(site.files("") == before, "{command}");
    }

    let site = blog(1, "word");
    site.ok("build");
    site.write("public/about/index.html", "Mine");
    site.write("content/about.md", "Text.");
    assert_holds(&site.fails("build"), &["1 file", "did not write", "about/index.html"]);
    assert_eq!(site.read("public/about/index.html"), "Mine");
}

/// A post whose second comment, on a numbered page, is about to be hidden.
fn with_zebrafish() -> Site {
    let comments = json!([{ "id": 1, "content": "Fair" }, { "id": 2, "content": "zebrafish" }]);
    Site::post("[responses.comments]\npaginate = 1", comments)
}

fn files_with_zebrafish(site: &Site, folder: &str) -> Vec<String> {
    let mut files = site.files(folder);
    files.retain(|_, bytes| String::from_utf8_lossy(bytes).contains("zebrafish"));
    files.into_keys().collect()
}

#[test]
fn hidden_text_leaves_a_folder_whose_manifest_is_lost_and_the_owners_files_stay() {
    let page = "<html><body><div data-postil='comments'></div></body></html>";
    let owners = ["CNAME", "post/photos/2/index.html", "search/mine.json", "old/comments.json"];
    for (command, out) in [
        ("build --strict", "public"),
        ("inject built --strict", "built"),
        ("inject built --strict --out copy", "copy"),
        ("export --blocks blocks", "blocks"),
    ] {
        let site = with_zebrafish();
        site.write("built/post/index.html", page);
        site.write("content/gone.md", "zebrafish");
        site.ok(command);
        assert!(!files_with_zebrafish(&site, out).is_empty());
        std::fs::remove_file(site.path(&format!("{out}/.postil-manifest.json"))).unwrap();
        for file in owners {
            site.write(&format!("{out}/{file}"), "{}");
        }

        site.ok("comment spam 2");
        std::fs::remove_file(site.path("content/gone.md")).unwrap();
        site.ok(command);
        assert_eq!(files_with_zebrafish(&site, out), [""; 0], "{command}");
        assert!(owners.iter().all(|file| site.read(&format!("{out}/{file}")) == "{}"));
        site.ok(command);
    }
}

#[test]
fn without_a_manifest_a_page_of_unknown_origin_is_kept_and_named() {
    let site = with_zebrafish();
    site.ok("build");
    site.ok("build --out public/inner");
    for folder in ["public", "public/inner"] {
        std::fs::remove_file(site.path(&format!("{folder}/.postil-manifest.json"))).unwrap();
    }
    site.write("public/old/index.html", "<p id=\"comment-7\">Hello</p>");
    let inner = site.files("public/inner");

    site.ok("index");
    assert_holds(&site.ok("build").stderr, &["manifest", "old/index.html", "1 warning"]);
    assert!(site.path("public/old/index.html").exists() && site.files("public/inner") == inner);
}

#[test]
fn the_files_of_a_draft_stay_out_unless_a_published_page_names_them() {
    let draft = "---\ndraft: true\n---\n";
    let site = Site::with(&[
        ("content/a/index.md", draft),
        ("content/b/index.markdown", draft),
        ("content/c/_index.md", draft),
        ("content/c/post.md", "![](shared.png)"),
        ("content/c/shared.png", "public"),
        ("content/d.md", draft),
    ]);
    for folder in ["a", "b", "c", "c/deeper", "d"] {
        site.write(&format!("content/{folder}/plan.txt"), "zebrafish");
    }
    site.ok("build --strict");
    assert_eq!(files_with_zebrafish(&site, "public"), [""; 0]);
    assert_eq!(site.read("public/c/shared.png"), "public");
    site.ok("build --strict --drafts");
    assert_eq!(files_with_zebrafish(&site, "public").len(), 5);
}

#[cfg(unix)]
#[test]
fn check_finds_what_build_finds() {
    let cases = [
        ("static/Icon\r", "", "left out"),
        ("static/search/default", "", "in the way"),
        ("static/search/default/index.json", "", "in the way"),
        ("content/a.md", "---\nurl: /.git/a/\n---\n", "cannot be a file"),
        ("content/a.md", "---\naliases: [/.git/a/]\n---\n", "no redirect"),
    ];
    for (file, text, cause) in cases {
        let site = Site::with(&[("content/post.md", "Text."), (file, text)]);
        assert_holds(&site.fails("check"), &[cause]);
        assert_holds(&site.fails("build --strict"), &[cause]);
    }
}

#[test]
fn without_a_host_the_feeds_have_absolute_ids_and_there_is_no_sitemap() {
    let site = Site::post(
        "title = 'Ex Ample'",
        json!([{ "id": 1, "date": "2024-01-01", "content": "x" }]),
    );
    assert_holds(&site.ok("build --strict").stderr, &["no sitemap.xml", "base_url"]);
    assert!(!site.path("public/sitemap.xml").exists());
    assert_holds(&site.read("public/atom.xml"), &["<id>urn:postil:ex%2Dample:/atom.xml</id>"]);
    assert_holds(&site.read("public/comments.xml"), &[":/post/#comment-1</id>", "<id>urn:"]);

    site.ok("build --strict --base-url https://example.com/blog/");
    assert_holds(&site.read("public/sitemap.xml"), &["<loc>https://example.com/blog/post/</loc>"]);
    assert_holds(&site.read("public/atom.xml"), &["<id>https://example.com/blog/atom.xml</id>"]);
}

#[test]
fn a_page_whose_url_changes_its_case_is_there_under_the_new_one() {
    let site = Site::with(&[("content/a.md", "---\nurl: /Jam/\n---\n"), ("static/A.txt", "Same")]);
    site.ok("build");
    site.write("content/a.md", "---\nurl: /jam/\n---\n");
    std::fs::remove_file(site.path("static/A.txt")).unwrap();
    site.write("static/a.txt", "Same");
    site.ok("build");

    let names = ["Jam/index.html", "jam/index.html", "A.txt", "a.txt"];
    let files = site.files("public");
    assert_eq!(names.map(|name| files.contains_key(name)), [false, true, false, true]);
}

#[test]
fn urls_that_differ_only_in_case_never_overwrite_each_other() {
    let site = Site::with(&[
        ("content/a.md", "---\nurl: /Jam/\n---\nUpper"),
        ("content/b.md", "---\nurl: /jam/\n---\nLower"),
    ]);
    if cfg!(any(target_os = "macos", windows)) {
        let expected = "`Jam/index.html` and `jam/index.html` would be one file";
        assert_holds(&site.fails("build"), &[expected]);
        assert!(!site.path("public").exists());
    } else {
        site.ok("build");
        assert_holds(&site.read("public/Jam/index.html"), &["Upper"]);
        assert_holds(&site.read("public/jam/index.html"), &["Lower"]);
    }
}

#[test]
fn a_drafts_files_leave_the_output_even_when_the_manifest_is_lost() {
    let site = Site::with(&[
        ("content/later/index.md", "---\ndraft: true\n---\n"),
        ("content/later/plan.pdf", "Plan"),
    ]);
    site.ok("build --drafts");
    std::fs::remove_file(site.path("public/.postil-manifest.json")).unwrap();
    assert!(site.path("public/later/plan.pdf").exists());
    site.ok("build --strict");
    assert!(!site.path("public/later").exists());
}
