//! What one cell holds.

use super::units::Unit;
use super::{dates, spans};
use crate::dialect::{Dialect, is_error_value, is_word};
use chrono::NaiveDateTime;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    Number(f64),
    /// A span such as `h:mm`, `h:mm:ss` or `1h 30min`, in seconds.
    Clock(f64),
    /// A number with a unit behind it.
    Measure(f64),
    /// One that its source has typed, or that is written as `2026-03-02 06:00`. Any other is text.
    Date(NaiveDateTime),
    /// Meant as a number, but NaN, infinite, too large, or a formula that failed.
    Unusable,
    /// Empty, or a dash or the like that stands for nothing.
    Blank,
    Text,
}

const BLANKS: [&str; 11] = ["", "-", "--", "–", "—", "?", "n/a", "na", "none", "null", "tbd"];
/// Besides those of time.
const UNITS: [&str; 3] = ["km", "ft", "kg"];

impl Cell {
    pub fn of(text: &str, dialect: Dialect) -> Self {
        if is_word(text) {
            return Self::Text;
        }
        if let Some(date) = dates::plain(text) {
            return Self::Date(date);
        }
        if let Ok(value) = dialect.number(text) {
            return Self::Number(value);
        }
        if BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(text)) {
            return Self::Blank;
        }
        if text.parse::<f64>().is_ok() || is_error_value(text) {
            return Self::Unusable;
        }
        let (digits, unit) = split_unit(text);
        match dialect.number(digits.trim_end()) {
            Ok(value)
                if Unit::named(unit).is_some()
                    || UNITS
                        .iter()
                        .any(|known| known.eq_ignore_ascii_case(unit.trim_end_matches('.'))) =>
            {
                Self::Measure(value)
            }
            _ => spans::seconds(text).map_or(Self::Text, Self::Clock),
        }
    }

    /// True if it is meant as an amount.
    #[inline]
    pub fn is_amount(self) -> bool {
        self != Self::Blank && !self.is_text()
    }

    /// True if it could be a name.
    #[inline]
    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Date(_))
    }

    #[inline]
    pub fn value(self) -> Option<f64> {
        match self {
            Self::Number(value) | Self::Clock(value) | Self::Measure(value) => Some(value),
            _ => None,
        }
    }
}

fn split_unit(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| c.is_alphabetic() || c == '\'').unwrap_or(text.len()))
}

/// That of a [`Cell::Measure`].
pub fn unit_in(text: &str) -> &str {
    split_unit(text).1
}
