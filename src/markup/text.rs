//! HTML to the text that a reader sees.

use super::html::{self, Tag, Token};
use super::tree::Node;

/// Hints at where a word may break, and other characters that show as nothing.
const INVISIBLE: [char; 4] = ['\u{ad}', '\u{200b}', '\u{2060}', '\u{feff}'];
/// What a link to a heading or back from a footnote shows.
const LINK_SIGNS: &str = "#¶§∞⚓🔗↩\u{fe0e}\u{fe0f}";
/// The usual classes of what is there for screen readers or for hovering alone.
const UNSEEN_CLASSES: [&str; 8] = [
    "headerlink",
    "screen-reader-text",
    "sr-only",
    "tooltiptext",
    "viewcode-link",
    "visually-hidden",
    "visuallyhidden",
    "MathJax_Preview",
];

/// Gives the words of some HTML, between single spaces.
///
/// It goes by the names of elements alone, and builds no tree, as it reads every comment of a site.
pub(crate) fn plain_text(markup: &str) -> String {
    let mut text = String::with_capacity(markup.len());
    let mut silence = Silence::default();
    html::scan(markup.as_bytes(), |token, _| {
        if silence.swallows(&token) {
            return;
        }
        match token {
            Token::Text(more) => text.push_str(more),
            Token::Open(Tag { name, .. }) if !html::is_inline(name) => text.push(' '),
            Token::Close(name) if !html::is_inline(name) => text.push(' '),
            _ => {}
        }
    });
    collapsed(&text)
}

/// Gives the words of a node that a reader sees, between single spaces.
pub(crate) fn seen_text(node: Node<'_>) -> String {
    let mut text = String::new();
    push_seen(node, &mut text);
    collapsed(&text)
}

fn push_seen(node: Node<'_>, text: &mut String) {
    for child in node.children() {
        if let Some(more) = child.text() {
            text.push_str(more);
            continue;
        }
        let edge = if html::is_inline(child.name()) { "" } else { "\n" };
        text.push_str(edge);
        if !is_unseen(child) {
            push_seen(child, text);
        }
        text.push_str(edge);
    }
}

/// Says whether an element's text is no part of what a reader takes for the page's content.
pub(crate) fn is_unseen(element: Node<'_>) -> bool {
    let name = element.name();
    if is_silent(name) || name == "nav" {
        return true;
    }
    // A heading that folds its section has its words in a button.
    if name == "button" {
        return element.ancestors().all(|around| around.heading_level().is_none());
    }
    element.has_attributes()
        && element.has_text()
        && (is_hidden(element) || is_permalink(element) || is_line_number(element))
}

/// Says whether elements of a name give no text.
pub(super) fn is_silent(name: &str) -> bool {
    match name {
        "head" | "title" | "script" | "style" | "noscript" | "template" | "xmp" => true,
        "iframe" | "svg" | "canvas" | "audio" | "video" | "object" | "map" | "portal" => true,
        "dialog" | "search" | "select" | "textarea" => true,
        // A formula's source, and the reading above a Japanese word.
        "annotation" | "annotation-xml" | "rt" | "rp" => true,
        _ => false,
    }
}

fn is_hidden(element: Node<'_>) -> bool {
    match element.attribute("role") {
        Some("tooltip") => return true,
        // One click shows it.
        Some("tabpanel") => return false,
        _ => {}
    }
    let says_so = element.attribute("hidden").is_some_and(|until| until != "until-found")
        || element.attribute("aria-hidden") == Some("true");
    // Some themes hide a whole page until their script has run.
    (says_so && element.descendants().all(|inner| inner.name() != "h1"))
        || element.classes().any(|class| UNSEEN_CLASSES.contains(&class))
        // A hidden block is a tab or a fold more often than not.
        || (html::is_inline(element.name()) && has_style(element, "display:none"))
}

fn has_style(element: Node<'_>, declaration: &str) -> bool {
    element.attribute("style").is_some_and(|style| style.replace(' ', "").contains(declaration))
}

