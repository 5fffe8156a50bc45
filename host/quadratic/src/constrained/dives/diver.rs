//! One thread's dives: into the whole model, and into neighbourhoods of a good solution.

use super::guide::Guide;
use super::tree::{Step, Tree};
use crate::constrained::presolve::integers::IntegerModel;
use std::sync::Arc;
use warpsearch_runtime::engine::{Growth, Individual, Random};

/// A neighbourhood gets this many times the work that it took to fix the rest, and at least so much.
const WORK_FACTOR: u64 = 4;
const LEAST_WORK: u64 = 50_000;
/// A neighbourhood grows by this factor when it was searched to the end, and shrinks otherwise.
const ADAPTATION: f64 = 1.1;
const FIRST_SIZE: f64 = 8.0;
/// Once there is a solution, the whole model gets one part in this many of the work.
const WHOLE_PARTS: u64 = 6;
const WHOLE_GROWTH: Growth = Growth::by(11, 10);
/// A ball takes up to this many variables from one row.
const MOST_FROM_ROW: usize = 64;

/// How the variables that stay free are chosen.
#[derive(Clone, Copy)]
struct Shape {
    /// They are near each other, by the rows that they share.
    is_ball: bool,
    /// All that stand at their preferred values stay free as well.
    spares_preferred: bool,
}

const SHAPES: [Shape; 3] = [
    Shape { is_ball: true, spares_preferred: true },
    Shape { is_ball: true, spares_preferred: false },
    Shape { is_ball: false, spares_preferred: true },
];

/// A search that is under way.
#[derive(Clone, Copy)]
struct Dive {
    /// `None` for the whole model.
    shape: Option<usize>,
    /// The tree's work at which it gives up.
    end: u64,
}

pub struct Diver<'a> {
    model: &'a IntegerModel,
    guide: Arc<Guide>,
    tree: Tree,
    dice: Random,
    dive: Option<Dive>,
    sizes: [f64; SHAPES.len()],
    /// The work of the next dive into the whole model, and of those so far.
    whole_work: u64,
    whole_spent: u64,
    /// The best feasible solution that it knows.
    pub best: Individual,
    /// No feasible solution beats that.
    pub is_done: bool,
}

impl<'a> Diver<'a> {
    pub fn new(model: &'a IntegerModel, guide: Arc<Guide>, dice: Random) -> Self {
        Self {
            model,
            tree: Tree::new(model, Arc::clone(&guide)),
            guide,
            dice,
            dive: None,
            sizes: [FIRST_SIZE; SHAPES.len()],
            whole_work: LEAST_WORK.max(WORK_FACTOR * model.entries() as u64),
            whole_spent: 0,
            best: Individual::default(),
            is_done: false,
        }
    }

    pub fn follow(&mut self, guide: Arc<Guide>) {
        (self.tree, self.guide) = (Tree::new(self.model, Arc::clone(&guide)), guide);
        (self.dive, self.whole_spent) = (None, 0);
    }

    pub fn learn(&mut self, solution: &Individual) {
        if solution.cost < self.best.cost {
            self.best.clone_from(solution);
            self.tree.lower_limit(self.limit_below_best());
        }
    }

    fn limit_below_best(&self) -> i64 {
        self.best.cost - self.guide.cost_unit
    }

    pub fn advance(&mut self, work: u64) {
        let end = self.tree.domains.work + work;
        while self.tree.domains.work < end && !self.is_done {
            let Some(dive) = self.dive else {
                self.begin();
                continue;
            };
            match self.tree.step(&mut self.dice) {
                Step::Open if self.tree.domains.work < dive.end => {}
                Step::Solution => {
                    let solution = self.tree.point.clone();
                    self.best = Individual { cost: self.model.cost.activity(&solution), solution };
                    self.tree.lower_limit(self.limit_below_best());
                    self.tree.domains.work += self.model.size() as u64;
                    if self.guide.cost_rows.is_empty() {
                        return;
                    }
                }
                step => self.end(dive, step == Step::Exhausted),
            }
        }
    }

    fn end(&mut self, dive: Dive, is_exhausted: bool) {
        self.dive = None;
        let Some(shape) = dive.shape else { return self.is_done = is_exhausted };
        let size = self.sizes[shape] * if is_exhausted { ADAPTATION } else { 1.0 / ADAPTATION };
        self.sizes[shape] = size.clamp(1.0, self.model.size() as f64);
    }

    fn begin(&mut self) {
        let (began, has_solution) = (self.tree.domains.work, self.best.cost != i64::MAX);
        if !has_solution || WHOLE_PARTS * (self.whole_spent + self.whole_work) <= began {
            self.is_done = !self.tree.restart(has_solution.then(|| self.limit_below_best()));
            self.dive = Some(Dive { shape: None, end: began + self.whole_work });
            self.whole_spent += self.whole_work;
            self.whole_work = WHOLE_GROWTH.apply(self.whole_work);
            return;
        }
        // Solutions that are only as good lead along a plateau.
        let limit = if self.dice.below(2) == 0 { self.best.cost } else { self.limit_below_best() };
        let shape = self.dice.below(SHAPES.len());
        if !self.tree.restart(Some(limit)) {
            return self.is_done = true;
        }
        for variable in self.outside(SHAPES[shape], self.sizes[shape] as usize) {
            self.tree.try_to_fix(variable, self.best.solution[variable as usize].into());
        }
        self.tree.domains.work += self.model.size() as u64;
        let now = self.tree.domains.work;
        self.dive = Some(Dive {
            shape: Some(shape),
            end: now + LEAST_WORK.max(WORK_FACTOR * (now - began)),
        });
    }

    /// The variables to fix, if `size` of those that are off their preferred values stay free.
    fn outside(&mut self, shape: Shape, size: usize) -> Vec<u32> {
        let is_off = |i: &u32| self.best.solution[*i as usize] != self.guide.preferred[*i as usize];
        let (mut off, at_rest): (Vec<u32>, Vec<u32>) =
            (0..self.model.size() as u32).partition(is_off);
        self.dice.shuffle(&mut off);
        let mut is_free = vec![false; self.model.size()];
        let (mut seeds, mut ball, mut count) = (off.iter(), Vec::new(), 0);
        let Tree { domains, .. } = &mut self.tree;
        while count < size {
            let reached = (shape.is_ball && !ball.is_empty())
                .then(|| ball.swap_remove(self.dice.below(ball.len())));
            let Some(variable) = reached.or_else(|| seeds.next().copied()) else { break };
            if std::mem::replace(&mut is_free[variable as usize], true) {
                continue;
            }
            count += usize::from(is_off(&variable));
            let rows = domains.columns[variable as usize].iter().map(|entry| entry.0 as usize);
            for row in
                rows.filter(|&row| shape.is_ball && row < self.model.rows.len()).take(MOST_FROM_ROW)
            {
                let entries = &domains.rows[row];
                let first = self.dice.below(entries.len());
                let near = entries[first..].iter().chain(&entries[..first]).take(MOST_FROM_ROW);
                ball.extend(
                    near.map(|entry| entry.variable).filter(|&other| !is_free[other as usize]),
                );
                domains.work += entries.len().min(MOST_FROM_ROW) as u64;
            }
        }
        off.extend(at_rest.into_iter().filter(|_| !shape.spares_preferred));
        off.retain(|&variable| !is_free[variable as usize]);
        off
    }
}
