//! The exports of Commento (version 1) and of its successor Comentario (version 3).

use super::rows::{Columns, Lookup, describe_page, is_set, mark_owner, sign};
use crate::model::{Comment, Field, State, Value, value};
use crate::readers::harvest::Harvest;

const COMMENTO: Columns = Columns {
    fields: &[
        (Field::Id, &["commentHex"]),
        (Field::Thread, &["path", "url"]),
        (Field::Parent, &["parentHex"]),
        (Field::Date, &["creationDate"]),
        (Field::Content, &["markdown", "html"]),
        (Field::Deleted, &["deleted"]),
        (Field::Karma, &["score"]),
    ],
    kept: &[],
    worked_out: &[("state", Field::Published), ("commenterHex", Field::Name)],
};

const COMENTARIO: Columns = Columns {
    fields: &[
        (Field::Id, &["id"]),
        (Field::Parent, &["parentId"]),
        (Field::Date, &["createdTime"]),
        (Field::Content, &["markdown", "html"]),
        (Field::Name, &["authorName"]),
        (Field::Ip, &["authorIP"]),
        (Field::Deleted, &["isDeleted"]),
        (Field::Karma, &["score"]),
    ],
    kept: &["isSticky", "editedTime"],
    worked_out: &[
        ("pageId", Field::Thread),
        ("isApproved", Field::Published),
        ("isPending", Field::Published),
        ("userCreated", Field::Name),
    ],
};

pub(super) fn read(documents: &[Value], rows: &[&Value], harvest: &mut Harvest<'_, '_>) {
    let commenters = Lookup::new(documents, &["commenters"], &["commenterHex", "id"]);
    let pages = Lookup::new(documents, &["pages"], &["id"]);
    for row in rows {
        let (mut comment, author) = if row.get("commentHex").is_some() {
            (from_commento(row, harvest), commenters.get(&row["commenterHex"]))
        } else {
            (
                from_comentario(row, pages.get(&row["pageId"]), harvest),
                commenters.get(&row["userCreated"]),
            )
        };
        let site =
            if value::is_blank(&author["link"]) { &author["websiteUrl"] } else { &author["link"] };
        sign(&mut comment, &author["name"], &author["email"], site);
        mark_owner(&mut comment, is_set(&author["isModerator"]));
        harvest.push(comment);
    }
}

fn from_commento(row: &Value, harvest: &mut Harvest<'_, '_>) -> Comment {
    let mut comment = COMMENTO.read(row, harvest);
    comment.parent.take_if(|parent| parent == "root");
    if !comment.thread.starts_with('/') && !comment.thread.contains("://") {
        comment.thread.insert(0, '/');
    }
    comment.deleted |= matches!(comment.content.trim(), "" | "[deleted]");
    match value::filled(&row["state"]).as_deref() {
        Some("flagged") => comment.spam = Some(true),
        Some(word) => comment.published = State::of_word(word) == Some(State::Published),
        None => {}
    }
    comment
}

fn from_comentario(row: &Value, page: &Value, harvest: &mut Harvest<'_, '_>) -> Comment {
    let mut comment = COMENTARIO.read(row, harvest);
    // A row's own `url` is the comment's address, which is its page's too.
    let address = if page["path"].is_string() { &page["path"] } else { &row["url"] };
    describe_page(&mut comment, address, &page["title"]);
    if is_set(&row["isPending"]) {
        comment.published = false;
    } else if !is_set(&row["isApproved"]) {
        comment.set_status("rejected");
    }
    comment
}
