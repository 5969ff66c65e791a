//! What a reader wrote between `<code>` or `<pre>` tags.
//!
//! Tags in there are mostly the code itself. Code of several lines becomes a block, which keeps
//! its indentation.

use super::elements::{Role, is_inline};
use super::piece::{Element, Piece, Tag};
use super::tags::partners;
use crate::model::Format;

pub(super) fn resolve(pieces: &mut [Piece<'_>], format: Format) {
    if !pieces.iter().any(is_code_tag) {
        return;
    }

    let partners = partners(pieces);
    let mut start = 0;
    while start < pieces.len() {
        let end = partners[start].filter(|&end| end > start && is_code_tag(&pieces[start]));
        let Some(end) = end else {
            start += 1;
            continue;
        };
        // With Markdown's own elements between them, the tags are like any others.
        if let Some(offset) = pieces[start..end].iter().position(|piece| !is_text_or_tag(piece)) {
            start += offset;
            continue;
        }

        resolve_pair(&mut pieces[start..=end], format);
        start = end + 1;
    }
}

fn is_code_tag(piece: &Piece<'_>) -> bool {
    matches!(piece, Piece::Tag(Tag { name: "code" | "pre", .. }))
}

fn is_text_or_tag(piece: &Piece<'_>) -> bool {
    matches!(piece, Piece::Prose(_) | Piece::Verbatim(_) | Piece::Tag(_))
}

/// Resolves an opening tag, what follows it, and its closing tag.
fn resolve_pair(pieces: &mut [Piece<'_>], format: Format) {
    let language = pieces.iter().take(3).find_map(language_of).unwrap_or_default();
    let [first, inside @ .., last] = pieces else { return };
    let is_pre = matches!(first, Piece::Tag(Tag { name: "pre", .. }));
    if inside.is_empty() {
        return;
    }

    let partners = partners(inside);
    for (piece, partner) in inside.iter_mut().zip(partners) {
        match piece {
            Piece::Prose(text) => *piece = Piece::Verbatim(std::mem::take(text)),
            Piece::Tag(tag) => match (tag.name, partner, format) {
                ("br", ..) => *piece = Piece::LineEnd,
                // WordPress makes paragraphs of the empty lines in code.
                ("p", None, Format::Html) if tag.is_closing => *piece = Piece::NEW_LINE,
                ("p", None, Format::Html) | ("code" | "pre", Some(_), _) => *piece = Piece::NOTHING,
                ("span", Some(_), Format::Html) if is_pre => *piece = Piece::NOTHING,
                (name, Some(_), Format::Html) if tag.role == Role::Kept && is_inline(name) => {}
                _ => *piece = tag.as_text(),
            },
            _ => {}
        }
    }
    end_lines(inside);

    let code: String = inside.iter().filter_map(text_of).collect();
    if !is_pre && !code.trim().contains('\n') {
        *first = Piece::open("code");
        *last = Piece::Close("code");
    } else if inside.iter().all(|piece| text_of(piece).is_some()) {
        let code = code.trim_start_matches('\n').trim_end().to_owned();
        pieces.fill_with(|| Piece::NOTHING);
        pieces[0] = Piece::CodeBlock { language, code };
    } else {
        *first = Piece::Open(Element::new("pre").with("dir", "ltr"));
        *last = Piece::Close("pre");
    }
}

/// Makes a new line of each `<br>` that is not followed by one anyway.
fn end_lines(pieces: &mut [Piece<'_>]) {
    for at in 0..pieces.len() {
        if matches!(pieces[at], Piece::LineEnd) {
            let next = pieces.get(at + 1).and_then(text_of);
            let is_ended = next.is_some_and(|text| text.starts_with('\n'));
            pieces[at] = if is_ended { Piece::NOTHING } else { Piece::NEW_LINE };
        }
    }
}

fn text_of<'a>(piece: &'a Piece<'_>) -> Option<&'a str> {
    match piece {
        Piece::Verbatim(text) => Some(text),
        _ => None,
    }
}

/// Reads the language from `class="language-js"`, `class="lang-js"` or `lang="js"`.
fn language_of(piece: &Piece<'_>) -> Option<String> {
    let Piece::Tag(tag @ Tag { name: "code" | "pre", .. }) = piece else { return None };
    let classes = tag.attribute("class");
    let lang = tag.attribute("lang");
    let in_class = classes
        .split(' ')
        .find_map(|class| class.strip_prefix("language-").or_else(|| class.strip_prefix("lang-")));
    let language = in_class.unwrap_or(&lang);
    is_language_name(language).then(|| language.to_owned())
}

pub(super) fn is_language_name(name: &str) -> bool {
    !name.is_empty()
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+#-_".contains(&byte))
}
