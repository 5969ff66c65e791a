//! WordPress's comment text to HTML: a blank line parts paragraphs and a line break is kept.

use crate::markup::html::{self, Token};

fn is_block(name: &str) -> bool {
    matches!(
        name,
        "p" | "div"
            | "blockquote"
            | "pre"
            | "ul"
            | "ol"
            | "li"
            | "dl"
            | "dt"
            | "dd"
            | "hr"
            | "address"
    ) || matches!(
        name,
        "table"
            | "caption"
            | "thead"
            | "tbody"
            | "tfoot"
            | "tr"
            | "td"
            | "th"
            | "details"
            | "summary"
    ) || matches!(name, "h1" | "h2" | "h3" | "h4" | "h5" | "h6" | "figure" | "script" | "style")
}

pub(super) fn paragraphs(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut result = String::with_capacity(text.len() + 16);
    let mut open: Vec<String> = Vec::new();
    let mut copied = 0;
    html::scan(text.as_bytes(), |token, span| {
        let (name, is_opening) = match token {
            Token::Open(tag) => (tag.name.as_str(), true),
            Token::Close(name) => (name, false),
            _ => return,
        };
        let is_verbatim = open.last().is_some_and(|inner| inner == "pre") && name != "pre";
        let (Some(before), Some(tag)) = (text.get(copied..span.start), text.get(span.clone()))
        else {
            return;
        };
        if is_block(name) && !is_verbatim {
            push_run(&mut result, before, open.last());
            result.push_str(tag);
            copied = span.end;
            match open.iter().rev().take(32).position(|known| known == name) {
                _ if is_opening => open.extend((name != "hr").then(|| name.to_owned())),
                Some(from_the_end) => open.truncate(open.len() - 1 - from_the_end),
                None => {}
            }
        }
    });
    push_run(&mut result, &text[copied..], open.last());
    result.truncate(result.trim_end().len());
    result
}

/// Adds the text between two block tags.
fn push_run(result: &mut String, run: &str, inside: Option<&String>) {
    let inside = inside.map(String::as_str);
    if matches!(inside, Some("pre" | "script" | "style")) {
        return result.push_str(run);
    }
    let lines: Vec<&str> = run.lines().map(str::trim_end).collect();
    let join = |lines: &[&str]| {
        lines.join("<br>\n").replace("<br><br>\n", "<br>\n").replace("/><br>\n", "/>\n")
    };
    let parts: Vec<String> =
        lines.split(|line| line.is_empty()).filter(|lines| !lines.is_empty()).map(join).collect();
    match inside {
        Some(name) if name != "blockquote" && name != "div" => {
            result.push_str(&parts.join("<br>\n<br>\n"))
        }
        _ => parts.iter().for_each(|part| result.extend(["<p>", part, "</p>\n"])),
    }
}
