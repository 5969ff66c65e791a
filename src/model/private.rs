//! The one rule of what is private: by a key's name and by a value's form, at any depth.

use std::net::IpAddr;
use std::ops::Range;

use super::{Comment, FieldNames, Value, hash_email};

const REMOVED: &str = "[removed]";

/// Words that make a key's value a way into an account, or a list of who voted.
const SECRET_WORDS: [&str; 10] = [
    "token", "password", "passwd", "secret", "2fa", "salt", "session", "voters", "cookie", "apikey",
];

/// Words that make a secret of the word `key` after them.
const KEY_KINDS: [&str; 6] = ["api", "edit", "delete", "access", "auth", "unsubscribe"];

/// What a commenter wrote for all to read, which stays whatever it holds.
const OWN_WORDS: [&str; 2] = ["content", "content_raw"];

impl Comment {
    /// Forgets emails and IPs wherever they stand, but for the text. An email leaves its hash.
    pub(crate) fn drop_private(&mut self) {
        if let Some(email) = self.email.take() {
            self.email_hash = Some(hash_email(&email));
        }
        self.url.take_if(|url| is_email(url.trim_start_matches("mailto:")));
        // A keyed hash or a shortened address has no form to know it by.
        let own_ip = self.ip.take().filter(|ip| ip.len() > 5);
        for (key, value) in &mut self.properties {
            visit_texts(key, value, &mut |key, text| {
                if let Some(ip) = own_ip.as_ref().filter(|ip| text.contains(*ip)) {
                    *text = text.replace(ip, REMOVED);
                }
                if is_email(text.trim()) {
                    *text = hash_email(text);
                } else {
                    blank_addresses(key, text);
                }
            });
        }
    }

    /// Removes tokens, password hashes and lists of voters, and returns their keys.
    pub(crate) fn drop_secrets(&mut self) -> Vec<String> {
        let mut dropped = Vec::new();
        self.properties.retain_mut(|(key, value)| is_kept_secretless(key, value, &mut dropped));
        dropped
    }
}

/// Removes all that is private from values that are about to be published.
pub(crate) fn remove_private(value: &mut Value, field_names: &FieldNames) {
    match value {
        Value::Array(items) => {
            for item in items {
                remove_private(item, field_names);
            }
        }
        Value::Object(table) => table.retain(|key, inner| {
            match inner {
                Value::String(_) if OWN_WORDS.contains(&key.as_str()) => {}
                Value::String(text) => blank_addresses(key, text),
                _ => remove_private(inner, field_names),
            }
            !is_private_key(key, field_names) && !is_email(key) && !is_secret(key, inner)
        }),
        Value::String(text) => blank_addresses("", text),
        _ => {}
    }
}

/// Whether a key's name says that it holds an email, its hash or an IP.
fn is_private_key(key: &str, field_names: &FieldNames) -> bool {
    field_names.field_of(key).is_some_and(super::Field::is_private)
        || words_of(key).iter().any(|word| matches!(word.as_str(), "email" | "mail" | "ip"))
}

fn is_secret(key: &str, value: &Value) -> bool {
    let words = words_of(key);
    let is_named = words.iter().any(|word| SECRET_WORDS.contains(&word.as_str()))
        || words.windows(2).any(|pair| pair[1] == "key" && KEY_KINDS.contains(&pair[0].as_str()));
    let lists_voters = value.is_array()
        && words.iter().any(|word| word.starts_with("like") || word.contains("vote"));
    let is_signed_link = value.as_str().is_some_and(|text| {
        !text.contains(' ') && (text.contains("?token=") || text.contains("&token="))
    });
    (is_named && !value.is_boolean())
        || lists_voters
        || (is_signed_link && !OWN_WORDS.contains(&key))
}

/// Removes the secrets inside a value. False if it is one itself.
fn is_kept_secretless(key: &str, value: &mut Value, dropped: &mut Vec<String>) -> bool {
    if is_secret(key, value) {
        dropped.push(key.to_owned());
        return false;
    }
    match value {
        Value::Array(items) => items.retain_mut(|item| is_kept_secretless("", item, dropped)),
        Value::Object(table) => table.retain(|key, inner| is_kept_secretless(key, inner, dropped)),
        _ => {}
    }
    true
}

/// The words of `authorIP` or `session_token`, in lower case.
pub(crate) fn words_of(key: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut was_lower = false;
    for c in key.chars() {
        if !c.is_alphanumeric() || (was_lower && c.is_uppercase()) {
            words.push(String::new());
        }
        if c.is_alphanumeric()
            && let Some(word) = words.last_mut()
        {
            word.extend(c.to_lowercase());
        }
        was_lower = c.is_lowercase();
    }
    words.retain(|word| !word.is_empty());
    words
}

