//! Integers as their binary digits.

use super::row::Row;
use crate::problem::Bounds;
use warpsearch_runtime::engine::Code;

/// Flips of binary digits find their way in a range of up to this many values.
pub const MOST_DIGITS_RANGE: i64 = 1 << 16;

/// The way between the variables' values, which count from 0, and the digits' signs.
#[derive(Clone)]
pub struct Digits {
    /// Each variable's first digit, and after the last the number of digits.
    starts: Vec<usize>,
    /// What each digit adds to its variable: 1, 2, 4 and so on, and what is left of the range.
    values: Vec<i64>,
}

impl Digits {
    pub fn new(variables: &[Bounds]) -> Self {
        let (mut starts, mut values) = (vec![0], Vec::new());
        for bounds in variables {
            let (mut left, mut value) = (bounds.upper, 1);
            while left > 0 {
                values.push(value.min(left));
                (left, value) = (left - value.min(left), 2 * value);
            }
            starts.push(values.len());
        }
        Self { starts, values }
    }

    pub fn count(&self) -> usize {
        self.values.len()
    }

    /// A variable's digits, each with what it adds.
    pub fn of(&self, variable: u32) -> impl Iterator<Item = (u32, i64)> + Clone {
        (self.starts[variable as usize]..self.starts[variable as usize + 1])
            .map(|digit| (digit as u32, self.values[digit]))
    }

    /// A linear row over the digits.
    pub fn row(&self, row: &Row) -> Row {
        let digits = |&(variable, factor): &(u32, i64)| {
            self.of(variable).map(move |(digit, size)| (digit, factor * size))
        };
        Row::linear(row.terms.iter().flat_map(digits).collect(), row.bounds)
    }
}

impl Code for Digits {
    fn encode(&self, solution: &[i32]) -> Vec<i32> {
        let mut signs = vec![1; self.values.len()];
        for (&value, ends) in solution.iter().zip(self.starts.windows(2)) {
            let mut left = i64::from(value);
            // The digits before any one reach every value up to their sum.
            let mut below: i64 = self.values[ends[0]..ends[1]].iter().sum();
            for digit in (ends[0]..ends[1]).rev() {
                below -= self.values[digit];
                if left > below {
                    (left, signs[digit]) = (left - self.values[digit], -1);
                }
            }
        }
        signs
    }

    fn decode(&self, signs: &[i32]) -> Vec<i32> {
        let value = |ends: &[usize]| {
            let ones = (ends[0]..ends[1]).filter(|&digit| signs[digit] < 0);
            ones.map(|digit| self.values[digit]).sum::<i64>() as i32
        };
        self.starts.windows(2).map(value).collect()
    }
}
