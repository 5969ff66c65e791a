//! Telling the issues and discussions that hold a page's comments from ordinary ones.

use crate::model::Value;
use crate::model::keys::page_link_in;
use crate::site::Site;

/// The labels with which a maintainer says that an issue holds the comments of a page.
const COMMENT_LABELS: [&str; 2] = ["comment", "comments"];

/// Which issues and discussions are taken to be about a page.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Conversations {
    /// Whichever the caller hands in. One whose title fits no page is a fault.
    Any,
    /// Only those that were plainly opened to hold comments.
    OfPages,
}

/// Gives the thread of the page that an issue or a discussion is about.
pub(super) fn thread_of(
    site: &Site,
    topic: &Value,
    conversations: Conversations,
) -> Option<String> {
    let threads = &site.threads;
    let title = topic["title"].as_str()?;
    let link = link_of_stub(site, topic);
    if conversations == Conversations::OfPages && link.is_none() && !is_marked(topic) {
        return None;
    }

    let titled = threads.pages.iter().find(|page| page.title == title);
    let names = [Some(title), link, titled.map(|page| page.id.as_str())];
    if let Some(name) = names.into_iter().flatten().find(|name| threads.find(name).is_some()) {
        return Some(name.to_owned());
    }

    // Without pages here, as under another generator, a name cannot be checked.
    if conversations == Conversations::Any || threads.pages.is_empty() {
        return Some(title.to_owned());
    }
    None
}

/// Gives the page's address if the first post is the stub that utterances and giscus write: a
/// heading, perhaps a description, and a line that is only the link.
fn link_of_stub<'a>(site: &Site, topic: &'a Value) -> Option<&'a str> {
    let body = topic["body"].as_str()?.trim();
    let (text, giscus_mark) = body.split_once("<!-- sha1:").unwrap_or((body, ""));
    let last_line = text.trim_end().lines().last()?;
    if !text.starts_with("# ") || last_line.trim().contains(' ') {
        return None;
    }
    let link = page_link_in(last_line)?;

    // A widget's stub may be older than the site's present address.
    let author = &topic["user"];
    let is_by_a_widget =
        !giscus_mark.is_empty() || author["type"] == "Bot" || author["login"] == "utterances-bot";
    let base = &site.config.base;
    let is_to_the_site = base.origin.is_empty() || base.is_host_of(link);
    if is_by_a_widget || is_to_the_site { Some(link) } else { None }
}

/// Says whether a topic has one of the labels, or is nothing but a page's path.
fn is_marked(topic: &Value) -> bool {
    let mut labels = topic["labels"].as_array().into_iter().flatten();
    let has_label = labels.any(|label| {
        let name = label["name"].as_str().unwrap_or_default();
        COMMENT_LABELS.iter().any(|known| known.eq_ignore_ascii_case(name))
    });

    let title = topic["title"].as_str().unwrap_or_default();
    let is_a_path = title.contains('/') && !title.contains(' ');
    let has_text = topic["body"].as_str().is_some_and(|body| !body.trim().is_empty());
    has_label || (is_a_path && !has_text)
}
