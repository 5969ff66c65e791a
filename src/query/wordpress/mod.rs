//! The arguments of WordPress's `WP_Comment_Query`.

mod clauses;
mod dates;
mod meta;
mod orderby;

use super::datum::Cast;
use super::predicate::{Check, Predicate};
use super::{Compiler, HiddenStates, Order, Property};
use crate::diagnostic::slip_for;
use crate::formats::{SettingError, Table};
use crate::model::case;
use crate::model::{Value, value};

/// What the arguments say beyond which comments match.
#[derive(Clone, Debug)]
pub(crate) struct Arrangement {
    pub order: Order,
    pub limit: Option<usize>,
    pub offset: usize,
    pub is_threaded: bool,
    pub answer: Answer,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Answer {
    #[default]
    Comments,
    Count,
    Ids,
}

/// What a `0` in a list of values means.
#[derive(Clone, Copy, PartialEq)]
enum Zero {
    Itself,
    /// No parent, or a guest.
    Unset,
    /// The argument is ignored.
    Anything,
}

/// Arguments that list the values of one property, and whether those are wanted.
const LISTS: [(&str, &str, Zero, bool); 20] = [
    ("post_type", "page.collection", Zero::Itself, true),
    ("post_name", "page.slug", Zero::Itself, true),
    ("post_status", "page.status", Zero::Itself, true),
    ("post_parent", "page.parent", Zero::Anything, true),
    ("post_author", "page.author", Zero::Anything, true),
    ("post_author__in", "page.author", Zero::Unset, true),
    ("post_author__not_in", "page.author", Zero::Unset, false),
    ("user_id", "user", Zero::Unset, true),
    ("author__in", "user", Zero::Unset, true),
    ("author__not_in", "user", Zero::Unset, false),
    ("author_email", "email", Zero::Itself, true),
    ("author_url", "url", Zero::Itself, true),
    ("ID", "id", Zero::Anything, true),
    ("comment__in", "id", Zero::Itself, true),
    ("comment__not_in", "id", Zero::Itself, false),
    ("parent", "parent", Zero::Unset, true),
    ("parent__in", "parent", Zero::Unset, true),
    ("parent__not_in", "parent", Zero::Unset, false),
    ("karma", "karma", Zero::Itself, true),
    ("type__not_in", "type", Zero::Itself, false),
];
/// These tune WordPress's caches, and mean nothing here.
const IGNORED: [&str; 4] =
    ["no_found_rows", "cache_domain", "update_comment_meta_cache", "update_comment_post_cache"];

impl Compiler<'_> {
    pub(super) fn wordpress(&mut self, arguments: &Value) -> Result<Arrangement, SettingError> {
        let table = &mut Table::of(Some(arguments))?;
        self.status(table)?;
        for (key, is_wanted) in
            [("post_id", true), ("post_ID", true), ("post__in", true), ("post__not_in", false)]
        {
            let names = self.list(table, key)?;
            if !names.is_empty() && (key.ends_with("_in") || names != ["0"]) {
                self.require(self.in_threads(names).wanted(is_wanted))?;
            }
        }
        for (key, property, zero, is_wanted) in LISTS {
            let values = self.list(table, key)?;
            let is_any = zero == Zero::Anything && values == ["0"]
                || property.starts_with("page.") && values == ["any"];
            if !values.is_empty() && !is_any {
                self.require(listed(property, zero, values).wanted(is_wanted))?;
            }
        }
        let types = [self.list(table, "type")?, self.list(table, "type__in")?].concat();
        if !types.is_empty() && !types.contains(&"all".to_owned()) {
            self.require(listed("type", Zero::Itself, types))?;
        }
        if let Some(text) = table.text("search")?.filter(|text| !text.is_empty()) {
            let text = value::text(&self.under("search", |this| this.expand(&text.into()))?)
                .map(|text| case::fold(&text));
            let contains = |name| {
                Predicate::Test(
                    Property::named(name),
                    Cast::Folded,
                    Check::Contains(text.clone().unwrap_or_default()),
                )
            };
            self.require(Predicate::Any(
                ["name", "email", "url", "ip", "content"].map(contains).into(),
            ))?;
        }
        if let Some(group) = table.get("date_query") {
            let predicate = self.under("date_query", |this| this.date_query(group))?;
            self.require(predicate)?;
        }
        let meta_keys = self.meta_arguments(table)?;

        let ids = self.list(table, "comment__in")?;
        let order = self.orderby(table, &meta_keys, ids)?;
        let mut number = |key| {
            table.read(key, "a whole number", |v| {
                value::integer(v).or(value::is_blank(v).then_some(0))
            })
        };
        let [limit, offset, page] = [number("number")?, number("offset")?, number("paged")?]
            .map(|n| n.filter(|&n| n > 0).map(|n| n as usize));
        let offset = offset.unwrap_or(limit.unwrap_or(0).saturating_mul(page.unwrap_or(1) - 1));
        let fields = [
            ("ids", Answer::Ids),
            ("", Answer::Comments),
            ("all", Answer::Comments),
            ("false", Answer::Comments),
        ];
        let answer = table.choice("fields", &fields)?.unwrap_or_default();
        let answer = if table.flag("count")? == Some(true) { Answer::Count } else { answer };
        let shapes = [("threaded", true), ("true", true), ("flat", false), ("false", false)];
        let is_threaded = table.choice("hierarchical", &shapes)?.unwrap_or(false);
        table.finish(|key| IGNORED.contains(&key))?;
        Ok(Arrangement { order, limit, offset, is_threaded, answer })
    }

