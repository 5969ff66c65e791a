//! Keys and values to a comment, under every name that sites have given its fields.

use super::date::{self, DayOrder, Zone};
use super::value::{self, Value};
use super::{Comment, Format};
use crate::diagnostic::shortened;

pub(crate) type Entries = Vec<(String, Value)>;

/// Each field, in the order of [`Comment::FIELDS`], with its other names in lower case, best first.
const OTHER_NAMES: [&[&str]; 19] = [
    &["_id", "comment_id", "commentid"],
    &[],
    &[
        "replying_to_uid",
        "parent_id",
        "replying_to",
        "reply_to",
        "replytoid",
        "replyid",
        "reply",
        "replythread",
        "comment_parent",
        "parentid",
        "in_reply_to",
        "inreplyto",
    ],
    &[
        "timestamp",
        "commentdate",
        "created_at",
        "createdat",
        "comment_date_gmt",
        "date_gmt",
        "comment_date",
        "created",
    ],
    &[
        "message",
        "comment",
        "body",
        "messages",
        "comment_text",
        "komentar",
        "messagev2",
        "text",
        "comment_content",
    ],
    &[],
    &[
        "author_name",
        "nama",
        "namev2",
        "author",
        "comment_author",
        "your_name",
        "full_name",
        "authorname",
    ],
    &[
        "author_email",
        "e-mail",
        "comment_author_email",
        "email_address",
        "e-mail_address",
        "your_email",
        "user_email",
        "authoremail",
    ],
    &[],
    &["website", "author_url", "comment_author_url", "authorurl"],
    &["user_id", "authenticated_user"],
    &[
        "user_ip",
        "ip_address",
        "author_ip",
        "remote_addr",
        "comment_author_ip",
        "ipaddress",
        "userip",
    ],
    &["approved", "is_approved", "isapproved", "is_published", "ispublished"],
    &["is_spam", "isspam"],
    &["is_deleted", "isdeleted"],
    &["comment_type"],
    &["comment_karma"],
    &[],
    &["comment_approved"],
];

/// The index of the field that a key means, and how good a name for it the key is: 0 is its own.
fn standard_meaning(key: &str) -> Option<(usize, usize)> {
    if let Some(field) = Comment::FIELDS.iter().position(|name| name.eq_ignore_ascii_case(key)) {
        return Some((field, 0));
    }
    let rank_in = |names: &[&str]| names.iter().position(|name| name.eq_ignore_ascii_case(key));
    OTHER_NAMES.iter().enumerate().find_map(|(field, names)| Some((field, 1 + rank_in(names)?)))
}

/// Whether a key's value is text whatever it looks like: somebody may be called `null` or `404`.
pub(crate) fn is_text_key(key: &str) -> bool {
    standard_meaning(key)
        .is_some_and(|(field, _)| matches!(Comment::FIELDS[field], "name" | "content"))
}

/// How a site spells its comments.
#[derive(Clone, Debug, Default)]
pub(crate) struct FieldNames {
    /// A site's own key, and the field that it means.
    pub own: Vec<(String, &'static str)>,
    pub zone: Zone,
    pub day_order: DayOrder,
}

/// A value that cannot be read. The comment is kept, and hidden if the value decides whether it may be shown.
#[derive(Debug)]
pub(crate) struct FieldFault {
    pub key: String,
    pub message: String,
}

impl FieldNames {
    /// Adds a site's own name for a field; the two may come in either order. False if neither is a field.
    pub(crate) fn add(&mut self, left: &str, right: &str) -> bool {
        let field = |name: &str| Comment::FIELDS.iter().find(|field| **field == name).copied();
        let pair = field(left).map(|field| (right, field)).or_else(|| Some((left, field(right)?)));
        self.own.extend(pair.map(|(key, field)| (key.to_owned(), field)));
        pair.is_some()
    }

    /// The field that a key means.
    pub(crate) fn field_of(&self, key: &str) -> Option<&'static str> {
        self.meaning(key).map(|(field, _)| Comment::FIELDS[field])
    }

    fn meaning(&self, key: &str) -> Option<(usize, usize)> {
        match self.own.iter().find(|(own, _)| own.eq_ignore_ascii_case(key)) {
            Some((_, field)) => standard_meaning(field),
            None => standard_meaning(key).map(|(field, rank)| (field, rank + 1)),
        }
    }

