//! From a model as it was given to one in bounded whole numbers, and back to the continuous values.

use super::bounds::{Interval, tighten};
use super::discrete::Discrete;
use super::extremes::{Obstacle, Refusal, followers};
use super::follower::Follower;
use super::grid::{Grids, step};
use super::rows::{Constraint, Variable};
use super::substitution::{Substituted, substitute};
use super::unbounded::{Closure, Unbounded};
use std::sync::Arc;
use warpsearch_base::decimal::Arithmetic;
use warpsearch_base::number::{Scale, Survey};
use warpsearch_base::{Sense, Term};

/// A model as it was given.
#[derive(Clone, Debug)]
pub struct Given {
    pub variables: Arc<Vec<Variable>>,
    pub linear: Arc<Vec<f64>>,
    pub quadratic: Arc<Vec<Term>>,
    pub offset: f64,
    pub constraints: Arc<Vec<Constraint>>,
    pub tolerance: f64,
}

impl Given {
    /// Without its constant, and times `sign`.
    pub fn objective_as_row(&self, sign: f64) -> Constraint {
        let terms = (0..).zip(self.linear.iter().map(|value| sign * value));
        let products = self.quadratic.iter().map(|&(i, j, value)| (i, j, sign * value));
        Constraint::new("", terms.filter(|term| term.1 != 0.0).collect(), 0.0, 0.0)
            .with_quadratic(products.collect())
    }
}

#[derive(Debug)]
pub struct Analysis {
    pub discrete: Discrete,
    /// Each depends only on the discrete variables and on the earlier ones.
    pub followers: Vec<Follower>,
    /// The decimal places of the helpers, which stand for the first followers.
    helper_places: Vec<i64>,
}

impl Analysis {
    /// `intervals` are the variables' own.
    pub fn of(given: &Given, sense: Sense, intervals: Vec<Interval>) -> Result<Self, Refusal> {
        if given.variables.iter().all(Variable::is_in_solution) {
            let discrete = bounded(given, sense, intervals, true);
            return Ok(Self { discrete, followers: Vec::new(), helper_places: Vec::new() });
        }
        let (mut arithmetic, sign) = (Arithmetic::default(), sense.sign() as f64);
        let cost = given.objective_as_row(sign);
        let Substituted { rows, objective: cost, constant, defined } =
            substitute(&given.variables, &given.constraints, &cost, &mut arithmetic);
        let mut is_left: Vec<bool> =
            given.variables.iter().map(|one| !one.is_in_solution()).collect();
        defined.iter().for_each(|one| is_left[one.variable as usize] = false);
        let mut grids = Grids { places: vec![0; is_left.len()], intervals, is_rough: false };
        let is_discrete = |row: &&Constraint| row.variables().all(|i| !is_left[i as usize]);
        tighten(&mut grids.intervals, rows.iter().filter(is_discrete), given.tolerance);
        let mut followers = followers(&is_left, &grids.intervals, &rows, &cost)?;
        followers.iter().for_each(|one| grids.add(one, given.tolerance));

        let (mut numbers, mut intervals) = (vec![0; is_left.len()], Vec::new());
        let entries = (0..is_left.len()).filter(|&i| given.variables[i].is_in_solution());
        let helpers = followers.iter().map(|one| (one.variable as usize, grids.in_steps(one)));
        for (variable, own) in entries.map(|i| (i, grids.intervals[i])).chain(helpers) {
            numbers[variable] = intervals.len() as u32;
            intervals.push(own);
        }
        let mut in_steps =
            |row: Constraint| over_steps(row, &numbers, &grids.places, &mut arithmetic);
        let (cost, mut linear) = (in_steps(cost), vec![0.0; intervals.len()]);
        cost.terms.iter().for_each(|&(i, value)| linear[i as usize] = sign * value);
        let whole = Given {
            constraints: Arc::new(rows.into_iter().map(in_steps).collect()),
            linear: linear.into(),
            quadratic: Arc::new(
                cost.quadratic.iter().map(|&(i, j, value)| (i, j, sign * value)).collect(),
            ),
            offset: arithmetic.add_product(given.offset, sign, constant),
            ..given.clone()
        };
        if let Some(at) = intervals
            .iter()
            .position(|own| own.lower > i32::MAX.into() || own.upper < (-i32::MAX).into())
        {
            return Err((
                numbers.iter().position(|&number| number as usize == at).unwrap_or(0) as u32,
                Obstacle::Free,
            ));
        }
        let discrete =
            bounded(&whole, sense, intervals, !arithmetic.has_rounded && !grids.is_rough);
        let helper_places =
            followers.iter().map(|one| grids.places[one.variable as usize]).collect();
        followers.extend(defined.into_iter().rev());
        Ok(Self { discrete, followers, helper_places })
    }

    /// The helpers' values, from those of all the given variables.
    pub fn helpers(&self, values: &[f64]) -> impl Iterator<Item = i32> {
        self.followers.iter().zip(&self.helper_places).map(|(one, &places)| {
            let value = one.direction * values[one.variable as usize];
            (one.direction * Arithmetic::default().add_product(0.0, value, step(-places)).ceil())
                as i32
        })
    }
}

/// A row over the new numbers of its variables, each counted in steps of its grid.
fn over_steps(
    mut row: Constraint,
    numbers: &[u32],
    places: &[i64],
    arithmetic: &mut Arithmetic,
) -> Constraint {
    let mut per_step = |value: f64, places: i64| {
        if places == 0 { value } else { arithmetic.add_product(0.0, value, step(places)) }
    };
    for (i, value) in &mut row.terms {
        (*value, *i) = (per_step(*value, places[*i as usize]), numbers[*i as usize]);
    }
    for (i, j, value) in &mut row.quadratic {
        *value = per_step(*value, places[*i as usize] + places[*j as usize]);
        (*i, *j) = (numbers[*i as usize], numbers[*j as usize]);
    }
    row
}

/// For a model whose variables are all whole, within these intervals.
fn bounded(model: &Given, sense: Sense, mut intervals: Vec<Interval>, is_exact: bool) -> Discrete {
    let Given { constraints: rows, tolerance, .. } = model;
    tighten(&mut intervals, rows.iter(), *tolerance);
    let cost = match intervals.iter().any(|own| own.is_open()) {
        true => model.objective_as_row(sense.sign() as f64),
        false => Constraint::new("", Vec::new(), 0.0, 0.0),
    };
    let (variables, closed) =
        Unbounded { cost: &cost, rows, tolerance: *tolerance }.close(intervals);
    let coefficients =
        model.linear.iter().copied().chain(model.quadratic.iter().map(|term| term.2));
    let scale = Survey::of(coefficients, "").ok().and_then(|survey| survey.exact_scale(f64::MAX));
    Discrete {
        is_equivalent: is_exact && closed.iter().all(|end| end.closure == Closure::Dominated),
        variables,
        linear: model.linear.to_vec(),
        quadratic: Arc::clone(&model.quadratic),
        offset: model.offset,
        scale: scale.unwrap_or(Scale::NONE),
        sense,
        constraints: Arc::clone(rows),
        tolerance: *tolerance,
        closed,
    }
}
