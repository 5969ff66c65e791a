//! `postil pull`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::Terminal;
use super::comment::{open_for_intake, tell_workflow_of_folder};
use super::terminal::print_json;
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::intake::Access;
use crate::intake::pull::{self, Report, Service};
use crate::site::{RunOptions, Sources};

#[derive(Args)]
pub(super) struct Pull {
    /// Ask only this source [default: all that the settings name]
    source: Option<Service>,
    /// Take the pages from this folder of another generator's HTML
    #[arg(long, value_name = "DIR")]
    over: Option<PathBuf>,
    /// Say what would happen, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// After the push: let the inbox forget the comments that the site now holds
    #[arg(long)]
    confirm: bool,
    /// Print the counts as JSON
    #[arg(long)]
    json: bool,
}

impl Pull {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        if self.confirm {
            return self.confirm(&mut Sources::open(options)?, terminal);
        }
        let mut sources = open_for_intake(options, self.over.as_deref(), terminal)?;
        tell_workflow_of_folder(&sources, terminal);

        let services = self.services(&sources);
        if services.is_empty() {
            terminal
                .say("Nothing to pull: postil.toml names no inbox, and has no table under [pull]");
        }
        let mut reports = Vec::new();
        for service in services {
            let report = pull::pull(service, &mut sources, self.access(), terminal);
            self.tell(&report, terminal);
            reports.push(report);
        }

        if self.json {
            print_json(&json!({ "sources": reports }))?;
        }
        Diagnostic::all(reports.into_iter().filter_map(|report| report.fault).collect())
    }

    fn services(&self, sources: &Sources) -> Vec<Service> {
        match self.source {
            Some(named) => vec![named],
            None => {
                Service::ALL.into_iter().filter(|all| all.is_on(&sources.config.pull)).collect()
            }
        }
    }

    fn access(&self) -> Access {
        if self.dry_run { Access::DryRun } else { Access::Reread }
    }

    fn tell(&self, report: &Report, terminal: &Terminal) {
        terminal.report(&report.warnings);
        if report.fault.is_none() {
            self.conclude(&report.summary(), terminal);
        }
    }

    fn conclude(&self, line: &str, terminal: &Terminal) {
        let remark = if self.dry_run { " (a dry run: nothing was changed)" } else { "" };
        terminal.conclude(&format!("{line}{remark}"));
    }

    fn confirm(&self, sources: &mut Sources, terminal: &Terminal) -> Result<()> {
        let mut forgotten = 0;
        if self.services(sources).contains(&Service::Inbox) {
            forgotten = pull::confirm(sources, self.access())?;
            let count = counted(forgotten, "comment");
            self.conclude(&format!("The inbox forgot {count} that the site holds"), terminal);
        } else {
            terminal.say("Nothing to confirm: only an inbox forgets comments");
        }

        if self.json {
            print_json(&json!({ "confirmed": forgotten }))?;
        }
        Ok(())
    }
}
