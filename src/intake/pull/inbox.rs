//! The inbox: the Worker in `src/cli/starter/inbox`, whose `api.js` is the other end.
//!
//! A pull tells it the site's rules, lists what it has ready, and tells it what was refused. It
//! forgets a comment only on [`confirm`].

use serde::Deserialize;
use serde_json::json;

use super::http::Client;
use super::{Report, Run, Service, required_token};
use crate::config::{Config, InboxSource};
use crate::diagnostic::{Diagnostic, Result};
use crate::intake::{
    Access, LockedStore, Outcome, Sender, Submission, Verdict, comment_from_form, with_locked_store,
};
use crate::language::direction;
use crate::model::keys::IMPORT_KEY;
use crate::model::{Comment, CommentIndex, Map, Value, value};
use crate::site::{Site, Sources};

/// The version of the interface that this postil speaks.
const VERSION: u64 = 1;

/// One page of the inbox's list.
#[derive(Deserialize)]
struct Listing {
    comments: Vec<Item>,
    /// How many others wait for the moderator.
    waiting: usize,
    /// What to list after, if there is more.
    next: Option<u64>,
}

/// A comment in the inbox.
#[derive(Deserialize)]
struct Item {
    /// When it was posted, in milliseconds, and never the same twice.
    id: u64,
    state: ItemState,
    is_approved: bool,
    is_by_owner: bool,
    /// What the reader filled in.
    fields: Map,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum ItemState {
    #[serde(alias = "refused")]
    Accepted,
    /// The moderator said so after a pull had fetched it, so the site may have it.
    Spam,
    /// Likewise.
    Deleted,
}

pub(super) fn pull(settings: &InboxSource, run: &mut Run<'_>) -> Result<()> {
    let client = client(settings)?;
    let is_dry_run = run.access == Access::DryRun;

    run.progress.begin("Asking the inbox", 0);
    if !is_dry_run {
        client.post("/api/rules", &rules(&run.sources.config))?;
    }
    let listing = list_all(&client)?;
    run.report.waiting = listing.waiting;

    let mut objections = Vec::new();
    run.take_each(&listing.comments, |item, store, report| {
        let outcome = item.take(settings, store, report)?;
        objections.extend(outcome.as_ref().and_then(|outcome| objection(item, outcome)));
        Ok(())
    })?;

    // The site has what it should by now, and the next pull would say the same again.
    if !is_dry_run
        && !objections.is_empty()
        && let Err(fault) = client.post("/api/objections", &objections.into())
    {
        run.report
            .warn(fault.reworded(|cause| format!("it was not told what was refused: {cause}")));
    }
    Ok(())
}

/// Lets the inbox forget the comments that the site holds, and says how many those are.
pub(crate) fn confirm(sources: &mut Sources, access: Access) -> Result<usize> {
    let config = std::sync::Arc::clone(&sources.config);
    let Some(settings) = &config.pull.inbox else { return Ok(0) };
    let client = client(settings)?;
    let listing = list_all(&client)?;

    let settled: Vec<Value> = with_locked_store(sources, access, &mut Vec::new(), |store| {
        let settled = listing.comments.iter().filter(|item| item.is_settled(store));
        Ok(settled.map(|item| json!({ "id": item.id, "state": item.state.name() })).collect())
    })?;

    let count = settled.len();
    if access != Access::DryRun && count > 0 {
        client.post("/api/forget", &settled.into())?;
    }
    Ok(count)
}

fn client(settings: &InboxSource) -> Result<Client> {
    let token = required_token("POSTIL_INBOX_TOKEN")?;
    let hint = "POSTIL_INBOX_TOKEN must be the same here and in the Worker's secrets";
    Ok(Client::new(&settings.address, Some(token), hint))
}

/// Gives the settings that the inbox applies at once, so that plain spam wakes no build. It alone
/// can look at an IP, since it keeps none.
fn rules(config: &Config) -> Value {
    let settings = &config.comments;
    let guard = &settings.guard;
    let networks: Vec<String> = guard.blocked_networks.iter().map(ToString::to_string).collect();
    json!({
        "moderate": settings.moderate,
        "max_length": settings.max_length,
        "honeypots": guard.honeypots,
        "words": guard.words,
        "max_links": guard.max_links,
        "blocked_networks": networks,
        "language": config.languages.of(&config.language).tag,
        "replies": replies(config),
    })
}

/// Gives what the inbox says to a reader, in every language: a pull does not know which ones the
/// pages have.
fn replies(config: &Config) -> Value {
    let by_tag = config.languages.all().map(|strings| {
        let mut replies = strings.for_script(&["sent_"]);
        replies.insert("direction".into(), direction(&strings.tag).into());
        (strings.tag.clone(), replies)
    });
    by_tag.collect()
}

/// Lists all that the inbox has for the site, oldest first, so that a parent precedes its replies.
fn list_all(client: &Client) -> Result<Listing> {
    let mut all = list_after(client, 0)?;
    while let Some(after) = all.next {
        let page = list_after(client, after)?;
        all.comments.extend(page.comments);
        all.next = page.next.filter(|&next| next > after);
    }
    Ok(all)
}

fn list_after(client: &Client, after: u64) -> Result<Listing> {
    let answer = client.get(&format!("/api/comments?after={after}"))?;
    if answer["version"] != VERSION {
        return Err(Diagnostic::new("the answer is not that of an inbox which this postil knows")
            .with_hint(
                "check the address, or deploy the Worker that `postil init --inbox` writes",
            ));
    }
    serde_json::from_value(answer)
        .map_err(|error| Diagnostic::new(format!("cannot read the answer: {error}")))
}

/// Gives what the inbox should know about a comment that was not stored.
fn objection(item: &Item, outcome: &Outcome) -> Option<Value> {
    match outcome {
        Outcome::TurnedAway(reason) => {
            Some(json!({ "id": item.id, "state": "spam", "reason": reason }))
        }
        Outcome::Refused(refusal) => {
            Some(json!({ "id": item.id, "state": "refused", "reason": refusal.message() }))
        }
        _ => None,
    }
}

impl ItemState {
    fn name(self) -> &'static str {
        match self {
            Self::Accepted => "accepted",
            Self::Spam => "spam",
            Self::Deleted => "deleted",
        }
    }
}

