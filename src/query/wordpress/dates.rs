//! `date_query`.

use super::clauses::{Clauses, compared, read_compare};
use crate::formats::{SettingError, Table, Within};
use crate::model::date::Unit;
use crate::model::{Map, Value, value};
use crate::query::datum::{Cast, Datum};
use crate::query::predicate::{Check, Comparison, Predicate};
use crate::query::{Compiler, Property};

const UNITS: [(&str, Unit); 12] = [
    ("year", Unit::Year),
    ("month", Unit::Month),
    ("monthnum", Unit::Month),
    ("week", Unit::Week),
    ("w", Unit::Week),
    ("dayofyear", Unit::DayOfYear),
    ("day", Unit::Day),
    ("dayofweek", Unit::DayOfWeek),
    ("dayofweek_iso", Unit::IsoDayOfWeek),
    ("hour", Unit::Hour),
    ("minute", Unit::Minute),
    ("second", Unit::Second),
];

struct Dates;

impl Compiler<'_> {
    pub(super) fn date_query(&mut self, group: &Value) -> Result<Predicate, SettingError> {
        self.group(&mut Dates, "", group, &Map::new())
    }
}

impl Clauses for Dates {
    const KEYS: &[&str] = &[
        "after",
        "before",
        "year",
        "month",
        "monthnum",
        "week",
        "w",
        "dayofyear",
        "day",
        "dayofweek",
        "dayofweek_iso",
        "hour",
        "minute",
        "second",
    ];
    const INHERITED: &[&str] = &["compare", "column", "inclusive"];

    fn clause(
        &mut self,
        compiler: &mut Compiler<'_>,
        _: &str,
        table: &mut Table<'_>,
    ) -> Result<Predicate, SettingError> {
        let columns = [("comment_date", false), ("comment_date_gmt", true)];
        let site_clock = compiler.context.clock;
        if table.choice("column", &columns)? == Some(true) {
            compiler.context.clock.zone = Default::default();
        }
        let predicates = bounds(compiler, table)
            .and_then(|bounds| Ok([bounds, units(compiler, table)?].concat()));
        compiler.context.clock = site_clock;
        predicates.map(Predicate::All)
    }
}

fn bounds(
    compiler: &mut Compiler<'_>,
    table: &mut Table<'_>,
) -> Result<Vec<Predicate>, SettingError> {
    let is_inclusive = table.flag("inclusive")?.unwrap_or(false);
    let sides = match is_inclusive {
        true => [("after", Comparison::AtLeast, false), ("before", Comparison::AtMost, true)],
        false => [("after", Comparison::Greater, true), ("before", Comparison::Less, false)],
    };
    let mut all = Vec::new();
    for (key, comparison, takes_end) in sides {
        let Some(bound) = table.get(key).filter(|bound| !value::is_blank(bound)) else { continue };
        let bound = compiler.expand(bound).within(key)?;
        let clock = compiler.context.clock;
        all.push(match period(&bound).within(key)? {
            Some(mut parts) => {
                parts[0].get_or_insert(clock.zone.unit(clock.now, Unit::Year) as u32);
                let edge = clock.zone.edge_of_period(parts, takes_end);
                let edge = edge.ok_or_else(|| {
                    SettingError::new(format!("{bound} is not a date in the calendar")).under(key)
                })?;
                Predicate::Test(
                    Property::named("date"),
                    compiler.instant(),
                    Check::Compare(comparison, Datum::Date(edge)),
                )
            }
            None => {
                compiler.compare_date(Property::named("date"), comparison, &bound).within(key)?
            }
        });
    }
    Ok(all)
}

/// The parts of a bound that names a period: a table, or `Y`, `Y-m`, `Y-m-d` or `Y-m-d H:i`.
fn period(bound: &Value) -> Result<Option<[Option<u32>; 6]>, SettingError> {
    let mut parts = [None; 6];
    if bound.is_object() {
        return Table::whole(Some(bound), |table| {
            for (part, key) in
                parts.iter_mut().zip(["year", "month", "day", "hour", "minute", "second"])
            {
                *part = table.count_in(key, 0, 9999)?.map(|number| number as u32);
            }
            Ok(Some(parts))
        });
    }
    let text = value::text(bound).unwrap_or_default();
    let shape: String = text.chars().map(|c| if c.is_ascii_digit() { '0' } else { c }).collect();
    parts
        .iter_mut()
        .zip(text.split(['-', ' ', ':']))
        .for_each(|(part, digits)| *part = digits.parse().ok());
    Ok(["0000", "0000-00", "0000-00-00", "0000-00-00 00:00"]
        .contains(&shape.as_str())
        .then_some(parts))
}

fn units(compiler: &Compiler<'_>, table: &mut Table<'_>) -> Result<Vec<Predicate>, SettingError> {
    let compare = read_compare(table, "compare", &[])?;
    let mut given: Vec<(&str, Unit, Value)> = UNITS
        .iter()
        .filter_map(|&(key, unit)| Some((key, unit, table.get(key)?.clone())))
        .collect();
    // Hour, minute and second compare together, as a time of day.
    let single = |wanted: Unit| {
        given
            .iter()
            .find(|(_, unit, _)| *unit == wanted)
            .and_then(|(.., value)| value::integer(value))
    };
    let together = match [Unit::Hour, Unit::Minute, Unit::Second]
        .map(|unit| single(unit).map(|part| part.clamp(0, 99)))
    {
        [Some(hour), Some(minute), None] => Some((Unit::MinuteOfDay, hour * 60 + minute)),
        [Some(hour), minute, Some(second)] => {
            Some((Unit::SecondOfDay, hour * 3600 + minute.unwrap_or(0) * 60 + second))
        }
        [None, Some(minute), Some(second)] => Some((Unit::SecondOfHour, minute * 60 + second)),
        _ => None,
    };
    if let Some((unit, number)) =
        together.filter(|_| !compare.is_some_and(|compare| compare.ends_with('N')))
    {
        given.retain(|(_, unit, _)| !matches!(unit, Unit::Hour | Unit::Minute | Unit::Second));
        given.push(("hour", unit, number.into()));
    }
    let test = |(key, unit, value): (&str, Unit, Value)| {
        let cast = Cast::Part(unit, Box::new(compiler.context.clock.zone));
        compared(&Property::named("date"), &cast, compare.unwrap_or("="), &value, |value| {
            value::integer(value).map(Datum::Integer)
        })
        .within(key)
    };
    given.into_iter().map(test).collect()
}
