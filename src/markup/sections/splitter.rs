//! The walk through a page that hands each word to its section.

use serde::Serialize;

use super::outline::{Heading, Row, own_anchor};
use crate::markup::html;
use crate::markup::text::{holds_only_numbers, is_permalink, is_silent, is_unseen, seen_text};
use crate::markup::tree::Node;

/// The level of a defined term, which lies below every heading.
const DEFINITION_LEVEL: u8 = 7;

/// Whose idea of a section to follow.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Rules {
    /// Those of Statamic's add-on: tooltips are text, and code of several lines is not.
    #[default]
    DocumentationSearch,
    /// What a reader sees, with definitions as sections, and any generator's anchors.
    Reader,
}

#[derive(Debug, Default)]
pub(crate) struct Section {
    /// `None` for what precedes the first heading.
    pub title: Option<String>,
    pub anchor: Option<String>,
    pub text: String,
    pub code_samples: Vec<CodeSample>,
    /// The heading's level, or 0.
    pub level: u8,
}

#[derive(Debug, Serialize)]
pub(crate) struct CodeSample {
    pub lang: String,
    pub sample: String,
}

impl Section {
    /// Takes in the title, text and code of another.
    pub(crate) fn absorb(&mut self, other: Self) {
        for part in other.title.into_iter().chain([other.text]) {
            if !self.text.is_empty() && !part.is_empty() {
                self.text.push(' ');
            }
            self.text.push_str(&part);
        }
        self.code_samples.extend(other.code_samples);
    }

    pub(super) fn is_definition(&self) -> bool {
        self.level == DEFINITION_LEVEL
    }
}

pub(super) struct Splitter<'a> {
    rules: Rules,
    sections: Vec<Section>,
    /// The place of the section that takes the next words.
    current: usize,
    /// The open elements that are sections, innermost last.
    scopes: Vec<Scope<'a>>,
    /// How many open elements say that their headings start no section.
    unbroken: usize,
    /// The latest anchor of each level of headings, for those below it that have none.
    anchors: [Option<&'a str>; DEFINITION_LEVEL as usize],
    /// The element that gave the latest row its title, and so gives it no text.
    title: Option<Node<'a>>,
}

struct Scope<'a> {
    element: Node<'a>,
    /// The place of the section that goes on after it.
    outer: usize,
}

impl<'a> Splitter<'a> {
    pub(super) fn split(root: Node<'a>, rules: Rules) -> Vec<Section> {
        let mut splitter = Self {
            rules,
            sections: vec![Section::default()],
            current: 0,
            scopes: Vec::new(),
            unbroken: 0,
            anchors: Default::default(),
            title: None,
        };
        splitter.read_children(root);
        splitter.sections
    }

    fn text(&mut self) -> &mut String {
        &mut self.sections[self.current].text
    }

    fn skips(&self, element: Node<'_>) -> bool {
        match self.rules {
            Rules::DocumentationSearch => is_silent(element.name()),
            Rules::Reader => is_unseen(element) || self.title.is_some_and(|own| own.is(element)),
        }
    }

    fn read_children(&mut self, parent: Node<'a>) {
        for child in parent.children() {
            self.read(child);
        }
    }

    fn read(&mut self, node: Node<'a>) {
        if let Some(text) = node.text() {
            return self.text().push_str(text);
        }
        // The reading above a Japanese word must not cut it.
        let is_inline = html::is_inline(node.name()) || matches!(node.name(), "ruby" | "rt" | "rp");
        let edge = if is_inline { "" } else { "\n" };
        self.text().push_str(edge);
        if !self.skips(node) {
            self.read_element(node);
        }
        self.text().push_str(edge);
    }

    fn read_element(&mut self, element: Node<'a>) {
        let indexer = element.attribute("data-indexer");
        let is_unbroken = element.name() == "aside" || indexer == Some("nobreak");
        self.unbroken += usize::from(is_unbroken);
        let may_break = self.unbroken == 0 && indexer != Some("ignore");

        match (element.name(), element.heading_level(), self.rules) {
            (_, Some(level), _) if may_break => self.read_heading(element, level),
            ("pre" | "code" | "samp", ..) => self.read_code(element),
            ("dl", _, Rules::Reader) if may_break => self.read_definitions(element),
            ("tr", _, Rules::Reader) if may_break => self.read_row(element),
            ("a" | "abbr" | "acronym", _, Rules::DocumentationSearch) => self.read_titled(element),
            _ => self.read_children(element),
        }

        self.unbroken -= usize::from(is_unbroken);
        while let Some(scope) = self.scopes.pop_if(|scope| scope.element.is(element)) {
            self.current = scope.outer;
        }
    }

    fn start_section(&mut self, title: String, anchor: Option<&str>, level: u8) {
        let anchor = anchor.map(String::from);
        self.current = self.sections.len();
        self.sections.push(Section { title: Some(title), anchor, level, ..Section::default() });
    }

    fn read_heading(&mut self, element: Node<'a>, level: u8) {
        let anchor = match self.rules {
            Rules::DocumentationSearch => element.attribute("id").or(heading_permalink(element)),
            Rules::Reader => {
                let Some(heading) = Heading::of(element) else {
                    return self.read_children(element);
                };
                if let Some(element) = heading.scope {
                    self.scopes.push(Scope { element, outer: self.current });
                }
                let (above, from_here) = self.anchors.split_at_mut(level.into());
                from_here.fill(None);
                from_here[0] = heading.anchor;
                // The first level is the page itself.
                heading.anchor.or(above.iter().skip(2).rev().find_map(|anchor| *anchor))
            }
        };

        let title = seen_text(element);
        let title = title.strip_prefix('#').unwrap_or(&title).trim();
        self.start_section(title.to_owned(), anchor.filter(|anchor| !anchor.is_empty()), level);
    }

