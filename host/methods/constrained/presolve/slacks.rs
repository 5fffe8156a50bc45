//! Slack variables. Their equality becomes a range for the rest of the row, which a search can keep
//! without touching them.

use super::row::Row;
use super::scaling::Scaled;
use crate::problem::Bounds;

/// The variables that make up one equality's slack.
pub struct Slack {
    /// The row without them, with its right-hand side as both bounds.
    pub rest: Row,
    /// Each with its coefficient, the smallest first. Their sum takes every value of a range.
    pub members: Vec<(u32, i64)>,
}

/// Each row's slack, if it has one.
pub fn find_slacks(model: &Scaled<'_>) -> Vec<Option<Slack>> {
    let mut uses = vec![0u32; model.linear.len()];
    model.rows.iter().flat_map(|row| &row.terms).for_each(|term| uses[term.0 as usize] += 1);
    for &(i, j, _) in model.quadratic.iter().filter(|term| term.2 != 0) {
        (uses[i as usize], uses[j as usize]) = (u32::MAX, u32::MAX);
    }
    model.rows.iter().map(|row| slack_of(row, model, &uses)).collect()
}

/// Each variable's range, or 0 for a slack.
pub fn searched_ranges(model: &Scaled<'_>, slacks: &[Option<Slack>]) -> Vec<i64> {
    let mut ranges: Vec<i64> = model.variables.iter().map(|bounds| bounds.range()).collect();
    let members = slacks.iter().flatten().flat_map(|slack| &slack.members);
    members.for_each(|member| ranges[member.0 as usize] = 0);
    ranges
}

/// The least and the most that some terms add up to.
pub fn reach(terms: &[(u32, i64)], bounds: &[Bounds]) -> Bounds {
    terms.iter().fold(Bounds { lower: 0, upper: 0 }, |sum, &(variable, factor)| {
        let [a, b] = [bounds[variable as usize].lower, bounds[variable as usize].upper]
            .map(|bound| factor * bound);
        Bounds { lower: sum.lower + a.min(b), upper: sum.upper + a.max(b) }
    })
}

/// An equality's variables that occur nowhere else, cost in proportion to their coefficients, and
/// leave no gap between their sums.
fn slack_of(row: &Row, model: &Scaled<'_>, uses: &[u32]) -> Option<Slack> {
    let linear = &model.linear;
    let mut lone: Vec<_> =
        row.terms.iter().copied().filter(|term| uses[term.0 as usize] == 1).collect();
    lone.sort_by_key(|term| term.1.abs());
    let price = lone
        .first()
        .filter(|_| row.bounds.lower == row.bounds.upper)
        .map(|&(variable, factor)| linear[variable as usize] * factor.signum())?;
    let (mut covered, mut members) = (0, Vec::new());
    for (variable, factor) in lone {
        if factor.abs() <= covered + 1
            && price.checked_mul(factor) == Some(linear[variable as usize])
        {
            let Bounds { lower, upper } = model.variables[variable as usize];
            covered += factor.abs() * (upper - lower);
            members.push((variable, factor));
        }
    }
    // The price moves to the rest of the row, and must not outgrow the objective's room there.
    let size: f64 = row
        .terms
        .iter()
        .map(|term| term.1.abs() as f64 * model.variables[term.0 as usize].magnitude().max(1.0))
        .sum();
    let mut sorted: Vec<u32> = members.iter().map(|member| member.0).collect();
    sorted.sort_unstable();
    let terms =
        row.terms.iter().copied().filter(|term| sorted.binary_search(&term.0).is_err()).collect();
    (!members.is_empty() && size * (price.abs() as f64) < 1e12)
        .then_some(Slack { rest: Row { terms, bounds: row.bounds }, members })
}
