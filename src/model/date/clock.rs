//! Dates as people type them, relative ones too, with the meaning of PHP's `strtotime()`.

use super::spellings;
use super::{DayOrder, RANGE, Zone, from_digits};

/// The present, and the zone of dates that name none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Clock {
    pub now: i64,
    pub zone: Zone,
}

impl Clock {
    /// Reads a date. The error says why the text cannot be read.
    pub(crate) fn parse(&self, text: &str) -> Result<i64, String> {
        let text = text.trim();
        if let Some(instant) = from_digits(text).or_else(|| seconds_in(text)) {
            return Ok(instant);
        }
        let reading = spellings::read(text, DayOrder::Unknown)?;
        reading.resolve(self).ok_or_else(|| format!("`{text}` is not a date in the calendar"))
    }
}

/// Reads seconds since the epoch. Without `@`, four or eight digits are a year or a day.
fn seconds_in(text: &str) -> Option<i64> {
    let digits = match text.strip_prefix('@') {
        Some(digits) => digits,
        None if matches!(text.len(), 4 | 8) && !text.starts_with('-') => return None,
        None => text,
    };
    digits.parse().ok().filter(|seconds| RANGE.contains(seconds))
}
