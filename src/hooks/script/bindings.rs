//! What a script's closure is given at each extension point, and what is made of its answer.

use std::sync::{Arc, Mutex};

use foldhash::HashSet;
use rhai::{Array, Dynamic, Engine, FnPtr, NativeCallContext, Position};

use super::sandbox::Function;
use crate::diagnostic::Result;
use crate::hooks::{
    CommentFilter, DocumentTransformer, Event, EventHandler, FieldTransformer, Removal,
    SearchFilter, Searchable, SpamDetector, Variable,
};
use crate::locked;
use crate::model::{Comment, Map, Value, value};

const MAX_VALUE_DEPTH: usize = 64;

type SharedRemoval = Arc<Mutex<Removal>>;
type Detectors = Arc<Mutex<Vec<(String, FnPtr, Position)>>>;

pub(super) fn register_types(engine: &mut Engine) {
    engine
        .register_type_with_name::<SharedRemoval>("Comment")
        .register_fn("is_target", |removal: &mut SharedRemoval| locked(removal).is_target())
        .register_fn("keep", |removal: &mut SharedRemoval| locked(removal).keep())
        .register_indexer_get(|removal: &mut SharedRemoval, key: &str| {
            locked(removal).comment.to_map().get(key).map(to_script).unwrap_or_default()
        })
        .register_type_with_name::<Detectors>("Guard")
        .register_fn(
            "register_detector",
            |context: NativeCallContext<'_>, all: &mut Detectors, name: &str, closure: FnPtr| {
                locked(all).push((name.to_owned(), closure, context.call_position()));
            },
        );
}

fn to_script(value: &Value) -> Dynamic {
    match value {
        Value::Null => Dynamic::UNIT,
        Value::Bool(flag) => (*flag).into(),
        Value::Number(number) => number
            .as_i64()
            .map_or_else(|| number.as_f64().unwrap_or_default().into(), Dynamic::from),
        Value::String(text) => text.into(),
        Value::Array(items) => Dynamic::from_array(items.iter().map(to_script).collect()),
        Value::Object(table) => table_to_script(table),
    }
}

fn table_to_script(table: &Map) -> Dynamic {
    Dynamic::from_map(table.iter().map(|(key, value)| (key.into(), to_script(value))).collect())
}

fn comment_to_script(comment: &Comment) -> Dynamic {
    table_to_script(&comment.to_map())
}

fn from_script(value: Dynamic, depth: usize) -> Option<Value> {
    let value = value.flatten();
    let inner = |value: Dynamic| from_script(value, depth + 1).filter(|_| depth < MAX_VALUE_DEPTH);
    match () {
        () if depth > MAX_VALUE_DEPTH => None,
        () if value.is_array() => value.try_cast::<Array>()?.into_iter().map(inner).collect(),
        () if value.is_map() => value
            .try_cast::<rhai::Map>()?
            .into_iter()
            .map(|(key, item)| Some((key.to_string(), inner(item)?)))
            .collect(),
        () => serde_json::to_value(value).ok(),
    }
}

impl Function {
    fn data(&self, answer: Dynamic) -> Result<Value> {
        from_script(answer, 0).ok_or_else(|| {
            self.fault(format!("the result nests more than {MAX_VALUE_DEPTH} levels deep"))
        })
    }

    fn ask(&self, arguments: Vec<Dynamic>) -> Result<Value> {
        self.data(self.call(arguments)?)
    }

    /// The closure may return the comment, or change it in place.
    fn change(&self, comment: &mut Comment) -> Result<()> {
        let before = comment.to_map();
        let given = table_to_script(&before).into_shared();
        let returned = self.call(vec![given.clone()])?;
        let Value::Object(mut after) =
            self.data(if returned.is_map() { returned } else { given })?
        else {
            return Err(self.fault("the handler must return the comment"));
        };
        if after.get("email") != before.get("email")
            && after.get("email_hash") == before.get("email_hash")
        {
            after.shift_remove("email_hash");
        }
        // A table of only some keys changes those; the order of the others is kept.
        let mut entries = before;
        entries.retain(|key, _| {
            after.contains_key(key)
                || !after.contains_key("id")
                || matches!(key.as_str(), "thread" | "format")
        });
        entries.extend(after);
        let mut faults = Vec::new();
        let changed = self.script.field_names.read(entries.into_iter().collect(), &mut faults);
        *comment = Comment { origin: std::mem::take(&mut comment.origin), ..changed };
        faults.pop().map_or(Ok(()), |fault| {
            Err(self.fault(format!("in the handler's result, {}", fault.message)))
        })
    }
}

impl EventHandler for Function {
    fn handle(&self, event: &mut Event<'_>) -> Result<()> {
        let arguments = match event {
            Event::Creating(comment) | Event::Collecting(comment) => return self.change(comment),
            Event::BeforeDelete(removal) => {
                let shared: SharedRemoval = Arc::new(Mutex::new(removal.clone()));
                drop(self.call(vec![Dynamic::from(Arc::clone(&shared))])?);
                removal.is_kept = locked(&shared).is_kept;
                return Ok(());
            }
            Event::GuardStarting(guard) => {
                let detectors = Detectors::default();
                drop(self.call(vec![Dynamic::from(Arc::clone(&detectors))])?);
                for (name, closure, position) in locked(&detectors).drain(..) {
                    guard.register_detector(
                        &name,
                        Self { script: Arc::clone(&self.script), closure, position },
                    );
                }
                return Ok(());
            }
            Event::Removed(comment) => vec![comment.id.as_str().into(), comment_to_script(comment)],
            Event::AttachReply(comment) => {
                vec![comment.parent.clone().unwrap_or_default().into(), comment_to_script(comment)]
            }
            Event::AttachFailed(reason) => vec![(*reason).into()],
            other => other.comment().map(comment_to_script).into_iter().collect(),
        };
        self.call(arguments).map(drop)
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
        let list = Dynamic::from_array(
            comments.iter().map(|comment| comment_to_script(comment)).collect(),
        );
        let kept =
            self.call(vec![list, Dynamic::from_array(arguments.iter().map(to_script).collect())])?;
        let address = |comment: Dynamic| {
            let comment = comment.try_cast::<rhai::Map>()?;
            Some(format!("{}/{}", comment.get("thread")?, comment.get("id")?))
        };
        let kept: Option<HashSet<String>> =
            kept.try_cast::<Array>().and_then(|kept| kept.into_iter().map(address).collect());
        let kept = kept.ok_or_else(|| {
            self.fault("a filter must return a list of the comments that it was given")
        })?;
        Ok((0..comments.len()).filter(|&index| kept.contains(&comments[index].address())).collect())
    }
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
        let answer = self.ask(Vec::new())?;
        let item = |item: &Value| {
            item.as_object()
                .filter(|item| item.get("id").and_then(value::filled).is_some())
                .cloned()
        };
        let items: Option<Vec<Map>> =
            answer.as_array().and_then(|items| items.iter().map(item).collect());
        items.ok_or_else(|| {
            self.fault("a searchable must return a list of tables, each with an `id`")
        })
    }
}
