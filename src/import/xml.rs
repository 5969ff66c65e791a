//! Streaming XML, one record at a time. No entity that a document declares is ever expanded or fetched.

use std::io::{BufRead, BufReader, Read};

use quick_xml::Reader;
use quick_xml::events::Event;

use super::input::Input;
use crate::diagnostic::{Diagnostic, Result};
use crate::markup::html;

/// Elements nested deeper than this inside a record only add their text.
const MAX_DEPTH: usize = 8;
const DAMAGED: &str = "the export is cut off or damaged here";

#[derive(Debug, Default)]
pub(super) struct Element {
    /// Without its namespace.
    pub name: String,
    /// Its `id` attribute, in any namespace.
    pub id: String,
    pub text: String,
    pub children: Vec<Element>,
    pub line: usize,
}

impl Element {
    pub(super) fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub(super) fn text_of(&self, name: &str) -> &str {
        self.child(name).map_or("", |child| child.text.trim())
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
        self.count +=
            memchr::memchr_iter(b'\n', self.inner.buffer().get(..bytes).unwrap_or_default())
                .count();
        self.inner.consume(bytes);
    }
}

pub(super) struct Xml<'a> {
    reader: Reader<Lines<'a>>,
    buffer: Vec<u8>,
    file: String,
    root: &'static str,
}

impl<'a> Xml<'a> {
    /// Opens the file and enters its `root` element.
    pub(super) fn open(
        input: Input<'a>,
        root: &'static str,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let mut reader = Reader::from_reader(Lines {
            inner: BufReader::with_capacity(1 << 16, Box::new(input.stream(warnings)?)),
            count: 0,
        });
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        let mut xml = Self { reader, buffer: Vec::new(), file: input.name(), root };
        match xml.next_root()? {
            true => Ok(xml),
            false => {
                Err(Diagnostic::new(format!("this is no such export: it has no <{root}> element"))
                    .in_file(xml.file))
            }
        }
    }

    /// The next child of the root, or of a later one: exports get joined with `cat`.
    pub(super) fn next_in_root(&mut self) -> Result<Option<Element>> {
        loop {
            let child = self.next_child()?;
            if child.is_some() || !self.next_root()? {
                return Ok(child);
            }
        }
    }

    /// Enters the next root, if there is one. A server's warnings may precede it.
    fn next_root(&mut self) -> Result<bool> {
        loop {
            self.buffer.clear();
            match self.reader.read_event_into(&mut self.buffer) {
                Ok(Event::Start(tag)) if tag.local_name().as_ref() == self.root => return Ok(true),
                Ok(Event::Eof) => return Ok(false),
                Ok(_) | Err(quick_xml::Error::IllFormed(_)) => {}
                Err(quick_xml::Error::Io(error)) => {
                    return Err(self.fault(format!("{DAMAGED}: {error}")));
                }
                _ => return Ok(false),
            }
        }
    }

    /// The next element inside the current one, which it then is; `None` at the current one's end.
    pub(super) fn next_child(&mut self) -> Result<Option<Element>> {
        self.advance(&mut None)
    }

    fn advance(&mut self, text: &mut Option<&mut String>) -> Result<Option<Element>> {
        let mut add = |more: &str| text.iter_mut().for_each(|text| text.push_str(more));
        loop {
            self.buffer.clear();
            let cause = match self.reader.read_event_into(&mut self.buffer) {
                Ok(Event::Start(tag)) => {
                    let id = tag
                        .attributes()
                        .flatten()
                        .find(|attribute| attribute.key.local_name().as_ref() == "id");
                    let (name, id) = (
                        tag.local_name().as_ref().to_owned(),
                        id.map(|id| id.value.into_owned()).unwrap_or_default(),
                    );
                    return Ok(Some(Element {
                        name,
                        id,
                        line: self.reader.get_ref().count + 1,
                        ..Element::default()
                    }));
                }
                Ok(Event::End(_)) => return Ok(None),
                Ok(Event::Eof) | Err(quick_xml::Error::Syntax(_)) => {
                    "the export is cut off here".to_owned()
                }
                Err(quick_xml::Error::Io(error)) => format!("{DAMAGED}: {error}"),
                Err(error) => format!("the XML is broken here: {error}"),
                Ok(event) => {
                    match event {
                        Event::Text(more) => add(&more.xml10_content()),
                        Event::CData(more) => add(&more.xml10_content()),
                        Event::GeneralRef(name) => add(&html::unescape(&format!("&{};", &*name))),
                        _ => {}
                    }
                    continue;
                }
            };
            return Err(self.fault(cause));
        }
    }

    fn fault(&self, cause: String) -> Diagnostic {
        Diagnostic::new(cause).in_file(&self.file).on_line(self.reader.get_ref().count + 1)
    }

    /// Reads the rest of the element that [`Self::next_child`] gave.
    pub(super) fn complete(&mut self, element: Element) -> Result<Element> {
        self.complete_at(element, 0)
    }

    fn complete_at(&mut self, mut element: Element, depth: usize) -> Result<Element> {
        if depth == MAX_DEPTH {
            return self.pass_over(Some(&mut element.text)).map(|()| element);
        }
        while let Some(child) = self.advance(&mut Some(&mut element.text))? {
            let child = self.complete_at(child, depth + 1)?;
            // Markup that was not wrapped in CDATA.
            if matches!(element.name.as_str(), "message" | "comment_content") || depth > 2 {
                element.text.push_str(&format!("<{0}>{1}</{0}>", child.name, child.text));
            }
            element.children.push(child);
        }
        Ok(element)
    }

    pub(super) fn skip(&mut self) -> Result<()> {
        self.pass_over(None)
    }

    fn pass_over(&mut self, mut text: Option<&mut String>) -> Result<()> {
        let mut depth = 1_usize;
        while depth > 0 {
            depth = if self.advance(&mut text)?.is_some() { depth + 1 } else { depth - 1 };
        }
        Ok(())
    }
}
