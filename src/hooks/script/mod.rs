//! Rhai scripts as extensions.
//!
//! [`load_script`] runs a script's top level in its `sandbox`, and registers the closures that it
//! offers. `bindings` makes each closure fit its extension point, and `values` converts between
//! Rhai's values and postil's.

mod bindings;
mod sandbox;
mod values;

use std::sync::{Arc, Mutex};

use rhai::{Engine, FnPtr, NativeCallContext, Position};
use sandbox::{Function, Script};

use super::Hooks;
use crate::diagnostic::Result;
use crate::locked;
use crate::model::FieldNames;

#[derive(Clone, Copy)]
enum ExtensionPoint {
    Event,
    Filter,
    Variable,
    SearchFilter,
    FieldTransformer,
    DocumentTransformer,
    Searchable,
}

/// The functions by which a script offers a closure under a name.
const FUNCTIONS: [(&str, ExtensionPoint); 9] = [
    ("on", ExtensionPoint::Event),
    ("filter", ExtensionPoint::Filter),
    ("scope", ExtensionPoint::Filter),
    ("variable", ExtensionPoint::Variable),
    ("search_filter", ExtensionPoint::SearchFilter),
    ("transformer", ExtensionPoint::FieldTransformer),
    ("field_transformer", ExtensionPoint::FieldTransformer),
    ("document_transformer", ExtensionPoint::DocumentTransformer),
    ("searchable", ExtensionPoint::Searchable),
];

/// One call of such a function.
struct Offer {
    point: ExtensionPoint,
    name: String,
    closure: FnPtr,
    position: Position,
}

type Offers = Arc<Mutex<Vec<Offer>>>;

/// Runs a script's top level, and adds what it registers to `hooks`.
pub(crate) fn load_script(
    hooks: &mut Hooks,
    file: String,
    source: String,
    field_names: FieldNames,
) -> Result<()> {
    let offers = Offers::default();
    let script = Script::compile(file, source, field_names, |engine| {
        bindings::register_types(engine);
        register_functions(engine, &offers);
    })?;
    script.run()?;

    for Offer { point, name, closure, position } in std::mem::take(&mut *locked(&offers)) {
        let function = Function { script: Arc::clone(&script), closure, position };
        match point {
            ExtensionPoint::Event => {
                hooks.on(&name, function).map_err(|fault| script.place(fault, position))?;
            }
            ExtensionPoint::Filter => hooks.filter(&name, function),
            ExtensionPoint::Variable => hooks.variable(&name, function),
            ExtensionPoint::SearchFilter => hooks.search_filter(&name, function),
            ExtensionPoint::FieldTransformer => hooks.field_transformer(&name, function),
            ExtensionPoint::DocumentTransformer => hooks.document_transformer(&name, function),
            ExtensionPoint::Searchable => hooks.searchable(&name, function),
        }
    }
    Ok(())
}

fn register_functions(engine: &mut Engine, offers: &Offers) {
    for (function, point) in FUNCTIONS {
        let offers = Arc::clone(offers);
        engine.register_fn(function, move |call: NativeCallContext<'_>, name: &str, closure| {
            let position = call.call_position();
            locked(&offers).push(Offer { point, name: name.to_owned(), closure, position });
        });
    }
}
