//! Variables and linear constraints, as the user gave them.

use crate::decimal::{exact_sum, exactly};

/// A whole-numbered variable with its bounds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// For messages.
    pub name: String,
    /// It may be infinite if a constraint bounds the variable.
    pub lower: f64,
    /// The same.
    pub upper: f64,
}

impl Variable {
    /// 0 or 1.
    pub fn binary(name: impl Into<String>) -> Self {
        Self::integer(name, 0.0, 1.0)
    }

    /// A whole number from `lower` to `upper`.
    pub fn integer(name: impl Into<String>, lower: f64, upper: f64) -> Self {
        Self { name: name.into(), lower, upper }
    }
}

/// `lower` ≤ Σ a · xᵢ ≤ `upper` over the `terms` (i, a).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constraint {
    /// For messages and results.
    pub name: String,
    /// Variables count from 0, and repeated ones add up.
    pub terms: Vec<(u32, f64)>,
    /// It may be infinite.
    pub lower: f64,
    /// The same.
    pub upper: f64,
}

impl Constraint {
    /// An equality has the same bound twice.
    pub fn new(name: impl Into<String>, terms: Vec<(u32, f64)>, lower: f64, upper: f64) -> Self {
        Self { name: name.into(), terms, lower, upper }
    }

    /// Whether it holds to within the tolerance, in exact arithmetic.
    pub(crate) fn holds(&self, values: &[i32], tolerance: f64) -> bool {
        let counted = self.terms.iter().map(|&(i, factor)| (factor, i64::from(values[i as usize])));
        let products = counted.clone().map(|(factor, value)| factor * value as f64);
        let (activity, size) =
            products.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        [(self.upper, 1), (self.lower, -1)].into_iter().all(|(bound, sign)| {
            let excess = sign as f64 * (activity - bound) - tolerance;
            // Floats decide, unless their rounding errors could.
            if bound.is_infinite()
                || excess.abs() > self.float_error(size + bound.abs() + tolerance)
            {
                return excess <= 0.0;
            }
            let signed = counted.clone().map(|(factor, value)| (factor, sign * value));
            exact_sum(signed.chain([(bound, -sign)])) <= exactly(tolerance)
        })
    }

    /// The most that floats are off in a sum over its terms whose magnitudes add up to `size`.
    pub(super) fn float_error(&self, size: f64) -> f64 {
        (self.terms.len() + 4) as f64 * f64::EPSILON * size
    }
}
