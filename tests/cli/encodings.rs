//! Files as people save them give the result of the clean file.

use crate::import::wxr;
use crate::support::*;

fn saved_otherwise(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
    ]
}

#[test]
fn every_source_file_may_have_a_mark_another_encoding_or_other_line_ends() {
    let files = [
        ("postil.toml", "title = 'Café'\n"),
        ("content/post.md", "---\ntitle: Déjà vu\n---\nÜber\n\n```\na\n```\n"),
        ("comments/post/1.md", "---\nname: Zoë\n---\nÇa va?\nOui.\n"),
        ("comments/post/2.yml", "name: Zoë\nmessage: |\n  Ça va?\n  Oui.\n"),
        ("comments/post.jsonl", "{\"id\": 3, \"content\": \"Señor\"}\n"),
        ("data/users.toml", "[ed]\nname = 'Éd'\n"),
        ("templates/list.html", "Liste à part\n"),
    ];
    let site = Site::with(&files);
    site.ok("build --out clean");
    for variant in 0..saved_otherwise("").len() {
        for (name, text) in &files {
            site.write(name, &saved_otherwise(text)[variant]);
        }
        let messages = site.ok("build").stderr;
        assert!(site.files("public") == site.files("clean"), "variant {variant}");
        assert_eq!(messages.contains("read as windows-1252"), variant == 4, "{messages}");
    }
}

fn imported(name: &str, bytes: &[u8]) -> serde_json::Value {
    let site = Site::with(&[]);
    site.write(name, bytes);
    site.ok(["import", name]);
    site.json("export")
}

const SHEET: &str = "page,name,comment,date\npost,Zoë,\"Ça va, oui\",2024-03-25 10:00\npost,Bo,Fine,2024-03-02 09:30\n";

#[test]
fn an_export_may_be_saved_in_the_same_ways() {
    for (name, text) in [
        ("w.xml", wxr(&[(1, 0, "2009-03-01 23:30:00", "Ça va?\nOui.")])),
        ("c.csv", SHEET.to_owned()),
    ] {
        let clean = imported(name, text.as_bytes());
        for bytes in &saved_otherwise(&text) {
            assert_eq!(imported(name, bytes), clean, "{name}");
        }
    }
}

#[test]
fn a_spreadsheet_may_have_semicolons_a_title_empty_rows_and_local_dates() {
    let sheet = "My comments;;;\n;;;\n Page ;NAME;Comment;Date\npost;Zoë;Ça va, oui;25/03/2024 10:00\n;;;\npost;Bo;Fine;02/03/2024 09:30\n\n";
    assert_eq!(imported("c.csv", sheet.as_bytes()), imported("c.csv", SHEET.as_bytes()));
}
