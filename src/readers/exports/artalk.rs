//! Artalk's `.artrans` rows, in which every value is text.

use super::rows::{Columns, describe_page, warn_of_sites};
use crate::model::{Field, Value, value};
use crate::readers::files::tidy;
use crate::readers::harvest::Harvest;

const COLUMNS: Columns = Columns {
    fields: &[
        (Field::Id, &["id"]),
        (Field::Thread, &["page_key"]),
        (Field::Parent, &["rid"]),
        (Field::Date, &["created_at"]),
        (Field::Content, &["content"]),
        (Field::Name, &["nick"]),
        (Field::Email, &["email"]),
        (Field::Url, &["link"]),
        (Field::Ip, &["ip"]),
        (Field::Published, &["is_pending"]),
    ],
    kept: &["site_name", "badge_name", "is_pinned", "is_collapsed"],
    worked_out: &[
        ("page_title", Field::Thread),
        ("vote_up", Field::Karma),
        ("vote_down", Field::Karma),
    ],
};

pub(super) fn read(rows: &[&Value], harvest: &mut Harvest<'_, '_>) {
    for row in rows {
        let votes = |key: &str| value::integer(&row[key]).unwrap_or(0);
        let mut comment = COLUMNS.read(row, harvest);
        comment.parent.take_if(|parent| parent == "0");
        comment.karma = votes("vote_up").saturating_sub(votes("vote_down"));
        describe_page(&mut comment, &Value::Null, &row["page_title"]);
        tidy(&mut comment, harvest.reader.names);
        harvest.push(comment);
    }
    warn_of_sites(
        rows.iter().filter_map(|row| value::filled(&row["site_name"])).collect(),
        harvest,
    );
}
