//! Syntax highlighting by class names, so that the theme's stylesheet picks the colours.

use std::sync::LazyLock;

use syntect::easy::ScopeRangeIterator;
use syntect::parsing::{ParseState, Scope, ScopeStack, SyntaxSet};

use super::html::escape;

/// Grammars can take very long over minified code.
const MAX_LINE_BYTES: usize = 2000;

static SYNTAXES: LazyLock<SyntaxSet> = LazyLock::new(two_face::syntax::extra_newlines);

static CLASSES: LazyLock<Vec<(Scope, &str)>> = LazyLock::new(|| {
    let classes = [
        ("comment", "comment"),
        ("string", "string"),
        ("constant", "constant"),
        ("keyword.operator", ""),
        ("keyword", "keyword"),
        ("storage", "keyword"),
        ("entity.name.tag", "tag"),
        ("entity", "name"),
        ("support", "name"),
        ("markup.heading", "keyword"),
        ("markup.inserted", "tag"),
        ("markup.deleted", "keyword"),
    ];
    classes
        .into_iter()
        .filter_map(|(scope, class)| Some((Scope::new(scope).ok()?, class)))
        .collect()
});

/// `None` when the language is unknown.
pub(super) fn highlight(code: &str, language: &str) -> Option<String> {
    if language.is_empty() || code.lines().any(|line| line.len() > MAX_LINE_BYTES) {
        return None;
    }
    let mut state = ParseState::new(SYNTAXES.find_syntax_by_token(if language == "shell" {
        "sh"
    } else {
        language
    })?);
    let mut stack = ScopeStack::new();
    let mut runs: Vec<(&str, String)> = Vec::new();
    for line in code.split_inclusive('\n') {
        let changes = state.parse_line(line, &SYNTAXES).ok()?;
        for (range, change) in ScopeRangeIterator::new(&changes, line) {
            stack.apply(change).ok()?;
            let class_of =
                |scope: &Scope| CLASSES.iter().find(|(known, _)| known.is_prefix_of(*scope));
            let class =
                stack.as_slice().iter().rev().find_map(class_of).map_or("", |(_, class)| class);
            match (runs.last_mut(), line.get(range)?) {
                (_, "") => {}
                (Some((last, run)), text) if *last == class => run.push_str(text),
                (_, text) => runs.push((class, text.to_owned())),
            }
        }
    }
    let write = |(class, text): (&str, String)| match class {
        "" => escape(&text),
        _ => format!("<span class=\"hl-{class}\">{}</span>", escape(&text)),
    };
    Some(runs.into_iter().map(write).collect())
}
