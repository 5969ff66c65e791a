//! What the three dialects share while they compile: names, faults and the steps so far.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::predicate::Predicate;
use super::{Arrangement, Property, Query, Step};
use crate::diagnostic::suggest;
use crate::formats::{SettingError, Table, Within};
use crate::hooks::Hooks;
use crate::model::date::Clock;
use crate::model::{Map, Page, Threads, Value, value};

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

/// The site, as far as a query can refer to it.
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

/// Turns settings into the steps of a [`Query`].
pub(crate) struct Compiler<'a> {
    pub context: Context<'a>,
    pub query: Query,
    /// Whether `$page` was used, so that another page needs a query of its own.
    pub uses_page: bool,
    /// What the WordPress arguments of scopes say about the order and length of the result.
    pub scoped: Arrangement,
    pub warnings: Vec<SettingError>,
    depth: usize,
    /// Steps and uses of named filters so far. Groups that each use another twice double this with
    /// every level.
    work: usize,
}

impl<'a> Compiler<'a> {
    pub(crate) fn new(context: Context<'a>) -> Self {
        Self {
            context,
            query: Query::default(),
            uses_page: false,
            scoped: Arrangement::default(),
            warnings: Vec::new(),
            depth: 0,
            work: 0,
        }
    }

    /// Reads the keys of a block or scope that select comments.
    ///
    /// It reads those with a `:` too, but the caller must allow them in [`Table::finish`].
    pub(crate) fn read_filters(
        &mut self,
        table: &mut Table<'_>,
    ) -> Result<Option<Arrangement>, SettingError> {
        self.read_hidden_states(table)?;

        let mut arrangement = None;
        if let Some(arguments) = table.get("query") {
            arrangement = Some(self.under("query", |this| this.wordpress(arguments))?);
        }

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

    fn read_hidden_states(&mut self, table: &mut Table<'_>) -> Result<(), SettingError> {
        let deleted = table.flag("with_trashed")?.unwrap_or(false);
        let spam = table.flag("include_spam")?.unwrap_or(false);
        let unapproved = table.flag("include_unapproved")?.unwrap_or(false);
        for states in [&mut self.query.lifted, &mut self.query.admitted] {
            states.deleted |= deleted;
            states.spam |= spam;
            states.unapproved |= unapproved;
        }
        Ok(())
    }

    /// Compiles what stands under `key`, and says so in its faults and warnings.
    pub(crate) fn under<T>(
        &mut self,
        key: &str,
        compile: impl FnOnce(&mut Self) -> Result<T, SettingError>,
    ) -> Result<T, SettingError> {
        self.placed(|fault| fault.under(key), compile)
    }

    /// Compiles, and has `place` say where each fault and warning of that lies.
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

    /// Compiles one level further down, unless that is too deep.
    pub(super) fn nested<T>(
        &mut self,
        compile: impl FnOnce(&mut Self) -> Result<T, SettingError>,
    ) -> Result<T, SettingError> {
        if self.depth == MAX_DEPTH {
            let message = format!("the query nests more than {MAX_DEPTH} levels deep");
            let hint = "a filter group or scope must not use itself";
            return Err(SettingError::new(message).with_hint(hint));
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

    /// Adds the step that keeps the comments for which `predicate` holds.
    pub(super) fn require(&mut self, predicate: Predicate) -> Result<(), SettingError> {
        self.push(Step::Test(predicate))
    }

    fn count_step(&mut self) -> Result<(), SettingError> {
        self.work += 1;
        if self.work > MAX_STEPS {
            return Err(SettingError::new(format!("the query has more than {MAX_STEPS} steps")));
        }
        Ok(())
    }

    /// Applies a filter group or scope. False if there is none of that name.
    pub(crate) fn apply_named(&mut self, name: &str) -> Result<bool, SettingError> {
        let Some((table, definition)) = self.context.definitions.named.get(name) else {
            return Ok(false);
        };
        self.count_step()?;
        self.placed(
            |fault| fault.under(name).under(table).global(),
            |this| this.nested(|this| this.definition(definition)),
        )?;
        Ok(true)
    }

    fn definition(&mut self, definition: &Value) -> Result<(), SettingError> {
        if let Value::Object(keys) = definition {
            return self.scope(keys);
        }
        for expression in value::texts(definition) {
            self.expression(&expression)?;
        }
        Ok(())
    }

    fn scope(&mut self, keys: &Map) -> Result<(), SettingError> {
        let keys = self.expand_keys(keys)?;
        let mut table = Table::new(&keys);
        if let Some(arrangement) = self.read_filters(&mut table)? {
            self.scoped = arrangement.or(std::mem::take(&mut self.scoped));
        }
        table.finish(|key| key.contains(':'))
    }

    /// Looks up a property that a setting names, and warns if no comment or page has it.
    pub(crate) fn property(&mut self, name: &str) -> Property {
        let property = Property::named(name);
        if let Some(key) = property.page_key() {
            self.check_page_key(key);
        } else if property.is_custom() {
            self.check_custom(name);
        }
        property
    }

    fn check_custom(&mut self, name: &str) {
        let threads = self.context.threads;
        let custom = threads.property_names();
        let is_known = |name: &str| custom.contains(name) || custom.contains(first_step(name));
        let is_form_field = name.strip_prefix("fields.").is_some_and(is_known);
        if threads.is_empty() || is_known(name) || is_form_field {
            return;
        }
        let known = custom.iter().map(String::as_str).chain(Property::known_names());
        let fault = SettingError::new(format!("no comment has the property `{name}`"));
        self.warn(fault.with_hint(suggest(name, known)));
    }

    fn check_page_key(&mut self, key: &str) {
        let pages = &self.context.threads.pages;
        let is_known = Page::FIELDS.contains(&first_step(key))
            || pages.is_empty()
            || pages.iter().any(|page| !page.get(key).is_null());
        if !is_known {
            let own_keys = pages.iter().flat_map(|page| page.front_matter.keys());
            let known: BTreeSet<&str> = own_keys.map(String::as_str).chain(Page::FIELDS).collect();
            let fault = SettingError::new(format!("no page has the key `{key}`"));
            self.warn(fault.with_hint(suggest(key, known)));
        }
    }

    pub(crate) fn warn(&mut self, fault: SettingError) {
        self.warnings.push(fault.into_warning());
    }

    /// The fault of a name that means no page and no thread.
    pub(crate) fn unknown_thread(&self, name: &str) -> SettingError {
        let pages = &self.context.threads.pages;
        SettingError::new(format!("no page or thread is called `{name}`"))
            .with_hint(pages.candidates(name, &pages.fit(name)))
    }
}

/// The first name of a dotted path.
fn first_step(path: &str) -> &str {
    path.split_once('.').map_or(path, |(first, _)| first)
}
