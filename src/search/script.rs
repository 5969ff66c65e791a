//! `search.js`: the modules in `browser/` as one file, so that a visitor makes one request.

const MODULES: [&str; 7] = [
    include_str!("browser/words.js"),
    include_str!("browser/files.js"),
    include_str!("browser/snippet.js"),
    include_str!("browser/bm25.js"),
    include_str!("browser/comb.js"),
    include_str!("browser/algolia.js"),
    include_str!("browser/search.js"),
];

/// Only the last module keeps its exports. Imports and comments, each of which has whole lines, are left out.
pub(crate) fn script() -> String {
    let mut script = String::new();
    for (index, module) in MODULES.iter().enumerate() {
        let is_code = |line: &&str| {
            !["import ", "/*", "* ", "*/", "//"]
                .iter()
                .any(|start| line.trim_start().starts_with(start))
        };
        for line in module.lines().filter(|line| !line.trim().is_empty()).filter(is_code) {
            script.push_str(
                line.strip_prefix("export ").filter(|_| index + 1 < MODULES.len()).unwrap_or(line),
            );
            script.push('\n');
        }
    }
    script
}
