//! One local index: it answers a query, and writes the files from which a browser answers alike.

use std::sync::OnceLock;

use serde_json::json;

use super::bm25::{self, Inverted};
use super::comb;
use super::corpus::{Corpus, Hit, Ranked};
use super::files::{Emit, FORMAT_VERSION, Writer};
use super::record::Record;
use super::request::{self, Request};
use super::settings::{Ranking, Settings};
use super::snippet::{Needles, snippet};
use super::soundex;
use crate::diagnostic::Result;
use crate::model::{Map, Value, value};
use crate::sorting::SharedSort;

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
    corpus: Corpus,
    /// Made at the first search under BM25.
    inverted: OnceLock<Inverted>,
}

impl Index {
    pub(crate) fn new(records: Vec<Record>, settings: Settings) -> Self {
        Self { corpus: Corpus::new(records, settings), inverted: OnceLock::new() }
    }

    /// Counts its records.
    pub(crate) fn len(&self) -> usize {
        self.corpus.records.len()
    }

    /// Does the parallel part of the work now, so that parallel work can call [`Self::search`].
    pub(crate) fn prepare(&self) {
        if self.corpus.settings.ranking == Ranking::Bm25 {
            self.inverted();
        }
    }

    fn inverted(&self) -> &Inverted {
        self.inverted.get_or_init(|| Inverted::new(&self.corpus))
    }

    /// Answers as `search.js` does.
    pub(crate) fn search(&self, request: &Request) -> Map {
        let settings = &self.corpus.settings;
        let typed: String = request.query.trim().chars().take(MAX_QUERY_CHARACTERS).collect();
        let least = settings.min_characters.max(1);
        if comb::clean(&typed).chars().count() < least {
            return request::too_short(least);
        }

        let Ranked { mut hits, needles, corrections } = self.rank(typed);
        hits.retain(|hit| self.passes(hit, request));
        if settings.sort_by_score {
            hits.order_by(|a, b| b.score.total_cmp(&a.score).then(a.record.cmp(&b.record)));
        } else {
            hits.order_by_key(|hit| hit.record);
        }
        let found = hits.len();
        hits.truncate(settings.limit.unwrap_or(found));

        let wanted = hits.iter().skip(request.offset).take(request.limit.unwrap_or(found));
        let results: Vec<Value> = wanted.filter_map(|hit| self.describe(hit, &needles)).collect();

        let mut answer = value::map([("total_results", hits.len().into())]);
        if settings.enable_too_many_results && found > hits.len() {
            request::add_too_many(&mut answer, hits.len(), found);
        }
        if !corrections.is_empty() {
            answer.insert("corrections".into(), json!(corrections));
        }
        if settings.group_by_category {
            answer.insert("categories".into(), request::by_category(&results));
        }
        if request.group_by_page {
            answer.insert("pages".into(), request::by_page(&results));
        }
        answer.insert("results".into(), results.into());
        answer
    }

    fn rank(&self, mut query: String) -> Ranked {
        let settings = &self.corpus.settings;
        if settings.soundex {
            query = format!("{} {query}", soundex::codes_in(&query));
        }
        match settings.ranking {
            Ranking::Bm25 => bm25::rank(self.inverted(), settings, &query),
            Ranking::Comb => comb::rank(&self.corpus, &query),
        }
    }

    /// Says whether a hit scores enough, and has what the request's filters ask for.
    fn passes(&self, hit: &Hit, request: &Request) -> bool {
        let Some(record) = self.corpus.record(hit.record) else { return false };
        hit.score >= self.corpus.settings.score_threshold
            && request.filters.iter().all(|(field, wanted)| {
                record.facet(field).any(|value| wanted.iter().any(|wanted| *wanted == value))
            })
    }

    /// Gives a hit's stored fields, with its score and snippet.
    fn describe(&self, hit: &Hit, needles: &Needles) -> Option<Value> {
        let record = self.corpus.record(hit.record)?;
        let texts: Vec<_> = self.snippet_fields().map(|field| record.text(field)).collect();

        let mut result = json!(record);
        result["search_score"] =
            if hit.score.fract() == 0.0 { (hit.score as i64).into() } else { hit.score.into() };
        result["search_snippet"] = snippet(&texts, needles).into();
        Some(result)
    }

    /// Names the fields that a snippet may come from. The title is the last resort.
    fn snippet_fields(&self) -> impl Iterator<Item = &str> {
        let names = self.corpus.fields.iter().map(|field| &*field.name);
        names.filter(|name| !NOT_IN_SNIPPETS.contains(name)).chain(["title"])
    }

    /// Writes the index's folder.
    pub(crate) fn write(&self, emit: Emit<'_>) -> Result<()> {
        let Corpus { fields, settings, .. } = &self.corpus;
        let writer = Writer { emit, max_files: settings.max_files };

        let (of_ranking, (facets, records)) = rayon::join(
            || self.write_tables(&writer),
            // The facets take one thread, so they do not come last.
            || (writer.facets(&self.corpus), writer.records(&self.corpus)),
        );
        let of_ranking = of_ranking?;
        let records = records?;
        let facets = facets?;

        let fields: Vec<_> = fields.iter().map(|field| json!([field.name, field.weight])).collect();
        let mut manifest = value::map([
            ("version", FORMAT_VERSION.into()),
            ("driver", "local".into()),
            ("count", self.len().into()),
            ("fields", fields.into()),
            ("snippet_fields", self.snippet_fields().collect()),
            ("settings", json!(settings)),
            ("facets", facets.commonest.into()),
            ("records", records),
        ]);
        manifest.extend(of_ranking);
        manifest["tables"]["facets"] = facets.table.into();
        emit("index.json", Value::Object(manifest).to_string().as_bytes())
    }

    /// Writes the ranking's own tables, and returns what `index.json` says about them.
    fn write_tables(&self, writer: &Writer<'_>) -> Result<Map> {
        match (self.corpus.settings.ranking, self.inverted.get()) {
            (Ranking::Comb, _) => comb::write(&self.corpus, writer),
            (Ranking::Bm25, Some(inverted)) => inverted.write(writer),
            // An index that nobody searches here need not stay in memory.
            (Ranking::Bm25, None) => Inverted::new(&self.corpus).write(writer),
        }
    }
}
