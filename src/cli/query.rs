//! `postil query`.

use std::sync::Arc;

use clap::Args;

use super::Terminal;
use super::terminal::{print, print_json, print_table};
use crate::blocks::{self, Block, Instances, Responses};
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::formats::{SettingError, SettingsFile, Syntax, Typing};
use crate::model::{DiscussionIndex, Map, date};
use crate::pipeline::load_plan;
use crate::plan::Plan;
use crate::query::Answer;
use crate::render::{Place, Renderer};
use crate::site::RunOptions;

#[derive(Args)]
pub(super) struct Query {
    /// A block's name, or its keys as JSON
    #[arg(long, value_name = "NAME|JSON", default_value = "comments")]
    block: String,
    /// Only this thread, or the page that it means [default: all threads]
    #[arg(long, value_name = "ID")]
    thread: Option<String>,
    /// The page of a paginated block
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    page: u32,
    /// Include the threads of drafts
    #[arg(long)]
    drafts: bool,
    /// Print the result as templates see it
    #[arg(long)]
    json: bool,
    /// Show the compiled predicate, and how many comments each step kept
    #[arg(long)]
    explain: bool,
}

impl Query {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        let options = RunOptions { with_drafts: self.drafts, ..options };
        let plan = terminal.reporting(|warnings| load_plan(options, warnings))?;
        let renderer = Renderer::without_templates(plan);
        let plan = renderer.plan();
        let threads = plan.threads();
        let chosen = self
            .thread
            .as_deref()
            .filter(|name| *name != "*")
            .map(|name| discussion_of(threads, name))
            .transpose()?;
        let is_readable = |&at: &DiscussionIndex| {
            chosen.is_none_or(|chosen| chosen == at)
                && threads.page_at(at).is_none_or(|page| plan.site.is_built(page))
        };
        let own: Vec<DiscussionIndex> = threads.discussions().filter(is_readable).collect();
        let block = terminal.reporting(|warnings| self.block(plan, chosen, warnings))?;
        if block.uses_page && chosen.is_none() {
            terminal.report(&[Diagnostic::warning("the block uses `$page`, which is empty here")
                .with_hint("choose a page with --thread")]);
        }
        let found = Arc::new(plan.evaluator.evaluate(threads, block, &own)?);
        if self.explain {
            let candidates = plan
                .evaluator
                .discussions(threads, &found.block.source, &own)
                .iter()
                .flat_map(|&at| threads.comments_of(at))
                .collect();
            let steps = found.block.query.explain(threads, candidates)?;
            let lines = steps
                .iter()
                .map(|(step, kept)| super::terminal::inert(&format!("{kept:>8}  {step}")));
            let lines = ["    KEPT  STEP".to_owned()].into_iter().chain(lines);
            match self.json {
                true => lines.for_each(|line| terminal.say(&line)),
                false => print(|out| {
                    lines.chain([String::new()]).try_for_each(|line| writeln!(out, "{line}"))
                })?,
            }
        }
        let number = self.page as usize;
        if !self.json {
            return table(plan, &found, number, terminal);
        }
        let view = chosen.and_then(|at| plan.view_of(plan.site.threads.page_index(at)?));
        let paging = found.block.paging.as_ref();
        let instances = Instances::new(
            paging
                .map(|paging| (paging.instance.as_str(), found.total_pages().max(number)))
                .into_iter(),
            1,
        );
        let is_home =
            view.is_some() && found.block.source == blocks::Source::Own && paging.is_some();
        let place = Place {
            url: view.map_or("/", |view| &view.page.url),
            instances: &instances,
            numbers: &vec![number; instances.list.len()],
            is_home,
        };
        print_json(&renderer.result(&found, Some(place)))
    }

    fn block(
        &self,
        plan: &Plan,
        chosen: Option<DiscussionIndex>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Arc<Block>> {
        let site = &plan.site;
        let context = site.query_context(chosen.and_then(|at| site.threads.page_at(at)));
        if self.block.trim_start().starts_with('{') {
            let keys: Map = Syntax::Json
                .parse_table(&self.block, Typing::DATA)
                .map_err(|fault| fault.in_file("--block"))?
                .into_iter()
                .collect();
            let locate = |fault: SettingError| {
                if fault.is_global() {
                    site.config.locate(fault)
                } else {
                    SettingsFile { file: "--block", text: &self.block }.locate(fault)
                }
            };
            let (block, faults) = Block::compile(&keys, context).map_err(locate)?;
            warnings.extend(faults.into_iter().map(locate));
            return Ok(Arc::new(block));
        }
        let of_page = chosen
            .and_then(|at| plan.view_of(plan.site.threads.page_index(at)?))
            .map_or(&[][..], |view| &view.blocks);
        if let Some((_, found)) = of_page.iter().find(|(name, _)| **name == *self.block) {
            return Ok(Arc::clone(&found.block));
        }
        let names = site
            .config
            .blocks
            .keys()
            .map(String::as_str)
            .chain(of_page.iter().map(|(name, _)| &**name));
        let config = site
            .config
            .blocks
            .get(&self.block)
            .ok_or_else(|| SettingError::unknown("block", &self.block, names).unlocated())?;
        Block::compile(&config.keys, context)
            .map(|(block, _)| Arc::new(block))
            .map_err(|fault| site.config.locate(fault.under(&self.block)))
    }
}

pub(super) fn discussion_of(
    threads: &crate::model::Threads,
    name: &str,
) -> Result<DiscussionIndex> {
    let hint = || threads.pages.candidates(name, &threads.pages.fit(name));
    threads.find(name).ok_or_else(|| {
        Diagnostic::new(format!("no one page or thread is called `{name}`")).with_hint(hint())
    })
}

fn table(plan: &Plan, found: &Responses, number: usize, terminal: &Terminal) -> Result<()> {
    let threads = &plan.site.threads;
    let run = found.on_page(number);
    match found.block.answer {
        Answer::Count => return print(|out| writeln!(out, "{}", found.total_results)),
        Answer::Ids => {
            return print(|out| {
                found.entries(run).try_for_each(|entry| {
                    writeln!(out, "{}", super::terminal::inert(&threads.comment(entry).id))
                })
            });
        }
        Answer::Comments => {}
    }
    let mut rows = Vec::new();
    for at in run.clone() {
        let group = found
            .groups
            .iter()
            .find(|(_, members)| at == members.start.max(run.start) && members.contains(&at));
        rows.extend(group.map(|(name, _)| {
            [format!("[{name}]"), String::new(), String::new(), String::new(), String::new()]
        }));
        for node in found.nodes(at..at + 1) {
            let comment = threads.comment(node.entry);
            let id = format!("{}{}", "  ".repeat(node.depth), comment.id);
            let day = comment
                .date
                .map(|instant| date::format(instant, &plan.site.config.zone, "Y-m-d H:i"))
                .unwrap_or_default();
            rows.push(match node.is_placeholder {
                true => [
                    id,
                    comment.thread.clone(),
                    String::new(),
                    String::new(),
                    "(hidden)".to_owned(),
                ],
                false => [
                    id,
                    comment.thread.clone(),
                    day,
                    comment.name.clone().unwrap_or_default(),
                    comment.content.clone(),
                ],
            });
        }
    }
    print_table(["ID", "THREAD", "DATE", "NAME", "CONTENT"], rows)?;
    terminal.say(&format!(
        "{}, page {number} of {}",
        counted(found.total_results, "result"),
        found.total_pages()
    ));
    Ok(())
}
