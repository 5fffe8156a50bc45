//! The cost of placing a facility at a location, in the search's integers.

use crate::Qap;

pub struct Placing<'a> {
    qap: &'a Qap,
    /// The cost of a forbidden place, if there is one: four times what any allowed assignment can cost.
    forbidding: Option<i64>,
}

impl<'a> Placing<'a> {
    pub fn new(qap: &'a Qap) -> Self {
        let largest = |values: &[f64]| {
            values
                .iter()
                .filter(|value| value.is_finite())
                .fold(0.0, |most, value| value.abs().max(most))
        };
        let total = |values: &[f64]| values.iter().map(|value| value.abs()).sum::<f64>();
        let forbidding = qap.linear.iter().any(|cost| cost.is_infinite()).then(|| {
            let quadratic = (total(&qap.flow) * largest(&qap.distance))
                .min(total(&qap.distance) * largest(&qap.flow));
            4 * qap.scale().apply(quadratic + qap.facilities as f64 * largest(&qap.linear)) + 4
        });
        Self { qap, forbidding }
    }

    pub fn is_free(&self) -> bool {
        self.qap.linear.is_empty()
    }

    pub fn forbidding(&self) -> Option<i64> {
        self.forbidding
    }

    pub fn cost(&self, facility: usize, location: usize) -> i64 {
        match self.qap.linear_cost(facility, location) {
            cost if cost.is_finite() => self.qap.sense.sign() * self.qap.scale().apply(cost),
            _ => self.forbidding.unwrap_or(0),
        }
    }
}