impl Item {
    fn key(&self) -> String {
        Service::Inbox.key(&self.id.to_string())
    }

    fn stored(&self, store: &LockedStore<'_>) -> Option<CommentIndex> {
        store.holders_of(&self.key()).first().copied()
    }

    /// Says whether the site is as the inbox would have it.
    fn is_settled(&self, store: &LockedStore<'_>) -> bool {
        let stored = self.stored(store).map(|index| store.site.threads.comment(index));
        match self.state {
            ItemState::Accepted => stored.is_some() || store.was_removed(&self.key()),
            ItemState::Spam => stored.is_some_and(|comment| comment.spam == Some(true)),
            ItemState::Deleted => stored.is_none_or(|comment| comment.deleted),
        }
    }

    /// Brings the site into line with the inbox. `None` means that there was nothing to do.
    fn take(
        &self,
        settings: &InboxSource,
        store: &mut LockedStore<'_>,
        report: &mut Report,
    ) -> Result<Option<Outcome>> {
        if self.is_settled(store) {
            report.known += 1;
            return Ok(None);
        }

        let outcome = match (self.state, self.stored(store)) {
            (ItemState::Accepted, _) => self.submit(settings, store)?,
            (ItemState::Spam, Some(stored)) => {
                Outcome::Changed(store.judge(stored, Verdict::Spam)?)
            }
            (ItemState::Deleted, Some(stored)) => store.follow_deletion(stored)?,
            (_, None) => return Ok(None),
        };
        report.count(&outcome, &format!("comment {}", self.id));
        Ok(Some(outcome))
    }

    fn submit(&self, settings: &InboxSource, store: &mut LockedStore<'_>) -> Result<Outcome> {
        let rules = &store.site.config.comments.guard;
        let mut comment =
            comment_from_form(rules, |name| Some(self.fields.get(name)?.as_str()?.into()));
        comment.id = self.id.to_string();
        comment.date = i64::try_from(self.id / 1000).ok();
        comment.set_property(IMPORT_KEY, self.key());
        if self.is_by_owner {
            sign_as_owner(&mut comment, settings, store.site);
        }

        store.resolve_anchor(&mut comment);
        let sender = if self.is_approved { Sender::Approved } else { Sender::Inbox };
        store.submit(Submission::new(comment), sender)
    }
}

/// Gives a reply from the moderation page its author: the user that the settings name, or else the
/// site's only known user.
fn sign_as_owner(comment: &mut Comment, settings: &InboxSource, site: &Site) {
    let users = site.users().cloned().unwrap_or_default();
    let only_user = if users.len() == 1 { users.keys().next() } else { None };
    comment.user = settings.user.as_ref().or(only_user).cloned();

    let users_name = comment.user.as_ref().and_then(|id| value::filled(&users.get(id)?["name"]));
    let name = users_name.or_else(|| site.config.author.clone());
    comment.name = Some(name.unwrap_or_else(|| site.config.title.clone()));
}
