//! Where a schedule's times lie in the calendar.

use chrono::{NaiveDateTime, TimeDelta, Timelike};

/// Every day has 24 hours, and all of them are worked.
#[derive(Clone, Copy, Debug)]
pub struct Calendar {
    pub start: NaiveDateTime,
    /// The seconds in a unit of the times.
    pub unit: f64,
}

impl Calendar {
    /// To the nearest second. A time beyond the calendar stays a number.
    pub fn date(&self, time: f64) -> String {
        let span = TimeDelta::try_seconds((time * self.unit).round() as i64);
        match span.and_then(|span| self.start.checked_add_signed(span)) {
            Some(date) if date.second() == 0 => date.format("%Y-%m-%d %H:%M").to_string(),
            Some(date) => date.format("%Y-%m-%d %H:%M:%S").to_string(),
            None => time.to_string(),
        }
    }
}
