//! Reading a block's keys.

use super::block::NamedThreads;
use super::{Block, Grouping, Paging, Source, names};
use crate::formats::{SettingError, Table, Within};
use crate::model::{Map, Value, value};
use crate::query::{Arrangement, Compiler, Context, Order, Property};
use crate::sorting::SharedSort;

/// The keys that say what a block reads: `thread`, and then the names of `form`.
pub(super) const SOURCE_KEYS: [&str; 6] = ["thread", "form", "in", "handle", "is", "formset"];
/// The keys of `postil.toml` that say which pages have a block.
const PLACING_KEYS: [&str; 2] = ["collections", "pages"];

/// What the key `paginate` says.
#[derive(Clone, Copy)]
enum Paginate {
    No,
    /// The limit is the page size.
    ByLimit,
    BySize(usize),
}

impl Block {
    /// Checks a block's keys, and returns it with its warnings.
    pub(crate) fn compile(
        keys: &Map,
        context: Context<'_>,
    ) -> Result<(Self, Vec<SettingError>), SettingError> {
        let mut compiler = Compiler::new(context);
        let keys = compiler.expand_keys(keys)?;
        let mut reader = Reader { table: Table::new(&keys), compiler };
        let block = reader.block()?;

        // Which pages have the block is not its own concern.
        for key in PLACING_KEYS {
            reader.table.get(key);
        }
        reader.table.finish(|key| key.contains(':'))?;

        let mut warnings = reader.compiler.warnings;
        warnings.extend(block.unread_threads(&[]));
        Ok((block, warnings))
    }
}

/// Warns of the keys that only mean something in `postil.toml`, among `keys` that stand elsewhere.
pub(crate) fn misplaced_keys(keys: &Map) -> impl Iterator<Item = SettingError> {
    PLACING_KEYS.into_iter().filter(|&key| keys.contains_key(key)).map(|key| {
        SettingError::new(format!("`{key}` does nothing here"))
            .with_hint(
                "in postil.toml it says which pages have a block; `thread` says what it reads",
            )
            .under(key)
            .into_warning()
    })
}

struct Reader<'a> {
    table: Table<'a>,
    compiler: Compiler<'a>,
}

