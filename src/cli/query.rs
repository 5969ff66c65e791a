//! `postil query`.

use std::sync::Arc;

use clap::Args;

use super::Terminal;
use super::terminal::{inert, print, print_json, print_table};
use crate::blocks::{Block, Instances, Node, Responses, Source};
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::formats::{SettingError, SettingsFile, Syntax, Typing};
use crate::model::{DiscussionIndex, Map, Threads, date};
use crate::pipeline::load_plan;
use crate::plan::{Plan, View};
use crate::query::{Answer, Explanation};
use crate::render::{Place, Renderer};
use crate::site::{RunOptions, Site};

#[derive(Args)]
pub(super) struct Query {
    /// A block's name, or its keys as JSON
    #[arg(long, value_name = "NAME|JSON", default_value = "comments")]
    block: String,
    /// Only this thread, or the page that it means [default: all threads]
    #[arg(long, value_name = "ID")]
    thread: Option<String>,
    /// The page of a paginated block
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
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

        let chosen = match self.thread.as_deref() {
            None | Some("*") => None,
            Some(name) => Some(discussion_of(plan.threads(), name)?),
        };
        let block = terminal.reporting(|warnings| self.block(plan, chosen, warnings))?;
        if block.uses_page && chosen.is_none() {
            let warning = Diagnostic::warning("the block uses `$page`, which is empty here");
            terminal.report(&[warning.with_hint("choose a page with --thread")]);
        }

        let own = readable_discussions(&plan.site, chosen);
        if block.source == Source::Own
            && self.block.trim_start().starts_with('{')
            && let Some(warning) = block.unread_threads(&own)
        {
            terminal.report(&[self.locate(&plan.site, warning)]);
        }
        let found = plan.evaluator.evaluate(plan.threads(), block, &own)?;
        if self.explain {
            self.print_explanation(plan, &found.block, &own, terminal)?;
        }
        if self.json {
            self.print_result(&renderer, view_of(plan, chosen), &found)
        } else {
            self.print_plainly(plan, &found, terminal)
        }
    }

    /// The block that `--block` names or spells out.
    fn block(
        &self,
        plan: &Plan,
        chosen: Option<DiscussionIndex>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Arc<Block>> {
        let site = &plan.site;
        let context = site.query_context(chosen.and_then(|own| site.threads.page_at(own)));
        if self.block.trim_start().starts_with('{') {
            let parsed = Syntax::Json.parse_table(&self.block, Typing::DATA);
            let keys: Map = parsed.map_err(|fault| fault.in_file("--block"))?.into_iter().collect();
            let (block, faults) =
                Block::compile(&keys, context).map_err(|fault| self.locate(site, fault))?;
            warnings.extend(faults.into_iter().map(|fault| self.locate(site, fault)));
            return Ok(Arc::new(block));
        }

        let of_page = view_of(plan, chosen).map(|view| view.blocks.as_slice()).unwrap_or_default();
        if let Some((_, found)) = of_page.iter().find(|(name, _)| **name == *self.block) {
            return Ok(Arc::clone(&found.block));
        }
        let Some(config) = site.config.blocks.get(&self.block) else {
            let of_site = site.config.blocks.keys().map(String::as_str);
            let known = of_site.chain(of_page.iter().map(|(name, _)| &**name));
            return Err(SettingError::unknown("block", &self.block, known).unlocated());
        };
        // The plan has reported this block's warnings.
        let (block, _) = Block::compile(&config.keys, context)
            .map_err(|fault| site.config.locate(fault.under(&self.block).under("responses")))?;
        Ok(Arc::new(block))
    }

    /// Points into the JSON of `--block`, or into a filter group that it uses.
    fn locate(&self, site: &Site, fault: SettingError) -> Diagnostic {
        if fault.is_global() {
            return site.config.locate(fault);
        }
        SettingsFile { file: "--block", text: &self.block }.locate(fault)
    }

    fn print_explanation(
        &self,
        plan: &Plan,
        block: &Block,
        own: &[DiscussionIndex],
        terminal: &Terminal,
    ) -> Result<()> {
        let threads = plan.threads();
        let discussions = plan.evaluator.discussions(threads, &block.source, own);
        let candidates = discussions.iter().flat_map(|&one| threads.comments_of(one)).collect();
        let mut lines = vec!["    KEPT  STEP".to_owned()];
        for Explanation { step, kept } in block.query.explain(threads, candidates)? {
            lines.push(inert(&format!("{kept:>8}  {step}")));
        }

        if !self.json {
            return print(|out| writeln!(out, "{}\n", lines.join("\n")));
        }
        // Standard output is for the JSON alone.
        for line in lines {
            terminal.say(&line);
        }
        Ok(())
    }

    /// Prints the result as a template would see it on the page of `view`.
    fn print_result(
        &self,
        renderer: &Renderer,
        view: Option<&View>,
        found: &Responses,
    ) -> Result<()> {
        let number = self.page as usize;
        let paging = found.block.paging.as_ref();
        let pages = found.total_pages().max(number);
        let wanted = paging.iter().map(|paging| (paging.instance.as_str(), pages)).collect();
        let instances = Instances::new(wanted, 1);
        let place = Place {
            url: view.map_or("/", |view| &view.page.url),
            page: view.map(|view| &*view.page),
            instances: &instances,
            numbers: &vec![number; instances.list.len()],
            is_home: view.is_some() && found.block.source == Source::Own && paging.is_some(),
        };
        print_json(&renderer.result(found, Some(place)))
    }

    /// Prints the count, the ids, or a table of the comments.
    fn print_plainly(&self, plan: &Plan, found: &Responses, terminal: &Terminal) -> Result<()> {
        let number = self.page as usize;
        match found.block.answer {
            Answer::Count => print(|out| writeln!(out, "{}", found.total_results)),
            Answer::Ids => print(|out| {
                for comment in found.comments(found.on_page(number)) {
                    writeln!(out, "{}", inert(&plan.threads().comment(comment).id))?;
                }
                Ok(())
            }),
            Answer::Comments => {
                print_table(HEADER, rows(plan, found, number))?;
                let results = counted(found.total_results, "result");
                terminal.say(&format!("{results}, page {number} of {}", found.total_pages()));
                Ok(())
            }
        }
    }
}

