//! Bounds for the integers that neither the user nor a row has bounded.

use super::bounds::{Bounds, Interval, LARGEST, PASSES, Side};
use super::rows::Constraint;

/// An assumed bound lies this many times as far out as the model's numbers suggest, and at least
/// this far.
const MARGIN: f64 = 16.0;
const LEAST_REACH: f64 = 30_000.0;

/// A model in whole numbers. The objective is minimised.
pub struct Unbounded<'a> {
    pub cost: &'a Constraint,
    pub rows: &'a [Constraint],
    pub tolerance: f64,
}

/// Why a variable ends at a bound that it was not given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Closure {
    /// Going further gains nothing, so a best solution lies within.
    Dominated,
    /// It is a guess.
    Assumed,
}

/// A bound that closes an open end.
#[derive(Clone, Copy, Debug)]
pub struct Closed {
    pub variable: usize,
    pub is_upper: bool,
    pub closure: Closure,
}

impl Unbounded<'_> {
    /// Closes every open end.
    pub fn close(&self, mut intervals: Vec<Interval>) -> (Vec<Bounds>, Vec<Closed>) {
        let mut closed = Vec::new();
        for _ in 0..PASSES {
            let count = closed.len();
            for direction in [1.0, -1.0] {
                self.close_dominated(&mut intervals, direction, &mut closed);
            }
            if closed.len() == count {
                break;
            }
        }
        self.assume(&mut intervals, &mut closed);
        let whole = |own: Interval| Bounds { lower: own.lower as i64, upper: own.upper as i64 };
        (intervals.into_iter().map(whole).collect(), closed)
    }

    /// A variable whose cost does not fall in this direction need only go as far as satisfies all
    /// its rows, whatever the others are.
    fn close_dominated(
        &self,
        intervals: &mut [Interval],
        direction: f64,
        closed: &mut Vec<Closed>,
    ) {
        let is_open = |own: &Interval| own.scaled(direction).upper > LARGEST;
        if !intervals.iter().any(is_open) {
            return;
        }
        // Along the direction.
        let mut enough: Vec<f64> =
            intervals.iter().map(|own| own.scaled(direction).lower).collect();
        let (mut slopes, mut squares) = (vec![0.0; intervals.len()], vec![0.0; intervals.len()]);
        self.cost.terms.iter().for_each(|&(i, value)| slopes[i as usize] += direction * value);
        let mut give_up = |variable: u32| enough[variable as usize] = f64::INFINITY;
        for &(i, j, value) in &self.cost.quadratic {
            match i == j && value >= 0.0 {
                true => squares[i as usize] += value,
                false => [i, j].into_iter().for_each(&mut give_up),
            }
        }
        let products = self.rows.iter().flat_map(|row| &row.quadratic);
        products.flat_map(|term| [term.0, term.1]).for_each(give_up);
        for ((enough, slope), square) in enough.iter_mut().zip(slopes).zip(squares) {
            if square > 0.0 {
                *enough = enough.max((-slope / (2.0 * square)).ceil() + 1.0);
            } else if slope < 0.0 {
                *enough = f64::INFINITY;
            }
        }
        for (row, sign) in self.rows.iter().flat_map(|row| [(row, 1.0), (row, -1.0)]) {
            let Some(side) = Side::at_worst(row, sign, intervals, self.tolerance) else { continue };
            let mut mentions: Vec<u32> = row.terms.iter().map(|term| term.0).collect();
            mentions.sort_unstable();
            // The terms of a repeated variable pull against each other.
            for pair in mentions.windows(2).filter(|pair| pair[0] == pair[1]) {
                enough[pair[0] as usize] = f64::INFINITY;
            }
            for (term, &(i, factor)) in row.terms.iter().enumerate() {
                let factor = sign * factor * direction;
                if factor < 0.0 {
                    let needed = side.room_for(term).map_or(f64::INFINITY, |room| room / factor);
                    enough[i as usize] = enough[i as usize].max(needed.ceil());
                }
            }
        }
        for (variable, (own, enough)) in intervals.iter_mut().zip(enough).enumerate() {
            if is_open(own) && enough.abs() <= LARGEST {
                *(if direction > 0.0 { &mut own.upper } else { &mut own.lower }) =
                    direction * enough;
                closed.push(Closed {
                    variable,
                    is_upper: direction > 0.0,
                    closure: Closure::Dominated,
                });
            }
        }
    }

    fn assume(&self, intervals: &mut [Interval], closed: &mut Vec<Closed>) {
        if !intervals.iter().any(|own| own.is_open()) {
            return;
        }
        let scales = self.scales(intervals);
        // Where the cost pulls a variable to a bound that is too large, such bounds are meant.
        let is_pulled = |&(i, cost): &(u32, f64)| {
            let own = intervals[i as usize].scaled(-cost.signum()).upper;
            own.is_finite() && own > LARGEST
        };
        let are_meant = self.cost.terms.iter().any(is_pulled);
        for (variable, (own, scale)) in intervals.iter_mut().zip(scales).enumerate() {
            let reach = (MARGIN * scale).ceil().clamp(LEAST_REACH, LARGEST);
            for (bound, end) in [(&mut own.lower, -reach), (&mut own.upper, reach)] {
                if bound.abs() > LARGEST {
                    *bound =
                        if are_meant && bound.is_finite() { LARGEST.copysign(end) } else { end };
                    closed.push(Closed {
                        variable,
                        is_upper: end > 0.0,
                        closure: Closure::Assumed,
                    });
                }
            }
        }
    }

    /// How large each variable would have to be to make up for the rest of any of its rows, or to
    /// reach the bottom of its square.
    fn scales(&self, intervals: &[Interval]) -> Vec<f64> {
        let size = |own: Interval| {
            let finite =
                [own.lower, own.upper].into_iter().map(f64::abs).filter(|&end| end <= LARGEST);
            finite.fold(1.0, f64::max)
        };
        let own: Vec<f64> = intervals.iter().copied().map(size).collect();
        let mut scales = own.clone();
        let mut raise = |i: u32, scale: f64| scales[i as usize] = scales[i as usize].max(scale);
        let total = |row: &Constraint| -> f64 {
            let sides = [row.lower, row.upper].into_iter().filter(|side| side.is_finite());
            row.products_at(&own)
                .map(|[factor, a, b]| factor * a * b)
                .chain(sides)
                .map(f64::abs)
                .sum()
        };
        for row in self.rows {
            let total = total(row);
            let terms = row.terms.iter().filter(|term| term.1 != 0.0);
            terms.for_each(|&(i, factor)| raise(i, total / factor.abs()));
        }
        for row in self.rows.iter().chain([self.cost]) {
            let total = total(row);
            for &(i, j, factor) in row.quadratic.iter().filter(|term| term.2 != 0.0) {
                [i, j].into_iter().for_each(|variable| raise(variable, total / factor.abs()));
            }
        }
        scales
    }
}
