//! A model in bounded whole numbers alone, which is what the methods solve.

use super::bounds::Bounds;
use super::rows::{Constraint, violated};
use super::unbounded::{Closed, Closure};
use std::sync::Arc;
use warpsearch_base::merit::Judge;
use warpsearch_base::number::Scale;
use warpsearch_base::{Result, Sense, Term, Value};

/// Its first variables are the entries of a solution. Any others are *helpers*, which stand for
/// continuous variables.
#[derive(Clone, Debug)]
pub struct Discrete {
    pub variables: Vec<Bounds>,
    pub linear: Vec<f64>,
    pub quadratic: Arc<Vec<Term>>,
    pub offset: f64,
    /// For evaluating the objective. A search chooses its own.
    pub(super) scale: Scale,
    pub sense: Sense,
    pub constraints: Arc<Vec<Constraint>>,
    pub tolerance: f64,
    /// The bounds that neither the user nor a row gave.
    pub(super) closed: Vec<Closed>,
    /// What is proved of it holds for the model as it was given.
    pub is_equivalent: bool,
}

impl Discrete {
    pub fn has_quadratic_rows(&self) -> bool {
        self.constraints.iter().any(|row| !row.quadratic.is_empty())
    }

    pub fn entries(&self) -> usize {
        self.quadratic.len() + self.constraints.iter().map(Constraint::entries).sum::<usize>()
    }

    /// Bounds within which the `count` best solutions lie, and not only the best one.
    pub fn bounds_for(&self, count: usize) -> Vec<Bounds> {
        let (mut variables, more) = (self.variables.clone(), count.saturating_sub(1) as i64);
        for end in self.closed.iter().filter(|end| end.closure == Closure::Dominated) {
            let own = &mut variables[end.variable];
            match end.is_upper {
                true => own.upper = (own.upper + more).min(i32::MAX.into()),
                false => own.lower = (own.lower - more).max((-i32::MAX).into()),
            }
        }
        variables
    }
}

impl Judge for Discrete {
    fn sense(&self) -> Sense {
        self.sense
    }

    fn any_solution(&self) -> Vec<i32> {
        self.variables.iter().map(|bounds| 0.clamp(bounds.lower, bounds.upper) as i32).collect()
    }

    fn check(&self, _: &[i32]) -> Result<()> {
        Ok(())
    }

    fn objective(&self, solution: &[i32]) -> Value {
        let value = |variable: u32| i64::from(solution[variable as usize]);
        let linear =
            self.linear.iter().zip(solution).map(|(&factor, &value)| (factor, i64::from(value)));
        let products = self.quadratic.iter().map(|&(i, j, factor)| (factor, value(i) * value(j)));
        self.scale.sum(self.offset, linear.chain(products))
    }

    fn violated(&self, solution: &[i32]) -> Vec<String> {
        let values: Vec<f64> = solution.iter().map(|&value| value.into()).collect();
        violated(&self.constraints, &values, self.tolerance)
    }
}
