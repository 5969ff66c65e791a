//! The output folder: what is written, kept, removed and refused.

use std::collections::BTreeMap;
use std::time::Duration;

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
    ["a", "b"]
        .iter()
        .for_each(|name| std::fs::remove_file(site.path(&format!("content/{name}.md"))).unwrap());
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
        std::os::unix::fs::symlink(outside.path(target), site.path(name)).unwrap()
    };
    link("secret.md", "content/linked.md");
    link("", "static/linked");
    link("", "comments/post");
    link("secret.toml", "data/linked.toml");
    link("", "templates");
    assert_holds(&site.ok("build").stderr, &["symbolic link", "5 warnings"]);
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

#[test]
fn a_killed_build_leaves_whole_files_and_the_next_is_right() {
    let site = blog(150, "new");
    let start = std::time::Instant::now();
    site.ok("build --out new");
    let (time, new) = (start.elapsed(), site.files("new"));
    fill(&site, 150, "old");
    site.ok("build");
    let old = site.files("public");
    fill(&site, 150, "new");
    for step in 1..=12 {
        let mut build = site.command("build").stderr(std::process::Stdio::null()).spawn().unwrap();
        std::thread::sleep(time * step / 12 + Duration::from_millis(1));
        build.kill().and_then(|()| build.wait()).unwrap();
        for (name, bytes) in
            site.files("public").iter().filter(|(name, _)| !name.starts_with(".postil-"))
        {
            assert!(old.get(name) == Some(bytes) || new.get(name) == Some(bytes), "{name}");
        }
    }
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

#[test]
fn two_builds_at_once_do_not_mix() {
    let sites = [blog(150, "one"), blog(150, "other")];
    let shared = Site::with(&[]);
    let out = shared.path("out");
    std::thread::scope(|scope| {
        for site in &sites {
            site.ok("build");
        }
        sites.iter().for_each(|site| {
            drop(scope.spawn(|| site.ok(["build", "--out", out.to_str().unwrap()])))
        });
    });
    assert!(sites.iter().any(|site| site.files("public") == shared.files("out")));
}
