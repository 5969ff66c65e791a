//! Isso's SQLite file.

use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, Row};

use super::intake::Intake;
use crate::diagnostic::{Diagnostic, Result};
use crate::markup::html::unescape;
use crate::model::{Comment, Value, date, value};

const PENDING: i64 = 2;
const DELETED: i64 = 4;

pub(super) fn read(path: &Path, intake: &mut Intake<'_>) -> Result<()> {
    // Opening a database can change it, or the log beside it, so a copy is opened.
    let folder = tempfile::tempdir().map_err(|error| Diagnostic::io("copy", path, error))?;
    let copy = folder.path().join("isso.db");
    std::fs::copy(path, &copy).map_err(|error| Diagnostic::io("read", path, error))?;
    let _ = std::fs::copy(format!("{}-wal", path.display()), folder.path().join("isso.db-wal"));
    let mut comments = Vec::new();
    let result = Connection::open(&copy).and_then(|database| {
        let mut query = database.prepare(
            "SELECT c.*, t.uri FROM comments c LEFT JOIN threads t ON t.id = c.tid ORDER BY c.id",
        )?;
        let mut rows = query.query([])?;
        while let Some(row) = rows.next()? {
            comments.push(convert(row, intake));
        }
        Ok(())
    });
    intake.take(comments)?;
    result.map_err(|error| {
        Diagnostic::new(format!("cannot read this as Isso's database: {error}"))
            .in_file(path.display().to_string())
    })
}

fn convert(row: &Row<'_>, intake: &mut Intake<'_>) -> Comment {
    // Older schemas lack some columns.
    let column = |name: &str| match row.get_ref(name) {
        Ok(ValueRef::Integer(number)) => number.into(),
        Ok(ValueRef::Real(number)) => (number as i64).into(),
        Ok(ValueRef::Text(text) | ValueRef::Blob(text)) => String::from_utf8_lossy(text).into(),
        _ => Value::Null,
    };
    let number = |name: &str| value::integer(&column(name));
    let unescaped =
        |name: &str| Value::from(value::filled(&column(name)).map(|text| unescape(&text)));
    let mut comment = intake.comment(
        None,
        [
            ("id", column("id")),
            (
                "thread",
                value::filled(&column("uri"))
                    .unwrap_or_else(|| format!("isso-thread-{}", column("tid")))
                    .into(),
            ),
            ("parent", column("parent")),
            (
                "date",
                number("created")
                    .map_or_else(|| column("created"), |instant| date::iso(instant).into()),
            ),
            ("content", column("text")),
            ("format", "markdown".into()),
            ("name", unescaped("author")),
            ("email", unescaped("email")),
            ("url", unescaped("website")),
            ("ip", column("remote_addr")),
            ("published", (number("mode") != Some(PENDING)).into()),
            ("spam", false.into()),
            ("deleted", (number("mode") == Some(DELETED)).into()),
            (
                "karma",
                number("likes").unwrap_or(0).saturating_sub(number("dislikes").unwrap_or(0)).into(),
            ),
        ],
    );
    number("modified")
        .into_iter()
        .for_each(|instant| comment.set_property("modified", date::iso(instant)));
    number("notification")
        .filter(|&wanted| wanted != 0)
        .into_iter()
        .for_each(|wanted| comment.set_property("notification", wanted));
    comment
}
