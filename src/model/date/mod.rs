//! Dates are seconds since the Unix epoch. Only this folder names the calendar and time zone crates.

mod format;
mod parse;
mod stored;
mod zone;

pub(crate) use format::{format, iso, strftime};
pub(crate) use parse::Clock;
pub(crate) use stored::{DayOrder, from_digits, parse_stored};
pub(crate) use zone::{Unit, Zone};

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const WEEKDAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// The years 1 to 9999, which every format here can write and read again.
const RANGE: std::ops::RangeInclusive<i64> = -62_135_596_800..=253_402_300_799;
