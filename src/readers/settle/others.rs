//! Finding a date, a state, an email and a name under keys of unknown names.

use super::values::{day_order_of, is_date, is_name};
use super::{Column, Guess, Settling, lacks};
use crate::model::date::DayOrder;
use crate::model::{Comment, Field, FieldNames, State, Value, is_email, page_key_rank, words_of};

/// Parts of the keys of dates on which a comment was not written, and of numbers that are no dates.
const OTHER_DATE_WORDS: [&str; 8] =
    ["updat", "modif", "edit", "chang", "delet", "birth", "expir", "moderat"];
/// Words in the keys that hold a state, whatever their values are.
const STATE_WORDS: [&str; 5] = ["state", "status", "moderation", "visibility", "approval"];
/// Words in the keys of what is written like a name and is none.
const NO_NAME_WORDS: [&str; 9] =
    ["title", "subject", "city", "country", "location", "type", "to", "reply", "parent"];

impl Settling<'_> {
    pub(super) fn find_other_fields(&mut self) {
        self.find_dates();

        let stateless = self.lacking(Field::Status, |_| true);
        let keys = self.keys_that(&stateless, holds_states);
        // Of two, either may hide a comment, so both count.
        for key in keys {
            let guess = Guess { key, field: Field::Status, reason: "its values are states" };
            self.use_key(guess, &stateless, self.reader.names);
        }

        let unreachable = self.lacking(Field::Email, |_| true);
        let keys = self.keys_that(&unreachable, |column| {
            column.holds_only(|held| held.as_str().is_some_and(is_email))
        });
        if keys.len() == 1 {
            self.use_the_only(&keys, &unreachable, Field::Email, "its values are email addresses");
        }
        self.find_names();
    }

    /// The comments that have no key for a field, but have other keys, and pass a test.
    fn lacking(&self, field: Field, passes: fn(&Comment) -> bool) -> Vec<usize> {
        self.positions(&|comment| {
            lacks(comment, field) && !comment.properties.is_empty() && passes(comment)
        })
    }

    fn find_dates(&mut self) {
        let undated = self.lacking(Field::Date, |comment| comment.date.is_none());
        let keys = self.keys_that(&undated, |column| {
            let key = column.key.to_lowercase();
            let is_other =
                OTHER_DATE_WORDS.iter().any(|word| key.contains(word)) || key.ends_with("id");
            let is_common = column.filled().count() * 2 > undated.len();
            !is_other && is_common && column.holds_only(is_date)
        });
        let [key] = &keys[..] else { return self.ask(&keys, &undated, Field::Date) };

        let mut names = FieldNames::clone(self.reader.names);
        if names.day_order == DayOrder::Unknown {
            let dates =
                undated.iter().filter_map(|&at| self.gathered.comments[at].property(key)?.as_str());
            names.day_order = day_order_of(dates);
        }
        let guess = Guess { key: key.clone(), field: Field::Date, reason: "its values are dates" };
        self.use_key(guess, &undated, &names);
    }

    /// A name is public, so it is taken only from a key that nearly every comment has.
    fn find_names(&mut self) {
        let nameless = self.lacking(Field::Name, |comment| comment.user.is_none());
        let is_foreign = self.gathered.guesses.iter().any(|guess| guess.field != Field::Thread);
        let keys = self.keys_that(&nameless, |column| {
            let is_other =
                words_of(column.key).iter().any(|word| NO_NAME_WORDS.contains(&word.as_str()));
            let holds_names = column.holds_mostly(|held| held.as_str().is_some_and(is_name));
            // One word in a file that postil otherwise understands is more likely a colour or a
            // town.
            let has_full_names =
                column.holds_mostly(|held| held.as_str().is_some_and(|text| text.contains(' ')));
            let is_common = column.cells.len() * 10 >= nameless.len() * 9;
            !is_other
                && page_key_rank(column.key).is_none()
                && holds_names
                && is_common
                && (is_foreign || has_full_names)
        });
        self.use_the_only(&keys, &nameless, Field::Name, "its values look like names");
    }
}

fn holds_states(column: &Column<'_>) -> bool {
    // `0`, `true` and `public` are the values of too many other keys.
    let is_state = |held: &Value| {
        let word = held.as_str().unwrap_or_default().to_lowercase();
        (word.len() > 1 && State::of_word(&word).is_some())
            || matches!(word.as_str(), "rejected" | "unpublished")
    };
    // A country's state has a capital letter.
    let is_term = |held: &Value| {
        held.as_str().is_some_and(|word| {
            word.bytes().all(|byte| byte.is_ascii_lowercase() || b"_-".contains(&byte))
        })
    };
    let is_named = words_of(column.key).iter().any(|word| STATE_WORDS.contains(&word.as_str()));
    let holds_words = column.holds_only(|held| held.as_str().is_some_and(|word| word.len() < 40));
    holds_words
        && (column.holds_mostly(is_state)
            || (is_named && column.filled().any(|held| is_state(held) || is_term(held))))
}
