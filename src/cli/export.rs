//! `postil export`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::Args;

use super::Terminal;
use super::terminal::{inert, json, print};
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::import::write_csv;
use crate::model::{FieldNames, Map, Value};
use crate::pipeline::{Output, load_plan};
use crate::render::Renderer;
use crate::site::{RunOptions, Sources};

#[derive(Args)]
pub(super) struct Export {
    /// The form of the output
    #[arg(long, value_parser = ["json", "csv"], default_value = "json")]
    format: String,
    /// Write each page's evaluated blocks to DIR/<page id>.json instead, for another generator's templates
    #[arg(long, value_name = "DIR", conflicts_with = "format")]
    blocks: Option<PathBuf>,
}

impl Export {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        if let Some(folder) = &self.blocks {
            return write_blocks(options, folder, terminal);
        }
        let mut sources = Sources::open(options)?;
        // A broken page must not keep anybody from their comments.
        sources
            .read_pages(|_| true)
            .unwrap_or_else(|fault| terminal.report(&[fault.into_warning()]));
        sources.read_comments("");
        terminal.report(&sources.warnings().cloned().collect::<Vec<_>>());
        let site = sources.stored(&mut Vec::new())?;
        let mut comments: Vec<_> =
            site.threads.all_comments().map(|entry| site.threads.comment(entry)).collect();
        comments.sort_by_key(|comment| &comment.thread);
        print(|out| match self.format.as_str() {
            // A file gets each text as it is, which on a terminal could steer it.
            "csv" if std::io::stdout().is_terminal() => {
                let mut table = Vec::new();
                write_csv(comments.into_iter(), &mut table)?;
                String::from_utf8_lossy(&table)
                    .lines()
                    .try_for_each(|line| writeln!(out, "{}", inert(line)))
            }
            "csv" => write_csv(comments.into_iter(), out),
            _ => {
                write!(out, "[")?;
                for (index, comment) in comments.iter().enumerate() {
                    write!(
                        out,
                        "{}\n  {}",
                        if index > 0 { "," } else { "" },
                        json(&comment.to_map()).replace('\n', "\n  ")
                    )?;
                }
                writeln!(out, "{}]", if comments.is_empty() { "" } else { "\n" })
            }
        })
    }
}

/// These files are published, or committed, by somebody who may not look inside.
fn drop_private(value: &mut Value, field_names: &FieldNames) {
    let is_private = |field: &str| matches!(field, "email" | "email_hash" | "ip");
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| drop_private(item, field_names)),
        Value::Object(table) => {
            // A form's fields keep the names that the site gave them.
            table.retain(|key, _| {
                !is_private(key) && !field_names.field_of(key).is_some_and(is_private)
            });
            table.values_mut().for_each(|item| drop_private(item, field_names));
        }
        _ => {}
    }
}

fn write_blocks(options: RunOptions, folder: &Path, terminal: &Terminal) -> Result<()> {
    let plan = terminal.reporting(|warnings| load_plan(options, warnings))?;
    let renderer = Renderer::without_templates(plan);
    if std::path::absolute(folder)
        .is_ok_and(|folder| folder.starts_with(&renderer.config().comments.folder.path))
    {
        return Err(Diagnostic::new("the blocks cannot be written among the comments")
            .with_hint("try --blocks data/responses"));
    }
    let output = Output::open_for_blocks(folder)?;
    for view in renderer.plan().views.iter().filter(|view| view.index.is_some()) {
        let blocks: Map = view
            .blocks
            .iter()
            .map(|(name, found)| {
                (name.to_string(), serde_json::json!(renderer.result(found, None)))
            })
            .collect();
        let mut blocks = Value::from(blocks);
        drop_private(&mut blocks, &renderer.config().comments.field_names);
        output.put(
            &format!("{}.json", view.page.id.trim_matches('/')),
            blocks.to_string().as_bytes(),
        )?;
    }
    terminal.conclude(&format!(
        "Wrote {} to {}",
        counted(output.commit(|_| true, |_| false)?.files, "file"),
        folder.display()
    ));
    Ok(())
}