/// Calls `visit` with each text inside a value, and the key nearest to it.
fn visit_texts(key: &str, value: &mut Value, visit: &mut impl FnMut(&str, &mut String)) {
    match value {
        Value::String(text) => visit(key, text),
        Value::Array(items) => {
            for item in items {
                visit_texts(key, item, visit);
            }
        }
        Value::Object(table) => {
            for (key, inner) in table {
                visit_texts(key, inner, visit);
            }
        }
        _ => {}
    }
}

pub(crate) fn is_email(text: &str) -> bool {
    let Some((user, host)) = text.split_once('@') else { return false };
    let Some((_, ending)) = host.rsplit_once('.') else { return false };
    let is_picture = matches!(ending, "png" | "jpg" | "jpeg" | "gif" | "webp" | "svg");
    !user.is_empty()
        && !host.contains('@')
        && text.chars().all(|c| is_in_email(c) || c == '@')
        && ending.len() > 1
        && ending.chars().all(char::is_alphabetic)
        && !is_picture
}

/// What may be shown of a name that is an email address. `None` for any other name.
pub(crate) fn without_mail_host(name: &str) -> Option<String> {
    let (user, _) = name.split_once('@')?;
    is_email(name).then(|| user.to_owned())
}

fn is_in_email(c: char) -> bool {
    c.is_alphanumeric() || "._%+-".contains(c)
}

/// Replaces each email and IP in a text.
fn blank_addresses(key: &str, text: &mut String) {
    if text.contains('@') {
        for word in runs(text, |c| is_in_email(c) || c == '@').into_iter().rev() {
            if is_email(&text[word.clone()]) {
                text.replace_range(word, REMOVED);
            }
        }
    }
    if !text.contains(['.', ':']) || key.contains("version") {
        return;
    }
    for word in runs(text, |c| c.is_alphanumeric() || ".:".contains(c)).into_iter().rev() {
        // `Chrome/120.0.0.0` is a version, and `http://192.0.2.1/` a link.
        if !text[..word.start].ends_with('/') && is_ip(&text[word.clone()]) {
            text.replace_range(word, REMOVED);
        }
    }
}

fn is_ip(word: &str) -> bool {
    // `Face::add` would pass for one of version 6.
    let has_digit = word.contains(|c: char| c.is_ascii_digit());
    let parts = word.split(':').chain([word]);
    has_digit && parts.into_iter().any(|part| part.parse::<IpAddr>().is_ok())
}

/// The longest stretches of characters that `belongs`, without the full stop of a sentence.
fn runs(text: &str, belongs: impl Fn(char) -> bool) -> Vec<Range<usize>> {
    let mut runs = Vec::new();
    let mut start = 0;
    for piece in text.split_inclusive(|c| !belongs(c)) {
        let word = piece.trim_end_matches(|c| !belongs(c)).trim_end_matches('.');
        runs.push(start..start + word.len());
        start += piece.len();
    }
    runs
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn addresses_are_known_by_their_form() {
        let cases = [
            ("from a.b+c@example.com.", "from [removed]."),
            ("s:9:\"192.0.2.7\";", "s:9:\"[removed]\";"),
            ("ip:192.0.2.7 and 2001:db8::1", "[removed] and [removed]"),
            ("Chrome/120.0.0.0 at 10:30:00", "Chrome/120.0.0.0 at 10:30:00"),
            ("@reader@social.example", "@reader@social.example"),
            ("https://social.example/@reader", "https://social.example/@reader"),
            ("face@2x.png, Face::add", "face@2x.png, Face::add"),
        ];
        for (text, expected) in cases {
            let mut text = text.to_owned();
            blank_addresses("note", &mut text);
            assert_eq!(text, expected);
        }
    }

    #[test]
    fn a_stored_comment_keeps_no_address_or_secret_at_any_depth() {
        let mut comment = Comment::default();
        comment.set_property("log", json!([{ "who": "a@example.com", "from": "192.0.2.7" }]));
        comment.set_property("account", json!({ "sessionToken": "x", "plan": "free" }));
        comment.set_property("password_protected_post", true);
        comment.drop_private();
        assert_eq!(comment.drop_secrets(), ["sessionToken"]);

        let hash = hash_email("a@example.com");
        assert_eq!(comment.property("log"), Some(&json!([{ "who": hash, "from": REMOVED }])));
        assert_eq!(comment.property("account"), Some(&json!({ "plan": "free" })));
        assert_eq!(comment.properties.len(), 3);
    }

    #[test]
    fn published_values_keep_only_what_the_commenter_wrote() {
        let mut value = json!([{
            "content": "Write to a@example.com", "email_hash": "f00", "backupMail": "f00",
            "meta": { "history": ["b@example.com"], "token": "x" },
        }]);
        remove_private(&mut value, &FieldNames::default());
        let expected =
            json!({ "content": "Write to a@example.com", "meta": { "history": [REMOVED] } });
        assert_eq!(value, json!([expected]));
    }
}
