//! The arguments of WordPress's `WP_Comment_Query`.
//!
//! [`Compiler::wordpress`] reads them in this order: `status`, the `lists` of values, `search`,
//! `date_query` (`dates`), `meta_query` (`meta`), and last how the result is arranged (`orderby`).

mod clauses;
mod compare;
mod dates;
mod lists;
mod meta;
mod orderby;
mod status;

use meta::MetaKeys;

use super::cast::Cast;
use super::predicate::{Check, Predicate};
use super::{Compiler, Order, Property};
use crate::formats::{SettingError, Table};
use crate::model::{Value, case, value};

/// These tune WordPress's caches, and mean nothing here.
const IGNORED: [&str; 4] =
    ["no_found_rows", "cache_domain", "update_comment_meta_cache", "update_comment_post_cache"];

/// What the arguments say beyond which comments match. `None` where they say nothing.
#[derive(Clone, Default)]
pub(crate) struct Arrangement {
    pub order: Option<Order>,
    pub limit: Option<usize>,
    pub offset: Option<usize>,
    pub is_flat: Option<bool>,
    pub answer: Option<Answer>,
}

/// What a block gives of the comments that it selects.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Answer {
    #[default]
    Comments,
    Count,
    Ids,
}

impl Arrangement {
    /// Takes from `other` what it does not say itself.
    pub(crate) fn or(self, other: Self) -> Self {
        Self {
            order: self.order.or(other.order),
            limit: self.limit.or(other.limit),
            offset: self.offset.or(other.offset),
            is_flat: self.is_flat.or(other.is_flat),
            answer: self.answer.or(other.answer),
        }
    }

    /// Whether it says anything about the order or the length of the result.
    pub(crate) fn arranges(&self) -> bool {
        self.order.is_some() || self.limit.is_some() || self.offset.is_some()
    }

    /// Fills in what WordPress does unless it is told otherwise: a flat list, newest first.
    pub(crate) fn with_defaults(self) -> Self {
        Self {
            order: self.order.or_else(|| Some(orderby::newest_first())),
            is_flat: self.is_flat.or(Some(true)),
            ..self
        }
    }
}

impl Compiler<'_> {
    /// Adds a step for each argument that selects comments, and returns what the others say.
    pub(super) fn wordpress(&mut self, arguments: &Value) -> Result<Arrangement, SettingError> {
        let table = &mut Table::of(Some(arguments))?;
        self.status(table)?;
        self.lists(table)?;
        self.search(table)?;
        if let Some(group) = table.get("date_query") {
            let predicate = self.under("date_query", |this| this.date_query(group))?;
            self.require(predicate)?;
        }
        let meta_keys = self.meta_arguments(table)?;

        let arrangement = self.arrangement(table, &meta_keys)?;
        table.finish(|key| IGNORED.contains(&key))?;
        Ok(arrangement)
    }

    fn search(&mut self, table: &mut Table<'_>) -> Result<(), SettingError> {
        let Some(text) = table.text("search")?.filter(|text| !text.is_empty()) else {
            return Ok(());
        };
        let check = Check::Contains(case::fold(&text));
        let tests = ["name", "email", "url", "ip", "content"]
            .map(|name| Predicate::Test(Property::named(name), Cast::Folded, check.clone()));
        self.require(Predicate::Any(tests.into()))
    }

    fn arrangement(
        &mut self,
        table: &mut Table<'_>,
        meta_keys: &MetaKeys,
    ) -> Result<Arrangement, SettingError> {
        let order = self.orderby(table, meta_keys)?;

        let limit = positive_number(table, "number")?;
        let mut offset = positive_number(table, "offset")?;
        if let Some(page) = positive_number(table, "paged")? {
            if limit.is_none() && page > 1 {
                let fault = SettingError::new("`paged` does nothing without `number`");
                self.warn(fault.with_hint("give `number` the size of a page").under("paged"));
            }
            offset = offset.or(limit.map(|size| size.saturating_mul(page - 1)));
        }

        let answer = answer(table)?;
        let shapes = [("threaded", false), ("true", false), ("flat", true), ("false", true)];
        let is_flat = table.choice("hierarchical", &shapes)?;
        Ok(Arrangement { order, limit, offset, is_flat, answer })
    }
}

/// Reads a number. To WordPress an empty one, or one below 1, is none.
fn positive_number(
    table: &mut Table<'_>,
    key: &'static str,
) -> Result<Option<usize>, SettingError> {
    let number = table.read(key, "a whole number", |given| {
        if value::is_blank(given) { Some(0) } else { value::integer(given) }
    })?;
    Ok(number.and_then(|number| usize::try_from(number).ok()).filter(|&number| number > 0))
}

fn answer(table: &mut Table<'_>) -> Result<Option<Answer>, SettingError> {
    let choices = [("ids", Some(Answer::Ids)), ("", None), ("all", None), ("false", None)];
    let fields = table.choice("fields", &choices)?.flatten();
    if table.flag("count")? == Some(true) {
        return Ok(Some(Answer::Count));
    }
    Ok(fields)
}
