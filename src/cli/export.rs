//! `postil export`.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::Terminal;
use super::terminal::{inert, json, print};
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::export::{write_csv, write_json};
use crate::model::{Comment, Map, Value, remove_private};
use crate::pipeline::{Output, load_plan};
use crate::render::Renderer;
use crate::site::{RunOptions, Sources};
use crate::sorting::SharedSort;

#[derive(Args)]
pub(super) struct Export {
    /// The form of the output
    #[arg(long, default_value = "json")]
    format: Form,
    /// Write each page's evaluated blocks to DIR/<page id>.json instead, for another generator's
    /// templates
    #[arg(long, value_name = "DIR", conflicts_with = "format")]
    blocks: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    Json,
    Csv,
}

impl Export {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        if let Some(folder) = &self.blocks {
            return write_blocks(options, folder, terminal);
        }
        let mut sources = Sources::open(options)?;
        // A broken page must not keep anybody from their comments.
        terminal.reporting(|warnings| sources.read_readable_pages(warnings))?;
        sources.read_comments("");
        let gathered = sources.gather_comments();
        terminal.report(&gathered.warnings);

        let threads = sources.site(gathered, None, &mut Vec::new())?.threads;
        let mut comments: Vec<_> =
            threads.all_comments().map(|index| threads.comment(index)).collect();
        comments.order_by_key(|comment| &comment.thread);
        print(|out| match self.format {
            Form::Json => write_json(&comments, json, out),
            Form::Csv if std::io::stdout().is_terminal() => show_csv(&comments, out),
            Form::Csv => write_csv(&comments, out),
        })
    }
}

/// Prints the sheet for a terminal, which the texts as they are could steer.
fn show_csv(comments: &[&Comment], out: &mut dyn Write) -> std::io::Result<()> {
    let mut sheet = Vec::new();
    write_csv(comments, &mut sheet)?;
    for line in String::from_utf8_lossy(&sheet).lines() {
        writeln!(out, "{}", inert(line))?;
    }
    Ok(())
}

fn write_blocks(options: RunOptions, folder: &Path, terminal: &Terminal) -> Result<()> {
    let plan = terminal.reporting(|warnings| load_plan(options, warnings))?;
    let renderer = Renderer::without_templates(plan);
    let settings = &renderer.config().comments;
    if std::path::absolute(folder).is_ok_and(|folder| folder.starts_with(&settings.folder.path)) {
        return Err(Diagnostic::new("the blocks cannot be written among the comments")
            .with_hint("try --blocks data/responses"));
    }

    let output = Output::open_for_blocks(folder)?;
    for view in renderer.plan().views.iter().filter(|view| view.index.is_some()) {
        let mut blocks = Map::new();
        for (name, found) in view.blocks.iter() {
            blocks.insert(name.to_string(), serde_json::json!(renderer.result(found, None)));
        }
        // These files are published, or committed, by somebody who may not look inside.
        let mut blocks = Value::from(blocks);
        remove_private(&mut blocks, &settings.field_names);
        output.put(
            &format!("{}.json", view.page.id.trim_matches('/')),
            blocks.to_string().as_bytes(),
        )?;
    }
    let written = output.commit(|_| true, |_| false)?;
    terminal.conclude(&format!("Wrote {} to {}", counted(written.files, "file"), folder.display()));
    Ok(())
}
