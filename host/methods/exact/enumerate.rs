//! Which problems are small, and which search each gets.

use super::quadratic::{Monomial, Polynomial};
use super::tree::{Ranked, Request, Watcher};
use super::{assignment, sequence};
use crate::merit::Judge;
use crate::problem::{Bounds, Discrete, Expansion};
use crate::{Kind, Problem, Qubo};

/// A problem with this many solutions is sure to be finished: 24 binary variables, or 10 facilities or jobs.
const SURE_COUNT: f64 = (1 << 24) as f64;
const SURE_WORK: i64 = 4_000_000_000;
/// Up to these sizes the bounds often suffice, so a larger problem gets some hundredths of a second.
const MOST_VARIABLES: usize = 30;
const MOST_JOBS: usize = 12;
const TRIAL_WORK: i64 = 30_000_000;
/// For one of many problems in a row.
const SLIGHT_WORK: i64 = 2_000_000;
/// Turning more numbers into integers would take too long.
const MOST_NUMBERS: usize = 200_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Full,
    Slight,
}

/// The number of solutions, if the problem is small enough to try.
fn count(problem: &Problem) -> Option<f64> {
    let orders = |places: usize, items: usize| {
        (0..items).map(|taken| (places - taken) as f64).product::<f64>()
    };
    let (count, is_small, numbers) = match problem {
        Problem::Qap(qap) => {
            let count = orders(qap.free_locations().len(), qap.free_facilities().len());
            (count, count <= SURE_COUNT, qap.flow.len() + qap.distance.len())
        }
        Problem::FlowShop(shop) => {
            let count = orders(shop.jobs, shop.jobs);
            (count, shop.jobs <= MOST_JOBS, shop.times.len() + shop.setups.len())
        }
        Problem::Qubo(qubo) => {
            (libm::exp2(qubo.size as f64), qubo.size <= MOST_VARIABLES, qubo.terms.len())
        }
        Problem::Constrained(model) => {
            let model = model.discrete().ok()?;
            let free = model.variables.iter().filter(|bounds| bounds.range() > 0);
            let count: f64 = free.clone().map(|bounds| bounds.range() as f64 + 1.0).product();
            let numbers = model.linear.len() + model.constraints.len() + model.entries();
            // Quadratic rows are checked whole at each leaf.
            let effort =
                if model.has_quadratic_rows() { (numbers as f64 / 16.0).max(1.0) } else { 1.0 };
            (count * effort, free.count() <= MOST_VARIABLES, numbers)
        }
    };
    (is_small && numbers <= MOST_NUMBERS).then_some(count)
}

pub fn is_enumerable(problem: &Problem) -> bool {
    count(problem).is_some()
}

/// Whether the result of a whole search also settles the problem as it was given.
pub fn is_proof(problem: &Problem, ranked: &[Vec<i32>]) -> bool {
    let Problem::Constrained(model) = problem else { return true };
    model.discrete().is_ok_and(|model| model.is_equivalent)
        && ranked.iter().take(1).all(|best| problem.violated(&best[..problem.size()]).is_empty())
}

/// The `keep` best feasible solutions. A cut and its mirror image are one.
pub fn best_solutions(
    problem: &Problem,
    keep: usize,
    effort: Effort,
    watcher: Watcher<'_>,
) -> Ranked {
    let work = match count(problem)? {
        _ if effort == Effort::Slight => SLIGHT_WORK,
        count if count <= SURE_COUNT => SURE_WORK,
        _ => TRIAL_WORK,
    };
    let request = Request { keep, work, watcher };
    match problem {
        Problem::Qap(qap) => assignment::search(qap, request),
        Problem::FlowShop(shop) => sequence::search(shop, request),
        Problem::Qubo(qubo) => of_qubo(qubo).search(request),
        Problem::Constrained(model) => {
            of_model(model.discrete().ok()?, problem.size(), keep).search(request)
        }
    }
}

fn of_qubo(qubo: &Qubo) -> Polynomial<'static> {
    let mut variables = vec![Bounds { lower: 0, upper: 1 }; qubo.size];
    variables
        .iter_mut()
        .take(usize::from(qubo.kind == Kind::MaxCut))
        .for_each(|first| first.upper = 0);
    let terms = qubo.terms.iter().flat_map(|&(i, j, coefficient)| {
        let Expansion { alone, together, .. } = qubo.expansion(i == j);
        let parts = [(alone, i, None), (alone, j, None), (together, i, (i != j).then_some(j))];
        parts.map(|(times, first, second)| Monomial {
            coefficient,
            times: times * qubo.sense.sign(),
            first,
            second,
        })
    });
    let terms = terms.filter(|term| term.times != 0).collect();
    Polynomial {
        variables,
        decisions: qubo.size,
        terms,
        constraints: &[],
        tolerance: 0.0,
        zero: qubo.low(),
    }
}

fn of_model(model: &Discrete, decisions: usize, keep: usize) -> Polynomial<'_> {
    let term = |coefficient, first, second| Monomial {
        coefficient,
        times: model.sense.sign(),
        first,
        second,
    };
    let linear = (0..).zip(&model.linear).map(|(i, &value)| term(value, i, None));
    let terms = linear.chain(model.quadratic.iter().map(|&(i, j, value)| term(value, i, Some(j))));
    let (variables, tolerance) = (model.bounds_for(keep), model.tolerance);
    Polynomial {
        variables,
        decisions,
        terms: terms.collect(),
        constraints: &model.constraints,
        tolerance,
        zero: 0,
    }
}
