//! A comment from a GitHub event. Only a thread, a parent, a name, an email, a site and the text are taken from it.

use foldhash::HashMap;

use super::{LockedStore, guard};
use crate::diagnostic::{Diagnostic, Result};
use crate::import::{GITHUB_LOGIN, GITHUB_NODE_ID, github_key, github_keys, page_link_in};
use crate::model::date::{self, DayOrder, Zone};
use crate::model::{Comment, CommentIndex, CommentRange, Format, Value, value};
use crate::store::Store;

/// Each field, and the labels that an issue form or a dispatch may have for it.
const LABELS: [(&str, &[&str]); 6] = [
    ("thread", &["thread", "page", "post", "slug"]),
    ("parent", &["parent", "reply to", "in reply to", "replying to"]),
    ("name", &["name", "your name"]),
    ("email", &["email"]),
    ("url", &["url", "website"]),
    ("content", &["comment", "content", "message", "your comment"]),
];

const NO_VALUE: &str = "_No response_";

type Fields = HashMap<&'static str, String>;

fn field_of(label: &str) -> Option<&'static str> {
    LABELS
        .iter()
        .find(|(_, labels)| labels.iter().any(|known| known.eq_ignore_ascii_case(label.trim())))
        .map(|(field, _)| *field)
}

/// An issue form's body is a `### Label` and a value for each field. A label that came before is the commenter's text.
fn form_fields(issue: &Value) -> Option<Fields> {
    let mut fields = Fields::default();
    let mut current = None;
    let mut lines = issue["body"].as_str()?.lines();
    while let Some(line) = lines.next() {
        // No address is a sentence, so that too is the commenter's.
        let is_prose = |field: &str| {
            let value =
                || lines.clone().map(str::trim).find(|line| !line.is_empty()).unwrap_or_default();
            current == Some("content")
                && matches!(field, "url" | "email")
                && value().contains(' ')
                && value() != NO_VALUE
        };
        match line
            .strip_prefix("### ")
            .and_then(field_of)
            .filter(|field| !fields.contains_key(field) && !is_prose(field))
        {
            Some(field) => {
                current = Some(field).inspect(|field| drop(fields.insert(field, String::new())))
            }
            None => current
                .and_then(|field| fields.get_mut(field))
                .into_iter()
                .for_each(|text| text.extend([line, "\n"])),
        }
    }
    let is_form = fields.contains_key("thread") && fields.contains_key("content");
    fields.values_mut().for_each(|text| *text = text.trim().to_owned());
    fields.retain(|_, text| !matches!(text.as_str(), "" | NO_VALUE));
    is_form.then_some(fields)
}

fn from_fields(mut fields: Fields) -> Comment {
    let mut take = |field: &str| fields.remove(field).filter(|text| !text.trim().is_empty());
    let mut comment = Comment {
        parent: take("parent"),
        name: take("name"),
        url: take("url"),
        ..Comment::default()
    };
    (comment.thread, comment.content) =
        (take("thread").unwrap_or_default(), take("content").unwrap_or_default());
    take("email").into_iter().for_each(|email| comment.set_email(email));
    comment
}

/// A GitHub account is not one of the site's users, whatever its name.
fn signed(mut comment: Comment, post: &Value) -> Option<Comment> {
    // GitHub's name for an account that was deleted.
    let login = value::filled(&post["user"]["login"]).unwrap_or_else(|| "ghost".to_owned());
    comment.id = post["id"].as_u64()?.to_string();
    comment.date = post["created_at"]
        .as_str()
        .and_then(|text| date::parse_stored(text, &Zone::default(), DayOrder::Unknown).ok());
    comment.name = comment.name.or(Some(login.clone()));
    comment.url = comment.url.or(value::filled(&post["user"]["html_url"]));
    comment.set_property(GITHUB_LOGIN, login);
    comment.set_property(GITHUB_NODE_ID, post["node_id"].as_str());
    (post["user"]["type"] != "Bot").then_some(comment)
}

fn from_dispatch(desk: &LockedStore<'_>, payload: &Value) -> Comment {
    let entries = || {
        payload
            .as_object()
            .into_iter()
            .flatten()
            .filter_map(|(key, value)| Some((key, value::text(value)?.into_owned())))
    };
    let mut comment =
        from_fields(entries().filter_map(|(key, text)| Some((field_of(key)?, text))).collect());
    comment.ip = value::filled(&payload["ip"]);
    entries()
        .filter(|(key, _)| desk.site.config.comments.guard.honeypots.contains(key))
        .for_each(|(key, text)| comment.set_property(key, text));
    // Two runners do not see each other's files, so the id must not come from the clock alone.
    comment.id = format!(
        "{}-{:08x}",
        desk.site.clock.now.max(0),
        xxhash_rust::xxh3::xxh3_64(payload.to_string().as_bytes()) as u32
    );
    comment
}

