//! Search drivers: they turn a problem into programs, and say what to run next.

mod breeder;
mod defaults;
mod evaluator;
pub(crate) mod flowshop;
mod multistart;
mod partner;
mod population;
mod portfolio;
pub(crate) mod qap;
pub(crate) mod qubo;
mod run;
mod runners_up;
mod stages;

pub use evaluator::Evaluator;
pub(crate) use run::{Check, Flow, Phase, Run, Units, unchecked};
pub(crate) use runners_up::select as select_solutions;

use crate::transport::{Isolated, Transport};
use crate::{Algorithm, Backend, Options, Outcome, Problem, Progress, Result, StopReason};
use partner::Setting;
use std::ops::ControlFlow;
use std::time::Instant;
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
    solve_in(&Isolated::ALONE, problem, options, &mut observer)
}

/// This process's part of a run that may span several.
pub(crate) fn solve_in(
    transport: &dyn Transport,
    problem: &Problem,
    options: &Options,
    observer: run::Observer<'_>,
) -> Result<Outcome> {
    let setting = Setting::alone(transport, Instant::now());
    options.check(problem.kind())?;
    let mut options =
        Options { seed: Some(options.seed.unwrap_or_else(draw_seed)), ..options.clone() };
    defaults::complete(problem, &mut options);
    if options.algorithm == Algorithm::BeamFsp
        && matches!(options.backend, Backend::Cuda | Backend::Hybrid)
    {
        log::warn!("running on the CPU: beam-fsp has no GPU kernel");
        options.backend = Backend::Cpu;
    }
    let mut outcome = partner::solve(setting, problem, &options, observer)?;
    if let (Problem::Qubo(qubo), Some(None)) =
        (problem, options.sampling.as_ref().map(|rules| &rules.betas))
        && let Err(run::Halt::Fail(error)) = qubo::descend_samples(qubo, &mut outcome)
    {
        return Err(error);
    }
    if problem.rounds_whole_numbers() {
        outcome.notes.push("the search scales and rounds these large numbers to fit 64 bits; the objective is computed from them as given".into());
    }
    if let Some(keep) = options.keep {
        runners_up::complete(problem, keep, &mut outcome);
    }
    if outcome.stop_reason == StopReason::Time && outcome.iterations == 0 {
        let note = "the time limit ended before the search took a step, so the result is only a starting point; allow more time";
        outcome.notes.push(note.into());
    }
    Ok(outcome)
}

/// One run on one machine.
fn drive(
    setting: Setting<'_>,
    problem: &Problem,
    options: &Options,
    observer: run::Observer<'_>,
) -> Result<Outcome> {
    let mut run = Run::new(setting, problem, options, observer)?;
    let ending = match problem {
        Problem::Qap(qap) => qap::search(&mut run, qap),
        Problem::Qubo(qubo) => qubo::search(&mut run, qubo),
        Problem::Constrained(model) => qubo::search_constrained(&mut run, model),
        Problem::FlowShop(shop) => flowshop::search(&mut run, shop),
    };
    run.finish(ending)
}

/// Calls a function that is generic over the word, with the narrowest that holds `bound`.
macro_rules! with_word {
    ($run:expr, $bound:expr, $function:ident($($argument:expr),*)) => {
        match $bound {
            bound if bound < i16::MAX.into() && $run.machine().narrowest_bytes() <= 2 => {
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
