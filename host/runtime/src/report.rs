//! What a run tells, on the way and at its end.

use crate::engine::{Answer, Tally};
use warpsearch_base::hardware::Usage;
use warpsearch_base::{Backend, Error, StopReason, Value};

/// Its solutions are in the user's terms.
pub struct Report {
    pub answer: Answer,
    /// Nothing beats the answer. If that breaks a constraint, every solution does.
    pub is_proved: bool,
    /// No solution does better.
    pub bound: Option<Value>,
    pub stop_reason: StopReason,
    pub steps: u64,
    pub seconds: f64,
    /// Never `Auto`.
    pub backend: Backend,
    /// If a GPU was used.
    pub usage: Option<Usage>,
    /// The best distinct solutions, which only the last report has.
    pub kept: Vec<Vec<i32>>,
    pub tally: Tally,
}

pub struct Failure {
    pub error: Error,
    /// The best before it, if the search had begun.
    pub best: Option<Box<Report>>,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error, best: None }
    }
}

/// A run in progress.
pub struct Glimpse<'a> {
    pub seconds: f64,
    /// Of the budget.
    pub fraction: f64,
    pub objective: Option<Value>,
    /// A GPU works beside it, and must be seen to its end.
    pub has_gpu: bool,
    /// What the run would report if it were interrupted now.
    pub report: &'a dyn Fn() -> Report,
}
