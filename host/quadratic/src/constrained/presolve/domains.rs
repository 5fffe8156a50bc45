//! The bounds of the variables, and what the rows imply when some of them are narrowed.

use super::row::{Row, reach};
use crate::problem::Bounds;
use std::cmp::Reverse;

/// A wide range must shrink by one part in this many for its rows to be looked at again. Two rows
/// could otherwise take turns to shave it by 1.
const PARTS: i64 = 32;

/// A row's term.
#[derive(Clone, Copy)]
pub struct Entry {
    pub variable: u32,
    pub factor: i64,
    /// The most that it can change by.
    swing: i64,
}

/// A row's sides, and the least and the most that its sum can still be.
#[derive(Clone, Copy)]
pub struct Sums {
    pub sides: Bounds,
    pub reach: Bounds,
    pub widest_swing: i64,
    is_waiting: bool,
}

impl Sums {
    /// By how much the sum may rise from its least, and fall from its most.
    pub fn room(&self) -> [i64; 2] {
        [self.sides.upper - self.reach.lower, self.reach.upper - self.sides.lower]
    }
}

/// The row that can no longer hold.
pub type Conflict = usize;

pub struct Domains {
    pub bounds: Vec<Bounds>,
    pub sums: Vec<Sums>,
    /// The largest swings first.
    pub rows: Vec<Vec<Entry>>,
    pub columns: Vec<Vec<(u32, i64)>>,
    /// Each narrowed variable with its earlier bounds.
    pub trail: Vec<(u32, Bounds)>,
    waiting: Vec<u32>,
    /// The entries that were looked at so far.
    pub work: u64,
}

impl Domains {
    /// A quadratic row counts by its linear terms. Nothing is propagated yet.
    pub fn new<'a>(bounds: &[Bounds], rows: impl IntoIterator<Item = &'a Row>) -> Self {
        let mut domains = Self {
            bounds: bounds.to_vec(),
            sums: Vec::new(),
            rows: Vec::new(),
            columns: vec![Vec::new(); bounds.len()],
            trail: Vec::new(),
            waiting: Vec::new(),
            work: 0,
        };
        for (number, row) in (0..).zip(rows) {
            let entry = |&(variable, factor): &(u32, i64)| {
                domains.columns[variable as usize].push((number, factor));
                Entry { variable, factor, swing: factor.abs() * bounds[variable as usize].range() }
            };
            let mut entries: Vec<Entry> = row.terms.iter().map(entry).collect();
            entries.sort_by_key(|entry| Reverse(entry.swing));
            domains.sums.push(Sums {
                sides: row.linear_bounds(bounds),
                reach: reach(&row.terms, bounds),
                widest_swing: entries.first().map_or(0, |entry| entry.swing),
                is_waiting: true,
            });
            domains.rows.push(entries);
            domains.waiting.push(number);
        }
        domains
    }

    /// Gives a row another upper side. It takes effect at the next propagation.
    pub fn limit(&mut self, row: usize, upper: i64) {
        self.sums[row].sides.upper = upper;
        self.wake(row);
    }

    /// Has every row looked at again.
    pub fn wake_all(&mut self) {
        (0..self.rows.len()).for_each(|row| self.wake(row));
        self.work += self.rows.len() as u64;
    }

    fn wake(&mut self, row: usize) {
        if !std::mem::replace(&mut self.sums[row].is_waiting, true) {
            self.waiting.push(row as u32);
        }
    }

    /// The new bounds must lie within the old ones. They take effect at the next propagation.
    pub fn narrow(&mut self, variable: u32, new: Bounds) {
        let old = std::mem::replace(&mut self.bounds[variable as usize], new);
        let matters = PARTS * (old.range() - new.range()) >= old.range();
        self.trail.push((variable, old));
        self.work += self.columns[variable as usize].len() as u64 + 1;
        for &(row, factor) in &self.columns[variable as usize] {
            let sums = &mut self.sums[row as usize];
            shift(&mut sums.reach, factor, old, new);
            let [rise, fall] = sums.room();
            if rise.min(fall) < if matters { sums.widest_swing } else { 0 } && !sums.is_waiting {
                sums.is_waiting = true;
                self.waiting.push(row);
            }
        }
    }

    pub fn propagate(&mut self) -> Result<(), Conflict> {
        let (mut next, mut result) = (0, Ok(()));
        while let Some(&row) = self.waiting.get(next) {
            self.sums[row as usize].is_waiting = false;
            (result, next) = (result.and_then(|()| self.apply(row as usize)), next + 1);
        }
        self.waiting.clear();
        result
    }

    fn apply(&mut self, row: usize) -> Result<(), Conflict> {
        for at in 0..self.rows[row].len() {
            let ([rise, fall], entry) = (self.sums[row].room(), self.rows[row][at]);
            if rise.min(fall) < 0 || entry.swing <= rise.min(fall) {
                break;
            }
            self.work += 1;
            let (old, size) = (self.bounds[entry.variable as usize], entry.factor.abs());
            if size * old.range() > rise.min(fall) {
                let [up, down] = if entry.factor > 0 { [rise, fall] } else { [fall, rise] }
                    .map(|room| if room < size { 0 } else { old.range().min(room / size) });
                let new = Bounds { lower: old.upper - down, upper: old.lower + up };
                if new.range() < 0 {
                    return Err(row);
                }
                self.narrow(entry.variable, new);
            }
        }
        if self.sums[row].room().into_iter().any(|room| room < 0) { Err(row) } else { Ok(()) }
    }

    /// Takes back all but the first `length` entries of the trail.
    pub fn undo(&mut self, length: usize) {
        for (variable, old) in self.trail.drain(length..).rev() {
            let new = std::mem::replace(&mut self.bounds[variable as usize], old);
            for &(row, factor) in &self.columns[variable as usize] {
                shift(&mut self.sums[row as usize].reach, factor, new, old);
            }
        }
    }
}

fn shift(reach: &mut Bounds, factor: i64, from: Bounds, to: Bounds) {
    let (at_lower, at_upper) = (factor * (to.lower - from.lower), factor * (to.upper - from.upper));
    reach.lower += if factor > 0 { at_lower } else { at_upper };
    reach.upper += if factor > 0 { at_upper } else { at_lower };
}
