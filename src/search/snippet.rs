//! A short piece of a result's text, with the matches marked. `browser/snippet.js` cuts it alike.

use std::collections::BTreeSet;
use std::ops::Range;

use super::language::english_roots;
use super::names::camel_parts;
use super::words::{self, Side};
use crate::markup::marked_html;
use crate::model::case::fold;

/// How many words a snippet has, and how many of them precede the first match.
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
    /// Says which needle a word of the text matches.
    fn find(&self, spelling: &str) -> Option<usize> {
        let word = fold(spelling);
        let mut needles = self.words.iter();
        if self.match_inside {
            // The `e` of `e-mail` would be inside every other word.
            return needles.position(|needle| {
                word == *needle || (needle.chars().count() > 1 && word.contains(needle))
            });
        }

        let mut forms = english_roots(&word);
        forms.extend(camel_parts(spelling).into_iter().map(fold));
        needles.position(|needle| {
            word == *needle
                || forms.contains(needle)
                || (needle.chars().count() > 3 && word.starts_with(needle))
        })
    }
}

struct Word {
    span: Range<usize>,
    position: u32,
    needle: Option<usize>,
}

/// The stretch of a text that has the most distinct needles.
struct Window<'a> {
    text: &'a str,
    /// All words of the text.
    words: Vec<Word>,
    /// The position of its first word.
    start: u32,
    needles: usize,
}

/// Gives as HTML the best window of any of the texts; of equals, the earlier one.
pub(super) fn snippet<T: AsRef<str>>(texts: &[T], needles: &Needles) -> String {
    let mut best: Option<Window<'_>> = None;
    for text in texts.iter().map(AsRef::as_ref).filter(|text| !text.is_empty()) {
        let window = Window::best_of(text, needles);
        if best.as_ref().is_none_or(|best| window.needles > best.needles) {
            best = Some(window);
        }
    }
    best.map(|window| window.to_html()).unwrap_or_default()
}

impl<'a> Window<'a> {
    fn best_of(text: &'a str, needles: &Needles) -> Self {
        let mut words = Vec::new();
        words::split(text, Side::Document, |span, position| {
            words.push(Word { needle: needles.find(&text[span.clone()]), span, position });
        });

        let matches: Vec<&Word> = words.iter().filter(|word| word.needle.is_some()).collect();
        let mut most = 0;
        let mut start = 0;
        for (at, first) in matches.iter().enumerate() {
            let end = first.position + LENGTH - LEAD;
            let near = matches[at..].iter().take_while(|word| word.position < end);
            let count = near.map(|word| word.needle).collect::<BTreeSet<_>>().len();
            if count > most {
                most = count;
                start = first.position.saturating_sub(LEAD);
            }
        }
        Self { text, words, start, needles: most }
    }

    fn to_html(&self) -> String {
        let positions = self.start..self.start + LENGTH;
        let shown: Vec<&Word> =
            self.words.iter().filter(|word| positions.contains(&word.position)).collect();
        let (Some(first), Some(last)) = (shown.first(), shown.last()) else { return String::new() };

        let starts_late = self.start > 0;
        let ends_early = self.words.last().is_some_and(|word| word.position >= positions.end);
        let from = if starts_late { first.span.start } else { 0 };
        let to = if ends_early { last.span.end } else { self.text.len() };

        // Pairs of Chinese characters overlap, and make one mark.
        let mut marks: Vec<Range<usize>> = Vec::new();
        for word in shown.iter().filter(|word| word.needle.is_some()) {
            let span = word.span.start - from..word.span.end - from;
            match marks.last_mut() {
                Some(mark) if span.start <= mark.end => mark.end = mark.end.max(span.end),
                _ => marks.push(span),
            }
        }

        let mut html = marked_html(&self.text[from..to], &marks);
        if starts_late {
            html.insert(0, '…');
        }
        if ends_early {
            html.push('…');
        }
        html
    }
}
