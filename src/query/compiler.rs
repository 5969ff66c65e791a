//! What the three dialects share while they compile: names, variables and the steps so far.

use indexmap::IndexMap;

use super::datum::{Cast, Datum};
use super::predicate::{Check, Comparison, Predicate};
use super::{Arrangement, Property, Query, Step};
use crate::diagnostic::suggest;
use crate::formats::{SettingError, Table, Within};
use crate::hooks::Hooks;
use crate::model::date::Clock;
use crate::model::{DiscussionIndex, Page, Threads, Value, value};

/// How deep groups of conditions, and named filters that use each other, may nest.
const MAX_DEPTH: usize = 32;
const MAX_STEPS: usize = 1000;

/// What `postil.toml` gives a name to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Definitions {
    pub variables: IndexMap<String, Value>,
    /// Filter groups and scopes, each with the table that it stands in.
    pub named: IndexMap<String, (&'static str, Value)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub threads: &'a Threads,
    pub definitions: &'a Definitions,
    pub hooks: &'a Hooks,
    pub clock: Clock,
    pub language: &'a str,
    /// What `$page` means.
    pub page: Option<&'a Page>,
}

pub(crate) struct Compiler<'a> {
    pub(super) context: Context<'a>,
    pub query: Query,
    /// Whether `$page` was used, so that another page needs a query of its own.
    pub uses_page: bool,
    pub warnings: Vec<SettingError>,
    depth: usize,
    /// Steps and uses of named filters so far. Groups that each use another twice double this with every level.
    work: usize,
}

impl<'a> Compiler<'a> {
    pub(crate) fn new(context: Context<'a>) -> Self {
        Self {
            context,
            query: Query::default(),
            uses_page: false,
            warnings: Vec::new(),
            depth: 0,
            work: 0,
        }
    }

    /// Reads the keys of a block or scope that select comments. Those with a `:` are left to [`Table::finish`].
    pub(crate) fn read_filters(
        &mut self,
        table: &mut Table<'_>,
    ) -> Result<Option<Arrangement>, SettingError> {
        for lifted in [&mut self.query.lifted, &mut self.query.admitted] {
            lifted.deleted |= table.flag("with_trashed")?.unwrap_or(false);
            lifted.spam |= table.flag("include_spam")?.unwrap_or(false);
            lifted.unapproved |= table.flag("include_unapproved")?.unwrap_or(false);
        }
        let arguments = table.get("query");
        let arrangement = arguments
            .map(|arguments| self.under("query", |this| this.wordpress(arguments)))
            .transpose()?;
        let listed = Table::of(table.get("conditions")).within("conditions")?.entries();
        for (key, value) in table.entries().filter(|(key, _)| key.contains(':')).chain(listed) {
            self.under(key, |this| this.condition(key, value))?;
        }
        for key in ["query_scope", "filter"] {
            for expression in table.texts(key)?.unwrap_or_default() {
                self.under(key, |this| this.expression(&expression))?;
            }
        }
        Ok(arrangement)
    }

    /// Compiles what stands under `key`, and says so in its faults and warnings.
    pub(crate) fn under<T>(
        &mut self,
        key: &str,
        compile: impl FnOnce(&mut Self) -> Result<T, SettingError>,
    ) -> Result<T, SettingError> {
        self.placed(|fault| fault.under(key), compile)
    }

    pub(super) fn placed<T>(
        &mut self,
        place: impl Fn(SettingError) -> SettingError,
        compile: impl FnOnce(&mut Self) -> Result<T, SettingError>,
    ) -> Result<T, SettingError> {
        let earlier = self.warnings.len();
        let result = compile(self).map_err(&place);
        let new = self.warnings.split_off(earlier);
        self.warnings.extend(new.into_iter().map(place));
        result
    }

    pub(super) fn nested<T>(
        &mut self,
        compile: impl FnOnce(&mut Self) -> Result<T, SettingError>,
    ) -> Result<T, SettingError> {
        if self.depth == MAX_DEPTH {
            return Err(SettingError::new(format!(
                "the query nests more than {MAX_DEPTH} levels deep"
            ))
            .with_hint("a filter group or scope must not use itself"));
        }
        self.depth += 1;
        let result = compile(self);
        self.depth -= 1;
        result
    }

    pub(super) fn push(&mut self, step: Step) -> Result<(), SettingError> {
        self.query.steps.push(step);
        self.count_step()
    }

    fn count_step(&mut self) -> Result<(), SettingError> {
        self.work += 1;
        if self.work > MAX_STEPS {
            Err(SettingError::new(format!("the query has more than {MAX_STEPS} steps")))
        } else {
            Ok(())
        }
    }

    pub(super) fn require(&mut self, predicate: Predicate) -> Result<(), SettingError> {
        self.push(Step::Test(predicate))
    }

    /// Applies a filter group or scope. False if there is none of that name.
    pub(crate) fn apply_named(&mut self, name: &str) -> Result<bool, SettingError> {
        let Some((table, definition)) = self.context.definitions.named.get(name) else {
            return Ok(false);
        };
        self.count_step()?;
        let compile = |this: &mut Self| match definition {
            Value::Object(keys) => {
                let mut keys = Table::new(keys);
                this.read_filters(&mut keys)?;
                keys.finish(|key| key.contains(':'))
            }
            _ => value::texts(definition)
                .iter()
                .try_for_each(|expression| this.expression(expression)),
        };
        self.placed(|fault| fault.under(name).under(table).global(), |this| this.nested(compile))
            .map(|()| true)
    }

