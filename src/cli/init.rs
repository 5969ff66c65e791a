//! `postil init`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::Terminal;
use crate::diagnostic::{Diagnostic, Result};

const SITE: [(&str, &str); 6] = [
    ("postil.toml", include_str!("starter/postil.toml")),
    (".gitignore", "/public\n"),
    ("content/about.md", include_str!("starter/about.md")),
    ("content/blog/hello.md", include_str!("starter/hello.md")),
    ("comments/hello/1.md", include_str!("starter/comment.md")),
    ("comments/hello/2.md", include_str!("starter/reply.md")),
];
const GITHUB: [(&str, &str); 3] = [
    (".github/workflows/postil-deploy.yml", include_str!("starter/deploy.yml")),
    (".github/workflows/postil-comment.yml", include_str!("starter/take-comment.yml")),
    (".github/ISSUE_TEMPLATE/comment.yml", include_str!("starter/issue-form.yml")),
];

#[derive(Args)]
pub(super) struct Init {
    /// Where to put it [default: here]
    dir: Option<PathBuf>,
    /// Also write GitHub workflows that deploy the site and take in comments
    #[arg(long)]
    github: bool,
}

impl Init {
    pub(super) fn run(self, root: Option<PathBuf>, terminal: &Terminal) -> Result<()> {
        let folder = self.dir.or(root).unwrap_or_else(|| ".".into());
        let is_a_site = folder.join(SITE[0].0).exists();
        if is_a_site && !self.github {
            return Err(Diagnostic::new(format!("{} is a postil site already", folder.display()))
                .with_hint("add workflows to it with --github"));
        }
        // Where there is content already, only the settings are missing.
        let wanted = if is_a_site {
            0
        } else if folder.join("content").exists() {
            1
        } else {
            SITE.len()
        };
        for (name, text) in SITE[..wanted].iter().chain(GITHUB.iter().filter(|_| self.github)) {
            let path = folder.join(name);
            if path.symlink_metadata().is_ok() {
                terminal.say(&format!("Kept {}", path.display()));
                continue;
            }
            let text = text.replace("@VERSION@", env!("CARGO_PKG_VERSION"));
            let written = path
                .parent()
                .map_or(Ok(()), std::fs::create_dir_all)
                .and_then(|()| std::fs::File::create_new(&path)?.write_all(text.as_bytes()));
            written.map_err(|error| Diagnostic::io("write", &path, error))?;
            terminal.say(&format!("Wrote {}", path.display()));
        }
        terminal.say(&format!("Preview it with: postil serve --root {}", folder.display()));
        Ok(())
    }
}
