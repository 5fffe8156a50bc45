//! Passes after Fiduccia and Mattheyses: each flips the best variables once, even uphill, and goes
//! back to the best solution on its way.

use super::level::Level;
use crate::problem::Bounds;
use std::collections::BinaryHeap;
use warpsearch_runtime::engine::Random;

/// A pass gives up after this many flips without a gain, plus this many for each root of the size.
const PATIENCE: usize = 10;
const PATIENCE_PER_ROOT: usize = 3;
/// On its way the rows may be broken by so many of their largest factors.
const LEEWAY: f64 = 2.0;

/// How far a solution breaks the rows, and its cost.
pub type Rank = (f64, i64);

pub struct Refinement<'a> {
    level: &'a Level,
    bounds: &'a [Bounds],
    /// A coarse level cannot meet its rows exactly, and may miss each by this share of its largest factor.
    tolerance: f64,
    pub signs: Vec<i32>,
    fields: Vec<i64>,
    sums: Vec<i64>,
    cost: i64,
}

impl<'a> Refinement<'a> {
    pub fn new(level: &'a Level, bounds: &'a [Bounds], tolerance: f64, signs: &[i32]) -> Self {
        let (fields, sums) = (level.linear.clone(), vec![0; bounds.len()]);
        let mut own =
            Self { level, bounds, tolerance, signs: vec![1; signs.len()], fields, sums, cost: 0 };
        (0..signs.len()).filter(|&i| signs[i] < 0).for_each(|i| own.flip(i));
        own
    }

    fn delta(&self, i: usize) -> i64 {
        i64::from(self.signs[i]) * self.fields[i]
    }

    fn flip(&mut self, i: usize) {
        let sign = i64::from(self.signs[i]);
        self.cost += self.delta(i);
        for &(j, coupling) in self.level.couplings(i) {
            self.fields[j as usize] += sign * coupling;
        }
        self.sums
            .iter_mut()
            .zip(self.level.factors(i))
            .for_each(|(sum, factor)| *sum += sign * factor);
        self.signs[i] *= -1;
    }

    /// In largest factors, after variable i has changed by `change`.
    fn excess(&self, i: usize, change: i32) -> f64 {
        let of_row = |(row, bounds): (usize, &Bounds)| {
            let sum = self.sums[row] + i64::from(change) * self.level.factors(i)[row];
            let violation = (sum - bounds.upper).max(bounds.lower - sum);
            (violation as f64 / self.level.largest[row] as f64 - self.tolerance).max(0.0)
        };
        self.bounds.iter().enumerate().map(of_row).sum()
    }

    pub fn rank(&self) -> Rank {
        (self.excess(0, 0), self.cost)
    }

    pub fn refined(mut self, random: &mut Random) -> Self {
        while self.pass(random.below(1 << 31) as u32 | 1) {}
        self
    }

    /// True if it gained. Among equal flips, that of the last neighbour goes first, and `salt` orders the rest.
    fn pass(&mut self, salt: u32) -> bool {
        let (n, before) = (self.signs.len(), self.rank());
        // A heap for the variables that would rise, and one for those that would fall.
        let mut heaps = [1, -1].map(|sign| {
            let own = (0..n as u32).filter(|&i| self.signs[i as usize] == sign);
            own.map(|i| (-self.delta(i as usize), i.wrapping_mul(salt) >> 8, i))
                .collect::<BinaryHeap<_>>()
        });
        let (mut is_flipped, mut flips, mut best) = (vec![false; n], Vec::new(), (before, 0));
        while flips.len() < best.1 + PATIENCE + PATIENCE_PER_ROOT * n.isqrt() {
            let candidates = heaps.iter_mut().filter_map(|heap| {
                let is_stale = |&(gain, _, i): &(i64, u32, u32)| {
                    is_flipped[i as usize] || gain != -self.delta(i as usize)
                };
                while heap.peek().is_some_and(is_stale) {
                    heap.pop();
                }
                let i = heap.peek()?.2 as usize;
                let excess = self.excess(i, self.signs[i]);
                Some(((excess.max(LEEWAY), self.delta(i), excess), i))
            });
            let Some((_, i)) = candidates.reduce(|a, b| if b.0 < a.0 { b } else { a }) else {
                break;
            };
            self.flip(i);
            is_flipped[i] = true;
            flips.push(i);
            for &(j, _) in self.level.couplings(i).iter().filter(|(j, _)| !is_flipped[*j as usize])
            {
                let entry = (-self.delta(j as usize), (1 << 24) + flips.len() as u32, j);
                heaps[usize::from(self.signs[j as usize] < 0)].push(entry);
            }
            best = if self.rank() < best.0 { (self.rank(), flips.len()) } else { best };
        }
        flips[best.1..].iter().for_each(|&i| self.flip(i));
        best.0 < before
    }
}
