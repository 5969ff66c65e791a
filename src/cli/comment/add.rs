//! `postil comment add`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::{Text, open_for_intake, read_text, say_state};
use crate::cli::terminal::print_json;
use crate::cli::{Terminal, a_pair};
use crate::diagnostic::{Result, plain_paths, printable};
use crate::formats::{Syntax, Typing};
use crate::intake::{
    Access, Conversations, LockedStore, Outcome, Sender, Submission, take_event, with_locked_store,
};
use crate::model::Comment;
use crate::site::{RunOptions, Sources};

#[derive(Args)]
pub(in crate::cli) struct Add {
    /// The page: its id, URL or slug
    #[arg(long, required_unless_present = "from_github_event", requires = "name")]
    #[arg(allow_hyphen_values = true)]
    thread: Option<String>,
    /// The comment that this one answers
    #[arg(long, value_name = "ID")]
    parent: Option<String>,
    #[command(flatten)]
    text: Text,
    /// The id of a known user
    #[arg(long)]
    user: Option<String>,
    /// The address that the comment came from, for the spam guard
    #[arg(long)]
    ip: Option<String>,
    /// A custom property
    #[arg(long, value_name = "KEY=VALUE", value_parser = a_pair)]
    field: Vec<(String, String)>,
    /// Take the comment from the payload of a GitHub event
    #[arg(long, value_name = "FILE", conflicts_with_all = ["thread", "parent", "name", "content"])]
    from_github_event: Option<PathBuf>,
    /// Pass over an event whose issue or discussion was not opened for a page's comments
    #[arg(long, requires = "from_github_event")]
    skip_unrelated: bool,
    /// Check the thread against this folder of another generator's HTML
    #[arg(long, value_name = "DIR")]
    over: Option<PathBuf>,
    /// Print the stored comment as JSON
    #[arg(long)]
    json: bool,
}

impl Add {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        let mut sources = open_for_intake(options, self.over.as_deref(), terminal)?;
        let outcome = terminal.reporting(|warnings| {
            with_locked_store(&mut sources, Access::Reread, warnings, |store| self.submit(store))
        })?;

        tell_workflow_of_folder(&sources, terminal);
        match &outcome {
            Some(Outcome::Refused(refusal)) => {
                tell_workflow("refusal", refusal.message(), terminal);
            }
            Some(
                Outcome::Added(comment) | Outcome::Changed(comment) | Outcome::Unchanged(comment),
            ) => {
                tell_workflow_of(comment, terminal);
            }
            Some(Outcome::TurnedAway(_)) | None => {}
        }

        let comment = match outcome {
            None | Some(Outcome::Unchanged(_)) => None,
            Some(outcome) => Some(outcome.into_comment()?),
        };
        match &comment {
            Some(comment) => say_state(comment, terminal),
            None => terminal.say(
                "The event holds no new or changed comment. An issue or discussion that was opened \
                 by hand holds a page's comments only if it has the label `comments`",
            ),
        }
        if self.json {
            print_json(&comment.as_ref().map(Comment::to_map))?;
        }
        Ok(())
    }

    fn submit(&self, store: &mut LockedStore<'_>) -> Result<Option<Outcome>> {
        if let Some(path) = &self.from_github_event {
            return self.take_event_in(path, store);
        }

        let mut comment = self.comment()?;
        // An endpoint passes on what the form sent, which is an anchor where an id would not do.
        if comment.parent.as_ref().is_some_and(|parent| parent.contains('~')) {
            store.resolve_anchor(&mut comment);
        }
        store.submit(Submission::new(comment), Sender::Owner).map(Some)
    }

    fn take_event_in(&self, path: &Path, store: &mut LockedStore<'_>) -> Result<Option<Outcome>> {
        let event = Syntax::Json
            .parse(&read_text(path)?, Typing::DATA)
            .map_err(|fault| fault.in_file(path.display().to_string()))?;
        let conversations =
            if self.skip_unrelated { Conversations::OfPages } else { Conversations::Any };
        take_event(store, &event, conversations)
    }

    /// Makes the comment that the arguments describe.
    fn comment(&self) -> Result<Comment> {
        let mut comment = Comment {
            thread: self.thread.clone().unwrap_or_default(),
            parent: self.parent.clone().filter(|parent| !parent.is_empty()),
            content: self.text.content()?.unwrap_or_default(),
            name: filled(self.text.name.as_deref()),
            url: filled(self.text.url.as_deref()),
            user: self.user.clone(),
            ip: self.ip.clone(),
            ..Comment::default()
        };
        if let Some(email) = filled(self.text.email.as_deref()) {
            comment.set_email(email);
        }
        for (key, value) in &self.field {
            comment.set_property(key, value.as_str());
        }
        Ok(comment)
    }
}

/// Trims an argument, unless nothing is left.
fn filled(argument: Option<&str>) -> Option<String> {
    argument.map(str::trim).filter(|text| !text.is_empty()).map(String::from)
}

/// Tells a workflow which comment the event was about. It does so for one that is stored already
/// too, so that a second attempt can finish what the first began.
fn tell_workflow_of(comment: &Comment, terminal: &Terminal) {
    // A workflow may use the id in a shell, so it gets none that a script made unusual.
    let is_plain = comment.id.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'));
    tell_workflow("state", comment.state().name(), terminal);
    tell_workflow("id", if is_plain { &comment.id } else { "" }, terminal);
    tell_workflow("comment", &comment.address(), terminal);
}

/// Tells a workflow where the comments lie, so that it commits them even if git ignores some.
pub(in crate::cli) fn tell_workflow_of_folder(sources: &Sources, terminal: &Terminal) {
    let folder = sources.config.comments.folder.path.display().to_string();
    tell_workflow("folder", &plain_paths(folder), terminal);
}

/// Sets an output of the step under GitHub Actions, on one line whatever the text holds.
fn tell_workflow(name: &str, text: &str, terminal: &Terminal) {
    terminal.append("GITHUB_OUTPUT", &format!("{name}={}", printable(text)));
}
