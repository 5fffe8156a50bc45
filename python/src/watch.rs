//! Lets Python answer signals and follow a run.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use std::ops::ControlFlow;
use std::time::Instant;
use warpsearch::{Outcome, Progress, Value};

/// Seconds between two looks at signals, and two calls of the observer.
const PATIENCE: f64 = 0.05;
/// A huge solution takes long to evaluate. The search then gets this many times as long until the next.
const SEARCH_PER_SNAPSHOT: f64 = 10.0;

pub struct Watch {
    /// It gets the seconds, the share of the budget, the best objective, and its solution if that
    /// is new. It ends the run by returning true.
    observer: Py<PyAny>,
    shows_solutions: bool,
    next_look: f64,
    next_snapshot: f64,
    fraction: f64,
    /// The best that the observer knows of.
    told: Option<Value>,
    is_stopped: PyResult<bool>,
}

impl Watch {
    pub fn new(observer: Py<PyAny>, shows_solutions: bool) -> Self {
        Self {
            observer,
            shows_solutions,
            next_look: PATIENCE,
            next_snapshot: 0.0,
            fraction: 0.0,
            told: None,
            is_stopped: Ok(false),
        }
    }

    pub fn observe(&mut self, progress: &Progress<'_>) -> ControlFlow<()> {
        let is_first = self.shows_solutions
            && self.told.is_none()
            && progress.objective.is_some()
            && self.next_snapshot == 0.0;
        self.fraction = progress.fraction;
        if self.goes_on() && (progress.seconds >= self.next_look || is_first) {
            self.next_look = progress.seconds + PATIENCE;
            let mut solution = None;
            if !self.shows_solutions {
                self.told = progress.objective;
            } else if progress.objective != self.told && progress.seconds >= self.next_snapshot {
                let (clock, outcome) = (Instant::now(), progress.outcome());
                self.next_snapshot =
                    progress.seconds + SEARCH_PER_SNAPSHOT * clock.elapsed().as_secs_f64();
                solution = self.news_in(&outcome);
            }
            self.is_stopped = Python::attach(|py| self.tell(py, progress.seconds, solution));
        }
        if self.goes_on() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    /// Tells the observer of a last improvement, and gives up what it or a signal has raised.
    pub fn finish(mut self, py: Python<'_>, outcome: Option<&Outcome>) -> PyResult<()> {
        if let Some(outcome) = outcome.filter(|_| self.shows_solutions && self.goes_on())
            && let Some(solution) = self.news_in(outcome)
        {
            self.tell(py, outcome.seconds, Some(solution))?;
        }
        self.is_stopped?;
        py.check_signals()
    }

    fn goes_on(&self) -> bool {
        matches!(self.is_stopped, Ok(false))
    }

    fn news_in(&mut self, outcome: &Outcome) -> Option<Vec<i32>> {
        let is_news =
            outcome.feasible && self.told.replace(outcome.objective) != Some(outcome.objective);
        is_news.then(|| outcome.solution.clone())
    }

    fn tell(&self, py: Python<'_>, seconds: f64, solution: Option<Vec<i32>>) -> PyResult<bool> {
        py.check_signals()?;
        let (objective, solution) =
            (self.told.map(Value::as_f64), solution.map(|it| it.into_pyarray(py)));
        self.observer.call1(py, (seconds, self.fraction, objective, solution))?.is_truthy(py)
    }
}
