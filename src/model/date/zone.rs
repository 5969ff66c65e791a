//! Time zones: between instants and the wall clock.

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, Timelike};
use tz::{LocalTimeType, TimeZoneRef};

use super::RANGE;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Zone {
    pub name: &'static str,
    rules: TimeZoneRef<'static>,
}

/// An end of a period of time.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Edge {
    Start,
    End,
}

/// A part of a date that a query can ask for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    Year,
    Month,
    Week,
    DayOfYear,
    Day,
    /// From 1 for Sunday.
    DayOfWeek,
    /// From 1 for Monday.
    IsoDayOfWeek,
    Hour,
    Minute,
    Second,
    MinuteOfDay,
    SecondOfDay,
    SecondOfHour,
    /// Days since the epoch.
    Date,
}

impl Default for Zone {
    fn default() -> Self {
        Self { name: "UTC", rules: TimeZoneRef::utc() }
    }
}

impl Zone {
    /// No zone is further from UTC than so many seconds.
    pub(crate) const MAX_OFFSET: i64 = 14 * 3600;

    pub(crate) fn is_utc(&self) -> bool {
        self.name == "UTC"
    }

    pub(crate) fn names() -> &'static [&'static str] {
        tzdb::TZ_NAMES
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        let name = Self::names().iter().find(|known| known.eq_ignore_ascii_case(name))?;
        Some(Self { name, rules: tzdb::tz_by_name(name)? })
    }

    pub(super) fn rule_at(&self, instant: i64) -> LocalTimeType {
        self.rules.find_local_time_type(instant).copied().unwrap_or(LocalTimeType::utc())
    }

    fn offset_at(&self, instant: i64) -> i64 {
        self.rule_at(instant).ut_offset().into()
    }

    pub(super) fn wall_clock(&self, instant: i64) -> NaiveDateTime {
        let instant = instant.clamp(*RANGE.start(), *RANGE.end());
        DateTime::from_timestamp(instant + self.offset_at(instant), 0)
            .unwrap_or_default()
            .naive_utc()
    }

    /// A time that the clock shows twice is the first; one that it skips moves forward.
    pub(super) fn instant(&self, wall_clock: NaiveDateTime) -> i64 {
        let as_utc = wall_clock.and_utc().timestamp();
        let before = self.offset_at(as_utc - 86_400);
        let after = self.offset_at(as_utc + 86_400);
        let fits = |offset: i64| self.offset_at(as_utc - offset) == offset;
        if !fits(before) && fits(after) { as_utc - after } else { as_utc - before }
    }

    /// The first or the last second of the period that `parts` name: year, then month, day, hour,
    /// minute, second.
    pub(crate) fn edge_of_period(&self, parts: [Option<u32>; 6], edge: Edge) -> Option<i64> {
        let part = |index: usize, first: u32, last: u32| {
            parts[index].unwrap_or(if edge == Edge::End { last } else { first })
        };
        let month = NaiveDate::from_ymd_opt(parts[0]?.try_into().ok()?, part(1, 1, 12), 1)?;
        let day = month.with_day(part(2, 1, month.num_days_in_month().into()))?;
        Some(self.instant(day.and_hms_opt(part(3, 0, 23), part(4, 0, 59), part(5, 0, 59))?))
    }

    pub(crate) fn unit(&self, instant: i64, unit: Unit) -> i64 {
        let time = self.wall_clock(instant);
        match unit {
            Unit::Year => time.year().into(),
            Unit::Month => time.month().into(),
            // SQL's WEEK(date, 1): as the ISO week, but it never belongs to another year.
            Unit::Week => ((time.ordinal() + 10 - time.weekday().number_from_monday()) / 7).into(),
            Unit::DayOfYear => time.ordinal().into(),
            Unit::Day => time.day().into(),
            Unit::DayOfWeek => time.weekday().number_from_sunday().into(),
            Unit::IsoDayOfWeek => time.weekday().number_from_monday().into(),
            Unit::Hour => time.hour().into(),
            Unit::Minute => time.minute().into(),
            Unit::Second => time.second().into(),
            Unit::MinuteOfDay => (time.num_seconds_from_midnight() / 60).into(),
            Unit::SecondOfDay => time.num_seconds_from_midnight().into(),
            Unit::SecondOfHour => (time.num_seconds_from_midnight() % 3600).into(),
            Unit::Date => time.and_utc().timestamp().div_euclid(86_400),
        }
    }
}
