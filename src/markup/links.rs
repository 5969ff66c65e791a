//! Changing the links of an HTML document and nothing else.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use super::html::{self, Tag, Token};
use crate::model::url;

/// Finds the links in an attribute's value or a stylesheet, as slices of it.
type FindLinks = fn(&str) -> Vec<&str>;

/// Replaces links. `rewrite` gets each as the document spells it, and returns another or `None`.
pub(crate) fn rewrite_links(document: &[u8], rewrite: impl Fn(&str) -> Option<String>) -> Vec<u8> {
    let mut edits = Vec::new();
    for range in links_in(document) {
        if let Ok(link) = str::from_utf8(&document[range.clone()])
            && !only_looks_relative(link)
            && let Some(rewritten) = rewrite(link)
        {
            edits.push((range, rewritten));
        }
    }
    html::splice(document, edits)
}

/// Tells whether a link is like `&#x2F;about&#x2F;`, which some generators write for `/about/`.
fn only_looks_relative(link: &str) -> bool {
    link.contains('&') && url::is_relative(link) && !url::is_relative(&html::unescape(link))
}

/// Finds a document's links, in order. A `<base>` is its only link, since all others follow it.
fn links_in(document: &[u8]) -> Vec<Range<usize>> {
    let mut finder = Finder { document, links: Vec::new(), base: None, is_in_noscript: false };
    finder.scan(0..document.len());
    match finder.base {
        Some(base) => vec![base],
        None => finder.links,
    }
}

struct Finder<'a> {
    document: &'a [u8],
    links: Vec<Range<usize>>,
    base: Option<Range<usize>>,
    is_in_noscript: bool,
}

impl Finder<'_> {
    fn scan(&mut self, part: Range<usize>) {
        let offset = part.start;
        let mut text_start = offset;
        html::scan(self.document.get(part).unwrap_or_default(), |token, span| {
            let text = text_start..offset + span.start;
            match token {
                Token::Open(tag) => {
                    text_start = offset + span.end;
                    self.add_attributes(tag, offset);
                }
                Token::Close("style") => self.links.extend(self.within(text, in_style)),
                // The scanner reads its content as text.
                Token::Close("noscript") if !self.is_in_noscript => {
                    self.is_in_noscript = true;
                    self.scan(text);
                    self.is_in_noscript = false;
                }
                _ => {}
            }
        });
    }

    fn add_attributes(&mut self, tag: &Tag, offset: usize) {
        for (name, name_end) in tag.attribute_names() {
            let Some(find_links) = finder_for(name) else { continue };
            let Some(value) = value_range(self.document, offset + name_end) else { continue };

            let links = self.within(value, find_links);
            if tag.name == "base" && name == "href" && self.base.is_none() {
                self.base = links.into_iter().next();
            } else {
                self.links.extend(links);
            }
        }
    }

    fn within(&self, range: Range<usize>, find_links: FindLinks) -> Vec<Range<usize>> {
        let bytes = self.document.get(range.clone()).unwrap_or_default();
        let text = str::from_utf8(bytes).unwrap_or_default();
        let locate = |link: &str| {
            let start = range.start + (link.as_ptr().addr() - text.as_ptr().addr());
            start..start + link.len()
        };
        find_links(text).into_iter().map(locate).collect()
    }
}

fn finder_for(attribute: &str) -> Option<FindLinks> {
    match attribute {
        "href" | "src" | "action" | "formaction" | "cite" | "poster" | "data" | "data-src"
        | "xlink:href" => Some(|text| vec![text.trim()]),
        "srcset" | "imagesrcset" | "data-srcset" => Some(in_source_set),
        "style" => Some(in_style),
        _ => None,
    }
}

/// Finds the value, without quotes, of the attribute whose name ends at `name_end`.
fn value_range(document: &[u8], name_end: usize) -> Option<Range<usize>> {
    let rest = document.get(name_end..)?.trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start();
    let start = document.len() - rest.len();

    if let [quote @ (b'"' | b'\''), inside @ ..] = rest {
        let length = memchr::memchr(*quote, inside)?;
        return Some(start + 1..start + 1 + length);
    }
    let length = rest.iter().position(|byte| byte.is_ascii_whitespace() || *byte == b'>')?;
    Some(start..start + length)
}

/// Finds the addresses of a `srcset`.
///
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
