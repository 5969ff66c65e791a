//! Which blocks a page has.
//!
//! Those of `postil.toml` are compiled once, and evaluated once if no page matters to them.

use std::sync::Arc;

use indexmap::IndexMap;

use super::{PageOrigin, View};
use crate::blocks::{Block, Evaluator, Responses};
use crate::config::{BlockConfig, block_keys};
use crate::diagnostic::{Diagnostic, Result, slip_for};
use crate::formats::{SettingError, SettingsFile, Table, Within};
use crate::model::{Map, Page, value};
use crate::query::Compiler;
use crate::site::Site;

pub(super) struct Blocks<'a> {
    site: &'a Site,
    evaluator: &'a Evaluator,
    origin: PageOrigin,
    configured: IndexMap<Arc<str>, Configured<'a>>,
}

/// A block of `postil.toml`.
struct Configured<'a> {
    config: &'a BlockConfig,
    block: Arc<Block>,
    /// Its result, where that is the same on every page.
    shared: Option<Arc<Responses>>,
}

/// A block that a page has.
struct Wanted<'a> {
    name: Arc<str>,
    /// The keys that the page's front matter gives it.
    own_keys: Option<&'a Map>,
}

impl<'a> Blocks<'a> {
    /// Compiles the blocks of `postil.toml`.
    pub(super) fn compile(
        site: &'a Site,
        evaluator: &'a Evaluator,
        origin: PageOrigin,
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
            warnings.extend(faults.into_iter().map(locate));

            let block = Arc::new(block);
            let mut shared = None;
            if block.is_shared() {
                shared = Some(Arc::new(evaluator.evaluate(&site.threads, block.clone(), &[])?));
            }
            configured.insert(name.as_str().into(), Configured { config, block, shared });
        }
        Ok(Self { site, evaluator, origin, configured })
    }

    /// Evaluates a view's blocks and counts its files. Returns the warnings.
    pub(super) fn fill(&self, view: &mut View) -> Result<Vec<Diagnostic>> {
        let mut warnings = Vec::new();
        let page = Arc::clone(&view.page);
        for wanted in self.wanted_by(&page).map_err(|fault| in_front_matter(&page, fault))? {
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
            if self.origin == PageOrigin::Postil && known.config.applies_to(page) {
                wanted.push(Wanted { name: Arc::clone(name), own_keys: None });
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
                (None, Some(_)) => wanted.push(Wanted { name: name.as_str().into(), own_keys }),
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
        let block = match (self.configured.get(&wanted.name), wanted.own_keys) {
            (Some(Configured { shared: Some(shared), .. }), None) => return Ok(Arc::clone(shared)),
            (Some(known), None) if !known.block.uses_page => Arc::clone(&known.block),
            _ => Arc::new(self.compile_for(&view.page, wanted, warnings)?),
        };
        Ok(Arc::new(self.evaluator.evaluate(&self.site.threads, block, view.own())?))
    }

    /// Compiles a block that has keys of the page's own, or that uses `$page`.
    fn compile_for(
        &self,
        page: &Page,
        wanted: &Wanted<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Block> {
        let known = self.configured.get(&wanted.name);
        let mut keys = known.map(|known| known.config.keys.clone()).unwrap_or_default();
        if let Some(own_keys) = wanted.own_keys {
            override_keys(&mut keys, own_keys);
        }

        let locate = |fault: SettingError| {
            if wanted.is_to_blame_for(&fault) {
                return in_front_matter(page, fault.under(&wanted.name));
            }
            in_settings(self.site, &wanted.name, fault)
                .reworded(|cause| format!("{cause} (for {})", page.file))
        };
        let (block, faults) =
            Block::compile(&keys, self.site.query_context(Some(page))).map_err(locate)?;
        // The site's own keys were warned of once, when they were compiled.
        let own_faults = faults.into_iter().filter(|fault| wanted.is_to_blame_for(fault));
        warnings.extend(own_faults.map(locate));
        Ok(block)
    }
}

impl Wanted<'_> {
    /// Whether a fault lies under one of the page's own keys.
    fn is_to_blame_for(&self, fault: &SettingError) -> bool {
        fault.key().zip(self.own_keys).is_some_and(|(key, keys)| keys.contains_key(key))
    }
}

/// Lays a page's own keys over those that the site gives a block.
fn override_keys(keys: &mut Map, own_keys: &Map) {
    // The two ways to group exclude each other, so the page's replaces the site's.
    if own_keys.keys().any(|key| key.starts_with("group_by")) {
        keys.retain(|key, _| !key.starts_with("group_by"));
    }
    keys.extend(own_keys.clone());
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
