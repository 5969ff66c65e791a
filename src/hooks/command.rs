//! A program that is run with an event as JSON on its standard input, never through a shell.

use std::io::{Read, Seek};
use std::path::PathBuf;
use std::process::{self, Stdio};
use std::time::{Duration, Instant};

use super::{Event, EventHandler};
use crate::diagnostic::{Diagnostic, Result};

#[derive(Clone, Debug)]
pub(crate) struct Command {
    pub program: String,
    pub arguments: Vec<String>,
    pub folder: PathBuf,
    pub time_limit: Duration,
}

impl Command {
    /// Says why it failed, if it did.
    fn run(&self, event: &Event<'_>) -> std::io::Result<Option<String>> {
        // Files, unlike pipes, cannot block on a program that does not read or that leaves children behind.
        let (mut input, mut errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
        std::io::Write::write_all(
            &mut input,
            format!("{}\n", serde_json::Value::from(event.to_map())).as_bytes(),
        )?;
        input.rewind()?;
        let program = if self.program.contains('/') {
            self.folder.join(&self.program)
        } else {
            self.program.clone().into()
        };
        let mut command = process::Command::new(program);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command
            .args(&self.arguments)
            .current_dir(&self.folder)
            .stdin(input)
            .stdout(Stdio::null())
            .stderr(errors.try_clone()?)
            .spawn()?;
        let start = Instant::now();
        let status = loop {
            match child.try_wait()? {
                Some(status) => break status,
                None if start.elapsed() < self.time_limit => {
                    std::thread::sleep(Duration::from_millis(2))
                }
                None => {
                    // With whatever it has started.
                    #[cfg(unix)]
                    rustix::process::kill_process_group(
                        rustix::process::Pid::from_child(&child),
                        rustix::process::Signal::KILL,
                    )?;
                    child.kill().and_then(|()| child.wait())?;
                    return Ok(Some(format!(
                        "it was stopped at its time limit of {} s",
                        self.time_limit.as_secs()
                    )));
                }
            }
        };
        let mut said = Vec::new();
        errors.rewind().and_then(|()| errors.take(500).read_to_end(&mut said))?;
        Ok((!status.success())
            .then(|| format!("{status} {}", String::from_utf8_lossy(&said)).trim().to_owned()))
    }
}

impl EventHandler for Command {
    fn handle(&self, event: &mut Event<'_>) -> Result<()> {
        self.run(event).unwrap_or_else(|error| Some(error.to_string())).map_or(Ok(()), |cause| {
            let message =
                format!("the command `{}` for `{}` failed: {cause}", self.program, event.name());
            Err(Diagnostic::new(message).in_file("postil.toml"))
        })
    }
}
