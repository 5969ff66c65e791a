//! The meaning of Meerkat's filters.

use std::sync::Arc;

use super::datum::Cast;
use super::expression::{self, Argument, Call};
use super::predicate::{Check, Comparison, Predicate};
use super::{Compiler, Property, Query, Step};
use crate::formats::SettingError;
use crate::model::{Value, value};
use crate::search::Terms;

const MANY: usize = usize::MAX;

/// Each filter with the least and the most arguments that it takes, and an example of them.
const FILTERS: [(&str, usize, usize, &str); 17] = [
    ("is:before", 1, MANY, "2024-03-01"),
    ("is:after", 1, MANY, "2024-03-01"),
    ("is:between", 1, 4, "2024-01-01, 2024-03-01"),
    ("is:spam", 0, 1, "true"),
    ("is:published", 0, 1, "true"),
    ("is:deleted", 0, 1, "true"),
    ("like", 2, 2, "content, '%thanks%'"),
    ("not:like", 2, 2, "content, '%thanks%'"),
    ("search:terms", 1, MANY, "'some words'"),
    ("thread:in", 1, MANY, "first, second"),
    ("not:thread:in", 1, MANY, "first, second"),
    ("user:from_auth", 0, 1, "true"),
    ("user:in", 1, MANY, "first, second"),
    ("not:user:in", 1, MANY, "first, second"),
    ("where", 3, 3, "karma, >, 3"),
    ("where:in", 2, MANY, "karma, 1, 2"),
    ("not:where:in", 2, MANY, "karma, 1, 2"),
];
const OPERATORS: [&str; 8] = ["=", "!=", "==", "!==", ">", ">=", "<", "<="];

/// A call while it is compiled: faults point into its expression.
struct Filter<'c, 'a> {
    compiler: &'c mut Compiler<'a>,
    text: &'c str,
    arguments: &'c [Argument],
}

impl Compiler<'_> {
    pub(crate) fn expression(&mut self, text: &str) -> Result<(), SettingError> {
        for call in expression::parse(text)? {
            let point = |fault: SettingError| {
                if fault.is_global() { fault } else { fault.pointing(text, call.span.clone()) }
            };
            self.placed(point, |this| this.call(text, &call))?;
        }
        Ok(())
    }

    fn call(
        &mut self,
        text: &str,
        Call { name, arguments, .. }: &Call<'_>,
    ) -> Result<(), SettingError> {
        let (hooks, definitions) = (self.context.hooks, self.context.definitions);
        let mut filter = Filter { compiler: self, text, arguments };
        if let Some((_, least, most, example)) = FILTERS.iter().find(|(known, ..)| known == name) {
            if !(*least..=*most).contains(&arguments.len()) {
                let amount = if arguments.len() < *least { "few" } else { "many" };
                return Err(SettingError::new(format!("too {amount} arguments for `{name}`"))
                    .with_hint(format!(
                        "write {name}({example}), and quote an argument that holds a comma"
                    )));
            }
            let positive = name.trim_start_matches("not:");
            let predicate = filter.predicate(positive)?;
            return predicate
                .map_or(Ok(()), |predicate| self.require(predicate.wanted(positive == *name)));
        }
        if let Some(custom) = hooks.filters.get(*name) {
            let arguments =
                (0..arguments.len()).map(|index| filter.value(index)).collect::<Result<_, _>>()?;
            return self.push(Step::Custom {
                name: (*name).to_owned(),
                filter: Arc::clone(custom),
                arguments,
            });
        }
        if arguments.is_empty() && self.apply_named(name.trim_start_matches('@'))? {
            return Ok(());
        }
        if definitions.named.contains_key(*name) {
            return Err(SettingError::new(format!(
                "`{name}` is a filter group or scope, and takes no arguments"
            )));
        }
        let own = hooks.filters.keys().chain(definitions.named.keys()).map(String::as_str);
        Err(SettingError::unknown(
            "filter",
            name,
            FILTERS.iter().map(|(name, ..)| *name).chain(own),
        ))
    }
}

