//! What one cell holds.

use super::spans;
use super::units::Unit;
use crate::dialect::{Dialect, is_error_value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    Number(f64),
    /// A span such as `h:mm`, `h:mm:ss` or `1h 30min`, in seconds.
    Clock(f64),
    /// A number with its unit.
    Measure(f64, &'a str),
    /// Meant as a number, but NaN, infinite, too large, or a formula that failed.
    Unusable,
    /// Empty, or a dash or the like that stands for nothing.
    Blank,
    Text,
}

const BLANKS: [&str; 11] = ["", "-", "--", "–", "—", "?", "n/a", "na", "none", "null", "tbd"];
/// Besides those of time.
const UNITS: [&str; 3] = ["km", "ft", "kg"];

impl<'a> Cell<'a> {
    pub fn of(text: &'a str, dialect: Dialect) -> Self {
        if let Ok(value) = dialect.number(text) {
            return Self::Number(value);
        }
        if BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(text)) {
            return Self::Blank;
        }
        if text.parse::<f64>().is_ok() || is_error_value(text) {
            return Self::Unusable;
        }
        let (digits, unit) = text
            .split_at(text.find(|c: char| c.is_alphabetic() || c == '\'').unwrap_or(text.len()));
        match dialect.number(digits.trim_end()) {
            Ok(value)
                if Unit::named(unit).is_some()
                    || UNITS
                        .iter()
                        .any(|known| known.eq_ignore_ascii_case(unit.trim_end_matches('.'))) =>
            {
                Self::Measure(value, unit)
            }
            _ => spans::seconds(text).map_or(Self::Text, Self::Clock),
        }
    }

    /// True if it is meant as an amount.
    pub fn is_amount(self) -> bool {
        !matches!(self, Self::Blank | Self::Text)
    }

    pub fn value(self) -> Option<f64> {
        match self {
            Self::Number(value) | Self::Clock(value) | Self::Measure(value, _) => Some(value),
            _ => None,
        }
    }
}
