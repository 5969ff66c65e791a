//! A property's value as a query sees it, the casts that SQL applies to it, and PHP's way of comparing.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

use crate::model::Value;
use crate::model::case;
use crate::model::date::{self, DayOrder, Unit, Zone};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Datum<'a> {
    Null,
    Bool(bool),
    Integer(i64),
    Float(f64),
    Text(Cow<'a, str>),
    Date(i64),
    List(Vec<Datum<'a>>),
}

impl<'a> From<&'a Value> for Datum<'a> {
    fn from(value: &'a Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Bool(flag) => Self::Bool(*flag),
            Value::Number(number) => number
                .as_i64()
                .map_or_else(|| Self::Float(number.as_f64().unwrap_or_default()), Self::Integer),
            Value::String(text) => Self::Text(text.into()),
            Value::Array(items) => Self::List(items.iter().map(Self::from).collect()),
            Value::Object(table) => Self::List(table.values().map(Self::from).collect()),
        }
    }
}

impl<'a> From<Option<&'a str>> for Datum<'a> {
    fn from(text: Option<&'a str>) -> Self {
        text.map_or(Self::Null, |text| Self::Text(text.into()))
    }
}

impl Datum<'_> {
    pub(super) fn into_owned(self) -> Datum<'static> {
        match self {
            Self::Null => Datum::Null,
            Self::Bool(flag) => Datum::Bool(flag),
            Self::Integer(number) => Datum::Integer(number),
            Self::Float(number) => Datum::Float(number),
            Self::Text(text) => Datum::Text(text.into_owned().into()),
            Self::Date(date) => Datum::Date(date),
            Self::List(items) => Datum::List(items.into_iter().map(Datum::into_owned).collect()),
        }
    }

    pub(crate) fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Null => "".into(),
            Self::Bool(flag) => flag.to_string().into(),
            Self::Integer(number) => number.to_string().into(),
            Self::Float(number) => number.to_string().into(),
            Self::Text(text) => Cow::Borrowed(text),
            Self::Date(date) => date::iso(*date).into(),
            Self::List(items) => items.iter().map(Self::text).collect::<Vec<_>>().join(", ").into(),
        }
    }

    pub(crate) fn instant(&self, zone: &Zone) -> Option<i64> {
        match self {
            Self::Date(instant) | Self::Integer(instant) => Some(*instant),
            Self::Null => None,
            _ => date::parse_stored(&self.text(), zone, DayOrder::Unknown).ok(),
        }
    }

    fn is_truthy(&self) -> bool {
        match self {
            Self::Null => false,
            Self::Bool(flag) => *flag,
            Self::Text(text) => !matches!(&**text, "" | "0"),
            Self::List(items) => !items.is_empty(),
            _ => self.float() != Some(0.0),
        }
    }

    /// Its value if it is a number, or text that PHP takes for one.
    pub(super) fn float(&self) -> Option<f64> {
        match self {
            Self::Integer(number) | Self::Date(number) => Some(*number as f64),
            Self::Float(number) => Some(*number),
            Self::Text(text) => {
                let is_numeric = text
                    .trim_ascii()
                    .bytes()
                    .all(|byte| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E'));
                is_numeric
                    .then(|| text.trim_ascii().parse().ok())
                    .flatten()
                    .filter(|number: &f64| number.is_finite())
            }
            _ => None,
        }
    }

    fn whole(&self) -> Option<i128> {
        match self {
            Self::Integer(number) | Self::Date(number) => Some((*number).into()),
            Self::Text(text) => text.trim_ascii().parse().ok(),
            _ => None,
        }
    }

    /// PHP 8's `<=>`.
    pub(super) fn compare_loosely(&self, other: &Datum<'_>) -> Ordering {
        match (self, other) {
            (Self::Null, Datum::Text(_)) | (Self::Text(_), Datum::Null) => {
                self.text().cmp(&other.text())
            }
            (Self::Null | Self::Bool(_), _) | (_, Datum::Null | Datum::Bool(_)) => {
                self.is_truthy().cmp(&other.is_truthy())
            }
            _ => (self.whole().and_then(|a| Some(a.cmp(&other.whole()?))))
                .or_else(|| self.float()?.partial_cmp(&other.float()?))
                .unwrap_or_else(|| self.text().cmp(&other.text())),
        }
    }
}

