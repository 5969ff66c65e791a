//! The settings of the local driver. The index carries them to the browser as they are.

use indexmap::IndexMap;
use serde::Serialize;

use crate::formats::{SettingError, Table};
use crate::model::{Value, value};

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

/// English function words, which BM25 leaves out of a query that has other words.
const FUNCTION_WORDS: &str = "a about also am an and any are as at be been being but by can could did do does for from \
    had has have how i if in into is it its may might must my of on or our shall should so some such than that the their \
    them then there these they this those to was we were what when where which who whom why will with would you your";

pub(super) fn function_words(language: &str) -> Vec<String> {
    FUNCTION_WORDS
        .split_whitespace()
        .filter(|_| language.starts_with("en"))
        .map(String::from)
        .collect()
}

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
    property_weights: IndexMap<String, f64>,
    #[serde(skip)]
    include_properties: Vec<String>,
    #[serde(skip)]
    exclude_properties: Vec<String>,
}

impl Settings {
    /// `is_configured` is false for the index that a site gets without asking.
    pub(crate) fn read(
        table: &mut Table<'_>,
        is_configured: bool,
        language: &str,
    ) -> Result<Self, SettingError> {
        let ranking =
            table.choice("ranking", &[("comb", Ranking::Comb), ("bm25", Ranking::Bm25)])?;
        let ranking = ranking.unwrap_or(if is_configured { Ranking::Comb } else { Ranking::Bm25 });
        let is_bm25 = ranking == Ranking::Bm25;
        let modes = [
            ("boolean", QueryMode::Boolean),
            ("words", QueryMode::Words),
            ("whole", QueryMode::Whole),
        ];
        let stop_words = table
            .texts("stop_words")?
            .or_else(|| is_bm25.then(|| function_words(language)))
            .unwrap_or_default();
        Ok(Self {
            ranking,
            match_weights: table.table("match_weights", |weights| {
                MATCH_WEIGHTS
                    .iter()
                    .map(|&(key, default)| {
                        Ok(weights.read(key, WEIGHT, weight)?.unwrap_or(default))
                    })
                    .collect()
            })?,
            min_characters: table.count("min_characters")?.unwrap_or(1),
            min_word_characters: table.count("min_word_characters")?.unwrap_or(if is_bm25 {
                1
            } else {
                2
            }),
            score_threshold: table.read("score_threshold", WEIGHT, weight)?.unwrap_or(if is_bm25 {
                0.0
            } else {
                1.0
            }),
            query_mode: table.choice("query_mode", &modes)?.unwrap_or(QueryMode::Boolean),
            use_stemming: table.flag("use_stemming")?.unwrap_or(is_bm25),
            use_alternates: table.flag("use_alternates")?.unwrap_or(false),
            include_full_query: table.flag("include_full_query")?.unwrap_or(true),
            stop_words: stop_words.iter().map(|word| super::words::lower(word)).collect(),
            limit: table.count("limit")?.filter(|&limit| limit > 0),
            enable_too_many_results: table.flag("enable_too_many_results")?.unwrap_or(false),
            sort_by_score: table.flag("sort_by_score")?.unwrap_or(true),
            group_by_category: table.flag("group_by_category")?.unwrap_or(false),
            soundex: false,
            facets: table
                .texts("facets")?
                .unwrap_or_else(|| ["kind", "collection", "tags"].map(String::from).into()),
            property_weights: table.named("property_weights", |name, value| {
                weight(value).ok_or_else(|| {
                    SettingError::new(format!(
                        "the weight of `{name}` must be {WEIGHT}, not {value}"
                    ))
                })
            })?,
            include_properties: table.texts("include_properties")?.unwrap_or_default(),
            exclude_properties: table.texts("exclude_properties")?.unwrap_or_default(),
        })
    }

    /// The fields that the settings speak of.
    pub(crate) fn named_fields(&self) -> impl Iterator<Item = &String> {
        self.property_weights.keys().chain(&self.include_properties).chain(&self.exclude_properties)
    }

    /// The weight of a field, or `None` if it is not searched.
    pub(super) fn weight_of(&self, field: &str) -> Option<f64> {
        let is_listed = |list: &[String]| list.iter().any(|listed| listed == field);
        let is_kept = !is_listed(&self.exclude_properties)
            && (self.include_properties.is_empty() || is_listed(&self.include_properties));
        let default = match (self.ranking, field) {
            (Ranking::Bm25, "title" | "search_title") => 3.0,
            (Ranking::Bm25, "tags") => 2.0,
            _ => 1.0,
        };
        let weight = self.property_weights.get(field).copied().unwrap_or(default);
        (is_kept && (weight > 0.0 || self.ranking == Ranking::Comb)).then_some(weight)
    }
}

const WEIGHT: &str = "a number from 0 to 1,000,000";

fn weight(value: &Value) -> Option<f64> {
    value::text(value)?.parse().ok().filter(|weight| (0.0..=1e6).contains(weight))
}
