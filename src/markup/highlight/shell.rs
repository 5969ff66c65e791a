//! The lexer for shell scripts and commands.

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
