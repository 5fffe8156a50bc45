//! A model in integers that count from 0, as the jump search reads it.

use crate::qubo::SparseLines;
use crate::{Element, Index, Input, Team};

/// A row that is broken by its mean coefficient has about this level.
pub const UNIT: i64 = 1024;
/// A violation counts up to this many parts of a coefficient, so that weighted sums cannot overflow.
const MOST_PARTS: i64 = 1 << 22;

/// The model. The quadratic rows come first.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Integers {
    /// The number of variables.
    pub size: u32,
    /// That of the rows.
    pub rows: u32,
    /// How many of those are quadratic.
    pub quadratic_rows: u32,
    /// The cost when all variables are 0, and no relief takes a step.
    pub base_cost: i64,
    /// The level that any violation adds.
    pub base_level: i64,
    /// Each variable's upper bound.
    pub ranges: Input<i32>,
    /// Its linear cost.
    pub costs: Input<i64>,
    /// The cost of its square.
    pub squares: Input<i64>,
    /// The costs of its products with others.
    pub couplings: SparseLines,
    /// Each row's [`RowRecord`].
    pub records: Input<i64>,
    /// The linear coefficients. Within a row, the variables with more than two values come first.
    pub by_row: SparseLines,
    /// The same again. For a quadratic row, the value is the entry's place in `by_row`.
    pub by_variable: SparseLines,
    /// For each entry of a quadratic row, the coefficient of its variable's square.
    pub entry_squares: Input<i64>,
    /// For each such entry, the other entries that it is multiplied with.
    pub partners: SparseLines,
}

/// A row's constants.
///
/// A row may have a *relief*: a variable of its own, which takes as many steps as bring the sum
/// down to the upper bound. It is not searched, and its cost counts as the row's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RowRecord {
    /// The least sum.
    pub lower: i64,
    /// The greatest.
    pub upper: i64,
    /// No jump changes the sum by more.
    pub swing: i64,
    /// A violation is counted in parts of 2 to this power.
    pub shift: i64,
    /// The level of one part.
    pub part: i64,
    /// See [`Integers::base_level`]. It is not stored.
    pub base: i64,
    /// How many of its variables have more than two values.
    pub wide: i64,
    /// By how much a step of the relief lowers the sum, or 0 if it has none.
    pub relief: i64,
    /// The relief's most steps.
    pub relief_range: i64,
    /// The cost of each.
    pub relief_cost: i64,
    /// The cost of their square.
    pub relief_square: i64,
}

/// What a row counts for at some sum.
#[derive(Clone, Copy)]
pub struct Standing {
    /// How far it is outside its bounds.
    pub violation: i64,
    /// The same, to be compared between rows.
    pub level: i64,
    pub cost: i64,
}

impl RowRecord {
    /// Its length when stored.
    pub const WORDS: Index = 10;

    /// The stored form.
    pub fn words(&self) -> [i64; Self::WORDS as usize] {
        let Self { lower, upper, swing, shift, part, wide, relief, .. } = *self;
        let Self { relief_range, relief_cost, relief_square, .. } = *self;
        [lower, upper, swing, shift, part, wide, relief, relief_range, relief_cost, relief_square]
    }

    /// The relief's value at a sum.
    #[inline(always)]
    pub fn relief_steps(&self, sum: i64) -> i64 {
        let excess = (sum - self.upper).max(0);
        let steps = if self.relief > 1 && excess > 0 {
            // Unsigned, and so without a check for overflow.
            ((excess - 1) as u64 / self.relief as u64) as i64 + 1
        } else {
            excess
        };
        steps.min(self.relief_range)
    }

    #[inline(always)]
    pub(super) fn at(&self, sum: i64) -> Standing {
        if self.relief == 0 {
            return self.without_relief(sum);
        }
        let steps = self.relief_steps(sum);
        let cost = steps * (self.relief_cost + self.relief_square * steps);
        Standing { cost, ..self.without_relief(sum - self.relief * steps) }
    }

    #[inline(always)]
    pub(super) fn without_relief(&self, sum: i64) -> Standing {
        let violation = (sum - self.upper).max(self.lower - sum).max(0);
        let parts = (violation >> (self.shift & 63)).min(MOST_PARTS);
        let level = parts * self.part + if violation > 0 { self.base } else { 0 };
        Standing { violation, level, cost: 0 }
    }

    /// True if no jump from this sum changes the row's standing.
    #[inline(always)]
    pub(super) fn is_loose_at(&self, sum: i64) -> bool {
        (sum - self.lower >= self.swing) & (self.upper - sum >= self.swing)
    }
}

impl Integers {
    #[inline(always)]
    pub(super) fn record<T: Team>(&self, team: T, row: Index) -> RowRecord {
        let word = inlined!(|at: Index| self.records.get(team, row * RowRecord::WORDS + at));
        RowRecord {
            lower: word(0),
            upper: word(1),
            swing: word(2),
            shift: word(3),
            part: word(4),
            base: self.base_level,
            wide: word(5),
            relief: word(6),
            relief_range: word(7),
            relief_cost: word(8),
            relief_square: word(9),
        }
    }

    #[inline(always)]
    pub(super) fn is_quadratic(&self, row: Index) -> bool {
        row < self.quadratic_rows as Index
    }

    #[inline(always)]
    pub(super) fn range<T: Team>(&self, team: T, variable: Index) -> i64 {
        self.ranges.get(team, variable).wide()
    }
}
