//! `meta_query`, and the `meta_key` arguments that stand for one clause of it.

use super::clauses::Clauses;
use super::compare::{Compare, OF_META, OF_VALUES, Operator};
use crate::formats::{SettingError, Table, Within};
use crate::model::date::{Unit, Zone};
use crate::model::{Map, Value, case, value};
use crate::query::cast::Cast;
use crate::query::predicate::{Case, Check, Predicate};
use crate::query::{Compiler, Property};

const TYPES: [&str; 9] =
    ["NUMERIC", "BINARY", "CHAR", "DATE", "DATETIME", "DECIMAL", "SIGNED", "TIME", "UNSIGNED"];

/// What the parts of a clause are called.
#[derive(PartialEq)]
struct Spelling {
    key: &'static str,
    value: &'static str,
    compare: &'static str,
    kind: &'static str,
    compare_key: &'static str,
}

const IN_A_CLAUSE: Spelling = Spelling {
    key: "key",
    value: "value",
    compare: "compare",
    kind: "type",
    compare_key: "compare_key",
};

const AS_ARGUMENTS: Spelling = Spelling {
    key: "meta_key",
    value: "meta_value",
    compare: "meta_compare",
    kind: "meta_type",
    compare_key: "meta_compare_key",
};

/// The properties that the clauses name, by which a result can be ordered.
#[derive(Default)]
pub(super) struct MetaKeys(pub Vec<MetaKey>);

pub(super) struct MetaKey {
    /// The name of its clause.
    pub clause: String,
    pub property: Property,
    pub cast: Cast,
}

impl Compiler<'_> {
    pub(super) fn meta_arguments(
        &mut self,
        table: &mut Table<'_>,
    ) -> Result<MetaKeys, SettingError> {
        let mut keys = MetaKeys::default();
        let Spelling { key, value, compare, kind, compare_key } = AS_ARGUMENTS;
        let [key, value, ..] = [key, value, compare, kind, compare_key].map(|key| table.get(key));
        if key.into_iter().chain(value).any(|given| !value::is_blank(given)) {
            let predicate = keys.read(self, "", table, &AS_ARGUMENTS)?;
            self.require(predicate)?;
        }

        if let Some(group) = table.get("meta_query").filter(|group| !value::is_blank(group)) {
            let predicate =
                self.under("meta_query", |this| this.group(&mut keys, "", group, &Map::new()))?;
            self.require(predicate)?;
        }
        Ok(keys)
    }

    /// The names of the properties that a clause is about. Without a `key` that is all of them.
    fn meta_properties(
        &self,
        table: &mut Table<'_>,
        spelling: &Spelling,
    ) -> Result<Vec<String>, SettingError> {
        let wanted = table.texts(spelling.key)?.unwrap_or_default();
        let compare = read_compare(table, spelling.compare_key)?;
        let known = self.context.threads.property_names().iter().cloned();

        let is_by_name = !compare.is_negated
            && matches!(compare.operator, Operator::Equal | Operator::In | Operator::Exists);
        if is_by_name {
            return Ok(if wanted.is_empty() { known.collect() } else { wanted });
        }
        let test = tested(&Property::named("key"), &Cast::Folded, compare, Some(&wanted.into()))
            .within(spelling.key)?;
        Ok(known.filter(|name| test.holds(&value::map([("key", name.as_str().into())]))).collect())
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
        self.read(compiler, name, table, &IN_A_CLAUSE)
    }
}

impl MetaKeys {
    /// Compiles one clause, and remembers its properties.
    fn read(
        &mut self,
        compiler: &mut Compiler<'_>,
        clause: &str,
        table: &mut Table<'_>,
        spelling: &Spelling,
    ) -> Result<Predicate, SettingError> {
        let value = match table.get(spelling.value) {
            Some(given) if given == "" && *spelling == AS_ARGUMENTS => None,
            Some(given) => Some(compiler.expand(given).within(spelling.value)?),
            None => None,
        };
        let compare = read_compare(table, spelling.compare)?;
        let kind = table.text(spelling.kind)?.unwrap_or_default();
        let cast = cast_named(&kind, compiler.context.clock.zone).within(spelling.kind)?;

        let mut tests = Vec::new();
        for name in compiler.meta_properties(table, spelling)? {
            let property = compiler.under(spelling.key, |this| Ok(this.property(&name)))?;
            tests.push(tested(&property, &cast, compare, value.as_ref()).within(spelling.value)?);
            self.0.push(MetaKey { clause: clause.to_owned(), property, cast: cast.clone() });
        }
        if compare == Compare::NOT_EXISTS {
            return Ok(Predicate::All(tests));
        }
        Ok(Predicate::Any(tests))
    }
}

fn read_compare(table: &mut Table<'_>, key: &'static str) -> Result<Compare, SettingError> {
    let choices = [OF_VALUES.as_slice(), &OF_META].concat();
    Ok(table.choice(key, &choices)?.unwrap_or(Compare::EQUAL))
}

/// Tests one property. Without a `value` it only has to be there.
fn tested(
    property: &Property,
    cast: &Cast,
    compare: Compare,
    value: Option<&Value>,
) -> Result<Predicate, SettingError> {
    if compare == Compare::NOT_EXISTS {
        return Ok(Predicate::is_set(property.name()).negated());
    }
    let Some(value) = value else { return Ok(Predicate::is_set(property.name())) };

    let text = value::texts(value).concat();
    let case = if *cast == Cast::Binary { Case::Respected } else { Case::Ignored };
    let (text_cast, check) = match (compare.operator, case) {
        (Operator::Like, Case::Respected) => (Cast::Binary, Check::Contains(text)),
        (Operator::Like, Case::Ignored) => (Cast::Folded, Check::Contains(case::fold(&text))),
        (Operator::Regexp, _) => (Cast::Binary, Check::pattern(&text, case)?),
        _ => {
            // The type cuts and rounds what is stored, not what it is compared with.
            let is_rounding = matches!(cast, Cast::Integer | Cast::Decimal(_));
            let for_operand = if is_rounding { &Cast::Number } else { cast };
            return compare.predicate(property, cast, value, |item| for_operand.operand(item));
        }
    };
    Ok(compare.signed(property, Predicate::Test(property.clone(), text_cast, check)))
}

/// Reads an SQL type such as `DECIMAL(10,2)`.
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
        ("DATE", _) => Cast::part(Unit::Date, zone),
        ("TIME", _) => Cast::part(Unit::SecondOfDay, zone),
        ("DATETIME", _) => Cast::instant(zone),
        _ => return Err(SettingError::unknown("type", name, TYPES)),
    })
}
