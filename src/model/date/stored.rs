//! Dates as files hold them: always a whole date, never a relative one.

use chrono::NaiveDate;

use super::spellings::{self, may_start_with_year};
use super::{Clock, RANGE, Zone};

/// How to read `01/02/2024`.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub(crate) enum DayOrder {
    #[default]
    #[value(skip)]
    Unknown,
    DayFirst,
    MonthFirst,
}

impl DayOrder {
    /// The order that a date gives away by a number above twelve.
    pub(crate) fn shown_by(text: &str) -> Self {
        let numbers: Vec<u32> =
            text.trim().split(['/', '-', ' ']).take(3).map_while(|n| n.parse().ok()).collect();
        match numbers[..] {
            _ if may_start_with_year(text) => Self::Unknown,
            [13..=31, ..=12, _] => Self::DayFirst,
            [..=12, 13..=31, _] => Self::MonthFirst,
            _ => Self::Unknown,
        }
    }
}

/// Reads a stored date; `zone` is for one that names none. The error says why it cannot be read.
pub(crate) fn parse_stored(text: &str, zone: &Zone, order: DayOrder) -> Result<i64, String> {
    let text = text.trim();
    if let Some(instant) = utc_iso(text.as_bytes()).or_else(|| from_digits(text)) {
        return Ok(instant);
    }
    let reading = spellings::read(text, order)?;
    let is_year_alone = text.len() == 4 && text.bytes().all(|byte| byte.is_ascii_digit());
    if !reading.is_absolute() && !is_year_alone {
        return Err(format!("`{text}` is not a whole date"));
    }
    reading
        .resolve(&Clock { now: 0, zone: *zone })
        .ok_or_else(|| format!("`{text}` is not a date in the calendar"))
}

/// Seconds, milliseconds or microseconds since the epoch, told apart by their length. A fraction is
/// dropped.
pub(crate) fn from_digits(text: &str) -> Option<i64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let number: i64 = whole.parse().ok()?;
    let seconds = match whole.len() {
        _ if number == 0 => 0,
        9..=11 => number,
        12 | 13 => number / 1000,
        15 | 16 => number / 1_000_000,
        _ => return None,
    };
    RANGE.contains(&seconds).then_some(seconds)
}

/// The spelling that nearly every stored date has, read without the general parser.
fn utc_iso(text: &[u8]) -> Option<i64> {
    let [_, _, _, _, b'-', _, _, b'-', _, _, b'T', _, _, b':', _, _, b':', _, _, rest @ .., b'Z'] =
        text
    else {
        return None;
    };
    let number = |digits: &[u8]| {
        digits.iter().try_fold(0, |sum, &digit| Some(sum * 10 + char::from(digit).to_digit(10)?))
    };
    let pair = |at: usize| number(&text[at..at + 2]);
    let time = NaiveDate::from_ymd_opt(number(&text[..4])? as i32, pair(5)?, pair(8)?)?
        .and_hms_opt(pair(11)?, pair(14)?, pair(17)?)?;
    let instant = time.and_utc().timestamp();
    (rest.iter().all(|byte| matches!(byte, b'.' | b'0'..=b'9')) && RANGE.contains(&instant))
        .then_some(instant)
}
