//! The functions that postil adds to Tera's: `responses`, `pages` and `search`.

use std::cell::Cell;
use std::sync::{Arc, Mutex};

use foldhash::HashMap;
use tera::{Error, Kwargs, State, Tera, TeraResult, Value};

use super::values::{list, wrap};
use super::{Indexes, Variables};
use crate::blocks::{Block, Source};
use crate::diagnostic::Diagnostic;
use crate::formats::{SettingError, Table};
use crate::locked;
use crate::model::{Map, PageIndex, value};
use crate::search::Request;

type Function = Box<dyn Fn(&Variables, &Map) -> Result<Value, SettingError> + Send + Sync>;

thread_local! {
    /// A component cannot see the page's variables, and neither can a function that it calls.
    static PAGE: Cell<Option<PageIndex>> = const { Cell::new(None) };
}

/// Runs `render` with `page` as the one whose comments `responses(...)` reads.
pub(super) fn on_page<T>(page: Option<PageIndex>, render: impl FnOnce() -> T) -> T {
    let outer = PAGE.replace(page);
    let result = render();
    PAGE.set(outer);
    result
}

pub(super) fn register(tera: &mut Tera, variables: &Arc<Variables>, indexes: &Indexes) {
    let mut add = |name: &'static str, call: Function| {
        let variables = Arc::clone(variables);
        tera.register_function(name, move |arguments: Kwargs, _: &State| -> TeraResult<Value> {
            let entry = |(key, value): (&tera::value::Key, &Value)| {
                serde_json::to_value(value).map(|value| (key.to_string(), value))
            };
            let mut arguments: Map =
                arguments.iter().map(entry).collect::<Result<_, _>>().map_err(Error::message)?;
            arguments.sort_keys();
            call(&variables, &arguments)
                .map_err(|fault| Error::message(in_one_line(&fault.unlocated())))
        });
    };
    let (blocks, indexes) = (Mutex::default(), Arc::clone(indexes));
    add(
        "responses",
        Box::new(move |variables, arguments| responses(variables, &blocks, arguments)),
    );
    add(
        "pages",
        Box::new(|variables, arguments| {
            variables.try_once(key("pages", arguments), || pages(variables, arguments))
        }),
    );
    add(
        "search",
        Box::new(move |variables, arguments| {
            variables.try_once(key("search", arguments), || search(variables, &indexes, arguments))
        }),
    );
}

fn key(function: &str, arguments: &Map) -> String {
    format!("{function} {}", serde_json::to_string(arguments).unwrap_or_default())
}

fn in_one_line(fault: &Diagnostic) -> String {
    let place = fault
        .file()
        .map(|file| format!(" (in {file}:{})", fault.line().unwrap_or(1)))
        .unwrap_or_default();
    format!(
        "{}{place}{}",
        fault.message(),
        fault.hint().map(|hint| format!("; {hint}")).unwrap_or_default()
    )
}

fn responses(
    variables: &Variables,
    compiled: &Mutex<HashMap<String, Arc<Block>>>,
    arguments: &Map,
) -> Result<Value, SettingError> {
    let (plan, key) = (&variables.plan, key("responses", arguments));
    let page = PAGE.get();
    let known = locked(compiled).get(&key).cloned();
    let block = match known {
        Some(block) => block,
        None => {
            let context =
                plan.site.query_context(page.map(|index| &*plan.site.threads.pages[index]));
            let (block, warnings) = Block::compile(arguments, context)?;
            warnings.into_iter().for_each(|fault| {
                variables.warn(fault.unlocated().in_file("a template's call of responses()"))
            });
            let block = Arc::new(block);
            if !block.uses_page {
                locked(compiled).insert(key.clone(), Arc::clone(&block));
            }
            block
        }
    };
    if block.paging.is_some() {
        return Err(SettingError::new("responses() cannot paginate")
            .with_hint("define the block in postil.toml or in front matter"));
    }
    let is_shared = block.source != Source::Own && !block.uses_page;
    let evaluate = || {
        let own = page.and_then(|index| plan.view_of(index)).map_or(&[][..], |view| view.own());
        let found = plan.evaluator.evaluate(&plan.site.threads, block, own)?;
        Ok(wrap(variables.result(&Arc::new(found), None, false)))
    };
    if is_shared { variables.try_once(key, evaluate) } else { evaluate() }
}

fn pages(variables: &Variables, arguments: &Map) -> Result<Value, SettingError> {
    let table = &mut Table::new(arguments);
    let (collection, tag, site, limit) =
        (table.text("collection")?, table.text("tag")?, table.text("site")?, table.count("limit")?);
    table.finish(|_| false)?;
    let is_wanted = |&&index: &&PageIndex| {
        let page = &variables.plan.site.threads.pages[index];
        (collection.is_none() || page.collection == collection)
            && (site.is_none() || page.site == site)
            && tag.as_ref().is_none_or(|tag| page.tags.contains(tag))
    };
    Ok(list(
        variables
            .plan
            .latest
            .iter()
            .filter(is_wanted)
            .take(limit.unwrap_or(usize::MAX))
            .map(|&index| variables.summary(index).clone()),
    ))
}

fn search(
    variables: &Variables,
    indexes: &Indexes,
    arguments: &Map,
) -> Result<Value, SettingError> {
    let (table, settings) = (&mut Table::new(arguments), &variables.plan.site.config.search);
    let request = Request {
        query: table.text("query")?.or(table.text("q")?).or(table.text("for")?).unwrap_or_default(),
        limit: table.count("limit")?,
        offset: table.count("offset")?.unwrap_or(0),
        filters: table.named("filters", |_, wanted| Ok(value::texts(wanted)))?,
        group_by_page: table.flag("group_by_page")?.unwrap_or(false),
    };
    let name = table
        .text("index")?
        .or(settings.usual().map(String::from))
        .ok_or_else(|| SettingError::new("search is switched off"))?;
    table.finish(|_| false)?;
    let indexes = indexes
        .get()
        .ok_or_else(|| SettingError::new("a template that makes an index cannot search one"))?;
    let index = settings.find(&name, None).and_then(|at| indexes.get(&settings.indexes[at].name));
    let mut answer = index
        .ok_or_else(|| SettingError::unknown("local index", &name, indexes.keys()))?
        .search(&request);
    answer.insert("no_results".into(), (answer["total_results"] == 0).into());
    Ok(with_safe_snippets(&answer.into()))
}

fn with_safe_snippets(value: &crate::model::Value) -> Value {
    match value {
        crate::model::Value::Array(items) => list(items.iter().map(with_safe_snippets)),
        crate::model::Value::Object(table) => {
            let is_result = table.contains_key("search_score");
            let entry = |(key, value): (&String, &crate::model::Value)| {
                let converted = match value.as_str().filter(|_| key == "search_snippet") {
                    Some(snippet) => Value::safe_string(snippet),
                    // A stored field is a stranger's, whatever keys it holds.
                    None if is_result => Value::from_serializable(value),
                    None => with_safe_snippets(value),
                };
                (key.clone().into(), converted)
            };
            wrap(table.iter().map(entry).collect())
        }
        other => Value::from_serializable(other),
    }
}
