//! `date_query`.

use super::clauses::Clauses;
use super::compare::{Compare, OF_VALUES};
use crate::formats::{SettingError, Table, Within};
use crate::model::date::{Edge, Unit, Zone};
use crate::model::{Map, Value, value};
use crate::query::cast::Cast;
use crate::query::datum::Datum;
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

const PERIOD_PARTS: [&str; 6] = ["year", "month", "day", "hour", "minute", "second"];

/// A date of which only some of the [`PERIOD_PARTS`] are given.
type Period = [Option<u32>; 6];

struct Dates;

/// One part of a date that a clause asks for.
struct Part {
    key: &'static str,
    unit: Unit,
    value: Value,
}

impl Compiler<'_> {
    pub(super) fn date_query(&mut self, group: &Value) -> Result<Predicate, SettingError> {
        self.group(&mut Dates, "", group, &Map::new())
    }

    fn date_clause(&mut self, table: &mut Table<'_>) -> Result<Predicate, SettingError> {
        let bounds = if table.flag("inclusive")? == Some(true) {
            [("after", Comparison::AtLeast), ("before", Comparison::AtMost)]
        } else {
            [("after", Comparison::Greater), ("before", Comparison::Less)]
        };

        let mut all = Vec::new();
        for (key, comparison) in bounds {
            if let Some(bound) = table.get(key).filter(|bound| !value::is_blank(bound)) {
                all.push(self.bound(comparison, bound).within(key)?);
            }
        }
        all.extend(parts(table, self.context.clock.zone)?);
        Ok(Predicate::All(all))
    }

    /// Compares a comment's date with an instant, or with the fitting end of a period.
    fn bound(&mut self, comparison: Comparison, bound: &Value) -> Result<Predicate, SettingError> {
        let date = Property::named("date");
        let bound = self.expand(bound)?;
        let Some(mut period) = period(&bound)? else {
            return self.compare_date(date, comparison, &bound);
        };

        let clock = self.context.clock;
        let [year, ..] = &mut period;
        year.get_or_insert(clock.zone.unit(clock.now, Unit::Year) as u32);
        let edge = match comparison {
            Comparison::Greater | Comparison::AtMost => Edge::End,
            _ => Edge::Start,
        };
        let Some(instant) = clock.zone.edge_of_period(period, edge) else {
            return Err(SettingError::new(format!("{bound} is not a date in the calendar")));
        };
        Ok(Predicate::Test(date, self.instant(), Check::Compare(comparison, Datum::Date(instant))))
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
        _name: &str,
        table: &mut Table<'_>,
    ) -> Result<Predicate, SettingError> {
        let site_zone = compiler.context.clock.zone;
        let columns = [("comment_date", site_zone), ("comment_date_gmt", Zone::default())];
        compiler.context.clock.zone = table.choice("column", &columns)?.unwrap_or(site_zone);
        let predicate = compiler.date_clause(table);
        compiler.context.clock.zone = site_zone;
        predicate
    }
}

/// Reads a bound that names a period: a table, or `Y`, `Y-m`, `Y-m-d` or `Y-m-d H:i`.
fn period(bound: &Value) -> Result<Option<Period>, SettingError> {
    let mut period = Period::default();
    if bound.is_object() {
        return Table::whole(Some(bound), |table| {
            for (part, key) in period.iter_mut().zip(PERIOD_PARTS) {
                *part = table.count_in(key, 0, 9999)?.map(|number| number as u32);
            }
            Ok(Some(period))
        });
    }

    let text = value::text(bound).unwrap_or_default();
    let shape = text.replace(|c: char| c.is_ascii_digit(), "0");
    if !matches!(shape.as_str(), "0000" | "0000-00" | "0000-00-00" | "0000-00-00 00:00") {
        return Ok(None);
    }
    for (part, digits) in period.iter_mut().zip(text.split(['-', ' ', ':'])) {
        *part = digits.parse().ok();
    }
    Ok(Some(period))
}

/// Tests each part of the date that a clause names.
fn parts(table: &mut Table<'_>, zone: Zone) -> Result<Vec<Predicate>, SettingError> {
    let compare = table.choice("compare", &OF_VALUES)?.unwrap_or(Compare::EQUAL);
    let mut parts = Vec::new();
    for (key, unit) in UNITS {
        if let Some(value) = table.get(key) {
            parts.push(Part { key, unit, value: value.clone() });
        }
    }

    if !compare.takes_several()
        && let Some(time) = time_of_day(&parts)
    {
        parts.retain(|part| !matches!(part.unit, Unit::Hour | Unit::Minute | Unit::Second));
        parts.push(time);
    }

    let date = Property::named("date");
    let mut all = Vec::new();
    for Part { key, unit, value } in parts {
        let read = |item: &Value| value::integer(item).map(Datum::Integer);
        all.push(compare.predicate(&date, &Cast::part(unit, zone), &value, read).within(key)?);
    }
    Ok(all)
}

/// Joins hour, minute and second, where several are given: they compare together.
fn time_of_day(parts: &[Part]) -> Option<Part> {
    let given = [Unit::Hour, Unit::Minute, Unit::Second].map(|unit| {
        let part = parts.iter().find(|part| part.unit == unit)?;
        Some(value::integer(&part.value)?.clamp(0, 99))
    });
    let (unit, number) = match given {
        [Some(hour), Some(minute), None] => (Unit::MinuteOfDay, hour * 60 + minute),
        [Some(hour), minute, Some(second)] => {
            (Unit::SecondOfDay, hour * 3600 + minute.unwrap_or(0) * 60 + second)
        }
        [None, Some(minute), Some(second)] => (Unit::SecondOfHour, minute * 60 + second),
        _ => return None,
    };
    Some(Part { key: "hour", unit, value: number.into() })
}
