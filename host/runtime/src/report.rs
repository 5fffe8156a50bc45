//! What a run tells, on the way and at its end.

use crate::engine::{Answer, Tally};
use warpsearch_base::hardware::Usage;
use warpsearch_base::merit::Judge;
use warpsearch_base::{Backend, Error, Options, Outcome, Sense, StopReason, Value, updated};

pub const ON_SIMULATED_TIMES: &str =
    "the GPU was simulated, so these times say nothing about a real one";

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

impl Report {
    pub fn into_outcome(self, problem: &dyn Judge, options: &Options) -> Outcome {
        let Report { answer: Answer { merit, solution, history }, mut tally, usage, .. } = self;
        let (feasible, simulated) =
            (merit.violations == 0, usage.is_some_and(|usage| usage.is_simulated));
        tally.notes.extend(simulated.then(|| ON_SIMULATED_TIMES.into()));
        let bound_for = |sense| self.bound.filter(|_| problem.sense() == sense);
        updated!(Outcome {
            algorithm: options.algorithm,
            backend: self.backend,
            simulated,
            seed: options.seed.unwrap_or_default(),
            starts: tally.starts,
            statistics: tally
                .statistics
                .iter()
                .map(|(&name, &count)| (name.into(), count))
                .collect(),
            lower_bound: bound_for(Sense::Minimize),
            upper_bound: bound_for(Sense::Maximize),
            continuous: problem.continuous(&solution),
            feasible,
            optimal: feasible && self.is_proved,
            proved_infeasible: !feasible && self.is_proved,
            violated: if feasible { Vec::new() } else { problem.violated(&solution) },
            solution,
            iterations: self.steps,
            seconds: self.seconds,
            seconds_to_best: history.last().map_or(0.0, |last| last.seconds),
            stop_reason: self.stop_reason,
            history,
            methods: tally.methods,
            samples: tally.samples,
            startup_seconds: usage.map(|usage| usage.startup),
            notes: tally.notes,
            temperatures: tally.temperatures,
            usage: usage.unwrap_or_default(),
            ..Outcome::new(merit.objective)
        })
    }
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
