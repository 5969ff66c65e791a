//! `postil serve`.

use std::path::PathBuf;

use clap::Args;

use super::Terminal;
use super::build::Variant;
use crate::diagnostic::Result;
use crate::serve::{News, Options, serve};
use crate::site::Setup;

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
    pub(super) fn run(self, setup: Setup) -> Result<()> {
        let terminal = Terminal::new(&setup.root);
        serve(
            Options {
                setup: self.variant.of(setup),
                over: self.over,
                port: self.port,
                polls: self.poll,
            },
            move |news| match news {
                News::Listening(site, moderation) => {
                    terminal.say(&format!("Serving at {site}"));
                    terminal.say(&format!("Moderate at {moderation}"));
                }
                News::Built { time, is_first } => terminal.say(&format!(
                    "{} in {} ms",
                    if is_first { "Built" } else { "Rebuilt" },
                    time.as_millis()
                )),
                News::Fault(fault) => terminal.report(std::slice::from_ref(fault)),
            },
        )
    }
}
