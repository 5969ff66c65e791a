//! Search: records in, a sharded index and ranked results out.
//!
//! `browser/` repeats the query side in JavaScript. The two must agree on every score; a property test checks it.

pub(crate) mod algolia;
mod bm25;
mod comb;
mod files;
mod index;
mod record;
mod script;
mod settings;
mod snippet;
mod soundex;
mod terms;
mod words;

pub(crate) use index::{Index, Request};
pub(crate) use record::Record;
pub(crate) use script::script;
pub(crate) use settings::Settings;
pub(crate) use soundex::codes_in as soundex_codes;
pub(crate) use terms::Terms;
