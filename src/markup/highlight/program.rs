//! One lexer for the programming languages that are made of words, strings and comments.

use std::sync::OnceLock;

use foldhash::HashMap;

use super::cursor::{Class, Cursor, Lines, is_word_byte, quoted_length};

/// What tells one such language from another. Lists of words are parted by spaces.
pub(super) struct Language {
    pub line_comments: &'static [&'static str],
    pub block_comments: &'static [(&'static str, &'static str)],
    /// Quotes whose strings end with their line.
    pub quotes: &'static str,
    /// Quotes whose strings may have many lines.
    pub long_quotes: &'static str,
    pub keywords: &'static str,
    /// Keywords that a new name follows.
    pub declarations: &'static str,
    pub constants: &'static str,
    /// Built-in types and objects.
    pub names: &'static str,
    pub features: &'static [Feature],
    /// The four lists as one, made on first use.
    pub words: OnceLock<HashMap<&'static str, Word>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Feature {
    /// `@Override`
    Annotations,
    /// `SELECT` and `select`
    AnyCase,
    /// `#include <stdio.h>`
    Directives,
    /// `$name`
    DollarVariables,
    /// `<<<END` and `<<~END`
    HereDocuments,
    /// `<p>it's text</p>` among the code
    Elements,
    /// `'a`, `name!` and `r#"…"#`
    RustMarks,
    /// `/a+/g`
    SlashPatterns,
    /// `:name`
    Symbols,
    /// `"""…"""`
    TripleQuotes,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Word {
    Keyword,
    Declaration,
    Constant,
    Name,
}

impl Language {
    pub(super) fn lex(&self, cursor: &mut Cursor<'_>) {
        while let Some(byte) = cursor.peek() {
            if byte.is_ascii_whitespace() {
                cursor.take(cursor.ahead(|byte| byte.is_ascii_whitespace()).len(), Class::Plain);
            } else if byte.is_ascii_digit() {
                cursor.take(number_length(cursor.rest()), Class::Constant);
            } else if is_word_byte(byte) {
                self.word(cursor);
            } else if !self.comment(cursor, byte) && !self.string(cursor, byte) {
                self.sign(cursor, byte);
            }
        }
    }

    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn look_up(&self, word: &str) -> Option<Word> {
        let words = self.words.get_or_init(|| {
            let mut words = HashMap::default();
            for (list, kind) in [
                (self.keywords, Word::Keyword),
                (self.declarations, Word::Declaration),
                (self.constants, Word::Constant),
                (self.names, Word::Name),
            ] {
                words.extend(list.split_ascii_whitespace().map(|word| (word, kind)));
            }
            words
        });
        if self.has(Feature::AnyCase) {
            words.get(word.to_ascii_lowercase().as_str()).copied()
        } else {
            words.get(word).copied()
        }
    }

    fn word(&self, cursor: &mut Cursor<'_>) {
        let word = cursor.ahead(is_word_byte);
        let after = &cursor.rest()[word.len()..];
        if self.has(Feature::RustMarks) && matches!(word, "r" | "br") {
            let hashes = &after[..after.len() - after.trim_start_matches('#').len()];
            if after[hashes.len()..].starts_with('"') {
                let opening = &cursor.rest()[..=word.len() + hashes.len()];
                return cursor.take_between(opening, &format!("\"{hashes}"), Class::String);
            }
        }
        if self.has(Feature::RustMarks) && after.starts_with('!') && !after.starts_with("!=") {
            return cursor.take(word.len() + 1, Class::Name);
        }

        let passed = cursor.passed();
        let is_member =
            (passed.ends_with('.') && !passed.ends_with("..")) || passed.ends_with("->");
        let kind = if is_member { None } else { self.look_up(word) };
        let class = match kind {
            Some(Word::Keyword | Word::Declaration) => Class::Keyword,
            Some(Word::Constant) => Class::Constant,
            Some(Word::Name) => Class::Name,
            None if after.starts_with('(') => Class::Name,
            None => Class::Plain,
        };
        cursor.take(word.len(), class);

        if kind == Some(Word::Declaration) && after.starts_with(' ') {
            cursor.take(1, Class::Plain);
            let name = cursor.ahead(is_word_byte);
            if self.look_up(name).is_none() {
                cursor.take(name.len(), Class::Name);
            }
        }
    }

    /// Passes a comment, if one starts here.
    fn comment(&self, cursor: &mut Cursor<'_>, byte: u8) -> bool {
        if !matches!(byte, b'/' | b'#' | b'-' | b'=') {
            return false;
        }
        let rest = cursor.rest();
        let mut blocks = self.block_comments.iter();
        if let Some((opening, closing)) = blocks.find(|(opening, _)| rest.starts_with(opening)) {
            cursor.take_between(opening, closing, Class::Comment);
            return true;
        }
        // `#[…]` is an attribute in PHP.
        if self.line_comments.iter().any(|mark| rest.starts_with(mark)) && !rest.starts_with("#[") {
            cursor.take_line(Class::Comment);
            return true;
        }
        false
    }

