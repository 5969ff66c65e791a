//! What `date_query` and `meta_query` share: groups of clauses with a `relation`.

use crate::formats::{SettingError, Table};
use crate::model::{Map, Value, value};
use crate::query::Compiler;
use crate::query::predicate::Predicate;

/// How one kind of query reads its clauses.
pub(super) trait Clauses {
    /// The keys that make a table a clause, and not a group.
    const KEYS: &[&str];
    /// The keys that a group hands down to its clauses.
    const INHERITED: &[&str];

    /// Compiles one clause, which stands under `name` in its group.
    fn clause(
        &mut self,
        compiler: &mut Compiler<'_>,
        name: &str,
        table: &mut Table<'_>,
    ) -> Result<Predicate, SettingError>;
}

/// A list, or a table of `relation` and members under any names, which may be lists of members.
struct Group<'a> {
    /// Each with its name, which is empty in a list.
    members: Vec<(&'a str, &'a Value)>,
    relation: Option<&'a Value>,
    inherited: Map,
}

impl Compiler<'_> {
    /// Compiles a clause or a group of them.
    pub(super) fn group<C: Clauses>(
        &mut self,
        clauses: &mut C,
        name: &str,
        given: &Value,
        inherited: &Map,
    ) -> Result<Predicate, SettingError> {
        if let Value::Object(entries) = given
            && entries.keys().any(|key| C::KEYS.contains(&key.as_str()))
        {
            let mut keys = inherited.clone();
            keys.extend(entries.clone());
            let mut table = Table::new(&keys);
            let predicate = clauses.clause(self, name, &mut table)?;
            table.finish(|key| key == "relation")?;
            return Ok(predicate);
        }

        let group = Group::read::<C>(given, inherited)?;
        let mut all = Vec::new();
        for (name, member) in &group.members {
            all.push(self.nested(|this| this.group(clauses, name, member, &group.inherited))?);
        }
        related(group.relation, all)
    }
}

impl<'a> Group<'a> {
    fn read<C: Clauses>(given: &'a Value, inherited: &Map) -> Result<Self, SettingError> {
        let mut group = Self { members: Vec::new(), relation: None, inherited: inherited.clone() };
        match given {
            Value::Array(items) => group.members.extend(items.iter().map(|item| ("", item))),
            Value::Object(entries) => {
                for (key, member) in entries {
                    group.add::<C>(key, member)?;
                }
            }
            _ => {
                let message = format!("expected a clause or a group of clauses, not {given}");
                return Err(SettingError::new(message));
            }
        }

        // In a list, the relation is an item of its own.
        for (_, item) in group.members.extract_if(.., |(_, member)| is_relation(member)) {
            group.relation = Some(&item["relation"]);
        }
        Ok(group)
    }

    fn add<C: Clauses>(&mut self, key: &'a str, member: &'a Value) -> Result<(), SettingError> {
        match member {
            _ if key == "relation" => self.relation = Some(member),
            Value::Array(items) if !items.iter().any(is_relation) => {
                self.members.extend(items.iter().map(|item| (key, item)));
            }
            Value::Array(_) | Value::Object(_) => self.members.push((key, member)),
            _ if C::INHERITED.contains(&key) => {
                self.inherited.insert(key.to_owned(), member.clone());
            }
            _ => {
                let known = C::KEYS.iter().chain(C::INHERITED).chain(&["relation"]);
                return Err(SettingError::unknown("key", key, known).under(key));
            }
        }
        Ok(())
    }
}

fn is_relation(member: &Value) -> bool {
    member.as_object().is_some_and(|entries| entries.len() == 1 && entries.contains_key("relation"))
}

/// Joins a group's members. An empty group asks nothing, whatever its relation.
fn related(relation: Option<&Value>, members: Vec<Predicate>) -> Result<Predicate, SettingError> {
    let relation = relation.and_then(value::filled).map(|word| word.to_ascii_uppercase());
    match relation.as_deref() {
        Some("OR") if !members.is_empty() => Ok(Predicate::Any(members)),
        Some("AND" | "OR") | None => Ok(Predicate::All(members)),
        Some(other) => {
            Err(SettingError::unknown("relation", other, ["AND", "OR"]).under("relation"))
        }
    }
}
