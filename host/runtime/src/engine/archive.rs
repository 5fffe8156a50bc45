//! The best distinct solutions that the searches have returned.

use std::collections::BTreeSet;

/// Mirror images and twins are told apart only later, so it has this many times the room.
const SPARE: usize = 2;

pub struct Archive {
    room: usize,
    /// Costs and solutions, in the kernels' form.
    entries: BTreeSet<(i64, Vec<i32>)>,
}

impl Archive {
    pub fn new(keep: Option<usize>) -> Self {
        Self { room: SPARE * keep.unwrap_or(0), entries: BTreeSet::new() }
    }

    pub fn wants(&self, cost: i64) -> bool {
        cost != i64::MAX
            && (self.entries.len() < self.room
                || self.entries.last().is_some_and(|worst| cost <= worst.0))
    }

    pub fn offer(&mut self, cost: i64, solution: &[i32]) {
        if self.wants(cost)
            && self.entries.insert((cost, solution.to_vec()))
            && self.entries.len() > self.room
        {
            self.entries.pop_last();
        }
    }

    pub fn absorb(&mut self, other: Self) {
        other.entries.iter().for_each(|(cost, solution)| self.offer(*cost, solution));
    }

    pub fn solutions(&self) -> impl Iterator<Item = &[i32]> {
        self.entries.iter().map(|entry| &entry.1[..])
    }
}
