//! `postil comment`.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};

use super::terminal::{inert, print, print_json, print_table};
use super::{Terminal, a_pair};
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::formats::{Syntax, Typing, decode};
use crate::inject::Documents;
use crate::intake::{Knowledge, LockedStore, Verdict, find, take_event, with_locked_store};
use crate::model::{self, CommentIndex, Map, date, value};
use crate::site::{RunOptions, Sources};

#[derive(Subcommand)]
pub(super) enum Comment {
    /// Add a comment or a reply
    Add(Box<Add>),
    /// List comments, hidden ones too
    List(List),
    /// Print one comment
    Show(One),
    /// Change a comment, and count the revision
    Edit(Edit),
    /// Publish a comment
    Approve(One),
    /// Hold a comment back
    Unapprove(One),
    /// Mark a comment as spam
    Spam(One),
    /// Mark a comment as not spam
    Ham(One),
    /// Undo `delete --keep`
    Restore(One),
    /// Remove a comment and its replies
    Delete(Delete),
}

#[derive(Args)]
pub(super) struct One {
    /// The comment's id, or THREAD/ID where that is ambiguous
    id: String,
    /// Print the stored comment as JSON
    #[arg(long)]
    json: bool,
}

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

#[derive(Args)]
pub(super) struct Add {
    /// The page: its id, URL or slug
    #[arg(
        long,
        required_unless_present = "from_github_event",
        requires = "name",
        allow_hyphen_values = true
    )]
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
    /// Pass over an event whose issue or discussion is about no page
    #[arg(long, requires = "from_github_event")]
    skip_unrelated: bool,
    /// Check the thread against this folder of another generator's HTML
    #[arg(long, value_name = "DIR")]
    over: Option<PathBuf>,
    /// Print the stored comment as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
pub(super) struct List {
    /// Only this thread, or the page that it means
    #[arg(long, value_name = "ID")]
    thread: Option<String>,
    /// Only comments in this state
    #[arg(long, value_parser = ["published", "pending", "spam", "deleted"])]
    status: Option<String>,
    /// Print the stored comments as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("change").required(true).multiple(true).args(["name", "email", "url", "content", "content_file"]))]
pub(super) struct Edit {
    #[command(flatten)]
    one: One,
    #[command(flatten)]
    text: Text,
}

#[derive(Args)]
pub(super) struct Delete {
    /// The comment's id, or THREAD/ID where that is ambiguous
    id: String,
    /// Only mark it as deleted, and leave its replies
    #[arg(long)]
    keep: bool,
}

fn read_text(path: &Path) -> Result<String> {
    std::fs::read(path)
        .map(|bytes| decode(bytes).0)
        .map_err(|error| Diagnostic::io("read", path, error))
}

impl Text {
    fn fields(self) -> Result<Map> {
        let content = self.content_file.as_deref().map(read_text).transpose()?.or(self.content);
        let all =
            [("name", self.name), ("email", self.email), ("url", self.url), ("content", content)];
        Ok(all
            .into_iter()
            .filter_map(|(field, text)| Some((field.to_owned(), text?.into())))
            .collect())
    }
}

impl Comment {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        let mut sources = Sources::open(options)?;
        match &self {
            Self::Add(add) if let Some(over) = &add.over => {
                drop(Documents::read(over, |_| Ok(Default::default()), &mut sources)?)
            }
            _ => sources.read_pages(|_| true)?,
        }
        let (one, verdict) = match self {
            Self::Add(add) => return add.run(&mut sources, terminal),
            Self::List(list) => return list.run(&mut sources, terminal),
            Self::Show(one) => return show(&mut sources, &one),
            Self::Edit(Edit { one, text }) => {
                return change(&mut sources, &one, terminal, |store, entry| {
                    store.edit(entry, text.fields()?)
                });
            }
            Self::Delete(Delete { id, keep }) => {
                let removed = terminal.reporting(|warnings| {
                    with_locked_store(&mut sources, Knowledge::Fresh, warnings, |store| {
                        store.delete(find(&store.site.threads, &id)?, keep)
                    })
                })?;
                terminal.say(&if removed == 0 {
                    format!("{id} is marked as deleted, and kept")
                } else {
                    format!("Removed {}", counted(removed, "comment"))
                });
                return Ok(());
            }
            Self::Approve(one) => (one, Verdict::Approve),
            Self::Unapprove(one) => (one, Verdict::Unapprove),
            Self::Spam(one) => (one, Verdict::Spam),
            Self::Ham(one) => (one, Verdict::Ham),
            Self::Restore(one) => (one, Verdict::Restore),
        };
        change(&mut sources, &one, terminal, |store, entry| store.judge(entry, verdict))
    }
}

