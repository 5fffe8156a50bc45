//! Continuous variables whose rows are differences, as of start times, or balances, as of shares and flows.
//!
//! Such rows are totally unimodular. So whatever the discrete variables are, some best values lie on
//! the decimal grid of the rows' numbers, and a linear program finds them.

use super::bounds::Interval;
use super::grid::{MOST_PLACES, places_of, step};
use super::refusal::{Obstacle, Refusal};
use super::rows::Constraint;
use super::unimodular::{self, Entry};
use microlp::{ComparisonOp, OptimizationDirection, Problem};
use std::sync::atomic::{AtomicBool, Ordering};
use warpsearch_base::decimal::Arithmetic;
use warpsearch_base::number::Survey;

/// All its numbers are in steps of the grid.
#[derive(Debug)]
pub struct Network {
    pub places: i64,
    /// Their numbers in the model.
    pub variables: Vec<u32>,
    bounds: Vec<Interval>,
    costs: Vec<f64>,
    /// The costs are whole numbers, so no rounding can hide the best values.
    pub is_exact: bool,
    /// Each row's continuous variables, and the rest of it.
    rows: Vec<(Vec<Entry>, Constraint)>,
    /// The equations that leave one variable no choice, once those before them have, each with that variable.
    forced: Vec<(usize, usize)>,
    /// A linear program has ended without a verdict, so its decisions may have passed for infeasible.
    pub has_failed: AtomicBool,
}

impl Network {
    /// `cost` is minimised.
    pub fn of(
        is_left: &[bool],
        intervals: &[Interval],
        rows: &[Constraint],
        cost: &Constraint,
        tolerance: f64,
    ) -> Result<Self, Refusal> {
        let products = rows.iter().chain([cost]).flat_map(|row| &row.quadratic);
        if let Some(factor) = products.flat_map(|it| [it.0, it.1]).find(|&i| is_left[i as usize]) {
            return Err((factor, Obstacle::Product));
        }
        let variables: Vec<u32> =
            (0..is_left.len() as u32).filter(|&i| is_left[i as usize]).collect();
        let position = |variable: u32| variables.partition_point(|&other| other < variable);
        let bounds = variables.iter().map(|&i| intervals[i as usize]);
        let mut places = bounds
            .clone()
            .map(|own| places_of(own.lower).max(places_of(own.upper)))
            .fold(0, i64::max);
        let (mut kept, mut divisors) = (Vec::new(), Vec::new());
        for (at, row) in rows.iter().enumerate() {
            let Some((members, rest)) = split(row, is_left, intervals) else { continue };
            let (first, size) = (members[0].0, members[0].1.abs());
            if let Some(other) = members.iter().find(|member| member.1.abs() != size) {
                return Err((other.0, Obstacle::Unequal(at)));
            }
            let mut arithmetic = Arithmetic::default();
            let rest = mapped(rest, |value| arithmetic.quotient(value, size));
            places = rest
                .coefficients()
                .chain([rest.lower, rest.upper])
                .map(places_of)
                .fold(places, i64::max);
            if arithmetic.has_rounded || places > MOST_PLACES {
                return Err((first, Obstacle::Inexact(at)));
            }
            divisors.push((size, (first, Obstacle::Inexact(at))));
            kept.push((
                members.iter().map(|&(i, factor)| (position(i), factor < 0.0)).collect(),
                rest,
            ));
        }
        if let Some(&(_, refusal)) = divisors.iter().find(|it| it.0 * step(places) <= tolerance) {
            return Err(refusal);
        }
        let per_unit = step(-places);
        let in_steps = |value: f64| Arithmetic::default().add_product(0.0, value, per_unit);
        let mut costs = vec![0.0; variables.len()];
        let own_costs = cost.terms.iter().filter(|term| is_left[term.0 as usize]);
        own_costs.for_each(|&(i, value)| costs[position(i)] = value);
        let scale =
            Survey::of(costs.iter().copied(), "").ok().and_then(|it| it.exact_scale(f64::MAX));
        let whole = |cost: f64| scale.map_or(cost, |scale| scale.apply(cost) as f64);
        let mut network = Self {
            places,
            bounds: bounds
                .map(|own| Interval { lower: in_steps(own.lower), upper: in_steps(own.upper) })
                .collect(),
            costs: costs.into_iter().map(whole).collect(),
            is_exact: scale.is_some(),
            rows: kept
                .into_iter()
                .map(|(members, rest)| (members, mapped(rest, in_steps)))
                .collect(),
            variables,
            forced: Vec::new(),
            has_failed: AtomicBool::new(false),
        };
        network.forced = network.forced();
        let members = network.rows.iter().map(|row| &row.0[..]);
        let tangled = unimodular::obstacle(network.variables.len(), members)
            .map(|at| (at, Obstacle::Tangled));
        match tangled.or_else(|| network.endless().map(|at| (at, Obstacle::Unbounded))) {
            Some((at, obstacle)) => Err((network.variables[at], obstacle)),
            None => Ok(network),
        }
    }

