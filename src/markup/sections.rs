//! HTML to the text that a reader sees, whole or split at its headings.

use super::html::{self, Tag, Token};

#[derive(Clone, Debug, Default)]
pub(crate) struct Splitting {
    /// With fewer headings than this a page is one section.
    pub header_threshold: usize,
    /// In lower case.
    pub skip_headers: Vec<String>,
    /// Free of Documentation Search's rules: code of several lines is text too, and a heading without an id takes
    /// that of a link inside it, or of the `<section>` that it opens.
    pub is_plain: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Section {
    /// `None` for what precedes the first heading.
    pub title: Option<String>,
    pub anchor: Option<String>,
    pub text: String,
    /// Language and code.
    pub code_samples: Vec<(String, String)>,
    /// The heading's level, or 0.
    pub level: u8,
}

pub(crate) fn plain_text(markup: &str) -> String {
    let mut text = String::with_capacity(markup.len());
    let mut silent = Skipping::default();
    html::scan(markup.as_bytes(), |token, _| match token {
        _ if silent.skips(&token) => {}
        Token::Text(more) => text.push_str(more),
        Token::Open(Tag { name, .. }) if !html::is_inline(name) => text.push(' '),
        Token::Close(name) if !html::is_inline(name) => text.push(' '),
        _ => {}
    });
    collapsed(&text)
}

/// The leading section comes first, even when it has no words.
pub(crate) fn split_sections(markup: &str, splitting: &Splitting) -> Vec<Section> {
    let mut splitter = Splitter { is_plain: splitting.is_plain, ..Splitter::default() };
    let mut silent = Skipping::default();
    html::scan(markup.as_bytes(), |token, _| match token {
        _ if silent.skips(&token) => {}
        Token::Open(tag) => splitter.open(tag),
        Token::Close(name) => splitter.close(name),
        Token::Text(text) => splitter.target().push_str(text),
        Token::Comment => {}
    });
    splitter.close_down_to(0);
    let mut sections = splitter.done;
    sections.push(splitter.current);
    sections.retain(|s| {
        s.title.as_ref().is_none_or(|title| !splitting.skip_headers.contains(&title.to_lowercase()))
    });
    if sections.iter().filter(|section| section.level > 1).count() < splitting.header_threshold {
        for section in sections.split_off(1) {
            sections[0].absorb(section);
        }
    }
    sections.iter_mut().for_each(|section| section.text = collapsed(&section.text));
    sections
}

impl Section {
    pub(crate) fn absorb(&mut self, other: Section) {
        for part in other.title.into_iter().chain([other.text]) {
            self.text.extend([" ", &part]);
        }
        self.code_samples.extend(other.code_samples);
    }
}

fn collapsed(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    // Most of a text is words between single spaces, so it is copied a line at a time.
    for line in text.split('\n').map(str::trim).filter(|line| !line.is_empty()) {
        let is_tidy = !line.contains("  ")
            && line.bytes().fold(true, |tidy, byte| tidy & (b' '..=b'~').contains(&byte));
        match is_tidy {
            true => result.extend([line, " "]),
            false => line.split_whitespace().for_each(|word| result.extend([word, " "])),
        }
    }
    result.pop();
    result
}

/// Passes over elements that give no text.
#[derive(Default)]
struct Skipping {
    name: String,
    depth: usize,
}

impl Skipping {
    fn skips(&mut self, token: &Token<'_>) -> bool {
        let was_skipping = self.depth > 0;
        match token {
            // Minifiers leave out `</head>`.
            Token::Open(tag) if was_skipping && self.name == "head" && tag.name == "body" => {
                self.depth = 0
            }
            Token::Open(tag) if was_skipping => {
                self.depth += usize::from(tag.name == self.name && !tag.is_void())
            }
            Token::Close(name) if was_skipping => self.depth -= usize::from(*name == self.name),
            Token::Open(tag) if !tag.is_void() && is_silent(&tag.name) => {
                *self = Self { name: tag.name.clone(), depth: 1 }
            }
            _ => {}
        }
        // The outermost tags themselves pass, to part the words around them.
        was_skipping && self.depth > 0
    }
}

fn is_silent(name: &str) -> bool {
    matches!(
        name,
        "script"
            | "style"
            | "noscript"
            | "iframe"
            | "svg"
            | "canvas"
            | "audio"
            | "video"
            | "object"
    ) || matches!(
        name,
        "dialog" | "search" | "select" | "textarea" | "map" | "portal" | "xmp" | "head" | "title"
    ) || name == "template"
}

/// What is to be done when an element ends.
enum Role {
    Plain,
    Heading,
    Code,
    /// A link or abbreviation with a title, whose text starts at this length of the target.
    Titled(String, usize),
    /// A heading's link to itself, whose text starts at this length of the title.
    Permalink(usize),
}

struct Element {
    name: String,
    role: Role,
    language: Option<String>,
    /// Headings inside start no section.
    is_unbroken: bool,
}

#[derive(Default)]
struct Splitter {
    done: Vec<Section>,
    current: Section,
    open: Vec<Element>,
    heading: Option<String>,
    /// Language and text of the code being read.
    code: Option<(Option<String>, String)>,
    is_plain: bool,
    /// The id of the `<section>` that no heading has opened yet.
    section_id: Option<String>,
}

/// Elements nested deeper than this, as unclosed ones are, only part words.
const MAX_OPEN: usize = 256;

impl Splitter {
    fn target(&mut self) -> &mut String {
        match (&mut self.heading, &mut self.code) {
            (Some(heading), _) => heading,
            (_, Some((_, code))) => code,
            _ => &mut self.current.text,
        }
    }