    /// An array, or text with commas.
    fn list(
        &mut self,
        table: &mut Table<'_>,
        key: &'static str,
    ) -> Result<Vec<String>, SettingError> {
        let texts = table.texts(key)?.unwrap_or_default();
        let texts = value::texts(&self.under(key, |this| this.expand(&texts.into()))?);
        let items = texts
            .iter()
            .flat_map(|text| text.split(|c| c == ',' && key != "author_url"))
            .map(str::trim);
        Ok(items.filter(|item| !item.is_empty()).map(String::from).collect())
    }

    fn status(&mut self, table: &mut Table<'_>) -> Result<(), SettingError> {
        let (statuses, people) =
            (self.list(table, "status")?, self.list(table, "include_unapproved")?);
        for status in &statuses {
            if let Some(meant) = slip_for(status, &["approve", "approved", "hold", "spam", "trash"])
            {
                self.warn(SettingError::unknown("status", status, [meant]).under("status"));
            }
        }
        let lifted = &mut self.query.lifted;
        let mut any: Vec<Predicate> = statuses.iter().map(|status| has_status(status)).collect();
        if !any.is_empty() {
            *lifted = HiddenStates { spam: true, unapproved: true, deleted: true };
        } else if people.is_empty() || lifted.unapproved {
            return Ok(());
        } else {
            lifted.unapproved = true;
            any.push(Predicate::flag("published", true));
        }
        if !people.is_empty() {
            let theirs = ["user", "email"]
                .map(|property| Predicate::text_in(property, Cast::Folded, &people));
            any.push(Predicate::All(vec![has_status("hold"), Predicate::Any(theirs.into())]));
        }
        self.require(Predicate::Any(any))
    }
}

fn has_status(status: &str) -> Predicate {
    let flag = Predicate::flag;
    let mut ordinary = vec![
        flag("spam", false),
        flag("deleted", false),
        Predicate::is_set("status").wanted(false),
    ];
    match status.to_ascii_lowercase().as_str() {
        "any" => ordinary.clear(),
        "all" => {}
        "approve" | "approved" | "1" => ordinary.push(flag("published", true)),
        "hold" | "0" => ordinary.push(flag("published", false)),
        "spam" => return Predicate::All(vec![flag("spam", true), flag("deleted", false)]),
        "trash" => return flag("deleted", true),
        _ => ordinary[2] = Predicate::text_in("status", Cast::Folded, &[status.to_owned()]),
    }
    Predicate::All(ordinary)
}

fn listed(property: &str, zero: Zero, values: Vec<String>) -> Predicate {
    let spelt = |value: &String| match (property, value.as_str()) {
        ("type", "pings") => vec!["pingback".to_owned(), "trackback".to_owned()],
        ("type", "comments") => vec!["comment".to_owned()],
        ("page.status", "published") => vec!["publish".to_owned()],
        _ => vec![value.clone()],
    };
    let cast = if matches!(property, "id" | "parent") { Cast::Binary } else { Cast::Folded };
    let predicate =
        Predicate::text_in(property, cast, &values.iter().flat_map(spelt).collect::<Vec<_>>());
    match zero == Zero::Unset && values.iter().any(|value| value == "0") {
        true => Predicate::Any(vec![predicate, Predicate::is_set(property).wanted(false)]),
        false => predicate,
    }
}

/// The values of a clause: a list, or text that commas or spaces part where `compare` takes several.
fn operands(value: &Value, takes_several: bool) -> Vec<Value> {
    match value.as_str().filter(|_| takes_several) {
        Some(text) => text
            .split(if text.contains(',') { ',' } else { ' ' })
            .map(str::trim)
            .filter(|item| !item.is_empty())
            .map(Value::from)
            .collect(),
        None => value::items(value).to_vec(),
    }
}
