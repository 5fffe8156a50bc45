//! Rewrites a constrained model over binary variables, in whole numbers.
//!
//! An integer becomes its binary digits. Slack variables are taken out: their equality becomes a
//! range for the rest of the row, which a search can keep without touching them.

use super::super::packing::Packing;
use crate::problem::{Bounds, Row, merge_repeats};
use crate::search::Units;
use crate::{Constrained, Qubo, Result, limits};

/// A model whose rows only forbid pairs is solved as a packing, up to this many pairs.
const MOST_CONFLICTS: usize = 20_000_000;

/// The variables that make up one equality's slack.
struct Slack {
    /// The row without them, with its right-hand side as both bounds.
    rest: Row,
    /// Each with its coefficient, the smallest first. Their sum takes every value of a range.
    members: Vec<(u32, i64)>,
}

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

pub struct Lowered {
    pub digits: Digits,
    /// Its objective is the cost.
    pub qubo: Qubo,
    pub units: Units,
    /// Over the digits. Rows that always hold are left out.
    pub rows: Vec<Row>,
    /// The same as equations, with each slack at its cheapest. `None` unless every row gives one.
    pub equations: Option<Vec<Row>>,
    /// No feasible solution costs less.
    pub floor: i64,
}

impl Digits {
    fn of(&self, variable: u32) -> impl Iterator<Item = (u32, i64)> + Clone {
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

/// The least and the most that some terms add up to.
fn reach(terms: &[(u32, i64)], bounds: &[Bounds]) -> Bounds {
    terms.iter().fold(Bounds { lower: 0, upper: 0 }, |sum, &(variable, factor)| {
        let [a, b] = [bounds[variable as usize].lower, bounds[variable as usize].upper]
            .map(|bound| factor * bound);
        Bounds { lower: sum.lower + a.min(b), upper: sum.upper + a.max(b) }
    })
}

/// An equality's variables that occur nowhere else, cost in proportion to their coefficients, and
/// leave no gap between their sums.
fn slack_of(row: &Row, model: &Constrained, linear: &[i64], uses: &[u32]) -> Option<Slack> {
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

impl Lowered {
    pub fn new(model: &Constrained) -> Result<Self> {
        let scaled = |value: f64| model.sense.sign() * model.scale.apply(value);
        let (mut linear, mut offset) =
            (model.linear.iter().map(|&value| scaled(value)).collect::<Vec<_>>(), 0);
        let ends: Vec<(u32, i64)> = (0..).zip(linear.iter().copied()).collect();
        let linear_floor = model.quadratic.is_empty().then(|| reach(&ends, &model.variables).lower);
        let mut equations = Vec::new();
        let mut uses = vec![0u32; linear.len()];
        model.rows.iter().flat_map(|row| &row.terms).for_each(|term| uses[term.0 as usize] += 1);
        model
            .quadratic
            .iter()
            .filter(|term| term.2 != 0.0)
            .flat_map(|term| [term.0, term.1])
            .for_each(|variable| uses[variable as usize] = u32::MAX);
        let (mut rows, mut slacks, mut is_slack) =
            (Vec::new(), Vec::new(), vec![false; linear.len()]);
        for row in model.rows.iter() {
            let Some(slack) = slack_of(row, model, &linear, &uses) else {
                equations.push((row.bounds.lower == row.bounds.upper).then(|| row.clone()));
                rows.push(row.clone());
                continue;
            };
            let (first, factor) = slack.members[0];
            let (price, side, range) = (
                linear[first as usize] * factor,
                row.bounds.lower,
                reach(&slack.members, &model.variables),
            );
            row.terms
                .iter()
                .for_each(|&(variable, factor)| linear[variable as usize] -= price * factor);
            slack.members.iter().for_each(|member| is_slack[member.0 as usize] = true);
            offset += i128::from(price) * i128::from(side);
            rows.push(Row {
                terms: slack.rest.terms.clone(),
                bounds: Bounds { lower: side - range.upper, upper: side - range.lower },
            });
            let tight = side - if price > 0 { range.lower } else { range.upper };
            equations.push((price != 0).then(|| Row {
                terms: slack.rest.terms.clone(),
                bounds: Bounds { lower: tight, upper: tight },
            }));
            slacks.push(slack);
        }
        let mut digits =
            Digits { bounds: model.variables.clone(), starts: vec![0], values: Vec::new(), slacks };
        for (bounds, is_slack) in model.variables.iter().zip(is_slack) {
            let (mut left, mut value) = (if is_slack { 0 } else { bounds.upper - bounds.lower }, 1);
            while left > 0 {
                digits.values.push(value.min(left));
                (left, value) = (left - value.min(left), 2 * value);
            }
            digits.starts.push(digits.values.len());
        }
        let lower = |variable: u32| model.variables[variable as usize].lower;
        let counts = model
            .quadratic
            .iter()
            .map(|term| digits.of(term.0).count() * digits.of(term.1).count());
        limits::fit_in_memory(32 * counts.sum::<usize>(), 1, "the objective in binary digits")?;
        let mut terms = Vec::new();
        for &(i, j, value) in model.quadratic.iter() {
            let value = scaled(value);
            offset -= i128::from(value * lower(i) * lower(j));
            linear[i as usize] += value * lower(j);
            linear[j as usize] += value * lower(i);
            terms.extend(digits.of(i).flat_map(|(a, x)| {
                digits.of(j).map(move |(b, y)| ((a.min(b), a.max(b)), value * x * y))
            }));
        }
        for (variable, &value) in (0..).zip(&linear) {
            offset += i128::from(value) * i128::from(lower(variable));
            terms.extend(digits.of(variable).map(|(digit, size)| ((digit, digit), value * size)));
        }
        merge_repeats(&mut terms);
        let qubo = Qubo::new(
            digits.values.len(),
            terms.into_iter().map(|((i, j), value)| (i, j, value as f64)).collect(),
            0.0,
        )?;
        let rows = rows.iter().filter_map(|row| over_digits(row, &digits)).collect();
        let equations = equations.into_iter().map(|row| over_digits(&row?, &digits)).collect();
        let floor: i64 = qubo.terms.iter().map(|term| term.2.min(0.0) as i64).sum();
        Ok(Self {
            equations,
            floor: linear_floor
                .map_or(floor, |least| floor.max((i128::from(least) - offset) as i64)),
            digits,
            qubo,
            rows,
            units: Units {
                offset,
                constant: model.offset,
                ..Units::new(model.sense, model.scale.factor)
            },
        })
    }

    /// If the objective is linear, and each row allows at most one of some digits.
    pub fn packing(&self) -> Option<Packing> {
        let is_conflict = |row: &Row| match row.terms.first().map(|term| term.1) {
            Some(1) => {
                row.bounds.lower <= 0
                    && row.bounds.upper == 1
                    && row.terms.iter().all(|term| term.1 == 1)
            }
            Some(-1) => {
                row.bounds.upper >= 0
                    && row.bounds.lower == -1
                    && row.terms.iter().all(|term| term.1 == -1)
            }
            _ => false,
        };
        let pairs: usize = self.rows.iter().map(|row| row.terms.len().pow(2) / 2).sum();
        let entries: usize = self.rows.iter().map(|row| row.terms.len()).sum();
        // Long rows have far more pairs than entries, and keep their own form.
        if pairs > MOST_CONFLICTS.min(32 * entries)
            || !self.rows.iter().all(is_conflict)
            || self.qubo.terms.iter().any(|term| term.0 != term.1)
        {
            return None;
        }
        let mut linear = vec![0; self.qubo.size];
        self.qubo.terms.iter().for_each(|term| linear[term.0 as usize] = term.2 as i64);
        let pairs_of = |row: &Row| {
            row.terms
                .iter()
                .enumerate()
                .flat_map(|(at, a)| row.terms[at + 1..].iter().map(|b| (a.0, b.0)))
                .collect::<Vec<_>>()
        };
        let mut conflicts: Vec<_> = self.rows.iter().flat_map(pairs_of).collect();
        conflicts.sort_unstable();
        conflicts.dedup();
        Some(Packing::new(linear, conflicts))
    }
}

/// `None` if the row always holds. One that never does gets bounds just out of its reach.
fn over_digits(row: &Row, digits: &Digits) -> Option<Row> {
    let shift: i64 = row
        .terms
        .iter()
        .map(|&(variable, factor)| factor * digits.bounds[variable as usize].lower)
        .sum();
    let terms: Vec<_> = row
        .terms
        .iter()
        .flat_map(|&(variable, factor)| {
            digits.of(variable).map(move |(digit, size)| (digit, factor * size))
        })
        .collect();
    let (least, most): (i64, i64) = (
        terms.iter().map(|term| term.1.min(0)).sum(),
        terms.iter().map(|term| term.1.max(0)).sum(),
    );
    let mut bounds = Bounds { lower: row.bounds.lower - shift, upper: row.bounds.upper - shift };
    if bounds.lower > bounds.upper {
        bounds = Bounds { lower: most + 1, upper: most + 1 };
    }
    (bounds.lower > least || bounds.upper < most).then_some(Row { terms, bounds })
}
