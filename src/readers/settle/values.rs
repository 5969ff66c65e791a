//! What a value looks like.

use std::ops::Range;

use crate::model::date::{self, DayOrder, Zone};
use crate::model::{Value, is_email, value, words_of};

/// The years 1995 to 2049, in which a bare number may be the time of a comment.
const LIKELY_TIMES: Range<i64> = 788_918_400..2_524_608_000;

/// Words in the keys of numbers that count or rate, and may equal an id by chance.
const COUNT_WORDS: &str = "like likes dislikes vote votes upvotes downvotes up down rating score \
    stars count karma points order position rank weight depth level price total replies";

/// Whether a key's name says that it counts or rates.
pub(super) fn counts_something(key: &str) -> bool {
    words_of(key).iter().any(|word| COUNT_WORDS.split_whitespace().any(|known| known == word))
}

/// Whether a value is a whole date, or a timestamp of our days.
pub(crate) fn is_date(held: &Value) -> bool {
    let Some(text) = value::text(held) else { return false };
    let text = text.trim();
    if text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
        && text.matches('.').count() < 2
    {
        return date::from_digits(text).is_some_and(|instant| LIKELY_TIMES.contains(&instant));
    }
    let digits = text.bytes().filter(u8::is_ascii_digit).count();
    (8..60).contains(&text.len())
        && digits >= 4
        && date::parse_stored(text, &Zone::default(), DayOrder::DayFirst).is_ok()
}

/// Whether a text is somebody's words: a sentence, or several of them.
pub(in crate::readers) fn is_prose(text: &str) -> bool {
    let text = text.trim();
    let words = text.split_whitespace().count();
    let ends_sentence =
        text.ends_with(['.', '!', '?', '>', '。', '！', '？']) && !text.contains("://");
    // Chinese and Japanese put no spaces between their words.
    let unspaced = text.chars().filter(|c| ('\u{3040}'..='\u{9fff}').contains(c)).count();
    let is_lower = |word: &str| word.starts_with(char::is_lowercase);
    let is_long = words >= 3 && text.split_whitespace().any(is_lower);
    (is_long || ends_sentence || unspaced > 5)
        && !text.starts_with("Mozilla/")
        && !is_date(&text.into())
}

/// Whether a text may be a person's name.
pub(super) fn is_name(text: &str) -> bool {
    let text = text.trim();
    (1..=4).contains(&text.split_whitespace().count())
        && text.len() < 60
        && text.starts_with(|c: char| c.is_alphabetic() && !c.is_lowercase())
        && !text.contains(['/', ':', '<', '!', '?'])
        && !is_email(text)
}

/// How to read all of some dates: one such as 25/03/2024 tells, unless another says otherwise.
pub(in crate::readers) fn day_order_of<'a>(dates: impl Iterator<Item = &'a str>) -> DayOrder {
    let mut shown = dates.map(DayOrder::shown_by).filter(|order| *order != DayOrder::Unknown);
    match shown.next() {
        Some(first) if shown.all(|other| other == first) => first,
        _ => DayOrder::Unknown,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn values_are_told_apart() {
        let cases = [
            (json!("2020-01-02 10:00"), "date"),
            (json!("01/02/2024"), "date"),
            (json!(1_577_959_200_000_i64), "date"),
            (json!(4_500_000_101_i64), ""),
            (json!("2020"), ""),
            (json!("192.0.2.1"), ""),
            (json!("It boils quickly"), "prose"),
            (json!("Thanks!"), "prose"),
            (json!("这是一段简单的测试"), "prose"),
            (json!("Mozilla/5.0 (X11) like Gecko"), ""),
            (json!("Example Middle Reader"), "name"),
            (json!("https://example.com/"), ""),
        ];
        for (held, expected) in cases {
            let text = held.as_str().unwrap_or_default();
            let kinds =
                [("date", is_date(&held)), ("prose", is_prose(text)), ("name", is_name(text))];
            let found = kinds.iter().find(|(_, holds)| *holds).map_or("", |(kind, _)| kind);
            assert_eq!(found, expected, "{held}");
        }
    }
}
