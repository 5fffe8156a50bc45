//! A run within a run.

use super::halt::Flow;
use super::run::Run;
use crate::transport::Isolated;
use crate::{Glimpse, Settings};
use std::ops::ControlFlow;
use std::rc::Rc;
use std::time::Duration;
use warpsearch_base::hardware::Hardware;
use warpsearch_base::merit::Judge;
use warpsearch_base::outcome::add_notes;
use warpsearch_base::{Result, StopReason};

/// The length of a run within a run.
#[derive(Clone, Copy)]
pub struct Stint {
    pub steps: u64,
    /// If it is given and the clock ends the outer run, the inner one gets the time that its steps
    /// should take, whatever they do take.
    pub step_nanoseconds: Option<f64>,
}

impl Stint {
    pub fn steps(steps: u64) -> Self {
        Self { steps, step_nanoseconds: None }
    }
}

impl Run<'_> {
    /// Solves another problem on this run's hardware and within its stop rules.
    /// Returns its best solution, even if this run must end. The caller checks that next.
    pub fn nested(
        &mut self,
        problem: &dyn Judge,
        start: Option<Vec<i32>>,
        stint: Stint,
        search: impl FnOnce(&mut Run<'_>) -> Flow<StopReason>,
    ) -> Result<Vec<i32>> {
        let pace = stint.step_nanoseconds.filter(|_| self.budget.is_timed());
        let seconds = pace.map(|pace| stint.steps as f64 * pace * 1e-9);
        let settings = Settings {
            seed: self.new_stream_key(),
            iterations: seconds.is_none().then_some(stint.steps),
            time_limit: seconds.into_iter().chain(self.seconds_left()).reduce(f64::min),
            initial: start.into_iter().collect(),
            hardware: Hardware {
                backend: self.machine.backend(),
                ..self.settings.hardware.clone()
            },
            target: None,
            stall: None,
            ends_by_agreement: false,
            keep: None,
            keep_samples: false,
            ..self.settings.clone()
        };
        let machine = Rc::clone(&self.machine);
        let report = {
            let mut observer = |_: &Glimpse<'_>| match self.check() {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            };
            let mut run =
                Run::on(|| Ok(machine), &Isolated::ALONE, problem, &settings, &mut observer)?;
            run.began -= Duration::from_secs_f64(run.machine.usage().startup);
            run.is_nested = true;
            let ending = search(&mut run);
            run.finish(ending).map_err(|failure| failure.error)?
        };
        add_notes(&mut self.tally.notes, report.tally.notes);
        Ok(report.answer.solution)
    }
}
