//! A constraint in whole numbers.

use crate::problem::Bounds;
use warpsearch_base::number::merge_repeats;

/// A side that no sum reaches.
pub const UNLIMITED: i64 = 1 << 61;

/// Two variables, the lower first, and their factor.
pub type Product = (u32, u32, i64);

/// Each variable and each product stands once, and in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub terms: Vec<(u32, i64)>,
    pub products: Vec<Product>,
    pub bounds: Bounds,
}

impl Row {
    pub fn linear(terms: Vec<(u32, i64)>, bounds: Bounds) -> Self {
        Self { terms, products: Vec::new(), bounds }
    }

    pub fn is_equation(&self) -> bool {
        self.bounds.lower == self.bounds.upper
    }

    pub fn entries(&self) -> usize {
        self.terms.len() + self.products.len()
    }

    pub fn activity(&self, values: &[i32]) -> i64 {
        let at = |variable: u32| i64::from(values[variable as usize]);
        let linear = self.terms.iter().map(|&(i, factor)| factor * at(i));
        linear.chain(self.products.iter().map(|&(i, j, factor)| factor * at(i) * at(j))).sum()
    }

    /// How far it is outside its bounds.
    pub fn violation(&self, values: &[i32]) -> i64 {
        let activity = self.activity(values);
        (activity - self.bounds.upper).max(self.bounds.lower - activity).max(0)
    }

    /// The least and the most that its sum can be, as far as single terms tell.
    pub fn reach(&self, variables: &[Bounds]) -> Bounds {
        let (linear, products) = (reach(&self.terms, variables), self.reach_of_products(variables));
        Bounds { lower: linear.lower + products.lower, upper: linear.upper + products.upper }
    }

    fn reach_of_products(&self, variables: &[Bounds]) -> Bounds {
        let product = |&(i, j, factor): &Product| (Bounds::of_product(variables, i, j), factor);
        sum_of(self.products.iter().map(product))
    }

    /// What its linear terms must keep to, whatever its products are.
    pub fn linear_bounds(&self, variables: &[Bounds]) -> Bounds {
        let Bounds { lower, upper } = self.reach_of_products(variables);
        Bounds { lower: self.bounds.lower - upper, upper: self.bounds.upper - lower }
    }

    pub fn common_factor(&self) -> i64 {
        let factors =
            self.terms.iter().map(|term| term.1).chain(self.products.iter().map(|term| term.2));
        factors.fold(0, |divisor, factor| gcd(divisor, factor.abs())).max(1)
    }

    /// The same constraint, with no factor that all its coefficients share.
    pub fn reduced(mut self) -> Self {
        merge_repeats(&mut self.terms);
        merge_products(&mut self.products);
        let divisor = self.common_factor();
        self.terms.iter_mut().for_each(|term| term.1 /= divisor);
        self.products.iter_mut().for_each(|term| term.2 /= divisor);
        let at_most = |side: i64| if side >= UNLIMITED { side } else { side.div_euclid(divisor) };
        self.bounds =
            Bounds { lower: -at_most(-self.bounds.lower), upper: at_most(self.bounds.upper) };
        self
    }

    /// The same constraint, times −1.
    pub fn negated(mut self) -> Self {
        self.terms.iter_mut().for_each(|term| term.1 = -term.1);
        self.products.iter_mut().for_each(|term| term.2 = -term.2);
        Self { bounds: Bounds { lower: -self.bounds.upper, upper: -self.bounds.lower }, ..self }
    }
}

pub fn merge_products(products: &mut Vec<Product>) {
    let mut pairs: Vec<_> =
        products.drain(..).map(|(i, j, factor)| ((i.min(j), i.max(j)), factor)).collect();
    merge_repeats(&mut pairs);
    products.extend(pairs.into_iter().map(|((i, j), factor)| (i, j, factor)));
}

/// The least and the most that some terms add up to.
pub fn reach(terms: &[(u32, i64)], variables: &[Bounds]) -> Bounds {
    sum_of(terms.iter().map(|&(variable, factor)| (variables[variable as usize], factor)))
}

fn sum_of(terms: impl Iterator<Item = (Bounds, i64)>) -> Bounds {
    terms.fold(Bounds { lower: 0, upper: 0 }, |sum, (own, factor)| {
        let (a, b) = (factor * own.lower, factor * own.upper);
        Bounds { lower: sum.lower + a.min(b), upper: sum.upper + a.max(b) }
    })
}

pub fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
