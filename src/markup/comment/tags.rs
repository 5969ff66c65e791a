//! Deciding whether a tag that a reader wrote is markup, or only speaks of some.

use foldhash::HashMap;

use super::Surroundings;
use super::address;
use super::elements::{Role, is_inline};
use super::piece::{Element, Link, Piece, Tag};
use crate::model::Format;

/// Replaces every [`Piece::Tag`] with what it stands for.
pub(super) fn resolve(pieces: &mut [Piece<'_>], format: Format, surroundings: &Surroundings<'_>) {
    let partners = partners(pieces);
    // Where the outermost open list or table ends. Its items need no closing tags.
    let mut container_end = 0;
    for at in 0..pieces.len() {
        let Piece::Tag(tag) = &pieces[at] else { continue };
        let partner = partners[at];
        if matches!(tag.name, "ul" | "ol" | "dl" | "table") {
            container_end = container_end.max(partner.unwrap_or(0));
        }

        let place = Place {
            has_partner: partner.is_some(),
            is_empty: partner == Some(at + 1),
            is_in_container: at < container_end,
            before: at.checked_sub(1).map_or("", |before| prose_at(pieces, before)),
            after: prose_at(pieces, at + 1),
        };
        let is_mention = is_mention(tag, &place, format);
        let meaning = if is_mention { None } else { meaning(tag, &place, format, surroundings) };

        let Some(Meaning { start, end }) = meaning else {
            show_as_text(&mut pieces[at]);
            if let Some(partner) = partner {
                show_as_text(&mut pieces[partner]);
            }
            continue;
        };
        pieces[at] = start;
        if let Some(partner) = partner {
            pieces[partner] = end;
        }
    }
}

/// Finds for each opening tag the tag that closes it, and the other way round.
pub(super) fn partners(pieces: &[Piece<'_>]) -> Vec<Option<usize>> {
    let mut partners = vec![None; pieces.len()];
    let mut open: HashMap<&str, Vec<usize>> = HashMap::default();
    for (at, piece) in pieces.iter().enumerate() {
        let Piece::Tag(tag) = piece else { continue };
        if is_void(tag) {
            continue;
        }
        let same_name = open.entry(tag.name).or_default();
        if !tag.is_closing {
            same_name.push(at);
        } else if let Some(start) = same_name.pop() {
            partners[start] = Some(at);
            partners[at] = Some(start);
        }
    }
    partners
}

fn is_void(tag: &Tag<'_>) -> bool {
    matches!(tag.name, "br" | "hr" | "img" | "wbr" | "col")
}

fn show_as_text(piece: &mut Piece<'_>) {
    if let Piece::Tag(tag) = piece {
        *piece = tag.as_text();
    }
}

fn prose_at<'a>(pieces: &'a [Piece<'_>], at: usize) -> &'a str {
    match pieces.get(at) {
        Some(Piece::Prose(text)) => text,
        _ => "",
    }
}

/// What is known of a tag from the pieces around it.
struct Place<'a> {
    has_partner: bool,
    is_empty: bool,
    is_in_container: bool,
    before: &'a str,
    after: &'a str,
}

/// Tells whether a tag is part of a sentence, as in "wrap it in a `<div>`" or `a<b and c>d`.
fn is_mention(tag: &Tag<'_>, place: &Place<'_>, format: Format) -> bool {
    if place.has_partner {
        let is_pointless = place.is_empty && (tag.role != Role::Kept || is_inline(tag.name));
        let has_address = tag.role == Role::Media || !tag.attribute("href").is_empty();
        // As in "wrap it in <div> and </div>", where both would vanish.
        let is_set_apart = matches!(tag.role, Role::Wrapper | Role::BlockWrapper)
            && place.before.ends_with(' ')
            && place.after.starts_with([' ', ',']);
        let is_comparison = is_inline(tag.name)
            && tag.attributes.len() > 1
            && tag.attributes.iter().all(|(_, value)| value.is_none());
        return format == Format::Markdown
            && (is_pointless || is_set_apart || is_comparison)
            && !has_address;
    }

    let has_loose_words = tag.attributes.iter().any(|(_, value)| value.is_none());
    let is_named = [" tag", " element"].iter().any(|noun| place.after.starts_with(noun));
    if is_named || (has_loose_words && !matches!(tag.role, Role::Image | Role::Media)) {
        return true;
    }
    if format != Format::Markdown {
        return false;
    }
    match tag.name {
        "p" => place.before.ends_with(' ') && place.after.starts_with([' ', ',', '.']),
        "li" | "dd" | "dt" | "tr" | "td" | "th" => !place.is_in_container,
        _ => !is_void(tag) && tag.role != Role::Media,
    }
}

/// What stands in the place of a tag, and in that of its partner.
struct Meaning {
    start: Piece<'static>,
    end: Piece<'static>,
}

impl Meaning {
    fn alone(start: Piece<'static>) -> Self {
        Self { start, end: Piece::NOTHING }
    }

    fn element(element: Element) -> Self {
        Self { end: Piece::Close(element.name), start: Piece::Open(element) }
    }
}

/// Finds the markup that a tag stands for. If there is none, it is text.
fn meaning(
    tag: &Tag<'_>,
    place: &Place<'_>,
    format: Format,
    surroundings: &Surroundings<'_>,
) -> Option<Meaning> {
    Some(match tag.role {
        Role::Wrapper => Meaning::alone(Piece::NOTHING),
        Role::BlockWrapper => Meaning { start: Piece::LineEnd, end: Piece::LineEnd },
        Role::Kept if tag.name == "br" => Meaning::alone(Piece::open("br")),
        _ if tag.is_closing => Meaning::alone(Piece::Close(tag.name)),
        Role::Spoiler => Meaning::element(Element::spoiler()),
        Role::Kept if tag.name == "a" => link(tag, place, surroundings)?,
        Role::Kept => Meaning::element(kept_element(tag, surroundings)),
        Role::Image | Role::Media => Meaning::alone(media(tag, format, surroundings)?),
    })
}

fn link(tag: &Tag<'_>, place: &Place<'_>, surroundings: &Surroundings<'_>) -> Option<Meaning> {
    let written = tag.attribute("href");
    if let Some(address) = address::resolve(&written, surroundings) {
        let link = Link { address, title: tag.attribute("title").into_owned() };
        return Some(Meaning { start: Piece::Link(link), end: Piece::Close("a") });
    }

    if !place.has_partner {
        return None;
    }
    if written.trim().is_empty() || written == place.after {
        return Some(Meaning::alone(Piece::NOTHING));
    }
    Some(Meaning { start: Piece::NOTHING, end: Piece::Verbatim(format!(" ({written})").into()) })
}

fn kept_element(tag: &Tag<'_>, surroundings: &Surroundings<'_>) -> Element {
    let element = Element::new(tag.name);
    match tag.name {
        "abbr" | "acronym" => element.with("title", &tag.attribute("title")),
        "li" => element.with("value", &tag.attribute("value")),
        "ol" => element.with("start", &tag.attribute("start")),
        "td" | "th" => element.with("align", &tag.attribute("align")),
        "pre" => element.with("dir", "ltr"),
        "blockquote" | "q" => {
            let source = tag.attribute("cite");
            match address::resolve(&source, surroundings) {
                Some(address) => element.with("cite", &address),
                None => element.with("title", &source),
            }
        }
        _ => element,
    }
}

fn media(tag: &Tag<'_>, format: Format, surroundings: &Surroundings<'_>) -> Option<Piece<'static>> {
    let written = tag.attribute("src");
    // `<img src="a.png">` is an example: a reader has no files on the site.
    if format == Format::Markdown && !written.contains("//") && !written.starts_with('/') {
        return None;
    }

    let address = address::resolve(&written, surroundings)?;
    let link = Link { address, title: tag.attribute("title").into_owned() };
    Some(match tag.role {
        Role::Image => Piece::Image(link, tag.attribute("alt").into_owned()),
        _ => Piece::Media(link),
    })
}
