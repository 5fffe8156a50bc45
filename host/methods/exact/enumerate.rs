//! Which problems are small, and which search each gets.

use super::quadratic::{Monomial, Polynomial};
use super::tree::{Ranked, Request, Watcher};
use super::{assignment, sequence};
use crate::problem::{Bounds, Expansion};
use crate::{Constrained, Kind, Problem, Qubo};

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
            let free = model.variables.iter().filter(|bounds| bounds.range() > 0);
            let entries: usize = model.constraints.iter().map(|row| row.terms.len() + 1).sum();
            let count = free.clone().map(|bounds| bounds.range() as f64 + 1.0).product();
            (
                count,
                free.count() <= MOST_VARIABLES,
                model.linear.len() + model.quadratic.len() + entries,
            )
        }
    };
    (is_small && numbers <= MOST_NUMBERS).then_some(count)
}

pub fn is_enumerable(problem: &Problem) -> bool {
    count(problem).is_some()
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
        Problem::Constrained(model) => of_model(model).search(request),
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
    Polynomial { variables, terms, constraints: &[], tolerance: 0.0, zero: qubo.low() }
}

fn of_model(model: &Constrained) -> Polynomial<'_> {
    let term = |coefficient, first, second| Monomial {
        coefficient,
        times: model.sense.sign(),
        first,
        second,
    };
    let linear = (0..).zip(&model.linear).map(|(i, &value)| term(value, i, None));
    let terms = linear.chain(model.quadratic.iter().map(|&(i, j, value)| term(value, i, Some(j))));
    let (variables, tolerance) = (model.variables.clone(), model.tolerance);
    Polynomial {
        variables,
        terms: terms.collect(),
        constraints: &model.constraints,
        tolerance,
        zero: 0,
    }
}
