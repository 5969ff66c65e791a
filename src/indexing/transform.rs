//! Field and document transformers, built in and from hooks.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::config::IndexConfig;
use crate::diagnostic::{Result, shortened};
use crate::formats::{SettingError, Within};
use crate::hooks::{DocumentTransformer, FieldTransformer};
use crate::markup::{SafeHtml, plain_text};
use crate::model::{Format, Map, Value, value};
use crate::search::soundex_codes;
use crate::site::Site;

/// Takes the words of the document transformers.
const CONTEXT_FIELD: &str = "additional_context";

type Fields = Vec<(Arc<str>, Value)>;
type TextChange = fn(&str) -> String;

const ON_TEXT: [(&str, TextChange); 7] = [
    ("lowercase", str::to_lowercase),
    ("uppercase", str::to_uppercase),
    ("ucfirst", capitalised),
    ("trim", |text| text.trim().to_owned()),
    ("strip_tags", plain_text),
    ("markdown", |text| SafeHtml::new(text, Format::Markdown).to_text()),
    ("soundex", soundex_codes),
];

pub(super) struct Transformers {
    of_fields: IndexMap<String, Vec<Arc<dyn FieldTransformer>>>,
    of_documents: Vec<Arc<dyn DocumentTransformer>>,
}

impl Transformers {
    pub(super) fn compile(site: &Site, config: &IndexConfig) -> Result<Self, SettingError> {
        let mut of_fields = IndexMap::new();
        for (field, names) in &config.transformers {
            if !config.fields.contains(field) {
                let fault = SettingError::unknown("field", field, &config.fields);
                return Err(fault.under(field).under("transformers"));
            }
            let chain: Result<_, _> = names.iter().map(|name| of_field(site, name)).collect();
            of_fields.insert(field.clone(), chain.within(field).within("transformers")?);
        }

        let mut of_documents = Vec::new();
        for name in &config.document_transformers {
            of_documents.push(of_document(site, name).within("document_transformers")?);
        }
        Ok(Self { of_fields, of_documents })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.of_fields.is_empty() && self.of_documents.is_empty()
    }

    /// Adds one field of an item to its record, as its transformers leave it.
    ///
    /// A table that they give is several fields. They are asked about a field that the item lacks
    /// too, as they may work it out from others; one that cannot take nothing leaves it out.
    pub(super) fn push_field(
        &self,
        name: &Arc<str>,
        value: Value,
        item: &Map,
        fields: &mut Fields,
    ) -> Result<()> {
        let Some(chain) = self.of_fields.get(&**name).filter(|chain| !chain.is_empty()) else {
            set(fields, Arc::clone(name), value);
            return Ok(());
        };
        let is_lacking = is_nothing(&value);
        match chain.iter().try_fold(value, |value, next| next.transform(&value, item)) {
            Ok(Value::Object(several)) => {
                for (key, value) in several {
                    set(fields, key.into(), value);
                }
            }
            Ok(one) => set(fields, Arc::clone(name), one),
            Err(_) if is_lacking => {}
            Err(fault) => return Err(fault),
        }
        Ok(())
    }

    /// Adds the words of the document transformers to a record.
    pub(super) fn add_context(&self, item: &Map, fields: &mut Fields) -> Result<()> {
        for transformer in &self.of_documents {
            let known = fields.iter().find(|(name, _)| **name == *CONTEXT_FIELD);
            let known = known.map(|(_, words)| value::texts(words).concat()).unwrap_or_default();
            let words = format!("{known} {}", transformer.context(item)?);
            set(fields, CONTEXT_FIELD.into(), words.trim().into());
        }
        Ok(())
    }
}

fn is_nothing(value: &Value) -> bool {
    value.is_null() || value.as_array().is_some_and(Vec::is_empty)
}

/// Adds or replaces a field, unless it holds nothing.
fn set(fields: &mut Fields, name: Arc<str>, value: Value) {
    // Documentation Search gives every section a list of samples, if only an empty one.
    let is_list_of_samples = *name == *"code_samples" && value.is_array();
    if is_nothing(&value) && !is_list_of_samples {
        return;
    }
    match fields.iter_mut().find(|(known, _)| *known == name) {
        Some((_, known)) => *known = value,
        None => fields.push((name, value)),
    }
}

fn of_field(site: &Site, name: &str) -> Result<Arc<dyn FieldTransformer>, SettingError> {
    let custom = &site.hooks.field_transformers;
    if let Some(transformer) = custom.get(name) {
        return Ok(Arc::clone(transformer));
    }
    if let Some((_, change)) = ON_TEXT.into_iter().find(|(known, _)| *known == name) {
        return Ok(on_text(change));
    }
    if let Some(length) = name.strip_prefix("truncate:").and_then(|length| length.parse().ok()) {
        return Ok(on_text(move |text| shortened(text, length)));
    }
    // Any transformer's table is taken apart, so this one need do nothing.
    if name == "flatten" {
        return Ok(Arc::new(|value: &Value, _: &Map| Ok(value.clone())));
    }

    let built_in = ON_TEXT.into_iter().map(|(name, _)| name).chain(["flatten", "truncate:N"]);
    let known = built_in.chain(custom.keys().map(String::as_str));
    Err(SettingError::unknown("transformer", name, known))
}

fn of_document(site: &Site, name: &str) -> Result<Arc<dyn DocumentTransformer>, SettingError> {
    let custom = &site.hooks.document_transformers;
    match custom.get(name) {
        Some(transformer) => Ok(Arc::clone(transformer)),
        None if name == "soundex" => Ok(Arc::new(|item: &Map| Ok(sounds_of(item)))),
        None => {
            let known = custom.keys().map(String::as_str).chain(["soundex"]);
            Err(SettingError::unknown("document transformer", name, known))
        }
    }
}

fn sounds_of(item: &Map) -> String {
    let texts = ["title", "search_title", "content"]
        .map(|field| item.get(field).and_then(Value::as_str).unwrap_or_default());
    soundex_codes(&texts.join(" "))
}

/// Makes a transformer of a change to text, which applies to each text of a list too.
fn on_text(change: impl Fn(&str) -> String + Send + Sync + 'static) -> Arc<dyn FieldTransformer> {
    Arc::new(move |value: &Value, _: &Map| Ok(changed(value, &change)))
}

fn changed(value: &Value, change: &impl Fn(&str) -> String) -> Value {
    match value {
        Value::String(text) => change(text).into(),
        Value::Array(items) => items.iter().map(|item| changed(item, change)).collect(),
        other => other.clone(),
    }
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