    /// Passes a string, if one starts here.
    fn string(&self, cursor: &mut Cursor<'_>, byte: u8) -> bool {
        if !matches!(byte, b'"' | b'\'' | b'`') {
            return false;
        }
        let rest = cursor.rest();
        let triple = ["\"\"\"", "'''"].into_iter().find(|triple| rest.starts_with(triple));
        if let Some(triple) = triple
            && self.has(Feature::TripleQuotes)
        {
            cursor.take_between(triple, triple, Class::String);
        } else if byte == b'\'' && self.has(Feature::RustMarks) && is_lifetime(rest) {
            cursor.take(1, Class::Keyword);
            cursor.take(cursor.ahead(is_word_byte).len(), Class::Keyword);
        } else if byte == b'\'' && self.has(Feature::Elements) && is_apostrophe(cursor.passed()) {
            return false;
        } else if self.quotes.as_bytes().contains(&byte) {
            cursor.take(quoted_length(rest, Lines::One), Class::String);
        } else if self.long_quotes.as_bytes().contains(&byte) {
            cursor.take(quoted_length(rest, Lines::Many), Class::String);
        } else {
            return false;
        }
        true
    }

    fn sign(&self, cursor: &mut Cursor<'_>, byte: u8) {
        let rest = cursor.rest();
        match byte {
            b'$' if self.has(Feature::DollarVariables) => sign_and_word(cursor, Class::Plain),
            b'@' if self.has(Feature::Annotations) => sign_and_word(cursor, Class::Name),
            b':' if self.has(Feature::Symbols) && is_symbol(cursor) => {
                sign_and_word(cursor, Class::Constant);
            }
            b'#' if self.has(Feature::Directives) && cursor.is_at_line_start() => directive(cursor),
            b'/' if self.has(Feature::SlashPatterns) && expects_value(cursor.passed()) => {
                cursor.take(quoted_length(rest, Lines::One), Class::String);
            }
            b'<' if self.has(Feature::HereDocuments) && rest.starts_with("<<") => {
                here_document(cursor);
            }
            b'<' if self.has(Feature::Elements) && rest.starts_with("</") => {
                cursor.take(2, Class::Plain);
                cursor.take(cursor.ahead(is_word_byte).len(), Class::Tag);
            }
            b'<' if self.has(Feature::Elements) && expects_value(cursor.passed()) => {
                cursor.take(1, Class::Plain);
                cursor.take(cursor.ahead(is_word_byte).len(), Class::Tag);
            }
            _ => cursor.take(1, Class::Plain),
        }
    }
}

/// Measures `12`, `0xff`, `1_000u32` or `1.5`, but not the dots of `1..5`.
fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        let is_point = byte == b'.' && bytes.get(at + 1).is_some_and(u8::is_ascii_digit);
        if !is_word_byte(byte) && !is_point {
            break;
        }
        at += 1;
    }
    at
}

fn sign_and_word(cursor: &mut Cursor<'_>, class: Class) {
    cursor.take(1, class);
    cursor.take(cursor.ahead(is_word_byte).len(), class);
}

fn is_lifetime(text: &str) -> bool {
    let mut after_quote = text.chars().skip(1);
    after_quote.next().is_some_and(|c| c.is_alphabetic() || c == '_')
        && after_quote.next() != Some('\'')
}

fn is_apostrophe(passed: &str) -> bool {
    passed.ends_with(char::is_alphabetic) && !passed.ends_with("from")
}

fn is_symbol(cursor: &Cursor<'_>) -> bool {
    cursor.rest()[1..].starts_with(char::is_alphabetic)
        && !cursor.passed().ends_with(|c: char| c == ':' || c.is_alphanumeric())
}

/// Tells whether a `/` or `<` after this text starts a value, and so is no operator.
fn expects_value(passed: &str) -> bool {
    let before = passed.trim_ascii_end();
    before.is_empty()
        || before.ends_with(['(', ',', '=', ':', '[', '!', '&', '|', '?', '{', ';', '>', '~'])
        || before.ends_with("return")
}

fn directive(cursor: &mut Cursor<'_>) {
    let is_include = cursor.rest().starts_with("#include <");
    sign_and_word(cursor, Class::Keyword);
    if is_include {
        cursor.take(1, Class::Plain);
        cursor.take(cursor.ahead(|byte| !byte.is_ascii_whitespace()).len(), Class::String);
    }
}

/// Passes `<<END` and the lines up to `END`, or only the signs if they are an operator.
pub(super) fn here_document(cursor: &mut Cursor<'_>) {
    cursor.take(cursor.ahead(|byte| matches!(byte, b'<' | b'-' | b'~')).len(), Class::Plain);
    let quoted = cursor.rest().trim_start_matches([' ', '"', '\'']);
    let label = &quoted[..quoted.bytes().take_while(|&byte| is_word_byte(byte)).count()];
    let is_label = label.len() > 1 && label.bytes().all(|b| b.is_ascii_uppercase() || b == b'_');
    if !is_label {
        return;
    }

    cursor.take_line(Class::Plain);
    while cursor.peek().is_some() {
        cursor.take(1, Class::String);
        if cursor.line().trim_start().starts_with(label) {
            return;
        }
        cursor.take_line(Class::String);
    }
}
