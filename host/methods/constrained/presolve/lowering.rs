//! Rewrites a scaled model over binary digits, without its slack variables.

use super::digits::Digits;
use super::row::Row;
use super::scaling::Scaled;
use super::slacks::{find_slacks, reach, searched_ranges};
use crate::engine::{Check, Flow, Units};
use crate::methods::qubo::presolve::packing::Packing;
use crate::number::merge_repeats;
use crate::problem::Bounds;
use crate::{Qubo, limits};
use std::cmp::Ordering;

/// A model whose rows only forbid pairs is solved as a packing, up to this many pairs.
const MOST_CONFLICTS: usize = 20_000_000;

/// Terms between two looks at the clock.
const STRETCH: usize = 1 << 14;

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

impl Lowered {
    pub fn new(model: &Scaled<'_>, check: Check<'_>) -> Flow<Self> {
        let (mut linear, mut offset) = (model.linear.clone(), 0);
        let ends: Vec<(u32, i64)> = (0..).zip(linear.iter().copied()).collect();
        let linear_floor = model.quadratic.is_empty().then(|| reach(&ends, model.variables).lower);
        let (slacks, mut rows, mut equations) = (find_slacks(model), Vec::new(), Vec::new());
        for (row, slack) in model.rows.iter().zip(&slacks) {
            let Some(slack) = slack else {
                equations.push((row.bounds.lower == row.bounds.upper).then(|| row.clone()));
                rows.push(row.clone());
                continue;
            };
            let ((first, factor), side) = (slack.members[0], row.bounds.lower);
            let (price, range) =
                (model.linear[first as usize] * factor, reach(&slack.members, model.variables));
            row.terms
                .iter()
                .for_each(|&(variable, factor)| linear[variable as usize] -= price * factor);
            offset += i128::from(price) * i128::from(side);
            let within = |lower, upper| Row {
                terms: slack.rest.terms.clone(),
                bounds: Bounds { lower, upper },
            };
            rows.push(within(side - range.upper, side - range.lower));
            let tight = side - if price > 0 { range.lower } else { range.upper };
            equations.push((price != 0).then(|| within(tight, tight)));
        }
        let ranges = searched_ranges(model, &slacks);
        let digits = Digits::new(model.variables, &ranges, slacks.into_iter().flatten().collect());
        let (qubo, constant) = objective_over_digits(linear, &model.quadratic, &digits, check)?;
        let offset = offset + constant;
        let mut lowered_rows = Vec::new();
        for (number, row) in rows.iter().enumerate() {
            lowered_rows.extend(over_digits(row, &digits));
            if number % STRETCH == 0 || row.terms.len() > STRETCH {
                check()?;
            }
        }
        let floor: i64 = qubo.terms.iter().map(|term| term.2.min(0.0) as i64).sum();
        Ok(Self {
            equations: equations.into_iter().map(|row| over_digits(&row?, &digits)).collect(),
            floor: linear_floor
                .map_or(floor, |least| floor.max((i128::from(least) - offset) as i64)),
            digits,
            qubo,
            rows: lowered_rows,
            units: Units { offset, ..model.units },
        })
    }

    /// True if no choice of the digits changes any row.
    pub fn is_unconstrained(&self) -> bool {
        self.rows.iter().all(|row| row.terms.is_empty())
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

/// The cost over the digits, and its constant.
fn objective_over_digits(
    mut linear: Vec<i64>,
    quadratic: &[(u32, u32, i64)],
    digits: &Digits,
    check: Check<'_>,
) -> Flow<(Qubo, i128)> {
    let counts = quadratic.iter().map(|term| digits.of(term.0).count() * digits.of(term.1).count());
    limits::fit_in_memory(32 * counts.sum::<usize>(), 1, "the objective in binary digits")?;
    let (mut products, mut terms, mut constant) = (Vec::new(), Vec::new(), 0);
    products.extend(quadratic.iter().map(|&(i, j, value)| ((i.min(j), i.max(j)), value)));
    merge_repeats(&mut products);
    let mut own = vec![0; digits.count()];
    for stretch in products.chunks(STRETCH / 16) {
        check()?;
        for &((i, j), value) in stretch {
            constant -= i128::from(value * digits.lowest(i) * digits.lowest(j));
            linear[i as usize] += value * digits.lowest(j);
            linear[j as usize] += value * digits.lowest(i);
            for ((a, x), (b, y)) in digits.of(i).flat_map(|a| digits.of(j).map(move |b| (a, b))) {
                // Within a square, each pair of digits comes twice.
                match a.cmp(&b) {
                    Ordering::Equal => own[a as usize] += value * x * y,
                    Ordering::Less => {
                        terms.push((a, b, (value * x * y * if i == j { 2 } else { 1 }) as f64))
                    }
                    Ordering::Greater => {}
                }
            }
        }
    }
    for (variable, &value) in (0..).zip(&linear) {
        constant += i128::from(value) * i128::from(digits.lowest(variable));
        let costs =
            digits.of(variable).map(|(digit, size)| (digit, own[digit as usize] + value * size));
        terms.extend(
            costs.filter(|term| term.1 != 0).map(|(digit, cost)| (digit, digit, cost as f64)),
        );
        if (variable as usize).is_multiple_of(STRETCH) {
            check()?;
        }
    }
    Ok((Qubo::new(digits.count(), terms, 0.0)?, constant))
}

/// `None` if the row always holds. One that never does gets bounds just out of its reach.
fn over_digits(row: &Row, digits: &Digits) -> Option<Row> {
    let shift: i64 =
        row.terms.iter().map(|&(variable, factor)| factor * digits.lowest(variable)).sum();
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
