//! HTML as a tree whose elements know the bytes that they came from.
//!
//! It nests elements as a browser does where end tags are left out, but moves and invents none, so
//! that a page can be changed in one place and stay as it was in all others.

use std::ops::Range;

use super::html::{self, Tag, Token};

/// Elements that nest deeper, as unclosed ones do, are taken to be empty.
const MAX_DEPTH: usize = 400;

/// The nodes of a document in their order, so that the descendants of each follow it.
pub(crate) struct Tree {
    nodes: Vec<Stored>,
    attributes: Vec<Attribute>,
    /// All names, values and texts one after the other, so that a node costs no allocation.
    strings: String,
}

#[derive(Default)]
struct Stored {
    is_text: bool,
    is_void: bool,
    /// Its text or its name, in `strings`.
    string: Range<usize>,
    attributes: Range<usize>,
    parent: usize,
    /// The place after its last descendant.
    next: usize,
    /// Which of the document's texts it holds, counting only those that are not blank.
    texts: Range<usize>,
    outer: Range<usize>,
    inner: Range<usize>,
}

struct Attribute {
    name: Range<usize>,
    value: Range<usize>,
}

/// An element, a text, or the whole document.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    tree: &'a Tree,
    at: usize,
}

impl Tree {
    pub(crate) fn of(html: &[u8]) -> Self {
        let tree = Self {
            nodes: vec![Stored::default()],
            attributes: Vec::new(),
            strings: String::with_capacity(html.len()),
        };
        let mut builder = Builder { tree, open: vec![0], texts: 0 };
        html::scan(html, |token, span| match token {
            Token::Open(tag) => builder.open(tag, span),
            Token::Close(name) => builder.close(name, span),
            Token::Text(text) => builder.text(text, span),
            Token::Comment => {}
        });
        builder.end_down_to(0, html.len());
        builder.tree
    }

    pub(crate) fn root(&self) -> Node<'_> {
        Node { tree: self, at: 0 }
    }
}

impl<'a> Node<'a> {
    fn stored(self) -> &'a Stored {
        &self.tree.nodes[self.at]
    }

    fn other(self, at: usize) -> Self {
        Self { tree: self.tree, at }
    }

    /// Gives an element's name in lower case. Other nodes have an empty one.
    pub(crate) fn name(self) -> &'a str {
        let stored = self.stored();
        if stored.is_text { "" } else { &self.tree.strings[stored.string.clone()] }
    }

    /// Gives a text node's text, with character references resolved.
    pub(crate) fn text(self) -> Option<&'a str> {
        let stored = self.stored();
        stored.is_text.then(|| &self.tree.strings[stored.string.clone()])
    }

    /// Joins all texts inside it, as they are.
    pub(crate) fn all_text(self) -> String {
        self.descendants().filter_map(Self::text).collect()
    }

    pub(crate) fn has_attributes(self) -> bool {
        !self.stored().attributes.is_empty()
    }

    pub(crate) fn attribute(self, name: &str) -> Option<&'a str> {
        let strings = &self.tree.strings;
        let own = &self.tree.attributes[self.stored().attributes.clone()];
        let found = own.iter().find(|attribute| strings[attribute.name.clone()] == *name)?;
        Some(&strings[found.value.clone()])
    }

    /// Gives an attribute without the space around it, unless it is blank.
    pub(crate) fn filled(self, name: &str) -> Option<&'a str> {
        self.attribute(name).map(str::trim).filter(|value| !value.is_empty())
    }

    pub(crate) fn classes(self) -> impl Iterator<Item = &'a str> {
        self.attribute("class").unwrap_or_default().split_ascii_whitespace()
    }

    /// Gives 1 for `<h1>` and so on.
    pub(crate) fn heading_level(self) -> Option<u8> {
        heading_level(self.name())
    }

    /// Gives its bytes in the document, with its tags.
    pub(crate) fn outer(self) -> Range<usize> {
        self.stored().outer.clone()
    }

    /// Gives its bytes in the document, between its tags.
    pub(crate) fn inner(self) -> Range<usize> {
        self.stored().inner.clone()
    }

    pub(crate) fn start_tag(self) -> Range<usize> {
        self.outer().start..self.inner().start
    }

    /// Says whether it is an element that can hold nothing, as `<br>` is.
    pub(crate) fn is_void(self) -> bool {
        self.stored().is_void
    }

    pub(crate) fn has_end_tag(self) -> bool {
        self.outer().end > self.inner().end
    }

    /// Says whether anything but space is written in it.
    pub(crate) fn has_text(self) -> bool {
        !self.stored().texts.is_empty()
    }

    /// Says whether no text precedes it in an element around it.
    pub(crate) fn starts(self, ancestor: Self) -> bool {
        self.stored().texts.start == ancestor.stored().texts.start
    }

    /// Says whether no text follows it in an element around it.
    pub(crate) fn ends(self, ancestor: Self) -> bool {
        self.stored().texts.end == ancestor.stored().texts.end
    }

    pub(crate) fn is(self, other: Self) -> bool {
        self.at == other.at
    }

    /// Gives the element around it. The document itself is none.
    pub(crate) fn parent(self) -> Option<Self> {
        let parent = self.stored().parent;
        (parent > 0).then(|| self.other(parent))
    }

    /// Gives the elements around it, innermost first.
    pub(crate) fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    pub(crate) fn descendants(self) -> impl Iterator<Item = Self> {
        (self.at + 1..self.stored().next).map(move |at| self.other(at))
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        self.siblings_in(self.at + 1..self.stored().next)
    }

    pub(crate) fn later_siblings(self) -> impl Iterator<Item = Self> {
        let stored = self.stored();
        self.siblings_in(stored.next..self.tree.nodes[stored.parent].next)
    }

    /// Gives all nodes that start before it, the nearest first.
    pub(crate) fn preceding(self) -> impl Iterator<Item = Self> {
        (1..self.at).rev().map(move |at| self.other(at))
    }

    fn siblings_in(self, mut places: Range<usize>) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let node = self.other(places.next()?);
            places.start = node.stored().next;
            Some(node)
        })
    }
}

