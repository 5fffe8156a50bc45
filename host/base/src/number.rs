//! Objective values, and the scaling of decimals to integers.

use crate::decimal::{exact_sum, nearest_float};
use crate::{Result, refuse};
use bigdecimal::{BigDecimal, ToPrimitive};
use std::fmt;

/// An objective value.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// An exact whole number.
    Integer(i64),
    /// Any other.
    Real(f64),
}

impl Value {
    /// The nearest float.
    pub fn as_f64(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Real(value) => value,
        }
    }

    /// `scaled / factor`, exactly if that is a whole number.
    #[doc(hidden)]
    pub fn unscale(scaled: i128, factor: f64) -> Self {
        let divisor = factor as i128;
        let whole = divisor as f64 == factor && divisor > 0 && scaled % divisor == 0;
        match whole.then(|| i64::try_from(scaled / divisor)) {
            Some(Ok(value)) => Self::Integer(value),
            _ => Self::Real(scaled as f64 / factor),
        }
    }

    /// Exact if it is a whole number that fits.
    #[doc(hidden)]
    pub fn of_decimal(value: &BigDecimal) -> Self {
        let whole = value.to_i64().filter(|_| value.is_integer());
        whole.map_or_else(|| Self::Real(nearest_float(value)), Self::Integer)
    }

    /// The sum with a constant. It is exact if the result is whole, or both are short decimals.
    #[doc(hidden)]
    pub fn plus(self, constant: f64) -> Self {
        let exact = || {
            if let Self::Integer(value) = self
                && constant.fract() == 0.0
                && constant.abs() < 1e30
            {
                return Some(Self::unscale(i128::from(value) + constant as i128, 1.0));
            }
            let scale = Survey::of([self.as_f64(), constant], "").ok()?.exact_scale(f64::MAX)?;
            Some(Self::unscale(
                (scale.apply(self.as_f64()) + scale.apply(constant)).into(),
                scale.factor,
            ))
        };
        if constant == 0.0 { self } else { exact().unwrap_or(Self::Real(self.as_f64() + constant)) }
    }

    /// True if a file that states `stated` means this value.
    #[doc(hidden)]
    pub fn matches(self, stated: f64) -> bool {
        match self {
            Self::Integer(value) => value as f64 == stated,
            Self::Real(value) => (value - stated).abs() <= 1e-9 * value.abs(),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => a.partial_cmp(b),
            _ => self.as_f64().partial_cmp(&other.as_f64()),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(formatter),
            Self::Real(value) => value.fmt(formatter),
        }
    }
}

/// Past this, a float no longer holds every whole number.
pub const LARGEST_EXACT: f64 = (1u64 << 53) as f64;

/// What scaling needs to know about a set of numbers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Survey {
    pub largest: f64,
    /// The sum of the magnitudes.
    pub total: f64,
    /// Decimal places that write every number exactly. Above `MOST_DECIMALS`, there are none.
    decimals: usize,
}

/// Products and sums of such numbers are still far from overflowing a float.
pub const LARGEST: f64 = 1e100;
const MOST_DECIMALS: usize = 15;

impl Survey {
    /// Refuses NaN, infinity and huge numbers.
    pub fn of(values: impl IntoIterator<Item = f64>, what: &str) -> Result<Self> {
        let (mut survey, mut factor) = (Self::default(), 1.0);
        for value in values {
            if !value.is_finite() {
                refuse!("{what} must be finite numbers, but one is {value}");
            }
            if value.abs() > survey.largest {
                survey.largest = value.abs();
            }
            survey.total += value.abs();
            while survey.decimals <= MOST_DECIMALS
                && value as i64 as f64 != value
                && value.abs() < LARGEST_EXACT
                && nearest(value * factor) as f64 / factor != value
            {
                survey.decimals += 1;
                factor *= 10.0;
            }
        }
        if survey.largest > LARGEST {
            refuse!("{what} must be at most {LARGEST:e}, but one is {:e}", survey.largest);
        }
        Ok(survey)
    }

    pub fn whole(&self) -> bool {
        self.decimals == 0
    }

    /// The exact scale, if there is one with a factor of at most `room`.
    pub fn exact_scale(&self, room: f64) -> Option<Scale> {
        let factor = 10u64.pow(self.decimals as u32) as f64;
        let distinct = self.largest * factor < LARGEST_EXACT / if self.whole() { 1.0 } else { 8.0 };
        (self.decimals <= MOST_DECIMALS && distinct && factor <= room)
            .then_some(Scale { factor, exact: true })
    }

