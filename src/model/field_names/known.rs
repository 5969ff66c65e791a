//! The names that sites have given a comment's fields, and its page.

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::model::Field;

/// What a key's name says.
#[derive(Clone, Copy, Debug)]
pub(super) struct Meaning {
    pub field: Field,
    /// Of two keys for one field the lower counts.
    pub rank: usize,
    /// Whether the key stays a custom property too, since templates may read it by its own name.
    pub is_kept: bool,
}

/// A field's other names, best first. A key that has one is no custom property.
fn usual_names(field: Field) -> &'static str {
    match field {
        Field::Id => "_id comment_id commentid",
        Field::Parent => {
            "replying_to_uid parent_id replying_to reply_to replytoid replyid reply replythread \
             comment_parent parentid in_reply_to inreplyto"
        }
        Field::Date => {
            "timestamp commentdate created_at createdat comment_date_gmt date_gmt comment_date \
             created"
        }
        Field::Content => {
            "message comment body messages comment_text komentar messagev2 text comment_content"
        }
        Field::Name => {
            "author_name nama namev2 author comment_author your_name full_name authorname"
        }
        Field::Email => {
            "author_email e-mail comment_author_email email_address e-mail_address your_email \
             user_email authoremail"
        }
        Field::Url => "website author_url comment_author_url authorurl",
        Field::User => "user_id authenticated_user",
        Field::Ip => "user_ip ip_address author_ip remote_addr comment_author_ip ipaddress userip",
        Field::Published => "approved is_approved isapproved is_published ispublished",
        Field::Spam => "is_spam isspam",
        Field::Deleted => "is_deleted isdeleted",
        Field::Type => "comment_type",
        Field::Karma => "comment_karma",
        Field::Status => "comment_approved",
        Field::Thread | Field::Format | Field::EmailHash | Field::RevisionCount => "",
    }
}

/// Names that count only where a comment has none of the usual ones.
fn rarer_names(field: Field) -> &'static str {
    match field {
        Field::Parent => "parent_comment_id parent_comment in_reply_to_id parents ancestors",
        Field::Date => "date_utc inserted_at published_at",
        Field::Content => "markdown comment_body html body_html content_html",
        Field::Name => {
            "nick nickname display_name username commenter author_display_name author_nick \
             author_username author_login"
        }
        Field::Email => "mail",
        Field::EmailHash => "email_md5 mail_md5 author_email_hash",
        Field::Url => "link homepage author_link author_website author_uri",
        Field::Published => "pending is_pending",
        Field::Deleted => "trashed deleted_at",
        _ => "",
    }
}

/// Keys that say which page a comment is on, best first.
const PAGE_KEYS: &str = "slug page post path post_slug page_url post_url permalink entry post_id \
    comment_post_id _parent _paper post_name page_id page_path post_path thread_id";
/// Keys that say where a visitor came from, which is mostly the page.
const REFERRER_KEYS: &str = "referrer referer";

/// The rank from which a name is one of the rarer ones.
pub(super) const RARE: usize = 100;

/// The meaning of each plain key, and the spellings of it that are usual.
static MEANINGS: LazyLock<HashMap<String, (Meaning, Vec<&str>)>> = LazyLock::new(|| {
    let mut all: HashMap<String, (Meaning, Vec<&str>)> = HashMap::default();
    for field in Field::ALL {
        let usual = [field.name()].into_iter().chain(usual_names(field).split_whitespace());
        for (rank, name) in (1..).zip(usual) {
            let meaning = Meaning { field, rank, is_kept: false };
            all.entry(plain_key(name)).or_insert((meaning, Vec::new())).1.push(name);
        }
        for (rank, name) in (RARE..).zip(rarer_names(field).split_whitespace()) {
            all.entry(plain_key(name))
                .or_insert((Meaning { field, rank, is_kept: true }, Vec::new()));
        }
    }
    all
});

static PAGE_RANKS: LazyLock<HashMap<String, usize>> = LazyLock::new(|| {
    let keys = PAGE_KEYS.split_whitespace().chain(REFERRER_KEYS.split_whitespace());
    keys.map(plain_key).zip(0..).collect()
});

/// A key without what differs between `replyTo`, `reply-to` and `Reply To`. A leading `_` stays,
/// since Staticman's `_parent` is no parent.
pub(crate) fn plain_key(key: &str) -> String {
    let rest = key.chars().filter(|c| !matches!(c, '_' | '-' | ' ')).flat_map(char::to_lowercase);
    let mut plain = String::with_capacity(key.len());
    if key.starts_with('_') {
        plain.push('_');
    }
    plain.extend(rest);
    plain
}

pub(super) fn meaning_of(key: &str) -> Option<Meaning> {
    let (meaning, usual) = look_up(&MEANINGS, key)?;
    let is_usual = usual.iter().any(|name| name.eq_ignore_ascii_case(key));
    Some(Meaning { is_kept: !is_usual, ..*meaning })
}

/// How good a name for a comment's page a key is, if it is one. Lower is better.
pub(crate) fn page_key_rank(key: &str) -> Option<usize> {
    look_up(&PAGE_RANKS, key).copied()
}

pub(crate) fn is_referrer_key(key: &str) -> bool {
    REFERRER_KEYS.split(' ').any(|name| name.eq_ignore_ascii_case(key))
}

/// Most keys are plain already, and then need no copy.
fn look_up<'a, T>(table: &'a HashMap<String, T>, key: &str) -> Option<&'a T> {
    table.get(key).or_else(|| table.get(&plain_key(key)))
}

/// Whether a key's value is text whatever it looks like: somebody may be called `null` or `404`.
pub(crate) fn is_text_key(key: &str) -> bool {
    meaning_of(key).is_some_and(|meaning| matches!(meaning.field, Field::Name | Field::Content))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_counts_in_any_style() {
        let cases = [
            ("replyTo", Some(Field::Parent)),
            ("In-Reply-To", Some(Field::Parent)),
            ("Author Name", Some(Field::Name)),
            ("_id", Some(Field::Id)),
            ("_parent", None),
            ("replyName", None),
        ];
        for (key, expected) in cases {
            assert_eq!(meaning_of(key).map(|meaning| meaning.field), expected, "{key}");
        }
    }
}
