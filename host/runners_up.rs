//! `--keep`: the best distinct solutions, in the user's terms.
//!
//! The searches return only their best solutions, so the neighbours of those are looked at as well.
//! A small problem is enumerated.

use crate::merit::Judge;
use crate::methods::exact::enumerate::{Effort, best_solutions, is_proof};
use crate::problem::Discrete;
use crate::{Improvement, Kind, Outcome, Problem, Solution};
use std::collections::HashSet;

/// Terms that the look at neighbours may evaluate.
const NEIGHBOUR_WORK: f64 = 5e7;

/// Puts the `keep` best into the outcome, whose own solution is then the first.
pub fn complete(problem: &Problem, keep: usize, outcome: &mut Outcome) {
    let mut best = Shortlist::new(problem, keep);
    best.offer(&outcome.solution);
    outcome.solutions.iter().for_each(|found| best.offer(&found.solution));
    // Solutions that differ only in a helper would crowd the others out.
    let has_helpers = matches!(problem, Problem::Constrained(model)
        if model.discrete().is_ok_and(|model| model.variables.len() > problem.size()));
    match (!has_helpers)
        .then(|| best_solutions(problem, keep, Effort::Full, &mut |_| true))
        .flatten()
    {
        Some(ranked) => {
            ranked.iter().for_each(|solution| best.offer(solution));
            if is_proof(problem, &ranked) {
                (outcome.optimal, outcome.proved_infeasible) =
                    (!ranked.is_empty(), ranked.is_empty());
            }
        }
        None => best.add_neighbours(&Space::of(problem, keep)),
    }
    outcome.solutions = best.finish();
    if let Some(first) =
        outcome.solutions.first().filter(|first| first.solution != outcome.solution)
    {
        (outcome.objective, outcome.solution) = (first.objective, first.solution.clone());
        outcome.continuous = problem.continuous(&outcome.solution);
        outcome.history.retain(|_| outcome.feasible);
        outcome.history.push(Improvement { seconds: outcome.seconds, objective: first.objective });
        (outcome.feasible, outcome.violated, outcome.seconds_to_best) =
            (true, Vec::new(), outcome.seconds);
    }
}

/// The `keep` best distinct ones of several runs' solutions.
pub fn select(problem: &Problem, keep: usize, solutions: &[Solution]) -> Vec<Solution> {
    let mut best = Shortlist::new(problem, keep);
    solutions.iter().for_each(|found| best.offer(&found.solution));
    best.finish()
}

fn evaluation_work(problem: &Problem) -> f64 {
    let terms = match problem {
        Problem::Qap(qap) => qap.flow.len(),
        Problem::Qubo(qubo) => qubo.terms.len(),
        Problem::FlowShop(shop) => 2 * shop.times.len(),
        Problem::Constrained(model) => model.discrete().map_or(0, Discrete::entries),
    };
    (terms + problem.size() + 1) as f64
}

/// Each entry's values.
struct Space {
    ranges: Vec<Values>,
    /// No value may be used twice.
    distinct: bool,
    /// Neighbours move one entry to another place, and do not swap.
    shifts: bool,
}

#[derive(Clone, Copy)]
struct Values {
    lowest: i32,
    highest: i32,
    step: usize,
}

impl Space {
    fn of(problem: &Problem, keep: usize) -> Self {
        let range = |lowest: i64, highest: i64| Values {
            lowest: lowest as i32,
            highest: highest as i32,
            step: 1,
        };
        let ranges = match problem {
            Problem::Qap(qap) => {
                let of = |fixed: &Option<usize>| {
                    fixed.map_or(range(0, qap.locations as i64 - 1), |at| {
                        range(at as i64, at as i64)
                    })
                };
                qap.fixed.iter().map(of).collect()
            }
            Problem::Qubo(qubo) => {
                vec![
                    Values { lowest: qubo.low(), highest: 1, step: (1 - qubo.low()) as usize };
                    qubo.size
                ]
            }
            Problem::FlowShop(shop) => vec![range(0, shop.jobs as i64 - 1); shop.jobs],
            Problem::Constrained(model) => {
                let bounds =
                    model.discrete().map(|model| model.bounds_for(keep)).unwrap_or_default();
                bounds.iter().take(problem.size()).map(|own| range(own.lower, own.upper)).collect()
            }
        };
        Self {
            ranges,
            distinct: problem.kind().is_permutation(),
            shifts: problem.kind() == Kind::FlowShop,
        }
    }

