//! Changing the links of an HTML document and nothing else.

use std::ops::Range;

use super::html::{self, Token};

/// `rewrite` is given each link as the document spells it, and returns another or `None`.
pub(crate) fn rewrite_links(document: &[u8], rewrite: impl Fn(&str) -> Option<String>) -> Vec<u8> {
    let mut edits: Vec<(Range<usize>, String)> = Vec::new();
    let mut edit = |range: Range<usize>, find_links: fn(&str) -> Vec<&str>| {
        let Some(text) = document.get(range.clone()).and_then(|bytes| str::from_utf8(bytes).ok()) else { return };
        for link in find_links(text) {
            let start = range.start + (link.as_ptr().addr() - text.as_ptr().addr());
            edits.extend(rewrite(link).map(|new| (start..start + link.len(), new)));
        }
    };
    let mut style_start = None;
    html::scan(document, |token, span| match token {
        Token::Open(tag) => {
            style_start = (tag.name == "style").then_some(span.end);
            for (name, _, start) in tag.attributes() {
                let find_links: fn(&str) -> Vec<&str> = match name {
                    "href" | "src" | "action" | "poster" | "data" | "data-src" | "xlink:href" => {
                        |text| vec![text.trim()]
                    }
                    "srcset" | "imagesrcset" | "data-srcset" => in_source_set,
                    "style" => in_style,
                    _ => continue,
                };
                if let Some(value) = value_range(document, start + name.len()) {
                    edit(value, find_links);
                }
            }
        }
        Token::Close(_) => style_start.take().into_iter().for_each(|start| edit(start..span.start, in_style)),
        _ => {}
    });
    html::splice(document, edits)
}

/// The bytes of the value of an attribute whose name ends at `from`, without quotes.
fn value_range(document: &[u8], from: usize) -> Option<Range<usize>> {
    let rest = document.get(from..)?.trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start();
    let start = document.len() - rest.len();
    Some(match rest {
        [quote @ (b'"' | b'\''), inner @ ..] => start + 1..start + 1 + memchr::memchr(*quote, inner)?,
        _ => start..start + rest.iter().position(|byte| byte.is_ascii_whitespace() || *byte == b'>')?,
    })
}

fn in_source_set(text: &str) -> Vec<&str> {
    let candidates = text.split(',').filter(|_| !text.contains("data:"));
    candidates.filter_map(|candidate| candidate.split_whitespace().next()).collect()
}

fn in_style(text: &str) -> Vec<&str> {
    let links = text.split("url(").skip(1).filter_map(|rest| rest.split(')').next());
    links.map(|link| link.trim().trim_start_matches("&quot;").trim_matches(['"', '\''])).collect()
}
