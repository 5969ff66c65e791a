//! A block's keys, checked once.

use std::ops::Range;

use crate::formats::{SettingError, Table, Within};
use crate::model::{DiscussionIndex, Map, Value, value};
use crate::query::{Answer, Compiler, Context, Order, Property, Query};

#[derive(Clone)]
pub(crate) struct Block {
    /// The heading that the theme gives it.
    pub title: Option<String>,
    pub source: Source,
    pub query: Query,
    pub order: Order,
    pub limit: Option<usize>,
    pub offset: usize,
    pub is_flat: bool,
    /// The name of the list of comments, at every depth.
    pub list_name: String,
    pub scope: Option<String>,
    pub grouping: Option<Grouping>,
    pub paging: Option<Paging>,
    pub answer: Answer,
    /// It was compiled for one page's `$page`.
    pub uses_page: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    Own,
    All,
    /// Sorted discussions.
    Listed(Vec<DiscussionIndex>),
}

#[derive(Clone, Debug)]
pub(crate) struct Grouping {
    pub property: Property,
    pub date_format: Option<String>,
    /// It was asked for by `group_by_date`, whose result has other names.
    pub is_by_date: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Paging {
    pub size: usize,
    /// The `pageby` name.
    pub instance: String,
    pub on_each_side: usize,
}

impl Paging {
    pub(crate) fn of_size(size: usize) -> Self {
        Self { size, instance: "page".to_owned(), on_each_side: 3 }
    }

    pub(crate) fn pages_for(&self, items: usize) -> usize {
        items.div_ceil(self.size).max(1)
    }

