//! Twikoo's rows. Their `uid` and their voters are access tokens, so votes are only counted.

use super::rows::{Columns, describe_page, is_set, mark_owner};
use crate::model::{Field, Format, Value, value};
use crate::readers::harvest::Harvest;

const COLUMNS: Columns = Columns {
    fields: &[
        (Field::Id, &["_id"]),
        (Field::Thread, &["url"]),
        (Field::Parent, &["pid", "rid"]),
        (Field::Date, &["created"]),
        (Field::Content, &["comment"]),
        (Field::Name, &["nick"]),
        (Field::Email, &["mail", "mailMd5"]),
        (Field::Url, &["link"]),
        (Field::Ip, &["ip"]),
        // Twikoo says so of all that it hides.
        (Field::Spam, &["isSpam"]),
    ],
    kept: &["top"],
    worked_out: &[
        ("href", Field::Thread),
        ("like", Field::Karma),
        ("ups", Field::Karma),
        ("downs", Field::Karma),
    ],
};

pub(super) fn read(rows: &[&Value], harvest: &mut Harvest<'_, '_>) {
    for row in rows {
        let votes = |key: &str| value::items(&row[key]).len() as i64;
        let mut comment = COLUMNS.read(row, harvest);
        comment.format = Format::Html;
        comment.karma = votes("ups").max(votes("like")) - votes("downs");
        mark_owner(&mut comment, is_set(&row["master"]));
        describe_page(&mut comment, &row["href"], &Value::Null);
        harvest.push(comment);
    }
}