/// Says whether an element is a link that shows only a sign, or an icon of a font.
pub(super) fn is_permalink(element: Node<'_>) -> bool {
    element.name() == "a"
        && element.descendants().filter_map(Node::text).flat_map(str::chars).all(|c| {
            c.is_whitespace()
                || LINK_SIGNS.contains(c)
                || INVISIBLE.contains(&c)
                || ('\u{e000}'..='\u{f8ff}').contains(&c)
        })
}

/// Says whether an element is marked as a highlighter's gutter, and holds only numbers.
fn is_line_number(element: Node<'_>) -> bool {
    let is_marked = has_style(element, "user-select:none")
        || element.classes().any(|class| {
            matches!(class, "ln" | "lnt" | "lnr")
                || ["lineno", "line-n", "lineNumber", "gutter"].iter().any(|s| class.contains(s))
        });
    is_marked && holds_only_numbers(element)
}

pub(super) fn holds_only_numbers(element: Node<'_>) -> bool {
    let mut texts = element.descendants().filter_map(Node::text);
    texts.all(|text| text.chars().all(|c| c.is_ascii_digit() || c.is_whitespace()))
}

/// Gives the words of a text between single spaces, without the characters that show as nothing.
pub(super) fn collapsed(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    // Most of a text is ASCII words between single spaces, so it is copied a line at a time.
    for line in text.split('\n').map(str::trim).filter(|line| !line.is_empty()) {
        if is_tidy(line) {
            result.extend([line, " "]);
            continue;
        }
        for word in line.split_whitespace() {
            let length = result.len();
            result.extend(word.split(INVISIBLE));
            if result.len() > length {
                result.push(' ');
            }
        }
    }
    result.pop();
    result
}

fn is_tidy(line: &str) -> bool {
    // Without an early exit, the compiler tests many bytes at once.
    let is_plain = line.bytes().fold(true, |plain, byte| plain & (b' '..=b'~').contains(&byte));
    is_plain && !line.contains("  ")
}

/// The outermost open element that gives no text.
#[derive(Default)]
struct Silence {
    name: String,
    /// How many of that name are open.
    depth: usize,
}

impl Silence {
    /// Says whether a token lies inside a silent element. Its own tags pass, to part words.
    fn swallows(&mut self, token: &Token<'_>) -> bool {
        if self.depth == 0 {
            if let Token::Open(tag) = token
                && is_silent(&tag.name)
                && !tag.is_void()
            {
                *self = Self { name: tag.name.clone(), depth: 1 };
            }
            return false;
        }

        match token {
            // Minifiers leave out these end tags.
            Token::Open(tag) if self.name == "head" && tag.name == "body" => self.depth = 0,
            Token::Close("ruby") if matches!(&*self.name, "rt" | "rp") => self.depth = 0,
            Token::Open(tag) if tag.name == self.name && !tag.is_void() => self.depth += 1,
            Token::Close(name) if *name == self.name => self.depth -= 1,
            _ => {}
        }
        self.depth > 0
    }
}

#[cfg(test)]
#[test]
fn only_what_a_reader_sees_is_text() {
    let cases = [
        ("de&shy;scal<wbr>ing<p>&#x200b;</p>x", "descaling x"),
        ("Title<a class=x href='#t' title='Permalink'>¶</a>", "Title"),
        ("<a href=x title=Tip>link</a><span role=tooltip>Tip</span>", "link"),
        ("<pre><span class=ln>1</span>tea <span class=mi>2</span></pre>", "tea 2"),
        ("<td class=rouge-gutter><pre>1\n2</pre></td><td>code", "code"),
        ("<math><mi>π</mi><annotation>\\pi</annotation></math><b aria-hidden=true>π</b>", "π"),
        ("<div hidden>no</div><div role=tabpanel hidden>tab</div><button>Copy</button>", "tab"),
        ("<div hidden><h1>Shown later</h1></div>", "Shown later"),
        ("<h2><button>Folded</button></h2>", "Folded"),
    ];
    for (markup, text) in cases {
        assert_eq!(seen_text(super::tree::Tree::of(markup.as_bytes()).root()), text);
    }
}
