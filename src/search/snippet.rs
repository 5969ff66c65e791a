//! A short piece of a result's text, as HTML with the matches marked.

use std::ops::Range;

use super::words::{self, Side};
use crate::markup::html::escape;

const LENGTH: u32 = 32;
const LEAD: u32 = 6;

/// The folded words that a query matched.
#[derive(Debug, Default)]
pub(super) struct Needles {
    pub words: Vec<String>,
    /// Comb also matches inside words.
    pub match_inside: bool,
}

impl Needles {
    fn find(&self, word: &str) -> Option<usize> {
        let roots = words::english_roots(word);
        self.words.iter().position(|needle| match self.match_inside {
            // The `e` of `e-mail` would be inside every other word.
            true => word == needle || needle.chars().count() > 1 && word.contains(needle.as_str()),
            false => {
                word == needle
                    || roots.contains(needle)
                    || needle.chars().count() > 3 && word.starts_with(needle)
            }
        })
    }
}

struct Word {
    span: Range<usize>,
    position: u32,
    needle: Option<usize>,
}

/// The snippet of the text with the most distinct matches close together; of equals, the earlier one.
pub(super) fn snippet<T: AsRef<str>>(texts: &[T], needles: &Needles) -> String {
    let mut best: Option<(usize, &str, Vec<Word>, u32)> = None;
    for text in texts.iter().map(AsRef::as_ref).filter(|text| !text.is_empty()) {
        let mut all = Vec::new();
        words::split(text, Side::Document, |span, position| {
            all.push(Word {
                needle: needles.find(&words::fold(&text[span.clone()])),
                span,
                position,
            });
        });
        let (count, start) = densest(&all);
        if best.as_ref().is_none_or(|(most, ..)| count > *most) {
            best = Some((count, text, all, start));
        }
    }
    best.map(|(_, text, all, start)| marked(text, &all, start.saturating_sub(LEAD)))
        .unwrap_or_default()
}

/// The most distinct needles in one window, and the position of the first.
fn densest(all: &[Word]) -> (usize, u32) {
    let hits: Vec<&Word> = all.iter().filter(|word| word.needle.is_some()).collect();
    let mut best = (0, 0);
    for (index, first) in hits.iter().enumerate() {
        let near =
            hits[index..].iter().take_while(|word| word.position < first.position + LENGTH - LEAD);
        let count = near.map(|word| word.needle).collect::<std::collections::BTreeSet<_>>().len();
        if count > best.0 {
            best = (count, first.position);
        }
    }
    best
}

fn marked(text: &str, all: &[Word], start: u32) -> String {
    let shown: Vec<&Word> =
        all.iter().filter(|word| (start..start + LENGTH).contains(&word.position)).collect();
    let (Some(first), Some(last)) = (shown.first(), shown.last()) else { return String::new() };
    let mut marks: Vec<Range<usize>> = Vec::new();
    for word in shown.iter().filter(|word| word.needle.is_some()) {
        match marks.last_mut() {
            Some(mark) if word.span.start <= mark.end => mark.end = mark.end.max(word.span.end),
            _ => marks.push(word.span.clone()),
        }
    }
    let is_cut = all.last().is_some_and(|end| end.position >= start + LENGTH);
    let (mut html, mut copied) =
        if start > 0 { ("…".to_owned(), first.span.start) } else { (String::new(), 0) };
    for mark in marks {
        html.extend([
            &escape(&text[copied..mark.start]),
            "<mark>",
            &escape(&text[mark.clone()]),
            "</mark>",
        ]);
        copied = mark.end;
    }
    html + escape(&text[copied..if is_cut { last.span.end } else { text.len() }]).as_str()
        + if is_cut { "…" } else { "" }
}
