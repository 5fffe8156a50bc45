//! Calendar dates and times, as people write them.

use crate::text::quoted;
use chrono::{FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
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
const TIMES: [&str; 6] = ["%H:%M", "%H:%M:%S%.f", "%I:%M %p", "%I:%M:%S %p", "%H%M%S", "%H%M"];
/// Digits alone are a date only within these years.
const COMPACT_YEARS: std::ops::Range<i32> = 1970..2100;

/// A date and a time on some clock.
#[derive(Clone, Copy, PartialEq)]
pub struct Moment {
    pub local: NaiveDateTime,
    pub zone: Option<FixedOffset>,
}

impl Moment {
    /// What a clock in that zone shows then. Without a zone of its own, it is in that one.
    pub fn in_zone(self, zone: Option<FixedOffset>) -> NaiveDateTime {
        let ahead =
            |(to, from): (FixedOffset, FixedOffset)| to.local_minus_utc() - from.local_minus_utc();
        self.local + TimeDelta::seconds(zone.zip(self.zone).map_or(0, ahead).into())
    }
}

/// What a date means if its day comes first, and if its month does.
#[derive(Clone, Copy)]
pub struct Readings(pub [Option<Moment>; 2]);

impl Readings {
    /// `None` if it is no date either way. A day without a time stands for its beginning.
    pub fn of(text: &str) -> Option<Self> {
        let text = text.trim();
        if !text.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        if let Some(sure) = compact(text).or_else(|| DAYS.iter().find_map(|it| parse(text, it))) {
            return Some(Self([Some(sure); 2]));
        }
        let readings = AMBIGUOUS_DAYS.map(|own| own.iter().find_map(|format| parse(text, format)));
        readings.iter().any(Option::is_some).then_some(Self(readings))
    }

    pub fn is_ambiguous(self) -> bool {
        matches!(self.0, [Some(one), Some(other)] if one != other)
    }
}

/// `2026-03-02`, perhaps with `06:00` or `06:00:00`. Most dates are so, and a long table has many.
pub fn plain(text: &str) -> Option<NaiveDateTime> {
    const PATTERN: &[u8] = b"0000-00-00 00:00:00";
    let fits = |(&byte, &wanted): (&u8, &u8)| match wanted {
        b'0' => byte.is_ascii_digit(),
        _ => byte == wanted || (wanted, byte) == (b' ', b'T'),
    };
    if ![10, 16, 19].contains(&text.len()) || !text.as_bytes().iter().zip(PATTERN).all(fits) {
        return None;
    }
    let number = |at: usize, digits: usize| {
        text.get(at..at + digits).map_or(0, |it| it.parse().unwrap_or(0))
    };
    let day = NaiveDate::from_ymd_opt(number(0, 4) as i32, number(5, 2), number(8, 2))?;
    day.and_hms_opt(number(11, 2), number(14, 2), number(17, 2))
}

fn parse(text: &str, format: &str) -> Option<Moment> {
    let (day, rest) = NaiveDate::parse_and_remainder(text, format).ok()?;
    // A year of two digits could be the day.
    at_time(day, rest).filter(|_| chrono::Datelike::year(&day) >= 1000)
}

/// `20260329`, perhaps with a time.
fn compact(text: &str) -> Option<Moment> {
    let (day, rest) = text.split_at_checked(8)?;
    let day: i32 = day.parse().ok().filter(|day| COMPACT_YEARS.contains(&(day / 10_000)))?;
    at_time(NaiveDate::from_ymd_opt(day / 10_000, day as u32 / 100 % 100, day as u32 % 100)?, rest)
}

fn at_time(day: NaiveDate, text: &str) -> Option<Moment> {
    let text = text.trim_start_matches(['T', ',', ' ']);
    let zone_at = text.find(['Z', 'U', 'G', '+', '-']).filter(|&at| at > 0).unwrap_or(text.len());
    let (time, zone) = text.split_at(zone_at);
    let time = match time.trim_end() {
        "" => NaiveTime::MIN,
        time if time.len() < 4 => return None,
        time => TIMES.iter().find_map(|format| NaiveTime::parse_from_str(time, format).ok())?,
    };
    let zone = match zone.trim_start_matches("UTC").trim_start_matches("GMT") {
        _ if zone.is_empty() => None,
        "" | "Z" => FixedOffset::east_opt(0),
        hours if hours.len() == 3 => Some(format!("{hours}:00").parse().ok()?),
        offset => Some(offset.parse().ok()?),
    };
    Some(Moment { local: day.and_time(time), zone })
}

pub fn ambiguity(text: &str) -> String {
    format!(
        "{} could have the day first or the month first; write the dates as year-month-day",
        quoted(text)
    )
}

/// The value of `--start`.
pub fn start(text: &str) -> Result<Moment> {
    match Readings::of(text) {
        Some(readings) if readings.is_ambiguous() => refuse!("the start {}", ambiguity(text)),
        Some(Readings([Some(date), _] | [_, Some(date)])) => Ok(date),
        _ => refuse!(
            "the start {} is no date; write it as 2026-03-02 or 2026-03-02T06:00",
            quoted(text)
        ),
    }
}
