//! A property's value as a query sees it, and PHP's way of comparing two.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::model::Value;
use crate::model::date::{self, DayOrder, Zone};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Datum<'a> {
    Null,
    Bool(bool),
    Integer(i64),
    /// Never NaN.
    Float(f64),
    Text(Cow<'a, str>),
    Date(i64),
    List(Vec<Datum<'a>>),
}

impl Eq for Datum<'_> {}

impl Hash for Datum<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Null => {}
            Self::Bool(flag) => flag.hash(state),
            Self::Integer(number) | Self::Date(number) => number.hash(state),
            // The two zeros are equal, so the sign is left out.
            Self::Float(number) => number.abs().to_bits().hash(state),
            Self::Text(text) => text.hash(state),
            Self::List(items) => items.hash(state),
        }
    }
}

impl<'a> From<&'a Value> for Datum<'a> {
    fn from(value: &'a Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Bool(flag) => Self::Bool(*flag),
            Value::Number(number) => match number.as_i64() {
                Some(whole) => Self::Integer(whole),
                None => Self::Float(number.as_f64().unwrap_or_default()),
            },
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

    /// Reads it as a date, in seconds since the Unix epoch.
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
            // Rust also reads `inf` and `nan`, which are not finite.
            Self::Text(text) => {
                text.trim_ascii().parse().ok().filter(|number: &f64| number.is_finite())
            }
            _ => None,
        }
    }

    /// Its value if it is a whole number. Long ids differ in digits that a float would lose.
    fn whole(&self) -> Option<i128> {
        match self {
            Self::Integer(number) | Self::Date(number) => Some((*number).into()),
            Self::Text(text) => text.trim_ascii().parse().ok(),
            _ => None,
        }
    }

    /// Compares as PHP 8's `<=>` does.
    pub(super) fn compare_loosely(&self, other: &Datum<'_>) -> Ordering {
        match (self, other) {
            (Self::Null, Datum::Text(_)) | (Self::Text(_), Datum::Null) => {
                self.text().cmp(&other.text())
            }
            (Self::Null | Self::Bool(_), _) | (_, Datum::Null | Datum::Bool(_)) => {
                self.is_truthy().cmp(&other.is_truthy())
            }
            _ => self.compare_as_numbers(other).unwrap_or_else(|| self.text().cmp(&other.text())),
        }
    }

    fn compare_as_numbers(&self, other: &Datum<'_>) -> Option<Ordering> {
        if let Some(left) = self.whole()
            && let Some(right) = other.whole()
        {
            return Some(left.cmp(&right));
        }
        self.float()?.partial_cmp(&other.float()?)
    }
}

impl fmt::Display for Datum<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Text(text) => write!(f, "{}", Value::from(&**text)),
            _ => f.write_str(&self.text()),
        }
    }
}
