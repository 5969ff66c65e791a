//! The one place where a stranger's text becomes HTML.

use pulldown_cmark::{
    CodeBlockKind, CowStr, Event, LinkType, Options, Parser, Tag, TagEnd, TextMergeStream,
};

use super::page::align_cells_without_styles;
use super::sanitise::{LINK_REL, is_allowed_link, link_bare_urls, sanitise};
use super::{html, plain_text};
use crate::model::Format;

/// Markup that nests deeper than this is shown as plain text.
pub(crate) const MAX_NESTING: usize = 100;

/// HTML that holds only allow-listed elements, attributes and links, with every element closed.
pub(crate) struct SafeHtml {
    html: String,
    /// The markup nested past [`MAX_NESTING`], or left too much unclosed, and was shown as text.
    pub was_too_deep: bool,
}

impl SafeHtml {
    pub(crate) fn new(content: &str, format: Format) -> Self {
        // Control characters show nothing, and make a feed invalid XML.
        let is_noise = |c: char| c < ' ' && !matches!(c, '\t' | '\n' | '\r');
        let has_noise = content.bytes().fold(false, |found, byte| found | is_noise(byte.into()));
        let content: CowStr =
            if has_noise { content.replace(is_noise, "").into() } else { content.into() };
        let html = match format {
            Format::Markdown => from_markdown(&content),
            Format::Html => sanitise(&content, format),
            Format::Text => Some(from_text(&content)),
        };
        Self { was_too_deep: html.is_none(), html: html.unwrap_or_else(|| from_text(&content)) }
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.html
    }

    /// The words that a reader sees.
    pub(crate) fn to_text(&self) -> String {
        plain_text(&self.html)
    }
}

/// An author's site as a link that is safe to follow, if it is one.
pub(crate) fn safe_author_url(url: &str) -> Option<String> {
    let url = url.trim();
    let (scheme, rest) = url.split_once("://").unwrap_or(("http", url));
    let host = rest.split(['/', '?', '#']).next().unwrap_or_default();
    let name = host
        .rsplit_once(':')
        .filter(|(_, port)| port.parse::<u16>().is_ok())
        .map_or(host, |(name, _)| name);
    let is_sound = (scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https"))
        && name.contains('.')
        && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '.' | '-' | '_'))
        && !url.contains(|c: char| {
            c.is_whitespace() || c.is_control() || matches!(c, '"' | '\'' | '<' | '>' | '\\' | '`')
        });
    is_sound.then(|| format!("{scheme}://{rest}"))
}

fn from_text(text: &str) -> String {
    let text = text.replace("\r\n", "\n");
    let paragraphs = text
        .split("\n\n")
        .map(|paragraph| paragraph.trim_matches('\n'))
        .filter(|text| !text.trim().is_empty());
    paragraphs
        .map(|paragraph| format!("<p>{}</p>\n", link_bare_urls(paragraph).replace('\n', "<br>\n")))
        .collect()
}

/// Only Markdown that holds raw HTML needs the sanitiser, which costs seven times as much as the rest.
fn from_markdown(markdown: &str) -> Option<String> {
    let mut filter = Filter::default();
    let parser = Parser::new_ext(markdown, Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH);
    let mut html = String::with_capacity(markdown.len() + 64);
    pulldown_cmark::html::push_html(
        &mut html,
        TextMergeStream::new(parser).map_while(|event| filter.apply(event)),
    );
    if filter.has_table {
        html = align_cells_without_styles(&html);
    }
    match filter {
        Filter { depth, .. } if depth > MAX_NESTING => None,
        Filter { has_raw_html: true, .. } => sanitise(&html, Format::Markdown),
        _ => Some(html),
    }
}

#[derive(Default)]
struct Filter {
    depth: usize,
    /// For each open link or image, whether it became a link.
    links: Vec<bool>,
    /// The address of an image, until some text describes it.
    undescribed_image: Option<String>,
    is_in_code: bool,
    has_raw_html: bool,
    has_table: bool,
}

impl Filter {
    fn apply<'a>(&mut self, event: Event<'a>) -> Option<Event<'a>> {
        match event {
            Event::Start(_) => self.depth += 1,
            Event::End(_) => self.depth -= 1,
            _ => {}
        }
        let image = self.undescribed_image.take();
        let markup = |html: String| Event::InlineHtml(html.into());
        let event = match event {
            Event::Start(Tag::Link { link_type: LinkType::Email, dest_url, .. }) => {
                markup(self.open_link(&format!("mailto:{dest_url}"), ""))
            }
            Event::Start(Tag::Link { dest_url, title, .. }) => {
                markup(self.open_link(&dest_url, &title))
            }
            // An image would tell its host who reads the page, so it becomes a link.
            Event::Start(Tag::Image { dest_url, title, .. }) => {
                self.undescribed_image =
                    is_allowed_link(&dest_url).then(|| html::escape(&dest_url));
                markup(self.open_link(&dest_url, &title))
            }
            Event::End(TagEnd::Link | TagEnd::Image) => markup(
                image.unwrap_or_default()
                    + if self.links.pop() == Some(true) { "</a>" } else { "" },
            ),
            Event::Start(Tag::CodeBlock(kind)) => {
                self.is_in_code = true;
                Event::Start(Tag::CodeBlock(match kind {
                    CodeBlockKind::Fenced(name)
                        if name.bytes().all(|byte| byte.is_ascii_alphanumeric()) =>
                    {
                        CodeBlockKind::Fenced(name)
                    }
                    _ => CodeBlockKind::Indented,
                }))
            }
            Event::Text(text)
                if !self.is_in_code
                    && !self.has_raw_html
                    && self.links.is_empty()
                    && text.contains("://") =>
            {
                markup(link_bare_urls(&text))
            }
            Event::SoftBreak => Event::HardBreak,
            event => {
                self.is_in_code &= event != Event::End(TagEnd::CodeBlock);
                self.has_raw_html |= matches!(event, Event::Html(_) | Event::InlineHtml(_));
                self.has_table |= matches!(event, Event::Start(Tag::Table(_)));
                event
            }
        };
        (self.depth <= MAX_NESTING).then_some(event)
    }

    fn open_link(&mut self, url: &str, title: &str) -> String {
        let is_link = is_allowed_link(url) && !self.links.contains(&true);
        self.links.push(is_link);
        match (is_link, title) {
            (false, _) => String::new(),
            (true, "") => format!("<a href=\"{}\" rel=\"{LINK_REL}\">", html::escape(url)),
            (true, _) => {
                format!(
                    "<a href=\"{}\" title=\"{}\" rel=\"{LINK_REL}\">",
                    html::escape(url),
                    html::escape(title)
                )
            }
        }
    }
}
