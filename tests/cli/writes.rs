//! The store under many writers, and under writers that are killed.

use std::collections::BTreeSet;
use std::process::Stdio;
use std::time::Instant;

use serde_json::json;

use crate::support::*;

#[test]
fn forty_adds_at_once_give_forty_comments() {
    let site = Site::with(&[("content/post.md", "")]);
    let add = |number| {
        let arguments =
            format!("comment add --thread post --name A --content {number} --now 2024-01-01");
        site.command(&arguments).stderr(Stdio::null()).spawn().unwrap()
    };
    (0..40)
        .map(add)
        .collect::<Vec<_>>()
        .iter_mut()
        .for_each(|child| assert!(child.wait().unwrap().success()));
    let comments = site.json("export");
    for key in ["id", "content"] {
        assert_eq!(each(&comments, key).split(' ').collect::<BTreeSet<_>>().len(), 40);
    }
}

/// Replies by position and by id, in files of their own and in one that holds many.
fn family() -> Site {
    let many = json!([{ "id": "m1", "parent": "r2", "content": "x" }, { "id": "m2", "parent": "b", "content": "x" }]);
    let site = Site::post("", many);
    site.write("comments/post/comment-1.yml", "_id: a\nmessage: old");
    site.write("comments/post/comment-2.yml", "_id: b\nmessage: x");
    site.write("comments/post/comment-3.yml", "_id: r1\nmessage: x\nreplying_to: 1");
    site.write("comments/post/comment-4.yml", "_id: s\nmessage: x\nreplying_to: 2");
    (2..20).for_each(|n| {
        site.write(&format!("comments/post/r{n}.md"), format!("---\nparent: r{}\n---\nx", n - 1))
    });
    site
}

fn parents(site: &Site) -> BTreeSet<String> {
    list(&site.json("export"))
        .iter()
        .map(|comment| format!("{} under {}", comment["id"], comment["parent"]))
        .collect()
}

#[test]
fn a_kill_at_any_point_leaves_every_file_whole_and_no_reply_orphaned() {
    const POINTS: u32 = 40;
    let long = "new ".repeat(4000);
    for arguments in [
        format!(
            "comment add --thread post --name A --parent a --now 2024-01-01 --content '{long}'"
        ),
        format!("comment edit a --content '{long}'"),
        "comment delete a".to_owned(),
    ] {
        let (before, finished) = (parents(&family()), family());
        let start = Instant::now();
        finished.ok(&arguments);
        let (time, after) = (start.elapsed(), parents(&finished));
        for point in 0..POINTS {
            let site = family();
            let mut child = site.command(&arguments).stderr(Stdio::null()).spawn().unwrap();
            std::thread::sleep(time * point / POINTS);
            child.kill().and_then(|()| child.wait()).unwrap();
            // An unreadable file or a missing parent would be a warning.
            assert_eq!(site.ok("comment list").stderr, "");
            let now = parents(&site);
            assert!(
                now.is_superset(&(&before & &after)) && now.is_subset(&(&before | &after)),
                "{now:?}"
            );
            assert!(
                list(&site.json("export"))
                    .iter()
                    .all(|c| ["old", "x", &long].contains(&c["content"].as_str().unwrap()))
            );
        }
    }
}
