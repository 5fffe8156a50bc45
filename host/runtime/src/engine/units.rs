//! How the kernels' costs stand to the user's objective.

use warpsearch_base::number::Scale;
use warpsearch_base::{Sense, Value};
use warpsearch_kernels::qubo::INFEASIBLE;

/// objective = `constant` + sign · (`offset` + `step` · cost) / `factor`, where kernels minimise the cost.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    pub sense: Sense,
    pub offset: i128,
    pub step: i128,
    pub factor: f64,
    pub constant: f64,
    /// Nothing was rounded, so a bound on the costs is one on the objective.
    pub is_exact: bool,
}

impl Units {
    pub fn new(sense: Sense, Scale { factor, exact }: Scale) -> Self {
        Self { sense, offset: 0, step: 1, factor, constant: 0.0, is_exact: exact }
    }

    /// For costs that are lower by `constant`.
    pub fn shifted(self, constant: i64) -> Self {
        Self { offset: self.offset + self.step * i128::from(constant), ..self }
    }

    pub fn objective(&self, cost: i64) -> Value {
        let scaled = self.offset + self.step * i128::from(cost);
        Value::unscale(scaled * i128::from(self.sense.sign()), self.factor).plus(self.constant)
    }

    /// The highest cost whose objective is at least as good as `target`.
    pub fn cost_of(&self, target: f64) -> i64 {
        let scaled = (target - self.constant) * self.sense.sign() as f64 * self.factor;
        // A decimal target can land a rounding error below the integer that it means.
        let slack =
            (scaled.abs().max(self.constant.abs() * self.factor) * 4.0 * f64::EPSILON).min(0.25);
        let cost =
            ((scaled + slack).floor() as i128).saturating_sub(self.offset).div_euclid(self.step);
        cost.clamp(i64::MIN.into(), (INFEASIBLE - 1).into()) as i64
    }

    /// A difference of objectives as one of costs.
    pub fn cost_difference(&self, difference: f64) -> f64 {
        difference * self.factor / self.step as f64
    }
}
