//! The lexers for shell scripts and commands, and for Windows' batch files.

use super::cursor::{Class, Cursor, Lines, is_word_byte, quoted_length};
use super::program::here_document;

const KEYWORDS: [&str; 21] = [
    "case", "declare", "do", "done", "elif", "else", "esac", "exit", "export", "fi", "for",
    "function", "if", "local", "readonly", "return", "select", "then", "time", "until", "while",
];

const BUILT_IN: [&str; 16] = [
    ".", "alias", "cd", "echo", "eval", "exec", "printf", "pwd", "read", "set", "shift", "source",
    "test", "trap", "umask", "unset",
];

const BATCH_KEYWORDS: [&str; 13] =
    ["@echo", "call", "cd", "do", "echo", "else", "exit", "for", "goto", "if", "in", "not", "set"];

pub(super) fn lex(cursor: &mut Cursor<'_>) {
    // Only the first word of a command can be a keyword.
    let mut is_command = true;
    while let Some(byte) = cursor.peek() {
        match byte {
            b'#' if cursor.is_after_space() => cursor.take_line(Class::Comment),
            b'\\' => cursor.take(2, Class::Plain),
            b'"' => cursor.take(quoted_length(cursor.rest(), Lines::Many), Class::String),
            b'\'' => cursor.take_between("'", "'", Class::String),
            b'<' if cursor.rest().starts_with("<<") => here_document(cursor),
            b'\n' | b';' | b'|' | b'&' | b'(' | b'`' => {
                is_command = true;
                cursor.take(1, Class::Plain);
            }
            _ if is_in_word(byte) => {
                let word = cursor.ahead(is_in_word);
                let class = if is_command { class_of_command(word) } else { Class::Plain };
                is_command = class == Class::Keyword;
                cursor.take(word.len(), class);
            }
            _ => cursor.take(1, Class::Plain),
        }
    }
}

pub(super) fn batch(cursor: &mut Cursor<'_>) {
    while let Some(byte) = cursor.peek() {
        let word = cursor.ahead(is_in_word);
        let is_remark = word.starts_with("::") || word.eq_ignore_ascii_case("rem");
        if is_remark && cursor.is_at_line_start() {
            cursor.take_line(Class::Comment);
        } else if byte == b'"' {
            cursor.take(1, Class::String);
            cursor.take(cursor.ahead(|b| !matches!(b, b'"' | b'\n')).len() + 1, Class::String);
        } else if BATCH_KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(word)) {
            cursor.take(word.len(), Class::Keyword);
        } else {
            cursor.take(word.len().max(1), Class::Plain);
        }
    }
}

fn is_in_word(byte: u8) -> bool {
    is_word_byte(byte) || matches!(byte, b'-' | b'.' | b'/' | b'=' | b':' | b'@')
}

fn class_of_command(word: &str) -> Class {
    if KEYWORDS.contains(&word) {
        Class::Keyword
    } else if BUILT_IN.contains(&word) {
        Class::Name
    } else {
        Class::Plain
    }
}
