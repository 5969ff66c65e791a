//! `postil comment`. [`Comment::run`] hands each subcommand to `add`, `print` or `moderate`.

mod add;
mod moderate;
mod print;

use std::path::{Path, PathBuf};

pub(super) use add::tell_workflow_of_folder;
use clap::{Args, Subcommand};

use super::Terminal;
use super::terminal::print_json;
use crate::diagnostic::{Diagnostic, Result};
use crate::formats::decode;
use crate::inject::Documents;
use crate::intake::{SPAM_REASON, Verdict};
use crate::model::{self, value};
use crate::site::{RunOptions, Sources};

#[derive(Subcommand)]
pub(super) enum Comment {
    /// Add a comment or a reply
    Add(Box<add::Add>),
    /// List comments, hidden ones too
    List(print::List),
    /// Print one comment
    Show(Target),
    /// Change a comment, and count the revision
    Edit(moderate::Edit),
    /// Publish a comment
    Approve(Target),
    /// Hold a comment back
    Unapprove(Target),
    /// Mark a comment as spam
    Spam(Target),
    /// Mark a comment as not spam
    Ham(Target),
    /// Undo `delete --keep`
    Restore(Target),
    /// Remove a comment and its replies
    Delete(moderate::Delete),
}

/// The comment that a subcommand is about.
#[derive(Args)]
pub(super) struct Target {
    /// The comment's id, or THREAD/ID where that is ambiguous
    id: String,
    /// Print the stored comment as JSON
    #[arg(long)]
    json: bool,
}

/// What an author writes.
#[derive(Args)]
struct Text {
    /// The author's name
    #[arg(long, allow_hyphen_values = true)]
    name: Option<String>,
    /// The author's address; only its hash is stored unless `keep_private` is set
    #[arg(long, allow_hyphen_values = true)]
    email: Option<String>,
    /// The author's site
    #[arg(long, allow_hyphen_values = true)]
    url: Option<String>,
    /// The text, in Markdown
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    content: Option<String>,
    /// Read the text from a file
    #[arg(long, value_name = "FILE", conflicts_with = "content")]
    content_file: Option<PathBuf>,
}

impl Comment {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        match self {
            Self::Add(add) => add.run(options, terminal),
            Self::List(list) => list.run(options, terminal),
            Self::Show(target) => print::show(&target, options, terminal),
            Self::Edit(edit) => edit.run(options, terminal),
            Self::Approve(target) => moderate::judge(&target, Verdict::Approve, options, terminal),
            Self::Unapprove(target) => {
                moderate::judge(&target, Verdict::Unapprove, options, terminal)
            }
            Self::Spam(target) => moderate::judge(&target, Verdict::Spam, options, terminal),
            Self::Ham(target) => moderate::judge(&target, Verdict::Ham, options, terminal),
            Self::Restore(target) => moderate::judge(&target, Verdict::Restore, options, terminal),
            Self::Delete(delete) => delete.run(options, terminal),
        }
    }
}

impl Text {
    /// Gives the content, from the argument or the file.
    fn content(&self) -> Result<Option<String>> {
        match &self.content_file {
            Some(path) => read_text(path).map(Some),
            None => Ok(self.content.clone()),
        }
    }
}

/// Opens a site to take comments in. Every page must be readable, since any may be closed.
/// `over` is a folder of another generator's HTML, whose pages then count.
pub(super) fn open_for_intake(
    options: RunOptions,
    over: Option<&Path>,
    terminal: &Terminal,
) -> Result<Sources> {
    let mut sources = Sources::open(options)?;
    match over {
        Some(folder) => drop(Documents::read(folder, |_| Ok(Default::default()), &mut sources)?),
        None => sources.read_pages(|_| true)?,
    }
    read_known_users(&mut sources, terminal);
    Ok(sources)
}

/// Opens a site to look at or judge its comments, which a broken page does not stop.
fn open_for_moderation(options: RunOptions, terminal: &Terminal) -> Result<Sources> {
    let mut sources = Sources::open(options)?;
    terminal.reporting(|warnings| sources.read_readable_pages(warnings))?;
    read_known_users(&mut sources, terminal);
    Ok(sources)
}

/// Reads `data/`, so that handlers see a known user's name. A comment can do without.
fn read_known_users(sources: &mut Sources, terminal: &Terminal) {
    if let Err(fault) = sources.read_data() {
        terminal.report(&[fault.into_warning()]);
    }
}

fn read_text(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).map_err(|error| Diagnostic::io("read", path, error))?;
    Ok(decode(bytes).0)
}

/// Says what state a comment is in.
fn say_state(comment: &model::Comment, terminal: &Terminal) {
    let mut line = format!("Comment {} is {}", comment.address(), comment.state());
    if let Some(reason) = comment.property(SPAM_REASON).and_then(value::filled) {
        line += &format!(" ({reason})");
    }
    terminal.say(&line);
}

impl Target {
    /// Tells of the comment as it now is.
    fn report(&self, comment: &model::Comment, terminal: &Terminal) -> Result<()> {
        say_state(comment, terminal);
        if self.json {
            print_json(&comment.to_map())?;
        }
        Ok(())
    }
}
