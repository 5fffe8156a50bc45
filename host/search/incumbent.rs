//! The best solution so far, and the way from the kernels' costs to the user's objective.

use crate::{Improvement, Sense, Value};

/// objective = sign · (`offset` + `step` · cost) / `factor`, where kernels minimise the cost.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    pub sense: Sense,
    pub offset: i128,
    pub step: i128,
    pub factor: f64,
}

impl Units {
    pub fn objective(&self, cost: i64) -> Value {
        let scaled = self.offset + self.step * i128::from(cost);
        Value::unscale(scaled * i128::from(self.sense.sign()), self.factor)
    }

    /// The highest cost whose objective is at least as good as `target`.
    pub fn cost_of(&self, target: f64) -> i64 {
        let scaled = target * self.sense.sign() as f64 * self.factor;
        // A decimal target can land a rounding error below the integer that it means.
        let slack = (scaled.abs() * 4.0 * f64::EPSILON).min(0.25);
        let cost =
            ((scaled + slack).floor() as i128).saturating_sub(self.offset).div_euclid(self.step);
        cost.clamp(i64::MIN.into(), (i64::MAX - 1).into()) as i64
    }

    /// A difference of objectives as one of costs.
    pub fn cost_difference(&self, difference: f64) -> f64 {
        difference * self.factor / self.step as f64
    }
}

/// The best solution, in the kernels' form.
#[derive(Default)]
pub struct Incumbent {
    /// Its cost and its search's number. The lower number wins a tie, whoever came first.
    pub rank: Option<(i64, u64)>,
    pub solution: Vec<i32>,
    pub history: Vec<Improvement>,
}

impl Incumbent {
    pub fn loses_to(&self, cost: i64, search: u64) -> bool {
        cost != i64::MAX && self.rank.is_none_or(|rank| (cost, search) < rank)
    }

    pub fn cost(&self) -> i64 {
        self.rank.map_or(i64::MAX, |(cost, _)| cost)
    }
}
