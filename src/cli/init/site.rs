//! The starter site.

use std::path::Path;

use super::Part;
use crate::config;

const EXAMPLES: [(&str, &str); 5] = [
    (".gitignore", "/public\n"),
    ("content/about.md", include_str!("../starter/about.md")),
    ("content/blog/hello.md", include_str!("../starter/hello.md")),
    ("comments/hello/1.md", include_str!("../starter/comment.md")),
    ("comments/hello/2.md", include_str!("../starter/reply.md")),
];

/// Gives the settings, and example pages unless the folder has content already.
pub(super) fn part(folder: &Path) -> Part {
    let mut part = Part::default();
    part.add_file(config::FILE, include_str!("../starter/postil.toml"));
    if !folder.join("content").exists() {
        for (name, text) in EXAMPLES {
            part.add_file(name, text);
        }
    }
    part.add_steps(&format!("Preview it with: postil serve --root {}", folder.display()));
    part
}