/// A comment under an issue or a discussion, whose title or first post says which page it is about.
fn from_conversation(desk: &LockedStore<'_>, topic: &Value, post: &Value) -> Option<Comment> {
    let threads = &desk.site.threads;
    let mut comment = Comment { content: post["body"].as_str()?.to_owned(), ..Comment::default() };
    let parent = match form_fields(topic) {
        Some(mut fields) => {
            comment.thread = fields.remove("thread")?;
            &topic["id"]
        }
        None => {
            let title = topic["title"].as_str()?;
            let titled =
                threads.pages.iter().find(|page| page.title == title).map(|page| page.id.as_str());
            let mut names = [Some(title), topic["body"].as_str().and_then(page_link_in), titled]
                .into_iter()
                .flatten();
            comment.thread =
                names.find(|name| threads.find(name).is_some()).unwrap_or(title).to_owned();
            &post["parent_id"]
        }
    };
    let parent = value::filled(parent)
        .and_then(|id| stored(desk, &comment.thread, &[github_key(&id)], None));
    comment.parent = parent.map(|entry| threads.comment(entry).id.clone());
    signed(comment, post)
}

/// The comment that has one of `keys`, in its thread or, since an issue can be renamed, in any with the same `date`.
fn stored(
    desk: &LockedStore<'_>,
    thread: &str,
    keys: &[String],
    date: Option<i64>,
) -> Option<CommentIndex> {
    let (threads, discussion) = (&desk.site.threads, desk.site.threads.find(thread));
    threads.all_comments().find(|&entry| {
        let comment = threads.comment(entry);
        (discussion == Some(threads.entry(entry).discussion)
            || date.is_some() && comment.date == date)
            && github_keys(comment).any(|key| keys.contains(&key))
    })
}

/// The comment as it is now stored, or `None` for an event that holds none or changes nothing.
/// With `skips_unrelated`, a conversation that is about no page is such an event, and not a fault.
pub(crate) fn take_event(
    desk: &mut LockedStore<'_>,
    event: &Value,
    skips_unrelated: bool,
) -> Result<Option<Comment>> {
    if let Some(payload) = event.get("client_payload") {
        let (comment, threads) = (from_dispatch(desk, payload), &desk.site.threads);
        let is_new = threads.all_comments().all(|entry| threads.comment(entry).id != comment.id);
        return is_new.then(|| desk.add_from_form(comment)).transpose();
    }
    let topic = event.get("issue").or(event.get("discussion")).ok_or_else(|| {
        Diagnostic::new(
            "this is not an issues, issue_comment, discussion_comment or repository_dispatch event",
        )
    })?;
    let comment = match event.get("comment") {
        _ if topic.get("pull_request").is_some() => None,
        Some(post) => from_conversation(desk, topic, post),
        None => form_fields(topic).and_then(|fields| signed(from_fields(fields), topic)),
    };
    let Some(comment) = comment else { return Ok(None) };
    let (threads, keys) = (&desk.site.threads, github_keys(&comment).collect::<Vec<_>>());
    let known = stored(desk, &comment.thread, &keys, comment.date);
    let is_unrelated = event.get("comment").is_some()
        && known.is_none()
        && threads.find(&comment.thread).is_none();
    // Its author can still edit at GitHub what a moderator deleted here.
    let is_removed =
        Store::removed_keys(&desk.site.config.comments).iter().any(|key| keys.contains(key));
    if is_removed || skips_unrelated && is_unrelated {
        return Ok(None);
    }
    if threads
        .find(&comment.thread)
        .and_then(|at| threads.page_at(at))
        .is_some_and(|page| page.is_draft)
    {
        return Err(Diagnostic::new(format!(
            "the thread `{}` fits no published page",
            comment.thread
        )));
    }
    match (event["action"].as_str(), known) {
        (Some("opened" | "edited"), None) if event.get("comment").is_none() => {
            desk.add_from_form(comment).map(Some)
        }
        (Some("created" | "edited"), None) => desk.add(comment).map(Some),
        (Some("edited"), Some(entry)) => revise(desk, entry, comment.content),
        (Some("deleted"), Some(entry)) => desk
            .delete(entry, true)
            .map(|_| Some(Comment { deleted: true, ..desk.site.threads.comment(entry).clone() })),
        _ => Ok(None),
    }
}

/// A new text passes the guard, and moderation, as the first one did.
fn revise(
    desk: &mut LockedStore<'_>,
    entry: CommentIndex,
    content: String,
) -> Result<Option<Comment>> {
    let old = desk.site.threads.comment(entry);
    if old.content == content {
        return Ok(None);
    }
    let mut new = Comment { content, format: Format::Markdown, ..old.clone() };
    guard::judge(desk.site, &mut new, CommentRange::default())?;
    let mut set = value::map([("content", new.content.as_str().into()), ("spam", new.spam.into())]);
    set.extend((old.format != new.format).then(|| ("format".to_owned(), new.format.name().into())));
    set.extend(
        new.property(guard::REASON).map(|reason| (guard::REASON.to_owned(), reason.clone())),
    );
    set.extend(desk.site.config.comments.moderate.then(|| ("published".to_owned(), false.into())));
    desk.edit(entry, set).map(Some)
}
