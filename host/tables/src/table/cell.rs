//! What one cell holds.

use super::spans;
use super::units::Unit;
use crate::dialect::{Dialect, is_error_value};
use chrono::NaiveDateTime;
use std::borrow::Cow;
use std::cell::OnceCell;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    Number(f64),
    /// A span such as `h:mm`, `h:mm:ss` or `1h 30min`, in seconds.
    Clock(f64),
    /// A number with a unit behind it.
    Measure(f64),
    /// One whose source has typed it. In a text file, a date is text.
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
    pub fn is_amount(self) -> bool {
        self != Self::Blank && !self.is_text()
    }

    /// True if it could be a name.
    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Date(_))
    }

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

/// A cell with its text. A number that came without any is spelt only if it is asked for as a name.
#[derive(Clone, Debug)]
pub struct Field<'a> {
    pub kind: Cell,
    text: OnceCell<Cow<'a, str>>,
}

impl<'a> Field<'a> {
    pub fn new(kind: Cell, text: impl Into<Cow<'a, str>>) -> Self {
        Self { kind, text: text.into().into() }
    }

    pub fn parse(text: impl Into<Cow<'a, str>>, dialect: Dialect) -> Self {
        let text = text.into();
        Self::new(Cell::of(&text, dialect), text)
    }

    pub fn number(value: f64) -> Self {
        Self { kind: Cell::Number(value), text: OnceCell::new() }
    }

    pub fn blank() -> Self {
        Self::new(Cell::Blank, "")
    }

    pub fn is_empty(&self) -> bool {
        self.text.get().is_some_and(|text| text.is_empty())
    }

    /// True for anything that is meant as a plain number, NaN and the too large included.
    pub fn is_number(&self) -> bool {
        matches!(self.kind, Cell::Number(_))
            || (self.kind == Cell::Unusable && !is_error_value(self))
    }
}

/// That of a [`Cell::Measure`].
pub fn unit_in(text: &str) -> &str {
    split_unit(text).1
}

impl std::ops::Deref for Field<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        self.text.get_or_init(|| self.kind.value().unwrap_or_default().to_string().into())
    }
}

impl AsRef<str> for Field<'_> {
    fn as_ref(&self) -> &str {
        self
    }
}

impl<T: AsRef<str>> PartialEq<T> for Field<'_> {
    fn eq(&self, other: &T) -> bool {
        **self == *other.as_ref()
    }
}
