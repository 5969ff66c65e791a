//! The numbers of a Markdown list, which are kept where the reader meant them, as with years.

use super::piece::Element;

/// How far an open list has counted.
#[derive(Default)]
pub(super) struct Numbering {
    last: Option<Item>,
}

#[derive(Clone, Copy)]
struct Item {
    written: u64,
    shown: u64,
}

impl Numbering {
    /// Makes the element of the list's next item, whose Markdown is `source`.
    pub(super) fn next_item(&mut self, source: &str) -> Element {
        let element = Element::new("li");
        let digits = source.trim_start().split(['.', ')', ' ']).next().unwrap_or_default();
        let Ok(written) = digits.parse() else { return element };

        let counted = self.last.map_or(written, |last| last.shown + 1);
        // Many repeat a number, on every line or by a slip, and leave the counting to Markdown.
        let follows = |last: Item| written == last.written || written == last.written + 1;
        let shown = if self.last.is_some_and(follows) { counted } else { written };
        self.last = Some(Item { written, shown });
        if shown == counted { element } else { element.with("value", digits) }
    }
}
