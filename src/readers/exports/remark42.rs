//! Remark42's backup: a line about its users, and then a line for each comment.

use super::rows::{Columns, Lookup, describe_page, is_set, mark_owner, sign};
use crate::model::{Field, Format, Value, value};
use crate::readers::harvest::Harvest;

const COLUMNS: Columns = Columns {
    fields: &[
        (Field::Id, &["id"]),
        (Field::Thread, &["locator.url"]),
        (Field::Parent, &["pid"]),
        (Field::Date, &["time"]),
        // `orig` is the Markdown as typed, which an imported comment lacks.
        (Field::Content, &["orig", "text"]),
        (Field::Name, &["user.name"]),
        (Field::Deleted, &["delete"]),
        (Field::Karma, &["score"]),
    ],
    kept: &["pin"],
    worked_out: &[("title", Field::Thread)],
};

pub(super) fn read(documents: &[Value], rows: &[&Value], harvest: &mut Harvest<'_, '_>) {
    let users = Lookup::new(&documents[..documents.len().min(1)], &["users"], &["id"]);
    for row in rows {
        let mut comment = COLUMNS.read(row, harvest);
        if value::is_blank(&row["orig"]) {
            comment.format = Format::Html;
        }
        let email = &users.get(&row["user"]["id"])["details"]["email"];
        sign(&mut comment, &Value::Null, email, &Value::Null);
        mark_owner(&mut comment, is_set(&row["user"]["admin"]));
        describe_page(&mut comment, &Value::Null, &row["title"]);
        harvest.push(comment);
    }
}
