//! Solves a problem of the user's own.

mod pilot;
mod posed;

use crate::backend::{Buffer, Domain, Program, Teams};
use crate::engine::{
    Flow, Growth, Launcher, LocalSearch, Run, Schedule, Units, multistart_program,
};
use crate::transport::Isolated;
use crate::{Glimpse, Progress, Settings};
use posed::Posed;
use std::ops::ControlFlow;
use std::sync::Arc;
use warpsearch_base::merit::Judge;
use warpsearch_base::number::Scale;
use warpsearch_base::options::draw_seed;
use warpsearch_base::{
    Algorithm, Backend, Kind, Options, Outcome, Result, Sense, Solution, StopReason, limits, refuse,
};
use warpsearch_kernels::moves::{Anneal, Descent, Moves, Tabu, Walk};
use warpsearch_kernels::{Cooling, Kernel, Layout};

/// With no stop rule, the first searches have so many steps per entry of a solution. The next are
/// longer, unless one has met the best cost again.
const FIRST_PROPOSALS: u64 = 200;
const FIRST_MOVES: u64 = 2;
const GROWTH: Growth = Growth::by(3, 2);

/// A search that works on any [`Moves`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Heuristic {
    /// Makes moves that gain until none does, from one random start after another. A step is a move.
    Descent,
    /// Simulated annealing. A step is the proposal of a random move.
    Annealing,
    /// Tabu search. A step looks at all moves, and makes the best that undoes no recent one.
    Tabu,
}

/// Searches for the solution of least cost, on all cores.
///
/// The options' stop rules, `starts`, `seed`, `initial`, `keep`, `threads` and `temperatures` hold as for
/// a built-in problem. `tuning.tenure` is the longest tenure. A panic of the problem's reaches the caller.
pub fn solve_moves<M: Moves + Sync + 'static>(
    problem: &M,
    heuristic: Heuristic,
    options: &Options,
) -> Result<Outcome> {
    solve_moves_with(problem, heuristic, options, |_| ControlFlow::Continue(()))
}

/// Like [`solve_moves`], and calls `observer` many times a second. It can end the run with `Break`.
pub fn solve_moves_with<M: Moves + Sync + 'static>(
    problem: &M,
    heuristic: Heuristic,
    options: &Options,
    mut observer: impl FnMut(&Progress<'_>) -> ControlFlow<()>,
) -> Result<Outcome> {
    let (options, posed) = (completed(options)?, Posed::new(problem)?);
    let settings = Settings::of(&options, Some(format!("{heuristic:?}").to_lowercase()));
    let outcome_of = |report: crate::Report| report.into_outcome(&posed, &options);
    let mut relay = |glimpse: &Glimpse<'_>| glimpse.show(&outcome_of, &mut observer);
    let mut run = Run::new(&Isolated::ALONE, &posed, &settings, &mut relay)?;
    let ending = run.as_its_method(|run| search(run, &posed, heuristic, &options));
    if run.best().cost != i64::MAX {
        posed.check_cost(run.best())?;
    }
    let mut report = run.finish(ending).map_err(|failure| failure.error)?;
    let kept = std::mem::take(&mut report.kept).into_iter().take(options.keep.unwrap_or(0));
    let mut outcome = outcome_of(report);
    outcome.solutions = kept.map(|kept| Solution::new(posed.objective(&kept), kept)).collect();
    Ok(outcome)
}

fn completed(options: &Options) -> Result<Options> {
    if options.algorithm != Algorithm::Auto {
        refuse!("{} is for a built-in problem; choose a `Heuristic` instead", options.algorithm);
    }
    if !matches!(options.backend, Backend::Auto | Backend::Cpu) {
        refuse!("a problem of your own runs only on the CPU");
    }
    // `auto` fits any kind.
    options.check(Kind::Qubo)?;
    let mut options = options.clone();
    options.seed.get_or_insert_with(draw_seed);
    options.backend = Backend::Cpu;
    if !options.has_stop_rule() {
        (options.time_limit, options.ends_by_agreement) = (Some(limits::DEFAULT_SECONDS), true);
    }
    Ok(options)
}

fn search<M: Moves + Sync + 'static>(
    run: &mut Run<'_>,
    posed: &Posed<'_, M>,
    heuristic: Heuristic,
    options: &Options,
) -> Flow<StopReason> {
    run.translate(Units::new(Sense::Minimize, Scale::ONE), <[i32]>::to_vec, <[i32]>::to_vec);
    let [size, _, moves] = posed.sizes;
    let mut layout = Layout::new(size as usize);
    // SAFETY: the program, and every search of it, ends within this function.
    let problem = unsafe { posed.lend() };
    let walk = Walk::new(problem, posed.sizes, pilot::delta_cost(posed), &mut layout);
    if moves == 0 {
        return Ok(StopReason::Converged);
    }
    let (program, schedule, steps) = match heuristic {
        Heuristic::Descent => {
            (program(Descent(walk), layout, size), Schedule::Descent, u32::MAX.into())
        }
        Heuristic::Annealing => {
            let cooling = match options.temperatures {
                Some(_) => run.cooling_or(Cooling::default),
                None => pilot::schedule(posed, &mut || run.check())?,
            };
            run.show_temperatures(cooling);
            (program(Anneal(walk), layout, size), Schedule::Anneal(cooling), FIRST_PROPOSALS)
        }
        Heuristic::Tabu => {
            let tenure = options.tuning.tenure.unwrap_or_else(|| longest_tenure(moves));
            let kernel = Tabu::new(walk, tenure, &mut layout);
            (program(kernel, layout, size), Schedule::Endless(None), FIRST_MOVES)
        }
    };
    let start = |stream| posed.start(stream);
    if !run.settings().ends_by_agreement {
        return multistart_program(run, &program, schedule, &start);
    }
    let cooling = if let Schedule::Anneal(cooling) = schedule { Some(cooling) } else { None };
    let mut search = LocalSearch { cooling, ..LocalSearch::moves(steps * u64::from(size.max(1))) };
    let mut launcher = Launcher::filling(run, &program)?;
    loop {
        let (starts, before) = (launcher.fresh(run, &start), run.best().cost);
        let results = launcher.improve(run, &starts, search)?;
        let is_met_again = run.hear_independent(&results) && run.best().cost == before;
        if !is_met_again && heuristic != Heuristic::Descent {
            search.steps = GROWTH.apply(search.steps);
        }
    }
}

fn program(kernel: impl Kernel, layout: Layout, size: u32) -> Program {
    let no_inputs = Arc::new(Buffer::zeroed(0));
    Program::new(kernel, &no_inputs, layout, size as usize, Domain::Words, Teams::of(1))
}

/// Moves over pairs need a tenure of about the number of items, and flips far less. Half of the moves stay free.
fn longest_tenure(moves: u32) -> u32 {
    (10 + 2 * moves.isqrt()).min(moves / 2)
}
