//! From a problem and its options to the methods, and from their result to the caller.

use crate::engine::{FAILURE, Flow, Observer, Run, Stint, guarded, unchecked};
use crate::error::refuse;
use crate::methods::constrained::presolve::scaling::Scaled;
use crate::methods::constrained::windows::{WINDOWS, needs_windows};
use crate::methods::exact::enumerate::Effort;
use crate::methods::exact::finish::{EXACT, Proof, try_to_prove};
use crate::methods::qubo::sampling;
use crate::methods::{constrained, flowshop, qap, qubo};
use crate::options::draw_seed;
use crate::panics::caught;
use crate::transport::{Isolated, Transport};
use crate::{
    Algorithm, Backend, Options, Outcome, Problem, Progress, Result, StopReason, defaults, limits,
    runners_up,
};
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};

/// An infeasible model gets this many steps to find a solution that breaks it little.
const STEPS_WHEN_INFEASIBLE: u64 = 300;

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
    // A panic of the caller's own ends the run in good order, and then goes on.
    let mut callers_panic = None;
    let result = solve_in(&Isolated::ALONE, problem, options, &mut |progress| {
        panic::catch_unwind(AssertUnwindSafe(|| observer(progress))).unwrap_or_else(|panic| {
            callers_panic = Some(panic);
            ControlFlow::Break(())
        })
    });
    callers_panic.map_or(result, |panic| panic::resume_unwind(panic))
}

/// This process's part of a run that may span several.
pub(crate) fn solve_in(
    transport: &dyn Transport,
    problem: &Problem,
    options: &Options,
    observer: Observer<'_>,
) -> Result<Outcome> {
    let options = completed(problem, options)?;
    let outcome = caught(|| {
        let mut run = Run::new(transport, problem, &options, observer)?;
        let ending = guarded(|| run.as_its_algorithm(|run| search(run, problem)));
        log::debug!("the CPU spent {:.4} s in kernels", run.machine().cpu.kernel_seconds());
        polished(problem, &options, run.finish(ending)?)
    })??;
    // So that no test passes over a fault.
    debug_assert!(!outcome.notes.iter().any(|note| note.ends_with(FAILURE)), "{:?}", outcome.notes);
    Ok(outcome)
}

/// Checks the options, and fills in what they leave open.
fn completed(problem: &Problem, options: &Options) -> Result<Options> {
    options.check(problem.kind())?;
    if let Problem::Constrained(model) = problem
        && model.discrete()?.has_quadratic_rows()
        && options.algorithm != Algorithm::Auto
    {
        refuse!("{} takes only linear constraints; use auto", options.algorithm);
    }
    let names = method_names();
    if let Some(unknown) = options.without.iter().find(|name| !names.contains(&name.as_str())) {
        refuse!("`{unknown}` is no method of auto; these are: {}", names.join(", "));
    }
    if !options.algorithm.has_samples() {
        // These methods hold several solutions per search at once.
        let bytes = options.starts.unwrap_or(1) as usize * (16 * problem.size() + 256);
        limits::fit_in_memory(bytes, 1, "this many starts")?;
    }
    let mut options =
        Options { seed: Some(options.seed.unwrap_or_else(draw_seed)), ..options.clone() };
    defaults::complete(problem, &mut options);
    let is_beam = options.algorithm == Algorithm::BeamFsp;
    if is_beam && matches!(options.backend, Backend::Cuda | Backend::Hybrid) {
        log::warn!("running on the CPU: beam-fsp has no GPU kernel");
    }
    let gains_nothing = options.algorithm == Algorithm::NehFsp || defaults::is_small(problem);
    if is_beam || (options.backend == Backend::Auto && gains_nothing) {
        options.backend = Backend::Cpu;
    }
    Ok(options)
}

/// What `--without` takes.
fn method_names() -> Vec<&'static str> {
    let mut names = vec![EXACT, WINDOWS];
    names.extend(qap::list::methods().iter().map(|listing| listing.name));
    names.extend(qubo::list::methods().iter().map(|listing| listing.name));
    names.extend(constrained::list::methods().iter().map(|listing| listing.name));
    names.extend(flowshop::list::methods().iter().map(|listing| listing.name));
    names.sort_unstable();
    names.dedup();
    names
}

fn search(run: &mut Run<'_>, problem: &Problem) -> Flow<StopReason> {
    match try_to_prove(run, problem, Effort::Full)? {
        None => return search_heuristically(run, problem),
        Some(Proof::Optimal) => {}
        Some(Proof::Infeasible) => {
            let stint = Stint::steps(STEPS_WHEN_INFEASIBLE);
            let least_broken =
                run.nested(problem, None, stint, |run| search_heuristically(run, problem))?;
            run.offer_answer(&least_broken);
        }
    }
    Ok(if run.answer_meets_target() { StopReason::Target } else { StopReason::Converged })
}

fn search_heuristically(run: &mut Run<'_>, problem: &Problem) -> Flow<StopReason> {
    match problem {
        Problem::Qap(qap) => qap::search::search(run, qap),
        Problem::Qubo(qubo) => qubo::search::search(run, qubo),
        Problem::FlowShop(shop) => flowshop::search::search(run, shop),
        Problem::Constrained(given) => {
            let (size, model) = (problem.size(), given.discrete()?);
            run.translate(
                run.units(),
                |start| given.with_helpers(start),
                move |all| all[..size].to_vec(),
            );
            let scaled = Scaled::new(model, &mut || run.check())?;
            if run.options().leaves_out(WINDOWS) || !needs_windows(&scaled) {
                return constrained::search::search(run, scaled);
            }
            drop(scaled);
            run.accounted(WINDOWS, |run| constrained::windows::search(run, model))
        }
    }
}

/// Adds what comes after the search: local minima, runners-up and notes.
fn polished(problem: &Problem, options: &Options, mut outcome: Outcome) -> Result<Outcome> {
    if let (Problem::Qubo(qubo), Some(None)) =
        (problem, options.sampling.as_ref().map(|rules| &rules.betas))
    {
        unchecked(|_| sampling::descend(qubo, &mut outcome))?;
    }
    if let Some(keep) = options.keep {
        runners_up::complete(problem, keep, &mut outcome);
    }
    let has_searched =
        outcome.iterations > 0 || outcome.methods.iter().any(|method| method.improvements > 0);
    let notes = [
        (
            problem.rounds_whole_numbers() && !outcome.optimal,
            "the search scales and rounds these large numbers to fit 64 bits; the objective is computed from them as given",
        ),
        (
            outcome.stop_reason == StopReason::Time && outcome.iterations == 0,
            "the time limit ended before the search took a step, so the result is only a starting point; allow more time",
        ),
        (
            outcome.stop_reason == StopReason::Converged
                && !has_searched
                && !outcome.optimal
                && !options.without.is_empty(),
            "no method that was left in suits this problem, so the result may be only a starting point",
        ),
    ];
    outcome.notes.extend(notes.into_iter().filter(|note| note.0).map(|note| note.1.into()));
    if let Problem::Constrained(model) = problem {
        outcome.notes.extend(model.note_on_bounds(&outcome.solution, outcome.feasible));
    }
    Ok(outcome)
}
