//! How solutions are judged, whatever the problem is.

use crate::macros::choices;
use crate::{Result, Value};
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// A problem as the user gave it, as far as the engine may know it.
pub trait Judge: Sync {
    fn sense(&self) -> Sense;

    /// A valid solution that takes no search.
    fn any_solution(&self) -> Vec<i32>;

    /// Refuses what is no solution at all. The other methods take only what it lets pass.
    fn check(&self, solution: &[i32]) -> Result<()>;

    fn objective(&self, solution: &[i32]) -> Value;

    /// The names of the constraints that a solution breaks.
    fn violated(&self, _solution: &[i32]) -> Vec<String> {
        Vec::new()
    }

    /// The values that follow from a solution for the variables that are not in it.
    fn continuous(&self, _solution: &[i32]) -> BTreeMap<String, f64> {
        BTreeMap::new()
    }

    fn merit(&self, solution: &[i32]) -> Merit {
        Merit { violations: self.violated(solution).len(), objective: self.objective(solution) }
    }
}

/// What solutions are compared by.
#[derive(Clone, Copy)]
pub struct Merit {
    pub violations: usize,
    pub objective: Value,
}

choices! {
    /// Which way is better.
    Sense {
        /// Lower is better
        Minimize = "min",
        /// Higher is better
        Maximize = "max",
    }
}

impl Sense {
    /// The factor that turns an objective into a cost.
    #[doc(hidden)]
    pub fn sign(self) -> i64 {
        if self == Self::Minimize { 1 } else { -1 }
    }

    #[doc(hidden)]
    pub fn prefers(self, this: Value, that: Value) -> bool {
        if self == Self::Minimize { this < that } else { this > that }
    }

    /// Fewer violations come before a better objective.
    #[doc(hidden)]
    pub fn ranks(self, this: Merit, that: Merit) -> Ordering {
        let by_objective = this.objective.partial_cmp(&that.objective).unwrap_or(Ordering::Equal);
        this.violations.cmp(&that.violations).then(if self == Self::Minimize {
            by_objective
        } else {
            by_objective.reverse()
        })
    }

    /// How far `value` falls short of `reference`, in percent.
    #[doc(hidden)]
    pub fn gap(self, value: Value, reference: f64) -> f64 {
        let shortfall = (value.as_f64() - reference) * self.sign() as f64;
        if shortfall == 0.0 { 0.0 } else { 100.0 * shortfall / reference.abs() }
    }
}
