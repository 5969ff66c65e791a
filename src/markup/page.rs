//! A page's Markdown, which its author is trusted with, to HTML.

use pulldown_cmark::{CodeBlockKind, Event, LinkType, Options, Parser, Tag, TagEnd};

use super::highlight::highlight;
use super::unclosed::close_all;
use super::{html, rewrite_links};
use crate::model::url;

pub(super) const OPTIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_HEADING_ATTRIBUTES);

/// Gives another address for a link, or `None` to leave it.
type Resolve<'r> = &'r dyn Fn(&str) -> Option<String>;

pub(crate) struct PageHtml {
    /// With nothing left open.
    pub html: String,
    /// The tags, such as `<style>`, that were never closed and would have hidden what follows.
    pub hiding_tags: Vec<String>,
}

/// Makes a page's HTML.
///
/// `resolve` may replace each link, so that it works from every numbered page and under a sub-path.
pub(crate) fn page_html(markdown: &str, resolve: Resolve<'_>) -> PageHtml {
    let mut page = Page {
        parser: Parser::new_ext(markdown, OPTIONS),
        resolve,
        events: Vec::with_capacity(64),
        anchors: Anchors::default(),
        has_table: false,
        has_raw_html: false,
    };
    while let Some(event) = page.parser.next() {
        page.add(event);
    }

    let mut html = String::with_capacity(markdown.len() + 512);
    pulldown_cmark::html::push_html(&mut html, page.events.into_iter());
    if page.has_table {
        html = align_cells_without_styles(&html);
    }
    let hiding_tags = if page.has_raw_html { close_all(&mut html) } else { Vec::new() };
    PageHtml { html, hiding_tags }
}

struct Page<'a, 'r> {
    parser: Parser<'a>,
    resolve: Resolve<'r>,
    events: Vec<Event<'a>>,
    anchors: Anchors,
    has_table: bool,
    has_raw_html: bool,
}

impl<'a> Page<'a, '_> {
    fn add(&mut self, event: Event<'a>) {
        match event {
            Event::Start(heading @ Tag::Heading { .. }) => self.add_heading(heading),
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => self.add_code_block(&info),
            Event::Start(Tag::HtmlBlock) => self.add_html_block(),
            _ => self.add_with_links_resolved(event),
        }
    }

    /// Takes the events up to an end tag, and that too.
    fn events_until(&mut self, end: TagEnd) -> Vec<Event<'a>> {
        self.parser.by_ref().take_while(|event| *event != Event::End(end)).collect()
    }

    fn add_heading(&mut self, mut heading: Tag<'a>) {
        let end = heading.to_end();
        let inner = self.events_until(end);
        let Tag::Heading { id, attrs, .. } = &mut heading else { return };

        // Liquid and kramdown leave braces that only look like attributes.
        attrs.retain(|(name, _)| name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-'));
        let anchor = self.anchors.claim(id.as_deref(), &inner);
        let link = format!(
            "<a class=\"heading-permalink\" href=\"#{}\" aria-label=\"Link to this section\"></a>",
            url::encode(&anchor)
        );
        *id = Some(anchor.into());

        self.events.push(Event::Start(heading));
        for event in inner {
            self.add_with_links_resolved(event);
        }
        self.events.extend([Event::InlineHtml(link.into()), Event::End(end)]);
    }

    fn add_code_block(&mut self, info: &str) {
        let code = text_of(&self.events_until(TagEnd::CodeBlock));
        let language = info.split([' ', ',', '{']).next().unwrap_or_default();

        let mut block = String::from("<pre><code");
        if !language.is_empty() {
            block.extend([" class=\"language-", &html::escape(language), "\""]);
        }
        block.push('>');
        match highlight(&code, language) {
            Some(markup) => block.push_str(&markup),
            None => html::push_text(&mut block, &code),
        }
        block.push_str("</code></pre>\n");
        self.events.push(Event::Html(block.into()));
    }

    /// Adds a block of HTML as one event, since a tag may have several lines.
    fn add_html_block(&mut self) {
        let mut block = String::new();
        for event in self.events_until(TagEnd::HtmlBlock) {
            if let Event::Html(text) | Event::Text(text) = event {
                block.push_str(&text);
            }
        }
        self.add_with_links_resolved(Event::Html(block.into()));
    }

    fn add_with_links_resolved(&mut self, mut event: Event<'a>) {
        match &mut event {
            Event::Start(Tag::Table(_)) => self.has_table = true,
            Event::Start(Tag::Link { link_type: LinkType::Email, .. }) => {}
            Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                if let Some(resolved) = (self.resolve)(dest_url) {
                    *dest_url = resolved.into();
                }
            }
            Event::Html(markup) | Event::InlineHtml(markup) => {
                self.has_raw_html = true;
                if markup.contains('=') {
                    let rewritten = rewrite_links(markup.as_bytes(), self.resolve);
                    *markup = String::from_utf8_lossy(&rewritten).into_owned().into();
                }
            }
            _ => {}
        }
        self.events.push(event);
    }
}

/// Aligns cells by `align`, since a strict Content-Security-Policy refuses `style` attributes.
fn align_cells_without_styles(html: &str) -> String {
    html.replace("<th style=\"text-align: ", "<th align=\"")
        .replace("<td style=\"text-align: ", "<td align=\"")
}

fn text_of(events: &[Event<'_>]) -> String {
    let mut all = String::new();
    for event in events {
        match event {
            Event::Text(text) | Event::Code(text) => all.push_str(text),
            Event::SoftBreak | Event::HardBreak => all.push(' '),
            _ => {}
        }
    }
    all
}

/// The ids of a page's headings, each with how often it was wanted again.
#[derive(Default)]
struct Anchors(foldhash::HashMap<String, usize>);

impl Anchors {
    /// Gives a heading an id that no other has.
    fn claim(&mut self, given: Option<&str>, heading: &[Event<'_>]) -> String {
        let mut wanted = match given {
            Some(given) => given.to_owned(),
            None => url::slug(&text_of(heading).replace(['\'', '’'], "")),
        };
        if wanted.is_empty() {
            wanted.push_str("section");
        }

        let mut anchor = wanted.clone();
        while self.0.contains_key(&anchor) {
            let uses = self.0.entry(wanted.clone()).or_default();
            *uses += 1;
            anchor = format!("{wanted}-{uses}");
        }
        self.0.insert(anchor.clone(), 0);
        anchor
    }
}
