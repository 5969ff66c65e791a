//! Dates are seconds since the Unix epoch. Only this folder names the crates for them.
//!
//! [`parse_stored`] reads a date from a file, and [`Clock::parse`] one that may be relative. Both
//! split the text into phrases of known `spellings`, which add up to a `reading`. [`format()`]
//! writes a date.

mod clock;
mod format;
mod names;
mod reading;
mod spellings;
mod stored;
mod zone;

pub(crate) use clock::Clock;
pub(crate) use format::{format, format_either, iso};
pub(crate) use names::Names;
pub(crate) use spellings::doubt_about;
pub(crate) use stored::{DayOrder, from_digits, parse_stored};
pub(crate) use zone::{Edge, Unit, Zone};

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
const WEEKDAYS: [&str; 7] =
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// The years 1 to 9999, which every format here can write and read again.
const RANGE: std::ops::RangeInclusive<i64> = -62_135_596_800..=253_402_300_799;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Value;

    fn cases(kind: &str) -> impl Iterator<Item = (Value, Zone)> {
        let cases =
            crate::vectors::cases(include_str!("../../../tests/vectors/php-dates.json"), kind);
        cases
            .into_iter()
            .map(|case| (case.clone(), Zone::named(case["timezone"].as_str().unwrap()).unwrap()))
    }

    #[test]
    fn dates_are_written_as_php_writes_them() {
        for (case, zone) in cases("/format") {
            let text = format(
                case["timestamp"].as_i64().unwrap(),
                &zone,
                case["format"].as_str().unwrap(),
            );
            assert_eq!(text, case["text"], "{case}");
        }
    }

    #[test]
    fn dates_are_read_as_php_reads_them() {
        for (case, zone) in cases("/parse") {
            let clock = Clock { now: case["now"].as_i64().unwrap(), zone };
            assert_eq!(
                clock.parse(case["text"].as_str().unwrap()).ok(),
                case["timestamp"].as_i64(),
                "{case}"
            );
        }
    }

    #[test]
    fn every_stored_spelling_gives_the_same_instant() {
        let spellings = [
            "2016-07-17T02:31:03Z",
            "2016-07-17T02:31:03.512Z",
            "2016-07-17T04:31:03.1234567+02:00",
            "2016-07-17T02:31:03",
            "2016-07-17 02:31:03",
            "2016-07-16 21:31:03 -0500",
            "Sun, 17 Jul 2016 02:31:03 GMT",
            "July 17th, 2016 at 2:31:03 am",
            "17.07.2016 02:31:03",
            "7/17/2016 2:31:03 AM",
            "1468722663",
            "1468722663512",
        ];
        for text in spellings {
            assert_eq!(
                parse_stored(text, &Zone::default(), DayOrder::Unknown),
                Ok(1_468_722_663),
                "{text}"
            );
        }
    }

    #[test]
    fn a_stored_date_is_never_guessed() {
        for text in ["01/02/2024", "yesterday", "March 3", "2023-02-30", "soon", ""] {
            assert!(parse_stored(text, &Zone::default(), DayOrder::Unknown).is_err(), "{text}");
        }
    }
}
