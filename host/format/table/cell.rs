//! What one cell holds.

use crate::format::dialect::Dialect;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    Number(f64),
    /// `h:mm` or `h:mm:ss`, in seconds.
    Clock(f64),
    /// A number with its unit.
    Measure(f64, &'a str),
    /// Meant as a number, but NaN, infinite or too large.
    Unusable,
    /// Empty, or a dash or the like that stands for nothing.
    Blank,
    Text,
}

const BLANKS: [&str; 12] =
    ["", "-", "--", "–", "—", "?", "n/a", "na", "none", "null", "tbd", "#n/a"];
const UNITS: [&str; 18] = [
    "s", "sec", "secs", "seconds", "m", "min", "mins", "minutes", "'", "h", "hr", "hrs", "hours",
    "d", "days", "km", "ft", "kg",
];

impl<'a> Cell<'a> {
    pub fn of(text: &'a str, dialect: Dialect) -> Self {
        if let Ok(value) = dialect.number(text) {
            return Self::Number(value);
        }
        if BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(text)) {
            return Self::Blank;
        }
        if text.parse::<f64>().is_ok() {
            return Self::Unusable;
        }
        let (digits, unit) = text
            .split_at(text.find(|c: char| c.is_alphabetic() || c == '\'').unwrap_or(text.len()));
        match dialect.number(digits.trim_end()) {
            Ok(value)
                if UNITS
                    .iter()
                    .any(|known| known.eq_ignore_ascii_case(unit.trim_end_matches('.'))) =>
            {
                Self::Measure(value, unit)
            }
            _ => clock(text).map_or(Self::Text, Self::Clock),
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

fn clock(text: &str) -> Option<f64> {
    let (text, fraction) = match text.split_once('.') {
        Some((whole, digits))
            if whole.matches(':').count() == 2
                && digits.bytes().all(|digit| digit.is_ascii_digit()) =>
        {
            (whole, text[whole.len()..].parse::<f64>().ok()?)
        }
        _ => (text, 0.0),
    };
    let mut parts = text.split(':');
    let hours = f64::from(parts.next()?.parse::<u32>().ok()?);
    let sixtieth = |part: &str| {
        part.parse::<u8>().ok().filter(|&value| value < 60 && part.len() == 2).map(f64::from)
    };
    let (minutes, seconds) = (sixtieth(parts.next()?)?, parts.next().map_or(Some(0.0), sixtieth)?);
    parts.next().is_none().then_some(3600.0 * hours + 60.0 * minutes + seconds + fraction)
}
