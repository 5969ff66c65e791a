//! Every way in for a comment, and what a moderator does with it afterwards.
//!
//! [`with_locked_store`] is the entry point. Under its lock:
//!
//! 1. a road makes a [`Submission`]: the command line, a `form`, a `github` event, a [`pull`];
//! 2. [`LockedStore::submit`] checks its text (`check`), finds its thread and parent (`attach`),
//!    runs the site's scripts and the spam `guard`, and stores it;
//! 3. a moderator can [`find`] it, `judge` it or `delete` it.
//!
//! The handlers of what happened run last, once the lock is free.

mod address;
mod attach;
mod check;
mod delete;
mod follow;
mod form;
mod github;
mod guard;
mod judge;
mod locked_store;
pub(crate) mod pull;
mod submit;

pub(crate) use address::find;
pub(crate) use form::comment_from_form;
pub(crate) use github::{Conversations, take_event};
pub(crate) use guard::SPAM_REASON;
pub(crate) use judge::Verdict;
pub(crate) use locked_store::{Access, LockedStore, with_locked_store};
pub(crate) use submit::{Changes, Outcome, Sender, Submission};
