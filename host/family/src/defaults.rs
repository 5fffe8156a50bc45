//! The stop rule of a run that was given none.

use crate::Family;
use warpsearch_base::limits::DEFAULT_SECONDS;
use warpsearch_base::{Algorithm, Options};

const SHORTEST_SECONDS: f64 = 0.02;
/// A problem that deserves no more time is small: it gets a count of steps, and never a GPU.
const SMALL_SECONDS: f64 = 1.25;
/// The searches of a small problem. Their number is fixed, so that the seed fixes the result.
const SMALL_SEARCHES: u64 = 2;
/// However many searches share the work, each gets this many steps.
const FEWEST_STEPS: u64 = 20;

/// How a method spends a small problem's time.
pub struct SmallRun {
    /// About how long a core takes for one step.
    pub step_nanoseconds: f64,
    pub searches: Searches,
}

/// Its searches, unless the user gives their number.
pub enum Searches {
    /// It runs so many by itself.
    Own(u64),
    /// It must be told to run so many.
    Given(u64),
    /// Any number will do.
    Any,
    /// Each ends by itself, after about as many steps as a solution has entries.
    Descents,
}

/// A time that reaches 10 s at the size where `auto` stops finding optima at once.
pub fn ten_seconds_at(size_for_ten: f64, growth: i32, size: usize) -> f64 {
    10.0 * (size as f64 / size_for_ten).powi(growth)
}

/// The default time for a problem that deserves so many seconds.
pub fn within_limits(deserved: f64) -> f64 {
    deserved.clamp(SHORTEST_SECONDS, DEFAULT_SECONDS)
}

fn seconds(problem: &dyn Family) -> f64 {
    within_limits(problem.deserved_seconds())
}

/// About how long a core takes for so many steps of each search.
pub fn nanoseconds(problem: &dyn Family, options: &Options, steps: u64) -> f64 {
    let searches = options.starts.unwrap_or(SMALL_SEARCHES);
    problem.small_run(options.algorithm).step_nanoseconds * steps as f64 * searches as f64
}

pub fn is_small(problem: &dyn Family) -> bool {
    seconds(problem) <= SMALL_SECONDS
}

/// Gives a run with no stop rule its default. A small problem gets as many steps as would take its
/// time, so that a busy machine takes longer and finds the same answer.
pub fn complete(problem: &dyn Family, options: &mut Options) {
    if options.has_stop_rule() {
        return;
    }
    options.ends_by_agreement = options.algorithm == Algorithm::Auto;
    match is_small(problem) {
        true => count_steps(problem, options),
        false => options.time_limit = Some(seconds(problem)),
    }
}

/// Gives a run as many steps as would take its default time.
pub fn count_steps(problem: &dyn Family, options: &mut Options) {
    let SmallRun { step_nanoseconds, searches } = problem.small_run(options.algorithm);
    let steps = seconds(problem) * 1e9 / step_nanoseconds;
    let searches = match searches {
        Searches::Own(searches) => searches,
        Searches::Given(searches) => *options.starts.get_or_insert(searches),
        Searches::Any => {
            *options.starts.get_or_insert(SMALL_SEARCHES.max(options.initial.len() as u64))
        }
        Searches::Descents => {
            options.starts.get_or_insert((steps as u64 / problem.size().max(1) as u64).max(1));
            options.iterations = Some(u32::MAX.into());
            return;
        }
    };
    let searches = options.starts.unwrap_or(searches).max(SMALL_SEARCHES);
    options.iterations = Some((steps as u64 * SMALL_SEARCHES / searches).max(FEWEST_STEPS));
}
