//! Writing dates, with the letters of PHP's `date()`.

use std::fmt::Write;

use chrono::{Datelike, NaiveDateTime, Timelike};

use super::{MONTHS, Names, WEEKDAYS, Zone};

/// Writes a date as `2020-01-02T03:04:05Z`.
pub(crate) fn iso(instant: i64) -> String {
    let time = Zone::default().wall_clock(instant);
    let year = time.year().unsigned_abs();
    let pairs = [
        year / 100,
        year % 100,
        time.month(),
        time.day(),
        time.hour(),
        time.minute(),
        time.second(),
    ];
    let mut text = String::with_capacity(20);
    for (pair, after) in pairs.into_iter().zip(["", "-", "-", "T", ":", ":", "Z"]) {
        text.extend([pair / 10, pair % 10].map(|digit| char::from(b'0' + digit as u8)));
        text.push_str(after);
    }
    text
}

/// Writes a date in strftime's letters if the pattern has a `%`, and otherwise in PHP's.
///
/// Without `names` it is English. `None` if the pattern is invalid.
pub(crate) fn format_either(
    instant: i64,
    zone: &Zone,
    pattern: &str,
    names: Option<&Names>,
) -> Option<String> {
    if !pattern.contains('%') {
        return Some(format_with(instant, zone, pattern, names));
    }
    match names {
        Some(names) => strftime(instant, zone, &names.put_into(pattern, zone.wall_clock(instant))),
        None => strftime(instant, zone, pattern),
    }
}

/// Writes a date for those who write `%Y-%m-%d` out of habit. `None` if the pattern is invalid.
fn strftime(instant: i64, zone: &Zone, pattern: &str) -> Option<String> {
    let offset = chrono::FixedOffset::east_opt(zone.rule_at(instant).ut_offset())?;
    let time = zone.wall_clock(instant).and_local_timezone(offset).single()?;
    let mut text = String::new();
    write!(text, "{}", time.format(pattern)).ok()?;
    Some(text)
}

/// Writes a date in PHP's letters, in English.
pub(crate) fn format(instant: i64, zone: &Zone, pattern: &str) -> String {
    format_with(instant, zone, pattern, None)
}

fn format_with(instant: i64, zone: &Zone, pattern: &str, names: Option<&Names>) -> String {
    let time = zone.wall_clock(instant);
    let mut text = String::with_capacity(pattern.len() + 16);
    let mut letters = pattern.chars();
    while let Some(letter) = letters.next() {
        let name = names.and_then(|names| names.for_letter(letter, time, pattern));
        if let Some(word) = name.or_else(|| english_word(letter, time)) {
            text.push_str(word);
            continue;
        }
        if let Some((number, width)) = number(letter, time, instant) {
            let _ = write!(text, "{number:0width$}");
            continue;
        }
        match letter {
            '\\' => text.extend(letters.next()),
            'c' => text.push_str(&format(instant, zone, "Y-m-d\\TH:i:sP")),
            'r' => text.push_str(&format(instant, zone, "D, d M Y H:i:s O")),
            'e' => text.push_str(zone.name),
            'I' | 'O' | 'P' | 'p' | 'T' | 'Z' => text.push_str(&about_zone(letter, instant, zone)),
            'X' => text.push_str(&format!("{:+05}", time.year())),
            _ => text.push(letter),
        }
    }
    text
}

fn english_word(letter: char, time: NaiveDateTime) -> Option<&'static str> {
    let weekday = || WEEKDAYS[time.weekday().num_days_from_monday() as usize];
    Some(match letter {
        'l' => weekday(),
        'D' => &weekday()[..3],
        'F' => MONTHS[time.month0() as usize],
        'M' => &MONTHS[time.month0() as usize][..3],
        'a' => ["am", "pm"][usize::from(time.hour12().0)],
        'A' => ["AM", "PM"][usize::from(time.hour12().0)],
        'S' => match time.day() {
            1 | 21 | 31 => "st",
            2 | 22 => "nd",
            3 | 23 => "rd",
            _ => "th",
        },
        _ => return None,
    })
}

/// The number that a letter stands for, and its least count of digits.
fn number(letter: char, time: NaiveDateTime, instant: i64) -> Option<(i64, usize)> {
    Some(match letter {
        'd' => (time.day().into(), 2),
        'j' => (time.day().into(), 1),
        'N' => (time.weekday().number_from_monday().into(), 1),
        'w' => (time.weekday().num_days_from_sunday().into(), 1),
        'z' => (time.ordinal0().into(), 1),
        'W' => (time.iso_week().week().into(), 2),
        'm' => (time.month().into(), 2),
        'n' => (time.month().into(), 1),
        't' => (time.num_days_in_month().into(), 1),
        'L' => (time.date().leap_year().into(), 1),
        'o' => (time.iso_week().year().into(), 1),
        'Y' | 'x' => (time.year().into(), 4),
        'y' => ((time.year() % 100).into(), 2),
        'B' => ((instant.rem_euclid(86_400) + 3600) % 86_400 * 10 / 864, 3),
        'g' => (time.hour12().1.into(), 1),
        'G' => (time.hour().into(), 1),
        'h' => (time.hour12().1.into(), 2),
        'H' => (time.hour().into(), 2),
        'i' => (time.minute().into(), 2),
        's' => (time.second().into(), 2),
        'u' => (0, 6),
        'v' => (0, 3),
        'U' => (instant, 1),
        _ => return None,
    })
}

fn about_zone(letter: char, instant: i64, zone: &Zone) -> String {
    let rule = zone.rule_at(instant);
    let sign = if rule.ut_offset() < 0 { '-' } else { '+' };
    let minutes = rule.ut_offset().abs() / 60;
    let offset = |colon: &str| format!("{sign}{:02}{colon}{:02}", minutes / 60, minutes % 60);
    let abbreviation = match rule.time_zone_designation() {
        "" => "UTC",
        name => name,
    };

    match letter {
        'I' => u8::from(rule.is_dst()).to_string(),
        'O' => offset(""),
        'p' if abbreviation == "UTC" => "Z".to_owned(),
        'T' => abbreviation.to_owned(),
        'Z' => rule.ut_offset().to_string(),
        _ => offset(":"),
    }
}
