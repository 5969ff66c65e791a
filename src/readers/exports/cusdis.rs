//! The tables of Cusdis's database.

use super::rows::{Columns, Lookup, describe_page, is_set, mark_owner, warn_of_sites};
use crate::model::{Field, Value, value};
use crate::readers::harvest::Harvest;

const COLUMNS: Columns = Columns {
    fields: &[
        (Field::Id, &["id"]),
        (Field::Parent, &["parentId"]),
        (Field::Date, &["created_at", "createdAt"]),
        (Field::Content, &["content"]),
        (Field::Name, &["by_nickname"]),
        (Field::Email, &["by_email"]),
        (Field::Deleted, &["deletedAt"]),
    ],
    kept: &[],
    worked_out: &[("pageId", Field::Thread), ("approved", Field::Published)],
};

pub(super) fn read(documents: &[Value], rows: &[&Value], harvest: &mut Harvest<'_, '_>) {
    let pages = Lookup::new(documents, &["pages"], &["id"]);
    let projects = Lookup::new(documents, &["projects"], &["id"]);
    let mut sites = Vec::new();
    for row in rows {
        let page = row.get("page").unwrap_or_else(|| pages.get(&row["pageId"]));
        let project = projects.get(&page["projectId"]);
        let mut comment = COLUMNS.read(row, harvest);
        comment.published = is_set(&row["approved"]);
        comment.deleted |= !value::is_blank(&project["deleted_at"]);
        mark_owner(&mut comment, !value::is_blank(&row["moderatorId"]));

        if comment.thread.is_empty() {
            let names = [&page["slug"], &page["url"], &row["pageId"]];
            comment.thread = names.into_iter().find_map(value::filled).unwrap_or_default();
        }
        describe_page(&mut comment, &page["url"], &page["title"]);
        harvest.keep(&mut comment, "site_name", project["title"].clone());
        if !comment.deleted {
            sites.extend(value::filled(&project["title"]));
        }
        harvest.push(comment);
    }
    warn_of_sites(sites, harvest);
}
