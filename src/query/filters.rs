//! The meaning of Meerkat's filters.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::cast::Cast;
use super::expression::{self, Argument, Call};
use super::keyed::Keyed;
use super::predicate::{Case, Check, Comparison, Predicate};
use super::{Compiler, HiddenStates, Property, Step};
use crate::formats::SettingError;
use crate::model::{Value, value};
use crate::search::Terms;

/// A built-in filter, without its `not:`.
#[derive(Clone, Copy)]
enum Filter {
    Before,
    After,
    Between,
    State(State),
    Like,
    SearchTerms,
    ThreadIn,
    FromAuth,
    UserIn,
    Where,
    WhereIn,
}

/// A flag that decides whether a comment is hidden.
#[derive(Clone, Copy, PartialEq)]
enum State {
    Spam,
    Published,
    Deleted,
}

const FILTERS: [(&str, Filter); 17] = [
    ("is:before", Filter::Before),
    ("is:after", Filter::After),
    ("is:between", Filter::Between),
    ("is:spam", Filter::State(State::Spam)),
    ("is:published", Filter::State(State::Published)),
    ("is:deleted", Filter::State(State::Deleted)),
    ("like", Filter::Like),
    ("not:like", Filter::Like),
    ("search:terms", Filter::SearchTerms),
    ("thread:in", Filter::ThreadIn),
    ("not:thread:in", Filter::ThreadIn),
    ("user:from_auth", Filter::FromAuth),
    ("user:in", Filter::UserIn),
    ("not:user:in", Filter::UserIn),
    ("where", Filter::Where),
    ("where:in", Filter::WhereIn),
    ("not:where:in", Filter::WhereIn),
];

impl Filter {
    /// How many arguments it takes, and an example of them.
    fn arguments(self) -> (RangeInclusive<usize>, &'static str) {
        const MANY: usize = usize::MAX;
        match self {
            Self::Before | Self::After => (1..=MANY, "2024-03-01"),
            Self::Between => (1..=4, "2024-01-01, 2024-03-01"),
            Self::State(_) | Self::FromAuth => (0..=1, "true"),
            Self::Like => (2..=2, "content, '%thanks%'"),
            Self::SearchTerms => (1..=MANY, "'some words'"),
            Self::ThreadIn | Self::UserIn => (1..=MANY, "first, second"),
            Self::Where => (3..=3, "karma, >, 3"),
            Self::WhereIn => (2..=MANY, "karma, 1, 2"),
        }
    }

    fn check_arguments(self, call: &Call<'_>) -> Result<(), SettingError> {
        let (allowed, example) = self.arguments();
        if allowed.contains(&call.arguments.len()) {
            return Ok(());
        }
        let name = call.name;
        let amount = if call.arguments.len() < *allowed.start() { "few" } else { "many" };
        let hint = format!("write {name}({example}), and quote an argument that holds a comma");
        Err(SettingError::new(format!("too {amount} arguments for `{name}`")).with_hint(hint))
    }
}

impl State {
    fn property(self) -> &'static str {
        match self {
            Self::Spam => "spam",
            Self::Published => "published",
            Self::Deleted => "deleted",
        }
    }

    /// The value of the flag with which a comment is hidden.
    fn hiding_value(self) -> bool {
        self != Self::Published
    }

    fn among(self, states: &mut HiddenStates) -> &mut bool {
        match self {
            Self::Spam => &mut states.spam,
            Self::Published => &mut states.unapproved,
            Self::Deleted => &mut states.deleted,
        }
    }
}

/// An operator of `where`.
enum Operator {
    Equal(Cast),
    NotEqual(Cast),
    Compare(Comparison),
}

impl Operator {
    fn parse(sign: &str) -> Result<Self, SettingError> {
        const KNOWN: [&str; 8] = ["=", "!=", "==", "!==", ">", ">=", "<", "<="];
        match sign {
            "=" => Ok(Self::Equal(Cast::Loose)),
            "!=" | "<>" => Ok(Self::NotEqual(Cast::Loose)),
            "==" | "===" => Ok(Self::Equal(Cast::Strict)),
            "!==" => Ok(Self::NotEqual(Cast::Strict)),
            _ => match Comparison::ALL.into_iter().find(|known| known.sign() == sign) {
                Some(comparison) => Ok(Self::Compare(comparison)),
                None => Err(SettingError::unknown("operator", sign, KNOWN)),
            },
        }
    }
}

