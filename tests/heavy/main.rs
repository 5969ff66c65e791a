//! Large inputs and long seeded runs, kept apart so that the loop after an edit is short.

mod limits;
#[allow(dead_code, reason = "the helpers are shared with the other test binaries")]
#[path = "../support/mod.rs"]
mod support;
