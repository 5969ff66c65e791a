//! `status` and `include_unapproved`, which decide about hidden comments.

use super::lists::list;
use crate::diagnostic::slip_for;
use crate::formats::{SettingError, Table};
use crate::query::cast::Cast;
use crate::query::predicate::Predicate;
use crate::query::{Compiler, HiddenStates};

const USUAL: [&str; 5] = ["approve", "approved", "hold", "spam", "trash"];

impl Compiler<'_> {
    pub(super) fn status(&mut self, table: &mut Table<'_>) -> Result<(), SettingError> {
        let statuses = list(table, "status")?;
        let people = list(table, "include_unapproved")?;
        for status in &statuses {
            if let Some(meant) = slip_for(status, &USUAL) {
                self.warn(SettingError::unknown("status", status, [meant]).under("status"));
            }
        }

        let lifted = &mut self.query.lifted;
        let mut any: Vec<Predicate> = statuses.iter().map(|status| has_status(status)).collect();
        if !any.is_empty() {
            *lifted = HiddenStates::ALL;
        } else if people.is_empty() || lifted.unapproved {
            return Ok(());
        } else {
            lifted.unapproved = true;
            any.push(Predicate::is_true("published"));
        }

        if !people.is_empty() {
            let theirs =
                ["user", "email"].map(|name| Predicate::text_in(name, Cast::Folded, &people));
            any.push(Predicate::All(vec![has_status("hold"), Predicate::Any(theirs.into())]));
        }
        self.require(Predicate::Any(any))
    }
}

fn has_status(status: &str) -> Predicate {
    let spam = Predicate::is_true("spam");
    let deleted = Predicate::is_true("deleted");
    let published = Predicate::is_true("published");
    let not_custom = Predicate::is_set("status").negated();
    let rest = match status.to_ascii_lowercase().as_str() {
        "any" => return Predicate::ALWAYS,
        "spam" => return Predicate::All(vec![spam, deleted.negated()]),
        "trash" => return deleted,
        "all" => vec![not_custom],
        "approve" | "approved" | "1" => vec![not_custom, published],
        "hold" | "0" => vec![not_custom, published.negated()],
        _ => vec![Predicate::text_in("status", Cast::Folded, &[status.to_owned()])],
    };
    Predicate::All([vec![spam.negated(), deleted.negated()], rest].concat())
}