    pub(crate) fn property(&mut self, name: &str) -> Property {
        let property = Property::named(name);
        let threads = self.context.threads;
        if property.is_custom() && !threads.entries.is_empty() {
            let known = threads.property_names();
            if !known.contains(name) && !known.contains(name.split('.').next().unwrap_or(name)) {
                let hint = suggest(
                    name,
                    known
                        .iter()
                        .map(String::as_str)
                        .chain(Property::known_names().map(|name| -> &str { name })),
                );
                self.warn(
                    SettingError::new(format!("no comment has the property `{name}`"))
                        .with_hint(hint),
                );
            }
        }
        property
    }

    pub(crate) fn warn(&mut self, fault: SettingError) {
        self.warnings.push(fault.into_warning());
    }

    pub(crate) fn warn_of_thread(&mut self, name: &str) {
        let pages = &self.context.threads.pages;
        let hint = pages.candidates(name, &pages.fit(name));
        self.warn(
            SettingError::new(format!("no page or thread is called `{name}`")).with_hint(hint),
        );
    }

    pub(super) fn variable(&mut self, name: &str) -> Result<Value, SettingError> {
        let Context { definitions, hooks, page, .. } = self.context;
        if let Some(key) = name.strip_prefix("page.") {
            self.uses_page = true;
            return Ok(page.map(|page| page.get(key)).unwrap_or_default());
        }
        if let Some(value) = value::lookup(|key| definitions.variables.get(key), name) {
            return Ok(value.clone());
        }
        let known = definitions.variables.keys().chain(hooks.variables.keys());
        Ok(hooks
            .variables
            .get(name)
            .ok_or_else(|| SettingError::unknown("variable", name, known))?
            .value()?)
    }

    /// A setting with each `$name` replaced. Other text that starts with `$`, such as a price, stays.
    pub(crate) fn expand(&mut self, setting: &Value) -> Result<Value, SettingError> {
        match setting {
            Value::String(text) => {
                match text.strip_prefix('$').filter(|name| is_variable_name(name)) {
                    Some(name) => self.variable(name),
                    None => Ok(setting.clone()),
                }
            }
            Value::Array(items) => {
                let expanded =
                    items.iter().map(|item| self.expand(item)).collect::<Result<Vec<_>, _>>()?;
                Ok(expanded.iter().flat_map(value::items).cloned().collect())
            }
            _ => Ok(setting.clone()),
        }
    }

    pub(super) fn instant(&self) -> Cast {
        Cast::Instant(Box::new(self.context.clock.zone))
    }

    pub(super) fn date(&self, value: &Value) -> Result<i64, SettingError> {
        let text = value::text(value)
            .ok_or_else(|| SettingError::new(format!("expected a date, not {value}")))?;
        (self.context.clock.parse(&text)).map_err(|cause| {
            SettingError::new(cause)
                .with_hint("write a timestamp, 2024-03-01, March 1st 2024 or 3 days ago")
        })
    }

    /// A date is compared as a date, whatever `cast` the dialect would use.
    fn operands(
        &self,
        property: &Property,
        cast: Cast,
        values: &[Value],
    ) -> Result<(Cast, Vec<Datum<'static>>), SettingError> {
        if property.is_date() && !values.iter().all(Value::is_null) {
            return Ok((
                self.instant(),
                values
                    .iter()
                    .map(|value| self.date(value).map(Datum::Date))
                    .collect::<Result<_, _>>()?,
            ));
        }
        let operands = values
            .iter()
            .filter_map(|value| cast.apply(value.into()))
            .map(Datum::into_owned)
            .collect();
        Ok((cast, operands))
    }

    pub(super) fn one_of(
        &self,
        property: Property,
        cast: Cast,
        values: &[Value],
    ) -> Result<Predicate, SettingError> {
        let (cast, mut operands) = self.operands(&property, cast, values)?;
        // A built page's status is WordPress's word, and Statamic's means the same.
        if matches!(property.name.as_str(), "status" | "page.status")
            && values.iter().any(|value| value == "published")
        {
            operands.push(Datum::Text("publish".into()));
        }
        Ok(Predicate::one_of(property, cast, operands))
    }

    pub(super) fn compare(
        &self,
        property: Property,
        cast: Cast,
        comparison: Comparison,
        value: &Value,
    ) -> Result<Predicate, SettingError> {
        let (cast, mut operands) = self.operands(&property, cast, std::slice::from_ref(value))?;
        Ok(Predicate::Test(
            property,
            cast,
            Check::Compare(comparison, operands.pop().unwrap_or(Datum::Null)),
        ))
    }

    /// Nothing is before or after a date that a page does not have.
    pub(super) fn compare_date(
        &self,
        property: Property,
        comparison: Comparison,
        value: &Value,
    ) -> Result<Predicate, SettingError> {
        Ok(match value {
            Value::Null => Predicate::Any(Vec::new()),
            _ => Predicate::Test(
                property,
                self.instant(),
                Check::Compare(comparison, Datum::Date(self.date(value)?)),
            ),
        })
    }

    pub(super) fn in_threads(&self, names: Vec<String>) -> Predicate {
        let mut discussions: Vec<DiscussionIndex> =
            names.iter().filter_map(|name| self.context.threads.find(name)).collect();
        discussions.sort_unstable();
        Predicate::InThreads(names, discussions)
    }
}

pub(super) fn is_variable_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || "_.-".contains(c))
}
