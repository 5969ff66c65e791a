//! Streaming XML, one record at a time. No entity that a document declares is expanded or fetched.

use std::io::{BufRead, BufReader, Read};

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::diagnostic::{Diagnostic, Result};
use crate::markup::html;
use crate::model::Field;
use crate::readers::Input;
use crate::readers::harvest::Cell;

/// Elements nested deeper than this inside a record only add their text.
const MAX_DEPTH: usize = 8;
const DAMAGED: &str = "the export is cut off or damaged here";

/// An element, without the namespaces of its name and its attributes.
#[derive(Debug, Default)]
pub(super) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<Element>,
    pub line: usize,
}

impl Element {
    fn opened_by(tag: &BytesStart<'_>) -> Self {
        let mut attributes = Vec::new();
        for attribute in tag.attributes().flatten() {
            let text = if attribute.value.contains('&') {
                html::unescape(&attribute.value)
            } else {
                attribute.value.into_owned()
            };
            attributes.push((attribute.key.local_name().as_ref().to_owned(), text));
        }
        Self { name: tag.local_name().as_ref().to_owned(), attributes, ..Self::default() }
    }

    pub(super) fn attribute(&self, name: &str) -> &str {
        self.attributes.iter().find(|(key, _)| key == name).map_or("", |(_, text)| text)
    }

    pub(super) fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub(super) fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    /// The text at a path of names such as `author/name`.
    pub(super) fn text_of(&self, path: &str) -> &str {
        let found = path.split('/').try_fold(self, |element, name| element.child(name));
        found.map_or("", |element| element.text.trim())
    }

    /// That text as the value of a field.
    pub(super) fn cell<'k>(&self, field: Field, path: &'k str) -> Cell<'k> {
        Cell(field, path, self.text_of(path).into())
    }
}

/// Counts the lines that have been read.
struct Lines<'a> {
    inner: BufReader<Box<dyn Read + 'a>>,
    count: usize,
}

impl Read for Lines<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.fill_buf()?.read(buffer).inspect(|&bytes| self.consume(bytes))
    }
}

impl BufRead for Lines<'_> {
    fn fill_buf(&mut self) -> std::io::Result<&[u8]> {
        self.inner.fill_buf()
    }

    fn consume(&mut self, bytes: usize) {
        let consumed = self.inner.buffer().get(..bytes).unwrap_or_default();
        self.count += memchr::memchr_iter(b'\n', consumed).count();
        self.inner.consume(bytes);
    }
}

pub(super) struct Xml<'a> {
    reader: Reader<Lines<'a>>,
    buffer: Vec<u8>,
    root: &'static str,
}

impl<'a> Xml<'a> {
    /// Opens a file and enters its `root` element.
    pub(super) fn open(
        input: Input<'a>,
        root: &'static str,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let text: Box<dyn Read> = Box::new(input.xml(warnings)?);
        let mut reader =
            Reader::from_reader(Lines { inner: BufReader::with_capacity(1 << 16, text), count: 0 });
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;

        let mut xml = Self { reader, buffer: Vec::new(), root };
        if !xml.enter_next_root()? {
            return Err(Diagnostic::new(format!(
                "this is no such export: it has no <{root}> element"
            )));
        }
        Ok(xml)
    }

    /// The next child of the root, or of a later one: exports get joined with `cat`.
    pub(super) fn next_in_root(&mut self) -> Result<Option<Element>> {
        loop {
            let child = self.next_child()?;
            if child.is_some() || !self.enter_next_root()? {
                return Ok(child);
            }
        }
    }

    /// The next whole child of the root that has this name.
    pub(super) fn next_named(&mut self, name: &str) -> Result<Option<Element>> {
        while let Some(child) = self.next_in_root()? {
            if child.name == name {
                return self.complete(child).map(Some);
            }
            self.skip()?;
        }
        Ok(None)
    }

    /// Enters the next root, if there is one. A server's warnings may precede it.
    fn enter_next_root(&mut self) -> Result<bool> {
        loop {
            self.buffer.clear();
            match self.reader.read_event_into(&mut self.buffer) {
                Ok(Event::Start(tag)) if tag.local_name().as_ref() == self.root => return Ok(true),
                Ok(Event::Eof) => return Ok(false),
                Ok(_) | Err(quick_xml::Error::IllFormed(_)) => {}
                Err(quick_xml::Error::Io(error)) => {
                    return Err(self.fault(format!("{DAMAGED}: {error}")));
                }
                Err(_) => return Ok(false),
            }
        }
    }

    /// Enters the next element inside the current one. `None` at the current one's end.
    pub(super) fn next_child(&mut self) -> Result<Option<Element>> {
        self.advance(None)
    }

    /// The same, adding the text on the way to `text`.
    fn advance(&mut self, mut text: Option<&mut String>) -> Result<Option<Element>> {
        loop {
            self.buffer.clear();
            let cause = match (self.reader.read_event_into(&mut self.buffer), &mut text) {
                (Ok(Event::Start(tag)), _) => {
                    let element = Element::opened_by(&tag);
                    return Ok(Some(Element { line: self.line(), ..element }));
                }
                (Ok(Event::End(_)), _) => return Ok(None),
                (Ok(Event::Eof) | Err(quick_xml::Error::Syntax(_)), _) => {
                    "the export is cut off here".to_owned()
                }
                (Err(quick_xml::Error::Io(error)), _) => format!("{DAMAGED}: {error}"),
                (Err(error), _) => format!("the XML is broken here: {error}"),
                (Ok(event), Some(text)) => {
                    add_text(event, text);
                    continue;
                }
                (Ok(_), None) => continue,
            };
            return Err(self.fault(cause));
        }
    }

    fn line(&self) -> usize {
        self.reader.get_ref().count + 1
    }

    fn fault(&self, cause: String) -> Diagnostic {
        Diagnostic::new(cause).on_line(self.line())
    }

    /// Reads the rest of the element that was entered last.
    pub(super) fn complete(&mut self, element: Element) -> Result<Element> {
        self.complete_at(element, 0)
    }

    fn complete_at(&mut self, mut element: Element, depth: usize) -> Result<Element> {
        if depth == MAX_DEPTH {
            self.pass_over(Some(&mut element.text))?;
            return Ok(element);
        }
        while let Some(child) = self.advance(Some(&mut element.text))? {
            let child = self.complete_at(child, depth + 1)?;
            // Markup that was not wrapped in CDATA.
            if matches!(element.name.as_str(), "message" | "comment_content" | "content")
                || depth > 2
            {
                let href = child.attribute("href");
                let link = if href.is_empty() {
                    String::new()
                } else {
                    format!(" href=\"{}\"", html::escape(href))
                };
                element.text.push_str(&format!("<{0}{link}>{1}</{0}>", child.name, child.text));
            }
            element.children.push(child);
        }
        Ok(element)
    }

    /// Passes over the rest of the element that was entered last.
    pub(super) fn skip(&mut self) -> Result<()> {
        self.pass_over(None)
    }

    fn pass_over(&mut self, mut text: Option<&mut String>) -> Result<()> {
        let mut depth = 1_usize;
        while depth > 0 {
            match self.advance(text.as_deref_mut())? {
                Some(_) => depth += 1,
                None => depth -= 1,
            }
        }
        Ok(())
    }
}

fn add_text(event: Event<'_>, text: &mut String) {
    match event {
        Event::Text(more) => text.push_str(&more.xml10_content()),
        Event::CData(more) => text.push_str(&more.xml10_content()),
        Event::GeneralRef(name) => text.push_str(&html::unescape(&format!("&{};", &*name))),
        _ => {}
    }
}
