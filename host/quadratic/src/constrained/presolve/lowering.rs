//! Rewrites a reduced model with linear rows over binary digits, at the same costs.

use super::digits::Digits;
use super::integers::IntegerModel;
use super::row::Row;
use crate::Qubo;
use crate::qubo::presolve::packing::Packing;
use std::cmp::Ordering;
use warpsearch_base::limits;
use warpsearch_runtime::engine::{Check, Flow};

/// A model whose rows only forbid pairs is solved as a packing, up to this many pairs.
const MOST_CONFLICTS: usize = 20_000_000;

/// Terms between two looks at the clock.
const STRETCH: usize = 1 << 14;

pub struct Lowered {
    pub digits: Digits,
    /// Its objective is the cost.
    pub qubo: Qubo,
    pub rows: Vec<Row>,
}

impl Lowered {
    pub fn new(model: &IntegerModel, check: Check<'_>) -> Flow<Self> {
        let (digits, mut rows) = (Digits::new(&model.variables), Vec::new());
        for stretch in model.rows.chunks(STRETCH) {
            rows.extend(stretch.iter().map(|row| digits.row(row)));
            check()?;
        }
        Ok(Self { qubo: cost_over_digits(&model.cost, &digits, check)?, digits, rows })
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

fn cost_over_digits(cost: &Row, digits: &Digits, check: Check<'_>) -> Flow<Qubo> {
    let counts =
        cost.products.iter().map(|term| digits.of(term.0).count() * digits.of(term.1).count());
    limits::fit_in_memory(32 * counts.sum::<usize>(), 1, "the objective in binary digits")?;
    let (mut own, mut terms) = (vec![0; digits.count()], Vec::new());
    digits.row(cost).terms.into_iter().for_each(|(digit, value)| own[digit as usize] = value);
    for stretch in cost.products.chunks(STRETCH / 16) {
        check()?;
        for &(i, j, value) in stretch {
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
    let costs = (0..).zip(own).filter(|term| term.1 != 0);
    terms.extend(costs.map(|(digit, cost)| (digit, digit, cost as f64)));
    Ok(Qubo::new(digits.count(), terms, 0.0)?)
}
