//! A run's outcome, kept for the Python side to show and save.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use warpsearch::Outcome;

#[pyclass(frozen)]
pub struct Answer(pub Outcome);

#[pymethods]
impl Answer {
    /// One after another.
    fn samples<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<i32>> {
        self.0.samples.concat().into_pyarray(py)
    }

    /// The ends of annealing's default schedule.
    fn temperatures(&self) -> Option<(f64, f64)> {
        self.0.temperatures
    }

    /// Those of the run, without the reader's.
    fn notes(&self) -> Vec<String> {
        self.0.notes.clone()
    }
}