    /// Changes of one entry first, and then of two. Some may be invalid.
    fn neighbours<'a>(&'a self, solution: &'a [i32]) -> impl Iterator<Item = Vec<i32>> + 'a {
        let (n, changed) = (solution.len(), |change: &dyn Fn(&mut Vec<i32>)| {
            let mut neighbour = solution.to_vec();
            change(&mut neighbour);
            neighbour
        });
        let others = move |i: usize| {
            let Values { lowest, highest, step } = self.ranges[i];
            let near = if self.distinct { i32::MAX } else { step as i32 };
            let values = (lowest.max(solution[i].saturating_sub(near))
                ..=highest.min(solution[i].saturating_add(near)))
                .step_by(step);
            let has_spare = !self.distinct || highest as usize >= n;
            values
                .filter(move |&value| has_spare && value != solution[i])
                .map(move |value| changed(&|new| new[i] = value))
        };
        let pairs = (1..n).flat_map(move |gap| (0..n).map(move |i| (i, (i + gap) % n)));
        let pairs =
            pairs.filter(move |&(i, j)| self.shifts || (i < j && solution[i] != solution[j]));
        (0..n).flat_map(others).chain(pairs.map(move |(i, j)| {
            changed(&|new| {
                if self.shifts {
                    let job = new.remove(i);
                    new.insert(j, job);
                } else {
                    new.swap(i, j);
                }
            })
        }))
    }
}

struct Shortlist<'a> {
    problem: &'a Problem,
    keep: usize,
    /// The best first. Among equals, the first that came.
    best: Vec<Solution>,
    keys: HashSet<Vec<i32>>,
}

impl<'a> Shortlist<'a> {
    fn new(problem: &'a Problem, keep: usize) -> Self {
        Self { problem, keep, best: Vec::new(), keys: HashSet::new() }
    }

    /// A cut and its mirror image have the same key.
    fn key(&self, solution: &[i32]) -> Vec<i32> {
        let mirror = if self.problem.kind() == Kind::MaxCut {
            solution.first().copied().unwrap_or(0)
        } else {
            0
        };
        solution.iter().map(|value| value ^ mirror).collect()
    }

    fn offer(&mut self, solution: &[i32]) {
        let (objective, sense) = (self.problem.objective(solution), self.problem.sense());
        let place = self.best.partition_point(|kept| !sense.prefers(objective, kept.objective));
        if place < self.keep
            && self.problem.violated(solution).is_empty()
            && self.keys.insert(self.key(solution))
        {
            self.best.insert(place, Solution { objective, solution: solution.to_vec() });
            if let Some(dropped) = (self.best.len() > self.keep).then(|| self.best.pop()).flatten()
            {
                self.keys.remove(&self.key(&dropped.solution));
            }
        }
    }

    /// Looks around the best solution that has not had its turn, until all have or the work is spent.
    fn add_neighbours(&mut self, space: &Space) {
        let mut evaluations =
            (NEIGHBOUR_WORK / evaluation_work(self.problem)) as usize + 2 * self.keep;
        let mut expanded = HashSet::new();
        while let Some(centre) = self
            .best
            .iter()
            .map(|kept| &kept.solution)
            .find(|&solution| !expanded.contains(solution))
            .cloned()
        {
            for neighbour in space.neighbours(&centre) {
                let Some(left) = evaluations.checked_sub(1) else { return };
                evaluations = left;
                if self.problem.check(&neighbour).is_ok() {
                    self.offer(&neighbour);
                }
            }
            expanded.insert(centre);
        }
    }

    fn finish(self) -> Vec<Solution> {
        self.best
    }
}
