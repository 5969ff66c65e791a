//! A page's Markdown, which its author is trusted with, to HTML.

use pulldown_cmark::{CodeBlockKind, CowStr, Event, LinkType, Options, Parser, Tag, TagEnd};

use super::highlight::highlight;
use super::{html, rewrite_links};
use crate::model::url;

const OPTIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_HEADING_ATTRIBUTES);

/// `resolve` may replace each link, so that it works from every numbered page and under a sub-path.
pub(crate) fn page_html(markdown: &str, resolve: &dyn Fn(&str) -> Option<String>) -> String {
    let mut parser = Parser::new_ext(markdown, OPTIONS);
    let mut events = Vec::with_capacity(64);
    let mut anchors = Anchors::default();
    let mut has_table = false;
    while let Some(mut event) = parser.next() {
        match &mut event {
            Event::Start(Tag::Heading { id, attrs, .. }) => {
                let inner: Vec<_> = parser
                    .by_ref()
                    .take_while(|e| !matches!(e, Event::End(TagEnd::Heading(_))))
                    .collect();
                let anchor = anchors.claim(id.as_deref(), &inner);
                // Liquid and kramdown leave braces that only look like attributes.
                attrs.retain(|(name, _)| {
                    name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
                });
                let link = format!(
                    "<a class=\"heading-permalink\" href=\"#{}\" aria-label=\"Link to this section\"></a>",
                    url::encode(&anchor)
                );
                *id = Some(anchor.into());
                let end = if let Event::Start(tag) = &event {
                    Some(Event::End(tag.to_end()))
                } else {
                    None
                };
                events.push(event);
                events.extend(inner.into_iter().map(|event| with_links_resolved(event, resolve)));
                events.extend([Event::InlineHtml(link.into())].into_iter().chain(end));
            }
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => {
                let code = text_of(
                    parser.by_ref().take_while(|event| *event != Event::End(TagEnd::CodeBlock)),
                );
                events.push(Event::Html(code_block(&code, info).into()));
            }
            Event::Start(Tag::HtmlBlock) => {
                let lines = parser.by_ref().map_while(|event| {
                    if let Event::Html(line) = event { Some(line) } else { None }
                });
                let block: String = lines.map(CowStr::into_string).collect();
                events.push(with_links_resolved(Event::Html(block.into()), resolve));
            }
            _ => {
                has_table |= matches!(event, Event::Start(Tag::Table(_)));
                events.push(with_links_resolved(event, resolve));
            }
        }
    }
    let mut html = String::with_capacity(markdown.len() + 512);
    pulldown_cmark::html::push_html(&mut html, events.into_iter());
    if has_table { align_cells_without_styles(&html) } else { html }
}

/// The text of the first paragraph.
pub(crate) fn summary(markdown: &str) -> String {
    let is_prose = |block: &&str| {
        block.trim_start().starts_with(|c: char| c.is_alphanumeric() || "*_[\"“".contains(c))
    };
    let block = markdown
        .split("\n\n")
        .take_while(|block| !block.contains("```"))
        .find(is_prose)
        .unwrap_or_default();
    let start = &block[..block.floor_char_boundary(320)];
    let text = text_of(
        Parser::new(start).take_while(|event| !matches!(event, Event::End(TagEnd::Paragraph))),
    );
    match text.char_indices().nth(180) {
        Some((end, _)) => format!("{}…", &text[..text[..end].rfind(' ').unwrap_or(end)]),
        None => text,
    }
}

/// A strict Content-Security-Policy refuses `style` attributes.
pub(super) fn align_cells_without_styles(html: &str) -> String {
    html.replace("<th style=\"text-align: ", "<th align=\"")
        .replace("<td style=\"text-align: ", "<td align=\"")
}

fn text_of<'a>(events: impl Iterator<Item = Event<'a>>) -> String {
    events.fold(String::new(), |all, event| match event {
        Event::Text(text) | Event::Code(text) => all + &*text,
        Event::SoftBreak | Event::HardBreak => all + " ",
        _ => all,
    })
}

fn code_block(code: &str, info: &str) -> String {
    let language = info.split([' ', ',', '{']).next().unwrap_or_default();
    let class = if language.is_empty() {
        String::new()
    } else {
        format!(" class=\"language-{}\"", html::escape(language))
    };
    format!(
        "<pre><code{class}>{}</code></pre>\n",
        highlight(code, language).unwrap_or_else(|| html::escape(code))
    )
}

fn with_links_resolved<'a>(
    mut event: Event<'a>,
    resolve: &dyn Fn(&str) -> Option<String>,
) -> Event<'a> {
    match &mut event {
        Event::Start(Tag::Link { link_type: LinkType::Email, .. }) => {}
        Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
            if let Some(resolved) = resolve(dest_url) {
                *dest_url = resolved.into();
            }
        }
        Event::Html(markup) | Event::InlineHtml(markup) if markup.contains('=') => {
            *markup = String::from_utf8_lossy(&rewrite_links(markup.as_bytes(), resolve))
                .into_owned()
                .into();
        }
        _ => {}
    }
    event
}

/// The ids of a page's headings, each with how often it was wanted.
#[derive(Default)]
struct Anchors(foldhash::HashMap<String, usize>);

impl Anchors {
    fn claim(&mut self, given: Option<&str>, heading: &[Event<'_>]) -> String {
        let from_text = || url::slug(&text_of(heading.iter().cloned()).replace(['\'', '’'], ""));
        let wanted = Some(given.map_or_else(from_text, str::to_owned)).filter(|id| !id.is_empty());
        let wanted = wanted.unwrap_or_else(|| "section".to_owned());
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
