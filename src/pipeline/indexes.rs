//! The search indexes of a build, each a folder of the output.

use indexmap::IndexMap;

use super::{Build, Sink};
use crate::config::{Driver, IndexConfig};
use crate::diagnostic::{Diagnostic, Result};
use crate::indexing;
use crate::search::Index;

impl Build {
    /// Makes the local indexes before any page, for templates that call `search(...)`.
    pub(super) fn prepare_indexes(&self, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        let mut indexes = IndexMap::new();
        for config in &self.config().search.indexes {
            if let Some(index) = self.local_index(config, warnings)? {
                index.prepare();
                indexes.insert(config.name.clone(), index);
            }
        }
        self.renderer.indexes.get_or_init(|| indexes);
        Ok(())
    }

    /// Makes an index, unless Algolia hosts it.
    fn local_index(
        &self,
        config: &IndexConfig,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Option<Index>> {
        let Driver::Local(settings) = &config.driver else { return Ok(None) };
        let records = indexing::records(&self.renderer, config, warnings)?;
        Ok(Some(Index::new(records, settings.clone())))
    }

    /// Writes the folder of every index.
    pub(crate) fn write_indexes(
        &self,
        sink: Sink<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        for config in &self.config().search.indexes {
            self.write_index(config, sink, warnings)?;
        }
        Ok(())
    }

    /// Writes one index's folder, and returns how many records it has there.
    pub(crate) fn write_index(
        &self,
        config: &IndexConfig,
        sink: Sink<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<usize> {
        let name = &config.name;
        let emit = |path: &str, bytes: &[u8]| sink(&format!("search/{name}/{path}"), bytes);

        if let Driver::Algolia(options) = &config.driver {
            match options.manifest(name, &config.fields)? {
                Some(manifest) => emit("index.json", manifest.to_string().as_bytes())?,
                None => warnings.push(missing_algolia_keys(name)),
            }
        }

        if let Some(prepared) = self.renderer.indexes.get().and_then(|indexes| indexes.get(name)) {
            prepared.write(&emit)?;
            return Ok(prepared.len());
        }
        let Some(index) = self.local_index(config, warnings)? else { return Ok(0) };
        index.write(&emit)?;
        let count = index.len();
        // Freeing a large index takes a while, for which the build need not wait.
        rayon::spawn(move || drop(index));
        Ok(count)
    }
}

fn missing_algolia_keys(index: &str) -> Diagnostic {
    Diagnostic::warning(format!("visitors cannot search the Algolia index `{index}`"))
        .with_hint("set ALGOLIA_APP_ID and ALGOLIA_SEARCH_KEY when you build")
}
