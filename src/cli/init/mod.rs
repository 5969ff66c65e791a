//! `postil init`.
//!
//! [`Init::run`] writes the parts that are asked for: a `site`, the workflows for `github`, and the
//! `inbox`. Each is a [`Part`]: files, of which none replaces one that is there, and next steps.

mod github;
mod inbox;
mod site;

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;

use super::Terminal;
use crate::config;
use crate::diagnostic::{Diagnostic, Result};

#[derive(Args)]
pub(super) struct Init {
    /// Where to put it [default: here]
    dir: Option<PathBuf>,
    /// Also write GitHub workflows that deploy the site and take in comments
    #[arg(long)]
    github: bool,
    /// Also write the inbox, a Cloudflare Worker to which any reader can post
    #[arg(long)]
    inbox: bool,
}

/// Something that `init` adds to a folder.
#[derive(Default)]
struct Part {
    files: Vec<NewFile>,
    /// The lines that say what to do next.
    steps: Vec<String>,
}

struct NewFile {
    /// From the site's folder.
    name: String,
    text: String,
}

impl Init {
    pub(super) fn run(self, root: Option<PathBuf>, terminal: &Terminal) -> Result<()> {
        let folder = self.dir.or(root).unwrap_or_else(|| ".".into());
        let is_a_site = folder.join(config::FILE).exists();
        if is_a_site && !self.github && !self.inbox {
            return Err(Diagnostic::new(format!("{} is a postil site already", folder.display()))
                .with_hint("add workflows to it with --github, or an inbox with --inbox"));
        }

        // A part may read what an earlier one wrote.
        let mut steps = Vec::new();
        if !is_a_site {
            steps.push(site::part(&folder).write(&folder, terminal)?);
        }
        if self.github {
            steps.push(github::part().write(&folder, terminal)?);
        }
        if self.inbox {
            steps.push(inbox::part(&folder)?.write(&folder, terminal)?);
        }

        for lines in steps {
            terminal.say("");
            for line in lines {
                terminal.say(&line);
            }
        }
        Ok(())
    }
}

impl Part {
    fn add_file(&mut self, name: &str, text: &str) {
        self.files.push(NewFile { name: name.to_owned(), text: text.to_owned() });
    }

    fn add_steps(&mut self, text: &str) {
        self.steps.extend(text.lines().map(String::from));
    }

    /// Writes the files that are missing, and gives the next steps.
    fn write(self, folder: &Path, terminal: &Terminal) -> Result<Vec<String>> {
        for NewFile { name, text } in self.files {
            let path = folder.join(name);
            if path.symlink_metadata().is_ok() {
                terminal.say(&format!("Kept {}", path.display()));
                continue;
            }
            create(&path, &text).map_err(|error| Diagnostic::io("write", &path, error))?;
            terminal.say(&format!("Wrote {}", path.display()));
        }
        Ok(self.steps)
    }
}

fn create(path: &Path, text: &str) -> std::io::Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    File::create_new(path)?.write_all(text.as_bytes())
}
