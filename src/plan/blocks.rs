//! Which blocks a page has.
//!
//! Those of `postil.toml` are compiled once, and evaluated once if no page matters to them.

use std::sync::Arc;

use foldhash::HashSet;
use indexmap::IndexMap;

use super::{PageOrigin, Plan, View};
use crate::blocks::{Block, Evaluator, Responses, Source, misplaced_keys, overridden};
use crate::config::{BlockConfig, block_keys};
use crate::diagnostic::{Diagnostic, Result, slip_for};
use crate::formats::{SettingError, SettingsFile, Table, Within};
use crate::model::{BlockSlot, Map, Page, value};
use crate::query::Compiler;
use crate::site::Site;

pub(super) struct Blocks<'a> {
    site: &'a Site,
    evaluator: &'a Evaluator,
    origin: PageOrigin,
    earlier: Option<&'a Plan>,
    configured: IndexMap<Arc<str>, Configured<'a>>,
}

/// A block of `postil.toml`.
struct Configured<'a> {
    config: &'a BlockConfig,
    block: Arc<Block>,
    /// Its result, where that is the same on every page.
    shared: Option<Arc<Responses>>,
    /// The messages of its warnings, which are not repeated for each page.
    warned: Vec<String>,
}

/// A block that a page has.
struct Wanted<'a> {
    name: Arc<str>,
    /// The name under which the settings may have it.
    block: Arc<str>,
    /// The thread that a slot gives it.
    thread: Option<&'a str>,
    /// The keys that the page's front matter gives it.
    own_keys: Option<&'a Map>,
}

impl<'a> Blocks<'a> {
    /// Compiles the blocks of `postil.toml`.
    pub(super) fn compile(
        site: &'a Site,
        evaluator: &'a Evaluator,
        origin: PageOrigin,
        earlier: Option<&'a Plan>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        // A filter group that no block uses yet is checked all the same.
        for name in site.config.definitions.named.keys() {
            Compiler::new(site.query_context(None))
                .apply_named(name)
                .map_err(|fault| site.config.locate(fault))?;
        }

        let mut configured = IndexMap::new();
        for (name, config) in &site.config.blocks {
            let locate = |fault| in_settings(site, name, fault);
            let (block, mut faults) =
                Block::compile(&config.keys, site.query_context(None)).map_err(locate)?;
            faults.extend(misspelt_collections(site, config));
            let warned = faults.iter().map(message_of).collect();
            warnings.extend(faults.into_iter().map(locate));

            let block = Arc::new(block);
            let mut shared = None;
            if block.is_shared() {
                shared = Some(Arc::new(evaluator.evaluate(&site.threads, block.clone(), &[])?));
            }
            configured.insert(name.as_str().into(), Configured { config, block, shared, warned });
        }
        Ok(Self { site, evaluator, origin, earlier, configured })
    }

    /// Evaluates a view's blocks and counts its files. Returns the warnings.
    pub(super) fn fill(&self, view: &mut View) -> Result<Vec<Diagnostic>> {
        let mut warnings = Vec::new();
        let page = Arc::clone(&view.page);
        let all_wanted = match self.origin {
            PageOrigin::Postil => {
                self.wanted_by(&page).map_err(|fault| in_front_matter(&page, fault))?
            }
            PageOrigin::OtherGenerator => page.slots.iter().map(Wanted::in_slot).collect(),
        };
        for wanted in all_wanted {
            let responses = self.evaluate(view, &wanted, &mut warnings)?;
            view.blocks.push((wanted.name, responses));
        }
        view.count_pages(self.site.config.max_page_combinations);
        Ok(warnings)
    }