fn announce(comment: &model::Comment, json: bool, terminal: &Terminal) -> Result<()> {
    let reason = comment
        .property("spam_reason")
        .and_then(value::filled)
        .map(|reason| format!(" ({reason})"));
    terminal.say(&format!(
        "Comment {} is {}{}",
        comment.address(),
        comment.state(),
        reason.unwrap_or_default()
    ));
    if json { print_json(&comment.to_map()) } else { Ok(()) }
}

fn change(
    sources: &mut Sources,
    one: &One,
    terminal: &Terminal,
    work: impl FnOnce(&mut LockedStore<'_>, CommentIndex) -> Result<model::Comment>,
) -> Result<()> {
    let comment = terminal.reporting(|warnings| {
        with_locked_store(sources, Knowledge::Fresh, warnings, |store| {
            work(store, find(&store.site.threads, &one.id)?)
        })
    })?;
    announce(&comment, one.json, terminal)
}

impl Add {
    fn run(self, sources: &mut Sources, terminal: &Terminal) -> Result<()> {
        let work = |store: &mut LockedStore<'_>| {
            if let Some(path) = &self.from_github_event {
                let event = Syntax::Json
                    .parse(&read_text(path)?, Typing::DATA)
                    .map_err(|fault| fault.in_file(path.display().to_string()))?;
                return take_event(store, &event, self.skip_unrelated);
            }
            let text = self.text.fields()?;
            let field = |name: &str| text.get(name).and_then(value::filled);
            let mut comment = model::Comment {
                name: field("name"),
                url: field("url"),
                user: self.user,
                ip: self.ip,
                ..Default::default()
            };
            (comment.thread, comment.parent) =
                (self.thread.unwrap_or_default(), self.parent.filter(|parent| !parent.is_empty()));
            comment.content =
                text.get("content").and_then(value::text).unwrap_or_default().into_owned();
            field("email").into_iter().for_each(|email| comment.set_email(email));
            self.field.into_iter().for_each(|(key, value)| comment.set_property(&key, value));
            let is_anchor = comment.parent.as_ref().is_some_and(|parent| parent.contains('~'));
            if is_anchor { store.add_from_form(comment) } else { store.add(comment) }.map(Some)
        };
        let Some(comment) = terminal
            .reporting(|warnings| with_locked_store(sources, Knowledge::Fresh, warnings, work))?
        else {
            terminal.say("The event holds no new or changed comment");
            return if self.json { print_json(&()) } else { Ok(()) };
        };
        // A workflow may use the id in a shell, so it gets none that a script made unusual.
        let id = Some(comment.id.as_str())
            .filter(|id| id.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)));
        terminal.append(
            "GITHUB_OUTPUT",
            &format!("state={}\nid={}", comment.state(), id.unwrap_or_default()),
        );
        announce(&comment, self.json, terminal)
    }
}

impl List {
    fn run(self, sources: &mut Sources, terminal: &Terminal) -> Result<()> {
        sources.read_comments("");
        let site = terminal.reporting(|warnings| sources.stored(warnings))?;
        let threads = &site.threads;
        let discussion = self
            .thread
            .as_ref()
            .map(|name| super::query::discussion_of(threads, name))
            .transpose()?;
        let entries = discussion.map_or(threads.all_comments(), |at| threads.comments_of(at));
        let comments = entries.map(|entry| threads.comment(entry)).filter(|comment| {
            self.status.as_ref().is_none_or(|status| status == comment.state().name())
        });
        if self.json {
            return print_json(&comments.map(model::Comment::to_map).collect::<Vec<_>>());
        }
        let row = |comment: &model::Comment| {
            let day = comment
                .date
                .map(|instant| date::format(instant, &site.config.zone, "Y-m-d H:i"))
                .unwrap_or_default();
            [
                comment.address(),
                comment.state().to_string(),
                day,
                comment.name.clone().unwrap_or_default(),
                comment.content.clone(),
            ]
        };
        print_table(["THREAD/ID", "STATE", "DATE", "NAME", "CONTENT"], comments.map(row).collect())
    }
}

fn show(sources: &mut Sources, one: &One) -> Result<()> {
    sources.read_comments("");
    let site = sources.stored(&mut Vec::new())?;
    let comment = site.threads.comment(find(&site.threads, &one.id)?);
    if one.json {
        return print_json(&comment.to_map());
    }
    let fields =
        comment.to_map().into_iter().filter(|(key, value)| key != "content" && !value.is_null());
    let fields = fields.map(|(key, value)| {
        format!("{key}: {}", value::text(&value).unwrap_or_else(|| value.to_string().into()))
    });
    let text = comment.content.lines().map(|line| format!("| {line}"));
    print(|out| {
        fields
            .chain([format!("file: {}", comment.file()), String::new()])
            .chain(text)
            .try_for_each(|line| writeln!(out, "{}", inert(&line)))
    })
}
