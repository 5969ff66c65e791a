//! WordPress's export (WXR).

use std::path::Path;

use indexmap::IndexMap;

use super::autop;
use super::input::Input;
use super::intake::{BATCH, Intake};
use super::xml::{Element, Xml};
use crate::diagnostic::Result;
use crate::markup::html::unescape;
use crate::model::{Comment, THREAD_ALIASES, Value, url};

/// What editors and shops store as approved comments, and WordPress shows to no visitor.
const PRIVATE_TYPES: [&str; 5] =
    ["note", "order_note", "action_log", "webhook_delivery", "edd_payment_note"];

pub(super) fn read(path: &Path, intake: &mut Intake<'_>) -> Result<()> {
    let input = Input::new(path).watched("Importing", intake.progress);
    let mut xml = Xml::open(input, "rss", &mut intake.report.warnings)?;
    while xml.next_in_root()?.is_some() {
        while let Some(child) = xml.next_child()? {
            if child.name != "item" {
                xml.skip()?;
                continue;
            }
            let (mut post, mut comments) = (Element::default(), Vec::new());
            let result = read_item(&mut xml, &mut post, &mut comments, intake);
            // The comments before a break in the file are whole.
            take(&post, &mut comments, intake).and(result)?;
        }
    }
    Ok(())
}

fn read_item(
    xml: &mut Xml<'_>,
    post: &mut Element,
    comments: &mut Vec<Element>,
    intake: &mut Intake<'_>,
) -> Result<()> {
    while let Some(child) = xml.next_child()? {
        match child.name.as_str() {
            "link" | "guid" | "post_id" | "post_name" | "post_password" | "thread_identifier" => {
                post.children.push(xml.complete(child)?)
            }
            "comment" => comments
                .extend(Some(xml.complete(child)?).filter(|comment| !comment.children.is_empty())),
            _ => xml.skip()?,
        }
        if comments.len() == BATCH {
            take(post, comments, intake)?;
        }
    }
    Ok(())
}

fn take(post: &Element, comments: &mut Vec<Element>, intake: &mut Intake<'_>) -> Result<()> {
    let names = ["link", "thread_identifier", "post_name", "guid", "post_id"]
        .map(|name| post.text_of(name));
    let mut names = names.into_iter().filter(|name| !name.is_empty());
    let thread = names.next().unwrap_or("unknown");
    let aliases: Vec<_> =
        names.filter(|name| *name != thread).map(|name| url::decode(name).into_owned()).collect();
    let convert = |element: Element| {
        let mut comment = convert(&element, thread, intake);
        comment.set_property(THREAD_ALIASES, aliases.clone());
        if !post.text_of("post_password").is_empty() {
            comment.set_property("password_protected_post", true);
        }
        comment
    };
    let batch: Vec<Comment> = comments.drain(..).map(convert).collect();
    if !batch.is_empty() && !post.text_of("post_password").is_empty() {
        intake.report.notes.push(format!(
            "{thread} had a password; its comments show if its page here is published"
        ));
    }
    intake.take(batch)
}

fn convert(element: &Element, thread: &str, intake: &mut Intake<'_>) -> Comment {
    let text = |name: &str| element.text_of(name);
    let date = match text("comment_date_gmt") {
        unset if unset.is_empty() || unset.starts_with("0000") => text("comment_date").to_owned(),
        utc if utc.ends_with(|c: char| c.is_ascii_digit())
            && !utc.contains('+')
            && utc.contains(':') =>
        {
            format!("{utc} UTC")
        }
        other => other.to_owned(),
    };
    let approved = text("comment_approved");
    let mut comment = intake.comment(
        Some(element.line),
        [
            ("id", text("comment_id").into()),
            ("thread", thread.into()),
            ("parent", Some(text("comment_parent")).filter(|parent| *parent != "0").into()),
            ("date", date.into()),
            ("content", autop::paragraphs(text("comment_content")).into()),
            ("format", "html".into()),
            ("name", unescape(text("comment_author")).into()),
            ("email", text("comment_author_email").into()),
            (
                "url",
                Some(text("comment_author_url").replace("&amp;", "&").replace("&#038;", "&"))
                    .filter(|url| !url.ends_with("://"))
                    .into(),
            ),
            ("user", text("comment_user_id").into()),
            ("ip", text("comment_author_IP").into()),
            ("published", matches!(approved, "1" | "approve" | "approved").into()),
            ("spam", false.into()),
            ("type", text("comment_type").into()),
            ("karma", text("comment_karma").into()),
            ("status", approved.into()),
        ],
    );
    if comment.is_visible() && PRIVATE_TYPES.contains(&comment.type_name()) {
        comment.set_status("private");
    }
    let mut meta: IndexMap<&str, Vec<&str>> = IndexMap::new();
    for pair in element.children.iter().filter(|child| child.name == "commentmeta") {
        meta.entry(pair.text_of("meta_key")).or_default().push(pair.text_of("meta_value"));
    }
    for (key, values) in meta {
        comment.set_property(
            key,
            if let [one] = values[..] { Value::from(one) } else { values.into() },
        );
    }
    comment
}
