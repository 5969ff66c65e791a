//! Comments that are written on GitHub.
//!
//! [`take_event`] is the entry point. An event holds a dispatch, an issue that was made with the
//! `issue_form`, or a remark in a `conversation` about a page. The last two are a [`Post`], which
//! is added, edited or marked as deleted, in whichever order its events come.

mod conversation;
mod issue_form;

pub(crate) use conversation::Conversations;

use super::follow::{SOURCE_VERSION, fingerprint};
use super::locked_store::keys_of;
use super::{Changes, LockedStore, Outcome, Sender, Submission, comment_from_form};
use crate::config::SOURCE_URL;
use crate::diagnostic::{Diagnostic, Result};
use crate::model::keys::{GITHUB_LOGIN, GITHUB_NODE_ID, IMPORT_KEY, github_key};

use crate::model::date::{self, DayOrder, Zone};
use crate::model::{Comment, CommentIndex, Value, value};
use crate::site::Site;

/// The property that holds when a post was last edited on GitHub.
const EDITED_AT: &str = "github_edited_at";
/// GitHub's name for an account that was deleted.
const DELETED_ACCOUNT: &str = "ghost";

/// What happened to a post on GitHub.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Action {
    Created,
    Edited,
    Deleted,
    /// A pull found it, and cannot tell whether it was edited.
    Listed,
}

/// An issue that holds a comment, or a remark under an issue or a discussion.
struct Post {
    comment: Comment,
    /// What an edit of it changes, apart from the text.
    changes: Changes,
    edited_at: Option<String>,
}

/// Takes in the comment of an event. `None` means that it holds none.
pub(crate) fn take_event(
    store: &mut LockedStore<'_>,
    event: &Value,
    conversations: Conversations,
) -> Result<Option<Outcome>> {
    if let Some(payload) = event.get("client_payload") {
        return take_dispatch(store, payload);
    }
    let Some(topic) = event.get("issue").or(event.get("discussion")) else {
        return Err(Diagnostic::new(
            "this is not an issues, issue_comment, discussion_comment or repository_dispatch event",
        ));
    };
    let action = match event["action"].as_str() {
        Some("opened" | "created") => Action::Created,
        Some("edited") => Action::Edited,
        Some("deleted") => Action::Deleted,
        _ => return Ok(None),
    };

    match event.get("comment") {
        Some(remark) => take_remark(store, topic, remark, action, conversations),
        None => take_issue(store, topic, action),
    }
}

/// Takes in the fields that an endpoint sent on, unless they came before.
fn take_dispatch(store: &mut LockedStore<'_>, payload: &Value) -> Result<Option<Outcome>> {
    let hash = fingerprint(&[&payload.to_string()]);
    let key = format!("dispatch:{hash}");
    if !store.holders_of(&key).is_empty() || store.was_removed(&key) {
        return Ok(None);
    }

    let mut comment = comment_from_form(&store.site.config.comments.guard, |field| {
        let mut entries = payload.as_object()?.iter();
        let (_, value) = entries
            .find(|(label, _)| *label == field || issue_form::field_of(label) == Some(field))?;
        value::text(value).map(String::from)
    });
    comment.ip = value::filled(&payload["ip"]);
    // Two runners do not see each other's files, so the id must not come from the clock alone.
    comment.id = format!("{}-{}", store.site.clock.now.max(0), &hash[..8]);
    comment.set_property(IMPORT_KEY, key);

    store.resolve_anchor(&mut comment);
    store.submit(Submission::new(comment), Sender::Reader).map(Some)
}

/// Takes in an issue, if it was made with the form.
pub(super) fn take_issue(
    store: &mut LockedStore<'_>,
    issue: &Value,
    action: Action,
) -> Result<Option<Outcome>> {
    let Some(mut post) = Post::from_issue(store.site, issue) else { return Ok(None) };
    store.resolve_anchor(&mut post.comment);
    post.take(store, action)
}

/// Takes in a remark under an issue or a discussion, if that is about a page.
pub(super) fn take_remark(
    store: &mut LockedStore<'_>,
    topic: &Value,
    remark: &Value,
    action: Action,
    conversations: Conversations,
) -> Result<Option<Outcome>> {
    let Some(mut post) = Post::from_remark(remark) else { return Ok(None) };
    if topic.get("pull_request").is_some() {
        return Ok(None);
    }

    let is_placed = match Post::from_issue(store.site, topic) {
        Some(issue) => post.place_under(store, issue)?,
        None => post.place_in_conversation(store, topic, &remark["parent_id"], conversations),
    };
    // An issue can be renamed, and its remarks are then still followed.
    if !is_placed && post.stored(store).is_none() {
        return Ok(None);
    }
    post.take(store, action)
}

impl Post {
    fn from_issue(site: &Site, issue: &Value) -> Option<Self> {
        let fields = issue_form::fields(issue["body"].as_str()?, &site.config.root)?;
        let comment =
            comment_from_form(&site.config.comments.guard, |name| fields.get(name).cloned());

        let mut post = Self::signed(comment, issue)?;
        post.changes.name.clone_from(&post.comment.name);
        post.changes.url.clone_from(&post.comment.url);
        post.changes.email.clone_from(&post.comment.email);
        Some(post)
    }