    /// The site's blocks that apply to a page, with what its front matter adds and takes away.
    fn wanted_by<'p>(&self, page: &'p Page) -> Result<Vec<Wanted<'p>>, SettingError> {
        let mut wanted = Vec::new();
        for (name, known) in &self.configured {
            if known.config.applies_to(page) {
                wanted.push(Wanted::named(Arc::clone(name), None));
            }
        }

        let of_site = wanted.len();
        for (name, value) in Table::of(page.front_matter.get("responses"))?.entries() {
            let known = wanted.iter().take(of_site).position(|known| *known.name == **name);
            let keys = block_keys(value).within(name)?;
            let own_keys = keys.filter(|keys| !keys.is_empty());
            match (known, keys) {
                (Some(position), Some(_)) => wanted[position].own_keys = own_keys,
                (Some(position), None) => drop(wanted.remove(position)),
                (None, Some(_)) => wanted.push(Wanted::named(name.as_str().into(), own_keys)),
                (None, None) => {}
            }
        }
        Ok(wanted)
    }

    fn evaluate(
        &self,
        view: &View,
        wanted: &Wanted<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Arc<Responses>> {
        let block = match (self.configured.get(&wanted.block), wanted.own_keys, wanted.thread) {
            (Some(Configured { shared: Some(shared), .. }), None, None) => {
                return Ok(Arc::clone(shared));
            }
            (Some(known), None, None) if !known.block.uses_page => Arc::clone(&known.block),
            _ => Arc::new(self.compile_for(&view.page, wanted, warnings)?),
        };
        if let Some(unchanged) = self.earlier_result(view, &block) {
            return Ok(Arc::clone(unchanged));
        }
        Ok(Arc::new(self.evaluator.evaluate(&self.site.threads, block, view.own())?))
    }

    /// Finds the result that a block had on a page, if nothing that it reads has changed since.
    fn earlier_result(&self, view: &View, block: &Block) -> Option<&'a Arc<Responses>> {
        let earlier = self.earlier?;
        let page = view.index?;
        // A script's filter may answer otherwise each time.
        let reads_only_the_page = block.source == Source::Own && block.query.is_declarative();
        if !reads_only_the_page || !self.site.threads.is_unchanged_since(earlier.threads(), page) {
            return None;
        }
        earlier.view_of(page)?.results().find(|responses| *responses.block == *block)
    }

    /// Compiles a block that has keys of the page's own, or that uses `$page`.
    fn compile_for(
        &self,
        page: &Page,
        wanted: &Wanted<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Block> {
        let known = self.configured.get(&wanted.block);
        let none = Map::new();
        let own_keys = wanted.own_keys.unwrap_or(&none);
        let mut keys = overridden(known.map_or(&none, |known| &known.config.keys), own_keys);
        if let Some(thread) = wanted.thread {
            keys.insert("thread".into(), thread.into());
        }

        let locate = |fault: SettingError| {
            if wanted.is_to_blame_for(&fault) {
                return in_front_matter(page, fault.under(&wanted.name));
            }
            for_page(in_settings(self.site, &wanted.block, fault), page)
        };
        let (block, mut faults) =
            Block::compile(&keys, self.site.query_context(Some(page))).map_err(locate)?;
        if let Some(known) = known {
            faults.retain(|fault| !known.warned.contains(&message_of(fault)));
        }
        if self.origin == PageOrigin::Postil {
            faults.extend(misplaced_keys(own_keys));
        }
        warnings.extend(faults.into_iter().map(locate));
        Ok(block)
    }

    /// Warns of the blocks whose filters ask for another thread than that of their page.
    ///
    /// A block of `postil.toml` is warned of once, with the first such page.
    pub(super) fn unread_threads(&self, views: &[View]) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        let mut warned = HashSet::default();
        for view in views {
            for (name, responses) in &view.blocks {
                let block = &responses.block;
                if block.source != Source::Own {
                    continue;
                }
                let Some(fault) = block.unread_threads(view.own()) else { continue };
                let page = &view.page;
                let own_keys = page.front_matter.get("responses").map(|all| &all[&**name]);
                if own_keys.zip(fault.key()).is_some_and(|(keys, key)| keys.get(key).is_some()) {
                    warnings.push(in_front_matter(page, fault.under(name)));
                } else if warned.insert(name) {
                    warnings.push(for_page(in_settings(self.site, name, fault), page));
                }
            }
        }
        warnings
    }
}

impl<'a> Wanted<'a> {
    fn named(name: Arc<str>, own_keys: Option<&'a Map>) -> Self {
        Self { block: Arc::clone(&name), name, thread: None, own_keys }
    }

    fn in_slot(slot: &'a BlockSlot) -> Self {
        Self {
            name: slot.name.as_str().into(),
            block: slot.block.as_str().into(),
            thread: slot.thread.as_deref(),
            own_keys: None,
        }
    }

    /// Whether a fault lies under one of the page's own keys.
    fn is_to_blame_for(&self, fault: &SettingError) -> bool {
        fault.key().zip(self.own_keys).is_some_and(|(key, keys)| keys.contains_key(key))
    }
}

fn message_of(fault: &SettingError) -> String {
    fault.clone().unlocated().message().to_owned()
}

/// Says for which page the site's settings are at fault.
fn for_page(fault: Diagnostic, page: &Page) -> Diagnostic {
    fault.reworded(|cause| format!("{cause} (for {})", page.file))
}

fn in_settings(site: &Site, block: &str, fault: SettingError) -> Diagnostic {
    site.config.locate(fault.under(block).under("responses"))
}

fn in_front_matter(page: &Page, fault: SettingError) -> Diagnostic {
    let file = SettingsFile { file: &page.file, text: &page.source[..page.body_start] };
    file.locate(fault.under("responses"))
}

/// Warns of each name in `collections` that is one slip from a known one.
///
/// Any other name is no fault, since a collection may well have no pages yet.
fn misspelt_collections(site: &Site, config: &BlockConfig) -> Vec<SettingError> {
    let Some(names) = config.keys.get("collections") else { return Vec::new() };
    let known: Vec<&str> =
        site.threads.pages.iter().filter_map(|page| page.collection.as_deref()).collect();

    let mut faults = Vec::new();
    for name in value::texts(names).iter().filter(|name| !name.contains(['*', '?'])) {
        if let Some(meant) = slip_for(name, &known) {
            let fault = SettingError::unknown("collection", name, [meant]);
            faults.push(fault.under("collections").into_warning());
        }
    }
    faults
}
