//! The reusable solver.

use crate::arrays::Floats;
use crate::problem::Problem;
use crate::watch::{Ending, Watch};
use crate::{detached, settings};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use warpsearch::QuboSolver;

/// The library's solver may go to another thread, but not be shared. `&mut self` sees to that.
#[pyclass]
pub struct Solver(std::sync::Mutex<QuboSolver>);

#[pymethods]
impl Solver {
    #[new]
    fn new(py: Python<'_>, problem: &Problem) -> PyResult<Self> {
        let warpsearch::Problem::Qubo(qubo) = &problem.instance.problem else {
            return Err(PyValueError::new_err(
                "a QuboSolver takes a QUBO, Max-Cut or Ising problem",
            ));
        };
        Ok(Self(detached(py, || QuboSolver::new(qubo))?.into()))
    }

    /// As `Problem.solve`. `variation` is the linear terms and the fixed variables.
    fn solve(
        &mut self,
        py: Python<'_>,
        variation: (Floats<'_>, Vec<(usize, i32)>),
        settings: &str,
        initial: Vec<Vec<i32>>,
        observer: Py<PyAny>,
        shows_solutions: bool,
    ) -> PyResult<Ending> {
        let solver = self.0.get_mut().unwrap_or_else(std::sync::PoisonError::into_inner);
        let ((options, _), linear) =
            (settings::for_solving(settings, initial)?, variation.0.as_slice()?);
        let fixed = &variation.1;
        Watch::new(observer, shows_solutions).follow(py, |watch| {
            solver.set_linear(linear)?;
            solver.set_fixed(fixed)?;
            solver.solve_with(&options, |progress| watch.observe(progress))
        })
    }
}
