//! Independent searches, in waves of as many as fit.

use super::advance::{Group, Phase};
use super::halt::Flow;
use super::run::Run;
use crate::backend::Program;
use warpsearch_base::{Result, StopReason};
use warpsearch_kernels::{Cooling, Stream};

/// Descents that fill the time come in rounds of this many times the natural number.
const DESCENTS_PER_ROUND: u64 = 16;
/// With only a target, the first round has this many steps per entry of a solution.
const FIRST_ROUND_STEPS: u64 = 1000;

/// How a search spends its budget.
#[derive(Clone, Copy)]
pub enum Schedule {
    /// It ends by itself. Unless their number is given, new searches fill the time.
    Descent,
    /// It goes on for as long as it may, perhaps at one temperature.
    Endless(Option<Cooling>),
    /// It spreads this schedule over its budget.
    Anneal(Cooling),
}

/// [`multistart`] with the default number of searches, each in a slot of its own.
pub fn multistart_program(
    run: &mut Run<'_>,
    program: &Program,
    schedule: Schedule,
    random_start: &dyn Fn(Stream) -> Vec<i32>,
) -> Flow<StopReason> {
    let searches = run.searches(|| run.natural_searches(program, 1))?;
    multistart(
        run,
        searches,
        &|run, count| run.open(program.clone(), count, false),
        schedule,
        random_start,
    )
}

/// Runs this process's share of `all` searches, in a group from `open`.
/// `random_start` makes the starts that the user did not give.
pub fn multistart(
    run: &mut Run<'_>,
    all: u64,
    open: &dyn Fn(&Run<'_>, u64) -> Result<Group>,
    schedule: Schedule,
    random_start: &dyn Fn(Stream) -> Vec<i32>,
) -> Flow<StopReason> {
    let (iterations, descent) = (run.settings().iterations, matches!(schedule, Schedule::Descent));
    let refill = descent && iterations.is_none() && run.settings().starts.is_none();
    let all = if refill { DESCENTS_PER_ROUND * all } else { all };
    let own = run.share(all);
    let searches = own.end - own.start;
    if searches == 0 {
        return Ok(StopReason::Converged);
    }
    run.plan_searches(searches);
    let mut group = open(run, searches)?;
    let capacity = group.capacity() as u64;
    let cooling = match schedule {
        Schedule::Descent => None,
        Schedule::Endless(cooling) => cooling,
        Schedule::Anneal(cooling) => Some(cooling),
    };
    // With only a target there is no budget to share out, so rounds double in length. A stall
    // would end one long anneal while it is still hot.
    let is_open_ended = run.settings().time_limit.is_none() || run.settings().stall.is_some();
    let unbounded = iterations.is_none() && is_open_ended && !descent;
    let in_rounds = unbounded && (matches!(schedule, Schedule::Anneal(_)) || capacity < searches);
    let mut round_steps = FIRST_ROUND_STEPS * group.size() as u64;
    for round in 0.. {
        let mut converged = true;
        for done in (0..searches).step_by(capacity as usize) {
            let (first, count) = (round * all + own.start + done, capacity.min(searches - done));
            run.start(&mut group, first..first + count, random_start)?;
            run.count_starts(count);
            let waves_left = (searches - done).div_ceil(capacity) as f64;
            let share = |deadline: f64| run.seconds() + (deadline - run.seconds()) / waves_left;
            let phase = Phase {
                steps: iterations.or(in_rounds.then_some(round_steps)),
                end: run.budget.deadline().filter(|_| iterations.is_none() && !descent).map(share),
                cooling,
                hurry_below: Phase::HOPELESS,
                ..Phase::TO_THE_END
            };
            let statuses = run.advance(&mut group, phase);
            run.keep_samples(&mut group)?;
            converged &= statuses?.iter().all(|status| status.converged);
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
