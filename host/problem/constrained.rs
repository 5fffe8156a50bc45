//! A quadratic function of binary and bounded integer variables, under linear constraints.

use super::bounds::{Bounds, Interval, tightened};
use super::qubo::Term;
use super::rows::{Constraint, Variable};
use crate::error::refuse;
use crate::number::{Scale, Survey};
use crate::{Result, Sense, Value, limits};
use std::sync::Arc;

/// As in the MIP solvers.
pub const TOLERANCE: f64 = 1e-6;

/// Minimise `offset` + Σ cᵢ · xᵢ + Σ v · xᵢ · xⱼ over the terms (i, j, v), within the constraints.
///
/// ```
/// use warpsearch::{Constrained, Constraint, Options, Sense, Value, Variable};
///
/// let items = ["tent", "stove", "rope"].map(Variable::binary).to_vec();
/// let weight = Constraint::new("weight", vec![(0, 4.0), (1, 3.0), (2, 2.0)], 0.0, 6.0);
/// let model = Constrained::new(items, vec![5.0, 4.0, 2.0], vec![(1, 2, 3.0)], 0.0, vec![weight])?;
/// let outcome = warpsearch::solve(&model.with_sense(Sense::Maximize).into(), &Options::default())?;
/// assert!(outcome.feasible && outcome.objective == Value::Integer(9));
/// # Ok::<(), warpsearch::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Constrained {
    declared: Arc<Vec<Variable>>,
    /// No feasible solution lies outside these.
    pub(crate) variables: Vec<Bounds>,
    pub(crate) linear: Vec<f64>,
    pub(crate) quadratic: Arc<Vec<Term>>,
    pub(crate) offset: f64,
    /// For evaluating the objective. A search chooses its own.
    scale: Scale,
    pub(crate) sense: Sense,
    pub(crate) constraints: Arc<Vec<Constraint>>,
    pub(crate) tolerance: f64,
}

impl Constrained {
    /// `linear` has a coefficient per variable. A quadratic term (i, i, v) is a square.
    pub fn new(
        variables: Vec<Variable>,
        linear: Vec<f64>,
        quadratic: Vec<Term>,
        offset: f64,
        constraints: Vec<Constraint>,
    ) -> Result<Self> {
        Self::within(TOLERANCE, variables, linear, quadratic, offset, constraints)
    }

    pub(crate) fn within(
        tolerance: f64,
        variables: Vec<Variable>,
        linear: Vec<f64>,
        quadratic: Vec<Term>,
        offset: f64,
        constraints: Vec<Constraint>,
    ) -> Result<Self> {
        check_tolerance(tolerance)?;
        let size = variables.len();
        limits::check_size(size, limits::VARIABLES, "variables")?;
        limits::check_size(
            quadratic.len() + constraints.iter().map(|row| row.terms.len()).sum::<usize>(),
            limits::TERMS,
            "terms",
        )?;
        if linear.len() != size {
            refuse!("there are {} linear coefficients for {size} variables", linear.len());
        }
        let mut used = constraints
            .iter()
            .flat_map(|row| &row.terms)
            .map(|term| term.0)
            .chain(quadratic.iter().map(|term| term.0.max(term.1)));
        if let Some(outside) = used.find(|&variable| variable as usize >= size) {
            refuse!("a term names variable {outside}, which is outside the {size} variables");
        }
        if let Some(row) = constraints.iter().find(|row| {
            row.lower.is_nan()
                || row.upper.is_nan()
                || row.terms.iter().any(|term| !term.1.is_finite())
        }) {
            refuse!(
                "constraint `{}` must have finite coefficients, and bounds that are numbers",
                row.name
            );
        }
        for row in &constraints {
            Survey::of(row.terms.iter().map(|term| term.1), "its coefficients")
                .map_err(|error| error.at(format!("constraint `{}`", row.name)))?;
        }
        Survey::of([offset], "the objective's constant")?;
        let survey = Survey::of(
            linear.iter().copied().chain(quadratic.iter().map(|term| term.2)),
            "the objective's coefficients",
        )?;
        Ok(Self {
            variables: tightened(&variables, &constraints, tolerance)?,
            declared: variables.into(),
            linear,
            quadratic: quadratic.into(),
            offset,
            scale: survey.exact_scale(f64::MAX).unwrap_or(Scale::NONE),
            sense: Sense::Minimize,
            constraints: constraints.into(),
            tolerance,
        })
    }

    /// Sets the sense.
    pub fn with_sense(mut self, sense: Sense) -> Self {
        self.sense = sense;
        self
    }

    /// Sets by how much a constraint or a bound may be passed. The default is 10⁻⁶.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        check_tolerance(tolerance)?;
        let variables = tightened(&self.declared, &self.constraints, tolerance)?;
        Ok(Self { variables, tolerance, ..self })
    }

    pub(super) fn check(&self, solution: &[i32]) -> Result<()> {
        for (position, (&value, variable)) in (1..).zip(solution.iter().zip(&*self.declared)) {
            let Interval { lower, upper } = Interval::of(variable, self.tolerance);
            if !(lower..=upper).contains(&value.into()) {
                refuse!("entry {position} is {value}, but must be from {lower} to {upper}");
            }
        }
        Ok(())
    }

    pub(super) fn violated(&self, solution: &[i32]) -> Vec<String> {
        let broken = self.constraints.iter().filter(|row| !row.holds(solution, self.tolerance));
        broken.map(|row| row.name.clone()).collect()
    }

    pub(super) fn objective(&self, solution: &[i32]) -> Value {
        let value = |variable: u32| i64::from(solution[variable as usize]);
        let linear =
            self.linear.iter().zip(solution).map(|(&factor, &value)| (factor, i64::from(value)));
        let products = self.quadratic.iter().map(|&(i, j, factor)| (factor, value(i) * value(j)));
        self.scale.sum(self.offset, linear.chain(products))
    }
}

/// A tolerance of 1 would give every variable another whole value.
pub fn check_tolerance(tolerance: f64) -> Result<()> {
    if !(0.0..1.0).contains(&tolerance) {
        refuse!("the tolerance must be at least 0 and below 1");
    }
    Ok(())
}
