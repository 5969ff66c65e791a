//! Which blocks a page has. Those of `postil.toml` are compiled once, and evaluated once if no page matters to them.

use std::sync::Arc;

use indexmap::IndexMap;

use super::{PageOrigin, View};
use crate::blocks::{Block, Evaluator, Responses, Source};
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

struct Configured<'a> {
    config: &'a BlockConfig,
    block: Arc<Block>,
    /// Its result, where that is the same on every page.
    shared: Option<Arc<Responses>>,
}

/// A collection may well have no pages yet, so only a name that is one slip from another's is a fault.
fn misspelt_collections(site: &Site, config: &BlockConfig) -> impl Iterator<Item = SettingError> {
    let slip = |name: String| {
        let known: Vec<&str> =
            site.threads.pages.iter().filter_map(|page| page.collection.as_deref()).collect();
        let meant = slip_for(&name, &known).filter(|_| !name.contains(['*', '?']))?;
        Some(
            SettingError::unknown("collection", &name, [meant]).under("collections").into_warning(),
        )
    };
    config
        .keys
        .get("collections")
        .map(value::texts)
        .unwrap_or_default()
        .into_iter()
        .filter_map(slip)
}

impl<'a> Blocks<'a> {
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
            let locate =
                |fault: SettingError| site.config.locate(fault.under(name).under("responses"));
            let (block, faults) =
                Block::compile(&config.keys, site.query_context(None)).map_err(locate)?;
            warnings.extend(faults.into_iter().map(locate));
            warnings.extend(misspelt_collections(site, config).map(locate));
            let block = Arc::new(block);
            let is_shared = block.source != Source::Own && !block.uses_page;
            let shared = is_shared
                .then(|| evaluator.evaluate(&site.threads, Arc::clone(&block), &[]))
                .transpose()?;
            configured.insert(
                name.as_str().into(),
                Configured { config, block, shared: shared.map(Arc::new) },
            );
        }
        Ok(Self { site, evaluator, origin, configured })
    }

    pub(super) fn of(
        &self,
        view: &View,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<(Arc<str>, Arc<Responses>)>> {
        let page = &*view.page;
        let applying = self.configured.iter().filter(|(_, known)| {
            self.origin == PageOrigin::Postil && known.config.applies_to(page)
        });
        let mut wanted: IndexMap<Arc<str>, Option<&Map>> =
            applying.map(|(name, _)| (Arc::clone(name), None)).collect();
        let in_page = |fault: SettingError| {
            SettingsFile { file: &page.file, text: &page.source[..page.body_start] }
                .locate(fault.under("responses"))
        };
        for (name, value) in
            Table::of(page.front_matter.get("responses")).map_err(in_page)?.entries()
        {
            match block_keys(value).within(name).map_err(in_page)? {
                Some(keys) => {
                    wanted.insert(name.as_str().into(), Some(keys).filter(|keys| !keys.is_empty()))
                }
                None => wanted.shift_remove(name.as_str()),
            };
        }
        let evaluate = |(name, own_keys): (Arc<str>, Option<&Map>)| {
            let block = match (self.configured.get(&name), own_keys) {
                (Some(Configured { shared: Some(shared), .. }), None) => {
                    return Ok((name, Arc::clone(shared)));
                }
                (Some(known), None) if !known.block.uses_page => Arc::clone(&known.block),
                (known, _) => Arc::new(self.compile_for(
                    page,
                    &name,
                    known.map(|known| &known.config.keys),
                    own_keys,
                    warnings,
                )?),
            };
            Ok((name, Arc::new(self.evaluator.evaluate(&self.site.threads, block, view.own())?)))
        };
        wanted.into_iter().map(evaluate).collect()
    }

    fn compile_for(
        &self,
        page: &Page,
        name: &str,
        site_keys: Option<&Map>,
        own_keys: Option<&Map>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Block> {
        let mut keys: Map = site_keys.cloned().unwrap_or_default();
        // The two ways to group exclude each other, so the page's replaces the site's.
        for (key, value) in own_keys.into_iter().flatten() {
            keys.retain(|known, _| {
                !(key.starts_with("group_by") && known.starts_with("group_by"))
                    || own_keys.is_some_and(|own| own.contains_key(known))
            });
            keys.insert(key.clone(), value.clone());
        }
        let is_own = |fault: &SettingError| {
            fault.key().is_some_and(|key| own_keys.is_some_and(|keys| keys.contains_key(key)))
        };
        let locate =
            |fault: SettingError| match (is_own(&fault), fault.under(name).under("responses")) {
                (true, fault) => {
                    SettingsFile { file: &page.file, text: &page.source[..page.body_start] }
                        .locate(fault)
                }
                (false, fault) => self
                    .site
                    .config
                    .locate(fault)
                    .reworded(|cause| format!("{cause} (for {})", page.file)),
            };
        let (block, faults) =
            Block::compile(&keys, self.site.query_context(Some(page))).map_err(locate)?;
        warnings.extend(faults.into_iter().filter(is_own).map(locate));
        Ok(block)
    }
}
