//! Changing the links of an HTML document and nothing else.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use super::html::{self, Token};
use crate::model::url;

/// `rewrite` is given each link as the document spells it, and returns another or `None`.
pub(crate) fn rewrite_links(document: &[u8], rewrite: impl Fn(&str) -> Option<String>) -> Vec<u8> {
    let edit = |range: Range<usize>| {
        let link = str::from_utf8(&document[range.clone()]).ok()?;
        // Some generators write `/about/` as `&#x2F;about&#x2F;`, which only looks relative.
        let is_disguised = link.contains('&')
            && url::is_relative(link)
            && !url::is_relative(&html::unescape(link));
        Some((range, rewrite(link).filter(|_| !is_disguised)?))
    };
    html::splice(document, links_in(document, true).into_iter().filter_map(edit))
}

/// In order. A `<base>` is the only link of its document, since all others follow it.
fn links_in(document: &[u8], enters_noscript: bool) -> Vec<Range<usize>> {
    let within = |range: Range<usize>, find_links: fn(&str) -> Vec<&str>| {
        let text = document
            .get(range.clone())
            .and_then(|bytes| str::from_utf8(bytes).ok())
            .unwrap_or_default();
        find_links(text).into_iter().map(move |link| {
            let start = range.start + (link.as_ptr().addr() - text.as_ptr().addr());
            start..start + link.len()
        })
    };
    let (mut links, mut base, mut text_start) = (Vec::new(), None, 0);
    html::scan(document, |token, span| match token {
        Token::Open(tag) => {
            text_start = span.end;
            for (name, _, start) in tag.attributes() {
                let find_links: fn(&str) -> Vec<&str> = match name {
                    "href" | "src" | "action" | "formaction" | "cite" | "poster" | "data"
                    | "data-src" | "xlink:href" => |text| vec![text.trim()],
                    "srcset" | "imagesrcset" | "data-srcset" => in_source_set,
                    "style" => in_style,
                    _ => continue,
                };
                let Some(value) = value_range(document, start + name.len()) else { continue };
                match (tag.name.as_str(), name) {
                    ("base", "href") if base.is_none() => base = within(value, find_links).next(),
                    _ => links.extend(within(value, find_links)),
                }
            }
        }
        Token::Close("style") => links.extend(within(text_start..span.start, in_style)),
        // The scanner reads its content as text.
        Token::Close("noscript") if enters_noscript => {
            let inner = links_in(document.get(text_start..span.start).unwrap_or_default(), false);
            links.extend(
                inner.into_iter().map(|link| text_start + link.start..text_start + link.end),
            );
        }
        _ => {}
    });
    base.map_or(links, |base| vec![base])
}

/// The bytes of the value of an attribute whose name ends at `from`, without quotes.
fn value_range(document: &[u8], from: usize) -> Option<Range<usize>> {
    let rest = document.get(from..)?.trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start();
    let start = document.len() - rest.len();
    Some(match rest {
        [quote @ (b'"' | b'\''), inner @ ..] => {
            start + 1..start + 1 + memchr::memchr(*quote, inner)?
        }
        _ => {
            start
                ..start
                    + rest.iter().position(|byte| byte.is_ascii_whitespace() || *byte == b'>')?
        }
    })
}

/// An address may hold commas; only one at its end, or after its descriptor, parts two.
fn in_source_set(text: &str) -> Vec<&str> {
    static CANDIDATE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"([^\s,](?:\S*[^\s,])?)(?:\s[^,]*)?").expect("the pattern is a constant")
    });
    first_groups(&CANDIDATE, text)
}

fn in_style(text: &str) -> Vec<&str> {
    static LINK: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(
            r#"(?i)(?:url\(\s*(?:["']|&quot;|&apos;|&#39;|&#x27;|&#34;)?|@import\s*["'])([^"')]*)"#,
        )
        .expect("the pattern is a constant")
    });
    first_groups(&LINK, text)
}

fn first_groups<'a>(pattern: &Regex, text: &'a str) -> Vec<&'a str> {
    pattern.captures_iter(text).filter_map(|found| Some(found.get(1)?.as_str())).collect()
}
