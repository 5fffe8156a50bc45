//! A constraint in whole numbers.

use crate::number::merge_repeats;
use crate::problem::Bounds;

/// Each variable stands once, and in order.
#[derive(Clone, Debug)]
pub struct Row {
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

    /// The same constraint, with no factor that all its coefficients share.
    pub fn reduced(mut self) -> Self {
        merge_repeats(&mut self.terms);
        let divisor = self.terms.iter().fold(0, |divisor, term| gcd(divisor, term.1.abs())).max(1);
        self.terms.iter_mut().for_each(|term| term.1 /= divisor);
        let Bounds { lower, upper } = self.bounds;
        self.bounds =
            Bounds { lower: -(-lower).div_euclid(divisor), upper: upper.div_euclid(divisor) };
        self
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
