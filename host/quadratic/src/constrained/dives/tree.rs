//! A depth-first search with propagation, which branches only where something is wrong.
//!
//! Each variable stands at its *preferred* value, or as near to it as its bounds allow. If that
//! point breaks no row, it is a solution. Otherwise a variable of a broken row either moves so as
//! to help that row, or does not. The cost is one more row, whose limit falls with each solution.

use super::guide::Guide;
use crate::constrained::presolve::domains::{Domains, Entry};
use crate::constrained::presolve::integers::IntegerModel;
use crate::problem::Bounds;
use std::sync::Arc;
use warpsearch_runtime::engine::Random;

/// The row to repair is chosen among so many of the broken ones.
const SAMPLED_ROWS: usize = 48;
/// Each conflict counts this much more than the one before, so that old ones fade.
const CONFLICT_GROWTH: f64 = 1.002;
const MOST_BLAME: f64 = 1e50;
/// A variable's price is multiplied by up to this, so that no two dives are alike.
const NOISE: f64 = 1.5;

/// What a step has led to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Step {
    Open,
    Solution,
    /// Nothing within the limit is left.
    Exhausted,
}

/// The half of a branch that has not been tried.
struct Alternative {
    trail: usize,
    variable: u32,
    bounds: Bounds,
}

pub struct Tree {
    guide: Arc<Guide>,
    pub domains: Domains,
    pub point: Vec<i32>,
    activities: Vec<i64>,
    /// The model's rows that the point breaks, and each one's place among them.
    broken: Vec<u32>,
    places: Vec<usize>,
    /// How often each row has failed lately.
    blames: Vec<f64>,
    next_blame: f64,
    alternatives: Vec<Alternative>,
    /// So much of the trail is reflected in the point.
    followed: usize,
    /// No solution may cost more.
    limit: Option<i64>,
}

const UNBROKEN: usize = usize::MAX;

impl Tree {
    pub fn new(model: &IntegerModel, guide: Arc<Guide>) -> Self {
        let rows = || model.rows.iter().chain(guide.cost_rows.iter().map(|cost| &cost.row));
        let mut tree = Self {
            domains: Domains::new(&model.variables, rows()),
            point: guide.preferred.clone(),
            activities: rows().map(|row| row.activity(&guide.preferred)).collect(),
            broken: Vec::new(),
            places: vec![UNBROKEN; model.rows.len()],
            blames: vec![1.0; rows().count()],
            next_blame: 1.0,
            alternatives: Vec::new(),
            followed: 0,
            limit: None,
            guide: Arc::clone(&guide),
        };
        (0..model.rows.len()).for_each(|row| tree.classify(row));
        tree
    }

    /// Goes back to the model's own bounds. False if nothing is within the limit.
    pub fn restart(&mut self, limit: Option<i64>) -> bool {
        self.alternatives.clear();
        self.undo(0);
        self.limit = limit;
        self.domains.wake_all();
        self.propagate()
    }

    /// Takes effect from the next step on.
    pub fn lower_limit(&mut self, limit: i64) {
        self.limit = Some(self.limit.map_or(limit, |old| old.min(limit)));
    }

    /// Fixes a variable until the next restart, unless that fails at once.
    pub fn try_to_fix(&mut self, variable: u32, value: i64) {
        let (own, trail) = (self.domains.bounds[variable as usize], self.domains.trail.len());
        if own.range() > 0 && (own.lower..=own.upper).contains(&value) {
            self.domains.narrow(variable, Bounds { lower: value, upper: value });
            if self.domains.propagate().is_err() {
                self.undo(trail);
            }
        }
    }

    fn propagate(&mut self) -> bool {
        for (row, cost) in (self.places.len()..).zip(&self.guide.cost_rows) {
            self.domains.limit(row, cost.side_for(self.limit));
        }
        let Err(row) = self.domains.propagate() else { return true };
        self.blames[row] += self.next_blame;
        self.next_blame *= CONFLICT_GROWTH;
        if self.next_blame > MOST_BLAME {
            self.blames
                .iter_mut()
                .for_each(|blame| *blame = *blame / MOST_BLAME + f64::MIN_POSITIVE);
            self.next_blame /= MOST_BLAME;
        }
        false
    }

    fn undo(&mut self, trail: usize) {
        let followed = self.domains.trail[trail.min(self.followed)..self.followed].iter();
        let moved = followed
            .map(|entry| entry.0)
            .filter(|&i| self.point[i as usize] != self.guide.preferred[i as usize]);
        let moved: Vec<u32> = moved.collect();
        self.domains.undo(trail);
        self.followed = self.followed.min(trail);
        moved.into_iter().for_each(|variable| self.follow(variable as usize));
    }

