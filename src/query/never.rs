//! Finding the queries that can never match, whatever comments the site gets.

use super::cast::Cast;
use super::datum::Datum;
use super::predicate::{Check, Predicate, joined};
use super::{Property, Query, Subject};
use crate::formats::SettingError;
use crate::model::{DiscussionIndex, Field, Threads};

/// Why a query selects nothing.
pub(crate) struct Futility {
    /// The name of the property at fault.
    pub property: String,
    pub fault: SettingError,
}

/// The values that a property can have.
#[derive(Clone, Copy, PartialEq)]
enum Domain {
    Flag,
    Integer,
    Date,
    Text,
}

/// A made-up comment of which only one property is known.
struct Probe<'a>(Datum<'a>);

impl Subject for Probe<'_> {
    fn get(&self, _: &Property) -> Datum<'_> {
        self.0.clone()
    }

    fn discussion(&self) -> Option<DiscussionIndex> {
        None
    }
}

impl Query {
    /// Finds a property for which no value would pass all the steps that ask for it alone.
    pub(crate) fn futility(&self, threads: &Threads) -> Option<Futility> {
        let mut properties: Vec<&Property> =
            self.predicates().filter_map(Predicate::only_property).collect();
        properties.dedup();
        properties.into_iter().find_map(|property| {
            let steps: Vec<&Predicate> =
                self.predicates().filter(|step| step.only_property() == Some(property)).collect();
            let fault = self
                .contradiction(property, &steps)
                .or_else(|| reads_what_is_not_stored(property, &steps, threads))?;
            Some(Futility { property: property.name().to_owned(), fault })
        })
    }

    /// Tries each value at which the `steps` could change their minds.
    fn contradiction(&self, property: &Property, steps: &[&Predicate]) -> Option<SettingError> {
        let domain = Domain::of(property)?;
        let mut passing = domain.usual_values();
        for (cast, check) in steps.iter().flat_map(|step| step.checks()) {
            passing.extend(domain.values_around(cast, check)?);
        }
        passing.retain(|value| steps.iter().all(|step| step.holds(&Probe(value.clone()))));

        let asked = joined(steps, " and ");
        if passing.is_empty() {
            let name = property.name();
            return Some(
                SettingError::new(format!("this can never match: no comment has {asked}"))
                    .with_hint(format!("`{name}` is {}", domain.description())),
            );
        }

        let lifted = self.lifted;
        let (is_lifted, hidden_value, key) = match property {
            Property::Field(Field::Spam) => (lifted.spam, true, "include_spam"),
            Property::Field(Field::Deleted) => (lifted.deleted, true, "with_trashed"),
            Property::Field(Field::Published) => (lifted.unapproved, false, "include_unapproved"),
            _ => return None,
        };
        // Only `spam` can be unset.
        let may_be_null = *property == Property::Field(Field::Spam);
        let is_shown = |value: &Datum<'_>| match value {
            Datum::Bool(flag) => *flag != hidden_value,
            _ => may_be_null,
        };
        if is_lifted || passing.iter().any(is_shown) {
            return None;
        }
        let message = format!("this can never match: comments with {asked} are hidden");
        Some(SettingError::new(message).with_hint(format!("add `{key} = true` to let them in")))
    }

    /// The discussions outside of which it selects nothing, for each step that names some.
    pub(crate) fn named_discussions(&self, threads: &Threads) -> Vec<Vec<DiscussionIndex>> {
        let wanted = self.thread_tests().filter(|test| test.is_wanted);
        let mut named: Vec<_> = wanted.map(|test| test.discussions).collect();
        for predicate in self.predicates() {
            if let Predicate::Test(property, _, Check::OneOf(names)) = predicate
                && matches!(property.name(), "thread" | "page.id" | "page.slug" | "page.url")
            {
                named.extend(
                    names.iter().map(|name| threads.find(&name.text())).collect::<Option<_>>(),
                );
            }
        }
        named.retain(|discussions| !discussions.is_empty());
        named
    }
}

