//! How much work a small problem gets.

use super::tree::{Ranked, Request, Watcher};
use crate::Family;

/// A problem with this many solutions is sure to be finished: 24 binary variables, or 10 facilities or jobs.
pub const SURE_COUNT: f64 = (1 << 24) as f64;
const SURE_WORK: i64 = 4_000_000_000;
/// The bounds often suffice for a larger problem, so it gets some hundredths of a second.
const TRIAL_WORK: i64 = 30_000_000;
/// For one of many problems in a row.
const SLIGHT_WORK: i64 = 2_000_000;
/// About what any run takes to start. It settles `FEW_SOLUTIONS`, whatever the budget.
const LEAST_WORK: i64 = 100_000;
const FEW_SOLUTIONS: f64 = 4096.0;
/// Turning a number into an exact integer takes about as long as so many operations.
const WORK_PER_NUMBER: f64 = 1000.0;
/// Turning more numbers into integers would take too long.
const MOST_NUMBERS: usize = 200_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Full,
    Slight,
    /// The user's count of steps is worth so many nanoseconds, and an operation takes about one.
    Within(f64),
}

/// The size of an enumeration.
pub struct Extent {
    pub solutions: f64,
    /// Those in the problem.
    pub numbers: usize,
}

/// The ways to give so many items a place each.
pub fn arrangements(places: usize, items: usize) -> f64 {
    (0..items).map(|taken| (places - taken) as f64).product()
}

/// The number of solutions, if the problem is small enough to try.
pub fn count(problem: &dyn Family) -> Option<f64> {
    problem.extent().filter(|extent| extent.numbers <= MOST_NUMBERS).map(|extent| extent.solutions)
}

/// The operations that an enumeration may take. `None` if it is not worth beginning.
pub fn work_for(problem: &dyn Family, effort: Effort) -> Option<i64> {
    let Extent { solutions, numbers } = problem.extent().filter(|it| it.numbers <= MOST_NUMBERS)?;
    let full = if solutions <= SURE_COUNT { SURE_WORK } else { TRIAL_WORK };
    match effort {
        Effort::Full => Some(full),
        Effort::Slight => Some(SLIGHT_WORK),
        Effort::Within(nanoseconds) => {
            let left = (nanoseconds - WORK_PER_NUMBER * numbers as f64) as i64;
            (left > 0 || solutions <= FEW_SOLUTIONS).then(|| left.clamp(LEAST_WORK, full))
        }
    }
}

/// The `keep` best feasible solutions. A cut and its mirror image are one.
pub fn best_solutions(
    problem: &dyn Family,
    keep: usize,
    effort: Effort,
    watcher: Watcher<'_>,
) -> Ranked {
    let work = work_for(problem, effort)?;
    problem.enumerate(Request { keep, work, watcher })
}
