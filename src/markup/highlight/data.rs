//! The lexers that go line by line: YAML, TOML, INI, Markdown, Dockerfiles and diffs.

use super::cursor::{Class, Cursor, Lines, is_word_byte, quoted_length};
use super::shell;

pub(super) fn yaml(cursor: &mut Cursor<'_>) {
    // How many `[` and `{` are open.
    let mut depth = 0_usize;
    let mut indentation = cursor.ahead(|byte| byte == b' ').len();
    while let Some(byte) = cursor.peek() {
        let rest = cursor.rest();
        match byte {
            b'\n' => {
                cursor.take(1, Class::Plain);
                indentation = cursor.ahead(|byte| byte == b' ' || byte == b'-').len();
            }
            b'#' => cursor.take_line(Class::Comment),
            b'"' | b'\'' => cursor.take(quoted_length(rest, Lines::One), Class::String),
            b'[' | b'{' => {
                depth += 1;
                cursor.take(1, Class::Plain);
            }
            b']' | b'}' => {
                depth = depth.saturating_sub(1);
                cursor.take(1, Class::Plain);
            }
            b'|' | b'>' => yaml_block(cursor, indentation),
            b'&' | b'*' | b'!' => {
                cursor.take(1, Class::Name);
                cursor.take(cursor.ahead(is_word_byte).len(), Class::Name);
            }
            b'-' if rest.starts_with("---") => cursor.take(3, Class::Plain),
            b'-' if rest[1..].starts_with([' ', '\n']) => cursor.take(1, Class::Plain),
            b' ' | b'\t' | b'\r' | b',' | b':' => cursor.take(1, Class::Plain),
            _ => yaml_scalar(cursor, depth),
        }
    }
}

/// Passes a `|` or `>`, and the lines below it that are indented further than its own.
fn yaml_block(cursor: &mut Cursor<'_>, indentation: usize) {
    cursor.take_line(Class::Keyword);
    let lines = cursor.rest().split('\n').skip(1);
    let inside = lines.take_while(|line| {
        let text = line.trim_start();
        text.is_empty() || line.len() - text.len() > indentation
    });
    cursor.take(inside.map(|line| 1 + line.len()).sum(), Class::String);
}

fn yaml_scalar(cursor: &mut Cursor<'_>, depth: usize) {
    let rest = cursor.rest();
    let bytes = rest.as_bytes();
    let end = (1..bytes.len()).find(|&at| match bytes[at] {
        b'\n' => true,
        b':' => bytes.get(at + 1).is_none_or(u8::is_ascii_whitespace),
        b'#' => bytes[at - 1] == b' ',
        b',' | b']' | b'}' => depth > 0,
        _ => false,
    });
    let (scalar, after) = rest.split_at(end.unwrap_or(rest.len()));
    let scalar = scalar.trim_ascii_end();

    let class = if after.starts_with(':') {
        Class::Tag
    } else if is_constant(scalar) {
        Class::Constant
    } else {
        Class::String
    };
    cursor.take(scalar.len().max(1), class);
}

fn is_constant(word: &str) -> bool {
    let is_number = word.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit())
        && word.bytes().all(|byte| byte.is_ascii_digit() || b"+-._:eTZ".contains(&byte));
    is_number || matches!(word, "true" | "false" | "null" | "~" | "yes" | "no" | "True" | "False")
}

/// Lexes TOML, and INI files, which look much the same.
pub(super) fn toml(cursor: &mut Cursor<'_>) {
    // How many arrays are open. Inside one, a `[` at the start of a line opens no table.
    let mut depth = 0_usize;
    while let Some(byte) = cursor.peek() {
        let rest = cursor.rest();
        match byte {
            b'#' if cursor.is_after_space() => cursor.take_line(Class::Comment),
            b';' if cursor.is_at_line_start() => cursor.take_line(Class::Comment),
            b'"' if rest.starts_with("\"\"\"") => {
                cursor.take_between("\"\"\"", "\"\"\"", Class::String);
            }
            b'\'' if rest.starts_with("'''") => cursor.take_between("'''", "'''", Class::String),
            b'"' | b'\'' => cursor.take(quoted_length(rest, Lines::One), Class::String),
            b'[' if depth == 0 && cursor.is_at_line_start() => {
                cursor.take(cursor.ahead(|byte| byte == b'[').len(), Class::Plain);
                cursor.take(cursor.ahead(|byte| !matches!(byte, b']' | b'\n')).len(), Class::Name);
            }
            b'[' => {
                depth += 1;
                cursor.take(1, Class::Plain);
            }
            b']' => {
                depth = depth.saturating_sub(1);
                cursor.take(1, Class::Plain);
            }
            _ if is_word_byte(byte) => toml_word(cursor),
            _ => cursor.take(1, Class::Plain),
        }
    }
}

fn toml_word(cursor: &mut Cursor<'_>) {
    let word = cursor.ahead(|byte| is_word_byte(byte) || matches!(byte, b'-' | b'.' | b':'));
    let class = if cursor.rest()[word.len()..].trim_start_matches(' ').starts_with('=') {
        Class::Tag
    } else if is_constant(word) {
        Class::Constant
    } else {
        Class::Plain
    };
    cursor.take(word.len(), class);
}

pub(super) fn markdown(cursor: &mut Cursor<'_>) {
    while let Some(byte) = cursor.peek() {
        let rest = cursor.rest();
        match byte {
            b'#' if cursor.is_at_line_start() => cursor.take_line(Class::Keyword),
            b'<' if rest.starts_with("<!--") => cursor.take_between("<!--", "-->", Class::Comment),
            b'`' => {
                let backticks = cursor.ahead(|byte| byte == b'`');
                cursor.take_between(backticks, backticks, Class::String);
            }
            b'(' if cursor.passed().ends_with(']') => cursor.take_between("(", ")", Class::Name),
            _ => cursor.take(1, Class::Plain),
        }
    }
}

pub(super) fn dockerfile(cursor: &mut Cursor<'_>) {
    while cursor.peek().is_some() {
        cursor.take(cursor.ahead(|byte| byte.is_ascii_uppercase()).len(), Class::Keyword);
        cursor.embed(cursor.line().len(), shell::lex);
        cursor.take(1, Class::Plain);
    }
}

pub(super) fn diff(cursor: &mut Cursor<'_>) {
    while let Some(byte) = cursor.peek() {
        let is_header = ["+++ ", "--- "].iter().any(|mark| cursor.rest().starts_with(mark));
        cursor.take_line(match byte {
            _ if is_header => Class::Plain,
            b'+' | b'>' => Class::Tag,
            b'-' | b'<' => Class::Keyword,
            b'@' => Class::Name,
            _ => Class::Plain,
        });
        cursor.take(1, Class::Plain);
    }
}
