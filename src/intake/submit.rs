//! The one door for a new or edited comment, whichever road it came by.

use std::time::UNIX_EPOCH;

use foldhash::HashSet;

use super::{LockedStore, SPAM_REASON, check, guard};
use crate::diagnostic::{Diagnostic, Result};
use crate::hooks::Event;
use crate::model::{Comment, CommentIndex, Format, Map, Value, value};

/// What is sent in.
pub(crate) enum Submission {
    /// Without an id or a date, it gets them here.
    New(Box<Comment>),
    Edit(CommentIndex, Box<Changes>),
}

/// What an edit changes. What is `None` stays as it is.
#[derive(Default)]
pub(crate) struct Changes {
    pub content: Option<String>,
    /// How the new content is written.
    pub format: Format,
    pub name: Option<String>,
    pub email: Option<String>,
    pub url: Option<String>,
    /// Custom properties.
    pub properties: Map,
}

/// Who sends a comment in.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sender {
    /// Whoever can run postil on the site. They may write on a draft, and edit on a closed page.
    Owner,
    Reader,
    /// A reader by way of the inbox, which keeps spam so that the site need not.
    Inbox,
    /// Anyone whose comment a moderator has approved already.
    Approved,
}

/// What became of a submission.
pub(crate) enum Outcome {
    Added(Comment),
    Changed(Comment),
    /// The site had it just so already.
    Unchanged(Comment),
    /// It is spam for this reason, and was left with the inbox.
    TurnedAway(String),
    Refused(Diagnostic),
}

impl Outcome {
    /// The comment as it is stored, for a caller to whom a refusal is an error.
    pub(crate) fn into_comment(self) -> Result<Comment> {
        match self {
            Self::Added(comment) | Self::Changed(comment) | Self::Unchanged(comment) => Ok(comment),
            Self::TurnedAway(reason) => {
                Err(Diagnostic::new(format!("the comment is spam: {reason}")))
            }
            Self::Refused(refusal) => Err(refusal),
        }
    }
}

impl Submission {
    pub(crate) fn new(comment: Comment) -> Self {
        Self::New(Box::new(comment))
    }

    pub(crate) fn edit(target: CommentIndex, changes: Changes) -> Self {
        Self::Edit(target, Box::new(changes))
    }
}

impl Changes {
    fn apply(self, comment: &mut Comment) {
        if let Some(content) = self.content {
            comment.content = content;
            comment.format = self.format;
        }
        if let Some(name) = self.name {
            comment.name = Some(name);
        }
        if let Some(email) = self.email {
            comment.email = None;
            comment.set_email(email);
        }
        if let Some(url) = self.url {
            comment.url = Some(url);
        }
        for (key, value) in self.properties {
            comment.set_property(&key, value);
        }
    }
}

