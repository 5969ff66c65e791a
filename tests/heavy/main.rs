//! Large inputs and long seeded runs, kept apart so that the loop after an edit is short.

#[path = "../support/forest.rs"]
mod forest;
mod forests;
mod limits;
#[allow(dead_code, reason = "the helpers are shared with the other test binaries")]
#[path = "../support/mod.rs"]
mod support;
