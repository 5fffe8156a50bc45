//! A maximum or a minimum of sums takes only values on a decimal grid, so a search can treat it as
//! a whole number of the grid's steps.

use super::bounds::{Interval, LARGEST};
use super::follower::{Follower, Limit};
use warpsearch_base::decimal::{Arithmetic, exactly, is_plain};

/// A grid has at most so many decimal places, and leaves this share of the integers' range unused.
pub const MOST_PLACES: i64 = 12;
const HEADROOM: f64 = 0.5;
/// With so many, a search ranks its solutions well enough.
const FINE_PLACES: i64 = 5;
/// The size that is taken for a variable with no bound.
const UNKNOWN_SIZE: f64 = 1e6;

/// The grids of the variables so far. A discrete one has no decimal places.
pub struct Grids {
    pub places: Vec<i64>,
    /// Where each variable's values lie.
    pub intervals: Vec<Interval>,
    /// Some value falls between the points of its grid, or a step is lost in the tolerance.
    pub is_rough: bool,
    /// Some grid has too few places only because its variable may be so large.
    pub is_coarse: bool,
    /// Some value is a float that may miss its row by more than the tolerance.
    pub is_lossy: bool,
}

pub fn step(places: i64) -> f64 {
    format!("1e{}", -places).parse().expect("a power of ten is a float")
}

pub fn places_of(value: f64) -> i64 {
    if is_plain(value) || !value.is_finite() {
        0
    } else {
        exactly(value).fractional_digit_count().max(0)
    }
}

impl Grids {
    pub fn new(intervals: Vec<Interval>) -> Self {
        let places = vec![0; intervals.len()];
        Self { places, intervals, is_rough: false, is_coarse: false, is_lossy: false }
    }

    /// All that the follower depends on must have their grids.
    pub fn add(&mut self, follower: &Follower, tolerance: f64) {
        let own = self.reach(follower);
        let size = |end: f64| if end.is_finite() { end.abs() } else { UNKNOWN_SIZE };
        let size = size(own.lower).max(size(own.upper)).max(f64::MIN_POSITIVE);
        let finest = (libm::log10(HEADROOM * LARGEST / size).floor() as i64).min(MOST_PLACES);
        let of_bounds = places_of(follower.lower).max(places_of(follower.upper));
        let needed =
            follower.limits.iter().map(|limit| self.places_for(limit)).fold(of_bounds, i64::max);
        let places = needed.min(finest);
        let is_lost = |limit: &Limit| limit.factor.abs() * step(places) <= tolerance;
        self.is_rough |= places < needed || follower.limits.iter().any(is_lost);
        self.is_coarse |= places < needed.min(FINE_PLACES);
        let may_miss = |limit: &Limit| 4.0 * f64::EPSILON * size * limit.factor.abs() > tolerance;
        self.is_lossy |= places < needed && follower.limits.iter().any(may_miss);
        let at = follower.variable as usize;
        (self.places[at], self.intervals[at]) = (places, own);
    }

    /// The bounds of a variable, in steps of its grid.
    pub fn in_steps(&self, follower: &Follower) -> Interval {
        let at = follower.variable as usize;
        let steps = |end: f64| Arithmetic::default().add_product(0.0, end, step(-self.places[at]));
        // What it can reach is rounded outwards, and its own bounds inwards.
        let lower = steps(self.intervals[at].lower).floor().max(steps(follower.lower).ceil());
        let upper = steps(self.intervals[at].upper).ceil().min(steps(follower.upper).floor());
        Interval { lower: lower.min(upper), upper }
    }

    fn reach(&self, follower: &Follower) -> Interval {
        let resting = follower.direction * follower.resting();
        let mut along = Interval { lower: resting, upper: resting };
        for Limit { rest, factor, side } in &follower.limits {
            let Interval { lower, upper } = Interval::of_row(rest, &self.intervals);
            let limit = Interval { lower: side - upper, upper: side - lower };
            let Interval { lower, upper } = limit.scaled(follower.direction / factor);
            along = Interval { lower: along.lower.max(lower), upper: along.upper.max(upper) };
        }
        if along.upper == f64::NEG_INFINITY {
            along = Interval { lower: 0.0, upper: 0.0 };
        }
        let Interval { lower, upper } = along.scaled(follower.direction);
        let within = |end: f64| end.clamp(follower.lower, follower.upper);
        Interval { lower: within(lower), upper: within(upper) }
    }

    /// The decimal places of every value that a limit takes.
    fn places_for(&self, Limit { rest, factor, side }: &Limit) -> i64 {
        let mut arithmetic = Arithmetic::default();
        let linear = rest.terms.iter().map(|&(i, value)| (value, self.places[i as usize]));
        let parts = linear.chain(rest.quadratic.iter().map(|term| (term.2, 0))).chain([(*side, 0)]);
        let mut most = 0;
        for (value, places) in parts {
            most = most.max(places + places_of(arithmetic.quotient(value, *factor)));
            if arithmetic.has_rounded {
                return i64::MAX;
            }
        }
        most
    }
}
