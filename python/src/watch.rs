//! Lets Python answer signals and follow a run.

use crate::answer::Answer;
use crate::{detached, exception};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use std::ops::ControlFlow;
use std::time::Instant;
use warpsearch::{Outcome, Progress, Value};

/// Seconds between two looks at signals, and two calls of the observer.
const PATIENCE: f64 = 0.05;
/// A huge solution takes long to evaluate. The search then gets this many times as long until the next.
const SEARCH_PER_SNAPSHOT: f64 = 10.0;

/// The best that was found, and the exception that ended the run early. One at least is there.
pub type Ending = (Option<Answer>, Option<Py<PyAny>>);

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

    /// Carries out a run that shows it its progress.
    pub fn follow(
        mut self,
        py: Python<'_>,
        run: impl FnOnce(&mut Self) -> warpsearch::Result<Outcome> + Send,
    ) -> PyResult<Ending> {
        let (outcome, failure) = match detached(py, || Ok(run(&mut self)))? {
            Ok(outcome) => (Some(outcome), None),
            Err(error) => (error.best_so_far().cloned(), Some(exception(error))),
        };
        let raised = self.finish(py, outcome.as_ref()).err().or(failure);
        Ok((outcome.map(Answer), raised.map(|error| error.into_value(py).into_any())))
    }

    /// A batch has no best objective to show.
    pub fn observe_batch(&mut self, seconds: f64, fraction: f64) -> ControlFlow<()> {
        if self.goes_on() && seconds >= self.next_look {
            (self.next_look, self.fraction) = (seconds + PATIENCE, fraction);
            self.is_stopped = Python::attach(|py| self.tell(py, seconds, None));
        }
        if self.goes_on() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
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
