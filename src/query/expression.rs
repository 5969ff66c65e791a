//! The syntax of Meerkat's filter expressions: `name(argument, 'quoted', $variable)|name(...)`.

use std::ops::Range;

use super::compiler::is_variable_name;
use crate::formats::SettingError;
use crate::model::Value;

#[derive(Debug)]
pub(super) struct Call<'a> {
    pub name: &'a str,
    pub span: Range<usize>,
    pub arguments: Vec<Argument>,
}

#[derive(Debug)]
pub(super) struct Argument {
    /// As written, without quotes.
    pub text: String,
    pub is_quoted: bool,
    pub span: Range<usize>,
}

impl Argument {
    pub(super) fn variable(&self) -> Option<&str> {
        self.text.strip_prefix('$').filter(|name| !self.is_quoted && is_variable_name(name))
    }

    /// Unquoted numbers, booleans and `null` have their type. A number that would print differently, such as the
    /// id `007`, stays text, which still compares as a number.
    pub(super) fn literal(&self) -> Value {
        let number = || {
            self.text.parse::<serde_json::Number>().ok().filter(|_| !self.text.contains(['e', 'E']))
        };
        match self.text.to_ascii_lowercase().as_str() {
            _ if self.is_quoted => self.text.as_str().into(),
            "true" => true.into(),
            "false" => false.into(),
            "null" => Value::Null,
            _ => number()
                .filter(|n| !n.is_f64() || self.text.contains('.'))
                .map_or_else(|| self.text.as_str().into(), Value::Number),
        }
    }
}

pub(super) fn parse(text: &str) -> Result<Vec<Call<'_>>, SettingError> {
    let mut parser = Parser { text, at: 0 };
    let mut calls = Vec::new();
    if text.trim().is_empty() {
        return Ok(calls);
    }
    loop {
        calls.push(parser.call()?);
        match parser.peek() {
            None => return Ok(calls),
            Some('|') => parser.at += 1,
            Some(_) => return Err(parser.fault(parser.at, "expected `|` before another filter")),
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Parser<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The next character that is not white space.
    fn peek(&mut self) -> Option<char> {
        self.at = self.text.len() - self.rest().trim_start().len();
        self.rest().chars().next()
    }

    fn fault(&self, at: usize, message: &str) -> SettingError {
        SettingError::new(message).pointing(self.text, at..at + 1)
    }

    fn call(&mut self) -> Result<Call<'a>, SettingError> {
        self.peek();
        let start = self.at;
        let name = self
            .rest()
            .split(|c: char| !c.is_alphanumeric() && !"_:-.@".contains(c))
            .next()
            .unwrap_or_default();
        if name.is_empty() {
            return Err(self.fault(start, "expected the name of a filter"));
        }
        self.at += name.len();
        let mut call = Call { name, span: start..self.at, arguments: Vec::new() };
        if self.peek() != Some('(') {
            return Ok(call);
        }
        let opening = self.at;
        self.at += 1;
        if self.peek() != Some(')') {
            call.arguments.push(self.argument()?);
        }
        loop {
            let next = self.peek();
            self.at += 1;
            match next {
                Some(')') => return Ok(call),
                Some(',') => call.arguments.push(self.argument()?),
                Some('|') | None => {
                    return Err(self
                        .fault(opening, "this `(` is never closed")
                        .with_hint("add `)`; quote an argument that holds `|`"));
                }
                Some(_) => {
                    return Err(
                        self.fault(self.at - 1, "expected `,` or `)` after the quoted argument")
                    );
                }
            }
        }
    }

    fn argument(&mut self) -> Result<Argument, SettingError> {
        let first = self.peek();
        let start = self.at;
        if let Some(quote @ ('\'' | '"' | '`')) = first {
            let text = self
                .quoted(quote)
                .ok_or_else(|| self.fault(start, "this quote is never closed"))?;
            return Ok(Argument { text, is_quoted: true, span: start..self.at });
        }
        let mut depth = 0;
        let is_end = |c: char| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            depth < 0 || depth == 0 && matches!(c, ',' | '|')
        };
        let text = self.rest()[..self.rest().find(is_end).unwrap_or(self.rest().len())].trim_end();
        self.at += text.len();
        Ok(Argument { text: text.to_owned(), is_quoted: false, span: start..self.at })
    }

    /// A quote is escaped by a backslash or by doubling it. Other backslashes stay, for `like` to read.
    fn quoted(&mut self, quote: char) -> Option<String> {
        let mut text = String::new();
        let mut rest = self.rest().char_indices().skip(1).peekable();
        while let Some((at, c)) = rest.next() {
            match rest.next_if(|&(_, next)| {
                c == '\\' && next == '\\' || (c == '\\' || c == quote) && next == quote
            }) {
                Some((_, escaped)) => text.push(escaped),
                None if c == quote => {
                    self.at += at + 1;
                    return Some(text);
                }
                None => text.push(c),
            }
        }
        None
    }
}
