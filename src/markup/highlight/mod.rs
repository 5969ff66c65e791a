//! Syntax highlighting by class names, so that the theme's stylesheet picks the colours.
//!
//! [`highlight`] gives the commonest languages to light lexers, which take time in proportion to
//! the code, and all others to `grammars`, which are exact but far slower and larger. Both mark
//! the code through a [`Cursor`], so neither can change it.

mod cursor;
mod data;
mod grammars;
mod languages;
mod program;
mod shell;
mod web;

pub(super) use cursor::CLASS_NAMES;
use cursor::Cursor;

/// Marks up code, if the language is known.
pub(super) fn highlight(code: &str, language: &str) -> Option<String> {
    highlight_lightly(code, language).or_else(|| grammars::highlight(code, language))
}

/// Marks up code, if the language has a light lexer.
///
/// This is the one for a stranger's code, which could be written to keep a grammar busy.
pub(super) fn highlight_lightly(code: &str, language: &str) -> Option<String> {
    let lexer = languages::lexer(language)?;
    let mut cursor = Cursor::new(code);
    lexer.run(&mut cursor);
    Some(cursor.finish())
}

/// Tells whether [`highlight_lightly`] knows a language.
pub(super) fn has_light_lexer(language: &str) -> bool {
    languages::lexer(language).is_some()
}

#[cfg(test)]
mod tests;
