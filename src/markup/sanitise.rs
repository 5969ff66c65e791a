//! The allow-list for HTML in comments.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::MAX_NESTING;
use super::html::{self, Tag, Token};
use crate::model::Format;

pub(super) const LINK_REL: &str = "nofollow ugc";

const ALLOWED: [&str; 47] = [
    "a",
    "abbr",
    "acronym",
    "b",
    "blockquote",
    "br",
    "caption",
    "cite",
    "code",
    "dd",
    "del",
    "details",
    "dl",
    "dt",
    "em",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
    "hr",
    "i",
    "ins",
    "kbd",
    "li",
    "mark",
    "ol",
    "p",
    "pre",
    "q",
    "s",
    "samp",
    "small",
    "strike",
    "strong",
    "sub",
    "summary",
    "sup",
    "table",
    "tbody",
    "td",
    "tfoot",
    "th",
    "thead",
    "tr",
    "ul",
];

/// Elements that are dropped. Any other tag, such as the `<T>` of `Vec<T>`, was meant as text and is shown.
const DROPPED: &str = "address applet area article aside audio base bdi bdo big blink body button canvas center col \
    colgroup data datalist dfn dialog div embed fieldset figcaption figure font footer form frame frameset head header \
    html iframe image input label legend link main map marquee math menu meta meter nav noembed noframes noscript \
    object optgroup option output param picture plaintext progress rp rt ruby script section select slot source span \
    style svg template textarea time title track tt u var video wbr xmp";

static CLEANER: LazyLock<ammonia::Builder<'static>> = LazyLock::new(|| {
    let attributes = [
        ("a", ["href", "title"].into()),
        ("abbr", ["title"].into()),
        ("acronym", ["title"].into()),
        ("ol", ["start"].into()),
        ("td", ["align"].into()),
        ("th", ["align"].into()),
    ];
    let mut cleaner = ammonia::Builder::empty();
    cleaner
        .tags(ALLOWED.into())
        .tag_attributes(attributes.into())
        .generic_attributes([].into())
        .clean_content_tags(["script", "style"].into())
        .url_schemes(["http", "https", "mailto"].into())
        .url_relative(ammonia::UrlRelative::Deny)
        .link_rel(Some(LINK_REL));
    cleaner
});

pub(super) fn is_allowed_link(url: &str) -> bool {
    let starts_with = |scheme: &&str| {
        url.get(..scheme.len()).is_some_and(|start| start.eq_ignore_ascii_case(scheme))
    };
    ["https://", "http://", "mailto:"].iter().any(starts_with)
}

/// Escapes text and links the web addresses in it.
pub(super) fn link_bare_urls(text: &str) -> String {
    let mut finder = linkify::LinkFinder::new();
    let spans = finder.kinds(&[linkify::LinkKind::Url]).spans(text);
    let link = |span: linkify::Span| match (span.kind(), html::escape(span.as_str())) {
        (Some(_), url) if is_allowed_link(&url) => {
            format!("<a href=\"{url}\" rel=\"{LINK_REL}\">{url}</a>")
        }
        (_, text) => text,
    };
    spans.map(link).collect()
}

/// `None` when the markup nests too deeply, or would grow out of all proportion.
pub(super) fn sanitise(markup: &str, format: Format) -> Option<String> {
    let markup = with_mentions_escaped(markup, format);
    let mut rewriter = Rewriter::default();
    html::scan(markup.as_bytes(), |token, span| {
        rewriter.add(token, markup.get(span).unwrap_or_default())
    });
    let is_bounded = !rewriter.is_too_deep && rewriter.reopened_bytes <= 2 * markup.len() + 50_000;
    is_bounded.then(|| CLEANER.clean(&rewriter.html).to_string())
}

fn is_dropped(name: &str) -> bool {
    DROPPED.split_whitespace().any(|dropped| dropped == name)
}

/// "Use a <script> tag" only speaks of one. Taken for an element, it would swallow the rest of the comment.
fn with_mentions_escaped(markup: &str, format: Format) -> Cow<'_, str> {
    static TAG: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"<(/?)([a-zA-Z][a-zA-Z0-9]*)([>/\s]?)").expect("the pattern is a constant")
    });
    let ends = TAG.captures_iter(markup).filter(|tag| !tag[1].is_empty());
    let closed: foldhash::HashSet<String> = ends.map(|tag| tag[2].to_ascii_lowercase()).collect();
    TAG.replace_all(markup, |tag: &Captures| {
        let name = tag[2].to_ascii_lowercase();
        let swallows = matches!(
            &*name,
            "script" | "style" | "title" | "textarea" | "iframe" | "xmp" | "plaintext"
        ) || matches!(&*name, "noscript" | "noembed" | "noframes");
        let needs_no_end =
            matches!(&*name, "br" | "hr" | "p" | "li" | "tr" | "td" | "th" | "dd" | "dt");
        let is_prose = format == Format::Markdown
            && (&tag[3] == ">" && is_dropped(&name) || ALLOWED.contains(&&*name) && !needs_no_end);
        // In `a<b;` the name does not end as a tag's does.
        if tag[3].is_empty() || (swallows || is_prose) && !closed.contains(&name) {
            html::escape(&tag[0])
        } else {
            tag[0].to_owned()
        }
    })
}

