//! Threaded comments and search for static sites, with no server, database or tracker.
//!
//! [`Builder`] builds a site from a program, and [`run`] is the whole command line. Both take
//! [`Hooks`], the extension points that scripts use too.
//!
//! ```
//! use postil::{Builder, Event, Hooks};
//!
//! let mut hooks = Hooks::default();
//! hooks.on("comments.collecting", |event: &mut Event<'_>| {
//!     if let Event::Collecting(comment) = event {
//!         comment.content.push_str(" (imported)");
//!     }
//!     Ok(())
//! })?;
//!
//! let out = tempfile::tempdir()?;
//! let summary = Builder::new("site").hooks(hooks).build(out.path())?;
//! assert!(summary.warnings.is_empty());
//! assert!(std::fs::read_to_string(out.path().join("comments.xml"))?.contains("(imported)"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod blocks;
mod builder;
mod cli;
mod config;
mod diagnostic;
mod export;
mod files;
mod formats;
#[cfg(any(test, fuzzing))]
mod fuzzing;
mod hooks;
mod import;
mod indexing;
mod inject;
mod intake;
mod language;
mod markup;
mod model;
mod pipeline;
mod plan;
mod progress;
mod query;
mod readers;
mod render;
mod search;
mod serve;
mod site;
mod sorting;
mod store;
#[cfg(test)]
mod vectors;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use builder::Builder;
pub use cli::run;
pub use diagnostic::Diagnostic;
#[cfg(fuzzing)]
pub use fuzzing::feed;
pub use hooks::{
    CommentFilter, DocumentTransformer, Event, EventHandler, FieldTransformer, Guard, Hooks,
    Removal, SearchFilter, Searchable, SpamDetector, Variable,
};
pub use model::{Comment, Format, Map, Value};
pub use pipeline::Summary;

/// What these mutexes guard is whole between any two statements, so a poisoned one is as good as
/// any.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(doctest)]
#[allow(
    rustdoc::invalid_codeblock_attributes,
    reason = "`file=` marks the examples that tests/cli runs"
)]
#[doc = include_str!("../docs/hooks.md")]
struct Manual;
