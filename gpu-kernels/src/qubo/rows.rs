//! Linear constraints: each row's activity, and the penalty that it adapts.

use crate::{Element, Index, Input, Layout, Resident, Share, Team};
use core::ops::Range;

/// A solution that violates a row counts as this plus its violation, which is above every cost.
pub const INFEASIBLE: i64 = 1 << 61;

/// A violated row's weight grows by this share in each round of adaptation.
const GROWTH: f32 = 0.1;
/// All weights shrink so that this many rows are violated on average: the best solutions lie at the edge.
const VIOLATED_ROWS: f32 = 0.5;
/// When more are, the weights shrink by this share of their growth, which leaves them their proportions.
const LEVELLING: f32 = 0.8;
/// A weight stays within this factor of its first value, either way.
const WEIGHT_RANGE: f32 = 65536.0;
/// Any violation counts as at least this share of the row's mean coefficient.
const LEAST_VIOLATION: f32 = 0.125;
/// Penalties are summed as whole numbers, which no order of summing changes: in this many parts of
/// the temperature, and up to a cap per row.
pub(super) const PENALTY_PARTS: f32 = 1024.0;
const MOST_PENALTY: i64 = 1 << 40;

/// A sparse matrix, by rows or by columns.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SparseLines {
    /// Where each line starts, and where the last ends.
    pub starts: Input<i32>,
    /// Each entry's place within its line.
    pub places: Input<i32>,
    /// Its value.
    pub values: Input<i64>,
}

impl SparseLines {
    #[inline(always)]
    pub(crate) fn span<T: Team>(&self, team: T, line: Index) -> Range<Index> {
        self.starts.get(team, line).index()..self.starts.get(team, line + 1).index()
    }
}

/// lower ≤ a · x ≤ upper for each row a.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rows {
    /// How many there are.
    pub count: u32,
    /// About the most that a flip changes the cost by.
    pub gain: f32,
    /// Each row's lower and upper bound.
    pub bounds: Input<i64>,
    /// The float 1 over each row's mean coefficient.
    pub inverse_sizes: Input<i32>,
    /// The coefficients.
    pub by_row: SparseLines,
    /// The same again.
    pub by_variable: SparseLines,
}

/// What a flip changes in the rows.
#[derive(Clone, Copy, Default)]
pub(super) struct Breach {
    pub violation: i64,
    /// In [`PENALTY_PARTS`].
    pub penalty: i64,
}

/// The rows in one search.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Activities {
    pub rows: Rows,
    values: Resident<i64>,
    /// As floats: the cost of violating a row by its mean coefficient.
    weights: Resident<i32>,
}

impl Activities {
    pub fn new(rows: Rows, layout: &mut Layout) -> Self {
        Self {
            rows,
            values: layout.resident(rows.count as usize),
            weights: layout.resident(rows.count as usize),
        }
    }

    /// How far a row would be above its bounds after a `change`, or else below them, negated.
    #[inline(always)]
    pub fn excess<T: Team>(&self, team: T, row: Index, change: i64) -> i64 {
        let (bounds, activity) = (self.rows.bounds, self.values.get(team, row) + change);
        activity - activity.max(bounds.get(team, 2 * row)).min(bounds.get(team, 2 * row + 1))
    }

    /// Sums each row over the variables that are 1, and returns the total violation.
    #[inline(always)]
    pub fn start<T: Team>(&self, team: T, is_one: impl Fn(Index) -> bool) -> i64 {
        let (by_row, mut violation) = (self.rows.by_row, 0);
        for row in team.each(self.rows.count as Index) {
            let mut activity = 0;
            for entry in by_row.span(team, row) {
                activity += i64::from(is_one(by_row.places.get(team, entry).index()))
                    * by_row.values.get(team, entry);
            }
            self.values.set(team, row, activity);
            self.weights.set(team, row, self.rows.gain.to_bits() as i32);
            violation += self.excess(team, row, 0).abs();
        }
        team.total(violation)
    }

    /// The change in violation if a variable rose by `sign`. One worker does it alone.
    #[inline(always)]
    pub fn violation_change<T: Team>(&self, team: T, variable: Index, sign: i64) -> i64 {
        let (column, mut change) = (self.rows.by_variable, 0);
        for entry in column.span(team, variable) {
            let (row, step) =
                (column.places.get(team, entry).index(), sign * column.values.get(team, entry));
            change += self.excess(team, row, step).abs() - self.excess(team, row, 0).abs();
        }
        change
    }

    /// Lets a variable rise by `sign`. `parts_per_cost` is [`PENALTY_PARTS`] over the temperature.
    #[inline(always)]
    pub fn shift<T: Team>(
        &self,
        team: T,
        variable: Index,
        sign: i64,
        parts_per_cost: f32,
    ) -> Breach {
        let (column, mut breach) = (self.rows.by_variable, Breach::default());
        for entry in Share::new(team.in_team(), 1, column.span(team, variable)) {
            let (row, step) =
                (column.places.get(team, entry).index(), sign * column.values.get(team, entry));
            let (before, after) =
                (self.excess(team, row, 0).abs(), self.excess(team, row, step).abs());
            self.values.add(team, row, step);
            if after != before {
                let newly = i32::from(after > 0) - i32::from(before > 0);
                let size = (after - before) as f32 * self.rows.inverse_sizes.real(team, row);
                let cost = (size + newly as f32 * LEAST_VIOLATION) * self.weights.real(team, row);
                breach.penalty +=
                    ((cost * parts_per_cost) as i64).clamp(-MOST_PENALTY, MOST_PENALTY);
                breach.violation += after - before;
            }
        }
        Breach { violation: team.total(breach.violation), penalty: team.total(breach.penalty) }
    }

    /// Undoes a [`Activities::shift`].
    #[inline(always)]
    pub fn shift_back<T: Team>(&self, team: T, variable: Index, sign: i64) {
        let column = self.rows.by_variable;
        for entry in Share::new(team.in_team(), 1, column.span(team, variable)) {
            self.values.add(
                team,
                column.places.get(team, entry).index(),
                -sign * column.values.get(team, entry),
            );
        }
        team.sync();
    }

    /// Raises the weights of the violated rows, and lowers all a little.
    #[inline(always)]
    pub fn adapt_weights<T: Team>(&self, team: T, inverse_count: f32) {
        let mut violated = 0;
        for row in team.each(self.rows.count as Index) {
            violated += i64::from(self.excess(team, row, 0) != 0);
        }
        let violated = team.total(violated) as f32;
        let pressure = if violated == 0.0 { VIOLATED_ROWS } else { LEVELLING * violated };
        let (least, most) = (self.rows.gain * (1.0 / WEIGHT_RANGE), self.rows.gain * WEIGHT_RANGE);
        for row in team.each(self.rows.count as Index) {
            let growth = if self.excess(team, row, 0) != 0 { GROWTH } else { 0.0 };
            let weight =
                self.weights.real(team, row) * (1.0 + growth - GROWTH * pressure * inverse_count);
            // Positive floats are ordered as their bits are.
            let bits = weight.to_bits().max(least.to_bits()).min(most.to_bits());
            self.weights.set(team, row, bits as i32);
        }
        team.sync();
    }
}