    fn from_remark(remark: &Value) -> Option<Self> {
        let content = remark["body"].as_str()?.to_owned();
        Self::signed(Comment { content, ..Comment::default() }, remark)
    }

    /// Adds what GitHub says of a post and its author, unless that is a program. An account there
    /// is not one of the site's users, whatever its name.
    fn signed(mut comment: Comment, post: &Value) -> Option<Self> {
        let author = &post["user"];
        if author["type"] == "Bot" {
            return None;
        }
        let name = comment.name.as_deref().unwrap_or_default();
        let url = comment.url.as_deref().unwrap_or_default();
        let version = fingerprint(&[&comment.content, name, url]);

        let login = value::filled(&author["login"]).unwrap_or_else(|| DELETED_ACCOUNT.to_owned());
        let created_at = post["created_at"].as_str().unwrap_or_default();
        comment.id = post["id"].as_u64()?.to_string();
        comment.date = date::parse_stored(created_at, &Zone::default(), DayOrder::Unknown).ok();
        comment.name = comment.name.or_else(|| Some(login.clone()));
        comment.url = comment.url.or_else(|| value::filled(&author["html_url"]));
        comment.set_property(GITHUB_LOGIN, login);
        comment.set_property(GITHUB_NODE_ID, post["node_id"].as_str());
        comment.set_property(SOURCE_URL, post["html_url"].as_str());
        comment.set_property(SOURCE_VERSION, version);

        let edited_at = value::filled(&post["updated_at"]).filter(|time| time != created_at);
        Some(Self { comment, changes: Changes::default(), edited_at })
    }

    /// Makes this a reply to the comment that its issue holds, and says whether the site has that.
    /// The issue's own event may have been missed, or may still be on its way.
    fn place_under(&mut self, store: &mut LockedStore<'_>, mut issue: Self) -> Result<bool> {
        store.resolve_anchor(&mut issue.comment);
        self.comment.thread.clone_from(&issue.comment.thread);

        let Some(Ok(parent)) = issue.take(store, Action::Created)?.map(Outcome::into_comment)
        else {
            return Ok(false);
        };
        self.comment.thread = parent.thread;
        self.comment.parent = Some(parent.id);
        Ok(true)
    }

    /// Gives this the thread of the page that its topic is about, and says whether there is one.
    fn place_in_conversation(
        &mut self,
        store: &LockedStore<'_>,
        topic: &Value,
        parent_id: &Value,
        conversations: Conversations,
    ) -> bool {
        let Some(thread) = conversation::thread_of(store.site, topic, conversations) else {
            return false;
        };
        if let Some(id) = value::filled(parent_id) {
            let key = github_key(&id);
            let neighbours = store.neighbours(&thread);
            let parent = neighbours.iter().find(|other| keys_of(other).contains(&key));
            self.comment.parent = parent.map(|parent| parent.id.clone());
        }
        self.comment.thread = thread;
        true
    }

    /// Finds the stored comment that this post is. Issues, remarks and discussions are numbered
    /// apart, so a key counts only on the same page or with the same date.
    fn stored(&self, store: &LockedStore<'_>) -> Option<CommentIndex> {
        let threads = &store.site.threads;
        let discussion = threads.find(&self.comment.thread);

        let keys = keys_of(&self.comment);
        let mut holders = keys.iter().flat_map(|key| store.holders_of(key)).copied();
        holders.find(|&index| {
            let has_same_date =
                self.comment.date.is_some() && threads.comment(index).date == self.comment.date;
            discussion == Some(index.discussion()) || has_same_date
        })
    }

    /// Brings the store into line with what happened to the post.
    fn take(mut self, store: &mut LockedStore<'_>, action: Action) -> Result<Option<Outcome>> {
        // Its author can still edit at GitHub what a moderator deleted here.
        let keys = keys_of(&self.comment);
        if keys.iter().any(|key| store.was_removed(key)) {
            return Ok(None);
        }
        if let Some(new) =
            store.added().find(|new| new.date == self.comment.date && keys_of(new) == keys)
        {
            return Ok(Some(Outcome::Unchanged(new.clone())));
        }

        let Some(target) = self.stored(store) else {
            if action == Action::Deleted {
                // The event that created it may be taken after this one.
                store.remember_removed(keys)?;
                return Ok(None);
            }
            self.comment.set_property(EDITED_AT, self.edited_at);
            return store.submit(Submission::new(self.comment), Sender::Reader).map(Some);
        };

        let stored = store.site.threads.comment(target);
        let is_overtaken = self.edited_at < stored.property(EDITED_AT).and_then(value::filled);
        let may_be_edited = match action {
            Action::Deleted => return store.follow_deletion(target).map(Some),
            Action::Created => false,
            Action::Edited => true,
            // Without a version, a different text may as well be a moderator's.
            Action::Listed => stored.property(SOURCE_VERSION).is_some(),
        };
        if !may_be_edited || is_overtaken {
            return Ok(Some(Outcome::Unchanged(stored.clone())));
        }
        self.changes.properties.insert(EDITED_AT.to_owned(), self.edited_at.into());
        store.follow_edit(target, &self.comment, self.changes).map(Some)
    }
}
