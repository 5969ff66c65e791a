//! The search engines: records in, a sharded index and ranked results out.
//!
//! The entry point is [`Index`]. It numbers its records (`corpus`), ranks a query by `bm25` or
//! `comb`, gives each result a `snippet`, and writes the `files` that a browser reads. `algolia`
//! takes the same records and requests to that service, and [`Terms`] judges one text alone.
//!
//! `browser/` repeats the query side in JavaScript, and `script` makes `search.js` of it. The two
//! sides must agree on every score, which `tests/e2e/scores.test.js` checks.

pub(crate) mod algolia;
mod bm25;
mod comb;
mod corpus;
mod files;
mod index;
mod json;
mod language;
mod names;
mod numbers;
mod record;
mod request;
mod script;
mod settings;
mod snippet;
mod soundex;
mod terms;
mod words;

pub(crate) use index::Index;
pub(crate) use record::{Labels, Record, Role};
pub(crate) use request::Request;
pub(crate) use script::script;
pub(crate) use settings::{Ranking, Settings};
pub(crate) use soundex::codes_in as soundex_codes;
pub(crate) use terms::Terms;
