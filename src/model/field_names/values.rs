//! Giving one field its value, from whatever a source has for it.

use super::{FieldFault, FieldNames, plain_key};
use crate::diagnostic::shortened;
use crate::model::date::{self, Zone};
use crate::model::{Comment, Field, Format, State, Value, value};

/// Keys under which databases and APIs wrap one value, best first.
const WRAPPERS: [&str; 14] = [
    "markdown",
    "html",
    "rendered",
    "text",
    "value",
    "$t",
    "$date",
    "$oid",
    "$numberLong",
    "iso",
    "seconds",
    "_seconds",
    "id",
    "_id",
];

/// Finds the key under which a table wraps the value of a field.
fn wrapper_in(value: &Value, field: Field) -> Option<&'static str> {
    let table = value.as_object()?;
    let of_page: &[&str] =
        if field == Field::Thread { &["link", "url", "path", "slug"] } else { &[] };
    let mut wrappers = of_page.iter().copied().chain(WRAPPERS);
    wrappers.find(|wrapper| table.get(*wrapper).is_some_and(|held| !value::is_blank(held)))
}

impl FieldNames {
    /// Sets a field from the value of `key`. The text of the content is taken, not copied.
    pub(crate) fn set(
        &self,
        comment: &mut Comment,
        field: Field,
        key: &str,
        value: &mut Value,
    ) -> Result<(), FieldFault> {
        if let Some(wrapper) = wrapper_in(value, field) {
            return self.set(comment, field, &format!("{key}.{wrapper}"), &mut value[wrapper]);
        }

        if let Some(one) = value.as_array().and_then(|items| as_one(field, items)) {
            *value = one;
        }

        let outcome = match field {
            Field::Published | Field::Spam | Field::Deleted => set_flag(comment, field, key, value),
            Field::Content if value.is_string() => {
                set_content(comment, key, value.take());
                Ok(())
            }
            _ => match value::text(value) {
                Some(text) => self.set_text(comment, field, key, text.trim()),
                None => Err(unreadable(key, value, "text")),
            },
        };
        outcome.map_err(|message| {
            let remedy = "or give the order, as [comments] date_order or with import --date-order";
            let hint = message.contains("is ambiguous").then(|| remedy.to_owned());
            FieldFault { key: key.to_owned(), message, hint }
        })
    }

    fn set_text(
        &self,
        comment: &mut Comment,
        field: Field,
        key: &str,
        text: &str,
    ) -> Result<(), String> {
        let number = || {
            value::integer(&text.into())
                .ok_or_else(|| unreadable(key, &text.into(), "a whole number"))
        };
        match field {
            Field::Id => comment.id = text.to_owned(),
            Field::Thread => comment.thread = text.to_owned(),
            Field::Parent if matches!(text, "false" | "null") => {}
            Field::Parent => {
                if key == "replying_to" {
                    comment.origin.replies_to_position = text.parse().ok();
                }
                comment.parent = Some(text.to_owned());
            }
            Field::Date => self.set_date(comment, key, text)?,
            Field::Content => comment.content = text.to_owned(),
            Field::Format => {
                let expected = "markdown, html or text";
                comment.format =
                    Format::named(text).ok_or_else(|| unreadable(key, &text.into(), expected))?;
            }
            Field::Name => comment.name = Some(text.to_owned()),
            Field::Email => comment.set_email(text.to_owned()),
            Field::EmailHash => comment.email_hash = Some(text.to_ascii_lowercase()),
            Field::Url => comment.url = Some(text.to_owned()),
            Field::User => comment.user = (text != "0").then(|| text.to_owned()),
            Field::Ip => comment.ip = Some(text.to_owned()),
            Field::Type => comment.kind = (text != "comment").then(|| text.to_owned()),
            Field::Karma => comment.karma = number()?,
            Field::RevisionCount => comment.revision_count = number()?,
            Field::Status => comment.set_status(text),
            Field::Published | Field::Spam | Field::Deleted => {
                set_flag(comment, field, key, &text.into())?;
            }
        }
        Ok(())
    }

    fn set_date(&self, comment: &mut Comment, key: &str, text: &str) -> Result<(), String> {
        let read = |zone: &Zone| {
            date::parse_stored(text, zone, self.day_order)
                .map_err(|cause| cause + "; the comment is kept without a date")
        };
        let as_written = read(&Zone::default())?;
        let is_utc = self.zone.is_utc() || key.ends_with("_gmt") || key.ends_with("_utc");
        comment.date = Some(if is_utc { as_written } else { read(&self.zone)? });
        comment.origin.written_date = Some(as_written);
        Ok(())
    }

    /// Holds a comment whose status is a word that neither postil nor the site's settings know.
    pub(crate) fn hold_unknown_status(
        &self,
        comment: &mut Comment,
        key: &str,
    ) -> Result<(), FieldFault> {
        let Some(word) = &comment.status else { return Ok(()) };
        let is_allowed = self.statuses.iter().any(|known| known.eq_ignore_ascii_case(word));
        if is_allowed || State::of_any_word(word).is_some() {
            return Ok(());
        }
        comment.published = false;
        let word = shortened(word, 40);
        Err(FieldFault {
            key: key.to_owned(),
            message: format!("the state `{word}` is not known, so the comment is held"),
            hint: Some(format!(
                "to show all such, write [comments] statuses = [\"{word}\"] (before an import); \
                 `postil comment approve` or `unapprove` settles one"
            )),
        })
    }
}

/// The one value that a list stands for: the text of some lines, or the last of some ancestors.
fn as_one(field: Field, items: &[Value]) -> Option<Value> {
    match field {
        Field::Content => {
            let lines: Option<Vec<&str>> = items.iter().map(Value::as_str).collect();
            Some(lines?.join("\n").into())
        }
        Field::Parent => Some(items.last().cloned().unwrap_or("null".into())),
        _ => None,
    }
}

fn set_content(comment: &mut Comment, key: &str, text: Value) {
    if let Value::String(text) = text {
        comment.content = text;
    }
    let says_html = key.ends_with("html") || key.ends_with("HTML") || key.ends_with(".rendered");
    if says_html && !comment.origin.keyed.contains(Field::Format) {
        comment.format = Format::Html;
        comment.origin.keyed.insert(Field::Format);
    }
}

/// Whether a key for `published` says the opposite.
pub(crate) fn is_negated(key: &str) -> bool {
    if key == Field::Published.name() {
        return false;
    }
    let key = plain_key(key);
    key.ends_with("pending")
        || matches!(key.trim_start_matches("is"), "hidden" | "draft" | "private" | "rejected")
}

/// A value that is neither yes nor no hides the comment.
fn set_flag(comment: &mut Comment, field: Field, key: &str, value: &Value) -> Result<(), String> {
    let flag = value::flag(value);
    match field {
        Field::Published => comment.published = flag.is_some_and(|flag| flag != is_negated(key)),
        Field::Spam if value == "unchecked" => return Ok(()),
        Field::Spam => comment.spam = flag.or(Some(true)),
        _ => comment.deleted = flag.unwrap_or(true),
    }
    // `deleted_at` holds a date where it is true.
    if flag.is_some() || (field == Field::Deleted && plain_key(key).ends_with("at")) {
        return Ok(());
    }
    Err(unreadable(key, value, "true or false") + "; the comment is hidden")
}

fn unreadable(key: &str, value: &Value, expected: &str) -> String {
    format!("`{key}` must be {expected}, not {}", shortened(&value.to_string(), 40))
}
