//! Finding a comment's text under an unknown key, and leaving out a record that has none.

use std::collections::BTreeSet;

use super::values::{is_date, is_name, is_prose};
use super::{Settling, is_open, lacks};
use crate::diagnostic::{Diagnostic, listed};
use crate::model::{Comment, Field, FieldNames, IdSource, System, Value, value};

/// Parts of the keys under which a comment may hold another.
const REPLY_WORDS: [&str; 4] = ["repl", "answer", "response", "_comment"];

impl Settling<'_> {
    pub(super) fn find_texts(&mut self) {
        let textless =
            self.positions(&|comment| lacks(comment, Field::Content) && !comment.deleted);
        if textless.is_empty() {
            return;
        }
        let mut keys = self.keys_that(&textless, |column| column.holds_mostly(holds_prose));
        // A title is prose too, but never the text beside another.
        keys.retain(|key| {
            !["title", "subject"].iter().any(|word| key.to_lowercase().contains(word))
        });
        if keys.len() == 1 {
            self.use_the_only(&keys, &textless, Field::Content, "its values are sentences");
        }

        let mut kept = Vec::with_capacity(self.gathered.comments.len());
        for comment in std::mem::take(&mut self.gathered.comments) {
            if is_open(&comment) && seems_to_miss_its_text(&comment) {
                self.gathered.unreadable += 1;
                self.gathered.warnings.push(self.textless_warning(&comment, &keys));
                self.damaged.push(comment.file().to_owned());
            } else {
                kept.push(comment);
            }
        }
        self.gathered.comments = kept;
    }

    /// Notes the keys that seem to hold further comments, such as the owner's answer.
    pub(super) fn note_other_texts(&mut self) {
        let names = self.reader.names;
        let mut keys = BTreeSet::new();
        for position in self.positions(&|comment| keys_of_replies(comment, names).next().is_some())
        {
            let own = keys_of_replies(&self.gathered.comments[position], names);
            keys.extend(own.map(|key| format!("`{key}`")));
        }
        if !keys.is_empty() {
            let keys = listed(keys);
            self.gathered.notes.push(format!(
                "the text under {keys} may be a reply; it is kept as a custom property, \
                 which only a template of your own shows"
            ));
        }
    }

    fn textless_warning(&self, comment: &Comment, likely: &[String]) -> Diagnostic {
        let placeholder = if comment.origin.system == System::Csv { "COLUMN" } else { "KEY" };
        let remedy = self
            .reader
            .remedy(Field::Content.name(), likely.first().map_or(placeholder, String::as_str));
        let keys = listed(comment.properties.iter().map(|(key, _)| key));
        let which = comment.origin.item.map(|item| format!("comment {} of the file: ", item + 1));
        Diagnostic::warning(format!(
            "{}the comment has no `content`; it is left out",
            which.unwrap_or_default()
        ))
        .in_file(comment.file())
        .with_hint(format!("if its text is under another key ({keys}), name that: {remedy}"))
    }
}

/// The keys of a comment that are named for a reply, and hold words.
fn keys_of_replies<'a>(
    comment: &'a Comment,
    names: &FieldNames,
) -> impl Iterator<Item = &'a String> {
    let replies = comment.properties.iter().filter(|(key, held)| {
        is_open(comment)
            && REPLY_WORDS.iter().any(|word| key.contains(word))
            && held.as_str().is_some_and(has_words)
            && names.own_role(key).is_none()
    });
    replies.map(|(key, _)| key)
}

fn has_words(text: &str) -> bool {
    is_prose(text) || (text.trim().contains(' ') && !is_name(text) && !is_date(&text.into()))
}

/// Whether a value is prose, or a table of one text in several formats.
fn holds_prose(held: &Value) -> bool {
    [held, &held["html"], &held["text"]].iter().any(|text| text.as_str().is_some_and(is_prose))
}

/// A comment may be a rating alone, but not where another key seems to hold its text.
fn seems_to_miss_its_text(comment: &Comment) -> bool {
    if comment.deleted {
        return false;
    }
    if comment.origin.keyed.contains(Field::Content) {
        // The key holds a table or a list that gave no text.
        let is_text = |(key, held): &(String, Value)| {
            (key == "meta_content" || crate::model::is_text_key(key))
                && (held.is_object() || held.is_array())
        };
        return comment.content.is_empty() && comment.properties.iter().any(is_text);
    }

    let own = comment.properties.iter().filter(|(key, _)| !key.starts_with('_'));
    let texts: Vec<&str> = own.clone().filter_map(|(_, held)| held.as_str()).collect();
    let is_rated = own.clone().any(|(_, held)| value::integer(held).is_some());
    let is_nothing = comment.name.is_none()
        && comment.date.is_none()
        && comment.origin.id_source != IdSource::Key;
    is_nothing
        || comment.origin.system == System::Csv
        || own.clone().any(|(_, held)| held.is_object())
        || texts.iter().any(|text| text.contains(' '))
        || (!is_rated && texts.iter().any(|text| text.contains(char::is_alphabetic)))
}
