//! Batched evaluation of many solutions.

use crate::backend::{Batch, Machine, wrong_result};
use crate::engine::{Units, unchecked};
use crate::merit::Judge;
use crate::methods::flowshop::programs::Programs;
use crate::methods::flowshop::times::Times;
use crate::methods::qubo::energy::Energy;
use crate::methods::qubo::signs::signs_of;
use crate::methods::qubo::tiles::Tiles;
use crate::{Options, Problem, Result, Value};
use std::time::Duration;
use warpsearch_kernels::Slice;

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
pub struct Evaluator<'a> {
    problem: &'a Problem,
    kernel: Kernel,
    has_gpu: bool,
    /// The parallel steps of the last flow-shop evaluation.
    pub(crate) steps: i64,
}

enum Kernel {
    Tiles(Tiles, Units),
    Diagonals(Box<dyn Batch>, Units),
    /// QAP, and whatever is empty or would be rounded.
    None,
}

impl<'a> Evaluator<'a> {
    /// Places the problem on the hardware that `options` name.
    pub fn new(problem: &'a Problem, options: &Options) -> Result<Self> {
        options.check(problem.kind())?;
        let machine = Machine::new(options, options.backend, None)?;
        let kernel = match problem {
            Problem::Qubo(qubo) if qubo.scale.exact => {
                match unchecked(|check| Energy::new(qubo, check))? {
                    energy if energy.pairs == 0 => Kernel::None,
                    energy => Kernel::Tiles(Tiles::prepare(&machine, &energy)?, energy.units),
                }
            }
            Problem::FlowShop(shop)
                if shop.is_exact() && shop.jobs > 0 && shop.check_complete().is_ok() =>
            {
                let (times, n, m) = (Times::new(shop), shop.jobs, shop.machines);
                // Theorem 2: this many lanes keep the cost, lanes times steps, at O(nm).
                let cost_optimal = (n * m).div_ceil(n + m - 1) as u32;
                let lanes = options.tuning.lanes.map_or(m as u32, |lanes| {
                    if lanes == 0 { cost_optimal } else { lanes.min(m as u32) }
                });
                let narrow = times.word_bound() < i128::from(i32::MAX);
                let program = if narrow {
                    Programs::<i32>::new(&times).evaluate(lanes)
                } else {
                    Programs::<i64>::new(&times).evaluate(lanes)
                };
                Kernel::Diagonals(machine.open(&program, 1024, false)?, times.units)
            }
            _ => Kernel::None,
        };
        Ok(Self { problem, kernel, has_gpu: machine.has_gpu(), steps: 0 })
    }

    /// The objective of each solution, exactly as [`Problem::evaluate`] gives it.
    pub fn evaluate(&mut self, solutions: &[Vec<i32>]) -> Result<Vec<Value>> {
        for (number, solution) in (1..).zip(solutions) {
            self.problem.check(solution).map_err(|error| error.at(format!("solution {number}")))?;
        }
        let values = self.in_kernel(solutions)?;
        // Checking each value would leave a GPU nothing to gain. A fault that begins within the
        // call shows in the last.
        let ends = solutions.iter().zip(&values).take(1).chain(solutions.last().zip(values.last()));
        let mut checked = ends.filter(|_| self.has_gpu);
        match checked.all(|(solution, &value)| self.problem.objective(solution) == value) {
            true => Ok(values),
            false => Err(wrong_result("a solution has another objective than it says")),
        }
    }

    fn in_kernel(&mut self, solutions: &[Vec<i32>]) -> Result<Vec<Value>> {
        match &mut self.kernel {
            Kernel::None => {
                Ok(solutions.iter().map(|solution| self.problem.objective(solution)).collect())
            }
            Kernel::Tiles(tiles, units) => {
                let costs = unchecked(|check| {
                    tiles.costs(solutions.len(), &|index| signs_of(&solutions[index]), check)
                })?;
                Ok(costs.into_iter().map(|cost| units.objective(cost)).collect())
            }
            Kernel::Diagonals(batch, units) => {
                let mut values = Vec::new();
                for wave in solutions.chunks(batch.capacity()) {
                    batch.restart(0, wave)?;
                    batch.advance(&Slice::unlimited(), Duration::ZERO, &mut || false)?;
                    let statuses = batch.statuses();
                    values.extend(statuses.iter().map(|status| units.objective(status.best)));
                    self.steps = statuses[0].steps;
                }
                Ok(values)
            }
        }
    }
}
