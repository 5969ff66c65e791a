//! Dates as people type them, relative ones too, with the meaning that PHP's `strtotime()` gives them.

use std::sync::LazyLock;

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use regex::{Captures, Regex};

use super::{DayOrder, MONTHS, RANGE, WEEKDAYS, Zone, from_digits};
use crate::diagnostic::shortened;

/// The present, and the zone of dates that name none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Clock {
    pub now: i64,
    pub zone: Zone,
}

impl Clock {
    /// The error says why the text cannot be read.
    pub(crate) fn parse(&self, text: &str) -> Result<i64, String> {
        let text = text.trim();
        let is_calendar = matches!(text.len(), 4 | 8) && !text.starts_with('-');
        let seconds =
            text.strip_prefix('@').unwrap_or(if is_calendar { "" } else { text }).parse().ok();
        match from_digits(text).or(seconds.filter(|seconds| RANGE.contains(seconds))) {
            Some(instant) => Ok(instant),
            None => (Reading::of(text, DayOrder::Unknown)?.resolve(self))
                .ok_or_else(|| format!("`{text}` is not a date in the calendar")),
        }
    }
}

/// What the phrases of a text say.
#[derive(Default)]
pub(super) struct Reading {
    year: Option<i64>,
    month: Option<i64>,
    day: Option<i64>,
    time: Option<NaiveTime>,
    at_midnight: bool,
    offset: Option<i64>,
    zone: Option<Zone>,
    /// Months, days and seconds to move by.
    shift: [i64; 3],
    /// Days from Monday, and -1, 0 or 1 for last, this or next.
    weekday: Option<(i64, i64)>,
    /// "Last week" is its Monday, or the weekday that is named with it.
    names_week: bool,
    last_day: Option<bool>,
    is_relative: bool,
    is_ambiguous: bool,
    order: DayOrder,
}

type Phrase = (Regex, fn(&mut Reading, &Captures) -> Option<()>);

const MONTH: &str = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|tember|t|ober|ember)?";
const WEEKDAY: &str = "(mon|tue|wed|thu|fri|sat|sun)(?:day|sday|s|nesday|rsday|rs|r|urday)?";
const UNIT: &str = "(sec|second|min|minute|hour|day|week|fortnight|month|year)s?";
const ZONES: [(&str, i64); 20] = [
    ("z", 0),
    ("ut", 0),
    ("utc", 0),
    ("gmt", 0),
    ("est", -5),
    ("edt", -4),
    ("cst", -6),
    ("cdt", -5),
    ("mst", -7),
    ("mdt", -6),
    ("pst", -8),
    ("pdt", -7),
    ("bst", 1),
    ("cet", 1),
    ("cest", 2),
    ("eet", 2),
    ("eest", 3),
    ("jst", 9),
    ("aest", 10),
    ("aedt", 11),
];

