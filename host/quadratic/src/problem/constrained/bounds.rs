//! The whole values that a variable may take: by its own bounds, and by the rows.

use super::rows::{Constraint, Variable};
use warpsearch_base::decimal::{exactly, floor, is_plain, nearest_float};
use warpsearch_base::{Result, refuse};

pub const LARGEST: f64 = i32::MAX as f64;
/// One bound may follow from another that was itself derived, for up to this many rounds.
pub const PASSES: usize = 8;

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

    /// Those of the product of two variables, which may be one and the same.
    pub fn of_product(variables: &[Self], i: u32, j: u32) -> Self {
        let (a, b) = (variables[i as usize], variables[j as usize]);
        let corners = [a.lower * b.lower, a.lower * b.upper, a.upper * b.lower, a.upper * b.upper];
        let lower = corners.into_iter().fold(i64::MAX, i64::min);
        let upper = corners.into_iter().fold(i64::MIN, i64::max);
        Self { lower: if i == j { lower.max(0) } else { lower }, upper }
    }
}

/// Bounds that may be infinite.
#[derive(Clone, Copy, Debug)]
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

    /// The same, and refuses a variable that has no value. A continuous one keeps its own bounds.
    pub fn checked(variable: &Variable, tolerance: f64) -> Result<Self> {
        let Variable { name, lower, upper, is_continuous } = variable;
        let own = match is_continuous {
            true => Self { lower: *lower, upper: *upper },
            false => Self::of(variable, tolerance),
        };
        let (limit, what) =
            if *is_continuous { (f64::MAX, "value") } else { (LARGEST, "whole value") };
        if own.lower.is_nan() || own.upper.is_nan() || own.lower > own.upper {
            refuse!("variable `{name}` has no {what} from {lower} to {upper}");
        }
        if own.lower > limit || own.upper < -limit {
            refuse!("variable `{name}` has no {what} within ±{LARGEST}");
        }
        Ok(own)
    }

    pub fn scaled(self, factor: f64) -> Self {
        let [a, b] = [self.lower, self.upper].map(|bound| times(bound, factor));
        Self { lower: a.min(b), upper: a.max(b) }
    }

    /// That of each term of a row, with the linear ones first.
    pub fn of_terms(row: &Constraint, variables: &[Self]) -> impl Iterator<Item = Self> + Clone {
        let product = |&(i, j, factor): &(u32, u32, f64)| {
            let (a, b) = (variables[i as usize], variables[j as usize]);
            let (low, high) = (a.scaled(b.lower), a.scaled(b.upper));
            let (lower, upper) = (low.lower.min(high.lower), low.upper.max(high.upper));
            Self { lower: if i == j { lower.max(0.0) } else { lower }, upper }.scaled(factor)
        };
        let linear = row.terms.iter().map(|&(i, factor)| variables[i as usize].scaled(factor));
        linear.chain(row.quadratic.iter().map(product))
    }

    /// That of a row's whole sum, a little wider for the rounding of floats.
    pub fn of_row(row: &Constraint, variables: &[Self]) -> Self {
        let end = |parts: &mut dyn Iterator<Item = f64>, sign: f64| {
            let (sum, size) =
                parts.fold((0.0, 0.0), |(sum, size), part| (sum + part, size + part.abs()));
            sum + sign * row.float_error(size)
        };
        let parts = Self::of_terms(row, variables);
        Self {
            lower: end(&mut parts.clone().map(|part| part.lower), -1.0),
            upper: end(&mut parts.map(|part| part.upper), 1.0),
        }
    }

    /// Whether it reaches beyond what an entry of a solution holds.
    pub fn is_open(self) -> bool {
        self.lower < -LARGEST || self.upper > LARGEST
    }
}

/// Infinity times 0 is 0.
fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

/// One side of a row, as Σ `sign` · a · x ≤ limit, with a chosen end of each term.
pub struct Side {
    ends: Vec<f64>,
    /// How many of the ends are infinite.
    unbounded: usize,
    /// The limit less the other ends.
    room: f64,
}

