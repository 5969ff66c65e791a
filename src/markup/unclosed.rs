//! Closing what a page's HTML leaves open, so that it cannot take in the comments that follow.

use super::html::{self, Tag, Token};

/// An element that is put after the HTML, to see whether a browser would still find it.
const PROBE: &str = "<postil-probe>";

/// Closes all that is open, and names the tags that would have hidden what follows.
///
/// A tag such as `<style>`, after which a browser reads no more markup, is shown as text.
pub(super) fn close_all(html: &mut String) -> Vec<String> {
    let mut hiding_tags = Vec::new();
    loop {
        let survey = Survey::of(html);
        let Some(start) = survey.endless_from else {
            for element in survey.open.iter().rev() {
                html.extend(["</", &element.name, ">"]);
                if element.hides {
                    hiding_tags.push(format!("<{}>", element.name));
                }
            }
            return hiding_tags;
        };

        let Some(bracket) = first_markup(html, start) else { return hiding_tags };
        hiding_tags.push(describe(&html[bracket..]));
        html.replace_range(bracket..=bracket, "&lt;");
    }
}

/// Finds the first `<` from `start` on that is no mere sign.
fn first_markup(html: &str, start: usize) -> Option<usize> {
    let mut brackets = html.get(start..)?.match_indices('<').map(|(at, _)| start + at);
    brackets.find(|at| html[at + 1..].starts_with(|c: char| c.is_alphabetic() || "!?/".contains(c)))
}

/// Names the tag or comment that `markup` starts with.
fn describe(markup: &str) -> String {
    if markup.starts_with("<!--") {
        return "<!--".to_owned();
    }
    let name = markup[1..].split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
    format!("<{name}>")
}

struct Open {
    name: String,
    hides: bool,
}

#[derive(Default)]
struct Survey {
    /// The elements that are open at the end, the outermost first.
    open: Vec<Open>,
    /// Where the comment, tag or element of raw text starts that never ends.
    endless_from: Option<usize>,
}

impl Survey {
    fn of(html: &str) -> Self {
        let mut survey = Self { open: Vec::new(), endless_from: Some(0) };
        html::scan([html, PROBE].concat().as_bytes(), |token, span| match token {
            _ if span.start == html.len() && matches!(token, Token::Open(_)) => {
                survey.endless_from = None;
            }
            Token::Text(_) => {}
            _ if span.end > html.len() => {}
            Token::Open(tag) => {
                let start = if holds_raw_text(&tag.name) { span.start } else { span.end };
                survey.endless_from = Some(start);
                survey.open(tag);
            }
            Token::Close(name) => {
                survey.endless_from = Some(span.end);
                survey.close(name);
            }
            Token::Comment => survey.endless_from = Some(span.end),
        });
        survey
    }

    fn open(&mut self, tag: &Tag) {
        let is_foreign = |open: &Open| matches!(open.name.as_str(), "svg" | "math");
        let is_closed = tag.is_void() || (tag.is_self_closing && self.open.iter().any(is_foreign));
        let is_hidden = tag.attribute("hidden").is_some()
            || tag.attribute("style").is_some_and(|s| s.replace(' ', "").contains("display:none"));
        if is_closed || (ends_by_itself(&tag.name) && !is_hidden) {
            return;
        }

        let hides = is_hidden || hides_its_content(&tag.name);
        self.open.push(Open { name: tag.name.clone(), hides });
    }

    /// Follows what a browser does with an end tag, as far as it matters for what stays open.
    fn close(&mut self, name: &str) {
        if matches!(name, "li" | "dd" | "td" | "th" | "tr") {
            // The list or table around it will close what it holds.
            self.open.pop_if(|open| open.name == name);
            return;
        }
        let Some(at) = self.open.iter().rposition(|open| open.name == name) else { return };

        let inner = &self.open[at + 1..];
        let is_out_of_reach = name != "template" && inner.iter().any(|open| is_wall(&open.name));
        if is_out_of_reach {
            return;
        }
        if html::is_inline(name) || matches!(name, "form" | "sup" | "label") {
            self.open.remove(at);
            return;
        }
        // A browser opens `<b>` and the like again after the block that held them.
        let inner = self.open.split_off(at);
        self.open.extend(inner.into_iter().filter(|open| html::is_inline(&open.name)));
    }
}

fn holds_raw_text(name: &str) -> bool {
    matches!(name, "script" | "style" | "textarea" | "title" | "plaintext" | "xmp")
        || matches!(name, "iframe" | "noembed" | "noframes" | "noscript")
}

fn hides_its_content(name: &str) -> bool {
    matches!(name, "details" | "dialog" | "template" | "select" | "datalist" | "object")
        || matches!(name, "audio" | "video" | "canvas" | "svg" | "math" | "meter" | "progress")
}

/// Tells whether an element needs no end tag, or is one that a page already has.
fn ends_by_itself(name: &str) -> bool {
    matches!(name, "p" | "li" | "dd" | "dt" | "option" | "optgroup" | "rp" | "rt")
        || matches!(name, "caption" | "colgroup" | "thead" | "tbody" | "tfoot" | "tr" | "td" | "th")
        || matches!(name, "html" | "head" | "body")
}

/// Tells whether end tags inside an element cannot close what is outside it.
fn is_wall(name: &str) -> bool {
    matches!(name, "table" | "template" | "object" | "select" | "marquee" | "applet")
}

#[cfg(test)]
mod tests {
    use scraper::{Html, Selector};

    use super::*;

    #[test]
    fn what_is_open_is_closed_or_shown() {
        for (written, expected, hiding) in [
            ("<div><p>a<ul><li>b</ul></div>", "<div><p>a<ul><li>b</ul></div>", ""),
            ("<svg><path/></svg><br>", "<svg><path/></svg><br>", ""),
            ("<div><b>a</div>", "<div><b>a</div></b>", ""),
            ("<details><div hidden/>", "<details><div hidden/></div></details>", "<div> <details>"),
            ("<p>a < b <style>c</p>", "<p>a < b &lt;style>c</p>", "<style>"),
            ("<i>a</i> <!-- <textarea>", "<i>a</i> &lt;!-- &lt;textarea>", "<!-- <textarea>"),
            ("a <div title='b>c", "a &lt;div title='b>c", "<div>"),
        ] {
            let mut html = written.to_owned();
            assert_eq!(close_all(&mut html).join(" "), hiding, "{written}");
            assert_eq!(html, expected);
        }
    }

    #[test]
    fn no_markup_takes_in_what_follows_its_page() {
        let pieces: Vec<&str> = "<style>|</style>|<script>|</script>|<textarea>|<title>|<xmp>|\
            <plaintext>|<iframe>|<noscript>|<!--|-->|<?|<![CDATA[|<details>|</details>|<dialog>|\
            <div hidden>|</div>|<template>|</template>|<select>|<table>|<td>|</td>|</table>|<p>|\
            </p>|<ul>|<li>|</li>|</ul>|<b hidden>|</b>|<span hidden>|</span>|<object>|<video>|\
            <a href='|<div |</div |<|>|'|a"
            .split('|')
            .collect();
        let comments = Selector::parse("body > main > #comments").unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let count = random.usize(1..8);
            let written: String = (0..count).map(|_| *random.choice(&pieces).unwrap()).collect();
            let mut html = written.clone();
            close_all(&mut html);

            let page = format!("<main><article>{html}</article>\n<p id=comments>a</p></main>");
            let found = Html::parse_document(&page);
            let shown = found.select(&comments).map(|comments| comments.inner_html()).next();
            assert_eq!(shown.as_deref(), Some("a"), "{written} became {html}");
        }
    }
}