fn heading_level(name: &str) -> Option<u8> {
    match name.as_bytes() {
        [b'h', digit @ b'1'..=b'6'] => Some(digit - b'0'),
        _ => None,
    }
}

struct Builder {
    tree: Tree,
    /// The document and its open elements, outermost first.
    open: Vec<usize>,
    /// How many texts that are not blank have been read.
    texts: usize,
}

impl Builder {
    fn innermost(&self) -> Node<'_> {
        Node { tree: &self.tree, at: self.open.last().copied().unwrap_or(0) }
    }

    fn keep(&mut self, string: &str) -> Range<usize> {
        let start = self.tree.strings.len();
        self.tree.strings.push_str(string);
        start..self.tree.strings.len()
    }

    /// Gives a node that holds nothing, to be added next.
    fn leaf(&mut self, string: &str, span: Range<usize>) -> Stored {
        Stored {
            string: self.keep(string),
            parent: self.innermost().at,
            next: self.tree.nodes.len() + 1,
            texts: self.texts..self.texts,
            inner: span.end..span.end,
            outer: span,
            ..Stored::default()
        }
    }

    fn text(&mut self, text: &str, span: Range<usize>) {
        let mut node = self.leaf(text, span);
        self.texts += usize::from(!text.trim_start().is_empty());
        node.is_text = true;
        node.texts.end = self.texts;
        self.tree.nodes.push(node);
    }

    fn open(&mut self, tag: &Tag, span: Range<usize>) {
        while is_ended_by(self.innermost(), &tag.name) {
            self.end_down_to(self.open.len() - 1, span.start);
        }

        let mut node = self.leaf(&tag.name, span);
        node.is_void = tag.is_void();
        node.attributes.start = self.tree.attributes.len();
        for (name, value) in tag.attributes() {
            let attribute = Attribute { name: self.keep(name), value: self.keep(value) };
            self.tree.attributes.push(attribute);
        }
        node.attributes.end = self.tree.attributes.len();

        if !node.is_void && self.open.len() <= MAX_DEPTH {
            self.open.push(self.tree.nodes.len());
        }
        self.tree.nodes.push(node);
    }

    fn close(&mut self, name: &str, span: Range<usize>) {
        // Any heading's end tag ends any heading.
        let is_heading = heading_level(name).is_some();
        let depth = self.open.iter().rposition(|&at| {
            let node = Node { tree: &self.tree, at };
            node.name() == name || (is_heading && node.heading_level().is_some())
        });
        let Some(depth) = depth else { return };

        let at = self.open[depth];
        self.end_down_to(depth, span.start);
        self.tree.nodes[at].outer.end = span.end;
    }

    /// Ends the element at `depth`, and those inside it, at the byte `end`.
    fn end_down_to(&mut self, depth: usize, end: usize) {
        let next = self.tree.nodes.len();
        for at in self.open.drain(depth..) {
            let node = &mut self.tree.nodes[at];
            node.next = next;
            node.texts.end = self.texts;
            node.inner.end = end.max(node.inner.start);
            node.outer.end = node.inner.end;
        }
    }
}

/// Says whether a start tag ends an element whose end tag may be left out.
fn is_ended_by(open: Node<'_>, tag: &str) -> bool {
    match open.name() {
        "p" => is_block(tag) && !holds_blocks(open),
        "dt" | "dd" => matches!(tag, "dt" | "dd"),
        "head" => !matches!(
            tag,
            "title" | "meta" | "link" | "base" | "style" | "script" | "noscript" | "template"
        ),
        name @ ("li" | "td" | "tr" | "option") => name == tag,
        _ => false,
    }
}

fn is_block(name: &str) -> bool {
    const BLOCKS: [&str; 25] = [
        "address",
        "article",
        "aside",
        "blockquote",
        "dd",
        "details",
        "div",
        "dl",
        "dt",
        "fieldset",
        "figure",
        "footer",
        "form",
        "header",
        "hr",
        "li",
        "main",
        "nav",
        "ol",
        "p",
        "pre",
        "section",
        "table",
        "td",
        "ul",
    ];
    heading_level(name).is_some() || BLOCKS.contains(&name)
}

/// Says whether a paragraph is a slot, which the blocks that `inject` put into it do not end.
fn holds_blocks(paragraph: Node<'_>) -> bool {
    paragraph.attribute("data-postil").is_some_and(|block| block != "count")
        || paragraph.attribute("data-postil-search").is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outline(node: Node<'_>) -> String {
        match node.text() {
            Some(text) => text.to_owned(),
            None => format!("{}({})", node.name(), String::from_iter(node.children().map(outline))),
        }
    }

    #[test]
    fn elements_end_where_a_browser_ends_them() {
        let cases = [
            ("<p>1<b>2</b><p>3<div>4</div>", "(p(1b(2))p(3)div(4))"),
            ("<dl><dt>1<dd><p>2<dt>3</dl>4", "(dl(dt(1)dd(p(2))dt(3))4)"),
            ("<head><title>1</title><h2>2</h3>3<br>4</i>", "(head(title(1))h2(2)3br()4)"),
        ];
        for (html, expected) in cases {
            assert_eq!(outline(Tree::of(html.as_bytes()).root()), expected);
        }
    }
}
