//! The subcommands that change a stored comment.

use clap::{ArgGroup, Args};

use super::{Target, Text, open_for_moderation};
use crate::cli::Terminal;
use crate::diagnostic::{Result, counted};
use crate::intake::{
    Access, Changes, LockedStore, Sender, Submission, Verdict, find, with_locked_store,
};
use crate::model::{CommentIndex, Format};
use crate::site::RunOptions;

#[derive(Args)]
#[command(group = ArgGroup::new("change")
    .required(true)
    .multiple(true)
    .args(["name", "email", "url", "content", "content_file"]))]
pub(in crate::cli) struct Edit {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    text: Text,
}

#[derive(Args)]
pub(in crate::cli) struct Delete {
    /// The comment's id, or THREAD/ID where that is ambiguous
    id: String,
    /// Only mark it as deleted, and leave its replies
    #[arg(long)]
    keep: bool,
}

impl Edit {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        let changes = Changes {
            content: self.text.content()?,
            format: Format::Markdown,
            name: self.text.name,
            email: self.text.email,
            url: self.text.url,
            ..Changes::default()
        };
        let edited = change(&self.target.id, options, terminal, |store, target| {
            store.submit(Submission::edit(target, changes), Sender::Owner)?.into_comment()
        })?;
        self.target.report(&edited, terminal)
    }
}

impl Delete {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        let removed =
            change(&self.id, options, terminal, |store, target| store.delete(target, self.keep))?;
        if removed == 0 {
            terminal.say(&format!("{} is marked as deleted, and kept", self.id));
        } else {
            terminal.say(&format!("Removed {}", counted(removed, "comment")));
        }
        Ok(())
    }
}

/// Stores a verdict on a comment.
pub(super) fn judge(
    target: &Target,
    verdict: Verdict,
    options: RunOptions,
    terminal: &Terminal,
) -> Result<()> {
    let judged = change(&target.id, options, terminal, |store, index| store.judge(index, verdict))?;
    target.report(&judged, terminal)
}

/// Finds the comment at `address` under the store's lock, and does `work` on it.
fn change<T>(
    address: &str,
    options: RunOptions,
    terminal: &Terminal,
    work: impl FnOnce(&mut LockedStore<'_>, CommentIndex) -> Result<T>,
) -> Result<T> {
    let mut sources = open_for_moderation(options, terminal)?;
    terminal.reporting(|warnings| {
        with_locked_store(&mut sources, Access::Reread, warnings, |store| {
            let target = find(&store.site.threads, address)?;
            work(store, target)
        })
    })
}
