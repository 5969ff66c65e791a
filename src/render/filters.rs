//! The filters that postil adds to Tera's.

use tera::{Error, Kwargs, State, Tera, TeraResult, Value};

use super::outline::outline;
use crate::config::Config;
use crate::markup::{SafeHtml, Surroundings, html, plain_text};
use crate::model::date::{self, DayOrder, Zone};
use crate::model::{Format, url};

pub(super) fn register(tera: &mut Tera, config: &Config) {
    let (zone, base) = (config.zone, config.base.clone());
    tera.register_filter("date", move |value: &Value, arguments: Kwargs, _: &State| {
        formatted_date(value, &arguments, &zone)
    });
    tera.register_filter("url", move |path: &str, _: Kwargs, _: &State| {
        let (path, suffix) = url::split_suffix(path);
        if path.contains(':') || path.starts_with("//") {
            [path, suffix].concat()
        } else {
            base.link(&url::decode(path)) + suffix
        }
    });
    tera.register_filter("outline", |responses: &Value, _: Kwargs, _: &State| outline(responses));
    let base_path = config.base.path.clone();
    let shows_images = config.comments.shows_images;
    tera.register_filter("markdown", move |text: &str, _: Kwargs, _: &State| {
        let surroundings =
            Surroundings { origin: "", base_path: &base_path, page_url: "/", shows_images };
        Value::safe_string(SafeHtml::within(text, Format::Markdown, &surroundings).as_str())
    });
    tera.register_filter("striptags", |markup: &str, _: Kwargs, _: &State| plain_text(markup));
    tera.register_filter("slug", |text: &str, _: Kwargs, _: &State| url::slug(text));
    tera.register_filter("urlencode", |text: &str, _: Kwargs, _: &State| {
        percent_encoding::utf8_percent_encode(text, percent_encoding::NON_ALPHANUMERIC).to_string()
    });
    tera.register_filter(
        "json_encode",
        |value: &Value, _: Kwargs, _: &State| -> TeraResult<String> {
            // So that it cannot end a script element.
            Ok(serde_json::to_string(value).map_err(Error::message)?.replace('<', "\\u003c"))
        },
    );
    tera.register_filter("xml", |text: &str, _: Kwargs, _: &State| {
        let is_forbidden = |c: char| {
            c < ' ' && !matches!(c, '\t' | '\n' | '\r') || matches!(c, '\u{fffe}' | '\u{ffff}')
        };
        Value::safe_string(&html::escape(&text.replace(is_forbidden, "")))
    });
}

fn formatted_date(value: &Value, arguments: &Kwargs, zone: &Zone) -> TeraResult<String> {
    let named = |name: &str| {
        Zone::named(name).ok_or_else(|| Error::message(format!("unknown time zone `{name}`")))
    };
    let zone = &arguments.get::<&str>("timezone")?.map(named).transpose()?.unwrap_or(*zone);
    let instant = match (value.as_i64(), value.as_str()) {
        (Some(instant), _) => instant,
        (_, Some(text)) => {
            date::parse_stored(text, zone, DayOrder::Unknown).map_err(Error::message)?
        }
        _ if value.is_none() => return Ok(String::new()),
        _ => return Err(Error::message(format!("expected a date, not {}", value.name()))),
    };
    let format = arguments.get::<&str>("format")?.unwrap_or("F j, Y");
    match format.contains('%') {
        true => date::strftime(instant, zone, format)
            .ok_or_else(|| Error::message(format!("invalid date format `{format}`"))),
        false => Ok(date::format(instant, zone, format)),
    }
}