impl Reader<'_> {
    fn block(&mut self) -> Result<Block, SettingError> {
        let threads = self.table.texts("thread")?;
        let form = self.form()?;
        let is_form = form.is_some();
        let source = match (form, threads) {
            (Some(form), None) => form,
            (Some(form), Some(_)) => {
                self.warn_of_unused("thread", "the block reads a form");
                form
            }
            (None, Some(names)) => self.threads(names)?,
            (None, None) => Source::Own,
        };

        let mut arrangement = self.arrangement()?;
        let paging = self.paging(&mut arrangement.limit)?;
        let grouping = self.grouping()?;
        if arrangement.answer.is_some() {
            for key in ["group_by", "group_by_date", "as", "scope"] {
                self.warn_of_unused(key, "the block gives only a count or ids");
            }
        }
        // A form's fields may hold anything, and a page's key may be meant to select nothing.
        if !is_form && !self.compiler.uses_page {
            self.warn_of_futility();
        }

        Ok(Block {
            title: self.table.text("title")?,
            source,
            order: arrangement.order.unwrap_or_default(),
            limit: arrangement.limit,
            offset: arrangement.offset.unwrap_or(0),
            is_flat: arrangement.is_flat.unwrap_or(is_form),
            list_name: self.list_name(grouping.as_ref())?,
            scope: self.table.read("scope", names::EXPECTED, names::read)?,
            grouping,
            paging,
            answer: arrangement.answer.unwrap_or_default(),
            uses_page: self.compiler.uses_page,
            named: self.named_threads(),
            query: std::mem::take(&mut self.compiler.query),
        })
    }

    /// Warns that `key` has no effect, if the block has it.
    fn warn_of_unused(&mut self, key: &'static str, reason: &str) {
        if self.table.get(key).is_some() {
            let fault = SettingError::new(format!("`{key}` does nothing, since {reason}"));
            self.compiler.warn(fault.with_hint("leave it out").under(key));
        }
    }

    fn warn_of_futility(&mut self) {
        if let Some(futility) = self.compiler.query.futility(self.compiler.context.threads) {
            let key = self.key_that_filters(&futility.property);
            self.compiler.warn(futility.fault.under(&key));
        }
    }

    fn named_threads(&self) -> Option<NamedThreads> {
        let lists = self.compiler.query.named_discussions(self.compiler.context.threads);
        (!lists.is_empty()).then(|| NamedThreads { lists, key: self.key_that_filters("thread") })
    }

    /// The key that a warning about filters points at: a condition on `property` if there is one.
    fn key_that_filters(&self, property: &str) -> String {
        let keys = || self.table.entries().map(|(key, _)| key);
        let is_filter = |key: &&String| {
            matches!(key.as_str(), "filter" | "query_scope" | "query" | "conditions")
        };
        let condition = keys().find(|key| key.starts_with(&format!("{property}:")));
        let any_condition = keys().find(|key| key.contains(':'));
        condition.or(keys().find(is_filter)).or(any_condition).cloned().unwrap_or_default()
    }

    /// The submissions of the form that the block names, if it names one.
    fn form(&mut self) -> Result<Option<Source>, SettingError> {
        let mut chosen: Option<(&str, String)> = None;
        for key in &SOURCE_KEYS[1..] {
            match (self.table.text(key)?, &chosen) {
                (Some(name), None) => chosen = Some((key, name)),
                (Some(name), Some((first, other))) if name != *other => {
                    self.warn_of_unused(key, &format!("`{first}` names another form"));
                }
                _ => {}
            }
        }
        let Some((key, name)) = chosen else { return Ok(None) };

        let forms = self.compiler.context.threads.forms();
        let found = forms.get(&name).copied();
        if found.is_none() {
            self.compiler.warn(SettingError::unknown("form", &name, forms.keys()).under(key));
        }
        Ok(Some(Source::Listed(found.into_iter().collect())))
    }

    fn threads(&mut self, names: Vec<String>) -> Result<Source, SettingError> {
        let names = value::texts(&self.compiler.expand(&names.into()).within("thread")?);
        if names.iter().any(|name| name == "*") {
            return Ok(Source::All);
        }

        let mut discussions = Vec::new();
        for name in &names {
            match self.compiler.context.threads.find(name) {
                Some(discussion) => discussions.push(discussion),
                None => self.compiler.warn(self.compiler.unknown_thread(name).under("thread")),
            }
        }
        discussions.order_by(Ord::cmp);
        discussions.dedup();
        Ok(Source::Listed(discussions))
    }

    /// Compiles the filters, and lays the block's own keys over what WordPress's arguments say.
    fn arrangement(&mut self) -> Result<Arrangement, SettingError> {
        let of_query = self.compiler.read_filters(&mut self.table)?;
        let of_scopes = std::mem::take(&mut self.compiler.scoped);
        // A scope that only selects leaves the block its own shape and order.
        let is_wordpress = of_query.is_some() || of_scopes.arranges();
        let wordpress = of_query.unwrap_or_default().or(of_scopes);

        let own = Arrangement {
            order: self.sort()?,
            limit: self.table.count("limit")?,
            offset: self.table.count("offset")?,
            is_flat: self.table.flag("flat")?,
            answer: None,
        };
        self.warn_of_rivals("sort", "orderby", &own.order, &wordpress.order);
        self.warn_of_rivals("limit", "number", &own.limit, &wordpress.limit);
        self.warn_of_rivals("offset", "offset", &own.offset, &wordpress.offset);
        self.warn_of_rivals("flat", "hierarchical", &own.is_flat, &wordpress.is_flat);

        let arrangement = own.or(wordpress);
        Ok(if is_wordpress { arrangement.with_defaults() } else { arrangement })
    }

    /// Warns where a block's `key` and a WordPress `argument` are both given, and disagree.
    fn warn_of_rivals<T: PartialEq>(
        &mut self,
        key: &str,
        argument: &str,
        own: &Option<T>,
        theirs: &Option<T>,
    ) {
        if own.is_some() && theirs.is_some() && own != theirs {
            let message = format!("the block's `{key}` overrules `{argument}` of its `query`");
            self.compiler.warn(SettingError::new(message).with_hint("keep one of them").under(key));
        }
    }

    fn sort(&mut self) -> Result<Option<Order>, SettingError> {
        let seed = self.table.count("seed")?.unwrap_or(0) as u64;
        let mut order = None;
        if let Some(keys) = self.table.texts("sort")? {
            order = Some(self.compiler.under("sort", |this| this.order(&keys.join("|"), seed))?);
        }
        if !order.as_ref().is_some_and(Order::is_random) && !self.waits_for_page() {
            self.warn_of_unused("seed", "`sort` is not `random`");
        }
        Ok(order)
    }

    /// Whether keys may be missing only because `$page` has no value yet.
    fn waits_for_page(&self) -> bool {
        self.compiler.uses_page && self.compiler.context.page.is_none()
    }

    fn list_name(&mut self, grouping: Option<&Grouping>) -> Result<String, SettingError> {
        let expected = format!("{} that no other variable has", names::EXPECTED);
        let name = self.table.read("as", &expected, |value| {
            names::read(value).filter(|name| !names::is_taken(name, grouping.is_some()))
        })?;
        let name = name.unwrap_or_else(|| "comments".to_owned());
        if names::DISPENSABLE.contains(&name.as_str()) {
            let fault = SettingError::new(format!(
                "the list of replies takes the place of each comment's `{name}`"
            ));
            self.compiler.warn(fault.with_hint("choose another name").under("as"));
        }
        Ok(name)
    }

    /// Reads the keys of pagination. With `paginate = true` the `limit` becomes the page size.
    fn paging(&mut self, limit: &mut Option<usize>) -> Result<Option<Paging>, SettingError> {
        let pageby = self.table.read("pageby", names::EXPECTED, names::read)?;
        let page_name = self.table.read("page_name", names::EXPECTED, names::read)?;
        let on_each_side = self.table.count("on_each_side")?;
        if pageby.is_some() && pageby != page_name {
            self.warn_of_unused("page_name", "`pageby` gives another name");
        }

        let expected = "true, false or a page size of 1 or more";
        let size = match self.table.read("paginate", expected, Paginate::read)? {
            Some(Paginate::No) => return Ok(None),
            None | Some(Paginate::ByLimit) if limit.is_none() && self.waits_for_page() => {
                return Ok(None);
            }
            None => {
                for key in ["pageby", "page_name", "on_each_side"] {
                    self.warn_of_unused(key, "the block has no `paginate`");
                }
                return Ok(None);
            }
            Some(Paginate::BySize(size)) => size,
            Some(Paginate::ByLimit) => limit.take().filter(|&size| size > 0).ok_or_else(|| {
                SettingError::new("`paginate = true` needs a `limit` as its page size")
                    .with_hint("or write `paginate = 20`")
                    .under("paginate")
            })?,
        };

        let usual = Paging::of_size(size);
        Ok(Some(Paging {
            size,
            instance: pageby.or(page_name).unwrap_or(usual.instance),
            on_each_side: on_each_side.map_or(usual.on_each_side, |count| count.clamp(1, 1000)),
        }))
    }

    fn grouping(&mut self) -> Result<Option<Grouping>, SettingError> {
        let by_date =
            self.table.read("group_by_date", "a date format such as \"F Y\"", |format| {
                format.as_str().map(String::from)
            })?;
        let Some(field) = self.table.text("group_by")? else {
            return Ok(by_date.map(|format| Grouping {
                property: Property::named("date"),
                date_format: Some(format),
                is_by_date: true,
            }));
        };
        if by_date.is_some() {
            let fault = SettingError::new("a block takes `group_by` or `group_by_date`, not both");
            return Err(fault.under("group_by"));
        }

        let (name, date_format) = match field.split_once('|') {
            Some((name, format)) => (name, Some(format.to_owned())),
            None => (field.as_str(), None),
        };
        let property = self.compiler.under("group_by", |this| Ok(this.property(name.trim())))?;
        Ok(Some(Grouping { property, date_format, is_by_date: false }))
    }
}

impl Paginate {
    fn read(value: &Value) -> Option<Self> {
        match value::integer(value) {
            Some(size) => usize::try_from(size).ok().filter(|&size| size > 0).map(Self::BySize),
            None if value::flag(value)? => Some(Self::ByLimit),
            None => Some(Self::No),
        }
    }
}
