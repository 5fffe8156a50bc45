//! A quadratic function of binary and bounded integer variables, under linear constraints.

use super::Term;
use crate::error::refuse;
use crate::number::{Scale, Survey};
use crate::{Result, Sense, Value, limits};
use std::sync::Arc;

/// Objectives and activities stay below this, so that their pieces are exact as floats.
const ROOM: f64 = (1u64 << 50) as f64;
/// The sum of all violations stays below 2⁶⁰.
const ROOM_OF_ALL_ROWS: f64 = (1u64 << 59) as f64;
/// A row whose numbers have no exact decimal form holds to within this share of its size.
const TOLERANCE: f64 = 1e-12;

/// A whole-numbered variable with its bounds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// For messages.
    pub name: String,
    /// It may be infinite if a constraint bounds the variable.
    pub lower: f64,
    /// The same.
    pub upper: f64,
}

impl Variable {
    /// 0 or 1.
    pub fn binary(name: impl Into<String>) -> Self {
        Self::integer(name, 0.0, 1.0)
    }

    /// A whole number from `lower` to `upper`.
    pub fn integer(name: impl Into<String>, lower: f64, upper: f64) -> Self {
        Self { name: name.into(), lower, upper }
    }
}

/// `lower` ≤ Σ a · xᵢ ≤ `upper` over the `terms` (i, a).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constraint {
    /// For messages and results.
    pub name: String,
    /// Variables count from 0, and repeated ones add up.
    pub terms: Vec<(u32, f64)>,
    /// It may be infinite.
    pub lower: f64,
    /// The same.
    pub upper: f64,
}

impl Constraint {
    /// An equality has the same bound twice.
    pub fn new(name: impl Into<String>, terms: Vec<(u32, f64)>, lower: f64, upper: f64) -> Self {
        Self { name: name.into(), terms, lower, upper }
    }
}

/// The values of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub lower: i64,
    pub upper: i64,
}

impl Bounds {
    pub fn magnitude(self) -> f64 {
        self.lower.abs().max(self.upper.abs()) as f64
    }
}

/// A constraint in whole numbers with no common factor, each variable once and in order.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub terms: Vec<(u32, i64)>,
    pub bounds: Bounds,
}

impl Row {
    pub fn activity(&self, values: &[i32]) -> i64 {
        self.terms
            .iter()
            .map(|&(variable, factor)| factor * i64::from(values[variable as usize]))
            .sum()
    }

    /// How far the activity lies outside the bounds.
    pub fn violation(&self, values: &[i32]) -> i64 {
        let activity = self.activity(values);
        (activity - self.bounds.upper).max(self.bounds.lower - activity).max(0)
    }

    fn new(constraint: &Constraint, variables: &[Bounds], room: f64) -> Result<Self> {
        let Constraint { terms, lower, upper, .. } = constraint;
        let reach: f64 = terms
            .iter()
            .map(|&(i, factor)| factor.abs() * variables[i as usize].magnitude().max(1.0))
            .sum();
        // A bound far past the activity's reach says no more than one just past it.
        let [lower, upper] =
            [lower, upper].map(|bound| bound.clamp(-reach.ceil() - 1.0, reach.ceil() + 1.0));
        let scale = Survey::of(terms.iter().map(|term| term.1), "its coefficients")?
            .scale(room / (reach + 2.0));
        let mut terms: Vec<(u32, i64)> =
            terms.iter().map(|&(i, factor)| (i, scale.apply(factor))).collect();
        merge_repeats(&mut terms);
        let rounding: f64 = if scale.exact {
            0.0
        } else {
            terms.iter().map(|term| variables[term.0 as usize].magnitude()).sum()
        };
        let slack = |bound: f64| {
            rounding
                + (TOLERANCE * scale.factor * bound.abs()).min(if scale.exact {
                    0.25
                } else {
                    f64::MAX
                })
        };
        let (lower, upper) = (
            (lower * scale.factor - slack(lower)).ceil() as i64,
            (upper * scale.factor + slack(upper)).floor() as i64,
        );
        let divisor = terms.iter().fold(0, |divisor, term| gcd(divisor, term.1.abs())).max(1);
        terms.iter_mut().for_each(|term| term.1 /= divisor);
        Ok(Self {
            terms,
            bounds: Bounds {
                lower: -(-lower).div_euclid(divisor),
                upper: upper.div_euclid(divisor),
            },
        })
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Sorts by key, adds up the values of each, and drops those that come to 0.
pub(crate) fn merge_repeats<K: Ord + Copy>(terms: &mut Vec<(K, i64)>) {
    terms.sort_unstable_by_key(|term| term.0);
    terms.dedup_by(|repeat, first| {
        first.1 += if repeat.0 == first.0 { repeat.1 } else { 0 };
        repeat.0 == first.0
    });
    terms.retain(|term| term.1 != 0);
}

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
    pub(crate) variables: Vec<Bounds>,
    pub(crate) linear: Vec<f64>,
    pub(crate) quadratic: Arc<Vec<Term>>,
    pub(crate) offset: f64,
    pub(crate) scale: Scale,
    pub(crate) sense: Sense,
    pub(crate) constraints: Arc<Vec<Constraint>>,
    pub(crate) rows: Arc<Vec<Row>>,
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
        let variables = bounded(variables, &constraints)?;
        let room = ROOM.min(ROOM_OF_ALL_ROWS / constraints.len().max(1) as f64);
        let row = |constraint: &Constraint| {
            Row::new(constraint, &variables, room)
                .map_err(|error| error.at(format!("constraint `{}`", constraint.name)))
        };
        let rows = constraints.iter().map(row).collect::<Result<_>>()?;
        // Binary digits and a lower bound can each be twice a variable's magnitude.
        let size_of = |i: usize| 3.0 * variables[i].magnitude().max(1.0);
        let reach =
            linear.iter().enumerate().map(|(i, value)| value.abs() * size_of(i)).sum::<f64>()
                + quadratic
                    .iter()
                    .map(|&(i, j, value)| value.abs() * size_of(i as usize) * size_of(j as usize))
                    .sum::<f64>();
        Survey::of([offset], "the objective's constant")?;
        let survey = Survey::of(
            linear.iter().copied().chain(quadratic.iter().map(|term| term.2)),
            "the objective's coefficients",
        )?;
        let (scale, sense) = (survey.scale(ROOM / reach), Sense::Minimize);
        Ok(Self {
            variables,
            linear,
            quadratic: quadratic.into(),
            offset,
            scale,
            sense,
            constraints: constraints.into(),
            rows: Arc::new(rows),
        })
    }