impl LockedStore<'_> {
    /// Checks a submission, passes it through the site's scripts and the guard, and stores it.
    ///
    /// A refusal is an outcome, after which the next submission may well pass. An error is a fault
    /// of the store.
    pub(crate) fn submit(&mut self, submission: Submission, sender: Sender) -> Result<Outcome> {
        let outcome = match submission {
            Submission::New(comment) => match self.admit_new(*comment, sender) {
                Ok(comment) if sender == Sender::Inbox && comment.spam == Some(true) => {
                    let reason = comment.property(SPAM_REASON).and_then(value::filled);
                    Outcome::TurnedAway(reason.unwrap_or_else(|| "a script says so".to_owned()))
                }
                Ok(comment) => self.store_new(comment)?,
                Err(refusal) => Outcome::Refused(refusal),
            },
            Submission::Edit(target, changes) => match self.admit_edit(target, *changes, sender) {
                Ok(comment) => self.store_edit(target, &comment)?,
                Err(refusal) => Outcome::Refused(refusal),
            },
        };

        if let Outcome::Refused(refusal) = &outcome {
            self.announce_refusal(refusal);
        }
        Ok(outcome)
    }

    /// Gives a new comment as it is to be stored, or the reason to refuse it.
    fn admit_new(&self, mut comment: Comment, sender: Sender) -> Result<Comment> {
        let settings = &self.site.config.comments;
        comment.properties.retain(|(_, value)| !value::is_blank(value));
        check::new_comment(&comment, settings)?;
        self.attach(&mut comment, sender)?;

        if comment.id.is_empty() {
            comment.id = self.new_id();
        }
        comment.date = comment.date.or(Some(self.site.clock.now));
        comment.published = sender == Sender::Approved || !settings.moderate;

        // A script may change the thread, the parent and the id too.
        self.run_scripts(&mut comment)?;
        self.attach(&mut comment, sender)?;

        let neighbours = self.neighbours(&comment.thread);
        if comment.id.is_empty() || neighbours.iter().any(|other| other.id == comment.id) {
            let id = &comment.id;
            return Err(Diagnostic::new(format!(
                "the id `{id}` is empty, or taken in this thread"
            )));
        }

        if sender == Sender::Approved {
            comment.spam = Some(false);
        } else {
            guard::record(self.objection(&comment, &neighbours)?, &mut comment);
        }
        if !settings.keep_private {
            comment.drop_private();
        }
        Ok(comment)
    }

    fn store_new(&mut self, comment: Comment) -> Result<Outcome> {
        let comment = self.add(comment)?;
        if comment.parent.is_some() {
            self.announce(&comment, |reply| Event::AttachReply(reply));
        }
        self.announce(&comment, |comment| Event::AttachSuccess(comment));
        Ok(Outcome::Added(comment))
    }

    /// Gives a comment as it is to be after an edit, or the reason to refuse that.
    fn admit_edit(
        &self,
        target: CommentIndex,
        changes: Changes,
        sender: Sender,
    ) -> Result<Comment> {
        let settings = &self.site.config.comments;
        let old = self.site.threads.comment(target);

        let mut new = old.clone();
        changes.apply(&mut new);
        if changed_fields(old, &new).is_empty() {
            return Ok(new);
        }
        check::edit(old, &new, settings)?;
        if sender != Sender::Owner {
            self.check_open(target.discussion(), &old.thread, sender)?;
            new.published &= !settings.moderate;
        }

        self.run_scripts(&mut new)?;
        keep_place_and_verdicts(old, &mut new);

        // The owner who mends a slip does not ask for a second opinion on the rest of the text.
        let is_known_fault = sender == Sender::Owner && self.objection(old, &[])?.is_some();
        if !is_known_fault && let Some(reason) = self.objection(&new, &[])? {
            guard::record(Some(reason), &mut new);
        }
        if !settings.keep_private && new.email != old.email {
            new.email = None;
        }
        Ok(new)
    }

    /// Writes the fields that changed, and counts a revision if any did.
    fn store_edit(&self, target: CommentIndex, new: &Comment) -> Result<Outcome> {
        let old = self.site.threads.comment(target);
        let mut fields = changed_fields(old, new);
        if fields.is_empty() {
            return Ok(Outcome::Unchanged(old.clone()));
        }

        fields.insert("revision_count".to_owned(), old.revision_count.saturating_add(1).into());
        self.set(target, fields).map(Outcome::Changed)
    }

    /// Asks the guard why a comment is spam.
    fn objection(&self, comment: &Comment, neighbours: &[&Comment]) -> Result<Option<String>> {
        guard::objection(comment, neighbours, &self.site.config.comments.guard, &self.site.hooks)
    }

    /// Raises `comment.creating`. Its handlers see what templates will see of a known user, but
    /// only what they change of that is stored.
    fn run_scripts(&self, comment: &mut Comment) -> Result<()> {
        let mut shown = comment.clone();
        self.site.fill_in_known_user(&mut shown);
        let mut changed = shown.clone();
        self.site.hooks.fire(Event::Creating(&mut changed))?;

        if changed.content.trim().is_empty() && !comment.content.trim().is_empty() {
            return Err(Diagnostic::new("the comment's content is empty after `comment.creating`"));
        }
        if changed.name == shown.name {
            changed.name = comment.name.take();
        }
        if changed.url == shown.url {
            changed.url = comment.url.take();
        }
        if changed.email == shown.email && changed.email_hash == shown.email_hash {
            changed.email = comment.email.take();
            changed.email_hash = comment.email_hash.take();
        }
        *comment = changed;
        Ok(())
    }

    /// Makes an id of the time in milliseconds, so that ids sort as comments came, and two branches
    /// of a repository choose different ones.
    fn new_id(&self) -> String {
        let now = self.site.clock.now.max(0);
        let mut id = now * 1000;
        let system = UNIX_EPOCH.elapsed().unwrap_or_default();
        if u64::try_from(now) == Ok(system.as_secs()) {
            id += i64::from(system.subsec_millis());
        }

        let threads = &self.site.threads;
        let all = threads.all_comments().map(|index| threads.comment(index)).chain(self.added());
        let numbers = all.filter_map(|comment| comment.id.parse::<i64>().ok());
        let taken: HashSet<i64> = numbers.filter(|&number| number >= id).collect();
        while taken.contains(&id) {
            id += 1;
        }
        id.to_string()
    }
}

/// Undoes what a script that was written for new comments must not do to a stored one: move it
/// away from its replies, or show what a moderator hid.
fn keep_place_and_verdicts(old: &Comment, new: &mut Comment) {
    new.id.clone_from(&old.id);
    new.thread.clone_from(&old.thread);
    new.parent.clone_from(&old.parent);
    new.date = old.date;

    new.published &= old.published;
    new.deleted |= old.deleted;
    if new.spam != Some(true) {
        new.spam = old.spam;
    }
}

/// Gives the fields of `new` that differ from those of `old`.
fn changed_fields(old: &Comment, new: &Comment) -> Map {
    let before = old.to_map();
    let mut fields = new.to_map();
    fields.retain(|field, value| before.get(field).unwrap_or(&Value::Null) != value);
    fields
}
