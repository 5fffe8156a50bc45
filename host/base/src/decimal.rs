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

/// The sum of products of three numbers each.
pub fn exact_products(products: impl Iterator<Item = [f64; 3]>) -> BigDecimal {
    let mut rest = BigDecimal::from(0);
    let counted = products.filter_map(|[factor, a, b]| {
        let is_count = is_plain(a) && is_plain(b) && is_plain(a * b);
        if !is_count {
            rest += exactly(factor) * exactly(a) * exactly(b);
        }
        is_count.then_some((factor, (a * b) as i64))
    });
    exact_sum(counted) + rest
}

/// Arithmetic on floats as decimals, which notes if it ever had to round.
#[derive(Default)]
pub struct Arithmetic {
    pub has_rounded: bool,
}

impl Arithmetic {
    /// After rounding, a sum this much smaller than its terms is taken for 0.
    const CANCELLED: f64 = 1e-13;

    fn float(&mut self, value: &BigDecimal) -> f64 {
        let float = nearest_float(value).clamp(-f64::MAX, f64::MAX);
        self.has_rounded |= exactly(float) != *value;
        float
    }

    /// `sum` + `a` · `b`. Infinities pass through.
    pub fn add_product(&mut self, sum: f64, a: f64, b: f64) -> f64 {
        let rough = sum + a * b;
        if !rough.is_finite() || [sum, a, b, a * b, rough].into_iter().all(is_plain) {
            return rough;
        }
        let value = self.float(&(exactly(sum) + exactly(a) * exactly(b)));
        if self.has_rounded && value.abs() < Self::CANCELLED * sum.abs() { 0.0 } else { value }
    }

    /// The divisor must not be 0.
    pub fn quotient(&mut self, dividend: f64, divisor: f64) -> f64 {
        let rough = dividend / divisor;
        if divisor.abs() == 1.0
            || (is_plain(dividend) && is_plain(divisor) && dividend % divisor == 0.0)
        {
            return rough;
        }
        self.float(&(exactly(dividend) / exactly(divisor)))
    }
}

/// The largest whole number that is no greater.
pub fn floor(value: &BigDecimal) -> BigDecimal {
    value.with_scale_round(0, RoundingMode::Floor)
}
