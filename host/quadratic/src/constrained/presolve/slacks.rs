//! Slack variables. Their equality becomes a range for the rest of the row, which a search can keep
//! without touching them.

use super::integers::IntegerModel;
use super::row::{Row, reach};
use crate::problem::Bounds;

/// The variables that make up one equality's slack.
#[derive(Clone)]
pub struct Slack {
    /// The row without them, with its right-hand side as both bounds.
    pub rest: Row,
    /// Each with its coefficient, the smallest first. Their sum takes every value of a range.
    pub members: Vec<(u32, i64)>,
    /// The cost of one unit of their sum.
    pub price: i64,
}

impl Slack {
    /// Gives the members the values that the rest of the row leaves.
    pub fn fill(&self, solution: &mut [i32], variables: &[Bounds]) {
        // Each member starts where it adds least, and the largest go first.
        let least = reach(&self.members, variables).lower;
        let mut left = self.rest.bounds.lower - self.rest.activity(solution) - least;
        for &(member, factor) in self.members.iter().rev() {
            let Bounds { lower, upper } = variables[member as usize];
            let steps = (left / factor.abs()).clamp(0, upper - lower);
            left -= steps * factor.abs();
            solution[member as usize] =
                if factor > 0 { lower + steps } else { upper - steps } as i32;
        }
    }
}

/// Each row's slack, if it has one.
pub fn find_slacks(model: &IntegerModel) -> Vec<Option<Slack>> {
    let uses = model.uses().into_iter().zip(model.in_products());
    let is_lone: Vec<bool> = uses.map(|(uses, is_factor)| uses == 1 && !is_factor).collect();
    let linear = model.linear_costs();
    model.rows.iter().map(|row| slack_of(row, &model.variables, &linear, &is_lone)).collect()
}

/// Each variable's range, or 0 for a slack.
pub fn searched_ranges(model: &IntegerModel, slacks: &[Option<Slack>]) -> Vec<i64> {
    let mut ranges: Vec<i64> = model.variables.iter().map(|bounds| bounds.range()).collect();
    let members = slacks.iter().flatten().flat_map(|slack| &slack.members);
    members.for_each(|member| ranges[member.0 as usize] = 0);
    ranges
}

/// An equality's variables that occur nowhere else, cost in proportion to their coefficients, and
/// leave no gap between their sums.
fn slack_of(row: &Row, variables: &[Bounds], linear: &[i64], is_lone: &[bool]) -> Option<Slack> {
    if !row.is_equation() {
        return None;
    }
    let mut lone: Vec<_> =
        row.terms.iter().copied().filter(|term| is_lone[term.0 as usize]).collect();
    lone.sort_by_key(|term| term.1.abs());
    let price =
        lone.first().map(|&(variable, factor)| linear[variable as usize] * factor.signum())?;
    let (mut covered, mut members) = (0, Vec::new());
    for (variable, factor) in lone {
        if factor.abs() <= covered + 1
            && price.checked_mul(factor) == Some(linear[variable as usize])
        {
            let Bounds { lower, upper } = variables[variable as usize];
            covered += factor.abs() * (upper - lower);
            members.push((variable, factor));
        }
    }
    // The price moves to the rest of the row, and must not outgrow the objective's room there.
    let magnitude = |i: u32| variables[i as usize].magnitude().max(1.0);
    let products = row
        .products
        .iter()
        .map(|&(i, j, factor)| factor.abs() as f64 * magnitude(i) * magnitude(j));
    let size: f64 = row
        .terms
        .iter()
        .map(|&(i, factor)| factor.abs() as f64 * magnitude(i))
        .chain(products)
        .sum();
    let mut sorted: Vec<u32> = members.iter().map(|member| member.0).collect();
    sorted.sort_unstable();
    let terms =
        row.terms.iter().copied().filter(|term| sorted.binary_search(&term.0).is_err()).collect();
    (!members.is_empty() && size * (price.abs() as f64) < 1e12).then(|| Slack {
        rest: Row { terms, products: row.products.clone(), bounds: row.bounds },
        members,
        price,
    })
}
