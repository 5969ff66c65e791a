//! Events and extension points. Rhai scripts, commands and Rust programs all register here.

mod command;
mod event;
mod script;

use std::sync::Arc;

pub(crate) use command::Command;
pub use event::{Event, Guard, Removal};
use indexmap::IndexMap;
pub(crate) use script::load_script;

use crate::diagnostic::{Diagnostic, Result, suggest};
use crate::model::{Comment, Map, Value};

/// Declares an extension point: a trait with one method, which closures of the same shape implement.
macro_rules! extension_point {
    ($(#[$doc:meta])* $name:ident::$method:ident($($argument:ident: $kind:ty),*) -> $output:ty) => {
        $(#[$doc])*
        pub trait $name: Send + Sync + 'static {
            $(#[$doc])*
            fn $method(&self, $($argument: $kind),*) -> Result<$output, Diagnostic>;
        }

        impl<F: Fn($($kind),*) -> Result<$output, Diagnostic> + Send + Sync + 'static> $name for F {
            fn $method(&self, $($argument: $kind),*) -> Result<$output, Diagnostic> {
                self($($argument),*)
            }
        }
    };
}

extension_point! {
    /// Reacts to an event. An error from one that precedes a write leaves the store untouched.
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

/// A site's extensions. Each method registers one under the name by which settings refer to it.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Hooks {
    handlers: Vec<(&'static str, Arc<dyn EventHandler>)>,
    pub(crate) filters: Named<dyn CommentFilter>,
    pub(crate) variables: Named<dyn Variable>,
    pub(crate) search_filters: Named<dyn SearchFilter>,
    pub(crate) field_transformers: Named<dyn FieldTransformer>,
    pub(crate) document_transformers: Named<dyn DocumentTransformer>,
    pub(crate) searchables: Named<dyn Searchable>,
}

impl Hooks {
    /// Calls `handler` at each event of this name, such as `comment.creating`. Fails on an unknown name.
    pub fn on(&mut self, event: &str, handler: impl EventHandler) -> Result<(), Diagnostic> {
        let name =
            event::NAMES.iter().find(|known| **known == event.trim_start_matches("Meerkat."));
        let unknown = || {
            Diagnostic::new(format!("unknown event `{event}`"))
                .with_hint(suggest(event, event::NAMES))
        };
        self.handlers.push((name.ok_or_else(unknown)?, Arc::new(handler)));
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

    pub(crate) fn listens_to(&self, event: &str) -> bool {
        self.handlers.iter().any(|(name, _)| *name == event)
    }

    /// Runs the handlers in the order of their registration, until one fails.
    pub(crate) fn fire(&self, mut event: Event<'_>) -> Result<()> {
        let name = event.name();
        self.handlers
            .iter()
            .filter(|(known, _)| *known == name)
            .try_for_each(|(_, handler)| handler.handle(&mut event))
    }

    /// Runs every handler of something that has happened. Their faults undo nothing, and are warnings.
    pub(crate) fn notify(&self, mut event: Event<'_>, warnings: &mut Vec<Diagnostic>) {
        let name = event.name();
        let handlers = self.handlers.iter().filter(|(known, _)| *known == name);
        warnings.extend(
            handlers
                .filter_map(|(_, handler)| handler.handle(&mut event).err())
                .map(Diagnostic::into_warning),
        );
    }
}
