//! What each dialect makes of a value before it compares it.

use std::cmp::Ordering;

use super::datum::Datum;
use super::keyed::Keyed;
use crate::model::date::{Unit, Zone};
use crate::model::{Value, case};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Cast {
    /// Nothing: values compare as in PHP.
    Loose,
    /// Nothing: only values of one type are equal.
    Strict,
    /// As in PHP, ignoring case.
    Lower,
    /// Text, ignoring case. Null is empty, and the booleans are 1 and 0.
    Text,
    /// Text, ignoring case and accents.
    Folded,
    /// Text, byte by byte.
    Binary,
    Number,
    /// A number without its fraction.
    Integer,
    /// A number rounded to so many places.
    Decimal(i32),
    /// A date, read in a time zone.
    Instant(Keyed<&'static str, Box<Zone>>),
    /// One part of a date, by the part's and the time zone's names.
    Part(Keyed<(&'static str, &'static str), Box<(Unit, Zone)>>),
}

impl Cast {
    pub(super) fn instant(zone: Zone) -> Self {
        Self::Instant(Keyed { key: zone.name, value: Box::new(zone) })
    }

    pub(super) fn part(unit: Unit, zone: Zone) -> Self {
        Self::Part(Keyed { key: (name_of(unit), zone.name), value: Box::new((unit, zone)) })
    }

    /// Casts a value. `None` where SQL would have NULL, which fails every comparison.
    pub(super) fn apply<'a>(&self, datum: Datum<'a>) -> Option<Datum<'a>> {
        Some(match (self, datum) {
            (Self::Lower, Datum::Text(text)) => Datum::Text(case::lower(&text).into()),
            (Self::Loose | Self::Strict | Self::Lower, datum) => datum,
            (Self::Text, Datum::Null) => Datum::Text("".into()),
            (_, Datum::Null) => return None,
            (_, Datum::Bool(flag)) => return self.apply(Datum::Integer(flag.into())),
            (Self::Text, datum) => Datum::Text(case::lower(&datum.text()).into()),
            (Self::Folded, datum) => Datum::Text(case::fold(&datum.text()).into()),
            (Self::Binary, text @ Datum::Text(_)) => text,
            (Self::Binary, datum) => Datum::Text(datum.text().into_owned().into()),
            (Self::Number, datum) => Datum::Float(leading_number(&datum)),
            (Self::Integer, datum) => Datum::Float(leading_number(&datum).trunc()),
            (Self::Decimal(places), datum) => {
                Datum::Float(rounded(leading_number(&datum), *places)?)
            }
            (Self::Instant(zone), datum) => Datum::Date(datum.instant(&zone.value)?),
            (Self::Part(part), datum) => {
                let (unit, zone) = &*part.value;
                Datum::Integer(part_of(&datum, *unit, zone)?)
            }
        })
    }

    /// Casts a value of the settings.
    pub(super) fn operand(&self, value: &Value) -> Option<Datum<'static>> {
        self.apply(value.into()).map(Datum::into_owned)
    }

    /// Compares two values that are already cast. `None` when they cannot be compared.
    pub(super) fn compare(&self, left: &Datum<'_>, right: &Datum<'_>) -> Option<Ordering> {
        match self {
            Self::Strict => (left == right).then_some(Ordering::Equal),
            Self::Text | Self::Folded | Self::Binary => Some(left.text().cmp(&right.text())),
            _ => Some(left.compare_loosely(right)),
        }
    }

    /// Puts a property under this cast into words.
    pub(super) fn describe(&self, property: &str) -> String {
        let name = match self {
            Self::Loose | Self::Instant(_) => return property.to_owned(),
            Self::Decimal(places) => return format!("decimal({places})({property})"),
            Self::Strict => "strict",
            Self::Lower | Self::Text => "lower",
            Self::Folded => "folded",
            Self::Binary => "binary",
            Self::Number => "number",
            Self::Integer => "integer",
            Self::Part(part) => part.key.0,
        };
        format!("{name}({property})")
    }
}

fn name_of(unit: Unit) -> &'static str {
    match unit {
        Unit::Year => "year",
        Unit::Month => "month",
        Unit::Week => "week",
        Unit::DayOfYear => "dayofyear",
        Unit::Day => "day",
        Unit::DayOfWeek => "dayofweek",
        Unit::IsoDayOfWeek => "isodayofweek",
        Unit::Hour => "hour",
        Unit::Minute => "minute",
        Unit::Second => "second",
        Unit::Date => "date",
        Unit::MinuteOfDay => "minuteofday",
        Unit::SecondOfDay => "secondofday",
        Unit::SecondOfHour => "secondofhour",
    }
}

/// Reads as much of a text as is a number, and 0 if none is, as SQL does.
fn leading_number(datum: &Datum<'_>) -> f64 {
    if let Some(number) = datum.float() {
        return number;
    }
    let text = datum.text();
    let text = text.trim_start();
    let end = text.find(|c: char| !matches!(c, '0'..='9' | '-' | '.')).unwrap_or(text.len());
    text[..end].parse().ok().filter(|number: &f64| number.is_finite()).unwrap_or(0.0)
}

/// Rounds by shifting the point in the text, which is exact. Multiplying would round 1.005 down.
fn rounded(number: f64, places: i32) -> Option<f64> {
    let shifted: f64 = format!("{number}e{places}").parse().ok()?;
    format!("{}e-{places}", shifted.round()).parse().ok()
}

fn part_of(datum: &Datum<'_>, unit: Unit, zone: &Zone) -> Option<i64> {
    if unit == Unit::SecondOfDay
        && let Some(seconds) = seconds_of_day(&datum.text())
    {
        return Some(seconds);
    }
    Some(zone.unit(datum.instant(zone)?, unit))
}

/// Reads a time without a date, such as `07:00`.
fn seconds_of_day(time: &str) -> Option<i64> {
    let parts: Option<Vec<i64>> =
        time.trim().split(':').map(|part| part.parse::<u8>().ok().map(i64::from)).collect();
    match parts?[..] {
        [hours, minutes] => Some(hours * 3600 + minutes * 60),
        [hours, minutes, seconds] => Some(hours * 3600 + minutes * 60 + seconds),
        _ => None,
    }
}

#[cfg(test)]
#[test]
fn values_are_cast_as_in_sql() {
    let time = Cast::part(Unit::SecondOfDay, Zone::default());
    let cases = [
        (Cast::Number, "12 stars", Datum::Float(12.0)),
        (Cast::Number, "none", Datum::Float(0.0)),
        (Cast::Number, "inf", Datum::Float(0.0)),
        (Cast::Integer, "19.99", Datum::Float(19.0)),
        (Cast::Decimal(0), "19.50", Datum::Float(20.0)),
        (Cast::Decimal(2), "1.005", Datum::Float(1.01)),
        (Cast::Folded, "Éclair", Datum::Text("eclair".into())),
        (time, "07:00", Datum::Integer(25_200)),
    ];
    for (cast, text, expected) in cases {
        assert_eq!(cast.operand(&text.into()), Some(expected), "{text}");
    }
}