impl Compiler<'_> {
    /// Adds a step for each filter of an expression.
    pub(crate) fn expression(&mut self, text: &str) -> Result<(), SettingError> {
        for call in expression::parse(text)? {
            let point = |fault: SettingError| {
                if fault.is_global() { fault } else { fault.pointing(text, call.span.clone()) }
            };
            self.placed(point, |this| this.call(text, &call))?;
        }
        Ok(())
    }

    fn call(&mut self, text: &str, call: &Call<'_>) -> Result<(), SettingError> {
        let name = call.name;
        let hooks = self.context.hooks;
        let mut arguments = Arguments { compiler: self, text, list: &call.arguments };

        if let Some(&(_, filter)) = FILTERS.iter().find(|(known, _)| *known == name) {
            filter.check_arguments(call)?;
            return match arguments.predicate(filter)? {
                Some(predicate) => self.require(predicate.wanted(!name.starts_with("not:"))),
                None => Ok(()),
            };
        }
        if let Some(custom) = hooks.filters.get(name) {
            let arguments = arguments.each_value()?;
            let filter = Keyed { key: name.to_owned(), value: Arc::clone(custom) };
            return self.push(Step::Custom { filter, arguments });
        }
        if call.arguments.is_empty() && self.apply_named(name.trim_start_matches('@'))? {
            return Ok(());
        }
        Err(self.unknown_filter(name))
    }

    fn unknown_filter(&self, name: &str) -> SettingError {
        let named = &self.context.definitions.named;
        if named.contains_key(name) {
            let message = format!("`{name}` is a filter group or scope, and takes no arguments");
            return SettingError::new(message);
        }
        let own = self.context.hooks.filters.keys().chain(named.keys()).map(String::as_str);
        SettingError::unknown("filter", name, FILTERS.iter().map(|(name, _)| *name).chain(own))
    }
}

/// The arguments of a call while it is compiled. Their faults point into the expression's `text`.
struct Arguments<'c, 'a> {
    compiler: &'c mut Compiler<'a>,
    text: &'c str,
    list: &'c [Argument],
}

impl Arguments<'_, '_> {
    /// What `filter` asks with these arguments. `None` when every comment passes.
    fn predicate(&mut self, filter: Filter) -> Result<Option<Predicate>, SettingError> {
        let predicate = match filter {
            Filter::State(state) => return self.state(state),
            Filter::FromAuth => {
                return Ok(self.flag()?.map(|flag| Predicate::is_set("user").wanted(flag)));
            }
            Filter::Before => self.dates(&[Comparison::AtMost])?,
            Filter::After => self.dates(&[Comparison::AtLeast])?,
            Filter::Between => self.dates(&[Comparison::AtLeast, Comparison::AtMost])?,
            Filter::Like => {
                let property = self.property()?;
                Predicate::Test(property, Cast::Loose, like(&self.texts(1)?.concat())?)
            }
            Filter::SearchTerms => {
                let query = self.texts(0)?.join(" ");
                let terms = Terms::new(&query, self.compiler.context.language);
                let check = Check::Search(Keyed { key: query, value: terms });
                Predicate::Test(Property::named("content"), Cast::Loose, check)
            }
            Filter::ThreadIn if self.has_wildcard()? => Predicate::ALWAYS,
            Filter::ThreadIn => {
                let names = self.texts(0)?;
                self.compiler.in_threads(names)
            }
            Filter::UserIn if self.has_wildcard()? => Predicate::is_set("user"),
            Filter::UserIn => Predicate::text_in("user", Cast::Binary, &self.texts(0)?),
            Filter::Where => self.comparison()?,
            Filter::WhereIn => {
                let property = self.property()?;
                let values = self.values(1)?;
                self.at(1, |compiler| compiler.one_of(property, Cast::Loose, &values))?
            }
        };
        Ok(Some(predicate))
    }

    /// Replaces the default for one flag, and tests for it.
    fn state(&mut self, state: State) -> Result<Option<Predicate>, SettingError> {
        let flag = self.flag()?;
        let is_admitted = flag.is_none_or(|flag| flag == state.hiding_value());
        let query = &mut self.compiler.query;
        *state.among(&mut query.admitted) = is_admitted;
        *state.among(&mut query.lifted) |= is_admitted;
        Ok(flag.map(|flag| Predicate::is_true(state.property()).wanted(flag)))
    }

    /// Compares a comment's date with one bound for each of the `comparisons`.
    fn dates(&mut self, comparisons: &[Comparison]) -> Result<Predicate, SettingError> {
        let values = self.values(0)?;
        if values.is_empty() || values.len() % comparisons.len() != 0 {
            return Err(SettingError::new("expected a date for each bound")
                .with_hint("quote a date that holds a comma"));
        }

        let mut all = Vec::new();
        for (index, parts) in values.chunks(values.len() / comparisons.len()).enumerate() {
            let bound = rejoined(parts);
            if bound == "*" {
                continue;
            }
            let argument = index * self.list.len() / comparisons.len();
            all.push(self.at(argument, |compiler| {
                compiler.compare_date(Property::named("date"), comparisons[index], &bound)
            })?);
        }
        Ok(Predicate::All(all))
    }