/// The discussion of the page or thread that `--thread` names.
pub(super) fn discussion_of(threads: &Threads, name: &str) -> Result<DiscussionIndex> {
    threads.find(name).ok_or_else(|| {
        Diagnostic::new(format!("no one page or thread is called `{name}`"))
            .with_hint(threads.pages.candidates(name, &threads.pages.fit(name)))
    })
}

fn view_of(plan: &Plan, discussion: Option<DiscussionIndex>) -> Option<&View> {
    plan.view_of(plan.threads().page_index(discussion?)?)
}

/// The `chosen` discussion or else all of them, but none of a page that is not built.
fn readable_discussions(site: &Site, chosen: Option<DiscussionIndex>) -> Vec<DiscussionIndex> {
    let threads = &site.threads;
    threads
        .discussions()
        .filter(|&one| chosen.is_none_or(|chosen| chosen == one))
        .filter(|&one| threads.page_at(one).is_none_or(|page| site.is_built(page)))
        .collect()
}

const HEADER: [&str; 5] = ["ID", "THREAD", "DATE", "NAME", "CONTENT"];
type Row = [String; HEADER.len()];

/// A row for each comment of one page of a result, and one to head each group.
fn rows(plan: &Plan, found: &Responses, number: usize) -> Vec<Row> {
    let run = found.on_page(number);
    if found.block.grouping.is_none() {
        return found.nodes(run).map(|node| row(plan, node)).collect();
    }
    let mut rows = Vec::new();
    for group in found.groups_in(&run) {
        let mut heading = Row::default();
        heading[0] = format!("[{}]", group.name);
        rows.push(heading);
        rows.extend(found.nodes(group.within(&run)).map(|node| row(plan, node)));
    }
    rows
}

fn row(plan: &Plan, node: &Node) -> Row {
    let comment = plan.threads().comment(node.comment);
    let id = "  ".repeat(node.depth) + comment.id.as_str();
    let thread = comment.thread.clone();
    if node.is_placeholder() {
        return [id, thread, String::new(), String::new(), "(hidden)".to_owned()];
    }
    let date = comment.date.map(|date| date::format(date, &plan.config().zone, "Y-m-d H:i"));
    let name = comment.name.clone();
    [id, thread, date.unwrap_or_default(), name.unwrap_or_default(), comment.content.clone()]
}
