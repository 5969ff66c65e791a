//! Where each value of a YAML text stands.

use std::ops::Range;

use saphyr_parser::{Event, Marker, Parser, ScalarStyle, Span};

use super::load::MAX_DEPTH;
use super::repair::{blanked, quoted_length};
use crate::formats::spans::{Child, Node, Step, Style};

/// Finds the values of a text. Several documents become a list, as they do when they are read.
pub(crate) fn spans(text: &str) -> Option<Node> {
    Walk::through(text).or_else(|| Walk::through(&blanked(text)))
}

struct Walk<'a> {
    text: &'a str,
    /// Where each character starts, since the parser counts those.
    offsets: Vec<usize>,
    events: std::iter::Peekable<std::vec::IntoIter<(Event<'a>, Span)>>,
}

impl<'a> Walk<'a> {
    fn through(text: &'a str) -> Option<Node> {
        let events = Parser::new_from_str(text).collect::<Result<Vec<_>, _>>().ok()?;
        let offsets = text.char_indices().map(|(offset, _)| offset).collect();
        let mut walk = Self { text, offsets, events: events.into_iter().peekable() };

        let mut documents = Vec::new();
        while let Some((event, _)) = walk.events.next() {
            if matches!(event, Event::DocumentStart(_)) {
                let value = walk.node(0)?;
                if value.style != Style::Scalar {
                    let key = value.span.start..value.span.start;
                    documents.push(Child { step: Step::Item(documents.len()), key, value });
                }
            }
        }
        if documents.len() > 1 {
            return Some(Node { span: 0..text.len(), style: Style::Block, children: documents });
        }
        Some(match documents.pop() {
            Some(only) => only.value,
            None => {
                Node { span: text.len()..text.len(), style: Style::Block, children: Vec::new() }
            }
        })
    }

    fn offset(&self, marker: Marker) -> usize {
        self.offsets.get(marker.index()).copied().unwrap_or(self.text.len())
    }

    fn node(&mut self, depth: usize) -> Option<Node> {
        if depth > MAX_DEPTH {
            return None;
        }
        let (event, span) = self.events.next()?;
        let bytes = self.offset(span.start)..self.offset(span.end);
        match event {
            Event::Scalar(value, style, ..) => self.scalar(&value, style, bytes).map(Node::scalar),
            Event::SequenceStart(..) => self.collection(bytes.start, Kind::List, depth),
            Event::MappingStart(..) => self.collection(bytes.start, Kind::Table, depth),
            _ => Some(Node::scalar(bytes)),
        }
    }

    /// The bytes of a scalar, without the white space and remarks that the parser counts to it.
    fn scalar(&self, value: &str, style: ScalarStyle, bytes: Range<usize>) -> Option<Range<usize>> {
        if matches!(style, ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted) {
            return Some(bytes.start..bytes.start + quoted_length(&self.text[bytes.start..])?);
        }
        let spelling = self.text.get(bytes.clone())?.trim_end();
        let is_unwritten =
            style == ScalarStyle::Plain && matches!(value, "" | "~") && spelling != "~";
        if is_unwritten {
            return Some(0..0);
        }
        let end = self.text[..bytes.end].trim_end().len();
        Some(bytes.start.min(end)..end)
    }

    fn collection(&mut self, start: usize, kind: Kind, depth: usize) -> Option<Node> {
        let mut children: Vec<Child> = Vec::new();
        let closing = loop {
            let is_end = |(event, _): &(Event, Span)| {
                matches!(event, Event::SequenceEnd | Event::MappingEnd)
            };
            if let Some((_, span)) = self.events.next_if(is_end) {
                break self.offset(span.start);
            }
            children.push(match kind {
                Kind::List => self.item(children.len(), depth)?,
                Kind::Table => self.entry(depth)?,
            });
        };

        if self.text[start..].starts_with(['[', '{']) {
            let end = (closing + 1).min(self.text.len());
            return Some(Node { span: start..end, style: Style::Flow, children });
        }
        if kind == Kind::List {
            for item in &mut children {
                let dash = self.text[..item.key.start].rfind('-').unwrap_or(item.key.start);
                item.key = dash..dash + 1;
            }
        }
        let end = children.iter().map(|child| child.span().end).max()?;
        Some(Node { span: children.first()?.key.start..end, style: Style::Block, children })
    }

    fn item(&mut self, position: usize, depth: usize) -> Option<Child> {
        let value = self.node(depth + 1)?;
        Some(Child { step: Step::Item(position), key: value.span.start..value.span.start, value })
    }

    fn entry(&mut self, depth: usize) -> Option<Child> {
        let name = match self.events.peek()? {
            (Event::Scalar(name, ..), _) => name.to_string(),
            _ => String::new(),
        };
        let key = self.node(depth + 1)?.span;
        let mut value = self.node(depth + 1)?;
        if value.span.end < key.end {
            let after_colon = key.end + self.text[key.end..].find(':').map_or(0, |at| at + 1);
            value.span = after_colon..after_colon;
        }
        Some(Child { step: Step::Key(name), key, value })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    List,
    Table,
}
