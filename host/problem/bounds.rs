//! The whole values that a variable may take: by its own bounds, and by the rows.

use super::rows::{Constraint, Variable};
use crate::Result;
use crate::decimal::{exactly, floor, is_plain, nearest_float};
use crate::error::refuse;

const LARGEST: f64 = i32::MAX as f64;
/// One bound may follow from another that was itself derived, for up to this many rounds.
const PASSES: usize = 8;

/// The whole numbers from `lower` to `upper`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub lower: i64,
    pub upper: i64,
}

impl Bounds {
    pub fn magnitude(self) -> f64 {
        self.lower.abs().max(self.upper.abs()) as f64
    }

    pub fn range(self) -> i64 {
        self.upper - self.lower
    }
}

/// Whole bounds, which may be infinite.
#[derive(Clone, Copy)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    /// The whole values that are within the tolerance of a variable's own bounds.
    pub fn of(variable: &Variable, tolerance: f64) -> Self {
        let at_most = |bound: f64| match !bound.is_finite() || (is_plain(bound) && tolerance < 1.0)
        {
            true => bound,
            false => nearest_float(&floor(&(exactly(bound) + exactly(tolerance)))),
        };
        Self { lower: 0.0 - at_most(-variable.lower), upper: at_most(variable.upper) }
    }
}

/// Each variable's bounds, as tight as single rows make them. No feasible solution lies outside.
pub fn tightened(
    variables: &[Variable],
    constraints: &[Constraint],
    tolerance: f64,
) -> Result<Vec<Bounds>> {
    let mut intervals: Vec<_> = variables.iter().map(|one| Interval::of(one, tolerance)).collect();
    let is_empty = |(_, own): &(&Variable, &Interval)| {
        own.lower.is_nan() || own.upper.is_nan() || own.lower > own.upper
    };
    if let Some((Variable { name, lower, upper }, _)) =
        variables.iter().zip(&intervals).find(is_empty)
    {
        refuse!("variable `{name}` has no whole value from {lower} to {upper}");
    }
    for _ in 0..if intervals.iter().any(|own| own.upper - own.lower > 1.0) { PASSES } else { 0 } {
        let sides = constraints.iter().flat_map(|row| [(row, 1.0), (row, -1.0)]);
        if sides.filter(|&(row, sign)| tighten(&mut intervals, row, sign, tolerance)).count() == 0 {
            break;
        }
    }
    let whole = |(Variable { name, .. }, Interval { lower, upper }): (&Variable, Interval)| {
        if lower.abs().max(upper.abs()) > LARGEST {
            refuse!(
                "variable `{name}` is unbounded, and no constraint bounds it; give it bounds within ±{LARGEST}"
            );
        }
        Ok(Bounds { lower: lower as i64, upper: upper as i64 })
    };
    variables.iter().zip(intervals).map(whole).collect()
}

/// Applies one side of a row, as Σ `sign` · a · x ≤ limit. True if a bound moved.
fn tighten(intervals: &mut [Interval], row: &Constraint, sign: f64, tolerance: f64) -> bool {
    let limit = tolerance + if sign > 0.0 { row.upper } else { -row.lower };
    if limit.is_infinite() {
        return false;
    }
    let least = |&(i, factor): &(u32, f64)| match (intervals[i as usize], sign * factor) {
        (_, 0.0) => 0.0,
        (own, factor) => (factor * own.lower).min(factor * own.upper),
    };
    let least: Vec<f64> = row.terms.iter().map(least).collect();
    let finite = || least.iter().filter(|part| part.is_finite());
    let unbounded = least.len() - finite().count();
    let error =
        row.float_error(finite().map(|part| part.abs()).sum::<f64>() + limit.abs() + tolerance);
    let (room, mut moved) = (limit + error - finite().sum::<f64>(), false);
    for (&(i, factor), &own) in row.terms.iter().zip(&least) {
        let interval = &mut intervals[i as usize];
        // Binary variables stay, so that the rows keep the form in which methods know them.
        if factor == 0.0
            || unbounded != usize::from(!own.is_finite())
            || interval.upper - interval.lower <= 1.0
        {
            continue;
        }
        let bound = (room + if own.is_finite() { own } else { 0.0 }) / (sign * factor);
        let before = (interval.lower, interval.upper);
        // Never past the other bound: in an infeasible model the row itself decides.
        if sign * factor > 0.0 {
            interval.upper = interval.upper.min(bound.floor().max(interval.lower));
        } else {
            interval.lower = interval.lower.max(bound.ceil().min(interval.upper));
        }
        moved |= before != (interval.lower, interval.upper);
    }
    moved
}