    /// A scale with a factor of at most `room`, which rounds if it must.
    pub fn scale(&self, room: f64) -> Scale {
        self.exact_scale(room).unwrap_or_else(|| self.rounding_scale(room))
    }

    /// The finest with a factor of at most `room`.
    pub fn rounding_scale(&self, room: f64) -> Scale {
        let room = room.min(LARGEST_EXACT / self.largest).min(1e300);
        Scale { factor: libm::exp2(libm::log2(room).floor()), exact: false }
    }
}

/// Turns the user's numbers into the integers that the searches work on.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub factor: f64,
    /// False if it rounds.
    pub exact: bool,
}

impl Scale {
    /// True if the numbers are so large that they lose more than decimal places.
    pub fn loses_whole_numbers(self) -> bool {
        !self.exact && self.factor < 1.0
    }

    pub const ONE: Self = Self { factor: 1.0, exact: true };
    /// For numbers that are only ever added as floats.
    pub const NONE: Self = Self { factor: 1.0, exact: false };

    /// A `constant` plus numbers of this scale, each a whole number of times.
    pub fn sum(self, constant: f64, counted: impl Iterator<Item = (f64, i64)> + Clone) -> Value {
        let (sum, magnitude) = if self.exact {
            let product =
                |(value, times): (f64, i64)| i128::from(self.apply(value)) * i128::from(times);
            let scaled = counted.clone().map(product).try_fold(0, i128::checked_add);
            (scaled.map(|scaled| Value::unscale(scaled, self.factor).plus(constant)), 0.0)
        } else {
            let products = counted.clone().map(|(value, times)| value * times as f64);
            let (sum, magnitude) =
                products.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
            (Some(Value::Real(sum + constant)), magnitude)
        };
        let is_good = |sum: &Value| match sum {
            Value::Real(sum) => is_accurate(*sum, magnitude + constant.abs()),
            Value::Integer(_) => constant.abs() < LARGEST_EXACT,
        };
        sum.filter(is_good)
            .unwrap_or_else(|| Value::of_decimal(&exact_sum(counted.chain([(constant, 1)]))))
    }

    #[inline]
    pub fn apply(self, value: f64) -> i64 {
        if self.factor == 1.0 && self.exact { value as i64 } else { nearest(value * self.factor) }
    }
}

/// Whether a sum of floats, whose magnitudes add up to `magnitude`, has twelve digits and its last whole one.
pub fn is_accurate(sum: f64, magnitude: f64) -> bool {
    const MOST_CANCELLATION: f64 = 4096.0;
    magnitude <= MOST_CANCELLATION * sum.abs()
        && (magnitude < LARGEST_EXACT || sum.abs() > i64::MAX as f64)
}

#[inline]
fn nearest(value: f64) -> i64 {
    let whole = value as i64;
    let rest = value - whole as f64;
    whole.saturating_add(i64::from(rest >= 0.5) - i64::from(rest <= -0.5))
}

/// Sorts by key, adds up the values of each, and drops those that come to 0.
pub fn merge_repeats<K: Ord + Copy>(terms: &mut Vec<(K, i64)>) {
    terms.sort_unstable_by_key(|term| term.0);
    terms.dedup_by(|repeat, first| {
        first.1 += if repeat.0 == first.0 { repeat.1 } else { 0 };
        repeat.0 == first.0
    });
    terms.retain(|term| term.1 != 0);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_scale_exactly() {
        let scale = Survey::of([0.1, -2.35, 7.0], "").unwrap().scale(1e9);
        assert!(scale.exact);
        assert_eq!([0.1, -2.35, 7.0].map(|value| scale.apply(value)), [10, -235, 700]);
        assert_eq!(Value::unscale(30, scale.factor), Value::Real(0.3));
        assert_eq!(Value::unscale(-700, scale.factor), Value::Integer(-7));
    }

    #[test]
    fn what_does_not_fit_is_rounded() {
        assert!(!Survey::of([1.0 / 3.0], "").unwrap().scale(1e9).exact);
        assert_eq!(Survey::of([6.0], "").unwrap().scale(0.7).apply(6.0), 3);
        for bad in [f64::NAN, f64::INFINITY, 1e101] {
            assert!(Survey::of([bad], "").is_err());
        }
    }
}
