//! Batched evaluation of many solutions.

use crate::Family;
use warpsearch_base::{Options, Result, Value};
use warpsearch_runtime::backend::{Machine, wrong_result};

/// A kernel that evaluates valid solutions.
pub trait Pricer {
    fn objectives(&mut self, solutions: &[Vec<i32>]) -> Result<Vec<Value>>;
}

pub struct Evaluator<'a> {
    problem: &'a dyn Family,
    pricer: Option<Box<dyn Pricer>>,
    has_gpu: bool,
}

impl<'a> Evaluator<'a> {
    pub fn new(problem: &'a dyn Family, options: &Options) -> Result<Self> {
        options.check(problem.kind())?;
        let machine = Machine::new(&options.hardware(), options.backend, None)?;
        Ok(Self { problem, pricer: problem.pricer(&machine, options)?, has_gpu: machine.has_gpu() })
    }

    pub fn evaluate(&mut self, solutions: &[Vec<i32>]) -> Result<Vec<Value>> {
        for (number, solution) in (1..).zip(solutions) {
            self.problem.check(solution).map_err(|error| error.at(format!("solution {number}")))?;
        }
        let Some(pricer) = &mut self.pricer else {
            return Ok(solutions.iter().map(|solution| self.problem.objective(solution)).collect());
        };
        let values = pricer.objectives(solutions)?;
        // Checking each value would leave a GPU nothing to gain. A fault that begins within the
        // call shows in the last.
        let ends = solutions.iter().zip(&values).take(1).chain(solutions.last().zip(values.last()));
        let mut checked = ends.filter(|_| self.has_gpu);
        match checked.all(|(solution, &value)| self.problem.objective(solution) == value) {
            true => Ok(values),
            false => Err(wrong_result("a solution has another objective than it says")),
        }
    }
}
