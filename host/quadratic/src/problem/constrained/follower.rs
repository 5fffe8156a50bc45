//! A continuous variable whose best value follows from the others.

use super::rows::Constraint;
use warpsearch_base::decimal::{exact_products, exactly, nearest_float};

/// It takes the least value that its bounds and its limits allow, or else the greatest.
#[derive(Debug)]
pub struct Follower {
    pub variable: u32,
    /// 1 for the least, and −1 for the greatest.
    pub direction: f64,
    pub lower: f64,
    pub upper: f64,
    pub limits: Vec<Limit>,
}

/// The value at which `factor` times the variable, and the sum of `rest`, add up to `side`.
#[derive(Debug)]
pub struct Limit {
    pub rest: Constraint,
    pub factor: f64,
    pub side: f64,
}

impl Follower {
    /// The bound that it stays at unless a limit pushes it.
    pub fn resting(&self) -> f64 {
        if self.direction > 0.0 { self.lower } else { self.upper }
    }

    /// `values` must have those of all that its limits mention.
    pub fn value(&self, values: &[f64]) -> f64 {
        let of_limit = |Limit { rest, factor, side }: &Limit| {
            let excess = exact_products(rest.products_at(values).chain([[*side, -1.0, 1.0]]));
            match factor.abs() == 1.0 {
                true => nearest_float(&excess) / -factor,
                false => nearest_float(&(excess / exactly(-factor))),
            }
        };
        let limits = self.limits.iter().map(of_limit).chain([self.resting()]);
        let furthest = limits.map(|limit| self.direction * limit).fold(f64::NEG_INFINITY, f64::max);
        // Only a variable that nothing depends on is without any limit.
        let value = if furthest.is_finite() { self.direction * furthest } else { 0.0 };
        value.clamp(self.lower, self.upper) + 0.0
    }
}
