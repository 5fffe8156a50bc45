//! Independent searches, in waves of as many as fit.

use super::{Flow, Run, Stint, host_stream};
use crate::StopReason;
use crate::backend::Program;
use warpsearch_kernels::{Cooling, Stream};

/// How a search spends its budget.
#[derive(Clone, Copy)]
pub enum Course {
    /// It ends by itself. Unless their number is given, new searches fill the time.
    Descent,
    /// It goes on for as long as it may.
    Endless,
    /// It spreads this schedule over its budget.
    Anneal(Cooling),
}

/// Runs the searches of one program. `random_start` makes the starts that the user did not give.
pub fn multistart(
    run: &mut Run<'_>,
    program: Program,
    course: Course,
    random_start: &dyn Fn(Stream) -> Vec<i32>,
) -> Flow<StopReason> {
    let (iterations, descent) = (run.options.iterations, matches!(course, Course::Descent));
    let refill = descent && iterations.is_none() && run.options.starts.is_none();
    let searches = if refill { 16 * run.searches() } else { run.searches() };
    run.steps.1 = iterations.map(|steps| steps as f64 * searches as f64);
    let mut group = run.open(program, searches, false)?;
    let capacity = group.batch.capacity() as u64;
    let cooling = if let Course::Anneal(cooling) = course { Some(cooling) } else { None };
    // With only a target there is no budget to share out, so rounds double in length.
    let unbounded = iterations.is_none() && run.time_limit.is_none() && !descent;
    let in_rounds = unbounded && (cooling.is_some() || capacity < searches);
    let mut round_steps = 1000 * group.program.size as u64;
    for round in 0.. {
        let mut converged = true;
        for done in (0..searches).step_by(capacity as usize) {
            let (first, count) = (round * searches + done, capacity.min(searches - done));
            let start = |number: u64| match run.initial.get(number as usize) {
                Some(given) => given.clone(),
                None => random_start(host_stream(run.seed, number)),
            };
            group.restart(first, &(first..first + count).map(start).collect::<Vec<_>>())?;
            run.starts += count;
            let waves_left = (searches - done).div_ceil(capacity) as f64;
            let share = |deadline: f64| run.seconds() + (deadline - run.seconds()) / waves_left;
            let stint = Stint {
                steps: iterations.or(in_rounds.then_some(round_steps)),
                end: run.deadline().filter(|_| iterations.is_none() && !descent).map(share),
                cooling,
                may_hurry: true,
            };
            let statuses = run.advance(&mut group, stint);
            for slot in 0..if run.options.keep_samples { count as usize } else { 0 } {
                run.samples.push(group.best(slot)?);
            }
            converged &= statuses?.iter().all(|status| status.converged != 0);
            if done + count < searches || refill || in_rounds {
                run.check()?;
            }
        }
        if !refill && !in_rounds {
            let spent =
                if iterations.is_some() { StopReason::Iterations } else { StopReason::Time };
            return Ok(if converged { StopReason::Converged } else { spent });
        }
        round_steps = round_steps.saturating_mul(2);
    }
    unreachable!("a stop rule ends the rounds")
}
