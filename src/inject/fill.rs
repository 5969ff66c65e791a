//! A page with its slots filled, and every other byte as it was.

use foldhash::HashMap;
use tera::value::Key;
use tera::{Context, Value};

use super::encoding::Html;
use super::slots::{Occasion, Slot, Want};
use crate::diagnostic::{Result, counted};
use crate::markup::{html, rewrite_links};
use crate::model::{PageIndex, url};
use crate::plan::{Plan, View};
use crate::render::{Renderer, outline};
use crate::sorting::SharedSort;

/// Ends each numbered file, so that a later run does not take it for one of the generator's pages.
pub(super) const NUMBERED_MARK: &[u8] = b"<!--postil:numbered-->";

pub(super) struct Document {
    pub file: String,
    pub html: Html,
    pub slots: Vec<NamedSlot>,
    /// Some page of the site has a search box.
    pub has_search: bool,
}

pub(super) struct NamedSlot {
    pub slot: Slot,
    /// The name of its block on this page, if it shows one.
    pub name: String,
}

/// What `inject.html` sees as `slot`.
#[derive(serde::Serialize)]
struct SlotView<'a> {
    name: &'a str,
    is_search: bool,
    is_dialog: bool,
    /// It is the page's first block, or its first search box.
    is_first: bool,
    site_has_search: bool,
}

impl Document {
    pub(super) fn fill(
        &self,
        renderer: &Renderer,
        view: &View,
        numbers: &[usize],
    ) -> Result<Vec<u8>> {
        let mut context = renderer.page_context(view, numbers);
        let blocks = outlines_by_name(&context);
        let slots = self.slots_to_fill(renderer.plan(), view);
        let first_block = slots.iter().position(|named| named.slot.is_block());
        let first_search = slots.iter().position(|named| named.slot.is_search());

        let mut edits = Vec::with_capacity(slots.len());
        for (at, NamedSlot { slot, name }) in slots.into_iter().enumerate() {
            let content = if slot.want == Want::Count {
                html::escape(&count_for(slot, renderer.plan(), view)).into_bytes()
            } else {
                let slot = SlotView {
                    name,
                    is_search: slot.is_search(),
                    is_dialog: slot.want == Want::SearchDialog,
                    is_first: [first_block, first_search].contains(&Some(at)),
                    site_has_search: self.has_search,
                };
                context.insert("slot", &slot);
                context.insert_value("block", blocks.get(name).cloned().unwrap_or(Value::none()));
                renderer.render("inject.html", &context, Some(view))?
            };
            if let Some(inside) = slot.inside.clone() {
                edits.push((inside, self.html.adapt(slot.wrapped(content))));
            }
            edits.extend(slot.removed.iter().map(|widget| (widget.clone(), Vec::new())));
        }
        edits.order_by_key(|(place, _)| (place.start, place.end));

        let filled = html::splice(&self.html.bytes, edits);
        let address = view.instances.url(&view.page.url, numbers);
        let depth = address.matches('/').count() - view.page.url.matches('/').count();
        Ok(self.html.file_of(if depth == 0 { filled } else { moved_down(&filled, depth) }))
    }

    fn slots_to_fill(&self, plan: &Plan, view: &View) -> Vec<&NamedSlot> {
        let has_comments = view.index.is_some_and(|page| plan.comment_count(page.discussion()) > 0);
        let is_due = |named: &&NamedSlot| has_comments || named.slot.occasion == Occasion::Always;
        self.slots.iter().filter(is_due).collect()
    }
}

/// Outlines all blocks of a page at once, as their elements' ids depend on each other.
fn outlines_by_name(context: &Context) -> HashMap<String, Value> {
    let outlines = context.get("responses").map_or(Value::none(), outline);
    let mut by_name = HashMap::default();
    for block in outlines.as_array().unwrap_or_default() {
        let name = block.as_map().and_then(|block| block.get(&Key::Str("name"))?.as_str());
        by_name.insert(name.unwrap_or_default().to_owned(), block.clone());
    }
    by_name
}

fn count_for(slot: &Slot, plan: &Plan, view: &View) -> String {
    let discussion = match &slot.thread {
        Some(thread) => plan.site.threads.find(thread),
        None => view.index.map(PageIndex::discussion),
    };
    let count = discussion.map_or(0, |discussion| plan.comment_count(discussion));

    let Some(noun) = &slot.noun else { return count.to_string() };
    if noun == "comment" {
        let strings = plan.config().strings_of(&view.page);
        let text = strings.for_count("comment_count", count as u64).unwrap_or_default();
        return text.replace("{count}", &count.to_string());
    }
    match noun.split_once('|') {
        Some((one, _)) if count == 1 => format!("1 {one}"),
        Some((_, several)) => format!("{count} {several}"),
        None => counted(count, noun),
    }
}

/// Makes a numbered file of a page, which lies `depth` folders below it.
fn moved_down(page: &[u8], depth: usize) -> Vec<u8> {
    let climb = "../".repeat(depth);
    let mut moved =
        rewrite_links(page, |link| url::is_relative(link).then(|| climb.clone() + link));
    moved.extend_from_slice(NUMBERED_MARK);
    moved
}
