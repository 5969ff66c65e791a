//! What the preview's forms do, and the page that lists the comments that wait for a moderator.

use std::cmp::Reverse;
use std::collections::HashMap;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::json;
use tera::{Context, Tera};

use super::preview::Preview;
use crate::diagnostic::{Diagnostic, Result};
use crate::intake::{
    Access, LockedStore, SPAM_REASON, Sender, Submission, Verdict, comment_from_form, find,
};
use crate::model::case::fold;
use crate::model::{Comment, CommentIndex, State, Value, date};
use crate::plan::Plan;
use crate::sorting::SharedSort;

pub(super) const PATH: &str = "/__postil/moderate";
const MAX_LISTED: usize = 200;

pub(super) type Fields = HashMap<String, String>;

fn filled(fields: &Fields, name: &str) -> Option<String> {
    fields.get(name).map(|text| text.trim().replace("\r\n", "\n")).filter(|text| !text.is_empty())
}

/// Takes a new comment, and leads to it, or to the moderation page if it is held.
pub(super) fn post_comment(preview: &Preview, fields: &Fields) -> Result<String> {
    let stored = preview.write(Access::Watched, |store| {
        let rules = &store.site.config.comments.guard;
        let mut comment = comment_from_form(rules, |name| fields.get(name).cloned());
        store.resolve_anchor(&mut comment);
        store.submit(Submission::new(comment), Sender::Reader)?.into_comment().map(Some)
    })?;
    let link = preview.snapshot().zip(stored).and_then(|(snapshot, stored)| {
        let plan = snapshot.build.plan();
        let comment = find(plan.threads(), &stored.address()).ok()?;
        if plan.is_shown(comment) { plan.permalink(comment) } else { None }
    });
    Ok(link.unwrap_or_else(|| PATH.to_owned()))
}

/// Does what a moderator's button says, and leads back to the list.
pub(super) fn act(preview: &Preview, fields: &Fields) -> Result<String> {
    preview.write(Access::Reread, |store| judge(store, fields).map(|()| None))?;
    Ok(match filled(fields, "q") {
        Some(query) => format!("{PATH}?q={}", utf8_percent_encode(&query, NON_ALPHANUMERIC)),
        None => PATH.to_owned(),
    })
}

fn judge(store: &mut LockedStore<'_>, fields: &Fields) -> Result<()> {
    let comment = find(&store.site.threads, &filled(fields, "comment").unwrap_or_default())?;
    match filled(fields, "action").as_deref() {
        Some("approve") => {
            store.judge(comment, Verdict::Ham)?;
            store.judge(comment, Verdict::Approve).map(drop)
        }
        Some("spam") => store.judge(comment, Verdict::Spam).map(drop),
        Some("delete") => store.delete(comment, false).map(drop),
        _ => Err(Diagnostic::new("the action must be approve, spam or delete")),
    }
}

/// Lists the comments that wait and hold the words asked for, before those that are spam.
pub(super) fn page(plan: &Plan, token: &str, asked: &Fields) -> Result<String> {
    let threads = plan.threads();
    let query = filled(asked, "q").unwrap_or_default();
    let words: Vec<String> = query.split_whitespace().map(fold).collect();

    let mut waiting: Vec<CommentIndex> =
        threads.all_comments().filter(|&index| is_wanted(threads.comment(index), &words)).collect();
    waiting.order_by_key(|&index| {
        let comment = threads.comment(index);
        (comment.state() == State::Spam, Reverse(comment.date))
    });

    let listed: Vec<_> = waiting.iter().take(MAX_LISTED).map(|&one| describe(plan, one)).collect();
    let variables = json!({
        "comments": listed,
        "total": waiting.len(),
        "token": token,
        "query": query,
        "home": plan.config().base.link("/"),
    });
    Context::from_serialize(&variables)
        .and_then(|context| Tera::one_off(include_str!("moderate.html"), &context, true))
        .map_err(|error| Diagnostic::new(error.to_string()))
}

fn is_wanted(comment: &Comment, words: &[String]) -> bool {
    if !matches!(comment.state(), State::Pending | State::Spam) {
        return false;
    }
    let name = comment.name.as_deref().unwrap_or_default();
    let text = fold(&[comment.content.as_str(), name, &comment.address()].join(" "));
    words.iter().all(|word| text.contains(word))
}

/// A comment with its text as it was typed, so that a moderator sees every link.
fn describe(plan: &Plan, index: CommentIndex) -> Value {
    let config = plan.config();
    let entry = plan.threads().entry(index);
    let comment = &entry.comment;
    let page = plan.threads().page_of(index);
    json!({
        "address": comment.address(),
        "state": comment.state().name(),
        "name": comment.name,
        "url": comment.url,
        "content": comment.content,
        "reason": comment.property(SPAM_REASON),
        "date": comment.date.map(|instant| date::format(instant, &config.zone, "F j, Y, H:i")),
        "page_title": page.map_or(&comment.thread, |page| &page.title),
        "page_url": page.map(|page| config.base.link(&page.url)),
        "has_replies": entry.has_visible_replies,
    })
}
