//! `search.js`: the modules in `browser/` as one file, so that a visitor makes one request.
//!
//! The bundler reads lines, not JavaScript. So in those modules a comment that is to go has lines
//! of its own, no string spans lines, nothing is imported under another name, and no two modules
//! give one name to different things.

/// Each comes after those that it imports.
const INNER_MODULES: [&str; 12] = [
    include_str!("browser/words.js"),
    include_str!("browser/language.js"),
    include_str!("browser/files.js"),
    include_str!("browser/snippet.js"),
    include_str!("browser/parse.js"),
    include_str!("browser/lookup.js"),
    include_str!("browser/evidence.js"),
    include_str!("browser/bm25.js"),
    include_str!("browser/comb-counts.js"),
    include_str!("browser/comb.js"),
    include_str!("browser/local.js"),
    include_str!("browser/algolia.js"),
];
/// What it exports is the public interface.
const MAIN_MODULE: &str = include_str!("browser/search.js");

/// Gives the text of `search.js`.
pub(crate) fn script() -> String {
    bundle(&INNER_MODULES, MAIN_MODULE)
}

/// Joins modules into one, which has only the exports of `main`.
fn bundle(inner: &[&str], main: &str) -> String {
    let mut lines = Vec::new();
    for module in inner {
        for line in code_lines(module) {
            lines.push(line.strip_prefix("export ").unwrap_or(line));
        }
    }
    lines.extend(code_lines(main));
    lines.join("\n") + "\n"
}

/// Gives the lines of a module without comments, imports and indentation.
fn code_lines(module: &str) -> Vec<&str> {
    let mut kept = Vec::new();
    // What ends the comment or import that is being passed over.
    let mut awaited = None;
    for line in module.lines() {
        let mut line = line.trim();
        if awaited.is_none() && line.starts_with("/*") {
            awaited = Some("*/");
        } else if awaited.is_none() && line.starts_with("import ") {
            awaited = Some(";");
        }
        if let Some(end) = awaited {
            let Some((_, rest)) = line.split_once(end) else { continue };
            line = rest.trim_start();
            awaited = None;
        }
        if !line.is_empty() && !line.starts_with("//") {
            kept.push(line);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_comments_imports_and_inner_exports_go() {
        let cases = [
            ("// Why.\nexport const a = 1;", "const a = 1;"),
            ("/**\n * What.\nunstarred\n */\nf();", "f();"),
            ("/** @type {A} */ (b).c();", "(b).c();"),
            ("import {\n  a,\n  b,\n} from \"./c.js\";\nf();", "f();"),
            ("const area = width\n  * height;", "const area = width\n* height;"),
            ("const url = \"https://example.com/*\";", "const url = \"https://example.com/*\";"),
            ("important();\nexported();", "important();\nexported();"),
        ];
        for (module, code) in cases {
            assert_eq!(bundle(&[module], "export {};"), format!("{code}\nexport {{}};\n"));
        }
    }

    #[test]
    fn the_modules_can_share_one_scope() {
        let mut declared = std::collections::BTreeSet::new();
        for module in INNER_MODULES.into_iter().chain([MAIN_MODULE]) {
            for line in module.lines() {
                let line = line.trim_start_matches("export ").trim_start_matches("async ");
                let words: Vec<&str> = line.split([' ', '(']).collect();
                match words[..] {
                    ["const" | "let" | "function" | "class", name, ..] => {
                        assert!(declared.insert(name), "two modules declare `{name}`");
                    }
                    ["import", ..] => assert!(!words.contains(&"as"), "{line}"),
                    _ => {}
                }
            }
            for line in code_lines(module) {
                assert!(line.matches('`').count() % 2 == 0, "a string spans lines: {line}");
            }
        }
    }
}