    /// Makes a section of each run of terms that somebody may look up, with its description.
    fn read_definitions(&mut self, list: Node<'a>) {
        let outer = self.current;
        let mut terms = Vec::new();
        let mut is_defining = false;
        for child in list.children() {
            match child.name() {
                "dt" if !self.skips(child) => terms.push(child),
                "" if !child.has_text() => {}
                name => {
                    if !terms.is_empty() {
                        if is_defining {
                            self.current = outer;
                        }
                        is_defining = self.read_terms(&std::mem::take(&mut terms));
                    }
                    // HTML allows a `<div>` around each term and its description.
                    if name == "div" && !self.skips(child) {
                        self.read_definitions(child);
                    } else {
                        self.read(child);
                    }
                }
            }
        }

        if is_defining {
            self.current = outer;
        }
        if self.read_terms(&terms) {
            self.current = outer;
        }
    }

    /// Starts a section for terms with an anchor or a setting's look, and says whether it did.
    fn read_terms(&mut self, terms: &[Node<'a>]) -> bool {
        let texts: Vec<String> = terms.iter().map(|term| seen_text(*term)).collect();
        let title = texts.join(" · ");
        let anchor = terms.iter().find_map(|term| own_anchor(*term));

        // A footnote's number is no name.
        let is_name = title.contains(char::is_alphabetic);
        if !is_name || (anchor.is_none() && !looks_like_a_setting(&title)) {
            for term in terms {
                self.read(*term);
            }
            return false;
        }
        let around = self.sections[self.current].anchor.clone();
        self.start_section(title, anchor.or(around.as_deref()), DEFINITION_LEVEL);
        true
    }

    /// Makes a section of a table's row that defines a term, and reads any other as text.
    fn read_row(&mut self, row: Node<'a>) {
        let Some(Row { term, anchor }) = Row::of(row) else { return self.read_children(row) };
        let outer = self.current;
        self.start_section(seen_text(term), Some(anchor), DEFINITION_LEVEL);
        self.title = Some(term);
        self.read_children(row);
        self.current = outer;
    }

    /// Reads a link or abbreviation, and then its tooltip unless that says the same.
    fn read_titled(&mut self, element: Node<'a>) {
        self.read_children(element);
        if let Some(title) = element.attribute("title")
            && title.trim() != element.all_text().trim()
            && !(element.has_text() && is_permalink(element))
        {
            self.text().extend([" ", title, " "]);
        }
    }

    fn read_code(&mut self, element: Node<'a>) {
        let mut code = String::new();
        self.push_code(element, &mut code);

        let is_sample = code.trim().contains('\n');
        if is_sample {
            let inner = element.descendants().filter(|inner| inner.name() == "code");
            let language = inner.filter_map(language_of).last().or_else(|| language_of(element));
            self.sections[self.current].code_samples.push(CodeSample {
                lang: language.unwrap_or_default().to_owned(),
                sample: code.trim().to_owned(),
            });
        }
        let is_text = !is_sample || self.rules == Rules::Reader;
        self.text().push_str(if is_text { &code } else { " " });
    }

    fn push_code(&self, parent: Node<'_>, code: &mut String) {
        for child in parent.children() {
            if let Some(text) = child.text() {
                code.push_str(text);
            } else if child.name() == "br" {
                code.push('\n');
            } else if !self.skips(child) {
                match self.rules {
                    Rules::DocumentationSearch => self.push_code(child, code),
                    Rules::Reader => self.push_as_shown(child, code),
                }
            }
        }
    }

    /// Adds an element inside code, with the breaks that a style sheet most likely gives it.
    fn push_as_shown(&self, element: Node<'_>, code: &mut String) {
        if !html::is_inline(element.name()) {
            end_line(code);
            self.push_code(element, code);
            return end_line(code);
        }
        let starts_line = is_at_line_start(code);
        self.push_code(element, code);
        // A number that no class marks as a line's own must still not join the line's first word.
        if starts_line && element.has_text() && holds_only_numbers(element) {
            code.push(' ');
        }
    }
}

/// Says whether a term begins with a name such as `--all`, `core.editor` or `GIT_DIR`.
fn looks_like_a_setting(term: &str) -> bool {
    let name = term.split(' ').next().unwrap_or_default();
    name.starts_with('-') || name.trim_end_matches('.').contains(['.', '_'])
}

fn is_at_line_start(code: &str) -> bool {
    code.is_empty() || code.ends_with('\n')
}

fn end_line(code: &mut String) {
    if !is_at_line_start(code) {
        code.push('\n');
    }
}

fn heading_permalink(heading: Node<'_>) -> Option<&str> {
    let mut links = heading.descendants().filter(|inner| inner.name() == "a");
    let link = links.find(|link| link.classes().any(|class| class == "heading-permalink"))?;
    Some(link.attribute("href")?.trim_start_matches('#'))
}

/// Gives the language of some code. An element without attributes has its parent's.
fn language_of(code: Node<'_>) -> Option<&str> {
    let element = std::iter::once(code).chain(code.ancestors()).find(|e| e.has_attributes())?;
    element.attribute("lang").or_else(|| {
        let mut classes = element.classes();
        classes.find_map(|class| class.strip_prefix("language-").or(class.strip_prefix("lang-")))
    })
}