impl Filter<'_, '_> {
    /// Compiles with the caret on one argument.
    fn at<T>(
        &mut self,
        index: usize,
        compile: impl FnOnce(&mut Compiler<'_>) -> Result<T, SettingError>,
    ) -> Result<T, SettingError> {
        let (text, span) = (self.text, &self.arguments[index].span);
        self.compiler.placed(|fault| fault.pointing(text, span.clone()), compile)
    }

    fn value(&mut self, index: usize) -> Result<Value, SettingError> {
        let argument = &self.arguments[index];
        self.at(index, |compiler| {
            argument
                .variable()
                .map_or_else(|| Ok(argument.literal()), |name| compiler.variable(name))
        })
    }

    /// The arguments from `first` on, with lists spread out.
    fn values(&mut self, first: usize) -> Result<Vec<Value>, SettingError> {
        let mut all = Vec::new();
        for index in first..self.arguments.len() {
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
        for (index, argument) in self.arguments.iter().enumerate().skip(first) {
            match argument.variable() {
                Some(_) => all.extend(value::texts(&self.value(index)?)),
                None => all.push(argument.text.clone()),
            }
        }
        Ok(all)
    }

    fn property(&mut self) -> Result<Property, SettingError> {
        let name = value::filled(&self.value(0)?);
        self.at(0, |compiler| {
            Ok(compiler.property(
                &name.ok_or_else(|| SettingError::new("expected the name of a property"))?,
            ))
        })
    }

    fn has_wildcard(&self) -> bool {
        self.arguments.iter().any(|argument| argument.text == "*" && !argument.is_quoted)
    }

    /// `None` for `*`.
    fn flag(&mut self) -> Result<Option<bool>, SettingError> {
        let value = if self.arguments.is_empty() { true.into() } else { self.value(0)? };
        match value::flag(&value) {
            None if value != "*" => self.at(0, |_| {
                Err(SettingError::new(format!("expected true, false or *, not {value}")))
            }),
            flag => Ok(flag),
        }
    }

    /// `None` when every comment passes.
    fn predicate(&mut self, name: &str) -> Result<Option<Predicate>, SettingError> {
        Ok(Some(match name {
            "is:spam" | "is:published" | "is:deleted" => {
                let flag = self.flag()?;
                let Query { lifted, admitted, .. } = &mut self.compiler.query;
                let (lifted, admitted, hiding_value) = match name {
                    "is:spam" => (&mut lifted.spam, &mut admitted.spam, true),
                    "is:deleted" => (&mut lifted.deleted, &mut admitted.deleted, true),
                    _ => (&mut lifted.unapproved, &mut admitted.unapproved, false),
                };
                *admitted = flag.is_none_or(|flag| flag == hiding_value);
                *lifted |= *admitted;
                return Ok(flag.map(|flag| Predicate::flag(&name[3..], flag)));
            }
            "user:from_auth" => {
                return Ok(self.flag()?.map(|flag| Predicate::is_set("user").wanted(flag)));
            }
            "is:before" => self.dates(&[Comparison::AtMost])?,
            "is:after" => self.dates(&[Comparison::AtLeast])?,
            "is:between" => self.dates(&[Comparison::AtLeast, Comparison::AtMost])?,
            "like" => {
                Predicate::Test(self.property()?, Cast::Loose, like(&self.texts(1)?.join(""))?)
            }
            "search:terms" => {
                let terms = Terms::new(&self.texts(0)?.join(" "), self.compiler.context.language);
                Predicate::Test(Property::named("content"), Cast::Loose, Check::Search(terms))
            }
            "thread:in" if self.has_wildcard() => Predicate::All(Vec::new()),
            "thread:in" => {
                let names = self.texts(0)?;
                let threads = self.compiler.context.threads;
                for name in names
                    .iter()
                    .filter(|name| !threads.pages.is_empty() && threads.find(name).is_none())
                {
                    self.compiler.warn_of_thread(name);
                }
                self.compiler.in_threads(names)
            }
            "user:in" if self.has_wildcard() => Predicate::is_set("user"),
            "user:in" => Predicate::text_in("user", Cast::Binary, &self.texts(0)?),
            "where:in" => {
                let (property, values) = (self.property()?, self.values(1)?);
                self.at(1, |compiler| compiler.one_of(property, Cast::Loose, &values))?
            }
            _ => self.comparison()?,
        }))
    }

    fn dates(&mut self, comparisons: &[Comparison]) -> Result<Predicate, SettingError> {
        let values = self.values(0)?;
        if values.is_empty() || values.len() % comparisons.len() != 0 {
            return Err(SettingError::new("expected a date for each bound")
                .with_hint("quote a date that holds a comma"));
        }
        // The comma of an unquoted `March 1st, 2024` parts it into two arguments.
        let bounds = values.chunks(values.len() / comparisons.len()).map(|parts| match parts {
            [one] => one.clone(),
            _ => parts.iter().filter_map(value::filled).collect::<Vec<_>>().join(", ").into(),
        });
        let mut all = Vec::new();
        for (index, (bound, &comparison)) in
            bounds.zip(comparisons).enumerate().filter(|(_, (bound, _))| bound != "*")
        {
            let argument = index * self.arguments.len() / comparisons.len();
            all.push(self.at(argument, |compiler| {
                compiler.compare_date(Property::named("date"), comparison, &bound)
            })?);
        }
        Ok(Predicate::All(all))
    }

    fn comparison(&mut self) -> Result<Predicate, SettingError> {
        let (property, operator, value) = (self.property()?, self.value(1)?, self.value(2)?);
        let operator = value::text(&operator).unwrap_or_default();
        let (cast, is_equal) = match (&*operator, Comparison::of_sign(&operator)) {
            (_, Some(comparison)) => {
                return self
                    .at(2, |compiler| compiler.compare(property, Cast::Loose, comparison, &value));
            }
            ("=", _) => (Cast::Loose, true),
            ("!=" | "<>", _) => (Cast::Loose, false),
            ("==" | "===", _) => (Cast::Strict, true),
            ("!==", _) => (Cast::Strict, false),
            _ => {
                return self
                    .at(1, |_| Err(SettingError::unknown("operator", &operator, OPERATORS)));
            }
        };
        Ok(self.at(2, |compiler| compiler.one_of(property, cast, &[value]))?.wanted(is_equal))
    }
}

/// SQL's `LIKE`: `%` is any text, `_` any character, and a backslash takes the meaning from either.
fn like(pattern: &str) -> Result<Check, SettingError> {
    let mut regex = String::from("(?s)^");
    let mut characters = pattern.chars().peekable();
    while let Some(c) = characters.next() {
        match (c, characters.next_if(|next| c == '\\' && matches!(next, '%' | '_' | '\\'))) {
            ('%', _) => regex.push_str(".*"),
            ('_', _) => regex.push('.'),
            (_, escaped) => regex.push_str(&regex::escape(&escaped.unwrap_or(c).to_string())),
        }
    }
    Check::pattern(&(regex + "$"), true)
}
