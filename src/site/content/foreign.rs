//! What only another generator can render, and the one warning about all of it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::LazyLock;

use pulldown_cmark::{Event, Parser, Tag};
use regex::bytes::{Regex, RegexBuilder};

use super::header::Style;
use crate::config::Config;
use crate::diagnostic::{Diagnostic, counted, listed};
use crate::model::Page;

/// The setting, for the site or one page, that says that tags are meant as text.
const LITERAL_TAGS: &str = "literal_tags";

/// Each pattern starts with a fixed text, which keeps the search through every page fast.
const TAG_PATTERNS: [&str; 7] = [
    // Liquid, Nunjucks and Jinja.
    r"\{%-?\s*[a-z_]+[^%]*%\}",
    r"\{\{-?\s*(site|page|post|layout|include)\.[a-z]",
    r"\{\{[^{}|\n]+\|\s*[a-z_]+[^{}\n]*\}\}",
    // The shortcodes of Hugo, Nikola and Zola.
    r"\{\{[<%]",
    r"\{\{\s*[a-z_]+\([a-z_]+=",
    // Pelican's links.
    r"\{(filename|static|attach)\}",
    // The boxes of MkDocs, Docusaurus and VitePress.
    r"\n(!!! |::: ?)[a-z]+",
];

/// A page that postil does not render as its own generator does.
#[derive(Clone)]
pub(super) struct Foreign {
    kind: Kind,
    /// Its file and line, with no message yet.
    place: Diagnostic,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Tags,
    Header,
    Markup,
}

impl Kind {
    fn description(self) -> &'static str {
        match self {
            Self::Tags => "template tags or shortcodes are shown as text in",
            Self::Header => "a header without `---` is read, but may mean more, in",
            Self::Markup => "no page is built from the other markup of",
        }
    }

    fn other_remedy(self) -> String {
        match self {
            Self::Tags => format!(
                "say `{LITERAL_TAGS} = true` in the page or in postil.toml if they are text"
            ),
            Self::Header => "put the header between `---` lines".to_owned(),
            Self::Markup => {
                "name the file .md to build it, or move it to static/ to copy it".to_owned()
            }
        }
    }
}

impl Foreign {
    /// A page in another markup than Markdown.
    pub(super) fn markup(file: String) -> Self {
        Self { kind: Kind::Markup, place: Diagnostic::warning("").in_file(file) }
    }

    /// Looks for another generator's header or tags in a Markdown page.
    pub(super) fn in_markdown(page: &Page, style: Style, config: &Config) -> Option<Self> {
        let place = || Diagnostic::warning("").in_file(&page.file);
        if page.is_unbuilt {
            return None;
        }
        if matches!(style, Style::Lines | Style::Nikola) {
            return Some(Self { kind: Kind::Header, place: place() });
        }
        let is_literal = page.flag(LITERAL_TAGS).unwrap_or(config.has_literal_tags);
        if is_literal || page.flag("render_with_liquid") == Some(false) {
            return None;
        }
        let tag = first_tag(page.body())?;
        let span = page.body_start + tag.start..page.body_start + tag.end;
        Some(Self { kind: Kind::Tags, place: place().at(&page.source, span) })
    }
}

/// Makes one warning of all such pages, which points at the first.
pub(super) fn warning(all: &[&Foreign]) -> Option<Diagnostic> {
    let mut by_kind: BTreeMap<Kind, Vec<&str>> = BTreeMap::new();
    for foreign in all {
        by_kind.entry(foreign.kind).or_default().extend(foreign.place.file());
    }
    let first = all.iter().min_by_key(|foreign| foreign.kind)?;

    let mut causes = Vec::new();
    let mut remedies =
        vec!["let that generator build the site, and run `postil inject` on its output".to_owned()];
    for (kind, files) in by_kind {
        causes.push(format!("{} {}", kind.description(), listed(files)));
        remedies.push(kind.other_remedy());
    }
    let message = format!(
        "{} written for another generator: {}",
        counted(all.len(), "page"),
        causes.join("; ")
    );
    Some(first.place.clone().reworded(|_| message).with_hint(remedies.join("; or ")))
}

/// Finds the first tag that stands outside code.
fn first_tag(markdown: &str) -> Option<Range<usize>> {
    static TAG: LazyLock<Regex> = LazyLock::new(|| {
        RegexBuilder::new(&TAG_PATTERNS.join("|"))
            .unicode(false)
            .build()
            .expect("the patterns are constants")
    });
    let mut tags = TAG.find_iter(markdown.as_bytes()).peekable();
    tags.peek()?;

    let mut code = Vec::new();
    for (event, span) in Parser::new(markdown).into_offset_iter() {
        if matches!(event, Event::Code(_) | Event::Start(Tag::CodeBlock(_))) {
            code.push(span);
        }
    }
    let is_in_code = |at: usize| {
        code.get(code.partition_point(|span| span.end <= at)).is_some_and(|span| span.contains(&at))
    };
    let spans = tags.map(|tag| tag.start() + usize::from(tag.as_bytes()[0] == b'\n')..tag.end());
    spans.into_iter().find(|span| !is_in_code(span.start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tags_count_only_outside_code() {
        let cases = [
            ("See {% post_url 2020-01-02-a %}.", true),
            ("![A]({{ site.baseurl }}/a.png)", true),
            ("[A]({{ '/a/' | relative_url }})", true),
            ("{{< figure src=\"a.png\" >}}", true),
            ("{{ youtube(id=\"a\") }}", true),
            ("[A]({filename}a.md)", true),
            ("Text\n\n!!! note\n    Mind this.", true),
            ("Write `{% if a %}`, or\n\n```\n{{< a >}}\n!!! note\n```\n", false),
            ("{{ 1 + 1 }} is 100% {sure}", false),
        ];
        for (markdown, expected) in cases {
            assert_eq!(first_tag(markdown).is_some(), expected, "{markdown}");
        }
    }
}
