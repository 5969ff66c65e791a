//! The filters that postil adds to Tera's.

use std::sync::Arc;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use tera::{Error, Kwargs, State, Tera, TeraResult, Value};

use super::language::{current_strings, translate};
use super::outline::outline;
use crate::config::Config;
use crate::language::{Strings, direction};
use crate::markup::{SafeHtml, Surroundings, html, plain_text};
use crate::model::Format;
use crate::model::date::{self, DayOrder, Zone};
use crate::model::url::{self, BaseUrl};

pub(super) fn register(tera: &mut Tera, config: &Arc<Config>) {
    let shared = Arc::clone(config);
    tera.register_filter("date", move |value: &Value, arguments: Kwargs, _: &State| {
        formatted_date(value, &arguments, &shared)
    });

    let shared = Arc::clone(config);
    tera.register_filter("t", move |key: &str, values: Kwargs, state: &State| {
        translate(current_strings(&shared), key, &values, state)
    });
    tera.register_filter("direction", |tag: &str, _: Kwargs, _: &State| direction(tag));

    let base = config.base.clone();
    tera.register_filter("url", move |path: &str, _: Kwargs, _: &State| link(&base, path));

    let base_path = config.base.path.clone();
    let shows_images = config.comments.shows_images;
    tera.register_filter("markdown", move |text: &str, _: Kwargs, _: &State| {
        let surroundings =
            Surroundings { origin: "", base_path: &base_path, page_url: "/", shows_images };
        Value::safe_string(SafeHtml::within(text, Format::Markdown, &surroundings).as_str())
    });

    tera.register_filter("outline", |responses: &Value, _: Kwargs, _: &State| outline(responses));
    tera.register_filter("striptags", |markup: &str, _: Kwargs, _: &State| plain_text(markup));
    tera.register_filter("slug", |text: &str, _: Kwargs, _: &State| url::slug(text));
    tera.register_filter("urlencode", |text: &str, _: Kwargs, _: &State| {
        utf8_percent_encode(text, NON_ALPHANUMERIC).to_string()
    });
    tera.register_filter("json_encode", |value: &Value, _: Kwargs, _: &State| json(value));
    tera.register_filter("xml", |text: &str, _: Kwargs, _: &State| xml(text));
}

/// Puts a path under the site's sub-path. A whole address stays as it is.
fn link(base: &BaseUrl, address: &str) -> String {
    let (path, suffix) = url::split_suffix(address);
    if path.contains(':') || path.starts_with("//") {
        return address.to_owned();
    }
    base.link(&url::decode(path)) + suffix
}

/// Writes JSON that cannot end a script element.
fn json(value: &Value) -> TeraResult<String> {
    Ok(serde_json::to_string(value).map_err(Error::message)?.replace('<', "\\u003c"))
}

/// Escapes text, and drops the characters that XML does not allow at all.
fn xml(text: &str) -> Value {
    let is_forbidden = |c: char| match c {
        '\t' | '\n' | '\r' => false,
        _ => c < ' ' || matches!(c, '\u{fffe}' | '\u{ffff}'),
    };
    Value::safe_string(&html::escape(&text.replace(is_forbidden, "")))
}

fn formatted_date(value: &Value, arguments: &Kwargs, config: &Config) -> TeraResult<String> {
    let zone = match arguments.get::<&str>("timezone")? {
        Some(name) => Zone::named(name)
            .ok_or_else(|| Error::message(format!("unknown time zone `{name}`")))?,
        None => config.zone,
    };
    let instant = match (value.as_i64(), value.as_str()) {
        (Some(instant), _) => instant,
        (_, Some(text)) => {
            date::parse_stored(text, &zone, DayOrder::Unknown).map_err(Error::message)?
        }
        _ if value.is_none() => return Ok(String::new()),
        _ => return Err(Error::message(format!("expected a date, not {}", value.name()))),
    };

    let format = arguments.get::<&str>("format")?;
    let strings = match (arguments.get::<&Value>("language")?, format) {
        (Some(language), _) => strings_asked_for(language, config)?,
        (None, Some(_)) => None,
        (None, None) => Some(current_strings(config)),
    };
    let format = format.or(strings.map(|strings| strings.text("date_format"))).unwrap_or("F j, Y");
    date::format_either(instant, &zone, format, strings.map(|strings| &strings.date_names))
        .ok_or_else(|| Error::message(format!("invalid date format `{format}`")))
}

/// Reads the `language` of a date: a tag, or whether it is to be the page's.
fn strings_asked_for<'a>(language: &Value, config: &'a Config) -> TeraResult<Option<&'a Strings>> {
    match (language.as_str(), language.as_bool()) {
        (Some(tag), _) => Ok(Some(config.languages.of(tag))),
        (_, Some(true)) => Ok(Some(current_strings(config))),
        (_, Some(false)) => Ok(None),
        _ => Err(Error::message("`language` must be true, or a tag such as \"de\"")),
    }
}
