//! Rhai scripts as extensions.

mod bindings;
mod sandbox;

use std::sync::{Arc, Mutex};

use rhai::{FnPtr, NativeCallContext};
use sandbox::{Function, Script};

use super::Hooks;
use crate::diagnostic::{Diagnostic, Result};
use crate::locked;
use crate::model::Spellings;

type Register = fn(&mut Hooks, &str, Function) -> Result<()>;

/// The functions by which a script offers a closure under a name.
const REGISTERS: [(&str, Register); 9] = [
    ("on", |hooks, name, function| hooks.on(name, function)),
    ("filter", |hooks, name, function| Ok(hooks.filter(name, function))),
    ("scope", |hooks, name, function| Ok(hooks.filter(name, function))),
    ("variable", |hooks, name, function| Ok(hooks.variable(name, function))),
    ("search_filter", |hooks, name, function| Ok(hooks.search_filter(name, function))),
    ("transformer", |hooks, name, function| Ok(hooks.field_transformer(name, function))),
    ("field_transformer", |hooks, name, function| Ok(hooks.field_transformer(name, function))),
    ("document_transformer", |hooks, name, function| Ok(hooks.document_transformer(name, function))),
    ("searchable", |hooks, name, function| Ok(hooks.searchable(name, function))),
];

/// Runs a script's top level, and adds what it registers to `hooks`.
pub(crate) fn load_script(hooks: &mut Hooks, file: String, source: String, spellings: Spellings) -> Result<()> {
    let offers = Arc::new(Mutex::new(Vec::new()));
    let script = Script::compile(file, source, spellings, |engine| {
        bindings::register_types(engine);
        for (function_name, register) in REGISTERS {
            let offers = Arc::clone(&offers);
            engine.register_fn(function_name, move |context: NativeCallContext<'_>, name: &str, closure: FnPtr| {
                locked(&offers).push((register, name.to_owned(), closure, context.call_position()));
            });
        }
    })?;
    script.run()?;
    let offers = std::mem::take(&mut *locked(&offers));
    offers.into_iter().try_for_each(|(register, name, closure, position)| {
        let function = Function { script: Arc::clone(&script), closure, position };
        register(hooks, &name, function).map_err(|fault: Diagnostic| script.place(fault, position))
    })
}
