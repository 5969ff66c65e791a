//! A language's names for months and weekdays.

use chrono::{Datelike, NaiveDateTime};

/// The months start with January, and the weekdays with Monday.
pub(crate) struct Names {
    pub months: Vec<String>,
    /// The genitive, say. Empty where a month has only one form.
    pub months_with_day: Vec<String>,
    pub short_months: Vec<String>,
    pub weekdays: Vec<String>,
    pub short_weekdays: Vec<String>,
    /// Whether a day may end in `st`, `nd`, `rd` or `th`.
    pub has_english_ordinals: bool,
}

impl Names {
    /// Gives the name that one of PHP's letters stands for in a `pattern`, if it stands for one.
    pub(super) fn for_letter(
        &self,
        letter: char,
        time: NaiveDateTime,
        pattern: &str,
    ) -> Option<&str> {
        let month = time.month0() as usize;
        let name = match letter {
            'F' if !self.months_with_day.is_empty() && has_day(pattern) => {
                self.months_with_day.get(month)
            }
            'F' => self.months.get(month),
            'M' => self.short_months.get(month),
            'l' => self.weekdays.get(time.weekday().num_days_from_monday() as usize),
            'D' => self.short_weekdays.get(time.weekday().num_days_from_monday() as usize),
            'S' if !self.has_english_ordinals => return Some(""),
            _ => None,
        };
        name.map(String::as_str)
    }

    /// Writes the names into a pattern of strftime's, which then has only the numbers left to do.
    pub(super) fn put_into(&self, pattern: &str, time: NaiveDateTime) -> String {
        let day_signs = ["%d", "%e", "%-d", "%-e", "%_d"];
        let day = if day_signs.iter().any(|sign| pattern.contains(sign)) { "j" } else { "" };

        let mut parts: Vec<String> = pattern.split("%%").map(String::from).collect();
        for (sign, letter) in [("%B", 'F'), ("%b", 'M'), ("%h", 'M'), ("%A", 'l'), ("%a", 'D')] {
            let name = self.for_letter(letter, time, day).unwrap_or_default().replace('%', "%%");
            for part in &mut parts {
                *part = part.replace(sign, &name);
            }
        }
        parts.join("%%")
    }
}

/// Whether a pattern in PHP's letters has the day of the month.
fn has_day(pattern: &str) -> bool {
    let mut letters = pattern.chars();
    while let Some(letter) = letters.next() {
        match letter {
            'd' | 'j' => return true,
            '\\' => drop(letters.next()),
            _ => {}
        }
    }
    false
}
