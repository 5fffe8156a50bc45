//! How much of the budget a turn may plan for. It is in steps or in seconds, and a method cannot
//! tell which: it only learns how much more work of its own fits.

use super::halt::{Flow, Halt};
use super::run::Run;
use warpsearch_base::StopReason;

#[derive(Clone, Copy)]
pub struct Allowance {
    /// The meter's reading at which it is spent. It is infinite in a run with only a target.
    end: f64,
}

/// What one unit of some work takes from an allowance.
#[derive(Clone, Copy, Default)]
pub struct Pace(f64);

/// A reading of the run's meter, from which a [`Pace`] is measured.
#[derive(Clone, Copy)]
pub struct Mark(f64);

impl Allowance {
    /// How many more units fit at this pace. Before any were measured, there is no end to them.
    pub fn room(self, run: &Run<'_>, pace: Pace) -> f64 {
        if pace.0 > 0.0 { (self.end - run.meter()).max(0.0) / pace.0 } else { f64::INFINITY }
    }
}

impl Run<'_> {
    /// How long so many units take, if several cores work side by side under a clock. Searches
    /// that end by it then leave no core waiting for a slower one.
    pub fn seconds_side_by_side(&self, pace: Pace, units: u64) -> Option<f64> {
        let applies =
            self.budget.is_timed() && self.machine.cpu.threads() > 1 && !self.machine.has_gpu();
        (applies && pace.0 > 0.0).then_some(pace.0 * units as f64)
    }

    /// False if the steps are fixed, and with them the result.
    pub fn is_timed(&self) -> bool {
        self.budget.is_timed()
    }

    fn meter(&self) -> f64 {
        if self.budget.is_timed() { self.seconds() } else { self.steps() as f64 }
    }

    /// This share of what is left of the budget.
    pub fn allowance(&self, share: f64) -> Allowance {
        let end = self.budget.all_steps().map(|steps| steps as f64).or(self.budget.deadline());
        let now = self.meter();
        Allowance { end: end.map_or(f64::INFINITY, |end| now + share * (end - now)) }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.meter())
    }

    /// The pace of so many units of work, which began at the mark.
    pub fn pace_since(&self, mark: Mark, units: f64) -> Pace {
        Pace(if units > 0.0 { (self.meter() - mark.0) / units } else { 0.0 })
    }

    /// The seconds since the mark or, if the steps are fixed, what those since then should take.
    pub(super) fn effort_since(&self, mark: Mark, step_seconds: f64) -> f64 {
        let spent = self.meter() - mark.0;
        if self.budget.is_timed() { spent } else { spent.max(1.0) * step_seconds }
    }

    /// For work that cannot be interrupted. With fixed steps the clock has no say.
    pub fn has_time_for(&self, seconds: f64) -> bool {
        !self.budget.is_timed()
            || self.budget.deadline().is_none_or(|end| self.seconds() + seconds <= end)
    }

    /// The steps that each search has left. None at all halts the run.
    pub fn steps_left(&self) -> Flow<u64> {
        match self.budget.steps_left() {
            0 => Err(Halt::Stop(StopReason::Iterations)),
            left => Ok(left),
        }
    }

    /// Counts work that no kernel does as this many steps of each search, and checks the stop rules.
    pub fn spend(&mut self, steps: u64) -> Flow<()> {
        self.count_steps(steps.min(self.steps_left()?) * self.budget.searches().max(1));
        self.check()
    }
}
