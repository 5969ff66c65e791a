//! One pass over a built page: its slots, its title and language, and the part of it to index.

use std::ops::Range;

use crate::markup::html::{self, Tag, Token};

#[derive(Clone, Debug)]
pub(super) enum Want {
    Block(String),
    Count,
    Search,
}

/// An element that postil fills.
#[derive(Debug)]
pub(super) struct Slot {
    pub want: Want,
    pub thread: Option<String>,
    /// What a count counts, if it is to be named.
    pub noun: Option<String>,
    pub tag: Range<usize>,
    pub inside: Range<usize>,
    pub is_closed: bool,
}

impl Slot {
    fn is_count(&self) -> bool {
        matches!(&self.want, Want::Count)
            || matches!(&self.want, Want::Block(name) if name == "count")
    }
}

#[derive(Default)]
pub(super) struct Survey {
    /// Kept only if there are slots.
    pub bytes: Vec<u8>,
    pub slots: Vec<Slot>,
    pub title: Option<String>,
    pub language: Option<String>,
    /// Where a page that only redirects leads.
    pub redirect: Option<String>,
    pub has_marked_body: bool,
    pub may_be_indexed: bool,
    /// The HTML to index.
    pub body: String,
}

/// Why an element's extent is needed.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Slot,
    Ignored,
    /// Navigation and the like, left out where a page does not say what its content is.
    Furniture,
    MarkedBody,
    Main,
    Title,
    Heading,
}

#[derive(Default)]
struct Surveyor {
    survey: Survey,
    /// The names of the open elements one after the other, and where each starts.
    names: String,
    open: Vec<usize>,
    /// Role, depth and start of each open element that has one.
    watched: Vec<(Role, usize, usize)>,
    extents: Vec<(Role, Range<usize>)>,
    /// Where the latest start tag ends.
    last_tag_end: usize,
}

/// Elements that are never closed would make every end tag search far back.
const MAX_OPEN: usize = 512;

impl Survey {
    pub(super) fn of(bytes: Vec<u8>) -> Self {
        let mut surveyor = Surveyor {
            survey: Self { may_be_indexed: true, ..Self::default() },
            ..Surveyor::default()
        };
        html::scan(&bytes, |token, span| match token {
            Token::Open(tag) => surveyor.open(tag, span),
            Token::Close(name) => surveyor.close(name, span.start),
            _ => {}
        });
        surveyor.close_down_to(0, bytes.len());
        let Surveyor { mut survey, mut extents, .. } = surveyor;
        extents.sort_by_key(|(_, extent)| extent.start);
        let of = |role: Role| {
            extents
                .iter()
                .filter(move |(known, _)| *known == role)
                .map(|(_, extent)| extent.clone())
        };

        survey.has_marked_body = of(Role::MarkedBody).next().is_some();
        let mut parts: Vec<_> =
            of(if survey.has_marked_body { Role::MarkedBody } else { Role::Main }).collect();
        let is_left_out = |role: Role| {
            matches!(role, Role::Slot | Role::Ignored)
                || role == Role::Furniture && parts.is_empty()
        };
        let holes: Vec<_> = extents
            .iter()
            .filter(|(role, _)| is_left_out(*role))
            .map(|(_, extent)| extent.clone())
            .collect();
        parts.extend(parts.is_empty().then_some(0..bytes.len()));
        let text = |range: Range<usize>| {
            crate::markup::plain_text(&crate::formats::decode(bytes[range].to_vec()).0)
        };
        let is_content = |heading: &Range<usize>| {
            parts.iter().any(|part| part.contains(&heading.start))
                && !holes.iter().any(|hole| hole.contains(&heading.start))
        };
        let titles = of(Role::Heading).filter(is_content).take(1).chain(of(Role::Title).take(1));
        survey.title = titles
            .map(text)
            .map(|title| title.trim_matches(['#', '¶', ' ']).to_owned())
            .find(|title| !title.is_empty());
        survey.body = crate::formats::decode(cut(&bytes, &parts, &holes)).0;
        survey.redirect = survey.redirect.filter(|_| survey.slots.is_empty());
        if !survey.slots.is_empty() {
            survey.bytes = bytes;
        }
        survey
    }

    pub(super) fn first_block(&self) -> Option<&Slot> {
        let is_block = |slot: &&Slot| matches!(&slot.want, Want::Block(name) if name != "count" && name != "search");
        self.slots.iter().find(is_block)
    }
}

/// The `parts` of a document without the `holes`. Both are sorted by their starts, and may nest.
fn cut(bytes: &[u8], parts: &[Range<usize>], holes: &[Range<usize>]) -> Vec<u8> {
    let mut kept = Vec::with_capacity(bytes.len());
    let mut at = 0;
    for part in parts {
        at = at.max(part.start);
        for hole in holes.iter().filter(|hole| hole.start < part.end).chain([&(part.end..part.end)])
        {
            kept.extend_from_slice(bytes.get(at..hole.start).unwrap_or_default());
            kept.push(b' ');
            at = at.max(hole.end);
        }
    }
    kept
}