    fn part_words(&mut self, name: &str) {
        match self.code {
            Some(_) if name == "br" => self.target().push('\n'),
            None if !html::is_inline(name) => self.target().push('\n'),
            _ => {}
        }
    }

    fn open(&mut self, tag: &Tag) {
        self.part_words(&tag.name);
        if matches!(tag.name.as_str(), "p" | "li" | "td" | "tr")
            && self.open.last().is_some_and(|e| e.name == tag.name)
        {
            self.close(&tag.name);
        }
        if tag.is_void() || self.open.len() >= MAX_OPEN {
            return;
        }
        let indexer = tag.attribute("data-indexer");
        let parent = self.open.last();
        let is_unbroken = parent.is_some_and(|e| e.is_unbroken)
            || tag.name == "aside"
            || indexer == Some("nobreak");
        let language = if tag.has_attributes() {
            language_of(tag)
        } else {
            parent.and_then(|e| e.language.clone())
        };
        let is_in_prose = self.heading.is_none() && self.code.is_none();
        let id = || tag.attribute("id").filter(|id| !id.is_empty()).map(String::from);
        if self.is_plain && tag.name == "section" {
            self.section_id = id();
        }
        let role = match tag.name.as_bytes() {
            [b'h', level @ b'1'..=b'6']
                if is_in_prose && !is_unbroken && indexer != Some("ignore") =>
            {
                let anchor = id().or(self.section_id.take());
                let next = Section { anchor, level: level - b'0', ..Section::default() };
                self.done.push(std::mem::replace(&mut self.current, next));
                self.heading = Some(String::new());
                Role::Heading
            }
            b"pre" | b"code" | b"samp" if is_in_prose => {
                self.code = Some((language.clone(), String::new()));
                Role::Code
            }
            b"code" => {
                if let (Some((outer, _)), Some(_)) = (&mut self.code, &language) {
                    outer.clone_from(&language);
                }
                Role::Plain
            }
            b"a" if self.heading.is_some() => {
                if tag
                    .attribute("class")
                    .is_some_and(|class| class.split_whitespace().any(|c| c == "heading-permalink"))
                {
                    let anchor =
                        tag.attribute("href").map(|href| href.trim_start_matches('#').to_owned());
                    self.current.anchor = self.current.anchor.take().or(anchor);
                }
                if self.is_plain && self.current.anchor.is_none() {
                    self.current.anchor =
                        id().or_else(|| Some(tag.attribute("href")?.strip_prefix('#')?.to_owned()));
                }
                Role::Permalink(self.target().len())
            }
            b"a" | b"abbr" | b"acronym" if is_in_prose => tag
                .attribute("title")
                .map_or(Role::Plain, |title| Role::Titled(title.to_owned(), self.target().len())),
            _ => Role::Plain,
        };
        self.open.push(Element { name: tag.name.clone(), role, language, is_unbroken });
    }

