//! What `date_query` and `meta_query` share: groups with a `relation`, and SQL's comparisons.

use super::operands;
use crate::formats::{SettingError, Table};
use crate::model::{Map, Value, value};
use crate::query::datum::{Cast, Datum};
use crate::query::predicate::{Check, Comparison, Predicate};
use crate::query::{Compiler, Property};

pub(super) const COMPARES: [&str; 10] =
    ["=", "!=", ">", ">=", "<", "<=", "IN", "NOT IN", "BETWEEN", "NOT BETWEEN"];

/// How one kind of query reads its clauses.
pub(super) trait Clauses {
    /// The keys that make a table a clause, and not a group.
    const KEYS: &[&str];
    /// The keys that a group hands down to its clauses.
    const INHERITED: &[&str];

    fn clause(
        &mut self,
        compiler: &mut Compiler<'_>,
        name: &str,
        table: &mut Table<'_>,
    ) -> Result<Predicate, SettingError>;
}

impl Compiler<'_> {
    /// A group is a list, or a table of `relation` and members under any names, which may be lists of members.
    pub(super) fn group<C: Clauses>(
        &mut self,
        clauses: &mut C,
        name: &str,
        group: &Value,
        inherited: &Map,
    ) -> Result<Predicate, SettingError> {
        let mut inherited = inherited.clone();
        let mut relation = None;
        let mut members: Vec<(&str, &Value)> = Vec::new();
        match group {
            Value::Array(items) => members.extend(items.iter().map(|item| ("", item))),
            Value::Object(entries) if is_clause::<C>(entries) => {
                inherited.extend(entries.clone());
                let mut table = Table::new(&inherited);
                let predicate = clauses.clause(self, name, &mut table)?;
                return table.finish(|key| key == "relation").map(|()| predicate);
            }
            Value::Object(entries) => {
                for (key, member) in entries {
                    match member {
                        _ if key == "relation" => relation = Some(member),
                        Value::Array(items) if !items.iter().any(is_relation) => {
                            members.extend(items.iter().map(|item| (key.as_str(), item)))
                        }
                        Value::Array(_) | Value::Object(_) => members.push((key, member)),
                        _ if C::INHERITED.contains(&key.as_str()) => {
                            drop(inherited.insert(key.clone(), member.clone()))
                        }
                        _ => {
                            return Err(SettingError::unknown(
                                "key",
                                key,
                                C::KEYS.iter().chain(C::INHERITED).chain(&["relation"]),
                            )
                            .under(key));
                        }
                    }
                }
            }
            _ => {
                return Err(SettingError::new(format!(
                    "expected a clause or a group of clauses, not {group}"
                )));
            }
        }
        // In a list, the relation is an item of its own.
        let listed = members.extract_if(.., |(_, member)| is_relation(member)).last();
        let relation = listed.map(|(_, member)| &member["relation"]).or(relation);
        let compile = |(name, member): (&str, &Value)| {
            self.nested(|this| this.group(clauses, name, member, &inherited))
        };
        let all: Vec<Predicate> = members.into_iter().map(compile).collect::<Result<_, _>>()?;
        match relation
            .and_then(value::filled)
            .map(|relation| relation.to_ascii_uppercase())
            .as_deref()
        {
            Some("OR") if !all.is_empty() => Ok(Predicate::Any(all)),
            Some("AND" | "OR") | None => Ok(Predicate::All(all)),
            Some(other) => {
                Err(SettingError::unknown("relation", other, ["AND", "OR"]).under("relation"))
            }
        }
    }
}

fn is_relation(member: &Value) -> bool {
    member.as_object().is_some_and(|entries| entries.len() == 1 && entries.contains_key("relation"))
}

fn is_clause<C: Clauses>(entries: &Map) -> bool {
    entries.keys().any(|key| C::KEYS.contains(&key.as_str()))
}

/// The `compare` of a clause, in capitals.
pub(super) fn read_compare(
    table: &mut Table<'_>,
    key: &'static str,
    others: &[&'static str],
) -> Result<Option<&'static str>, SettingError> {
    table.choice(key, &COMPARES.iter().chain(others).map(|name| (*name, *name)).collect::<Vec<_>>())
}

/// One of [`COMPARES`]. As in SQL, a missing value fails the negated ones too.
pub(super) fn compared(
    property: &Property,
    cast: &Cast,
    compare: &str,
    value: &Value,
    read: impl Fn(&Value) -> Option<Datum<'static>>,
) -> Result<Predicate, SettingError> {
    let positive = if compare == "!=" { "=" } else { compare.trim_start_matches("NOT ") };
    let read = |value: &Value| {
        read(value).ok_or_else(|| SettingError::new(format!("{value} is not of the clause's type")))
    };
    let values: Vec<_> = operands(value, matches!(positive, "IN" | "BETWEEN"))
        .iter()
        .map(read)
        .collect::<Result<_, _>>()?;
    let test = |comparison, value: &Datum<'static>| {
        Predicate::Test(property.clone(), cast.clone(), Check::Compare(comparison, value.clone()))
    };
    let predicate = match (positive, Comparison::of_sign(positive), &values[..]) {
        ("=" | "IN", ..) => Predicate::one_of(property.clone(), cast.clone(), values),
        ("BETWEEN", _, [low, high]) => {
            Predicate::All(vec![test(Comparison::AtLeast, low), test(Comparison::AtMost, high)])
        }
        (_, Some(comparison), [one]) => test(comparison, one),
        _ => {
            return Err(SettingError::new(format!(
                "{compare} takes {}",
                if positive == "BETWEEN" { "two values" } else { "one value" }
            )));
        }
    };
    Ok(if positive == compare { predicate } else { negated(property, predicate) })
}

pub(super) fn negated(property: &Property, predicate: Predicate) -> Predicate {
    Predicate::All(vec![Predicate::is_set(&property.name), predicate.wanted(false)])
}
