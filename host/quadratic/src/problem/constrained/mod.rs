//! A quadratic function of binary and integer variables, under constraints.

mod analysis;
mod bounds;
mod discrete;
mod extremes;
mod follower;
mod grid;
mod helpers;
mod narrowing;
mod network;
mod refusal;
mod rows;
mod substitution;
mod unbounded;
mod unimodular;

pub use bounds::Bounds;
pub use discrete::Discrete;
pub use rows::{Constraint, Variable};

use analysis::{Analysis, Given};
use bigdecimal::BigDecimal;
use bounds::{Interval, LARGEST};
use refusal::{Refusal, explain};
use std::sync::{Arc, OnceLock};
use unbounded::{Closed, Closure};
use warpsearch_base::decimal::exact_products;
use warpsearch_base::merit::{Judge, Merit};
use warpsearch_base::number::Survey;
use warpsearch_base::{Error, Result, Sense, Term, Value, limits, refuse};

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
    given: Given,
    pub(crate) sense: Sense,
    /// It depends on the sense, so it waits until it is needed.
    analysis: Arc<OnceLock<std::result::Result<Analysis, Refusal>>>,
}

impl Constrained {
    /// `linear` has a coefficient per variable. A quadratic term (i, i, v) is a square. A
    /// continuous variable that does not suit is refused when the model is solved or evaluated.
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
            quadratic.len() + constraints.iter().map(Constraint::entries).sum::<usize>(),
            limits::TERMS,
            "terms",
        )?;
        if linear.len() != size {
            refuse!("there are {} linear coefficients for {size} variables", linear.len());
        }
        let used = constraints
            .iter()
            .flat_map(Constraint::variables)
            .chain(quadratic.iter().map(|term| term.0.max(term.1)));
        if let Some(outside) = used.max().filter(|&variable| variable as usize >= size) {
            refuse!("a term names variable {outside}, which is outside the {size} variables");
        }
        if let Some(row) = constraints.iter().find(|row| {
            row.lower.is_nan()
                || row.upper.is_nan()
                || row.coefficients().any(|value| !value.is_finite())
        }) {
            refuse!(
                "constraint `{}` must have finite coefficients, and bounds that are numbers",
                row.name
            );
        }
        for row in &constraints {
            Survey::of(row.coefficients(), "its coefficients")
                .map_err(|error| error.at(format!("constraint `{}`", row.name)))?;
        }
        Survey::of([offset], "the objective's constant")?;
        Survey::of(
            linear.iter().copied().chain(quadratic.iter().map(|term| term.2)),
            "the objective's coefficients",
        )?;
        let given = Given {
            variables: variables.into(),
            linear: linear.into(),
            quadratic: quadratic.into(),
            offset,
            constraints: constraints.into(),
            tolerance,
        };
        Self { given, sense: Sense::Minimize, analysis: Arc::default() }.with_tolerance(tolerance)
    }

    /// Sets the sense.
    pub fn with_sense(self, sense: Sense) -> Self {
        if sense == self.sense { self } else { Self { sense, analysis: Arc::default(), ..self } }
    }

    /// Sets by how much a constraint or a bound may be passed. The default is 10⁻⁶.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        check_tolerance(tolerance)?;
        self.given
            .variables
            .iter()
            .try_for_each(|one| Interval::checked(one, tolerance).map(drop))?;
        Ok(Self { given: Given { tolerance, ..self.given }, analysis: Arc::default(), ..self })
    }

    pub(crate) fn constraints(&self) -> &[Constraint] {
        &self.given.constraints
    }

    /// The variables that a solution has an entry for.
    pub(crate) fn in_solution(&self) -> impl Iterator<Item = &Variable> {
        self.given.variables.iter().filter(|one| one.is_in_solution())
    }

    pub(crate) fn outside_solution(&self) -> impl Iterator<Item = &Variable> {
        self.given.variables.iter().filter(|one| !one.is_in_solution())
    }

    fn analysis(&self) -> std::result::Result<&Analysis, Refusal> {
        let analyse = || {
            let own =
                self.given.variables.iter().map(|one| Interval::checked(one, self.given.tolerance));
            Analysis::of(&self.given, self.sense, own.flatten().collect())
        };
        self.analysis.get_or_init(analyse).as_ref().map_err(|&refusal| refusal)
    }

    /// The number of a continuous variable that does not suit, and the message for it.
    pub(crate) fn refusal(&self) -> Option<(usize, Error)> {
        self.analysis().err().map(|refusal| (refusal.0 as usize, explain(&self.given, refusal)))
    }

    /// What the methods solve.
    pub(crate) fn discrete(&self) -> Result<&Discrete> {
        self.analysis()
            .map(|analysis| &analysis.discrete)
            .map_err(|refusal| explain(&self.given, refusal))
    }

    /// The value of every variable, the continuous ones too, in a solution. An invalid one is an error.
    pub fn values_in(&self, solution: &[i32]) -> Result<Vec<f64>> {
        let size = self.in_solution().count();
        if solution.len() != size {
            refuse!("the solution has {} entries for {size} discrete variables", solution.len());
        }
        self.check(solution).map(|()| self.values(solution))
    }

    fn values(&self, solution: &[i32]) -> Vec<f64> {
        let mut entries = solution.iter().map(|&entry| f64::from(entry));
        let value = |one: &Variable| one.is_in_solution().then(|| entries.next()).flatten();
        let mut values: Vec<f64> =
            self.given.variables.iter().map(value).map(Option::unwrap_or_default).collect();
        self.analysis().iter().for_each(|analysis| analysis.fill(&mut values));
        values
    }

    pub(crate) fn continuous(&self, solution: &[i32]) -> impl Iterator<Item = (&Variable, f64)> {
        self.given.variables.iter().zip(self.values(solution)).filter(|(one, _)| one.is_continuous)
    }

    /// A solution as one of the [`Discrete`] model.
    pub(crate) fn with_helpers(&self, solution: &[i32]) -> Vec<i32> {
        let Ok(analysis) = self.analysis() else { return solution.to_vec() };
        let values = self.values(solution);
        let helpers =
            analysis.helpers.iter().map(|it| it.steps(values[it.variable as usize]) as i32);
        let entries = solution.iter().copied().chain(helpers);
        let within =
            |(entry, own): (i32, &Bounds)| i64::from(entry).clamp(own.lower, own.upper) as i32;
        entries.zip(&analysis.discrete.variables).map(within).collect()
    }

    /// What to tell the user if a bound had to be guessed, and may have held this solution back.
    pub(crate) fn note_on_bounds(&self, solution: &[i32], is_feasible: bool) -> Option<String> {
        let analysis = self.analysis().ok().filter(|it| !it.discrete.closed.is_empty())?;
        let entries = self.with_helpers(solution);
        let bound = |end: &Closed| {
            let own = analysis.discrete.variables[end.variable];
            if end.is_upper { own.upper } else { own.lower }
        };
        let is_near = |end: &&Closed| f64::from(entries[end.variable]) / bound(end) as f64 > 0.5;
        let mut assumed =
            analysis.discrete.closed.iter().filter(|end| end.closure == Closure::Assumed);
        let end = if is_feasible { assumed.find(is_near) } else { assumed.next() }?;
        let helped = analysis.helpers.iter().map(|it| &self.given.variables[it.variable as usize]);
        let Variable { name, lower, upper, .. } =
            self.in_solution().chain(helped).nth(end.variable)?;
        let limit = if end.variable < solution.len() {
            format!(" beyond {}", bound(end))
        } else {
            " further".into()
        };
        if let Some(own) =
            Some(if end.is_upper { upper } else { lower }).filter(|it| it.is_finite())
        {
            return Some(format!(
                "variable `{name}` may go to {own}, but the search did not look{limit}, and no integer passes ±{LARGEST}; count it in larger units"
            ));
        }
        let risk = if is_feasible {
            "the objective may have no limit"
        } else {
            "a solution may lie there"
        };
        Some(format!(
            "nothing bounds variable `{name}`, and the search did not look{limit}; {risk}, so give it bounds"
        ))
    }

    pub(crate) fn any_solution(&self) -> Vec<i32> {
        let mut solution = self.discrete().map(Judge::any_solution).unwrap_or_default();
        solution.resize(self.in_solution().count(), 0);
        solution
    }

    pub(crate) fn check(&self, solution: &[i32]) -> Result<()> {
        self.discrete()?;
        for (position, (&value, variable)) in (1..).zip(solution.iter().zip(self.in_solution())) {
            let Interval { lower, upper } = Interval::of(variable, self.given.tolerance);
            if !(lower..=upper).contains(&value.into()) {
                refuse!("entry {position} is {value}, but must be from {lower} to {upper}");
            }
        }
        Ok(())
    }

    pub(crate) fn violated(&self, solution: &[i32]) -> Vec<String> {
        rows::violated(self.constraints(), &self.values(solution), self.given.tolerance)
    }

    pub(crate) fn objective(&self, solution: &[i32]) -> Value {
        if let Some(analysis) = self.analysis().ok().filter(|it| !it.has_continuous()) {
            return analysis.discrete.objective(solution);
        }
        Value::of_decimal(&self.objective_at(&self.values(solution)))
    }

    fn objective_at(&self, values: &[f64]) -> BigDecimal {
        let objective = self.given.objective_as_row(1.0);
        exact_products(objective.products_at(values).chain([[self.given.offset, 1.0, 1.0]]))
    }

    /// The objective, if the solution is feasible.
    pub(crate) fn judged(&self, solution: &[i32]) -> Option<BigDecimal> {
        let values = self.values(solution);
        let holds = self.constraints().iter().all(|row| row.holds(&values, self.given.tolerance));
        holds.then(|| self.objective_at(&values))
    }

    /// What the exact search walks through. It has every solution, at no worse an objective.
    pub(crate) fn outline(&self) -> Option<&Discrete> {
        self.analysis().ok().map(|it| it.relaxed.as_ref().unwrap_or(&it.discrete))
    }

    /// Whether a whole walk through the outline settles the model as it was given.
    pub(crate) fn is_settled_by_outline(&self) -> bool {
        self.outline().is_some_and(|model| model.is_equivalent)
            && self.analysis().is_ok_and(Analysis::is_reliable)
    }

    pub(crate) fn merit(&self, solution: &[i32]) -> Merit {
        if !self.analysis().is_ok_and(Analysis::has_continuous) {
            return Merit {
                violations: self.violated(solution).len(),
                objective: self.objective(solution),
            };
        }
        let values = self.values(solution);
        let violations = rows::violated(self.constraints(), &values, self.given.tolerance).len();
        Merit { violations, objective: Value::of_decimal(&self.objective_at(&values)) }
    }
}

/// A tolerance of 1 would give every variable another whole value.
pub fn check_tolerance(tolerance: f64) -> Result<()> {
    if !(0.0..1.0).contains(&tolerance) {
        refuse!("the tolerance must be at least 0 and below 1");
    }
    Ok(())
}
