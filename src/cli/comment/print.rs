//! `postil comment list` and `show`.

use clap::Args;

use super::{Target, open_for_moderation};
use crate::cli::Terminal;
use crate::cli::query::discussion_of;
use crate::cli::terminal::{inert, print, print_json, print_table};
use crate::diagnostic::Result;
use crate::intake::find;
use crate::model::date::{self, Zone};
use crate::model::{Comment, State, value};
use crate::site::RunOptions;

#[derive(Args)]
pub(in crate::cli) struct List {
    /// Only this thread, or the page that it means
    #[arg(long, value_name = "ID")]
    thread: Option<String>,
    /// Only comments in this state
    #[arg(long)]
    status: Option<State>,
    /// Print the stored comments as JSON
    #[arg(long)]
    json: bool,
}

impl List {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        let mut sources = open_for_moderation(options, terminal)?;
        sources.read_comments("");
        let site = terminal.reporting(|warnings| sources.stored(warnings))?;
        let threads = &site.threads;

        let discussions = match &self.thread {
            Some(name) => vec![discussion_of(threads, name)?],
            None => threads.discussions().collect(),
        };
        let comments = discussions
            .into_iter()
            .flat_map(|discussion| threads.comments_of(discussion))
            .map(|index| threads.comment(index))
            .filter(|comment| self.status.is_none_or(|status| status == comment.state()));

        if self.json {
            return print_json(&comments.map(Comment::to_map).collect::<Vec<_>>());
        }
        let rows = comments.map(|comment| row(comment, &site.config.zone)).collect();
        print_table(["THREAD/ID", "STATE", "DATE", "NAME", "CONTENT"], rows)
    }
}

fn row(comment: &Comment, zone: &Zone) -> [String; 5] {
    let date = comment.date.map(|instant| date::format(instant, zone, "Y-m-d H:i"));
    [
        comment.address(),
        comment.state().to_string(),
        date.unwrap_or_default(),
        comment.name.clone().unwrap_or_default(),
        comment.content.clone(),
    ]
}

/// Prints one comment: its fields, its file and its text.
pub(super) fn show(target: &Target, options: RunOptions, terminal: &Terminal) -> Result<()> {
    let mut sources = open_for_moderation(options, terminal)?;
    sources.read_comments("");
    let site = sources.stored(&mut Vec::new())?;
    let comment = site.threads.comment(find(&site.threads, &target.id)?);
    if target.json {
        return print_json(&comment.to_map());
    }

    let mut lines = Vec::new();
    for (key, value) in comment.to_map() {
        if key != "content" && !value.is_null() {
            let text = value::text(&value).unwrap_or_else(|| value.to_string().into());
            lines.push(format!("{key}: {text}"));
        }
    }
    lines.push(format!("file: {}", comment.file()));
    lines.push(String::new());
    lines.extend(comment.content.lines().map(|line| format!("| {line}")));

    print(|out| {
        for line in &lines {
            writeln!(out, "{}", inert(line))?;
        }
        Ok(())
    })
}
