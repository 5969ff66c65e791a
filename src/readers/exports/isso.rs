//! The tables of Isso's database.

use super::rows::{Columns, Lookup, describe_page};
use crate::markup::html::unescape;
use crate::model::{Field, Value, date, value};
use crate::readers::files::tidy;
use crate::readers::harvest::Harvest;

const PENDING: i64 = 2;
const DELETED: i64 = 4;

const COLUMNS: Columns = Columns {
    fields: &[
        (Field::Id, &["id"]),
        (Field::Parent, &["parent"]),
        (Field::Date, &["created"]),
        (Field::Content, &["text"]),
        (Field::Name, &["author"]),
        (Field::Email, &["email"]),
        (Field::Url, &["website"]),
        (Field::Ip, &["remote_addr"]),
    ],
    kept: &["notification"],
    worked_out: &[
        ("tid", Field::Thread),
        ("mode", Field::Published),
        ("likes", Field::Karma),
        ("dislikes", Field::Karma),
    ],
};

pub(super) fn read(documents: &[Value], rows: &[&Value], harvest: &mut Harvest<'_, '_>) {
    let threads = Lookup::new(documents, &["threads"], &["id"]);
    for row in rows {
        let number = |key: &str| row[key].as_f64().map(|number| number as i64);
        let mut comment = COLUMNS.read(row, harvest);
        comment.published = number("mode") != Some(PENDING);
        comment.deleted = number("mode") == Some(DELETED);
        comment.karma =
            number("likes").unwrap_or(0).saturating_sub(number("dislikes").unwrap_or(0));
        harvest.keep(&mut comment, "modified", number("modified").map(date::iso).into());

        // Isso escapes these, and keeps a text that it took from Disqus as HTML.
        comment.url = comment.url.as_deref().map(unescape);
        if let Some(email) = comment.email.take() {
            comment.set_email(unescape(&email));
        }
        tidy(&mut comment, harvest.reader.names);

        let thread = threads.get(&row["tid"]);
        comment.thread =
            value::filled(&thread["uri"]).unwrap_or_else(|| format!("isso-thread-{}", row["tid"]));
        describe_page(&mut comment, &Value::Null, &thread["title"]);
        harvest.push(comment);
    }
}
