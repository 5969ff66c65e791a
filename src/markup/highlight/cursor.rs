//! Walking through code from left to right, and writing what was passed as HTML.

use crate::markup::html;

/// What a run of code is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    Plain,
    Comment,
    String,
    Constant,
    Keyword,
    Tag,
    Name,
}

/// The names that stylesheets know the classes by.
pub(in crate::markup) const CLASS_NAMES: [&str; 6] =
    ["hl-comment", "hl-string", "hl-constant", "hl-keyword", "hl-tag", "hl-name"];

impl Class {
    fn name(self) -> Option<&'static str> {
        let [comment, string, constant, keyword, tag, name] = CLASS_NAMES;
        match self {
            Self::Plain => None,
            Self::Comment => Some(comment),
            Self::String => Some(string),
            Self::Constant => Some(constant),
            Self::Keyword => Some(keyword),
            Self::Tag => Some(tag),
            Self::Name => Some(name),
        }
    }
}

pub(super) struct Cursor<'a> {
    code: &'a str,
    position: usize,
    /// Where the lexer at work must stop: before `</script>`, say.
    end: usize,
    /// Where the run that is not yet written starts, and its class.
    run_start: usize,
    run_class: Class,
    html: String,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(code: &'a str) -> Self {
        Self {
            code,
            position: 0,
            end: code.len(),
            run_start: 0,
            run_class: Class::Plain,
            html: String::with_capacity(code.len() * 3),
        }
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.code[self.position..self.end]
    }

    pub(super) fn passed(&self) -> &'a str {
        &self.code[..self.position]
    }

    pub(super) fn peek(&self) -> Option<u8> {
        self.code.as_bytes()[..self.end].get(self.position).copied()
    }

    /// Gives the rest of the line, without its end.
    pub(super) fn line(&self) -> &'a str {
        let rest = self.rest();
        &rest[..memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len())]
    }

    pub(super) fn is_at_line_start(&self) -> bool {
        let before = self.passed().trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    }

    pub(super) fn is_after_space(&self) -> bool {
        self.passed().bytes().next_back().is_none_or(|byte| byte.is_ascii_whitespace())
    }

    /// Gives the bytes ahead that pass a test, which must treat all that are not ASCII alike.
    pub(super) fn ahead(&self, test: impl Fn(u8) -> bool) -> &'a str {
        let rest = self.rest();
        &rest[..rest.bytes().position(|byte| !test(byte)).unwrap_or(rest.len())]
    }

    /// Passes so many bytes, or up to the end of the character or the code.
    pub(super) fn take(&mut self, length: usize, class: Class) {
        if length == 0 {
            return;
        }
        if class != self.run_class {
            self.write_run();
            self.run_class = class;
        }
        self.position = self.code.ceil_char_boundary(self.position + length).min(self.end);
    }

    pub(super) fn take_line(&mut self, class: Class) {
        self.take(self.line().len(), class);
    }

    /// Passes an opening mark and all up to the end of the closing one.
    pub(super) fn take_between(&mut self, opening: &str, closing: &str, class: Class) {
        self.take(opening.len(), class);
        let rest = self.rest();
        self.take(rest.find(closing).map_or(rest.len(), |at| at + closing.len()), class);
    }

    /// Lets another lexer pass so many bytes.
    pub(super) fn embed(&mut self, length: usize, lex: impl FnOnce(&mut Self)) {
        let outer_end = self.end;
        self.end = self.position + length;
        lex(self);
        self.end = outer_end;
    }

    pub(super) fn finish(mut self) -> String {
        self.take(self.rest().len(), Class::Plain);
        self.write_run();
        self.html
    }

    fn write_run(&mut self) {
        let run = &self.code[self.run_start..self.position];
        self.run_start = self.position;
        match self.run_class.name() {
            Some(name) if !run.is_empty() => {
                self.html.extend(["<span class=\"", name, "\">"]);
                html::push_text(&mut self.html, run);
                self.html.push_str("</span>");
            }
            _ => html::push_text(&mut self.html, run),
        }
    }
}

/// Whether a string may go on in the next line.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lines {
    One,
    Many,
}

/// Measures the string at the start of `text`, which ends with the quote that it starts with.
///
/// One that is never closed ends with its line, or with the code.
pub(super) fn quoted_length(text: &str, lines: Lines) -> usize {
    let bytes = text.as_bytes();
    let mut at = 1;
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'\\' => at += 2,
            b'\n' if lines == Lines::One => return at,
            _ if byte == bytes[0] => return at + 1,
            _ => at += 1,
        }
    }
    text.len()
}

pub(super) fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}
