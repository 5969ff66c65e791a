//! The tree that every dialect compiles to, and its evaluation.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Mutex;

use regex::{Regex, RegexBuilder};
use sha2::{Digest, Sha256};

use super::cast::Cast;
use super::datum::Datum;
use super::keyed::Keyed;
use super::property::{Property, Subject};
use crate::formats::SettingError;
use crate::model::{DiscussionIndex, Value, hash_email};
use crate::search::Terms;

/// How many compiled patterns are kept. A block that uses `$page` is compiled for every page,
/// nearly always with the same few.
const PATTERNS_KEPT: usize = 32;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Predicate {
    All(Vec<Predicate>),
    Any(Vec<Predicate>),
    Not(Box<Predicate>),
    Test(Property, Cast, Check),
    InThreads {
        /// As written.
        names: Vec<String>,
        /// Sorted.
        discussions: Vec<DiscussionIndex>,
    },
}

/// What a value must pass. Of a list, any item may.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Check {
    Compare(Comparison, Datum<'static>),
    OneOf(Vec<Datum<'static>>),
    Contains(String),
    Matches(Pattern),
    /// The terms of a query.
    Search(Keyed<String, Terms>),
    /// Not null.
    IsSet,
    /// Not null, empty text or an empty list.
    IsFilled,
    IsNumeric,
}

type Pattern = Keyed<(String, Case), Regex>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Case {
    Respected,
    Ignored,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Comparison {
    Less,
    AtMost,
    AtLeast,
    Greater,
}

/// A step that only asks for a comment's thread.
pub(crate) struct ThreadTest {
    /// Sorted.
    pub discussions: Vec<DiscussionIndex>,
    /// Whether their comments are kept, or left out.
    pub is_wanted: bool,
}

impl Comparison {
    pub(super) const ALL: [Self; 4] = [Self::Less, Self::AtMost, Self::AtLeast, Self::Greater];

    pub(super) fn sign(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::AtLeast => ">=",
            Self::Greater => ">",
        }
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
    /// Compiles a regular expression. The crate matches in linear time, and refuses what it could
    /// not.
    pub(super) fn pattern(pattern: &str, case: Case) -> Result<Self, SettingError> {
        static RECENT: Mutex<Vec<Pattern>> = Mutex::new(Vec::new());
        let mut recent = crate::locked(&RECENT);
        let key = (pattern.to_owned(), case);
        if let Some(known) = recent.iter().find(|known| known.key == key) {
            return Ok(Self::Matches(known.clone()));
        }

        let regex = RegexBuilder::new(pattern)
            .case_insensitive(case == Case::Ignored)
            .nest_limit(64)
            .build()
            .map_err(|error| invalid_pattern(&error))?;
        let compiled = Keyed { key, value: regex };
        recent.insert(0, compiled.clone());
        recent.truncate(PATTERNS_KEPT);
        Ok(Self::Matches(compiled))
    }

    fn passes(&self, cast: &Cast, datum: Datum<'_>) -> bool {
        match (self, datum) {
            (Self::IsSet, datum) => datum != Datum::Null,
            (Self::IsFilled, datum) => !datum.text().is_empty(),
            (_, Datum::List(items)) => items.into_iter().any(|item| self.passes(cast, item)),
            (_, datum) => cast.apply(datum).is_some_and(|datum| self.passes_one(cast, &datum)),
        }
    }

    /// Judges a value that is no list, and is already cast.
    fn passes_one(&self, cast: &Cast, datum: &Datum<'_>) -> bool {
        match self {
            Self::Compare(comparison, other) => {
                cast.compare(datum, other).is_some_and(|order| comparison.accepts(order))
            }
            Self::OneOf(others) => {
                others.iter().any(|other| cast.compare(datum, other) == Some(Ordering::Equal))
            }
            _ if *datum == Datum::Null => false,
            Self::Contains(part) => datum.text().contains(part.as_str()),
            Self::Matches(pattern) => pattern.value.is_match(&datum.text()),
            Self::Search(terms) => terms.value.matches(&datum.text()),
            Self::IsNumeric => datum.float().is_some(),
            Self::IsSet | Self::IsFilled => true,
        }
    }
}

fn invalid_pattern(error: &regex::Error) -> SettingError {
    let report = error.to_string();
    let cause = report.lines().last().unwrap_or_default().trim_start_matches("error: ");
    SettingError::new(format!("invalid regular expression: {cause}"))
}

impl Predicate {
    pub(super) const ALWAYS: Self = Self::All(Vec::new());
    pub(super) const NEVER: Self = Self::Any(Vec::new());

    pub(super) fn holds(&self, subject: &impl Subject) -> bool {
        match self {
            Self::All(all) => all.iter().all(|predicate| predicate.holds(subject)),
            Self::Any(any) => any.iter().any(|predicate| predicate.holds(subject)),
            Self::Not(predicate) => !predicate.holds(subject),
            Self::Test(property, cast, check) => check.passes(cast, subject.get(property)),
            Self::InThreads { discussions, .. } => {
                subject.discussion().is_some_and(|own| discussions.binary_search(&own).is_ok())
            }
        }
    }

    /// Its exact complement.
    pub(super) fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            _ => Self::Not(Box::new(self)),
        }
    }

    /// Itself if it `is_wanted`, else its complement.
    pub(super) fn wanted(self, is_wanted: bool) -> Self {
        if is_wanted { self } else { self.negated() }
    }

    /// Tests whether a flag such as `spam` is true.
    pub(super) fn is_true(name: &str) -> Self {
        Self::Test(Property::named(name), Cast::Strict, Check::OneOf(vec![Datum::Bool(true)]))
    }

    pub(super) fn is_set(name: &str) -> Self {
        Self::Test(Property::named(name), Cast::Loose, Check::IsSet)
    }

    /// Tests for equality to any of `values`, which are already cast.
    ///
    /// An address also equals its stored hash.
    pub(super) fn one_of(property: Property, cast: Cast, values: Vec<Datum<'static>>) -> Self {
        let hashes = if property.name() == "email" { hashes_of(&values) } else { Vec::new() };
        let plain = Self::Test(property, cast, Check::OneOf(values));
        if hashes.is_empty() {
            return plain;
        }
        let hashed = Self::Test(Property::named("email_hash"), Cast::Binary, Check::OneOf(hashes));
        Self::Any(vec![plain, hashed])
    }

    /// Tests whether a property's text is one of `texts`.
    pub(super) fn text_in(name: &str, cast: Cast, texts: &[String]) -> Self {
        let values =
            texts.iter().filter_map(|text| cast.apply(Datum::Text(text.clone().into()))).collect();
        Self::one_of(Property::named(name), cast, values)
    }

    /// The discussions that it asks for, if that is all it does.
    pub(super) fn as_thread_test(&self) -> Option<ThreadTest> {
        match self {
            Self::InThreads { discussions, .. } => {
                Some(ThreadTest { discussions: discussions.clone(), is_wanted: true })
            }
            Self::Not(inner) => {
                let test = inner.as_thread_test()?;
                Some(ThreadTest { is_wanted: !test.is_wanted, ..test })
            }
            _ => None,
        }
    }
}

