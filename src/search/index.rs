//! One local index: answering a query, and writing the files from which the browser gives the same answer.

use std::sync::{Arc, OnceLock};

use indexmap::{IndexMap, IndexSet};
use serde_json::json;
use xxhash_rust::xxh3::xxh3_64;

use super::files::{self, Emit};
use super::settings::Ranking;
use super::snippet::{Needles, snippet};
use super::{Record, Settings, bm25, comb, soundex};
use crate::diagnostic::{Result, counted};
use crate::model::{Map, Value, value};

/// Longer queries are cut here.
const MAX_QUERY_CHARACTERS: usize = 500;
/// Fields that are shown beside a snippet or never, and so give none.
const NOT_IN_SNIPPETS: [&str; 12] = [
    "id",
    "url",
    "title",
    "name",
    "tags",
    "date",
    "search_title",
    "search_url",
    "origin_title",
    "origin_url",
    "additional_context",
    "collection",
];

pub(crate) struct Index {
    pub(super) records: Vec<Record>,
    /// A record's number is its place here; some places are empty.
    slots: Vec<Option<u32>>,
    /// The searched fields and their weights.
    pub(super) fields: Vec<(Arc<str>, f64)>,
    pub(super) settings: Settings,
    inverted: OnceLock<bm25::Inverted>,
}

#[derive(Debug, Default)]
pub(crate) struct Request {
    pub query: String,
    pub limit: Option<usize>,
    pub offset: usize,
    /// Each field must have one of its values.
    pub filters: IndexMap<String, Vec<String>>,
    pub group_by_page: bool,
}

/// What a ranking makes of a query.
#[derive(Default)]
pub(super) struct Ranked {
    /// Record numbers and scores, in any order.
    pub hits: Vec<(u32, f64)>,
    pub needles: Needles,
    /// Words that found nothing, each with the word used in its place.
    pub corrections: Vec<(String, String)>,
}

