//! The arguments that list threads, or the values of one property.

use crate::formats::{SettingError, Table};
use crate::query::Compiler;
use crate::query::cast::Cast;
use crate::query::predicate::Predicate;

/// What a `0` in a list of values means.
#[derive(Clone, Copy, PartialEq)]
enum Zero {
    Itself,
    /// No parent, or a guest.
    Unset,
    /// The argument is ignored.
    Anything,
}

const THREAD_LISTS: [(&str, Zero); 4] = [
    ("post_id", Zero::Anything),
    ("post_ID", Zero::Anything),
    ("post__in", Zero::Itself),
    ("post__not_in", Zero::Itself),
];

/// Each argument with its property.
const PROPERTY_LISTS: [(&str, &str, Zero); 20] = [
    ("post_type", "page.collection", Zero::Itself),
    ("post_name", "page.slug", Zero::Itself),
    ("post_status", "page.status", Zero::Itself),
    ("post_parent", "page.parent", Zero::Anything),
    ("post_author", "page.author", Zero::Anything),
    ("post_author__in", "page.author", Zero::Unset),
    ("post_author__not_in", "page.author", Zero::Unset),
    ("user_id", "user", Zero::Unset),
    ("author__in", "user", Zero::Unset),
    ("author__not_in", "user", Zero::Unset),
    ("author_email", "email", Zero::Itself),
    ("author_url", "url", Zero::Itself),
    ("ID", "id", Zero::Anything),
    ("comment__in", "id", Zero::Itself),
    ("comment__not_in", "id", Zero::Itself),
    ("parent", "parent", Zero::Unset),
    ("parent__in", "parent", Zero::Unset),
    ("parent__not_in", "parent", Zero::Unset),
    ("karma", "karma", Zero::Itself),
    ("type__not_in", "type", Zero::Itself),
];

impl Compiler<'_> {
    pub(super) fn lists(&mut self, table: &mut Table<'_>) -> Result<(), SettingError> {
        for (key, zero) in THREAD_LISTS {
            let names = list(table, key)?;
            if !says_nothing(&names, zero) {
                let predicate = self.under(key, |this| Ok(this.in_threads(names)))?;
                self.require(predicate.wanted(lists_the_wanted(key)))?;
            }
        }

        for (key, property, zero) in PROPERTY_LISTS {
            let values = list(table, key)?;
            let is_any_page = property.starts_with("page.") && values == ["any"];
            if !says_nothing(&values, zero) && !is_any_page {
                self.require(listed(property, zero, &values).wanted(lists_the_wanted(key)))?;
            }
        }

        // These two form one union.
        let types = [list(table, "type")?, list(table, "type__in")?].concat();
        if !types.is_empty() && !types.iter().any(|name| name == "all") {
            self.require(listed("type", Zero::Itself, &types))?;
        }
        Ok(())
    }
}

/// Reads an array, or text with commas.
pub(super) fn list(table: &mut Table<'_>, key: &'static str) -> Result<Vec<String>, SettingError> {
    let texts = table.texts(key)?.unwrap_or_default();
    // An address may hold a comma.
    let items = texts.iter().flat_map(|text| text.split(|c| c == ',' && key != "author_url"));
    Ok(items.map(str::trim).filter(|item| !item.is_empty()).map(String::from).collect())
}

fn says_nothing(values: &[String], zero: Zero) -> bool {
    values.is_empty() || (zero == Zero::Anything && values == ["0"])
}

fn lists_the_wanted(key: &str) -> bool {
    !key.ends_with("__not_in")
}

/// Tests whether a property has one of `values`, in WordPress's words for them.
fn listed(property: &str, zero: Zero, values: &[String]) -> Predicate {
    let mut spelt = Vec::new();
    for value in values {
        match (property, value.as_str()) {
            ("type", "pings") => spelt.extend(["pingback".to_owned(), "trackback".to_owned()]),
            ("type", "comments") => spelt.push("comment".to_owned()),
            ("page.status", "published") => spelt.push("publish".to_owned()),
            _ => spelt.push(value.clone()),
        }
    }

    let cast = if matches!(property, "id" | "parent") { Cast::Binary } else { Cast::Folded };
    let predicate = Predicate::text_in(property, cast, &spelt);
    if zero == Zero::Unset && values.iter().any(|value| value == "0") {
        return Predicate::Any(vec![predicate, Predicate::is_set(property).negated()]);
    }
    predicate
}
