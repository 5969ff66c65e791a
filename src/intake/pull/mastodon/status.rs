//! A reply from a status.

use std::sync::LazyLock;

use regex::Regex;

use crate::config::{MastodonPost, MastodonSource};
use crate::intake::pull::replies::{Reply, Shown, behind_warning, link};
use crate::intake::pull::{Service, instant, list, text};
use crate::markup::html::{self, Token, escape};
use crate::model::{Value, value};

/// The mentions with which a reply begins. A hashtag has the class too, but starts with `#`.
static LEADING_MENTIONS: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let mention = r#"<a [^>]*class="[^"]*mention[^"]*"[^>]*>@(?:[^<]|</?span[^>]*>)*</a>"#;
    let card = format!(r"(?:<span [^>]*h-card[^>]*>{mention}</span>|{mention})");
    Regex::new(&format!(r"^\s*(<p>)?\s*(?:{card}(?:\s|<br ?/?>)*)+")).ok()
});

/// Reads a status, unless it lacks what every status has.
pub(super) fn read(status: &Value, settings: &MastodonSource) -> Option<Reply> {
    let id = value::filled(&status["id"]).filter(|id| MastodonPost::is_id(id))?;
    let uri = value::filled(&status["uri"]).or_else(|| value::filled(&status["url"]))?;
    let shown =
        if is_for_the_public(status, settings) { Some(shown(status, &id, &uri)) } else { None };
    Some(Reply {
        parent_id: value::filled(&status["in_reply_to_id"]).unwrap_or_default(),
        key: Service::Mastodon.key(&uri),
        id,
        shown,
    })
}

/// Lists the addresses that a status links to.
pub(super) fn links(status: &Value) -> Vec<String> {
    let mut links = Vec::new();
    html::scan(text(&status["content"]).as_bytes(), |token, _| {
        if let Token::Open(tag) = token {
            links.extend(tag.attribute("href").map(String::from));
        }
    });
    links
}

/// Says whether a status may be put on a web page. One of an unknown visibility may not.
fn is_for_the_public(status: &Value, settings: &MastodonSource) -> bool {
    let is_visible = match text(&status["visibility"]) {
        "public" => true,
        "unlisted" => settings.takes_unlisted,
        _ => false,
    };
    // `indexable` is false until someone opts in to Mastodon's own search, so it states no wish.
    let account = &status["account"];
    let is_held_back = ["noindex", "suspended", "limited"].iter().any(|flag| account[flag] == true);
    is_visible && !is_held_back && status["local_only"] != true
}

fn shown(status: &Value, id: &str, uri: &str) -> Shown {
    let account = &status["account"];
    let name = value::filled(&account["display_name"]);
    let web_address = value::filled(&status["url"]).unwrap_or_else(|| uri.to_owned());

    let mut html = without_leading_mentions(text(&status["content"]));
    html += &poll(&status["poll"]);
    for attachment in list(&status["media_attachments"]) {
        html += &media(attachment, &web_address);
    }
    if html.is_empty() {
        html = link(&web_address, &web_address);
    }
    if let Some(warning) = value::filled(&status["spoiler_text"]) {
        html = behind_warning(&warning, &html);
    }

    Shown {
        comment_id: format!("mastodon-{id}"),
        date: instant(&status["created_at"]),
        name: name.unwrap_or_else(|| format!("@{}", text(&account["acct"]))),
        profile: text(&account["url"]).to_owned(),
        html,
        web_address,
    }
}

/// Drops the mentions that only address a reply, unless they are all of it.
fn without_leading_mentions(content: &str) -> String {
    let Some(pattern) = &*LEADING_MENTIONS else { return content.to_owned() };
    let rest = pattern.replace(content, "$1");
    let rest = rest.trim_start_matches("<p></p>").trim();
    if rest.is_empty() { content } else { rest }.to_owned()
}

fn poll(poll: &Value) -> String {
    let mut items = String::new();
    for option in list(&poll["options"]) {
        items += &format!("<li>{}</li>", escape(text(&option["title"])));
    }
    if items.is_empty() { items } else { format!("<ul>{items}</ul>") }
}

/// Links to a picture or a recording, so that a reader's browser asks no other host unbidden.
fn media(attachment: &Value, status_address: &str) -> String {
    let address = attachment["url"].as_str().or(attachment["remote_url"].as_str());
    let address = address.unwrap_or(status_address);
    let label = value::filled(&attachment["description"]);
    format!("<p>{}</p>", link(address, label.as_deref().unwrap_or(address)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_mentions_at_the_start_are_dropped() {
        let mention = concat!(
            r#"<span class="h-card" translate="no"><a href="https://social.example/@a" "#,
            r#"class="u-url mention">@<span>a</span></a></span>"#
        );
        let tag = r#"<a href="/tags/b" class="mention hashtag">#<span>b</span></a>"#;
        let cases = [
            ("<p>M M Hello</p>", "<p>Hello</p>"),
            ("<p>M<br />Hello M</p>", "<p>Hello M</p>"),
            ("<p>M </p><p>Hello</p>", "<p>Hello</p>"),
            ("<p>M T is good</p>", "<p>T is good</p>"),
            ("<p>Hello M</p>", "<p>Hello M</p>"),
            ("<p>M</p>", "<p>M</p>"),
        ];
        for (content, expected) in cases {
            let [content, expected] =
                [content, expected].map(|text| text.replace('T', tag).replace('M', mention));
            assert_eq!(super::without_leading_mentions(&content), expected);
        }
    }
}