    fn forced(&self) -> Vec<(usize, usize)> {
        let (mut rows_of, mut forced) = (vec![Some(Vec::new()); self.variables.len()], Vec::new());
        for (row, (members, _)) in
            self.rows.iter().enumerate().filter(|(_, it)| it.1.lower == it.1.upper)
        {
            members
                .iter()
                .for_each(|member| rows_of[member.0].iter_mut().for_each(|own| own.push(row)));
        }
        let mut open: Vec<usize> = self.rows.iter().map(|row| row.0.len()).collect();
        let mut ready: Vec<usize> =
            rows_of.iter().flatten().flatten().copied().filter(|&row| open[row] == 1).collect();
        while let Some(row) = ready.pop() {
            let Some((variable, rows)) =
                self.rows[row].0.iter().find_map(|it| Some((it.0, rows_of[it.0].take()?)))
            else {
                continue;
            };
            forced.push((row, variable));
            for other in rows {
                open[other] -= 1;
                ready.extend((open[other] == 1).then_some(other));
            }
        }
        forced
    }

    /// A variable that may go on gaining for ever.
    fn endless(&self) -> Option<usize> {
        let is_pulled = |at: usize| self.bounds[at].scaled(self.costs[at]).lower.is_infinite();
        let first = (0..self.costs.len()).find(|&at| is_pulled(at))?;
        let cone = |own: Interval, reach: f64| {
            let end = |bound: f64| if bound.is_finite() { 0.0 } else { reach.copysign(bound) };
            Interval { lower: end(own.lower), upper: end(own.upper) }
        };
        let sides = |rest: &Constraint| {
            cone(Interval { lower: rest.lower, upper: rest.upper }, f64::INFINITY)
        };
        let ray =
            self.solve(&self.bounds.iter().map(|&own| cone(own, 1.0)).collect::<Vec<_>>(), sides)?;
        let gain: f64 = ray.iter().zip(&self.costs).map(|(value, cost)| value * cost).sum();
        (gain < 0.0).then(|| (first..ray.len()).find(|&at| ray[at] * self.costs[at] < 0.0))?
    }

    /// Where some best values lie, in steps. A vertex is a sum of as many sides or bounds as there are variables.
    pub fn reach(&self, intervals: &[Interval]) -> impl Iterator<Item = Interval> {
        let finite = |ends: [f64; 2]| {
            ends.into_iter().filter(|end| end.is_finite()).fold(0.0, |a, b| b.abs().max(a))
        };
        let of_row = |(_, rest): &(_, Constraint)| {
            let Interval { lower, upper } = Interval::of_row(rest, intervals);
            finite([rest.lower, rest.upper]) + lower.abs().max(upper.abs())
        };
        let of_bounds = self.bounds.iter().map(|own| finite([own.lower, own.upper]));
        let mut sizes: Vec<f64> = self.rows.iter().map(of_row).chain(of_bounds).collect();
        sizes.sort_by(|a, b| b.total_cmp(a));
        let most = sizes.iter().take(self.variables.len()).sum::<f64>().ceil();
        self.bounds
            .iter()
            .map(move |own| Interval { lower: own.lower.max(-most), upper: own.upper.min(most) })
    }

