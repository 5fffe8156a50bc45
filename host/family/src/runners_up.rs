//! `--keep`: the best distinct solutions, in the user's terms.
//!
//! The searches return only their best solutions, so the neighbours of those are looked at as well.
//! A small problem is enumerated.

use crate::exact::enumerate::{Effort, best_solutions};
use crate::{Entry, Family};
use std::collections::HashSet;
use warpsearch_base::{Improvement, Outcome, Solution, Value};

/// Terms that the look at neighbours may evaluate.
const NEIGHBOUR_WORK: f64 = 5e7;
/// It looks at the clock again after so many.
const TERMS_PER_CHECK: usize = 100_000;

/// Says whether there is still time.
pub type GoesOn<'a> = &'a mut dyn FnMut() -> bool;

/// Puts the `keep` best into the outcome, whose own solution is then the first. `found` are the searches' best.
pub fn complete(
    problem: &dyn Family,
    keep: usize,
    found: &[Vec<i32>],
    outcome: &mut Outcome,
    goes_on: GoesOn<'_>,
) {
    let mut best = Shortlist::new(problem, keep);
    if outcome.feasible {
        best.insert(outcome.objective, &outcome.solution);
    }
    found.iter().take_while(|_| goes_on()).for_each(|solution| best.offer(solution));
    match best_solutions(problem, keep, Effort::Full, &mut |better| {
        better.into_iter().for_each(|solution| best.offer(solution));
        goes_on()
    }) {
        Some(ranked) => {
            ranked
                .iter()
                .enumerate()
                .take_while(|&(at, _)| at == 0 || goes_on())
                .for_each(|(_, it)| best.offer(it));
            if problem.is_proof(&ranked) {
                (outcome.optimal, outcome.proved_infeasible) =
                    (!ranked.is_empty(), ranked.is_empty());
            }
        }
        None => best.add_neighbours(goes_on),
    }
    outcome.solutions = best.finish();
    if let Some(first) =
        outcome.solutions.first().filter(|first| first.solution != outcome.solution)
    {
        (outcome.objective, outcome.solution) = (first.objective, first.solution.clone());
        outcome.continuous = problem.continuous(&outcome.solution);
        outcome.history.retain(|_| outcome.feasible);
        outcome.history.push(Improvement::new(outcome.seconds, first.objective));
        (outcome.feasible, outcome.violated, outcome.seconds_to_best) =
            (true, Vec::new(), outcome.seconds);
    }
}

/// The `keep` best distinct ones of several runs' solutions.
pub fn select(problem: &dyn Family, keep: usize, solutions: &[Solution]) -> Vec<Solution> {
    let mut best = Shortlist::new(problem, keep);
    solutions.iter().for_each(|found| best.insert(found.objective, &found.solution));
    best.finish()
}

/// What lies around a problem's solutions.
pub struct Neighbourhood {
    /// Those of each entry.
    pub values: Vec<Values>,
    /// The terms that an evaluation looks at.
    pub terms: usize,
    /// Two solutions are the same if they differ in every entry, as cuts are.
    pub has_mirror_images: bool,
}

impl Neighbourhood {
    pub fn new(values: Vec<Values>, terms: usize) -> Self {
        Self { values, terms, has_mirror_images: false }
    }
}

#[derive(Clone, Copy)]
pub struct Values {
    pub lowest: i32,
    pub highest: i32,
    pub step: usize,
}

impl Values {
    pub fn between(lowest: i64, highest: i64) -> Self {
        Self { lowest: lowest as i32, highest: highest as i32, step: 1 }
    }
}

struct Space {
    ranges: Vec<Values>,
    /// No value may be used twice.
    distinct: bool,
    /// Neighbours move one entry to another place, and do not swap.
    shifts: bool,
}

impl Space {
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
    problem: &'a dyn Family,
    around: Neighbourhood,
    keep: usize,
    /// The best first. Among equals, the first that came.
    best: Vec<Solution>,
    keys: HashSet<Vec<i32>>,
}

impl<'a> Shortlist<'a> {
    fn new(problem: &'a dyn Family, keep: usize) -> Self {
        Self {
            problem,
            around: problem.neighbourhood(keep),
            keep,
            best: Vec::new(),
            keys: HashSet::new(),
        }
    }

    /// A cut and its mirror image have the same key.
    fn key(&self, solution: &[i32]) -> Vec<i32> {
        let mirror =
            if self.around.has_mirror_images { solution.first().copied().unwrap_or(0) } else { 0 };
        self.problem.usual_form(solution).into_iter().map(|value| value ^ mirror).collect()
    }

    fn offer(&mut self, solution: &[i32]) {
        if self.keys.contains(&self.key(solution)) {
            return;
        }
        let objective = self.problem.objective(solution);
        if self.place(objective) < self.keep && self.problem.violated(solution).is_empty() {
            self.insert(objective, solution);
        }
    }

    fn place(&self, objective: Value) -> usize {
        self.best.partition_point(|kept| !self.problem.sense().prefers(objective, kept.objective))
    }

    /// For one that is known to be feasible.
    fn insert(&mut self, objective: Value, solution: &[i32]) {
        let place = self.place(objective);
        if place < self.keep && self.keys.insert(self.key(solution)) {
            self.best.insert(place, Solution::new(objective, solution.to_vec()));
            if let Some(dropped) = (self.best.len() > self.keep).then(|| self.best.pop()).flatten()
            {
                self.keys.remove(&self.key(&dropped.solution));
            }
        }
    }

    /// Looks around the best solution that has not had its turn, until all have or the work is spent.
    fn add_neighbours(&mut self, goes_on: GoesOn<'_>) {
        let (entry, ranges) = (self.problem.entry(), std::mem::take(&mut self.around.values));
        let space = Space {
            ranges,
            distinct: entry.is_index(),
            shifts: matches!(entry, Entry::Item | Entry::Choice),
        };
        let work = (self.around.terms + self.problem.size() + 1) as f64;
        let mut evaluations = (NEIGHBOUR_WORK / work) as usize + 2 * self.keep;
        let (mut expanded, period) = (HashSet::new(), TERMS_PER_CHECK / work as usize + 1);
        while let Some(centre) = self
            .best
            .iter()
            .map(|kept| &kept.solution)
            .find(|&solution| !expanded.contains(solution))
            .cloned()
        {
            for neighbour in space.neighbours(&centre) {
                let Some(left) =
                    evaluations.checked_sub(1).filter(|left| left % period != 0 || goes_on())
                else {
                    return;
                };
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