    /// Of the names of one field the best that is not blank counts; the others stay as custom properties.
    pub(crate) fn read(&self, mut entries: Entries, faults: &mut Vec<FieldFault>) -> Comment {
        let mut comment = Comment::default();
        // What postil wrote has all three keys, and any other key in it is a custom property.
        comment.origin.is_native = ["format", "thread", "id"]
            .iter()
            .all(|name| entries.iter().any(|(key, _)| key == name));
        let author =
            entries.iter().find_map(|(key, value)| value.as_object().filter(|_| key == "author"));
        if let Some(author) = author.filter(|_| !comment.origin.is_native).cloned() {
            entries.retain(|(key, _)| key != "author");
            entries.extend(author.into_iter().map(|(key, value)| (format!("author_{key}"), value)));
        }

        let mut best: [Option<(usize, usize)>; 19] = [None; 19];
        let mut is_spent = vec![false; entries.len()];
        for (index, (key, value)) in entries.iter().enumerate() {
            let meaning = match comment.origin.is_native {
                true => {
                    Comment::FIELDS.iter().position(|field| field == key).map(|field| (field, 0))
                }
                false => self.meaning(key),
            };
            let Some((field, rank)) = meaning else { continue };
            let is_prose = key == "reply" && value.as_str().is_some_and(|text| text.contains(' '));
            let is_unset_date = key.ends_with("_gmt")
                && value.as_str().is_some_and(|text| text.starts_with("0000"));
            if value::is_blank(value) || is_unset_date {
                is_spent[index] = true;
            } else if !is_prose && best[field].is_none_or(|(better, _)| rank < better) {
                best[field] = Some((rank, index));
            }
        }
        for (field, (_, index)) in
            Comment::FIELDS.iter().zip(best).filter_map(|(field, best)| Some((field, best?)))
        {
            let (key, value) = &mut entries[index];
            match self.set(&mut comment, field, key, value) {
                Ok(()) => is_spent[index] = true,
                Err(message) => faults.push(FieldFault { key: key.clone(), message }),
            }
        }
        for ((key, value), _) in entries.into_iter().zip(is_spent).filter(|(_, is_spent)| !is_spent)
        {
            comment.add_property(key, value);
        }
        comment
    }

    fn set(
        &self,
        comment: &mut Comment,
        field: &str,
        key: &str,
        value: &mut Value,
    ) -> Result<(), String> {
        let unreadable = |value: &Value, expected: &str| {
            format!("`{key}` must be {expected}, not {}", shortened(&value.to_string(), 40))
        };
        if matches!(field, "published" | "spam" | "deleted") {
            let flag = value::flag(value);
            match field {
                "spam" if value == "unchecked" => return Ok(()),
                "published" => comment.published = flag.unwrap_or(false),
                "spam" => comment.spam = flag.or(Some(true)),
                _ => comment.deleted = flag.unwrap_or(true),
            }
            return flag
                .map(drop)
                .ok_or_else(|| unreadable(value, "true or false") + "; the comment is hidden");
        }
        let text = value::text(value).ok_or_else(|| unreadable(value, "text"))?;
        let number = || value::integer(value).ok_or_else(|| unreadable(value, "a whole number"));
        let trimmed = || text.trim().to_owned();
        match field {
            "id" => comment.id = trimmed(),
            "thread" => comment.thread = trimmed(),
            "parent" if value == false || text == "null" => {}
            "parent" => {
                comment.origin.replies_to_position =
                    text.trim().parse().ok().filter(|_| key == "replying_to");
                comment.parent = Some(trimmed());
            }
            "date" => {
                let zone = if key.ends_with("_gmt") { &Zone::default() } else { &self.zone };
                let date = date::parse_stored(&text, zone, self.day_order);
                comment.date =
                    Some(date.map_err(|cause| cause + "; the comment is kept without a date")?);
            }
            "format" => {
                comment.format = Format::named(&text)
                    .ok_or_else(|| unreadable(value, "markdown, html or text"))?
            }
            "name" => comment.name = Some(trimmed()),
            "email" => comment.set_email(trimmed()),
            "email_hash" => comment.email_hash = Some(trimmed().to_ascii_lowercase()),
            "url" => comment.url = Some(trimmed()),
            "user" => comment.user = Some(trimmed()).filter(|user| user != "0"),
            "ip" => comment.ip = Some(trimmed()),
            "type" => comment.kind = Some(trimmed()).filter(|kind| kind != "comment"),
            "karma" => comment.karma = number()?,
            "revision_count" => comment.revision_count = number()?,
            "status" => comment.set_status(&trimmed()),
            _ => {
                comment.content = match std::mem::take(value) {
                    Value::String(text) => text,
                    other => other.to_string(),
                };
            }
        }
        Ok(())
    }
}
