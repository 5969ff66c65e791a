//! Every spelling of a date that postil reads: the phrases that it is made of, and what each says.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::reading::{Direction, EndOfMonth, Reading};
use super::{DayOrder, MONTHS, WEEKDAYS, Zone};
use crate::diagnostic::shortened;

/// Adds what a phrase says to a reading. `None` if it contradicts that, or is no date.
type Meaning = fn(&mut Reading, &Captures<'_>) -> Option<()>;

/// Tried in order at each point of the text.
const PHRASES: [(&str, Meaning); 23] = [
    (r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)(?:t|日|\b)", year_month_day),
    (r"(\d{4})(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)|\b)", digits_alone),
    (r"(\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d)\b", year_last),
    (r"(\d{4})[-/](\d\d?)\b", year_month),
    (r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:(?<half>[ap])\.?m\b\.?)?", time_of_day),
    (r"(\d\d?) ?(?<half>[ap])\.?m\b\.?", time_of_day),
    (r"(\d\d?)-MONTH-(\d{4}|\d\d)\b", day_month_year),
    (r"(\d\d?)(?:st|nd|rd|th|\.)? ?(?:of )?MONTH\b\.?", day_month_year),
    (r"MONTH\.?,? (\d{4})\b", month_year),
    (r"MONTH\b\.?(?: (\d\d?)(?:st|nd|rd|th)?\b)?", month_day),
    (r"(first|last) day of\b", end_of_month),
    (r"([-+]?) ?(\d{1,9}) ?UNIT\b", counted_units),
    (r"(an?|last|previous|this|next) UNIT\b", one_unit),
    (r"ago\b", ago),
    (r"(?:(last|previous|this|next) )?WEEKDAY\b\.?", weekday),
    (r"(today|midnight|yesterday|tomorrow)\b", near_day),
    (r"noon\b", |reading, _| reading.set_time(12, 0, 0)),
    (r"now\b", |reading, _| reading.move_by(0, "second")),
    (r"(?:gmt|utc)?([-+])(\d\d?)(?::?(\d\d))?\b", offset),
    (r"(\d{4})\b", year_month_day),
    (r"(?:at|on)\b|\([a-z ]*\)|[ ,]+|[-–|@] ", |_, _| Some(())),
    (r"[a-z]+/[a-z_/]+", zone_name),
    (r"[a-z]+", zone_letters),
];

/// What the words in capitals stand for. The classes of ASCII compile much faster.
const SHORTHANDS: [(&str, &str); 5] = [
    (
        "MONTH",
        "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\
         (?:uary|ruary|ch|il|e|y|ust|tember|t|ober|ember)?",
    ),
    ("WEEKDAY", "(mon|tue|wed|thu|fri|sat|sun)(?:day|sday|s|nesday|rsday|rs|r|urday)?"),
    ("UNIT", "(sec|second|min|minute|hour|day|week|fortnight|month|year)s?"),
    (r"\d", "[0-9]"),
    (r"\b", r"(?-u:\b)"),
];

static PATTERNS: LazyLock<[Regex; PHRASES.len()]> = LazyLock::new(|| {
    PHRASES.map(|(pattern, _)| {
        let mut pattern = format!("^(?:{pattern})");
        for (short, long) in SHORTHANDS {
            pattern = pattern.replace(short, long);
        }
        Regex::new(&pattern).expect("the patterns are constants")
    })
});

/// Reads a text phrase by phrase. The error says why it cannot be read.
pub(super) fn read(text: &str, order: DayOrder) -> Result<Reading, String> {
    let unreadable = || format!("cannot read `{}` as a date", shortened(text, 60));
    if text.is_empty() || text.len() > 200 {
        return Err(unreadable());
    }

    let lower = text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    let mut reading = Reading::new(order);
    let mut rest = lower.as_str();
    while !rest.is_empty() {
        rest = read_one(&mut reading, rest).ok_or_else(unreadable)?;
    }
    if reading.is_ambiguous {
        let doubt = doubt_about(text);
        return Err(format!("`{text}` is ambiguous: {doubt}; write it as YYYY-MM-DD"));
    }
    Ok(reading)
}

/// Says why a date in numbers is ambiguous.
pub(crate) fn doubt_about(text: &str) -> &'static str {
    if may_start_with_year(text) {
        "the year may come first or last"
    } else {
        "day or month may come first"
    }
}

/// Reads the phrase that starts a text in lower case, and returns what follows it.
fn read_one<'a>(reading: &mut Reading, text: &'a str) -> Option<&'a str> {
    for (pattern, (_, meaning)) in PATTERNS.iter().zip(PHRASES) {
        if let Some(groups) = pattern.captures(text) {
            meaning(reading, &groups)?;
            return Some(&text[groups[0].len()..]);
        }
    }
    None
}

fn year_month_day(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    reading.set_date(number(groups, 1), number(groups, 2), number(groups, 3))
}

fn digits_alone(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    if let Some(hour) = number(groups, 4) {
        reading.set_time(hour, number(groups, 5)?, number(groups, 6)?)?;
    }
    year_month_day(reading, groups)
}

