//! What the preview's forms do, and the page that lists the comments which wait for a moderator.

use std::collections::HashMap;

use serde_json::json;
use tera::{Context, Tera};

use super::preview::Preview;
use crate::diagnostic::{Diagnostic, Result};
use crate::intake::{Access, SPAM_REASON, Sender, Submission, Verdict, comment_from_form, find};
use crate::model::case::fold;
use crate::model::{Comment, CommentIndex, date};
use crate::plan::Plan;

pub(super) const PATH: &str = "/__postil/moderate";
const MAX_LISTED: usize = 200;

pub(super) type Fields = HashMap<String, String>;

fn filled(fields: &Fields, name: &str) -> Option<String> {
    fields.get(name).map(|text| text.trim().replace("\r\n", "\n")).filter(|text| !text.is_empty())
}

/// Leads to the new comment, or to the moderation page if it is held.
pub(super) fn post_comment(preview: &Preview, fields: &Fields) -> Result<String> {
    let stored = preview.write(Access::Watched, |store| {
        let rules = &store.site.config.comments.guard;
        let mut comment = comment_from_form(rules, |name| fields.get(name).cloned());
        store.resolve_anchor(&mut comment);
        store.submit(Submission::new(comment), Sender::Reader)?.into_comment().map(Some)
    })?;
    let snapshot = preview.state.borrow().snapshot.clone();
    let link = snapshot.and_then(|snapshot| {
        let plan = snapshot.build.plan();
        plan.permalink(
            find(&plan.site.threads, &stored?.address())
                .ok()
                .filter(|&entry| plan.is_shown(entry))?,
        )
    });
    Ok(link.unwrap_or_else(|| PATH.to_owned()))
}

pub(super) fn act(preview: &Preview, fields: &Fields) -> Result<String> {
    preview.write(Access::Reread, |store| {
        let entry = find(&store.site.threads, &filled(fields, "comment").unwrap_or_default())?;
        match filled(fields, "action").as_deref() {
            Some("approve") => store
                .judge(entry, Verdict::Ham)
                .and_then(|_| store.judge(entry, Verdict::Approve))
                .map(drop),
            Some("spam") => store.judge(entry, Verdict::Spam).map(drop),
            Some("delete") => store.delete(entry, false).map(drop),
            _ => Err(Diagnostic::new("the action must be approve, spam or delete")),
        }
        .map(|()| None)
    })?;
    let query = filled(fields, "q").map(|query| {
        percent_encoding::utf8_percent_encode(&query, percent_encoding::NON_ALPHANUMERIC)
            .to_string()
    });
    Ok(query.map_or(PATH.to_owned(), |query| format!("{PATH}?q={query}")))
}

/// Comments are shown as they were typed, so that a moderator sees every link.
pub(super) fn page(plan: &Plan, token: &str, asked: &Fields) -> Result<String> {
    let (threads, config) = (&plan.site.threads, &plan.site.config);
    let query = filled(asked, "q").unwrap_or_default();
    let words: Vec<String> = query.split_whitespace().map(fold).collect();
    let is_wanted = |comment: &Comment| {
        let text = || {
            fold(
                &[
                    comment.content.as_str(),
                    comment.name.as_deref().unwrap_or_default(),
                    &comment.address(),
                ]
                .join(" "),
            )
        };
        matches!(comment.state().name(), "pending" | "spam")
            && words.iter().all(|word| text().contains(word))
    };
    let mut waiting: Vec<CommentIndex> =
        threads.all_comments().filter(|&entry| is_wanted(threads.comment(entry))).collect();
    waiting.sort_by_key(|&entry| {
        (threads.comment(entry).state().name(), std::cmp::Reverse(threads.comment(entry).date))
    });
    let describe = |&entry: &CommentIndex| {
        let (comment, page) = (threads.comment(entry), threads.page_of(entry));
        json!({
            "address": comment.address(), "state": comment.state().name(), "name": comment.name, "url": comment.url,
            "content": comment.content, "reason": comment.property(SPAM_REASON),
            "date": comment.date.map(|instant| date::format(instant, &config.zone, "F j, Y, H:i")),
            "page_title": page.map_or(&comment.thread, |page| &page.title), "page_url": page.map(|page| config.base.link(&page.url)),
            "has_replies": threads.entry(entry).has_visible_replies,
        })
    };
    let comments: Vec<_> = waiting.iter().take(MAX_LISTED).map(describe).collect();
    let variables = json!({ "comments": comments, "total": waiting.len(), "token": token, "query": query, "home": config.base.link("/") });
    let page = Context::from_serialize(&variables)
        .and_then(|context| Tera::one_off(include_str!("moderate.html"), &context, true));
    page.map_err(|error| Diagnostic::new(error.to_string()))
}
