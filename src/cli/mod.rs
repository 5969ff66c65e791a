//! The command line: arguments, progress and printing.

mod build;
mod comment;
mod export;
mod import;
mod init;
mod pull;
mod query;
mod search;
mod serve;
mod terminal;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use terminal::Terminal;

use crate::diagnostic::Result;
use crate::hooks::Hooks;
use crate::model::date::Clock;
use crate::site::RunOptions;

/// Threaded comments and search for static sites, with no server, database or tracker
#[derive(Parser)]
#[command(name = "postil", version)]
struct Arguments {
    /// The site's folder [default: the nearest above with a postil.toml, else this one]
    #[arg(long, global = true, value_name = "DIR", help_heading = "Global options")]
    root: Option<PathBuf>,
    /// The present, for relative dates and new comments [default: SOURCE_DATE_EPOCH, else the
    /// clock]
    #[arg(long, global = true, value_name = "DATE", help_heading = "Global options")]
    #[arg(allow_hyphen_values = true, value_parser = a_date)]
    now: Option<String>,
    /// Show how comments are read and placed, and every warning by itself
    #[arg(long, global = true, help_heading = "Global options")]
    explain: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a starter site
    Init(init::Init),
    /// Build the site with its comments and search index
    Build(build::Build),
    /// Find all that `build --strict` finds, without writing
    Check(build::Check),
    /// Preview the site on this machine, with live reload and moderation
    Serve(serve::Serve),
    /// Add comments and search to HTML that another generator built
    Inject(build::Inject),
    /// Evaluate a responses block
    Query(query::Query),
    /// Search the site, with no build needed
    Search(search::Search),
    /// Update one search index or all, pushing to Algolia where that is the driver
    Index(search::Index),
    /// Bring comments in from another system
    Import(import::Import),
    /// Fetch new comments from the inbox, Netlify, GitHub, Mastodon and Bluesky
    Pull(pull::Pull),
    /// Print all comments, hidden ones too
    Export(export::Export),
    /// Add and moderate comments
    #[command(subcommand)]
    Comment(comment::Comment),
    /// Print completions for a shell
    #[command(alias = "completion")]
    Completions { shell: clap_complete::Shell },
}

fn a_date(text: &str) -> Result<String, String> {
    Clock { now: 1 << 30, ..Clock::default() }.parse(text).map(|_| text.to_owned())
}

/// `KEY=VALUE`.
fn a_pair(text: &str) -> Result<(String, String), String> {
    text.split_once('=')
        .map(|(key, value)| (key.trim().to_owned(), value.to_owned()))
        .ok_or_else(|| "expected NAME=VALUE".to_owned())
}

/// Runs the `postil` command line with a program's own extensions. The code is 0, 1 for a fault in
/// the site, or 2 for one in the arguments.
pub fn run(hooks: Hooks) -> ExitCode {
    let Arguments { root, now, explain, command } = Arguments::parse();
    let options = RunOptions {
        root: root.clone().or_else(nearest_site).unwrap_or_else(|| ".".into()),
        now: now.or_else(source_date_epoch),
        explains: explain,
        hooks,
        ..RunOptions::default()
    };
    let terminal = &Terminal::new(&options);
    let result = match command {
        Command::Init(init) => init.run(root, terminal),
        Command::Build(build) => build.run(options, terminal),
        Command::Check(check) => check.run(options, terminal),
        Command::Serve(serve) => serve.run(options),
        Command::Inject(inject) => inject.run(options, terminal),
        Command::Query(query) => query.run(options, terminal),
        Command::Search(search) => search.run(options, terminal),
        Command::Index(index) => index.run(options, terminal),
        Command::Import(import) => import.run(options, terminal),
        Command::Pull(pull) => pull.run(options, terminal),
        Command::Export(export) => export.run(options, terminal),
        Command::Comment(comment) => comment.run(options, terminal),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "postil", &mut script);
            terminal::print(|out| out.write_all(&script))
        }
    };
    if let Err(fault) = result {
        terminal.report(&[fault]);
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

/// The working folder, or the nearest above it, that has settings.
fn nearest_site() -> Option<PathBuf> {
    let here = std::env::current_dir().ok()?;
    here.ancestors().find(|folder| folder.join(crate::config::FILE).is_file()).map(PathBuf::from)
}

/// The present of a reproducible build, as `--now` would spell it.
fn source_date_epoch() -> Option<String> {
    let seconds = std::env::var("SOURCE_DATE_EPOCH").ok()?;
    (!seconds.is_empty()).then(|| format!("@{seconds}"))
}