    /// Adds the best values to those of the discrete variables. If there are none, some rows stay broken.
    pub fn fill(&self, values: &mut [f64]) {
        let sides = |rest: &Constraint| {
            let used: f64 = rest.products_at(values).map(|[factor, a, b]| factor * a * b).sum();
            Interval { lower: rest.lower - used, upper: rest.upper - used }
        };
        let mut bounds = self.bounds.clone();
        for &(row, variable) in &self.forced {
            let (members, rest) = &self.rows[row];
            let sign = |member: &Entry| if member.1 { -1.0 } else { 1.0 };
            let (own, others): (Vec<&Entry>, Vec<_>) =
                members.iter().partition(|it| it.0 == variable);
            let used: f64 = others.into_iter().map(|it| sign(it) * bounds[it.0].lower).sum();
            let value = (sign(own[0]) * (sides(rest).lower - used))
                .clamp(bounds[variable].lower, bounds[variable].upper);
            bounds[variable] = Interval { lower: value, upper: value };
        }
        let nearest_zero = || bounds.iter().map(|own| 0f64.clamp(own.lower, own.upper)).collect();
        let (steps, step) =
            (self.solve(&bounds, sides).unwrap_or_else(nearest_zero), step(self.places));
        for (&variable, steps) in self.variables.iter().zip(steps) {
            values[variable as usize] = Arithmetic::default().add_product(0.0, steps, step) + 0.0;
        }
    }

    fn solve(
        &self,
        bounds: &[Interval],
        sides: impl Fn(&Constraint) -> Interval,
    ) -> Option<Vec<f64>> {
        let mut program = Problem::new(OptimizationDirection::Minimize);
        let column =
            |(&own, &cost): (&Interval, &f64)| program.add_var(cost, (own.lower, own.upper));
        let columns: Vec<_> = bounds.iter().zip(&self.costs).map(column).collect();
        let is_open = |member: &Entry| bounds[member.0].lower < bounds[member.0].upper;
        for (members, rest) in self.rows.iter().filter(|row| row.0.iter().any(is_open)) {
            let Interval { lower, upper } = sides(rest);
            let terms = members
                .iter()
                .map(|&(at, is_negative)| (columns[at], if is_negative { -1.0 } else { 1.0 }));
            let relations = match lower == upper {
                true => vec![(ComparisonOp::Eq, lower)],
                false => vec![(ComparisonOp::Ge, lower), (ComparisonOp::Le, upper)],
            };
            for (relation, side) in relations.into_iter().filter(|it| it.1.is_finite()) {
                program.add_constraint(terms.clone(), relation, side);
            }
        }
        let solved = program.solve();
        if solved.as_ref().is_err_and(|error| !matches!(error, microlp::Error::Infeasible)) {
            self.has_failed.store(true, Ordering::Relaxed);
        }
        let solution = solved.ok()?.into_solution().ok()?;
        Some(columns.into_iter().map(|column| solution.var_value(column).round()).collect())
    }
}

/// A row's continuous terms, and the rest of it. `None` if it has none, or always holds.
fn split(
    row: &Constraint,
    is_left: &[bool],
    intervals: &[Interval],
) -> Option<(Vec<(u32, f64)>, Constraint)> {
    let (members, terms): (Vec<_>, Vec<_>) =
        row.terms.iter().partition(|term| is_left[term.0 as usize]);
    let parts = Interval::of_terms(row, intervals);
    let may_bind = parts.clone().map(|part| part.lower).sum::<f64>() < row.lower
        || parts.map(|part| part.upper).sum::<f64>() > row.upper;
    let rest =
        Constraint::new("", terms, row.lower, row.upper).with_quadratic(row.quadratic.clone());
    (!members.is_empty() && may_bind).then_some((members, rest))
}

/// With each finite number changed.
fn mapped(mut row: Constraint, mut change: impl FnMut(f64) -> f64) -> Constraint {
    let coefficients = row
        .terms
        .iter_mut()
        .map(|it| &mut it.1)
        .chain(row.quadratic.iter_mut().map(|it| &mut it.2));
    let numbers = coefficients.chain([&mut row.lower, &mut row.upper]);
    numbers.filter(|value| value.is_finite()).for_each(|value| *value = change(*value));
    row
}