    /// Sets the sense.
    pub fn with_sense(mut self, sense: Sense) -> Self {
        self.sense = sense;
        self
    }

    pub(super) fn check(&self, solution: &[i32]) -> Result<()> {
        for (position, (&value, Bounds { lower, upper })) in
            (1..).zip(solution.iter().zip(&self.variables))
        {
            if !(*lower..=*upper).contains(&value.into()) {
                refuse!("entry {position} is {value}, but must be from {lower} to {upper}");
            }
        }
        Ok(())
    }

    pub(super) fn violated(&self, solution: &[i32]) -> Vec<String> {
        let rows = self.rows.iter().zip(self.constraints.iter());
        rows.filter(|(row, _)| row.violation(solution) > 0)
            .map(|(_, constraint)| constraint.name.clone())
            .collect()
    }

    pub(super) fn objective(&self, solution: &[i32]) -> Value {
        let value = |variable: u32| i64::from(solution[variable as usize]);
        let linear =
            self.linear.iter().zip(solution).map(|(&factor, &value)| (factor, i64::from(value)));
        let counted = linear
            .chain(self.quadratic.iter().map(|&(i, j, factor)| (factor, value(i) * value(j))));
        self.scale.sum(counted).plus(self.offset)
    }
}

/// Each variable's whole values. A bound that is missing, or too large, is taken from a row if one gives it.
fn bounded(mut variables: Vec<Variable>, constraints: &[Constraint]) -> Result<Vec<Bounds>> {
    const LARGEST: f64 = i32::MAX as f64;
    /// One bound may need another that was itself derived.
    const PASSES: usize = 3;
    let is_open = |variable: &Variable| variable.lower < -LARGEST || variable.upper > LARGEST;
    for _ in 0..if variables.iter().any(is_open) { PASSES } else { 0 } {
        // Each side of a row, as Σ a · x ≤ limit.
        for (row, sign) in constraints.iter().flat_map(|row| [(row, 1.0), (row, -1.0)]) {
            let limit = if sign > 0.0 { row.upper } else { -row.lower };
            let least = |&(i, factor): &(u32, f64)| match (&variables[i as usize], sign * factor) {
                (_, 0.0) => 0.0,
                (variable, factor) => (factor * variable.lower).min(factor * variable.upper),
            };
            let least: Vec<f64> = row.terms.iter().map(least).collect();
            let unbounded = least.iter().filter(|part| part.is_infinite()).count();
            let sum: f64 = least.iter().filter(|part| part.is_finite()).sum();
            for (&(i, factor), own) in row.terms.iter().zip(least) {
                let variable = &mut variables[i as usize];
                if factor != 0.0 && unbounded == usize::from(own.is_infinite()) {
                    let bound =
                        (limit - sum + if own.is_finite() { own } else { 0.0 }) / (sign * factor);
                    // Rounded outwards, and never past the other bound: the row itself decides.
                    if sign * factor > 0.0 && variable.upper > LARGEST {
                        variable.upper =
                            variable.upper.min(bound.ceil().max(variable.lower.ceil()));
                    } else if sign * factor < 0.0 && variable.lower < -LARGEST {
                        variable.lower =
                            variable.lower.max(bound.floor().min(variable.upper.floor()));
                    }
                }
            }
        }
    }
    let whole = |variable: &Variable| {
        let (name, lower, upper) = (&variable.name, variable.lower.ceil(), variable.upper.floor());
        if is_open(variable) {
            refuse!(
                "variable `{name}` is unbounded, and no constraint bounds it; give it bounds within ±{LARGEST}"
            );
        }
        if lower.is_nan() || upper.is_nan() || lower > upper {
            refuse!(
                "variable `{name}` has no whole value from {} to {}",
                variable.lower,
                variable.upper
            );
        }
        Ok(Bounds { lower: lower as i64, upper: upper as i64 })
    };
    variables.iter().map(whole).collect()
}
