//! HTML that is being written, in which every element is closed, and in the right order.

use super::elements::is_inline;
use super::piece::Element;
use crate::markup::html;

#[derive(Default)]
pub(super) struct Nesting {
    html: String,
    blocks: Vec<&'static str>,
    /// These hold no blocks: they are closed before one, and opened again for the next text.
    inlines: Vec<Element>,
    /// How many of `inlines` are open in `html`.
    written_inlines: usize,
    has_text_on_line: bool,
    is_line_ended: bool,
    /// Something was out of order, or is of a kind that a browser might nest in another way.
    is_irregular: bool,
}

/// A comment's HTML.
#[derive(Default)]
pub(super) struct Written {
    pub html: String,
    pub needs_sanitiser: bool,
}

impl Nesting {
    pub(super) fn new() -> Self {
        Self { html: String::with_capacity(1024), ..Self::default() }
    }

    pub(super) fn bytes(&self) -> usize {
        self.html.len()
    }

    pub(super) fn depth(&self) -> usize {
        self.blocks.len() + self.inlines.len()
    }

    pub(super) fn is_in_paragraph(&self) -> bool {
        self.blocks.last() == Some(&"p")
    }

    pub(super) fn text(&mut self, text: &str) {
        if !text.trim_ascii().is_empty() {
            self.start_content();
        }
        // A browser drops a line end that comes right after `<pre>`.
        self.is_irregular |= text.starts_with('\n') && self.blocks.last() == Some(&"pre");
        html::push_text(&mut self.html, text);
    }

    /// Adds inline markup that postil itself has made, and in which all is closed.
    pub(super) fn markup(&mut self, markup: &str) {
        self.start_content();
        self.html.push_str(markup);
    }

    /// Adds an element that has no content, such as an image.
    pub(super) fn void(&mut self, element: &Element) {
        self.start_content();
        element.push_start_tag(&mut self.html);
    }

    /// Lets the next text start a new line, unless it does so anyway.
    pub(super) fn end_line(&mut self) {
        self.is_line_ended = self.has_text_on_line;
    }

    pub(super) fn open(&mut self, element: Element) {
        if element.name == "br" {
            self.is_line_ended = false;
            self.void(&element);
            self.has_text_on_line = false;
        } else if is_inline(element.name) {
            self.inlines.push(element);
        } else {
            self.open_block(&element);
        }
    }

    pub(super) fn close(&mut self, name: &str) {
        if let Some(at) = self.inlines.iter().rposition(|inline| inline.name == name) {
            self.is_irregular |= at + 1 < self.inlines.len();
            self.end_inlines(at);
            self.inlines.remove(at);
        } else if let Some(at) = self.blocks.iter().rposition(|block| *block == name) {
            self.is_irregular |= at + 1 < self.blocks.len();
            self.end_blocks(at);
        }
    }

    pub(super) fn finish(mut self) -> Written {
        self.is_irregular |= self.depth() > 0;
        self.end_blocks(0);
        Written { html: self.html, needs_sanitiser: self.is_irregular }
    }

    fn start_content(&mut self) {
        if std::mem::take(&mut self.is_line_ended) {
            self.html.push_str("<br>");
        }
        for inline in &self.inlines[self.written_inlines..] {
            inline.push_start_tag(&mut self.html);
        }
        self.written_inlines = self.inlines.len();
        self.has_text_on_line = true;
    }

    fn open_block(&mut self, element: &Element) {
        let mut kept = self.blocks.len();
        while kept > 0 && is_ended_by(self.blocks[kept - 1], element.name) {
            kept -= 1;
        }
        self.end_blocks(kept);

        self.is_irregular |= !is_plain_in(element.name, self.blocks.last().copied());
        element.push_start_tag(&mut self.html);
        if element.name != "hr" {
            self.blocks.push(element.name);
        }
    }

    /// Writes the end tags of all but so many inline elements.
    fn end_inlines(&mut self, kept: usize) {
        while self.written_inlines > kept {
            self.written_inlines -= 1;
            self.html.extend(["</", self.inlines[self.written_inlines].name, ">"]);
        }
    }

    /// Closes all but so many blocks.
    fn end_blocks(&mut self, kept: usize) {
        self.end_inlines(0);
        self.has_text_on_line = false;
        self.is_line_ended = false;

        for name in self.blocks.drain(kept..).rev() {
            match self.html.trim_ascii_end().strip_suffix("<p>") {
                Some(before_empty) if name == "p" => self.html.truncate(before_empty.len()),
                _ => self.html.extend(["</", name, ">"]),
            }
        }
    }
}

/// Tells whether an open block ends where another starts.
fn is_ended_by(open: &str, next: &str) -> bool {
    match open {
        "p" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => true,
        "li" => next == "li",
        "dd" | "dt" => matches!(next, "dd" | "dt"),
        "td" | "th" => matches!(next, "td" | "th" | "tr"),
        "tr" => next == "tr",
        _ => false,
    }
}

/// Tells whether a browser takes a block inside this parent just as it is written.
fn is_plain_in(name: &str, parent: Option<&str>) -> bool {
    match name {
        _ if parent == Some("pre") => false,
        "li" => matches!(parent, Some("ul" | "ol")),
        "p" | "blockquote" | "ul" | "ol" | "pre" | "hr" => true,
        "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => true,
        _ => false,
    }
}
