//! Rhai scripts as extensions.

mod bindings;
mod sandbox;

use std::sync::{Arc, Mutex};

use rhai::{FnPtr, NativeCallContext};
use sandbox::{Function, Script};

use super::Hooks;
use crate::diagnostic::{Diagnostic, Result};
use crate::locked;
use crate::model::FieldNames;

/// The functions by which a script offers a closure under a name.
const OFFERS: [&str; 9] = [
    "on",
    "filter",
    "scope",
    "variable",
    "search_filter",
    "transformer",
    "field_transformer",
    "document_transformer",
    "searchable",
];

fn register(hooks: &mut Hooks, offer: &str, name: &str, function: Function) -> Result<()> {
    match offer {
        "on" => hooks.on(name, function)?,
        "filter" | "scope" => hooks.filter(name, function),
        "variable" => hooks.variable(name, function),
        "search_filter" => hooks.search_filter(name, function),
        "document_transformer" => hooks.document_transformer(name, function),
        "searchable" => hooks.searchable(name, function),
        _ => hooks.field_transformer(name, function),
    }
    Ok(())
}

/// Runs a script's top level, and adds what it registers to `hooks`.
pub(crate) fn load_script(
    hooks: &mut Hooks,
    file: String,
    source: String,
    field_names: FieldNames,
) -> Result<()> {
    let offers = Arc::new(Mutex::new(Vec::new()));
    let script = Script::compile(file, source, field_names, |engine| {
        bindings::register_types(engine);
        for offer in OFFERS {
            let offers = Arc::clone(&offers);
            engine.register_fn(
                offer,
                move |context: NativeCallContext<'_>, name: &str, closure: FnPtr| {
                    locked(&offers).push((
                        offer,
                        name.to_owned(),
                        closure,
                        context.call_position(),
                    ));
                },
            );
        }
    })?;
    script.run()?;
    let offers = std::mem::take(&mut *locked(&offers));
    offers.into_iter().try_for_each(|(offer, name, closure, position)| {
        let function = Function { script: Arc::clone(&script), closure, position };
        register(hooks, offer, &name, function)
            .map_err(|fault: Diagnostic| script.place(fault, position))
    })
}
