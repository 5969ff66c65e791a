//! The functions that postil adds to Tera's: `responses`, `pages` and `search`.

use std::cell::Cell;
use std::sync::{Arc, Mutex, OnceLock};

use foldhash::HashMap;
use indexmap::IndexMap;
use tera::{Error, Kwargs, State, Tera, TeraResult, Value};

use super::values::{from_json, list};
use super::variables::{Shared, Variables};
use crate::blocks::{Block, Source, misplaced_keys};
use crate::diagnostic::Diagnostic;
use crate::formats::{SettingError, Table};
use crate::locked;
use crate::model::{self, Map, value};
use crate::plan::{View, ViewIndex};
use crate::search::{Index, Request};

/// The local indexes by name, once they are made, for the `search` function.
pub(crate) type Indexes = Arc<OnceLock<IndexMap<String, Index>>>;

/// The blocks of calls that do not use `$page`, by their arguments.
type CompiledBlocks = Mutex<HashMap<Map, Arc<Block>>>;

thread_local! {
    /// A component cannot see the page's variables, and neither can a function that it calls.
    static CURRENT: Cell<Option<ViewIndex>> = const { Cell::new(None) };
}

/// Runs `render` with `view` as the page that the functions are called on.
pub(super) fn on_page<T>(view: Option<&View>, render: impl FnOnce() -> T) -> T {
    let outer = CURRENT.replace(view.map(|view| view.id));
    let result = render();
    CURRENT.set(outer);
    result
}

/// Adds `responses` and `pages`.
pub(super) fn register(tera: &mut Tera, variables: &Arc<Variables>) {
    let compiled = CompiledBlocks::default();
    add(tera, "responses", variables, move |variables, arguments| {
        responses(variables, &compiled, arguments)
    });
    add(tera, "pages", variables, |variables, arguments| {
        variables.try_once(Shared::Pages(arguments.clone()), || pages(variables, arguments))
    });
}

/// Adds `search`.
pub(super) fn register_search(tera: &mut Tera, variables: &Arc<Variables>, indexes: &Indexes) {
    let indexes = Arc::clone(indexes);
    add(tera, "search", variables, move |variables, arguments| {
        let site = current_view(variables).and_then(|view| view.page.site.as_ref());
        let key = Shared::Search { arguments: arguments.clone(), site: site.cloned() };
        variables.try_once(key, || search(variables, &indexes, site, arguments))
    });
}

/// Adds a function that reads its arguments as settings are read.
fn add(
    tera: &mut Tera,
    name: &'static str,
    variables: &Arc<Variables>,
    call: impl Fn(&Variables, &Map) -> Result<Value, SettingError> + Send + Sync + 'static,
) {
    let variables = Arc::clone(variables);
    tera.register_function(name, move |given: Kwargs, _: &State| -> TeraResult<Value> {
        let mut arguments = Map::new();
        for (key, value) in given.iter() {
            arguments.insert(key.to_string(), serde_json::to_value(value).map_err(Error::message)?);
        }
        arguments.sort_keys();
        call(&variables, &arguments).map_err(|fault| Error::message(one_line(&fault.unlocated())))
    });
}

/// Puts a fault into one line, which Tera then places in the template.
fn one_line(fault: &Diagnostic) -> String {
    let mut line = fault.message().to_owned();
    if let Some(file) = fault.file() {
        line += &format!(" (in {file}:{})", fault.line().unwrap_or(1));
    }
    if let Some(hint) = fault.hint() {
        line += &format!("; {hint}");
    }
    line
}

fn current_view(variables: &Variables) -> Option<&View> {
    CURRENT.get().map(|index| variables.plan.view(index))
}

fn responses(
    variables: &Variables,
    compiled: &CompiledBlocks,
    arguments: &Map,
) -> Result<Value, SettingError> {
    let view = current_view(variables);
    let block = compile(variables, compiled, view, arguments)?;
    if block.paging.is_some() {
        return Err(SettingError::new("responses() cannot paginate")
            .with_hint("define the block in postil.toml or in front matter"));
    }

    let is_shared = block.is_shared();
    let own = view.map(View::own).unwrap_or_default();
    if block.source == Source::Own
        && let Some(warning) = block.unread_threads(own)
    {
        warn_of_call(variables, warning);
    }
    let evaluate = || {
        let found = variables.plan.evaluator.evaluate(variables.threads(), block, own)?;
        Ok(variables.result(&found, None).into())
    };
    if is_shared {
        return variables.try_once(Shared::Responses(arguments.clone()), evaluate);
    }
    evaluate()
}