/// The MD5 and the SHA-256 of each value that is an email address.
fn hashes_of(values: &[Datum<'_>]) -> Vec<Datum<'static>> {
    let mut hashes = Vec::new();
    for address in values.iter().map(Datum::text).filter(|text| text.contains('@')) {
        let digest = Sha256::digest(address.trim().to_lowercase());
        let sha256: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
        hashes.push(Datum::Text(hash_email(&address).into()));
        hashes.push(Datum::Text(sha256.into()));
    }
    hashes
}

impl fmt::Display for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::All(one) | Self::Any(one) if one.len() == 1 => one[0].fmt(f),
            Self::All(none) if none.is_empty() => f.write_str("always"),
            Self::Any(none) if none.is_empty() => f.write_str("never"),
            Self::All(all) => write!(f, "({})", joined(all, " and ")),
            Self::Any(any) => write!(f, "({})", joined(any, " or ")),
            Self::Not(inner) => write!(f, "not {inner}"),
            Self::InThreads { names, .. } => write!(f, "thread in [{}]", joined(names, ", ")),
            Self::Test(property, cast, check) => {
                write!(f, "{} {check}", cast.describe(property.name()))
            }
        }
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Compare(comparison, value) => write!(f, "{} {value}", comparison.sign()),
            Self::OneOf(one) if one.len() == 1 => write!(f, "= {}", one[0]),
            Self::OneOf(values) => write!(f, "in [{}]", joined(values, ", ")),
            Self::Contains(part) => write!(f, "contains {}", Value::from(part.as_str())),
            Self::Matches(pattern) => write!(f, "matches /{}/", pattern.value),
            Self::Search(terms) => write!(f, "is found by {}", Value::from(terms.key.as_str())),
            Self::IsSet => f.write_str("is set"),
            Self::IsFilled => f.write_str("is not empty"),
            Self::IsNumeric => f.write_str("is numeric"),
        }
    }
}

pub(super) fn joined(items: &[impl ToString], separator: &str) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}
