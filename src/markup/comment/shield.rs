//! Hiding from the Markdown parser what it would mangle.
//!
//! In formulas, bare addresses, `<code>` and tags that are only text, each of Markdown's signs is
//! swapped for a stand-in, and swapped back in whatever the parser returns. So a wrong guess, in a
//! code block for one, changes nothing.

use std::borrow::Cow;
use std::ops::{Range, RangeInclusive};

use super::address::{bare_address, has_www};
use super::elements::Role;
use super::prose;
use super::raw::TagText;
use crate::markup::html::find_sign;

const SIGNS: &str = "\\`*_~[]<>|$\n\t ";

/// Unicode sets these aside for the inside of programs. They stand for [`SIGNS`], in order.
pub(super) const STAND_INS: RangeInclusive<char> = '\u{fdd0}'..='\u{fdef}';

/// A part of the text, and the signs to hide in it.
struct Cover {
    range: Range<usize>,
    signs: &'static str,
}

pub(super) fn shield(markdown: &str) -> Cow<'_, str> {
    let mut shielded = String::new();
    let mut copied = 0;
    let mut at = 0;
    let has_www = has_www(markdown);
    while let Some(next) = next_sign(markdown, at, has_www) {
        at = next;
        let byte = markdown.as_bytes()[at];
        let cover = match byte {
            b':' | b'.' => cover_address(markdown, at),
            b'$' | b'\\' => cover_formula(markdown, at),
            b'<' => cover_tag(markdown, at),
            b'>' => prose::spoiler(markdown, at).map(|_| Cover { range: at..at + 1, signs: ">" }),
            b'`' => {
                at += code_span_length(&markdown[at..]);
                continue;
            }
            _ => None,
        };
        let Some(Cover { range, signs }) = cover else {
            at += if byte == b'\\' { 2 } else { 1 };
            continue;
        };

        shielded.push_str(&markdown[copied..range.start]);
        push_covered(&mut shielded, &without_quote_marks(markdown, range.clone()), signs);
        copied = range.end;
        at = range.end.max(at + 1);
    }

    if copied == 0 { markdown.into() } else { (shielded + &markdown[copied..]).into() }
}

fn next_sign(markdown: &str, from: usize, has_www: bool) -> Option<usize> {
    if has_www {
        find_sign(markdown, from, b":.$\\<>`")
    } else {
        find_sign(markdown, from, b":$\\<>`")
    }
}

pub(super) fn unshield(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.is_ascii() || !text.contains(|c| STAND_INS.contains(&c)) {
        return text;
    }
    let sign_for = |c: char| {
        let position = u32::from(c).checked_sub(u32::from(*STAND_INS.start()))?;
        SIGNS.as_bytes().get(position as usize).map(|&sign| char::from(sign))
    };
    text.chars().map(|c| sign_for(c).unwrap_or(c)).collect()
}

fn push_covered(shielded: &mut String, text: &str, signs: &str) {
    let mut is_escaped = false;
    for c in text.chars() {
        let is_hidden = signs.contains(c) && !is_escaped;
        shielded.push(if is_hidden { stand_in_for(c).unwrap_or(c) } else { c });
        is_escaped = c == '\\' && !signs.contains('\\');
    }
}

fn stand_in_for(sign: char) -> Option<char> {
    let (_, stand_in) = SIGNS.chars().zip(STAND_INS).find(|(known, _)| *known == sign)?;
    Some(stand_in)
}

/// Takes the `>` off the later lines of a quoted part, which will be one line to the parser.
fn without_quote_marks(markdown: &str, range: Range<usize>) -> Cow<'_, str> {
    let part = &markdown[range.clone()];
    if !part.contains("\n>") {
        return part.into();
    }
    let first_line = markdown[..range.start].rsplit('\n').next().unwrap_or_default();
    if first_line.starts_with('>') {
        part.replace("\n> ", "\n").replace("\n>", "\n").into()
    } else {
        part.into()
    }
}

fn cover_address(markdown: &str, at: usize) -> Option<Cover> {
    let address = bare_address(markdown, at)?;
    // A last `_` may end an emphasis. If it does not, it is still there when addresses are linked.
    let length = markdown[at..address.end].trim_end_matches(['_', '*', '~', '.', ',']).len();
    Some(Cover { range: at..at + length, signs: "*_~" })
}

fn cover_formula(markdown: &str, at: usize) -> Option<Cover> {
    Some(Cover { range: prose::formula(markdown, at)?.range, signs: "\\*_~[]<>|\n" })
}

fn cover_tag(markdown: &str, at: usize) -> Option<Cover> {
    let rest = &markdown[at..];
    if rest.starts_with("<!") || rest.starts_with("<?") {
        return Some(Cover { range: at..at + 1, signs: "<" });
    }

    let tag = TagText::at_start_of(rest)?;
    let tag_end = at + tag.source.len();
    if Role::of(tag.name).is_none() {
        return Some(Cover { range: at..tag_end, signs: "\\*_~[]<" });
    }
    let length = code_length(&tag, &markdown[tag_end..])?;
    // Code that came from HTML has `<br>` for its line ends, which must stay tags.
    let range = tag_end..tag_end + length;
    let has_line_tags = markdown[range.clone()].contains("<br");
    Some(Cover { range, signs: if has_line_tags { "\\`*_~[]|\n\t" } else { SIGNS } })
}

/// Measures the code after a `<code>` or `<pre>` tag, if the next such tag closes it.
fn code_length(tag: &TagText<'_>, after: &str) -> Option<usize> {
    if !matches!(tag.name, "code" | "pre") || tag.source.starts_with("</") {
        return None;
    }
    let (length, _) = after.match_indices('<').find(|&(at, _)| {
        let name = after[at + 1..].trim_start_matches('/');
        name.starts_with("code") || name.starts_with("pre")
    })?;

    let (code, next_tag) = after.split_at(length);
    let is_closed = next_tag.strip_prefix("</").is_some_and(|name| name.starts_with(tag.name));
    (is_closed && !code.contains("```") && !code.ends_with('`')).then_some(length)
}

/// Measures a code span or a fenced block, or only its backticks if it is not closed.
fn code_span_length(text: &str) -> usize {
    let backticks_at = |at: usize| text[at..].bytes().take_while(|&byte| byte == b'`').count();
    let opening = backticks_at(0);
    let mut at = opening;
    while let Some(distance) = text[at..].find('`') {
        if opening < 3 && text[at..at + distance].contains("\n\n") {
            break;
        }
        let run = backticks_at(at + distance);
        at += distance + run;
        if run == opening {
            return at;
        }
    }
    opening
}
