//! Importing CSV.

use serde_json::json;

use crate::import::{shown, site};
use crate::support::*;

#[test]
fn unknown_columns_are_mapped_and_doubtful_dates_are_asked_about() {
    let site = site("c.csv", "Where,Who,Remarks,When\npost,A,Hello,01/02/2024\n");
    assert_holds(&site.fails("import c.csv"), &["--map content=COLUMN", "remarks"]);
    let mapped = "import c.csv --map thread=Where,name=Who --map content=Remarks --map date=When";
    assert_holds(&site.fails(mapped), &["c.csv:2", "`01/02/2024` is ambiguous", "--date-order"]);
    site.ok(&format!("{mapped} --date-order day-first"));
    assert_fields(
        &site.json("export")[0],
        json!({ "name": "A", "content": "Hello", "date": "2024-02-01T00:00:00Z" }),
    );
}

#[test]
fn a_dump_of_wordpresss_table_keeps_states_and_replies_and_no_column_keeps_an_address() {
    let dump = "comment_ID,comment_post_ID,comment_content,comment_approved,comment_parent,Backup mail,Client IP
1,post,First,1,0,a@example.com,192.0.2.7
2,post,Reply,1,1,,
3,post,Pills,spam,0,,
4,post,Waiting,0,0,,
";
    let site = Site::with(&[("content/post.md", ""), ("a.csv", dump)]);
    assert_holds(
        &site.ok("import a.csv").stderr,
        &["custom properties: backup_mail, client_ip", "name or date"],
    );
    assert_eq!(tree(&site.query(json!({}))["comments"]), "1(2)");
    let stored = site.ok("export").stdout;
    assert!(!stored.contains("a@example.com") && !stored.contains("192.0.2.7"), "{stored}");
}

#[test]
fn a_quote_that_swallows_rows_is_named() {
    let site = Site::with(&[
        ("content/a.md", ""),
        ("a.csv", "slug,message\na,\"fine\n\"\"so\"\"\"\na,\"one\na,two\na,\"three\"\n"),
    ]);
    let said = site.ok("import a.csv").stderr;
    assert_holds(&said, &["is not closed", "a.csv:4"]);
    assert!(!said.contains("a.csv:2"), "{said}");
}

#[test]
fn an_empty_cell_among_ticks_is_not_approved() {
    let site = site("c.csv", "page,name,comment,approved\npost,A,ticked,yes\npost,B,not yet,\n");
    assert_holds(&site.ok("import c.csv").stderr, &["nothing under `approved` wait for approval"]);
    assert_eq!(shown(&site), ["ticked"]);
}

#[test]
fn a_dump_of_the_wordpress_table_has_utc_dates_html_and_nulls() {
    let header = "comment_ID,slug,comment_author_url,comment_date,comment_date_gmt,comment_content,comment_parent";
    let site = site(
        "c.csv",
        &format!(
            "{header}\n1,post,NULL,2020-01-01 12:00:00,2020-01-01 10:00:00,<b>a</b>,NULL\n2,post,,2020-02-01 12:00:00,0000-00-00 00:00:00,b,\n"
        ),
    );
    site.write("postil.toml", "timezone = 'Europe/Athens'");
    site.ok("import c.csv");
    let expected = json!({ "date": "2020-01-01T10:00:00Z", "url": null, "parent": null, "content": "<p><b>a</b></p>" });
    assert_fields(&site.json("export")[0], expected);
    assert_eq!(site.json("export")[1]["date"], "2020-02-01T10:00:00Z");
}

#[test]
fn a_date_that_may_start_with_its_year_is_not_guessed() {
    let site = site("c.csv", "page,name,comment,date\npost,A,a,19-03-04\n");
    assert_holds(&site.fails("import c.csv"), &["`19-03-04` is ambiguous"]);
    site.ok("import c.csv --date-order day-first");
    assert_eq!(site.json("export")[0]["date"], "2004-03-19T00:00:00Z");
}
