//! A quadratic function of binary and integer variables, under constraints.

mod analysis;
mod bounds;
mod discrete;
mod extremes;
mod follower;
mod grid;
mod rows;
mod substitution;
mod unbounded;

pub use bounds::Bounds;
pub use discrete::Discrete;
pub use rows::{Constraint, Variable};

use analysis::{Analysis, Given};
use bigdecimal::ToPrimitive;
use bounds::Interval;
use extremes::{Obstacle, Refusal};
use std::sync::{Arc, OnceLock};
use unbounded::{Closed, Closure};
use warpsearch_base::decimal::{exact_products, nearest_float};
use warpsearch_base::merit::Judge;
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
        self.analysis().err().map(|refusal| (refusal.0 as usize, self.explain(refusal)))
    }

    fn explain(&self, (variable, obstacle): Refusal) -> Error {
        let name = &self.given.variables[variable as usize].name;
        Error::input(match obstacle {
            Obstacle::Free => format!(
                "variable `{name}` is continuous, and its best value does not follow from the discrete ones; declare it an integer, or use a MIP solver such as HiGHS or SCIP"
            ),
            Obstacle::Unbounded => format!(
                "variable `{name}` is continuous, and improves the objective without end; give it a bound"
            ),
        })
    }

    /// What the methods solve.
    pub(crate) fn discrete(&self) -> Result<&Discrete> {
        self.analysis().map(|analysis| &analysis.discrete).map_err(|refusal| self.explain(refusal))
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
        for follower in self.analysis().iter().flat_map(|analysis| &analysis.followers) {
            values[follower.variable as usize] = follower.value(&values);
        }
        values
    }

    pub(crate) fn continuous(&self, solution: &[i32]) -> impl Iterator<Item = (&Variable, f64)> {
        self.given.variables.iter().zip(self.values(solution)).filter(|(one, _)| one.is_continuous)
    }

    /// A solution as one of the [`Discrete`] model.
    pub(crate) fn with_helpers(&self, solution: &[i32]) -> Vec<i32> {
        let Ok(analysis) = self.analysis() else { return solution.to_vec() };
        let values = self.values(solution);
        let entries = solution.iter().copied().chain(analysis.helpers(&values));
        let within =
            |(entry, own): (i32, &Bounds)| i64::from(entry).clamp(own.lower, own.upper) as i32;
        entries.zip(&analysis.discrete.variables).map(within).collect()
    }

    /// What to tell the user if a bound had to be guessed, and may have held this solution back.
    pub(crate) fn note_on_bounds(&self, solution: &[i32], is_feasible: bool) -> Option<String> {
        let (analysis, entries) = (self.analysis().ok()?, self.with_helpers(solution));
        let bound = |end: &Closed| {
            let own = analysis.discrete.variables[end.variable];
            if end.is_upper { own.upper } else { own.lower }
        };
        let is_near = |end: &&Closed| f64::from(entries[end.variable]) / bound(end) as f64 > 0.5;
        let mut assumed =
            analysis.discrete.closed.iter().filter(|end| end.closure == Closure::Assumed);
        let end = if is_feasible { assumed.find(is_near) } else { assumed.next() }?;
        let followers =
            analysis.followers.iter().map(|one| &self.given.variables[one.variable as usize]);
        let name = &self.in_solution().chain(followers).nth(end.variable)?.name;
        let limit = if end.variable < solution.len() {
            format!(" beyond {}", bound(end))
        } else {
            " further".into()
        };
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
        if let Some(analysis) = self.analysis().ok().filter(|it| it.followers.is_empty()) {
            return analysis.discrete.objective(solution);
        }
        let (values, objective) = (self.values(solution), self.given.objective_as_row(1.0));
        let sum =
            exact_products(objective.products_at(&values).chain([[self.given.offset, 1.0, 1.0]]));
        let whole = sum.to_i64().filter(|_| sum.is_integer());
        whole.map_or_else(|| Value::Real(nearest_float(&sum)), Value::Integer)
    }
}

/// A tolerance of 1 would give every variable another whole value.
pub fn check_tolerance(tolerance: f64) -> Result<()> {
    if !(0.0..1.0).contains(&tolerance) {
        refuse!("the tolerance must be at least 0 and below 1");
    }
    Ok(())
}
