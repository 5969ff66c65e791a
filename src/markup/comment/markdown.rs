//! Reading a comment's Markdown into pieces, with all that the parser would pass over.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::HashSet;
use pulldown_cmark::{
    Alignment, CodeBlockKind, CowStr, Event, HeadingLevel, LinkType, OffsetIter, Options, Parser,
    Tag, TagEnd,
};

use super::code::is_language_name;
use super::numbering::Numbering;
use super::piece::{Element, Link, Piece};
use super::shield::unshield;
use super::{Surroundings, address, raw, without_noise};
use crate::markup::highlight::has_light_lexer;
use crate::sorting::SharedSort;

const OPTIONS: Options = Options::ENABLE_TABLES.union(Options::ENABLE_STRIKETHROUGH);

/// Only the cells that fill up the short rows of a wide table make more pieces than this.
const MAX_PIECES_PER_BYTE: usize = 8;

/// Reads shielded Markdown, unless it grows out of proportion.
pub(super) fn read<'a>(source: &'a str, surroundings: &Surroundings<'_>) -> Option<Vec<Piece<'a>>> {
    let mut reader = Reader {
        source,
        surroundings,
        events: Parser::new_ext(source, OPTIONS).into_offset_iter(),
        pieces: Vec::with_capacity(16),
        read_to: 0,
        used_definitions: used_definitions(source, surroundings),
        live_links: Vec::new(),
        lists: Vec::new(),
        table: Table::default(),
    };
    while let Some((event, range)) = reader.events.next() {
        reader.add(event, range);
        if reader.pieces.len() > MAX_PIECES_PER_BYTE * source.len() {
            return None;
        }
    }
    reader.add_unused_definitions(source.len());
    Some(reader.pieces)
}

/// Finds the `[label]: address` lines that a live link takes its address from, in order.
fn used_definitions(source: &str, surroundings: &Surroundings<'_>) -> Vec<Range<usize>> {
    if !source.contains("]:") {
        return Vec::new();
    }

    let mut parser = Parser::new_ext(source, OPTIONS);
    let mut labels = HashSet::default();
    for event in parser.by_ref() {
        if let Event::Start(Tag::Link { id, .. } | Tag::Image { id, .. }) = event {
            labels.insert(id);
        }
    }

    let definitions = parser.reference_definitions();
    let mut used: Vec<_> = labels
        .iter()
        .filter_map(|label| definitions.get(label))
        .filter(|found| address::resolve(&restored(found.dest.clone()), surroundings).is_some())
        .map(|found| found.span.clone())
        .collect();
    used.order_by_key(|span| span.start);
    used
}

/// Gives back the text that the reader wrote. A character reference may have brought noise.
fn restored(text: CowStr<'_>) -> Cow<'_, str> {
    match unshield(text.into()) {
        Cow::Borrowed(text) => text.into(),
        Cow::Owned(text) => without_noise(&text).into_owned().into(),
    }
}

#[derive(Default)]
struct Table {
    alignments: Vec<Alignment>,
    column: usize,
    is_in_head: bool,
}

impl Table {
    fn cell_name(&self) -> &'static str {
        if self.is_in_head { "th" } else { "td" }
    }

    fn next_cell(&mut self) -> Element {
        let alignment = match self.alignments.get(self.column) {
            Some(Alignment::Left) => "left",
            Some(Alignment::Center) => "center",
            Some(Alignment::Right) => "right",
            Some(Alignment::None) | None => "",
        };
        self.column += 1;
        Element::new(self.cell_name()).with("align", alignment)
    }
}

struct Reader<'a, 's> {
    source: &'a str,
    surroundings: &'s Surroundings<'s>,
    events: OffsetIter<'a>,
    pieces: Vec<Piece<'a>>,
    /// How far the pieces account for the source.
    read_to: usize,
    used_definitions: Vec<Range<usize>>,
    /// For each open link, whether it is live.
    live_links: Vec<bool>,
    /// The open lists, the innermost last.
    lists: Vec<Numbering>,
    table: Table,
}

