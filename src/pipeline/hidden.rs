//! Why each comment that is not shown is not.

use std::collections::BTreeMap;

use crate::model::{CommentIndex, State};
use crate::plan::Plan;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    State(State),
    NoPage,
    PageNotBuilt,
    CommentsOff,
    BelowHidden,
    LeftOutByBlocks,
    TooLong,
    Unreadable,
}

impl Reason {
    fn of(plan: &Plan, index: CommentIndex) -> Self {
        let threads = plan.threads();
        let state = threads.comment(index).state();
        if state != State::Published {
            return Self::State(state);
        }
        let mut ancestors = std::iter::successors(threads.entry(index).parent, |&above| {
            threads.entry(above).parent
        });
        match threads.page_of(index) {
            None => Self::NoPage,
            Some(page) if !plan.site.is_built(page) => Self::PageNotBuilt,
            Some(page) if !page.shows_comments => Self::CommentsOff,
            Some(_) if ancestors.any(|above| !threads.comment(above).is_visible()) => {
                Self::BelowHidden
            }
            Some(_) => Self::LeftOutByBlocks,
        }
    }

    fn description(&self) -> String {
        let text = match self {
            Self::State(state) => return state.to_string(),
            Self::NoPage => "on no page",
            Self::PageNotBuilt => "on a draft or another page that is not built",
            Self::CommentsOff => "on a page with `comments = false`",
            Self::BelowHidden => "below a hidden comment",
            Self::LeftOutByBlocks => "in none of their page's blocks",
            Self::TooLong => "too long",
            Self::Unreadable => "unreadable",
        };
        text.to_owned()
    }
}

/// Counts the comments that are not shown by their reasons, if there are any.
pub(super) fn note(plan: &Plan) -> Option<String> {
    let account = &plan.site.account;
    let mut counts = BTreeMap::from([
        (Reason::TooLong, account.too_long),
        (Reason::Unreadable, account.unreadable),
    ]);
    for index in plan.threads().all_comments() {
        if !plan.is_shown(index) {
            *counts.entry(Reason::of(plan, index)).or_default() += 1;
        }
    }
    counts.retain(|_, count| *count > 0);
    if counts.is_empty() {
        return None;
    }
    let parts: Vec<String> =
        counts.iter().map(|(reason, count)| format!("{count} {}", reason.description())).collect();
    Some(format!("not shown: {}", parts.join(", ")))
}
