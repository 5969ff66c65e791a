//! The store under many writers, and under writers that are killed.

use std::collections::BTreeSet;
use std::process::Stdio;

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
    let children: Vec<_> = (0..40).map(add).collect();
    for mut child in children {
        assert!(child.wait().unwrap().success());
    }
    let comments = site.json("export");
    for key in ["id", "content"] {
        assert_eq!(each(&comments, key).split(' ').collect::<BTreeSet<_>>().len(), 40);
    }
}

/// How long the longest chain of replies is.
const CHAIN: usize = 100;

/// Replies by position and by id, in files of their own and in one that holds many.
fn family() -> Site {
    let many = json!([{ "id": "m1", "parent": "r2", "content": "x" }, { "id": "m2", "parent": "b", "content": "x" }]);
    let site = Site::post("", many);
    site.write("comments/post/comment-1.yml", "_id: a\nmessage: old");
    site.write("comments/post/comment-2.yml", "_id: b\nmessage: x");
    site.write("comments/post/comment-3.yml", "_id: r1\nmessage: x\nreplying_to: 1");
    site.write("comments/post/comment-4.yml", "_id: s\nmessage: x\nreplying_to: 2");
    for n in 2..=CHAIN {
        site.write(&format!("comments/post/r{n}.md"), format!("---\nparent: r{}\n---\nx", n - 1));
    }
    site
}

fn parents(site: &Site) -> BTreeSet<String> {
    list(&site.json("export"))
        .iter()
        .map(|comment| format!("{} under {}", comment["id"], comment["parent"]))
        .collect()
}

/// A limit on the size of files has the system kill the writer in the middle of a file.
#[cfg(unix)]
#[test]
fn a_kill_within_a_file_leaves_the_store_as_it_was() {
    use std::os::unix::process::ExitStatusExt;
    let long = "new ".repeat(4000);
    for command in ["comment add --thread post --name A --parent a", "comment edit a"] {
        let site = family();
        let before = site.json("export");
        let script = format!("ulimit -c 0; ulimit -f 4; exec \"$0\" {command} --content \"$1\"");
        let mut limited = std::process::Command::new("sh");
        limited.args(["-c", &script, env!("CARGO_BIN_EXE_postil"), &long]);
        let status = limited.current_dir(site.path("")).stderr(Stdio::null()).status().unwrap();

        assert!(status.signal().is_some(), "{command}: {status}");
        // An unreadable file would be a warning.
        assert_eq!(site.ok("comment list").stderr, "");
        assert_eq!(site.json("export"), before);
    }
}

#[test]
fn a_kill_between_two_files_of_a_deletion_leaves_no_reply_orphaned() {
    let finished = family();
    let before = parents(&finished);
    finished.ok("comment delete a");
    let after = parents(&finished);

    let was_killed_half_way = (0..100).any(|_| {
        let site = family();
        let mut child = site.command("comment delete a").stderr(Stdio::null()).spawn().unwrap();
        // The deepest reply goes first.
        let first_to_go = site.path(&format!("comments/post/r{CHAIN}.md"));
        while first_to_go.exists() && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        child.kill().and_then(|()| child.wait()).unwrap();

        // A missing parent would be a warning.
        assert_eq!(site.ok("comment list").stderr, "");
        let now = parents(&site);
        assert!(now.is_superset(&after) && now.is_subset(&before), "{now:?}");
        now != before && now != after
    });
    assert!(was_killed_half_way);
}
