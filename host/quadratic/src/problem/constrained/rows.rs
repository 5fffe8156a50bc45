//! Variables and constraints, as the user gave them.

use warpsearch_base::Term;
use warpsearch_base::decimal::{exact_products, exactly};

/// A variable with its bounds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// For messages.
    pub name: String,
    /// It may be infinite.
    pub lower: f64,
    /// The same.
    pub upper: f64,
    /// See [`Variable::continuous`].
    pub is_continuous: bool,
}

impl Variable {
    /// 0 or 1.
    pub fn binary(name: impl Into<String>) -> Self {
        Self::integer(name, 0.0, 1.0)
    }

    /// A whole number from `lower` to `upper`.
    pub fn integer(name: impl Into<String>, lower: f64, upper: f64) -> Self {
        Self { name: name.into(), lower, upper, is_continuous: false }
    }

    /// Any number from `lower` to `upper`. Its best value must follow from the discrete variables,
    /// as that of a slack, a maximum of sums, a start time or a flow does. It is no entry of a solution, unless
    /// it is fixed at a whole number, and [`crate::Outcome::continuous`] has its value.
    pub fn continuous(name: impl Into<String>, lower: f64, upper: f64) -> Self {
        Self { is_continuous: true, ..Self::integer(name, lower, upper) }
    }

    /// Some writers carry the objective's constant in a variable that is fixed at 1, and stored
    /// solutions have an entry for it.
    pub(crate) fn is_in_solution(&self) -> bool {
        !self.is_continuous
            || (self.lower == self.upper && f64::from(self.lower as i32) == self.lower)
    }
}

/// `lower` ≤ Σ a · xᵢ + Σ v · xᵢ · xⱼ ≤ `upper`, over the `terms` (i, a) and the `quadratic` (i, j, v).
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
    /// Empty in a linear constraint.
    pub quadratic: Vec<Term>,
}

impl Constraint {
    /// A linear constraint. An equality has the same bound twice.
    pub fn new(name: impl Into<String>, terms: Vec<(u32, f64)>, lower: f64, upper: f64) -> Self {
        Self { name: name.into(), terms, lower, upper, quadratic: Vec::new() }
    }

    /// Sets its products of two variables.
    pub fn with_quadratic(self, quadratic: Vec<Term>) -> Self {
        Self { quadratic, ..self }
    }

    pub(crate) fn entries(&self) -> usize {
        self.terms.len() + self.quadratic.len()
    }

    /// Every mention of a variable.
    pub(crate) fn variables(&self) -> impl Iterator<Item = u32> {
        let factors = self.quadratic.iter().flat_map(|term| [term.0, term.1]);
        self.terms.iter().map(|term| term.0).chain(factors)
    }

    pub(crate) fn coefficients(&self) -> impl Iterator<Item = f64> + Clone {
        self.terms.iter().map(|term| term.1).chain(self.quadratic.iter().map(|term| term.2))
    }

    /// Each term as its coefficient and the values of its two factors.
    pub(crate) fn products_at(&self, values: &[f64]) -> impl Iterator<Item = [f64; 3]> + Clone {
        let at = |variable: u32| values[variable as usize];
        let linear = self.terms.iter().map(move |&(i, factor)| [factor, at(i), 1.0]);
        linear.chain(self.quadratic.iter().map(move |&(i, j, factor)| [factor, at(i), at(j)]))
    }

    /// Whether it holds to within the tolerance, in exact arithmetic.
    pub(crate) fn holds(&self, values: &[f64], tolerance: f64) -> bool {
        let products = self.products_at(values).map(|[factor, a, b]| factor * a * b);
        let (activity, size) =
            products.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        [(self.upper, 1.0), (self.lower, -1.0)].into_iter().all(|(bound, sign)| {
            let excess = sign * (activity - bound) - tolerance;
            // Floats decide, unless their rounding errors could.
            if bound.is_infinite()
                || excess.abs() > self.float_error(size + bound.abs() + tolerance)
            {
                return excess <= 0.0;
            }
            let terms = self.products_at(values).chain([[bound, -1.0, 1.0]]);
            exact_products(terms.map(|[factor, a, b]| [sign * factor, a, b])) <= exactly(tolerance)
        })
    }

    /// The most that floats are off in a sum over its terms whose magnitudes add up to `size`.
    pub(super) fn float_error(&self, size: f64) -> f64 {
        (self.entries() + 6) as f64 * f64::EPSILON * size
    }
}

/// The names of those that do not hold.
pub fn violated(constraints: &[Constraint], values: &[f64], tolerance: f64) -> Vec<String> {
    let broken = constraints.iter().filter(|row| !row.holds(values, tolerance));
    broken.map(|row| row.name.clone()).collect()
}
