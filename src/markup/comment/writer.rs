//! Making HTML of a comment's pieces.

use super::nesting::{Nesting, Written};
use super::piece::{Element, Link, Piece};
use super::prose::{self, Kind, Layout};
use super::sanitiser::LINK_REL;
use super::{MAX_NESTING, Surroundings, address};
use crate::markup::highlight::highlight_lightly;
use crate::model::Format;

/// Code that highlighting would make more than so many times as large is left plain.
const MAX_HIGHLIGHT_GROWTH: usize = 7;

/// Writes the pieces, unless they nest too deeply or make more than `max_bytes`.
pub(super) fn write(
    pieces: Vec<Piece<'_>>,
    format: Format,
    surroundings: &Surroundings<'_>,
    max_bytes: usize,
) -> Option<Written> {
    let mut writer = Writer { html: Nesting::new(), format, surroundings, link: None };
    for piece in pieces {
        writer.add(piece);
        if writer.html.depth() > MAX_NESTING || writer.html.bytes() > max_bytes {
            return None;
        }
    }
    writer.end_link();
    Some(writer.html.finish())
}

struct Writer<'s> {
    html: Nesting,
    format: Format,
    surroundings: &'s Surroundings<'s>,
    link: Option<OpenLink>,
}

struct OpenLink {
    address: String,
    has_content: bool,
    /// The images inside it that become links, which have to wait for its end.
    waiting: Vec<Link>,
}

impl Writer<'_> {
    fn add(&mut self, piece: Piece<'_>) {
        match piece {
            Piece::Prose(text) => self.prose(&text),
            Piece::Verbatim(text) => self.text(&text),
            Piece::Open(element) => self.html.open(element),
            Piece::Close("a") => self.end_link(),
            Piece::Close(name) => self.html.close(name),
            Piece::Link(link) => self.start_link(link),
            Piece::Image(link, description) if self.surroundings.shows_images => {
                self.image(&link, &description);
            }
            // An image would tell its host who reads the page.
            Piece::Image(link, description) => self.whole_link(link, &description),
            Piece::Media(link) => self.whole_link(link, ""),
            Piece::CodeBlock { language, code } if language == "math" => {
                self.html.open(Element::new("p"));
                self.formula(&format!("$${}$$", code.trim_end()), Layout::Display);
                self.html.close("p");
            }
            Piece::CodeBlock { language, code } => self.code_block(&language, &code),
            Piece::LineEnd => self.html.end_line(),
            Piece::Tag(tag) => self.text(tag.source),
        }
    }

    fn text(&mut self, text: &str) {
        if let Some(link) = &mut self.link {
            link.has_content |= !text.trim().is_empty();
        }
        self.html.text(text);
    }

    fn prose(&mut self, text: &str) {
        // Line ends around the words only part them from a tag.
        let (before, rest) = text.split_at(text.len() - text.trim_ascii_start().len());
        let (words, after) = rest.split_at(rest.trim_ascii_end().len());
        self.text(before);

        let mut written = 0;
        let has_www = address::has_www(words);
        while let Some(found) = prose::find(words, written, has_www) {
            self.lines(&words[written..found.range.start]);
            written = found.range.end;
            self.found(&words[found.range], found.kind);
        }
        self.lines(&words[written..]);
        self.text(after);
    }

    fn found(&mut self, source: &str, kind: Kind<'_>) {
        match kind {
            Kind::Address => self.bare_address(source),
            _ if self.format == Format::Text => self.lines(source),
            Kind::Formula(layout) => self.formula(source, layout),
            Kind::Spoiler(inside) => {
                self.html.open(Element::spoiler());
                self.prose(inside);
                self.html.close("span");
            }
            Kind::Code(meaning) => self.text(meaning),
        }
    }

    /// Writes text. Outside HTML, its line ends are kept.
    fn lines(&mut self, text: &str) {
        let mut line_start = 0;
        if self.format != Format::Html {
            for line_end in memchr::memchr_iter(b'\n', text.as_bytes()) {
                self.text(&text[line_start..line_end]);
                self.html.open(Element::new("br"));
                line_start = line_end;
            }
        }
        self.text(&text[line_start..]);
    }

    fn bare_address(&mut self, written: &str) {
        match address::resolve(written, self.surroundings) {
            Some(address) if self.link.is_none() => {
                let is_redirected = address::behind_disqus(written).is_some();
                self.whole_link(Link::to(address), if is_redirected { "" } else { written });
            }
            _ => self.text(written),
        }
    }

    fn formula(&mut self, tex: &str, layout: Layout) {
        let class = match layout {
            Layout::Inline => "math math-inline",
            Layout::Display => "math math-display",
        };
        self.html.open(Element::new("span").with("class", class));
        self.text(tex);
        self.html.close("span");
    }

    fn start_link(&mut self, link: Link) {
        self.end_link();
        let element = Element::new("a").with("href", &link.address).with("title", &link.title);
        self.html.open(element.with("rel", LINK_REL));
        self.link = Some(OpenLink { address: link.address, has_content: false, waiting: vec![] });
    }

    fn end_link(&mut self) {
        let Some(link) = self.link.take() else { return };
        if !link.has_content {
            self.html.text(&link.address);
        }
        self.html.close("a");

        for waiting in link.waiting {
            self.html.text(" ");
            self.whole_link(waiting, "");
        }
    }

    /// Writes a link with its words, or with its address if there are none.
    fn whole_link(&mut self, link: Link, words: &str) {
        if let Some(outer) = &mut self.link {
            if outer.address != link.address || !link.title.is_empty() {
                outer.waiting.push(link);
            }
            return self.text(words);
        }
        self.start_link(link);
        self.text(words);
        self.end_link();
    }

    fn image(&mut self, link: &Link, description: &str) {
        if let Some(outer) = &mut self.link {
            outer.has_content = true;
        }
        let image = Element::new("img")
            .with("src", &link.address)
            .with("alt", if description.is_empty() { &link.address } else { description })
            .with("title", &link.title)
            .with("loading", "lazy")
            .with("referrerpolicy", "no-referrer");
        self.html.void(&image);
    }

    fn code_block(&mut self, language: &str, code: &str) {
        let class =
            if language.is_empty() { String::new() } else { format!("language-{language}") };
        let parts_paragraph = self.html.is_in_paragraph();
        self.html.open(Element::new("pre").with("dir", "ltr"));
        self.html.open(Element::new("code").with("class", &class));

        // A few words of code may be all marks.
        let max_bytes = MAX_HIGHLIGHT_GROWTH * code.len() + 200;
        match highlight_lightly(code, language) {
            Some(markup) if markup.len() <= max_bytes => self.html.markup(&markup),
            _ => self.text(code),
        }

        self.html.close("code");
        self.html.close("pre");
        if parts_paragraph {
            self.html.open(Element::new("p"));
        }
    }
}
