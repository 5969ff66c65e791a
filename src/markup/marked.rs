//! Text with some of it marked, as search shows a match.

use std::ops::Range;

use super::html::escape;

/// Gives a text as HTML whose only markup is a `<mark>` around each of `marks`, in their order.
pub(crate) fn marked_html(text: &str, marks: &[Range<usize>]) -> String {
    let mut html = String::new();
    let mut copied = 0;
    for mark in marks {
        html.push_str(&escape(&text[copied..mark.start]));
        html.push_str("<mark>");
        html.push_str(&escape(&text[mark.clone()]));
        html.push_str("</mark>");
        copied = mark.end;
    }
    html.push_str(&escape(&text[copied..]));
    html
}
