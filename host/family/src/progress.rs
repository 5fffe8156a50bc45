//! What a run tells on the way.

use warpsearch_base::{Outcome, Value};

/// A run in progress, as [`crate::solve_with`] shows it to its observer.
#[non_exhaustive]
pub struct Progress<'a> {
    /// Since the start.
    pub seconds: f64,
    /// The part of the budget that is spent, from 0 to 1. It is 0 for a run with only a target or a stall.
    pub fraction: f64,
    /// The best objective so far.
    pub objective: Option<Value>,
    pub(crate) snapshot: &'a dyn Fn() -> Outcome,
    pub(crate) stage: Stage,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    Searching,
    SearchingWithGpu,
    /// The search's result stands, and only the runners-up are missing.
    Ranking,
}

impl Progress<'_> {
    /// What the run would return if it were interrupted now.
    pub fn outcome(&self) -> Outcome {
        (self.snapshot)()
    }
}
