//! Field and document transformers, built in and from hooks.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::config::IndexConfig;
use crate::diagnostic::{Result, shortened};
use crate::formats::SettingError;
use crate::hooks::{DocumentTransformer, FieldTransformer};
use crate::markup::{SafeHtml, plain_text};
use crate::model::{Format, Map, Value, value};
use crate::search::{Record, soundex_codes};
use crate::site::Site;

const CONTEXT_FIELD: &str = "additional_context";
type TextChange = fn(&str) -> String;

const ON_TEXT: [(&str, TextChange); 7] = [
    ("lowercase", str::to_lowercase),
    ("uppercase", str::to_uppercase),
    ("ucfirst", |text| {
        text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect()
    }),
    ("trim", |text| text.trim().to_owned()),
    ("strip_tags", plain_text),
    ("markdown", |text| SafeHtml::new(text, Format::Markdown).to_text()),
    ("soundex", soundex_codes),
];

pub(super) struct Transformers {
    of_fields: IndexMap<Arc<str>, Vec<Arc<dyn FieldTransformer>>>,
    of_documents: Vec<Arc<dyn DocumentTransformer>>,
}

fn on_text(change: impl Fn(&str) -> String + Send + Sync + 'static) -> Arc<dyn FieldTransformer> {
    fn apply(value: &Value, change: &impl Fn(&str) -> String) -> Value {
        match value {
            Value::String(text) => change(text).into(),
            Value::Array(items) => items.iter().map(|item| apply(item, change)).collect(),
            other => other.clone(),
        }
    }
    Arc::new(move |value: &Value, _: &Map| Ok(apply(value, &change)))
}

fn field_transformer(site: &Site, name: &str) -> Result<Arc<dyn FieldTransformer>, SettingError> {
    let custom = &site.hooks.field_transformers;
    let length = name.strip_prefix("truncate:").and_then(|length| length.parse::<usize>().ok());
    let known = ON_TEXT
        .iter()
        .map(|(name, _)| *name)
        .chain(["flatten", "truncate:N"])
        .chain(custom.keys().map(String::as_str));
    (custom.get(name).cloned())
        .or_else(|| {
            ON_TEXT.iter().find(|(known, _)| *known == name).map(|(_, change)| on_text(*change))
        })
        .or_else(|| length.map(|length| on_text(move |text| shortened(text, length))))
        // A transformer that gives a table gives several fields.
        .or_else(|| {
            (name == "flatten").then(|| Arc::new(|value: &Value, _: &Map| Ok(value.clone())) as _)
        })
        .ok_or_else(|| SettingError::unknown("transformer", name, known))
}

fn document_transformer(
    site: &Site,
    name: &str,
) -> Result<Arc<dyn DocumentTransformer>, SettingError> {
    let custom = &site.hooks.document_transformers;
    let soundex = |record: &Map| {
        let words = ["title", "search_title", "content"]
            .map(|key| record.get(key).and_then(Value::as_str).unwrap_or_default());
        Ok(soundex_codes(&words.join(" ")))
    };
    (custom.get(name).cloned())
        .or_else(|| (name == "soundex").then(|| Arc::new(soundex) as _))
        .ok_or_else(|| {
            SettingError::unknown(
                "document transformer",
                name,
                custom.keys().map(String::as_str).chain(["soundex"]),
            )
        })
}

impl Transformers {
    /// A fault comes with the key that it lies under.
    pub(super) fn compile(
        site: &Site,
        config: &IndexConfig,
    ) -> Result<Self, (&'static str, SettingError)> {
        let of_field = |(field, names): (&String, &Vec<String>)| {
            if !config.fields.contains(field) {
                return Err(SettingError::unknown("field", field, &config.fields).under(field));
            }
            Ok((
                field.as_str().into(),
                names.iter().map(|name| field_transformer(site, name)).collect::<Result<_, _>>()?,
            ))
        };
        let of_documents =
            config.document_transformers.iter().map(|name| document_transformer(site, name));
        Ok(Self {
            of_fields: config
                .transformers
                .iter()
                .map(of_field)
                .collect::<Result<_, _>>()
                .map_err(|fault| ("transformers", fault))?,
            of_documents: of_documents
                .collect::<Result<_, _>>()
                .map_err(|fault| ("document_transformers", fault))?,
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.of_fields.is_empty() && self.of_documents.is_empty()
    }

    pub(super) fn apply(&self, mut record: Record, item: &Map) -> Result<Record> {
        if self.is_empty() {
            return Ok(record);
        }
        let mut fields: IndexMap<Arc<str>, Value> = IndexMap::new();
        for (name, value) in record.fields {
            let chain = self.of_fields.get(&name).map(Vec::as_slice).unwrap_or_default();
            match chain
                .iter()
                .try_fold(value, |value, transformer| transformer.transform(&value, item))?
            {
                Value::Object(several) if !chain.is_empty() => {
                    fields.extend(several.into_iter().map(|(key, value)| (key.into(), value)))
                }
                one => fields.extend([(name, one)]),
            }
        }
        for transformer in &self.of_documents {
            let context = fields.entry(CONTEXT_FIELD.into()).or_default();
            *context = [value::texts(context).concat(), transformer.context(item)?]
                .join(" ")
                .trim()
                .into();
        }
        record.fields = fields.into_iter().collect();
        Ok(record)
    }
}
