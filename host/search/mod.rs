//! Search drivers: they turn a problem into programs, and say what to run next.

mod breeder;
mod cluster;
mod evaluator;
pub(crate) mod flowshop;
mod incumbent;
mod multistart;
pub(crate) mod qap;
pub(crate) mod qubo;
mod run;

pub(crate) use cluster::{Alone, Cluster, Letter};
pub use evaluator::Evaluator;
pub(crate) use incumbent::Units;
pub(crate) use run::{Check, Flow, Run, Stint, unchecked};

use crate::{Options, Outcome, Problem, Progress, Result};
use std::ops::ControlFlow;
use warpsearch_kernels::{Cooling, Stream};

/// Searches for the best solution within the options' budget.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome> {
    solve_with(problem, options, |_| ControlFlow::Continue(()))
}

/// Like [`solve`], and calls `observer` many times a second. It can end the run with `Break`.
pub fn solve_with(
    problem: &Problem,
    options: &Options,
    mut observer: impl FnMut(&Progress<'_>) -> ControlFlow<()>,
) -> Result<Outcome> {
    solve_in(&Alone, problem, options, &mut observer)
}

/// This process's part of a run that may span several.
pub(crate) fn solve_in(
    cluster: &dyn Cluster,
    problem: &Problem,
    options: &Options,
    observer: run::Observer<'_>,
) -> Result<Outcome> {
    let mut run = Run::new(cluster, problem, options, observer)?;
    let ending = match problem {
        Problem::Qap(qap) => qap::search(&mut run, qap),
        Problem::Qubo(qubo) => qubo::search(&mut run, qubo),
        Problem::FlowShop(shop) => flowshop::search(&mut run, shop),
    };
    run.finish(ending)
}

/// Calls a function that is generic over the word, with the narrowest that holds `bound`.
macro_rules! with_word {
    ($run:expr, $bound:expr, $function:ident($($argument:expr),*)) => {
        match $bound {
            bound if bound < i16::MAX.into() && $run.machine.narrowest_bytes() <= 2 => {
                $function::<i16>($($argument),*)
            }
            bound if bound < i32::MAX.into() => $function::<i32>($($argument),*),
            _ => $function::<i64>($($argument),*),
        }
    };
}
pub(crate) use with_word;

/// The host's random numbers for a search, apart from those that its kernel draws.
pub(crate) fn host_stream(seed: u64, search: u64) -> Stream {
    Stream::new(seed, search).fork(u64::MAX)
}

/// Fisher and Yates's shuffle of `0..size`.
pub(crate) fn random_permutation(size: usize, stream: Stream) -> Vec<i32> {
    let mut permutation: Vec<i32> = (0..size as i32).collect();
    for i in (1..size).rev() {
        permutation.swap(i, stream.below(i as u64, i as u32 + 1) as usize);
    }
    permutation
}

/// Geometric cooling from `hot` to `cold`, and then `quench` more halvings.
pub(crate) fn cooling(hot: f64, cold: f64, quench: f32) -> Cooling {
    let (hot, cold) = (libm::log2(hot.clamp(1e-9, 1e24)), libm::log2(cold.clamp(1e-9, 1e24)));
    Cooling { hot: hot as f32, drop: (hot - cold).max(0.0) as f32, quench, start: 0.0, pace: 0.0 }
}

/// Small enough to survive a JSON reader that knows only floats.
pub(crate) fn draw_seed() -> u64 {
    rand::random::<u32>().into()
}
