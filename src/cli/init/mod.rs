//! `postil init`.
//!
//! [`Init::run`] writes the parts that are asked for: a `site` or the settings for another
//! generator's (`host`), the workflows for `github`, and the `inbox`. Each is a [`Part`]: files, of
//! which none replaces one that is there, and next steps.

mod git;
mod github;
mod host;
mod inbox;
mod site;
mod workflows;

use std::fs::{self, File};
use std::io::Write;
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};

use clap::Args;
use host::{Host, Posting};

use super::Terminal;
use crate::config;
use crate::diagnostic::{Diagnostic, Result, printable};
use crate::files::Folder;
use crate::site::Generator;
use crate::sorting::SharedSort;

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
    /// Let postil build the whole site, even in another generator's folder
    #[arg(long)]
    no_generator: bool,
}

/// Something that `init` adds to a folder.
#[derive(Default)]
struct Part {
    files: Vec<NewFile>,
    /// The lines that say what to do next.
    steps: Vec<String>,
    /// Those that come after the steps of all parts.
    last_steps: Vec<String>,
}

struct NewFile {
    /// From the site's folder.
    name: String,
    text: String,
}

impl Init {
    pub(super) fn run(self, root: Option<PathBuf>, terminal: &Terminal) -> Result<()> {
        let folder = self.dir.clone().or(root).unwrap_or_else(|| ".".into());
        let is_a_site = folder.join(config::FILE).exists();
        if is_a_site && !self.github && !self.inbox {
            return Err(Diagnostic::new(format!("{} is a postil site already", folder.display()))
                .with_hint("add workflows to it with --github, or an inbox with --inbox"));
        }

        let mut host = None;
        if folder.is_dir() && !self.no_generator {
            host = Host::of(&Folder::root(&folder)?);
            if host.is_none() && !is_a_site {
                refuse_site_below(&folder)?;
            }
        }

        // A part may read what an earlier one wrote.
        let mut parts = Vec::new();
        if !is_a_site {
            let part = match &host {
                Some(host) => host.part(&folder.display().to_string(), self.posting()),
                None => site::part(&folder),
            };
            parts.push(part.write(&folder, terminal)?);
        }
        if self.github {
            parts.push(github::part(host.as_ref()).write(&folder, terminal)?);
        }
        if self.inbox {
            let name = host.as_ref().map_or(inbox::USUAL_FOLDER, Host::inbox_folder);
            parts.push(inbox::part(&Folder::root(&folder)?, name)?.write(&folder, terminal)?);
        }

        let steps = parts.iter().map(|part| &part.steps);
        for lines in steps.chain(parts.iter().map(|part| &part.last_steps)) {
            if !lines.is_empty() {
                terminal.say("");
            }
            for line in lines {
                terminal.say(&printable(line));
            }
        }
        Ok(())
    }

    fn posting(&self) -> Posting {
        if self.github && !self.inbox { Posting::ToIssues } else { Posting::Undecided }
    }
}

/// Fails at the top of a repository whose site lies in a folder, where a starter is not wanted.
fn refuse_site_below(top: &Path) -> Result<()> {
    if !top.join(".git").exists() || top.join("content").exists() {
        return Ok(());
    }
    let entries = top.read_dir().into_iter().flatten().flatten();
    let mut folders: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    folders.order_by(Ord::cmp);
    for folder in folders {
        if let Some(Generator { name, .. }) = Generator::of(&folder) {
            let folder = folder.display();
            return Err(Diagnostic::new(format!("{name} builds the site in {folder}")).with_hint(
                format!("run `postil init {folder}`, or start a new site with --no-generator"),
            ));
        }
    }
    Ok(())
}

impl Part {
    fn add_file(&mut self, name: &str, text: &str) {
        self.files.push(NewFile { name: name.to_owned(), text: text.to_owned() });
    }

    fn add_steps(&mut self, text: &str) {
        self.steps.extend(text.lines().map(String::from));
    }

    /// Writes the files that are missing.
    fn write(self, folder: &Path, terminal: &Terminal) -> Result<Self> {
        for NewFile { name, text } in &self.files {
            let path = folder.join(name.replace('/', MAIN_SEPARATOR_STR));
            if path.symlink_metadata().is_ok() {
                terminal.say(&format!("Kept {}", path.display()));
                continue;
            }
            create(&path, text).map_err(|error| Diagnostic::io("write", &path, error))?;
            terminal.say(&format!("Wrote {}", path.display()));
        }
        Ok(self)
    }
}

fn create(path: &Path, text: &str) -> std::io::Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    File::create_new(path)?.write_all(text.as_bytes())
}
