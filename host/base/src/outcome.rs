//! What a run returns.

use crate::hardware::Usage;
use crate::macros::choices;
use crate::merit::Merit;
use crate::{Algorithm, Backend, Sense, Value};
use std::collections::BTreeMap;

choices! {
    /// Why a run ended.
    StopReason {
        /// The time limit was reached
        Time = "time",
        /// Every search took its steps
        Iterations = "iterations",
        /// The target was reached
        Target = "target",
        /// The method has nothing left to try, or the result is proved: see [`Outcome::optimal`]
        Converged = "converged",
        /// The caller, or a failure, stopped it
        Interrupted = "interrupted",
        /// Nothing better was found for [`crate::Options::stall`] seconds
        Stall = "stall",
        /// No limit was given, and independent searches kept meeting the same best value
        Agreement = "agreement",
    }
}

/// A new best objective.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Improvement {
    /// Since the start of the run.
    pub seconds: f64,
    /// The new best.
    pub objective: Value,
}

impl Improvement {
    #[doc(hidden)]
    pub fn new(seconds: f64, objective: Value) -> Self {
        Self { seconds, objective }
    }
}

/// What one method took and gave.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct MethodAccount {
    /// As [`crate::Options::without`] takes it.
    pub name: String,
    /// The time of its turns. A CPU's and a GPU's add up, as those of several processes do.
    pub seconds: f64,
    /// How often it found a new best.
    pub improvements: u64,
    /// Where it searched: `Hybrid` if on both. Results of earlier releases do not say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backend: Option<Backend>,
}

impl MethodAccount {
    #[doc(hidden)]
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), seconds: 0.0, improvements: 0, backend: None }
    }

    #[doc(hidden)]
    pub fn add_backend(&mut self, backend: Backend) {
        let is_mixed = self.backend.is_some_and(|known| known != backend);
        self.backend = Some(if is_mixed { Backend::Hybrid } else { backend });
    }
}

/// Adds another run's accounts, method by method.
pub fn add_accounts(accounts: &mut Vec<MethodAccount>, others: Vec<MethodAccount>) {
    for other in others {
        match accounts.iter_mut().find(|own| own.name == other.name) {
            Some(own) => {
                own.seconds += other.seconds;
                own.improvements += other.improvements;
                other.backend.into_iter().for_each(|backend| own.add_backend(backend));
            }
            None => accounts.push(other),
        }
    }
}

/// Adds those of another run's notes that are new.
pub fn add_notes(notes: &mut Vec<String>, mut others: Vec<String>) {
    others.retain(|note| !notes.contains(note));
    notes.extend(others);
}

/// Makes one history out of several that were joined.
pub fn keep_improving(history: &mut Vec<Improvement>, sense: Sense) {
    history.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    history.dedup_by(|later, kept| !sense.prefers(later.objective, kept.objective));
}

/// One of several answers.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// Its objective.
    pub objective: Value,
    /// As [`Outcome::solution`].
    pub solution: Vec<i32>,
}

impl Solution {
    #[doc(hidden)]
    pub fn new(objective: Value, solution: Vec<i32>) -> Self {
        Self { objective, solution }
    }
}

