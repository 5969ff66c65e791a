//! `orderby` and `order`.

use super::lists::list;
use super::meta::{MetaKey, MetaKeys};
use crate::diagnostic::suggest;
use crate::formats::{SettingError, Table, Within};
use crate::model::{Value, value};
use crate::query::cast::Cast;
use crate::query::order::{Direction, Key};
use crate::query::{Compiler, Order, Property};

/// WordPress's columns, and the property and type of each.
const COLUMNS: [(&str, &str, Cast); 12] = [
    ("comment_agent", "user_agent", Cast::Folded),
    ("comment_approved", "published", Cast::Number),
    ("comment_author", "name", Cast::Folded),
    ("comment_author_email", "email", Cast::Folded),
    ("comment_author_IP", "ip", Cast::Folded),
    ("comment_author_url", "url", Cast::Folded),
    ("comment_content", "content", Cast::Folded),
    ("comment_karma", "karma", Cast::Number),
    ("comment_parent", "parent", Cast::Loose),
    ("comment_post_ID", "thread", Cast::Loose),
    ("comment_type", "type", Cast::Folded),
    ("user_id", "user", Cast::Loose),
];
const OTHER_NAMES: [&str; 4] = ["comment_date", "comment_ID", "meta_value", "meta_value_num"];

/// WordPress's order unless it is told another.
pub(super) fn newest_first() -> Order {
    Order { keys: vec![(Key::Date, Direction::Descending)], ties: Direction::Descending }
}

impl Compiler<'_> {
    /// Reads the order, if the arguments give one.
    pub(super) fn orderby(
        &mut self,
        table: &mut Table<'_>,
        meta: &MetaKeys,
    ) -> Result<Option<Order>, SettingError> {
        let ids = list(table, "comment__in")?;
        let order = table.text("order")?;
        let orderby = table.get("orderby");
        if order.is_none() && orderby.is_none() {
            return Ok(None);
        }
        let usual = Direction::parse(order.as_deref().unwrap_or("DESC")).within("order")?;

        let mut keys = Vec::new();
        for (name, direction) in columns(orderby, usual).within("orderby")? {
            match key_named(&name, meta, &ids) {
                Some(listed @ Key::Listed(_)) => keys.push((listed, Direction::Ascending)),
                Some(key) => keys.push((key, direction)),
                None => self.warn(unknown_column(&name).under("orderby")),
            }
        }
        if keys.is_empty() {
            keys.push((Key::Date, usual));
        }
        Ok(Some(Order { keys, ..newest_first() }))
    }
}

/// The names in `orderby`, each with its own direction or the `usual` one.
fn columns(
    orderby: Option<&Value>,
    usual: Direction,
) -> Result<Vec<(String, Direction)>, SettingError> {
    let mut columns = Vec::new();
    for item in orderby.map(value::items).unwrap_or_default() {
        if let Value::Object(directions) = item {
            for (name, direction) in directions {
                let direction = Direction::parse(&value::filled(direction).unwrap_or_default())?;
                columns.push((name.clone(), direction));
            }
        } else {
            let names = value::texts(item).concat();
            columns.extend(names.split([',', ' ']).map(|name| (name.to_owned(), usual)));
        }
    }
    columns.retain(|(name, _)| !matches!(name.as_str(), "" | "none" | "false"));
    Ok(columns)
}

fn key_named(name: &str, meta: &MetaKeys, ids: &[String]) -> Option<Key> {
    let of_clause = |key: &MetaKey| Key::Property(key.property.clone(), key.cast.clone());
    match name {
        "comment_date" | "comment_date_gmt" | "date" => Some(Key::Date),
        "comment_ID" | "id" | "ID" => Some(Key::Id),
        "comment__in" => Some(Key::Listed(ids.to_vec())),
        "meta_value" => meta.0.first().map(of_clause),
        "meta_value_num" => Some(Key::Property(meta.0.first()?.property.clone(), Cast::Number)),
        _ => {
            let clause =
                meta.0.iter().find(|key| key.clause == name || key.property.name() == name);
            clause.map(of_clause).or_else(|| column_named(name))
        }
    }
}

fn column_named(name: &str) -> Option<Key> {
    let (_, property, cast) =
        COLUMNS.into_iter().find(|(column, property, _)| name == *column || name == *property)?;
    Some(Key::Property(Property::named(property), cast))
}

fn unknown_column(name: &str) -> SettingError {
    let known = COLUMNS.map(|(column, ..)| column).into_iter().chain(OTHER_NAMES);
    SettingError::new(format!("cannot order by `{name}`; as in WordPress, it is passed over"))
        .with_hint(suggest(name, known))
}