/// Warns of a search within addresses on a site that has only their hashes.
fn reads_what_is_not_stored(
    property: &Property,
    steps: &[&Predicate],
    threads: &Threads,
) -> Option<SettingError> {
    let reads_text = steps
        .iter()
        .flat_map(|step| step.checks())
        .any(|(_, check)| matches!(check, Check::Contains(_) | Check::Matches(_)));
    if *property != Property::Field(Field::Email) || !reads_text {
        return None;
    }
    let mut comments = threads.all_comments().map(|index| threads.comment(index));
    if comments.clone().any(|comment| comment.email.is_some())
        || !comments.any(|comment| comment.email_hash.is_some())
    {
        return None;
    }
    let fault = SettingError::new("this can never match: only hashes of emails are stored");
    Some(fault.with_hint("test for a whole address, or set `[comments] keep_private`"))
}

impl Domain {
    /// `None` for a property that may hold anything.
    fn of(property: &Property) -> Option<Self> {
        match property {
            Property::IsReply
            | Property::HasReplies
            | Property::Field(Field::Published | Field::Spam | Field::Deleted) => Some(Self::Flag),
            Property::Depth | Property::Field(Field::Karma | Field::RevisionCount) => {
                Some(Self::Integer)
            }
            Property::Field(Field::Date) => Some(Self::Date),
            Property::Field(_) => Some(Self::Text),
            Property::Other(_) => None,
        }
    }

    fn description(self) -> &'static str {
        match self {
            Self::Flag => "true or false",
            Self::Integer => "one whole number",
            Self::Date => "one instant; is an earlier bound after a later one?",
            Self::Text => "one text, also where it looks like a number",
        }
    }

    fn usual_values(self) -> Vec<Datum<'static>> {
        match self {
            Self::Flag => vec![Datum::Bool(true), Datum::Bool(false), Datum::Null],
            Self::Integer => [i64::MIN, 0, 1, i64::MAX].map(Datum::Integer).into(),
            Self::Date => vec![Datum::Date(0), Datum::Null],
            Self::Text => vec![Datum::Text("any other text".into()), Datum::Null],
        }
    }

    /// The values at and beside those that a check names. `None` if it is too free to tell.
    fn values_around(self, cast: &Cast, check: &Check) -> Option<Vec<Datum<'static>>> {
        let operands = match check {
            _ if self == Self::Flag => return Some(Vec::new()),
            _ if matches!(cast, Cast::Part(_)) => return None,
            Check::IsSet | Check::IsFilled => return Some(Vec::new()),
            Check::OneOf(operands) => operands.as_slice(),
            Check::Compare(_, operand) if self != Self::Text => std::slice::from_ref(operand),
            _ => return None,
        };
        let mut values = Vec::new();
        for operand in operands {
            let number = operand.float().unwrap_or(0.0) as i64;
            let around = [number.saturating_sub(1), number, number.saturating_add(1)];
            match self {
                Self::Integer => values.extend(around.map(Datum::Integer)),
                Self::Date => values.extend(around.map(Datum::Date)),
                Self::Text | Self::Flag => {
                    values.push(Datum::Text(operand.text().into_owned().into()));
                }
            }
        }
        Some(values)
    }
}

impl Predicate {
    /// Every test in its tree. `None` stands for a test of the thread.
    fn tests(&self) -> Vec<Option<(&Property, &Cast, &Check)>> {
        match self {
            Self::All(members) | Self::Any(members) => {
                members.iter().flat_map(Self::tests).collect()
            }
            Self::Not(inner) => inner.tests(),
            Self::Test(property, cast, check) => vec![Some((property, cast, check))],
            Self::InThreads { .. } => vec![None],
        }
    }

    fn checks(&self) -> impl Iterator<Item = (&Cast, &Check)> {
        self.tests().into_iter().flatten().map(|(_, cast, check)| (cast, check))
    }

    /// The property that it reads, if it reads one and nothing else.
    fn only_property(&self) -> Option<&Property> {
        let mut properties = self.tests().into_iter().map(|test| Some(test?.0));
        let first = properties.next()??;
        properties.all(|other| other == Some(first)).then_some(first)
    }
}