/// Reads `01/02/2024`. With dots the day comes first.
fn year_last(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    let first = number(groups, 1)?;
    let second = number(groups, 3)?;
    let order = if &groups[2] == "." { DayOrder::DayFirst } else { reading.order };

    let fits_both_ways = first.max(second) <= 12 && first != second;
    reading.is_ambiguous = (order == DayOrder::Unknown && fits_both_ways)
        || (reading.order == DayOrder::Unknown && may_start_with_year(&groups[0]));
    if first > 12 || (second <= 12 && order == DayOrder::DayFirst) {
        reading.set_date(year(groups, 4), Some(second), Some(first))
    } else {
        reading.set_date(year(groups, 4), Some(first), Some(second))
    }
}

fn year_month(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    reading.set_date(number(groups, 1), number(groups, 2), Some(1))
}

fn time_of_day(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    let hour = match (number(groups, 1)?, groups.name("half").map(|half| half.as_str())) {
        (hour @ ..=12, Some("p")) => hour % 12 + 12,
        (hour @ ..=12, Some(_)) => hour % 12,
        (hour, _) => hour,
    };
    reading.set_time(hour, number(groups, 2).unwrap_or(0), number(groups, 3).unwrap_or(0))
}

fn day_month_year(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    reading.set_date(year(groups, 3), month(&groups[2]), number(groups, 1))
}

fn month_year(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    reading.set_date(number(groups, 2), month(&groups[1]), Some(1))
}

fn month_day(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    reading.set_date(None, month(&groups[1]), number(groups, 2))
}

fn end_of_month(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    reading.end_of_month =
        Some(if &groups[1] == "last" { EndOfMonth::Last } else { EndOfMonth::First });
    reading.is_relative = true;
    Some(())
}

fn counted_units(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    reading.move_by(sign(&groups[1]) * number(groups, 2)?, &groups[3])
}

fn one_unit(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    reading.names_week |= &groups[2] == "week" && !groups[1].starts_with('a');
    reading.move_by(direction(&groups[1]) as i64, &groups[2])
}

fn ago(reading: &mut Reading, _: &Captures<'_>) -> Option<()> {
    reading.shift = reading.shift.reversed();
    reading.is_relative = true;
    Some(())
}

fn weekday(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    let from_monday =
        WEEKDAYS.iter().position(|name| name[..3].eq_ignore_ascii_case(&groups[2]))?;
    reading.weekday = Some(from_monday as i64);
    reading.weekday_direction =
        groups.get(1).map_or(Direction::This, |word| direction(word.as_str()));
    reading.at_midnight = true;
    Some(())
}

fn near_day(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    reading.at_midnight = true;
    let days = match &groups[1] {
        "tomorrow" => 1,
        "yesterday" => -1,
        _ => 0,
    };
    reading.move_by(days, "day")
}

/// Reads `+02:00`, which only a time or a whole date can have.
fn offset(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    if reading.time.is_none() && !(reading.is_absolute() && groups.get(3).is_some()) {
        return None;
    }
    let hours = number(groups, 2).filter(|&hours| hours < 24)?;
    let minutes = number(groups, 3).unwrap_or(0);
    reading.offset = Some(sign(&groups[1]) * (hours * 3600 + minutes * 60));
    Some(())
}

fn zone_name(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    reading.zone = Some(Zone::named(&groups[0])?);
    Some(())
}

fn zone_letters(reading: &mut Reading, groups: &Captures<'_>) -> Option<()> {
    let hours = match &groups[0] {
        "pst" => -8,
        "pdt" | "mst" => -7,
        "mdt" | "cst" => -6,
        "cdt" | "est" => -5,
        "edt" => -4,
        "z" | "ut" | "utc" | "gmt" => 0,
        "bst" | "cet" => 1,
        "cest" | "eet" => 2,
        "eest" => 3,
        "jst" => 9,
        "aest" => 10,
        "aedt" => 11,
        _ => return None,
    };
    reading.offset.get_or_insert(hours * 3600);
    Some(())
}

fn number(groups: &Captures<'_>, group: usize) -> Option<i64> {
    groups.get(group)?.as_str().parse().ok()
}

fn year(groups: &Captures<'_>, group: usize) -> Option<i64> {
    number(groups, group).map(|year| match year {
        ..70 => year + 2000,
        70..100 => year + 1900,
        _ => year,
    })
}

fn month(letters: &str) -> Option<i64> {
    let position = MONTHS.iter().position(|name| name[..3].eq_ignore_ascii_case(letters))?;
    Some(position as i64 + 1)
}

fn sign(text: &str) -> i64 {
    if text == "-" { -1 } else { 1 }
}

fn direction(word: &str) -> Direction {
    match word {
        "last" | "previous" => Direction::Last,
        "this" => Direction::This,
        _ => Direction::Next,
    }
}

/// Whether a date is like `19-03-04`, which is a day of 2004 to some and of 2019 to others.
pub(super) fn may_start_with_year(text: &str) -> bool {
    let parts: Vec<&str> = text.split_whitespace().next().unwrap_or_default().split('-').collect();
    let [year, month, day] = parts[..] else { return false };
    let is_up_to = |part: &str, most: u8| {
        part.len() == 2 && part.parse().is_ok_and(|number: u8| number <= most)
    };
    is_up_to(year, 99) && is_up_to(month, 12) && is_up_to(day, 31)
}