impl Surveyor {
    fn open(&mut self, tag: &Tag, span: Range<usize>) {
        let name = tag.name.as_str();
        let innermost = self.open.last().map_or("", |&start| &self.names[start..]);
        // The blocks that an earlier run put into a paragraph do not end it.
        let holds_blocks =
            self.watched.last().is_some_and(|&(role, depth, _)| {
                role == Role::Slot && depth + 1 == self.open.len()
            }) && self.survey.slots.last().is_some_and(|slot| !slot.is_count());
        if innermost == "p"
            && !holds_blocks
            && !html::is_inline(name)
            && !tag.is_void()
            && !matches!(name, "sup" | "button" | "svg" | "script" | "label")
            || innermost == name && matches!(name, "li" | "td" | "tr" | "dd" | "dt" | "option")
        {
            self.close_down_to(self.open.len() - 1, span.start);
        }
        self.last_tag_end = span.end;
        self.read_head(tag);
        let is_in_slot = self.watched.iter().any(|(role, ..)| *role == Role::Slot);
        if tag.is_void() || self.open.len() == MAX_OPEN {
            return;
        }
        let slot =
            if is_in_slot || !tag.has_attributes() { None } else { slot_of(tag, span.clone()) };
        let has = |attribute: &str| tag.attribute(attribute).is_some();
        let role = match name {
            _ if is_in_slot => None,
            _ if slot.is_some() => Some(Role::Slot),
            _ if has("data-postil-ignore") => Some(Role::Ignored),
            _ if has("data-postil-body") => Some(Role::MarkedBody),
            _ if name == "main" || tag.attribute("role") == Some("main") => Some(Role::Main),
            "title" => Some(Role::Title),
            "h1" => Some(Role::Heading),
            "nav" | "footer" | "form" => Some(Role::Furniture),
            _ => None,
        };
        self.survey.slots.extend(slot);
        self.watched.extend(role.map(|role| (role, self.open.len(), span.end)));
        self.open.push(self.names.len());
        self.names.push_str(name);
    }

    fn read_head(&mut self, tag: &Tag) {
        let content_of = |key: &str, name: &str| {
            tag.attribute("content")
                .filter(|_| tag.attribute(key).is_some_and(|own| own.eq_ignore_ascii_case(name)))
        };
        match tag.name.as_str() {
            "html" => {
                self.survey.language =
                    tag.attribute("lang").filter(|tag| !tag.is_empty()).map(String::from)
            }
            "body" => self.survey.may_be_indexed &= tag.attribute("data-postil-ignore").is_none(),
            "meta" => {
                self.survey.may_be_indexed &=
                    !content_of("name", "robots").is_some_and(|rules| rules.contains("noindex"));
                if let Some((_, target)) = content_of("http-equiv", "refresh")
                    .filter(|rule| rule.starts_with('0'))
                    .and_then(|rule| rule.split_once('='))
                {
                    self.survey.redirect = Some(target.trim().trim_matches('\'').to_owned());
                }
            }
            _ => {}
        }
    }

    fn close(&mut self, name: &str, at: usize) {
        let end_of = |depth: usize| self.open.get(depth + 1).copied().unwrap_or(self.names.len());
        let Some(depth) = (0..self.open.len())
            .rev()
            .find(|&depth| &self.names[self.open[depth]..end_of(depth)] == name)
        else {
            return;
        };
        if self.watched.iter().any(|&(role, own, _)| role == Role::Slot && own == depth) {
            self.survey
                .slots
                .last_mut()
                .into_iter()
                .for_each(|slot| (slot.inside.end, slot.is_closed) = (at, true));
        }
        self.close_down_to(depth, at);
    }

    fn close_down_to(&mut self, depth: usize, at: usize) {
        while let Some((role, own, start)) = self.watched.pop_if(|(_, own, _)| *own >= depth) {
            // Minifiers leave out some end tags. With nothing but text after its start, a count's extent is still clear.
            let may_end_here = role == Role::Slot
                && start == self.last_tag_end
                && matches!(&self.names[self.open[own]..], "p" | "li" | "td" | "th" | "dd" | "dt");
            if let Some(slot) =
                self.survey.slots.last_mut().filter(|slot| may_end_here && slot.is_count())
            {
                (slot.inside.end, slot.is_closed) = (at, true);
            }
            self.extents.push((role, start..at.max(start)));
        }
        self.names.truncate(self.open.get(depth).copied().unwrap_or(self.names.len()));
        self.open.truncate(depth);
    }
}

fn slot_of(tag: &Tag, span: Range<usize>) -> Option<Slot> {
    let filled = |name: &str| {
        tag.attribute(name).map(str::trim).filter(|value| !value.is_empty()).map(String::from)
    };
    let want = (tag
        .attribute("data-postil")
        .map(|_| Want::Block(filled("data-postil").unwrap_or_else(|| "comments".to_owned()))))
    .or_else(|| tag.attribute("data-postil-count").map(|_| Want::Count))
    .or_else(|| tag.attribute("data-postil-search").map(|_| Want::Search))?;
    let thread = filled("data-thread").or_else(|| filled("data-postil-count"));
    Some(Slot {
        want,
        thread,
        noun: filled("data-noun"),
        inside: span.end..span.end,
        tag: span,
        is_closed: false,
    })
}
