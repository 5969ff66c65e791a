//! Getting everything out again.

use serde_json::{Value, json};

use crate::support::*;

fn awkward() -> Site {
    let texts = [
        "=1+1",
        "+x",
        "-x",
        "@x",
        "'quoted",
        "\tx",
        " =x",
        "a,\"b\"\r\nc\n",
        "---\nid: 9\n---",
        "  spaced  ",
        "null",
        "\u{85}\u{2028}é",
    ];
    let comment = |(id, text): (usize, &&str)| {
        json!({
            "id": id + 1, "parent": (id % 3 == 1).then_some(id), "date": 1_600_000_000 + id, "name": text, "content": text,
            "format": (["markdown", "html", "text"][id % 3]), "spam": ([None, Some(true), Some(false)][id % 3]),
            "published": id != 4, "deleted": id == 5, "karma": -(id as i64), "type": "review", "email": "a@example.com",
            "status": (id == 6).then_some("featured"), "extra": { "list": [1, "1", text] }, "message": "a custom key",
        })
    };
    Site::post(
        "[comments]\nkeep_private = true",
        texts.iter().enumerate().map(comment).collect::<Value>(),
    )
}

#[test]
fn export_then_import_gives_the_same_comments() {
    let site = awkward();
    for format in ["json", "csv"] {
        let file = format!("all.{format}");
        let other = Site::with(&[
            ("postil.toml", &site.read("postil.toml")),
            (&file, &site.ok(["export", "--format", format]).stdout),
        ]);
        other.ok(["import", &file]);
        assert_eq!(other.json("export"), site.json("export"), "{format}");
        site.write(&file, other.read(&file));
        assert_holds(&site.ok(["import", &file]).stderr, &["0 written, 12 already present"]);
    }
}

#[test]
fn no_cell_is_a_formula() {
    let text = awkward().ok("export --format csv").stdout;
    let rows: Vec<_> =
        csv::Reader::from_reader(text.as_bytes()).into_records().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 12);
    for cell in rows.iter().flatten() {
        assert!(
            !cell.trim_start().starts_with(['=', '+', '-', '@']) && !cell.starts_with(['\t', '\r']),
            "{cell:?}"
        );
    }
}

#[test]
fn evaluated_blocks_become_data_files_without_private_fields() {
    let site = Site::post(
        "",
        json!([
            { "id": 1, "content": "*a*", "email": "a@example.com", "ip": "192.0.2.1" },
            { "id": 2, "parent": 1, "content": "b" },
            { "id": 3, "content": "c", "spam": true },
        ]),
    );
    site.ok("export --blocks data/responses");
    let text = site.read("data/responses/post.json");
    assert_eq!(
        tree(&serde_json::from_str::<Value>(&text).unwrap()["comments"]["comments"]),
        "1(2)"
    );
    assert!(
        text.contains("<em>a</em>") && !text.contains("example.com") && !text.contains("192.0.2.1"),
        "{text}"
    );
}

#[test]
fn a_forms_address_and_ip_stay_out_of_the_data_files_under_their_other_names() {
    let site = Site::post(
        "[responses.said]\nform = 'poll'\n[comments.fields]\nemail = 'courriel'",
        json!([]),
    );
    site.write(
        "forms/poll/1700000000.yaml",
        "comment: Kept\nemail_address: a@example.com\ncourriel: b@example.com\nuser_ip: 192.0.2.1",
    );
    site.ok("export --blocks data/responses");
    let text = site.read("data/responses/post.json");
    assert!(
        text.contains("Kept") && !text.contains("example.com") && !text.contains("192.0.2.1"),
        "{text}"
    );
}
