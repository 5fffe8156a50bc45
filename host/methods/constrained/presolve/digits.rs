//! Integers as their binary digits.

use super::slacks::{Slack, reach};
use crate::problem::Bounds;

/// The way between the variables' values and the digits' signs.
#[derive(Default)]
pub struct Digits {
    bounds: Vec<Bounds>,
    /// Each variable's first digit, and after the last the number of digits.
    starts: Vec<usize>,
    /// What each digit adds to its variable: 1, 2, 4 and so on, and what is left of the range.
    values: Vec<i64>,
    slacks: Vec<Slack>,
}

impl Digits {
    /// A variable gets the digits for its entry of `ranges`.
    pub fn new(bounds: &[Bounds], ranges: &[i64], slacks: Vec<Slack>) -> Self {
        let (mut starts, mut values) = (vec![0], Vec::new());
        for &range in ranges {
            let (mut left, mut value) = (range, 1);
            while left > 0 {
                values.push(value.min(left));
                (left, value) = (left - value.min(left), 2 * value);
            }
            starts.push(values.len());
        }
        Self { bounds: bounds.to_vec(), starts, values, slacks }
    }

    pub fn count(&self) -> usize {
        self.values.len()
    }

    pub fn lowest(&self, variable: u32) -> i64 {
        self.bounds[variable as usize].lower
    }

    /// A variable's digits, each with what it adds.
    pub fn of(&self, variable: u32) -> impl Iterator<Item = (u32, i64)> + Clone {
        (self.starts[variable as usize]..self.starts[variable as usize + 1])
            .map(|digit| (digit as u32, self.values[digit]))
    }

    pub fn encode(&self, solution: &[i32]) -> Vec<i32> {
        let mut signs = vec![1; self.values.len()];
        for (variable, (&value, bounds)) in solution.iter().zip(&self.bounds).enumerate() {
            let (mut left, digits) =
                (i64::from(value) - bounds.lower, self.starts[variable]..self.starts[variable + 1]);
            // The digits before any one reach every value up to their sum.
            let mut below: i64 = self.values[digits.clone()].iter().sum();
            for digit in digits.rev() {
                below -= self.values[digit];
                if left > below {
                    (left, signs[digit]) = (left - self.values[digit], -1);
                }
            }
        }
        signs
    }

    pub fn decode(&self, signs: &[i32]) -> Vec<i32> {
        let value = |(variable, bounds): (u32, &Bounds)| {
            (bounds.lower
                + self
                    .of(variable)
                    .filter(|&(digit, _)| signs[digit as usize] < 0)
                    .map(|(_, value)| value)
                    .sum::<i64>()) as i32
        };
        let mut solution: Vec<i32> = (0..).zip(&self.bounds).map(value).collect();
        for Slack { rest, members } in &self.slacks {
            // Each member starts where it adds least, and the largest go first.
            let mut left =
                rest.bounds.lower - rest.activity(&solution) - reach(members, &self.bounds).lower;
            for &(member, factor) in members.iter().rev() {
                let Bounds { lower, upper } = self.bounds[member as usize];
                let steps = (left / factor.abs()).clamp(0, upper - lower);
                left -= steps * factor.abs();
                solution[member as usize] =
                    if factor > 0 { lower + steps } else { upper - steps } as i32;
            }
        }
        solution
    }
}
