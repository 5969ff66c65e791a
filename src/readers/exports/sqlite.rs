//! SQLite files: Isso's, Cusdis's, Waline's, or any that has a table of comments.

use std::path::Path;

use rusqlite::Connection;
use rusqlite::types::ValueRef;

use super::{read_rows, system_of_row};
use crate::diagnostic::{Diagnostic, Result, listed};
use crate::model::{Map, System, Value, value};
use crate::readers::files::{self, File};
use crate::readers::harvest::Harvest;
use crate::readers::{Input, Shape};

/// The tables that the rows of comments point into.
const OTHER_TABLES: [&str; 4] = ["threads", "pages", "projects", "wl_Users"];

pub(super) fn read(file: File<'_>, input: Input<'_>, harvest: &mut Harvest<'_, '_>) -> Result<()> {
    // Opening a database can change it, or the log beside it, so a copy is opened.
    let folder = tempfile::tempdir().map_err(|error| input.cannot_read(&error))?;
    let copy = folder.path().join("copy.db");
    let copied = std::fs::File::create(&copy).map_err(|error| input.cannot_read(&error))?;
    std::io::copy(&mut input.bytes()?, &mut &copied).map_err(|error| input.cannot_read(&error))?;
    let _ =
        std::fs::copy(format!("{}-wal", input.path.display()), folder.path().join("copy.db-wal"));
    drop(copied);

    let (name, tables) = read_tables(&copy)?;
    let comments = &tables[&name];
    let has = |key: &str| comments[0].get(key).is_some();
    let system =
        if has("tid") && has("mode") { Some(System::Isso) } else { system_of_row(&has, harvest) };
    let Some(system) = system else {
        let first = harvest.found.comments.len();
        files::read_value(file, comments, "", harvest)?;
        for comment in &mut harvest.found.comments[first..] {
            std::sync::Arc::make_mut(comment).origin.is_read_only = true;
        }
        return Ok(());
    };

    harvest.found.shape = Shape::Export(system);
    let rows: Vec<&Value> = value::items(comments).iter().collect();
    read_rows(system, file, std::slice::from_ref(&tables), &rows, harvest);
    Ok(())
}

/// The name of the table of comments, and the rows of that and the tables which it points into.
fn read_tables(path: &Path) -> Result<(String, Value)> {
    let broken = |error: rusqlite::Error| {
        Diagnostic::new(format!("cannot read this as a database: {error}"))
    };
    let database = Connection::open(path).map_err(broken)?;
    let listing =
        rows(&database, "SELECT name FROM sqlite_master WHERE type = 'table'").map_err(broken)?;
    let names: Vec<&str> = listing.iter().filter_map(|row| row["name"].as_str()).collect();

    let of_comments =
        names.iter().filter(|name| name.to_lowercase().trim_end_matches('s').ends_with("comment"));
    let Some(name) = of_comments.min_by_key(|name| name.len()) else {
        return Err(Diagnostic::new(format!(
            "no table is named after comments: {}",
            listed(&names)
        )));
    };
    let mut tables = Map::new();
    for table in names.iter().filter(|table| *table == name || OTHER_TABLES.contains(table)) {
        let query = format!("SELECT * FROM \"{}\"", table.replace('"', "\"\""));
        tables.insert((*table).to_owned(), rows(&database, &query).map_err(broken)?.into());
    }
    Ok(((*name).to_owned(), tables.into()))
}

fn rows(database: &Connection, query: &str) -> rusqlite::Result<Vec<Value>> {
    let mut statement = database.prepare(query)?;
    let columns: Vec<String> = statement.column_names().map(String::from).collect();
    let rows = statement.query_map([], |row| {
        let mut table = Map::new();
        for (position, column) in columns.iter().enumerate() {
            let cell = match row.get_ref(position)? {
                ValueRef::Null => Value::Null,
                ValueRef::Integer(number) => number.into(),
                ValueRef::Real(number) => number.into(),
                ValueRef::Text(text) | ValueRef::Blob(text) => String::from_utf8_lossy(text).into(),
            };
            table.insert(column.clone(), cell);
        }
        Ok(table.into())
    })?;
    rows.collect()
}
