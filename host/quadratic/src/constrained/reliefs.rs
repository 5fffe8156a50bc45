//! A variable that stands in one row alone, and whose best value follows from the rest of that row:
//! the surplus of a soft row, a fixed charge's switch, or a residual whose square is the cost.
//!
//! The jump search leaves it out, and counts its cost as the row's. So it sees at once what a move
//! costs, where it would otherwise break the row and have to repair it.

use super::presolve::integers::IntegerModel;
use super::presolve::row::{Row, UNLIMITED};
use crate::problem::Bounds;
use warpsearch_kernels::constrained::RowRecord;
use warpsearch_runtime::engine::Code;

#[derive(Clone)]
pub struct Relief {
    pub variable: u32,
    /// Its steps count down from its upper bound.
    is_mirrored: bool,
    /// The row without it, turned so that its steps lower the sum.
    pub rest: Row,
    /// Only the bounds and the relief's fields are set.
    pub record: RowRecord,
    /// Its cost at no steps.
    pub constant: i64,
}

/// Each row's relief, if it has one.
pub fn find_reliefs(model: &IntegerModel) -> Vec<Option<Relief>> {
    let (mut uses, costs, squares) = (model.uses(), model.linear_costs(), model.square_costs());
    let in_rows = model.rows.iter().flat_map(|row| &row.products);
    for &(i, j, _) in in_rows.chain(model.cost.products.iter().filter(|term| term.0 != term.1)) {
        (uses[i as usize], uses[j as usize]) = (u32::MAX, u32::MAX);
    }
    let of_row = |row: &Row| {
        let lone = row.terms.iter().filter(|term| uses[term.0 as usize] == 1 && row.entries() > 1);
        // Among several alike, as in a knapsack, none follows from the rest.
        let [&(variable, factor)] = lone.take(2).collect::<Vec<_>>()[..] else { return None };
        let at = variable as usize;
        Relief::new(row, variable, factor, model.variables[at].upper, [costs[at], squares[at]])
    };
    model.rows.iter().map(of_row).collect()
}

impl Relief {
    fn new(
        row: &Row,
        variable: u32,
        factor: i64,
        range: i64,
        [cost, square]: [i64; 2],
    ) -> Option<Self> {
        // Within an inequality it takes as few steps as it can, so those must never pay.
        let is_mirrored = !row.is_equation() && cost + square < 0;
        let (constant, cost, factor, shift) = match is_mirrored {
            true => (
                range * (cost + square * range),
                -cost - 2 * square * range,
                -factor,
                factor * range,
            ),
            false => (0, cost, factor, 0),
        };
        let never_pays = cost + square >= 0 && cost + square * (2 * range - 1) >= 0;
        let moved = |side: i64| if side.abs() == UNLIMITED { side } else { side - shift };
        let mut rest = Row {
            bounds: Bounds { lower: moved(row.bounds.lower), upper: moved(row.bounds.upper) },
            ..row.clone()
        };
        rest.terms.retain(|term| term.0 != variable);
        let rest = if factor > 0 { rest.negated() } else { rest };
        let record = RowRecord {
            lower: rest.bounds.lower,
            upper: rest.bounds.upper,
            relief: factor.abs(),
            relief_range: range,
            relief_cost: cost,
            relief_square: square,
            ..RowRecord::default()
        };
        (row.is_equation() || never_pays).then_some(Self {
            variable,
            is_mirrored,
            rest,
            record,
            constant,
        })
    }
}

/// In the search's solutions, the reliefs stand at 0.
pub struct Reliefs(pub Vec<Relief>);

impl Code for Reliefs {
    fn encode(&self, solution: &[i32]) -> Vec<i32> {
        let mut own = solution.to_vec();
        self.0.iter().for_each(|relief| own[relief.variable as usize] = 0);
        own
    }

    fn decode(&self, own: &[i32]) -> Vec<i32> {
        let mut solution = own.to_vec();
        for Relief { variable, is_mirrored, rest, record, .. } in &self.0 {
            let steps = record.relief_steps(rest.activity(own));
            solution[*variable as usize] =
                if *is_mirrored { record.relief_range - steps } else { steps } as i32;
        }
        solution
    }
}
