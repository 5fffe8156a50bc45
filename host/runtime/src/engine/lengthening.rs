//! The one driver for methods that work in turns of growing length.

use super::allowance::{Allowance, Pace};
use super::growth::Growth;
use super::halt::Flow;
use super::method::{Method, Turn};
use super::run::Run;

/// What one turn is to do.
#[derive(Clone, Copy)]
pub struct Plan {
    /// In the search's own unit, such as sweeps or the width of a beam.
    pub length: u64,
    /// The turns before this one.
    pub turns: usize,
    pub allowance: Allowance,
    /// Per unit of length, in the last turn.
    pub pace: Pace,
}

impl Plan {
    /// The length that the allowance has room for.
    pub fn room(self, run: &Run<'_>) -> f64 {
        self.allowance.room(run, self.pace)
    }
}

/// A search that finds more the longer it runs.
pub trait Lengthened: Sized {
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn>;

    /// From a turn of this length to the next.
    fn growth(&self, length: u64) -> Growth;

    /// The length to take in place of the planned one. `None` if none is worth its time.
    fn fit(&self, _: &Run<'_>, plan: Plan) -> Option<u64> {
        Some(plan.length)
    }

    /// The method whose first turn has this length. See [`Method::step_nanoseconds`].
    fn lengthening(self, length: u64, step_nanoseconds: f64) -> Box<Lengthening<Self>> {
        let pace = Pace::default();
        Box::new(Lengthening { search: self, length, turns: 0, pace, step_nanoseconds })
    }
}

pub struct Lengthening<S> {
    search: S,
    /// That of the next turn.
    pub length: u64,
    turns: usize,
    pace: Pace,
    step_nanoseconds: f64,
}

impl<S: Lengthened> Method for Lengthening<S> {
    fn turn(&mut self, run: &mut Run<'_>, allowance: Allowance) -> Flow<Turn> {
        let plan = Plan { length: self.length, turns: self.turns, allowance, pace: self.pace };
        let Some(length) = self.search.fit(run, plan) else { return Ok(Turn::Finished) };
        let began = run.mark();
        let turn = self.search.search(run, Plan { length, ..plan })?;
        self.pace = run.pace_since(began, length as f64);
        (self.turns, self.length) = (self.turns + 1, self.search.growth(length).apply(length));
        Ok(turn)
    }

    fn step_nanoseconds(&self) -> f64 {
        self.step_nanoseconds
    }
}
