//! What the benchmarks of all families share.

use crate::{Family, solve};
use std::time::Instant;
use warpsearch_base::{Algorithm, Backend, Error, Options, Outcome, Result, Simd, updated};

pub type Measurement = fn(Workload) -> Result<Vec<Comparison>>;

/// Two measures of the same work: speeds if the unit ends in `/s`, else costs.
pub struct Comparison {
    pub name: String,
    pub unit: &'static str,
    pub baseline: Baseline,
    pub ours: f64,
}

#[derive(Clone, Copy)]
pub struct Baseline {
    pub name: &'static str,
    pub value: f64,
}

/// How hard to measure.
#[derive(Clone, Copy)]
pub struct Workload {
    pub quick: bool,
    pub simd: Simd,
    pub device: usize,
}

impl Workload {
    pub fn steps(self, full: u64) -> u64 {
        if self.quick { (full / 100).max(1) } else { full }
    }

    /// One search on one core.
    pub fn options(self, algorithm: Algorithm, steps: u64) -> Options {
        let (iterations, Self { simd, device, .. }) = (Some(steps), self);
        let one = updated!(Options {
            threads: Some(1),
            starts: Some(1),
            seed: Some(1),
            ..Options::default()
        });
        updated!(Options { algorithm, iterations, simd, device, backend: Backend::Cpu, ..one })
    }
}

/// What `work` returns, and its seconds.
pub fn timed<R>(work: impl FnOnce() -> R) -> (R, f64) {
    let clock = Instant::now();
    (std::hint::black_box(work()), clock.elapsed().as_secs_f64())
}

pub fn rate(outcome: &Outcome) -> f64 {
    outcome.iterations as f64 / outcome.seconds
}

/// A speed-up counts only if both sides did the same thing.
pub fn same_result<S: PartialEq>(ours: &S, textbook: &S) -> Result<()> {
    if ours != textbook {
        return Err(Error::system("the tuned search and the textbook one disagree"));
    }
    Ok(())
}

/// Each method, for its steps, with vectors against the same code with one lane.
pub fn lanes(
    workload: Workload,
    name: &str,
    problem: &dyn Family,
    methods: &[(Algorithm, u64)],
) -> Result<Vec<Comparison>> {
    let compare = |&(algorithm, steps): &(Algorithm, u64)| {
        let mut options = workload.options(algorithm, workload.steps(steps));
        let wide = solve(problem, &options)?;
        options.simd = Simd::Scalar;
        let scalar = solve(problem, &options)?;
        same_result(&wide.solution, &scalar.solution)?;
        let baseline = Baseline { name: "--simd scalar", value: rate(&scalar) };
        Ok(Comparison {
            name: format!("{algorithm}, {name}"),
            unit: "steps/s",
            baseline,
            ours: rate(&wide),
        })
    };
    methods.iter().map(compare).collect()
}
