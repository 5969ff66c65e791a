//! The rows of a service's export, of which only named columns are taken.

use foldhash::HashMap;

use crate::diagnostic::{Diagnostic, counted, listed};
use crate::model::keys::{THREAD_ALIASES, THREAD_TITLE};
use crate::model::{Comment, Field, Value, value};
use crate::readers::harvest::{Cell, Harvest};
use crate::readers::{KeyUse, Shape};
use crate::sorting::SharedSort;

/// What a service's columns mean.
pub(super) struct Columns {
    /// Each field with the dotted paths that may hold it. The first that is not blank counts.
    pub fields: &'static [(Field, &'static [&'static str])],
    /// Those that stay as custom properties.
    pub kept: &'static [&'static str],
    /// Those that the service's own reader looks at, and for which field.
    pub worked_out: &'static [(&'static str, Field)],
}

impl Columns {
    /// Makes a comment of a row. A key that the site has named for a field counts before all
    /// others.
    pub(super) fn read(&self, row: &Value, harvest: &mut Harvest<'_, '_>) -> Comment {
        let names = harvest.reader.names;
        let mut cells = Vec::new();
        for field in Field::ALL {
            let usual = self
                .fields
                .iter()
                .find(|(known, _)| *known == field)
                .map_or(&[][..], |(_, paths)| paths);
            let paths = names.own_keys(field).chain(usual.iter().copied());
            let mut found = paths.filter_map(|path| Some((path, value::descend(row, path)?)));
            if let Some((path, held)) = found.find(|(_, held)| !value::is_blank(held)) {
                cells.push(Cell(field, path, held.clone()));
            }
        }
        let mut comment = harvest.by_cells(None, cells);

        for key in self.kept {
            if !matches!(&row[*key], Value::Bool(false)) && row[*key] != "false" && row[*key] != 0 {
                harvest.keep(&mut comment, key, row[*key].clone());
            }
        }
        if harvest.reader.explains {
            self.log_others(row, harvest);
        }
        comment
    }

    fn log_others(&self, row: &Value, harvest: &mut Harvest<'_, '_>) {
        let paths = self.fields.iter().flat_map(|(_, paths)| *paths).chain(self.kept);
        let is_taken = |key: &str| paths.clone().any(|path| path.split('.').next() == Some(key));
        for key in row.as_object().into_iter().flat_map(|table| table.keys()) {
            match self.worked_out.iter().find(|(known, _)| known == key) {
                Some((_, field)) => harvest.log(key, KeyUse::Field(*field)),
                None if is_taken(key) => {}
                None => harvest.log(key, KeyUse::LeftOut),
            }
        }
    }
}

/// The rows at and below some values: each that passes the test, and the others of its list.
pub(super) fn lists_of<'v>(values: &'v [Value], is_row: &dyn Fn(&Value) -> bool) -> Vec<&'v Value> {
    if let Some(first) = values.iter().position(is_row) {
        // Remark42's first line is about the export.
        let is_heading =
            |position: usize, held: &Value| position < first && held.get("version").is_some();
        let rows = values
            .iter()
            .enumerate()
            .filter(|(position, held)| held.is_object() && !is_heading(*position, held));
        return rows.map(|(_, row)| row).collect();
    }
    let mut rows = Vec::new();
    for held in values {
        match held {
            Value::Array(items) => rows.extend(lists_of(items, is_row)),
            Value::Object(table) => {
                for inner in table.values() {
                    rows.extend(lists_of(std::slice::from_ref(inner), is_row));
                }
            }
            _ => {}
        }
    }
    rows
}

/// The rows of another table of the export, by their ids.
pub(super) struct Lookup<'v>(HashMap<String, &'v Value>);

