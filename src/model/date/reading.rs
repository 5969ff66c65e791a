//! What the phrases of a date say together, and the instant that this makes.

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};

use super::{Clock, DayOrder, RANGE, Zone};

#[derive(Default)]
pub(super) struct Reading {
    year: Option<i64>,
    month: Option<i64>,
    day: Option<i64>,
    pub time: Option<NaiveTime>,
    pub at_midnight: bool,
    /// Seconds ahead of UTC.
    pub offset: Option<i64>,
    pub zone: Option<Zone>,
    pub shift: Shift,
    /// Days from Monday.
    pub weekday: Option<i64>,
    pub weekday_direction: Direction,
    /// "Last week" is its Monday, or the weekday that is named with it.
    pub names_week: bool,
    pub end_of_month: Option<EndOfMonth>,
    pub is_relative: bool,
    pub is_ambiguous: bool,
    pub order: DayOrder,
}

/// How far to move. Months and days follow the calendar, whatever their length.
#[derive(Clone, Copy, Default)]
pub(super) struct Shift {
    months: i64,
    days: i64,
    seconds: i64,
}

impl Shift {
    pub(super) fn reversed(self) -> Self {
        Self { months: -self.months, days: -self.days, seconds: -self.seconds }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) enum Direction {
    Last = -1,
    #[default]
    This = 0,
    Next = 1,
}

#[derive(Clone, Copy)]
pub(super) enum EndOfMonth {
    First,
    Last,
}

impl Reading {
    pub(super) fn new(order: DayOrder) -> Self {
        Self { order, ..Self::default() }
    }

    pub(super) fn is_absolute(&self) -> bool {
        self.year.is_some() && self.month.is_some() && !self.is_relative
    }

    /// Sets the parts that are given. `None` if one of them was given before.
    pub(super) fn set_date(
        &mut self,
        year: Option<i64>,
        month: Option<i64>,
        day: Option<i64>,
    ) -> Option<()> {
        self.at_midnight = true;
        for (part, new) in [(&mut self.year, year), (&mut self.month, month), (&mut self.day, day)]
        {
            if part.is_some() && new.is_some() {
                return None;
            }
            *part = part.or(new);
        }
        Some(())
    }

    /// Sets the time. `None` if it is none, or the second that is given.
    pub(super) fn set_time(&mut self, hour: i64, minute: i64, second: i64) -> Option<()> {
        if self.time.is_some() {
            return None;
        }
        self.time = Some(NaiveTime::from_hms_opt(hour as u32, minute as u32, second as u32)?);
        Some(())
    }

    /// Moves by an amount of a unit. `None` if that is no unit.
    pub(super) fn move_by(&mut self, amount: i64, unit: &str) -> Option<()> {
        match unit {
            "year" => self.shift.months += amount * 12,
            "month" => self.shift.months += amount,
            "fortnight" => self.shift.days += amount * 14,
            "week" => self.shift.days += amount * 7,
            "day" => self.shift.days += amount,
            "hour" => self.shift.seconds += amount * 3600,
            "min" | "minute" => self.shift.seconds += amount * 60,
            "sec" | "second" => self.shift.seconds += amount,
            _ => return None,
        }
        self.is_relative = true;
        Some(())
    }

    /// Works out the instant. What the text leaves open comes from the clock.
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
        instant.checked_add(self.shift.seconds).filter(|instant| RANGE.contains(instant))
    }

    fn calendar_day(&self, now: NaiveDateTime) -> Option<NaiveDate> {
        let or_today = |part: Option<i64>, today: u32| {
            part.unwrap_or(if self.year.is_some() { 1 } else { today.into() })
        };
        let year = self.year.unwrap_or(now.year().into());
        let month = or_today(self.month, now.month());
        let day = or_today(self.day, now.day());
        // A day that is named must exist. One that is reached past a month's end runs on.
        NaiveDate::from_ymd_opt(year as i32, month as u32, self.day.unwrap_or(1) as u32)?;

        let months = year * 12 + month - 1 + self.shift.months;
        let first = NaiveDate::from_ymd_opt(
            months.div_euclid(12).try_into().ok()?,
            months.rem_euclid(12) as u32 + 1,
            1,
        )?;
        let days = match self.end_of_month {
            Some(EndOfMonth::Last) => i64::from(first.num_days_in_month()) - 1,
            Some(EndOfMonth::First) => 0,
            None => day - 1 + self.shift.days,
        };
        let reached = (i64::from(first.weekday().num_days_from_monday()) + days).rem_euclid(7);
        first.checked_add_signed(TimeDelta::try_days(days + self.days_to_weekday(reached))?)
    }

    /// Counts the days from one weekday to the one that is meant.
    fn days_to_weekday(&self, reached: i64) -> i64 {
        if self.names_week {
            return self.weekday.unwrap_or(0) - reached;
        }
        let (Some(weekday), None) = (self.weekday, self.day) else { return 0 };
        match (self.weekday_direction, (weekday - reached).rem_euclid(7)) {
            (Direction::Last, ahead) => ahead - 7,
            (Direction::Next, 0) => 7,
            (_, ahead) => ahead,
        }
    }
}
