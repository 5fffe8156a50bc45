//! Several methods for one problem, of which the one that is gaining gets most of the time.

use super::{Flow, Run};
use crate::StopReason;

/// The method with the best result so far works this many times as long as each other one.
const LEAD: f64 = 5.0;

/// A search that works in turns of growing length.
pub trait Method {
    /// Takes a turn, and returns the best cost that it found by itself. `None` retires it.
    fn turn(&mut self, run: &mut Run<'_>) -> Flow<Option<i64>>;
    /// About how many nanoseconds one of its steps takes.
    fn step_cost(&self) -> f64;
}

struct Contender<'a> {
    method: Box<dyn Method + 'a>,
    /// Its seconds or, if the steps are fixed, what they should take: the clock must not decide then.
    spent: f64,
    best: i64,
    /// What it had spent when it found its best.
    spent_to_best: f64,
}

/// Gives the methods turns until a stop rule is met. They first go in their order.
pub fn run_portfolio(run: &mut Run<'_>, methods: Vec<Box<dyn Method + '_>>) -> Flow<StopReason> {
    let contender = |method| Contender { method, spent: 0.0, best: i64::MAX, spent_to_best: 0.0 };
    let mut field: Vec<_> = methods.into_iter().map(contender).collect();
    loop {
        let by_result = |&a: &usize, &b: &usize| {
            field[a]
                .best
                .cmp(&field[b].best)
                .then(field[a].spent_to_best.total_cmp(&field[b].spent_to_best))
        };
        let leader = (0..field.len()).min_by(by_result);
        let claim =
            |index: usize| field[index].spent / if Some(index) == leader { LEAD } else { 1.0 };
        let Some(next) = (0..field.len()).min_by(|&a, &b| claim(a).total_cmp(&claim(b))) else {
            return Ok(StopReason::Converged);
        };
        let (seconds, steps, contender) = (run.seconds(), run.steps(), &mut field[next]);
        let Some(cost) = contender.method.turn(run)? else {
            field.remove(next);
            continue;
        };
        contender.spent += match run.options().iterations {
            Some(_) => (run.steps() - steps).max(1) as f64 * contender.method.step_cost(),
            None => run.seconds() - seconds,
        };
        if cost < contender.best {
            (contender.best, contender.spent_to_best) = (cost, contender.spent);
        }
        run.check()?;
    }
}
