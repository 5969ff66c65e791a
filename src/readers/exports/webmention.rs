//! The entries that webmention.io lists for a site.

use super::rows::{Columns, is_set};
use crate::model::{Field, Format, Value, value};
use crate::readers::harvest::Harvest;

const COLUMNS: Columns = Columns {
    fields: &[
        (Field::Id, &["wm-id"]),
        (Field::Thread, &["wm-target"]),
        (Field::Date, &["published", "wm-received"]),
        (Field::Content, &["content.html", "content.text", "content"]),
        (Field::Name, &["author.name"]),
        (Field::Url, &["author.url"]),
    ],
    kept: &[],
    worked_out: &[
        ("wm-property", Field::Type),
        ("wm-private", Field::Published),
        ("url", Field::Content),
    ],
};

pub(super) fn read(rows: &[&Value], harvest: &mut Harvest<'_, '_>) {
    for row in rows {
        let mut comment = COLUMNS.read(row, harvest);
        if !comment.origin.keyed.contains(Field::Format) {
            comment.format = Format::Text;
        }
        let source = value::filled(&row["url"]).or(value::filled(&row["wm-source"]));
        // A like or a repost has no words, so it shows where it was made.
        if comment.content.is_empty() {
            comment.content = source.clone().unwrap_or_default();
        }
        harvest.keep(&mut comment, "source_url", source.into());

        let property = row["wm-property"].as_str().filter(|property| *property != "in-reply-to");
        comment.kind = property.map(|property| property.trim_end_matches("-of").to_owned());
        if is_set(&row["wm-private"]) {
            comment.set_status("private");
        }
        harvest.push(comment);
    }
}
