//! What a script's closure is given at each extension point, and what is made of its answer.

use std::sync::{Arc, Mutex};

use foldhash::HashSet;
use rhai::{Array, Dynamic, Engine, FnPtr, NativeCallContext, Position};

use super::sandbox::Function;
use super::values::{MAX_DEPTH, from_script, list_to_script, table_to_script, to_script};
use crate::diagnostic::Result;
use crate::hooks::{
    CommentFilter, DocumentTransformer, Event, EventHandler, FieldTransformer, Guard, Removal,
    SearchFilter, Searchable, SpamDetector, Variable, view,
};
use crate::locked;
use crate::model::{Comment, Map, Value, value};

type SharedRemoval = Arc<Mutex<Removal>>;
type Detectors = Arc<Mutex<Vec<Detector>>>;

/// One call of `register_detector`.
struct Detector {
    name: String,
    closure: FnPtr,
    position: Position,
}

/// Adds the types of the payloads that have methods.
pub(super) fn register_types(engine: &mut Engine) {
    engine
        .register_type_with_name::<SharedRemoval>("Comment")
        .register_fn("is_target", |removal: &mut SharedRemoval| locked(removal).is_target())
        .register_fn("keep", |removal: &mut SharedRemoval| locked(removal).keep())
        .register_indexer_get(|removal: &mut SharedRemoval, key: &str| {
            view::table_of(&locked(removal).comment).get(key).map(to_script).unwrap_or_default()
        })
        .register_type_with_name::<Detectors>("Guard")
        .register_fn(
            "register_detector",
            |context: NativeCallContext<'_>, all: &mut Detectors, name: &str, closure: FnPtr| {
                let position = context.call_position();
                locked(all).push(Detector { name: name.to_owned(), closure, position });
            },
        );
}

fn comment_to_script(comment: &Comment) -> Dynamic {
    table_to_script(&view::table_of(comment))
}

impl Function {
    fn data(&self, answer: Dynamic) -> Result<Value> {
        from_script(answer, MAX_DEPTH).ok_or_else(|| {
            self.fault(format!("the result nests more than {MAX_DEPTH} levels deep"))
        })
    }

    /// Calls the closure, and returns its answer as data.
    fn ask(&self, arguments: Vec<Dynamic>) -> Result<Value> {
        self.data(self.call(arguments)?)
    }

    /// Calls the closure for what it does.
    fn tell(&self, arguments: Vec<Dynamic>) -> Result<()> {
        self.call(arguments).map(drop)
    }

    /// Lets the closure change a comment, which it may return or change in place.
    fn change(&self, comment: &mut Comment) -> Result<()> {
        let before = comment.to_map();
        let mut derived = view::derived(comment);
        derived.retain(|key, _| !before.contains_key(key));
        let shown = before.clone().into_iter().chain(derived.clone()).collect();

        let given = table_to_script(&shown).into_shared();
        let returned = self.call(vec![given.clone()])?;
        let answer = self.data(if returned.is_map() { returned } else { given })?;
        let Value::Object(mut after) = answer else {
            return Err(self.fault("the handler must return the comment"));
        };

        // What postil worked out is not the comment's own, unless the handler made it so.
        after.retain(|key, value| derived.get(key) != Some(value));

        let mut faults = Vec::new();
        let entries = merged(before, after).into_iter().collect();
        let changed = self.script.field_names.read(entries, &mut faults);
        *comment = Comment { origin: std::mem::take(&mut comment.origin), ..changed };
        match faults.pop() {
            Some(fault) => Err(self.fault(format!("in the handler's result, {}", fault.message))),
            None => Ok(()),
        }
    }

    fn before_delete(&self, removal: &mut Removal) -> Result<()> {
        let shared: SharedRemoval = Arc::new(Mutex::new(removal.clone()));
        self.tell(vec![Dynamic::from(Arc::clone(&shared))])?;
        removal.is_kept = locked(&shared).is_kept;
        Ok(())
    }

    fn start_guard(&self, guard: &mut Guard) -> Result<()> {
        let detectors = Detectors::default();
        self.tell(vec![Dynamic::from(Arc::clone(&detectors))])?;
        for Detector { name, closure, position } in locked(&detectors).drain(..) {
            let script = Arc::clone(&self.script);
            guard.register_detector(&name, Self { script, closure, position });
        }
        Ok(())
    }
}

