//! Reading a block's keys.

use super::{Block, Grouping, Paging, Source};
use crate::formats::{SettingError, Table, Within};
use crate::model::{Map, Value, value};
use crate::query::{Arrangement, Compiler, Context, Order, Property};

const FORM_KEYS: [&str; 5] = ["form", "in", "handle", "is", "formset"];
const NAME: &str = "a name of letters, digits, `-` and `_`";
const LIST_NAME: &str = "a name of letters, digits, `-` and `_` that no other variable has";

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
        let mut reader = Reader { table: Table::new(keys), compiler: Compiler::new(context) };
        let block = reader.block()?;

        // Which pages have the block is not its own concern.
        for key in ["collections", "pages"] {
            reader.table.get(key);
        }
        reader.table.finish(|key| key.contains(':'))?;
        Ok((block, reader.compiler.warnings))
    }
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
            (Some(form), _) => form,
            (None, Some(names)) => self.threads(names)?,
            (None, None) => Source::Own,
        };

        let mut arrangement = self.arrangement()?;
        let paging = self.paging(&mut arrangement.limit)?;
        Ok(Block {
            title: self.table.text("title")?,
            source,
            order: arrangement.order.unwrap_or_default(),
            limit: arrangement.limit,
            offset: arrangement.offset.unwrap_or(0),
            is_flat: arrangement.is_flat.unwrap_or(is_form),
            list_name: self.table.read("as", LIST_NAME, list_name)?.unwrap_or("comments".into()),
            scope: self.table.read("scope", NAME, name)?,
            grouping: self.grouping()?,
            paging,
            answer: arrangement.answer.unwrap_or_default(),
            uses_page: self.compiler.uses_page,
            query: std::mem::take(&mut self.compiler.query),
        })
    }

    /// The submissions of the form that the block names, if it names one.
    fn form(&mut self) -> Result<Option<Source>, SettingError> {
        let mut named = Vec::new();
        for key in FORM_KEYS {
            if let Some(name) = self.table.text(key)? {
                named.push((key, name));
            }
        }
        let Some((key, name)) = named.first() else { return Ok(None) };

        let forms = self.compiler.context.threads.forms();
        let found = forms.get(name).copied();
        if found.is_none() {
            self.compiler.warn(SettingError::unknown("form", name, forms.keys()).under(key));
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
        discussions.sort_unstable();
        discussions.dedup();
        Ok(Source::Listed(discussions))
    }

    /// Compiles the filters, and lays the block's own keys over what WordPress's arguments say.
    fn arrangement(&mut self) -> Result<Arrangement, SettingError> {
        let wordpress = self.compiler.read_filters(&mut self.table)?;
        let wordpress = wordpress.map(Arrangement::with_defaults).unwrap_or_default();
        Ok(Arrangement {
            order: self.sort()?.or(wordpress.order),
            limit: self.table.count("limit")?.or(wordpress.limit),
            offset: self.table.count("offset")?.or(wordpress.offset),
            is_flat: self.table.flag("flat")?.or(wordpress.is_flat),
            answer: wordpress.answer,
        })
    }

    fn sort(&mut self) -> Result<Option<Order>, SettingError> {
        let seed = self.table.count("seed")?.unwrap_or(0) as u64;
        let Some(keys) = self.table.texts("sort")? else { return Ok(None) };
        self.compiler.under("sort", |compiler| compiler.order(&keys.join("|"), seed)).map(Some)
    }

    /// Reads the keys of pagination. With `paginate = true` the `limit` becomes the page size.
    fn paging(&mut self, limit: &mut Option<usize>) -> Result<Option<Paging>, SettingError> {
        let pageby = self.table.read("pageby", NAME, name)?;
        let page_name = self.table.read("page_name", NAME, name)?;
        let on_each_side = self.table.count("on_each_side")?;

        let expected = "true, false or a page size of 1 or more";
        let size = match self.table.read("paginate", expected, Paginate::read)? {
            None | Some(Paginate::No) => return Ok(None),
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

fn name(value: &Value) -> Option<String> {
    let name = value.as_str()?;
    let is_name = (1..=64).contains(&name.len())
        && name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
    is_name.then(|| name.to_owned())
}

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