    /// Brings the point within a variable's bounds.
    fn follow(&mut self, variable: usize) {
        let own = self.domains.bounds[variable];
        let value = self.guide.preferred[variable].clamp(own.lower as i32, own.upper as i32);
        let change = i64::from(value - std::mem::replace(&mut self.point[variable], value));
        for at in 0..if change == 0 { 0 } else { self.domains.columns[variable].len() } {
            let (row, factor) = self.domains.columns[variable][at];
            self.activities[row as usize] += factor * change;
            self.classify(row as usize);
        }
    }

    /// How far the point is above a row's sides, or else below them, negated.
    fn excess(&self, row: usize) -> i64 {
        let (sides, activity) = (self.domains.sums[row].sides, self.activities[row]);
        activity - activity.max(sides.lower).min(sides.upper)
    }

    fn classify(&mut self, row: usize) {
        match (self.places.get(row), self.excess(row) != 0) {
            (Some(&UNBROKEN), true) => {
                self.places[row] = self.broken.len();
                self.broken.push(row as u32);
            }
            (Some(&place), false) if place != UNBROKEN => {
                self.broken.swap_remove(place);
                self.broken
                    .get(place)
                    .into_iter()
                    .for_each(|&last| self.places[last as usize] = place);
                self.places[row] = UNBROKEN;
            }
            _ => {}
        }
    }

    /// Goes down one branch, or up to the next that is open.
    pub fn step(&mut self, dice: &mut Random) -> Step {
        while !self.propagate() {
            let Some(Alternative { trail, variable, bounds }) = self.alternatives.pop() else {
                return Step::Exhausted;
            };
            self.undo(trail);
            self.domains.narrow(variable, bounds);
        }
        while let Some(&(variable, _)) = self.domains.trail.get(self.followed) {
            self.follow(variable as usize);
            self.followed += 1;
        }
        let Some(row) = self.hardest_row(dice) else { return Step::Solution };
        self.branch(row, dice);
        Step::Open
    }

    /// The broken row with the fewest ways out, for how often it has failed.
    fn hardest_row(&mut self, dice: &mut Random) -> Option<usize> {
        if self.broken.is_empty() {
            return (self.places.len()..self.activities.len()).find(|&row| self.excess(row) != 0);
        }
        let first = dice.below(self.broken.len());
        let sample = self.broken[first..].iter().chain(&self.broken[..first]).take(SAMPLED_ROWS);
        let ease = |row: usize| {
            let sums = self.domains.sums[row];
            let room = sums.room()[usize::from(self.excess(row) < 0)];
            (1.0 + room as f64 / sums.widest_swing.max(1) as f64) / self.blames[row]
        };
        let eases = sample.map(|&row| (ease(row as usize), row as usize));
        let hardest = eases.min_by(|a, b| a.0.total_cmp(&b.0));
        self.domains.work += self.broken.len().min(SAMPLED_ROWS) as u64;
        hardest.map(|(_, row)| row)
    }

    /// Tries the variable that helps a broken row most cheaply.
    fn branch(&mut self, row: usize, dice: &mut Random) {
        let excess = self.excess(row);
        let offer = |&Entry { variable, factor, .. }: &Entry| {
            let (own, at) =
                (self.domains.bounds[variable as usize], i64::from(self.point[variable as usize]));
            let goes_up = (factor > 0) == (excess < 0);
            let room = Some(if goes_up { own.upper - at } else { at - own.lower })
                .filter(|&room| room > 0)?;
            let steps = if room > 1 { room.min((excess.abs() - 1) / factor.abs() + 1) } else { 1 };
            let price = self.guide.prices[variable as usize] * (1.0 + (NOISE - 1.0) * dice.share());
            let help = (steps * factor.abs()).min(excess.abs());
            Some((
                price * (steps as f64).sqrt() / help as f64,
                variable,
                if goes_up { steps } else { -steps },
            ))
        };
        let offers = self.domains.rows[row].iter().filter_map(offer);
        let cheapest = offers.min_by(|a, b| a.0.total_cmp(&b.0));
        let (_, variable, jump) = cheapest.expect("propagation has shown that the row can hold");
        let (own, to) = (
            self.domains.bounds[variable as usize],
            i64::from(self.point[variable as usize]) + jump,
        );
        let [tried, bounds] = match jump > 0 {
            true => [Bounds { lower: to, ..own }, Bounds { upper: to - 1, ..own }],
            false => [Bounds { upper: to, ..own }, Bounds { lower: to + 1, ..own }],
        };
        self.alternatives.push(Alternative { trail: self.domains.trail.len(), variable, bounds });
        self.domains.work += self.domains.rows[row].len() as u64;
        self.domains.narrow(variable, tried);
    }
}