impl Side {
    /// With each term at its least and the tolerance to spare, for what a variable may be at most.
    fn at_best(
        row: &Constraint,
        sign: f64,
        intervals: &[Interval],
        tolerance: f64,
    ) -> Option<Self> {
        Self::new(row, sign, intervals, |term| term.lower, tolerance, 1.0)
    }

    /// With each term at its most, for the value at which a variable is sure to satisfy it.
    pub fn at_worst(
        row: &Constraint,
        sign: f64,
        intervals: &[Interval],
        tolerance: f64,
    ) -> Option<Self> {
        Self::new(row, sign, intervals, |term| term.upper, tolerance, -1.0)
    }

    /// `None` if the row has no such side. Rounding errors move the room in the `safe` direction.
    fn new(
        row: &Constraint,
        sign: f64,
        intervals: &[Interval],
        end: fn(Interval) -> f64,
        tolerance: f64,
        safe: f64,
    ) -> Option<Self> {
        let limit = tolerance + if sign > 0.0 { row.upper } else { -row.lower };
        if limit.is_infinite() {
            return None;
        }
        let ends: Vec<f64> =
            Interval::of_terms(row, intervals).map(|term| end(term.scaled(sign))).collect();
        let finite = || ends.iter().filter(|part| part.is_finite());
        let error =
            row.float_error(finite().map(|part| part.abs()).sum::<f64>() + limit.abs() + tolerance);
        let room = limit + safe * error - finite().sum::<f64>();
        Some(Self { unbounded: ends.len() - finite().count(), room, ends })
    }

    /// What the other terms leave for this one. `None` if one of them has no end.
    pub fn room_for(&self, term: usize) -> Option<f64> {
        let own = self.ends[term];
        (self.unbounded == usize::from(!own.is_finite()))
            .then_some(self.room + if own.is_finite() { own } else { 0.0 })
    }
}

/// Makes whole bounds as tight as single rows make them. No feasible solution lies outside.
pub fn tighten<'a>(
    intervals: &mut [Interval],
    rows: impl Iterator<Item = &'a Constraint> + Clone,
    tolerance: f64,
) {
    for _ in 0..if intervals.iter().any(|own| own.upper - own.lower > 1.0) { PASSES } else { 0 } {
        let sides = rows.clone().flat_map(|row| [(row, 1.0), (row, -1.0)]);
        if sides.filter(|&(row, sign)| apply(intervals, row, sign, tolerance)).count() == 0 {
            break;
        }
    }
}

/// Applies one side of a row. True if a bound moved.
fn apply(intervals: &mut [Interval], row: &Constraint, sign: f64, tolerance: f64) -> bool {
    let Some(side) = Side::at_best(row, sign, intervals, tolerance) else { return false };
    let mut moved = false;
    let mut confine = |variable: u32, lower: f64, upper: f64| {
        let own = &mut intervals[variable as usize];
        // Binary variables stay, so that the rows keep the form in which methods know them.
        if own.upper - own.lower > 1.0 {
            let before = (own.lower, own.upper);
            // Never past the other bound: in an infeasible model the row itself decides.
            own.upper = own.upper.min(upper.floor().max(own.lower).max(-LARGEST));
            own.lower = own.lower.max(lower.ceil().min(own.upper).min(LARGEST));
            moved |= before != (own.lower, own.upper);
        }
    };
    for (term, &(i, factor)) in row.terms.iter().enumerate() {
        match (side.room_for(term), sign * factor) {
            (Some(room), factor) if factor > 0.0 => confine(i, f64::NEG_INFINITY, room / factor),
            (Some(room), factor) if factor < 0.0 => confine(i, room / factor, f64::INFINITY),
            _ => {}
        }
    }
    for (term, &(i, j, factor)) in (row.terms.len()..).zip(&row.quadratic) {
        if let Some(room) = side.room_for(term).filter(|_| i == j && sign * factor > 0.0) {
            let radius = (room / (sign * factor)).max(0.0).sqrt() * (1.0 + 4.0 * f64::EPSILON);
            confine(i, -radius, radius);
        }
    }
    moved
}