    fn comparison(&mut self) -> Result<Predicate, SettingError> {
        let property = self.property()?;
        let sign = self.value(1)?;
        let value = self.value(2)?;
        let operator = self.at(1, |_| Operator::parse(&value::text(&sign).unwrap_or_default()))?;
        self.at(2, |compiler| match operator {
            Operator::Equal(cast) => compiler.one_of(property, cast, &[value]),
            Operator::NotEqual(cast) => Ok(compiler.one_of(property, cast, &[value])?.negated()),
            Operator::Compare(comparison) => {
                compiler.compare(property, Cast::Loose, comparison, &value)
            }
        })
    }

    /// Compiles with the caret on one argument.
    fn at<T>(
        &mut self,
        index: usize,
        compile: impl FnOnce(&mut Compiler<'_>) -> Result<T, SettingError>,
    ) -> Result<T, SettingError> {
        let span = &self.list[index].span;
        self.compiler.placed(|fault| fault.pointing(self.text, span.clone()), compile)
    }

    fn value(&mut self, index: usize) -> Result<Value, SettingError> {
        let argument = &self.list[index];
        match argument.variable() {
            Some(name) => self.at(index, |compiler| compiler.variable(name)),
            None => Ok(argument.literal()),
        }
    }

    fn each_value(&mut self) -> Result<Vec<Value>, SettingError> {
        (0..self.list.len()).map(|index| self.value(index)).collect()
    }

    /// The arguments from `first` on, with lists spread out.
    fn values(&mut self, first: usize) -> Result<Vec<Value>, SettingError> {
        let mut all = Vec::new();
        for index in first..self.list.len() {
            match self.value(index)? {
                Value::Array(items) => all.extend(items),
                other => all.push(other),
            }
        }
        Ok(all)
    }

    /// The same as texts, spelt as they were written.
    fn texts(&mut self, first: usize) -> Result<Vec<String>, SettingError> {
        let mut all = Vec::new();
        for (index, argument) in self.list.iter().enumerate().skip(first) {
            match argument.variable() {
                Some(_) => all.extend(value::texts(&self.value(index)?)),
                None => all.push(argument.text.clone()),
            }
        }
        Ok(all)
    }

    /// The property that the first argument names.
    fn property(&mut self) -> Result<Property, SettingError> {
        let name = value::filled(&self.value(0)?);
        self.at(0, |compiler| match name {
            Some(name) => Ok(compiler.property(&name)),
            None => Err(SettingError::new("expected the name of a property")),
        })
    }

    /// Whether an argument is an unquoted `*`, or a variable that holds one.
    fn has_wildcard(&mut self) -> Result<bool, SettingError> {
        for (index, argument) in self.list.iter().enumerate() {
            if !argument.is_quoted && value::items(&self.value(index)?).contains(&"*".into()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The one argument as a flag: true if there is none, and `None` for `*`.
    fn flag(&mut self) -> Result<Option<bool>, SettingError> {
        let value = if self.list.is_empty() { true.into() } else { self.value(0)? };
        let flag = value::flag(&value);
        if flag.is_none() && value != "*" {
            let fault = SettingError::new(format!("expected true, false or *, not {value}"));
            return self.at(0, |_| Err(fault));
        }
        Ok(flag)
    }
}

/// Joins a date again. The comma of an unquoted `March 1st, 2024` parts it into two arguments.
fn rejoined(parts: &[Value]) -> Value {
    match parts {
        [one] => one.clone(),
        _ => parts.iter().filter_map(value::filled).collect::<Vec<_>>().join(", ").into(),
    }
}

/// Compiles SQL's `LIKE`: `%` is any text, `_` any character, and a backslash escapes either.
fn like(pattern: &str) -> Result<Check, SettingError> {
    let mut regex = String::from("(?s)^");
    let mut characters = pattern.chars().peekable();
    while let Some(c) = characters.next() {
        let escaped = characters.next_if(|next| c == '\\' && matches!(next, '%' | '_' | '\\'));
        match c {
            '%' => regex.push_str(".*"),
            '_' => regex.push('.'),
            _ => regex.push_str(&regex::escape(&escaped.unwrap_or(c).to_string())),
        }
    }
    regex.push('$');
    Check::pattern(&regex, Case::Ignored)
}