    /// Which of so many items are on a page, counted from 1.
    pub(crate) fn run(&self, number: usize, items: usize) -> Range<usize> {
        let end_of = |number: usize| number.saturating_mul(self.size).min(items);
        end_of(number.saturating_sub(1))..end_of(number)
    }
}

impl Block {
    /// The block and its warnings.
    pub(crate) fn compile(
        keys: &Map,
        context: Context<'_>,
    ) -> Result<(Self, Vec<SettingError>), SettingError> {
        let (table, mut compiler) = (&mut Table::new(keys), Compiler::new(context));
        let (source, is_form) = source(table, &mut compiler, context)?;
        let arrangement = compiler.read_filters(table)?;
        let seed = table.count("seed")?.unwrap_or(0) as u64;
        let sort = table
            .texts("sort")?
            .map(|keys| compiler.under("sort", |compiler| compiler.order(&keys.join("|"), seed)));
        let mut limit =
            table.count("limit")?.or(arrangement.as_ref().and_then(|wordpress| wordpress.limit));
        let paging = paging(table, &mut limit)?;
        let block = Self {
            title: table.text("title")?,
            source,
            order: sort
                .transpose()?
                .or(arrangement.as_ref().map(|wordpress| wordpress.order.clone()))
                .unwrap_or_default(),
            limit,
            offset: table
                .count("offset")?
                .or(arrangement.as_ref().map(|wordpress| wordpress.offset))
                .unwrap_or(0),
            is_flat: table.flag("flat")?.unwrap_or(
                is_form || arrangement.as_ref().is_some_and(|wordpress| !wordpress.is_threaded),
            ),
            list_name: table
                .read("as", LIST_NAME, list_name)?
                .unwrap_or_else(|| "comments".to_owned()),
            scope: table.read("scope", NAME, name)?,
            grouping: grouping(table, &mut compiler)?,
            paging,
            answer: arrangement.map(|wordpress| wordpress.answer).unwrap_or_default(),
            uses_page: compiler.uses_page,
            query: compiler.query,
        };
        // Which pages have the block is not its own concern.
        for key in ["collections", "pages"] {
            table.get(key);
        }
        table.finish(|key| key.contains(':')).map(|()| (block, compiler.warnings))
    }
}

const NAME: &str = "a name of letters, digits, `-` and `_`";

fn name(value: &Value) -> Option<String> {
    let is_name = |name: &&str| {
        (1..=64).contains(&name.len())
            && name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
    };
    value.as_str().filter(is_name).map(String::from)
}

const LIST_NAME: &str = "a name of letters, digits, `-` and `_` that no other variable has";

fn list_name(value: &Value) -> Option<String> {
    const TAKEN: [&str; 8] = [
        "paginate",
        "total_results",
        "items_count",
        "has_results",
        "no_results",
        "as",
        "scope",
        "id",
    ];
    name(value).filter(|name| !TAKEN.contains(&name.as_str()))
}

/// The discussions to read, and whether they are a form's.
fn source(
    table: &mut Table<'_>,
    compiler: &mut Compiler<'_>,
    context: Context<'_>,
) -> Result<(Source, bool), SettingError> {
    let threads = context.threads;
    let named = table.texts("thread")?;
    let mut form = None;
    for key in ["form", "in", "handle", "is", "formset"] {
        form = form.or(table.text(key)?.map(|name| (key, name)));
    }
    if let Some((key, name)) = form {
        let found = threads.forms().get(&name).copied();
        if found.is_none() {
            compiler.warn(SettingError::unknown("form", &name, threads.forms().keys()).under(key));
        }
        return Ok((Source::Listed(found.into_iter().collect()), true));
    }
    let Some(named) = named else { return Ok((Source::Own, false)) };
    let names = value::texts(&compiler.expand(&named.into()).within("thread")?);
    if names.iter().any(|name| name == "*") {
        return Ok((Source::All, false));
    }
    let mut discussions = Vec::new();
    for name in &names {
        match threads.find(name) {
            Some(discussion) => discussions.push(discussion),
            None => compiler.under("thread", |compiler| {
                compiler.warn_of_thread(name);
                Ok(())
            })?,
        }
    }
    discussions.sort_unstable();
    discussions.dedup();
    Ok((Source::Listed(discussions), false))
}

/// With `paginate = true` the limit becomes the page size.
fn paging(
    table: &mut Table<'_>,
    limit: &mut Option<usize>,
) -> Result<Option<Paging>, SettingError> {
    let instance = table.read("pageby", NAME, name)?.or(table.read("page_name", NAME, name)?);
    let on_each_side = table.count("on_each_side")?.map(|count| count.clamp(1, 1000));
    let size = table.read("paginate", "true, false or a page size of 1 or more", |value| {
        match value::integer(value) {
            Some(size) => Some(Some(usize::try_from(size).ok().filter(|&size| size > 0)?)),
            None if value::flag(value)? => Some(Some(0)),
            None => Some(None),
        }
    })?;
    let no_size = || {
        SettingError::new("`paginate = true` needs a `limit` as its page size")
            .with_hint("or write `paginate = 20`")
            .under("paginate")
    };
    let size = match size.flatten() {
        None => return Ok(None),
        Some(0) => limit.take().filter(|&size| size > 0).ok_or_else(no_size)?,
        Some(size) => size,
    };
    let usual = Paging::of_size(size);
    Ok(Some(Paging {
        size,
        instance: instance.unwrap_or(usual.instance),
        on_each_side: on_each_side.unwrap_or(usual.on_each_side),
    }))
}

fn grouping(
    table: &mut Table<'_>,
    compiler: &mut Compiler<'_>,
) -> Result<Option<Grouping>, SettingError> {
    let format = |value: &Value| value.as_str().map(String::from);
    match (
        table.read("group_by_date", "a date format such as \"F Y\"", format)?,
        table.text("group_by")?,
    ) {
        (Some(_), Some(_)) => {
            Err(SettingError::new("a block takes `group_by` or `group_by_date`, not both")
                .under("group_by"))
        }
        (Some(format), None) => Ok(Some(Grouping {
            property: Property::named("date"),
            date_format: Some(format),
            is_by_date: true,
        })),
        (None, Some(field)) => {
            let (name, date_format) = field
                .split_once('|')
                .map_or((&*field, None), |(name, format)| (name, Some(format.to_owned())));
            let property =
                compiler.under("group_by", |compiler| Ok(compiler.property(name.trim())))?;
            Ok(Some(Grouping { property, date_format, is_by_date: false }))
        }
        (None, None) => Ok(None),
    }
}
