//! Asking a hosted index. `browser/algolia.js` does the same.

use serde_json::json;
use ureq::http::Method;

use super::client::{Call, Client};
use crate::diagnostic::Result;
use crate::markup::marked_html;
use crate::model::{Map, Value, value};
use crate::search::request::{self, Request};

/// The most hits of one answer and, unless an index says otherwise, of all pages of a query.
pub(super) const MAX_HITS: usize = 1000;
const MAX_QUERY_BYTES: usize = 512;
/// Algolia does not escape snippets, so matches are marked with characters that no text has.
const MARK_START: char = '\u{e000}';
const MARK_END: char = '\u{e001}';

pub(super) struct Query<'a> {
    /// The index's.
    pub name: &'a str,
    pub fields: &'a [String],
    pub request: &'a Request,
    pub max_hits: usize,
}

impl Query<'_> {
    pub(super) fn ask(&self, client: &Client) -> Result<Map> {
        let Request { offset, limit, .. } = *self.request;
        let query = spelled_for_algolia(&self.request.query);
        // Algolia would answer with every record.
        if query.is_empty() {
            return Ok(request::too_short(1));
        }

        let reachable = self.max_hits.saturating_sub(offset).min(MAX_HITS);
        let length = limit.unwrap_or(reachable).min(reachable);
        let snippets: Vec<_> = self.fields.iter().map(|field| format!("{field}:30")).collect();
        let parameters = json!({
            "query": query,
            // For phrases and excluded words.
            "advancedSyntax": true,
            // Where no hit is wanted, one is asked for to learn how many there are.
            "offset": if length > 0 { offset } else { 0 },
            "length": length.max(1),
            "facetFilters": self.facet_filters(),
            "attributesToSnippet": snippets,
            "highlightPreTag": MARK_START,
            "highlightPostTag": MARK_END,
        });
        let reply = client.send(&Call::new(Method::POST, self.name, "/query", &parameters))?;

        let found = reply["nbHits"].as_u64().unwrap_or(0) as usize;
        let mut results = Vec::new();
        for (at, hit) in value::items(&reply["hits"]).iter().take(length).enumerate() {
            // Algolia ranks without scores.
            results.push(self.result_of(hit, found.saturating_sub(offset + at)));
        }

        let mut answer = value::map([("total_results", found.min(self.max_hits).into())]);
        if found > self.max_hits {
            request::add_too_many(&mut answer, self.max_hits, found);
        }
        if self.request.group_by_page {
            answer.insert("pages".into(), request::by_page(&results));
        }
        answer.insert("results".into(), results.into());
        Ok(answer)
    }

    /// Gives the filters as lists of alternatives, all of which must hold.
    fn facet_filters(&self) -> Vec<Vec<String>> {
        let mut filters = Vec::new();
        for (field, wanted) in &self.request.filters {
            let mut alternatives = Vec::new();
            for value in wanted {
                // A bare dash would negate the filter.
                let escape = if value.starts_with('-') { "\\" } else { "" };
                alternatives.push(format!("{field}:{escape}{value}"));
            }
            filters.push(alternatives);
        }
        filters
    }

    fn result_of(&self, hit: &Value, score: usize) -> Value {
        let mut result = hit.as_object().cloned().unwrap_or_default();
        for key in ["objectID", "_highlightResult", "_snippetResult"] {
            result.shift_remove(key);
        }

        // The title comes first among the fields, and is the last choice for a snippet.
        let fields = self.fields.iter().rev();
        let snippets: Vec<&str> =
            fields.filter_map(|field| hit["_snippetResult"][field]["value"].as_str()).collect();
        let snippet = snippets.iter().find(|text| text.contains(MARK_START)).or(snippets.first());

        result.insert("search_score".into(), score.into());
        result.insert("search_snippet".into(), html_of(snippet.unwrap_or(&"")).into());
        result.into()
    }
}

/// Puts a query into Algolia's syntax, and within its limit.
///
/// Every word is required there, so it has no `+`. A dash that marks an option must not exclude.
fn spelled_for_algolia(typed: &str) -> String {
    let typed = typed.replace(['“', '”', '„'], "\"");
    let is_all_excluded = typed.split_whitespace().all(|token| token.starts_with('-'));
    let mut tokens = Vec::new();
    for token in typed.split_whitespace() {
        let is_option = is_all_excluded || token.starts_with("--");
        tokens.push(token.trim_start_matches(if is_option { '-' } else { '+' }));
    }
    let query = tokens.join(" ");
    query[..query.floor_char_boundary(MAX_QUERY_BYTES)].trim().to_owned()
}

fn html_of(snippet: &str) -> String {
    let mut text = String::new();
    let mut marks = Vec::new();
    let mut start = None;
    for character in snippet.chars() {
        match character {
            MARK_START => start = Some(text.len()),
            MARK_END => marks.extend(start.take().map(|start| start..text.len())),
            _ => text.push(character),
        }
    }
    marked_html(&text, &marks)
}

#[cfg(test)]
#[test]
fn a_query_keeps_its_meaning_in_algolias_syntax() {
    let cases = [
        ("+plum “red jam” -tart", "plum \"red jam\" -tart"),
        ("-Werror", "Werror"),
        ("push --force", "push force"),
        (" - ", ""),
        (&"語".repeat(200), &"語".repeat(170)),
    ];
    for (typed, spelled) in cases {
        assert_eq!(spelled_for_algolia(typed), spelled);
    }
}
