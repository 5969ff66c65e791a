//! `orderby` and `order`.

use super::meta::MetaKeys;
use crate::diagnostic::suggest;
use crate::formats::{SettingError, Table, Within};
use crate::model::{Value, value};
use crate::query::datum::Cast;
use crate::query::order::{Key, descends};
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

impl Compiler<'_> {
    pub(super) fn orderby(
        &mut self,
        table: &mut Table<'_>,
        meta: &MetaKeys,
        ids: Vec<String>,
    ) -> Result<Order, SettingError> {
        let by_default =
            descends(&table.text("order")?.unwrap_or("DESC".into())).within("order")?;
        let mut wanted: Vec<(String, bool)> = Vec::new();
        for item in table.get("orderby").map(value::items).unwrap_or_default() {
            match item {
                Value::Object(directions) => {
                    for (name, direction) in directions {
                        wanted.push((
                            name.clone(),
                            descends(&value::filled(direction).unwrap_or_default())
                                .within("orderby")?,
                        ));
                    }
                }
                _ => wanted.extend(
                    value::texts(item)
                        .concat()
                        .split([',', ' '])
                        .map(|name| (name.to_owned(), by_default)),
                ),
            }
        }
        let mut keys = Vec::new();
        for (name, is_descending) in
            wanted.into_iter().filter(|(name, _)| !matches!(name.as_str(), "" | "none" | "false"))
        {
            match key_named(&name, meta, &ids) {
                Some(listed @ Key::Listed(_)) => keys.push((listed, false)),
                Some(key) => keys.push((key, is_descending)),
                None => {
                    let known = COLUMNS.iter().map(|(column, ..)| *column).chain([
                        "comment_date",
                        "comment_ID",
                        "meta_value",
                        "meta_value_num",
                    ]);
                    let fault = SettingError::new(format!(
                        "cannot order by `{name}`; as in WordPress, it is passed over"
                    ));
                    self.warn(fault.with_hint(suggest(&name, known)).under("orderby"));
                }
            }
        }
        if keys.is_empty() {
            keys.push((Key::Date, by_default));
        }
        Ok(Order { keys, ties_descend: true })
    }
}

fn key_named(name: &str, meta: &MetaKeys, ids: &[String]) -> Option<Key> {
    let of_clause = |(_, property, cast): &(String, Property, Cast)| {
        Key::Property(property.clone(), cast.clone())
    };
    match name {
        "comment_date" | "comment_date_gmt" | "date" => Some(Key::Date),
        "comment_ID" | "id" | "ID" => Some(Key::Id),
        "comment__in" => Some(Key::Listed(ids.to_vec())),
        "meta_value" => meta.0.first().map(of_clause),
        "meta_value_num" => {
            meta.0.first().map(|(_, property, _)| Key::Property(property.clone(), Cast::Number))
        }
        _ => (meta
            .0
            .iter()
            .find(|(clause, property, _)| clause == name || property.name == name)
            .map(of_clause))
        .or_else(|| {
            let (_, property, cast) = COLUMNS
                .iter()
                .find(|(column, property, _)| [*column, *property].contains(&name))?;
            Some(Key::Property(Property::named(property), cast.clone()))
        }),
    }
}
