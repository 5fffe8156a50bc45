//! Calendar dates and times, as people write them.

use crate::text::quoted;
use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
use warpsearch_base::{Result, refuse};

/// Each of these has one meaning.
const DAYS: [&str; 9] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d %B %Y",
    "%d-%B-%Y",
    "%d. %B %Y",
    "%B %d %Y",
    "%B %d, %Y",
];
/// With the day first, and with the month first.
const AMBIGUOUS_DAYS: [[&str; 2]; 2] = [["%d/%m/%Y", "%d-%m-%Y"], ["%m/%d/%Y", "%m-%d-%Y"]];
const TIMES: [&str; 4] = ["%H:%M", "%H:%M:%S%.f", "%I:%M %p", "%I:%M:%S %p"];

/// What a date means if its day comes first, and if its month does.
#[derive(Clone, Copy)]
pub struct Readings(pub [Option<NaiveDateTime>; 2]);

impl Readings {
    /// `None` if it is no date either way. A day without a time stands for its beginning.
    pub fn of(text: &str) -> Option<Self> {
        let readings = AMBIGUOUS_DAYS
            .map(|own| DAYS.iter().chain(&own).find_map(|format| parse(text.trim(), format)));
        readings.iter().any(Option::is_some).then_some(Self(readings))
    }

    pub fn is_ambiguous(self) -> bool {
        matches!(self.0, [Some(one), Some(other)] if one != other)
    }
}

fn parse(text: &str, format: &str) -> Option<NaiveDateTime> {
    let (day, rest) = NaiveDate::parse_and_remainder(text, format).ok()?;
    let time = match rest.trim_start_matches(['T', ',', ' ']) {
        "" => NaiveTime::MIN,
        rest => TIMES.iter().find_map(|format| NaiveTime::parse_from_str(rest, format).ok())?,
    };
    // A year of two digits could be the day.
    (chrono::Datelike::year(&day) >= 1000).then(|| day.and_time(time))
}

pub fn ambiguity(text: &str) -> String {
    format!(
        "{} could have the day first or the month first; write the dates as year-month-day",
        quoted(text)
    )
}

/// The value of `--start`.
pub fn start(text: &str) -> Result<NaiveDateTime> {
    match Readings::of(text) {
        Some(readings) if readings.is_ambiguous() => refuse!("the start {}", ambiguity(text)),
        Some(Readings([Some(date), _] | [_, Some(date)])) => Ok(date),
        _ => refuse!(
            "the start {} is no date; write it as 2026-03-02 or 2026-03-02T06:00",
            quoted(text)
        ),
    }
}
