//! Running a script within limits on time and memory. It cannot reach files or the network.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rhai::{AST, Dynamic, Engine, EvalAltResult, FnPtr, Position, Token};

use crate::diagnostic::{Diagnostic, Result, printable, shortened};
use crate::locked;
use crate::model::FieldNames;

/// For the top level, and for each call.
const TIME_LIMIT: Duration = Duration::from_secs(5);
/// For all the text, list items and table entries in any one value.
const MAX_TEXT_BYTES: usize = 128 << 20;
const MAX_LIST_ITEMS: usize = 2_000_000;
const MAX_TABLE_ENTRIES: usize = 8_000_000;

/// How much the whole process may grow during one call.
const MAX_GROWTH_BYTES: usize = 768 << 20;
const MEMORY_CHECK_INTERVAL: Duration = Duration::from_millis(10);
const PAST_MEMORY: &str = "the script went past its memory limit";

/// What one call has spent.
struct Budget {
    start: Instant,
    memory_checked: Instant,
    /// Measuring is slow, so this waits until a call has run for a while.
    first_memory: Option<usize>,
}

impl Budget {
    fn new() -> Self {
        let start = Instant::now();
        Self { start, memory_checked: start, first_memory: None }
    }

    /// Says which limit the call has passed, if any.
    fn overrun(&mut self) -> Option<String> {
        let now = Instant::now();
        if now - self.start > TIME_LIMIT {
            return Some(format!(
                "the script ran past its time limit of {}s",
                TIME_LIMIT.as_secs()
            ));
        }
        if now - self.memory_checked < MEMORY_CHECK_INTERVAL {
            return None;
        }
        let memory = memory_stats::memory_stats().map_or(0, |used| used.physical_mem);
        self.memory_checked = Instant::now();
        (memory > *self.first_memory.get_or_insert(memory) + MAX_GROWTH_BYTES)
            .then(|| PAST_MEMORY.to_owned())
    }
}

pub(super) struct Script {
    engine: Engine,
    ast: AST,
    file: String,
    source: String,
    budget: Arc<Mutex<Budget>>,
    /// Closures share what they capture, so one call runs at a time.
    turn: Mutex<()>,
    pub field_names: FieldNames,
}

/// A closure of a script, and where it was registered.
#[derive(Clone)]
pub(super) struct Function {
    pub script: Arc<Script>,
    pub closure: FnPtr,
    pub position: Position,
}

impl Script {
    pub(super) fn compile(
        file: String,
        source: String,
        field_names: FieldNames,
        extend: impl FnOnce(&mut Engine),
    ) -> Result<Arc<Self>> {
        let budget = Arc::new(Mutex::new(Budget::new()));
        let mut engine = limited_engine(file.clone(), Arc::clone(&budget));
        extend(&mut engine);
        let compiled = engine.compile(&source);
        let mut script = Self {
            engine,
            ast: AST::empty(),
            file,
            source,
            budget,
            turn: Mutex::new(()),
            field_names,
        };
        script.ast = compiled.map_err(|error| {
            script.place(Diagnostic::new(error.err_type().to_string()), error.position())
        })?;
        Ok(Arc::new(script))
    }

    /// Points a fault at a position in the script.
    pub(super) fn place(&self, mut fault: Diagnostic, position: Position) -> Diagnostic {
        if let Some(line) = position.line() {
            fault = fault.at_position(&self.source, line, position.position().unwrap_or(1) - 1);
        }
        fault.in_file(&self.file)
    }

    /// Does `work` with a fresh budget. A fault without a position of its own lies at `fallback`.
    fn timed<T>(
        &self,
        fallback: Position,
        work: impl FnOnce() -> Result<T, Box<EvalAltResult>>,
    ) -> Result<T> {
        let _turn = locked(&self.turn);
        *locked(&self.budget) = Budget::new();
        work().map_err(|error| self.explain(*error, fallback))
    }

    /// Finds the innermost cause of an error, and its place.
    fn explain(&self, mut error: EvalAltResult, fallback: Position) -> Diagnostic {
        let position = error.take_position().or_else(fallback);
        let message = match error {
            EvalAltResult::ErrorInFunctionCall(_, _, inner, _) => {
                return self.explain(*inner, position);
            }
            EvalAltResult::ErrorDataTooLarge(..) => PAST_MEMORY.to_owned(),
            EvalAltResult::ErrorTerminated(thrown, _) | EvalAltResult::ErrorRuntime(thrown, _) => {
                thrown.to_string()
            }
            other => other.to_string(),
        };
        self.place(Diagnostic::new(shortened(&message, 500)), position)
    }

    /// Runs the top level.
    pub(super) fn run(&self) -> Result<()> {
        self.timed(Position::START, || self.engine.run_ast(&self.ast))
    }
}

/// Makes an engine that stops when the `budget` is spent, and prints under the name of `file`.
fn limited_engine(file: String, budget: Arc<Mutex<Budget>>) -> Engine {
    let mut engine = Engine::new();
    engine
        .set_max_string_size(MAX_TEXT_BYTES)
        .set_max_array_size(MAX_LIST_ITEMS)
        .set_max_map_size(MAX_TABLE_ENTRIES)
        .set_max_variables(256)
        .set_max_call_levels(32)
        .set_max_expr_depths(64, 64)
        .disable_symbol("eval")
        .on_progress(move |steps| {
            if steps % 4 == 0 { locked(&budget).overrun().map(Dynamic::from) } else { None }
        })
        .on_print(move |text| eprintln!("{file}: {}", printable(text)))
        .on_debug(|text, _, position| eprintln!("{position}: {}", printable(text)))
        // The time limit cannot interrupt a sleep.
        .register_fn("sleep", |_: i64| ())
        .register_fn("sleep", |_: f64| ());

    // Rhai reserves the word, which is the name of a comment's field.
    #[expect(deprecated, reason = "Rhai marks its unstable functions so")]
    engine.on_parse_token(|token, _, _| match token {
        Token::Reserved(word) if word.as_str() == "thread" => Token::Identifier(word),
        other => other,
    });
    engine
}

impl Function {
    /// Calls the closure, which may leave out the last arguments.
    pub(super) fn call(&self, mut arguments: Vec<Dynamic>) -> Result<Dynamic> {
        let Script { engine, ast, .. } = &*self.script;
        let declared =
            ast.iter_functions().find(|function| function.name == self.closure.fn_name());
        if let Some(function) = declared {
            arguments.truncate(function.params.len().saturating_sub(self.closure.curry().len()));
        }
        self.script
            .timed(self.position, || self.closure.call::<Dynamic>(engine, ast, arguments))
            .map(Dynamic::flatten)
    }

    pub(super) fn fault(&self, message: impl Into<String>) -> Diagnostic {
        self.script.place(Diagnostic::new(message), self.position)
    }
}
