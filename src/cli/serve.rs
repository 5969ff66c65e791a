//! `postil serve`.

use std::path::PathBuf;

use clap::Args;

use super::Terminal;
use super::build::{Variant, advise_injecting};
use crate::diagnostic::Result;
use crate::serve::{News, Options, Watching, serve};
use crate::site::RunOptions;

#[derive(Args)]
pub(super) struct Serve {
    /// The port on 127.0.0.1; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 4040)]
    port: u16,
    /// Preview this folder of another generator's HTML, injected
    #[arg(long, value_name = "DIR")]
    over: Option<PathBuf>,
    /// Look for changes four times a second, where the system does not report them
    #[arg(long)]
    poll: bool,
    #[command(flatten)]
    variant: Variant,
}

impl Serve {
    pub(super) fn run(self, run_options: RunOptions) -> Result<()> {
        let terminal = Terminal::new(&run_options);
        if self.over.is_none() {
            advise_injecting(&run_options, &terminal);
        }
        let options = Options {
            run_options: self.variant.of(run_options),
            over: self.over,
            port: self.port,
            watching: if self.poll { Watching::Polling } else { Watching::Events },
        };
        serve(options, move |news| tell(&terminal, &news))
    }
}

fn tell(terminal: &Terminal, news: &News<'_>) {
    match news {
        News::Listening { site, moderation } => {
            terminal.say(&format!("Serving at {site}"));
            terminal.say(&format!("Moderate at {moderation}"));
        }
        News::Built { time, is_first } => {
            let verb = if *is_first { "Built" } else { "Rebuilt" };
            terminal.say(&format!("{verb} in {} ms", time.as_millis()));
        }
        News::Faults(faults) => {
            terminal.report(faults);
        }
        News::Note(note) => terminal.say(&format!("note: {note}")),
    }
}