/// Lays a handler's result over the comment that it was given, and keeps the order of the keys.
///
/// A result without an `id` only changes its keys. A whole comment also loses those that it lacks.
fn merged(mut before: Map, mut after: Map) -> Map {
    let has_new_email = after.get("email") != before.get("email");
    if has_new_email && after.get("email_hash") == before.get("email_hash") {
        after.shift_remove("email_hash");
    }
    if after.contains_key("id") {
        before.retain(|key, _| after.contains_key(key) || matches!(&**key, "thread" | "format"));
    }
    before.extend(after);
    before
}

impl EventHandler for Function {
    fn handle(&self, event: &mut Event<'_>) -> Result<()> {
        match event {
            Event::Creating(comment) | Event::Collecting(comment) => self.change(comment),
            Event::BeforeDelete(removal) => self.before_delete(removal),
            Event::GuardStarting(guard) => self.start_guard(guard),
            Event::Removed(comment) => {
                self.tell(vec![comment.id.as_str().into(), comment_to_script(comment)])
            }
            Event::AttachReply(comment) => {
                let parent = comment.parent.clone().unwrap_or_default();
                self.tell(vec![parent.into(), comment_to_script(comment)])
            }
            Event::AttachFailed(reason) => self.tell(vec![(*reason).into()]),
            Event::Approved(comment)
            | Event::Unapproved(comment)
            | Event::MarkedAsSpam(comment)
            | Event::MarkedAsNotSpam(comment)
            | Event::AttachSuccess(comment) => self.tell(vec![comment_to_script(comment)]),
        }
    }
}

impl SpamDetector for Function {
    fn detect(&self, comment: &Comment) -> Result<Option<String>> {
        match self.ask(vec![comment_to_script(comment)])? {
            Value::Null | Value::Bool(false) => Ok(None),
            Value::Bool(true) => Ok(Some(String::new())),
            Value::String(reason) => Ok(Some(reason).filter(|reason| !reason.is_empty())),
            _ => Err(self.fault("a detector must return true, false or a reason")),
        }
    }
}

impl CommentFilter for Function {
    fn keep(&self, comments: &[&Comment], arguments: &[Value]) -> Result<Vec<usize>> {
        let given = comments.iter().map(|comment| comment_to_script(comment)).collect();
        let answer = self.call(vec![Dynamic::from_array(given), list_to_script(arguments)])?;
        let Some(kept) = addresses(answer) else {
            return Err(self.fault("a filter must return a list of the comments that it was given"));
        };
        Ok((0..comments.len()).filter(|&index| kept.contains(&comments[index].address())).collect())
    }
}

/// The `THREAD/ID` of each comment in a script's list.
fn addresses(list: Dynamic) -> Option<HashSet<String>> {
    let mut addresses = HashSet::default();
    for item in list.try_cast::<Array>()? {
        let comment = item.try_cast::<rhai::Map>()?;
        addresses.insert(format!("{}/{}", comment.get("thread")?, comment.get("id")?));
    }
    Some(addresses)
}

impl Variable for Function {
    fn value(&self) -> Result<Value> {
        self.ask(Vec::new())
    }
}

impl SearchFilter for Function {
    fn includes(&self, item: &Map) -> Result<bool> {
        match self.ask(vec![table_to_script(item)])? {
            Value::Null => Ok(false),
            answer => answer
                .as_bool()
                .ok_or_else(|| self.fault("a search filter must return true or false")),
        }
    }
}

impl FieldTransformer for Function {
    fn transform(&self, value: &Value, item: &Map) -> Result<Value> {
        self.ask(vec![to_script(value), table_to_script(item)])
    }
}

impl DocumentTransformer for Function {
    fn context(&self, record: &Map) -> Result<String> {
        let answer = self.ask(vec![table_to_script(record)])?;
        Ok(value::texts(answer.get("additional_context").unwrap_or(&answer)).join(" "))
    }
}

impl Searchable for Function {
    fn items(&self) -> Result<Vec<Map>> {
        items_with_ids(&self.ask(Vec::new())?).ok_or_else(|| {
            self.fault("a searchable must return a list of tables, each with an `id`")
        })
    }
}

fn items_with_ids(list: &Value) -> Option<Vec<Map>> {
    let mut items = Vec::new();
    for item in list.as_array()? {
        value::filled(item.get("id")?)?;
        items.push(item.as_object()?.clone());
    }
    Some(items)
}