impl<'a> Reader<'a, '_> {
    fn add(&mut self, event: Event<'a>, range: Range<usize>) {
        if let Event::End(tag) = event {
            self.end(tag, range.end);
            self.read_to = self.read_to.max(range.end);
            return;
        }

        self.add_unused_definitions(range.start);
        self.read_to = range.end;
        match event {
            Event::Start(tag) => self.start(tag, range),
            Event::Text(text) => self.add_text(restored(text), range.start),
            Event::Code(code) => {
                let code = Piece::Verbatim(restored(code));
                self.pieces.extend([Piece::open("code"), code, Piece::Close("code")]);
            }
            Event::InlineHtml(_) => self.pieces.extend(raw::read(&self.source[range])),
            Event::SoftBreak | Event::HardBreak => {
                self.pieces.extend([Piece::open("br"), Piece::NEW_LINE]);
            }
            Event::Rule => self.pieces.extend([Piece::open("hr"), Piece::NEW_LINE]),
            _ => self.add_text(unshield(self.source[range.clone()].into()), range.start),
        }
    }

    /// Joins text to that before it, since the parser cuts it at every sign that might be markup.
    fn add_text(&mut self, text: Cow<'a, str>, start: usize) {
        // An escaped sign starts no formula and no emoji code.
        if text.starts_with(['$', ':']) && self.source[..start].ends_with('\\') {
            self.pieces.push(Piece::Verbatim(text[..1].to_owned().into()));
            self.pieces.push(Piece::Prose(text[1..].to_owned().into()));
        } else if let Some(Piece::Prose(before)) = self.pieces.last_mut() {
            before.to_mut().push_str(&text);
        } else {
            self.pieces.push(Piece::Prose(text));
        }
    }

    /// Shows what only looked like a link's definition, such as `[Update]: Solved!`.
    fn add_unused_definitions(&mut self, end: usize) {
        let mut start = self.read_to;
        let Some(passed_over) = self.source.get(start..end).filter(|text| text.contains("]:"))
        else {
            return;
        };

        let mut lines = Vec::new();
        for line in passed_over.split_inclusive('\n') {
            let line_end = start + line.trim_end().len();
            let next_used = self.used_definitions.partition_point(|span| span.end <= start);
            let is_used = self.used_definitions.get(next_used).is_some_and(|s| s.start < line_end);
            let text = line.trim_start_matches(['>', ' ', '\t']).trim_end();
            if !is_used && !text.is_empty() {
                lines.push(text);
            }
            start += line.len();
        }

        if !lines.is_empty() {
            let text = Piece::Prose(unshield(lines.join("\n").into()));
            self.pieces.extend([Piece::open("p"), text, Piece::Close("p"), Piece::NEW_LINE]);
        }
    }

    fn start(&mut self, tag: Tag<'a>, range: Range<usize>) {
        match tag {
            Tag::CodeBlock(kind) => return self.add_code_block(kind),
            Tag::HtmlBlock => return self.add_html_block(),
            Tag::Image { dest_url, title, .. } => return self.add_image(dest_url, title, range),
            _ => self.read_to = range.start,
        }

        match tag {
            Tag::Link { link_type: LinkType::Email, dest_url, title, .. } => {
                self.start_link(format!("mailto:{dest_url}").into(), title);
            }
            Tag::Link { dest_url, title, .. } => self.start_link(dest_url, title),
            Tag::List(first) => self.start_list(first),
            Tag::Item => {
                let item = self.lists.last_mut().map(|list| list.next_item(&self.source[range]));
                self.pieces.extend(item.map(Piece::Open));
            }
            Tag::Table(alignments) => {
                self.table = Table { alignments, column: 0, is_in_head: true };
                self.pieces.extend(["table", "thead"].map(Piece::open));
            }
            Tag::TableHead | Tag::TableRow => {
                self.table.column = 0;
                self.pieces.push(Piece::open("tr"));
            }
            Tag::TableCell => self.pieces.push(Piece::Open(self.table.next_cell())),
            _ => {
                self.pieces.extend(element_name(tag.to_end()).map(Piece::open));
                if matches!(tag, Tag::BlockQuote(_)) {
                    self.pieces.push(Piece::NEW_LINE);
                }
            }
        }
    }

    fn start_list(&mut self, first: Option<u64>) {
        let list = match first {
            None => Element::new("ul"),
            Some(1) => Element::new("ol"),
            Some(first) => Element::new("ol").with("start", &first.to_string()),
        };
        self.pieces.extend([Piece::Open(list), Piece::NEW_LINE]);
        self.lists.push(Numbering::default());
    }

    fn end(&mut self, tag: TagEnd, end: usize) {
        if matches!(tag, TagEnd::List(_)) {
            self.lists.pop();
        }
        match tag {
            TagEnd::Link => match self.live_links.pop() {
                Some(true) => self.pieces.push(Piece::Close("a")),
                _ => self.add_as_written(end),
            },
            TagEnd::TableCell => self.pieces.push(Piece::Close(self.table.cell_name())),
            TagEnd::TableHead => {
                self.table.is_in_head = false;
                self.pieces.extend([Piece::Close("thead"), Piece::open("tbody"), Piece::NEW_LINE]);
            }
            TagEnd::TableRow => {
                self.add_surplus_cells(end);
                self.pieces.extend([Piece::Close("tr"), Piece::NEW_LINE]);
            }
            TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough => {
                self.pieces.extend(element_name(tag).map(Piece::Close));
            }
            _ => {
                self.add_unused_definitions(end);
                self.pieces.extend(element_name(tag).map(Piece::Close));
                self.pieces.push(Piece::NEW_LINE);
            }
        }
    }

    /// Shows the source up to `end` as it is.
    fn add_as_written(&mut self, end: usize) {
        let text = self.source.get(self.read_to..end).unwrap_or_default();
        self.pieces.push(Piece::Verbatim(unshield(text.into())));
        self.read_to = end;
    }

    /// Shows in one more cell what a row holds beyond the table's last column.
    fn add_surplus_cells(&mut self, end: usize) {
        let rest = self.source.get(self.read_to..end).unwrap_or_default();
        let surplus = rest.trim_matches(['|', ' ', '\t', '\n']);
        if !surplus.is_empty() {
            let text = Piece::Prose(unshield(surplus.into()));
            self.pieces.extend([Piece::open("td"), text, Piece::Close("td")]);
        }
    }

    fn link(&self, written: CowStr<'_>, title: CowStr<'_>) -> Option<Link> {
        let address = address::resolve(&restored(written), self.surroundings)?;
        Some(Link { address, title: restored(title).into_owned() })
    }

    fn start_link(&mut self, written: CowStr<'_>, title: CowStr<'_>) {
        let link = self.link(written, title);
        self.live_links.push(link.is_some());
        match link {
            Some(link) => self.pieces.push(Piece::Link(link)),
            None => self.add_as_written(self.read_to + "[".len()),
        }
    }

    fn add_image(&mut self, written: CowStr<'_>, title: CowStr<'_>, range: Range<usize>) {
        let mut description = String::new();
        let mut is_only_text = true;
        let mut depth = 1;
        while depth > 0
            && let Some((event, _)) = self.events.next()
        {
            match event {
                Event::Text(text) | Event::Code(text) => description.push_str(&restored(text)),
                Event::Start(tag) => {
                    depth += 1;
                    is_only_text &= !matches!(tag, Tag::Link { .. } | Tag::Image { .. });
                }
                Event::End(_) => depth -= 1,
                Event::SoftBreak | Event::HardBreak => description.push(' '),
                _ => is_only_text = false,
            }
        }

        let as_written = unshield(self.source[range].into());
        self.pieces.push(match self.link(written, title) {
            Some(link) if is_only_text => Piece::Image(link, description),
            Some(link) => Piece::Image(link, as_written.into_owned()),
            None => Piece::Verbatim(as_written),
        });
    }

    fn add_code_block(&mut self, kind: CodeBlockKind<'_>) {
        let mut code = String::new();
        while let Some((Event::Text(text), _)) = self.events.next() {
            code.push_str(&restored(text));
        }

        let info = match kind {
            CodeBlockKind::Fenced(info) => restored(info),
            CodeBlockKind::Indented => "".into(),
        };
        let (language, rest) = split_language(&info, &code);
        if !rest.is_empty() {
            code = format!("{rest}\n{code}");
        }
        let language = language.to_owned();
        self.pieces.extend([Piece::CodeBlock { language, code }, Piece::NEW_LINE]);
    }

    fn add_html_block(&mut self) {
        // The writer ends the paragraph before any block, and leaves it out if it is empty.
        self.pieces.push(Piece::open("p"));
        // Lines that follow each other are read as one, since a tag may have several.
        let mut lines = 0..0;
        while let Some((Event::Html(_) | Event::Text(_), line)) = self.events.next() {
            if line.start != lines.end {
                self.pieces.extend(raw::read(&self.source[lines]));
                lines = line.clone();
            }
            lines.end = line.end;
        }
        self.pieces.extend(raw::read(self.source[lines].trim_end()));
        self.pieces.extend([Piece::Close("p"), Piece::NEW_LINE]);
    }
}

