//! Holding the comments that some key of their own says are not for the public.

use std::sync::Arc;

use super::{Guess, Settling, is_open};
use crate::model::{Comment, Field, FieldNames, Role, State, Value, is_negated, plain_key, value};

/// Keys that are false where a comment is hidden. [`is_negated`] knows those that are then true.
const SHOWING_KEYS: [&str; 4] = ["visible", "public", "moderated", "accepted"];

/// Keys that a spammer's form or a honeypot leaves in Staticman's files, where they hide nothing.
const DOUBTFUL_KEYS: [&str; 3] = ["draft", "hidden", "visible"];

impl Settling<'_> {
    pub(super) fn hold_hidden(&mut self) {
        let names = self.reader.names;
        for position in self.positions(&|comment| hiding_property(comment, names).is_some()) {
            let comment = &self.gathered.comments[position];
            let Some((key, held)) = hiding_property(comment, names).cloned() else { continue };
            if DOUBTFUL_KEYS.contains(&key.as_str()) {
                self.note_doubtful(&key);
                continue;
            }

            let comment = Arc::make_mut(&mut self.gathered.comments[position]);
            comment.published = false;
            // Approving then changes this key.
            if !held.is_object() {
                comment.origin.rare_mut().guessed.push((key.clone(), Field::Published));
            }
            self.announce(Guess {
                key,
                field: Field::Published,
                reason: "it says that some are hidden",
            });
        }
    }

    fn note_doubtful(&mut self, key: &str) {
        let remedy = self.reader.remedy(Field::Published.name(), key);
        let note = format!("`{key}` hides no comment; if it should, say {remedy}");
        if !self.gathered.notes.contains(&note) {
            self.gathered.notes.push(note);
        }
    }
}

/// The first property of a published comment that says that it is hidden.
fn hiding_property<'a>(comment: &'a Comment, names: &FieldNames) -> Option<&'a (String, Value)> {
    if !is_open(comment) || !comment.published {
        return None;
    }
    let has_verdict = comment.origin.keyed.contains(Field::Published);
    comment.properties.iter().find(|(key, held)| {
        (hides(key, held) || (!has_verdict && hides_inside(held)))
            && names.own_role(key) != Some(Role::Custom)
    })
}

fn hides(key: &str, held: &Value) -> bool {
    match value::flag(held) {
        Some(true) => is_negated(key),
        Some(false) => SHOWING_KEYS.contains(&plain_key(key).trim_start_matches("is")),
        None => false,
    }
}

/// Whether a table, such as `meta`, has a state that hides.
fn hides_inside(held: &Value) -> bool {
    let states = ["status", "state"]
        .into_iter()
        .filter_map(|key| State::of_any_word(held.get(key)?.as_str()?));
    states.into_iter().any(|state| state != State::Published)
}
