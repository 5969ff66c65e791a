//! The lexers for HTML, XML and CSS, and for PHP and template tags inside HTML.

use super::cursor::{Class, Cursor, Lines, is_word_byte, quoted_length};
use super::languages::{JAVASCRIPT, PHP};

pub(super) fn php(cursor: &mut Cursor<'_>) {
    if cursor.rest().trim_start().starts_with('<') {
        html(cursor);
    } else {
        PHP.lex(cursor);
    }
}

pub(super) fn html(cursor: &mut Cursor<'_>) {
    while let Some(byte) = cursor.peek() {
        let rest = cursor.rest();
        match byte {
            b'<' if rest.starts_with("<!--") => cursor.take_between("<!--", "-->", Class::Comment),
            b'<' if rest.starts_with("<![CDATA[") => cursor.take_between("<", "]]>", Class::String),
            b'<' if is_php(rest) => embedded_php(cursor),
            b'<' => element(cursor),
            b'&' => {
                cursor.take(1, Class::Plain);
                let name = cursor.ahead(|byte| byte.is_ascii_alphanumeric() || byte == b'#');
                if cursor.rest()[name.len()..].starts_with(';') {
                    cursor.take(name.len(), Class::Constant);
                }
            }
            _ => cursor.take(cursor.ahead(|b| !matches!(b, b'<' | b'&')).len(), Class::Plain),
        }
    }
}

/// Lexes HTML with the tags of Jinja, Liquid, Handlebars and their like in it.
pub(super) fn template(cursor: &mut Cursor<'_>) {
    while cursor.peek().is_some() {
        let rest = cursor.rest();
        let is_tag = |at: &usize| rest[at + 1..].starts_with(['{', '%', '#']);
        let start = rest.match_indices('{').map(|(at, _)| at).find(is_tag);
        cursor.embed(start.unwrap_or(rest.len()), html);

        match cursor.rest().get(..2) {
            Some("{#") => cursor.take_between("{#", "#}", Class::Comment),
            Some("{%") => cursor.take_between("{%", "%}", Class::Keyword),
            _ => cursor.take_between("{{", "}}", Class::Name),
        }
    }
}

fn is_php(text: &str) -> bool {
    text.starts_with("<?php") || text.starts_with("<?=")
}

fn embedded_php(cursor: &mut Cursor<'_>) {
    cursor.take("<?".len(), Class::Plain);
    embed_until(cursor, "?>", |cursor| PHP.lex(cursor));
    cursor.take("?>".len(), Class::Plain);
}

fn embed_until(cursor: &mut Cursor<'_>, closing: &str, lex: fn(&mut Cursor<'_>)) {
    let rest = cursor.rest();
    cursor.embed(rest.find(closing).unwrap_or(rest.len()), lex);
}

fn is_in_name(byte: u8) -> bool {
    is_word_byte(byte) || matches!(byte, b'-' | b':' | b'.' | b'@')
}

/// Passes a tag, and the script or stylesheet that it opens.
fn element(cursor: &mut Cursor<'_>) {
    cursor.take(1, Class::Plain);
    let mark = cursor.ahead(|byte| matches!(byte, b'/' | b'!' | b'?'));
    cursor.take(mark.len(), Class::Plain);
    let name = cursor.ahead(is_in_name);
    if name.is_empty() {
        return;
    }
    cursor.take(name.len(), Class::Tag);
    attributes(cursor);

    match name {
        _ if !mark.is_empty() => {}
        "script" => embed_until(cursor, "</script", |cursor| JAVASCRIPT.lex(cursor)),
        "style" => embed_until(cursor, "</style", css),
        _ => {}
    }
}

fn attributes(cursor: &mut Cursor<'_>) {
    while let Some(byte) = cursor.peek() {
        match byte {
            b'>' => return cursor.take(1, Class::Plain),
            b'<' if is_php(cursor.rest()) => embedded_php(cursor),
            b'"' => cursor.take_between("\"", "\"", Class::String),
            b'\'' => cursor.take_between("'", "'", Class::String),
            _ if is_in_name(byte) => {
                let is_value = cursor.passed().ends_with('=');
                let class = if is_value { Class::String } else { Class::Name };
                cursor.take(cursor.ahead(is_in_name).len(), class);
            }
            _ => cursor.take(1, Class::Plain),
        }
    }
}

/// Lexes CSS and SCSS, a selector or a declaration at a time.
pub(super) fn css(cursor: &mut Cursor<'_>) {
    while cursor.peek().is_some() {
        let length = statement_length(cursor.rest());
        if cursor.rest()[length..].starts_with('{') {
            cursor.embed(length, |cursor| css_statement(cursor, Part::Selector));
        } else {
            cursor.embed(length, |cursor| css_statement(cursor, Part::Property));
        }
        cursor.take(1, Class::Plain);
    }
}

/// Measures the text before the next `{`, `}` or `;` that is in no string or comment.
fn statement_length(text: &str) -> usize {
    let mut at = 0;
    while let Some(byte) = text.as_bytes().get(at) {
        match byte {
            b'{' | b'}' | b';' => return at,
            b'"' | b'\'' => at += quoted_length(&text[at..], Lines::One),
            b'/' => at += css_comment_length(&text[at..]).max(1),
            _ => at += 1,
        }
    }
    text.len()
}

fn css_comment_length(text: &str) -> usize {
    if text.starts_with("/*") {
        text.find("*/").map_or(text.len(), |at| at + "*/".len())
    } else if text.starts_with("// ") {
        text.find('\n').unwrap_or(text.len())
    } else {
        0
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Selector,
    Property,
    Value,
}

fn css_statement(cursor: &mut Cursor<'_>, mut part: Part) {
    while let Some(byte) = cursor.peek() {
        let rest = cursor.rest();
        let comment_length = css_comment_length(rest);
        match byte {
            _ if comment_length > 0 => cursor.take(comment_length, Class::Comment),
            b'"' | b'\'' => cursor.take(quoted_length(rest, Lines::One), Class::String),
            b':' if part == Part::Property => {
                part = Part::Value;
                cursor.take(1, Class::Plain);
            }
            b'@' | b'!' => {
                part = Part::Value;
                css_word(cursor, Class::Keyword);
            }
            b'$' => css_word(cursor, Class::Plain),
            b'.' | b'#' | b':' if part == Part::Selector => css_word(cursor, Class::Name),
            b'#' | b'.' | b'0'..=b'9' => css_word(cursor, Class::Constant),
            _ if is_word_byte(byte) && part == Part::Selector => css_word(cursor, Class::Tag),
            _ if is_word_byte(byte) => css_word(cursor, Class::Name),
            _ => cursor.take(1, Class::Plain),
        }
    }
}

fn css_word(cursor: &mut Cursor<'_>, class: Class) {
    cursor.take(1, class);
    cursor
        .take(cursor.ahead(|byte| is_word_byte(byte) || matches!(byte, b'-' | b'%')).len(), class);
}
