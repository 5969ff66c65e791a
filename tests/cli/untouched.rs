//! Moderating one comment leaves every other byte of its file alone, in any format and style.

use fastrand::Rng;
use serde_json::json;

use crate::support::*;

/// A file of comments, in the pieces that are each one's own and the pieces between them.
struct Styled {
    name: &'static str,
    head: String,
    comments: Vec<String>,
    between: String,
    tail: String,
}

fn yaml(random: &mut Rng, count: usize) -> Styled {
    let (head, margin) = *random
        .choice(&[
            ("", ""),
            ("# Kept by hand.\ntitle: 'A  title'\ncomments:\n", "  "),
            ("---\n", ""),
        ])
        .unwrap();
    let comment = |id: usize| match random.u8(..4) {
        0 => {
            format!("{margin}- {{id: {id}, name: Réader, message: \"Text {id}\", rating: 1.50}}\n")
        }
        1 => format!(
            "{margin}-   id: {id}   # a remark\n{margin}    message: >-\n{margin}      Text\n{margin}      {id}\n{margin}    tags: [a,  b]\n"
        ),
        2 => format!(
            "{margin}- message: |\n{margin}    Text {id}\n{margin}  id: \"{id}\"\n{margin}  author:\n{margin}    name: Réader\n{margin}    zip: 01234\n"
        ),
        _ => {
            format!("{margin}- id: {id}\n{margin}  approved: yes\n{margin}  message: 'Text {id}'\n")
        }
    };
    let comments = (1..=count).map(comment).collect();
    let between = (*random.choice(&["", "\n", "# Between two.\n"]).unwrap()).to_owned();
    Styled { name: "post.yml", head: head.into(), comments, between, tail: "# The end.\n".into() }
}

fn toml(random: &mut Rng, count: usize) -> Styled {
    let comment = |id: usize| match random.u8(..3) {
        0 => format!(
            "[[comments]]\nid   = {id} # a remark\nmessage = '''\nText {id}'''\nrating = 1.50\n"
        ),
        1 => format!(
            "[[comments]]\nid = \"{id}\"\nmessage = \"Text {id}\"\n[comments.author]\nname = 'Réader'\n"
        ),
        _ => format!(
            "[[comments]]\n  id = {id}\n  approved = true\n  message = \"Text {id}\"\n  at = 0x10\n"
        ),
    };
    let comments = (1..=count).map(comment).collect();
    let between = (*random.choice(&["", "\n", "\n# Between two.\n"]).unwrap()).to_owned();
    Styled {
        name: "post.toml",
        head: "# Kept by hand.\nversion = 2\n".into(),
        comments,
        between,
        tail: String::new(),
    }
}

fn json(random: &mut Rng, count: usize, is_lines: bool) -> Styled {
    let comment = |id: usize| match random.u8(..if is_lines { 2 } else { 3 }) {
        0 => format!(r#"{{"id":{id},"message":"Text \u00e9 {id}","rating":1.50,"big":1e3}}"#),
        1 => format!(
            r#"{{ "message" : "Text {id}", "id" : "{id}", "author" : {{ "name" : "Réader" }} }}"#
        ),
        _ => format!(
            "{{\n\t\t\"id\": {id},\n\t\t\"approved\": true,\n\t\t\"message\": \"Text\\/{id}\"\n\t}}"
        ),
    };
    let comments = (1..=count).map(comment).collect();
    if is_lines {
        return Styled {
            name: "post.jsonl",
            head: String::new(),
            comments,
            between: "\n".into(),
            tail: "\n".into(),
        };
    }
    let (head, tail) = *random
        .choice(&[("[\n\t", "\n]"), ("{\"z\": 1.0, \"comments\": [", "], \"a\": null}\n")])
        .unwrap();
    Styled {
        name: "post.json",
        head: head.into(),
        comments,
        between: ",\n\t".into(),
        tail: tail.into(),
    }
}

fn styled(seed: u64, random: &mut Rng, count: usize) -> Styled {
    match seed % 4 {
        0 => yaml(random, count),
        1 => toml(random, count),
        kind => json(random, count, kind == 3),
    }
}

/// How an editor saved the file.
#[derive(Clone, Copy, Debug)]
enum Saving {
    Plain,
    Windows,
    Marked,
    Utf16,
    Latin1,
}

impl Saving {
    fn mark(self) -> &'static str {
        if matches!(self, Self::Marked | Self::Utf16) { "\u{feff}" } else { "" }
    }

    fn bytes(self, text: &str) -> Vec<u8> {
        match self {
            Self::Plain | Self::Marked => text.into(),
            Self::Windows => text.replace('\n', "\r\n").into(),
            Self::Utf16 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Latin1 => text.chars().map(|c| c as u8).collect(),
        }
    }
}

#[test]
fn a_verdict_or_an_edit_changes_only_the_bytes_of_its_comment() {
    let savings = [Saving::Plain, Saving::Windows, Saving::Marked, Saving::Utf16, Saving::Latin1];
    for seed in 0..120 {
        let random = &mut Rng::with_seed(seed);
        let count = random.usize(2..6);
        let styled = styled(seed, random, count);
        let saving = *random.choice(&savings).unwrap();
        let target = random.usize(..count);
        let actions = [
            ("spam", "", Some(json!({ "spam": true }))),
            ("unapprove", "", Some(json!({ "published": false }))),
            (
                "edit",
                "--content 'New: \"text\" # here'",
                Some(json!({ "content": "New: \"text\" # here" })),
            ),
            ("edit", "--name Other", Some(json!({ "name": "Other" }))),
            ("delete", "", None),
        ];
        let (verb, flags, changed) = random.choice(&actions).unwrap();

        let Styled { name, head, comments, between, tail } = styled;
        let before = [saving.mark(), &head, &comments[..target].join(&between)].concat();
        let after = comments[target + 1..].join(&between) + tail.as_str();
        let whole = [saving.mark(), &head, &comments.join(&between), &tail].concat();
        let site = Site::with(&[("content/post.md", "Text.")]);
        site.write(&format!("comments/{name}"), saving.bytes(&whole));

        let mut expected = list(&site.json("export")).to_vec();
        site.ok(&format!("comment {verb} post/{} {flags}", target + 1));
        let bytes = &site.files("comments")[name];
        let case = format!(
            "seed {seed}, {verb} {}, {saving:?}:\n{}",
            target + 1,
            String::from_utf8_lossy(bytes)
        );
        // The last line break of JSON Lines is the last comment's own.
        let after = if after == "\n" { "" } else { &after };
        assert!(
            bytes.starts_with(&saving.bytes(&before)) && bytes.ends_with(&saving.bytes(after)),
            "{case}"
        );
        let remark = saving.bytes("Between");
        let remarks = bytes.windows(remark.len()).filter(|part| *part == remark).count();
        assert_eq!(remarks, whole.matches("Between").count(), "{case}");

        match changed {
            Some(fields) => expected[target]
                .as_object_mut()
                .unwrap()
                .extend(fields.as_object().unwrap().clone()),
            None => drop(expected.remove(target)),
        }
        let found = site.json("export");
        assert_eq!(list(&found).len(), expected.len(), "{case}");
        for (position, (found, mut expected)) in list(&found).iter().zip(expected).enumerate() {
            if position == target && *verb == "edit" {
                expected["revision_count"] = found["revision_count"].clone();
            }
            assert_fields(found, expected);
        }
    }
}
