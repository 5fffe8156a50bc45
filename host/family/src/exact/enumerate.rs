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
/// About what any run takes to start. It settles a dozen binary variables.
const LEAST_WORK: i64 = 100_000;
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

/// The `keep` best feasible solutions. A cut and its mirror image are one.
pub fn best_solutions(
    problem: &dyn Family,
    keep: usize,
    effort: Effort,
    watcher: Watcher<'_>,
) -> Ranked {
    let work = match count(problem)? {
        _ if effort == Effort::Slight => SLIGHT_WORK,
        count if count <= SURE_COUNT => SURE_WORK,
        _ => TRIAL_WORK,
    };
    let work = match effort {
        Effort::Within(nanoseconds) => work.min(LEAST_WORK.max(nanoseconds as i64)),
        _ => work,
    };
    problem.enumerate(Request { keep, work, watcher })
}
