//! The stop rule of a run that was given none.

use crate::engine::FIXED_WIDTH;
use crate::methods::qubo::energy::is_dense;
use crate::methods::qubo::{mms, pebts};
use crate::{Algorithm, Objective, Options, Problem};
use warpsearch_kernels::flowshop::Rule;

/// Just under 10 s, so that reading and writing fit in as well.
const LONGEST_SECONDS: f64 = 9.95;
const SHORTEST_SECONDS: f64 = 0.02;
/// A problem that deserves no more time is small: it gets a count of steps, and never a GPU.
const SMALL_SECONDS: f64 = 1.25;
/// The searches of a small problem. Their number is fixed, so that the seed fixes the result.
const SMALL_SEARCHES: u64 = 2;
/// However many searches share the work, each gets this many steps.
const FEWEST_STEPS: u64 = 20;

/// The time that a problem deserves. It reaches 10 s where `auto` stops finding optima at once.
fn seconds(problem: &Problem) -> f64 {
    let (size_for_ten, growth) = match problem {
        Problem::Qap(_) => (50.0, 4),
        Problem::Qubo(_) => (1000.0, 2),
        Problem::FlowShop(_) => (40.0, 3),
        Problem::Constrained(_) => (60.0, 2),
    };
    let size = match problem {
        Problem::Qap(qap) => qap.locations,
        Problem::Constrained(model) => model
            .discrete()
            .iter()
            .flat_map(|model| &model.variables)
            .map(|bounds| 1 + (bounds.upper - bounds.lower).max(1).ilog2() as usize)
            .sum(),
        _ => problem.size(),
    };
    (10.0 * (size as f64 / size_for_ten).powi(growth)).clamp(SHORTEST_SECONDS, LONGEST_SECONDS)
}

pub fn is_small(problem: &Problem) -> bool {
    seconds(problem) <= SMALL_SECONDS
}

/// About how long a core takes for one step of a small problem.
fn step_nanoseconds(problem: &Problem, algorithm: Algorithm) -> f64 {
    use Algorithm::*;
    let n = problem.size() as f64;
    match problem {
        Problem::Qap(_) if algorithm == SaQap => 20.0,
        Problem::Qap(qap) => 250.0 + (qap.locations as f64).powi(2) / 2.0,
        Problem::Qubo(qubo) => {
            let pairs = qubo.terms.iter().filter(|&&(i, j, value)| i != j && value != 0.0).count();
            match algorithm {
                SaQubo => 10.0,
                MmsQubo => 2000.0 + n * n,
                Auto if !is_dense(qubo.size, pairs) => 300.0 + 10.0 * n + pairs as f64,
                _ => 100.0 + n / 3.0,
            }
        }
        Problem::Constrained(model) => {
            (150.0 + 10.0 * model.constraints().len() as f64)
                * if algorithm == Auto { n.max(8.0) } else { 1.0 }
        }
        Problem::FlowShop(shop) => {
            let pack = 200.0 + 3.0 * n * shop.machines as f64;
            let scan =
                pack * if shop.objective != Objective::Makespan
                    || !shop.release.is_empty()
                    || shop.rule == Rule::Blocking
                {
                    n
                } else {
                    2.0
                } * if shop.has_setups() || shop.rule != Rule::Buffered { 4.0 } else { 1.0 };
            match algorithm {
                SaFsp => pack / 4.0,
                BeamFsp => 200.0 + pack / 10.0,
                IgFsp | Auto => 8.0 * scan,
                _ => scan,
            }
        }
    }
}

/// The width that `auto` has on a small problem when the steps are fixed.
fn fixed_width(problem: &Problem) -> u64 {
    match problem {
        Problem::Qubo(qubo) if !is_dense(qubo.size, qubo.terms.len()) => {
            FIXED_WIDTH * warpsearch_kernels::PACK as u64
        }
        _ => FIXED_WIDTH,
    }
}

/// Gives a run with no stop rule its default. A small problem gets as many steps as would take its
/// time, so that a busy machine takes longer and finds the same answer.
pub fn complete(problem: &Problem, options: &mut Options) {
    use Algorithm::*;
    if options.time_limit.or(options.target).or(options.stall).is_some()
        || options.iterations.is_some()
    {
        return;
    }
    if !is_small(problem) {
        options.time_limit = Some(seconds(problem));
        return;
    }
    let steps = seconds(problem) * 1e9 / step_nanoseconds(problem, options.algorithm);
    let searches = match options.algorithm {
        NehFsp | BeamFsp => 1,
        // These have a fixed number of searches of their own.
        Auto => fixed_width(problem),
        PebtsQubo | PitsQubo => *options.starts.get_or_insert(pebts::PROCESSES),
        MmsQubo => *options.starts.get_or_insert(mms::BATCH),
        // A descent ends by itself, after about as many steps as a solution has entries.
        HcQap | HcFsp => {
            options.starts.get_or_insert((steps as u64 / problem.size().max(1) as u64).max(1));
            options.iterations = Some(u32::MAX.into());
            return;
        }
        _ => *options.starts.get_or_insert(SMALL_SEARCHES.max(options.initial.len() as u64)),
    };
    let searches = options.starts.unwrap_or(searches).max(SMALL_SEARCHES);
    options.iterations = Some((steps as u64 * SMALL_SEARCHES / searches).max(FEWEST_STEPS));
}
