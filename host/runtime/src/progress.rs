//! What a run tells on the way.

use crate::{Glimpse, Report};
use warpsearch_base::{Outcome, Value};

/// A run in progress, as its observer sees it.
#[non_exhaustive]
pub struct Progress<'a> {
    /// Since the start.
    pub seconds: f64,
    /// The part of the budget that is spent, from 0 to 1. It is 0 for a run with only a target or a stall.
    pub fraction: f64,
    /// The best objective so far.
    pub objective: Option<Value>,
    snapshot: &'a dyn Fn() -> Outcome,
    #[doc(hidden)]
    pub stage: Stage,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Searching,
    SearchingWithGpu,
    /// The search's result stands, and only the runners-up are missing.
    Ranking,
}

impl<'a> Progress<'a> {
    #[doc(hidden)]
    pub fn new(
        (seconds, fraction): (f64, f64),
        objective: Option<Value>,
        stage: Stage,
        snapshot: &'a dyn Fn() -> Outcome,
    ) -> Self {
        Self { seconds, fraction, objective, snapshot, stage }
    }

    /// What the run would return if it were interrupted now.
    pub fn outcome(&self) -> Outcome {
        (self.snapshot)()
    }
}

impl Glimpse<'_> {
    /// Shows it to the user's observer.
    pub fn show<T>(
        &self,
        outcome_of: &dyn Fn(Report) -> Outcome,
        observer: impl FnOnce(&Progress<'_>) -> T,
    ) -> T {
        let &Self { seconds, fraction, objective, has_gpu, report } = self;
        let stage = if has_gpu { Stage::SearchingWithGpu } else { Stage::Searching };
        observer(&Progress {
            seconds,
            fraction,
            objective,
            snapshot: &|| outcome_of(report()),
            stage,
        })
    }
}