/// Saves what the cleaner would lose without a trace. Safety rests on the cleaner alone, which runs last.
#[derive(Default)]
struct Rewriter {
    html: String,
    /// Each with the size of its tag, if it is inline.
    open: Vec<(&'static str, usize)>,
    /// An HTML parser repeats the inline tags that were not closed in order in each later block. These are their
    /// size, and an upper bound on what repeating them adds.
    unclosed_bytes: usize,
    reopened_bytes: usize,
    is_in_script: bool,
    is_too_deep: bool,
}

impl Rewriter {
    fn add(&mut self, token: Token<'_>, source: &str) {
        let allowed = |name: &str| ALLOWED.iter().find(|known| **known == name).copied();
        match token {
            _ if self.is_too_deep => {}
            Token::Open(tag) => match allowed(&tag.name) {
                Some(name) => self.open_element(name, tag),
                None if matches!(tag.name.as_str(), "img" | "iframe" | "embed" | "video") => {
                    self.link_to_media(tag)
                }
                None => self.drop_or_show(&tag.name, source, true),
            },
            Token::Close(name) if allowed(name).is_some() => {
                if let Some(at) = self.open.iter().rposition(|(open, _)| *open == name) {
                    let (_, size) = self.open.remove(at);
                    match at == self.open.len() && size > 0 {
                        true => self.unclosed_bytes -= size,
                        false => self.reopened_bytes += self.unclosed_bytes,
                    }
                    self.html.extend(["</", name, ">"]);
                }
            }
            Token::Close(name) => self.drop_or_show(name, source, false),
            Token::Text(_) if self.is_in_script => {}
            Token::Text(text) if self.is_inside(&["a", "code", "pre"]) => {
                self.html.push_str(&html::escape(text))
            }
            Token::Text(text) => self.html.push_str(&link_bare_urls(text)),
            Token::Comment if source.starts_with("<?") => self.html.push_str(&html::escape(source)),
            Token::Comment => {}
        }
    }

    fn is_inside(&self, names: &[&str]) -> bool {
        self.open.iter().any(|(open, _)| names.contains(open))
    }

    fn open_element(&mut self, name: &'static str, tag: &Tag) {
        if name == "a" && !tag.attribute("href").is_some_and(|url| is_allowed_link(url.trim())) {
            return;
        }
        // The cleaner takes quadratic time over a tag's attributes, so it gets only those that it may keep.
        let start = self.html.len();
        self.html.extend(["<", name]);
        for (key, value) in ["href", "title", "start", "align"]
            .iter()
            .filter_map(|key| Some((key, tag.attribute(key)?)))
        {
            self.html.extend([" ", key, "=\"", &html::escape(value), "\""]);
        }
        self.html.push('>');
        let size = if html::is_inline(name) || name == "sup" { self.html.len() - start } else { 0 };
        // A link ends the one before it, as a block does.
        if size == 0 && name != "br" || name == "a" {
            self.reopened_bytes += self.unclosed_bytes;
        }
        self.unclosed_bytes += size;
        let ends_its_sibling = matches!(name, "p" | "li" | "td" | "th" | "dd" | "dt")
            && self.open.last() == Some(&(name, 0));
        if !tag.is_void() && !ends_its_sibling {
            self.open.push((name, size));
        }
        self.is_too_deep = self.open.len() > MAX_NESTING;
    }

    fn link_to_media(&mut self, tag: &Tag) {
        let url = tag.attribute("src").filter(|url| is_allowed_link(url));
        let label = html::escape(
            tag.attribute("alt").filter(|alt| !alt.trim().is_empty()).or(url).unwrap_or_default(),
        );
        self.html.push_str(&match url.filter(|_| !self.is_inside(&["a"])) {
            Some(url) => format!("<a href=\"{}\">{label}</a>", html::escape(url)),
            None => label,
        });
    }

    fn drop_or_show(&mut self, name: &str, source: &str, is_opening: bool) {
        if matches!(name, "script" | "style") {
            self.is_in_script = is_opening;
        } else if matches!(name, "div" | "section" | "figure" | "center" | "address") && !is_opening
        {
            self.html.push_str("<br>");
        } else if name != "img" && !is_dropped(name) {
            self.html.push_str(&html::escape(source));
        }
    }
}
