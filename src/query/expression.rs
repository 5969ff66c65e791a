//! The syntax of Meerkat's filter expressions: `name(argument, 'quoted', $variable)|name(...)`.

use std::ops::Range;

use serde_json::Number;

use super::variables::variable_name;
use crate::formats::SettingError;
use crate::model::Value;

/// One filter of an expression.
pub(super) struct Call<'a> {
    pub name: &'a str,
    /// Where its name stands.
    pub span: Range<usize>,
    pub arguments: Vec<Argument>,
}

pub(super) struct Argument {
    /// As written, without quotes.
    pub text: String,
    pub is_quoted: bool,
    pub span: Range<usize>,
}

impl Argument {
    /// The name of the variable that it stands for, if any.
    pub(super) fn variable(&self) -> Option<&str> {
        if self.is_quoted { None } else { variable_name(&self.text) }
    }

    /// Its value as written. Unquoted numbers, booleans and `null` have their type.
    pub(super) fn literal(&self) -> Value {
        let text = self.text.as_str();
        if self.is_quoted {
            return text.into();
        }
        match text.to_ascii_lowercase().as_str() {
            "true" => true.into(),
            "false" => false.into(),
            "null" => Value::Null,
            _ => plain_number(text).map_or_else(|| text.into(), Value::Number),
        }
    }
}

/// Reads a number, unless it would print differently.
///
/// An id such as `007` or `1e3` thus stays text, which still compares as a number.
fn plain_number(text: &str) -> Option<Number> {
    let number: Number = text.parse().ok()?;
    let is_plain = !text.contains(['e', 'E']) && (!number.is_f64() || text.contains('.'));
    is_plain.then_some(number)
}

/// Splits an expression into its calls.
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

    fn skip_spaces(&mut self) {
        self.at = self.text.len() - self.rest().trim_start().len();
    }

    /// Moves to the next character that is not white space, and returns it.
    fn peek(&mut self) -> Option<char> {
        self.skip_spaces();
        self.rest().chars().next()
    }

    fn fault(&self, at: usize, message: &str) -> SettingError {
        SettingError::new(message).pointing(self.text, at..at + 1)
    }

    fn call(&mut self) -> Result<Call<'a>, SettingError> {
        self.skip_spaces();
        let start = self.at;
        let rest = self.rest();
        let length = rest.find(|c: char| !c.is_alphanumeric() && !"_:-.@".contains(c));
        let name = &rest[..length.unwrap_or(rest.len())];
        if name.is_empty() {
            return Err(self.fault(start, "expected the name of a filter"));
        }
        self.at += name.len();

        let span = start..self.at;
        let arguments = if self.peek() == Some('(') { self.arguments()? } else { Vec::new() };
        Ok(Call { name, span, arguments })
    }

    /// Reads from an opening bracket to the closing one.
    fn arguments(&mut self) -> Result<Vec<Argument>, SettingError> {
        let opening = self.at;
        self.at += 1;
        let mut arguments = Vec::new();
        if self.peek() != Some(')') {
            arguments.push(self.argument()?);
        }
        loop {
            let next = self.peek();
            self.at += 1;
            match next {
                Some(')') => return Ok(arguments),
                Some(',') => arguments.push(self.argument()?),
                Some('|') | None => {
                    let fault = self.fault(opening, "this `(` is never closed");
                    return Err(fault.with_hint("add `)`; quote an argument that holds `|`"));
                }
                Some(_) => {
                    let message = "expected `,` or `)` after the quoted argument";
                    return Err(self.fault(self.at - 1, message));
                }
            }
        }
    }

    fn argument(&mut self) -> Result<Argument, SettingError> {
        let first = self.peek();
        let start = self.at;
        if let Some(quote @ ('\'' | '"' | '`')) = first {
            let Some(text) = self.quoted(quote) else {
                return Err(self.fault(start, "this quote is never closed"));
            };
            return Ok(Argument { text, is_quoted: true, span: start..self.at });
        }
        let text = unquoted(self.rest()).trim_end();
        self.at += text.len();
        Ok(Argument { text: text.to_owned(), is_quoted: false, span: start..self.at })
    }

    /// Reads a quoted argument. A quote is escaped by a backslash or by doubling it.
    ///
    /// Other backslashes stay, for `like` to read.
    fn quoted(&mut self, quote: char) -> Option<String> {
        let mut text = String::new();
        let mut rest = self.rest().char_indices().skip(1).peekable();
        while let Some((at, c)) = rest.next() {
            let escaped = rest.next_if(|&(_, next)| match c {
                '\\' => next == '\\' || next == quote,
                _ => c == quote && next == quote,
            });
            match escaped {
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

/// The start of `text`, up to the first `,`, `|` or `)` outside of brackets.
fn unquoted(text: &str) -> &str {
    let mut depth = 0_usize;
    for (at, c) in text.char_indices() {
        match c {
            ',' | '|' | ')' if depth == 0 => return &text[..at],
            '(' => depth += 1,
            ')' => depth -= 1,
            _ => {}
        }
    }
    text
}

#[cfg(test)]
#[test]
fn arguments_are_split_unquoted_and_typed() {
    use serde_json::json;
    let cases = [
        ("f", json!([])),
        ("f( 6, true, NULL, 2.5 )", json!([6, true, null, 2.5])),
        ("f(007, 1e3, '6')", json!(["007", "1e3", "6"])),
        ("f(a (b, c), d)", json!(["a (b, c)", "d"])),
        (r"f('it''s', `a|b`, 'c\'d', '50\%')", json!(["it's", "a|b", "c'd", r"50\%"])),
    ];
    for (text, expected) in cases {
        let calls = parse(text).unwrap();
        let arguments: Value = calls[0].arguments.iter().map(Argument::literal).collect();
        assert_eq!(arguments, expected, "{text}");
    }
}
