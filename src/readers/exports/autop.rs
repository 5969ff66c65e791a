//! WordPress's comment text to HTML: a blank line parts paragraphs, and a line break is kept.

use crate::markup::html::{self, Token};

const BLOCKS: &str = "p div blockquote pre ul ol li dl dt dd hr address table caption thead tbody \
    tfoot tr td th details summary h1 h2 h3 h4 h5 h6 figure script style";
/// An end tag looks no further back than this for its start.
const MAX_UNCLOSED: usize = 32;

pub(in crate::readers) fn paragraphs(text: &str) -> String {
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
        if is_verbatim || !BLOCKS.split_whitespace().any(|block| block == name) {
            return;
        }
        let (Some(before), Some(tag)) = (text.get(copied..span.start), text.get(span.clone()))
        else {
            return;
        };
        push_run(&mut result, before, open.last());
        result.push_str(tag);
        copied = span.end;

        if is_opening && name != "hr" {
            open.push(name.to_owned());
        } else if let Some(from_the_end) =
            open.iter().rev().take(MAX_UNCLOSED).position(|known| known == name)
        {
            open.truncate(open.len() - 1 - from_the_end);
        }
    });
    push_run(&mut result, &text[copied..], open.last());
    result.truncate(result.trim_end().len());
    result
}

/// Adds the text between two block tags, which lies `inside` an element or none.
fn push_run(result: &mut String, run: &str, inside: Option<&String>) {
    let inside = inside.map(String::as_str);
    if matches!(inside, Some("pre" | "script" | "style")) {
        return result.push_str(run);
    }
    let lines: Vec<&str> = run.lines().map(str::trim_end).collect();
    let mut parts = Vec::new();
    for part in lines.split(|line| line.is_empty()).filter(|part| !part.is_empty()) {
        parts.push(part.join("<br>\n").replace("<br><br>\n", "<br>\n").replace("/><br>\n", "/>\n"));
    }

    if matches!(inside, None | Some("blockquote" | "div")) {
        for part in &parts {
            result.extend(["<p>", part, "</p>\n"]);
        }
    } else {
        result.push_str(&parts.join("<br>\n<br>\n"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blank_lines_part_paragraphs_outside_code() {
        let cases = [
            ("a\r\nb\n\nc", "<p>a<br>\nb</p>\n<p>c</p>"),
            ("<pre>a\n\nb</pre>c", "<pre>a\n\nb</pre><p>c</p>"),
            ("<ul><li>a\n\nb</li></ul>", "<ul><li>a<br>\n<br>\nb</li></ul>"),
        ];
        for (text, expected) in cases {
            assert_eq!(paragraphs(text), expected);
        }
    }
}