impl fmt::Display for Datum<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Text(text) => write!(f, "{text:?}"),
            _ => f.write_str(&self.text()),
        }
    }
}

/// What is made of a value before it is compared.
#[derive(Clone, Debug)]
pub(super) enum Cast {
    /// Nothing: values compare as in PHP.
    Loose,
    /// Nothing: only values of one type are equal.
    Strict,
    /// As in PHP, ignoring case.
    Lower,
    /// Text, ignoring case and accents.
    Folded,
    /// Text, byte by byte.
    Binary,
    Number,
    /// A number without its fraction.
    Integer,
    /// A number rounded to so many places.
    Decimal(i32),
    Instant(Box<Zone>),
    Part(Unit, Box<Zone>),
}

impl Cast {
    /// `None` where SQL would have NULL, which fails every comparison.
    pub(super) fn apply<'a>(&self, datum: Datum<'a>) -> Option<Datum<'a>> {
        Some(match (self, datum) {
            (Self::Lower, Datum::Text(text)) => Datum::Text(case::lower(&text).into()),
            (Self::Loose | Self::Strict | Self::Lower, datum) => datum,
            (_, Datum::Null) => return None,
            (_, Datum::Bool(flag)) => return self.apply(Datum::Integer(flag.into())),
            (Self::Folded, datum) => Datum::Text(case::fold(&datum.text()).into()),
            (Self::Binary, text @ Datum::Text(_)) => text,
            (Self::Binary, datum) => Datum::Text(datum.text().into_owned().into()),
            (Self::Number, datum) => Datum::Float(leading_number(&datum)),
            (Self::Integer, datum) => Datum::Float(leading_number(&datum).trunc()),
            (Self::Decimal(places), datum) => {
                // Shifting the point in the text is exact, where multiplying would round 1.005 down.
                let shifted = |number: f64, by: i32| format!("{number}e{by}").parse::<f64>().ok();
                Datum::Float(shifted(shifted(leading_number(&datum), *places)?.round(), -places)?)
            }
            (Self::Instant(zone), datum) => Datum::Date(datum.instant(zone)?),
            (Self::Part(unit, zone), datum) => {
                let time_alone = || {
                    (*unit == Unit::SecondOfDay).then(|| seconds_of_day(&datum.text())).flatten()
                };
                Datum::Integer(
                    time_alone().or_else(|| Some(zone.unit(datum.instant(zone)?, *unit)))?,
                )
            }
        })
    }

    /// `None` when the two cannot be compared.
    pub(super) fn compare(&self, left: &Datum<'_>, right: &Datum<'_>) -> Option<Ordering> {
        match self {
            Self::Strict => (left == right).then_some(Ordering::Equal),
            Self::Folded | Self::Binary => Some(left.text().cmp(&right.text())),
            _ => Some(left.compare_loosely(right)),
        }
    }

    /// A property under this cast, in words.
    pub(super) fn describe(&self, property: &str) -> String {
        match self {
            Self::Loose | Self::Instant(_) => property.to_owned(),
            Self::Part(unit, _) => format!("{}({property})", format!("{unit:?}").to_lowercase()),
            other => format!("{}({property})", format!("{other:?}").to_lowercase()),
        }
    }
}

/// SQL reads as much of a text as is a number, and 0 if none is.
fn leading_number(datum: &Datum<'_>) -> f64 {
    datum.float().unwrap_or_else(|| {
        let text = datum.text();
        let start = text
            .trim_start()
            .split(|c: char| !c.is_ascii_digit() && !matches!(c, '-' | '.'))
            .next();
        start
            .and_then(|start| start.parse().ok())
            .filter(|number: &f64| number.is_finite())
            .unwrap_or(0.0)
    })
}

fn seconds_of_day(time: &str) -> Option<i64> {
    match time
        .trim()
        .split(':')
        .map(|part| part.parse::<u8>().ok().map(i64::from))
        .collect::<Option<Vec<_>>>()?[..]
    {
        [hours, minutes] => Some(hours * 3600 + minutes * 60),
        [hours, minutes, seconds] => Some(hours * 3600 + minutes * 60 + seconds),
        _ => None,
    }
}
