//! A cell with its text. A table has millions, so the usual ones take 24 bytes and no allocation.

use super::cell::Cell;
use crate::dialect::{Dialect, is_error_value};
use std::borrow::Cow;
use std::cell::OnceCell;

/// So many digits fit in 31 bits, and a float holds their powers of ten exactly.
const SHORT_DIGITS: usize = 9;
const POWERS: [f64; SHORT_DIGITS] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8];

/// Those of a line. A list of pairs or of operations has few to a line, and very many lines.
pub type Fields<'a> = smallvec::SmallVec<[Field<'a>; 3]>;

#[derive(Clone, Debug)]
pub struct Field<'a>(Form<'a>);

#[derive(Clone, Debug)]
enum Form<'a> {
    /// Its digits, and how many of them are decimal places.
    Short(i32, u8, &'a str),
    Word(&'a str),
    Empty,
    /// It came without text, and is spelt only if it is asked for as a name.
    Number(f64, OnceCell<Box<Spelt<'a>>>),
    Other(Box<Spelt<'a>>),
}

type Spelt<'a> = (Cell, Cow<'a, str>);

impl<'a> Field<'a> {
    pub fn new(kind: Cell, text: impl Into<Cow<'a, str>>) -> Self {
        Self(match (kind, text.into()) {
            (_, text) if text.is_empty() => Form::Empty,
            (Cell::Text, Cow::Borrowed(text)) => Form::Word(text),
            other => Form::Other(other.into()),
        })
    }

    #[inline]
    pub fn parse(text: impl Into<Cow<'a, str>>, dialect: Dialect) -> Self {
        let text = text.into();
        if let Cow::Borrowed(text) = text
            && let Some((digits, places)) = short(text)
        {
            return Self(Form::Short(digits, places, text));
        }
        Self::new(Cell::of(&text, dialect), text)
    }

    pub fn number(value: f64) -> Self {
        Self(Form::Number(value, OnceCell::new()))
    }

    pub fn blank() -> Self {
        Self(Form::Empty)
    }

    #[inline]
    pub fn kind(&self) -> Cell {
        match &self.0 {
            &Form::Short(digits, 0, _) => Cell::Number(digits.into()),
            &Form::Short(digits, places, _) => {
                Cell::Number(f64::from(digits) / POWERS[usize::from(places)])
            }
            Form::Word(_) => Cell::Text,
            Form::Empty => Cell::Blank,
            Form::Number(value, _) => Cell::Number(*value),
            Form::Other(spelt) => spelt.0,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self.0, Form::Empty)
    }

    /// True for anything that is meant as a plain number, NaN and the too large included.
    pub fn is_number(&self) -> bool {
        matches!(self.kind(), Cell::Number(_))
            || (self.kind() == Cell::Unusable && !is_error_value(self))
    }
}

/// The digits and the decimal places of a number such as `12` or `4.75`.
#[inline]
fn short(text: &str) -> Option<(i32, u8)> {
    let (mut digits, mut point) = (0, None);
    if !(1..=SHORT_DIGITS).contains(&text.len()) {
        return None;
    }
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => digits = 10 * digits + i32::from(byte - b'0'),
            b'.' if at > 0 && point.is_none() => point = Some(at),
            _ => return None,
        }
    }
    Some((digits, point.map_or(0, |at| (text.len() - at - 1) as u8)))
}

impl std::ops::Deref for Field<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match &self.0 {
            Form::Short(_, _, text) | Form::Word(text) => text,
            Form::Empty => "",
            Form::Number(value, spelt) => {
                &spelt.get_or_init(|| Box::new((Cell::Number(*value), value.to_string().into()))).1
            }
            Form::Other(spelt) => &spelt.1,
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_way_gives_the_float_that_parsing_does() {
        for whole in (0..2_000_000).step_by(997) {
            for text in [
                format!("{whole}"),
                format!("{whole}.7"),
                format!("0.{whole}"),
                format!("{whole}."),
            ] {
                let field = Field::parse(text.as_str(), Dialect::COMMAS);
                assert_eq!((field.kind(), &*field), (Cell::Number(text.parse().unwrap()), &*text));
            }
        }
    }
}