/// The result of a run.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The method.
    pub algorithm: Algorithm,
    /// Where it ran. Never `Auto`.
    pub backend: Backend,
    /// True if the GPU was the tests' simulator, whose times mean nothing.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub simulated: bool,
    /// The seed, given or drawn.
    pub seed: u64,
    /// The number of searches.
    pub starts: u64,
    /// The solution's objective, recomputed from the problem as it was given.
    pub objective: Value,
    /// A 0-based permutation, or a value per variable: 0 or 1, and ±1 for Ising.
    pub solution: Vec<i32>,
    /// The value of each continuous variable, by its name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub continuous: BTreeMap<String, f64>,
    /// False if no solution within all constraints was found. The result then breaks them least.
    #[serde(default = "yes")]
    pub feasible: bool,
    /// True if it is proved, on the numbers as they were given, that no solution is better.
    #[serde(default)]
    pub optimal: bool,
    /// True if it is proved that no solution is within all constraints.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub proved_infeasible: bool,
    /// The names of the constraints that it breaks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub violated: Vec<String>,
    /// The best distinct feasible solutions, best first, if [`crate::Options::keep`] asked for them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub solutions: Vec<Solution>,
    /// Steps over all searches.
    pub iterations: u64,
    /// The whole run, set-up included. It leaves out the start-up of a GPU that was asked for.
    pub seconds: f64,
    /// Until the solution was found.
    pub seconds_to_best: f64,
    /// Why it ended.
    pub stop_reason: StopReason,
    /// Each improvement that was seen between two slices of work.
    pub history: Vec<Improvement>,
    /// The methods that ran, in the order in which they began.
    #[serde(default)]
    pub methods: Vec<MethodAccount>,
    /// For the makespan, and for a linear model that is minimised: no solution does better.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower_bound: Option<Value>,
    /// The same for a linear model that is maximised.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub upper_bound: Option<Value>,
    /// If a GPU was used: the time to start its driver, make its context and compile its kernels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub startup_seconds: Option<f64>,
    /// What the user should know about this result.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// What the method counted besides, such as `passed_screen` in `mms-qubo`.
    #[serde(flatten)]
    pub statistics: BTreeMap<String, u64>,
    /// Each search's best solution, if [`crate::Options::keep_samples`] asked for them.
    #[serde(skip)]
    pub samples: Vec<Vec<i32>>,
    /// For `sa-qubo`: the first and the last temperature of its default schedule.
    #[serde(skip)]
    pub temperatures: Option<(f64, f64)>,
    #[serde(skip)]
    #[doc(hidden)]
    pub usage: Usage,
}

fn yes() -> bool {
    true
}

impl Outcome {
    /// With an empty solution, and no search.
    #[doc(hidden)]
    pub fn new(objective: Value) -> Self {
        Self {
            algorithm: Algorithm::Auto,
            backend: Backend::Cpu,
            simulated: false,
            seed: 0,
            starts: 0,
            objective,
            solution: Vec::new(),
            continuous: BTreeMap::new(),
            feasible: true,
            optimal: false,
            proved_infeasible: false,
            violated: Vec::new(),
            solutions: Vec::new(),
            iterations: 0,
            seconds: 0.0,
            seconds_to_best: 0.0,
            stop_reason: StopReason::Converged,
            history: Vec::new(),
            methods: Vec::new(),
            lower_bound: None,
            upper_bound: None,
            startup_seconds: None,
            notes: Vec::new(),
            statistics: BTreeMap::new(),
            samples: Vec::new(),
            temperatures: None,
            usage: Usage::default(),
        }
    }

    #[doc(hidden)]
    pub fn merit(&self) -> Merit {
        Merit { violations: self.violated.len(), objective: self.objective }
    }

    /// The result of two runs with different searches. This one wins a tie.
    #[doc(hidden)]
    pub fn joined(self, other: Self, sense: Sense) -> Self {
        let is_beaten = sense.ranks(other.merit(), self.merit()).is_lt();
        let (mut best, other) = if is_beaten { (other, self) } else { (self, other) };
        best.startup_seconds = best.startup_seconds.or(other.startup_seconds);
        // A run that another has stopped says "interrupted".
        let order = [
            StopReason::Target,
            StopReason::Interrupted,
            StopReason::Time,
            StopReason::Stall,
            StopReason::Iterations,
            StopReason::Agreement,
        ];
        best.optimal |= other.optimal;
        best.proved_infeasible |= other.proved_infeasible;
        best.simulated |= other.simulated;
        add_accounts(&mut best.methods, other.methods);
        add_notes(&mut best.notes, other.notes);
        if best.optimal && [best.stop_reason, other.stop_reason].contains(&StopReason::Converged) {
            best.stop_reason = StopReason::Converged;
        } else {
            best.stop_reason = order
                .into_iter()
                .find(|reason| [best.stop_reason, other.stop_reason].contains(reason))
                .unwrap_or(best.stop_reason);
        }
        (best.starts, best.iterations) =
            (best.starts + other.starts, best.iterations + other.iterations);
        best.seconds = best.seconds.max(other.seconds);
        other
            .statistics
            .into_iter()
            .for_each(|(name, count)| *best.statistics.entry(name).or_default() += count);
        best.solutions.extend(other.solutions);
        best.history.extend(other.history.into_iter().filter(|_| other.feasible));
        keep_improving(&mut best.history, sense);
        best.seconds_to_best = best.history.last().map_or(0.0, |last| last.seconds);
        best
    }
}
