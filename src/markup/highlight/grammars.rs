//! Highlighting with Sublime Text's grammars, for the languages that have no light lexer.

use std::sync::LazyLock;

use syntect::easy::ScopeRangeIterator;
use syntect::parsing::{ParseState, Scope, ScopeStack, SyntaxSet};

use super::cursor::{Class, Cursor};

/// Grammars can take very long over minified code.
const MAX_LINE_BYTES: usize = 2000;

/// Names for "no language", which are not worth loading the grammars for.
const NO_LANGUAGE: [&str; 7] = ["", "text", "txt", "plain", "plaintext", "none", "console"];

static SYNTAXES: LazyLock<SyntaxSet> = LazyLock::new(two_face::syntax::extra_newlines);

/// The first that fits a scope decides.
static CLASSES: LazyLock<Vec<(Scope, Class)>> = LazyLock::new(|| {
    let classes = [
        ("comment", Class::Comment),
        ("string", Class::String),
        ("constant", Class::Constant),
        ("keyword.operator", Class::Plain),
        ("keyword", Class::Keyword),
        ("storage", Class::Keyword),
        ("entity.name.tag", Class::Tag),
        ("entity", Class::Name),
        ("support", Class::Name),
        ("markup.heading", Class::Keyword),
        ("markup.inserted", Class::Tag),
        ("markup.deleted", Class::Keyword),
    ];
    classes
        .into_iter()
        .filter_map(|(scope, class)| Some((Scope::new(scope).ok()?, class)))
        .collect()
});

/// Marks up code, if a grammar knows the language.
pub(super) fn highlight(code: &str, language: &str) -> Option<String> {
    if NO_LANGUAGE.contains(&language) || code.lines().any(|line| line.len() > MAX_LINE_BYTES) {
        return None;
    }

    let mut state = ParseState::new(SYNTAXES.find_syntax_by_token(language)?);
    let mut scopes = ScopeStack::new();
    let mut cursor = Cursor::new(code);
    for line in code.split_inclusive('\n') {
        let changes = state.parse_line(line, &SYNTAXES).ok()?;
        for (range, change) in ScopeRangeIterator::new(&changes, line) {
            scopes.apply(change).ok()?;
            cursor.take(range.len(), innermost_class(&scopes));
        }
    }
    Some(cursor.finish())
}

fn innermost_class(scopes: &ScopeStack) -> Class {
    for scope in scopes.as_slice().iter().rev() {
        if let Some((_, class)) = CLASSES.iter().find(|(known, _)| known.is_prefix_of(*scope)) {
            return *class;
        }
    }
    Class::Plain
}
