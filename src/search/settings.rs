//! The settings of the local driver. The index carries them to the browser as they are.

use indexmap::IndexMap;
use serde::Serialize;

use super::language::function_words;
use crate::formats::{SettingError, Table};
use crate::model::{Value, case, value};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Ranking {
    Comb,
    Bm25,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum QueryMode {
    Boolean,
    Words,
    Whole,
}

const RANKINGS: [(&str, Ranking); 2] = [("comb", Ranking::Comb), ("bm25", Ranking::Bm25)];
const QUERY_MODES: [(&str, QueryMode); 3] =
    [("boolean", QueryMode::Boolean), ("words", QueryMode::Words), ("whole", QueryMode::Whole)];

/// Comb's counters and their weights, in the order in which both scorers add them up.
const MATCH_WEIGHTS: [(&str, f64); 9] = [
    ("partial_whole", 2.0),
    ("partial_whole_start", 2.0),
    ("whole", 10.0),
    ("partial_word", 1.0),
    ("partial_word_start", 1.0),
    ("whole_word", 5.0),
    ("partial_first_word", 2.0),
    ("partial_first_word_start", 2.0),
    ("whole_first_word", 5.0),
];
const WEIGHT: &str = "a number from 0 to 1,000,000";

pub(super) const USUAL_FACETS: [&str; 3] = ["kind", "collection", "tags"];
/// Hosts cap a whole site at 20,000 files.
const USUAL_MAX_FILES: usize = 5000;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Settings {
    pub ranking: Ranking,
    pub match_weights: Vec<f64>,
    pub min_characters: usize,
    pub min_word_characters: usize,
    pub score_threshold: f64,
    pub query_mode: QueryMode,
    pub use_stemming: bool,
    pub use_alternates: bool,
    pub include_full_query: bool,
    pub stop_words: Vec<String>,
    pub limit: Option<usize>,
    pub enable_too_many_results: bool,
    pub sort_by_score: bool,
    pub group_by_category: bool,
    /// Whether a query is extended by the Soundex codes of its words.
    pub soundex: bool,
    #[serde(skip)]
    pub facets: Vec<String>,
    #[serde(skip)]
    pub max_files: usize,
    #[serde(skip)]
    property_weights: IndexMap<String, f64>,
    #[serde(skip)]
    include_properties: Vec<String>,
    #[serde(skip)]
    exclude_properties: Vec<String>,
}

impl Settings {
    /// Reads an index's `settings`. Their ranking, or else the `usual` one, decides the defaults.
    pub(crate) fn read(
        table: &mut Table<'_>,
        usual: Ranking,
        language: &str,
    ) -> Result<Self, SettingError> {
        let ranking = table.choice("ranking", &RANKINGS)?.unwrap_or(usual);
        let is_bm25 = ranking == Ranking::Bm25;
        let stop_words = match table.texts("stop_words")? {
            Some(words) => words.iter().map(|word| case::lower(word)).collect(),
            None if is_bm25 => function_words(language),
            None => Vec::new(),
        };
        let usual_word_characters = if is_bm25 { 1 } else { 2 };
        let usual_threshold = if is_bm25 { 0.0 } else { 1.0 };
        let facets = table.texts("facets")?;

        Ok(Self {
            ranking,
            match_weights: table.table("match_weights", read_match_weights)?,
            min_characters: table.count("min_characters")?.unwrap_or(1),
            min_word_characters: table
                .count("min_word_characters")?
                .unwrap_or(usual_word_characters),
            score_threshold: table
                .read("score_threshold", WEIGHT, weight)?
                .unwrap_or(usual_threshold),
            query_mode: table.choice("query_mode", &QUERY_MODES)?.unwrap_or(QueryMode::Boolean),
            use_stemming: table.flag("use_stemming")?.unwrap_or(is_bm25),
            use_alternates: table.flag("use_alternates")?.unwrap_or(false),
            include_full_query: table.flag("include_full_query")?.unwrap_or(true),
            stop_words,
            limit: table.count("limit")?.filter(|&limit| limit > 0),
            enable_too_many_results: table.flag("enable_too_many_results")?.unwrap_or(false),
            sort_by_score: table.flag("sort_by_score")?.unwrap_or(true),
            group_by_category: table.flag("group_by_category")?.unwrap_or(false),
            soundex: false,
            facets: facets.unwrap_or_else(|| USUAL_FACETS.map(String::from).into()),
            max_files: table.count_in("max_files", 100, 1_000_000)?.unwrap_or(USUAL_MAX_FILES),
            property_weights: table.named("property_weights", read_property_weight)?,
            include_properties: table.texts("include_properties")?.unwrap_or_default(),
            exclude_properties: table.texts("exclude_properties")?.unwrap_or_default(),
        })
    }

    /// Gives the fields that the settings speak of.
    pub(crate) fn named_fields(&self) -> impl Iterator<Item = &String> {
        self.property_weights.keys().chain(&self.include_properties).chain(&self.exclude_properties)
    }

    /// Gives the weight of a field, or `None` if it is not searched.
    pub(super) fn weight_of(&self, field: &str) -> Option<f64> {
        let is_excluded = self.exclude_properties.iter().any(|listed| listed == field);
        let is_included = self.include_properties.is_empty()
            || self.include_properties.iter().any(|listed| listed == field);
        if is_excluded || !is_included {
            return None;
        }

        let usual = match (self.ranking, field) {
            (Ranking::Bm25, "title" | "search_title") => 3.0,
            (Ranking::Bm25, "tags") => 2.0,
            _ => 1.0,
        };
        let weight = self.property_weights.get(field).copied().unwrap_or(usual);
        // Under Comb a field that gives no points can still hold a required word.
        (weight > 0.0 || self.ranking == Ranking::Comb).then_some(weight)
    }
}

fn read_match_weights(table: &mut Table<'_>) -> Result<Vec<f64>, SettingError> {
    let mut weights = Vec::new();
    for (key, usual) in MATCH_WEIGHTS {
        weights.push(table.read(key, WEIGHT, weight)?.unwrap_or(usual));
    }
    Ok(weights)
}

fn read_property_weight(field: &str, value: &Value) -> Result<f64, SettingError> {
    weight(value).ok_or_else(|| {
        SettingError::new(format!("the weight of `{field}` must be {WEIGHT}, not {value}"))
    })
}

fn weight(value: &Value) -> Option<f64> {
    value::text(value)?.parse().ok().filter(|weight| (0.0..=1e6).contains(weight))
}
