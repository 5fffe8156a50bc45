//! The user's decimals as integers of 64, 128 or 256 bits.

use bigdecimal::BigDecimal;
use ethnum::I256;
use std::ops::{Add, Div, Mul, Sub};
use warpsearch_base::decimal::{exactly, is_plain};

pub trait Integer:
    Copy
    + Ord
    + From<i64>
    + TryInto<i64>
    + std::str::FromStr
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    const ZERO: Self;
    /// Its decimal digits, less one for sums and differences.
    const DIGITS: f64;
}

impl Integer for i64 {
    const ZERO: Self = 0;
    const DIGITS: f64 = 17.9;
}

impl Integer for i128 {
    const ZERO: Self = 0;
    const DIGITS: f64 = 37.2;
}

impl Integer for I256 {
    const ZERO: Self = I256::ZERO;
    const DIGITS: f64 = 75.7;
}

/// Calls a function that is generic over the integer, with the narrowest that has so many digits.
/// Gives `None` if none has.
#[macro_export]
macro_rules! with_integer {
    ($digits:expr, $function:ident($($argument:expr),*)) => {
        match $digits {
            digits if digits < <i64 as Integer>::DIGITS => $function::<i64>($($argument),*),
            digits if digits < <i128 as Integer>::DIGITS => $function::<i128>($($argument),*),
            digits if digits < <$crate::exact::integers::Widest as Integer>::DIGITS => $function::<$crate::exact::integers::Widest>($($argument),*),
            _ => None,
        }
    };
}
pub use with_integer;

pub type Widest = ethnum::I256;

/// The decimal places that write a set of numbers.
#[derive(Clone, Copy)]
pub struct Places(pub i64);

impl Places {
    /// Infinities are passed over.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let decimals = values.into_iter().filter(|value| value.is_finite() && value.fract() != 0.0);
        Self(decimals.map(|value| exactly(value).fractional_digit_count()).fold(0, i64::max))
    }

    /// The digits that a number of this magnitude takes.
    pub fn digits(self, magnitude: f64) -> f64 {
        self.0 as f64 + libm::log10(magnitude.max(1.0))
    }

    /// A number in units of the last place, rounded down. It must fit.
    pub fn floor<N: Integer>(self, value: &BigDecimal) -> N {
        let (digits, _) =
            value.with_scale_round(self.0, bigdecimal::RoundingMode::Floor).into_bigint_and_scale();
        digits.to_string().parse().ok().expect("the integer was chosen to hold it")
    }

    /// The same for one of the set.
    pub fn whole<N: Integer>(self, value: f64) -> N {
        if self.0 == 0 && is_plain(value) {
            N::from(value as i64)
        } else {
            self.floor(&exactly(value))
        }
    }
}

pub fn total_magnitude(values: &[f64]) -> f64 {
    values.iter().filter(|value| value.is_finite()).map(|value| value.abs()).sum()
}
