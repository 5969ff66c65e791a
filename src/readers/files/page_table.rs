//! A list of pages beside a list of comments, which name them by id, as a database's dump has it.

use foldhash::HashMap;

use super::comment::Candidate;
use super::records::PageNames;
use crate::model::{Map, Value, page_key_rank, plain_key, value};

/// Gives comments the names that their page has in `pages`. False if that is no such list.
pub(super) fn join(pages: &Value, candidates: &mut [Candidate]) -> bool {
    let rows: Vec<&Map> = value::items(pages).iter().filter_map(Value::as_object).collect();
    let Some(Ok(first)) = candidates.first().map(|first| first.entries.as_ref()) else {
        return false;
    };
    let keys: Vec<String> =
        first.iter().map(|(key, _)| key.clone()).filter(|key| is_page_id(key)).collect();

    for key in keys {
        let id_of = |row: &Map| value::filled(row.get(&key).or(row.get("id"))?);
        let by_id: HashMap<String, &Map> =
            rows.iter().filter_map(|row| Some((id_of(row)?, *row))).collect();
        let names_for = |candidate: &Candidate| {
            let (_, id) = candidate.entries.as_ref().ok()?.iter().find(|(own, _)| *own == key)?;
            names_of(by_id.get(&value::filled(id)?)?)
        };
        let found: Vec<Option<PageNames>> = candidates.iter().map(names_for).collect();
        if found.iter().flatten().count() * 2 <= found.len() {
            continue;
        }
        for (candidate, names) in candidates.iter_mut().zip(found) {
            // One whose page is gone keeps that page's id as its thread, which then fits none.
            let own = candidate.entries.iter().flatten().find(|(own, _)| *own == key);
            let thread = own.and_then(|(_, id)| value::filled(id));
            candidate.page =
                names.unwrap_or(PageNames { thread, is_stated: true, aliases: Vec::new() });
        }
        return true;
    }
    false
}

fn is_page_id(key: &str) -> bool {
    let key = plain_key(key);
    ["thread", "post", "page", "article", "entry"]
        .iter()
        .any(|word| key.contains(word) && key.ends_with("id"))
}

/// A page's address or slug, and its other names.
fn names_of(row: &Map) -> Option<PageNames> {
    let names_page = |key: &str| {
        matches!(key, "url" | "link") || (page_key_rank(key).is_some() && !is_page_id(key))
    };
    let addresses = row.iter().filter(|(key, _)| names_page(key)).map(|(_, held)| held);
    let mut names = addresses.chain(row.get("title")).filter_map(value::filled);
    Some(PageNames { thread: Some(names.next()?), is_stated: true, aliases: names.collect() })
}
