//! A program that is run with an event as JSON on its standard input, never through a shell.

use std::io::{self, Read, Seek, Write};
use std::path::PathBuf;
use std::process::{self, Child, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use super::{Event, EventHandler};
use crate::diagnostic::{Diagnostic, Result};

/// How much of what a failed command wrote to standard error is quoted.
const MAX_QUOTED_BYTES: u64 = 500;

#[derive(Clone, Debug)]
pub(crate) struct Command {
    pub program: String,
    pub arguments: Vec<String>,
    pub folder: PathBuf,
    pub time_limit: Duration,
}

impl EventHandler for Command {
    fn handle(&self, event: &mut Event<'_>) -> Result<()> {
        self.run(event).map_err(|cause| {
            let program = &self.program;
            let message = format!("the command `{program}` for `{}` failed: {cause}", event.name());
            Diagnostic::new(message).in_file("postil.toml")
        })
    }
}

impl Command {
    fn run(&self, event: &Event<'_>) -> io::Result<()> {
        // Files, unlike pipes, cannot block on a program that does not read or that leaves
        // children behind.
        let mut input = tempfile::tempfile()?;
        let mut errors = tempfile::tempfile()?;
        input.write_all(format!("{}\n", serde_json::Value::from(event.to_map())).as_bytes())?;
        input.rewind()?;

        let child = self.process().stdin(input).stderr(errors.try_clone()?).spawn()?;
        let status = self.wait(child)?;
        if status.success() {
            return Ok(());
        }

        let mut said = Vec::new();
        errors.rewind()?;
        errors.take(MAX_QUOTED_BYTES).read_to_end(&mut said)?;
        Err(io::Error::other(format!("{status} {}", String::from_utf8_lossy(&said)).trim()))
    }

    /// Prepares the process, in a group of its own so that its children can be stopped with it.
    fn process(&self) -> process::Command {
        let mut process = if self.program.contains('/') {
            process::Command::new(self.folder.join(&self.program))
        } else {
            process::Command::new(&self.program)
        };
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut process, 0);
        process.args(&self.arguments).current_dir(&self.folder).stdout(Stdio::null());
        process
    }

    /// Waits for the end of the process, or stops it at the time limit.
    fn wait(&self, mut child: Child) -> io::Result<ExitStatus> {
        let start = Instant::now();
        while start.elapsed() < self.time_limit {
            if let Some(status) = child.try_wait()? {
                return Ok(status);
            }
            std::thread::sleep(Duration::from_millis(2));
        }

        #[cfg(unix)]
        rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&child),
            rustix::process::Signal::KILL,
        )?;
        child.kill()?;
        child.wait()?;
        let seconds = self.time_limit.as_secs();
        Err(io::Error::other(format!("it was stopped at its time limit of {seconds} s")))
    }
}