impl<'v> Lookup<'v> {
    /// Finds the table that has one of `names`, whose rows have their id under one of `id_keys`.
    pub(super) fn new(documents: &'v [Value], names: &[&str], id_keys: &[&str]) -> Self {
        let mut rows = HashMap::default();
        let holders =
            documents.iter().flat_map(|whole| [whole, &whole["data"], &whole["data"]["data"]]);
        for row in
            holders.flat_map(|holder| names.iter().flat_map(|name| value::items(&holder[*name])))
        {
            if let Some(id) = id_keys.iter().find_map(|key| value::filled(&row[*key])) {
                rows.insert(id, row);
            }
        }
        Self(rows)
    }

    /// The row with this id, or null.
    pub(super) fn get(&self, id: &Value) -> &'v Value {
        value::filled(id).and_then(|id| self.0.get(&id).copied()).unwrap_or(&Value::Null)
    }
}

pub(super) fn is_set(flag: &Value) -> bool {
    value::flag(flag) == Some(true)
}

/// Fills in what a comment lacks from its author's account.
pub(super) fn sign(comment: &mut Comment, name: &Value, email: &Value, site: &Value) {
    comment.name = comment.name.take().or(value::filled(name));
    comment.url = comment.url.take().or(value::filled(site)).filter(|url| url != "undefined");
    if comment.email_hash.is_none()
        && let Some(email) = value::filled(email)
    {
        comment.set_email(email);
    }
}

/// Marks a comment as the site owner's.
pub(super) fn mark_owner(comment: &mut Comment, is_owner: bool) {
    if is_owner {
        comment.set_property("is_owner", true);
    }
}

/// Keeps what else an export says of a comment's page: another address, and its title.
pub(super) fn describe_page(comment: &mut Comment, address: &Value, title: &Value) {
    // An anchor differs from comment to comment, and the thread is one all the same.
    let address = value::filled(address)
        .map(|address| address.split('#').next().unwrap_or_default().to_owned());
    if let Some(address) = address.filter(|address| *address != comment.thread) {
        if comment.thread.is_empty() {
            comment.thread = address;
        } else {
            comment.set_property(THREAD_ALIASES, [address]);
        }
    }
    if let Some(title) = value::filled(title) {
        comment.set_property(THREAD_TITLE, title);
    }
}

/// Warns that an export holds several sites, whose pages may share their paths.
pub(super) fn warn_of_sites(mut sites: Vec<String>, harvest: &mut Harvest<'_, '_>) {
    sites.order_by(Ord::cmp);
    sites.dedup();
    if sites.len() > 1 {
        let message =
            format!("this export holds the comments of several sites: {}", listed(&sites));
        let hint = "each comment has its `site_name`; export one site alone if their paths overlap";
        harvest.warn(Diagnostic::warning(message).with_hint(hint));
    }
}

/// Warns where the tables around the rows say that there are more than these.
pub(in crate::readers) fn warn_if_partial(
    documents: &[Value],
    row_count: usize,
    harvest: &mut Harvest<'_, '_>,
) {
    if matches!(harvest.found.shape, Shape::NoComments(_)) {
        return;
    }
    let Some(last) = documents.last() else { return };
    let holders = [
        last,
        &last["data"],
        &last["cursor"],
        &last["meta"],
        &last["pagination"],
        &last["pageInfo"],
    ];
    let at = |keys: &'static [&str]| {
        holders.iter().flat_map(move |holder| keys.iter().map(|key| &holder[*key]))
    };
    let total =
        at(&["total", "totalCount", "total_count", "count"]).filter_map(Value::as_u64).max();
    let has_more =
        at(&["hasNextPage", "hasNext", "has_more", "hasMore", "more"]).any(|flag| *flag == true);
    let message = match total {
        Some(total) if total > row_count as u64 => {
            format!("this export says that it has only {row_count} of {total} comments")
        }
        _ if has_more => {
            format!("this export says that more follow its {}", counted(row_count, "comment"))
        }
        _ => return,
    };
    harvest.warn(
        Diagnostic::warning(message).with_hint("fetch its other pages, and bring those in too"),
    );
}