/// Tried in order at each point of the text.
static PHRASES: LazyLock<Vec<Phrase>> = LazyLock::new(|| {
    let phrase = |pattern: &str, apply: fn(&mut Reading, &Captures) -> Option<()>| {
        let pattern =
            (pattern.replace("MONTH", MONTH).replace("WEEKDAY", WEEKDAY).replace("UNIT", UNIT))
                .replace(r"\d", "[0-9]")
                .replace(r"\b", r"(?-u:\b)");
        (Regex::new(&format!("^(?:{pattern})")).expect("the patterns are constants"), apply)
    };
    vec![
        phrase(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)(?:t|日|\b)", |r, c| {
            r.date(number(c, 1), number(c, 2), number(c, 3))
        }),
        phrase(r"(\d{4})(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)|\b)", |r, c| {
            number(c, 4).map_or(Some(()), |hour| r.time(hour, number(c, 5), number(c, 6), None))?;
            r.date(number(c, 1), number(c, 2), number(c, 3))
        }),
        phrase(r"(\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d)\b", |r, c| {
            r.numeric_date(number(c, 1)?, number(c, 3)?, year(c, 4)?, &c[2] == ".")?;
            r.is_ambiguous |= r.order == DayOrder::Unknown && may_start_with_year(&c[0]);
            Some(())
        }),
        phrase(r"(\d{4})[-/](\d\d?)\b", |r, c| r.date(number(c, 1), number(c, 2), Some(1))),
        phrase(r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\b\.?)?", |r, c| {
            r.time(number(c, 1)?, number(c, 2), number(c, 3), c.get(4).map(|half| half.as_str()))
        }),
        phrase(r"(\d\d?) ?([ap])\.?m\b\.?", |r, c| r.time(number(c, 1)?, None, None, Some(&c[2]))),
        phrase(r"(\d\d?)-MONTH-(\d{4}|\d\d)\b", |r, c| {
            r.date(year(c, 3), month(c, 2), number(c, 1))
        }),
        phrase(r"(\d\d?)(?:st|nd|rd|th|\.)? ?(?:of )?MONTH\b\.?", |r, c| {
            r.date(None, month(c, 2), number(c, 1))
        }),
        phrase(r"MONTH\.?,? (\d{4})\b", |r, c| r.date(number(c, 2), month(c, 1), Some(1))),
        phrase(r"MONTH\b\.?(?: (\d\d?)(?:st|nd|rd|th)?\b)?", |r, c| {
            r.date(None, month(c, 1), number(c, 2))
        }),
        phrase(r"(first|last) day of\b", |r, c| r.relative(|r| r.last_day = Some(&c[1] == "last"))),
        phrase(r"([-+]?) ?(\d{1,9}) ?UNIT\b", |r, c| r.move_by(sign(&c[1]) * number(c, 2)?, &c[3])),
        phrase(r"(an?|last|previous|this|next) UNIT\b", |r, c| {
            r.names_week |= &c[2] == "week" && !c[1].starts_with('a');
            r.move_by(direction(&c[1]), &c[2])
        }),
        phrase(r"ago\b", |r, _| r.relative(|r| r.shift = r.shift.map(|amount| -amount))),
        phrase(r"(?:(last|previous|this|next) )?WEEKDAY\b\.?", |r, c| {
            let day =
                WEEKDAYS.iter().position(|name| name[..3].eq_ignore_ascii_case(&c[2]))? as i64;
            r.weekday = Some((day, c.get(1).map_or(0, |word| direction(word.as_str()))));
            r.at_midnight = true;
            Some(())
        }),
        phrase(r"(today|midnight|yesterday|tomorrow)\b", |r, c| {
            r.at_midnight = true;
            r.move_by(i64::from(&c[1] == "tomorrow") - i64::from(&c[1] == "yesterday"), "day")
        }),
        phrase(r"noon\b", |r, _| r.time(12, None, None, None)),
        phrase(r"now\b", |r, _| r.relative(|_| {})),
        phrase(r"(?:gmt|utc)?([-+])(\d\d?)(?::?(\d\d))?\b", |r, c| {
            r.offset = Some(
                sign(&c[1])
                    * (number(c, 2).filter(|&h| h < 24)? * 3600 + number(c, 3).unwrap_or(0) * 60),
            );
            r.time.map(drop)
        }),
        phrase(r"(\d{4})\b", |r, c| r.date(number(c, 1), None, None)),
        phrase(r"(?:at|on)\b|\([a-z ]*\)|[ ,]+", |_, _| Some(())),
        phrase(r"[a-z]+/[a-z_/]+", |r, c| Zone::named(&c[0]).map(|zone| r.zone = Some(zone))),
        phrase(r"[a-z]+", |r, c| {
            let (_, hours) = ZONES.iter().find(|(name, _)| *name == &c[0])?;
            r.offset.get_or_insert(hours * 3600);
            Some(())
        }),
    ]
});

fn number(captures: &Captures, group: usize) -> Option<i64> {
    captures.get(group)?.as_str().parse().ok()
}

fn year(captures: &Captures, group: usize) -> Option<i64> {
    number(captures, group).map(|year| match year {
        ..70 => year + 2000,
        70..100 => year + 1900,
        _ => year,
    })
}

fn month(captures: &Captures, group: usize) -> Option<i64> {
    (1..)
        .zip(MONTHS)
        .find(|(_, name)| name[..3].eq_ignore_ascii_case(&captures[group]))
        .map(|(number, _)| number)
}

fn sign(text: &str) -> i64 {
    if text == "-" { -1 } else { 1 }
}

fn direction(word: &str) -> i64 {
    match word {
        "last" | "previous" => -1,
        "this" => 0,
        _ => 1,
    }
}

/// `19-03-04` is a day of 2004 to some, and of 2019 to others.
pub(super) fn may_start_with_year(text: &str) -> bool {
    let parts: Vec<&str> = text.split_whitespace().next().unwrap_or_default().split('-').collect();
    let is_up_to = |part: &str, most: u8| {
        part.len() == 2 && part.parse().is_ok_and(|number: u8| number <= most)
    };
    matches!(parts[..], [year, month, day] if is_up_to(year, 99) && is_up_to(month, 12) && is_up_to(day, 31))
}

/// Why a date in numbers is ambiguous.
pub(crate) fn doubt_about(text: &str) -> &'static str {
    if may_start_with_year(text) {
        "the year may come first or last"
    } else {
        "day or month may come first"
    }
}

impl Reading {
    pub(super) fn of(text: &str, order: DayOrder) -> Result<Self, String> {
        let unreadable = || format!("cannot read `{}` as a date", shortened(text, 60));
        if text.is_empty() || text.len() > 200 {
            return Err(unreadable());
        }
        let lower = text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
        let mut reading = Self { order, ..Self::default() };
        let mut rest = lower.as_str();
        while !rest.is_empty() {
            let found =
                PHRASES.iter().find_map(|(pattern, apply)| Some((pattern.captures(rest)?, apply)));
            let (captures, apply) = found.ok_or_else(unreadable)?;
            apply(&mut reading, &captures).ok_or_else(unreadable)?;
            rest = &rest[captures[0].len()..];
        }
        if reading.is_ambiguous {
            return Err(format!(
                "`{text}` is ambiguous: {}; write it as YYYY-MM-DD",
                doubt_about(text)
            ));
        }
        Ok(reading)
    }

