//! Events and extension points.
//!
//! [`Hooks`] holds all that a site adds to postil. A Rust program fills it directly, a Rhai
//! `script` through [`load_script`], and `[hooks.commands]` with a [`Command`] for each `event`.
//! `view` is the comment that they all see.

mod command;
mod event;
mod script;
mod view;

use std::sync::Arc;

pub(crate) use command::Command;
pub(crate) use event::EventKind;
pub use event::{Event, Guard, Removal};
use indexmap::IndexMap;
pub(crate) use script::load_script;
pub(crate) use view::{initials, place, placed};

use crate::diagnostic::{Diagnostic, Result};
use crate::model::{Comment, Map, Value};

/// Declares an extension point: a trait with one method, which closures of its shape implement.
macro_rules! extension_point {
    (
        $(#[$doc:meta])*
        $name:ident::$method:ident($($argument:ident: $kind:ty),*) -> $output:ty
    ) => {
        $(#[$doc])*
        pub trait $name: Send + Sync + 'static {
            $(#[$doc])*
            fn $method(&self, $($argument: $kind),*) -> Result<$output, Diagnostic>;
        }

        impl<F> $name for F
        where
            F: Fn($($kind),*) -> Result<$output, Diagnostic> + Send + Sync + 'static,
        {
            fn $method(&self, $($argument: $kind),*) -> Result<$output, Diagnostic> {
                self($($argument),*)
            }
        }
    };
}

extension_point! {
    /// Reacts to an event. An error before a write leaves the store untouched.
    EventHandler::handle(event: &mut Event<'_>) -> ()
}
extension_point! {
    /// Says why a new comment is spam, or `None` if it is not.
    SpamDetector::detect(comment: &Comment) -> Option<String>
}
extension_point! {
    /// Returns the indexes of the comments to keep. A query scope is a filter without arguments.
    CommentFilter::keep(comments: &[&Comment], arguments: &[Value]) -> Vec<usize>
}
extension_point! {
    /// Gives the value of a `$name` in filters.
    Variable::value() -> Value
}
extension_point! {
    /// Says whether a page or other item goes into a search index.
    SearchFilter::includes(item: &Map) -> bool
}
extension_point! {
    /// Gives what to index for a field of an item. A table gives several fields.
    FieldTransformer::transform(value: &Value, item: &Map) -> Value
}
extension_point! {
    /// Gives words to add to the `additional_context` of a search record.
    DocumentTransformer::context(record: &Map) -> String
}
extension_point! {
    /// Gives items to index, each with an `id`.
    Searchable::items() -> Vec<Map>
}

type Named<T> = IndexMap<String, Arc<T>>;

/// A site's extensions. Each method registers one under the name that settings give it.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Hooks {
    handlers: Vec<(EventKind, Arc<dyn EventHandler>)>,
    pub(crate) filters: Named<dyn CommentFilter>,
    pub(crate) variables: Named<dyn Variable>,
    pub(crate) search_filters: Named<dyn SearchFilter>,
    pub(crate) field_transformers: Named<dyn FieldTransformer>,
    pub(crate) document_transformers: Named<dyn DocumentTransformer>,
    pub(crate) searchables: Named<dyn Searchable>,
}

impl Hooks {
    /// Calls `handler` at each event of this name, such as `comment.creating`.
    ///
    /// Fails on an unknown name.
    pub fn on(&mut self, event: &str, handler: impl EventHandler) -> Result<(), Diagnostic> {
        self.handlers.push((EventKind::named(event)?, Arc::new(handler)));
        Ok(())
    }

    /// Adds a filter for expressions, or a query scope.
    pub fn filter(&mut self, name: &str, filter: impl CommentFilter) {
        self.filters.insert(name.to_owned(), Arc::new(filter));
    }

    /// Adds `$name`.
    pub fn variable(&mut self, name: &str, variable: impl Variable) {
        self.variables.insert(name.to_owned(), Arc::new(variable));
    }

    /// Adds a name for an index's `filter`.
    pub fn search_filter(&mut self, name: &str, filter: impl SearchFilter) {
        self.search_filters.insert(name.to_owned(), Arc::new(filter));
    }

    /// Adds a name for an index's `transformers`.
    pub fn field_transformer(&mut self, name: &str, transformer: impl FieldTransformer) {
        self.field_transformers.insert(name.to_owned(), Arc::new(transformer));
    }

    /// Adds a name for an index's `document_transformers`.
    pub fn document_transformer(&mut self, name: &str, transformer: impl DocumentTransformer) {
        self.document_transformers.insert(name.to_owned(), Arc::new(transformer));
    }

    /// Adds a name for an index's `searchables`.
    pub fn searchable(&mut self, name: &str, searchable: impl Searchable) {
        self.searchables.insert(name.to_owned(), Arc::new(searchable));
    }

    fn handlers_of(&self, event: EventKind) -> impl Iterator<Item = &Arc<dyn EventHandler>> {
        self.handlers.iter().filter(move |(kind, _)| *kind == event).map(|(_, handler)| handler)
    }

    pub(crate) fn listens_to(&self, event: EventKind) -> bool {
        self.handlers_of(event).next().is_some()
    }

    /// Runs the handlers in the order of their registration, until one fails.
    pub(crate) fn fire(&self, mut event: Event<'_>) -> Result<()> {
        for handler in self.handlers_of(event.kind()) {
            handler.handle(&mut event)?;
        }
        Ok(())
    }

    /// Runs every handler of something that has happened. Their faults undo nothing, and are
    /// warnings.
    pub(crate) fn notify(&self, mut event: Event<'_>, warnings: &mut Vec<Diagnostic>) {
        for handler in self.handlers_of(event.kind()) {
            if let Err(fault) = handler.handle(&mut event) {
                warnings.push(fault.into_warning());
            }
        }
    }
}
