//! Batched evaluation of many solutions.

use crate::Problem;
use warpsearch_base::{Options, Result, Value};

/// Evaluates many solutions of one problem: xᵀQx by a tiled kernel, a flow shop by anti-diagonals.
///
/// ```
/// use warpsearch::{Evaluator, Options, Qubo, Value};
///
/// let problem = Qubo::new(2, vec![(0, 0, 3.0), (0, 1, -5.0)], 0.0)?.into();
/// let values = Evaluator::new(&problem, &Options::default())?.evaluate(&[vec![1, 0], vec![1, 1]])?;
/// assert_eq!(values, [Value::Integer(3), Value::Integer(-2)]);
/// # Ok::<(), warpsearch::Error>(())
/// ```
pub struct Evaluator<'a>(warpsearch_family::Evaluator<'a>);

impl<'a> Evaluator<'a> {
    /// Places the problem on the hardware that `options` name.
    pub fn new(problem: &'a Problem, options: &Options) -> Result<Self> {
        warpsearch_family::Evaluator::new(problem.family(), options).map(Self)
    }

    /// The objective of each solution, exactly as [`Problem::evaluate`] gives it.
    pub fn evaluate(&mut self, solutions: &[Vec<i32>]) -> Result<Vec<Value>> {
        self.0.evaluate(solutions)
    }
}
