//! A large coefficient lets a continuous variable be large, and so makes its grid coarse. But once a
//! solution is known, only the values that could beat it count.

use super::Constrained;
use super::analysis::Given;
use super::bounds::{Bounds, Interval, tighten};
use super::grid::step;
use super::rows::Constraint;
use std::sync::Arc;

/// The ceiling on the cost is raised by this share of its size, for the rounding of floats.
const MARGIN: f64 = 1e-9;

impl Constrained {
    pub(crate) fn has_coarse_grid(&self) -> bool {
        self.analysis().is_ok_and(|analysis| analysis.is_coarse)
    }

    /// The same model, with bounds that keep all solutions that are as good as this feasible one.
    /// `None` if no grid gets finer.
    pub(crate) fn narrowed(&self, solution: &[i32]) -> Option<Self> {
        let analysis = self.analysis().ok()?;
        let (model, sign) = (analysis.relaxed.as_ref()?, self.sense.sign() as f64);
        let objective = self.objective(solution).as_f64();
        let ceiling =
            sign * (objective - model.offset) + MARGIN * (objective.abs() + model.offset.abs());
        let terms = (0..).zip(model.linear.iter().map(|value| sign * value)).collect();
        let products = model.quadratic.iter().map(|&(i, j, value)| (i, j, sign * value)).collect();
        let cut = Constraint::new("", terms, f64::NEG_INFINITY, ceiling).with_quadratic(products);
        let interval = |own: &Bounds| Interval { lower: own.lower as f64, upper: own.upper as f64 };
        let mut intervals: Vec<Interval> = model.variables.iter().map(interval).collect();
        tighten(&mut intervals, model.constraints.iter().chain([&cut]), model.tolerance);
        let mut variables = self.given.variables.to_vec();
        for (helper, own) in analysis.helpers.iter().zip(&intervals[solution.len()..]) {
            let (variable, step) = (&mut variables[helper.variable as usize], step(helper.places));
            // Only the end that its rows push it towards may move. At the other one it rests.
            match helper.direction > 0.0 {
                true => {
                    variable.upper =
                        variable.upper.min((own.upper + 2.0) * step).max(variable.lower)
                }
                false => {
                    variable.lower =
                        variable.lower.max((own.lower - 2.0) * step).min(variable.upper)
                }
            }
        }
        let given = Given { variables: variables.into(), ..self.given.clone() };
        let narrowed = Self { given, sense: self.sense, analysis: Arc::default() };
        let places = |model: &Self| {
            Some(model.analysis().ok()?.helpers.iter().map(|it| it.places).sum::<i64>())
        };
        let is_finer =
            narrowed.in_solution().count() == solution.len() && places(&narrowed)? > places(self)?;
        is_finer.then_some(narrowed)
    }
}
