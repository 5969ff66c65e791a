//! The tree that every dialect compiles to, and its evaluation.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Mutex;

use regex::{Regex, RegexBuilder};
use sha2::{Digest, Sha256};

use super::datum::{Cast, Datum};
use super::property::{Property, Subject};
use crate::formats::SettingError;
use crate::model::{DiscussionIndex, hash_email};
use crate::search::Terms;

#[derive(Clone, Debug)]
pub(super) enum Predicate {
    All(Vec<Predicate>),
    Any(Vec<Predicate>),
    Not(Box<Predicate>),
    Test(Property, Cast, Check),
    /// The names as written, and their discussions, sorted.
    InThreads(Vec<String>, Vec<DiscussionIndex>),
}

/// Of a list, any item may pass.
#[derive(Clone, Debug)]
pub(super) enum Check {
    Compare(Comparison, Datum<'static>),
    OneOf(Vec<Datum<'static>>),
    Contains(String),
    Matches(Regex),
    Search(Terms),
    /// Not null.
    IsSet,
    /// Not null, empty text or an empty list.
    IsFilled,
    IsNumeric,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Comparison {
    Less,
    AtMost,
    AtLeast,
    Greater,
}

impl Comparison {
    const SIGNS: [(&str, Self); 4] =
        [("<", Self::Less), ("<=", Self::AtMost), (">=", Self::AtLeast), (">", Self::Greater)];

    pub(super) fn of_sign(sign: &str) -> Option<Self> {
        Self::SIGNS.iter().find(|(known, _)| *known == sign).map(|(_, comparison)| *comparison)
    }

    fn accepts(self, ordering: Ordering) -> bool {
        match self {
            Self::Less => ordering.is_lt(),
            Self::AtMost => ordering.is_le(),
            Self::AtLeast => ordering.is_ge(),
            Self::Greater => ordering.is_gt(),
        }
    }
}

impl Check {
    /// The regex crate matches in linear time, and refuses what it could not.
    pub(super) fn pattern(pattern: &str, ignores_case: bool) -> Result<Self, SettingError> {
        // A block that uses `$page` is compiled for every page, nearly always with the same few patterns.
        static RECENT: Mutex<Vec<(bool, Regex)>> = Mutex::new(Vec::new());
        let mut recent = crate::locked(&RECENT);
        if let Some((_, known)) =
            recent.iter().find(|(case, known)| *case == ignores_case && known.as_str() == pattern)
        {
            return Ok(Self::Matches(known.clone()));
        }
        let regex =
            RegexBuilder::new(pattern).case_insensitive(ignores_case).nest_limit(64).build();
        recent.splice(..0, regex.iter().map(|regex| (ignores_case, regex.clone())));
        recent.truncate(32);
        regex.map(Self::Matches).map_err(|error| {
            let report = error.to_string();
            let cause = report.lines().last().unwrap_or_default().trim_start_matches("error: ");
            SettingError::new(format!("invalid regular expression: {cause}"))
        })
    }

    fn passes(&self, cast: &Cast, datum: Datum<'_>) -> bool {
        match (self, datum) {
            (Self::IsSet, datum) => datum != Datum::Null,
            (Self::IsFilled, datum) => !datum.text().is_empty(),
            (_, Datum::List(items)) => items.into_iter().any(|item| self.passes(cast, item)),
            (_, datum) => cast.apply(datum).is_some_and(|datum| match self {
                Self::Compare(comparison, other) => {
                    cast.compare(&datum, other).is_some_and(|order| comparison.accepts(order))
                }
                Self::OneOf(others) => {
                    others.iter().any(|other| cast.compare(&datum, other) == Some(Ordering::Equal))
                }
                _ if datum == Datum::Null => false,
                Self::Contains(part) => datum.text().contains(part.as_str()),
                Self::Matches(regex) => regex.is_match(&datum.text()),
                Self::Search(terms) => terms.matches(&datum.text()),
                Self::IsNumeric | Self::IsSet | Self::IsFilled => datum.float().is_some(),
            }),
        }
    }
}

impl Predicate {
    pub(super) fn holds(&self, subject: &impl Subject) -> bool {
        match self {
            Self::All(all) => all.iter().all(|predicate| predicate.holds(subject)),
            Self::Any(any) => any.iter().any(|predicate| predicate.holds(subject)),
            Self::Not(predicate) => !predicate.holds(subject),
            Self::Test(property, cast, check) => check.passes(cast, subject.get(property)),
            Self::InThreads(_, all) => {
                subject.discussion().is_some_and(|own| all.binary_search(&own).is_ok())
            }
        }
    }

    /// Itself if `is_wanted`, else its exact complement.
    pub(super) fn wanted(self, is_wanted: bool) -> Self {
        match self {
            _ if is_wanted => self,
            Self::Not(inner) => *inner,
            _ => Self::Not(Box::new(self)),
        }
    }

    pub(super) fn flag(name: &str, is_set: bool) -> Self {
        Self::Test(Property::named(name), Cast::Strict, Check::OneOf(vec![Datum::Bool(true)]))
            .wanted(is_set)
    }

    pub(super) fn is_set(name: &str) -> Self {
        Self::Test(Property::named(name), Cast::Loose, Check::IsSet)
    }

    /// Equality to any of `values`, which are already cast. An address also equals its stored hash.
    pub(super) fn one_of(property: Property, cast: Cast, values: Vec<Datum<'static>>) -> Self {
        let addresses = values
            .iter()
            .filter(|_| property.name == "email")
            .map(Datum::text)
            .filter(|text| text.contains('@'));
        let hashes = addresses.flat_map(|address| {
            let sha256 = Sha256::digest(address.trim().to_lowercase())
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .collect();
            [hash_email(&address), sha256].map(|hash: String| Datum::Text(hash.into()))
        });
        let hashes: Vec<_> = hashes.collect();
        let plain = Self::Test(property, cast, Check::OneOf(values));
        match hashes.is_empty() {
            true => plain,
            false => Self::Any(vec![
                plain,
                Self::Test(Property::named("email_hash"), Cast::Binary, Check::OneOf(hashes)),
            ]),
        }
    }

    /// Whether a property's text is one of `texts`.
    pub(super) fn text_in(name: &str, cast: Cast, texts: &[String]) -> Self {
        let values =
            texts.iter().filter_map(|text| cast.apply(Datum::Text(text.clone().into()))).collect();
        Self::one_of(Property::named(name), cast, values)
    }

    /// The discussions that it asks for, and whether they are wanted, if that is all it does.
    pub(super) fn as_thread_test(&self) -> Option<(Vec<DiscussionIndex>, bool)> {
        match self {
            Self::InThreads(_, discussions) => Some((discussions.clone(), true)),
            Self::Not(inner) => {
                inner.as_thread_test().map(|(discussions, is_wanted)| (discussions, !is_wanted))
            }
            _ => None,
        }
    }
}

impl fmt::Display for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn joined(items: &[impl ToString], separator: &str) -> String {
            items.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
        }
        match self {
            Self::All(one) | Self::Any(one) if one.len() == 1 => one[0].fmt(f),
            Self::All(none) if none.is_empty() => f.write_str("always"),
            Self::Any(none) if none.is_empty() => f.write_str("never"),
            Self::All(all) => write!(f, "({})", joined(all, " and ")),
            Self::Any(any) => write!(f, "({})", joined(any, " or ")),
            Self::Not(inner) => write!(f, "not {inner}"),
            Self::InThreads(names, _) => write!(f, "thread in [{}]", joined(names, ", ")),
            Self::Test(property, cast, check) => {
                write!(f, "{} ", cast.describe(&property.name))?;
                match check {
                    Check::Compare(comparison, value) => {
                        write!(f, "{} {value}", Comparison::SIGNS[*comparison as usize].0)
                    }
                    Check::OneOf(one) if one.len() == 1 => write!(f, "= {}", one[0]),
                    Check::OneOf(values) => write!(f, "in [{}]", joined(values, ", ")),
                    Check::Contains(part) => write!(f, "contains {part:?}"),
                    Check::Matches(regex) => write!(f, "matches /{regex}/"),
                    Check::Search(terms) => write!(f, "is found by {:?}", terms.query),
                    Check::IsSet => f.write_str("is set"),
                    Check::IsFilled => f.write_str("is not empty"),
                    Check::IsNumeric => f.write_str("is numeric"),
                }
            }
        }
    }
}
