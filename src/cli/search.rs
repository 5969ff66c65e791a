//! `postil search` and `postil index`.

use std::path::PathBuf;

use clap::Args;

use super::terminal::{print_json, print_table};
use super::{Terminal, a_pair};
use crate::config::{Config, Driver};
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::formats::SettingError;
use crate::indexing;
use crate::markup::plain_text;
use crate::model::{Value, value};
use crate::pipeline::{Build, Output};
use crate::search::Request;
use crate::site::RunOptions;

#[derive(Args)]
pub(super) struct Search {
    /// Words, "a phrase", +required and -excluded
    #[arg(allow_hyphen_values = true)]
    query: String,
    /// The index to ask [default: default, or the first]
    #[arg(long, value_name = "NAME")]
    index: Option<String>,
    /// Search one collection, in its `search_index` if it has one
    #[arg(long, value_name = "NAME")]
    collection: Option<String>,
    /// The language, for an index that is localised
    #[arg(long, value_name = "NAME")]
    site: Option<String>,
    /// The most results to print [default: all]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// Results to pass over
    #[arg(long, value_name = "N", default_value_t = 0)]
    offset: usize,
    /// Keep results whose field has this value
    #[arg(long, value_name = "FIELD=VALUE", value_parser = a_pair)]
    filter: Vec<(String, String)>,
    /// Also give the results page by page
    #[arg(long)]
    group_by_page: bool,
    /// Search this folder of another generator's HTML
    #[arg(long, value_name = "DIR")]
    over: Option<PathBuf>,
    /// Include drafts
    #[arg(long)]
    drafts: bool,
    /// Print the answer as search.js gives it
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
pub(super) struct Index {
    /// The index to update [default: all]
    name: Option<String>,
    /// The built site [default: public in the site's folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Index this folder of another generator's HTML
    #[arg(long, value_name = "DIR")]
    over: Option<PathBuf>,
    #[command(flatten)]
    variant: super::build::Variant,
}

fn unknown_index(config: &Config, name: &str) -> Diagnostic {
    match config.search.indexes.is_empty() {
        true => Diagnostic::new("search is switched off in postil.toml"),
        false => SettingError::unknown(
            "index",
            name,
            config.search.indexes.iter().map(|index| &index.name),
        )
        .unlocated(),
    }
}

impl Search {
    pub(super) fn run(self, run_options: RunOptions, terminal: &Terminal) -> Result<()> {
        let options = RunOptions { with_drafts: self.drafts, ..run_options };
        let build =
            terminal.reporting(|warnings| Build::load(options, self.over.as_deref(), warnings))?;
        let config = build.config();
        let mut request = Request {
            query: self.query,
            limit: self.limit,
            offset: self.offset,
            group_by_page: self.group_by_page,
            ..Request::default()
        };
        let collections = || {
            build
                .site()
                .threads
                .pages
                .iter()
                .filter_map(|page| page.collection.as_ref())
                .chain(config.collections.keys())
        };
        if let Some(name) =
            self.collection.as_ref().filter(|name| !collections().any(|known| known == *name))
        {
            return Err(SettingError::unknown(
                "collection",
                name,
                collections().collect::<std::collections::BTreeSet<_>>(),
            )
            .unlocated());
        }
        let own_index = self
            .collection
            .as_ref()
            .and_then(|name| config.collections.get(name)?.search_index.as_deref());
        let by_collection = self
            .collection
            .filter(|_| own_index.is_none())
            .map(|name| ("collection".to_owned(), name));
        self.filter
            .into_iter()
            .chain(by_collection)
            .for_each(|(field, value)| request.filters.entry(field).or_default().push(value));
        let name =
            self.index.as_deref().or(own_index).or(config.search.usual()).unwrap_or_default();
        let at = config
            .search
            .find(name, self.site.as_ref().or(config.default_site()))
            .ok_or_else(|| unknown_index(config, name))?;
        let index = &config.search.indexes[at];
        if let Some(site) = self.site.as_ref().filter(|site| !config.sites.contains_key(*site)) {
            return Err(SettingError::unknown("site", site, config.sites.keys()).unlocated());
        }
        if let (Some(wanted), Some(own)) = (&self.site, &index.site)
            && wanted != own
        {
            let fault =
                Diagnostic::new(format!("the index `{name}` does not hold the site `{wanted}`"));
            return Err(fault.with_hint("an index has one part for each of its `sites`"));
        }
        let answer = terminal.reporting(|warnings| match &index.driver {
            Driver::Algolia(options) => options.search(&index.name, &index.fields, &request),
            Driver::Local(settings) => {
                let records = indexing::records(&build.renderer, index, warnings)?;
                let is_stored =
                    |field: &&String| records.iter().any(|record| record.get(field).is_some());
                let unknown = request.filters.keys().filter(|field| !is_stored(field));
                warnings.extend(unknown.map(|field| {
                    Diagnostic::warning(format!("no record has the field `{field}`"))
                }));
                Ok(crate::search::Index::new(records, settings.clone()).search(&request))
            }
        })?;
        if self.json {
            return print_json(&answer);
        }
        let first = |result: &Value, keys: &[&str]| {
            keys.iter().find_map(|key| value::filled(&result[*key])).unwrap_or_default()
        };
        let row = |result: &Value| {
            let score = format!("{:.2}", result["search_score"].as_f64().unwrap_or_default());
            let title = first(result, &["search_title", "title", "name", "page_title"]);
            [
                score,
                first(result, &["url", "id"]),
                title,
                plain_text(&first(result, &["search_snippet"])),
            ]
        };
        print_table(
            ["SCORE", "URL", "TITLE", "TEXT"],
            value::items(&answer["results"]).iter().map(row).collect(),
        )?;
        let total =
            counted(answer["total_results"].as_u64().unwrap_or_default() as usize, "result");
        let total = if config.search.indexes.len() > 1 {
            format!("{total} in `{}`", index.name)
        } else {
            total
        };
        terminal.say(answer.get("message").and_then(Value::as_str).unwrap_or(&total));
        Ok(())
    }
}

impl Index {
    pub(super) fn run(self, run_options: RunOptions, terminal: &Terminal) -> Result<()> {
        let options = self.variant.of(run_options);
        let build =
            terminal.reporting(|warnings| Build::load(options, self.over.as_deref(), warnings))?;
        let config = build.config();
        let is_chosen = |index: &&crate::config::IndexConfig| {
            self.name.as_ref().is_none_or(|name| [&index.name, &index.family].contains(&name))
        };
        let chosen: Vec<_> = config.search.indexes.iter().filter(is_chosen).collect();
        if chosen.is_empty() {
            return Err(unknown_index(config, self.name.as_deref().unwrap_or_default()));
        }
        for index in chosen {
            let count = terminal.reporting(|warnings| match &index.driver {
                Driver::Algolia(options) => {
                    let records = indexing::records(&build.renderer, index, warnings)?;
                    options
                        .replace(&index.name, &records, &index.fields)
                        .map(|cut| warnings.extend(cut))
                        .map(|()| records.len())
                }
                Driver::Local(_) => {
                    let output = Output::open(
                        &self
                            .out
                            .clone()
                            .or(self.over.clone())
                            .unwrap_or_else(|| config.root.path.join("public")),
                        config,
                    )?;
                    let put = |path: &str, bytes: &[u8]| output.put(path, bytes);
                    build.write_files(|path, _| path == "search/search.js", &put)?;
                    let count = build.write_index(index, &put, warnings)?;
                    output
                        .commit(
                            |path| path.starts_with(&format!("search/{}/", index.name)),
                            |_| false,
                        )
                        .map(|_| count)
                }
            })?;
            terminal.conclude(&format!("Index `{}` has {}", index.name, counted(count, "record")));
        }
        Ok(())
    }
}
