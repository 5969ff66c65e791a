//! Finding what stands out in running text: addresses, formulas, spoilers and emoji codes.

use std::ops::Range;

use super::address::bare_address;
use crate::markup::html::find_sign;

/// The most that is searched for the end of a TeX environment.
const MAX_ENVIRONMENT_BYTES: usize = 4000;

const SPOILER_MARKS: [(&str, &str); 3] = [(">!", "!<"), ("||", "||"), ("[spoiler]", "[/spoiler]")];

pub(super) struct Found<'a> {
    pub range: Range<usize>,
    pub kind: Kind<'a>,
}

pub(super) enum Kind<'a> {
    Address,
    Formula(Layout),
    /// With the text between its marks.
    Spoiler(&'a str),
    /// Stands for other text.
    Code(&'static str),
}

#[derive(Clone, Copy)]
pub(super) enum Layout {
    Inline,
    Display,
}

/// Finds the first thing that stands out at or after `from`.
pub(super) fn find(text: &str, from: usize, has_www: bool) -> Option<Found<'_>> {
    let mut next = from;
    while let Some(at) = next_sign(text, next, has_www) {
        let found = match text.as_bytes()[at] {
            b':' => address(text, at).or_else(|| mention(text, at)).or_else(|| emoji(text, at)),
            b'.' => address(text, at),
            b'$' | b'\\' => formula(text, at),
            _ => spoiler(text, at),
        };
        if found.as_ref().is_some_and(|found| found.range.start >= from) {
            return found;
        }
        next = at + 1;
    }
    None
}

fn next_sign(text: &str, from: usize, has_www: bool) -> Option<usize> {
    if has_www { find_sign(text, from, b":.$\\>|[") } else { find_sign(text, from, b":$\\>|[") }
}

fn address(text: &str, at: usize) -> Option<Found<'_>> {
    Some(Found { range: bare_address(text, at)?, kind: Kind::Address })
}

/// Finds the `:disqus` of `@name:disqus`.
fn mention(text: &str, at: usize) -> Option<Found<'_>> {
    let after = text[at..].strip_prefix(":disqus")?;
    let before_name =
        text[..at].trim_end_matches(|c: char| c.is_alphanumeric() || "_-.".contains(c));
    let is_mention = before_name.ends_with('@') && !after.starts_with(char::is_alphanumeric);
    is_mention.then(|| Found { range: at..text.len() - after.len(), kind: Kind::Code("") })
}

fn emoji(text: &str, at: usize) -> Option<Found<'_>> {
    let rest = &text[at + 1..];
    let length =
        rest.bytes().take_while(|b| b.is_ascii_alphanumeric() || b"_+-".contains(b)).count();
    let (code, after) = rest.split_at(length);
    let after = after.strip_prefix(':')?;

    // `10:100:20` and `a::b::c` hold no emoji, but `:+1::tada:` has two.
    let is_word = |c: char| c.is_ascii_alphanumeric();
    if text[..at].ends_with(is_word) || after.starts_with(is_word) || ends_in_path(&text[..at]) {
        return None;
    }
    let emoji = emojis::get_by_shortcode(code)?;
    Some(Found { range: at..text.len() - after.len(), kind: Kind::Code(emoji.as_str()) })
}

/// Whether a text ends like `std::thread:`, and not with a row of emoji codes.
fn ends_in_path(text: &str) -> bool {
    const LONGEST_PATH: usize = 200;
    let is_in_run = |byte: &u8| byte.is_ascii_alphanumeric() || b":_+-".contains(byte);
    let length = text.bytes().rev().take(LONGEST_PATH).take_while(is_in_run).count();
    let run = &text[text.len() - length..];
    let starts_as_code =
        run.strip_prefix(':').is_some_and(|rest| !rest.is_empty() && !rest.starts_with(':'));
    run.ends_with(':') && length < LONGEST_PATH && !starts_as_code
}

pub(super) fn spoiler(text: &str, at: usize) -> Option<Found<'_>> {
    let (opening, closing) =
        SPOILER_MARKS.into_iter().find(|(mark, _)| text[at..].starts_with(mark))?;
    let inside = between(&text[at..], opening, closing)?;
    let end = at + opening.len() + inside.len() + closing.len();

    // Bars are also the "or" of `a || b || c`, and the norm `||x||`.
    let is_operator = opening == "||"
        && (inside.trim() != inside
            || inside.len() < 4
            || text[..at].ends_with(|c: char| c.is_ascii_alphanumeric() || c == ')'));
    let is_spoiler = !is_operator && !inside.trim().is_empty();
    is_spoiler.then_some(Found { range: at..end, kind: Kind::Spoiler(inside) })
}

/// Finds the TeX formula that starts at `at`, with its delimiters.
pub(super) fn formula(text: &str, at: usize) -> Option<Found<'_>> {
    let rest = &text[at..];
    let (length, layout) = if rest.starts_with("$$") {
        (between(rest, "$$", "$$")?.len() + 4, Layout::Display)
    } else if rest.starts_with('$') {
        (dollar_formula_length(text, at)?, Layout::Inline)
    } else if rest.starts_with("\\(") {
        let tex = between(rest, "\\(", "\\)").filter(|tex| is_tex(tex) || tex.len() < 4)?;
        (tex.len() + 4, Layout::Inline)
    } else if rest.starts_with("\\[") {
        // `\[1\]` is how Markdown escapes brackets.
        (between(rest, "\\[", "\\]").filter(|tex| is_tex(tex))?.len() + 4, Layout::Display)
    } else {
        (environment_length(rest)?, Layout::Display)
    };

    let formula = &rest[..length];
    let holds_markdown = ["`", "](", "://", "\n\n"].iter().any(|mark| formula.contains(mark));
    (!holds_markdown).then_some(Found { range: at..at + length, kind: Kind::Formula(layout) })
}

/// Measures `$a+b$`, but not the dollars of "$5 or 6$" and `$HOME/$USER`.
fn dollar_formula_length(text: &str, at: usize) -> Option<usize> {
    let tex = between(&text[at..], "$", "$")?;
    let length = tex.len() + 2;

    let is_word = |c: char| c.is_ascii_alphanumeric();
    let stands_apart = !text[..at].ends_with(is_word) && !text[at + length..].starts_with(is_word);
    let is_tight = !tex.is_empty() && tex.trim() == tex && !tex.contains('\n');
    let is_price =
        tex.starts_with(|c: char| c.is_ascii_digit()) && tex.contains(' ') && !is_tex(tex);
    // WordPress writes `$latex a+b $`.
    let is_formula = (is_tight && !is_price) || tex.starts_with("latex ") || tex.starts_with(" \\");
    (stands_apart && is_formula).then_some(length)
}

/// Measures `\begin{align}…\end{align}`.
fn environment_length(text: &str) -> Option<usize> {
    let near = &text[..text.floor_char_boundary(MAX_ENVIRONMENT_BYTES)];
    let (name, _) = near.strip_prefix("\\begin{")?.split_once('}')?;
    let closing = format!("\\end{{{name}}}");
    Some(near.find(&closing)? + closing.len())
}

fn is_tex(text: &str) -> bool {
    text.contains(['\\', '^', '_', '=', '{', '+', '<', '*'])
}

/// Gives what lies between the mark that `text` starts with and the closing one.
///
/// The search ends where the opening mark comes again, so that many of them take no longer.
fn between<'a>(text: &'a str, opening: &str, closing: &str) -> Option<&'a str> {
    let rest = &text[opening.len()..];
    let reach = rest.find(opening).map_or(rest.len(), |at| at + opening.len());
    Some(&rest[..rest[..reach].find(closing)?])
}
