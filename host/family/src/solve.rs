//! From a problem and the user's options to a run, and from its report to the user's result.

use crate::exact::enumerate::{Effort, count};
use crate::exact::finish::{Proof, try_to_prove};
use crate::watchdog::{self, Ending};
use crate::{Family, defaults, runners_up};
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::time::Instant;
use warpsearch_base::merit::Judge;
use warpsearch_base::options::draw_seed;
use warpsearch_base::panics::caught;
use warpsearch_base::{
    Algorithm, Backend, Options, Outcome, Result, Sense, Solution, StopReason, limits,
};
use warpsearch_runtime::backend::KeptMachine;
use warpsearch_runtime::engine::{FAILURE, Flow, Run, Stint, guarded};
use warpsearch_runtime::transport::{Isolated, Transport};
use warpsearch_runtime::{Failure, Glimpse, Progress, Report, Settings, Stage};

/// An infeasible model gets this many steps to find a solution that breaks it little.
const STEPS_WHEN_INFEASIBLE: u64 = 300;

/// The runners-up get so long even if the search has used all the time, and so long after a signal.
const LEAST_RANKING_SECONDS: f64 = 0.005;
const RANKING_SECONDS_AFTER_A_STOP: f64 = 0.25;

pub type Observer<'a> = &'a mut dyn FnMut(&Progress<'_>) -> ControlFlow<()>;

pub fn solve(problem: &dyn Family, options: &Options) -> Result<Outcome> {
    run(
        &Isolated::ALONE,
        problem,
        &completed(problem, options)?,
        &mut |_| ControlFlow::Continue(()),
    )
}

/// This process's part of a run that may span several. `copy` gives the problem to a thread that may outlive the call.
pub fn solve_in(
    transport: &dyn Transport,
    problem: &dyn Family,
    copy: impl FnOnce() -> Result<Box<dyn Family>>,
    options: &Options,
    observer: Observer<'_>,
) -> Result<Outcome> {
    let options = completed(problem, options)?;
    // A small problem has no long phase, a GPU that was asked for has deadlines of its own, and
    // neither samples nor other processes can be left behind.
    let needs_watchdog = !defaults::is_small(problem)
        && matches!(options.backend, Backend::Auto | Backend::Cpu)
        && !options.keep_samples
        && transport.rank().count == 1;
    if !needs_watchdog {
        return run(transport, problem, &options, observer);
    }
    let (copy, own) = (copy()?, options.clone());
    let work = move |observer: Observer<'_>| run(&Isolated::ALONE, &*copy, &own, observer);
    Ok(match watchdog::guard(work, options.time_limit, observer)? {
        Ending::Finished(outcome) => outcome,
        Ending::LeftBehind(mut outcome) => {
            let own = Solution::new(outcome.objective, outcome.solution.clone());
            outcome.solutions.extend((options.keep.is_some() && outcome.feasible).then_some(own));
            noted(problem, &options, outcome)
        }
    })
}

/// For a problem that was prepared, and is solved again and again. `judge` knows this time's variation of it.
pub fn solve_again(
    (problem, judge): (&dyn Family, &dyn Judge),
    kept: &mut KeptMachine,
    options: &Options,
    observer: Observer<'_>,
    search: impl FnOnce(&mut Run<'_>, &Options) -> Flow<StopReason>,
) -> Result<Outcome> {
    let options = &completed(problem, options)?;
    let (settings, outcome_of) =
        (settings(options), |report: Report| report.into_outcome(judge, options));
    let mut relay = |glimpse: &Glimpse<'_>| glimpse.show(&outcome_of, &mut *observer);
    let run = Run::again(kept, judge, &settings, &mut relay);
    let report = caught(|| carry_out(run?, &outcome_of, |run| search(run, options))).flatten();
    // A kernel may have been abandoned in the machine's memory.
    if !report.as_ref().is_ok_and(|report| report.stop_reason != StopReason::Interrupted) {
        *kept = KeptMachine::default();
    }
    Ok(noted(problem, options, outcome_of(report?)))
}

fn carry_out(
    mut run: Run<'_>,
    outcome_of: &dyn Fn(Report) -> Outcome,
    search: impl FnOnce(&mut Run<'_>) -> Flow<StopReason>,
) -> Result<Report> {
    // The observer hears of the run before its first long phase. A stop still holds at the next check.
    _ = run.check();
    let ending = guarded(|| run.as_its_method(search));
    if run.machine().has_gpu() {
        log::debug!("the GPU spent {:.4} s in kernels", run.machine().usage().kernels);
    }
    run.finish(ending).map_err(|Failure { error, best }| match best {
        Some(best) => error.with_best(outcome_of(*best)),
        None => error,
    })
}

fn run(
    transport: &dyn Transport,
    problem: &dyn Family,
    options: &Options,
    observer: Observer<'_>,
) -> Result<Outcome> {
    let (settings, outcome_of) =
        (settings(options), |report: Report| report.into_outcome(problem, options));
    let outcome = caught(|| {
        let mut relay = |glimpse: &Glimpse<'_>| glimpse.show(&outcome_of, &mut *observer);
        let run = Run::new(transport, problem, &settings, &mut relay)?;
        let mut report = carry_out(run, &outcome_of, |run| search(run, problem, options))?;
        let (found, mut outcome) = (std::mem::take(&mut report.kept), outcome_of(report));
        problem.polish(options, &mut outcome)?;
        if let Some(keep) = options.keep {
            rank(problem, keep, &found, options.time_limit, &mut outcome, observer);
        }
        Ok(noted(problem, options, outcome))
    })??;
    // So that no test passes over a fault.
    debug_assert!(!outcome.notes.iter().any(|note| note.ends_with(FAILURE)), "{:?}", outcome.notes);
    Ok(outcome)
}

/// Adds the runners-up, under the stop rules of the search.
fn rank(
    problem: &dyn Family,
    keep: usize,
    found: &[Vec<i32>],
    time_limit: Option<f64>,
    outcome: &mut Outcome,
    observer: Observer<'_>,
) {
    let (clock, searched) = (Instant::now(), outcome.clone());
    let now = || searched.seconds + clock.elapsed().as_secs_f64();
    let mut end = time_limit.map_or(f64::MAX, |limit| limit.max(now() + LEAST_RANKING_SECONDS));
    let (mut is_stopped, mut is_cut_short) =
        (searched.stop_reason == StopReason::Interrupted, false);
    runners_up::complete(problem, keep, found, outcome, &mut || {
        let (objective, snapshot) =
            (searched.feasible.then_some(searched.objective), &|| searched.clone());
        let progress = Progress::new((now(), 1.0), objective, Stage::Ranking, snapshot);
        is_stopped = is_stopped || observer(&progress).is_break();
        end = if is_stopped { end.min(now() + RANKING_SECONDS_AFTER_A_STOP) } else { end };
        is_cut_short |= now() >= end;
        !is_cut_short
    });
    outcome.seconds = now();
    if is_cut_short && outcome.solutions.len() < keep {
        let count = outcome.solutions.len();
        outcome.notes.push(format!(
            "the run ended when {count} of the {keep} best solutions were listed; allow more time"
        ));
    }
}

/// Checks the options, and fills in what they leave open.
fn completed(problem: &dyn Family, options: &Options) -> Result<Options> {
    options.check(problem.kind())?;
    if !options.algorithm.has_samples() {
        // These methods hold several solutions per search at once.
        let bytes = options.starts.unwrap_or(1) as usize * (16 * problem.size() + 256);
        limits::fit_in_memory(bytes, 1, "this many starts")?;
    }
    let mut options = options.clone();
    options.seed.get_or_insert_with(draw_seed);
    problem.adapt(&mut options)?;
    defaults::complete(problem, &mut options);
    if options.backend == Backend::Auto && defaults::is_small(problem) {
        options.backend = Backend::Cpu;
    }
    Ok(options)
}

fn settings(options: &Options) -> Settings {
    Settings::of(
        options,
        (options.algorithm != Algorithm::Auto).then(|| options.algorithm.to_string()),
    )
}

fn search(run: &mut Run<'_>, problem: &dyn Family, options: &Options) -> Flow<StopReason> {
    let is_counted = !options.ends_by_agreement && run.is_auto() && count(problem).is_some();
    let steps = options.iterations.filter(|_| is_counted);
    let effort = steps.map_or(Effort::Full, |steps| {
        Effort::Within(defaults::nanoseconds(problem, options, steps))
    });
    match try_to_prove(run, problem, effort)? {
        None => return problem.search(run, options),
        Some(Proof::Optimal) => {}
        Some(Proof::Infeasible) => {
            let stint = Stint::steps(STEPS_WHEN_INFEASIBLE);
            let least_broken =
                run.nested(problem, None, stint, |run| problem.search(run, options))?;
            run.offer_answer(&least_broken);
        }
    }
    Ok(if run.answer_meets_target() { StopReason::Target } else { StopReason::Converged })
}

/// With its notes, and with the bound that a proof gives.
fn noted(problem: &dyn Family, options: &Options, mut outcome: Outcome) -> Outcome {
    let has_searched =
        outcome.iterations > 0 || outcome.methods.iter().any(|method| method.improvements > 0);
    let notes = [
        (
            problem.rounding().loses_whole_numbers() && !outcome.optimal,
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
    outcome.notes.extend(problem.note(&outcome));
    if outcome.optimal {
        let bound = |sense| Some(outcome.objective).filter(|_| problem.sense() == sense);
        (outcome.lower_bound, outcome.upper_bound) =
            (bound(Sense::Minimize), bound(Sense::Maximize));
    }
    outcome
}

/// A panic of the caller's own observer ends the run in good order, and then goes on.
pub fn with_callers_panic<T>(observer: Observer<'_>, work: impl FnOnce(Observer<'_>) -> T) -> T {
    let mut callers_panic = None;
    let result = work(&mut |progress| {
        panic::catch_unwind(AssertUnwindSafe(|| observer(progress))).unwrap_or_else(|panic| {
            callers_panic = Some(panic);
            ControlFlow::Break(())
        })
    });
    callers_panic.map_or(result, |panic| panic::resume_unwind(panic))
}
