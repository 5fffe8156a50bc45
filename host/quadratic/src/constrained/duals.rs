//! Duals for the rows of a linear model, and what follows from them exactly, whatever they are.

use super::presolve::integers::IntegerModel;
use super::presolve::row::{Row, UNLIMITED, reach};
use crate::problem::Bounds;
use std::sync::{Mutex, PoisonError};

/// A Lagrangian cost is scaled by up to 2 to the power `most_bits`, and its terms stay within the `room`.
#[derive(Clone, Copy)]
pub struct Scaling {
    pub room: f64,
    pub most_bits: u32,
}

/// As fine as 64 bits allow.
pub const FINE: Scaling = Scaling { room: (1u64 << 56) as f64, most_bits: 24 };

/// Where one method leaves new duals for another.
#[derive(Default)]
pub struct DualBoard(Mutex<Option<Duals>>);

impl DualBoard {
    /// Returns what was there.
    pub fn replace(&self, duals: Option<Duals>) -> Option<Duals> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), duals)
    }
}

#[derive(Clone)]
pub struct Duals {
    /// The relaxed solution.
    pub values: Vec<f64>,
    /// A dual above 0 is for the lower side, and one below 0 for the upper.
    pub of_rows: Vec<f64>,
    /// What a step of each variable costs, less what it is worth to its rows.
    pub reduced_costs: Vec<f64>,
}

/// For every feasible solution, `factor` times its cost is at least `constant` plus these terms.
/// The two are equal if only equations were relaxed.
pub struct LagrangianCost {
    pub terms: Vec<(u32, i64)>,
    pub factor: i64,
    pub constant: i64,
}

impl Duals {
    pub fn new(model: &IntegerModel, values: Vec<f64>, of_rows: Vec<f64>) -> Self {
        let mut reduced_costs: Vec<f64> =
            model.linear_costs().into_iter().map(|cost| cost as f64).collect();
        for (row, dual) in model.rows.iter().zip(&of_rows) {
            row.terms
                .iter()
                .for_each(|&(j, factor)| reduced_costs[j as usize] -= dual * factor as f64);
        }
        Self { values, of_rows, reduced_costs }
    }

    /// Roughly the bound that they give within these bounds.
    pub fn worth(&self, model: &IntegerModel, variables: &[Bounds]) -> f64 {
        let at_end =
            |dual: f64, own: Bounds| dual * if dual > 0.0 { own.lower } else { own.upper } as f64;
        let rows =
            self.of_rows.iter().zip(&model.rows).map(|(&dual, row)| at_end(dual, row.bounds));
        rows.chain(self.reduced_costs.iter().zip(variables).map(|(&cost, &own)| at_end(cost, own)))
            .sum()
    }

    /// The cost less the chosen rows at their duals. `None` if the numbers are too large.
    pub fn lagrangian_cost(
        &self,
        model: &IntegerModel,
        is_chosen: fn(&Row) -> bool,
        Scaling { room, most_bits }: Scaling,
    ) -> Option<LagrangianCost> {
        let side =
            |row: &Row, dual: f64| if dual > 0.0 { row.bounds.lower } else { row.bounds.upper };
        let rows = model.rows.iter().zip(self.of_rows.iter().copied());
        let rows = rows.filter(|&(row, dual)| is_chosen(row) && side(row, dual).abs() != UNLIMITED);
        let extent = |row: &Row| reach(&row.terms, &model.variables).range() as f64;
        let sizes = rows
            .clone()
            .map(|(row, dual)| dual.abs() * (extent(row) + side(row, dual).abs() as f64));
        // Rounding at most doubles a dual.
        let size = extent(&model.cost) + 2.0 * sizes.sum::<f64>() + 1.0;
        let bits = Some(libm::log2(room / size).floor())
            .filter(|&bits| bits >= 0.0)?
            .min(most_bits.into());
        let (factor, mut constant) = (1i64 << bits as u32, 0);
        let mut costs: Vec<i64> =
            model.linear_costs().into_iter().map(|cost| factor * cost).collect();
        for (row, dual) in rows {
            let whole = (dual * factor as f64).round() as i64;
            constant += whole * side(row, dual);
            row.terms
                .iter()
                .for_each(|&(variable, entry)| costs[variable as usize] -= whole * entry);
        }
        Some(LagrangianCost {
            terms: (0..).zip(costs).filter(|term| term.1 != 0).collect(),
            factor,
            constant,
        })
    }

    /// No feasible solution costs less.
    pub fn bound(&self, model: &IntegerModel) -> Option<i64> {
        let LagrangianCost { terms, factor, constant } =
            self.lagrangian_cost(model, |_| true, FINE)?;
        // Every cost is a multiple of what the coefficients share.
        let (least, unit) =
            (constant + reach(&terms, &model.variables).lower, model.cost.common_factor());
        Some(-(-least).div_euclid(factor * unit) * unit)
    }
}
