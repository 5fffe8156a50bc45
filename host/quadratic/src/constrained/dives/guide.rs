//! What a dive knows of the costs.

use crate::constrained::duals::{Duals, FINE};
use crate::constrained::presolve::integers::IntegerModel;
use crate::constrained::presolve::row::{Row, UNLIMITED};
use crate::problem::Bounds;

/// Every variable costs at least this share of the mean, so that chance decides among the free ones.
const LEAST_PRICE: f64 = 0.02;

/// A row whose upper side follows from a limit on the cost.
pub struct CostRow {
    pub row: Row,
    factor: i64,
    constant: i64,
}

impl CostRow {
    pub fn side_for(&self, limit: Option<i64>) -> i64 {
        limit.map_or(UNLIMITED, |limit| self.factor * limit - self.constant)
    }
}

pub struct Guide {
    /// The bound at which each variable is cheapest.
    pub preferred: Vec<i32>,
    /// What a step away from that costs.
    pub prices: Vec<f64>,
    /// The cost, and the cost less the relaxed rows, which fixes variables by their reduced costs.
    pub cost_rows: Vec<CostRow>,
    /// Every cost is a multiple of this.
    pub cost_unit: i64,
}

impl Guide {
    /// A quadratic cost gives no row.
    pub fn new(model: &IntegerModel, duals: Option<&Duals>) -> Self {
        let open = Bounds { lower: -UNLIMITED, upper: UNLIMITED };
        let cost_row =
            |terms, factor, constant| CostRow { row: Row::linear(terms, open), factor, constant };
        let mut cost_rows = Vec::new();
        cost_rows.extend(model.is_linear().then(|| cost_row(model.cost.terms.clone(), 1, 0)));
        let lagrangian = duals.and_then(|duals| duals.lagrangian_cost(model, |_| true, FINE));
        cost_rows.extend(
            lagrangian.map(|lagrangian| {
                cost_row(lagrangian.terms, lagrangian.factor, lagrangian.constant)
            }),
        );
        let own = || model.linear_costs().into_iter().map(|cost| cost as f64).collect();
        let costs: Vec<f64> = duals.map_or_else(own, |duals| duals.reduced_costs.clone());
        let mean = costs.iter().map(|cost| cost.abs()).sum::<f64>() / costs.len() as f64;
        let least = if mean > 0.0 { LEAST_PRICE * mean } else { 1.0 };
        let end = |(cost, own): (&f64, &Bounds)| if *cost < -least { own.upper as i32 } else { 0 };
        Self {
            preferred: costs.iter().zip(&model.variables).map(end).collect(),
            prices: costs.iter().map(|cost| cost.abs() + least).collect(),
            cost_rows,
            cost_unit: model.cost.common_factor(),
        }
    }
}