impl Index {
    pub(crate) fn new(records: Vec<Record>, settings: Settings) -> Self {
        let mut names: IndexSet<&Arc<str>, foldhash::fast::RandomState> = IndexSet::default();
        names.extend(records.iter().flat_map(|record| record.fields.iter().map(|(name, _)| name)));
        let fields = names
            .into_iter()
            .filter_map(|name| Some((Arc::clone(name), settings.weight_of(name)?)))
            .collect();
        let slots = match settings.ranking == Ranking::Bm25 && settings.sort_by_score {
            true => scatter(&records),
            false => (0..records.len() as u32).map(Some).collect(),
        };
        Self { records, slots, fields, settings, inverted: OnceLock::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.records.len()
    }

    pub(super) fn slots(&self) -> Vec<Option<&Record>> {
        self.slots.iter().map(|slot| slot.map(|index| &self.records[index as usize])).collect()
    }

    fn record(&self, number: u32) -> Option<&Record> {
        self.slots[number as usize].map(|index| &self.records[index as usize])
    }

    /// Does the parallel part of the work now, so that [`Self::search`] can be called from parallel work.
    pub(crate) fn prepare(&self) -> Option<&bm25::Inverted> {
        (self.settings.ranking == Ranking::Bm25)
            .then(|| self.inverted.get_or_init(|| bm25::Inverted::new(self)))
    }

    fn snippet_fields(&self) -> Vec<&str> {
        let mut fields: Vec<&str> = self.fields.iter().map(|(name, _)| &**name).collect();
        fields.retain(|name| !NOT_IN_SNIPPETS.contains(name));
        fields.push("title");
        fields
    }

    pub(crate) fn search(&self, request: &Request) -> Map {
        let settings = &self.settings;
        let typed: String = request.query.trim().chars().take(MAX_QUERY_CHARACTERS).collect();
        let least = settings.min_characters.max(1);
        if comb::clean(&typed).chars().count() < least {
            let message = format!(
                "The query is too short: it needs at least {}.",
                counted(least, "character")
            );
            return value::map([
                ("total_results", 0.into()),
                ("results", json!([])),
                ("message", message.into()),
            ]);
        }
        let query =
            if settings.soundex { format!("{} {typed}", soundex::codes_in(&typed)) } else { typed };
        let Ranked { mut hits, needles, corrections } = match self.prepare() {
            Some(inverted) => bm25::rank(inverted, settings, &query),
            None => comb::rank(self, &query),
        };

        let passes = |record: &Record| {
            request.filters.iter().all(|(field, wanted)| {
                record.facet(field).any(|value| wanted.iter().any(|wanted| *wanted == value))
            })
        };
        hits.retain(|&(number, score)| {
            score >= settings.score_threshold && self.record(number).is_some_and(passes)
        });
        let rank = |&(number, score): &(u32, f64)| {
            (if settings.sort_by_score { -score } else { 0.0 }, number)
        };
        hits.sort_unstable_by(|a, b| rank(a).0.total_cmp(&rank(b).0).then(a.0.cmp(&b.0)));
        let found = hits.len();
        hits.truncate(settings.limit.unwrap_or(found));

        let snippet_fields = self.snippet_fields();
        let describe = |&(number, score): &(u32, f64)| {
            let record = self.record(number)?;
            let texts: Vec<_> = snippet_fields.iter().map(|field| record.text(field)).collect();
            let mut result = json!(record);
            result["search_score"] =
                if score.fract() == 0.0 { (score as i64).into() } else { score.into() };
            result["search_snippet"] = snippet(&texts, &needles).into();
            Some(result)
        };
        let results: Vec<Value> = hits
            .iter()
            .skip(request.offset)
            .take(request.limit.unwrap_or(found))
            .filter_map(describe)
            .collect();

        let mut answer = value::map([("total_results", hits.len().into())]);
        if settings.enable_too_many_results && found > hits.len() {
            answer.insert("too_many_results".into(), true.into());
            answer.insert(
                "message".into(),
                format!("Too many results: {} of {found} are shown.", hits.len()).into(),
            );
        }
        if !corrections.is_empty() {
            answer.insert(
                "corrections".into(),
                corrections.iter().map(|(from, to)| json!({ "from": from, "to": to })).collect(),
            );
        }
        if settings.group_by_category {
            answer
                .insert("categories".into(), grouped(&results, "category", ["collection", "kind"]));
        }
        if request.group_by_page {
            answer.insert("pages".into(), grouped(&results, "page", ["page", "id"]));
        }
        answer.insert("results".into(), results.into());
        answer
    }

    /// Writes the index's folder.
    pub(crate) fn write(&self, emit: Emit<'_>) -> Result<()> {
        let slots = self.slots();
        let write_tables = || match self.settings.ranking {
            Ranking::Bm25 => self
                .inverted
                .get()
                .map_or_else(|| bm25::Inverted::new(self).write(emit), |made| made.write(emit)),
            Ranking::Comb => comb::write(self, emit),
        };
        let write_stored = || {
            Ok((
                files::write_records(emit, &slots)?,
                files::write_facets(emit, &slots, &self.settings.facets)?,
            ))
        };
        let (ranking, stored): (Result<Value>, Result<_>) = rayon::join(write_tables, write_stored);
        let (mut ranking, (records, (facet_table, facets))) = (ranking?, stored?);
        ranking["tables"]["facets"] = facet_table.into();
        let mut manifest = json!({
            "version": files::FORMAT_VERSION,
            "driver": "local",
            "count": self.records.len(),
            "fields": self.fields,
            "snippet_fields": self.snippet_fields(),
            "settings": self.settings,
            "facets": facets,
            "records": records,
        });
        for (key, value) in ranking.as_object_mut().map(std::mem::take).unwrap_or_default() {
            manifest[key] = value;
        }
        emit("index.json", manifest.to_string().as_bytes())
    }
}

/// Numbers records by a hash of their ids, so that adding or removing one renumbers next to no other.
fn scatter(records: &[Record]) -> Vec<Option<u32>> {
    let mut slots = vec![None; (records.len() * 3 / 2 + 1).next_power_of_two()];
    for (index, record) in (0..).zip(records) {
        let mut at = (xxh3_64(record.id.as_bytes()) % slots.len() as u64) as usize;
        while slots[at].is_some() {
            at = (at + 1) % slots.len();
        }
        slots[at] = Some(index);
    }
    slots
}

/// Results under the first of `keys` that each has, in the order of the best of each group.
fn grouped(results: &[Value], name: &str, keys: [&str; 2]) -> Value {
    let mut groups: IndexMap<&str, Vec<&Value>> = IndexMap::new();
    for result in results {
        groups
            .entry(keys.iter().find_map(|key| result[key].as_str()).unwrap_or_default())
            .or_default()
            .push(result);
    }
    groups.into_iter().map(|(key, results)| json!({ name: key, "results": results })).collect()
}
