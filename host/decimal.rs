//! Exact arithmetic on the numbers as the user wrote them. A float stands for its shortest decimal.

use bigdecimal::{BigDecimal, RoundingMode};

/// Below this, a whole float is its own shortest decimal.
const PLAIN: f64 = 1e15;

/// Whether a float is a whole number that needs no decimal arithmetic.
pub fn is_plain(value: f64) -> bool {
    value.abs() < PLAIN && value as i64 as f64 == value
}

/// The value must be finite.
pub fn exactly(value: f64) -> BigDecimal {
    if is_plain(value) {
        return (value as i64).into();
    }
    format!("{value:e}").parse().expect("a finite float is a decimal")
}

pub fn nearest_float(value: &BigDecimal) -> f64 {
    value.to_scientific_notation().parse().expect("a decimal is a float")
}

/// The sum of numbers, each a whole number of times.
pub fn exact_sum(counted: impl Iterator<Item = (f64, i64)>) -> BigDecimal {
    let (mut plain, mut rest) = (0i128, BigDecimal::from(0));
    for (value, times) in counted.filter(|term| term.1 != 0) {
        let product = is_plain(value).then(|| i128::from(value as i64) * i128::from(times));
        match product.and_then(|product| plain.checked_add(product)) {
            Some(sum) => plain = sum,
            None => rest += exactly(value) * BigDecimal::from(times),
        }
    }
    rest + BigDecimal::from(plain)
}

/// The largest whole number that is no greater.
pub fn floor(value: &BigDecimal) -> BigDecimal {
    value.with_scale_round(0, RoundingMode::Floor)
}