    fn close(&mut self, name: &str) {
        let is_heading = |name: &str| matches!(name.as_bytes(), [b'h', b'1'..=b'6']);
        if let Some(at) = self
            .open
            .iter()
            .rposition(|e| e.name == name || is_heading(name) && is_heading(&e.name))
        {
            self.close_down_to(at);
        }
        self.part_words(name);
    }

    fn close_down_to(&mut self, depth: usize) {
        while self.open.len() > depth {
            match self.open.pop().map_or(Role::Plain, |element| element.role) {
                Role::Plain => {}
                Role::Heading => {
                    let title = collapsed(&self.heading.take().unwrap_or_default());
                    self.current.title =
                        Some(title.strip_prefix('#').unwrap_or(&title).trim().to_owned());
                }
                Role::Code => self.end_code(),
                Role::Titled(title, start) => {
                    if self.target().get(start..).is_some_and(|text| text.trim() != title.trim()) {
                        self.target().extend([" ", &title, " "]);
                    }
                }
                Role::Permalink(start) => {
                    if self
                        .target()
                        .get(start..)
                        .is_some_and(|sign| matches!(sign.trim(), "#" | "¶" | "§" | "🔗"))
                    {
                        self.target().truncate(start);
                    }
                }
            }
        }
    }

    fn end_code(&mut self) {
        let (language, code) = self.code.take().unwrap_or_default();
        let is_sample = code.trim().contains('\n');
        if is_sample {
            self.current.code_samples.push((language.unwrap_or_default(), code.trim().to_owned()));
        }
        self.current.text.push_str(if is_sample && !self.is_plain { " " } else { &code });
    }
}

fn language_of(tag: &Tag) -> Option<String> {
    let from_class = || {
        let mut classes = tag.attribute("class")?.split_whitespace();
        classes.find_map(|class| {
            class.strip_prefix("language-").or_else(|| class.strip_prefix("lang-"))
        })
    };
    tag.attribute("lang").or_else(from_class).map(String::from)
}

#[cfg(test)]
#[test]
fn sections_are_those_of_documentation_search() {
    use serde_json::json;
    for case in crate::vectors::cases(include_str!("../../tests/vectors/sections.json"), "/cases") {
        let splitting = Splitting {
            header_threshold: case["header_threshold"].as_u64().unwrap() as usize,
            skip_headers: crate::model::value::texts(&case["skip_headers"])
                .iter()
                .map(|h| h.to_lowercase())
                .collect(),
            ..Splitting::default()
        };
        let describe = |section: &Section| {
            let text = section.text.to_lowercase();
            let words: Vec<_> = text
                .split(|c: char| !c.is_alphanumeric())
                .filter(|word| !word.is_empty())
                .collect();
            let samples: Vec<_> = section
                .code_samples
                .iter()
                .map(|(lang, sample)| json!({ "lang": lang, "sample": sample }))
                .collect();
            json!({ "title": section.title, "anchor": section.anchor, "words": words, "code_samples": samples })
        };
        let sections = split_sections(case["html"].as_str().unwrap(), &splitting);
        assert_eq!(
            sections.iter().map(describe).collect::<serde_json::Value>(),
            case["sections"],
            "{}",
            case["name"]
        );
    }
}
