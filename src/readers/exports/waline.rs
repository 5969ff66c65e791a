//! Valine's and Waline's rows, which are the same but for Waline's `status`.

use std::sync::LazyLock;

use regex::Regex;

use super::rows::{Columns, Lookup, mark_owner, sign};
use crate::model::{Field, Value};
use crate::readers::files::tidy;
use crate::readers::harvest::Harvest;

const COLUMNS: Columns = Columns {
    fields: &[
        (Field::Id, &["objectId", "id"]),
        (Field::Thread, &["url"]),
        // `rid` is the top of the branch.
        (Field::Parent, &["pid", "rid"]),
        // `createdAt` is when the row was written, which for a migrated comment is later.
        (Field::Date, &["insertedAt", "createdAt"]),
        (Field::Content, &["comment"]),
        (Field::Name, &["nick"]),
        (Field::Email, &["mail"]),
        (Field::Url, &["link"]),
        (Field::Ip, &["ip"]),
        (Field::Spam, &["isSpam"]),
        (Field::Karma, &["like"]),
        (Field::Status, &["status"]),
    ],
    kept: &["sticky"],
    worked_out: &[("user_id", Field::Name)],
};

/// The link to its parent with which a reply starts, in HTML or in Markdown. It leads nowhere now.
static MENTION: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(
        r##"^(\s*(?:<p>)?)(?:<a [^>]*class="at"[^>]*>\s*([^<]*?)\s*</a>|\[(@[^\]]*)\]\(#[^)]*\))"##,
    )
    .expect("the pattern is a constant")
});

pub(super) fn read(documents: &[Value], rows: &[&Value], harvest: &mut Harvest<'_, '_>) {
    let users = Lookup::new(documents, &["Users", "wl_Users"], &["objectId", "id"]);
    for row in rows {
        let mut comment = COLUMNS.read(row, harvest);
        let user = users.get(&row["user_id"]);
        sign(&mut comment, &user["display_name"], &user["email"], &user["url"]);
        mark_owner(&mut comment, user["type"] == "administrator");
        comment.content = MENTION.replace(&comment.content, "$1$2$3").into_owned();
        tidy(&mut comment, harvest.reader.names);

        let fault = harvest.reader.names.hold_unknown_status(&mut comment, "status").err();
        harvest.warn_of_values(&comment, None, fault.into_iter().collect());
        harvest.push(comment);
    }
}