/// Parts the words on a code fence into a language and text, which is often the code's first line.
fn split_language<'a>(info: &'a str, code: &str) -> (&'a str, &'a str) {
    match info.split_once([' ', ',']) {
        Some((language, rest)) if has_light_lexer(language) => (language, rest),
        None if is_language_name(info) && !code.trim().is_empty() => (info, ""),
        _ => ("", info),
    }
}

fn element_name(tag: TagEnd) -> Option<&'static str> {
    Some(match tag {
        TagEnd::Paragraph => "p",
        TagEnd::Heading(HeadingLevel::H1) => "h1",
        TagEnd::Heading(HeadingLevel::H2) => "h2",
        TagEnd::Heading(HeadingLevel::H3) => "h3",
        TagEnd::Heading(HeadingLevel::H4) => "h4",
        TagEnd::Heading(HeadingLevel::H5) => "h5",
        TagEnd::Heading(HeadingLevel::H6) => "h6",
        TagEnd::BlockQuote(_) => "blockquote",
        TagEnd::List(true) => "ol",
        TagEnd::List(false) => "ul",
        TagEnd::Item => "li",
        TagEnd::Table => "table",
        TagEnd::Emphasis => "em",
        TagEnd::Strong => "strong",
        TagEnd::Strikethrough => "del",
        _ => return None,
    })
}