    pub(super) fn is_absolute(&self) -> bool {
        self.year.is_some() && self.month.is_some() && !self.is_relative
    }

    /// Fails when a part is given twice.
    fn date(&mut self, year: Option<i64>, month: Option<i64>, day: Option<i64>) -> Option<()> {
        self.at_midnight = true;
        let parts = [(&mut self.year, year), (&mut self.month, month), (&mut self.day, day)];
        parts
            .into_iter()
            .all(|(part, new)| new.and_then(|new| part.replace(new)).is_none())
            .then_some(())
    }

    fn numeric_date(&mut self, first: i64, second: i64, year: i64, is_dotted: bool) -> Option<()> {
        let is_day_first =
            first > 12 || second <= 12 && (is_dotted || self.order == DayOrder::DayFirst);
        self.is_ambiguous = first.max(second) <= 12
            && first != second
            && !is_dotted
            && self.order == DayOrder::Unknown;
        let (day, month) = if is_day_first { (first, second) } else { (second, first) };
        self.date(Some(year), Some(month), Some(day))
    }

    fn time(
        &mut self,
        hour: i64,
        minute: Option<i64>,
        second: Option<i64>,
        half: Option<&str>,
    ) -> Option<()> {
        let hour = match half {
            Some(half) if hour <= 12 => hour % 12 + if half == "p" { 12 } else { 0 },
            _ => hour,
        };
        let [hour, minute, second] =
            [Some(hour), minute, second].map(|part| part.unwrap_or(0) as u32);
        self.time.replace(NaiveTime::from_hms_opt(hour, minute, second)?).is_none().then_some(())
    }

    fn relative(&mut self, change: impl FnOnce(&mut Self)) -> Option<()> {
        self.is_relative = true;
        change(self);
        Some(())
    }

    fn move_by(&mut self, amount: i64, unit: &str) -> Option<()> {
        let (index, size) = match unit {
            "year" => (0, 12),
            "month" => (0, 1),
            "fortnight" => (1, 14),
            "week" => (1, 7),
            "day" => (1, 1),
            "hour" => (2, 3600),
            "min" | "minute" => (2, 60),
            _ => (2, 1),
        };
        self.relative(|reading| reading.shift[index] += amount * size)
    }

    pub(super) fn resolve(&self, clock: &Clock) -> Option<i64> {
        let zone = self.zone.unwrap_or(clock.zone);
        let now = zone.wall_clock(clock.now);
        let time = self.time.unwrap_or(if self.at_midnight { NaiveTime::MIN } else { now.time() });
        let wall_clock = self.calendar_day(now)?.and_time(time);
        let instant = match self.offset {
            Some(offset) => wall_clock.and_utc().timestamp() - offset,
            None if wall_clock == now => clock.now,
            None => zone.instant(wall_clock),
        };
        instant.checked_add(self.shift[2]).filter(|instant| RANGE.contains(instant))
    }

    fn calendar_day(&self, now: NaiveDateTime) -> Option<NaiveDate> {
        let or_today = |part: Option<i64>, today: u32| {
            part.unwrap_or(if self.year.is_some() { 1 } else { today.into() })
        };
        let year = self.year.unwrap_or(now.year().into());
        let (month, day) = (or_today(self.month, now.month()), or_today(self.day, now.day()));
        NaiveDate::from_ymd_opt(
            year as i32,
            month as u32,
            if self.day.is_some() { day as u32 } else { 1 },
        )?;

        let months = year * 12 + month - 1 + self.shift[0];
        let first = NaiveDate::from_ymd_opt(
            months.div_euclid(12).try_into().ok()?,
            months.rem_euclid(12) as u32 + 1,
            1,
        )?;
        // A day past the month's end runs on into the next month.
        let mut days = match self.last_day {
            Some(true) => i64::from(first.num_days_in_month()) - 1,
            Some(false) => 0,
            None => day - 1 + self.shift[1],
        };
        let reached = (i64::from(first.weekday().num_days_from_monday()) + days).rem_euclid(7);
        if self.names_week {
            days += self.weekday.map_or(0, |(weekday, _)| weekday) - reached;
        } else if let Some((weekday, direction)) = self.weekday.filter(|_| self.day.is_none()) {
            days += match (direction, (weekday - reached).rem_euclid(7)) {
                (-1, ahead) => ahead - 7,
                (1, 0) => 7,
                (_, ahead) => ahead,
            };
        }
        first.checked_add_signed(TimeDelta::try_days(days)?)
    }
}