fn compile(
    variables: &Variables,
    compiled: &CompiledBlocks,
    view: Option<&View>,
    arguments: &Map,
) -> Result<Arc<Block>, SettingError> {
    if let Some(known) = locked(compiled).get(arguments) {
        return Ok(Arc::clone(known));
    }
    let page = view.filter(|view| view.index.is_some()).map(|view| &*view.page);
    let (block, warnings) = Block::compile(arguments, variables.plan.site.query_context(page))?;
    for warning in warnings.into_iter().chain(misplaced_keys(arguments)) {
        warn_of_call(variables, warning);
    }

    let block = Arc::new(block);
    if !block.uses_page {
        locked(compiled).insert(arguments.clone(), Arc::clone(&block));
    }
    Ok(block)
}

fn warn_of_call(variables: &Variables, warning: SettingError) {
    variables.warn(warning.unlocated().in_file("a template's call of responses()"));
}

fn pages(variables: &Variables, arguments: &Map) -> Result<Value, SettingError> {
    let mut table = Table::new(arguments);
    let collection = table.text("collection")?;
    let tag = table.text("tag")?;
    let site = table.text("site")?;
    let limit = table.count("limit")?.unwrap_or(usize::MAX);
    table.finish(|_| false)?;

    let wanted = variables.plan.latest.iter().filter(|&&index| {
        let page = &variables.threads().pages[index];
        (collection.is_none() || page.collection == collection)
            && (site.is_none() || page.site == site)
            && tag.as_ref().is_none_or(|tag| page.tags.contains(tag))
    });
    Ok(list(wanted.take(limit).map(|&index| variables.summary(index))))
}

fn search(
    variables: &Variables,
    indexes: &Indexes,
    site: Option<&String>,
    arguments: &Map,
) -> Result<Value, SettingError> {
    let settings = &variables.config().search;
    let mut table = Table::new(arguments);
    let request = Request {
        query: table.text("query")?.or(table.text("q")?).or(table.text("for")?).unwrap_or_default(),
        limit: table.count("limit")?,
        offset: table.count("offset")?.unwrap_or(0),
        filters: table.named("filters", |_, wanted| Ok(value::texts(wanted)))?,
        group_by_page: table.flag("group_by_page")?.unwrap_or(false),
    };
    let Some(name) = table.text("index")?.or(settings.usual().map(String::from)) else {
        return Err(SettingError::new("search is switched off"));
    };
    table.finish(|_| false)?;

    let Some(indexes) = indexes.get() else {
        return Err(SettingError::new("a template that makes an index cannot search one"));
    };
    let index = settings.find(&name, site).and_then(|at| indexes.get(&settings.indexes[at].name));
    let index = index.ok_or_else(|| SettingError::unknown("local index", &name, indexes.keys()))?;

    let mut answer = index.search(&request);
    answer.insert("no_results".into(), (answer["total_results"] == 0).into());
    Ok(with_safe_snippets(&answer.into()))
}

/// Converts a search's answer, and marks the snippets that postil made as HTML.
fn with_safe_snippets(value: &model::Value) -> Value {
    let table = match value {
        model::Value::Object(table) => table,
        model::Value::Array(items) => return list(items.iter().map(with_safe_snippets)),
        other => return from_json(other),
    };
    let is_result = table.contains_key("search_score");
    let mut converted = tera::Map::new();
    for (key, value) in table {
        let value = match value.as_str() {
            Some(snippet) if key == "search_snippet" => Value::safe_string(snippet),
            // A stored field is a stranger's, whatever keys it holds.
            _ if is_result => from_json(value),
            _ => with_safe_snippets(value),
        };
        converted.insert(key.clone().into(), value);
    }
    converted.into()
}
