//! `meta_query`, and the `meta_key` arguments that stand for one clause of it.

use super::clauses::{Clauses, compared, negated, read_compare};
use crate::formats::{SettingError, Table, Within};
use crate::model::date::{Unit, Zone};
use crate::model::{Map, Value, value};
use crate::query::datum::{Cast, Datum};
use crate::query::predicate::{Check, Predicate};
use crate::query::{Compiler, Property};

const TEXT_COMPARES: [&str; 7] =
    ["LIKE", "NOT LIKE", "REGEXP", "NOT REGEXP", "RLIKE", "EXISTS", "NOT EXISTS"];
const TYPES: [&str; 9] =
    ["NUMERIC", "BINARY", "CHAR", "DATE", "DATETIME", "DECIMAL", "SIGNED", "TIME", "UNSIGNED"];
const CLAUSE_KEYS: [&str; 5] = ["key", "value", "compare", "type", "compare_key"];
const ARGUMENT_KEYS: [&str; 5] =
    ["meta_key", "meta_value", "meta_compare", "meta_type", "meta_compare_key"];

/// The clauses by which a result can be ordered: name, property and type.
#[derive(Default)]
pub(super) struct MetaKeys(pub Vec<(String, Property, Cast)>);

impl Compiler<'_> {
    pub(super) fn meta_arguments(
        &mut self,
        table: &mut Table<'_>,
    ) -> Result<MetaKeys, SettingError> {
        let mut keys = MetaKeys::default();
        if ARGUMENT_KEYS.map(|key| table.get(key))[..2]
            .iter()
            .flatten()
            .any(|given| !value::is_blank(given))
        {
            let predicate = keys.read(self, "", table, ARGUMENT_KEYS)?;
            self.require(predicate)?;
        }
        if let Some(group) = table.get("meta_query").filter(|group| !value::is_blank(group)) {
            let predicate =
                self.under("meta_query", |this| this.group(&mut keys, "", group, &Map::new()))?;
            self.require(predicate)?;
        }
        Ok(keys)
    }
}

impl Clauses for MetaKeys {
    const KEYS: &[&str] = &["key", "value"];
    const INHERITED: &[&str] = &[];

    fn clause(
        &mut self,
        compiler: &mut Compiler<'_>,
        name: &str,
        table: &mut Table<'_>,
    ) -> Result<Predicate, SettingError> {
        self.read(compiler, name, table, CLAUSE_KEYS)
    }
}

impl MetaKeys {
    fn read(
        &mut self,
        compiler: &mut Compiler<'_>,
        name: &str,
        table: &mut Table<'_>,
        keys: [&'static str; 5],
    ) -> Result<Predicate, SettingError> {
        let [key, value_key, compare_key, type_key, key_compare_key] = keys;
        let value = table.get(value_key).filter(|given| keys == CLAUSE_KEYS || *given != "");
        let value = value.map(|value| compiler.expand(value)).transpose().within(value_key)?;
        let compare = read_compare(table, compare_key, &TEXT_COMPARES)?.unwrap_or("=");
        let cast =
            cast_named(&table.text(type_key)?.unwrap_or_default(), compiler.context.clock.zone)
                .within(type_key)?;
        let (wanted, key_compare) = (
            table.texts(key)?.unwrap_or_default(),
            read_compare(table, key_compare_key, &TEXT_COMPARES)?,
        );
        let known = compiler.context.threads.property_names();
        let names = match key_compare.filter(|compare| !matches!(*compare, "=" | "IN" | "EXISTS")) {
            None if !wanted.is_empty() => wanted,
            None => known.iter().cloned().collect(),
            Some(compare) => {
                let test =
                    tested(&Property::named("key"), &Cast::Folded, compare, Some(&wanted.into()))
                        .within(key)?;
                known
                    .iter()
                    .filter(|name| test.holds(&value::map([("key", name.as_str().into())])))
                    .cloned()
                    .collect()
            }
        };
        let mut any = Vec::new();
        for property_name in names {
            let property = compiler.under(key, |compiler| Ok(compiler.property(&property_name)))?;
            any.push(tested(&property, &cast, compare, value.as_ref()).within(value_key)?);
            self.0.push((name.to_owned(), property, cast.clone()));
        }
        Ok(if compare == "NOT EXISTS" { Predicate::All(any) } else { Predicate::Any(any) })
    }
}

fn tested(
    property: &Property,
    cast: &Cast,
    compare: &str,
    value: Option<&Value>,
) -> Result<Predicate, SettingError> {
    let Some(value) = value.filter(|_| compare != "NOT EXISTS") else {
        return Ok(Predicate::is_set(&property.name).wanted(compare != "NOT EXISTS"));
    };
    let respects_case = matches!(cast, Cast::Binary);
    let text = value::texts(value).concat();
    let (text_cast, check) = match compare.trim_start_matches("NOT ") {
        "LIKE" if respects_case => (Cast::Binary, Check::Contains(text)),
        "LIKE" => (Cast::Folded, Check::Contains(crate::model::case::fold(&text))),
        "REGEXP" | "RLIKE" => (Cast::Binary, Check::pattern(&text, !respects_case)?),
        _ => {
            // The type cuts and rounds what is stored, not what it is compared with.
            let for_operand =
                if matches!(cast, Cast::Integer | Cast::Decimal(_)) { &Cast::Number } else { cast };
            let compare = if compare == "EXISTS" { "=" } else { compare };
            return compared(property, cast, compare, value, |value| {
                for_operand.apply(value.into()).map(Datum::into_owned)
            });
        }
    };
    let predicate = Predicate::Test(property.clone(), text_cast, check);
    Ok(if compare.starts_with("NOT ") { negated(property, predicate) } else { predicate })
}

fn cast_named(name: &str, zone: Zone) -> Result<Cast, SettingError> {
    let upper = name.to_ascii_uppercase();
    let (kind, size) = upper.split_once('(').unwrap_or((&upper, ""));
    let places = size
        .trim_end_matches(')')
        .split_once(',')
        .and_then(|(_, places)| places.trim().parse::<u8>().ok());
    Ok(match (kind.trim(), places) {
        ("" | "CHAR", _) => Cast::Folded,
        ("BINARY", _) => Cast::Binary,
        ("DECIMAL", _) | ("NUMERIC", Some(_)) => Cast::Decimal(places.unwrap_or(0).min(30).into()),
        ("NUMERIC" | "SIGNED" | "UNSIGNED", _) => Cast::Integer,
        ("DATE", _) => Cast::Part(Unit::Date, Box::new(zone)),
        ("TIME", _) => Cast::Part(Unit::SecondOfDay, Box::new(zone)),
        ("DATETIME", _) => Cast::Instant(Box::new(zone)),
        _ => return Err(SettingError::unknown("type", name, TYPES)),
    })
}
