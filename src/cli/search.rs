//! `postil search` and `postil index`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use clap::Args;

use super::terminal::{print_json, print_table};
use super::{Terminal, a_pair};
use crate::config::{Config, Driver, IndexConfig};
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::formats::SettingError;
use crate::indexing;
use crate::markup::plain_text;
use crate::model::{Map, Value, value};
use crate::pipeline::{Build, Output};
use crate::search::{self, Request, algolia};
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

impl Search {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        let options = RunOptions { with_drafts: self.drafts, ..options };
        let build =
            terminal.reporting(|warnings| Build::load(options, self.over.as_deref(), warnings))?;
        let config = build.config();
        self.check_collection(&build)?;
        let index = self.chosen_index(config)?;

        let answer =
            terminal.reporting(|warnings| ask(&build, index, &self.request(), warnings))?;
        if self.json {
            return print_json(&answer);
        }
        let rows = value::items(&answer["results"]).iter().map(row_of).collect();
        print_table(["SCORE", "URL", "TITLE", "TEXT"], rows)?;

        let total = answer["total_results"].as_u64().unwrap_or_default() as usize;
        let mut summary = counted(total, "result");
        if config.search.indexes.len() > 1 {
            summary = format!("{summary} in `{}`", index.name);
        }
        terminal.say(answer.get("message").and_then(Value::as_str).unwrap_or(&summary));
        if total == 0 {
            say_notes(config, terminal);
        }
        Ok(())
    }

    fn check_collection(&self, build: &Build) -> Result<()> {
        let Some(name) = &self.collection else { return Ok(()) };
        let of_pages =
            build.site().threads.pages.iter().filter_map(|page| page.collection.as_ref());
        let known: BTreeSet<&String> = of_pages.chain(build.config().collections.keys()).collect();
        if known.contains(name) {
            return Ok(());
        }
        Err(SettingError::unknown("collection", name, known).unlocated())
    }

    fn chosen_index<'a>(&self, config: &'a Config) -> Result<&'a IndexConfig> {
        let collection = self.collection.as_ref().and_then(|name| config.collections.get(name));
        let of_collection = collection.and_then(|collection| collection.search_index.as_deref());
        let name =
            self.index.as_deref().or(of_collection).or(config.search.usual()).unwrap_or_default();
        let Some(at) = config.search.find(name, self.site.as_ref().or(config.default_site()))
        else {
            return Err(unknown_index(config, name));
        };
        let index = &config.search.indexes[at];

        let Some(site) = &self.site else { return Ok(index) };
        if !config.sites.contains_key(site) {
            return Err(SettingError::unknown("site", site, config.sites.keys()).unlocated());
        }
        if index.site.as_ref().is_some_and(|own| own != site) {
            let message = format!("the index `{name}` does not hold the site `{site}`");
            let hint = "an index has one part for each of its `sites`";
            return Err(Diagnostic::new(message).with_hint(hint));
        }
        Ok(index)
    }

    fn request(&self) -> Request {
        let mut request = Request {
            query: self.query.clone(),
            limit: self.limit,
            offset: self.offset,
            group_by_page: self.group_by_page,
            ..Request::default()
        };
        for (field, wanted) in self.filter.iter().cloned() {
            request.filters.entry(field).or_default().push(wanted);
        }
        // A collection's own index may hold others too.
        if let Some(name) = self.collection.clone() {
            request.filters.entry("collection".into()).or_default().push(name);
        }
        request
    }
}

fn ask(
    build: &Build,
    index: &IndexConfig,
    request: &Request,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Map> {
    let settings = match &index.driver {
        Driver::Algolia(options) => return options.search(&index.name, &index.fields, request),
        Driver::Local(settings) => settings.clone(),
    };
    let records = indexing::records(&build.renderer, index, warnings)?;
    for field in request.filters.keys() {
        if records.iter().all(|record| record.get(field).is_none()) {
            warnings.push(Diagnostic::warning(format!("no record has the field `{field}`")));
        }
    }
    Ok(search::Index::new(records, settings).search(request))
}

fn row_of(result: &Value) -> [String; 4] {
    [
        format!("{:.2}", result["search_score"].as_f64().unwrap_or_default()),
        first_filled(result, &["url", "id"]),
        first_filled(result, &["search_title", "title", "name", "page_title"]),
        plain_text(&first_filled(result, &["search_snippet"])),
    ]
}

fn first_filled(result: &Value, fields: &[&str]) -> String {
    fields.iter().find_map(|field| value::filled(&result[*field])).unwrap_or_default()
}

impl Index {
    pub(super) fn run(self, options: RunOptions, terminal: &Terminal) -> Result<()> {
        let options = self.variant.of(options);
        let build =
            terminal.reporting(|warnings| Build::load(options, self.over.as_deref(), warnings))?;
        let config = build.config();

        let mut chosen: Vec<&IndexConfig> = config.search.indexes.iter().collect();
        if let Some(name) = &self.name {
            chosen.retain(|index| index.name == *name || index.family == *name);
        }
        if chosen.is_empty() {
            return Err(unknown_index(config, self.name.as_deref().unwrap_or_default()));
        }

        say_notes(config, terminal);
        let out = self.out.or(self.over).unwrap_or_else(|| config.root.path.join("public"));
        for index in chosen {
            let count = terminal.reporting(|warnings| match &index.driver {
                Driver::Algolia(options) => push(&build, index, options, warnings),
                Driver::Local(_) => write(&build, index, &out, warnings).map(Some),
            })?;
            terminal.conclude(&match count {
                Some(count) => format!("Index `{}` has {}", index.name, counted(count, "record")),
                None => format!("Index `{}` is as it was", index.name),
            });
        }
        Ok(())
    }
}

/// Replaces a hosted index and counts its records, unless that would empty it.
fn push(
    build: &Build,
    index: &IndexConfig,
    options: &algolia::Options,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<usize>> {
    let records = indexing::records(&build.renderer, index, warnings)?;
    let lacks_its_pages = build.site().threads.pages.is_empty() && indexing::holds_pages(index);
    if records.is_empty() || lacks_its_pages {
        let message = format!("there are no pages for `{}`, so it was not sent", index.name);
        let hint = "if another generator builds the site, give its folder with --over; to empty \
                    the index, clear it at Algolia";
        warnings.push(Diagnostic::warning(message).with_hint(hint));
        return Ok(None);
    }
    options.replace(&index.name, &records, &index.fields, warnings)?;
    Ok(Some(records.len()))
}

/// Writes a local index and the script into a built site, and counts its records.
fn write(
    build: &Build,
    index: &IndexConfig,
    out: &Path,
    warnings: &mut Vec<Diagnostic>,
) -> Result<usize> {
    let output = Output::open(out, build.config())?;
    let put = |path: &str, bytes: &[u8]| output.put(path, bytes);
    build.write_files(|path, _| path == "search/search.js", &put)?;
    let count = build.write_index(index, &put, warnings)?;

    let folder = format!("search/{}/", index.name);
    output.commit(|path| path.starts_with(&folder), |_| false)?;
    Ok(count)
}

fn say_notes(config: &Config, terminal: &Terminal) {
    for note in &config.search.notes {
        terminal.say(&format!("note: {note}"));
    }
}

fn unknown_index(config: &Config, name: &str) -> Diagnostic {
    let indexes = &config.search.indexes;
    if indexes.is_empty() {
        return Diagnostic::new("search is switched off in postil.toml");
    }
    SettingError::unknown("index", name, indexes.iter().map(|index| &index.name)).unlocated()
}
